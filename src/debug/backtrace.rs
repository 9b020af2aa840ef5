//! Makes an environment of each call in progress, so that a debugger can list its variables and
//! evaluate in its scope.

use gc_arena::Gc;
use hashbrown::HashSet;

use super::stepping::Position;
use crate::heap::syntax::{Binding, Block, Expression, Scope, Tree, VariableKey};
use crate::heap::{
    CapturedFrame, Context, Environment, FrameVariable, GcValue, Place, Symbol, VariableCell,
};
use crate::vm::{Activation, Call, Machine};

/// A call of the program's that has not returned.
pub(crate) struct OpenCall<'gc> {
    pub call: Call<'gc>,
    pub position: Position,
    pub environment: Gc<'gc, Environment<'gc>>,
}

/// Returns the innermost `limit` calls, and how many more there are. If `is_entering`, the innermost
/// has only just begun.
pub(crate) fn open_calls<'gc>(
    cx: Context<'gc>,
    machine: &Machine<'gc>,
    limit: usize,
    mut is_entering: bool,
) -> (Vec<OpenCall<'gc>>, usize) {
    let activations = machine.activations();
    let calls = activations.flat_map(|frame| Call::all_of(frame).map(move |call| (call, frame)));
    let (mut calls, mut open) = (calls.peekable(), Vec::new());
    while open.len() < limit
        && let Some((mut call, frame)) = calls.next()
    {
        let mut frames = vec![frame];
        while let Some((outer, frame)) = calls.next_if(|(outer, _)| call.is_part_of(outer)) {
            call.join(&outer);
            frames.push(frame);
        }
        let mut scope = None;
        if std::mem::take(&mut is_entering) && frame.code.is_written_procedure() {
            // The first instructions of a procedure may belong to another that is spliced into it.
            call = Call::entering(frame.code);
        } else {
            scope = scope_of_call(&call, &frame);
        }
        let scope = scope.unwrap_or_else(|| scope_of_frame(cx, &call, &frame));
        let position = (frame.code, frame.pc);
        open.push(OpenCall {
            position: Position::of(position, frame.depth, call.place, call.is_spliced()),
            environment: environment(cx, scope, &frames),
            call,
        });
    }
    (open, calls.count())
}

fn tree_of<'gc>(call: &Call<'gc>) -> Option<&'gc Tree<'gc>> {
    call.source_unit().as_ref().tree.as_ref()
}

/// The scope of the call that the program wrote at the place of `call`, if there is one. The calls
/// that one macro's use has made share a place, so the frame's variables choose among them.
fn scope_of_call<'gc>(call: &Call<'gc>, frame: &Activation<'_, 'gc>) -> Option<Scope<'gc>> {
    let (tree, place) = (tree_of(call)?, call.place?);
    let is_here =
        |other: Place<'gc>| other.offset == place.offset && Gc::ptr_eq(other.source, place.source);
    let ranges = frame.code.tables.open.ranges.iter();
    let in_scope = ranges.filter(|range| range.extent.contains(&frame.pc));
    let in_scope: HashSet<_> = in_scope.map(|range| range.key).collect();
    let scopes = tree.nodes.iter().filter_map(|node| match node.expression {
        Expression::Call(_, Some(site)) if node.place.is_some_and(is_here) => {
            Some(tree[site].scope)
        }
        _ => None,
    });
    scopes.max_by_key(|scope| {
        let variables = scope.blocks().flat_map(|block| block.variables());
        let votes = variables.map(|(_, key)| if in_scope.contains(&key) { 1 } else { -1 });
        votes.sum::<i64>()
    })
}

/// Makes a scope of the variables that the code of `frame` has at its instruction.
fn scope_of_frame<'gc>(
    cx: Context<'gc>,
    call: &Call<'gc>,
    frame: &Activation<'_, 'gc>,
) -> Scope<'gc> {
    let outer = Scope::Global(call.source_unit().environment);
    let Some(tree) = tree_of(call).filter(|_| !call.is_expanding) else {
        return outer;
    };
    let block = outer.extend(cx);
    for range in &frame.code.tables.open.ranges {
        if !range.is_hidden
            && range.extent.contains(&frame.pc)
            && let Some(variable) = tree.variable_for(range.key)
        {
            Block::bind(cx, block, tree[variable].name, Binding::Variable(range.key));
        }
    }
    Scope::Local(block)
}

/// Makes the environment for `scope`, with the variables that `frames` still have.
fn environment<'gc>(
    cx: Context<'gc>,
    scope: Scope<'gc>,
    frames: &[Activation<'_, 'gc>],
) -> Gc<'gc, Environment<'gc>> {
    let (mut variables, mut shared) = (Vec::new(), None);
    for frame in frames {
        for (range, content) in frame.variables() {
            let key = range.key;
            match content.unpack::<Gc<Environment>>() {
                Some(frame) if range.is_hidden && is_shared_frame(&frame) => shared = Some(frame),
                _ => variables.push(FrameVariable { key, content }),
            }
        }
    }
    variables.extend(frames.iter().flat_map(|frame| frame.later_variables(cx)));
    variables.sort_by_key(|variable| variable.key);
    variables.dedup_by_key(|variable| variable.key);
    let bound: HashSet<_> = bindings(scope).map(|(_, key)| key).collect();
    variables.retain(|variable| bound.contains(&variable.key));
    if bound.is_empty() {
        // A definition that is evaluated there then lasts, as it would in the program.
        return scope.environment();
    }
    cx.alloc(Environment::of_frame(CapturedFrame {
        scope,
        variables: variables.into(),
        shared,
    }))
}

fn is_shared_frame(environment: &Environment<'_>) -> bool {
    environment.frame.is_some() && environment.is_builtin()
}

/// Lists the variables of the blocks of `scope`, innermost first.
fn bindings<'gc>(scope: Scope<'gc>) -> impl Iterator<Item = (Symbol<'gc>, VariableKey)> {
    let blocks = scope.blocks();
    blocks.flat_map(|block| block.variables().into_iter().rev())
}

/// Lists the local variables that can be named in `environment`, outermost first. Each has its value,
/// which is `GcValue::UNBOUND` before its definition, or `None` if it has been dropped.
pub(crate) fn variables<'gc>(
    environment: Gc<'gc, Environment<'gc>>,
) -> Vec<(Symbol<'gc>, Option<GcValue<'gc>>)> {
    let outer = |frame: &&'gc CapturedFrame<'gc>| frame.scope.environment().as_ref().frame.as_ref();
    let frames = std::iter::successors(environment.as_ref().frame.as_ref(), outer);
    let (mut variables, mut seen) = (Vec::new(), HashSet::new());
    for (name, key) in frames.clone().flat_map(|frame| bindings(frame.scope)) {
        // A macro has inserted an alias, so the program cannot name it.
        if name.as_alias().is_none() && seen.insert(name) {
            let content = frames.clone().find_map(|frame| frame.content(key));
            variables.push((name, content.map(VariableCell::value_of)));
        }
    }
    variables.reverse();
    variables
}

/// Whether `name` is one of the local procedures of the unit that `call` is in. Such a procedure
/// often has no closure, and then is not worth listing.
pub(crate) fn names_local_procedure<'gc>(call: &Call<'gc>, name: Symbol<'gc>) -> bool {
    let mut variables = tree_of(call).into_iter().flat_map(|tree| &tree.variables);
    variables.any(|variable| variable.names_procedure && variable.name == name)
}
