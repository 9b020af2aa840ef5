//! The calls that are waiting, for an error's report.

use gc_arena::Gc;

use super::{Machine, Next};
use crate::bytecode::Pc;
use crate::heap::syntax::LambdaId;
use crate::heap::*;

/// A call of the program's that has not returned, or several in a row from one place.
#[derive(Clone, Copy)]
pub(crate) struct Call<'gc> {
    /// `None` for a top-level form or a macro's use; `Some(None)` for a procedure with no name.
    pub procedure: Option<Option<Symbol<'gc>>>,
    pub place: Option<Place<'gc>>,
    pub count: usize,
}

impl<'gc> Call<'gc> {
    fn of(
        code: Gc<'gc, Code<'gc>>,
        pc: Pc,
        mut registers: impl Iterator<Item = Value<'gc>>,
    ) -> Option<Self> {
        if code.unit.is_builtin {
            // Eva's own frames are hidden, but one that runs a transformer stands for the macro's use.
            let live = code.live_registers(pc);
            let job = (0..).zip(&mut registers).find_map(|(index, value)| {
                value.unpack::<Gc<Job>>().filter(|_| live.contains(index))
            })?;
            let place = job.work.borrow().as_ref()?.waiting.as_ref()?.usage.place;
            return Some(Self {
                procedure: None,
                place,
                count: 1,
            });
        }
        let is_form = code.unit.is_form && code.lambda == LambdaId::ROOT;
        let place = code.mark(pc).and_then(|mark| mark.place);
        (!is_form || place.is_some()).then_some(Self {
            procedure: (!is_form).then_some(code.name),
            place,
            count: 1,
        })
    }

    /// A frame waits after its call, unless something was called before its next instruction.
    fn of_waiting(
        code: Gc<'gc, Code<'gc>>,
        pc: Pc,
        registers: impl ExactSizeIterator<Item = Value<'gc>>,
    ) -> Option<Self> {
        let is_after_call = registers.len() < code.chunk.frame_size as usize;
        Self::of(
            code,
            Pc(pc.0.saturating_sub(is_after_call.into())),
            registers,
        )
    }

    fn repeats(&self, other: &Self) -> bool {
        let key = |place: Place<'gc>| (Gc::as_ptr(place.source), place.offset);
        self.procedure == other.procedure && self.place.map(key) == other.place.map(key)
    }
}

impl<'gc> Machine<'gc> {
    /// The innermost `limit` calls, and how many more there are.
    pub fn trace(&self, limit: usize) -> (Vec<Call<'gc>>, usize) {
        let running = match self.next {
            Next::Run(code, pc) => Call::of(code, pc, std::iter::empty()),
            Next::Call(_) | Next::Return => None,
        };
        let stacked = self.frames[..self.height]
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(index, frame)| {
                let registers = &self.stack[frame.base as usize..self.end_of_frame(index)];
                Call::of_waiting(frame.code, frame.pc, registers.iter().copied())
            });
        let saved = std::iter::successors(self.saved, |frame| frame.head().caller);
        let saved = saved
            .filter_map(|frame| Call::of_waiting(frame.head().code, frame.head().pc, frame.iter()));
        let (mut calls, mut omitted) = (Vec::<Call>::new(), 0);
        for call in running.into_iter().chain(stacked).chain(saved) {
            if let Some(last) = calls
                .last_mut()
                .filter(|last| omitted == 0 && last.repeats(&call))
            {
                last.count += 1;
            } else if calls.len() < limit {
                calls.push(call);
            } else {
                omitted += 1;
            }
        }
        (calls, omitted)
    }
}
