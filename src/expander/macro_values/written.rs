//! Finds the names in a form as it is written, without expanding it.
//!
//! A macro gets its operands as data, and may make code of any part of them. So these searches treat
//! every symbol as a possible variable, even a quoted one.

use gc_arena::Gc;
use hashbrown::HashSet;

use crate::heap::syntax::{Binding, Capture, Scope, Transformer, VariableKey};
use crate::heap::{Context, GcValue, Outcome, Symbol, View};

/// A form with fewer lists and pairs than this is searched with no check for sharing and cycles.
pub(in crate::expander) const SMALL_FORM: usize = 256;

/// Where a symbol stands in the list that holds it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Position {
    Operator,
    /// The list is `(quote symbol)`.
    Quoted,
    Operand,
}

/// Visits each symbol in `form`, except inside the lists that `is_skipped` holds of.
pub(crate) fn each_symbol<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    is_skipped: impl Fn(GcValue<'gc>) -> bool,
    mut visit: impl FnMut(Symbol<'gc>, Position),
) -> Outcome<'gc, ()> {
    let (mut count, mut seen) = (0, HashSet::new());
    // A symbol is paired with its own position, and a pair with the position of its car.
    let mut pending = vec![(form, Position::Operator)];
    let element = |value: GcValue<'gc>, position| match value.as_pair() {
        Some(_) => (!is_skipped(value)).then_some((value, Position::Operator)),
        None => Some((value, position)),
    };
    while let Some((value, position)) = pending.pop() {
        if let Some(symbol) = value.as_symbol() {
            visit(symbol, position);
        } else if value.as_pair().is_some() || value.as_vector().is_some() {
            count += 1;
            if count > SMALL_FORM {
                cx.work(1)?;
                if !seen.insert(value) {
                    continue;
                }
            }
        }
        match value.view() {
            View::Pair(pair) => {
                let head = pair
                    .car()
                    .as_symbol()
                    .filter(|_| position == Position::Operator);
                pending.push(match head.map(Symbol::name) {
                    Some("quote") => (pair.cdr(), Position::Quoted),
                    _ => (pair.cdr(), Position::Operand),
                });
                pending.extend(element(pair.car(), position));
            }
            View::Vector(vector) => {
                cx.scan(vector.len())?;
                pending.extend(
                    vector
                        .iter()
                        .filter_map(|item| element(item, Position::Operand)),
                );
            }
            _ => {}
        }
    }
    Ok(())
}

/// Lists the local variables that `names` may stand for in `scope`, and those that the templates of
/// the local macros among them do.
pub(crate) fn named_variables<'gc>(
    cx: Context<'gc>,
    names: impl IntoIterator<Item = Symbol<'gc>>,
    scope: Scope<'gc>,
) -> Vec<VariableKey> {
    let mut pending: Vec<_> = names.into_iter().map(|name| (name, scope)).collect();
    let (mut keys, mut seen_macros) = (Vec::new(), HashSet::new());
    while let Some((name, scope)) = pending.pop() {
        let binding = match (scope.find(cx, name), name.as_alias()) {
            (None, Some(alias)) => {
                pending.push((alias.base, alias.scope));
                if alias.scope.has_mark(Capture::Allowed) {
                    pending.push((name.plain(), scope));
                }
                continue;
            }
            (found, _) => found.or_else(|| scope.find_last_resort(name)),
        };
        keys.extend(binding.and_then(Binding::variable));
        match binding {
            Some(Binding::Provisional(variable)) => pending.push((variable.name, variable.outer)),
            Some(Binding::Macro(local)) if seen_macros.insert(Gc::as_ptr(local)) => {
                if let Transformer::Rules(rules, home) = local.transformer {
                    // The names of an unhygienic template mean what they do where it is used.
                    let home = if rules.hygienic { home } else { scope };
                    let inserted = rules.rules.iter().flat_map(|rule| &rule.inserted);
                    pending.extend(inserted.map(|&name| (name, home)));
                }
            }
            _ => {}
        }
    }
    keys.sort_unstable();
    keys.dedup();
    keys
}
