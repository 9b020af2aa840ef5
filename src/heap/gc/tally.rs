//! Measures the live size of the heap.
//!
//! gc-arena counts objects, not bytes, and cannot list them. So each object reports its size as it
//! is marked, and the sum is the live size. A survey also records each object's references, which
//! gives the heap's graph. Tracing carries no context, so the reports go to thread-locals, which
//! are empty except during a call of `measure` or `survey`.

use std::cell::{Cell, RefCell};

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc, GcWeak};

/// The size of the header that gc-arena adds to each object.
const HEADER_BYTES: usize = 16;
/// Allocators round sizes up to a multiple of this.
const SIZE_GRANULARITY: usize = 16;
/// Objects of this size or more are recorded by address, so that one traced twice counts once.
const LARGE: usize = 4096;

/// A type that lives in the heap.
pub(crate) trait Object<'gc>: Collect<'gc> + Sized + 'gc {
    /// The name of the type in a census of the heap.
    const KIND: &'static str;

    /// The size of the buffers that the object owns outside its own allocation.
    #[inline(always)]
    fn owned_bytes(&self) -> usize {
        0
    }

    /// A name for this particular object, shown in the path that explains why a value is alive.
    fn label(&self) -> Option<String> {
        None
    }

    #[inline(always)]
    fn bytes(&self) -> usize {
        (HEADER_BYTES + size_of::<Self>()).next_multiple_of(SIZE_GRANULARITY) + self.owned_bytes()
    }
}

/// Implements `Object` for types that own no buffer.
macro_rules! plain_objects {
    ($($type:ty: $kind:literal),* $(,)?) => {
        $(impl<'gc> $crate::heap::Object<'gc> for $type { const KIND: &'static str = $kind; })*
    };
}

pub(crate) use plain_objects;

/// The size of a `Vec`'s buffer.
pub(crate) fn buffer_bytes<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}

/// The objects marked so far in a cycle.
#[derive(Default)]
pub(crate) struct Tally {
    pub bytes: usize,
    pub objects: usize,
    large: hashbrown::HashSet<usize>,
}

/// One object of a survey.
pub(crate) struct Surveyed {
    pub address: usize,
    pub kind: &'static str,
    pub bytes: usize,
    pub label: Option<String>,
    pub references: Vec<usize>,
}

thread_local! {
    /// The total bytes and the number of the small objects marked so far.
    static SMALL: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    /// Objects below this size are only summed. A survey sets it to zero, to list them all.
    static SMALL_BELOW: Cell<usize> = const { Cell::new(LARGE) };
    static LISTED: RefCell<Vec<Surveyed>> = const { RefCell::new(Vec::new()) };
}

/// Counts `object`, which the collector is marking.
#[inline(always)]
pub(in crate::heap) fn record<'gc, T: Object<'gc>>(object: &T) {
    let bytes = object.bytes();
    if bytes < SMALL_BELOW.get() {
        let (total, count) = SMALL.get();
        SMALL.set((total + bytes, count + 1));
    } else {
        list(object);
    }
}

#[cold]
fn list<'gc, T: Object<'gc>>(object: &T) {
    let surveying = SMALL_BELOW.get() == 0;
    let surveyed = Surveyed {
        address: std::ptr::from_ref(object).addr(),
        kind: T::KIND,
        bytes: object.bytes(),
        label: surveying.then(|| object.label()).flatten(),
        references: if surveying {
            references(object)
        } else {
            Vec::new()
        },
    };
    LISTED.with_borrow_mut(|listed| listed.push(surveyed));
}

/// The addresses of the objects that `holder` keeps alive.
pub(crate) fn references<'gc>(holder: &impl Collect<'gc>) -> Vec<usize> {
    struct Addresses(Vec<usize>);

    impl<'gc> Trace<'gc> for Addresses {
        fn trace_gc(&mut self, object: Gc<'gc, ()>) {
            self.0.push(Gc::as_ptr(object).addr());
        }

        fn trace_gc_weak(&mut self, _: GcWeak<'gc, ()>) {}
    }

    let mut addresses = Addresses(Vec::new());
    addresses.trace(holder);
    addresses.0
}

impl Tally {
    /// Runs `mark`, and adds the objects that it marks to the tally.
    pub(in crate::heap) fn measure<R>(&mut self, mark: impl FnOnce() -> R) -> R {
        let result = mark();
        let (bytes, objects) = SMALL.take();
        self.bytes += bytes;
        self.objects += objects;
        for object in LISTED.take() {
            if self.large.insert(object.address) {
                self.bytes += object.bytes;
                self.objects += 1;
            }
        }
        result
    }

    /// Like `measure`, but also describes each object. `mark` must mark the whole heap.
    pub(in crate::heap) fn survey(&mut self, mark: impl FnOnce()) -> Vec<Surveyed> {
        SMALL_BELOW.set(0);
        mark();
        SMALL_BELOW.set(LARGE);
        let objects = LISTED.take();
        self.bytes += objects.iter().map(|object| object.bytes).sum::<usize>();
        self.objects += objects.len();
        objects
    }
}
