//! What a preview shows that `write` does not: the entries of hash tables, and the short forms of
//! `quote` and its kin.

use gc_arena::Gc;

use crate::heap::{Context, GcValue, Table};

/// How many entries of a hash table are shown.
const SHOWN_ENTRIES: usize = 10;
/// How many entries are searched for them. Those of a weak table may have lost their keys.
const SEARCHED_ENTRIES: usize = 1000;

/// Returns the key and the value of the shown entry of `table` that has this `index`.
pub(super) fn shown_entry<'gc>(
    cx: Context<'gc>,
    table: Gc<'gc, Table<'gc>>,
    index: usize,
) -> Option<[GcValue<'gc>; 2]> {
    let entries =
        (0..table.len().min(SEARCHED_ENTRIES)).filter_map(|position| table.entry(cx, position));
    entries.take(SHOWN_ENTRIES).nth(index).map(Into::into)
}

/// If `list` is a form such as `(quote a)`, returns its prefix and its operand.
pub(super) fn abbreviation<'gc>(
    cx: Context<'gc>,
    list: GcValue<'gc>,
) -> Option<(&'static str, GcValue<'gc>)> {
    let pair = list.as_pair()?;
    let operand = pair
        .cdr()
        .as_pair()
        .filter(|rest| rest.cdr().is_null())?
        .car();
    let keyword = pair.car().as_symbol()?;
    let prefix = match keyword.name() {
        "quote" => "'",
        "quasiquote" => "`",
        // `,@a` would read as a splice.
        "unquote"
            if operand
                .as_symbol()
                .is_some_and(|name| name.name().starts_with('@')) =>
        {
            ", "
        }
        "unquote" => ",",
        "unquote-splicing" => ",@",
        _ => return None,
    };
    keyword.plain().is_interned(cx).then_some((prefix, operand))
}
