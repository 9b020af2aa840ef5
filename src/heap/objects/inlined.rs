//! The record of a call that was compiled to instructions of its own, or replaced by the body of its
//! procedure. If the global that it called gets another value, `vm::patch` makes it a call again.

use std::ops::Range;

use gc_arena::{Collect, Gc};

use crate::bytecode::{Pc, Slot};
use crate::heap::syntax::Unit;
use crate::heap::{GcValue, Global, Place, SpliceIndex};

#[derive(Clone, Collect)]
#[collect(no_drop)]
pub(crate) struct InlinedCall<'gc> {
    pub global: Gc<'gc, Global<'gc>>,
    /// The count of the global's changes when the call was compiled.
    pub changes: u32,
    /// What the global held then, if a `not` follows. Patching that `not` makes this a real call too.
    pub callee: Option<GcValue<'gc>>,
    /// The code is a copy in which this call jumps to its stub.
    pub is_patched: bool,
    /// The unit whose body stands for the call, if it was spliced.
    pub body: Option<Gc<'gc, Unit<'gc>>>,
    /// These instructions evaluate the operands. The one at their end is the first of the call.
    #[collect(require_static)]
    pub evaluation: Range<Pc>,
    /// These are indices into `Tables::inlined_operands`.
    #[collect(require_static)]
    pub operands: Range<u32>,
    #[collect(require_static)]
    pub sequel: Sequel,
    /// The instruction after the call, where the code goes on unless the sequel jumps or returns.
    #[collect(require_static)]
    pub end: Pc,
    pub place: Option<Place<'gc>>,
    pub splice: Option<SpliceIndex>,
}

/// Where an operand is when its inlined call begins.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum InlinedOperand<'gc> {
    Register(#[collect(require_static)] Slot),
    Constant(GcValue<'gc>),
    /// The operand is the result of the call before this one, whose sequel is `Operand`.
    Result,
}

/// What the code does with the result of an inlined call.
#[derive(Clone, Copy)]
pub(crate) enum Sequel {
    Return,
    Discard,
    Store(Slot),
    /// Control jumps if the truth of the result is as given.
    Branch(bool, Pc),
    /// The call is an operand of `or`, so a true result is stored and control jumps.
    StoreIfTrue(Slot, Pc),
    /// The call is an operand of an `or` in tail position.
    ReturnIfTrue,
    /// The result is the operand of the next inlined call, a `not` that has no instruction of its own.
    Operand,
}

impl Sequel {
    pub fn target_mut(&mut self) -> Option<&mut Pc> {
        match self {
            Self::Branch(_, target) | Self::StoreIfTrue(_, target) => Some(target),
            _ => None,
        }
    }
}

impl InlinedCall<'_> {
    pub fn has_new_callee(&self) -> bool {
        self.global.changes() != self.changes
    }

    /// A procedure is also expanded again for each call that begins after one of its macros changed.
    pub fn is_outdated(&self) -> bool {
        self.has_new_callee() || self.body.is_some_and(|unit| !unit.is_current())
    }
}
