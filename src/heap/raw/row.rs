//! A row is an object made of a fixed head followed by any number of values. Vectors, records and
//! closures are rows. A short row takes one allocation, and a long one keeps its values in a box.
//!
//! gc-arena allocates only sized types, so each short length is a type of its own. All of them
//! begin with the same `Header`, whose length never changes and tells what follows it.

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc, Lock, barrier::Write};

use super::GcValue;
use crate::heap::{Context, Object};

/// The longest row whose values share its allocation.
pub(super) const INLINE_MAX: usize = 8;

/// The fixed part of a row.
pub(crate) trait RowHead<'gc>: Collect<'gc> + 'gc {
    const KIND: &'static str;

    fn label(&self) -> Option<String> {
        None
    }
}

#[derive(Collect)]
#[collect(no_drop)]
#[repr(C, align(8))]
pub(super) struct Header<H> {
    head: H,
    len: usize,
}

/// A row as it is allocated. `Slots` is an array, or a boxed slice if the row is long.
#[derive(Collect)]
#[collect(no_drop)]
#[repr(C)]
struct Whole<H, Slots> {
    header: Header<H>,
    slots: Slots,
}

type Slot<'gc> = Lock<GcValue<'gc>>;

impl<'gc, H: RowHead<'gc>, Slots: Collect<'gc> + 'gc> Object<'gc> for Whole<H, Slots> {
    const KIND: &'static str = H::KIND;

    #[inline]
    fn owned_bytes(&self) -> usize {
        let len = self.header.len;
        if len > INLINE_MAX {
            len * size_of::<GcValue>()
        } else {
            0
        }
    }

    fn label(&self) -> Option<String> {
        self.header.head.label()
    }
}

/// A handle to a row.
pub(crate) struct Row<'gc, H>(pub(super) Gc<'gc, Header<H>>);

impl<H> Clone for Row<'_, H> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<H> Copy for Row<'_, H> {}

// SAFETY: the handle is one `Gc`, which is traced.
unsafe impl<'gc, H> Collect<'gc> for Row<'gc, H> {
    #[inline]
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        tracer.trace(&self.0);
    }
}

impl<'gc, H: RowHead<'gc>> Row<'gc, H> {
    /// Makes a row of `len` values, calling `value` with each index in order.
    #[inline]
    pub fn from_fn(
        cx: Context<'gc>,
        head: H,
        len: usize,
        mut value: impl FnMut(usize) -> GcValue<'gc>,
    ) -> Self {
        let header = Header { head, len };
        let slot = |index| Lock::new(value(index));
        macro_rules! by_length {
            ($($len:literal)*) => {
                match len {
                    $($len => Self::whole(cx, header, std::array::from_fn::<_, $len, _>(slot)),)*
                    _ => Self::whole(cx, header, (0..len).map(slot).collect::<Box<[Slot]>>()),
                }
            };
        }
        const { assert!(INLINE_MAX == 8) };
        by_length!(0 1 2 3 4 5 6 7 8)
    }

    #[inline]
    pub fn from_slice(cx: Context<'gc>, head: H, values: &[GcValue<'gc>]) -> Self {
        Self::from_fn(cx, head, values.len(), |index| values[index])
    }

    #[inline(always)]
    fn whole<Slots: Collect<'gc> + 'gc>(cx: Context<'gc>, header: Header<H>, slots: Slots) -> Self {
        // SAFETY: `Whole` is `repr(C)` and begins with the header.
        Self(unsafe { Gc::cast(cx.alloc(Whole { header, slots })) })
    }

    #[inline(always)]
    pub fn head(self) -> &'gc H {
        &self.0.as_ref().head
    }

    /// The head, behind a write barrier.
    pub fn write_head(self, cx: Context<'gc>) -> &'gc Write<H> {
        gc_arena::barrier::field!(Gc::write(cx.mutation, self.0), Header, head)
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.len
    }

    #[inline(always)]
    pub fn slots(self) -> &'gc [Slot<'gc>] {
        let len = self.len();
        // SAFETY: `from_fn` chose between `len` inline slots and a box by this same test, and put
        // them directly after the header, whose size is a multiple of their alignment. The pointer
        // covers the whole allocation, which lives for `'gc`, and neither the length nor the box
        // ever changes.
        unsafe {
            let after_header = Gc::as_ptr(self.0).add(1);
            if len <= INLINE_MAX {
                std::slice::from_raw_parts(after_header.cast(), len)
            } else {
                &*after_header.cast::<Box<[Slot<'gc>]>>()
            }
        }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<GcValue<'gc>> {
        self.slots().get(index).map(Lock::get)
    }

    /// Stores `value`, or gives `None` if there is no such slot.
    #[inline(always)]
    pub fn set(self, cx: Context<'gc>, index: usize, value: GcValue<'gc>) -> Option<()> {
        let slot = self.slots().get(index)?;
        // A forward barrier marks only the new value, so the collector need not trace a long row
        // again.
        value.forward_barrier(cx.mutation, Gc::erase(self.0));
        // SAFETY: the barrier for this value and this row has just been run.
        unsafe { slot.as_cell().set(value) };
        Some(())
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = GcValue<'gc>> + ExactSizeIterator {
        self.slots().iter().map(Lock::get)
    }
}
