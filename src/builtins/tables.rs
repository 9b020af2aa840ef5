//! The part of hash tables (SRFI 69) that is written in Rust. The procedures that may have to call
//! a program's own hash or equality procedure are in the prelude.

use std::borrow::Cow;
use std::hash::Hasher;

use caseless::Caseless;
use gc_arena::Gc;

use super::characters::fold_case;
use super::declare::{Index, builtins};
use crate::heap::hashing::{equal_hash, eqv_hash, hash_of, new_hasher};
use crate::heap::{GcValue, Key, KeyPolicy, Outcome, Symbol, Table, TableKind, Text, Throw};
use crate::number::Number;

/// Keeps a hash code well inside the fixnums, so that programs can combine codes cheaply.
const CODE_BITS: u32 = 32;

fn code_below(hash: u64, bound: Option<Index<'_>>) -> Outcome<'_, usize> {
    let code = (hash >> (u64::BITS - CODE_BITS)) as usize;
    bound.map_or(Ok(code), |bound| {
        code.checked_rem(bound.get)
            .ok_or_else(|| Throw::out_of_range(2, bound.value, None))
    })
}

/// `value`, if it is a table that hashes and compares its keys without the prelude's help.
#[inline]
fn native(value: GcValue<'_>) -> Option<Gc<'_, Table<'_>>> {
    let table = value.unpack::<Gc<Table>>();
    table.filter(|table| table.policy.kind != TableKind::Custom)
}

/// A key of a custom table, whose hash function has given `code` for it.
fn coded<'gc>(code: GcValue<'gc>, value: GcValue<'gc>) -> Key<'gc> {
    let hash = eqv_hash(code).into();
    Key { value, hash }
}

builtins! {
    /// Tells whether `obj` is a hash table.
    #[direct(1)]
    "hash-table?"(_, obj: GcValue) { obj.unpack::<Gc<Table>>().is_some() }

    /// Returns the procedure that compares the keys of `table`.
    "hash-table-equivalence-function"(_, table: Gc<Table>) { table.policy.equivalence }

    /// Returns the procedure that hashes the keys of `table`.
    "hash-table-hash-function"(_, table: Gc<Table>) { table.policy.hash_function }

    /// Returns a hash code below `bound` that is the same for `equal?` objects.
    "hash"(cx, obj: GcValue, bound: Option<Index>) { code_below(equal_hash(cx, obj)?, bound)? }

    /// Returns a hash code below `bound` that is the same for `string=?` strings.
    "string-hash"(cx, string: Gc<Text>, bound: Option<Index>) {
        code_below(equal_hash(cx, string.into())?, bound)?
    }

    /// Returns a hash code below `bound` that is the same for `string-ci=?` strings.
    "string-ci-hash"(cx, string: Gc<Text>, bound: Option<Index>) {
        let characters = string.characters();
        cx.scan(characters.len())?;
        let mut hasher = new_hasher();
        cx.interruptibly(|watch| {
            let folded = watch.over(characters.iter()).default_case_fold();
            folded.for_each(|character| hasher.write_u32(character.into()));
        })?;
        code_below(hasher.finish(), bound)?
    }

    /// Returns a hash code below `bound` that is the same for `eqv?` objects.
    "hash-by-identity"(_, obj: GcValue, bound: Option<Index>) { code_below(eqv_hash(obj), bound)? }

    /// Returns a hash code below `bound` that is the same for `=` numbers.
    #[shown_as("number-hash")]
    "%number-hash"(cx, z: Cow<Number>, bound: Option<Index>) {
        cx.scan(z.heap_bytes() / size_of::<GcValue>())?;
        let mut hasher = new_hasher();
        z.hash_value(&mut hasher);
        code_below(hasher.finish(), bound)?
    }

    /// Returns a hash code below `bound` that is the same for `char-ci=?` characters.
    #[shown_as("char-ci-hash")]
    "%char-ci-hash"(_, char: char, bound: Option<Index>) {
        code_below(hash_of(fold_case(char)), bound)?
    }

    /// Returns an empty table of the `kind` eqv, equal or custom.
    "%make-table"(cx, kind: Symbol, equivalence: GcValue, hash_function: GcValue, weak: GcValue) {
        let kind = match kind.name() {
            "eqv" => TableKind::Eqv,
            "equal" => TableKind::Equal,
            "custom" => TableKind::Custom,
            _ => return Err(Throw::wrong_type(1, "eqv, equal or custom", kind.into())),
        };
        let is_weak = weak != GcValue::FALSE;
        Table::new(cx, KeyPolicy { kind, is_weak, equivalence, hash_function })
    }

    /// Tells whether `table` holds its keys weakly.
    "%table-weak?"(_, table: Gc<Table>) { table.policy.is_weak }

    /// Returns the value for `key`, or else `default`. Returns `refusal` if `table` is not native.
    #[direct(4)]
    "%table-ref"(cx, table: GcValue, key: GcValue, default: GcValue, refusal: Option<GcValue>) {
        match native(table) {
            Some(table) => Some(table.get(cx, table.key(cx, key)?)?.unwrap_or(default)),
            None => refusal,
        }
    }

    /// Makes `value` the value for `key`, or returns `#f` if `table` is not native.
    #[direct(3)]
    "%table-set!"(cx, table: GcValue, key: GcValue, value: GcValue) {
        native(table).map(|table| Table::insert(cx, table, table.key(cx, key)?, value)).transpose()?
    }

    /// Removes any entry for `key`, or returns `#f` if `table` is not native.
    #[direct(2)]
    "%table-delete!"(cx, table: GcValue, key: GcValue) {
        native(table).map(|table| table.remove(cx, table.key(cx, key)?)).transpose()?
    }

    /// Lists the keys of a custom `table` that may have been stored with the hash code `code`.
    "%table-coded-keys"(cx, table: Gc<Table>, code: GcValue) {
        let mut keys = GcValue::NULL;
        table.each_key_with(cx, eqv_hash(code).into(), |key| keys = cx.cons(key, keys));
        keys
    }

    /// Is like `%table-ref`, for the very `key` that a custom `table` has stored with `code`.
    "%table-coded-ref"(cx, table: Gc<Table>, code: GcValue, key: GcValue, default: GcValue) {
        table.get(cx, coded(code, key))?.unwrap_or(default)
    }

    /// Is like `%table-set!`, for a custom `table`.
    "%table-coded-set!"(cx, table: Gc<Table>, code: GcValue, key: GcValue, value: GcValue) {
        Table::insert(cx, table, coded(code, key), value)?
    }

    /// Is like `%table-delete!`, for a custom `table`.
    "%table-coded-delete!"(cx, table: Gc<Table>, code: GcValue, key: GcValue) {
        table.remove(cx, coded(code, key))?
    }

    /// Returns the number of entries in `table`.
    #[direct(1)]
    "%table-count"(_, table: Gc<Table>) { table.len() }

    /// Returns the entries that `table` has now, for `%table-count` and `%table-entry` to read.
    "%table-snapshot"(cx, table: Gc<Table>) { table.snapshot(cx) }

    /// Returns entry `k` of `table` as a new pair, or `#f` if its key has been reclaimed.
    "%table-entry"(cx, table: Gc<Table>, k: Index) {
        table.entry(cx, k.get).map(|(key, value)| cx.cons(key, value))
    }

    /// Removes the last entry of `table`, and returns what `%table-entry` would for it.
    "%table-pop!"(cx, table: Gc<Table>) { table.pop(cx).map(|(key, value)| cx.cons(key, value)) }

    /// Returns a new table that is like `table`.
    "%table-copy"(cx, table: Gc<Table>) { table.copy(cx)? }
}
