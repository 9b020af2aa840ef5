//! Running the machine for a debugger or a profiler.
//!
//! The inner loop is compiled once for each kind of observer. With `Unobserved`, every question to the
//! observer has a constant answer, and no trace of it is left in the code.

use gc_arena::Gc;

use super::sampler::{Sampler, Stack};
use super::{Exit, Machine, Next, Stepped};
use crate::bytecode::{Instruction, Pc};
use crate::heap::{Code, Context, GcValue};

pub(crate) trait Observer: Copy {
    /// Whether the machine should pause after one instruction, call or return.
    #[inline(always)]
    fn takes_one_step(&self) -> bool {
        false
    }

    #[inline(always)]
    fn sampler(&self) -> Option<&Sampler> {
        None
    }

    /// Whether the interpreter should let machine code run `code`.
    #[inline(always)]
    fn hands_over(&self, _: Context<'_>, _: &Code<'_>) -> bool {
        false
    }

    /// Runs machine code. Returns `None` if the interpreter must run the next instruction.
    #[inline(always)]
    fn run_native<'gc>(&self, _: &mut Machine<'gc>, _: Context<'gc>) -> Option<Stepped<'gc>> {
        None
    }

    /// Hears that the arithmetic at this index has met floats.
    #[inline(always)]
    fn note_floats(&self, _: &Code<'_>, _: usize) {}

    /// Hears that the arithmetic at this index has needed its slow path for these operands.
    #[inline(always)]
    fn note_operands<'gc>(&self, _: &Code<'_>, _: usize, _: [GcValue<'gc>; 2]) {}
}

#[derive(Clone, Copy)]
pub(crate) struct Unobserved;

impl Observer for Unobserved {}

#[derive(Clone, Copy)]
struct OneStep;

impl Observer for OneStep {
    #[inline(always)]
    fn takes_one_step(&self) -> bool {
        true
    }
}

/// Another observer, together with the sampler of a profile.
#[derive(Clone, Copy)]
struct Sampled<'a, O>(O, &'a Sampler);

impl<O: Observer> Observer for Sampled<'_, O> {
    #[inline(always)]
    fn sampler(&self) -> Option<&Sampler> {
        Some(self.1)
    }

    #[inline(always)]
    fn hands_over(&self, cx: Context<'_>, code: &Code<'_>) -> bool {
        self.0.hands_over(cx, code)
    }

    #[inline(always)]
    fn run_native<'gc>(
        &self,
        machine: &mut Machine<'gc>,
        cx: Context<'gc>,
    ) -> Option<Stepped<'gc>> {
        self.0.run_native(machine, cx)
    }

    #[inline(always)]
    fn note_floats(&self, code: &Code<'_>, pc: usize) {
        self.0.note_floats(code, pc);
    }

    #[inline(always)]
    fn note_operands<'gc>(&self, code: &Code<'_>, pc: usize, operands: [GcValue<'gc>; 2]) {
        self.0.note_operands(code, pc, operands);
    }
}

/// Whether `instruction` may be among those that put a procedure's parameters in place.
fn is_prologue(instruction: &Instruction) -> bool {
    use Instruction::{NewCell, OpenScratch};
    matches!(instruction, NewCell { .. } | OpenScratch { .. })
}

impl Code<'_> {
    /// Whether the parameters are in place at `pc`, and the body has not begun.
    pub(crate) fn begins_at(&self, pc: Pc) -> bool {
        self.chunk.entries.iter().any(|entry| {
            let instructions = self.chunk.instructions[entry.start.index()..].iter();
            let prologue = instructions.take_while(|instruction| is_prologue(instruction));
            entry.start.index() + prologue.count() == pc.index()
        })
    }
}

impl<'gc> Machine<'gc> {
    /// Does one instruction, call or return.
    #[inline(never)]
    pub fn take_one_step(&mut self, cx: Context<'gc>) -> Exit<'gc> {
        cx.state.meter.begin_slice(0);
        self.run(cx, OneStep)
    }

    /// Like `run`, and gives `sampler` the stack for each tick of its clock.
    pub fn run_sampled(
        &mut self,
        cx: Context<'gc>,
        observer: impl Observer,
        sampler: &Sampler,
    ) -> Exit<'gc> {
        sampler.begin_slice(cx, || self.sampled_stack());
        let mut exit = self.run(cx, Sampled(observer, sampler));
        if sampler.has_pending_ticks() {
            // A slice ends at a call or a loop. From there, any instruction should be as likely.
            for _ in 0..sampler.choose_offset() {
                if let Exit::Paused = exit {
                    exit = self.take_one_step(cx);
                }
            }
            sampler.take_pending_ticks(self.sampled_stack());
        }
        exit
    }

    pub(super) fn sampled_stack(&self) -> Stack<'_, 'gc> {
        Stack {
            callee: None,
            running: self.running(),
            frames: &self.frames[..self.height],
            saved: self.saved,
        }
    }

    /// Does `work`, which is an unusual instruction, a call or a return. A sampler is told of the time
    /// and the memory that it takes.
    #[inline(always)]
    pub(super) fn observe(
        &mut self,
        cx: Context<'gc>,
        observer: impl Observer,
        work: impl FnOnce(&mut Self) -> Stepped<'gc>,
    ) -> Stepped<'gc> {
        let Some(sampler) = observer.sampler() else {
            return work(self);
        };
        let (ticks, running, height) = (sampler.ticks(), self.running(), self.height);
        let callee = matches!(self.next, Next::Call(_)).then(|| self.stack[self.base]);
        let stepped = work(self);
        if sampler.is_due(cx, ticks) {
            let stack = Stack {
                callee,
                running,
                frames: &self.frames[..height.min(self.height)],
                saved: self.saved,
            };
            sampler.take(cx, ticks, stack);
        }
        stepped
    }

    /// The code that is running and its next instruction, unless a call or a return is next.
    pub fn running(&self) -> Option<(Gc<'gc, Code<'gc>>, Pc)> {
        match self.next {
            Next::Run(code, pc) => Some((code, pc)),
            Next::Call(_) | Next::Return => None,
        }
    }

    /// The code that waits for the result of the call that is being made.
    pub fn caller(&self) -> Option<Gc<'gc, Code<'gc>>> {
        let stacked = self.frames[..self.height].last().map(|frame| frame.code);
        stacked.or_else(|| Some(self.saved?.head().code))
    }

    /// Makes the call for which the machine has exited with `Exit::Watched` a call of `procedure`,
    /// with the watched closure and a list of its arguments.
    pub fn divert_call(&mut self, cx: Context<'gc>, procedure: GcValue<'gc>) {
        let arguments = cx.list(self.arguments().iter().copied());
        self.replace_call(&[procedure, self.stack[self.base], arguments]);
    }

    /// Runs the instructions that put the parameters of the procedure just entered in place.
    pub fn finish_entering(&mut self, cx: Context<'gc>) {
        while let Some((code, pc)) = self.running()
            && is_prologue(&code.chunk.instructions[pc.index()])
        {
            self.take_one_step(cx);
        }
    }
}
