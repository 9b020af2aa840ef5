//! What is known of the loops of a procedure: the registers that each uses, and their kinds.

use hashbrown::HashMap;

use super::calls::may_be_loop;
use super::values::Kind;
use crate::bytecode::{Operand, Pc};
use crate::heap::Tag;
use crate::native::plan::Plan;

/// After this many passes, loops are translated with nothing known of their variables.
const MAX_PASSES: usize = 8;

/// How a loop uses a register.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Usage {
    /// It can stay in the frame: the loop does not name it, or has a call that would send it there.
    Idle,
    Read,
    Written,
}

pub(super) struct Loops {
    /// The usage of each register, by the loop's first instruction. It only guides where a value is kept,
    /// so it need not be exact.
    usages: HashMap<Pc, Vec<Usage>>,
    /// What earlier passes have learned of a register in a loop. A kind is checked on the way into the
    /// loop. `Kind::Any` means that no kind holds throughout.
    guesses: HashMap<(Pc, usize), Kind>,
    has_changed: bool,
    passes: usize,
}

impl Loops {
    pub fn of(plan: &Plan) -> Self {
        let mut ends = HashMap::new();
        let mut restarts = false;
        for (pc, instruction) in plan.chunk.instructions.iter().enumerate() {
            instruction.for_each_operand(|operand| match operand {
                Operand::Target(target) if target.index() <= pc => _ = ends.insert(target, pc),
                _ => {}
            });
            if instruction
                .as_call()
                .is_some_and(|call| may_be_loop(plan, call))
            {
                restarts = true;
                ends.insert(Pc(0), pc);
            }
        }
        let usages = ends.into_iter().map(|(start, end)| match start {
            Pc(0) if restarts => (start, vec![Usage::Written; plan.registers]),
            _ => (start, usages(plan, start.index(), end)),
        });
        Self {
            usages: usages.collect(),
            guesses: HashMap::new(),
            has_changed: false,
            passes: 0,
        }
    }

    /// How the loop that starts at `pc` uses each register, if one does.
    pub fn at(&self, pc: Pc) -> Option<&[Usage]> {
        self.usages.get(&pc).map(Vec::as_slice)
    }

    /// Ends a pass, and tells whether its code is good.
    pub fn are_settled(&mut self) -> bool {
        self.passes += 1;
        !std::mem::take(&mut self.has_changed)
    }

    /// The kind that a loop keeps a variable in, which has the kind `initial` on the way in.
    pub fn choose(&self, variable: (Pc, usize), initial: Kind) -> Kind {
        match self.guesses.get(&variable) {
            _ if self.passes >= MAX_PASSES => Kind::Any,
            None => initial,
            Some(&guess) if initial == Kind::Any || initial == guess => guess,
            Some(_) => Kind::Any,
        }
    }

    /// Notes that a variable which is `kept` in one kind comes round again in the kind `found`.
    pub fn learn(&mut self, variable: (Pc, usize), kept: Kind, found: Kind, may_guess: bool) {
        const STEADY: [Kind; 3] = [Kind::FIXNUM, Kind::Float, Kind::of(Tag::Vector)];
        let is_first_guess = may_guess && !self.guesses.contains_key(&variable);
        let guess = match kept {
            _ if kept == found || self.passes >= MAX_PASSES => return,
            Kind::Any if is_first_guess && STEADY.contains(&found) => found,
            Kind::Any => return,
            _ => Kind::Any,
        };
        self.guesses.insert(variable, guess);
        self.has_changed = true;
    }
}

fn usages(plan: &Plan, start: usize, end: usize) -> Vec<Usage> {
    let body = &plan.chunk.instructions[start..=end];
    let mut usages = vec![Usage::Idle; plan.registers];
    let mut calls = body.iter().filter_map(|instruction| instruction.as_call());
    let read = match calls.any(|call| !call.is_tail) {
        true => Usage::Idle,
        false => Usage::Read,
    };
    for instruction in body {
        instruction.for_each_operand(|operand| {
            let (register, usage) = match operand {
                Operand::Dst(dst) => (dst.index(), Usage::Written),
                Operand::Src(src) => (src.index(), read),
                Operand::Capture(_) => (0, read),
                _ => return,
            };
            usages[register] = usages[register].max(usage);
        });
    }
    usages
}
