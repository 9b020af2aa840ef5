//! Branches, and the places where paths meet.
//!
//! A *join* is an instruction that more than one path reaches. Its block takes the fuel and those live
//! registers that do not stay in the frame. A join that the interpreter may resume at checks the kinds of
//! the registers that it is given, so the code after it knows as much as if there were no such entry.

use std::mem::offset_of;

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};

use super::Translator;
use super::loops::{Loops, Usage};
use super::state::{Register, State};
use super::values::{Held, Kind};
use crate::bytecode::{Pc, Src};
use crate::heap::{GcValue, Seen};
use crate::native::plan::Plan;
use crate::native::run::Run;

/// A frame of up to this many registers is copied from the window without a loop.
const MAX_UNROLLED: usize = 8;

/// How a live register crosses a join: as a parameter of some kind, in the frame, or both.
#[derive(Clone, Copy)]
struct Passing {
    register: usize,
    kind: Option<Kind>,
    is_stored: bool,
}

#[derive(Clone)]
struct Join {
    block: Block,
    passings: Vec<Passing>,
}

pub(super) struct Flow<'a> {
    loops: &'a mut Loops,
    /// For each instruction: whether the interpreter may resume there.
    is_resumable: Vec<bool>,
    /// The blocks that will go on to each instruction, with what they hold.
    arrivals: Vec<Vec<(Block, State)>>,
    joins: Vec<Option<Join>>,
    /// Whether the current block goes on to the next instruction.
    pub is_open: bool,
}

impl<'a> Flow<'a> {
    pub fn new(plan: &Plan, loops: &'a mut Loops) -> Self {
        let instructions = &plan.chunk.instructions;
        let len = instructions.len();
        let is_resumable = (0..len).map(|pc| {
            let before = pc.checked_sub(1).and_then(|pc| instructions[pc].as_call());
            before.is_some_and(|call| !call.is_tail) || loops.at(Pc(pc as u32)).is_some()
        });
        let mut is_resumable: Vec<_> = is_resumable.collect();
        for entry in &plan.chunk.entries {
            is_resumable[entry.start.index()] = true;
        }
        Self {
            loops,
            is_resumable,
            arrivals: vec![Vec::new(); len],
            joins: vec![None; len],
            is_open: false,
        }
    }
}

