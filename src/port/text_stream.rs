//! Reading a stream as text, by what its byte-order mark says.
//!
//! The mark is dropped, and UTF-16 is turned into UTF-8. Without a mark, the bytes pass unchanged.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

use super::stream::{Readiness, Stream};

const MARKS: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
/// Text is decoded in pieces of this size, which keeps the memory outside the port's buffer small.
const PIECE_BYTES: usize = 512;

enum State {
    /// The bytes so far, which may yet turn out to be a mark.
    Start(Vec<u8>),
    Utf8,
    Utf16(Decoder, Option<Malformed>),
}

/// A fault in UTF-16 that has yet to be reported. Decoding then goes on with the bytes after it.
#[derive(Default)]
struct Malformed {
    rest: Vec<u8>,
    is_end: bool,
}

pub(super) struct TextStream {
    inner: Box<dyn Stream>,
    state: State,
    /// The UTF-8 that has been made and not yet read.
    decoded: VecDeque<u8>,
}

impl TextStream {
    /// About how much memory one holds.
    pub const BYTES: usize = size_of::<Self>() + PIECE_BYTES;

    pub fn new(inner: Box<dyn Stream>) -> Self {
        Self {
            inner,
            state: State::Start(Vec::new()),
            decoded: VecDeque::new(),
        }
    }

    fn accept(&mut self, bytes: &[u8], is_end: bool) {
        match &mut self.state {
            State::Start(start) => {
                start.extend(bytes);
                let may_be_mark =
                    |mark: &&[u8]| mark.len() > start.len() && mark.starts_with(start);
                if is_end || !MARKS.iter().any(may_be_mark) {
                    let start = std::mem::take(start);
                    let (encoding, mark_len) = Encoding::for_bom(&start).unwrap_or((UTF_8, 0));
                    self.state = match encoding == UTF_8 {
                        true => State::Utf8,
                        false => State::Utf16(encoding.new_decoder_without_bom_handling(), None),
                    };
                    self.accept(&start[mark_len..], is_end);
                }
            }
            State::Utf8 => self.decoded.extend(bytes),
            State::Utf16(decoder, malformed) => {
                let mut text = [0; 2 * PIECE_BYTES];
                let (result, taken, len) =
                    decoder.decode_to_utf8_without_replacement(bytes, &mut text, is_end);
                self.decoded.extend(&text[..len]);
                if result != DecoderResult::InputEmpty {
                    let rest = bytes[taken..].to_vec();
                    *malformed = Some(Malformed { rest, is_end });
                } else if is_end {
                    // A decoder must not be used after its end, and a file may still grow.
                    *decoder = decoder.encoding().new_decoder_without_bom_handling();
                }
            }
        }
    }

    fn is_malformed(&self) -> bool {
        matches!(self.state, State::Utf16(_, Some(_)))
    }
}

impl Read for TextStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.state {
            _ if !self.decoded.is_empty() => {}
            State::Utf8 => return self.inner.read(buffer),
            State::Utf16(_, malformed @ Some(_)) => {
                let Malformed { rest, is_end } = malformed.take().unwrap_or_default();
                self.accept(&rest, is_end);
                return Err(io::Error::new(ErrorKind::InvalidData, "malformed UTF-16"));
            }
            State::Start(_) | State::Utf16(..) => {
                let mut piece = [0; PIECE_BYTES];
                let len = self.inner.read(&mut piece)?;
                self.accept(&piece[..len], len == 0);
                if self.decoded.is_empty() && (len > 0 || self.is_malformed()) {
                    return Err(ErrorKind::Interrupted.into());
                }
            }
        }
        self.decoded.read(buffer)
    }
}

impl Stream for TextStream {
    fn readiness(&mut self) -> Readiness {
        match self.decoded.is_empty() && !self.is_malformed() {
            true => self.inner.readiness(),
            false => Readiness::Ready,
        }
    }
}
