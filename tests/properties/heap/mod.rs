//! A graph that is built, changed and dropped while the collector is part of the way through a cycle
//! agrees with a model of it: nothing live is lost, and nothing dead stays.

use std::sync::LazyLock;

use arbitrary::{Result, Unstructured};
use eva::{FromScheme, Runtime, Value};

use crate::sandbox;
use crate::showing::show;
use crate::tiers::{self, Tier};

/// Each makes at most one node, and graph.scm has room for this many.
const MAX_CHANGES: usize = 256;
/// The first roots are global variables, and the others are handles of the host's.
const GLOBAL_ROOTS: usize = 2;
const ROOTS: usize = 4;

type Paragraphs = LazyLock<Vec<&'static str>>;

static KINDS: Paragraphs = LazyLock::new(|| paragraphs(include_str!("kinds.scm")));
static WRAPPERS: Paragraphs = LazyLock::new(|| {
    [include_str!("wrappers.scm"), include_str!("relics.scm")]
        .map(paragraphs)
        .concat()
});
static GUARDS: Paragraphs = LazyLock::new(|| paragraphs(include_str!("guards.scm")));

type Id = usize;
/// A kind of node, a wrapper or a guard, by its place in `Graph::parts`.
type Part = usize;

#[derive(Clone, Copy)]
struct Edge {
    wrapper: Part,
    target: Option<Id>,
    /// If there is one, the edge holds its target only as long as the guard's key is alive.
    guard: Option<Guard>,
}

#[derive(Clone, Copy)]
struct Guard {
    kind: Part,
    key: Id,
}

struct Node {
    kind: Part,
    /// A slot has no edge until something is stored in it.
    edges: [Option<Edge>; 2],
}

struct Graph {
    eva: Runtime,
    kinds: Vec<&'static str>,
    wrappers: Vec<&'static str>,
    guards: Vec<&'static str>,
    /// The paragraphs that have been run.
    parts: Vec<&'static str>,
    nodes: Vec<Node>,
    roots: [Option<Id>; ROOTS],
    handles: [Option<Value>; ROOTS],
    steps_of_stores: Vec<u64>,
}

/// The paragraphs of a file, without its heading.
fn paragraphs(text: &str) -> Vec<&str> {
    text.split("\n\n").skip(1).collect()
}

/// An input has only a few kinds of node, wrappers and guards, so it uses each of them often.
fn choose_some(
    all: &[&'static str],
    count: usize,
    choices: &mut Unstructured,
) -> Result<Vec<&'static str>> {
    (0..count).map(|_| choices.choose(all).copied()).collect()
}

pub fn check(data: &[u8]) {
    let steps = run(Tier::Interpreter, &mut Unstructured::new(data)).unwrap();
    if tiers::wants_both(data, tiers::NATIVE_PERIOD) {
        let native = run(Tier::Native, &mut Unstructured::new(data)).unwrap();
        assert_eq!(steps, native, "machine code changes a count of steps");
    }
}

/// Returns the steps that each store has taken.
fn run(tier: Tier, choices: &mut Unstructured) -> Result<Vec<u64>> {
    let visits = 1 << choices.int_in_range(0..=3)?;
    show(|| {
        format!(
            "; The procedures are in tests/properties/heap/graph.scm. gc_stress_steps: {visits}"
        )
    });
    let builder = tier.select(sandbox::builder()).max_steps(1_000_000);
    let mut graph = Graph {
        eva: builder.gc_stress_steps(visits).build(),
        kinds: choose_some(&KINDS, 2, choices)?,
        wrappers: choose_some(&WRAPPERS, 2, choices)?,
        guards: choose_some(&GUARDS, 1, choices)?,
        parts: Vec::new(),
        nodes: Vec::new(),
        roots: [None; ROOTS],
        handles: Default::default(),
        steps_of_stores: Vec::new(),
    };
    graph.eva.run(include_str!("graph.scm")).unwrap();
    for _ in 0..MAX_CHANGES {
        if choices.is_empty() {
            break;
        }
        let cycles = graph.cycles();
        graph.change(choices)?;
        if graph.cycles() > cycles {
            graph.check_nodes(true);
        }
    }
    graph.finish_cycles();
    graph.check_all();
    (0..ROOTS).for_each(|root| graph.set_root(root, None, None));
    graph.collect_garbage();
    Ok(graph.steps_of_stores)
}

impl Graph {
    fn change(&mut self, choices: &mut Unstructured) -> Result<()> {
        let live = self.ids(true);
        let action = if live.is_empty() {
            0
        } else {
            choices.int_in_range(0..=63)?
        };
        match action {
            0..=3 => {
                let root = choices.choose_index(ROOTS)?;
                let (target, new_kind) = self.target(&live, choices)?;
                self.set_root(root, target, new_kind);
            }
            4..=43 => self.store(&live, choices)?,
            44..=51 => self.check_contents(*choices.choose(&live)?, &live, false),
            52..=61 => self.assert("churn", &[Some(choices.int_in_range(0..=60)?), Some(8)]),
            62 => {
                self.finish_cycles();
                self.check_all();
            }
            _ => self.collect_garbage(),
        }
        Ok(())
    }

    fn store(&mut self, live: &[Id], choices: &mut Unstructured) -> Result<()> {
        let (id, slot) = (*choices.choose(live)?, choices.choose_index(2)?);
        // Filling empty slots first lets the graph grow.
        let is_taken = self.nodes[id].edges[slot].is_some_and(|edge| edge.target.is_some());
        let slot = if is_taken { 1 - slot } else { slot };
        let wrapper = self.part(choices.choose(&self.wrappers).copied()?);
        let (target, new_kind) = self.target(live, choices)?;
        let guard = match choices.int_in_range(0..=2)? {
            2 => Some(Guard {
                kind: self.part(choices.choose(&self.guards).copied()?),
                key: *choices.choose(live)?,
            }),
            _ => None,
        };
        let edge = Edge {
            wrapper,
            target,
            guard,
        };
        let arguments = [&self.arguments(id, slot, edge)[..], &[new_kind]].concat();
        let before = self.eva.steps();
        self.assert("store!", &arguments);
        self.steps_of_stores.push(self.eva.steps() - before);
        self.nodes[id].edges[slot] = Some(edge);
        Ok(())
    }

