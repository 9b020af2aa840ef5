//! The syntax of a saved session: its header, its checksum, and the fields of a line.
//!
//! Each line is a list that Scheme's `read` accepts. It is taken apart here and not by the reader,
//! whose lists would need several times the room of the objects that they describe.

use std::borrow::Cow;
use std::fmt::{self, Write as _};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::str::FromStr;

use super::Spelled;
use crate::heap::Stop;

/// The first line is this, the version and a closing bracket.
const HEADER: &str = "(eva-session ";
const VERSION: u32 = 1;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How much of a file `has_header` needs.
pub(super) const HEADER_BYTES: usize = BYTE_ORDER_MARK.len() + HEADER.len();

/// Text is written, and the save may be stopped, in pieces of about this size.
const PIECE_BYTES: usize = 64 << 10;

/// Why a save has ended early.
pub(super) enum Halt {
    Stopped(Stop),
    Failed(io::Error),
}

/// Writes fields. After a `halt` it discards them, so that only loops need to check for one.
pub(super) struct Output<'a> {
    piece: String,
    is_at_start: bool,
    written: u64,
    checksum: crc32fast::Hasher,
    stream: &'a mut dyn Write,
    progress: &'a mut dyn FnMut(u64) -> ControlFlow<()>,
    pub halt: Option<Halt>,
}

impl<'a> Output<'a> {
    pub fn new(
        stream: &'a mut dyn Write,
        progress: &'a mut dyn FnMut(u64) -> ControlFlow<()>,
    ) -> Self {
        Self {
            piece: format!("{HEADER}{VERSION})\n"),
            is_at_start: true,
            written: 0,
            checksum: crc32fast::Hasher::new(),
            stream,
            progress,
            halt: None,
        }
    }

    fn write_piece(&mut self) {
        if self.halt.is_none() {
            self.checksum.update(self.piece.as_bytes());
            self.written += self.piece.len() as u64;
            let outcome = self.stream.write_all(self.piece.as_bytes());
            self.halt = outcome.err().map(Halt::Failed);
        }
        self.piece.clear();
    }

    #[inline]
    fn write_if_full(&mut self) {
        if self.piece.len() >= PIECE_BYTES {
            self.write_piece();
            if self.halt.is_none() && (self.progress)(self.written).is_break() {
                self.halt = Some(Halt::Stopped(Stop::Interrupted));
            }
        }
    }

    pub fn word(&mut self, word: &str) -> &mut Self {
        self.write_if_full();
        if !std::mem::take(&mut self.is_at_start) {
            self.piece.push(' ');
        }
        self.append(word)
    }

    /// Continues the last field.
    pub fn append(&mut self, text: &str) -> &mut Self {
        self.piece.push_str(text);
        self
    }

    pub fn show(&mut self, field: impl fmt::Display) -> &mut Self {
        // Writing to a string cannot fail.
        _ = write!(self.word("").piece, "{field}");
        self
    }

    pub fn open(&mut self) -> &mut Self {
        self.word("(").is_at_start = true;
        self
    }

    /// Opens a list whose first field is `keyword`.
    pub fn begin(&mut self, keyword: &str) -> &mut Self {
        self.open().word(keyword)
    }

    pub fn close(&mut self) -> &mut Self {
        self.is_at_start = false;
        self.append(")")
    }

    pub fn end_line(&mut self) {
        self.append(")\n").is_at_start = true;
    }

    /// Writes a list of the words that are paired with `true`.
    pub fn flags(&mut self, flags: &[(&str, bool)]) -> &mut Self {
        self.open();
        for (word, _) in flags.iter().filter(|(_, is_set)| *is_set) {
            self.word(word);
        }
        self.close()
    }

    pub fn numbers(&mut self, numbers: impl IntoIterator<Item = impl fmt::Display>) -> &mut Self {
        self.open();
        for number in numbers {
            self.show(number);
        }
        self.close()
    }

    pub fn optional(&mut self, field: Option<impl fmt::Display>) -> &mut Self {
        match field {
            Some(field) => self.show(field),
            None => self.word("#f"),
        }
    }

    pub fn path(&mut self, path: Option<&Path>) -> &mut Self {
        match path {
            Some(path) => self.text(&path.to_string_lossy()),
            None => self.word("#f"),
        }
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.characters(text.chars())
    }

    pub fn characters(&mut self, characters: impl Iterator<Item = char>) -> &mut Self {
        self.word("\"");
        for character in characters {
            match character {
                '"' | '\\' => self.piece.extend(['\\', character]),
                '\n' => self.piece.push_str("\\n"),
                _ if character.is_control() => {
                    _ = write!(self.piece, "\\x{:x};", u32::from(character));
                }
                _ => self.piece.push(character),
            }
            self.write_if_full();
            if self.halt.is_some() {
                break;
            }
        }
        self.append("\"")
    }

    /// Writes a string that has two hexadecimal digits for each byte.
    pub fn bytes<'b>(&mut self, bytes: impl IntoIterator<Item = &'b u8>) -> &mut Self {
        let digit = |value: u8| char::from(b"0123456789abcdef"[usize::from(value)]);
        let digits = |&byte: &u8| [digit(byte >> 4), digit(byte & 15)];
        self.characters(bytes.into_iter().flat_map(digits))
    }

    /// Writes the last line, which has the checksum of all the others.
    pub fn finish(mut self) -> Result<(), Halt> {
        self.write_piece();
        self.piece = format!("(end {})\n", self.checksum.clone().finalize());
        self.write_piece();
        match self.halt {
            Some(halt) => Err(halt),
            None => self.stream.flush().map_err(Halt::Failed),
        }
    }
}

