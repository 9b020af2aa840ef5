//! Turns a pattern that is written as a list, an SRE, into the tree of `regex-syntax`. No text is
//! pasted together on the way, so a string in a pattern always stands for itself.

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Capture, Class, ClassUnicode, Hir, HirKind, Look, Repetition};

use super::classes;
use super::search::{MAX_BYTES, too_large};
use crate::heap::{Context, GcValue, Outcome, Throw};

/// How deep a pattern may be nested. The crate compiles by recursion, and has this limit itself.
const MAX_NESTING: u32 = 250;

/// An extended grapheme cluster, as in table 1c of Unicode's annex 29, less its rule for conjuncts.
const GRAPHEME: &str = r"(?x) \r\n | [\p{gcb=CR}\p{gcb=LF}\p{gcb=Control}]
    | \p{gcb=Prepend}*
      (?: \p{gcb=L}* (?: \p{gcb=V}+ | \p{gcb=LV} \p{gcb=V}* | \p{gcb=LVT} ) \p{gcb=T}*
        | \p{gcb=L}+ | \p{gcb=T}+ | \p{gcb=RI}{2}
        | \p{Extended_Pictographic} (?: \p{gcb=Extend}* \p{gcb=ZWJ} \p{Extended_Pictographic} )*
        | [^\p{gcb=CR}\p{gcb=LF}\p{gcb=Control}] )
      [\p{gcb=Extend}\p{gcb=ZWJ}\p{gcb=SpacingMark}]*";

/// Returns the tree for `sre`, and the name or `#f` of each of its submatches.
pub(super) fn translate<'gc>(
    cx: Context<'gc>,
    sre: GcValue<'gc>,
) -> Outcome<'gc, (Hir, Vec<GcValue<'gc>>)> {
    let mut translator = Translator {
        cx,
        names: Vec::new(),
        bytes: 0,
    };
    let tree = translator.pattern(sre, Mode::default())?;
    Ok((tree, translator.names))
}

pub(super) fn refusal<'gc>(message: &'static str, culprit: GcValue<'gc>) -> Throw<'gc> {
    Throw::other(message, &[culprit])
}

/// What the forms around a pattern have asked for.
#[derive(Clone, Copy, Default)]
pub(super) struct Mode {
    pub ignores_case: bool,
    pub is_ascii: bool,
    ignores_submatches: bool,
    depth: u32,
}

impl Mode {
    /// The mode inside the form `operator`, if that is one such as `w/nocase`.
    pub fn within(mut self, operator: &str) -> Option<Self> {
        match operator {
            "w/case" => self.ignores_case = false,
            "w/nocase" => self.ignores_case = true,
            "w/unicode" => self.is_ascii = false,
            "w/ascii" => self.is_ascii = true,
            "w/nocapture" => self.ignores_submatches = true,
            _ => return None,
        }
        Some(self)
    }

    pub fn deeper<'gc>(mut self) -> Outcome<'gc, Self> {
        self.depth += 1;
        let refuse = || format!("the pattern is nested more than {MAX_NESTING} deep");
        (self.depth <= MAX_NESTING)
            .then_some(self)
            .ok_or_else(|| Throw::other(refuse(), &[]))
    }

    fn look(self, ascii: Look, unicode: Look) -> Hir {
        Hir::look(if self.is_ascii { ascii } else { unicode })
    }

    fn word(self, inner: Hir) -> Hir {
        let start = self.look(Look::WordStartAscii, Look::WordStartUnicode);
        Hir::concat(vec![
            start,
            inner,
            self.look(Look::WordEndAscii, Look::WordEndUnicode),
        ])
    }

    fn word_of(self, mut class: ClassUnicode) -> Hir {
        class.intersect(&self.narrow(classes::constant(r"\w")));
        self.word(repeated(one_of(class), 1, None, true))
    }
}

fn one_of(class: ClassUnicode) -> Hir {
    Hir::class(Class::Unicode(class))
}

fn repeated(inner: Hir, min: u32, max: Option<u32>, greedy: bool) -> Hir {
    let sub = Box::new(inner);
    Hir::repetition(Repetition {
        min,
        max,
        greedy,
        sub,
    })
}

pub(super) struct Translator<'gc> {
    pub cx: Context<'gc>,
    names: Vec<GcValue<'gc>>,
    /// About how large the tree is so far.
    bytes: usize,
}

