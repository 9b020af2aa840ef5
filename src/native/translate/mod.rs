//! Turns the bytecode of one procedure into a Cranelift function.
//!
//! The function takes the fuel, the closure and the first arguments, and returns a value and the fuel.
//! Later arguments are in the window. A negative fuel in the result means that the callee has left, and
//! so must its caller. With 0 for the closure, the first argument is a *selector*, and the registers are
//! all in the window. A selector is the `Pc` to resume at, or counts the entries on from the last `Pc`.
//! A call of a later clause, or one that makes a rest list, has its count of arguments in the closure's tag.
//!
//! The instructions are translated in order, in one pass that tracks the `Kind` of each register, so a
//! check that has passed is not repeated. If a loop shows that its kinds were chosen badly, the whole
//! pass is made again.
//!
//! `emit` has the small steps, `values` the kinds, `state` the places of the registers, and `flow`,
//! `loops` and `exits` the paths. `numbers`, `wide`, `objects`, `calls` and `builtins` each translate a family of
//! instructions. `work` keeps the translation within its memory.

mod builtins;
mod calls;
mod emit;
mod exits;
mod flow;
mod loops;
mod numbers;
mod objects;
mod state;
mod values;
mod wide;
mod work;

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::{Function, SigRef, StackSlot, StackSlotData, StackSlotKind};
use cranelift_codegen::isa::CallConv;
use hashbrown::HashMap;

use super::backend::Backend;
use super::plan::Plan;
use super::services::Operation;
use crate::bytecode::{Comparison, Instruction, Pc};
use crate::heap::{GcValue, Seen, buffer_bytes, system_has};
use builtins::Operands;
use exits::Exits;
use flow::Flow;
use loops::Loops;
use numbers::Division;
use objects::{CAR, CDR};
use state::State;
use work::Work;

/// A translation needs far less than this of the processor's stack.
pub(super) const STACK_BYTES: usize = 1 << 20;

pub(super) struct Translation {
    /// The machine code, which can run at any address.
    pub code: Box<[u8]>,
    /// The instructions at which the machine code can take over from the interpreter.
    pub resumable: Vec<Pc>,
    pub is_sampled: bool,
}

impl Translation {
    pub fn bytes(&self) -> usize {
        self.code.len() + buffer_bytes(&self.resumable)
    }
}

pub(super) fn translate(plan: &Plan) -> Option<Translation> {
    let (backend, mut loops) = (Backend::get()?, Loops::of(plan));
    loop {
        let mut function = Function::new();
        let translator = Translator::new(plan, backend, &mut function, &mut loops);
        let (resumable, work_bytes) = translator.procedure()?;
        if loops.are_settled() {
            if !system_has(work_bytes) {
                return None;
            }
            return Some(Translation {
                code: backend.compile(function)?,
                resumable,
                is_sampled: plan.is_sampled,
            });
        }
    }
}

struct Translator<'a> {
    plan: &'a Plan,
    backend: &'a Backend,
    cursor: FuncCursor<'a>,
    signatures: HashMap<(CallConv, usize, usize), SigRef>,
    /// The instruction that is being translated.
    pc: Pc,
    state: State,
    frame: StackSlot,
    flow: Flow<'a>,
    exits: Exits,
    work: Work,
}

