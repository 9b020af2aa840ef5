//! Hash codes that agree with `eqv?` and `equal?`. Objects never move, so addresses may be hashed.
//!
//! Two structures are `equal?` if they unfold into the same tree, so a hash code must depend on that
//! tree alone, and never on how its branches are shared. A small tree is simply hashed in order. The
//! code of a larger one is made from the codes of its branches, and remembering those of large
//! branches keeps the time linear in the size of the structure, however large the tree. For infinite
//! trees, see `Walk::hash_cyclic`.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::FixedState;
use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use crate::heap::equality::{is_container, is_equal_only_to_itself};
use crate::heap::{BoxedNumber, Bytevector, Context, GcValue, Outcome};

/// The most values in a small tree. It also bounds the depth of `feed_small`'s recursion.
const SMALL_TREE_VALUES: usize = 400;
/// The code of a branch is remembered if working it out again would take this many values.
const REMEMBERED_COST: usize = 64;
/// How many containers at the top of an infinite tree are hashed in their places.
const PREFIX_CONTAINERS: usize = 256;
/// What the code of a pair starts from. That of a vector starts from its length.
const PAIR_SEED: u64 = u64::MAX;

pub(crate) fn new_hasher() -> impl Hasher {
    const STATE: &FixedState = &FixedState::with_seed(0);
    STATE.build_hasher()
}

#[inline]
pub(crate) fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = new_hasher();
    value.hash(&mut hasher);
    hasher.finish()
}

#[inline]
pub(crate) fn eqv_hash(value: GcValue<'_>) -> u64 {
    match value.unpack::<Gc<BoxedNumber>>() {
        Some(boxed) => number_hash(&boxed),
        None => hash_of(value.identity()),
    }
}

fn number_hash(boxed: &BoxedNumber) -> u64 {
    let mut hasher = new_hasher();
    boxed.0.hash_eqv(&mut hasher);
    hasher.finish()
}

#[inline]
pub(crate) fn equal_hash<'gc>(cx: Context<'gc>, value: GcValue<'gc>) -> Outcome<'gc, u64> {
    if is_equal_only_to_itself(value) {
        Ok(hash_of(value.identity()))
    } else if is_container(value) {
        structure_hash(cx, value)
    } else {
        Ok(leaf_hash(cx, value)?.0)
    }
}

/// The code of a string, a bytevector or a boxed number, and the size of what was hashed.
fn leaf_hash<'gc>(cx: Context<'gc>, leaf: GcValue<'gc>) -> Outcome<'gc, (u64, usize)> {
    let hashed = |len, hash| cx.scan(len).map(|()| (hash, len));
    if let Some(text) = leaf.as_text() {
        let characters = text.characters();
        let (len, mut hasher) = (characters.len(), new_hasher());
        cx.in_pieces(0..len, |piece| characters.hash_within(piece, &mut hasher))?;
        hashed(len, hasher.finish())
    } else if let Some(bytes) = leaf.unpack::<Gc<Bytevector>>() {
        let bytes = bytes.0.borrow();
        let mut hasher = new_hasher();
        cx.in_pieces(0..bytes.len(), |piece| bytes[piece].hash(&mut hasher))?;
        hashed(bytes.len(), hasher.finish())
    } else {
        let boxed = leaf.unpack::<Gc<BoxedNumber>>();
        let bytes = boxed.map_or(0, |boxed| boxed.0.heap_bytes());
        hashed(bytes / size_of::<GcValue>(), eqv_hash(leaf))
    }
}

fn structure_hash<'gc>(cx: Context<'gc>, root: GcValue<'gc>) -> Outcome<'gc, u64> {
    let (mut hasher, mut room) = (new_hasher(), SMALL_TREE_VALUES);
    let is_small = feed_small(cx, root, &mut hasher, &mut room)?;
    cx.scan(SMALL_TREE_VALUES - room)?;
    if is_small {
        return Ok(hasher.finish());
    }
    let mut walk = Walk {
        cx,
        waiting: Vec::new(),
        known: None,
        expects_cycles: false,
    };
    match walk.summarize(root)? {
        Some(summary) => Ok(summary.hash),
        None => walk.hash_cyclic(root),
    }
}

