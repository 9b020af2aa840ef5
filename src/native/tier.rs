//! What is translated, and when, and whether it pays to enter it.
//!
//! Code gains *heat* when a slice ends in it, and when machine code has to cross over to it. Hot code is
//! translated, and again if the interpreter has since met operands that the translation did not expect.
//!
//! Entering machine code from the interpreter has a price, and so has leaving it. A procedure's *credit*
//! is roughly the instructions that its entries have saved. Without credit, only machine code calls it.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use gc_arena::Gc;

use super::allowance::{Allowance, Bounds};
use super::plan::{Plan, counted_entries, key};
use super::region::Region;
use super::translate::{STACK_BYTES, Translation};
use super::worker::{Delivery, Outcome, Worker};
use crate::heap::{Code, History, Seen};

/// A program that has taken fewer steps, some 5 ms of them, would end before a translation paid.
const WARM_STEPS: u64 = 400_000;

const SAMPLE_HEAT: u32 = 256;
const CROSSING_HEAT: u32 = 1;
/// Code is translated at this heat, which is about as much time as Cranelift will take.
const BASE_HEAT: u32 = 1024;
const HEAT_PER_INSTRUCTION: u32 = 48;

const MAX_CREDIT: i32 = 1 << 16;
/// Leaving a full stack costs about this much. If less were remembered, it would be tried too often.
const MAX_DEBT: i32 = 1 << 20;
const STEP_GAIN: i32 = 40;
const ENTRY_COST: i32 = 70;
const LEFT_FRAME_COST: i32 = 120;
/// Each sample pays off this much debt, as the program may have changed. It is about a hundredth of
/// the time between samples.
const SAMPLE_CREDIT: i32 = 1024;

/// Few procedures have less machine code than this for each instruction. One that would not fit even so
/// is not translated.
const CODE_BYTES_PER_INSTRUCTION: usize = 64;

/// A history, with the small boxes that it points to.
const HISTORY_BYTES: usize = 2 * size_of::<History>();

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Eagerness {
    WhenHot,
    /// All code is translated before it runs, and always entered. This is for finding bugs.
    AtOnce,
}

pub(crate) struct Tier {
    eagerness: Eagerness,
    bounds: Bounds,
    /// What is left of `Bounds::note_bytes`.
    notes: Allowance,
    /// These start with the first request, and are `None` if the system refuses them.
    region: OnceCell<Option<Rc<Region>>>,
    worker: OnceCell<Option<Worker>>,
}

impl Tier {
    pub fn new(eagerness: Eagerness, heap_limit: usize) -> Self {
        let bounds = Bounds::beside(heap_limit);
        Self {
            eagerness,
            notes: Allowance::of(bounds.note_bytes),
            bounds,
            region: OnceCell::new(),
            worker: OnceCell::new(),
        }
    }

    /// Whether a program that has taken this many steps has run long enough to be watched.
    pub fn is_awake(&self, steps: u64) -> bool {
        steps >= WARM_STEPS || self.eagerness == Eagerness::AtOnce
    }

    /// Whether the machine code that has been installed may be run.
    #[inline(always)]
    pub(super) fn can_run(&self) -> bool {
        matches!(self.region.get(), Some(Some(region)) if region.is_executable())
    }

    /// The interpreter hands over to code whose credit is above this.
    #[inline(always)]
    pub fn credit_floor(&self) -> i32 {
        match self.eagerness {
            Eagerness::WhenHot => 0,
            Eagerness::AtOnce => i32::MIN,
        }
    }

    /// Adjusts the credit of `code`, whose entry has led to this many `steps`, `entries` and `left` frames.
    #[inline(always)]
    pub fn settle(code: &Code<'_>, steps: u64, entries: usize, left: usize) {
        let bounded = |count: u64| count.min(MAX_CREDIT as u64) as i32;
        let gain = (bounded(steps) + bounded(entries as u64)) * STEP_GAIN;
        let cost = bounded(entries.max(1) as u64) * ENTRY_COST;
        let balance = gain - cost - bounded(left as u64) * LEFT_FRAME_COST;
        let credit = &code.tiering.credit;
        credit.set((credit.get() + balance).clamp(-MAX_DEBT, MAX_CREDIT));
    }

