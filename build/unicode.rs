//! Finds the ranges of Unicode's classes of characters for `src/builtins/character_classes.rs`.
//!
//! That takes a look at every character, which is too slow for the import of a library. The
//! standard library and the crate that say what a character is are the ones that Eva runs with.

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// The classes, by their names in SRFI 14, in the order of `memberships`.
#[rustfmt::skip]
const CLASSES: [&str; 12] = [
    "lower-case", "upper-case", "title-case", "letter", "digit", "letter+digit",
    "graphic", "printing", "whitespace", "blank", "punctuation", "symbol",
];

/// Tells which classes have `character`, by the definitions that SRFI 14 gives for current Unicode.
fn memberships(character: char) -> [bool; CLASSES.len()] {
    use unicode_properties::GeneralCategoryGroup::{Other, Punctuation, Separator, Symbol};
    let category = character.general_category();
    if category == GeneralCategory::PrivateUse {
        return [false; CLASSES.len()];
    }
    let group = character.general_category_group();
    let is_letter = character.is_alphabetic();
    let is_digit = category == GeneralCategory::DecimalNumber;
    let is_graphic = !matches!(group, Separator | Other);
    let is_space = character.is_whitespace();
    [
        character.is_lowercase(),
        character.is_uppercase(),
        category == GeneralCategory::TitlecaseLetter,
        is_letter,
        is_digit,
        is_letter || is_digit,
        is_graphic,
        is_graphic || is_space,
        is_space,
        category == GeneralCategory::SpaceSeparator || character == '\t',
        group == Punctuation,
        group == Symbol,
    ]
}

pub fn classes() -> String {
    let mut bounds: [Vec<u32>; CLASSES.len()] = Default::default();
    let mut previous = [false; CLASSES.len()];
    for code in 0..=u32::from(char::MAX) + 1 {
        let current = char::from_u32(code).map_or([false; CLASSES.len()], memberships);
        if current != previous {
            for index in (0..CLASSES.len()).filter(|&index| current[index] != previous[index]) {
                bounds[index].push(code);
            }
            previous = current;
        }
    }
    let rows = CLASSES.iter().zip(bounds);
    let rows: String = rows
        .map(|(name, bounds)| format!("({name:?}, &{bounds:?}),\n"))
        .collect();
    format!("static CLASSES: &[(&str, &[i32])] = &[\n{rows}];\n")
}
