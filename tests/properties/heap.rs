//! A graph that is built, changed and dropped while the collector is part of the way through a cycle
//! agrees with a model of it: nothing live is lost, and nothing dead stays.

use arbitrary::{Result, Unstructured};
use eva::{Runtime, Value};

use crate::sandbox;

/// Each makes at most one node, and heap.scm has room for this many.
const MAX_CHANGES: usize = 256;
/// The first roots are global variables, and the others are handles of the host's.
const GLOBAL_ROOTS: usize = 2;
const ROOTS: usize = 4;

type Id = usize;

#[derive(Clone, Copy, Default)]
struct Edge {
    wrapper: usize,
    target: Option<Id>,
    /// If there is one, the edge holds its target only as long as the guard's key is alive.
    guard: Option<Guard>,
}

#[derive(Clone, Copy)]
struct Guard {
    kind: usize,
    key: Id,
}

struct Node {
    kind: usize,
    edges: [Edge; 2],
}

struct Graph {
    eva: Runtime,
    kinds: usize,
    wrappers: usize,
    guards: usize,
    nodes: Vec<Node>,
    roots: [Option<Id>; ROOTS],
    handles: [Option<Value>; ROOTS],
}

pub fn check(data: &[u8]) {
    run(&mut Unstructured::new(data)).unwrap();
}

fn run(choices: &mut Unstructured) -> Result<()> {
    let mut eva = sandbox::builder()
        .max_steps(1_000_000)
        .gc_stress_steps(1 << choices.int_in_range(0..=6)?)
        .build();
    eva.run(include_str!("heap.scm")).unwrap();
    let mut graph = Graph {
        kinds: eva.eval("(vector-length kinds)").unwrap(),
        wrappers: eva.eval("(vector-length wrappers)").unwrap(),
        guards: eva.eval("(vector-length guards)").unwrap(),
        eva,
        nodes: Vec::new(),
        roots: [None; ROOTS],
        handles: Default::default(),
    };
    for _ in 0..MAX_CHANGES {
        if choices.is_empty() {
            break;
        }
        graph.change(choices)?;
        graph.check_live();
    }
    graph.finish_cycles();
    graph.check_all();
    (0..ROOTS).for_each(|root| graph.set_root(root, None, "#f"));
    graph.eva.collect_garbage();
    graph.check_all();
    Ok(())
}

fn literal(id: Option<Id>) -> String {
    id.map_or("#f".into(), |id| id.to_string())
}

fn guard_literal(guard: Option<Guard>) -> String {
    guard.map_or("#f".into(), |Guard { kind, key }| {
        format!("'({kind} . {key})")
    })
}

impl Graph {
    fn change(&mut self, choices: &mut Unstructured) -> Result<()> {
        let live = self.ids(true);
        let action = if live.is_empty() {
            0
        } else {
            choices.int_in_range(0..=31)?
        };
        match action {
            0..=1 => {
                let root = choices.choose_index(ROOTS)?;
                let (target, text) = self.target(&live, choices)?;
                self.set_root(root, target, &text);
            }
            2..=21 => {
                let (id, slot) = (*choices.choose(&live)?, choices.choose_index(2)?);
                // Filling empty slots first lets the graph grow.
                let is_taken = self.nodes[id].edges[slot].target.is_some();
                let slot = if is_taken { 1 - slot } else { slot };
                let wrapper = choices.choose_index(self.wrappers)?;
                let (target, text) = self.target(&live, choices)?;
                let guard = match choices.ratio(1, 3)? {
                    true => Some(Guard {
                        kind: choices.choose_index(self.guards)?,
                        key: *choices.choose(&live)?,
                    }),
                    false => None,
                };
                let (kind, guard_text) = (self.nodes[id].kind, guard_literal(guard));
                self.assert(&format!(
                    "(store! {id} {kind} {slot} {wrapper} {guard_text} {text})"
                ));
                self.nodes[id].edges[slot] = Edge {
                    wrapper,
                    target,
                    guard,
                };
            }
            22..=25 => self.check_contents(*choices.choose(&live)?, &live, false),
            26..=29 => self.assert(&format!("(churn {})", choices.int_in_range(0..=60)?)),
            30 => {
                self.finish_cycles();
                self.check_all();
            }
            _ => {
                self.eva.collect_garbage();
                self.check_all();
            }
        }
        Ok(())
    }

