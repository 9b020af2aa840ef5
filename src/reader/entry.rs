//! Gathering the lines of one entry of a REPL.

use super::is_unfinished_from;
use super::parser::{Parser, Step};
use crate::port::Lookahead;

struct Lines<F> {
    text: String,
    next_line: F,
    has_ended: bool,
}

impl<F: FnMut() -> Option<String>> Lookahead for Lines<F> {
    fn arrived(&self) -> &[u8] {
        self.text.as_bytes()
    }

    fn extend(&mut self) -> bool {
        let line = if self.has_ended {
            None
        } else {
            (self.next_line)()
        };
        self.has_ended = line.is_none();
        line.map(|line| self.text += &line).is_some()
    }
}

/// Reads one line, and then as many more as it takes to finish every datum and comment begun.
pub(crate) fn read_entry(mut next_line: impl FnMut() -> Option<String>) -> Option<String> {
    let mut lines = Lines {
        text: next_line()?,
        next_line,
        has_ended: false,
    };
    let mut offset = 0;
    while !lines.has_ended && is_unfinished_from(&lines.text, offset) {
        let line_end = lines.text.len();
        let mut parser = Parser::new(&mut lines, offset, false);
        loop {
            match parser.step() {
                Ok(Step::Finish) if parser.lexer.offset() >= line_end => break,
                Ok(Step::End) => break,
                Ok(_) => {}
                Err(_) => break parser.skip_open_brackets(),
            }
        }
        offset = parser.lexer.offset();
    }
    Some(lines.text)
}

#[cfg(test)]
mod tests {
    use super::read_entry;

    #[test]
    fn what_follows_a_mistake_is_not_the_start_of_a_text() {
        let mut lines = [")#! (a\n", "b)\n", "c\n"].map(String::from).into_iter();
        assert_eq!(read_entry(|| lines.next()).unwrap(), ")#! (a\nb)\n");
    }
}
