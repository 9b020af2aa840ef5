//! The entries of a procedure, and calls and returns.
//!
//! A callee burns the step of its call, and checks the processor's stack if it makes calls itself.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_codegen::isa::CallConv;

use super::Translator;
use super::state::{Register, State};
use super::values::{Held, Kind};
use crate::bytecode::{Callee, Entry, NearCall, Pc};
use crate::heap::encoding::MACRO_TYPE;
use crate::heap::{Builtin, Closure, Code, GcValue, Landing, Seen, Tag, Tiering};
use crate::native::backend::signature;
use crate::native::plan::{MACHINE_ARGUMENTS, Plan, counted_entries, key, quick_count};
use crate::native::run::Run;
use crate::native::services;

const CLOSURE: Kind = Kind::of(Tag::Closure);

/// What a caller adds to the closure to say that it passes `count` arguments, if that is not the callee's
/// quick count. It changes only the high byte of the tag.
fn count_mark(count: usize) -> i64 {
    (1 + count as i64) << 8
}

/// Whether `call` is a tail call that, as things stand, calls its own procedure.
pub(super) fn may_be_loop(plan: &Plan, call: NearCall) -> bool {
    call.is_tail
        && quick_count(&plan.chunk) == Some(call.count.into())
        && matches!(call.callee, Callee::Global(global) if plan.globals[global.index()].is_own)
}

/// The parts of a function that `end_procedure` needs.
pub(super) struct Entries {
    /// The block that is run when there is a selector, with the fuel and the selector.
    selecting: Block,
    parameters: [Value; 2],
    blocks: Vec<Block>,
}

