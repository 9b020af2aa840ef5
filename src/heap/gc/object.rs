//! What the collector needs to know of each type of object.

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc, GcWeak};

/// The size of the header that gc-arena adds to each object.
const HEADER_BYTES: usize = 16;
/// Allocators round sizes up to a multiple of this.
const SIZE_GRANULARITY: usize = 16;

/// A type that lives in the heap.
pub(crate) trait Object<'gc>: Collect<'gc> + Sized + 'gc {
    /// The name of the type in a census of the heap.
    const KIND: &'static str;
    /// Whether this is a piece of a larger object, split off so that it is traced in a step of its
    /// own. A census adds its bytes to `KIND` without counting it, and a path leaves it out.
    const IS_PART: bool = false;

    /// The size of the buffers that the object owns outside its own allocation.
    #[inline(always)]
    fn owned_bytes(&self) -> usize {
        0
    }

    /// How many more visits than one it costs to trace the object.
    #[inline(always)]
    fn extra_visits(&self) -> usize {
        0
    }

    /// A name for this particular object, shown in the path that explains why a value is alive.
    fn label(&self) -> Option<String> {
        None
    }

    /// The name of the object's own type, where one `KIND` has many. That is so of records.
    fn variety(&self) -> Option<&str> {
        None
    }

    fn stake(&self) -> Stake {
        Stake::Owned
    }

    /// What the object keeps alive beyond what it traces.
    fn conditional_reference(&self) -> Option<ConditionalReference> {
        None
    }

    #[inline(always)]
    fn bytes(&self) -> usize {
        (HEADER_BYTES + size_of::<Self>()).next_multiple_of(SIZE_GRANULARITY) + self.owned_bytes()
    }
}

/// The part that an object plays when the heap is shared out among the program's globals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stake {
    /// It is one of those globals.
    Owner,
    /// It counts for the globals that reach it.
    Owned,
    /// Nearly all code leads to it, so it counts for no global, and nor does what lies behind it.
    Common,
}

/// The address of a datum that is kept alive only as long as a key is.
pub(crate) struct ConditionalReference {
    /// The key's address, or `None` if the key is no object and so never dies.
    pub key: Option<usize>,
    pub datum: usize,
}

/// Implements `Object` for types that own no buffer.
macro_rules! plain_objects {
    ($($type:ty: $kind:literal),* $(,)?) => {
        $(impl<'gc> $crate::heap::Object<'gc> for $type { const KIND: &'static str = $kind; })*
    };
}

pub(crate) use plain_objects;

/// An `Object` whose type has been erased.
pub(crate) trait AnyObject {
    fn address(&self) -> usize;
    fn kind(&self) -> &'static str;
    fn is_part(&self) -> bool;
    fn size(&self) -> usize;
    fn name(&self) -> Option<String>;
    fn variety_name(&self) -> Option<&str>;
    fn own_stake(&self) -> Stake;
    /// The addresses of the objects that this one traces.
    fn references(&self) -> Vec<usize>;
    fn conditional(&self) -> Option<ConditionalReference>;
}

impl<'gc, T: Object<'gc>> AnyObject for T {
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    fn kind(&self) -> &'static str {
        T::KIND
    }

    fn is_part(&self) -> bool {
        T::IS_PART
    }

    fn size(&self) -> usize {
        self.bytes()
    }

    fn name(&self) -> Option<String> {
        self.label()
    }

    fn variety_name(&self) -> Option<&str> {
        self.variety()
    }

    fn own_stake(&self) -> Stake {
        self.stake()
    }

    fn references(&self) -> Vec<usize> {
        references(self)
    }

    fn conditional(&self) -> Option<ConditionalReference> {
        self.conditional_reference()
    }
}

/// The size of a `Vec`'s buffer.
pub(crate) fn buffer_bytes<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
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
