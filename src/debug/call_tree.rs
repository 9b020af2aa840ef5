//! The stacks that a sampler has seen, as a tree, with what each has cost.
//!
//! Recursion is folded, so that a deep stack takes few nodes. As in the trace of an error, the helpers
//! of Eva's own procedures are left out, and spliced procedures are put back.

use gc_arena::Gc;
use hashbrown::HashMap;

use crate::bytecode::Pc;
use crate::heap::syntax::{LambdaId, Unit};
use crate::heap::{Builtin, Code};

/// Every sample looks at this many of the innermost frames. It looks at the others only now and then.
const INNER_FRAMES: usize = 100;
/// A walk of the outer frames serves one more sample for each this many of them.
const FRAMES_PER_REUSE: usize = 100;
/// The longest cycle of calls that is folded.
const MAX_PERIOD: usize = 8;
pub(crate) const COLLECTOR: &str = "(collector)";
pub(crate) const TOP_LEVEL: &str = "(top-level)";

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub samples: u64,
    pub bytes: u64,
}

#[derive(Debug)]
pub(crate) struct Procedure {
    pub name: String,
    /// The source and the line of a procedure that the program wrote.
    pub place: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ProcedureIndex(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct NodeIndex(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    /// A `lambda` of the tree with this serial number.
    Lambda(u64, LambdaId),
    Named(&'static str),
}

#[derive(Debug)]
struct Node {
    caller: Option<NodeIndex>,
    procedure: ProcedureIndex,
    cost: Cost,
}

#[derive(Debug, Default)]
pub(crate) struct CallTree {
    pub procedures: Vec<Procedure>,
    indices: HashMap<Key, ProcedureIndex>,
    nodes: Vec<Node>,
    callees: HashMap<(Option<NodeIndex>, ProcedureIndex), NodeIndex>,
    /// The node for the outer frames of the last deep stack, and how many more samples it may serve.
    outer: (Option<NodeIndex>, usize),
}

type Position<'gc> = (Gc<'gc, Code<'gc>>, Pc);

impl CallTree {
    /// Lists each stack, from the innermost call outwards, with its own cost.
    pub fn stacks(&self) -> impl Iterator<Item = (Vec<ProcedureIndex>, Cost)> {
        self.nodes.iter().enumerate().map(|(index, node)| {
            let path = self.path(Some(NodeIndex(index)));
            (
                Vec::from_iter(path.map(|(_, node)| node.procedure)),
                node.cost,
            )
        })
    }

    fn path(&self, from: Option<NodeIndex>) -> impl Iterator<Item = (NodeIndex, &Node)> {
        let indices = std::iter::successors(from, |index| self.nodes[index.0].caller);
        indices.map(|index| (index, &self.nodes[index.0]))
    }

    pub(super) fn add_collection(&mut self, cost: Cost) {
        let collector = self.named(COLLECTOR);
        self.charge(None, collector, cost);
    }

    /// Adds `cost` to the stack that has `builtin` at its top, and then the frames at `positions`.
    pub(super) fn add<'gc>(
        &mut self,
        builtin: Option<&'static Builtin>,
        mut positions: impl Iterator<Item = Position<'gc>>,
        cost: Cost,
    ) {
        let mut calls = Vec::from_iter(builtin.and_then(|builtin| match builtin.key {
            "%run" => Some(self.named("(expander)")),
            _ if builtin.is_internal() => None,
            _ => Some(self.named(builtin.name())),
        }));
        self.list_calls(positions.by_ref().take(INNER_FRAMES), &mut calls);
        let outer = self.outer_node(positions);
        let top = calls.first().copied();
        let caller = self.descend(outer, calls.get(1..).unwrap_or_default());
        let top = top.or(outer.map(|outer| self.nodes[outer.0].procedure));
        let top = top.unwrap_or_else(|| self.named(TOP_LEVEL));
        self.charge(caller, top, cost);
    }

    fn charge(&mut self, caller: Option<NodeIndex>, procedure: ProcedureIndex, cost: Cost) {
        let node = self.callee(caller, procedure);
        let own = &mut self.nodes[node.0].cost;
        (own.samples, own.bytes) = (own.samples + cost.samples, own.bytes + cost.bytes);
    }

    /// Finds the node for the frames at `positions`, which are the outer ones of a stack. A recent
    /// answer serves again if it has the first of their procedures.
    fn outer_node<'gc>(
        &mut self,
        mut positions: impl Iterator<Item = Position<'gc>>,
    ) -> Option<NodeIndex> {
        let mut calls = Vec::new();
        self.list_calls(std::iter::once(positions.next()?), &mut calls);
        let (known, reuses) = self.outer;
        let has = |&first| self.path(known).any(|(_, node)| node.procedure == first);
        if reuses > 0 && calls.first().is_none_or(has) {
            self.outer.1 -= 1;
            return known;
        }
        let mut count = 0;
        self.list_calls(positions.inspect(|_| count += 1), &mut calls);
        self.outer = (self.descend(None, &calls), count / FRAMES_PER_REUSE);
        self.outer.0
    }

    /// Adds to `calls` the procedures that are running at `positions`, innermost first.
    fn list_calls<'gc>(
        &mut self,
        positions: impl Iterator<Item = Position<'gc>>,
        calls: &mut Vec<ProcedureIndex>,
    ) {
        let mut last = None;
        for (code, pc) in positions {
            let key = (Gc::as_ptr(code), pc);
            if last.replace(key) == Some(key) {
                continue;
            }
            let splice = code.mark(pc).and_then(|mark| mark.splice);
            for splice in code.splices_from(splice) {
                calls.extend(self.lambda(&splice.unit, splice.lambda));
            }
            calls.extend(self.lambda(&code.unit, code.lambda));
        }
    }

