//! What is translated, and when, and whether it pays to enter it.
//!
//! Code gains *heat* when a slice ends in it, and when machine code has to cross over to it. Hot code is
//! translated, and again if the interpreter has since met operands that the translation did not expect.
//!
//! Entering machine code from the interpreter has a price, and so has leaving it. A procedure's *credit*
//! is roughly the instructions that its entries have saved. Without credit, only machine code calls it.

use std::cell::OnceCell;
use std::sync::Arc;

use gc_arena::Gc;

use super::plan::{Plan, key};
use super::translate::{Translation, translate};
use super::worker::{Delivery, HeldPages, Worker};
use crate::heap::{Code, Context, History, Seen};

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

/// Cranelift needs far less than this of the processor's stack.
const TRANSLATION_STACK_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Eagerness {
    WhenHot,
    /// All code is translated before it runs, and always entered. This is for finding bugs.
    AtOnce,
}

pub(crate) struct Tier {
    eagerness: Eagerness,
    /// It starts with the first request, and is `None` if the system refuses a thread.
    worker: OnceCell<Option<Worker>>,
}

impl Tier {
    pub fn new(eagerness: Eagerness) -> Self {
        Self {
            eagerness,
            worker: OnceCell::new(),
        }
    }

    /// Whether a program that has taken this many steps has run long enough to be watched.
    pub fn is_awake(&self, steps: u64) -> bool {
        steps >= WARM_STEPS || self.eagerness == Eagerness::AtOnce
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
    pub fn note_sample<'gc>(&self, cx: Context<'gc>, code: Gc<'gc, Code<'gc>>, is_sampled: bool) {
        self.warm(cx, code, SAMPLE_HEAT, is_sampled);
        if code.tiering.entry() != 0 && code.tiering.credit.get() <= 0 {
            (code.tiering.credit).update(|credit| credit + SAMPLE_CREDIT);
        }
    }

    #[inline(always)]
    pub(super) fn note_crossing<'gc>(
        &self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        is_sampled: bool,
    ) {
        self.warm(cx, code, CROSSING_HEAT, is_sampled);
    }

    /// Translates `code`, which is about to be entered, if this tier does not wait for heat.
    #[inline(always)]
    pub(super) fn prepare<'gc>(
        &self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        is_sampled: bool,
    ) {
        if self.eagerness == Eagerness::AtOnce {
            self.warm(cx, code, 0, is_sampled);
        }
    }

    #[inline(never)]
    fn warm<'gc>(&self, cx: Context<'gc>, code: Gc<'gc, Code<'gc>>, heat: u32, is_sampled: bool) {
        let Some(history) = code.tiering.history().or_else(|| begin_history(cx, code)) else {
            return;
        };
        if history.pending.borrow().is_some() {
            return self.collect_delivery(cx, &code, history);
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
            self.request(cx, code, history, is_sampled);
        }
    }

    #[cold]
    fn request<'gc>(
        &self,
        cx: Context<'gc>,
        code: Gc<'gc, Code<'gc>>,
        history: &History,
        is_sampled: bool,
    ) {
        history.heat.set(0);
        if history.is_outdated.replace(false) {
            history.translations.update(|count| count.saturating_add(1));
        }
        let plan = Plan::of(code, history, is_sampled);
        if self.eagerness == Eagerness::AtOnce {
            let bytes = TRANSLATION_STACK_BYTES;
            let translation = stacker::maybe_grow(bytes, 2 * bytes, || translate(&plan));
            self.install(cx, &code, history, translation);
        } else if let Some(worker) = self.worker.get_or_init(Worker::start) {
            *history.pending.borrow_mut() = Some(Box::new(worker.request(plan)));
        }
    }

    fn collect_delivery(&self, cx: Context<'_>, code: &Code<'_>, history: &History) {
        let delivered = history.pending.borrow().as_ref().and_then(|pending| {
            let delivery = pending.downcast_ref::<Arc<Delivery>>()?;
            delivery.try_lock().ok()?.take()
        });
        if let Some(translation) = delivered {
            history.pending.take();
            self.install(cx, code, history, translation);
        }
    }

    #[cold]
    fn install(
        &self,
        cx: Context<'_>,
        code: &Code<'_>,
        history: &History,
        translation: Option<Translation>,
    ) {
        let Some(Translation {
            pages,
            resumable,
            is_sampled,
        }) = translation
        else {
            return;
        };
        for pc in resumable {
            history.seen[pc.index()].update(|seen| Seen(seen.0 | Seen::RESUMABLE.0));
        }
        let first = code.chunk.entries.first();
        let count = first.and_then(|entry| u8::try_from(entry.required).ok());
        let key = count
            .filter(|&count| code.starts_quickly_with(count))
            .map_or(0, |count| key(count, is_sampled));
        let (entry, bytes) = (pages.entry(), pages.bytes());
        let pages = HeldPages(Some(pages), self.worker.get().cloned().flatten());
        code.tiering.install(key, entry, Box::new(pages), bytes);
        code.tiering.credit.set(MAX_CREDIT);
        history.is_sampled.set(is_sampled);
        cx.charge(bytes);
    }
}

#[cold]
fn begin_history<'gc>(cx: Context<'gc>, code: Gc<'gc, Code<'gc>>) -> Option<&'gc History> {
    let (tiering, len) = (&code.as_ref().tiering, code.chunk.instructions.len());
    let history = Plan::is_possible(&code).then(|| tiering.begin_history(len))?;
    cx.charge(tiering.owned_bytes());
    Some(history)
}
