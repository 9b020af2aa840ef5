//! Continuations, and the call frames that they keep in the heap.

use gc_arena::{Collect, Gc};

use crate::bytecode::Pc;
use crate::heap::{Code, DynamicState, Object, Row, RowHead, plain_objects};

/// A call that waits for a result, moved from the stack to the heap with its live registers. It
/// never changes, so any number of continuations can share it.
pub(crate) type SavedFrame<'gc> = Row<'gc, FrameHead<'gc>>;

/// The fixed part of a `SavedFrame`.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct FrameHead<'gc> {
    pub code: Gc<'gc, Code<'gc>>,
    pub caller: Option<SavedFrame<'gc>>,
    #[collect(require_static)]
    pub pc: Pc,
    /// The number of frames in the chain of callers, including this one.
    pub depth: u32,
}

impl<'gc> RowHead<'gc> for FrameHead<'gc> {
    const KIND: &'static str = "call-frame";

    fn label(&self) -> Option<String> {
        self.code.label()
    }
}

/// What `call/cc` captures.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Continuation<'gc> {
    pub frames: Option<SavedFrame<'gc>>,
    pub dynamic: DynamicState<'gc>,
    pub barrier: Barrier,
    /// Whether it is inside a handler of the depth limit's error. Its depth does not tell, as other
    /// continuations reach that limit too.
    pub has_overflowed: bool,
}

/// Identifies one call from a host function into Scheme, which continuations cannot cross.
#[derive(Clone, Copy, Default, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) struct Barrier(pub u64);

plain_objects!(Continuation<'gc>: "continuation");
