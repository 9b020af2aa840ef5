//! A row is an object made of a fixed head followed by any number of values. Vectors, records and
//! closures are rows. A short row takes one allocation, and a longer one keeps its values in a box.
//!
//! gc-arena allocates only sized types, so each short length is a type of its own. All of them
//! begin with the same `Header`, whose length never changes and tells what follows it.
//!
//! gc-arena also traces an object in one step. So a very long row does not trace its own values. It
//! holds a chain of small `Span` objects, each of which traces a few hundred of them.

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc, Lock, barrier::Write};

use super::{ForwardLock, GcValue};
use crate::heap::gc::visits_for;
use crate::heap::{Context, Object, Outcome};

/// The longest row whose values share its allocation.
pub(super) const INLINE_MAX: usize = 8;
/// The most values that are traced in one step.
pub(super) const SPAN_MAX: usize = 512;

/// The fixed part of a row.
pub(crate) trait RowHead<'gc>: Collect<'gc> + 'gc {
    const KIND: &'static str;

    fn label(&self) -> Option<String> {
        None
    }

    fn variety(&self) -> Option<&str> {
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

/// A row as it is allocated. `Slots` is an array, a boxed slice or `Spanned`, by the row's length.
#[derive(Collect)]
#[collect(no_drop)]
#[repr(C)]
struct Whole<H, Slots> {
    header: Header<H>,
    slots: Slots,
}

type Slot<'gc> = Lock<GcValue<'gc>>;

/// The ways in which a row can keep its values.
trait Storage<'gc>: Collect<'gc> + 'gc {
    /// The values that are outside the row's allocation, and that the row itself traces and counts.
    #[inline(always)]
    fn boxed(&self) -> &[Slot<'gc>] {
        &[]
    }
}

impl<'gc, const LEN: usize> Storage<'gc> for [Slot<'gc>; LEN] {}

impl<'gc> Storage<'gc> for Box<[Slot<'gc>]> {
    #[inline]
    fn boxed(&self) -> &[Slot<'gc>] {
        self
    }
}

impl<'gc, H: RowHead<'gc>> Storage<'gc> for Spanned<'gc, H> {}

impl<'gc, H: RowHead<'gc>, Slots: Storage<'gc>> Object<'gc> for Whole<H, Slots> {
    const KIND: &'static str = H::KIND;

    #[inline]
    fn owned_bytes(&self) -> usize {
        size_of_val(self.slots.boxed())
    }

    #[inline]
    fn extra_visits(&self) -> usize {
        visits_for(self.slots.boxed())
    }

    fn label(&self) -> Option<String> {
        self.header.head.label()
    }

    fn variety(&self) -> Option<&str> {
        self.header.head.variety()
    }
}

/// The values of a row that is longer than `SPAN_MAX`.
#[repr(C)]
struct Spanned<'gc, H> {
    slots: Box<[Slot<'gc>]>,
    first_span: ForwardLock<Option<Gc<'gc, Span<'gc, H>>>>,
}

// SAFETY: `Row::spanned` covers all of the slots with spans, which trace them, before the collector
// can run.
unsafe impl<'gc, H: RowHead<'gc>> Collect<'gc> for Spanned<'gc, H> {
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        tracer.trace(&self.first_span);
    }
}

/// Traces and counts the values of `row` from `start` on, up to `SPAN_MAX` of them.
struct Span<'gc, H> {
    row: Row<'gc, H>,
    start: usize,
    next: Option<Gc<'gc, Self>>,
}

impl<'gc, H: RowHead<'gc>> Span<'gc, H> {
    fn slots(&self) -> &'gc [Slot<'gc>] {
        let rest = &self.row.slots()[self.start..];
        &rest[..rest.len().min(SPAN_MAX)]
    }
}

// SAFETY: both handles are traced.
unsafe impl<'gc, H: RowHead<'gc>> Collect<'gc> for Span<'gc, H> {
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        tracer.trace(&self.row);
        // The collector takes the newest of its pending objects first. With the next span below the
        // values, it never has more than one span's values pending.
        tracer.trace(&self.next);
        tracer.trace(self.slots());
    }
}

impl<'gc, H: RowHead<'gc>> Object<'gc> for Span<'gc, H> {
    const KIND: &'static str = H::KIND;
    const IS_PART: bool = true;

