//! Calls anything that can be called: closures, builtins, continuations, parameters and the host's
//! functions. The callee is in `r0` of the new frame, and its arguments follow it.

use gc_arena::Gc;

use super::patch::unexpected_macro;
use super::{Exit, Halt, Machine, Next, Stepped};
use crate::bytecode::{Callee, Entry, FrameLocation, Pc};
use crate::expander;
use crate::heap::syntax::Transformer;
use crate::heap::{
    Arity, Body, Builtin, Closure, Code, Context, Continuation, Control, GcValue, HostObject, List,
    Outcome, Parameter, Problem, RecordProcedure, Symbol, Throw, Unpack, Values,
};

/// Calls `callee` and returns the outcome, if it is a procedure that needs no frame.
#[inline]
pub(crate) fn call_directly<'gc>(
    cx: Context<'gc>,
    callee: GcValue<'gc>,
    arguments: &[GcValue<'gc>],
) -> Option<Outcome<'gc>> {
    if let Some(builtin) = callee.as_builtin() {
        let outcome = match builtin.body {
            _ if !builtin.arity.accepts(arguments.len()) => Err(Arity::mismatch(
                &[builtin.arity],
                "argument",
                arguments.len(),
            )),
            Body::Native(native) => native(cx, arguments),
            Body::Control(control) => return apply_directly(cx, control, arguments),
        };
        return Some(outcome.map_err(|throw| throw.by_builtin(builtin)));
    }
    if let Some(procedure) = callee.unpack::<Gc<RecordProcedure>>() {
        return Some(procedure.call(cx, arguments));
    }
    if let Some(object) = callee.unpack::<Gc<HostObject>>() {
        return object.call_directly(cx, arguments);
    }
    if let Some(Transformer::Special(index)) = callee.as_macro().map(|found| found.transformer) {
        return expander::apply_to_values(index, arguments).map(Ok);
    }
    callee.unpack().map(|parameter| match arguments.len() {
        0 => Some(Ok(cx.parameter_value(parameter))),
        // Setting a parameter may call its converter.
        1 => None,
        count => {
            let mismatch = Arity::mismatch(&[Arity { min: 0, max: 1 }], "argument", count);
            Some(Err(mismatch.by(cx.parameter_name(parameter))))
        }
    })?
}

/// If `control` is `apply` or its kin, and has a short list to spread, gives `then` the arguments for the
/// procedure that is first among `arguments`.
#[inline(always)]
pub(crate) fn with_spread<'gc, T>(
    control: Control,
    arguments: &[GcValue<'gc>],
    then: impl FnOnce(&[GcValue<'gc>]) -> T,
) -> Option<T> {
    /// A list this short costs no steps to spread.
    const MAX_SPREAD: usize = 7;
    let &[_, ref first @ .., source] = arguments else {
        return None;
    };
    let (mut spread, mut len) = ([GcValue::VOID; MAX_SPREAD], 0);
    let mut push = |value| {
        *spread.get_mut(len)? = value;
        len += 1;
        Some(())
    };
    match (control, source.unpack::<Values>()) {
        (Control::ApplyValues, Some(values)) if first.is_empty() => {
            values.iter().try_for_each(push)?
        }
        (Control::ApplyValues, None) if first.is_empty() => push(source)?,
        (Control::Apply, _) => {
            first.iter().copied().try_for_each(&mut push)?;
            let mut rest = source;
            while !rest.is_null() {
                let pair = rest.as_pair()?;
                push(pair.car())?;
                rest = pair.cdr();
            }
        }
        _ => return None,
    }
    Some(then(&spread[..len]))
}

/// Like `call_directly`, for `apply` of a builtin that needs no frame.
#[inline(never)]
fn apply_directly<'gc>(
    cx: Context<'gc>,
    control: Control,
    arguments: &[GcValue<'gc>],
) -> Option<Outcome<'gc>> {
    let applied = *arguments.first()?;
    let Body::Native(_) = applied.as_builtin()?.body else {
        return None;
    };
    with_spread(control, arguments, |spread| {
        call_directly(cx, applied, spread)
    })?
}

/// What `callee` does to the machine, if it is such a builtin and accepts `count` arguments.
#[inline(always)]
fn control_of(callee: GcValue<'_>, count: usize) -> Option<Control> {
    let builtin = callee.as_builtin()?;
    match builtin.body {
        Body::Control(control) => builtin.arity.accepts(count).then_some(control),
        Body::Native(_) => None,
    }
}

#[inline(always)]
fn entry_for<'gc>(code: &Code<'gc>, count: usize) -> Outcome<'gc, Entry> {
    let entry = code.chunk.entries.iter().find(|entry| entry.accepts(count));
    entry.copied().ok_or_else(|| wrong_count(code, count))
}

