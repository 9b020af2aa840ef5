//! Finds the local procedures whose calls all return to one place. They need no closure and no
//! frame: their code goes into that of their callers, and calls of them are jumps.

use std::ops::Range;

use super::{Analysis, Storage};
use crate::heap::syntax::{LambdaId, NodeId, VariableId};

/// How many times the candidates are tried. Making one procedure a loop may let another be one, but
/// later rounds find too few to be worth their time.
const ROUNDS: usize = 3;

/// Where a value goes: a node that is not in tail position, or the body of a procedure.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Destination(usize);

/// A procedure that is only ever called, and with the right number of operands.
pub(super) struct Candidate {
    pub variable: VariableId,
    pub lambda: LambdaId,
    /// The destination of the procedure's own body.
    pub own: Destination,
    pub callers: Vec<Destination>,
    /// The destinations inside the body that defines it.
    pub in_scope: Range<Destination>,
    pub last_statement: NodeId,
}

#[derive(Default)]
pub(super) struct Calls {
    /// The node of each destination, and the destination that it has been merged into.
    destinations: Vec<(NodeId, Destination)>,
    pub candidates: Vec<Candidate>,
}

impl Calls {
    pub fn next_destination(&self) -> Destination {
        Destination(self.destinations.len())
    }

    pub fn new_destination(&mut self, node: NodeId) -> Destination {
        let destination = self.next_destination();
        self.destinations.push((node, destination));
        destination
    }

    fn resolve(&mut self, mut destination: Destination) -> Destination {
        loop {
            let parent = self.destinations[destination.0].1;
            if parent == destination {
                return destination;
            }
            self.destinations[destination.0].1 = self.destinations[parent.0].1;
            destination = parent;
        }
    }

    /// Merges the candidate's destination into that of its callers, if they have just one.
    fn merge(&mut self, candidate: &Candidate) -> bool {
        let mut shared = None;
        for &caller in &candidate.callers {
            let caller = self.resolve(caller);
            if caller != candidate.own && *shared.get_or_insert(caller) != caller {
                return false;
            }
        }
        shared
            .map(|shared| self.destinations[candidate.own.0].1 = shared)
            .is_some()
    }
}

pub(super) fn find(mut calls: Calls, analysis: &mut Analysis) {
    let mut candidates = std::mem::take(&mut calls.candidates);
    let mut loops = Vec::new();
    for _ in 0..ROUNDS {
        loops.extend(candidates.extract_if(.., |candidate| calls.merge(candidate)));
    }
    // The loop that is entered first is usually merged last, and its code is best placed first.
    for candidate in loops.into_iter().rev() {
        let destination = calls.resolve(candidate.own);
        let node = match candidate.in_scope.contains(&destination) {
            true => calls.destinations[destination.0].0,
            false => candidate.last_statement,
        };
        analysis.storage[candidate.variable.index()] = Storage::Loop(candidate.lambda);
        analysis
            .loops_at
            .entry(node)
            .or_default()
            .push(candidate.lambda);
    }
}
