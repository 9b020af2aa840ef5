//! What the machine does when the operator of a call is a macro, and the late cells that allow it.
//!
//! The expansion is a procedure whose parameters are the caller's variables. The machine calls it in
//! place of the call, and first gives a cell to each variable that it could assign or capture.

use gc_arena::Gc;

use super::call::{Frame, captured, read};
use super::computed::site_at;
use super::{Exit, Machine, Next, Stepped};
use crate::bytecode::{FrameLocation, Pc};
use crate::expander;
use crate::heap::syntax::{HeldMacro, Link, Transformer};
use crate::heap::{
    Code, Context, GcValue, Job, Landing, Macro, Outcome, Problem, Throw, VariableCell, View,
};

impl<'gc> Machine<'gc> {
    /// Goes on with the call that `code` checks at `pc`, whose `operator` takes the scope of that call.
    pub(super) fn meet_macro(
        &mut self,
        cx: Context<'gc>,
        operator: GcValue<'gc>,
        code: Gc<'gc, Code<'gc>>,
        pc: Pc,
    ) -> Stepped<'gc> {
        let found = operator.as_macro().or_else(|| match operator.is_apply() {
            true => cx.system("%apply-stand-in").as_macro(),
            false => cx.system("%eval-stand-in").as_macro(),
        });
        let found = found.ok_or_else(|| Throw::new(Problem::NotCallable, &[operator]))?;
        if transforms_anew(&code, &found)
            && let Transformer::Procedure(transformer) = found.transformer
            && code.checked_call(pc).is_some_and(|call| !call.is_applied)
        {
            return self.transform_anew(cx, (code, pc), site_at(code, pc)?.1, transformer);
        }
        self.use_macro(cx, found, code, pc)
    }

    /// Goes on after `Exit::Expand`: runs `job` if there is one, and then the expansion of `operator`.
    /// The call's operator is not evaluated again.
    pub fn expand_and_use(
        &mut self,
        cx: Context<'gc>,
        job: Option<Gc<'gc, Job<'gc>>>,
        operator: Gc<'gc, Macro<'gc>>,
    ) {
        let Next::Run(code, pc) = self.next else {
            return;
        };
        match job {
            Some(job) => self.set_aside(
                code,
                pc,
                &[cx.system("%expand-and-use"), job.into(), operator.into()],
            ),
            None => self.set_aside(code, pc, &[cx.system("%use-at-site"), operator.into()]),
        }
    }

    /// Saves the frame of the running `code` to go on at `landing`, unless it is finished.
    #[inline]
    pub(super) fn prepare_landing(
        &mut self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        landing: Landing,
    ) -> Outcome<'gc, ()> {
        let (pc, offset) = match landing {
            Landing::Tail => return Ok(()),
            Landing::At { pc, result } => (pc, result.index()),
            Landing::Site(pc) => (pc, code.chunk.frame_size as usize),
        };
        self.check_depth(cx)?;
        self.push_frame(code, pc, offset);
        Ok(())
    }

    /// Runs the expansion of `operator` in place of the call that `code` checks at `pc`.
    pub(super) fn use_macro(
        &mut self,
        cx: Context<'gc>,
        operator: Gc<'gc, Macro<'gc>>,
        code: Gc<'gc, Code<'gc>>,
        pc: Pc,
    ) -> Stepped<'gc> {
        cx.state.meter.fuel.update(|fuel| fuel - 1);
        let run = operator.with_link(code, pc, |link| {
            let holds = guards_hold(link, &code, &self.stack[self.base..]);
            holds.then(|| self.call_expansion(cx, code, link))
        });
        run.unwrap_or(Ok(Some(Exit::Expand(operator, code, pc))))
    }

    #[inline]
    fn call_expansion(
        &mut self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        link: &Link<'gc>,
    ) -> Stepped<'gc> {
        let (above, count) = (code.chunk.frame_size as usize, link.arguments.len());
        self.make_room(above + count + 1);
        let registers = &mut self.stack[self.base..];
        registers[above] = link.procedure.into();
        let inner = link.procedure.code();
        for (index, &argument) in (above + 1..).zip(&link.arguments) {
            registers[index] = pass(cx, (&code, &inner), registers, argument);
        }
        let from = self.base + above;
        self.prepare_landing(cx, code, link.landing)?;
        (0..=count).for_each(|index| self.stack[self.base + index] = self.stack[from + index]);
        self.open_frame(cx, count + 1);
        self.next = match inner.is_stale() {
            true => Next::Call(count),
            false => Next::Run(inner, Pc(0)),
        };
        Ok(None)
    }

    /// The value of the variable at `location`, in the frame of the running `code`.
    pub fn value_at(&self, code: &Code<'gc>, location: FrameLocation) -> GcValue<'gc> {
        VariableCell::value_of(read(code, &self.stack[self.base..], location))
    }

    /// Runs `operator` on the `count` arguments of the call that is being made. They have been
    /// evaluated, so the macro gets their values, quoted if need be.
    pub(super) fn hand_values(
        &mut self,
        cx: Context<'gc>,
        operator: Gc<'gc, Macro<'gc>>,
        count: usize,
    ) {
        let quote = cx.system("quote");
        let arguments = self.stack[self.base + 1..][..count].iter();
        let operands = cx.list(arguments.map(|&value| match value.view() {
            View::Pair(_) | View::Symbol(_) | View::Vector(_) => cx.list([quote, value]),
            _ => value,
        }));
        let job = expander::handed_job(cx, operator, operands);
        self.replace_call(&[cx.system("%run"), job.into()]);
    }
}

