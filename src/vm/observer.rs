//! Running the machine for a debugger or a profiler.
//!
//! The inner loop is compiled once for each kind of observer. With `Unobserved`, every question to the
//! observer has a constant answer, and no trace of it is left in the code.

use gc_arena::Gc;

use super::{Exit, Machine, Next, StackFrame, Stepped};
use crate::bytecode::{Instruction, Pc};
use crate::heap::{Code, Context, GcValue, Saved};

pub(crate) trait Observer: Copy {
    /// Whether the machine should pause after one instruction, call or return.
    #[inline(always)]
    fn takes_one_step(&self) -> bool {
        false
    }

    /// The clock of a profile, which the machine reads before work that may be slow or may allocate.
    #[inline(always)]
    fn ticks(&self) -> Option<u64> {
        None
    }

    /// Whether the work that began at the count `ticks` should be sampled.
    #[inline(always)]
    fn wants_sample(&self, _: Context<'_>, _ticks: u64) -> bool {
        false
    }

    #[inline(always)]
    fn take_sample<'gc>(&self, _: Context<'gc>, _ticks: u64, _: Stack<'_, 'gc>) {}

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

/// The calls in progress at one moment.
#[derive(Clone, Copy)]
pub(crate) struct Stack<'a, 'gc> {
    /// The procedure that is being called without a frame, if the instruction does not name it.
    pub callee: Option<GcValue<'gc>>,
    pub running: Option<(Gc<'gc, Code<'gc>>, Pc)>,
    pub(super) frames: &'a [StackFrame<'gc>],
    pub(super) saved: Option<Saved<'gc>>,
}

impl<'gc> Stack<'_, 'gc> {
    /// Lists the code of each frame and its current instruction, from the innermost outwards.
    pub fn positions(self) -> impl Iterator<Item = (Gc<'gc, Code<'gc>>, Pc)> {
        let stacked = self.frames.iter().rev().map(|frame| (frame.code, frame.pc));
        let saved = Saved::calls(self.saved);
        let waiting = stacked.chain(saved.map(|call| (call.code, call.pc)));
        let waiting = waiting.map(|(code, pc)| (code, Pc(pc.0.saturating_sub(1))));
        self.running.into_iter().chain(waiting)
    }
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

    pub fn sampled_stack(&self) -> Stack<'_, 'gc> {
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
        let Some(ticks) = observer.ticks() else {
            return work(self);
        };
        let (running, height) = (self.running(), self.height);
        let callee = matches!(self.next, Next::Call(_)).then(|| self.stack[self.base]);
        let stepped = work(self);
        if observer.wants_sample(cx, ticks) {
            let stack = Stack {
                callee,
                running,
                frames: &self.frames[..height.min(self.height)],
                saved: self.saved,
            };
            observer.take_sample(cx, ticks, stack);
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
        stacked.or_else(|| Some(Saved::calls(self.saved).next()?.code))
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