impl Translator<'_> {
    /// Joins the paths that reach this instruction. Returns false if there are none.
    pub(super) fn gather_arrivals(&mut self) -> bool {
        let pc = self.pc;
        let is_join = self.flow.is_resumable[pc.index()];
        if self.flow.is_open && (is_join || !self.flow.arrivals[pc.index()].is_empty()) {
            self.arrive_at(pc);
        }
        let mut arrivals = std::mem::take(&mut self.flow.arrivals[pc.index()]);
        if is_join || arrivals.len() > 1 {
            self.join(arrivals);
        } else if let Some((block, state)) = arrivals.pop() {
            self.switch_to(block);
            self.state = state;
        } else if !self.flow.is_open {
            return false;
        }
        self.flow.is_open = true;
        true
    }

    fn passing(&self, register: usize, arrivals: &[(Block, State)]) -> Passing {
        let mut arriving = arrivals.iter().map(|(_, state)| state.registers[register]);
        let kinds = arriving.clone().map(Register::kind);
        let common = kinds.reduce(|one, other| if one == other { one } else { Kind::Any });
        let common = common.unwrap_or(Kind::Any);
        let chosen = || self.flow.loops.choose((self.pc, register), common);
        let (kind, is_stored) = match self.flow.loops.at(self.pc).map(|usages| usages[register]) {
            Some(Usage::Written) => (Some(chosen()), false),
            Some(Usage::Read) => (Some(chosen()), true),
            Some(Usage::Idle) => (None, true),
            None if arriving.clone().any(|it| it.held.is_none()) => (None, true),
            None => (Some(common), arriving.all(|it| it.is_stored)),
        };
        Passing {
            register,
            kind,
            is_stored,
        }
    }

    fn join(&mut self, arrivals: Vec<(Block, State)>) {
        let pc = self.pc;
        let passings = self.live(pc).map(|it| self.passing(it, &arrivals));
        let join = Join {
            passings: passings.collect(),
            block: self.block_that(false),
        };
        let mut joined = State::new(self.plan, self.parameter(join.block, I64));
        for passing in &join.passings {
            let parameter =
                |kind: Kind| Held::new(kind, self.parameter(join.block, kind.machine_type()));
            joined.registers[passing.register] = Register {
                held: passing.kind.map(parameter),
                is_stored: passing.is_stored,
            };
        }
        for (block, state) in arrivals {
            self.switch_to(block);
            self.state = state;
            self.enter(&join, |this| this.exit_at(pc, Seen::WRONG_VARIABLE));
        }
        self.switch_to(join.block);
        (self.state, self.flow.joins[pc.index()]) = (joined, Some(join));
    }

    /// Jumps to `join`, or to the block that `refusal` makes if a register is of the wrong kind.
    fn enter(&mut self, join: &Join, refusal: impl FnOnce(&mut Self) -> Block) {
        let stored = join.passings.iter().filter(|passing| passing.is_stored);
        self.store_registers(stored.map(|passing| passing.register));
        let parameters = (join.passings.iter()).filter_map(|it| Some((it.register, it.kind?)));
        let needs_check = |(register, kind): (usize, Kind)| {
            kind != Kind::Any && kind != self.state.registers[register].kind()
        };
        let refusal = match parameters.clone().any(needs_check) {
            true => refusal(self),
            false => join.block,
        };
        let mut values = vec![self.state.fuel];
        for (register, kind) in parameters {
            let held = self.register(register);
            values.push(self.convert(held, kind, refusal));
        }
        self.jump(join.block, &values);
    }

    /// Leaves the current block unfinished, until the translation reaches `target`.
    fn arrive_at(&mut self, target: Pc) {
        let arrival = self.cursor.current_block().zip(Some(self.state.clone()));
        self.flow.arrivals[target.index()].extend(arrival);
        self.close();
    }

    /// Notes that the current block has ended.
    pub(super) fn close(&mut self) {
        self.flow.is_open = false;
    }

    pub(super) fn go_to(&mut self, target: Pc) {
        let Some(join) = self.flow.joins[target.index()].clone() else {
            return self.arrive_at(target);
        };
        let may_guess = !self.plan.seen[target.index()].has(Seen::WRONG_VARIABLE);
        for &Passing { register, kind, .. } in &join.passings {
            if let Some(kept) = kind {
                let found = self.state.registers[register].kind();
                (self.flow.loops).learn((target, register), kept, found, may_guess);
            }
        }
        self.enter(&join, |this| this.exit_at(target, Seen::WRONG_VARIABLE));
        self.close();
    }

    pub(super) fn repeat(&mut self, target: Pc) {
        self.burn_before(target);
        self.go_to(target);
    }

    /// Burns a step, and leaves at `next` if the machine must pause.
    pub(super) fn burn_before(&mut self, next: Pc) {
        let (spent, done) = (self.cold_block(), self.block());
        let fuel = self.state.fuel;
        let fuel = self.ins().iadd_imm_s(fuel, -1);
        let is_spent = self.is(fuel, IntCC::SignedLessThan, 0);
        self.ins().brif(is_spent, spent, &[], done, &[fuel.into()]);
        self.switch_to(spent);
        self.stub(self.backend.renew, fuel);
        let fuel = self.run_field(offset_of!(Run, fuel));
        self.state.fuel = fuel;
        let exit = self.exit_at(next, Seen::NOTHING);
        let is_spent = self.is(fuel, IntCC::SignedLessThan, 0);
        self.ins().brif(is_spent, exit, &[], done, &[fuel.into()]);
        self.switch_to(done);
        self.state.fuel = self.parameter(done, I64);
    }

    pub(super) fn branch(&mut self, test: Value, when: bool, target: Pc) {
        self.branch_knowing(test, when, target, |_| {});
    }

    pub(super) fn branch_on_tag(&mut self, src: Src, tag: u8, when: bool, target: Pc) {
        let held = self.get(src);
        let test = self.has_tag(held, tag);
        self.branch_knowing(test, when, target, |state| {
            if held.kind == Kind::Any {
                state.refine(held.value, Held::new(Kind::Tagged(tag), held.value));
            }
        });
    }

    /// Like `branch`, and lets `learn` change the state for the side on which `test` holds.
    fn branch_knowing(
        &mut self,
        test: Value,
        when: bool,
        target: Pc,
        learn: impl FnOnce(&mut State),
    ) {
        let mut sides = [(); 2].map(|()| (self.block(), self.state.clone()));
        learn(&mut sides[0].1);
        // Cranelift puts the second target of a branch straight after it, as the bytecode has it.
        let test = if when { test } else { self.opposite(test) };
        if !when {
            sides.reverse();
        }
        let [(taken, taken_state), (next, next_state)] = sides;
        self.ins().brif(test, taken, &[], next, &[]);
        self.switch_to(taken);
        self.state = taken_state;
        self.go_to(target);
        self.switch_to(next);
        (self.state, self.flow.is_open) = (next_state, true);
    }

    fn copy_window_to_frame(&mut self) {
        const WORD_BYTES: usize = size_of::<GcValue>();
        let (window, frame) = (self.window(), self.frame_address(0));
        if self.plan.registers <= MAX_UNROLLED {
            for offset in (0..self.plan.registers).map(|register| register * WORD_BYTES) {
                let word = self.load(window, offset);
                self.store(word, frame, offset);
            }
            return;
        }
        let (turn, end) = (self.block(), self.size(self.plan.registers * WORD_BYTES));
        self.jump(turn, &[end]);
        self.switch_to(turn);
        let end = self.parameter(turn, I64);
        let offset = self.ins().iadd_imm_s(end, -(WORD_BYTES as i64));
        let [from, to] = [window, frame].map(|start| self.ins().iadd(start, offset));
        let word = self.load(from, 0);
        self.store(word, to, 0);
        self.unless(offset, turn, &[offset]);
    }

    /// Fills `block`, which goes where `selector` says. `entries` are the blocks of the procedure's
    /// entries. Then fills the exits, and returns the places that can be resumed at.
    pub(super) fn finish(
        &mut self,
        block: Block,
        [fuel, selector]: [Value; 2],
        entries: Vec<Block>,
    ) -> Vec<Pc> {
        let (last, refusal) = (self.cold_block(), self.cold_block());
        let (mut targets, mut resumable) = (Vec::new(), Vec::new());
        for pc in (0..self.plan.chunk.instructions.len() as u32).map(Pc) {
            let join = self.flow.joins[pc.index()].take();
            let Some(join) = join.filter(|_| self.flow.is_resumable[pc.index()]) else {
                targets.push(refusal);
                continue;
            };
            let start = self.cold_block();
            self.switch_to(start);
            self.state = State::filled(self.plan, Register::STORED, fuel);
            self.enter(&join, |_| refusal);
            targets.push(start);
            resumable.push(pc);
        }
        self.switch_to(block);
        self.copy_window_to_frame();
        let index = self.ins().ireduce(I32, selector);
        let graph = &mut self.cursor.func.dfg;
        let default = graph.block_call(refusal, &[]);
        let calls = targets.into_iter().chain(entries);
        let calls: Vec<_> = calls.map(|target| graph.block_call(target, &[])).collect();
        let table = (self.cursor.func).create_jump_table(JumpTableData::new(default, &calls));
        self.ins().br_table(index, table);

        self.switch_to(refusal);
        let site = self.site(Pc(0), Seen::WRONG_VARIABLE).pack();
        let site = self.ins().iadd_imm_u(selector, site as i64);
        self.announce_exit(site, Some(fuel));
        self.jump(last, &[]);
        self.fill_exits(last);
        resumable
    }
}
