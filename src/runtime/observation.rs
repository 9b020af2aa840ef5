//! Running slices for a profiler, for a debugger that steps, or for the tier that looks for hot code.

use super::driver::Pace;
use crate::debug::sampler::Sampler;
use crate::debug::stepping::Stepping;
use crate::heap::Context;
#[cfg(machine_code)]
use crate::native::{Slice, Tier, Tiered};
use crate::vm::{Exit, Machine, Observer, Unobserved};

/// Who is observing the machine.
#[derive(Default)]
pub(crate) struct Observation {
    pub sampler: Option<Sampler>,
    pub stepping: Option<Stepping>,
    #[cfg(machine_code)]
    pub tier: Option<Tier>,
}

impl Observation {
    pub fn is_idle(&self) -> bool {
        #[cfg(machine_code)]
        if self.tier.is_some() {
            return false;
        }
        self.sampler.is_none() && self.stepping.is_none()
    }

    #[inline(never)]
    pub fn run_slice<'gc>(
        &mut self,
        cx: Context<'gc>,
        machine: &mut Machine<'gc>,
        #[cfg_attr(not(machine_code), expect(unused_variables))] pace: Pace,
    ) -> Exit<'gc> {
        if let Some(stepping) = &mut self.stepping {
            return match stepping.halt(machine) {
                Some(halt) => Exit::Halted(halt),
                None => machine.take_one_step(cx),
            };
        }
        #[cfg(machine_code)]
        if let Some(tier) = &self.tier
            && tier.is_awake(cx.state.meter.steps())
        {
            let sampler = self.sampler.as_ref();
            // A profile sees the stack only when a slice ends.
            let renew =
                || !sampler.is_some_and(Sampler::has_pending_ticks) && pace.renew(&cx.state.meter);
            let slice = Slice::new(tier, sampler, &renew, pace.is_marking);
            let exit = self.run_with(cx, machine, Tiered::new(&slice));
            if matches!(exit, Exit::Paused) {
                let running = machine.running().map(|(code, _)| code);
                for code in running.into_iter().chain(machine.caller()) {
                    tier.note_sample(code, sampler.is_some());
                }
            }
            return exit;
        }
        self.run_with(cx, machine, Unobserved)
    }

    #[inline(always)]
    fn run_with<'gc>(
        &self,
        cx: Context<'gc>,
        machine: &mut Machine<'gc>,
        observer: impl Observer,
    ) -> Exit<'gc> {
        match &self.sampler {
            Some(sampler) => sampler.run(cx, machine, observer),
            None => machine.run(cx, observer),
        }
    }
}