/// Whether `code` must run the transformer of `operator` again at each use, as the eva dialect does.
#[inline(always)]
pub(crate) fn transforms_anew<'gc>(code: &Code<'gc>, operator: &Macro<'gc>) -> bool {
    matches!(operator.transformer, Transformer::Procedure(_)) && code.unit.is_eva
}

/// Whether the variables of `frame` still hold the macros that the expansion of `link` was made with.
#[inline(always)]
pub(crate) fn guards_hold<'gc>(
    link: &Link<'gc>,
    code: &Code<'gc>,
    frame: &(impl Frame<'gc> + ?Sized),
) -> bool {
    link.guards.iter().all(|(location, held)| {
        HeldMacro(VariableCell::value_of(read(code, frame, location.0)).as_macro()) == *held
    })
}

/// Returns one argument for `expansion` from the `frame` of `caller`, after making its cell if need be.
#[inline(always)]
pub(crate) fn pass<'gc>(
    cx: Context<'gc>,
    (caller, expansion): (&Code<'gc>, &Code<'gc>),
    frame: &mut (impl Frame<'gc> + ?Sized),
    (location, is_cell): (FrameLocation, bool),
) -> GcValue<'gc> {
    if is_cell && (expansion.is_stale() || !expansion.tables.open.is_leaf) {
        make_cell(cx, frame, location);
    }
    read(caller, frame, location)
}

/// Gives a cell to the variable at `location` in `frame`, unless it has one.
#[inline]
pub(crate) fn make_cell<'gc>(
    cx: Context<'gc>,
    frame: &mut (impl Frame<'gc> + ?Sized),
    location: FrameLocation,
) {
    match location {
        FrameLocation::Register(slot) => {
            let cell = VariableCell::around(cx, frame.register(slot.index()));
            frame.set_register(slot.index(), cell);
        }
        FrameLocation::Capture(capture) => {
            let content = captured(frame.register(0), capture.index());
            let cell = VariableCell::around(cx, content);
            if cell != content
                && let Some(closure) = frame.register(0).as_closure()
            {
                closure.set(cx, capture.index(), cell);
            }
        }
        FrameLocation::Constant(_) => {}
    }
}

/// Makes the late cells of a frame of `code` that waits at `pc`, and is about to be saved. A saved
/// frame can be resumed many times, and every copy must share the variables.
#[inline(never)]
pub(super) fn make_late_cells<'gc>(
    cx: Context<'gc>,
    registers: &mut [GcValue<'gc>],
    code: &Code<'gc>,
    pc: Pc,
) {
    // A frame of full size was interrupted, and is not waiting for a call. It is resumed only once,
    // at an instruction that may expect bare values.
    if !code.is_calling(registers.len()) {
        return;
    }
    let live = code.live_registers(pc);
    for (slot, extent) in &code.tables.open.late_cells {
        // A variable that is bound just as the call returns is a new one each time.
        let is_in_scope = extent.start < pc && pc < extent.end;
        if is_in_scope && slot.index() < registers.len() && live.contains(slot.index()) {
            make_cell(cx, registers, FrameLocation::Register(*slot));
        }
    }
}
