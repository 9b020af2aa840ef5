//! A quick look at a program's tokens, which spares most programs their rehearsal.
//!
//! A program that makes no macros, and has the names of Eva's own only as operators, cannot use a
//! macro as a value. Any doubt means a rehearsal, so a false alarm here costs only time.

use std::borrow::Cow;

use hashbrown::HashSet;
use memchr::memmem;

use super::catalog::{self, CATALOG};
use crate::heap::LibraryContents;
use crate::reader::lexer::{Abbreviation, AtomKind, Lexer, TokenKind};

/// A list that is open.
struct List<'a> {
    /// The first element, if it is a word.
    head: Option<Cow<'a, str>>,
    /// How many elements have begun.
    length: usize,
    /// The first element is an expression or a name that is defined, and not an operator.
    has_no_operator: bool,
}

impl List<'_> {
    fn starts_with(&self, keyword: &str) -> bool {
        self.head.as_deref() == Some(keyword)
    }
}

/// Whether a macro may become a value in the program `text`, or code may be added to it.
pub(crate) fn may_use_macro_values(text: &str) -> bool {
    let (mut open, mut values) = (Vec::<List>::new(), HashSet::new());
    let (mut libraries, mut library) = (Vec::new(), Vec::new());
    // While a quoted datum is skipped, this is how many of its lists are open.
    let mut quoted = None;
    for token in Lexer::new(text, 0) {
        if let Some(depth) = &mut quoted {
            match token.kind {
                TokenKind::Open(..) => *depth += 1,
                TokenKind::Close(_) if *depth > 0 => *depth -= 1,
                TokenKind::Atom(_) | TokenKind::Dot => {}
                TokenKind::Comment | TokenKind::Abbreviation(_) => continue,
                _ if *depth > 0 && token.kind != TokenKind::Label => {}
                _ => return true,
            }
            quoted = quoted.filter(|&depth| depth > 0);
            continue;
        }
        let is_import = open
            .first()
            .is_some_and(|outer| outer.starts_with("import"));
        let position = open.last().map_or(1, |list| list.length);
        match token.kind {
            TokenKind::Comment | TokenKind::Directive => continue,
            TokenKind::Abbreviation(Abbreviation::Quote) => quoted = Some(0_usize),
            // What follows is then counted as one more element, and so is never taken for an operator.
            TokenKind::Abbreviation(_) if position == 0 => {}
            TokenKind::Abbreviation(_) => continue,
            TokenKind::Close(_) => {
                open.pop();
                libraries.extend((!library.is_empty()).then(|| format!("({})", library.join(" "))));
                library.clear();
                continue;
            }
            TokenKind::Atom(AtomKind::Word) => {
                let word = folded(&text[token.range()]);
                if brings_code(&word) || (word == "import" && open.len() > 1) {
                    return true;
                }
                // A library's name is the only list in an import set that has no list in it.
                if is_import && open.len() > 1 {
                    match &*word {
                        "only" | "except" if position == 0 => {}
                        _ if position == library.len() => library.push(word.clone()),
                        _ => {}
                    }
                } else if position > 0 || open.last().is_some_and(|list| list.has_no_operator) {
                    values.insert(word.clone());
                }
                if let Some(list) = open.last_mut().filter(|_| position == 0) {
                    list.head = Some(word);
                }
            }
            TokenKind::Atom(AtomKind::String | AtomKind::Character) | TokenKind::Open(..) => {}
            TokenKind::Dot if !text[token.end..].trim_start().starts_with(['(', '[']) => {}
            _ => return true,
        }
        let has_no_operator = has_no_operator(&open);
        if let Some(list) = open.last_mut() {
            list.length += 1;
        }
        if let TokenKind::Open(..) = token.kind {
            open.push(List {
                head: None,
                length: 0,
                has_no_operator,
            });
        }
    }
    values.iter().any(|word| catalog::is_macro(word))
        || libraries
            .iter()
            .any(|name| imports_macro_value(name, &values))
}

fn folded(word: &str) -> Cow<'_, str> {
    match word.bytes().any(|byte| byte.is_ascii_uppercase()) {
        true => word.to_ascii_lowercase().into(),
        false => word.into(),
    }
}

/// Whether `word` makes a macro, or brings in code that is not in the text.
fn brings_code(word: &str) -> bool {
    matches!(
        word,
        "define-library"
            | "define-syntax"
            | "defmacro"
            | "eval"
            | "include"
            | "include-ci"
            | "let-syntax"
            | "letrec-syntax"
            | "load"
            | "macro"
            | "prefix"
            | "rename"
            | "require-extension"
            | "syntax-rules"
    )
}

/// Whether the next element of the innermost of the `open` lists is a clause or a definition's header.
fn has_no_operator(open: &[List<'_>]) -> bool {
    match open {
        [.., list] if list.starts_with("cond") => true,
        [.., list] if list.starts_with("do") => list.length == 2,
        [.., list] if list.starts_with("define") => list.length == 1,
        [.., outer, _] if outer.starts_with("guard") => outer.length == 2,
        // This is the header of a curried definition.
        [.., outer, list] if !outer.starts_with("cond") => list.has_no_operator && list.length == 0,
        _ => false,
    }
}

/// Whether the library called `name` is the program's own, or defines a macro that is among `values`.
fn imports_macro_value(name: &str, values: &HashSet<Cow<'_, str>>) -> bool {
    // A file may take the place of a library that is not in the core.
    let Some(library) = CATALOG.library(name).filter(|library| library.is_core) else {
        return true;
    };
    let LibraryContents::Text(text) = library.contents else {
        return false;
    };
    const DEFINITION: &str = "(define-syntax ";
    memmem::find_iter(text.as_bytes(), DEFINITION).any(|start| {
        let name = text[start + DEFINITION.len()..].split_whitespace().next();
        name.is_some_and(|name| values.contains(name))
    })
}

#[cfg(test)]
mod tests {
    use super::may_use_macro_values;

    #[test]
    fn plain_programs_need_no_rehearsal() {
        for text in [
            "(define (f x . rest) (if x (cond ((and g x) => h) (else 'if)) (or x `(,x))))",
            "(import (scheme base) (only (srfi 26) cut)) (do ((i 0)) (#t) (set! i '(and (or))))",
            "; pass if to it\n(display \"and or\") (guard (e (#t 1)) (when 1 2)) (lambda (x _) #\\a)",
        ] {
            assert!(!may_use_macro_values(text), "{text}");
        }
    }

    #[test]
    fn any_doubt_needs_a_rehearsal() {
        for text in [
            "(f if)",
            "(f IF)",
            "(f |if|)",
            "if",
            "(f . (if))",
            "(f `(,if))",
            "(f '1 if)",
            "(cond (if))",
            "(do () (if))",
            "(guard (e (if)) 1)",
            "(define ((delay a) b) 1)",
            "(f #0=(if) . #0#)",
            "(import (mine))",
            "(import (srfi 26)) (f cut)",
            "(import (prefix (scheme base) s:))",
            "(import (only (mine) f))",
            "(eval x)",
            "(define-syntax m 1)",
            "(cond-expand (else (import (mine))))",
        ] {
            assert!(may_use_macro_values(text), "{text}");
        }
    }
}
