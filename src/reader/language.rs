//! The `#lang` line that DrRacket puts at the top of a file.

use std::borrow::Cow;

use super::lexer::is_space;
use super::mistake::excerpt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Standard,
    Sicp,
    Eva,
}

impl Language {
    /// Whether a file in this language writes the value of each top-level expression.
    pub fn prints_values(self) -> bool {
        self == Self::Sicp
    }
}

#[derive(Debug, thiserror::Error)]
#[error("#lang {0} is not a language that Eva runs: it knows r7rs, r5rs, sicp and eva")]
pub(crate) struct UnknownLanguage(String);

/// Finds a `#lang` line that only line comments precede. It is replaced with spaces, so that later
/// lines and columns are unchanged.
pub(crate) fn take_language(text: &mut Cow<'_, str>) -> Result<Option<Language>, UnknownLanguage> {
    let mut rest = text.trim_start_matches(is_space);
    while [";", "#!/", "#! "]
        .iter()
        .any(|mark| rest.starts_with(mark))
    {
        let (_, after) = rest.split_once(['\n', '\r']).unwrap_or_default();
        rest = after.trim_start_matches(is_space);
    }
    let line = rest.split(['\n', '\r', ';']).next().unwrap_or_default();
    let Some(named) = line
        .strip_prefix("#lang")
        .filter(|named| named.starts_with(is_space))
    else {
        return Ok(None);
    };
    let name = named.split_whitespace().next().unwrap_or_default();
    let language = match name {
        "r7rs" | "r5rs" => Language::Standard,
        "sicp" => Language::Sicp,
        "eva" => Language::Eva,
        _ => return Err(UnknownLanguage(excerpt(named.trim()))),
    };
    let start = text.len() - rest.len();
    let end = start + line.len() - named.trim_start().len() + name.len();
    let blanks = " ".repeat(text[start..end].chars().count());
    text.to_mut().replace_range(start..end, &blanks);
    Ok(Some(language))
}
