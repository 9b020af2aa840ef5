//! A copy of all that translation needs to know of a `Code`. It holds addresses, which it never
//! follows, and no handles. So another thread can work on it while the collector runs.

use gc_arena::Gc;
use hashbrown::HashMap;

use crate::bytecode::{
    Chunk, ConstantIndex, Entry, FrameLocation, Instruction, Operand, Pc, WINDOW,
};
use crate::heap::{
    Builtin, Code, History, Landing, RecordOperation, RecordProcedure, Seen, buffer_bytes,
};
use crate::vm::Site;

/// The time that Cranelift takes grows faster than a procedure's length, so longer ones are left alone.
const MAX_INSTRUCTIONS: usize = 3000;
const _: () = assert!(MAX_INSTRUCTIONS < Site::MAX_PC);

/// With the fuel and the closure, these fill the registers that a call has on x86-64.
pub(super) const MACHINE_ARGUMENTS: usize = 4;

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
    /// Where each call ends whose operator has been a macro, by the instruction that checks for that.
    pub landings: HashMap<Pc, Landing>,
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

/// The count of arguments with which a call goes straight to the first instruction.
pub(super) fn quick_count(chunk: &Chunk) -> Option<usize> {
    let first = chunk.entries.first();
    let first = first.filter(|entry| !entry.variadic && entry.start == Pc(0))?;
    Some(first.required as usize)
}

/// Lists the other counts of arguments that fit in registers, each with the entry that takes it. A profile
/// leaves these calls to the service, which lets it see the rest lists.
pub(super) fn counted_entries(chunk: &Chunk, is_sampled: bool) -> Vec<(usize, Entry)> {
    let counts =
        (0..=MACHINE_ARGUMENTS).filter(|&count| !is_sampled && Some(count) != quick_count(chunk));
    let entry_for = |count| {
        Some((
            count,
            *chunk.entries.iter().find(|entry| entry.accepts(count))?,
        ))
    };
    counts.filter_map(entry_for).collect()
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
        let checked = tables.open.calls.iter();
        let of_macros = checked.filter(|call| history.seen[call.pc.index()].get().has(Seen::MACRO));
        Self {
            landings: of_macros.map(|call| (call.pc, call.landing)).collect(),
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
            + self.landings.allocation_size()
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
