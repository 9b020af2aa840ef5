//! Messages on the standard input and output.
//!
//! `lsp-server` has a reader of its own, but that stops for good at the first malformed message, and
//! allocates whatever length a header claims.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};

use eva::tooling::spawn_helper;
use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use super::uris;

const LENGTH_HEADER: &str = "content-length:";
/// A header that claims more than this is taken for a mistake, or it would swallow all later messages.
const MAX_MESSAGE_BYTES: u64 = 1 << 28;
/// How many messages may wait, before the editor's writes do.
const QUEUE_LENGTH: usize = 16;
/// `serde_json` recurses, but refuses to go deeper than 128 levels.
const STACK_BYTES: usize = 2 << 20;

/// Starts to read messages. The channel closes at the end of the input.
pub fn listen() -> io::Result<Receiver<serde_json::Result<Message>>> {
    let (outbox, inbox) = mpsc::sync_channel(QUEUE_LENGTH);
    spawn_helper("eva-lsp-input", STACK_BYTES, move || {
        let mut input = io::stdin().lock();
        while let Some(body) = read_body(&mut input)
            && outbox.send(parse(&body)).is_ok()
        {}
    })?;
    Ok(inbox)
}

/// Reads up to the next length header, wherever on a line that is, and returns the body after it.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input
            .read_until(b'\n', &mut line)
            .ok()
            .filter(|&len| len > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number
                .trim()
                .parse()
                .ok()
                .filter(|&len| len <= MAX_MESSAGE_BYTES);
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok()?;
            return Some(body);
        }
    }
}

fn parse(body: &[u8]) -> serde_json::Result<Message> {
    let mut message: Value = serde_json::from_slice(body)?;
    if let Some(Value::String(uri)) = message.pointer_mut("/params/textDocument/uri") {
        *uri = uris::made_valid(uri);
    }
    serde_json::from_value(message)
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

/// Answers a message that could not be understood. Such an answer has no id, which `Message` cannot express.
pub fn refuse(mistake: &serde_json::Error) -> io::Result<()> {
    let code = match mistake.is_data() {
        true => ErrorCode::InvalidRequest,
        false => ErrorCode::ParseError,
    };
    let error = json!({ "code": code as i32, "message": mistake.to_string() });
    let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    write!(io::stdout(), "Content-Length: {}\r\n\r\n{body}", body.len())?;
    io::stdout().flush()
}
