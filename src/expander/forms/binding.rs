//! The forms that bind local names: the `let` family, `do`, `let-syntax` and `letrec-syntax`.

use gc_arena::Gc;

use super::core::{Expanded, parse_formals};
use super::only;
use crate::expander::Expander;
use crate::expander::syntax::Use;
use crate::heap::syntax::{
    Binding, Block, Clause, Expression, Hole, Scope, Statement, Syntax, VariableId,
};
use crate::heap::{GcValue, Outcome, Symbol};

/// The parts of `(form ((target init) ...) body ...)`.
struct Parts<'a, 'gc> {
    targets: Vec<Syntax<'gc>>,
    inits: Vec<Syntax<'gc>>,
    body: &'a [Syntax<'gc>],
}

impl<'a, 'gc> Parts<'a, 'gc> {
    fn of(usage: &Use<'gc>, operands: &'a [Syntax<'gc>]) -> Outcome<'gc, Self> {
        let [bindings, _, ..] = operands else {
            return Err(usage.malformed());
        };
        let mut parts = Self {
            targets: Vec::new(),
            inits: Vec::new(),
            body: &operands[1..],
        };
        for binding in usage.list("a list of bindings", *bindings)? {
            let Some(&[target, init]) = binding.elements().as_deref() else {
                return Err(usage.expected("(name init)", binding));
            };
            parts.targets.push(target);
            parts.inits.push(init);
        }
        Ok(parts)
    }

    fn names(&self, usage: &Use<'gc>) -> Outcome<'gc, Vec<Symbol<'gc>>> {
        self.targets
            .iter()
            .map(|&target| usage.identifier(target))
            .collect()
    }
}

impl<'gc> Expander<'_, 'gc> {
    /// Makes the statement that initialises `variable`, which is `name` in the scope of `inner`. At
    /// the top level, an `init` that is a `lambda` also sees the names of `siblings`, as names of
    /// last resort.
    fn init(
        &mut self,
        (name, variable): (Symbol<'gc>, VariableId),
        inner: Syntax<'gc>,
        init: Syntax<'gc>,
        siblings: Option<Gc<'gc, Block<'gc>>>,
    ) -> Statement {
        let is_lambda = self.is_lambda(init);
        self.work.tree[variable].names_procedure = is_lambda;
        let block = inner
            .scope
            .block()
            .filter(|_| !is_lambda && self.is_macro_call(init));
        if let Some(block) = block {
            let binding = Binding::MacroVariable(self.work.tree[variable].key);
            Block::bind(self.cx, block, name, binding);
        }
        let siblings = siblings.filter(|_| is_lambda && self.is_top_level());
        let scope = siblings.map_or(init.scope, |siblings| {
            init.scope.with_last_resort(self.cx, siblings)
        });
        Statement::define(variable, self.later_init(init.within(scope), name))
    }

    fn then_body(
        &mut self,
        mut statements: Vec<Statement>,
        inner: Syntax<'gc>,
        variables: &[VariableId],
        body: &[Syntax<'gc>],
    ) -> Expanded<'gc> {
        statements.push(Statement::run(self.later_body_of(inner, variables, body)));
        Ok(self.sequence(statements))
    }
}

pub(super) fn let_form<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    if let Some(name) = usage
        .operands
        .first()
        .and_then(|first| first.form.as_symbol())
    {
        return named_let(ex, usage, name);
    }
    let parts = Parts::of(usage, &usage.operands)?;
    let names = parts.names(usage)?;
    let (inner, variables) = ex.open_scope(usage.syntax, &names)?;
    ex.note_binders(&parts.targets, inner.scope);
    let pairs = names.into_iter().zip(variables.clone()).zip(&parts.inits);
    let inits: Vec<_> = pairs
        .map(|(target, &init)| ex.init(target, inner, init, inner.scope.block()))
        .collect();
    // Evaluating a `lambda` has no side effect, so those inits can move after the others, where
    // they can see the other variables.
    let names_procedure = |init: &Statement| {
        init.defines
            .is_some_and(|variable| ex.work.tree[variable].names_procedure)
    };
    let (procedures, computed): (Vec<_>, Vec<_>) = inits.into_iter().partition(names_procedure);
    let bindings = computed
        .iter()
        .filter_map(|init| Some((init.defines?, init.value)))
        .collect();
    let body = ex.then_body(procedures, inner, &variables, parts.body)?;
    Ok(Expression::Let(bindings, ex.node(body)))
}

fn named_let<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    name: Symbol<'gc>,
) -> Expanded<'gc> {
    let parts = Parts::of(usage, &usage.operands[1..])?;
    let inits = ex.later_each(&parts.inits);
    let (outer, procedure) = ex.open_scope(usage.syntax, &[name])?;
    let (inner, parameters) = ex.open_scope(outer, &parts.names(usage)?)?;
    ex.note_binders(&usage.operands[..1], outer.scope);
    ex.note_binders(&parts.targets, inner.scope);
    let clause = Clause {
        body: ex.later_body_of(inner, &parameters, parts.body),
        parameters,
        variadic: false,
    };
    Ok(ex.call_of_recursive(usage.syntax, procedure[0], clause, &inits))
}

