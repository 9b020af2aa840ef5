//! The compiler, which turns the core tree into bytecode.
//!
//! A finished expansion is sealed into a unit. The unit is compiled when it is first called, and again
//! from the same tree when something that its code relied on has changed. `exposure` decides what the
//! open calls keep, `analysis` where each variable lives, and `codegen` emits the instructions.
//!
//! The compiler reads globals but runs no Scheme code. New code for a procedure always expects the
//! same captured variables as the old, so it can replace that code in the closures that exist.

mod analysis;
mod assembler;
mod codegen;
mod debuggable;
mod exposure;
mod lazy;
mod simplify;

use gc_arena::Gc;

use crate::heap::syntax::{
    Assumption, Definer, Exposure, LambdaId, Purpose, Transformer, Tree, Unit, Version, Work,
};
use crate::heap::{Closure, Context, EnvironmentKind, Outcome, Throw, edit};

/// How many steps compiling counts for, for each node of the tree.
const NODE_STEPS: usize = 2;
/// The most native stack that a pass takes for each level of the tree.
const LEVEL_BYTES: usize = 1536;
/// A tree with no more nodes than this is shallow, whatever its shape.
const FEW_NODES: usize = 64;

/// Makes the unit of a finished expansion, and also returns what the expansion was for.
pub(crate) fn seal<'gc>(cx: Context<'gc>, mut work: Work<'gc>) -> (Unit<'gc>, Purpose<'gc>) {
    simplify::unwrap_bodies(&mut work.tree);
    if cx.settings().lazy && !work.environment.is_builtin() {
        lazy::delay_arguments(cx, &mut work);
    } else {
        simplify::bind_direct_calls(&mut work.tree);
    }
    for global in std::mem::take(&mut work.retired) {
        work.assume(global, Assumption::Nothing);
    }
    if let Purpose::Procedure(_, Some(global)) = work.purpose {
        work.defined.push((global.name, Definer::Define));
    }
    if let Some(changes) = work.surroundings.changes {
        // The code that is expanded from now on runs after these definitions.
        work.defined
            .iter()
            .for_each(|&(name, definer)| changes.pass_definition(name, definer));
    }
    let Work {
        purpose,
        environment,
        mut tree,
        assumptions,
        surroundings,
        origin,
        ..
    } = work;
    tree.nodes.shrink_to_fit();
    tree.variables.shrink_to_fit();
    tree.sites.shrink_to_fit();

    let source = match purpose {
        Purpose::Procedure(source, _) | Purpose::Refresh(source, _) => Some(source),
        Purpose::Form { .. } | Purpose::Use(_) | Purpose::Transformer { .. } => None,
    };
    let mut unit = Unit::new(environment, source);
    unit.tree = origin.map(|_| tree);
    unit.assumptions = assumptions.into_values().collect();
    unit.is_form &= !matches!(purpose, Purpose::Transformer { .. });
    unit.runs_once = matches!(purpose, Purpose::Form { .. });
    unit.keeps_frame = matches!(purpose, Purpose::Form { keeps_frame: true });
    unit.is_eva = cx.settings().eva_dialect && environment.kind == EnvironmentKind::TopLevel;
    unit.surroundings = surroundings;
    if let Purpose::Use(usage) = &purpose {
        unit.computed_by = match usage.operator.transformer {
            Transformer::Form(_) => Some(usage.operator),
            _ => usage.caller.unit.computed_by,
        };
    }
    (unit, purpose)
}

/// Gives `closure` up-to-date code for its procedure of `unit`, which must have a tree.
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
    // An inner closure must keep the layout that it was made with. The root captures nothing.
    let is_debuggable = match old.lambda {
        LambdaId::ROOT => debuggable::is_wanted(cx, &unit, tree),
        _ => old.is_debuggable,
    };
    let exposure = match old.lambda {
        _ if is_debuggable => Exposure::ALL,
        LambdaId::ROOT if unit.is_builtin => Exposure::default(),
        LambdaId::ROOT => cx.exposure(),
        _ => old.exposure,
    };
    let is_wanted = |version: &Version<'gc>| {
        (version.exposure, version.is_debuggable) == (exposure, is_debuggable)
    };
    let existing = || {
        let versions = unit.versions.borrow();
        let code = versions.iter().find(|version| is_wanted(version))?.codes[old.lambda.index()];
        code.filter(|code| !code.is_stale())
    };
    if existing().is_none() {
        let (version, has_inner_procedures) = with_room_for(cx, tree, || {
            let (mut tree, kept) = exposure::expose(cx, tree, exposure)?;
            if is_debuggable {
                debuggable::keep_everything(cx, tree.to_mut())?;
            }
            let analysis = analysis::Analysis::of(cx, &tree, &kept)?;
            let version =
                codegen::generate(cx, unit, (&tree, &analysis, &kept), exposure, is_debuggable);
            Ok((version, analysis.procedures.len() > 1))
        })?;
        let mut versions = edit!(cx, unit => Unit.versions);
        versions.retain(|old| !is_wanted(old));
        versions.reserve_exact(1);
        versions.push(version);
        drop(versions);
        if !unit.runs_once || has_inner_procedures {
            Unit::register(cx, unit);
        }
    }
    closure.set_code(cx, existing().ok_or_else(missing)?);
    cx.with_watch(|watch| {
        let versions = unit.versions.borrow();
        let codes = versions
            .iter()
            .filter(|version| is_wanted(version))
            .flat_map(|version| &version.codes);
        let watched = codes.flatten().filter(|code| watch.concerns(cx, code));
        watched.for_each(|code| code.watch());
    });
    Ok(())
}

/// Runs the `passes` over `tree`, or fails if the heap limit or the system leaves no room for their tables
/// and their recursion. Some of them could not stop half way.
fn with_room_for<'gc, R>(
    cx: Context<'gc>,
    tree: &Tree<'gc>,
    passes: impl FnOnce() -> Outcome<'gc, R>,
) -> Outcome<'gc, R> {
    let depth = match tree.nodes.len() {
        few @ ..=FEW_NODES => few,
        _ => tree.depth(),
    };
    cx.with_stack(depth * LEVEL_BYTES, || {
        tree.check_room(cx)?;
        passes()
    })
}