    /// How `store!` and `holds?` are told of an edge.
    fn arguments(&self, id: Id, slot: usize, edge: Edge) -> [Option<usize>; 7] {
        let [id, kind, slot, wrapper] = [id, self.nodes[id].kind, slot, edge.wrapper].map(Some);
        let (guard, key) = edge.guard.map(|guard| (guard.kind, guard.key)).unzip();
        [id, kind, slot, wrapper, guard, key, edge.target]
    }

    fn part(&mut self, paragraph: &'static str) -> Part {
        let found = self.parts.iter().position(|&part| part == paragraph);
        found.unwrap_or_else(|| {
            sandbox::run(&mut self.eva, paragraph).unwrap();
            self.parts.push(paragraph);
            self.parts.len() - 1
        })
    }

    /// Nothing, an old node, or a new one with its kind.
    fn target(
        &mut self,
        live: &[Id],
        choices: &mut Unstructured,
    ) -> Result<(Option<Id>, Option<Part>)> {
        if live.is_empty() || choices.ratio(5, 8)? {
            let (kind, edges) = (self.part(choices.choose(&self.kinds).copied()?), [None; 2]);
            self.nodes.push(Node { kind, edges });
            return Ok((Some(self.nodes.len() - 1), Some(kind)));
        }
        Ok((
            live.get(choices.choose_index(live.len() + 1)?).copied(),
            None,
        ))
    }

    fn set_root(&mut self, root: usize, target: Option<Id>, new_kind: Option<Part>) {
        self.roots[root] = target;
        if root < GLOBAL_ROOTS {
            self.assert("root!", &[Some(root), target, new_kind]);
        } else {
            show(|| format!("; The host keeps the next value as root {root}."));
            self.handles[root] = Some(self.call("target", &[target, new_kind]));
        }
    }

    /// The nodes that the model can reach, or else those that it cannot.
    fn ids(&self, reachable: bool) -> Vec<Id> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending: Vec<Id> = self.roots.iter().flatten().copied().collect();
        while !pending.is_empty() {
            pending.drain(..).for_each(|id| reached[id] = true);
            let holders = self.nodes.iter().zip(&reached).filter(|(_, is)| **is);
            let edges = holders.flat_map(|(node, _)| node.edges).flatten();
            let open = edges.filter(|edge| edge.guard.is_none_or(|guard| reached[guard.key]));
            pending.extend(open.filter_map(|edge| edge.target.filter(|&id| !reached[id])));
        }
        (0..self.nodes.len())
            .filter(|&id| reached[id] == reachable)
            .collect()
    }

    fn cycles(&self) -> u64 {
        self.eva.heap_statistics().cycles
    }

    /// Lets the collector go on in steps. The cycle under way may keep what has died since it began.
    /// The graph does not change meanwhile, so the steps may be long.
    fn finish_cycles(&mut self) {
        let goal = self.cycles() + 2;
        let finished = (0..1000).any(|_| {
            self.assert("churn", &[Some(1), Some(16 << 10)]);
            self.cycles() >= goal
        });
        assert!(finished, "the collector makes no progress");
    }

    fn collect_garbage(&mut self) {
        show(|| "(collect-garbage)".into());
        self.eva.collect_garbage();
        self.check_all();
    }

    /// Calls a procedure of graph.scm, which gets `#f` for `None`.
    fn call<T: FromScheme>(&mut self, name: &str, arguments: &[Option<usize>]) -> T {
        let text = |argument: &Option<usize>| argument.map_or(" #f".into(), |it| format!(" {it}"));
        show(|| format!("({name}{})", arguments.iter().map(text).collect::<String>()));
        let procedure: Value = self.eva.get(name).unwrap();
        self.eva.call(&procedure, arguments.to_vec()).unwrap()
    }

    fn assert(&mut self, name: &str, arguments: &[Option<usize>]) {
        let holds: bool = self.call(name, arguments);
        assert!(holds, "{name} is false of {arguments:?}");
    }

    /// Checks that the nodes that the model can reach are alive, or else that the others are not.
    fn check_nodes(&mut self, reachable: bool) {
        let procedure: Value = self.eva.get("alive?").unwrap();
        for id in self.ids(reachable) {
            let is_alive: bool = self.eva.call(&procedure, (id,)).unwrap();
            assert!(is_alive || !reachable, "the live node {id} was reclaimed");
            assert!(reachable || !is_alive, "the dead node {id} was kept");
        }
    }

    /// A guard whose key is not `live` must be broken once the garbage has been collected.
    fn check_contents(&mut self, id: Id, live: &[Id], is_collected: bool) {
        for (slot, edge) in self.nodes[id].edges.into_iter().enumerate() {
            let Some(edge) = edge else { continue };
            let arguments @ [id, kind, slot, _, guard, ..] = self.arguments(id, slot, edge);
            if edge.guard.is_none_or(|guard| live.contains(&guard.key)) {
                self.assert("holds?", &arguments);
            } else if is_collected {
                self.assert("broken?", &[id, kind, slot, guard]);
            }
        }
    }

    fn check_all(&mut self) {
        self.check_nodes(true);
        self.check_nodes(false);
        let live = self.ids(true);
        for &id in &live {
            self.check_contents(id, &live, true);
        }
    }
}
