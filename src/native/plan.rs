//! A copy of all that translation needs to know of a `Code`. It holds addresses, which it never
//! follows, and no handles. So another thread can work on it while the collector runs.

use gc_arena::Gc;
use hashbrown::HashMap;

use crate::bytecode::{Chunk, ConstantIndex, FrameLocation, Instruction, Operand, WINDOW};
use crate::heap::{Builtin, Code, History, RecordOperation, RecordProcedure, Seen, buffer_bytes};
use crate::vm::Site;

/// The time that Cranelift takes grows faster than a procedure's length, so longer ones are left alone.
const MAX_INSTRUCTIONS: usize = 3000;
const _: () = assert!(MAX_INSTRUCTIONS < Site::MAX_PC);

/// A type of record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct RecordShape {
    pub address: usize,
    pub fields: usize,
}

pub(super) struct GlobalPlan {
    pub address: usize,
    /// Whether the global holds a closure of the code that is being translated, for now.
    pub is_own: bool,
}

pub(super) struct Plan {
    pub address: usize,
    pub chunk: Chunk,
    /// The size of the frame.
    pub registers: usize,
    pub seen: Vec<Seen>,
    pub constants: Vec<u64>,
    /// The constants that are procedures of record types.
    pub records: HashMap<ConstantIndex, (RecordShape, RecordOperation)>,
    pub globals: Vec<GlobalPlan>,
    pub builtins: Vec<&'static Builtin>,
    pub lambdas: Vec<usize>,
    /// The index of the last capture that the code reads from its own closure.
    pub last_capture: usize,
    /// Whether the machine code will run under a profiler, and must leave when a sample is due.
    pub is_sampled: bool,
    /// The most memory that the translation may take.
    pub work_bytes: usize,
}

fn address<T>(object: Gc<'_, T>) -> usize {
    Gc::as_ptr(object).expose_provenance()
}

/// The key of a native call that has `count` arguments. A callee with the same key takes it directly.
pub(super) fn key(count: u8, is_sampled: bool) -> u32 {
    (1 + u32::from(count)) << 1 | u32::from(is_sampled)
}

impl Plan {
    pub fn is_possible(code: &Code<'_>) -> bool {
        let chunk = &code.chunk;
        (1..=MAX_INSTRUCTIONS).contains(&chunk.instructions.len())
            && chunk.entries.len() <= MAX_INSTRUCTIONS
            && (chunk.frame_size as usize) < WINDOW
            && code.original.is_none()
    }

    pub fn of<'gc>(
        code: Gc<'gc, Code<'gc>>,
        history: &History,
        is_sampled: bool,
        work_bytes: usize,
    ) -> Self {
        let tables = &code.tables;
        let records = (0..).zip(&tables.constants).filter_map(|(index, value)| {
            let procedure = value.unpack::<Gc<RecordProcedure>>()?;
            let shape = RecordShape {
                address: address(procedure.record_type),
                fields: procedure.record_type.fields.len(),
            };
            Some((ConstantIndex(index), (shape, procedure.operation.clone())))
        });
        let globals = tables.globals.iter().map(|&global| GlobalPlan {
            address: address(global),
            is_own: (global.value().as_closure()).is_some_and(|held| Gc::ptr_eq(held.code(), code)),
        });
        Self {
            address: address(code),
            chunk: code.chunk.clone(),
            registers: code.chunk.frame_size as usize,
            seen: history.seen.iter().map(|seen| seen.get()).collect(),
            constants: tables
                .constants
                .iter()
                .map(|value| value.identity())
                .collect(),
            records: records.collect(),
            globals: globals.collect(),
            builtins: tables
                .builtins
                .iter()
                .map(|&(_, builtin)| builtin)
                .collect(),
            lambdas: tables.lambdas.iter().copied().map(address).collect(),
            last_capture: last_capture(&code.chunk),
            is_sampled,
            work_bytes,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.chunk.owned_bytes()
            + buffer_bytes(&self.seen)
            + buffer_bytes(&self.constants)
            + self.records.allocation_size()
            + buffer_bytes(&self.globals)
            + buffer_bytes(&self.builtins)
            + buffer_bytes(&self.lambdas)
    }
}

fn last_capture(chunk: &Chunk) -> usize {
    let mut last = 0;
    for instruction in &chunk.instructions {
        instruction.for_each_operand(|operand| match (operand, instruction) {
            (_, Instruction::SetCapture { .. }) => {}
            (Operand::Capture(capture), _) => last = last.max(capture.index()),
            _ => {}
        });
    }
    let locations = chunk.captures.iter().flat_map(|inner| &inner.locations);
    locations.fold(last, |last, location| match location {
        FrameLocation::Capture(capture) => last.max(capture.index()),
        FrameLocation::Register(_) | FrameLocation::Constant(_) => last,
    })
}
