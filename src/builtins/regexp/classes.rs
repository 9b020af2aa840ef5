//! The patterns that match one character out of a set.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::sre::{Mode, Translator, refusal};
use crate::heap::{GcValue, Outcome};

/// Returns the class that `pattern`, which is a constant in the crate's own syntax, stands for.
pub(super) fn constant(pattern: &str) -> ClassUnicode {
    match regex_syntax::parse(pattern).map(|tree| tree.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        _ => unreachable!("{pattern} is a class of several characters"),
    }
}

fn named(name: &str, mode: Mode) -> Option<&'static str> {
    Some(match name {
        "any" => r"[\s\S]",
        "nonl" => r"[^\r\n]",
        "ascii" => r"[[:ascii:]]",
        "lower-case" | "lower" | "upper-case" | "upper" if mode.ignores_case => r"\p{Cased}",
        "lower-case" | "lower" => r"\p{Lowercase}",
        "upper-case" | "upper" => r"\p{Uppercase}",
        "title-case" | "title" => r"\p{Lt}",
        "alphabetic" | "alpha" => r"\p{Alphabetic}",
        "numeric" | "num" | "digit" => r"\p{Nd}",
        "alphanumeric" | "alphanum" | "alnum" => r"[\p{Alphabetic}\p{Nd}]",
        "punctuation" | "punct" => r"\p{P}",
        "symbol" => r"\p{S}",
        "graphic" | "graph" => r"[\p{Alphabetic}\p{Nd}\p{P}\p{S}]",
        "whitespace" | "white" | "space" if mode.is_ascii => r"[ \t\n\f\r]",
        "whitespace" | "white" | "space" => r"\s",
        "printing" | "print" => r"[\p{Alphabetic}\p{Nd}\p{P}\p{S}\s]",
        "control" | "cntrl" if mode.is_ascii => r"[\x00-\x1F]",
        "control" | "cntrl" => r"\p{C}",
        "hex-digit" | "xdigit" => r"[[:xdigit:]]",
        _ => return None,
    })
}

impl Mode {
    /// Leaves out of `class` what this mode's complements and named sets do not have.
    pub(super) fn narrow(self, mut class: ClassUnicode) -> ClassUnicode {
        if self.is_ascii {
            class.intersect(&ClassUnicode::new([ClassUnicodeRange::new('\0', '\x7F')]));
        }
        class
    }

    fn everything(self) -> ClassUnicode {
        self.narrow(ClassUnicode::new([ClassUnicodeRange::new('\0', char::MAX)]))
    }

    /// Returns the class of these ranges, with their other cases if case is ignored.
    pub(super) fn ranges(self, ranges: impl IntoIterator<Item = (char, char)>) -> ClassUnicode {
        let range = |(first, last)| ClassUnicodeRange::new(first, last);
        let mut class = ClassUnicode::new(ranges.into_iter().map(range));
        if self.ignores_case {
            let mut cased = self.narrow(class.clone());
            cased.case_fold_simple();
            class.union(&self.narrow(cased));
        }
        class
    }
}

impl<'gc> Translator<'gc> {
    /// Returns the set that `sre` stands for, or `None` if it is some other kind of pattern.
    pub(super) fn class(
        &mut self,
        sre: GcValue<'gc>,
        mode: Mode,
    ) -> Outcome<'gc, Option<ClassUnicode>> {
        let mode = mode.deeper()?;
        let each = |characters: Vec<char>| mode.ranges(characters.into_iter().map(|it| (it, it)));
        let class = if let Some(name) = sre.as_symbol() {
            named(name.name(), mode).map(|pattern| mode.narrow(constant(pattern)))
        } else if let Some([head, operands @ ..]) = sre.to_vec().as_deref() {
            match (head.as_symbol().map(|name| name.name()), operands) {
                (None, []) if head.as_text().is_some() => Some(each(self.characters(&[*head])?)),
                (Some("char-set"), [_]) => Some(each(self.characters(operands)?)),
                (Some("/" | "char-range"), _) => {
                    let characters = self.characters(operands)?;
                    let (ends, odd) = characters.as_chunks();
                    if !odd.is_empty() || ends.iter().any(|[first, last]| first > last) {
                        return Err(refusal("expected the two ends of each range in", sre));
                    }
                    Some(mode.ranges(ends.iter().map(|&[first, last]| (first, last))))
                }
                (Some(operator), _) => self.combined(operator, operands, mode)?,
                (None, _) => None,
            }
        } else if sre.as_char().is_some()
            || sre.as_text().is_some_and(|it| it.characters().len() == 1)
        {
            Some(each(self.characters(&[sre])?))
        } else {
            None
        };
        self.pay(
            class
                .as_ref()
                .map_or(0, |class| size_of_val(class.ranges())),
        )?;
        Ok(class)
    }

    fn combined(
        &mut self,
        operator: &str,
        operands: &[GcValue<'gc>],
        mode: Mode,
    ) -> Outcome<'gc, Option<ClassUnicode>> {
        type Combine = fn(&mut ClassUnicode, &ClassUnicode);
        let (mut class, operands, combine): (_, _, Combine) = match (operator, operands) {
            ("or" | "|", _) => (ClassUnicode::empty(), operands, ClassUnicode::union),
            ("and" | "&", []) => return Ok(Some(mode.everything())),
            ("and" | "&", [first, rest @ ..]) => (
                self.required_class(*first, mode)?,
                rest,
                ClassUnicode::intersect,
            ),
            ("~" | "complement", _) => (mode.everything(), operands, ClassUnicode::difference),
            ("-" | "difference", [first, rest @ ..]) => (
                self.required_class(*first, mode)?,
                rest,
                ClassUnicode::difference,
            ),
            (_, &[inner]) if let Some(mode) = mode.within(operator) => {
                return self.class(inner, mode);
            }
            _ => return Ok(None),
        };
        for &operand in operands {
            combine(&mut class, &self.required_class(operand, mode)?);
            self.cx.scan(class.ranges().len())?;
        }
        Ok(Some(class))
    }

    pub(super) fn required_class(
        &mut self,
        sre: GcValue<'gc>,
        mode: Mode,
    ) -> Outcome<'gc, ClassUnicode> {
        (self.class(sre, mode)?)
            .ok_or_else(|| refusal("expected a set of characters, but got", sre))
    }

    /// Lists the characters of `parts`, which are strings and characters.
    pub(super) fn characters(&mut self, parts: &[GcValue<'gc>]) -> Outcome<'gc, Vec<char>> {
        let mut characters = Vec::new();
        for &part in parts {
            if let Some(text) = part.as_text() {
                self.pay(text.characters().len() * size_of::<char>())?;
                characters.extend(text.characters().iter());
            } else {
                let refuse = || refusal("expected a string or a character, but got", part);
                characters.push(part.as_char().ok_or_else(refuse)?);
            }
        }
        Ok(characters)
    }
}