pub(super) fn let_star<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let parts = Parts::of(usage, &usage.operands)?;
    let (mut inner, _) = ex.open_scope(usage.syntax, &[])?;
    let siblings = inner.scope.extend(ex.cx);
    let mut inits = Vec::new();
    let names = parts.names(usage)?.into_iter();
    for ((name, target), init) in names.zip(parts.targets).zip(parts.inits) {
        let (next, variable) = ex.open_scope(inner, &[name])?;
        ex.note_binders(&[target], next.scope);
        ex.bind(siblings, name, variable[0]);
        ex.work.tree[variable[0]].is_sequential = true;
        inits.push(ex.init(
            (name, variable[0]),
            next,
            init.within(inner.scope),
            Some(siblings),
        ));
        inner = next;
    }
    ex.then_body(inits, inner, &[], parts.body)
}

pub(super) fn letrec<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let parts = Parts::of(usage, &usage.operands)?;
    let names = parts.names(usage)?;
    let (inner, variables) = ex.open_scope(usage.syntax, &names)?;
    ex.note_binders(&parts.targets, inner.scope);
    let pairs = names.into_iter().zip(variables.clone()).zip(parts.inits);
    let mut inits: Vec<_> = pairs
        .map(|(target, init)| ex.init(target, inner, init.within(inner.scope), None))
        .collect();
    // `letrec` assigns after all its inits are evaluated, which a continuation can observe.
    if usage.special.name == "letrec" {
        let computed: Vec<_> = (0..inits.len())
            .filter(|&index| !ex.work.tree[variables[index]].names_procedure)
            .collect();
        if !computed.is_empty() {
            let mut assignments = Vec::new();
            for index in computed {
                let (variable, held) = (variables[index], ex.temporary("init"));
                ex.work.tree[variable].assigned = true;
                let value = ex.node(Expression::Local(held));
                assignments.push(Statement::run(
                    ex.node(Expression::SetLocal(variable, value)),
                ));
                inits[index].defines = Some(held);
                assignments.push(Statement::define(variable, ex.constant(GcValue::UNBOUND)));
            }
            let (declarations, assignments): (Vec<_>, Vec<_>) = assignments
                .into_iter()
                .partition(|statement| statement.defines.is_some());
            inits = [declarations, inits, assignments].concat();
        }
    }
    ex.then_body(inits, inner, &variables, parts.body)
}

