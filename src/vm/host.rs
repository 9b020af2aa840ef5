//! Shortcuts for the usual calls between the machine and the host, which may make millions of them.
//!
//! Each does what `call` or `stack` would do in the same case, and leaves any other case to them.

use gc_arena::Gc;

use super::call::callee_of;
use super::{Exit, Machine, Next, StackFrame};
use crate::bytecode::Pc;
use crate::heap::{Code, Context, GcValue, HostObject};

impl<'gc> Machine<'gc> {
    /// Prepares an idle machine to call `procedure`.
    #[inline(always)]
    pub fn start_with<const COUNT: usize>(
        &mut self,
        procedure: GcValue<'gc>,
        arguments: [GcValue<'gc>; COUNT],
    ) {
        debug_assert!(self.base == 0 && self.height == 0 && self.saved.is_none());
        self.make_room(COUNT + 1);
        let registers = &mut self.stack[..COUNT + 1];
        registers[0] = procedure;
        registers[1..].copy_from_slice(&arguments);
        self.next = match (
            procedure.as_closure().map(|closure| closure.code()),
            u8::try_from(COUNT),
        ) {
            (Some(code), Ok(count)) if code.starts_quickly_with(count) => Next::Run(code, Pc(0)),
            _ => Next::Call(COUNT),
        };
    }

    /// The value that `answer` has just given.
    #[inline(always)]
    pub fn result(&self) -> GcValue<'gc> {
        self.stack[self.base]
    }

    /// Runs the instruction at `pc` if it is a call of a host function that cannot fail to begin.
    #[inline(always)]
    pub(super) fn call_host(
        &mut self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        pc: Pc,
    ) -> Option<Exit<'gc>> {
        let call = code.chunk.instructions[pc.index()].as_call()?;
        let callee = callee_of(&code, &self.stack[self.base..], call.callee);
        let (at, count) = (self.base + call.base.index(), usize::from(call.count));
        let function = callee
            .unpack::<Gc<HostObject>>()
            .filter(|object| object.arity.is_some_and(|arity| arity.accepts(count)))?;
        if !call.is_tail {
            *self.frames.get_mut(self.height)? = StackFrame {
                code,
                pc: Pc(pc.0 + 1),
                base: self.base as u32,
            };
            (self.base, self.height) = (at, self.height + 1);
        } else {
            self.stack
                .copy_within(at + 1..at + 1 + count, self.base + 1);
        }
        (self.stack[self.base], self.next) = (callee, Next::Call(count));
        cx.state.meter.fuel.update(|fuel| fuel - 1);
        Some(Exit::Host(function))
    }

    /// Like `answer`, and also returns to the caller if that is on the stack.
    #[inline(always)]
    pub fn return_from_host(&mut self, value: GcValue<'gc>) {
        self.answer(value);
        if let Some(&StackFrame { code, pc, base }) = self.frames.get(self.height.wrapping_sub(1)) {
            (self.next, self.base, self.height) =
                (Next::Run(code, pc), base as usize, self.height - 1);
        }
    }
}