#[cold]
fn wrong_count<'gc>(code: &Code<'gc>, count: usize) -> Throw<'gc> {
    Arity::mismatch(&code.arities(), "argument", count)
        .by(code.name.map_or("#<procedure>", Symbol::name))
}

fn not_callable(callee: GcValue<'_>) -> Throw<'_> {
    Throw::new(Problem::NotCallable, &[callee])
}

impl<'gc> Machine<'gc> {
    /// Runs the call instruction at `pc`, which has `count` arguments after the register `offset`. It
    /// checks for errors first, while the caller's frame is still there to give their place.
    pub(super) fn begin_call(
        &mut self,
        cx: Context<'gc>,
        (code, pc): (Gc<'gc, Code<'gc>>, Pc),
        callee: GcValue<'gc>,
        (offset, count): (usize, usize),
        is_tail: bool,
    ) -> Stepped<'gc> {
        let (at, after) = (self.base + offset, Pc(pc.0 + 1));
        cx.state.meter.fuel.update(|fuel| fuel - 1);
        if callee.as_closure().is_none()
            && let Some(result) = call_directly(cx, callee, &self.stack[at + 1..][..count])
        {
            match is_tail {
                true => self.answer(result?),
                false => (self.stack[at], self.next) = (result?, Next::Run(code, after)),
            }
            return Ok(None);
        }
        let control = control_of(callee, count);
        if control.is_some() {
            if is_tail && matches!(control, Some(Control::Apply)) {
                // `apply` checks this too, but a tail call has by then dropped the error's place.
                applied_list(self.stack[at + count], count)?;
            }
            // A program's call of `apply` has checked its procedure, unless a redefinition came between.
            let applied = self.stack[at + count.min(1)];
            if matches!(control, Some(Control::Apply))
                && applied.as_macro().is_some()
                && !code.unit.is_builtin
            {
                return Err(unexpected_macro(applied));
            }
        } else if let Some(closure) = callee.as_closure() {
            if closure.code().is_stale() {
                return Ok(Some(Exit::Compile(closure)));
            }
            entry_for(&closure.code(), count)?;
        } else if callee.as_macro().is_none() && !callee.is_procedure() {
            return Err(not_callable(callee));
        }
        if is_tail {
            if offset > 0 {
                self.stack
                    .copy_within(at + 1..at + 1 + count, self.base + 1);
            }
        } else {
            self.check_depth(cx)?;
            self.push_frame(code, after, offset);
        }
        (self.stack[self.base], self.next) = (callee, Next::Call(count));

        match control {
            Some(control) => self.control(cx, control, count),
            None => self.call(cx, count),
        }
    }

    pub(super) fn call(&mut self, cx: Context<'gc>, count: usize) -> Stepped<'gc> {
        let callee = self.stack[self.base];
        if let Some(closure) = callee.as_closure() {
            return self.enter(cx, closure, count);
        }
        let arguments = &self.stack[self.base + 1..][..count];
        if let Some(continuation) = callee.unpack::<Gc<Continuation>>() {
            if continuation.barrier != self.barrier {
                return Err(Throw::other(
                    "a continuation cannot cross a function of the host's",
                    &[],
                ));
            }
            let value = cx.values(arguments);
            match continuation.dynamic.winds == cx.state.dynamic.get().winds {
                true => self.resume(cx, &continuation, value),
                false => self.replace_call(&[
                    cx.system("%travel"),
                    callee,
                    continuation.dynamic.winds,
                    value,
                ]),
            }
        } else if let Some(result) = call_directly(cx, callee, arguments) {
            self.answer(result?);
        } else if let Some(control) = control_of(callee, count) {
            return self.control(cx, control, count);
        } else if callee.unpack::<Gc<Parameter>>().is_some() {
            self.replace_call(&[cx.system("%set-parameter"), callee, arguments[0]]);
        } else if let Some(host) = callee.unpack::<Gc<HostObject>>()
            && let Some(arity) = host.arity
        {
            return match arity.accepts(count) {
                true => Ok(Some(Exit::Host(host))),
                false => Err(Arity::mismatch(&[arity], "argument", count).by(&host.name)),
            };
        } else if let Some(operator) = callee.as_macro() {
            self.hand_values(cx, operator, count);
        } else {
            return Err(not_callable(callee));
        }
        Ok(None)
    }

    fn enter(&mut self, cx: Context<'gc>, closure: Closure<'gc>, count: usize) -> Stepped<'gc> {
        let code = closure.code();
        if code.is_stale() {
            return Ok(Some(Exit::Compile(closure)));
        }
        let entry = entry_for(&code, count)?;
        if code.is_watched() {
            return Ok(Some(Exit::Watched(closure)));
        }
        self.begin_code(cx, code, entry, count);
        Ok(None)
    }

    /// Makes the call of `closure` for which the machine has exited with `Exit::Watched`.
    pub fn enter_watched(&mut self, cx: Context<'gc>, closure: Closure<'gc>) -> Outcome<'gc, ()> {
        let (code, count) = (closure.code(), self.arguments().len());
        self.begin_code(cx, code, entry_for(&code, count)?, count);
        Ok(())
    }

    #[inline(always)]
    fn begin_code(
        &mut self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        entry: Entry,
        count: usize,
    ) {
        let Entry {
            required,
            variadic,
            start,
        } = entry;
        self.open_frame(cx, count + 2);
        if variadic {
            let registers = &mut self.stack[self.base + 1..];
            registers[required as usize] =
                cx.list(registers[required as usize..count].iter().copied());
        }
        self.next = Next::Run(code, start);
    }

    fn control(&mut self, cx: Context<'gc>, control: Control, count: usize) -> Stepped<'gc> {
        cx.state.meter.fuel.update(|fuel| fuel - 1);
        let (first, last) = (
            self.stack[self.base + count.min(1)],
            self.stack[self.base + count],
        );
        match control {
            Control::Apply => {
                if !first.is_procedure() && first.as_macro().is_none() {
                    return Err(Throw::wrong_type(1, "a procedure", first).by("apply"));
                }
                let list = applied_list(last, count)?;
                cx.reserve_each(list.len, size_of::<GcValue>())?;
                self.stack
                    .copy_within(self.base + 1..self.base + count, self.base);
                self.spread(count - 1, list.len, list.iter());
            }
            Control::Eval => self.stack[self.base] = cx.system("eval"),
            Control::AtSite(action) => return self.act_at_site(cx, action),
            Control::ApplyValues => match last.unpack::<Values>() {
                Some(values) => {
                    self.stack[self.base] = first;
                    self.spread(1, values.len(), values.iter());
                }
                None => self.replace_call(&[first, last]),
            },
            Control::CallWithCurrentContinuation => {
                if first.as_closure().is_none()
                    && !first.is_procedure()
                    && first.as_macro().is_none()
                {
                    let callee = self.stack[self.base].as_builtin();
                    let name = callee.map_or("call/cc", Builtin::name);
                    return Err(Throw::wrong_type(1, "a procedure", first).by(name));
                }
                let continuation = self.capture(cx);
                self.replace_call(&[first, continuation.into()]);
            }
            Control::Resume => {
                let continuation = first
                    .unpack::<Gc<Continuation>>()
                    .ok_or_else(|| not_callable(first))?;
                self.resume(cx, &continuation, last);
            }
            Control::Abort => return Ok(Some(Exit::Uncaught(first))),
            Control::Breakpoint => {
                self.answer(GcValue::VOID);
                return Ok(Some(Exit::Halted(Halt::Breakpoint(first))));
            }
            Control::CollectGarbage => {
                self.answer(GcValue::VOID);
                return Ok(Some(Exit::Collect));
            }
            Control::HeapCensus => return Ok(Some(Exit::Census)),
            Control::Retainers => return Ok(Some(Exit::Retainers(first))),
            Control::Forward(choose) => {
                let call = applied_list(choose(cx, self.arguments())?, 1)?;
                self.spread(0, call.len, call.iter());
            }
        }
        Ok(None)
    }

    /// Prepares a call, whose procedure and arguments are the first `kept` registers followed by the
    /// `len` `values`.
    fn spread(&mut self, kept: usize, len: usize, values: impl Iterator<Item = GcValue<'gc>>) {
        self.make_room(kept + len);
        self.stack[self.base + kept..]
            .iter_mut()
            .zip(values)
            .for_each(|(register, value)| *register = value);
        self.next = Next::Call(kept + len - 1);
    }
}

