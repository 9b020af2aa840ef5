//! Decodes a source file into text, whatever its encoding and line endings.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// Places in a source are 32-bit offsets.
const MAX_SOURCE_BYTES: u64 = u32::MAX as u64;
/// How many bytes are checked for binary data before the rest of a file is read.
const SAMPLE_BYTES: u64 = 4096;

#[derive(Debug)]
pub(crate) struct Decoded {
    /// The text, with every line ending turned into a line feed.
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
        return Err(DecodeError::Binary);
    }
    if bytes.len() as u64 == SAMPLE_BYTES {
        file.take(MAX_SOURCE_BYTES).read_to_end(&mut bytes)?;
    }
    decode_source(bytes)
}

pub(crate) fn decode_source(mut bytes: Vec<u8>) -> Result<Decoded, DecodeError> {
    if bytes.len() as u64 > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let (encoding, mark_len) = Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
    bytes.drain(..mark_len);
    let decode = |encoding: &'static Encoding, bytes: &[u8]| {
        encoding.decode_without_bom_handling(bytes).0.into_owned()
    };
    let (mut text, is_windows_1252) = if encoding == UTF_8 {
        match String::from_utf8(bytes) {
            Ok(text) => (text, false),
            Err(error) => (decode(WINDOWS_1252, error.as_bytes()), true),
        }
    } else {
        (decode(encoding, &bytes), false)
    };
    // Any bytes are valid Windows-1252, so only unusual control codes reveal a binary file.
    let is_unlikely = |byte| matches!(byte, 0x01..=0x06 | 0x0E..=0x19);
    if text.contains('\0') || is_windows_1252 && text.bytes().any(is_unlikely) {
        return Err(DecodeError::Binary);
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.len() as u64 > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    Ok(Decoded {
        text,
        is_windows_1252,
    })
}
