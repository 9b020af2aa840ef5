//! Turns the bytes of a source into text. A source is UTF-8, or UTF-16 with a byte-order mark.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use encoding_rs::UTF_8;

use super::lexer::{Lexer, TokenKind};
use super::parser::{Parser, Step, folds_case};

/// Places in a source are 32-bit offsets.
const MAX_SOURCE_BYTES: u64 = u32::MAX as u64;
/// How much of a file is searched for a null character before the rest is read.
const SAMPLE_BYTES: u64 = 4096;

#[derive(Debug, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("no such file")]
    Missing,
    #[error("it is a folder, not a file")]
    Folder,
    /// The line with this number has a byte that cannot be part of source text.
    #[error("this line is not UTF-8 text; save the source as UTF-8")]
    NotText(usize),
    #[error("it is too large: a source must be under 4 GiB")]
    TooLarge,
    #[error(transparent)]
    Unreadable(io::Error),
}

impl DecodeError {
    /// Returns the whole message for the source called `name`.
    pub fn about(&self, name: &str) -> String {
        match self {
            Self::NotText(line) => format!("cannot read {name}:{line}: {self}"),
            _ => format!("cannot read {name}: {self}"),
        }
    }
}

impl From<io::Error> for DecodeError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::Missing,
            _ => Self::Unreadable(error),
        }
    }
}

pub(crate) fn read_source_file(path: &Path) -> Result<String, DecodeError> {
    let metadata = path.metadata()?;
    if metadata.is_dir() {
        return Err(DecodeError::Folder);
    }
    if metadata.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    if file.by_ref().take(SAMPLE_BYTES).read_to_end(&mut bytes)? as u64 == SAMPLE_BYTES {
        // A device such as `/dev/zero` has no end, so it must be refused before it is read whole.
        if UTF_8.decode(&bytes).0.contains('\0') {
            return decode_source(&bytes);
        }
        file.take(MAX_SOURCE_BYTES).read_to_end(&mut bytes)?;
    }
    decode_source(&bytes)
}

/// Decodes a whole source. Every line ending becomes a line feed, and a `#!` line a comment.
pub(crate) fn decode_source(bytes: &[u8]) -> Result<String, DecodeError> {
    let (text, encoding, is_malformed) = UTF_8.decode(bytes);
    if encoding == UTF_8 {
        check_text(bytes, 1)?;
    } else if let Some(offset) =
        text.find(|next| next == '\0' || is_malformed && next == '\u{FFFD}')
    {
        return Err(not_text(&text.as_bytes()[..offset], 1));
    }
    let mut text = match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.into_owned(),
    };
    if text.len() as u64 > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    comment_out_script_line(&mut text);
    Ok(text)
}

/// Refuses `bytes` that are not UTF-8 outside their comments. It also refuses a null byte, because
/// binary data and UTF-16 without a mark are often valid UTF-8 otherwise.
pub(crate) fn check_text(bytes: &[u8], first_line: usize) -> Result<(), DecodeError> {
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    match memchr::memchr(0, bytes).or_else(|| bad_byte_outside_comments(bytes)) {
        Some(offset) => Err(not_text(&bytes[..offset], first_line)),
        None => Ok(()),
    }
}

fn bad_byte_outside_comments(bytes: &[u8]) -> Option<usize> {
    str::from_utf8(bytes).err()?;
    let mut parser = Parser::new(bytes, 0, false);
    loop {
        let token = parser.lexer.next()?;
        match (token.kind, str::from_utf8(&bytes[token.range()])) {
            (TokenKind::DatumComment, _) => {
                // This passes over the datum. A mistake in it is left for the reader to report.
                while !matches!(parser.step(), Ok(Step::Finish | Step::End) | Err(_)) {}
                parser = Parser::new(bytes, parser.lexer.offset(), false);
            }
            (TokenKind::Comment, _) | (_, Ok(_)) => {}
            (_, Err(error)) => return Some(token.start + error.valid_up_to()),
        }
    }
}

/// Makes the error for the byte that follows `before`.
fn not_text(before: &[u8], first_line: usize) -> DecodeError {
    let before = String::from_utf8_lossy(before);
    let line_ends = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    DecodeError::NotText(first_line + line_ends)
}

/// Turns a first line that starts with `#!` into a comment, unless it starts with a directive.
pub(crate) fn comment_out_script_line(text: &mut String) {
    let is_directive = || {
        let first = Lexer::new(text.as_str(), 0).next();
        first.is_some_and(|token| folds_case(&text[token.range()]).is_some())
    };
    if text.starts_with("#!") && !is_directive() {
        text.replace_range(..1, ";");
    }
}