pub(super) fn applied_list(last: GcValue<'_>, position: usize) -> Outcome<'_, List<'_>> {
    last.unpack()
        .ok_or_else(|| Throw::wrong_type(position, List::EXPECTED, last).by("apply"))
}

/// The registers of one call, wherever a tier keeps them.
pub(crate) trait Frame<'gc> {
    fn register(&self, index: usize) -> GcValue<'gc>;

    fn set_register(&mut self, index: usize, value: GcValue<'gc>);
}

impl<'gc> Frame<'gc> for [GcValue<'gc>] {
    #[inline(always)]
    fn register(&self, index: usize) -> GcValue<'gc> {
        self[index]
    }

    #[inline(always)]
    fn set_register(&mut self, index: usize, value: GcValue<'gc>) {
        self[index] = value;
    }
}

#[inline(always)]
pub(super) fn read<'gc>(
    code: &Code<'gc>,
    frame: &(impl Frame<'gc> + ?Sized),
    location: FrameLocation,
) -> GcValue<'gc> {
    match location {
        FrameLocation::Register(slot) => frame.register(slot.index()),
        FrameLocation::Capture(capture) => captured(frame.register(0), capture.index()),
        FrameLocation::Constant(constant) => code.tables.constants[constant.index()],
    }
}

/// The operator of a call. That of an unbound global is `GcValue::UNBOUND`.
#[inline(always)]
pub(super) fn callee_of<'gc>(
    code: &Code<'gc>,
    registers: &[GcValue<'gc>],
    callee: Callee,
) -> GcValue<'gc> {
    match callee {
        Callee::Register(src) => registers[src.index()],
        Callee::Global(global) => code.tables.globals[global.index()].value(),
        Callee::Constant(constant) => code.tables.constants[constant.index()],
        Callee::Capture(capture) => captured(registers[0], capture.index()),
    }
}

/// Reads a capture of `closure`. The compiler names only those that it has, so the default is unused.
#[inline(always)]
pub(super) fn captured<'gc>(closure: GcValue<'gc>, index: usize) -> GcValue<'gc> {
    closure
        .as_closure()
        .and_then(|closure| closure.get(index))
        .unwrap_or(GcValue::VOID)
}