impl<'a> Translator<'a> {
    fn new(
        plan: &'a Plan,
        backend: &'a Backend,
        function: &'a mut Function,
        loops: &'a mut Loops,
    ) -> Self {
        let bytes = (plan.registers * size_of::<GcValue>()) as u32;
        let frame = StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            bytes,
            align_of::<GcValue>().ilog2() as u8,
        );
        Self {
            frame: function.create_sized_stack_slot(frame),
            exits: Exits::new(State::placeholder(plan)),
            plan,
            backend,
            cursor: FuncCursor::new(function),
            signatures: HashMap::new(),
            pc: Pc(0),
            state: State::placeholder(plan),
            flow: Flow::new(plan, loops),
            work: Work::default(),
        }
    }

    /// Translates the whole procedure, and returns the places where it can be resumed, with the memory
    /// that compiling it will take. Returns `None` as soon as that is known to be too much.
    fn procedure(mut self) -> Option<(Vec<Pc>, usize)> {
        let entries = self.begin_procedure();
        for (pc, instruction) in (0..).zip(&self.plan.chunk.instructions) {
            self.pc = Pc(pc);
            if self.gather_arrivals() {
                self.store_surplus();
                self.exits.begin_instruction(&self.state);
                self.load_operands(instruction.first_half());
                self.instruction(instruction.first_half());
                self.count_blocks();
                self.work_bytes()?;
            }
        }
        let resumable = self.end_procedure(entries);
        Some((resumable, self.work_bytes()?))
    }

    /// What the interpreter and earlier translations have found at this instruction.
    fn seen(&self) -> Seen {
        self.plan.seen[self.pc.index()]
    }

    #[rustfmt::skip]
    fn instruction(&mut self, instruction: Instruction) {
        use Comparison::{AtLeast, AtMost, Equal, Greater, Less};
        use Instruction::*;
        let (dst, held) = match instruction {
            Move { dst, src } => (dst, self.get(src)),
            MoveTwo { dst, src, next_dst, next_src } => {
                let first = self.get(src);
                self.set(dst, first);
                (next_dst, self.get(next_src))
            }
            Constant { dst, constant } => (dst, self.table_constant(constant)),
            Integer { dst, value } => (dst, self.constant(value.into())),
            Global { dst, global } => (dst, self.bound_global(global)),
            SetGlobal { src, global } => return self.set_global(global, src),
            Capture { dst, capture } => (dst, self.capture(capture)),

            NewCell { dst, src } => (dst, self.new_cell(src)),
            CellRef { dst, cell, .. } => (dst, self.cell_ref(cell)),
            SetCell { cell, src } => return self.set_cell(cell, src),
            Closure { dst, lambda } => (dst, self.closure(lambda, false)),
            SharingClosure { dst, lambda } => (dst, self.closure(lambda, true)),
            SetCapture { closure, src, capture } => return self.set_capture(closure, capture, src),

            Jump { target } => return self.go_to(target),
            Loop { target } => return self.repeat(target),
            Branch { src, when, target } => {
                let is_true = self.is_true(src);
                return self.branch(is_true, when, target);
            }
            BranchNull { src, when, target } => {
                let null = self.constant(GcValue::NULL);
                let is_null = self.is_same(src, null);
                return self.branch(is_null, when, target);
            }
            BranchTag { src, tag, when, target } => return self.branch_on_tag(src, tag, when, target),
            BranchEq { left, right, when, target } => {
                let right = self.get(right);
                let is_same = self.is_same(left, right);
                return self.branch(is_same, when, target);
            }
            BranchEqConstant { left, constant, when, target } => {
                let right = self.table_constant(constant.into());
                let is_same = self.is_same(left, right);
                return self.branch(is_same, when, target);
            }
            BranchEqual { left, right, when, target } => return self.branch_on(Equal, left, right, when, target),
            BranchLess { left, right, when, target } => return self.branch_on(Less, left, right, when, target),
            BranchAtMost { left, right, when, target } => return self.branch_on(AtMost, left, right, when, target),
            BranchEqualInteger { left, right, when, target } => return self.branch_on(Equal, left, right, when, target),
            BranchLessInteger { left, right, when, target } => return self.branch_on(Less, left, right, when, target),
            BranchGreaterInteger { left, right, when, target } => return self.branch_on(Greater, left, right, when, target),
            BranchAtMostInteger { left, right, when, target } => return self.branch_on(AtMost, left, right, when, target),
            BranchAtLeastInteger { left, right, when, target } => return self.branch_on(AtLeast, left, right, when, target),

            Add { dst, left, right } => (dst, self.calculate(Operation::Add, left, right)),
            AddInteger { dst, left, right } => (dst, self.calculate(Operation::Add, left, right)),
            Subtract { dst, left, right } => (dst, self.calculate(Operation::Subtract, left, right)),
            Multiply { dst, left, right } => (dst, self.calculate(Operation::Multiply, left, right)),
            Divide { dst, left, right, builtin } => (dst, self.divide(Division::Floats, [left, right], builtin)),
            Quotient { dst, left, right, builtin } => (dst, self.divide(Division::Quotient, [left, right], builtin)),
            Remainder { dst, left, right, builtin } => (dst, self.divide(Division::Remainder, [left, right], builtin)),

            Cons { dst, car, cdr } => (dst, self.cons(car, cdr)),
            Car { dst, pair, .. } => (dst, self.follow(pair, [CAR])),
            Cdr { dst, pair, .. } => (dst, self.follow(pair, [CDR])),
            Cadr { dst, pair, .. } => (dst, self.follow(pair, [CDR, CAR])),
            Cddr { dst, pair, .. } => (dst, self.follow(pair, [CDR, CDR])),
            Caar { dst, pair, .. } => (dst, self.follow(pair, [CAR, CAR])),
            SetCar { pair, src, .. } => return self.set_field(pair, CAR, src),
            SetCdr { pair, src, .. } => return self.set_field(pair, CDR, src),
            VectorRef { dst, vector, index, .. } => (dst, self.vector_ref(vector, index)),
            VectorRefAt { dst, vector, index, .. } => (dst, self.vector_ref(vector, i32::from(index))),
            VectorSet { vector, index, src, .. } => return self.vector_set(vector, index, src),
            VectorSetAt { vector, index, src, .. } => return self.vector_set(vector, i32::from(index), src),
            RecordRef { dst, record, procedure, .. } => (dst, self.record_call(procedure, &[record])),
            RecordSet { record, src, procedure, .. } => {
                self.record_call(procedure, &[record, src]);
                return;
            }
            RecordCall { dst, base, count, procedure } => {
                let operands = Operands::Run(base, count).registers();
                (dst, self.record_call(procedure, &operands))
            }
            Builtin1 { dst, first, builtin } => (dst, self.builtin(builtin, Operands::One(first))),
            Builtin2 { dst, first, second, builtin } => (dst, self.builtin(builtin, Operands::Two([first, second]))),
            Builtin { dst, base, count, builtin } => (dst, self.builtin(builtin, Operands::Run(base, count))),

            Operator { dst, src } => {
                let operator = self.get(src);
                (dst, self.operator(operator))
            }
            OperatorGlobal { dst, global } => {
                let operator = self.global(global);
                (dst, self.operator(operator))
            }
            OperatorCapture { dst, capture } => {
                let operator = self.capture(capture);
                (dst, self.operator(operator))
            }
            Return { src } => {
                let result = self.get(src);
                return self.give(result);
            }
            ReturnConstant { constant } => {
                let result = self.table_constant(constant);
                return self.give(result);
            }
            Call { .. } | CallGlobal { .. } | CallLocal { .. } | CallConstant { .. }
            | CallCapture { .. } | TailCall { .. } | TailCallGlobal { .. } | TailCallLocal { .. }
            | TailCallConstant { .. } | TailCallCapture { .. } => {
                return match instruction.as_call() {
                    Some(call) => self.call(call),
                    None => self.leave(),
                };
            }
            // Only frames that are too large to translate have the first four, `first_half` returns no
            // fused instruction, and patched code is not translated.
            LoadFar { .. } | StoreFar { .. } | OpenScratch { .. } | CallFar { .. } | MoveLoop { .. }
            | AddIntegerLoop { .. } | CdrLoop { .. } | ConsReturn { .. } | AddReturn { .. }
            | CaptureCellRef { .. } | Patch {} => return self.leave(),
        };
        self.set(dst, held);
    }
}