/// Hashes the tree that `value` unfolds into, or gives `false` if it has more than `room` values.
fn feed_small<'gc>(
    cx: Context<'gc>,
    mut value: GcValue<'gc>,
    hasher: &mut impl Hasher,
    room: &mut usize,
) -> Outcome<'gc, bool> {
    loop {
        let Some(left) = room.checked_sub(1) else {
            return Ok(false);
        };
        *room = left;
        let Some(pair) = value.as_pair() else {
            break;
        };
        hasher.write_u64(PAIR_SEED);
        if !feed_small(cx, pair.car(), hasher, room)? {
            return Ok(false);
        }
        value = pair.cdr();
    }
    if is_equal_only_to_itself(value) {
        hasher.write_u64(value.identity());
    } else if let Some(vector) = value.as_vector() {
        hasher.write_usize(vector.len());
        for element in vector.iter() {
            if !feed_small(cx, element, hasher, room)? {
                return Ok(false);
            }
        }
    } else {
        hasher.write_u64(leaf_hash(cx, value)?.0);
    }
    Ok(true)
}

/// Element `index` of a pair or a vector.
#[inline]
fn element(container: GcValue<'_>, index: usize) -> Option<GcValue<'_>> {
    match (container.as_pair(), index) {
        (Some(pair), 0) => Some(pair.car()),
        (Some(pair), 1) => Some(pair.cdr()),
        _ => container.as_vector()?.get(index),
    }
}

/// What is known of the tree that a value unfolds into.
#[derive(Clone, Copy)]
struct Summary {
    /// A code for the root and its finite branches. Infinite branches all count alike.
    hash: u64,
    is_finite: bool,
}

impl Summary {
    /// Stands for a container whose elements are being hashed. To meet it again is to find a cycle.
    const UNFINISHED: Self = Self {
        hash: 0,
        is_finite: false,
    };

    fn finite(hash: u64) -> Self {
        Self {
            hash,
            is_finite: true,
        }
    }
}

/// A container whose elements are being hashed.
struct Visit<'gc> {
    container: GcValue<'gc>,
    /// The index of the next element.
    next: usize,
    summary: Summary,
    /// How many values have been hashed for it, apart from those of remembered branches.
    cost: usize,
}

impl Visit<'_> {
    #[inline]
    fn absorb(&mut self, element: Summary, cost: usize) {
        let hash = if element.is_finite { element.hash } else { 0 };
        self.summary.hash = hash_of((self.summary.hash, hash));
        self.summary.is_finite &= element.is_finite;
        self.next += 1;
        self.cost += 1 + cost;
    }
}

/// A depth-first walk of a structure.
struct Walk<'gc> {
    cx: Context<'gc>,
    /// The containers on the way from the root to the one that is being visited.
    waiting: Vec<Visit<'gc>>,
    known: Option<HashMap<GcValue<'gc>, Summary>>,
    /// Whether every container is remembered, from the moment that its visit begins.
    expects_cycles: bool,
}

