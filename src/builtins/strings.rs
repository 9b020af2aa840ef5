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
    let characters = cx.collect_string(count, values.map_while(GcValue::as_char))?;
    Ok((characters.len() == count).then_some(characters))
}

fn copy<'gc>(
    cx: Context<'gc>,
    text: &Text,
    start: Option<Index<'gc>>,
    end: Option<Index<'gc>>,
) -> Outcome<'gc, Characters> {
    let characters = text.characters();
    cx.substring(&characters, range(2, start, end, characters.len())?)
}

fn append<'gc>(cx: Context<'gc>, strings: Rest<'_, 'gc>) -> Outcome<'gc, Characters> {
    let (mut len, mut width) = (0usize, 1);
    for text in strings.each::<Gc<Text>>() {
        let characters = text?.as_ref().characters();
        len = len.saturating_add(characters.len());
        width = width.max(characters.width());
    }
    let texts = strings.iter().filter_map(|string| string.as_text());
    let parts = texts.map(|text| text.as_ref().characters());
    if width > 1 {
        let mut joined = cx.buffer_for(len)?;
        for part in parts {
            cx.in_pieces(0..part.len(), |piece| joined.extend(part.within(piece)))?;
        }
        return Ok(Characters::Wide(joined.into()));
    }
    let mut joined = cx.buffer_for(len)?;
    for part in parts {
        if let Characters::Narrow(bytes) = &*part {
            cx.append(&mut joined, bytes)?;
        }
    }
    Ok(Characters::Narrow(joined.into()))
}

/// Converts a string from one byte for each character to four, so that it can hold any character.
#[cold]
fn widen<'gc>(cx: Context<'gc>, characters: &mut Characters) -> Outcome<'gc, ()> {
    let narrow_bytes = characters.bytes();
    *characters = Characters::Wide(cx.collect(characters.len(), characters.iter())?.into());
    cx.charge(characters.bytes() - narrow_bytes);
    Ok(())
}

/// Replaces the characters in `range` by as many from `source`.
#[inline]
fn overwrite<'gc>(
    cx: Context<'gc>,
    target: &mut Characters,
    range: Range<usize>,
    mut source: impl Iterator<Item = char> + Clone,
) -> Outcome<'gc, ()> {
    cx.scan(range.len())?;
    let mut unchecked = source.clone();
    let fits = |piece: Range<usize>| unchecked.by_ref().take(piece.len()).all(is_narrow);
    if target.width() == 1 && !cx.all_pieces(range.clone(), fits)? {
        widen(cx, target)?;
    }
    match target {
        Characters::Narrow(bytes) => cx.in_pieces(range, |piece| {
            let places = bytes[piece].iter_mut().zip(&mut source);
            places.for_each(|(old, new)| *old = new as u8);
        }),
        Characters::Wide(characters) => cx.in_pieces(range, |piece| {
            let places = characters[piece].iter_mut().zip(&mut source);
            places.for_each(|(old, new)| *old = new);
        }),
    }
}

fn copy_into<'gc>(
    cx: Context<'gc>,
    (to, target): (Gc<'gc, Text>, Range<usize>),
    (from, source): (Gc<'gc, Text>, Range<usize>),
) -> Outcome<'gc, ()> {
    cx.scan(source.len())?;
    if Gc::ptr_eq(to, from) {
        return match &mut *to.characters_mut() {
            Characters::Narrow(bytes) => cx.copy_within(bytes, source, target.start),
            Characters::Wide(characters) => cx.copy_within(characters, source, target.start),
        };
    }
    match (&mut *to.characters_mut(), &*from.characters()) {
        (Characters::Narrow(to), Characters::Narrow(from)) => {
            cx.copy_over(&mut to[target], &from[source])
        }
        (to, from) => overwrite(cx, to, target, from.within(source)),
    }
}