impl Translator<'_> {
    pub(super) fn begin_procedure(&mut self) -> Entries {
        let quick_count = quick_count(&self.plan.chunk);
        let counted = counted_entries(&self.plan.chunk, self.plan.is_sampled);
        let most = counted
            .iter()
            .map(|&(count, _)| count)
            .chain(quick_count)
            .max();
        let count = 2 + most.unwrap_or(0).clamp(1, MACHINE_ARGUMENTS);
        self.cursor.func.signature = signature(CallConv::Tail, count, 2);
        let (first, selecting) = (self.block(), self.cold_block());
        let parameters: Vec<_> = (0..count).map(|_| self.parameter(first, I64)).collect();
        let (fuel, closure) = (parameters[0], parameters[1]);
        self.switch_to(first);
        let others = if counted.is_empty() {
            selecting
        } else {
            self.block()
        };
        match quick_count {
            Some(count) => {
                let is_quick = self.tag_is(closure, IntCC::Equal, Tag::Closure as i64);
                self.only_if(is_quick, others, &[]);
                self.state = State::new(self.plan, fuel);
                for (register, &word) in parameters[1..].iter().enumerate().take(1 + count) {
                    self.state.set(register, Held::any(word));
                }
                for register in MACHINE_ARGUMENTS + 1..=count {
                    let window = self.window();
                    let word = self.load(window, register * size_of::<GcValue>());
                    self.state.set(register, Held::any(word));
                }
                self.prologue(self.plan.chunk.entries[0]);
            }
            None => self.jump(others, &[]),
        }
        if !counted.is_empty() {
            self.switch_to(others);
            for (count, entry) in counted {
                self.counted_entry(entry, [fuel, closure], &parameters[2..][..count]);
            }
            self.jump(selecting, &[]);
        }
        let blocks = self.plan.chunk.entries.iter().map(|&entry| {
            let block = self.cold_block();
            self.switch_to(block);
            self.state = State::new(self.plan, fuel);
            for register in 0..=entry.required as usize + usize::from(entry.variadic) {
                let address = self.frame_address(register);
                let word = self.load(address, 0);
                self.state.set(register, Held::any(word));
            }
            self.prologue(entry);
            block
        });
        Entries {
            blocks: blocks.collect(),
            selecting,
            parameters: [fuel, parameters[2]],
        }
    }

    /// Goes to `entry` if the `marked` closure says that the call has these `arguments`.
    fn counted_entry(&mut self, entry: Entry, [fuel, marked]: [Value; 2], arguments: &[Value]) {
        let (mark, next) = (count_mark(arguments.len()), self.block());
        let is_meant = self.tag_is(marked, IntCC::Equal, Tag::Closure as i64 + mark);
        self.only_if(is_meant, next, &[]);
        let (required, rest) = arguments.split_at(entry.required as usize);
        let mut registers = [&[self.ins().iadd_imm_s(marked, -mark)], required].concat();
        if entry.variadic {
            let end = self.constant(GcValue::NULL).value;
            let cons = |list, &item| self.service(services::cons as *const (), &[item, list]);
            registers.push(rest.iter().rfold(end, cons));
        }
        self.state = State::new(self.plan, fuel);
        for (register, word) in registers.into_iter().enumerate() {
            self.state.set(register, Held::any(word));
        }
        self.prologue(entry);
        self.switch_to(next);
    }

    fn prologue(&mut self, entry: Entry) {
        let closure = self.register(0).value;
        self.state.set(0, Held::new(CLOSURE, closure));
        self.burn_before(entry.start);
        let mut calls = self
            .plan
            .chunk
            .instructions
            .iter()
            .filter_map(|it| it.as_call());
        if calls.any(|call| !call.is_tail) {
            let limit = self.run_field(offset_of!(Run, stack_limit));
            let top = self.ins().get_stack_pointer(I64);
            let has_room = self.ins().icmp(IntCC::UnsignedGreaterThan, top, limit);
            let exit = self.exit_at(entry.start, Seen::NOTHING);
            self.only_if(has_room, exit, &[]);
        }
        self.go_to(entry.start);
    }

    pub(super) fn end_procedure(&mut self, entries: Entries) -> Vec<Pc> {
        self.finish(entries.selecting, entries.parameters, entries.blocks)
    }

    pub(super) fn give(&mut self, result: Held) {
        let results = [self.word(result), self.state.fuel];
        self.ins().return_(&results);
        self.close();
    }

    /// Returns `operator`, unless the interpreter must look at it before the operands are evaluated.
    pub(super) fn operator(&mut self, operator: Held) -> Held {
        if operator.kind != CLOSURE {
            let (other, done) = (self.cold_block(), self.block());
            let word = self.word(operator);
            let is_closure = self.has_tag(operator, Tag::Closure as u8);
            self.ins().brif(is_closure, done, &[], other, &[]);
            self.switch_to(other);
            self.use_macro(word);
            let unknown = self.cold_block();
            let builtin = self.convert(operator, Kind::of(Tag::Builtin), unknown);
            let builtin = self.payload(builtin);
            let is_control = self.load_as(I8, builtin, offset_of!(Builtin, is_control));
            self.ins().brif(is_control, unknown, &[], done, &[]);
            self.switch_to(unknown);
            self.stub(self.backend.check_operator, word);
            let (run, exit) = (self.run(), self.exit_before(Seen::MACRO));
            let is_special = self.load_as(I8, run, offset_of!(Run, is_special_operator));
            self.ins().brif(is_special, exit, &[], done, &[]);
            self.switch_to(done);
        }
        operator
    }

    /// If the operator that is checked here has been a macro, and `operator` is one, calls its expansion in
    /// place of the rest of the call.
    fn use_macro(&mut self, operator: Value) {
        let landing = match self.plan.landings.get(&self.pc) {
            _ if self.plan.is_sampled => return,
            Some(Landing::Tail) => None,
            Some(&Landing::At { pc, result }) if pc > self.pc => Some((pc, result.index())),
            _ => return,
        };
        let (other, state) = (self.block(), self.state.clone());
        let is_macro = self.has_type(operator, MACRO_TYPE);
        self.only_if(is_macro, other, &[]);
        self.store_registers(self.live(self.pc));
        let arguments = [
            operator,
            self.size(self.plan.address),
            self.frame_address(0),
            self.size(self.pc.index()),
        ];
        let (_, fuel) = self.fueled_service(services::use_macro as *const (), &arguments);
        let returned = landing.map(|_| self.block());
        self.transfer_prepared(fuel, returned);
        if let Some((returned, (next, result))) = returned.zip(landing) {
            self.receive(returned, result, next);
            self.go_to(next);
        }
        self.switch_to(other);
        (self.state, self.flow.is_open) = (state, true);
    }

    pub(super) fn call(&mut self, call: NearCall) {
        let callee = match call.callee {
            Callee::Register(src) => self.get(src),
            Callee::Global(global) => self.global(global),
            Callee::Constant(constant) => self.table_constant(constant),
            Callee::Capture(capture) => self.capture(capture),
        };
        let (base, count) = (call.base.index(), usize::from(call.count));
        if !call.is_tail {
            let kept = self.live(Pc(self.pc.0 + 1));
            self.store_registers(kept.take_while(|&register| register < base));
        }
        let arguments: Vec<_> = (1..=count).map(|at| self.register(base + at)).collect();
        let (word, fuel) = (self.word(callee), self.state.fuel);
        let other = self.cold_block();
        let returned = (!call.is_tail).then(|| self.block());

        self.convert(callee, CLOSURE, other);
        let closure = self.payload(word);
        let mut code = self.load(closure, Closure::HEAD_OFFSET);
        let is_loop = may_be_loop(self.plan, call);
        if is_loop {
            let is_own = self.is(code, IntCC::Equal, self.plan.address as i64);
            self.only_if(is_own, other, &[]);
            code = self.size(self.plan.address);
        }
        let tiering = offset_of!(Code, tiering);
        let own_key = self.load_as(I32, code, tiering + Tiering::KEY_OFFSET);
        let wanted = key(call.count, self.plan.is_sampled);
        let is_direct = self.is(own_key, IntCC::Equal, wanted.into());
        let marked = match !is_loop && count <= MACHINE_ARGUMENTS && !self.plan.is_sampled {
            true => self.mark_unless(is_direct, [word, code], count, other),
            false => {
                self.only_if(is_direct, other, &[]);
                word
            }
        };
        if is_loop {
            self.start_again(word, &arguments);
        } else {
            let entry = self.load(code, tiering + Tiering::ENTRY_OFFSET);
            let words: Vec<_> = arguments.iter().map(|&held| self.word(held)).collect();
            let (first, later) = words.split_at(count.min(MACHINE_ARGUMENTS));
            let later: Vec<_> = (MACHINE_ARGUMENTS + 1..)
                .zip(later.iter().copied())
                .collect();
            self.fill_window(&later);
            self.transfer(entry, &[&[fuel, marked], first].concat(), returned);
        }

        self.switch_to(other);
        self.other_call(word, call, returned);
        match returned {
            Some(returned) => self.receive(returned, base, Pc(self.pc.0 + 1)),
            None => self.close(),
        }
    }

    /// Returns `closure` if the call `is_direct`, and otherwise marks it with `count`. Goes to `other` if
    /// its `code` does not take so many arguments in registers.
    fn mark_unless(
        &mut self,
        is_direct: Value,
        [closure, code]: [Value; 2],
        count: usize,
        other: Block,
    ) -> Value {
        let (counting, done) = (self.cold_block(), self.block());
        self.ins()
            .brif(is_direct, done, &[closure.into()], counting, &[]);
        self.switch_to(counting);
        let counts = self.load_as(I8, code, offset_of!(Code, tiering) + Tiering::COUNTS_OFFSET);
        let takes_count = self.ins().band_imm_u(counts, 1 << count);
        let marked = self.ins().iadd_imm_s(closure, count_mark(count));
        self.ins()
            .brif(takes_count, done, &[marked.into()], other, &[]);
        self.switch_to(done);
        self.parameter(done, I64)
    }

    /// Makes a tail call of this same code a jump.
    fn start_again(&mut self, closure: Value, arguments: &[Held]) {
        let fresh = State::new(self.plan, self.state.fuel);
        let state = std::mem::replace(&mut self.state, fresh);
        self.state.set(0, Held::new(CLOSURE, closure));
        for (register, &held) in (1..).zip(arguments) {
            self.state.set(register, held);
        }
        self.repeat(Pc(0));
        self.state = state;
    }

    /// Calls the machine code at `entry`, and gives its results to `returned`. Without that block, the
    /// call is a tail call.
    fn transfer(&mut self, entry: Value, arguments: &[Value], returned: Option<Block>) {
        let signature = self.signature(CallConv::Tail, arguments.len(), 2);
        let Some(returned) = returned else {
            self.ins().return_call_indirect(signature, entry, arguments);
            return;
        };
        let call = self.ins().call_indirect(signature, entry, arguments);
        let results = self.cursor.func.dfg.inst_results(call).to_vec();
        self.jump(returned, &results);
    }

    /// Calls anything but a closure whose machine code takes these arguments as they are.
    fn other_call(&mut self, callee: Value, call: NearCall, returned: Option<Block>) {
        self.store_registers(self.live(self.pc));
        let first = self.frame_address(call.base.index());
        let arguments = [callee, first, self.size(call.count.into())];
        let (value, fuel) = self.fueled_service(services::call as *const (), &arguments);
        let entry = self.run_field(offset_of!(Run, entry));
        let answered = self.block();
        self.only_if(entry, answered, &[]);
        self.transfer_prepared(fuel, returned);
        self.switch_to(answered);
        match returned {
            Some(returned) => self.jump(returned, &[value, fuel]),
            None => drop(self.ins().return_(&[value, fuel])),
        }
    }

    /// Like `transfer`, for the call that a service has prepared in the window.
    fn transfer_prepared(&mut self, fuel: Value, returned: Option<Block>) {
        let [entry, selector] =
            [offset_of!(Run, entry), offset_of!(Run, selector)].map(|field| self.run_field(field));
        let no_closure = self.integer(0);
        self.transfer(entry, &[fuel, no_closure, selector], returned);
    }

    /// Takes the result of a call whose frame starts at `base` and which returns to `next`, or leaves if the
    /// callee has.
    fn receive(&mut self, returned: Block, base: usize, next: Pc) {
        self.switch_to(returned);
        let [value, fuel] = [(); 2].map(|()| self.parameter(returned, I64));
        self.state = State::filled(self.plan, Register::STORED, fuel);
        self.state.registers[base..].fill(Register::default());
        let exit = self.exit_as_caller(base, next);
        let has_left = self.is(fuel, IntCC::SignedLessThan, 0);
        self.unless(has_left, exit, &[]);
        self.state.set(base, Held::any(value));
        self.flow.is_open = true;
    }

    /// Calls `service` on the fuel and `arguments`. Returns its result and the fuel, or leaves if the
    /// service has ended the run.
    pub(super) fn fueled_service(
        &mut self,
        service: *const (),
        arguments: &[Value],
    ) -> (Value, Value) {
        let value = self.service(service, &[&[self.state.fuel], arguments].concat());
        let (fuel, exit) = (
            self.run_field(offset_of!(Run, fuel)),
            self.exit_for_service(),
        );
        let has_ended = self.is(fuel, IntCC::SignedLessThan, 0);
        self.unless(has_ended, exit, &[]);
        (value, fuel)
    }
}
