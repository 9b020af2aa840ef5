//! The usual Lisp indentation.
//!
//! The first line of an entry stands after the prompt, and the others at the screen's edge. So the
//! others carry a *margin* of spaces, as wide as the prompt, to line up with it.

use std::ops::Range;

use eva::tooling::{Token, TokenKind, tokens};
use unicode_width::UnicodeWidthStr;

const BODY_INDENT: usize = 2;

/// How many operands come before the body, if `keyword` has one.
pub fn operands_before_body(keyword: &str) -> Option<usize> {
    match keyword {
        "begin" | "case-lambda" | "delay" | "delay-force" => Some(0),
        "case" | "define" | "defmacro" | "fluid-let" | "guard" | "lambda" | "named-lambda"
        | "λ" | "let" | "let*" | "let*-values" | "let-syntax" | "let-values" | "letrec"
        | "letrec*" | "letrec-syntax" | "parameterize" | "syntax-rules" | "unless" | "when" => {
            Some(1)
        }
        "do" => Some(2),
        _ => keyword.starts_with("define-").then_some(1),
    }
}

/// A list that has not been closed. Its positions are offsets in the text.
struct OpenList {
    inside: usize,
    is_data: bool,
    /// Where each element starts, and its end if it is a symbol.
    elements: Vec<(usize, Option<usize>)>,
}

/// The lists that are open after some tokens.
#[derive(Default)]
struct Nesting {
    lists: Vec<OpenList>,
    prefix_start: Option<usize>,
}

impl Nesting {
    fn take(&mut self, text: &str, token: &Token) {
        match token.kind {
            TokenKind::Comment => {}
            TokenKind::Prefix => self.prefix_start = self.prefix_start.or(Some(token.range.start)),
            TokenKind::Close => drop(self.lists.pop()),
            kind => {
                let start = self.prefix_start.take().unwrap_or(token.range.start);
                let is_name = kind == TokenKind::Symbol && start == token.range.start;
                if let Some(list) = self.lists.last_mut() {
                    list.elements
                        .push((start, is_name.then_some(token.range.end)));
                }
                if kind == TokenKind::Open {
                    self.lists.push(OpenList {
                        inside: token.range.end,
                        is_data: text[start..].starts_with(['\'', '#']),
                        elements: Vec::new(),
                    });
                }
            }
        }
    }

    fn indent(&self, text: &str, margin: usize) -> usize {
        let innermost = self.lists.last();
        innermost.map_or(margin, |list| list.indent(text, margin))
    }
}

/// How many spaces start a line that follows `text`.
pub fn next_indent(text: &str, margin: usize) -> usize {
    let mut nesting = Nesting::default();
    for token in tokens(text) {
        if token.is_cut_short {
            return 0;
        }
        nesting.take(text, &token);
    }
    nesting.indent(text, margin)
}

/// Lists the white space at the start of each line of `text` that is indented wrongly, with the number of
/// spaces that belong there. Lines inside a string or a comment are left alone.
pub fn reindent(text: &str) -> Vec<(Range<usize>, usize)> {
    let (mut nesting, mut changes) = (Nesting::default(), Vec::new());
    // A line's place depends on where the lines before it will be, so the new text is built too.
    let (mut result, mut copied) = (String::new(), 0);
    for mut token in tokens(text) {
        let gap = &text[copied..token.range.start];
        match gap.rfind('\n').map(|newline| gap.split_at(newline + 1)) {
            Some((_, old)) => {
                result.push('\n');
                let new = " ".repeat(nesting.indent(&result, 0));
                if old != new {
                    changes.push((token.range.start - old.len()..token.range.start, new.len()));
                }
                result += &new;
            }
            None if copied == 0 && gap.starts_with([' ', '\t']) => changes.push((0..gap.len(), 0)),
            None => result += gap,
        }
        let (start, spelling) = (result.len(), &text[token.range.clone()]);
        result += spelling;
        (copied, token.range) = (token.range.end, start..result.len());
        nesting.take(&result, &token);
    }
    changes
}

impl OpenList {
    fn indent(&self, text: &str, margin: usize) -> usize {
        let column = |offset: usize| match text[..offset].rsplit_once('\n') {
            Some((_, line)) => line.width(),
            None => margin + text[..offset].width(),
        };
        let (start, end, operands) = match self.elements[..] {
            [] => return column(self.inside),
            [(start, Some(end)), ref operands @ ..] if !self.is_data => (start, end, operands),
            [(start, _), ..] => return column(start),
        };
        let keyword = &text[start..end];
        let is_named_let = keyword == "let" && matches!(operands, [(_, Some(_)), ..]);
        let before_body =
            operands_before_body(keyword).map(|count| count + usize::from(is_named_let));
        let bracket = column(self.inside).saturating_sub(1);
        match (before_body, operands) {
            (Some(count), _) if operands.len() >= count => bracket + BODY_INDENT,
            (_, &[(first, _), ..]) if !text[end..first].contains('\n') => column(first),
            (Some(_), _) => bracket + 2 * BODY_INDENT,
            (None, _) => column(start),
        }
    }
}

/// Removes the margin from `text`. A paste, whose lines have no margin, stays as it is.
pub fn without_margin(text: &str, margin: usize) -> String {
    let line_break = format!("\n{}", " ".repeat(margin));
    let (mut result, mut end) = (String::new(), 0);
    for token in tokens(text) {
        let gap = &text[end..token.range.start];
        if gap.rfind('\n') != gap.rfind(&line_break) {
            return text.into();
        }
        result += &gap.replace(&line_break, "\n");
        end = token.range.end;
        result += &text[token.range];
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_indented_by_the_usual_rules() {
        for (text, indent) in [
            ("(", 1),
            ("(define (f x)", 2),
            ("(define (f x)\n  (if (g x) ; (", 6),
            ("(list", 1),
            ("(list 'a #\\(", 6),
            ("(list\n 1", 1),
            ("(let", 4),
            ("(let ([a 1]", 6),
            ("(let loop", 5),
            ("(let loop ((i 0))", 2),
            ("(do ((i 0))", 4),
            ("(do ((i 0))\n    (#t)", 2),
            ("(cond (a b)", 6),
            ("'(a b", 2),
            ("#(a b", 2),
            ("(\"日本\" (f x", 11),
            ("(f \"open", 0),
            (") (f)", 0),
        ] {
            assert_eq!(next_indent(text, 0), indent, "{text}");
        }
    }

    #[test]
    fn only_the_first_line_follows_the_prompt() {
        assert_eq!(next_indent("(when a", 5), 7);
        assert_eq!(next_indent("(when a\n       (when b", 5), 9);
    }

    #[test]
    fn the_margin_goes_but_strings_and_pastes_stay() {
        assert_eq!(
            without_margin("(f\n   \"a\n   b\")", 2),
            "(f\n \"a\n   b\")"
        );
        assert_eq!(without_margin("(f\n   a)\n(g)", 2), "(f\n   a)\n(g)");
    }
}
