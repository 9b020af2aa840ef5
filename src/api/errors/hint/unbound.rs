//! Hints for an unbound name: a library to import, or a similar name that is in scope.

use gc_arena::Gc;

use crate::heap::syntax::{Expression, LambdaId, NodeId, Tree, Unit, VariableId};
use crate::heap::{Condition, Context, EnvironmentKind, Place, Symbol};
use crate::printer::{Style, abbreviated};
use crate::runtime::catalog;

/// Longer names get no hint, because comparing names takes time in the square of their length.
const MAX_NAME_BYTES: usize = 100;

/// Returns a hint for `condition`, which reports a name that is unbound at `place` in `unit`.
pub(in crate::api) fn hint<'gc>(
    cx: Context<'gc>,
    condition: &Condition<'gc>,
    unit: Gc<'gc, Unit<'gc>>,
    place: Option<Place<'gc>>,
) -> Option<String> {
    let symbol = condition.irritants.as_pair()?.car().as_symbol()?;
    let name = Some(symbol.name()).filter(|name| name.len() <= MAX_NAME_BYTES)?;
    let (tree, mut environment) = (unit.as_ref().tree.as_ref()?, unit.environment);
    // A local variable that is used before its definition has no such node, and needs no hint.
    let node = mention_of(tree, name, place)?;
    while let Some(frame) = &environment.frame {
        environment = frame.scope.environment();
    }
    let shown = |name: &str| abbreviated(cx.symbol(name), Style::Write, MAX_NAME_BYTES);
    if environment.kind == EnvironmentKind::TopLevel && catalog::is_left_out(cx, name) {
        return Some(format!("(load \"prelude\") defines {name}"));
    }
    if let Some(library) = exporter(cx, name) {
        return Some(format!("(import {library}) provides {}", shown(name)));
    }
    if let Some(equivalent) = equivalent_of(name) {
        return Some(equivalent.into());
    }
    let is_nameable = |local: &Symbol<'gc>| cx.intern(local.name()) == *local;
    let locals = variables_around(tree, node)
        .into_iter()
        .map(|variable| tree[variable].name);
    let locals = locals.filter(is_nameable).map(Symbol::name);
    let mut best = Closest::to(name);
    locals.for_each(|local| best.consider(local, Nearness::Local));
    catalog::each_own_name(&environment, |own| best.consider(own, Nearness::Defined));
    if environment.kind == EnvironmentKind::TopLevel {
        for (provided, _) in catalog::top_level_names() {
            if best.may_be_close(provided) && catalog::is_provided(cx, provided) {
                best.consider(provided, Nearness::BuiltIn);
            }
        }
    }
    Some(format!("did you mean `{}`?", shown(&best.found?.2)))
}

/// Says what Eva has in place of `name`, if that is a name that people bring from other systems.
fn equivalent_of(name: &str) -> Option<&'static str> {
    Some(match name {
        "require" | "use" | "use-modules" => {
            "Eva loads a library with import, as in (import (srfi 1)), and a file with (load \"name\")"
        }
        "quit" | "bye" => "(exit) ends the program",
        _ => return None,
    })
}

/// Finds a library that exports `name`: one of Eva's, or else one that the program has loaded.
fn exporter(cx: Context<'_>, name: &str) -> Option<String> {
    catalog::library_exporting(name)
        .map(String::from)
        .or_else(|| {
            let registry = cx.state.registry.borrow();
            let libraries = registry.libraries.iter();
            let exporters = libraries
                .filter(|(_, exports)| exports.iter().any(|(export, _)| export.name() == name));
            exporters.map(|(library, _)| library).min().cloned()
        })
}

/// Where a candidate name is bound. Of two equally similar names, the one bound nearer is
/// suggested.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Nearness {
    Local,
    Defined,
    BuiltIn,
}

/// A search for the name that is most like `name`.
struct Closest<'a> {
    name: &'a str,
    max_edits: usize,
    found: Option<(usize, Nearness, String)>,
}

