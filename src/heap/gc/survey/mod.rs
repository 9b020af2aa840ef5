//! Questions about the heap as a whole: what is alive, and why.
//!
//! Each marks the heap while the program waits, and watches the objects go by. A census only adds
//! them up. The other questions put them in a `graph`, which keeps 24 bytes for each and an index of 6
//! to 12 more, and search that: for `paths`, or for the `owners` of the bytes.

mod graph;
mod owners;
mod paths;

use std::cmp::Reverse;

use gc_arena::Rootable;
use gc_arena::arena::Root;
use hashbrown::HashMap;

use super::budget::Budget;
use super::collector::UNPACED_VISITS;
use super::marking::{Marking, Observer};
use super::{Heap, HeapRoot, Meter};
use crate::heap::Stop;
use crate::heap::raw::Marker;
use graph::{Check, Graph};
pub(crate) use owners::Holding;
pub(crate) use paths::{CommonPath, Description, Path};

/// How many references a search follows between two checks for an interrupt.
const CHECK_EVERY: usize = 4096;

/// The live objects of one type.
pub(crate) struct CensusRow {
    pub kind: &'static str,
    /// The name of the record type, in a census that tells them apart.
    pub variety: Option<String>,
    pub count: usize,
    pub bytes: usize,
}

/// The name of a root, and the addresses of the objects that it refers to.
pub(crate) type NamedRoot = (&'static str, Vec<usize>);

/// Lists the roots, with those that make the most useful paths first.
type Roots<R> = for<'gc> fn(&Root<'gc, R>) -> Vec<NamedRoot>;

impl<R: for<'gc> Rootable<'gc>> Heap<R>
where
    for<'gc> Root<'gc, R>: HeapRoot<'gc>,
{
    /// Collects all garbage, and counts what is left. The type with the most bytes comes first. If it
    /// `splits_records`, each record type has its own row.
    pub fn census(&mut self, splits_records: bool) -> Result<Vec<CensusRow>, Stop> {
        self.collect_for_program()?;
        self.cancel_debt();
        let mut totals = HashMap::<_, (usize, usize)>::new();
        let mut marker = Marker::new(&mut self.arena);
        mark_all(&mut self.marking, &mut marker, &mut |object| {
            let variety = object.variety_name().filter(|_| splits_records);
            let (count, bytes) = totals.entry((object.kind(), variety)).or_default();
            *count += usize::from(!object.is_part());
            *bytes += object.size();
        })?;
        let mut totals = Vec::from_iter(totals);
        totals.sort_by_key(|&(name, (_, bytes))| (Reverse(bytes), name));
        let rows = totals
            .into_iter()
            .map(|((kind, variety), (count, bytes))| CensusRow {
                kind,
                variety: variety.map(String::from),
                count,
                bytes,
            });
        let rows = rows.collect();
        self.finish_cycle(Meter::check)?;
        Ok(rows)
    }

    /// Collects all garbage, and finds a shortest path to the object at `target` if that is left. Of
    /// two equally short paths, it gives the one from the earlier of the `roots`.
    pub fn path_to(&mut self, target: usize, roots: Roots<R>) -> Result<Option<Path>, Stop> {
        self.search(|graph, root, check| paths::shortest(graph, target, &roots(root), check))
    }

    /// Collects all garbage, and counts the paths to the objects of the type `name`, the commonest first.
    pub fn common_paths(&mut self, name: &str, roots: Roots<R>) -> Result<Vec<CommonPath>, Stop> {
        self.search(|graph, root, check| paths::commonest(graph, name, &roots(root), check))
    }

    /// Collects all garbage, and finds how many bytes each of the program's globals holds, the most first.
    pub fn holdings(&mut self) -> Result<Vec<Holding>, Stop> {
        self.search(|graph, _, check| owners::holdings(graph, check))
    }

    /// Collects all garbage, and asks `question` of the graph of what is left.
    fn search<T>(
        &mut self,
        question: impl for<'gc> FnOnce(Graph<'_>, &Root<'gc, R>, Check<'_>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        self.collect_for_program()?;
        let mut graph = Graph::with_room(self.arena.metrics().total_gc_count())?;
        self.cancel_debt();
        let mut marker = Marker::new(&mut self.arena);
        mark_all(&mut self.marking, &mut marker, &mut |object| {
            graph.add(object)
        })?;
        let answer = marker.enter(|_, root| {
            let mut work = 0;
            question(graph, root, &mut || {
                work += 1;
                match work % CHECK_EVERY {
                    0 => root.state().meter.check(),
                    _ => Ok(()),
                }
            })
        })?;
        self.finish_cycle(Meter::check)?;
        Ok(answer)
    }
}

/// Marks the whole of a sleeping heap, unless the program is stopped.
fn mark_all<'a, R: for<'gc> Rootable<'gc>>(
    marking: &mut Marking,
    marker: &mut Marker<'a, R>,
    observer: Observer<'_, 'a>,
) -> Result<(), Stop>
where
    for<'gc> Root<'gc, R>: HeapRoot<'gc>,
{
    while !marking.advance(marker, &mut Budget::of(UNPACED_VISITS), Some(observer)) {
        marker.enter(|_, root| root.state().meter.check())?;
    }
    Ok(())
}