/// Whether a file that starts with `bytes` claims to be a saved session.
pub(super) fn has_header(bytes: &[u8]) -> bool {
    let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
    bytes.starts_with(HEADER.as_bytes())
}

/// Returns the text of a session up to its last line, once the header and the checksum are right.
pub(super) fn verified(mut bytes: Vec<u8>) -> Result<String, String> {
    if !has_header(&bytes) {
        return Err("it is not a saved session".into());
    }
    // An editor or a version control system may have added these. Eva writes neither.
    if bytes.starts_with(BYTE_ORDER_MARK) {
        bytes.drain(..BYTE_ORDER_MARK.len());
    }
    if memchr::memchr(b'\r', &bytes).is_some() {
        bytes.retain(|&byte| byte != b'\r');
    }
    let damaged = |how: &str| format!("it is damaged ({how})");
    let mut text = String::from_utf8(bytes).map_err(|_| damaged("it is not UTF-8"))?;
    match Fields(&text[HEADER.len()..]).number::<u32>() {
        Some(VERSION) => {}
        Some(version) if version > VERSION => {
            return Err(format!(
                "its format has version {version}, and this Eva reads up to version {VERSION}"
            ));
        }
        _ => return Err(damaged("it has no version")),
    }
    let end = text.trim_end().rfind('\n').map_or(0, |newline| newline + 1);
    let last = text[end..].trim_end().strip_prefix("(end ");
    let checksum = last.and_then(|rest| rest.strip_suffix(')')?.parse::<u32>().ok());
    let checksum = checksum.ok_or_else(|| damaged("its end is missing"))?;
    text.truncate(end);
    match crc32fast::hash(text.as_bytes()) == checksum {
        true => Ok(text),
        false => Err(damaged("its checksum is wrong")),
    }
}

/// The rest of a line. Each method takes one field, or gives `None` if that is of another kind.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a>(pub &'a str);

/// A list of words.
#[derive(Clone, Copy)]
pub(super) struct Flags<'a>(&'a str);

impl Flags<'_> {
    pub fn has(self, word: &str) -> bool {
        self.0.split(' ').any(|flag| flag == word)
    }
}

impl<'a> Fields<'a> {
    fn ahead(self) -> &'a str {
        self.0.strip_prefix(' ').unwrap_or(self.0)
    }

    /// Takes `start` if the next field begins with it.
    #[inline]
    pub fn skip(&mut self, start: &str) -> bool {
        let rest = self.ahead().strip_prefix(start);
        rest.inspect(|rest| self.0 = rest).is_some()
    }

    pub fn open(&mut self) -> Option<()> {
        self.skip("(").then_some(())
    }

    pub fn close(&mut self) -> Option<()> {
        self.skip(")").then_some(())
    }

    pub fn word(&mut self) -> Option<&'a str> {
        let ahead = self.ahead();
        let len = ahead.bytes().position(|byte| b" ()".contains(&byte))?;
        self.0 = &ahead[len..];
        (len > 0).then(|| &ahead[..len])
    }

    pub fn number<T: FromStr>(&mut self) -> Option<T> {
        self.word()?.parse().ok()
    }

    /// Takes a number of fields that follow, which the line must have room for.
    pub fn count(&mut self) -> Option<usize> {
        self.number().filter(|&count| count <= self.0.len())
    }

    pub fn index(&mut self, len: usize) -> Option<usize> {
        self.number().filter(|&index| index < len)
    }

    pub fn spelled<T: Spelled>(&mut self) -> Option<T> {
        T::from_word(self.word()?)
    }

    pub fn flags(&mut self) -> Option<Flags<'a>> {
        self.open()?;
        let (words, rest) = self.0.split_once(')')?;
        self.0 = rest;
        Some(Flags(words))
    }

    /// Takes `#f`, or else a `field`.
    pub fn optional<T>(&mut self, field: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        match self.skip("#f") {
            true => Some(None),
            false => field(self).map(Some),
        }
    }

    /// Takes each `field` up to the end of the list, and its closing bracket.
    pub fn rest<T>(&mut self, mut field: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut fields = Vec::new();
        while !self.skip(")") {
            fields.push(field(self)?);
        }
        Some(fields)
    }

    pub fn list<T>(&mut self, field: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        self.open()?;
        self.rest(field)
    }

    pub fn text(&mut self) -> Option<Cow<'a, str>> {
        self.skip("\"").then_some(())?;
        let mut text = Cow::Borrowed("");
        loop {
            let end = memchr::memchr2(b'"', b'\\', self.0.as_bytes())?;
            let (plain, rest) = self.0.split_at(end);
            text += plain;
            self.0 = &rest[1..];
            if rest.starts_with('"') {
                return Some(text);
            }
            let (letter, rest) = self.0.split_at_checked(1)?;
            let (character, rest) = match letter {
                "n" => ('\n', rest),
                "\"" => ('"', rest),
                "\\" => ('\\', rest),
                "x" => rest
                    .split_once(';')
                    .and_then(|(code, rest)| Some((character_of(code)?, rest)))?,
                _ => return None,
            };
            text.to_mut().push(character);
            self.0 = rest;
        }
    }

    pub fn path(&mut self) -> Option<Option<Box<Path>>> {
        self.optional(|fields| Some(Path::new(&*fields.text()?).into()))
    }

    pub fn bytes(&mut self) -> Option<Vec<u8>> {
        let digit = |digit: &u8| char::from(*digit).to_digit(16);
        let byte = |pair: &[u8]| Some((digit(&pair[0])? << 4 | digit(pair.get(1)?)?) as u8);
        self.text()?.as_bytes().chunks(2).map(byte).collect()
    }
}

/// The character that has this hexadecimal `code`.
pub(super) fn character_of(code: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(code, 16).ok()?)
}
