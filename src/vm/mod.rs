//! The machine that runs bytecode.
//!
//! The machine runs for a slice of fuel, and never re-enters itself. When it needs something that it
//! cannot do, such as compiling or collecting, it returns an `Exit` to its driver, and later carries on
//! from where it was. All of its state is in the arena, so the collector can run between slices.
//!
//! `dispatch` runs the usual case of each instruction, and leaves any other to `step`. `call` has the
//! calls that need more than a new frame, `macros` those whose operator is a macro, and `computed` the
//! forms that run in place of a call. `patch` lets running code see a redefinition. `host` and
//! `continuations` have shortcuts for calls to and from the host, and for `call/cc`.
//!
//! `frames` and `trace` read the calls in progress. The machine knows a debugger, a profile and
//! a faster tier only as an `Observer`. `tier` and `left` are what it offers to such a tier.

mod call;
mod computed;
mod continuations;
mod dispatch;
mod frames;
mod host;
#[cfg(machine_code)]
mod left;
mod macros;
mod observer;
mod patch;
mod stack;
mod step;
#[cfg(machine_code)]
mod tier;
mod trace;

use gc_arena::{Collect, Gc};

use crate::bytecode::Pc;
use crate::heap::{
    Barrier, Closure, Code, Context, Continuation, GcValue, HostObject, Macro, Outcome, Saved,
    StackFrame, Stop, Throw, Thrown,
};

pub(crate) use frames::Activation;
pub(crate) use observer::{Observer, Stack, Unobserved};
pub(crate) use trace::Call;
#[cfg(machine_code)]
pub(crate) use {
    call::{Frame, call_directly, with_spread},
    left::{Left, LeftFrames, Site},
    macros::{guards_hold, make_cell, pass, transforms_anew},
    step::blame,
};

