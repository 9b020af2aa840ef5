//! What the machine does when the operator of a call is a macro, and the late cells that allow it.
//!
//! The expansion is a procedure whose parameters are the caller's variables. The machine calls it in
//! place of the call, and first gives a cell to each variable that it could assign or capture.

use gc_arena::Gc;

use super::call::{captured, read};
use super::{Exit, Machine, Next, Stepped};
use crate::bytecode::{FrameLocation, Pc};
use crate::expander;
use crate::heap::syntax::{Exposure, HeldMacro, Link, SiteKind};
use crate::heap::{
    Body, Builtin, CapturedFrame, Code, Context, Control, Environment, GcValue, KeepScopes,
    Landing, Macro, VariableCell, View,
};

impl<'gc> Machine<'gc> {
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
            let mut guards = link.guards.iter();
            let holds = guards.all(|(location, held)| {
                HeldMacro(self.value_at(&code, location.0).as_macro()) == *held
            });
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
        let needs_cells = inner.is_stale() || !inner.tables.open.is_leaf;
        for (index, &(location, is_cell)) in link.arguments.iter().enumerate() {
            if is_cell && needs_cells {
                make_cell(cx, registers, location);
            }
            registers[above + 1 + index] = read(&code, registers, location);
        }
        let from = self.base + above;
        if let Landing::At { pc, result } = link.landing {
            self.check_depth(cx)?;
            self.push_frame(code, pc, result.index());
        }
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

    /// The instruction at `pc` of `code` is calling `apply` on a macro, and did not expect one. This
    /// makes the form run in the scope of that call all the same. The scope's variables are gone, so
    /// the form is refused them, and never gets a global of the same name.
    #[cold]
    pub(super) fn apply_unexpected_macro(&mut self, cx: Context<'gc>, code: &Code<'gc>, pc: Pc) {
        let applies = &code.tables.open.applies;
        let index = applies.binary_search_by_key(&pc, |&(call, _)| call).ok();
        let Some((index, tree)) = index.zip(code.unit.tree.as_ref()) else {
            return;
        };
        let scope = tree[applies[index].1].scope;
        let environment = match scope.block() {
            None => scope.environment(),
            Some(_) => cx.alloc(Environment::of_frame(CapturedFrame {
                scope,
                variables: Box::default(),
                shared: None,
            })),
        };
        let call = [
            &[cx.system("%apply-in"), environment.into()],
            self.arguments(),
        ]
        .concat();
        self.replace_call(&call);
    }
}

#[inline(always)]
pub(crate) fn is_apply(value: GcValue<'_>) -> bool {
    matches!(
        value.as_builtin(),
        Some(Builtin {
            body: Body::Control(Control::Apply),
            ..
        })
    )
}

/// Whether `apply` may need the scope of its call when `procedure` is its first argument.
#[inline]
pub(crate) fn needs_scope(procedure: GcValue<'_>) -> bool {
    procedure.as_macro().is_some() || is_apply(procedure)
}

/// The call that `code` checks at `pc` has found `apply` as its operator. If that may be given a macro
/// and so need the scope of the call, returns a macro that expands into a plain call of `apply`.
#[cold]
pub(super) fn passed_apply<'gc>(
    cx: Context<'gc>,
    code: &Code<'gc>,
    pc: Pc,
) -> Option<Gc<'gc, Macro<'gc>>> {
    let has_macro_values = cx.state.keeping.demand() > Exposure::Nothing
        || cx.settings().keep_scopes == KeepScopes::Always;
    let call = code.checked_call(pc).filter(|_| has_macro_values)?;
    let site = &code.unit.tree.as_ref()?[call.site];
    let is_passed = site.is_open() && matches!(site.kind, SiteKind::Call);
    is_passed.then(|| cx.system("%passed-apply"))?.as_macro()
}

/// Gives a cell to the variable at `location` in the frame of `registers`, unless it has one.
#[inline]
pub(crate) fn make_cell<'gc>(
    cx: Context<'gc>,
    registers: &mut [GcValue<'gc>],
    location: FrameLocation,
) {
    match location {
        FrameLocation::Register(slot) => {
            registers[slot.index()] = VariableCell::around(cx, registers[slot.index()]);
        }
        FrameLocation::Capture(capture) => {
            let content = captured(registers[0], capture.index());
            let cell = VariableCell::around(cx, content);
            if cell != content
                && let Some(closure) = registers[0].as_closure()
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
    if registers.len() >= code.chunk.frame_size as usize {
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
