//! Provides the expansion of a macro that the machine has found as the operator of a call.
//!
//! The caller *offers* the variables that it still has at the call. The expansion borrows some of
//! them as its parameters, and a `Link` tells the machine where in the caller's frame they are.

use gc_arena::{Gc, Static};
use hashbrown::HashMap;

use super::jobs::JobToRun;
use crate::bytecode::{FrameLocation, Pc};
use crate::heap::syntax::{
    Expansion, LambdaId, Link, MacroUse, Offer, Ownership, Unit, VariableKey,
};
use crate::heap::{CheckedCall, Code, Context, Job, Landing, Macro, Outcome, Problem, Throw};
use crate::vm::Machine;
use crate::{compiler, expander};

/// Links the call that `caller` checks at `pc` to its expansion by `operator`. If there is no such
/// expansion yet, returns the job that makes it.
pub(super) fn start<'gc>(
    cx: Context<'gc>,
    machine: &Machine<'gc>,
    operator: Gc<'gc, Macro<'gc>>,
    (caller, pc): (Gc<'gc, Code<'gc>>, Pc),
) -> JobToRun<'gc> {
    let (call, tree) = caller
        .checked_call(pc)
        .zip(caller.unit.tree.as_ref())
        .ok_or_else(|| Throw::new(Problem::NotCallable, &[operator.into()]))?;
    let offered = offers(&caller, call);
    let value = |offer: &Offer| machine.value_at(&caller, offer.location);
    let usage = MacroUse {
        operator,
        caller,
        call,
        shared_frame: offered
            .get(&VariableKey::SHARED_FRAME)
            .and_then(|offer| value(offer).unpack()),
        fetched: Vec::new(),
        held_macros: offered
            .iter()
            .filter_map(|(&key, offer)| Some((key, value(offer).as_macro()?)))
            .collect(),
        guards: Default::default(),
        borrows_all: false,
        takes_rest: false,
        offered,
    };
    if let Some(expansion) = operator.expansion(caller.unit, call.site)
        && expansion
            .borrows_all
            .is_none_or(|count| count == usage.offered.len())
        && expansion
            .guards
            .iter()
            .all(|&(key, held)| usage.held_by(key) == held)
        && link(cx, &usage, expansion).is_some()
    {
        return Ok(None);
    }
    let work = expander::start_use(cx, usage, &tree[call.site])?;
    Ok(Some(Job::of_work(cx, work)))
}

/// Lists the variables that `caller` has at `call`. Only those that are live count, since a dead
/// register may have been cleared.
fn offers(caller: &Code<'_>, call: CheckedCall) -> HashMap<VariableKey, Offer> {
    let live = caller.live_registers(call.pc);
    let ranges = caller.tables.open.ranges.iter().filter(|range| {
        range.extent.contains(&call.pc)
            && match range.location {
                FrameLocation::Register(slot) => live.contains(slot.index()),
                FrameLocation::Capture(_) => live.contains(0),
                FrameLocation::Constant(_) => true,
            }
    });
    let offers = ranges.filter_map(|range| {
        let key = match Some(range.key) {
            key if key == call.shared_frame => VariableKey::SHARED_FRAME,
            key if key == call.frame_cache => VariableKey::FRAME_CACHE,
            _ if range.is_hidden => return None,
            _ => range.key,
        };
        let offer = Offer {
            location: range.location,
            is_cell: range.is_cell,
            is_assigned: range.is_assigned,
        };
        Some((key, offer))
    });
    offers.collect()
}

/// Compiles `unit`, which is the expansion for `usage`, and keeps it for the next time.
pub(super) fn finish<'gc>(
    cx: Context<'gc>,
    unit: Unit<'gc>,
    usage: &MacroUse<'gc>,
) -> Outcome<'gc, ()> {
    let procedure = unit.into_closure(cx);
    compiler::compile(cx, procedure.code().unit, procedure)?;
    let expansion = Expansion {
        caller: Gc::downgrade(usage.caller.unit),
        procedure,
        borrows_all: usage.borrows_all.then_some(usage.offered.len()),
        takes_rest: usage.takes_rest,
        guards: usage
            .guards
            .iter()
            .map(|&key| (key, usage.held_by(key)))
            .collect(),
    };
    link(cx, usage, expansion)
        .ok_or_else(|| Throw::new(Problem::NotCallable, &[usage.operator.into()]))
}

/// Caches `expansion` for the call of `usage`. Returns `None` if the call does not offer what the
/// expansion has borrowed.
fn link<'gc>(cx: Context<'gc>, usage: &MacroUse<'gc>, expansion: Expansion<'gc>) -> Option<()> {
    let tree = expansion.procedure.code().unit.as_ref().tree.as_ref()?;
    let arguments = tree[LambdaId::ROOT].clauses[0]
        .parameters
        .iter()
        .map(|&parameter| {
            let offer = usage.offered.get(&tree[parameter].key)?;
            let is_cell = tree[parameter].ownership == Ownership::BorrowedCell;
            (offer.is_cell == is_cell).then_some((offer.location, is_cell))
        });
    let guards = expansion.guards.iter();
    let guards = guards.map(|(key, held)| Some((Static(usage.offered.get(key)?.location), *held)));
    let landing = match expansion.takes_rest {
        _ if usage.is_indirect() => Landing::Site(usage.call.pc),
        true => usage.call.body_landing?,
        false => usage.call.landing,
    };
    let link = Link {
        caller: Gc::downgrade(usage.caller),
        procedure: expansion.procedure,
        arguments: arguments.collect::<Option<_>>()?,
        guards: guards.collect::<Option<_>>()?,
        landing,
        is_in_place: landing == usage.call.landing,
    };
    Macro::remember(
        cx,
        usage.operator,
        (usage.call.site, expansion),
        (usage.call.pc, link),
    );
    Some(())
}
