//! Writes the `SortedNames` of `src/runtime/names.rs`.

/// Returns the expression for a table of `names`, which must be sorted.
pub fn table<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let (mut text, mut bounds) = (String::new(), vec![0]);
    for name in names {
        text += name;
        bounds.push(text.len());
    }
    format!("SortedNames {{ text: {text:?}, bounds: &{bounds:?} }}")
}
