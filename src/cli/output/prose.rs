//! Laying out text for people to read.

use unicode_width::UnicodeWidthStr;

/// Lays `words` out in lines of `width` columns, with `gap` between two words. The first line
/// starts with `lead`, and the others are indented as far.
pub fn filled<'a>(
    lead: &str,
    words: impl IntoIterator<Item = &'a str>,
    gap: &str,
    width: usize,
) -> String {
    let (mut text, mut column) = (lead.to_owned(), lead.width());
    for (index, word) in words.into_iter().enumerate() {
        if index > 0 && column + gap.len() + word.width() > width {
            text += &format!("\n{}", " ".repeat(lead.width()));
            column = lead.width();
        } else if index > 0 {
            text += gap;
            column += gap.len();
        }
        text += word;
        column += word.width();
    }
    text
}

/// Returns `lead` and then `sentence`, broken between words to fit in `width` columns.
pub fn wrapped(lead: &str, sentence: &str, width: usize) -> String {
    filled(lead, sentence.split(' '), " ", width)
}
