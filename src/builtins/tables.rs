//! The part of hash tables (SRFI 69) that is written in Rust. The procedures that may have to call
//! a program's own hash or equality procedure are in the prelude.

use std::hash::Hasher;

use caseless::Caseless;
use gc_arena::Gc;

use super::declare::{Index, builtins};
use crate::heap::hashing::{equal_hash, eqv_hash, new_hasher};
use crate::heap::{GcValue, Outcome, PAIR_BYTES, Symbol, Table, TableKind, Text, Throw};

/// Keeps a hash code well inside the fixnums, so that programs can combine codes cheaply.
const CODE_BITS: u32 = 32;

fn code_below(hash: u64, bound: Option<Index<'_>>) -> Outcome<'_, usize> {
    let code = (hash >> (u64::BITS - CODE_BITS)) as usize;
    bound.map_or(Ok(code), |bound| {
        code.checked_rem(bound.get)
            .ok_or_else(|| Throw::out_of_range(2, bound.value, None))
    })
}

builtins! {
    /// Tells whether `obj` is a hash table.
    "hash-table?"(_, obj: GcValue) { obj.unpack::<Gc<Table>>().is_some() }

    /// Returns the procedure that compares the keys of `table`.
    "hash-table-equivalence-function"(_, table: Gc<Table>) { table.equivalence }

    /// Returns the procedure that hashes the keys of `table`.
    "hash-table-hash-function"(_, table: Gc<Table>) { table.hash_function }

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
        for folded in characters.iter().default_case_fold() {
            hasher.write_u32(folded.into());
        }
        code_below(hasher.finish(), bound)?
    }

    /// Returns a hash code below `bound` that is the same for `eqv?` objects.
    "hash-by-identity"(_, obj: GcValue, bound: Option<Index>) { code_below(eqv_hash(obj), bound)? }

    /// Returns an empty table of the `kind` eqv, equal or custom.
    "%make-table"(cx, kind: Symbol, equivalence: GcValue, hash: GcValue) {
        let kind = match kind.name() {
            "eqv" => TableKind::Eqv,
            "equal" => TableKind::Equal,
            "custom" => TableKind::Custom,
            _ => return Err(Throw::wrong_type(1, "eqv, equal or custom", kind.into())),
        };
        Table::new(cx, kind, equivalence, hash)
    }

    /// Tells whether `table` holds buckets for a program's own equivalence.
    "%table-custom?"(_, table: Gc<Table>) { table.kind == TableKind::Custom }

    /// Returns the value for `key`, or `default` if there is none.
    "%table-ref"(cx, table: Gc<Table>, key: GcValue, default: GcValue) {
        table.get(cx, key)?.unwrap_or(default)
    }

    /// Makes `value` the value for `key`.
    "%table-set!"(cx, table: Gc<Table>, key: GcValue, value: GcValue) {
        Table::insert(cx, table, key, value)?
    }

    /// Removes the entry for `key`, if there is one.
    "%table-delete!"(cx, table: Gc<Table>, key: GcValue) { Table::remove(cx, table, key)? }

    /// Returns the number of keys in `table`.
    "%table-count"(_, table: Gc<Table>) { table.len() }

    /// Lists the entries of `table` as new pairs.
    "%table->alist"(cx, table: Gc<Table>) {
        cx.reserve_each(table.len(), 2 * PAIR_BYTES)?;
        cx.list(table.iter().map(|(key, value)| cx.cons(key, value)))
    }

    /// Returns a new table that is like `table`.
    "%table-copy"(cx, table: Gc<Table>) { table.copy(cx)? }

    /// Returns the number of entries in the buckets of a custom `table`.
    "%table-custom-size"(_, table: Gc<Table>) { table.custom_size.get() }

    /// Records the number of entries in the buckets of a custom `table`.
    "%table-custom-size-set!"(_, table: Gc<Table>, size: Index) { table.custom_size.set(size.get) }
}
