//! The Rust functions that machine code calls. Every argument and result is one word.
//!
//! A service that may burn fuel or fail is given the fuel, and hands it back in `Run::fuel`.

use std::cmp::Ordering;
use std::panic::{AssertUnwindSafe, catch_unwind};

use gc_arena::{Gc, Lock};

use super::raw::{Address, Registers};
use super::run::{Ending, Run};
use crate::bytecode::{CaptureIndex, Comparison, FrameLocation, LiveRegisters, Pc, WINDOW};
use crate::heap::syntax::Link;
use crate::heap::{
    Body, Builtin, Bytevector, Closure, Code, Context, Failure, GcValue, Global, History,
    Mutability, Outcome, Record, RecordProcedure, RecordType, Text, VariableCell, Vector,
    arithmetic,
};
use crate::vm::{
    Frame, Left, Site, blame, call_directly, guards_hold, make_cell, pass, transforms_anew,
    with_spread,
};

impl<'gc> Run<'_, 'gc> {
    /// Makes machine code leave. The fuel must be in the meter.
    #[cold]
    fn end(&mut self, ending: Ending<'gc>) -> GcValue<'gc> {
        (self.ending, self.fuel) = (Some(ending), -1);
        GcValue::VOID
    }

    /// Calls `callee` by means of `work`, and burns the step for that. `work` returns `None` if it has
    /// done nothing, and the interpreter must make the call.
    #[inline(always)]
    fn perform(
        &mut self,
        callee: GcValue<'gc>,
        fuel: i64,
        work: impl FnOnce(Context<'gc>) -> Option<Outcome<'gc>>,
    ) -> GcValue<'gc> {
        let (cx, meter) = (self.cx, &self.cx.state.meter);
        meter.fuel.set(fuel);
        let before = self.slice.sampler.map(|sampler| (sampler, sampler.ticks()));
        let value = match catch_unwind(AssertUnwindSafe(|| work(cx))) {
            Ok(None) => return self.end(Ending::Unusual),
            Ok(Some(Ok(value))) => value,
            Ok(Some(Err(throw))) => return self.end(Ending::Failed(Failure::Thrown(throw))),
            Err(payload) => return self.end(Ending::Failed(Failure::Panicked(payload))),
        };
        meter.fuel.set(meter.fuel.get().wrapping_sub(1));
        if let Some((sampler, ticks)) = before
            && sampler.is_due(cx, ticks)
        {
            return self.end(Ending::Answered(value, Some((ticks, callee))));
        }
        self.go_on(value)
    }

    /// Gives machine code the `value` of a builtin whose step has been burned, unless the slice ends.
    #[inline(always)]
    fn go_on(&mut self, value: GcValue<'gc>) -> GcValue<'gc> {
        let meter = self.meter;
        if meter.fuel.get() < 0 && !(self.slice.renew)() {
            return self.end(Ending::Answered(value, None));
        }
        self.fuel = meter.fuel.get();
        value
    }

    #[cold]
    fn decline(&mut self, fuel: i64, ending: Ending<'gc>) -> GcValue<'gc> {
        self.cx.state.meter.fuel.set(fuel);
        self.end(ending)
    }

    /// Fails if the interpreter must make a call of `code` that has `count` arguments.
    #[inline(always)]
    fn check_callee(&self, code: Gc<'gc, Code<'gc>>, count: usize) -> Result<(), Ending<'gc>> {
        if code.is_stale() || code.is_watched() || count + 1 >= WINDOW {
            return Err(Ending::Unusual);
        }
        let is_sampled = self.slice.sampler.is_some();
        let suits = |history: &History| history.is_sampled.get() == is_sampled;
        if code.tiering.entry() == 0 || !code.tiering.history().is_some_and(suits) {
            return Err(Ending::Untranslated(code));
        }
        Ok(())
    }

    /// Prepares for machine code to call `closure` on `arguments`, unless
    /// the interpreter must make that call.
    #[inline(always)]
    fn prepare_call(
        &mut self,
        closure: Closure<'gc>,
        arguments: &[GcValue<'gc>],
    ) -> Result<(), Ending<'gc>> {
        let (count, code) = (arguments.len(), closure.code());
        self.check_callee(code, count)?;
        let mut entries = code.chunk.entries.iter().enumerate();
        let (index, entry) = entries
            .find(|(_, entry)| entry.accepts(count))
            .ok_or(Ending::Unusual)?;
        let (required, rest) = arguments.split_at(entry.required as usize);
        self.window[0] = closure.into();
        // Most calls have too few arguments to repay a call of `memcpy`.
        for (index, &argument) in (1..).zip(required) {
            self.window[index % WINDOW] = argument;
        }
        if entry.variadic {
            self.window[required.len() + 1] = self.cx.list(rest.iter().copied());
        }
        self.entry = code.tiering.entry();
        self.selector = code.chunk.instructions.len() + index;
        Ok(())
    }
}

/// Records the `frame` of `code`, which is leaving at `Run::site`.
pub(super) extern "C" fn leave<'gc>(
    run: &mut Run<'_, 'gc>,
    code: Address<Code<'gc>>,
    frame: Registers<'_, 'gc>,
) {
    if run.ending.is_none() {
        run.cx.state.meter.fuel.set(run.fuel);
        run.ending = Some(Ending::Unusual);
    }
    let (code, site) = (code.handle(), Site::unpack(run.site));
    run.left
        .push(Left { code, site }, |index| frame.get(index, 1)[0]);
}

