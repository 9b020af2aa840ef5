//! The compositions of `car` and `cdr`.

use super::declare::builtins;
use crate::heap::{GcValue, Outcome, Throw};

/// Takes the car for each `a` of `path` and the cdr for each `d`, from the last letter to the first.
#[inline(always)]
fn follow<'gc>(start: GcValue<'gc>, path: &str) -> Outcome<'gc> {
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
fn too_shallow<'gc>(start: GcValue<'gc>, path: &str) -> Throw<'gc> {
    let expected = format!("a pair whose c{}r is a pair", &path[1..]);
    Throw::wrong_type(1, expected, start)
}

builtins! {
    /// Returns the car of the car of `pair`.
    #[inline(Primitive::Caar)]
    "caar"(_, pair: GcValue) { follow(pair, "aa")? }

    /// Returns the car of the cdr of `pair`.
    #[inline(Primitive::Cadr)]
    "cadr"(_, pair: GcValue) { follow(pair, "ad")? }

    /// Returns the cdr of the car of `pair`.
    #[inline(Shortcut::Path("da"))]
    "cdar"(_, pair: GcValue) { follow(pair, "da")? }

    /// Returns the cdr of the cdr of `pair`.
    #[inline(Primitive::Cddr)]
    "cddr"(_, pair: GcValue) { follow(pair, "dd")? }

    /// Returns the car of the caar of `pair`.
    #[inline(Shortcut::Path("aaa"))]
    "caaar"(_, pair: GcValue) { follow(pair, "aaa")? }

    /// Returns the car of the cadr of `pair`.
    #[inline(Shortcut::Path("aad"))]
    "caadr"(_, pair: GcValue) { follow(pair, "aad")? }

    /// Returns the car of the cdar of `pair`.
    #[inline(Shortcut::Path("ada"))]
    "cadar"(_, pair: GcValue) { follow(pair, "ada")? }

    /// Returns the car of the cddr of `pair`.
    #[inline(Shortcut::Path("add"))]
    "caddr"(_, pair: GcValue) { follow(pair, "add")? }

    /// Returns the cdr of the caar of `pair`.
    #[inline(Shortcut::Path("daa"))]
    "cdaar"(_, pair: GcValue) { follow(pair, "daa")? }

    /// Returns the cdr of the cadr of `pair`.
    #[inline(Shortcut::Path("dad"))]
    "cdadr"(_, pair: GcValue) { follow(pair, "dad")? }

    /// Returns the cdr of the cdar of `pair`.
    #[inline(Shortcut::Path("dda"))]
    "cddar"(_, pair: GcValue) { follow(pair, "dda")? }

    /// Returns the cdr of the cddr of `pair`.
    #[inline(Shortcut::Path("ddd"))]
    "cdddr"(_, pair: GcValue) { follow(pair, "ddd")? }

    /// Returns the car of the caaar of `pair`.
    #[inline(Shortcut::Path("aaaa"))]
    "caaaar"(_, pair: GcValue) { follow(pair, "aaaa")? }

    /// Returns the car of the caadr of `pair`.
    #[inline(Shortcut::Path("aaad"))]
    "caaadr"(_, pair: GcValue) { follow(pair, "aaad")? }

    /// Returns the car of the cadar of `pair`.
    #[inline(Shortcut::Path("aada"))]
    "caadar"(_, pair: GcValue) { follow(pair, "aada")? }

    /// Returns the car of the caddr of `pair`.
    #[inline(Shortcut::Path("aadd"))]
    "caaddr"(_, pair: GcValue) { follow(pair, "aadd")? }

    /// Returns the car of the cdaar of `pair`.
    #[inline(Shortcut::Path("adaa"))]
    "cadaar"(_, pair: GcValue) { follow(pair, "adaa")? }

    /// Returns the car of the cdadr of `pair`.
    #[inline(Shortcut::Path("adad"))]
    "cadadr"(_, pair: GcValue) { follow(pair, "adad")? }

    /// Returns the car of the cddar of `pair`.
    #[inline(Shortcut::Path("adda"))]
    "caddar"(_, pair: GcValue) { follow(pair, "adda")? }

    /// Returns the car of the cdddr of `pair`.
    #[inline(Shortcut::Path("addd"))]
    "cadddr"(_, pair: GcValue) { follow(pair, "addd")? }

    /// Returns the cdr of the caaar of `pair`.
    #[inline(Shortcut::Path("daaa"))]
    "cdaaar"(_, pair: GcValue) { follow(pair, "daaa")? }

    /// Returns the cdr of the caadr of `pair`.
    #[inline(Shortcut::Path("daad"))]
    "cdaadr"(_, pair: GcValue) { follow(pair, "daad")? }

    /// Returns the cdr of the cadar of `pair`.
    #[inline(Shortcut::Path("dada"))]
    "cdadar"(_, pair: GcValue) { follow(pair, "dada")? }

    /// Returns the cdr of the caddr of `pair`.
    #[inline(Shortcut::Path("dadd"))]
    "cdaddr"(_, pair: GcValue) { follow(pair, "dadd")? }

    /// Returns the cdr of the cdaar of `pair`.
    #[inline(Shortcut::Path("ddaa"))]
    "cddaar"(_, pair: GcValue) { follow(pair, "ddaa")? }

    /// Returns the cdr of the cdadr of `pair`.
    #[inline(Shortcut::Path("ddad"))]
    "cddadr"(_, pair: GcValue) { follow(pair, "ddad")? }

    /// Returns the cdr of the cddar of `pair`.
    #[inline(Shortcut::Path("ddda"))]
    "cdddar"(_, pair: GcValue) { follow(pair, "ddda")? }

    /// Returns the cdr of the cdddr of `pair`.
    #[inline(Shortcut::Path("dddd"))]
    "cddddr"(_, pair: GcValue) { follow(pair, "dddd")? }
}
