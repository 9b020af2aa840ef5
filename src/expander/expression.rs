//! Expands expressions. An operator that is known to be a macro is expanded here, and `call` and
//! `variables` have the other kinds of expression.

use gc_arena::Gc;

use super::forms::{Behavior, SPECIAL_FORMS};
use super::reach::matters_as_value;
use super::resolve::Meaning;
use super::syntax::Use;
use super::{Expander, Step, rules, speculation};
use crate::heap::syntax::{Expression, Hole, Macro, Role, Sighting, Syntax, Task, Transformer};
use crate::heap::{GcValue, Mutability, Outcome, View};

/// What kind of form this is, judging by its first element.
pub(super) enum Head<'gc> {
    /// The form was a use of a `syntax-rules` macro or a derived form, and this is its expansion.
    Expanded(Syntax<'gc>),
    Special(Use<'gc>),
    /// The form is a use of this procedural macro, whose transformer has not been applied yet.
    Procedural(Gc<'gc, Macro<'gc>>, GcValue<'gc>),
    /// The form is a call, or is not a list.
    Plain,
}

impl<'gc> Expander<'_, 'gc> {
    /// Classifies `syntax` by its operator, and expands it once if that needs no Scheme code to
    /// run.
    pub(super) fn head(&mut self, syntax: Syntax<'gc>) -> Outcome<'gc, Head<'gc>> {
        let Some(operator) = syntax.operator() else {
            return Ok(Head::Plain);
        };
        let meaning = self.meaning_of(operator);
        let Some(found) = self.macro_meant(operator, meaning) else {
            return Ok(Head::Plain);
        };
        // The form may be meant as a call of a procedure that the program has yet to define.
        if let Some(Meaning::Global(global)) = meaning
            && global.gives_way()
            && !syntax.defers_errors
            && (self.cx.state.keeping.may_take(&global) || self.cx.is_rehearsing())
        {
            return Ok(Head::Expanded(Syntax {
                defers_errors: true,
                ..syntax
            }));
        }
        let expansion = match found.transformer {
            Transformer::Procedure(transformer) => return Ok(Head::Procedural(found, transformer)),
            Transformer::Rules(rules, scope) => {
                let (expansion, bytes) = rules::expand(self.cx, &rules, scope, syntax)
                    .map_err(|throw| throw.by(found.display_name()))?;
                self.work.note_expansion(syntax.form, expansion);
                speculation::spend(self.work, bytes);
                expansion
            }
            Transformer::Special(index) => {
                let usage = Use::new(&SPECIAL_FORMS[index.0], syntax)?;
                match usage.special.behavior {
                    Behavior::Rewrite(rewrite) => rewrite(self, &usage)?,
                    _ => return Ok(Head::Special(usage)),
                }
            }
        };
        Ok(Head::Expanded(Syntax {
            renamed: true,
            ..syntax.inner(expansion)
        }))
    }

    pub(super) fn expression(
        &mut self,
        syntax: Syntax<'gc>,
        hole: Hole<'gc>,
    ) -> Outcome<'gc, Option<Step<'gc>>> {
        self.work.tree[hole.node].place = syntax.place;
        let expression = match self.head(syntax)? {
            Head::Expanded(expansion) => {
                self.work.tasks.push(Task::Expression(expansion, hole));
                return Ok(None);
            }
            Head::Procedural(operator, transformer) => {
                return self.procedural_expression(operator, transformer, syntax, hole);
            }
            Head::Special(usage) => self.special(&usage, hole)?,
            Head::Plain => match syntax.form.view() {
                View::Symbol(name) => self.reference(name, syntax, hole.role)?,
                View::Pair(pair) => self.call(syntax, syntax.element(pair), hole)?,
                View::Vector(vector) if *vector.head() == Mutability::Constant => {
                    let literal = self.constant(syntax.datum(self.cx));
                    self.system_call("vector-copy", &[literal])
                }
                _ => self.value(syntax.form, hole.role),
            },
        };
        self.fill(hole.node, expression);
        Ok(None)
    }

    /// Makes a constant, which may be a macro that another macro has put into its expansion.
    pub(super) fn value(&mut self, value: GcValue<'gc>, role: Role) -> Expression<'gc> {
        if matters_as_value(value) {
            self.sight(Sighting::Constant(value, role));
        }
        Expression::Constant(value)
    }

    pub(super) fn sight(&mut self, sighting: Sighting<'gc>) {
        if !self.is_builtin() {
            self.work.tree.sightings.push(sighting);
        }
    }

    pub(super) fn is_lambda(&self, syntax: Syntax<'gc>) -> bool {
        self.is_use_of(syntax, "lambda") || self.is_use_of(syntax, "case-lambda")
    }
}