    /// Notes that a slice has ended in `code`, or in a procedure that it called.
    pub fn note_sample<'gc>(&self, code: Gc<'gc, Code<'gc>>, is_sampled: bool) {
        self.warm(code, SAMPLE_HEAT, is_sampled);
        if code.tiering.entry() != 0 && code.tiering.credit.get() <= 0 {
            (code.tiering.credit).update(|credit| credit + SAMPLE_CREDIT);
        }
    }

    #[inline(always)]
    pub(super) fn note_crossing<'gc>(&self, code: Gc<'gc, Code<'gc>>, is_sampled: bool) {
        self.warm(code, CROSSING_HEAT, is_sampled);
    }

    /// Translates `code`, which is about to be entered, if this tier does not wait for heat.
    #[inline(always)]
    pub(super) fn prepare<'gc>(&self, code: Gc<'gc, Code<'gc>>, is_sampled: bool) {
        if self.eagerness == Eagerness::AtOnce {
            self.warm(code, 0, is_sampled);
        }
    }

    #[inline(never)]
    fn warm<'gc>(&self, code: Gc<'gc, Code<'gc>>, heat: u32, is_sampled: bool) {
        let Some(history) = code.tiering.history().or_else(|| self.begin_history(&code)) else {
            return;
        };
        if history.pending.borrow().is_some() {
            return self.collect_delivery(&code, history);
        }
        let is_suitable = code.tiering.entry() == 0 || history.is_sampled.get() == is_sampled;
        if is_suitable && !history.is_outdated.get() {
            return;
        }
        history.heat.update(|old| old.saturating_add(heat));
        let needed = BASE_HEAT + HEAT_PER_INSTRUCTION * history.seen.len() as u32;
        // Code whose operands keep changing waits longer each time.
        let needed = needed << history.translations.get().saturating_sub(1).min(10);
        if history.heat.get() >= needed || self.eagerness == Eagerness::AtOnce {
            self.request(code, history, is_sampled);
        }
    }

    #[cold]
    fn begin_history<'a>(&self, code: &'a Code<'_>) -> Option<&'a History> {
        let len = Plan::is_possible(code).then_some(code.chunk.instructions.len())?;
        let claim = self.notes.claim(HISTORY_BYTES + len)?;
        Some(code.tiering.begin_history(len, Box::new(claim)))
    }

    fn region(&self) -> Option<&Rc<Region>> {
        let make = || Region::new(self.bounds.code_bytes);
        self.region.get_or_init(make).as_ref()
    }

    /// Asks for a translation, if there is room for one. Otherwise the code must get hot again.
    #[cold]
    fn request<'gc>(&self, code: Gc<'gc, Code<'gc>>, history: &History, is_sampled: bool) {
        history.heat.set(0);
        let least_bytes = history.seen.len() * CODE_BYTES_PER_INSTRUCTION;
        if !(self.region()).is_some_and(|region| region.has_room_for(least_bytes)) {
            return;
        }
        let plan = Plan::of(code, history, is_sampled, self.bounds.work_bytes);
        let Some(claim) = self.notes.claim(plan.bytes()) else {
            return;
        };
        if history.is_outdated.replace(false) {
            history.translations.update(|count| count.saturating_add(1));
        }
        let start = || Worker::start(self.notes.clone());
        if self.eagerness == Eagerness::AtOnce {
            let work = || Outcome::of(&plan, &self.notes);
            let outcome = stacker::maybe_grow(STACK_BYTES, 2 * STACK_BYTES, work);
            self.receive(&code, history, outcome);
        } else if let Some(worker) = self.worker.get_or_init(start) {
            *history.pending.borrow_mut() = Some(Box::new(worker.request(plan, claim)));
        }
    }

    fn collect_delivery(&self, code: &Code<'_>, history: &History) {
        let delivered = history.pending.borrow().as_ref().and_then(|pending| {
            let delivery = pending.downcast_ref::<Arc<Delivery>>()?;
            delivery.try_lock().ok()?.take()
        });
        if let Some(outcome) = delivered {
            history.pending.take();
            self.receive(code, history, outcome);
        }
    }

    #[cold]
    fn receive(&self, code: &Code<'_>, history: &History, outcome: Outcome) {
        let lacks_room = match outcome {
            Outcome::Translated(translation, _claim) => !self.install(code, history, translation),
            Outcome::Declined => false,
            Outcome::Crowded => true,
        };
        // Other code may die and leave room. So this is tried again, after a longer wait each time.
        if lacks_room && self.eagerness == Eagerness::WhenHot {
            history.is_outdated.set(true);
        }
    }

    /// Returns false if the machine code does not fit.
    fn install(&self, code: &Code<'_>, history: &History, translation: Translation) -> bool {
        let Some(placed) = (self.region()).and_then(|region| region.place(&translation.code))
        else {
            return false;
        };
        for pc in translation.resumable {
            history.seen[pc.index()].update(|seen| Seen(seen.0 | Seen::RESUMABLE.0));
        }
        let first = code.chunk.entries.first();
        let count = first.and_then(|entry| u8::try_from(entry.required).ok());
        let key = count
            .filter(|&count| code.starts_quickly_with(count))
            .map_or(0, |count| key(count, translation.is_sampled));
        let counted = counted_entries(&code.chunk, translation.is_sampled).into_iter();
        let counts = match code.is_stale() || code.is_watched() {
            true => 0,
            false => counted.map(|(count, _)| 1 << count).sum(),
        };
        code.tiering
            .install((key, counts), placed.entry(), Box::new(placed));
        code.tiering.credit.set(MAX_CREDIT);
        history.is_sampled.set(translation.is_sampled);
        true
    }
}
