//! The basic forms: `quote`, `lambda`, `set!`, definitions, `syntax-rules` and the library forms.

use gc_arena::Gc;

use crate::expander::expression::Head;
use crate::expander::forms::Behavior;
use crate::expander::syntax::Use;

use crate::expander::{Expander, MAX_DEPTH, rules, too_deep};
use crate::heap::syntax::{Clause, Definer, Expression, Hole, Lambda, Macro, Role, Scope, Syntax};
use crate::heap::{GcValue, Outcome, Pair, Symbol, Throw};

pub(super) type Expanded<'gc> = Outcome<'gc, Expression<'gc>>;

pub(super) fn quote<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let [datum] = usage.operands[..] else {
        return Err(usage.malformed());
    };
    ex.quoted(datum)
}

pub(super) fn lambda<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    hole: Hole<'gc>,
) -> Expanded<'gc> {
    let [formals, _, ..] = usage.operands[..] else {
        return Err(usage.malformed());
    };
    let clauses = vec![ex.clause(formals, &usage.operands[1..])?];
    Ok(procedure(ex, hole, clauses))
}

pub(super) fn case_lambda<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    hole: Hole<'gc>,
) -> Expanded<'gc> {
    let clauses = ex.clauses(Syntax {
        form: usage.syntax.after(1),

        ..usage.syntax
    })?;
    Ok(procedure(ex, hole, clauses))
}

/// Makes a procedure of `clauses`, named after the variable that `hole` gives it to, if any.
fn procedure<'gc>(
    ex: &mut Expander<'_, 'gc>,
    hole: Hole<'gc>,
    clauses: Vec<Clause>,
) -> Expression<'gc> {
    Expression::Lambda(ex.work.tree.add_lambda(Lambda::new(hole.name, clauses)))
}

pub(super) fn set<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let [name, value] = usage.operands[..] else {
        return Err(usage.malformed());
    };
    ex.note_name(name, Role::Use);
    ex.assignment(usage.identifier(name)?, value)
}

pub(super) fn the_environment<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let [] = usage.operands[..] else {
        return Err(usage.malformed());
    };
    Ok(ex.capture_frame(usage.syntax.scope))
}

pub(super) fn syntax_rules<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    hole: Hole<'gc>,
) -> Expanded<'gc> {
    let made = rules::parse(ex.cx, usage, hole.name)?;
    Ok(ex.macro_value(made, usage.syntax))
}

pub(super) fn syntax_error<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let message = usage
        .operands
        .first()
        .and_then(|message| message.form.as_text());
    let message = message.ok_or_else(|| usage.malformed())?;
    let irritants: Vec<_> = usage.operands[1..]
        .iter()
        .map(|form| form.datum(ex.cx))
        .collect();
    Err(Throw::syntax(message.to_string(), &irritants))
}

pub(super) fn import<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    library_form(ex, usage, "%import")
}

pub(super) fn define_library<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    library_form(ex, usage, "%define-library")
}

/// Expands `import` or `define-library` into a call of the prelude procedure `key`. Loading a
/// library runs code, which the expander cannot do.
fn library_form<'gc>(ex: &mut Expander<'_, 'gc>, usage: &Use<'gc>, key: &str) -> Expanded<'gc> {
    let Scope::Global(environment) = usage.syntax.scope else {
        return Err(usage
            .syntax
            .error("is allowed only at the top level, but got"));
    };
    let operands = [
        ex.constant(usage.syntax.datum(ex.cx)),
        ex.constant(environment.into()),
    ];
    Ok(ex.system_call(key, &operands))
}

pub(super) fn global_definition<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
) -> Expanded<'gc> {
    let (name, value) = ex.parse_definition(usage)?;
    if value.scope.block().is_some() {
        let message = "a definition belongs in a body or at the top level, not in an expression:";
        return Err(usage.syntax.error(message).by(usage.special.name));
    }
    ex.note_definition(usage, value.scope);
    if ex.is_in_frame(name, value.scope) {
        return ex.assignment(name, value);
    }
    let global = ex.constant(ex.global_to_define(name, value.scope).into());
    let node = ex.later_init(value, name);
    if let Behavior::Define = usage.special.behavior {
        ex.work.defined.push((name.plain(), Definer::Define));
        return Ok(ex.system_call("%define!", &[global, node]));
    }
    ex.work.defined.push((name.plain(), Definer::DefineSyntax));
    let environment = ex.constant(value.scope.environment().into());
    Ok(ex.system_call("%define-syntax!", &[global, node, environment]))
}

