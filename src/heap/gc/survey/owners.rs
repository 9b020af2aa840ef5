//! Shares the bytes of the heap out among the program's global variables.
//!
//! A global holds what it reaches without passing through another global. An object that several of them
//! reach is put down to the first two, so that data with two names is not lost from sight. Its owner
//! thus changes at most twice, and the whole search takes linear time.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::graph::{Check, Graph};
use crate::heap::containers::Position;
use crate::heap::{Stake, Stop};

/// The objects that one global alone holds, or that several share.
pub(crate) struct Holding {
    pub name: String,
    /// Another of the globals, if the objects are shared.
    pub sharer: Option<String>,
    pub count: usize,
    pub bytes: usize,
}

pub(super) fn holdings(mut graph: Graph<'_>, check: Check<'_>) -> Result<Vec<Holding>, Stop> {
    let mut globals = Vec::new();
    for node in &graph.nodes {
        check()?;
        if node.object.own_stake() == Stake::Owner {
            globals.push((node.object.name().unwrap_or_default(), node.object));
        }
    }
    // The REPL's own variables, such as `$1`, come after the names that the user has chosen.
    globals.sort_by(|(one, _), (other, _)| {
        (one.starts_with('$'), one).cmp(&(other.starts_with('$'), other))
    });

    // A node's note is an index into `owners`, whose numbers are indices into `globals`.
    let mut owners = Vec::<(usize, Option<usize>)>::new();
    for (global, &(_, start)) in globals.iter().enumerate() {
        let mut notes = HashMap::new();
        let mut holder = Some(start);
        while let Some(object) = holder {
            let datum = object.conditional().map(|weak| weak.datum);
            for address in object.references().into_iter().chain(datum) {
                check()?;
                let Some(position) = graph.find(address) else {
                    continue;
                };
                let node = graph.node(position);
                let is_own_name =
                    object.address() == start.address() && node.object.kind() == "symbol";
                let owner = match node.note.map(|note| owners[note.index()]) {
                    _ if is_own_name || node.object.own_stake() != Stake::Owned => continue,
                    None => (global, None),
                    Some((first, None)) if first != global => (first, Some(global)),
                    Some(_) => continue,
                };
                node.note = Some(*notes.entry(owner).or_insert_with(|| {
                    owners.push(owner);
                    Position::new(owners.len() - 1)
                }));
                graph.push(position);
            }
            holder = graph.pop().map(|position| graph.node(position).object);
        }
    }

    let mut totals = vec![(0, 0); owners.len()];
    for node in &graph.nodes {
        check()?;
        if let Some(note) = node.note {
            let (count, bytes) = &mut totals[note.index()];
            *count += usize::from(!node.object.is_part());
            *bytes += node.object.size();
        }
    }
    let name = |global: usize| globals[global].0.clone();
    let held = owners
        .into_iter()
        .zip(totals)
        .filter(|&(_, (_, bytes))| bytes > 0);
    let mut holdings = Vec::from_iter(held.map(|((first, second), (count, bytes))| Holding {
        name: name(first),
        sharer: second.map(name),
        count,
        bytes,
    }));
    holdings.sort_by_key(|holding| Reverse(holding.bytes));
    Ok(holdings)
}
