//! Symbols (R7RS 6.5).

use gc_arena::Gc;

use super::declare::{Rest, builtins};
use crate::heap::{Context, GcValue, Outcome, Symbol, Text, Throw};

/// Encodes `text`, and reserves the copy that a symbol of that name will own.
fn encode_name<'gc>(cx: Context<'gc>, text: &Text) -> Outcome<'gc, String> {
    let name = cx.encode_all(text)?;
    cx.reserve(name.len())?;
    Ok(name)
}

fn generate<'gc>(cx: Context<'gc>, prefix: Option<GcValue<'gc>>) -> Outcome<'gc, Symbol<'gc>> {
    let number = cx.state.generated_symbols.get() + 1;
    let name = match prefix {
        None => format!("g{number}"),
        Some(prefix) if let Some(symbol) = prefix.as_symbol() => {
            cx.reserve(symbol.name().len())?;
            format!("{}{number}", symbol.name())
        }
        Some(prefix) if let Some(text) = prefix.as_text() => {
            format!("{}{number}", encode_name(cx, &text)?)
        }
        Some(prefix) => return Err(Throw::wrong_type(1, "a string or a symbol", prefix)),
    };
    cx.state.generated_symbols.set(number);
    Ok(Symbol::uninterned(cx, &name))
}

builtins! {
    /// Tells whether `obj` is a symbol.
    #[inline(Predicate::Symbol)]
    "symbol?"(_, obj: GcValue) { obj.as_symbol().is_some() }

    /// Tells whether the symbols are all the same.
    "symbol=?"(_, symbol1: Symbol, symbol2: Rest) { symbol2.chain(symbol1, |a, b| Ok(a == b))? }

    /// Returns the name of `symbol`, as a new string.
    #[direct(1)]
    "symbol->string"(cx, symbol: Symbol) { cx.decode(symbol.name().as_bytes())? }

    /// Returns the symbol whose name is `string`.
    "string->symbol"(cx, string: Gc<Text>) {
        /// A name this short costs no steps, and needs no copy to be looked up.
        const SHORT: usize = 32;
        let characters = string.characters();
        match characters.ascii_within(0..characters.len().min(SHORT)) {
            Some(name) if characters.len() <= SHORT => cx.intern(name),
            _ => cx.intern_taking(encode_name(cx, &string)?),
        }
    }

    /// Returns a symbol that is different from every other, with a name that starts with `prefix`.
    "gensym"(cx, prefix: Option<GcValue>) { generate(cx, prefix)? }
}
