//! Destinations for printed text. `Metered` streams it within the runtime's limits, and `Bounded`
//! keeps a fixed number of characters.

use crate::heap::{Context, Outcome, Stop, Throw};
use crate::number::Number;

/// A callback that receives the next piece of printed text.
pub(crate) type Emit<'a, 'gc> = &'a mut dyn FnMut(&str) -> Outcome<'gc, ()>;

/// A point in a text that matters to its layout.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    /// After an opening bracket.
    Open,
    /// Before a space between two parts.
    Space,
    /// Before a closing bracket.
    Close,
}

pub(super) trait Sink {
    type Error;

    fn mark(&mut self, _: Mark) {}

    fn put_char(&mut self, character: char) -> Result<(), Self::Error>;

    fn put(&mut self, text: &str) -> Result<(), Self::Error> {
        text.chars()
            .try_for_each(|character| self.put_char(character))
    }

    /// Writes a number. This is separate from `put` because a large number's digits are costly to
    /// compute, and each sink limits that cost in its own way.
    fn put_number(&mut self, number: &Number) -> Result<(), Self::Error>;

    /// Charges for one step of the walk, even one that prints nothing. `stack_bytes` is the size of
    /// the walk's stack.
    fn step(&mut self, stack_bytes: usize) -> Result<(), Self::Error>;
}

/// Passes text on in pieces, within the runtime's limits.
pub(super) struct Metered<'a, 'gc> {
    cx: Context<'gc>,
    piece: String,
    emit: Emit<'a, 'gc>,
}

impl<'a, 'gc> Metered<'a, 'gc> {
    const PIECE_BYTES: usize = 8 * 1024;
    const BYTES_PER_STEP: usize = 16;

    pub fn new(cx: Context<'gc>, emit: Emit<'a, 'gc>) -> Self {
        Self {
            cx,
            piece: String::with_capacity(64),
            emit,
        }
    }

    pub fn flush(&mut self) -> Outcome<'gc, ()> {
        self.cx.work(self.piece.len() / Self::BYTES_PER_STEP)?;
        (self.emit)(&self.piece)?;
        self.piece.clear();
        Ok(())
    }

    /// Fails if `bytes` of temporary memory exceed the heap limit. Unlike `reserve`, it never asks
    /// for a retry, which would repeat output.
    fn check_scratch(&self, bytes: usize) -> Outcome<'gc, ()> {
        if bytes > self.cx.state.meter.heap_limit {
            return Err(Stop::HeapExhausted.into());
        }
        Ok(())
    }
}

impl<'gc> Sink for Metered<'_, 'gc> {
    type Error = Throw<'gc>;

    #[inline]
    fn put_char(&mut self, character: char) -> Outcome<'gc, ()> {
        self.piece.push(character);
        if self.piece.len() >= Self::PIECE_BYTES {
            self.flush()?;
        }
        Ok(())
    }

    fn put_number(&mut self, number: &Number) -> Outcome<'gc, ()> {
        const DIGITS_PER_BYTE: usize = 3;
        let digits = number.heap_bytes() * DIGITS_PER_BYTE;
        self.check_scratch(digits)?;
        let blocks = digits / 64;
        self.cx.work(blocks.saturating_mul(blocks.isqrt()))?;
        let text = self.cx.number_text(number, 10)?;
        self.put(&text)
    }

    #[inline]
    fn step(&mut self, stack_bytes: usize) -> Outcome<'gc, ()> {
        self.check_scratch(stack_bytes)?;
        self.cx.work(1)
    }
}

/// Collects text up to a number of characters, and then fails with `Full`.
pub(super) struct Bounded {
    pub text: String,
    /// The layout marks, each with its offset in `text`.
    pub marks: Vec<(usize, Mark)>,
    chars_left: usize,
}

pub(super) struct Full;

impl Bounded {
    pub fn new(max_chars: usize) -> Self {
        Self {
            text: String::new(),
            marks: Vec::new(),
            chars_left: max_chars,
        }
    }

    pub fn chars_left(&self) -> usize {
        self.chars_left
    }
}

impl Sink for Bounded {
    type Error = Full;

    fn mark(&mut self, mark: Mark) {
        self.marks.push((self.text.len(), mark));
    }

    fn put_char(&mut self, character: char) -> Result<(), Full> {
        self.chars_left = self.chars_left.checked_sub(1).ok_or(Full)?;
        self.text.push(character);
        Ok(())
    }

    fn put_number(&mut self, number: &Number) -> Result<(), Full> {
        const QUICK_BYTES: usize = 4096;
        if number.heap_bytes() > QUICK_BYTES.max(self.chars_left) {
            return self.put("#<huge number>");
        }
        self.put(&number.to_text(10))
    }

    fn step(&mut self, _: usize) -> Result<(), Full> {
        Ok(())
    }
}
