//! Decodes a source file into text, whatever its encoding and line endings.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, WINDOWS_1252};

use super::lexer::Lexer;
use super::parser::folds_case;

/// Places in a source are 32-bit offsets.
const MAX_SOURCE_BYTES: u64 = u32::MAX as u64;
/// How many bytes are checked for binary data before the rest of a file is read.
const SAMPLE_BYTES: u64 = 4096;

#[derive(Debug)]
pub(crate) struct Decoded {
    pub text: String,
    /// Whether the file was not valid UTF-8, so that Windows-1252 was assumed.
    pub is_windows_1252: bool,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("no such file")]
    Missing,
    #[error("it is a folder, not a file")]
    Folder,
    #[error("it is a binary file, not Scheme source")]
    Binary,
    #[error("it seems to be UTF-32, or UTF-16 without a byte-order mark; save it as UTF-8")]
    WideCharacters,
    #[error("it starts as UTF-16, but line {0} is malformed")]
    MalformedUtf16(usize),
    #[error("it is too large: a source must be under 4 GiB")]
    TooLarge,
    #[error(transparent)]
    Unreadable(io::Error),
}

impl From<io::Error> for DecodeError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::Missing,
            _ => Self::Unreadable(error),
        }
    }
}

pub(crate) fn read_source_file(path: &Path) -> Result<Decoded, DecodeError> {
    let metadata = path.metadata()?;
    if metadata.is_dir() {
        return Err(DecodeError::Folder);
    }
    if metadata.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let mut file = File::open(path)?;
    let mut bytes = Vec::new();
    file.by_ref().take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
    // A device may have no end, so binary data is refused early.
    if Encoding::for_bom(&bytes).is_none() && bytes.contains(&0) {
        return Err(reason_for_nulls(&bytes));
    }
    if bytes.len() as u64 == SAMPLE_BYTES {
        file.take(MAX_SOURCE_BYTES).read_to_end(&mut bytes)?;
    }
    decode_source(bytes)
}

/// Decodes a whole source. Every line ending becomes a line feed, and a `#!` line a comment.
pub(crate) fn decode_source(mut bytes: Vec<u8>) -> Result<Decoded, DecodeError> {
    if bytes.len() as u64 > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let (encoding, mark_len) = Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
    bytes.drain(..mark_len);
    let Decoded {
        mut text,
        is_windows_1252,
    } = match encoding == UTF_8 {
        true => decode_8_bit(bytes),
        false => decode_utf_16(encoding, &bytes)?,
    };
    if text.contains('\0') {
        return Err(reason_for_nulls(text.as_bytes()));
    }
    // Any bytes are valid Windows-1252, so only unusual control codes reveal a binary file.
    let is_unlikely = |byte| matches!(byte, 0x01..=0x06 | 0x0E..=0x19);
    if is_windows_1252 && text.bytes().any(is_unlikely) {
        return Err(DecodeError::Binary);
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.len() as u64 > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    comment_out_script_line(&mut text);
    Ok(Decoded {
        text,
        is_windows_1252,
    })
}

/// Decodes `bytes` as UTF-8, or else as Windows-1252.
pub(crate) fn decode_8_bit(bytes: Vec<u8>) -> Decoded {
    let text = String::from_utf8(bytes);
    Decoded {
        is_windows_1252: text.is_err(),
        text: text.unwrap_or_else(|error| {
            WINDOWS_1252
                .decode_without_bom_handling(error.as_bytes())
                .0
                .into()
        }),
    }
}

fn decode_utf_16(encoding: &'static Encoding, bytes: &[u8]) -> Result<Decoded, DecodeError> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let capacity = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(capacity.ok_or(DecodeError::TooLarge)?);
    match decoder
        .decode_to_string_without_replacement(bytes, &mut text, true)
        .0
    {
        DecoderResult::InputEmpty => Ok(Decoded {
            text,
            is_windows_1252: false,
        }),
        _ => {
            let line_ends = text.matches(['\n', '\r']).count() - text.matches("\r\n").count();
            Err(DecodeError::MalformedUtf16(line_ends + 1))
        }
    }
}

/// Tells text in a wide encoding, where nulls pad each ASCII character, from binary data.
fn reason_for_nulls(bytes: &[u8]) -> DecodeError {
    let start = &bytes[..bytes.len().min(SAMPLE_BYTES as usize)];
    let is_padded = |pair: &&[u8]| match pair {
        [0, byte] | [byte, 0] => byte.is_ascii_graphic() || byte.is_ascii_whitespace(),
        _ => false,
    };
    match 5 * start.chunks(2).filter(is_padded).count() > start.len() {
        true => DecodeError::WideCharacters,
        false => DecodeError::Binary,
    }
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
