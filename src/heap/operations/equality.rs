//! `eqv?` and `equal?`.

use std::ops::Range;

use gc_arena::Gc;
use hashbrown::HashMap;

use crate::heap::{BoxedNumber, Bytevector, Context, GcValue, Outcome, Vector};

/// How many elements are compared without checking for cycles, before checking resumes.
const FAST_PHASE_ELEMENTS: usize = 1000;
/// Checking for cycles pauses again after this many unseen pairs of containers in a row.
const SLOW_PHASE_MERGES: usize = 20;

#[inline]
pub(crate) fn eqv<'gc>(left: GcValue<'gc>, right: GcValue<'gc>) -> bool {
    let boxed = GcValue::unpack::<Gc<BoxedNumber>>;
    left == right || boxed(left).is_some_and(|x| boxed(right).is_some_and(|y| x.0.eqv(&y.0)))
}

/// Whether two values unfold into the same tree, which may be infinite.
#[inline(always)]
pub(crate) fn equal<'gc>(
    cx: Context<'gc>,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
) -> Outcome<'gc, bool> {
    if left == right {
        Ok(true)
    } else if is_container(left) {
        equal_containers(cx, left, right)
    } else {
        equal_leaves(cx, left, right)
    }
}

#[inline(never)]
fn equal_containers<'gc>(
    cx: Context<'gc>,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
) -> Outcome<'gc, bool> {
    Comparison::new(cx).run(left, right)
}

/// Whether `equal?` on `value` is the same as `eq?`.
#[inline]
pub(crate) fn is_equal_only_to_itself(value: GcValue<'_>) -> bool {
    !is_container(value)
        && value.as_text().is_none()
        && value.unpack::<Gc<Bytevector>>().is_none()
        && value.unpack::<Gc<BoxedNumber>>().is_none()
}

#[inline]
pub(super) fn is_container(value: GcValue<'_>) -> bool {
    value.as_pair().is_some() || value.as_vector().is_some()
}

/// `equal?` of two values that are not both pairs or both vectors.
#[inline(always)]
fn equal_leaves<'gc>(
    cx: Context<'gc>,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
) -> Outcome<'gc, bool> {
    let bytevector = GcValue::unpack::<Gc<Bytevector>>;
    if let (Some(left), Some(right)) = (left.as_text(), right.as_text()) {
        let (left, right) = (left.characters(), right.characters());
        Ok(left.len() == right.len() && cx.compare_strings(&left, &right)?.is_eq())
    } else if let (Some(left), Some(right)) = (bytevector(left), bytevector(right)) {
        let (left, right) = (left.0.borrow(), right.0.borrow());
        cx.scan(left.len().min(right.len()))?;
        let are_equal = |piece: Range<usize>| left[piece.clone()] == right[piece];
        Ok(left.len() == right.len() && cx.all_pieces(0..left.len(), are_equal)?)
    } else {
        Ok(eqv(left, right))
    }
}

/// What is still to be compared.
enum Pending<'gc> {
    Values(GcValue<'gc>, GcValue<'gc>),
    /// The elements of two vectors of one length, from this index on.
    Elements(Vector<'gc>, Vector<'gc>, usize),
}

/// Walks two graphs in step, after Adams and Dybvig, "Efficient nondestructive equality checking
/// for trees and graphs". A fast phase, which assumes that there are no cycles, alternates with a
/// slow phase, which merges containers into equivalence classes. Each new fast phase requires more
/// merges, and only finitely many are possible, so the walk ends.
struct Comparison<'gc> {
    cx: Context<'gc>,
    pending: Vec<Pending<'gc>>,
    fast_elements_left: usize,
    new_containers: usize,
    /// A union-find forest of the containers that are taken to be equal. Roots have no entry.
    parents: Option<HashMap<GcValue<'gc>, GcValue<'gc>>>,
}

impl<'gc> Comparison<'gc> {
    fn new(cx: Context<'gc>) -> Self {
        Self {
            cx,
            pending: Vec::new(),
            fast_elements_left: FAST_PHASE_ELEMENTS,
            new_containers: 0,
            parents: None,
        }
    }

