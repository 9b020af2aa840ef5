//! Colours for syntax, and for the bracket that matches the one at the cursor.

use anstyle::{AnsiColor, Style};
use eva::tooling::{Token, TokenKind, tokens};

use super::indentation::operands_before_body;

const KEYWORD: Style = AnsiColor::Magenta.on_default();
const STRING: Style = AnsiColor::Green.on_default();
const CONSTANT: Style = AnsiColor::Cyan.on_default();
const COMMENT: Style = Style::new().dimmed();
const MATCHING_BRACKET: Style = Style::new().invert();

fn is_keyword(name: &str) -> bool {
    matches!(
        name,
        "and" | "cond" | "else" | "if" | "import" | "macro" | "or" | "quote" | "set!"
    ) || operands_before_body(name).is_some()
}

pub fn paint(text: &str, cursor: Option<usize>) -> String {
    let tokens: Vec<_> = tokens(text).collect();
    let marked = cursor.and_then(|cursor| matching_bracket(&tokens, cursor));
    let (mut painted, mut end, mut is_operator) = (String::new(), 0, false);
    for (index, token) in tokens.iter().enumerate() {
        let (gap, word) = (&text[end..token.range.start], &text[token.range.clone()]);
        let style = match token.kind {
            _ if marked == Some(index) => MATCHING_BRACKET,
            TokenKind::Symbol if is_operator && is_keyword(word) => KEYWORD,
            TokenKind::String => STRING,
            TokenKind::Constant => CONSTANT,
            TokenKind::Comment => COMMENT,
            _ => Style::new(),
        };
        painted += &format!("{gap}{style}{word}{style:#}");
        (end, is_operator) = (token.range.end, token.kind == TokenKind::Open);
    }
    painted + &text[end..]
}

/// Finds the token that matches the closing bracket just before the cursor, or else the bracket
/// under the cursor.
fn matching_bracket(tokens: &[Token], cursor: usize) -> Option<usize> {
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Open => open.push(index),
            TokenKind::Close => match open.pop() {
                Some(opener) if token.range.end == cursor || token.range.start == cursor => {
                    return Some(opener);
                }
                Some(opener) if tokens[opener].range.contains(&cursor) => return Some(index),
                _ => {}
            },
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_strings_and_characters_match_nothing() {
        let text = r#"(a ["(" #\)])"#;
        let tokens: Vec<_> = tokens(text).collect();
        let partner =
            |cursor| matching_bracket(&tokens, cursor).map(|index| tokens[index].range.start);
        assert_eq!(
            [0, 3, 5, 12, 13].map(partner),
            [Some(12), Some(11), None, Some(3), Some(0)]
        );
    }
}
