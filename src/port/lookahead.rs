//! Looking at input without consuming it.

/// A source of bytes that can be inspected at any index, and fetches more on demand.
pub(crate) trait Lookahead {
    /// The bytes that have arrived.
    fn arrived(&self) -> &[u8];

    /// Waits for at least one more byte, and tells whether there was one.
    fn extend(&mut self) -> bool;

    #[inline]
    fn byte_at(&mut self, index: usize) -> Option<u8> {
        loop {
            if let Some(&byte) = self.arrived().get(index) {
                return Some(byte);
            }
            if !self.extend() {
                return None;
            }
        }
    }

    /// The character that starts at `index`, and its length. Bad UTF-8 gives U+FFFD.
    #[inline]
    fn char_at(&mut self, index: usize) -> Option<(char, usize)> {
        let first = self.byte_at(index)?;
        if first.is_ascii() {
            return Some((first.into(), 1));
        }
        let mut len = 1;
        loop {
            let bad_len = match str::from_utf8(&self.arrived()[index..index + len]) {
                Ok(text) => return Some((text.chars().next()?, len)),
                Err(error) => error.error_len(),
            };
            if bad_len.is_some() || self.byte_at(index + len).is_none() {
                return Some((char::REPLACEMENT_CHARACTER, bad_len.unwrap_or(len)));
            }
            len += 1;
        }
    }

    /// The index of the first byte at or after `start` that satisfies `is_wanted`, or the input's
    /// length if there is none.
    #[inline]
    fn find(&mut self, mut start: usize, is_wanted: impl Fn(u8) -> bool) -> usize {
        loop {
            let rest = &self.arrived()[start..];
            match rest.iter().position(|&byte| is_wanted(byte)) {
                Some(distance) => return start + distance,
                None => start += rest.len(),
            }
            if !self.extend() {
                return start;
            }
        }
    }
}

impl Lookahead for &[u8] {
    fn arrived(&self) -> &[u8] {
        self
    }

    fn extend(&mut self) -> bool {
        false
    }
}

impl Lookahead for &str {
    #[inline]
    fn arrived(&self) -> &[u8] {
        self.as_bytes()
    }

    #[inline]
    fn extend(&mut self) -> bool {
        false
    }
}

impl<L: Lookahead> Lookahead for &mut L {
    #[inline]
    fn arrived(&self) -> &[u8] {
        L::arrived(self)
    }

    #[inline]
    fn extend(&mut self) -> bool {
        L::extend(self)
    }
}