impl<'a> Closest<'a> {
    fn to(name: &'a str) -> Self {
        Self {
            name,
            max_edits: (name.chars().count() / 3).min(3),
            found: None,
        }
    }

    /// Rules out most names cheaply, before the edit distance is computed.
    fn may_be_close(&self, other: &str) -> bool {
        let mut strangers = other.chars().filter(|&character| {
            !self
                .name
                .contains(|own: char| own.eq_ignore_ascii_case(&character))
        });
        other.chars().count().abs_diff(self.name.chars().count()) <= self.max_edits
            && strangers.nth(self.max_edits).is_none()
    }

    fn consider(&mut self, other: &str, nearness: Nearness) {
        let edits = match () {
            _ if other == self.name => return,
            _ if other.eq_ignore_ascii_case(self.name) => 0,
            _ if self.may_be_close(other) => strsim::osa_distance(self.name, other),
            _ => return,
        };
        if edits <= self.max_edits {
            let candidate = (edits, nearness, other.to_owned());
            self.found = self.found.take().into_iter().chain([candidate]).min();
        }
    }
}

/// Finds the use of the unbound global `name` that is nearest to `place`.
fn mention_of<'gc>(tree: &Tree<'gc>, name: &str, place: Option<Place<'gc>>) -> Option<NodeId> {
    let mentions = tree.node_ids().filter(|&node| match tree[node].expression {
        Expression::Global(global) | Expression::SetGlobal(global, _) => {
            !global.is_bound() && global.name.name() == name
        }
        _ => false,
    });
    let offset = |place: Option<Place>| place.map_or(0, |place| place.offset);
    mentions.min_by_key(|&node| offset(tree[node].place).abs_diff(offset(place)))
}

/// The variables that are in scope at `target`.
fn variables_around(tree: &Tree<'_>, target: NodeId) -> Vec<VariableId> {
    let mut scope = Vec::new();
    // Each entry has nodes to search, how many variables of `scope` they see, and the further
    // variables that are bound around them.
    let mut waiting: Vec<(Vec<NodeId>, usize, Vec<VariableId>)> = Vec::new();
    let clauses = |lambda: LambdaId, outer| {
        let clauses = tree[lambda].clauses.iter();
        clauses.map(move |clause| (vec![clause.body], outer, clause.parameters.clone()))
    };
    waiting.extend(clauses(LambdaId::ROOT, 0));
    while let Some((mut nodes, outer, bound)) = waiting.pop() {
        scope.truncate(outer);
        scope.extend(bound);
        let (Some(node), depth) = (nodes.pop(), scope.len()) else {
            continue;
        };
        if node == target {
            return scope;
        }
        waiting.push((nodes, depth, Vec::new()));
        let mut enter = |nodes, bound| waiting.push((nodes, depth, bound));
        match &tree[node].expression {
            Expression::Constant(_)
            | Expression::Local(_)
            | Expression::LocalCell(_)
            | Expression::Keep(_)
            | Expression::Global(_) => {}
            &Expression::SetLocal(_, value) | &Expression::SetGlobal(_, value) => {
                enter(vec![value], Vec::new())
            }
            &Expression::If(test, then, otherwise) => {
                enter(vec![test, then, otherwise], Vec::new())
            }
            Expression::And(parts) | Expression::Or(parts) | Expression::Call(parts, _) => {
                enter(parts.to_vec(), Vec::new())
            }
            Expression::Let(bindings, body) => {
                let (variables, inits) = bindings.iter().copied().unzip();
                enter(inits, Vec::new());
                enter(vec![*body], variables);
            }
            Expression::Body(statements) => enter(
                statements.iter().map(|statement| statement.value).collect(),
                statements
                    .iter()
                    .filter_map(|statement| statement.defines)
                    .collect(),
            ),
            &Expression::Lambda(lambda) => waiting.extend(clauses(lambda, depth)),
        }
    }
    Vec::new()
}
