//! The small steps of building a function: blocks, words, memory, and calls of services.

use std::mem::offset_of;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, BlockArg, InsertBuilder, InstBuilder, InstructionData, MemFlagsData, SigRef, Type, Value,
};
use cranelift_codegen::isa::CallConv;

use super::Translator;
use crate::native::backend::signature;
use crate::native::run::Run;

pub(super) fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

impl<'a> Translator<'a> {
    pub(super) fn ins(&mut self) -> InsertBuilder<'_, &mut FuncCursor<'a>> {
        self.cursor.ins()
    }

    /// Makes a block that is rarely run if the current one is.
    pub(super) fn block(&mut self) -> Block {
        let current = self.cursor.current_block();
        let is_cold = current.is_some_and(|block| self.cursor.func.layout.is_cold(block));
        self.block_that(is_cold)
    }

    pub(super) fn cold_block(&mut self) -> Block {
        self.block_that(true)
    }

    pub(super) fn block_that(&mut self, is_cold: bool) -> Block {
        let function = &mut self.cursor.func;
        let block = function.dfg.make_block();
        function.layout.append_block(block);
        if is_cold {
            function.layout.set_cold(block);
        }
        block
    }

    pub(super) fn parameter(&mut self, block: Block, kind: Type) -> Value {
        self.cursor.func.dfg.append_block_param(block, kind)
    }

    pub(super) fn switch_to(&mut self, block: Block) {
        self.cursor.goto_bottom(block);
    }

    pub(super) fn jump(&mut self, block: Block, values: &[Value]) {
        self.ins().jump(block, &arguments(values));
    }

    /// Goes on in a new block if `condition` holds, and otherwise goes to `otherwise` with `values`.
    pub(super) fn only_if(&mut self, condition: Value, otherwise: Block, values: &[Value]) {
        let next = self.block();
        (self.ins()).brif(condition, next, &[], otherwise, &arguments(values));
        self.switch_to(next);
    }

    /// Goes to `block` with `values` if `condition` holds, and otherwise goes on in a new block.
    pub(super) fn unless(&mut self, condition: Value, block: Block, values: &[Value]) {
        let next = self.block();
        (self.ins()).brif(condition, block, &arguments(values), next, &[]);
        self.switch_to(next);
    }

    pub(super) fn integer(&mut self, integer: i64) -> Value {
        self.ins().iconst(I64, integer)
    }

    pub(super) fn size(&mut self, size: usize) -> Value {
        self.integer(size as i64)
    }

    /// The bits of `value`, if it is a constant integer or float.
    pub(super) fn known_bits(&self, value: Value) -> Option<u64> {
        let graph = &self.cursor.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::UnaryImm { imm, .. } => Some(imm.bits() as u64),
            InstructionData::UnaryIeee64 { imm, .. } => Some(imm.bits()),
            _ => None,
        }
    }

    pub(super) fn is(&mut self, value: Value, relation: IntCC, integer: i64) -> Value {
        self.ins().icmp_imm_s(relation, value, integer)
    }

    pub(super) fn opposite(&mut self, test: Value) -> Value {
        let graph = &self.cursor.func.dfg;
        match graph.value_def(test).inst().map(|inst| graph.insts[inst]) {
            Some(InstructionData::IntCompare { cond, args, .. }) => {
                self.ins().icmp(cond.complement(), args[0], args[1])
            }
            Some(InstructionData::FloatCompare { cond, args, .. }) => {
                self.ins().fcmp(cond.complement(), args[0], args[1])
            }
            _ => self.is(test, IntCC::Equal, 0),
        }
    }

    pub(super) fn load_as(&mut self, kind: Type, address: Value, offset: usize) -> Value {
        (self.ins()).load(kind, MemFlagsData::trusted(), address, offset as i32)
    }

    pub(super) fn load(&mut self, address: Value, offset: usize) -> Value {
        self.load_as(I64, address, offset)
    }

    pub(super) fn store(&mut self, word: Value, address: Value, offset: usize) {
        (self.ins()).store(MemFlagsData::trusted(), word, address, offset as i32);
    }

    /// The address of the `Run`.
    pub(super) fn run(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    pub(super) fn run_field(&mut self, offset: usize) -> Value {
        let run = self.run();
        self.load(run, offset)
    }

    pub(super) fn meter_field(&mut self, offset: usize) -> Value {
        let meter = self.run_field(offset_of!(Run, meter));
        self.load(meter, offset)
    }

    pub(super) fn window(&mut self) -> Value {
        self.run_field(offset_of!(Run, window))
    }

    /// Stores each word in the window, at the register that comes with it.
    pub(super) fn fill_window(&mut self, words: &[(usize, Value)]) {
        if !words.is_empty() {
            let window = self.window();
            for &(register, word) in words {
                self.store(word, window, register * size_of::<u64>());
            }
        }
    }

    pub(super) fn signature(
        &mut self,
        convention: CallConv,
        parameters: usize,
        results: usize,
    ) -> SigRef {
        let function = &mut self.cursor.func;
        *(self.signatures)
            .entry((convention, parameters, results))
            .or_insert_with(|| {
                function.import_signature(signature(convention, parameters, results))
            })
    }

    /// Calls a function of `services` on the `Run` and `arguments`. If it returns nothing, the result
    /// must not be used.
    pub(super) fn service(&mut self, service: *const (), arguments: &[Value]) -> Value {
        let run = self.run();
        self.call_rust(service, &[&[run], arguments].concat())
    }

    /// Calls an `extern "C"` function whose arguments and result are all words.
    pub(super) fn call_rust(&mut self, function: *const (), arguments: &[Value]) -> Value {
        let signature = self.signature(self.backend.convention(), arguments.len(), 1);
        let callee = self.size(function.expose_provenance());
        let call = self.ins().call_indirect(signature, callee, arguments);
        self.cursor.func.dfg.first_result(call)
    }

    pub(super) fn stub(&mut self, stub: usize, argument: Value) {
        let signature = self.signature(CallConv::PreserveAll, 1, 0);
        let callee = self.size(stub);
        self.ins().call_indirect(signature, callee, &[argument]);
    }
}