/// Gets more fuel, if the driver has nothing to do between the slices.
pub(super) extern "C" fn renew(run: &mut Run<'_, '_>, fuel: i64) {
    let meter = &run.cx.state.meter;
    meter.fuel.set(fuel);
    (run.slice.renew)();
    run.fuel = meter.fuel.get();
}

/// Lets any object hold `value`, while the collector is marking.
pub(super) extern "C" fn barrier<'gc>(run: &mut Run<'_, 'gc>, value: GcValue<'gc>) {
    value.forward_barrier(run.cx.mutation, None);
}

pub(super) extern "C" fn cons<'gc>(
    run: &mut Run<'_, 'gc>,
    car: GcValue<'gc>,
    cdr: GcValue<'gc>,
) -> GcValue<'gc> {
    run.cx.cons(car, cdr)
}

pub(super) extern "C" fn new_cell<'gc>(
    run: &mut Run<'_, 'gc>,
    value: GcValue<'gc>,
) -> GcValue<'gc> {
    let value = Lock::new(value);
    run.cx.alloc(VariableCell { value }).into()
}

pub(super) extern "C" fn late_cell<'gc>(
    run: &mut Run<'_, 'gc>,
    content: GcValue<'gc>,
) -> GcValue<'gc> {
    VariableCell::around(run.cx, content)
}

pub(super) extern "C" fn late_capture<'gc>(
    run: &mut Run<'_, 'gc>,
    closure: GcValue<'gc>,
    capture: usize,
) {
    let location = FrameLocation::Capture(CaptureIndex(capture as u32));
    make_cell(run.cx, &mut [closure][..], location);
}

/// Makes a closure of the first `count` values of the window.
pub(super) extern "C" fn closure<'gc>(
    run: &mut Run<'_, 'gc>,
    code: Address<Code<'gc>>,
    count: usize,
) -> GcValue<'gc> {
    Closure::from_slice(run.cx, Lock::new(code.handle()), &run.window[..count]).into()
}

/// Makes a record of the first `count` values of the window.
pub(super) extern "C" fn record<'gc>(
    run: &mut Run<'_, 'gc>,
    record_type: Address<RecordType<'gc>>,
    count: usize,
) -> GcValue<'gc> {
    Record::from_slice(run.cx, record_type.handle(), &run.window[..count]).into()
}

/// Makes a vector of the first `count` values of the window.
pub(super) extern "C" fn vector<'gc>(run: &mut Run<'_, 'gc>, count: usize) -> GcValue<'gc> {
    Vector::from_slice(run.cx, Mutability::Mutable, &run.window[..count]).into()
}

pub(super) extern "C" fn string_length<'gc>(_: &mut Run<'_, 'gc>, string: Address<Text>) -> usize {
    string.handle().characters().len()
}

/// Returns `#f` if there is no such character.
pub(super) extern "C" fn string_ref<'gc>(
    _: &mut Run<'_, 'gc>,
    string: Address<Text>,
    index: usize,
) -> GcValue<'gc> {
    let character = string.handle().as_ref().characters().get(index);
    character.map_or(GcValue::FALSE, GcValue::from)
}