    fn run(&mut self, mut left: GcValue<'gc>, mut right: GcValue<'gc>) -> Outcome<'gc, bool> {
        while self.descend(left, right)? {
            match self.next_pending() {
                Some(next) => (left, right) = next,
                None => return Ok(true),
            }
        }
        Ok(false)
    }

    /// Follows one path down to a leaf, postponing its branches. Gives `false` on a difference.
    fn descend(&mut self, mut left: GcValue<'gc>, mut right: GcValue<'gc>) -> Outcome<'gc, bool> {
        while left != right {
            let (Some(left_pair), Some(right_pair)) = (left.as_pair(), right.as_pair()) else {
                return self.compare_non_pairs(left, right);
            };
            if !self.should_enter(left, right, 2)? {
                break;
            }
            let (cars, cdrs) = (
                (left_pair.car(), right_pair.car()),
                (left_pair.cdr(), right_pair.cdr()),
            );
            if cars.0 == cars.1 {
                (left, right) = cdrs;
            } else if !is_container(cars.0) {
                // A flat list then needs nothing postponed.
                if is_equal_only_to_itself(cars.0) || !equal_leaves(self.cx, cars.0, cars.1)? {
                    return Ok(false);
                }
                (left, right) = cdrs;
            } else {
                if cdrs.0 != cdrs.1 {
                    self.postpone(Pending::Values(cdrs.0, cdrs.1))?;
                }
                (left, right) = cars;
            }
        }
        Ok(true)
    }

    fn compare_non_pairs(&mut self, left: GcValue<'gc>, right: GcValue<'gc>) -> Outcome<'gc, bool> {
        let (Some(left_vector), Some(right_vector)) = (left.as_vector(), right.as_vector()) else {
            return equal_leaves(self.cx, left, right);
        };
        if left_vector.len() != right_vector.len() {
            return Ok(false);
        }
        if self.should_enter(left, right, left_vector.len())? {
            self.postpone(Pending::Elements(left_vector, right_vector, 0))?;
        }
        Ok(true)
    }

    #[inline(always)]
    fn postpone(&mut self, pending: Pending<'gc>) -> Outcome<'gc, ()> {
        if self.pending.len() == self.pending.capacity() {
            self.cx
                .reserve_each(2 * self.pending.len(), size_of::<Pending>())?;
        }
        self.pending.push(pending);
        Ok(())
    }

    fn next_pending(&mut self) -> Option<(GcValue<'gc>, GcValue<'gc>)> {
        loop {
            match self.pending.pop()? {
                Pending::Values(left, right) => return Some((left, right)),
                Pending::Elements(left, right, start) => {
                    let differs = |&index: &usize| left.get(index) != right.get(index);
                    if let Some(index) = (start..left.len()).find(differs) {
                        self.pending.push(Pending::Elements(left, right, index + 1));
                        return left.get(index).zip(right.get(index));
                    }
                }
            }
        }
    }

    /// Whether the `len` elements of two containers have to be compared.
    #[inline(always)]
    fn should_enter(
        &mut self,
        left: GcValue<'gc>,
        right: GcValue<'gc>,
        len: usize,
    ) -> Outcome<'gc, bool> {
        self.cx.work(1)?;
        let should_enter = match self.fast_elements_left.checked_sub(len) {
            Some(remaining) => {
                self.fast_elements_left = remaining;
                true
            }
            None => self.merge(left, right),
        };
        if should_enter {
            self.cx.scan(len)?;
        }
        Ok(should_enter)
    }

    /// Puts two containers in one class, or gives `false` if they already were.
    #[inline(never)]
    fn merge(&mut self, left: GcValue<'gc>, right: GcValue<'gc>) -> bool {
        let parents = self.parents.get_or_insert_default();
        let (left, right) = (root(parents, left), root(parents, right));
        if left == right {
            self.new_containers = 0;
            return false;
        }
        parents.insert(left, right);
        self.new_containers += 1;
        if self.new_containers == SLOW_PHASE_MERGES {
            self.new_containers = 0;
            self.fast_elements_left = FAST_PHASE_ELEMENTS;
        }
        true
    }
}

/// The representative of `member`'s class. Halves the path to it on the way.
fn root<'gc>(
    parents: &mut HashMap<GcValue<'gc>, GcValue<'gc>>,
    mut member: GcValue<'gc>,
) -> GcValue<'gc> {
    while let Some(&parent) = parents.get(&member) {
        let Some(&grandparent) = parents.get(&parent) else {
            return parent;
        };
        parents.insert(member, grandparent);
        member = grandparent;
    }
    member
}