    /// Nothing, an old node or a new one, with the expression that gives it.
    fn target(&mut self, live: &[Id], choices: &mut Unstructured) -> Result<(Option<Id>, String)> {
        if live.is_empty() || choices.ratio(5, 8)? {
            let (id, kind) = (self.nodes.len(), choices.choose_index(self.kinds)?);
            self.nodes.push(Node {
                kind,
                edges: Default::default(),
            });
            return Ok((Some(id), format!("(make! {id} {kind})")));
        }
        let target = live.get(choices.choose_index(live.len() + 1)?).copied();
        Ok((target, format!("(node {})", literal(target))))
    }

    fn set_root(&mut self, root: usize, target: Option<Id>, text: &str) {
        self.roots[root] = target;
        if root < GLOBAL_ROOTS {
            self.assert(&format!("(root! {root} {text})"));
        } else {
            self.handles[root] = Some(sandbox::run(&mut self.eva, text).unwrap());
        }
    }

    /// The nodes that the model can reach, or else those that it cannot.
    fn ids(&self, reachable: bool) -> Vec<Id> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending: Vec<Id> = self.roots.iter().flatten().copied().collect();
        while !pending.is_empty() {
            pending.drain(..).for_each(|id| reached[id] = true);
            let holders = self.nodes.iter().zip(&reached).filter(|(_, is)| **is);
            let edges = holders.flat_map(|(node, _)| node.edges);
            let open = edges.filter(|edge| edge.guard.is_none_or(|guard| reached[guard.key]));
            pending.extend(open.filter_map(|edge| edge.target.filter(|&id| !reached[id])));
        }
        (0..self.nodes.len())
            .filter(|&id| reached[id] == reachable)
            .collect()
    }

    /// Lets the collector go on in steps. The cycle under way may keep what has died since it began.
    fn finish_cycles(&mut self) {
        let goal = self.eva.heap_statistics().cycles + 2;
        let finished = (0..10_000).any(|_| {
            self.assert("(churn 50)");
            self.eva.heap_statistics().cycles >= goal
        });
        assert!(finished, "the collector makes no progress");
    }

    fn assert(&mut self, text: &str) {
        let value = sandbox::run(&mut self.eva, text).unwrap();
        assert_eq!(self.eva.write(&value).unwrap(), "#t", "{text}");
    }

    /// The nodes that the procedure `name` picks from `ids`.
    fn pick(&mut self, name: &str, ids: Vec<Id>) -> Vec<Id> {
        let procedure: Value = self.eva.get(name).unwrap();
        self.eva.call(&procedure, (ids,)).unwrap()
    }

    fn check_live(&mut self) {
        let lost = self.pick("lost", self.ids(true));
        assert!(lost.is_empty(), "the live nodes {lost:?} were reclaimed");
    }

    /// A guard whose key is not `live` must be broken once the garbage has been collected.
    fn check_contents(&mut self, id: Id, live: &[Id], is_collected: bool) {
        let Node { kind, edges } = self.nodes[id];
        for (slot, edge) in edges.into_iter().enumerate() {
            let (place, guard) = (format!("{id} {kind} {slot}"), guard_literal(edge.guard));
            if edge.guard.is_none_or(|guard| live.contains(&guard.key)) {
                let (wrapper, target) = (edge.wrapper, literal(edge.target));
                self.assert(&format!("(holds? {place} {wrapper} {guard} {target})"));
            } else if is_collected {
                self.assert(&format!("(broken? {place} {guard})"));
            }
        }
    }

    fn check_all(&mut self) {
        self.check_live();
        let kept = self.pick("kept", self.ids(false));
        assert!(kept.is_empty(), "the dead nodes {kept:?} were kept");
        let live = self.ids(true);
        for &id in &live {
            self.check_contents(id, &live, true);
        }
    }
}
