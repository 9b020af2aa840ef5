//! The instructions that call a procedure, in one form.

use super::Instruction::{self, *};
use super::{Base, CaptureIndex, ConstantIndex, GlobalIndex, Src};

/// Where a call finds its procedure.
#[derive(Clone, Copy)]
pub(crate) enum Callee {
    Register(Src),
    Global(GlobalIndex),
    Constant(ConstantIndex),
    Capture(CaptureIndex),
}

/// A call whose `count` arguments follow the register `base`.
#[derive(Clone, Copy)]
pub(crate) struct NearCall {
    pub callee: Callee,
    pub base: Base,
    pub count: u8,
    pub is_tail: bool,
}

impl Instruction {
    /// The call that this instruction makes, if it is a call other than `CallFar`.
    #[inline(always)]
    pub fn as_call(&self) -> Option<NearCall> {
        #[rustfmt::skip]
        let (callee, base, count, is_tail) = match *self {
            Call { base, count } => (Callee::Register(Src(base.0)), base, count, false),
            TailCall { base, count } => (Callee::Register(Src(base.0)), base, count, true),
            CallLocal { base, count, src } => (Callee::Register(src), base, count, false),
            TailCallLocal { base, count, src } => (Callee::Register(src), base, count, true),
            CallGlobal { base, count, global } => (Callee::Global(global), base, count, false),
            TailCallGlobal { base, count, global } => (Callee::Global(global), base, count, true),
            CallConstant { base, count, constant } => (Callee::Constant(constant), base, count, false),
            TailCallConstant { base, count, constant } => (Callee::Constant(constant), base, count, true),
            CallCapture { base, count, capture } => (Callee::Capture(capture), base, count, false),
            TailCallCapture { base, count, capture } => (Callee::Capture(capture), base, count, true),
            _ => return None,
        };
        Some(NearCall {
            callee,
            base,
            count,
            is_tail,
        })
    }
}
