//! Expands expressions. An operator that is known to be a macro is expanded here, and `call` and
//! `variables` have the other kinds of expression.

use gc_arena::Gc;

use super::forms::{Behavior, SPECIAL_FORMS};

use super::macro_values::speculation;
use super::macro_values::written::each_symbol;
use super::syntax::Use;
use super::{Expander, Step, rules};
use crate::heap::syntax::{
    Expression, Fact, Hole, Macro, Purpose, Role, Syntax, Task, Transformer,
};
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
    /// run. If the form `is_reached`, it is about to run once, so its operator means what it does now.
    pub(super) fn head(
        &mut self,
        syntax: Syntax<'gc>,
        is_reached: bool,
    ) -> Outcome<'gc, Head<'gc>> {
        self.note_form(syntax);
        let operator = syntax.operator();
        let Some(found) = operator.and_then(|operator| self.known_macro(operator, is_reached))
        else {
            return Ok(Head::Plain);
        };
        self.note_name(operator.unwrap_or(syntax), Role::Use);
        let expansion = match found.transformer {
            Transformer::Procedure(transformer) => return Ok(Head::Procedural(found, transformer)),
            Transformer::Rules(rules, scope) => {
                let (expansion, bytes) = rules::expand(self.cx, &rules, scope, syntax)
                    .map_err(|throw| throw.by(found.display_name()))?;
                self.work.note_expansion(syntax.form, expansion);
                speculation::spend(self.work, bytes);
                expansion
            }
            Transformer::StandIn(_) | Transformer::Form(_) => return Ok(Head::Plain),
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
        let expression = match self.head(syntax, self.is_reached(syntax))? {
            Head::Expanded(expansion) => {
                self.work.tasks.push(Task::Expression(expansion, hole));
                return Ok(None);
            }
            Head::Procedural(operator, transformer) => {
                return self.procedural_expression(operator, transformer, syntax, hole);
            }
            Head::Special(usage) => self.special(&usage, hole)?,
            Head::Plain => match syntax.form.view() {
                View::Symbol(name) => self.reference(name, syntax)?,
                View::Pair(pair) => self.call(syntax, syntax.element(pair), hole)?,
                View::Vector(vector) if *vector.head() == Mutability::Constant => {
                    let literal = self.constant(syntax.datum(self.cx));
                    self.system_call("vector-copy", &[literal])
                }
                _ => self.value(syntax.form),
            },
        };
        self.fill(hole.node, expression);
        Ok(None)
    }

    /// Makes the constant for the quoted `datum`. A macro may have quoted one of its operands, which
    /// the scan of the source took for code.
    pub(super) fn quoted(&self, datum: Syntax<'gc>) -> Outcome<'gc, Expression<'gc>> {
        let cx = self.cx;
        if (datum.renamed || datum.procedural_depth > 0)
            && (cx.knows(Fact::ProceduralMacro) || cx.has_macro_values())
            && !self.is_builtin()
        {
            let mut names = Vec::new();
            each_symbol(cx, datum.form, |_| false, |name, _| names.push(name))?;
            cx.note_quoted(names);
        }
        Ok(self.value(datum.datum(cx)))
    }

    /// Makes a constant, which may be a macro that another macro has put into its expansion.
    fn value(&self, value: GcValue<'gc>) -> Expression<'gc> {
        if value.as_macro().is_some() && !self.is_builtin() {
            self.cx.learn(Fact::MacroValue);
        }
        Expression::Constant(value)
    }

    /// Whether `syntax` is the use of a procedural macro that the VM is waiting at.
    pub(super) fn is_reached(&self, syntax: Syntax<'gc>) -> bool {
        matches!(&self.work.purpose, Purpose::Use(usage)
            if syntax.depth == 0 && matches!(usage.operator.transformer, Transformer::Procedure(_)))
    }

    pub(super) fn is_lambda(&self, syntax: Syntax<'gc>) -> bool {
        self.is_use_of(syntax, "lambda") || self.is_use_of(syntax, "case-lambda")
    }
}