impl<'gc> Walk<'gc> {
    /// Summarizes the container `root`. Gives `None` on meeting a cycle that was not expected.
    fn summarize(&mut self, root: GcValue<'gc>) -> Outcome<'gc, Option<Summary>> {
        let mut visit = self.begin(root)?;
        loop {
            let Some(value) = element(visit.container, visit.next) else {
                let cost = self.remember(visit.container, visit.summary, visit.cost)?;
                let Some(mut parent) = self.waiting.pop() else {
                    return Ok(Some(visit.summary));
                };
                parent.absorb(visit.summary, cost);
                visit = parent;
                continue;
            };
            if is_equal_only_to_itself(value) {
                visit.absorb(Summary::finite(value.identity()), 0);
            } else if let Some(summary) = self.recall(value) {
                visit.absorb(summary, 0);
            } else if is_container(value) {
                if self.waiting.len() == self.waiting.capacity() {
                    self.cx
                        .reserve_each(2 * self.waiting.len(), size_of::<Visit>())?;
                }
                self.waiting.push(visit);
                // Brent's method: an endless descent repeats itself, so it comes to meet the
                // container at the last depth that was a power of two.
                if self.waiting[(1 << self.waiting.len().ilog2()) - 1].container == value {
                    return Ok(None);
                }
                visit = self.begin(value)?;
            } else {
                let (hash, cost) = leaf_hash(self.cx, value)?;
                let summary = Summary::finite(hash);
                visit.absorb(summary, self.remember(value, summary, cost)?);
            }
        }
    }

    #[inline]
    fn begin(&mut self, container: GcValue<'gc>) -> Outcome<'gc, Visit<'gc>> {
        self.cx.work(1)?;
        let seed = match container.as_vector() {
            Some(vector) => self.cx.scan(vector.len()).map(|()| vector.len() as u64)?,
            None => PAIR_SEED,
        };
        self.remember(container, Summary::UNFINISHED, 0)?;
        Ok(Visit {
            container,
            next: 0,
            summary: Summary::finite(seed),
            cost: 0,
        })
    }

    #[inline]
    fn recall(&self, value: GcValue<'gc>) -> Option<Summary> {
        self.known.as_ref()?.get(&value).copied()
    }

    /// Remembers `summary` if that is worth while. Returns what it would cost to meet `value` again.
    #[inline]
    fn remember(
        &mut self,
        value: GcValue<'gc>,
        summary: Summary,
        cost: usize,
    ) -> Outcome<'gc, usize> {
        let is_root = self.waiting.is_empty() && is_container(value);
        if !self.expects_cycles && (cost < REMEMBERED_COST || is_root) {
            return Ok(cost);
        }
        let known = self.known.get_or_insert_default();
        if known.len() == known.capacity() {
            self.cx.reserve(2 * known.allocation_size())?;
        }
        known.insert(value, summary);
        Ok(0)
    }

    /// Hashes a structure that has a cycle.
    ///
    /// The tree is infinite, but its containers have only finitely many summaries. The code covers
    /// each different summary and the first path that leads to it, breadth first. So every finite
    /// branch counts, wherever it is. The code also covers the summaries at the top of the tree, in
    /// order, which tells apart most structures that only arrange the same branches differently.
    #[cold]
    fn hash_cyclic(&mut self, root: GcValue<'gc>) -> Outcome<'gc, u64> {
        self.waiting.clear();
        self.expects_cycles = true;
        self.summarize(root)?;
        let mut hasher = new_hasher();
        let mut top = vec![root];
        for index in 0..PREFIX_CONTAINERS {
            let Some(&container) = top.get(index) else {
                break;
            };
            self.recall(container)
                .map(|summary| summary.hash)
                .hash(&mut hasher);
            let room = PREFIX_CONTAINERS - top.len();
            let branches = self.infinite_branches(container)?.take(room);
            top.extend(branches.map(|(_, branch)| branch));
        }
        let known_bytes = self.known.as_ref().map_or(0, HashMap::allocation_size);
        self.cx.reserve(2 * known_bytes)?;
        let (mut reached, mut summaries) = (HashSet::new(), HashSet::new());
        reached.insert(root);
        let mut queue = VecDeque::from([(root, 0)]);
        while let Some((container, path)) = queue.pop_front() {
            let summary = self.recall(container).map(|summary| summary.hash);
            if summaries.insert(summary) {
                (summary, path).hash(&mut hasher);
            }
            for (index, branch) in self.infinite_branches(container)? {
                if reached.insert(branch) {
                    queue.push_back((branch, hash_of((path, index))));
                }
            }
        }
        Ok(hasher.finish())
    }

    /// The elements of `container` that unfold into infinite trees, with their indices.
    fn infinite_branches(
        &self,
        container: GcValue<'gc>,
    ) -> Outcome<'gc, impl Iterator<Item = (usize, GcValue<'gc>)>> {
        self.cx.work(1)?;
        self.cx
            .scan(container.as_vector().map_or(0, |vector| vector.len()))?;
        let elements = (0..).map_while(move |index| Some((index, element(container, index)?)));
        Ok(elements.filter(|&(_, value)| self.recall(value).is_some_and(|known| !known.is_finite)))
    }
}
