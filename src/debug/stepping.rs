//! Where a step of the debugger ends.
//!
//! Stepping takes one instruction at a time, so it works in code that is already running. It halts
//! on entry to a procedure, and before each call that the program wrote.

use gc_arena::Gc;

use crate::bytecode::{Instruction, Pc};
use crate::heap::{Code, Place};
use crate::vm::{Halt, Machine};

/// Where a call was when the machine halted. It holds no object, so it can leave the arena.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    depth: usize,
    /// The address of the code, and the serial number of its unit's tree.
    code: usize,
    tree: u64,
    pc: Pc,
    offset: Option<u32>,
    is_spliced: bool,
}

/// A step that has been asked for.
pub(crate) struct Stepping {
    /// Where the step began, until that call has returned or gone back to an earlier instruction.
    pub origin: Option<Position>,
    /// The call to stay in or outside of, if the step goes over the calls that it makes.
    pub within: Option<Position>,
}

impl Position {
    pub fn of<'gc>(
        (code, pc): (Gc<'gc, Code<'gc>>, Pc),
        depth: usize,
        place: Option<Place<'gc>>,
        is_spliced: bool,
    ) -> Self {
        Self {
            depth,
            code: Gc::as_ptr(code).addr(),
            tree: code.unit.tree.as_ref().map_or(0, |tree| tree.serial),
            pc,
            offset: place.map(|place| place.offset),
            is_spliced,
        }
    }
}

impl Stepping {
    /// Says why the step ends before the machine's next instruction, if it does.
    pub fn halt<'gc>(&mut self, machine: &Machine<'gc>) -> Option<Halt<'gc>> {
        let (code, pc) = machine.running()?;
        let mark = code.mark(pc).filter(|mark| mark.pc == pc);
        let place = mark.and_then(|mark| mark.place);
        let is_spliced = mark.is_some_and(|mark| mark.splice.is_some());
        let here = Position::of((code, pc), machine.depth(), place, is_spliced);
        if let Some(origin) = self.origin.filter(|origin| here.depth <= origin.depth) {
            let has_stayed =
                (here.depth, here.code) == (origin.depth, origin.code) && pc >= origin.pc;
            self.origin = has_stayed.then_some(Position { pc, ..origin });
        }
        let origin = self.origin.filter(|origin| origin.depth == here.depth);
        if code.unit.is_builtin || self.within.is_some_and(|call| is_inside(here, &code, call)) {
            None
        } else if origin.is_none() && code.is_written_procedure() && code.begins_at(pc) {
            Some(Halt::Entry)
        } else {
            // One call may take several instructions.
            let is_new = origin.is_none_or(|origin| origin.offset != here.offset);
            let is_call = place.is_some_and(starts_list) && !only_reads(&code, pc);
            (is_new && is_call).then_some(Halt::Step)
        }
    }
}

/// Whether `here`, which is in `code`, belongs to a call that `call` has made. A tail call that stays
/// in its unit is most likely a loop, and does not count.
fn is_inside(here: Position, code: &Code<'_>, call: Position) -> bool {
    let is_elsewhere = here.tree != call.tree && !code.unit.is_form;
    let is_in_callee = is_elsewhere || (here.is_spliced && !call.is_spliced);
    here.depth > call.depth || (here.depth == call.depth && is_in_callee)
}

fn starts_list(place: Place<'_>) -> bool {
    let text = place.source.text.get(place.offset as usize..);
    text.is_some_and(|text| text.starts_with(['(', '[']))
}

/// Whether the instruction at `pc` only fetches an operator or an operand.
fn only_reads(code: &Code<'_>, pc: Pc) -> bool {
    use Instruction::{CellRef, Global, Operator, OperatorCapture, OperatorGlobal};
    matches!(
        code.chunk.instructions[pc.index()],
        CellRef { .. }
            | Global { .. }
            | Operator { .. }
            | OperatorCapture { .. }
            | OperatorGlobal { .. }
    )
}