    fn owned_bytes(&self) -> usize {
        size_of_val(self.slots())
    }

    fn extra_visits(&self) -> usize {
        1 + visits_for(self.slots())
    }

    fn variety(&self) -> Option<&str> {
        self.row.head().variety()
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

/// Where the parts of a row are, for machine code that reads them itself.
#[cfg(machine_code)]
impl<H> Row<'_, H> {
    pub const INLINE_MAX: usize = INLINE_MAX;
    pub const HEAD_OFFSET: usize = std::mem::offset_of!(Header<H>, head);
    pub const LEN_OFFSET: usize = std::mem::offset_of!(Header<H>, len);
    /// Here are the values of a short row, or the pointer to those of a longer one.
    pub const SLOTS_OFFSET: usize = {
        let slice = std::ptr::slice_from_raw_parts(std::ptr::null::<usize>(), 1);
        // SAFETY: a pointer to a slice is two words, and this one has no provenance to lose.
        let [first, _] = unsafe { std::mem::transmute::<*const [usize], [usize; 2]>(slice) };
        assert!(first == 0, "a boxed slice must begin with its pointer");
        size_of::<Header<H>>()
    };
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
                    _ => Self::boxed(cx, header, (0..len).map(slot).collect()),
                }
            };
        }
        const { assert!(INLINE_MAX == 8) };
        by_length!(0 1 2 3 4 5 6 7 8)
    }

    /// Like `from_fn`, for a length that a program chooses: it reserves the row, and gives way to an
    /// interrupt.
    #[inline]
    pub fn within_limits(
        cx: Context<'gc>,
        head: H,
        len: usize,
        mut value: impl FnMut(usize) -> GcValue<'gc>,
    ) -> Outcome<'gc, Self> {
        if len <= INLINE_MAX {
            return Ok(Self::from_fn(cx, head, len, value));
        }
        let mut slots = cx.buffer_for(len)?;
        cx.in_pieces(0..len, |piece| {
            slots.extend(piece.map(|index| Lock::new(value(index))));
        })?;
        Ok(Self::boxed(cx, Header { head, len }, slots.into()))
    }

    #[inline]
    pub fn from_slice(cx: Context<'gc>, head: H, values: &[GcValue<'gc>]) -> Self {
        Self::from_fn(cx, head, values.len(), |index| values[index])
    }

    fn boxed(cx: Context<'gc>, header: Header<H>, slots: Box<[Slot<'gc>]>) -> Self {
        if slots.len() <= SPAN_MAX {
            Self::whole(cx, header, slots)
        } else {
            Self::spanned(cx, header, slots)
        }
    }

    #[cold]
    fn spanned(cx: Context<'gc>, header: Header<H>, slots: Box<[Slot<'gc>]>) -> Self {
        let first_span = ForwardLock::new(None);
        let slots = Spanned::<H> { slots, first_span };
        let whole = cx.alloc(Whole { header, slots });
        // SAFETY: `Whole` is `repr(C)` and begins with the header.
        let row = Self(unsafe { Gc::cast(whole) });
        let starts = (0..row.len()).step_by(SPAN_MAX);
        let first = starts.rfold(None, |next, start| {
            Some(cx.alloc(Span { row, start, next }))
        });
        whole.slots.first_span.set(cx.mutation, first);
        row
    }

    #[inline(always)]
    fn whole<Slots: Storage<'gc>>(cx: Context<'gc>, header: Header<H>, slots: Slots) -> Self {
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
        // them directly after the header, whose size is a multiple of their alignment. `Spanned`
        // begins with its box. The pointer covers the whole allocation, which lives for `'gc`, and
        // neither the length nor the box ever changes.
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
        // A forward barrier marks only the new value, so the collector need not trace the row again.
        // A row's colour does not tell whether a span has been traced, so then it marks the value
        // whatever the colour.
        let tracer = (self.len() <= SPAN_MAX).then(|| Gc::erase(self.0));
        value.forward_barrier(cx.mutation, tracer);
        // SAFETY: the barrier for this value and this row has just been run.
        unsafe { slot.as_cell().set(value) };
        Some(())
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = GcValue<'gc>> + ExactSizeIterator {
        self.slots().iter().map(Lock::get)
    }
}
