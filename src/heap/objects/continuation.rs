//! Continuations, and the call frames that they keep in the heap.

use gc_arena::{Collect, Gc, Lock};

use crate::bytecode::Pc;
use crate::heap::gc::visits_for;
use crate::heap::{Code, DynamicState, GcValue, Object, Row, RowHead, plain_objects};

/// A call on the stack that waits for a result. That arrives in the callee's `r0`.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct StackFrame<'gc> {
    pub code: Gc<'gc, Code<'gc>>,
    #[collect(require_static)]
    pub pc: Pc,
    pub base: u32,
}

/// A link in the chain of the calls that have moved to the heap.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Saved<'gc> {
    Frame(SavedFrame<'gc>),
    Segment(Gc<'gc, Segment<'gc>>),
}

/// A short piece of the stack, which has moved to the heap because the stack was full.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Segment<'gc> {
    /// The outermost is first, and its base is 0.
    pub frames: Box<[StackFrame<'gc>]>,
    pub registers: Box<[Lock<GcValue<'gc>>]>,
    pub caller: Option<Saved<'gc>>,
    /// The number of frames in the chain of callers, including these.
    pub depth: u32,
}

impl<'gc> Object<'gc> for Segment<'gc> {
    const KIND: &'static str = FrameHead::KIND;

    fn owned_bytes(&self) -> usize {
        size_of_val(&*self.frames) + size_of_val(&*self.registers)
    }

    fn extra_visits(&self) -> usize {
        visits_for(&self.frames) + visits_for(&self.registers)
    }

    fn label(&self) -> Option<String> {
        self.frames.last()?.code.label()
    }
}

/// One call in the heap, however it is kept.
pub(crate) struct WaitingCall<'gc> {
    pub code: Gc<'gc, Code<'gc>>,
    pub pc: Pc,
    pub registers: &'gc [Lock<GcValue<'gc>>],
}

impl<'gc> Saved<'gc> {
    #[inline(always)]
    pub fn depth(self) -> usize {
        match self {
            Self::Frame(frame) => frame.head().depth as usize,
            Self::Segment(segment) => segment.depth as usize,
        }
    }

    /// Lists the calls of the chain that starts at `first`, from the innermost outwards.
    pub fn calls(first: Option<Self>) -> impl Iterator<Item = WaitingCall<'gc>> {
        let links = std::iter::successors(first, |link| match link {
            Self::Frame(frame) => frame.head().caller,
            Self::Segment(segment) => segment.caller,
        });
        links.flat_map(|link| {
            let count = match link {
                Self::Frame(_) => 1,
                Self::Segment(segment) => segment.frames.len(),
            };
            (0..count).rev().map(move |index| link.call(index))
        })
    }

    fn call(self, index: usize) -> WaitingCall<'gc> {
        let (code, pc, registers) = match self {
            Self::Frame(frame) => (frame.head().code, frame.head().pc, frame.slots()),
            Self::Segment(segment) => {
                let Segment {
                    frames, registers, ..
                } = segment.as_ref();
                let end = frames
                    .get(index + 1)
                    .map_or(registers.len(), |above| above.base as usize);
                let StackFrame { code, pc, base } = frames[index];
                (code, pc, &registers[base as usize..end])
            }
        };
        WaitingCall {
            code,
            pc,
            registers,
        }
    }
}

/// A call that waits for a result, moved from the stack to the heap with its live registers. It
/// never changes, so any number of continuations can share it.
pub(crate) type SavedFrame<'gc> = Row<'gc, FrameHead<'gc>>;

/// The fixed part of a `SavedFrame`.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct FrameHead<'gc> {
    pub code: Gc<'gc, Code<'gc>>,
    pub caller: Option<Saved<'gc>>,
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
    pub frames: Option<Saved<'gc>>,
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
