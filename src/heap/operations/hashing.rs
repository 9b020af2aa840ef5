//! Hash codes that agree with `eqv?` and `equal?`. Objects never move, so addresses may be hashed.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::FixedState;
use gc_arena::Gc;

use crate::heap::equality::{is_container, is_equal_only_to_itself};
use crate::heap::{BoxedNumber, Bytevector, Context, GcValue, Outcome};

/// The most values of a structure that contribute to its hash code.
const PREFIX_VALUES: usize = 128;

pub(crate) fn new_hasher() -> impl Hasher {
    const STATE: &FixedState = &FixedState::with_seed(0);
    STATE.build_hasher()
}

#[inline]
pub(crate) fn eqv_hash(value: GcValue<'_>) -> u64 {
    let mut hasher = new_hasher();
    feed_eqv(value, &mut hasher);
    hasher.finish()
}

#[inline]
pub(crate) fn equal_hash<'gc>(cx: Context<'gc>, value: GcValue<'gc>) -> Outcome<'gc, u64> {
    if is_equal_only_to_itself(value) {
        return Ok(eqv_hash(value));
    }
    let mut hasher = new_hasher();
    if is_container(value) {
        feed_prefix(cx, value, &mut hasher)?;
    } else {
        feed_leaf(cx, value, &mut hasher)?;
    }
    Ok(hasher.finish())
}

#[inline]
fn feed_eqv(value: GcValue<'_>, hasher: &mut impl Hasher) {
    match value.unpack::<Gc<BoxedNumber>>() {
        Some(boxed) => boxed.0.hash_eqv(hasher),
        None => hasher.write_u64(value.identity()),
    }
}

fn feed_leaf<'gc>(
    cx: Context<'gc>,
    leaf: GcValue<'gc>,
    hasher: &mut impl Hasher,
) -> Outcome<'gc, ()> {
    if let Some(text) = leaf.as_text() {
        cx.scan(text.characters().len())?;
        text.characters().hash(hasher);
    } else if let Some(bytes) = leaf.unpack::<Gc<Bytevector>>() {
        cx.scan(bytes.0.borrow().len())?;
        bytes.0.borrow().hash(hasher);
    } else {
        feed_eqv(leaf, hasher);
    }
    Ok(())
}

/// Hashes the top of the tree that `root` unfolds into, breadth first. Sharing and cycles do not
/// show in that tree, so they cannot tell equal values apart.
fn feed_prefix<'gc>(
    cx: Context<'gc>,
    root: GcValue<'gc>,
    hasher: &mut impl Hasher,
) -> Outcome<'gc, ()> {
    let mut queue = [root; PREFIX_VALUES];
    let (mut next, mut end) = (0, 1);
    while next < end {
        let value = queue[next];
        next += 1;
        let room = queue[end..].iter_mut();
        let enqueue = |(slot, child): (&mut GcValue<'gc>, GcValue<'gc>)| {
            *slot = child;
            end += 1;
        };
        if let Some(pair) = value.as_pair() {
            hasher.write_u8(b'(');
            room.zip([pair.car(), pair.cdr()]).for_each(enqueue);
        } else if let Some(vector) = value.as_vector() {
            hasher.write_usize(vector.len());
            room.zip(vector.iter()).for_each(enqueue);
        } else {
            feed_leaf(cx, value, hasher)?;
        }
    }
    Ok(())
}