/// Returns the index at which `pattern` first lies inside `range` of `text`.
fn find_bytes<'gc>(
    cx: Context<'gc>,
    text: &[u8],
    range: Range<usize>,
    pattern: &[u8],
) -> Outcome<'gc, Option<usize>> {
    let mut found = pattern.is_empty().then_some(range.start);
    cx.all_pieces(range.clone(), |piece| {
        let window = &text[piece.start..range.end.min(piece.end + pattern.len())];
        found = memchr::memmem::find(window, pattern).map(|offset| piece.start + offset);
        found.is_none()
    })?;
    cx.scan(found.unwrap_or(range.end) - range.start)?;
    Ok(found)
}

builtins! {
    /// Returns where `pattern` first occurs in the range of `string`, or `#f`. Returns `#t` if the strings
    /// are not of the kind that it searches.
    "%string-find"(cx, string: Gc<Text>, pattern: Gc<Text>, start: Index, end: Index) {
        /// Each piece of the string is searched with this much of the next.
        const MAX_PATTERN: usize = 1024;
        match (&*string.characters(), &*pattern.characters()) {
            (Characters::Narrow(text), Characters::Narrow(pattern)) if pattern.len() <= MAX_PATTERN => {
                let found = find_bytes(cx, text, range(3, Some(start), Some(end), text.len())?, pattern)?;
                found.map_or(GcValue::FALSE, |index| cx.integer(index as i64))
            }
            _ => GcValue::TRUE,
        }
    }

    /// Tells whether `obj` is a string.
    #[inline(Predicate::String)]
    "string?"(_, obj: GcValue) { obj.as_text().is_some() }

    /// Returns a new string of `k` characters, each `char`.
    "make-string"(cx, k: Index, char: Option<char>) {
        let fill = char.unwrap_or(' ');
        match u8::try_from(fill) {
            Ok(byte) => Characters::Narrow(cx.repeat(byte, k.get)?.into()),
            Err(_) => Characters::Wide(cx.repeat(fill, k.get)?.into()),
        }
    }

    /// Returns a new string of its arguments.
    "string"(cx, char: Rest) {
        cx.reserve_each(char.len(), size_of::<char>())?;
        char.each::<char>().collect::<Outcome<Characters>>()?
    }

    /// Returns the number of characters in `string`.
    #[inline(Shortcut::StringLength)]
    "string-length"(_, string: Gc<Text>) { string.as_ref().characters().len() }

    /// Returns character `k` of `string`, counting from 0.
    #[inline(Shortcut::StringRef)]
    "string-ref"(_, string: Gc<Text>, k: Index) {
        let characters = string.as_ref().characters();
        characters.get(k.get).ok_or_else(|| k.out_of_range(2, characters.len()))?
    }

    /// Makes `char` character `k` of `string`.
    #[direct(3)]
    "string-set!"(cx, string: Gc<Text>, k: Index, char: char) {
        let mut characters = string.as_ref().characters_mut();
        let place = k.span(2, 1, characters.len())?;
        match (&mut *characters, u8::try_from(char)) {
            (Characters::Narrow(bytes), Ok(byte)) => bytes[place.start] = byte,
            (Characters::Wide(wide), _) => wide[place.start] = char,
            (narrow, _) => overwrite(cx, narrow, place, std::iter::once(char))?,
        }
    }

    /// Returns a new string of the characters of `string` from `start` to `end`.
    #[direct(3)]
    "substring"(cx, string: Gc<Text>, start: Index, end: Option<Index>) {
        copy(cx, &string, Some(start), end)?
    }

    /// Returns a new string of the characters of all the strings in order.
    #[direct(2, 3)]
    "string-append"(cx, string: Rest) { append(cx, string)? }

    /// Returns a list of the characters of `string` from `start` to `end`.
    "string->list"(cx, string: Gc<Text>, start: Option<Index>, end: Option<Index>) {
        let characters = string.as_ref().characters();
        let range = range(2, start, end, characters.len())?;
        cx.reserve_each(range.len(), PAIR_BYTES)?;
        let backwards = characters.within(range).rev();
        cx.interruptibly(|watch| {
            watch.over(backwards).fold(GcValue::NULL, |rest, item| cx.cons(item.into(), rest))
        })?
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