/// The names of a parameter list, and whether the last takes the remaining arguments.
pub(super) fn parse_formals<'gc>(formals: Syntax<'gc>) -> Outcome<'gc, (Vec<Symbol<'gc>>, bool)> {
    let mut pairs = formals.form.pairs();
    let mut names: Vec<_> = pairs.by_ref().map(Pair::car).collect();
    let variadic = !pairs.rest().is_null();
    names.extend(variadic.then(|| pairs.rest()));
    let names = names
        .into_iter()
        .map(GcValue::as_symbol)
        .collect::<Option<_>>();
    Ok((
        names.ok_or_else(|| formals.error("bad syntax: parameters must be names, but got"))?,
        variadic,
    ))
}

impl<'gc> Expander<'_, 'gc> {
    fn clause(&mut self, formals: Syntax<'gc>, body: &[Syntax<'gc>]) -> Outcome<'gc, Clause> {
        if let Some((formals, body)) = super::optional::rewrite(self.cx, formals, body)? {
            return self.clause(formals, &[body]);
        }
        let (names, variadic) = parse_formals(formals)?;
        let outer = formals.within(self.procedure_scope(formals.scope));
        let (inner, parameters) = self.open_scope(outer, &names)?;
        self.note_binders(&[formals], inner.scope);
        let body = self.later_body_of(inner, &parameters, body);
        Ok(Clause {
            parameters,
            variadic,
            body,
        })
    }

    /// Expands the clauses of a procedure from a list of `(formals body ...)`.
    pub(in crate::expander) fn clauses(&mut self, list: Syntax<'gc>) -> Outcome<'gc, Vec<Clause>> {
        const SHAPE: &str = "bad syntax: a procedure needs its parameters and a body, but got";
        let clauses = list.elements().ok_or_else(|| list.error(SHAPE))?;
        let clauses = clauses
            .into_iter()
            .map(|clause| match clause.elements().as_deref() {
                Some([formals, body @ ..]) if !body.is_empty() => self.clause(*formals, body),
                _ => Err(clause.error(SHAPE)),
            });
        clauses
            .collect::<Outcome<_>>()
            .map_err(|throw| throw.by("lambda"))
    }

    /// The name that a definition binds, and the expression for its value.
    pub(in crate::expander) fn parse_definition(
        &self,
        usage: &Use<'gc>,
    ) -> Outcome<'gc, (Symbol<'gc>, Syntax<'gc>)> {
        let (mut target, mut body) = match usage.operands[..] {
            [target, _, ..] if target.form.as_pair().is_some() => (target, usage.syntax.after(2)),
            [name] => return Ok((usage.identifier(name)?, name.inner(GcValue::VOID))),
            [name, value] => return Ok((usage.identifier(name)?, value)),
            _ => return Err(usage.malformed()),
        };
        let lambda = self.cx.system("lambda");
        let mut value = GcValue::VOID;
        while let Some(header) = target.form.as_pair() {
            value = self.cx.list_onto([lambda, header.cdr()], body);
            body = self.cx.list([value]);
            target = target.element(header);
            if target.depth > MAX_DEPTH {
                return Err(too_deep());
            }
        }
        Ok((usage.identifier(target)?, usage.syntax.inner(value)))
    }

    /// The macro that the expression `transformer` evaluates to, if that is known without running
    /// code.
    pub(in crate::expander) fn static_macro(
        &mut self,
        mut transformer: Syntax<'gc>,
        name: Symbol<'gc>,
    ) -> Outcome<'gc, Option<Gc<'gc, Macro<'gc>>>> {
        while transformer.depth <= MAX_DEPTH {
            match self.head(transformer, false)? {
                Head::Expanded(expansion) => transformer = expansion,
                Head::Special(usage) if usage.special.name == "syntax-rules" => {
                    return rules::parse(self.cx, &usage, Some(name.plain())).map(Some);
                }
                _ => return Ok(self.known_macro(transformer, false)),
            }
        }
        Err(too_deep())
    }
}
