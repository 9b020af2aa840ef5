//! Making, reading and changing strings (R7RS 6.7).

use std::ops::Range;

use gc_arena::Gc;

use super::bounds::range;
use super::declare::{Index, Rest, builtins};
use crate::heap::{
    Characters, Context, GcValue, List, Outcome, PAIR_BYTES, Text, Throw, is_narrow,
};

/// Makes a string of the `count` values, or returns `None` if one of them is not a character.
pub(super) fn collect_characters<'gc>(
    cx: Context<'gc>,
    count: usize,
    values: impl Iterator<Item = GcValue<'gc>>,
) -> Outcome<'gc, Option<Characters>> {
    cx.reserve_each(count, size_of::<char>())?;
    Ok(values.map(GcValue::as_char).collect())
}

fn copy<'gc>(
    cx: Context<'gc>,
    text: &Text,
    start: Option<Index<'gc>>,
    end: Option<Index<'gc>>,
) -> Outcome<'gc, Characters> {
    let characters = text.characters();
    let range = range(2, start, end, characters.len())?;
    cx.reserve_each(range.len(), characters.width())?;
    Ok(characters.slice(range))
}

fn append<'gc>(cx: Context<'gc>, strings: Rest<'_, 'gc>) -> Outcome<'gc, Characters> {
    let (mut len, mut width) = (0usize, 1);
    for text in strings.each::<Gc<Text>>() {
        let characters = text?.as_ref().characters();
        len = len.saturating_add(characters.len());
        width = width.max(characters.width());
    }
    cx.reserve_each(len, width)?;
    let texts = strings.iter().filter_map(|string| string.as_text());
    let parts = texts.map(|text| text.as_ref().characters());
    if width > 1 {
        let mut joined = Vec::with_capacity(len);
        parts.for_each(|part| joined.extend(part.iter()));
        return Ok(Characters::Wide(joined.into()));
    }
    let mut joined = Vec::with_capacity(len);
    for part in parts {
        if let Characters::Narrow(bytes) = &*part {
            joined.extend_from_slice(bytes);
        }
    }
    Ok(Characters::Narrow(joined.into()))
}

/// Converts a string from one byte for each character to four, so that it can hold any character.
#[cold]
fn widen<'gc>(cx: Context<'gc>, characters: &mut Characters) -> Outcome<'gc, ()> {
    let narrow_bytes = characters.bytes();
    cx.reserve_each(characters.len(), size_of::<char>())?;
    *characters = Characters::Wide(characters.iter().collect());
    cx.charge(characters.bytes() - narrow_bytes);
    Ok(())
}

/// Replaces the characters in `range` by as many from `source`.
#[inline]
fn overwrite<'gc>(
    cx: Context<'gc>,
    target: &mut Characters,
    range: Range<usize>,
    source: impl Iterator<Item = char> + Clone,
) -> Outcome<'gc, ()> {
    cx.scan(range.len())?;
    if target.width() == 1 && !source.clone().take(range.len()).all(is_narrow) {
        widen(cx, target)?;
    }
    match target {
        Characters::Narrow(bytes) => {
            let places = bytes[range].iter_mut();
            places.zip(source).for_each(|(old, new)| *old = new as u8);
        }
        Characters::Wide(characters) => {
            let places = characters[range].iter_mut();
            places.zip(source).for_each(|(old, new)| *old = new);
        }
    }
    Ok(())
}

fn copy_into<'gc>(
    cx: Context<'gc>,
    (to, target): (Gc<'gc, Text>, Range<usize>),
    (from, source): (Gc<'gc, Text>, Range<usize>),
) -> Outcome<'gc, ()> {
    cx.scan(source.len())?;
    if Gc::ptr_eq(to, from) {
        match &mut *to.characters_mut() {
            Characters::Narrow(bytes) => bytes.copy_within(source, target.start),
            Characters::Wide(characters) => characters.copy_within(source, target.start),
        }
        return Ok(());
    }
    match (&mut *to.characters_mut(), &*from.characters()) {
        (Characters::Narrow(to), Characters::Narrow(from)) => {
            to[target].copy_from_slice(&from[source]);
            Ok(())
        }
        (to, from) => overwrite(cx, to, target, from.within(source)),
    }
}

