//! The compositions of `car` and `cdr`.

use super::declare::builtins;
use crate::heap::{Outcome, Throw, Value};

/// Takes the field that each letter of `path` names, from the last letter to the first.
#[inline(always)]
fn follow<'gc>(start: Value<'gc>, path: &str) -> Outcome<'gc> {
    path.bytes().try_rfold(start, |value, letter| {
        let pair = value.as_pair().ok_or_else(|| too_shallow(start, path))?;
        Ok(if letter == b'a' {
            pair.car()
        } else {
            pair.cdr()
        })
    })
}

#[cold]
fn too_shallow<'gc>(start: Value<'gc>, path: &str) -> Throw<'gc> {
    let expected = format!("a pair whose c{}r is a pair", &path[1..]);
    Throw::wrong_type(1, expected, start)
}

builtins! {
    /// Returns the car of the car of `pair`.
    "caar"(_, pair: Value) { follow(pair, "aa")? }

    /// Returns the car of the cdr of `pair`.
    "cadr"(_, pair: Value) { follow(pair, "ad")? }

    /// Returns the cdr of the car of `pair`.
    "cdar"(_, pair: Value) { follow(pair, "da")? }

    /// Returns the cdr of the cdr of `pair`.
    "cddr"(_, pair: Value) { follow(pair, "dd")? }

    /// Returns the car of the caar of `pair`.
    "caaar"(_, pair: Value) { follow(pair, "aaa")? }

    /// Returns the car of the cadr of `pair`.
    "caadr"(_, pair: Value) { follow(pair, "aad")? }

    /// Returns the car of the cdar of `pair`.
    "cadar"(_, pair: Value) { follow(pair, "ada")? }

    /// Returns the car of the cddr of `pair`.
    "caddr"(_, pair: Value) { follow(pair, "add")? }

    /// Returns the cdr of the caar of `pair`.
    "cdaar"(_, pair: Value) { follow(pair, "daa")? }

    /// Returns the cdr of the cadr of `pair`.
    "cdadr"(_, pair: Value) { follow(pair, "dad")? }

    /// Returns the cdr of the cdar of `pair`.
    "cddar"(_, pair: Value) { follow(pair, "dda")? }

    /// Returns the cdr of the cddr of `pair`.
    "cdddr"(_, pair: Value) { follow(pair, "ddd")? }

    /// Returns the car of the caaar of `pair`.
    "caaaar"(_, pair: Value) { follow(pair, "aaaa")? }

    /// Returns the car of the caadr of `pair`.
    "caaadr"(_, pair: Value) { follow(pair, "aaad")? }

    /// Returns the car of the cadar of `pair`.
    "caadar"(_, pair: Value) { follow(pair, "aada")? }

    /// Returns the car of the caddr of `pair`.
    "caaddr"(_, pair: Value) { follow(pair, "aadd")? }

    /// Returns the car of the cdaar of `pair`.
    "cadaar"(_, pair: Value) { follow(pair, "adaa")? }

    /// Returns the car of the cdadr of `pair`.
    "cadadr"(_, pair: Value) { follow(pair, "adad")? }

    /// Returns the car of the cddar of `pair`.
    "caddar"(_, pair: Value) { follow(pair, "adda")? }

    /// Returns the car of the cdddr of `pair`.
    "cadddr"(_, pair: Value) { follow(pair, "addd")? }

    /// Returns the cdr of the caaar of `pair`.
    "cdaaar"(_, pair: Value) { follow(pair, "daaa")? }

    /// Returns the cdr of the caadr of `pair`.
    "cdaadr"(_, pair: Value) { follow(pair, "daad")? }

    /// Returns the cdr of the cadar of `pair`.
    "cdadar"(_, pair: Value) { follow(pair, "dada")? }

    /// Returns the cdr of the caddr of `pair`.
    "cdaddr"(_, pair: Value) { follow(pair, "dadd")? }

    /// Returns the cdr of the cdaar of `pair`.
    "cddaar"(_, pair: Value) { follow(pair, "ddaa")? }

    /// Returns the cdr of the cdadr of `pair`.
    "cddadr"(_, pair: Value) { follow(pair, "ddad")? }

    /// Returns the cdr of the cddar of `pair`.
    "cdddar"(_, pair: Value) { follow(pair, "ddda")? }

    /// Returns the cdr of the cdddr of `pair`.
    "cddddr"(_, pair: Value) { follow(pair, "dddd")? }
}
