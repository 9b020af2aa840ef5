//! Making, converting and comparing whole strings within the limits.
//!
//! Each function that makes a buffer reserves it first, and all give way to an interrupt.

use std::cmp::Ordering;
use std::ops::Range;

use super::bulk::{PIECE, pieces};
use crate::heap::{Characters, Context, Outcome, Text};

/// Cuts `bytes` into pieces that decode as UTF-8 just as the whole does.
fn utf8_pieces(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    /// The most bytes that can follow the first of a character.
    const MAX_TRAILING: usize = 3;
    let boundary = |index: usize| match index {
        0 => 0,
        _ => {
            let after = bytes[index..].iter().take(MAX_TRAILING);
            index + after.take_while(|&&byte| byte & 0xC0 == 0x80).count()
        }
    };
    pieces(0..bytes.len()).map(move |piece| &bytes[boundary(piece.start)..boundary(piece.end)])
}

impl<'gc> Context<'gc> {
    /// Makes a string of `characters`, of which there are at most `len`. It is narrow if it can be.
    pub fn collect_string(
        self,
        len: usize,
        mut characters: impl Iterator<Item = char>,
    ) -> Outcome<'gc, Characters> {
        let mut narrow = self.buffer_for(len)?;
        let first_wide = self.interruptibly(|watch| {
            let mut bytes = watch.over(characters.by_ref());
            bytes.find(|&next| u8::try_from(next).map(|byte| narrow.push(byte)).is_err())
        })?;
        let Some(first_wide) = first_wide else {
            return Ok(Characters::Narrow(narrow.into()));
        };
        let so_far = narrow.into_iter().map(char::from).chain([first_wide]);
        let wide = self.collect(len, so_far.chain(characters))?;
        Ok(Characters::Wide(wide.into()))
    }

    /// Copies `range`, which must lie inside `characters`. The copy is narrow if it can be.
    #[inline]
    pub fn substring(
        self,
        characters: &Characters,
        range: Range<usize>,
    ) -> Outcome<'gc, Characters> {
        match characters {
            Characters::Narrow(bytes) => {
                Ok(Characters::Narrow(self.copy_of(&bytes[range])?.into()))
            }
            Characters::Wide(wide) => self.collect_string(range.len(), wide[range].iter().copied()),
        }
    }

    /// Encodes `range`, which must lie inside `characters`, as UTF-8.
    pub fn encode(self, characters: &Characters, range: Range<usize>) -> Outcome<'gc, String> {
        let mut len = 0;
        self.in_pieces(range.clone(), |piece| {
            len += match characters.ascii_within(piece.clone()) {
                Some(ascii) => ascii.len(),
                None => characters.within(piece).map(char::len_utf8).sum(),
            };
        })?;
        self.reserve(len)?;
        let mut text = String::with_capacity(len);
        self.in_pieces(range, |piece| {
            match characters.ascii_within(piece.clone()) {
                Some(ascii) => text.push_str(ascii),
                None => text.extend(characters.within(piece)),
            }
        })?;
        Ok(text)
    }

    pub fn is_utf8(self, bytes: &[u8]) -> Outcome<'gc, bool> {
        self.interruptibly(|watch| {
            let mut pieces = watch.over(utf8_pieces(bytes));
            pieces.all(|piece| str::from_utf8(piece).is_ok())
        })
    }

    /// Encodes all of `text` as UTF-8.
    pub fn encode_all(self, text: &Text) -> Outcome<'gc, String> {
        let characters = text.characters();
        self.encode(&characters, 0..characters.len())
    }

    /// Decodes `bytes` as UTF-8. Bad bytes give U+FFFD.
    pub fn decode(self, bytes: &[u8]) -> Outcome<'gc, Characters> {
        self.decode_parts(std::iter::once(bytes))
    }

    /// Like `decode`, for consecutive parts between which no character is split.
    pub fn decode_parts<'a>(
        self,
        parts: impl Iterator<Item = &'a [u8]> + Clone,
    ) -> Outcome<'gc, Characters> {
        let is_ascii = parts.clone().try_fold(true, |so_far, part| match so_far {
            true => self.all_pieces(0..part.len(), |piece| part[piece].is_ascii()),
            false => Ok(false),
        })?;
        if is_ascii {
            return Ok(Characters::Narrow(self.concatenate(parts)?.into()));
        }
        let characters = || {
            let chunks = parts
                .clone()
                .flat_map(utf8_pieces)
                .flat_map(<[u8]>::utf8_chunks);
            chunks.flat_map(|chunk| {
                let bad = chunk.invalid().first().map(|_| char::REPLACEMENT_CHARACTER);
                chunk.valid().chars().chain(bad)
            })
        };
        let len = self.interruptibly(|watch| watch.over(characters()).count())?;
        self.collect_string(len, characters())
    }

    /// Orders two strings by their characters.
    #[inline(always)]
    pub fn compare_strings(self, left: &Characters, right: &Characters) -> Outcome<'gc, Ordering> {
        let common = left.len().min(right.len());
        self.scan(common)?;
        match common {
            ..=PIECE => Ok(left.cmp(right)),
            _ => self.compare_in_pieces(left, right),
        }
    }

    #[inline(never)]
    fn compare_in_pieces(self, left: &Characters, right: &Characters) -> Outcome<'gc, Ordering> {
        let common = left.len().min(right.len());
        let mut order = Ordering::Equal;
        self.all_pieces(0..common, |piece| {
            order = match (left, right) {
                (Characters::Narrow(left), Characters::Narrow(right)) => {
                    left[piece.clone()].cmp(&right[piece])
                }
                _ => left.within(piece.clone()).cmp(right.within(piece)),
            };
            order.is_eq()
        })?;
        Ok(order.then(left.len().cmp(&right.len())))
    }
}