builtins! {
    /// Tells whether `obj` is a string.
    #[inline(Predicate::String)]
    "string?"(_, obj: GcValue) { obj.as_text().is_some() }

    /// Returns a new string of `k` characters, each `char`.
    "make-string"(cx, k: Index, char: Option<char>) {
        let fill = char.unwrap_or(' ');
        if let Ok(byte) = u8::try_from(fill) {
            cx.reserve(k.get)?;
            Characters::Narrow(vec![byte; k.get].into())
        } else {
            cx.reserve_each(k.get, size_of::<char>())?;
            Characters::Wide(vec![fill; k.get].into())
        }
    }

    /// Returns a new string of its arguments.
    "string"(cx, char: Rest) {
        cx.reserve_each(char.len(), size_of::<char>())?;
        char.each::<char>().collect::<Outcome<Characters>>()?
    }

    /// Returns the number of characters in `string`.
    "string-length"(_, string: Gc<Text>) { string.as_ref().characters().len() }

    /// Returns character `k` of `string`, counting from 0.
    "string-ref"(_, string: Gc<Text>, k: Index) {
        let characters = string.as_ref().characters();
        characters.get(k.get).ok_or_else(|| k.out_of_range(2, characters.len()))?
    }

    /// Makes `char` character `k` of `string`.
    "string-set!"(cx, string: Gc<Text>, k: Index, char: char) {
        let mut characters = string.as_ref().characters_mut();
        let place = k.span(2, 1, characters.len())?;
        overwrite(cx, &mut characters, place, std::iter::once(char))?
    }

    /// Returns a new string of the characters of `string` from `start` to `end`.
    "substring"(cx, string: Gc<Text>, start: Index, end: Option<Index>) {
        copy(cx, &string, Some(start), end)?
    }

    /// Returns a new string of the characters of all the strings in order.
    "string-append"(cx, string: Rest) { append(cx, string)? }

    /// Returns a list of the characters of `string` from `start` to `end`.
    "string->list"(cx, string: Gc<Text>, start: Option<Index>, end: Option<Index>) {
        let characters = string.as_ref().characters();
        let range = range(2, start, end, characters.len())?;
        cx.reserve_each(range.len(), PAIR_BYTES)?;
        cx.list(characters.within(range).map(GcValue::from))
    }

    /// Returns a new string of the characters in `list`.
    "list->string"(cx, list: List) {
        collect_characters(cx, list.len, list.iter())?
            .ok_or_else(|| Throw::wrong_type(1, "a list of characters", list.value))?
    }

    /// Returns a new string of the characters of `string` from `start` to `end`.
    "string-copy"(cx, string: Gc<Text>, start: Option<Index>, end: Option<Index>) {
        copy(cx, &string, start, end)?
    }

    /// Copies the characters of `from` between `start` and `end` into `to`, beginning at `at`.
    "string-copy!"(
        cx, to: Gc<Text>, at: Index, from: Gc<Text>, start: Option<Index>, end: Option<Index>,
    ) {
        let source = range(4, start, end, from.characters().len())?;
        let target = at.span(2, source.len(), to.characters().len())?;
        copy_into(cx, (to, target), (from, source))?
    }

    /// Makes `fill` every character of `string` from `start` to `end`.
    "string-fill!"(cx, string: Gc<Text>, fill: char, start: Option<Index>, end: Option<Index>) {
        let mut characters = string.as_ref().characters_mut();
        let range = range(3, start, end, characters.len())?;
        overwrite(cx, &mut characters, range, std::iter::repeat(fill))?
    }
}