pub(super) fn let_values<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let parts = Parts::of(usage, &usage.operands)?;
    let (mut names, mut received, mut picks) = (Vec::new(), Vec::new(), Vec::new());
    for (&formals, init) in parts.targets.iter().zip(parts.inits) {
        let (own_names, variadic) = parse_formals(formals)?;
        let count = ex.cx.integer(own_names.len() as i64);
        let operands = [
            ex.later(init),
            ex.constant(count),
            ex.constant(variadic.into()),
        ];
        let values = ex.temporary("values");
        received.push((values, ex.system_node(formals, "%receive", &operands)));
        for index in 0..own_names.len() {
            let operands = [
                ex.node(Expression::Local(values)),
                ex.constant(ex.cx.integer(index as i64)),
            ];
            picks.push(ex.system_node(formals, "%received", &operands));
        }
        names.extend(own_names);
    }
    let (inner, variables) = ex.open_scope(usage.syntax, &names)?;
    ex.note_binders(&parts.targets, inner.scope);
    let body = Expression::Let(
        variables.into_iter().zip(picks).collect(),
        ex.later_body(inner, parts.body),
    );
    Ok(Expression::Let(received.into(), ex.node(body)))
}

pub(super) fn do_form<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let [bindings, exit, commands @ ..] = &usage.operands[..] else {
        return Err(usage.malformed());
    };
    let (mut names, mut inits, mut steps) = (Vec::new(), Vec::new(), Vec::new());
    let mut targets = Vec::new();
    for binding in usage.list("a list of bindings", *bindings)? {
        let (Some(&[name @ step, init]) | Some(&[name, init, step])) =
            binding.elements().as_deref()
        else {
            return Err(usage.expected("(variable init [step])", binding));
        };
        names.push(usage.identifier(name)?);
        inits.push(ex.later(init));
        targets.push(name);
        steps.push(step);
    }
    let exit_parts = exit.elements().unwrap_or_default();
    let [test, results @ ..] = &exit_parts[..] else {
        return Err(usage.expected("(test result ...)", *exit));
    };
    let (inner, parameters) = ex.open_scope(usage.syntax, &names)?;
    ex.note_binders(&targets, inner.scope);
    let procedure = ex.temporary("do");
    let (test, result) = (
        ex.later(test.within(inner.scope)),
        ex.later_sequence(inner, results),
    );
    let commands = ex.later_body(inner, commands);
    let steps: Vec<_> = steps
        .into_iter()
        .map(|step| ex.later(step.within(inner.scope)))
        .collect();
    let again = ex.local_call(usage.syntax, procedure, &steps);
    let turn = ex.node(Expression::Body(
        [commands, again].map(Statement::run).into(),
    ));
    let clause = Clause {
        parameters,
        variadic: false,
        body: ex.node(Expression::If(test, result, turn)),
    };
    Ok(ex.call_of_recursive(usage.syntax, procedure, clause, &inits))
}

pub(super) fn let_syntax<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let parts = Parts::of(usage, &usage.operands)?;
    let block = usage.syntax.scope.extend(ex.cx);
    let (inner, mut computed) = (usage.syntax.within(Scope::Local(block)), Vec::new());
    ex.note_binders(&parts.targets, inner.scope);
    for (name, transformer) in parts.names(usage)?.into_iter().zip(parts.inits) {
        if let Some(local) = ex.static_macro(transformer, name)? {
            Block::bind(ex.cx, block, name, Binding::Macro(local));
        } else {
            let variable = ex.new_variable(name);
            ex.bind(block, name, variable);
            computed.push(ex.init((name, variable), inner, transformer, None));
        }
    }
    ex.then_body(computed, inner, &[], parts.body)
}

pub(super) fn letrec_syntax<'gc>(
    ex: &mut Expander<'_, 'gc>,
    usage: &Use<'gc>,
    _: Hole<'gc>,
) -> Expanded<'gc> {
    let (cx, parts) = (ex.cx, Parts::of(usage, &usage.operands)?);
    let definitions = parts.targets.iter().zip(&parts.inits);
    let definitions =
        definitions.map(|(name, init)| cx.list([cx.system("define-syntax"), name.form, init.form]));
    let body = cx.list_onto([cx.system("let"), GcValue::NULL], usage.syntax.after(2));
    let forms: Vec<_> = definitions
        .chain([body])
        .map(|form| usage.syntax.inner(form))
        .collect();
    let (inner, _) = ex.open_scope(usage.syntax, &[])?;
    Ok(only(ex.later_body(inner, &forms)))
}