/// Why the machine has stopped.
pub(crate) enum Exit<'gc> {
    /// The slice's fuel is used up.
    Paused,
    Finished(GcValue<'gc>),
    /// Nothing handled this raised object. The stack is as it was then.
    Uncaught(GcValue<'gc>),
    Stopped(Stop),
    /// The driver should run a full collection, and then the machine again.
    Collect,
    /// Like `Collect`, but to repeat a call that lacked room. The program is not charged steps for it.
    CollectAndRetry,
    /// This closure is about to be called, and needs new code.
    Compile(Closure<'gc>),
    /// The operator that this code checks at this `Pc` is this macro, which needs an expansion there.
    Expand(Gc<'gc, Macro<'gc>>, Gc<'gc, Code<'gc>>, Pc),
    /// The driver should call this host function on the `arguments`, and `answer` with its result.
    Host(Gc<'gc, HostObject<'gc>>),
    /// The driver should `answer` with a census of the heap.
    Census,
    /// The driver should `answer` with a path of objects that keeps this value alive.
    Retainers(GcValue<'gc>),
    /// This closure is about to be called, and its code is watched. `enter_watched` goes on.
    Watched(Closure<'gc>),
    /// A debugger may want to look at the machine before it runs on.
    Halted(Halt<'gc>),
}

/// Where the machine has halted for a debugger.
#[derive(Clone, Copy)]
pub(crate) enum Halt<'gc> {
    /// At `(breakpoint)`, which has captured this environment.
    Breakpoint(GcValue<'gc>),
    /// Just inside a procedure.
    Entry,
    /// At the end of a step.
    Step,
}

/// What the machine does next.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
enum Next<'gc> {
    Run(Gc<'gc, Code<'gc>>, #[collect(require_static)] Pc),
    /// Call `r0` with this many arguments, which follow it.
    Call(usize),
    /// Return `r0`.
    Return,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Machine<'gc> {
    next: Next<'gc>,
    /// The registers of the frames. While code runs, it has a whole window from `base` on.
    stack: Vec<GcValue<'gc>>,
    base: usize,
    /// The first `height` frames are in use. The others are within the depth limit, so a call that finds
    /// one free need not check the depth.
    frames: Vec<StackFrame<'gc>>,
    height: usize,
    /// The frames that have moved to the heap, which are below those of `frames`.
    saved: Option<Saved<'gc>>,
    /// The saved frames up to this depth belong to a continuation, and so may be returned to many times.
    captured_depth: usize,
    /// The frames that machine code has just left, on their way to `frames`.
    #[cfg(machine_code)]
    left: LeftFrames<'gc>,
    max_depth: usize,
    /// This machine can resume only the continuations that have the same barrier.
    barrier: Barrier,
    /// The depth limit has been reported, and the error's handler may now go a little deeper.
    has_overflowed: bool,
    /// The next instruction or call has failed once, and the heap has been collected since.
    pub is_retry: bool,
    /// The runtime's count of redefinitions when the frames on the stack were last patched.
    redefinitions: u64,
}

pub(crate) type Stepped<'gc> = Outcome<'gc, Option<Exit<'gc>>>;

impl<'gc> Machine<'gc> {
    pub fn new(max_depth: usize) -> Self {
        Self {
            next: Next::Return,
            stack: vec![GcValue::VOID],
            base: 0,
            frames: Vec::new(),
            height: 0,
            saved: None,
            captured_depth: 0,
            #[cfg(machine_code)]
            left: Default::default(),
            max_depth: max_depth.clamp(1, i32::MAX as usize),
            barrier: Barrier::default(),
            has_overflowed: false,
            is_retry: false,
            redefinitions: 0,
        }
    }

    /// Makes a machine for a host function to evaluate on, while this one waits for that function.
    pub fn inner(&self) -> Self {
        Self::new(self.max_depth)
    }

    /// Sets which continuations the next evaluation may resume: those captured with `barrier`.
    pub fn set_barrier(&mut self, barrier: Barrier) {
        self.barrier = barrier;
    }

    /// The arguments of the call that is being made.
    pub fn arguments(&self) -> &[GcValue<'gc>] {
        match self.next {
            Next::Call(count) => &self.stack[self.base + 1..][..count],
            Next::Run(..) | Next::Return => &[],
        }
    }

    /// Moves the evaluation to the heap. Returns a list of a continuation, a procedure to call in that
    /// continuation, and the procedure's arguments.
    pub fn suspend(&mut self, cx: Context<'gc>) -> GcValue<'gc> {
        if let Next::Run(code, pc) = self.next {
            self.set_aside(code, pc, &[cx.system("values"), GcValue::VOID]);
        }
        let call = self.pending_call(cx);
        let continuation = self.capture(cx);
        // The host resumes only once, so the code that counts continuations need not know of this one.
        cx.state.meter.continuations.update(|count| count - 1);
        cx.cons(continuation.into(), call)
    }

    /// Resumes the evaluation that `suspend` returned. It keeps the barrier that it began with, so its
    /// own continuations work wherever the host resumes it.
    pub fn restore(&mut self, cx: Context<'gc>, suspended: GcValue<'gc>) -> Option<()> {
        let suspended = suspended.as_pair()?;
        let continuation = suspended.car().unpack::<Gc<Continuation>>()?;
        self.barrier = continuation.barrier;
        self.resume(cx, &continuation, GcValue::VOID);
        self.replace_call(&suspended.cdr().to_vec()?);
        Some(())
    }

    /// Drops whatever was running.
    #[inline]
    pub fn reset(&mut self) {
        (self.base, self.height, self.saved, self.captured_depth) = (0, 0, None, 0);
        (self.has_overflowed, self.is_retry) = (false, false);
        self.answer(GcValue::VOID);
    }

    /// Drops whatever was running, and prepares to call the first value of `call` on the others.
    pub fn start(&mut self, call: &[GcValue<'gc>]) {
        self.reset();
        self.replace_call(call);
    }

    /// Gives the call that is being made its result.
    pub fn answer(&mut self, value: GcValue<'gc>) {
        self.stack[self.base] = value;
        self.next = Next::Return;
    }

    #[inline(always)]
    pub fn run(&mut self, cx: Context<'gc>, observer: impl Observer) -> Exit<'gc> {
        if self.redefinitions != cx.state.redefinitions.get() {
            self.patch_frames(cx);
        }
        loop {
            let stepped = match self.next {
                _ if self.is_retry => {
                    self.is_retry = false;
                    self.step(cx).map_err(Throw::without_retry)
                }
                Next::Run(code, _) if observer.hands_over(cx, &code) => {
                    match (observer.run_native(self, cx), self.next) {
                        (Some(stepped), _) => stepped,
                        (None, Next::Run(code, pc)) => self.dispatch(cx, code, pc, observer),
                        (None, Next::Call(_) | Next::Return) => Ok(None),
                    }
                }
                Next::Run(code, pc) => self.dispatch(cx, code, pc, observer),
                Next::Call(_) | Next::Return => {
                    self.observe(cx, observer, |machine| machine.step(cx))
                }
            };
            match stepped {
                // Copying a whole `Exit` that has just been written stalls the processor, which
                // would be much of the cost of a call to or from the host.
                Ok(Some(Exit::Finished(value))) => return Exit::Finished(value),
                Ok(Some(Exit::Host(function))) => return Exit::Host(function),
                Ok(Some(exit)) => return exit,
                Ok(None) => {}
                Err(throw) => {
                    if let Some(exit) = self.throw(cx, throw) {
                        return exit;
                    }
                }
            }
            if cx.state.meter.fuel.get() < 0 || observer.takes_one_step() {
                return Exit::Paused;
            }
        }
    }

    fn step(&mut self, cx: Context<'gc>) -> Stepped<'gc> {
        match self.next {
            Next::Run(code, pc) => self.instruction(cx, code, pc),
            Next::Call(count) => self.call(cx, count),
            Next::Return => Ok(self.return_to_caller(cx)),
        }
    }

    /// Raises `throw` in place of the next instruction, call or return.
    #[cold]
    pub fn throw(&mut self, cx: Context<'gc>, throw: Throw<'gc>) -> Option<Exit<'gc>> {
        let object = match *throw.0 {
            Thrown::Stop(stop) => return Some(Exit::Stopped(stop)),
            Thrown::Retry(_) => {
                self.is_retry = true;
                return Some(Exit::CollectAndRetry);
            }
            Thrown::Fault(fault) => fault.into_condition(cx).into(),
            Thrown::Object(object) => object,
        };
        if cx.state.dynamic.get().handlers.is_null() {
            return Some(Exit::Uncaught(object));
        }
        // `%raise` never returns, so the instruction that failed is not run again.
        let call = [cx.system("%raise"), object];
        match self.next {
            Next::Run(..) => self.call_first(cx, call),
            Next::Call(_) | Next::Return => self.replace_call(&call),
        }
        None
    }

    /// Calls the first value of `call` on the second, and then goes on with what was to be done next.
    pub fn call_first(&mut self, cx: Context<'gc>, call: [GcValue<'gc>; 2]) {
        if let Next::Run(code, pc) = self.next {
            return self.set_aside(code, pc, &call);
        }
        self.replace_call(&[
            cx.system("%call-first"),
            call[0],
            call[1],
            self.pending_call(cx),
        ]);
    }

    /// Sets the whole frame of the running `code` aside, to go on at `pc`, and makes `call`.
    fn set_aside(&mut self, code: Gc<'gc, Code<'gc>>, pc: Pc, call: &[GcValue<'gc>]) {
        self.push_frame(code, pc, code.chunk.frame_size as usize);
        self.replace_call(call);
    }

    /// Returns the next call or return as a list of a procedure and its arguments. No code may be running.
    fn pending_call(&self, cx: Context<'gc>) -> GcValue<'gc> {
        match self.next {
            Next::Call(count) => cx.list(self.stack[self.base..][..=count].iter().copied()),
            _ => cx.list([cx.system("values"), self.stack[self.base]]),
        }
    }

    fn replace_call(&mut self, call: &[GcValue<'gc>]) {
        self.make_room(call.len());
        self.stack[self.base..][..call.len()].copy_from_slice(call);
        self.next = Next::Call(call.len() - 1);
    }
}
