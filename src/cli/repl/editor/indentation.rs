//! The usual Lisp indentation.
//!
//! The first line of an entry stands after the prompt, and the others at the screen's edge. So the
//! others carry a *margin* of spaces, as wide as the prompt, to line up with it.

use eva::tooling::{TokenKind, tokens};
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

/// How many spaces start a line that follows `text`.
pub fn next_indent(text: &str, margin: usize) -> usize {
    let mut lists: Vec<OpenList> = Vec::new();
    let mut prefix_start = None;
    for token in tokens(text) {
        match token.kind {
            _ if token.is_cut_short => return 0,
            TokenKind::Comment => {}
            TokenKind::Prefix => prefix_start = prefix_start.or(Some(token.range.start)),
            TokenKind::Close => drop(lists.pop()),
            kind => {
                let start = prefix_start.take().unwrap_or(token.range.start);
                let is_name = kind == TokenKind::Symbol && start == token.range.start;
                if let Some(list) = lists.last_mut() {
                    list.elements
                        .push((start, is_name.then_some(token.range.end)));
                }
                if kind == TokenKind::Open {
                    lists.push(OpenList {
                        inside: token.range.end,
                        is_data: text[start..].starts_with(['\'', '#']),
                        elements: Vec::new(),
                    });
                }
            }
        }
    }
    lists
        .last()
        .map_or(margin, |list| list.indent(text, margin))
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
