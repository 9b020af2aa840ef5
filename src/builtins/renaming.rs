//! What the prelude needs to make hygienic macros of procedures, as `er-macro-transformer` does.

use hashbrown::HashMap;

use super::declare::builtins;
use crate::expander;
use crate::heap::syntax::Scope;
use crate::heap::{GcValue, List, PAIR_BYTES, Symbol, Throw};

builtins! {
    /// Tells whether `obj` stands for a scope.
    "%scope?"(_, obj: GcValue) { expander::as_scope(obj).is_some() }

    /// Returns a new identifier that means what `name` does in `scope`, unless it gets bound itself.
    "%alias"(cx, name: Symbol, scope: GcValue) {
        name.renamed(cx, expander::as_scope(scope).ok_or_else(|| Throw::wrong_type(2, "a scope", scope))?)
    }

    /// Returns the symbol that `name` was written as.
    "%plain-symbol"(_, name: Symbol) { name.plain() }

    /// Tells whether two identifiers have the same binding in `scope`, or if that is `#f`, at the top level.
    "%same-binding?"(cx, one: Symbol, other: Symbol, scope: GcValue) {
        let scope = expander::as_scope(scope).unwrap_or(Scope::Global(cx.state.top_level));
        expander::same_binding(cx, (one, scope), (other, scope))
    }

    /// Lists the identifiers in `form`.
    "%identifiers"(cx, form: GcValue) {
        let mut names = Vec::new();
        expander::each_symbol(cx, form, |_| false, |name, _| names.push(GcValue::from(name)))?;
        cx.reserve_each(names.len(), PAIR_BYTES)?;
        cx.list(names)
    }

    /// Copies `form`, with the symbol from `new` in place of each of the identifiers `old`.
    "%replace-identifiers"(cx, form: GcValue, old: List, new: List) {
        cx.reserve_each(old.len, PAIR_BYTES)?;
        let replacements: HashMap<_, _> = old.iter().zip(new.iter()).collect();
        expander::replace_symbols(cx, form, true, |name| {
            let replacement = replacements.get(&GcValue::from(name));
            replacement.and_then(|new| new.as_symbol()).unwrap_or(name)
        })
    }
}
