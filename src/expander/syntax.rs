//! Helpers that take a form apart, keep the scope and place of each part, and report bad syntax.

use hashbrown::HashMap;

use super::forms::SpecialForm;
use crate::heap::syntax::{Scope, Syntax};
use crate::heap::{Context, GcValue, Outcome, Pair, Place, Symbol, Throw, Vector, View};

impl<'gc> Syntax<'gc> {
    pub(super) fn new(form: GcValue<'gc>, scope: Scope<'gc>, place: Option<Place<'gc>>) -> Self {
        Self {
            form,
            scope,
            place: form.place().or(place),
            recursive_use: None,
            depth: 0,
            procedural_depth: 0,
            defers_errors: false,
            renamed: false,

            is_provisional: false,
        }
    }

    /// Wraps `form`, which is a part of this form or its expansion, one level deeper.
    pub(super) fn inner(self, form: GcValue<'gc>) -> Self {
        Self {
            form,
            place: self.nearer_place(form.place()),
            depth: self.depth + 1,
            ..self
        }
    }

    /// Chooses the place to report for a part that was written at `written`. Code that a
    /// transformer quotes was written before the macro's use or in another source, and there the
    /// place of the use is more helpful.
    fn nearer_place(self, written: Option<Place<'gc>>) -> Option<Place<'gc>> {
        let is_inside = |inner: &Place<'gc>| {
            self.procedural_depth == 0
                || self.place.is_none_or(|outer| {
                    gc_arena::Gc::ptr_eq(outer.source, inner.source) && outer.offset <= inner.offset
                })
        };
        written.filter(is_inside).or(self.place)
    }

    pub(super) fn within(self, scope: Scope<'gc>) -> Self {
        Self { scope, ..self }
    }

    /// The car of `pair`, which is one of this form's pairs.
    pub(super) fn element(self, pair: Pair<'gc>) -> Self {
        Self {
            place: self.nearer_place(pair.car_place()),
            ..self
        }
        .inner(pair.car())
    }

    /// The first element, if this is a pair.
    pub(super) fn operator(self) -> Option<Self> {
        self.form.as_pair().map(|pair| self.element(pair))
    }

    /// The elements, if this is a proper list.
    pub(super) fn elements(self) -> Option<Vec<Self>> {
        let mut pairs = self.form.pairs();
        let mut elements = Vec::with_capacity(pairs.by_ref().count());
        pairs.rest().is_null().then(|| {
            elements.extend(self.form.pairs().map(|pair| self.element(pair)));
            elements
        })
    }

    /// The rest of the list after `count` elements. The list must have at least that many.
    pub(super) fn after(self, count: usize) -> GcValue<'gc> {
        self.form
            .pairs()
            .nth(count - 1)
            .map_or(GcValue::NULL, Pair::cdr)
    }

    /// The form as quoted data, with each alias turned back into its plain symbol.
    pub(super) fn datum(self, cx: Context<'gc>) -> GcValue<'gc> {
        if self.renamed {
            replace_aliases(cx, self.form, Symbol::plain)
        } else {
            self.form
        }
    }

    pub(super) fn error(self, message: &'static str) -> Throw<'gc> {
        Throw::syntax(message, &[self.form]).at(self.place)
    }
}

/// A use of a special form.
pub(super) struct Use<'gc> {
    pub special: &'static SpecialForm,
    pub syntax: Syntax<'gc>,
    pub operands: Vec<Syntax<'gc>>,
}

impl<'gc> Use<'gc> {
    pub fn new(special: &'static SpecialForm, syntax: Syntax<'gc>) -> Outcome<'gc, Self> {
        let mut usage = Self {
            special,
            syntax,
            operands: Vec::new(),
        };
        usage.operands = syntax.elements().ok_or_else(|| usage.malformed())?;
        usage.operands.remove(0);
        Ok(usage)
    }

    pub fn malformed(&self) -> Throw<'gc> {
        self.expected(self.special.usage, self.syntax)
    }

    /// The error that says that `what` was expected in place of `part`.
    pub fn expected(&self, what: &str, part: Syntax<'gc>) -> Throw<'gc> {
        let message = format!("bad syntax: expected {what}, but got");
        Throw::syntax(message, &[part.form])
            .by(self.special.shown_name())
            .at(part.place)
    }

    pub fn identifier(&self, part: Syntax<'gc>) -> Outcome<'gc, Symbol<'gc>> {
        part.form
            .as_symbol()
            .ok_or_else(|| self.expected("a name", part))
    }

    pub fn list(&self, what: &str, part: Syntax<'gc>) -> Outcome<'gc, Vec<Syntax<'gc>>> {
        part.elements().ok_or_else(|| self.expected(what, part))
    }
}

/// Copies `form` with `replace` applied to each alias. Parts without aliases are shared, not
/// copied.
pub(super) fn replace_aliases<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    replace: impl FnMut(Symbol<'gc>) -> Symbol<'gc>,
) -> GcValue<'gc> {
    replace_symbols(cx, form, false, replace)
}

/// Like `replace_aliases`, but if `includes_plain`, the other symbols are replaced too.
pub(crate) fn replace_symbols<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    includes_plain: bool,
    mut replace: impl FnMut(Symbol<'gc>) -> Symbol<'gc>,
) -> GcValue<'gc> {
    let parts = |value: GcValue<'gc>| match value.view() {
        // A pair with a place came from the reader, so it contains no aliases.
        View::Pair(pair) if includes_plain || pair.place().is_none() => {
            Some(vec![pair.car(), pair.cdr()])
        }
        View::Vector(vector) => Some(vector.iter().collect()),
        _ => None,
    };
    // A value maps to itself while its parts are being visited, so that the walk of a cycle ends.
    let mut results = HashMap::<GcValue, GcValue>::new();
    let mut pending = vec![(form, false)];
    while let Some((value, parts_are_done)) = pending.pop() {
        if let Some(alias) = value
            .as_symbol()
            .filter(|symbol| includes_plain || symbol.as_alias().is_some())
        {
            results
                .entry(value)
                .or_insert_with(|| replace(alias).into());
        }
        let Some(old) = parts(value) else { continue };
        if parts_are_done {
            let new: Vec<_> = old
                .iter()
                .map(|part| *results.get(part).unwrap_or(part))
                .collect();
            if new != old {
                let copy = match value.as_vector() {
                    Some(vector) => Vector::from_slice(cx, *vector.head(), &new).into(),
                    None => cx.cons(new[0], new[1]),
                };
                results.insert(value, copy);
            }
        } else if results.try_insert(value, value).is_ok() {
            pending.push((value, true));
            pending.extend(old.into_iter().map(|part| (part, false)));
        }
    }
    results.get(&form).copied().unwrap_or(form)
}