/// Returns `#f` if there is no such byte.
pub(super) extern "C" fn byte_ref<'gc>(
    _: &mut Run<'_, 'gc>,
    bytevector: Address<Bytevector>,
    index: usize,
) -> GcValue<'gc> {
    let byte = bytevector.handle().as_ref().0.borrow().get(index).copied();
    byte.map_or(GcValue::FALSE, |byte| i32::from(byte).into())
}

/// Assigns a global that is bound.
pub(super) extern "C" fn assign<'gc>(
    run: &mut Run<'_, 'gc>,
    global: Address<Global<'gc>>,
    value: GcValue<'gc>,
) {
    _ = Global::assign(run.cx, global.handle(), value);
}

/// Finds whether the interpreter must look at `operator` before the operands of its call are evaluated.
pub(super) extern "C" fn check_operator<'gc>(run: &mut Run<'_, 'gc>, operator: GcValue<'gc>) {
    run.is_special_operator = operator.takes_scope() || operator == GcValue::UNBOUND;
}

/// Packs an integer that machine code has held in a whole word.
pub(super) extern "C" fn integer<'gc>(run: &mut Run<'_, 'gc>, integer: i64) -> GcValue<'gc> {
    run.cx.integer(integer)
}

#[inline(always)]
fn call_native<'gc>(
    cx: Context<'gc>,
    builtin: &'static Builtin,
    arguments: &[GcValue<'gc>],
) -> Option<Outcome<'gc>> {
    let Body::Native(native) = builtin.body else {
        return None;
    };
    Some(native(cx, arguments).map_err(|throw| throw.by_builtin(builtin)))
}

/// Calls `builtin` on `count` registers.
pub(super) extern "C" fn builtin<'gc>(
    run: &mut Run<'_, 'gc>,
    fuel: i64,
    builtin: &'static Builtin,
    first: Registers<'_, 'gc>,
    count: usize,
) -> GcValue<'gc> {
    run.perform(builtin.into(), fuel, |cx| {
        call_native(cx, builtin, first.get(0, count))
    })
}

/// Finishes a direct call of `builtin` that has failed, or whose step is past the end of the fuel.
pub(super) extern "C" fn after_direct<'gc>(
    run: &mut Run<'_, 'gc>,
    _: i64,
    builtin: &'static Builtin,
    value: GcValue<'gc>,
) -> GcValue<'gc> {
    match run.caller.failure.take() {
        Some((Failure::Thrown(throw), fuel)) => run.decline(
            fuel,
            Ending::Failed(Failure::Thrown(throw.by_builtin(builtin))),
        ),
        Some((panic, fuel)) => run.decline(fuel, Ending::Failed(panic)),
        None => {
            run.meter.fuel.update(|fuel| fuel.wrapping_sub(1));
            run.go_on(value)
        }
    }
}

/// Deals with a call of `callee` on the `count` registers after `base`, which machine code cannot
/// simply jump to. It returns the result, or sets `Run::entry`, or ends the run.
pub(super) extern "C" fn call<'gc>(
    run: &mut Run<'_, 'gc>,
    fuel: i64,
    callee: GcValue<'gc>,
    base: Registers<'_, 'gc>,
    count: usize,
) -> GcValue<'gc> {
    (run.fuel, run.entry) = (fuel, 0);
    let arguments = base.get(1, count);
    if let Some(builtin) = callee.as_builtin()
        && !builtin.is_control
        && builtin.arity.accepts(count)
    {
        return run.perform(callee, fuel, |cx| call_native(cx, builtin, arguments));
    }
    // The procedures of a record type that is defined in a body are not constants, so they come here.
    if let Some(procedure) = callee.unpack::<Gc<RecordProcedure>>() {
        return run.perform(callee, fuel, |cx| Some(procedure.call(cx, arguments)));
    }
    let prepared = match (callee.as_closure(), callee.as_builtin().map(|it| it.body)) {
        (Some(closure), _) => run.prepare_call(closure, arguments),
        (_, Some(Body::Control(control)))
            if fuel >= 2
                && let Some(closure) = arguments.first().and_then(|first| first.as_closure()) =>
        {
            // The callee burns the step of the call, and this is the step of `control`.
            run.fuel -= 1;
            with_spread(control, arguments, |spread| {
                run.prepare_call(closure, spread)
            })
            .unwrap_or(Err(Ending::Unusual))
        }
        _ => return run.perform(callee, fuel, |cx| call_directly(cx, callee, arguments)),
    };
    prepared.map_or_else(|ending| run.decline(fuel, ending), |()| GcValue::VOID)
}

