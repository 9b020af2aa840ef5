//! Ephemerons, which keep a datum alive only as long as something else keeps a key alive.
//!
//! `gc/ephemerons.rs` marks the data, and `gc/forgetting.rs` clears the ephemerons that are broken.

use std::cell::Cell;

use gc_arena::{Collect, Gc, GcWeak};

use crate::heap::containers::{HashCode, Item, Position, Sequence};
use crate::heap::gc::ConditionalReference;
use crate::heap::{Context, GcValue, Object, Table, WeakValue};

/// Every ephemeron that the collector has not yet found to be dead or broken.
pub(crate) type EphemeronList<'gc> = Sequence<'gc, Option<GcWeak<'gc, Ephemeron<'gc>>>>;

impl<'gc> Item<'gc> for Option<GcWeak<'gc, Ephemeron<'gc>>> {
    const KIND: &'static str = "registry";
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Ephemeron<'gc> {
    pub(in crate::heap) key: WeakValue<'gc>,
    pub(in crate::heap) datum: WeakValue<'gc>,
    /// The weak table of which this is an entry, and the entry's hash code there.
    table: Option<Gc<'gc, Table<'gc>>>,
    hash: HashCode,
    /// During marking, the next ephemeron of the ring that this one is in.
    pub(in crate::heap) link: Cell<Position>,
}

impl<'gc> Object<'gc> for Ephemeron<'gc> {
    const KIND: &'static str = "ephemeron";

    fn conditional_reference(&self) -> Option<ConditionalReference> {
        Some(ConditionalReference {
            key: self.key.address(),
            datum: self.datum.address()?,
        })
    }
}

impl<'gc> Ephemeron<'gc> {
    pub fn new(cx: Context<'gc>, key: GcValue<'gc>, datum: GcValue<'gc>) -> Gc<'gc, Self> {
        Self::of_entry(cx, key, datum, None, HashCode::default())
    }

    /// Makes an ephemeron that, when it breaks, removes its entry from `table`.
    pub(super) fn of_entry(
        cx: Context<'gc>,
        key: GcValue<'gc>,
        datum: GcValue<'gc>,
        table: Option<Gc<'gc, Table<'gc>>>,
        hash: HashCode,
    ) -> Gc<'gc, Self> {
        let ephemeron = cx.alloc(Self {
            key: WeakValue::new(key),
            datum: WeakValue::new(datum),
            table,
            hash,
            link: Cell::new(Position::new(0)),
        });
        cx.state.ephemerons.push(cx, Some(Gc::downgrade(ephemeron)));
        ephemeron
    }

    /// The key and the datum, unless the ephemeron is broken.
    #[inline]
    pub fn contents(&self, cx: Context<'gc>) -> Option<(GcValue<'gc>, GcValue<'gc>)> {
        Some((
            self.key.upgrade(cx.mutation)?,
            self.datum.upgrade(cx.mutation)?,
        ))
    }

    /// Takes the ephemeron at `position` off the list if it is dead or broken, and returns about how
    /// many bytes that frees. Marking must have ended.
    pub(in crate::heap) fn forget_if_dead(cx: Context<'gc>, position: usize) -> Option<usize> {
        let listed = cx.state.ephemerons.get(position);
        let mut bytes = size_of_val(&listed);
        if let Some(ephemeron) = listed?.upgrade(cx.mutation) {
            if ephemeron.contents(cx).is_some() {
                return None;
            }
            ephemeron.key.clear();
            ephemeron.datum.clear();
            if let Some(table) = ephemeron.table {
                bytes += ephemeron.bytes() + table.forget(cx, ephemeron, ephemeron.hash);
            }
        }
        cx.state.ephemerons.swap_remove(cx, position);
        Some(bytes)
    }
}