    /// Goes down from `node` by way of `calls`, which are listed innermost first.
    fn descend(&mut self, node: Option<NodeIndex>, calls: &[ProcedureIndex]) -> Option<NodeIndex> {
        let calls = calls.iter().rev();
        calls.fold(node, |caller, &call| Some(self.callee(caller, call)))
    }

    /// The node for a call of `procedure` from `caller`. If the same procedure has made that call a
    /// little further out, this is the node for that one.
    fn callee(&mut self, caller: Option<NodeIndex>, procedure: ProcedureIndex) -> NodeIndex {
        if let Some(&known) = self.callees.get(&(caller, procedure)) {
            return known;
        }
        let procedure_of = |node: Option<NodeIndex>| Some(self.nodes[node?.0].procedure);
        let is_repeated = |&(index, node): &(NodeIndex, &Node)| {
            node.procedure == procedure
                && (Some(index) == caller || procedure_of(node.caller) == procedure_of(caller))
        };
        let earlier = self.path(caller).take(MAX_PERIOD).find(is_repeated);
        let node = earlier.map(|(index, _)| index).unwrap_or_else(|| {
            self.nodes.push(Node {
                caller,
                procedure,
                cost: Cost::default(),
            });
            NodeIndex(self.nodes.len() - 1)
        });
        self.callees.insert((caller, procedure), node);
        node
    }

    fn index(&mut self, key: Key, describe: impl FnOnce() -> Procedure) -> ProcedureIndex {
        *self.indices.entry(key).or_insert_with(|| {
            // One of Eva's procedures may be written partly in Rust and partly in Scheme.
            let (new, count) = (describe(), self.procedures.len());
            let is_same = |old: &Procedure| old.place.is_none() && old.name == new.name;
            let same = new
                .place
                .is_none()
                .then(|| self.procedures.iter().position(is_same))
                .flatten();
            self.procedures.extend(same.is_none().then_some(new));
            ProcedureIndex(same.unwrap_or(count))
        })
    }

    fn named(&mut self, name: &'static str) -> ProcedureIndex {
        self.index(Key::Named(name), || Procedure {
            name: name.into(),
            place: None,
        })
    }

    /// The index for a procedure of `unit`, unless it is one that profiles leave out.
    fn lambda(&mut self, unit: &Unit<'_>, lambda: LambdaId) -> Option<ProcedureIndex> {
        let (tree, is_root) = (unit.tree.as_ref()?, lambda == LambdaId::ROOT);
        let name = tree[lambda].name.map_or("lambda", |name| name.name());
        if unit.is_builtin && (!is_root || unit.is_form || name.starts_with('%')) {
            return None;
        }
        if unit.is_form && is_root {
            return unit.runs_once.then(|| self.named(TOP_LEVEL));
        }
        Some(self.index(Key::Lambda(tree.serial, lambda), || {
            let place = unit.place_of(lambda).filter(|_| !unit.is_builtin);
            Procedure {
                name: name.into(),
                place: place.map(|place| format!("{}:{}", place.source.name, place.line())),
            }
        }))
    }
}
