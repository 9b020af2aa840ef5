//! The blocks through which machine code leaves.
//!
//! An exit stores the live registers that the frame lacks, and records the frame. Neighbouring exits
//! mostly store the same low registers, so they share one chain of blocks that each store one.

use std::mem::offset_of;

use cranelift_codegen::ir::{Block, InstBuilder, Value};
use hashbrown::HashMap;

use super::Translator;
use super::state::State;
use super::values::Held;
use crate::bytecode::Pc;
use crate::heap::{GcValue, Seen};
use crate::native::run::Run;
use crate::native::services;
use crate::vm::Site;

/// A block that leaves at `site`. It is filled in last.
struct Exit {
    block: Block,
    site: Site,
    /// The fuel, unless a service or a callee has put it in the meter.
    fuel: Option<Value>,
    unstored: Vec<(usize, Option<Held>)>,
}

pub(super) struct Exits {
    all: Vec<Exit>,
    /// The state before this instruction, and the exit that leaves with it.
    before: State,
    current: Option<Block>,
}

impl Exits {
    pub fn new(before: State) -> Self {
        Self {
            all: Vec::new(),
            before,
            current: None,
        }
    }

    pub fn begin_instruction(&mut self, state: &State) {
        self.before.clone_from(state);
        self.current = None;
    }
}

impl Translator<'_> {
    pub(super) fn site(&self, pc: Pc, lesson: Seen) -> Site {
        Site {
            pc,
            registers: self.plan.registers,
            lesson,
        }
    }

    fn add_exit(&mut self, site: Site, state: &State, fuel: Option<Value>) -> Block {
        let live = self.live(site.pc).take_while(|&it| it < site.registers);
        let unstored = live.filter(|&register| !state.registers[register].is_stored);
        let unstored = unstored.map(|register| (register, state.registers[register].held));
        let block = self.cold_block();
        self.exits.all.push(Exit {
            block,
            site,
            fuel,
            unstored: unstored.collect(),
        });
        block
    }

    /// A block that leaves with the current state, before the instruction at `pc`.
    pub(super) fn exit_at(&mut self, pc: Pc, lesson: Seen) -> Block {
        let state = self.state.clone();
        self.add_exit(self.site(pc, lesson), &state, Some(state.fuel))
    }

    /// A block that leaves before this instruction, and has `lesson` noted for it.
    pub(super) fn exit_before(&mut self, lesson: Seen) -> Block {
        let state = self.exits.before.clone();
        let block = self.add_exit(self.site(self.pc, lesson), &state, Some(state.fuel));
        *self.exits.current.insert(block)
    }

    /// A block that leaves before this instruction, which must have had no effect yet.
    pub(super) fn exit(&mut self) -> Block {
        (self.exits.current).unwrap_or_else(|| self.exit_before(Seen::NOTHING))
    }

    /// Makes leaving before this instruction show that its operands are not those expected.
    pub(super) fn speculate(&mut self) {
        self.exit_before(Seen::WRONG_OPERAND);
    }

    /// A block that leaves at this instruction, once a service has ended the run.
    pub(super) fn exit_for_service(&mut self) -> Block {
        let state = self.state.clone();
        self.add_exit(self.site(self.pc, Seen::NOTHING), &state, None)
    }

    /// A block that records this frame as waiting for the call whose frame starts at `base`, and which
    /// returns to `next`.
    pub(super) fn exit_as_caller(&mut self, base: usize, next: Pc) -> Block {
        let site = Site {
            registers: base,
            ..self.site(next, Seen::NOTHING)
        };
        self.add_exit(site, &self.state.clone(), None)
    }

    /// Leaves this instruction to the interpreter.
    pub(super) fn leave(&mut self) {
        let exit = self.exit();
        self.jump(exit, &[]);
        self.close();
    }

    /// Leaves this instruction to the interpreter, unless `condition` holds.
    pub(super) fn require(&mut self, condition: Value) {
        let exit = self.exit();
        self.only_if(condition, exit, &[]);
    }

    pub(super) fn forbid(&mut self, condition: Value) {
        let exit = self.exit();
        self.unless(condition, exit, &[]);
    }

    /// Tells `services::leave` of the site and the fuel.
    pub(super) fn announce_exit(&mut self, site: Value, fuel: Option<Value>) {
        let run = self.run();
        self.store(site, run, offset_of!(Run, site));
        if let Some(fuel) = fuel {
            self.store(fuel, run, offset_of!(Run, fuel));
        }
    }

    /// Fills every exit, and the block `last` that they all end in.
    pub(super) fn fill_exits(&mut self, last: Block) {
        let mut chains = HashMap::new();
        for exit in std::mem::take(&mut self.exits.all) {
            let mut next = last;
            for (register, held) in exit.unstored {
                let link = (next, register, held.map(|held| held.value));
                next = *chains.entry(link).or_insert_with(|| {
                    let block = self.cold_block();
                    self.switch_to(block);
                    let held = held.unwrap_or_else(|| self.constant(GcValue::VOID));
                    self.write_frame(register, held);
                    self.jump(next, &[]);
                    block
                });
            }
            self.switch_to(exit.block);
            let site = self.integer(exit.site.pack() as i64);
            self.announce_exit(site, exit.fuel);
            self.jump(next, &[]);
        }
        self.switch_to(last);
        let arguments = [self.size(self.plan.address), self.frame_address(0)];
        self.service(services::leave as *const (), &arguments);
        let results = [self.integer(0), self.integer(-1)];
        self.ins().return_(&results);
    }
}
