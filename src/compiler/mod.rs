//! From the core tree to bytecode.
//!
//! A finished expansion is sealed into a unit, which is compiled when it is first called, and again
//! from the same tree when something that its code relied on has changed.

mod analysis;
mod assembler;
mod codegen;
mod frames;
mod lazy;
mod simplify;

use gc_arena::Gc;

use crate::heap::syntax::{CachedExpansion, LambdaId, Macro, MacroUse, Purpose, Unit, Work};
use crate::heap::{Closure, Context, Outcome, Throw, edit};

/// What compiling costs in steps, for each node.
const NODE_STEPS: usize = 2;

/// The unit of a finished expansion, and what it was for.
pub(crate) fn seal<'gc>(cx: Context<'gc>, mut work: Work<'gc>) -> (Unit<'gc>, Purpose<'gc>) {
    simplify::unwrap_bodies(&mut work.tree);
    frames::share(cx, &mut work.tree);
    if cx.settings().lazy && !work.environment.is_builtin() {
        lazy::delay_arguments(cx, &mut work);
    } else {
        simplify::bind_direct_calls(&mut work.tree);
    }
    let Work {
        purpose,
        environment,
        mut tree,
        assumptions,
        ..
    } = work;
    tree.nodes.shrink_to_fit();
    tree.variables.shrink_to_fit();
    tree.sites.shrink_to_fit();
    let source = match purpose {
        Purpose::Procedure(source, _) | Purpose::Refresh(source, _) => Some(source),
        Purpose::Form { .. } | Purpose::Use(_) => None,
    };
    let mut unit = Unit::new(environment, source);
    unit.tree = Some(tree);
    unit.assumptions = assumptions.into_values().collect();
    unit.runs_once = matches!(purpose, Purpose::Form { .. });
    unit.keeps_frame = matches!(purpose, Purpose::Form { keeps_frame: true });
    (unit, purpose)
}

/// Gives `closure` current code for its procedure of `unit`, which has a tree.
pub(crate) fn compile<'gc>(
    cx: Context<'gc>,
    unit: Gc<'gc, Unit<'gc>>,
    closure: Closure<'gc>,
) -> Outcome<'gc, ()> {
    let missing = || Throw::other("this procedure has no code:", &[closure.into()]);
    let (tree, old) = (
        unit.as_ref().tree.as_ref().ok_or_else(missing)?,
        closure.code(),
    );
    cx.work(tree.nodes.len() * NODE_STEPS)?;
    if !unit.is_settled.replace(true) {
        simplify::settle_sites(tree);
    }
    // An inner closure keeps its layout; the root has none to keep.
    let escaped = match old.lambda {
        LambdaId::ROOT => cx.state.escaped.get() && tree.has_open_calls(),
        _ => old.escaped,
    };
    let existing = || {
        let versions = unit.versions.borrow();
        let code = versions[usize::from(escaped)].as_ref()?.codes[old.lambda.index()];
        code.filter(|code| !code.is_stale())
    };
    if existing().is_none() {
        let analysis = analysis::Analysis::of(cx, tree, escaped)?;
        let version = codegen::generate(cx, unit, tree, &analysis);
        edit!(cx, unit => Unit.versions)[usize::from(escaped)] = Some(version);
        if !unit.runs_once || analysis.procedures.len() > 1 {
            Unit::register(cx, unit);
        }
    }
    closure.set_code(cx, existing().ok_or_else(missing)?);
    Ok(())
}

/// Compiles the expansion of a macro that reached a call, and keeps it for the next time.
pub(crate) fn compile_use<'gc>(
    cx: Context<'gc>,
    unit: Unit<'gc>,
    usage: &MacroUse<'gc>,
) -> Outcome<'gc, ()> {
    let borrowed = unit.tree.iter().flat_map(|tree| {
        let parameters = &tree[LambdaId::ROOT].clauses[0].parameters;
        parameters
            .iter()
            .map(|&parameter| usage.offered[&tree[parameter].key])
    });
    let arguments = borrowed.collect();
    let procedure = unit.into_closure(cx);
    compile(cx, procedure.code().unit, procedure)?;
    let landing = usage
        .call
        .body_landing
        .filter(|_| usage.defines)
        .unwrap_or(usage.call.landing);
    let expansion = CachedExpansion {
        caller: Gc::downgrade(usage.caller),
        procedure,
        arguments,
        landing,
    };
    Macro::remember(cx, usage.operator, usage.call.pc, expansion);
    Ok(())
}