/// The live registers of a frame of machine code.
struct LiveFrame<'a, 'gc>(Registers<'a, 'gc>, LiveRegisters<'a>);

impl<'gc> Frame<'gc> for LiveFrame<'_, 'gc> {
    #[inline(always)]
    fn register(&self, index: usize) -> GcValue<'gc> {
        match self.1.contains(index) {
            true => self.0.get(index, 1)[0],
            false => GcValue::VOID,
        }
    }

    #[inline(always)]
    fn set_register(&mut self, index: usize, value: GcValue<'gc>) {
        self.0.set(index, value);
    }
}

/// Prepares a call of the expansion of `operator`, which the instruction at `pc` of `code` has met, or else
/// ends the run. The expansion burns the step for that.
pub(super) extern "C" fn use_macro<'gc>(
    run: &mut Run<'_, 'gc>,
    fuel: i64,
    operator: GcValue<'gc>,
    code: Address<Code<'gc>>,
    frame: Registers<'_, 'gc>,
    pc: usize,
) -> GcValue<'gc> {
    let (code, pc) = (code.handle(), Pc(pc as u32));
    let mut frame = LiveFrame(frame, code.as_ref().live_registers(pc));
    let mut prepare = |link: &Link<'gc>| {
        let inner = link.procedure.code();
        if !link.is_in_place || !guards_hold(link, &code, &frame) {
            return None;
        }
        Some(run.check_callee(inner, link.arguments.len()).map(|()| {
            run.window[0] = link.procedure.into();
            for (index, &argument) in (1..).zip(&link.arguments) {
                run.window[index % WINDOW] = pass(run.cx, (&code, &inner), &mut frame, argument);
            }
            (run.fuel, run.entry) = (fuel, inner.tiering.entry());
            run.selector = inner.chunk.instructions.len();
        }))
    };
    let cached = operator
        .as_macro()
        .filter(|found| !transforms_anew(&code, found));
    match cached.and_then(|found| found.with_link(code, pc, &mut prepare)) {
        Some(Ok(())) => GcValue::VOID,
        Some(Err(ending)) => run.decline(fuel, ending),
        None => run.decline(fuel, Ending::Unusual),
    }
}

/// What `calculate` does.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u64)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
}

/// Does the arithmetic at `pc` of `code` on any numbers. They are in `Run::operands`.
pub(super) extern "C" fn calculate<'gc>(
    run: &mut Run<'_, 'gc>,
    fuel: i64,
    operation: Operation,
    code: &Code<'gc>,
    pc: usize,
) -> GcValue<'gc> {
    let (cx, [left, right]) = (run.cx, run.operands);
    cx.state.meter.fuel.set(fuel);
    let before = run.slice.sampler.map(|sampler| (sampler, sampler.ticks()));
    let outcome = match operation {
        Operation::Add => arithmetic::add(cx, left, right),
        Operation::Subtract => arithmetic::subtract(cx, left, right),
        Operation::Multiply => arithmetic::multiply(cx, left, right),
    };
    run.fuel = cx.state.meter.fuel.get();
    let sample = before.filter(|&(sampler, ticks)| sampler.is_due(cx, ticks));
    match (outcome, sample) {
        (Ok(value), None) if run.fuel >= 0 => value,
        (Ok(value), sample) => run.end(Ending::Calculated(value, sample.map(|(_, ticks)| ticks))),
        (Err(throw), _) => run.end(Ending::Failed(Failure::Thrown(blame(
            code,
            Pc(pc as u32),
            throw,
        )))),
    }
}

/// Returns 1 or 0 for whether `comparison` holds, or -1 if the operands are not numbers that it takes.
pub(super) extern "C" fn compare<'gc>(
    _: &mut Run<'_, 'gc>,
    comparison: Comparison,
    left: GcValue<'gc>,
    right: GcValue<'gc>,
) -> i64 {
    let order = |holds: fn(Ordering) -> bool| {
        arithmetic::compare(left, right).map(|ordering| ordering.is_some_and(holds))
    };
    let outcome = match comparison {
        Comparison::Equal => arithmetic::equal(left, right),
        Comparison::Less => order(Ordering::is_lt),
        Comparison::Greater => order(Ordering::is_gt),
        Comparison::AtMost => order(Ordering::is_le),
        Comparison::AtLeast => order(Ordering::is_ge),
    };
    outcome.map_or(-1, i64::from)
}
