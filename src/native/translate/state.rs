//! Where the registers are at one point of the machine code.
//!
//! A procedure has a *frame* on the processor's stack, with a word for each register. A value goes there
//! only when a call or an exit needs it, and comes back when an instruction reads it.

use cranelift_codegen::entity::packed_option::ReservedValue;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::values::{Held, Kind};
use crate::bytecode::{Instruction, Operand, Pc};
use crate::heap::GcValue;
use crate::native::plan::Plan;

/// With more live values than this outside the frame, the oldest are stored. The processor has no
/// registers for them, and every exit would have to store them.
const MAX_UNSTORED: usize = 12;

#[derive(Clone, Copy, Default)]
pub(super) struct Register {
    pub held: Option<Held>,
    /// Whether the frame has the value.
    pub is_stored: bool,
}

impl Register {
    pub const STORED: Self = Self {
        held: None,
        is_stored: true,
    };

    /// The kind that the register can keep where paths meet.
    pub fn kind(self) -> Kind {
        let kind = self.held.map(|held| held.kind);
        kind.filter(|kind| ![Kind::Truth, Kind::Wide].contains(kind))
            .unwrap_or(Kind::Any)
    }
}

#[derive(Clone)]
pub(super) struct State {
    pub registers: Vec<Register>,
    pub fuel: Value,
    /// The closure in `r0`, and the address of its captures.
    pub captures: Option<(Value, Value)>,
}

impl State {
    /// A state in which every register is like `register`.
    pub fn filled(plan: &Plan, register: Register, fuel: Value) -> Self {
        Self {
            registers: vec![register; plan.registers],
            fuel,
            captures: None,
        }
    }

    pub fn new(plan: &Plan, fuel: Value) -> Self {
        Self::filled(plan, Register::default(), fuel)
    }

    /// A state to stand in until the first instruction has one.
    pub fn placeholder(plan: &Plan) -> Self {
        Self::new(plan, Value::reserved_value())
    }

    pub fn set(&mut self, register: usize, held: Held) {
        self.registers[register] = Register {
            held: Some(held),
            is_stored: false,
        };
    }

    /// Puts `better` in every register that holds `value`.
    pub fn refine(&mut self, value: Value, better: Held) {
        let holders = self.registers.iter_mut().flat_map(|it| &mut it.held);
        holders
            .filter(|held| held.value == value)
            .for_each(|held| *held = better);
    }
}

impl<'a> Translator<'a> {
    pub(super) fn live(&self, pc: Pc) -> impl Iterator<Item = usize> + use<'a> {
        let live = self.plan.chunk.liveness.before(pc);
        (0..self.plan.registers).filter(move |&register| live.contains(register))
    }

    /// The address of `register` in the frame.
    pub(super) fn frame_address(&mut self, register: usize) -> Value {
        let (frame, offset) = (self.frame, register * size_of::<GcValue>());
        self.ins().stack_addr(I64, frame, offset as i32)
    }

    /// A register that is live, but that no instruction has written, holds nothing that is read.
    pub(super) fn register(&mut self, index: usize) -> Held {
        match self.state.registers[index] {
            Register {
                held: Some(held), ..
            } => held,
            Register {
                is_stored: true, ..
            } => {
                let address = self.frame_address(index);
                Held::any(self.load(address, 0))
            }
            Register { .. } => self.constant(GcValue::VOID),
        }
    }

    pub(super) fn write_frame(&mut self, register: usize, held: Held) {
        let (word, address) = (self.word(held), self.frame_address(register));
        self.store(word, address, 0);
    }

    /// Makes sure that the frame has `registers`. Code on a side path must restore the state afterwards.
    pub(super) fn store_registers(&mut self, registers: impl IntoIterator<Item = usize>) {
        for register in registers {
            if !self.state.registers[register].is_stored {
                let held = self.register(register);
                self.write_frame(register, held);
                self.state.registers[register].is_stored = true;
            }
        }
    }

    pub(super) fn store_surplus(&mut self) {
        let mut unstored: Vec<_> = self.live(self.pc).collect();
        unstored.retain(|&register| !self.state.registers[register].is_stored);
        unstored.truncate(unstored.len().saturating_sub(MAX_UNSTORED));
        self.store_registers(unstored);
    }

    /// Loads the registers that `instruction` names, so that what it learns of them lasts.
    pub(super) fn load_operands(&mut self, instruction: Instruction) {
        instruction.for_each_operand(|operand| {
            let register = match operand {
                Operand::Src(src) if !matches!(instruction, Instruction::MoveTwo { .. }) => {
                    src.index()
                }
                Operand::Capture(_) if !matches!(instruction, Instruction::SetCapture { .. }) => 0,
                _ => return,
            };
            self.state.registers[register].held = Some(self.register(register));
        });
    }
}
