//! Reading a stream as text, by what its byte-order mark says.
//!
//! The mark is dropped, and UTF-16 is turned into UTF-8. Without a mark, the bytes pass unchanged.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::rc::Rc;

use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};

use super::stream::{Readiness, Stream};

/// What the decoder reads at a time. A port's smallest read has room for all that this decodes to,
/// so the decoder never holds back text that `readiness` would not know of.
const PIECE_BYTES: usize = 256;

/// A stream, and the bytes that were taken from it to look for a mark.
struct Source {
    ahead: VecDeque<u8>,
    stream: Box<dyn Stream>,
}

/// Reads a `Source` for the decoder. It is shared because the decoder gives no access to its reader.
#[derive(Clone)]
struct Undecoded(Rc<RefCell<Source>>);

impl Read for Undecoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Source { ahead, stream } = &mut *self.0.borrow_mut();
        match ahead.is_empty() {
            true => stream.read(buffer),
            false => ahead.read(buffer),
        }
    }
}

pub(super) struct TextStream {
    undecoded: Undecoded,
    /// Where the text comes from, once the first bytes have shown whether they may be a mark.
    text: Option<Box<dyn Read>>,
}

impl TextStream {
    /// About how much memory one holds with its decoder.
    pub const BYTES: usize = size_of::<DecodeReaderBytes<Undecoded, Vec<u8>>>() + PIECE_BYTES;

    pub fn new(stream: Box<dyn Stream>) -> Self {
        let ahead = VecDeque::new();
        Self {
            undecoded: Undecoded(Rc::new(RefCell::new(Source { ahead, stream }))),
            text: None,
        }
    }
}

impl Read for TextStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(text) = &mut self.text {
            return text.read(buffer);
        }
        // The decoder would wait for three bytes, even through an interrupt, and a line that is typed
        // may have fewer. So it starts only if the first byte can begin a mark, and once it has three.
        let Source { ahead, stream } = &mut *self.undecoded.0.borrow_mut();
        let len = stream.read(buffer)?;
        if !matches!(
            ahead.front().or(buffer[..len].first()),
            Some(0xEF | 0xFE | 0xFF)
        ) {
            self.text = Some(Box::new(self.undecoded.clone()));
            return Ok(len);
        }
        ahead.extend(&buffer[..len]);
        if ahead.len() >= 3 || len == 0 {
            let decoder = DecodeReaderBytesBuilder::new()
                .strip_bom(true)
                .utf8_passthru(true)
                .build_with_buffer(self.undecoded.clone(), vec![0; PIECE_BYTES])?;
            self.text = Some(Box::new(decoder));
        }
        Err(ErrorKind::Interrupted.into())
    }
}

impl Stream for TextStream {
    fn readiness(&mut self) -> Readiness {
        let Source { ahead, stream } = &mut *self.undecoded.0.borrow_mut();
        match self.text.is_some() && !ahead.is_empty() {
            true => Readiness::Ready,
            false => stream.readiness(),
        }
    }
}
