//! A shortcut for the usual ways to capture and to call a continuation, which a generator takes at every turn.
//!
//! It does what `call` would do in the same case, and leaves any other case to that.

use gc_arena::Gc;

use super::call::callee_of;
use super::{Machine, Next, Stepped};
use crate::bytecode::Pc;
use crate::heap::{Code, Context, Continuation, Control};

impl<'gc> Machine<'gc> {
    /// Runs the instruction at `pc` if it is `call/cc` of a plain closure, or passes one value to a
    /// continuation and crosses no `dynamic-wind`.
    #[inline(never)]
    pub(super) fn switch_continuation(
        &mut self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        pc: Pc,
    ) -> Option<Stepped<'gc>> {
        let call = code.chunk.instructions[pc.index()].as_call()?;
        // A call that finds a free frame is within the depth limit.
        if call.count != 1 || !(call.is_tail || self.height < self.frames.len()) {
            return None;
        }
        let (registers, fuel) = (&self.stack[self.base..], &cx.state.meter.fuel);
        let (callee, argument) = (
            callee_of(&code, registers, call.callee),
            registers[call.base.index() + 1],
        );
        if let Some(continuation) = callee.unpack::<Gc<Continuation>>() {
            if continuation.barrier != self.barrier
                || continuation.dynamic.winds != cx.state.dynamic.get().winds
            {
                return None;
            }
            fuel.update(|fuel| fuel - 1);
            self.resume(cx, &continuation, argument);
            return Some(Ok((fuel.get() >= 0)
                .then(|| self.return_to_caller(cx))
                .flatten()));
        }
        let Control::CallWithCurrentContinuation = callee.as_control()? else {
            return None;
        };
        let receiver =
            Some(argument.as_closure()?.code()).filter(|code| code.starts_quickly_with(1))?;
        fuel.update(|fuel| fuel - 2);
        if !call.is_tail {
            self.push_frame(code, Pc(pc.0 + 1), call.base.index());
        }
        let continuation = self.capture(cx);
        self.stack[..2].copy_from_slice(&[argument, continuation.into()]);
        self.next = Next::Run(receiver, Pc(0));
        Some(Ok(None))
    }
}