impl<'gc> Translator<'gc> {
    /// Pays for a node that owns `bytes`.
    pub fn pay(&mut self, bytes: usize) -> Outcome<'gc, ()> {
        let bytes = bytes + size_of::<Hir>();
        self.bytes += bytes;
        match self.bytes > MAX_BYTES {
            true => Err(too_large()),
            false => self.cx.scan(bytes),
        }
    }

    fn pattern(&mut self, sre: GcValue<'gc>, outer: Mode) -> Outcome<'gc, Hir> {
        let mode = outer.deeper()?;
        self.pay(0)?;
        let tree = if sre.as_text().is_some() {
            Some(self.literal(sre, mode)?)
        } else if let Some(name) = sre.as_symbol() {
            self.named(name.name(), sre, mode)?
        } else if let Some([head, operands @ ..]) = sre.to_vec().as_deref()
            && let Some(operator) = head.as_symbol()
        {
            self.compound(operator.name(), operands, sre, mode)?
        } else {
            None
        };
        match tree {
            Some(tree) => Ok(tree),
            None => (self.class(sre, outer)?.map(one_of))
                .ok_or_else(|| refusal("expected a regular expression, but got", sre)),
        }
    }

    fn literal(&mut self, text: GcValue<'gc>, mode: Mode) -> Outcome<'gc, Hir> {
        let characters = self.characters(&[text])?.into_iter();
        if !mode.ignores_case {
            return Ok(Hir::literal(String::from_iter(characters).into_bytes()));
        }
        let either_case = |it| self.pay(0).map(|()| one_of(mode.ranges([(it, it)])));
        Ok(Hir::concat(
            characters.map(either_case).collect::<Outcome<_>>()?,
        ))
    }

    fn named(&mut self, name: &str, sre: GcValue<'gc>, mode: Mode) -> Outcome<'gc, Option<Hir>> {
        Ok(Some(match name {
            "bos" => Hir::look(Look::Start),
            "eos" => Hir::look(Look::End),
            "bol" => Hir::look(Look::StartCRLF),
            "eol" => Hir::look(Look::EndCRLF),
            "bow" => mode.look(Look::WordStartAscii, Look::WordStartUnicode),
            "eow" => mode.look(Look::WordEndAscii, Look::WordEndUnicode),
            "nwb" => mode.look(Look::WordAsciiNegate, Look::WordUnicodeNegate),
            "word" => mode.word_of(self.required_class(self.cx.symbol("any"), mode)?),
            "bog" | "eog" if mode.is_ascii => Hir::empty(),
            "bog" | "eog" => {
                return Err(refusal("boundaries of graphemes are not supported:", sre));
            }
            "grapheme" if mode.is_ascii => one_of(classes::constant("[[:ascii:]]")),
            "grapheme" => self.parsed(GRAPHEME, sre, Mode::default())?,
            _ => return Ok(None),
        }))
    }

    fn compound(
        &mut self,
        operator: &str,
        operands: &[GcValue<'gc>],
        sre: GcValue<'gc>,
        mode: Mode,
    ) -> Outcome<'gc, Option<Hir>> {
        let count = |index: usize| {
            let count = operands.get(index).and_then(|count| count.as_fixnum());
            let count = count.and_then(|count| u32::try_from(count).ok());
            count.ok_or_else(|| refusal("expected a number of repetitions in", sre))
        };
        let is_greedy = !matches!(operator, "??" | "*?" | "**?") && !operator.starts_with("non-");
        let (min, max, counts) = match operator {
            "*" | "zero-or-more" | "*?" | "non-greedy-zero-or-more" => (0, None, 0),
            "+" | "one-or-more" => (1, None, 0),
            "?" | "optional" | "??" | "non-greedy-optional" => (0, Some(1), 0),
            "=" | "exactly" => (count(0)?, Some(count(0)?), 1),
            ">=" | "at-least" => (count(0)?, None, 1),
            "**" | "repeated" | "**?" | "non-greedy-repeated" => {
                let has_end = operands.get(1) != Some(&GcValue::FALSE);
                (count(0)?, has_end.then(|| count(1)).transpose()?, 2)
            }
            _ => return self.unrepeated(operator, operands, sre, mode),
        };
        if max.is_some_and(|max| max < min) {
            return Err(refusal(
                "expected the lesser number of repetitions first in",
                sre,
            ));
        }
        let inner = self.sequence(&operands[counts..], mode)?;
        Ok(Some(repeated(inner, min, max, is_greedy)))
    }

    fn unrepeated(
        &mut self,
        operator: &str,
        operands: &[GcValue<'gc>],
        sre: GcValue<'gc>,
        mode: Mode,
    ) -> Outcome<'gc, Option<Hir>> {
        Ok(Some(match (operator, operands) {
            (":" | "seq", _) => self.sequence(operands, mode)?,
            ("or" | "|", _) => Hir::alternation(self.each(operands, mode)?),
            ("$" | "submatch", _) => {
                self.submatch(GcValue::FALSE, mode, |this| this.sequence(operands, mode))?
            }
            ("->" | "=>" | "submatch-named", [name, inner @ ..]) if name.as_symbol().is_some() => {
                self.submatch(*name, mode, |this| this.sequence(inner, mode))?
            }
            ("word", _) => mode.word(self.sequence(operands, mode)?),
            ("word+", _) => {
                let union = self.cx.list_onto(
                    [self.cx.symbol("or")],
                    self.cx.list(operands.iter().copied()),
                );
                mode.word_of(self.required_class(union, mode)?)
            }
            ("pcre", [text]) if let Some(text) = text.as_text() => {
                // A short text can name many large classes, each of which the parser copies.
                const BYTES_PER_CHARACTER: usize = 2 << 10;
                self.cx
                    .reserve_each(text.characters().len(), BYTES_PER_CHARACTER)?;
                self.parsed(&text.to_string(), sre, mode)?
            }
            ("look-ahead" | "look-behind" | "neg-look-ahead" | "neg-look-behind", _) => {
                return Err(refusal("look-around is not supported:", sre));
            }
            ("backref", _) => return Err(refusal("back-references are not supported:", sre)),
            _ if let Some(mode) = mode.within(operator) => self.sequence(operands, mode)?,
            _ => return Ok(None),
        }))
    }

    fn each(&mut self, parts: &[GcValue<'gc>], mode: Mode) -> Outcome<'gc, Vec<Hir>> {
        parts.iter().map(|&part| self.pattern(part, mode)).collect()
    }

    fn sequence(&mut self, parts: &[GcValue<'gc>], mode: Mode) -> Outcome<'gc, Hir> {
        self.each(parts, mode).map(Hir::concat)
    }

    fn submatch(
        &mut self,
        name: GcValue<'gc>,
        mode: Mode,
        inner: impl FnOnce(&mut Self) -> Outcome<'gc, Hir>,
    ) -> Outcome<'gc, Hir> {
        if mode.ignores_submatches {
            return inner(self);
        }
        self.names.push(name);
        Ok(Hir::capture(Capture {
            index: self.names.len() as u32,
            name: None,
            sub: Box::new(inner(self)?),
        }))
    }

    /// Returns the tree for `text`, which is in the usual string syntax, and stands for `sre`.
    fn parsed(&mut self, text: &str, sre: GcValue<'gc>, mode: Mode) -> Outcome<'gc, Hir> {
        let mut parser = ParserBuilder::new();
        parser
            .case_insensitive(mode.ignores_case)
            .unicode(!mode.is_ascii);
        let tree = parser
            .nest_limit(MAX_NESTING)
            .build()
            .parse(text)
            .map_err(|error| {
                let (reason, span) = match &error {
                    regex_syntax::Error::Parse(error) => (error.kind().to_string(), error.span()),
                    regex_syntax::Error::Translate(error) => {
                        (error.kind().to_string(), error.span())
                    }
                    _ => return refusal("expected a regular expression, but got", sre),
                };
                let index = text[..span.start.offset].chars().count();
                Throw::other(format!("{reason}, at index {index} of"), &[sre])
            })?;
        let first = self.names.len();
        self.adopted(tree, first, mode)
    }

    /// Pays for a tree that the crate has parsed, and numbers its submatches after the `older` ones.
    fn adopted(&mut self, tree: Hir, older: usize, mode: Mode) -> Outcome<'gc, Hir> {
        self.pay(0)?;
        let mut all = |trees: Vec<Hir>| {
            let adopted = trees
                .into_iter()
                .map(|tree| self.adopted(tree, older, mode));
            adopted.collect::<Outcome<_>>()
        };
        Ok(match tree.into_kind() {
            HirKind::Concat(parts) => Hir::concat(all(parts)?),
            HirKind::Alternation(parts) => Hir::alternation(all(parts)?),
            HirKind::Repetition(it) => repeated(
                self.adopted(*it.sub, older, mode)?,
                it.min,
                it.max,
                it.greedy,
            ),
            HirKind::Capture(Capture { index, name, sub }) => {
                // The parser drops a group that is repeated no times, but that keeps its number.
                if !mode.ignores_submatches {
                    self.names
                        .resize(older + index as usize - 1, GcValue::FALSE);
                }
                let name = name.map(|name| self.cx.symbol(&name)).into();
                self.submatch(name, mode, |this| this.adopted(*sub, older, mode))?
            }
            HirKind::Class(class) => {
                if let Class::Unicode(class) = &class {
                    self.pay(size_of_val(class.ranges()))?;
                }
                Hir::class(class)
            }
            HirKind::Literal(literal) => Hir::literal(literal.0),
            HirKind::Look(look) => Hir::look(look),
            HirKind::Empty => Hir::empty(),
        })
    }
}
