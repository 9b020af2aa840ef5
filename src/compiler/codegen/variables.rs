//! Emits the code that binds, reads, assigns and captures local variables, and records where each
//! variable is for the sake of expansions at run time.

use super::Generator;
use crate::bytecode::{CaptureIndex, Captures, FrameLocation, Instruction, Pc, Slot};
use crate::compiler::analysis::Storage;
use crate::heap::syntax::{Expression, LambdaId, NodeId, Ownership, Statement, VariableId};
use crate::heap::{GcValue, Place, VariableRange};

impl<'gc> Generator<'_, 'gc> {
    /// Notes that `variable` is at `location` until the scope ends.
    pub(super) fn locate(&mut self, variable: VariableId, location: FrameLocation) {
        let (start, mut late_cell) = (self.scope_edge(), None);
        if let (FrameLocation::Register(slot), Storage::LateCell) =
            (location, self.analysis.storage(variable))
        {
            late_cell = Some(self.late_cells.len());
            self.late_cells.push((slot, start..start));
            self.plain.insert(slot);
        }
        self.open_ranges.push((self.ranges.len(), late_cell));
        self.add_range(variable, location, start);
    }

    /// The `Pc` at which a scope begins or ends here. The VM makes late cells by their extents, so in a
    /// tree that has any, the assembler must not move this point.
    pub(super) fn scope_edge(&mut self) -> Pc {
        if self.analysis.has_late_cells {
            self.out.fixed_pc()
        } else {
            self.out.pc()
        }
    }

    fn add_range(&mut self, variable: VariableId, location: FrameLocation, start: Pc) {
        self.locations.insert(variable, location);
        let is_cell = self.analysis.storage(variable).is_cell();
        self.ranges.push(VariableRange {
            key: self.tree[variable].key,
            location,
            is_cell,
            is_assigned: self.is_set_by_program(variable),
            is_hidden: self.tree[variable].is_hidden,
            extent: start..Pc(u32::MAX),
        });
    }

    /// Whether a `set!` assigns `variable`. The compiled tree also counts a capture in a frame.
    fn is_set_by_program(&self, variable: VariableId) -> bool {
        let original = self.program.unit.as_ref().tree.as_ref();
        let original = original.and_then(|tree| tree.variables.get(variable.index()));
        original.is_some_and(|variable| variable.assigned)
    }

    /// Makes `variables` count as read by the next instruction.
    pub(super) fn keep(&mut self, variables: &[VariableId]) {
        for &variable in variables {
            let location = self.location(variable);
            self.out.keep(location);
        }
    }

    /// Binds `variable` to the value in `slot`, which becomes its register.
    pub(super) fn bind(&mut self, variable: VariableId, slot: Slot) {
        if matches!(
            self.analysis.storage(variable),
            Storage::Cell | Storage::EarlyCell
        ) && self.tree[variable].ownership == Ownership::Own
        {
            let [src] = self.out.sources([slot]);
            self.out
                .write(slot, |dst| Instruction::NewCell { dst, src });
        }
        self.locate(variable, FrameLocation::Register(slot));
    }

    /// Evaluates `init`, and binds `variable` to its value.
    pub(super) fn define(&mut self, variable: VariableId, init: NodeId) {
        match self.analysis.storage(variable) {
            Storage::EarlyCell => self.assign(variable, init, None),
            // Neither variable changes, so the two can share a register.
            Storage::Value if let Some(slot) = self.lasting_register_of(init) => {
                self.bind(variable, slot)
            }
            _ => {
                let slot = self.fresh(init);
                self.bind(variable, slot);
            }
        }
    }

    /// Binds the variables of a `let`. No cell is made until every init has its value, because a
    /// continuation that returns into an init again must get new variables.
    pub(super) fn define_together(&mut self, bindings: &[(VariableId, NodeId)]) {
        let mut waiting = Vec::new();
        for &(variable, init) in bindings {
            match self.analysis.storage(variable) {
                Storage::Cell | Storage::LateCell => waiting.push((variable, self.fresh(init))),
                _ => self.define(variable, init),
            }
        }
        for (variable, slot) in waiting {
            self.bind(variable, slot);
        }
    }

    pub(super) fn assign(
        &mut self,
        variable: VariableId,
        value: NodeId,
        place: Option<Place<'gc>>,
    ) {
        self.scoped(|generator| {
            let slots = [generator.operand(value), generator.content(variable)];
            let [src, cell] = generator.out.sources(slots);
            if generator.program.is_debuggable && place.is_some() {
                generator.out.mark(place, None);
            }
            generator.out.emit(Instruction::SetCell { cell, src });
        });
    }

    pub(super) fn location(&mut self, variable: VariableId) -> FrameLocation {
        if let Storage::Constant(lambda) = self.analysis.storage(variable)
            && !self.locations.contains_key(&variable)
            && let Some(closure) = self.program.constant_closures[lambda.index()]
        {
            let location = FrameLocation::Constant(self.out.constant(closure.into()));
            self.add_range(variable, location, Pc(0));
        }
        self.locations[&variable]
    }

    /// The register that already holds the value of `node`, and will until the expression around
    /// `node` uses that value.
    pub(super) fn register_of(&self, node: NodeId) -> Option<Slot> {
        match self.tree[node].expression {
            Expression::Local(variable) if let Some(slot) = self.plain_register(variable) => {
                self.stays_plain(node).then_some(slot)
            }
            _ => self.lasting_register_of(node),
        }
    }

    /// The register that holds the value of `node` for as long as its variable is in scope.
    pub(super) fn lasting_register_of(&self, node: NodeId) -> Option<Slot> {
        match self.tree[node].expression {
            Expression::Local(variable) if !self.analysis.storage(variable).is_cell() => {
                self.variable_register(variable)
            }
            _ => None,
        }
    }

    pub(super) fn variable_register(&self, variable: VariableId) -> Option<Slot> {
        match self.locations.get(&variable)? {
            FrameLocation::Register(slot) => Some(*slot),
            FrameLocation::Capture(_) | FrameLocation::Constant(_) => None,
        }
    }

    /// Returns a register with the cell of `variable`, or with its value if it has no cell.
    fn content(&mut self, variable: VariableId) -> Slot {
        self.variable_register(variable).unwrap_or_else(|| {
            let slot = self.out.allocate();
            self.load_content(variable, slot);
            slot
        })
    }

    pub(super) fn load_content(&mut self, variable: VariableId, slot: Slot) {
        match self.location(variable) {
            FrameLocation::Register(range) => self.out.copy(slot, range),
            FrameLocation::Capture(capture) => self
                .out
                .write(slot, |dst| Instruction::Capture { dst, capture }),
            FrameLocation::Constant(constant) => self
                .out
                .write(slot, |dst| Instruction::Constant { dst, constant }),
        }
    }

    pub(super) fn load_variable(
        &mut self,
        variable: VariableId,
        slot: Slot,
        place: Option<Place<'gc>>,
    ) {
        if !self.analysis.storage(variable).is_cell() || self.plain_register(variable).is_some() {
            return self.load_content(variable, slot);
        }
        let cell = self.scoped(|generator| generator.content(variable));
        let ([cell], name) = (
            self.out.sources([cell]),
            self.out.constant(self.tree[variable].name.into()),
        );
        self.out.mark(place, None);
        self.out
            .write(slot, |dst| Instruction::CellRef { dst, cell, name });
    }

    /// Makes a closure of `lambda` in `slot`. Returns the captures that must be set later, because they
    /// are procedures that have not been made yet.
    pub(super) fn closure(
        &mut self,
        lambda: LambdaId,
        slot: Slot,
    ) -> Vec<(CaptureIndex, VariableId)> {
        let mut missing = Vec::new();
        if let Some(closure) = self.program.constant_closures[lambda.index()] {
            self.out.load_constant(slot, closure.into());
        } else if let Some(code) = self.program.codes[lambda.index()] {
            let captures =
                self.analysis
                    .layout(lambda)
                    .captures
                    .iter()
                    .zip(0..)
                    .map(|(variable, index)| {
                        self.locations.get(variable).copied().unwrap_or_else(|| {
                            missing.push((CaptureIndex(index), *variable));
                            FrameLocation::Constant(self.out.constant(GcValue::VOID))
                        })
                    });
            let captures = captures.collect();
            let late = self.late_captures(lambda);
            let late: Box<[_]> = late
                .filter_map(|variable| self.locations.get(&variable).copied())
                .collect();
            for &location in &late {
                if let FrameLocation::Register(shared) = location {
                    self.plain.remove(shared);
                }
            }
            let lambda = self.out.lambda(
                code,
                Captures {
                    locations: captures,
                    late,
                },
            );
            self.out
                .write(slot, |dst| Instruction::Closure { dst, lambda });
        }
        missing
    }

    /// Makes the local procedures that `statement` is the first to need, and ties them together.
    pub(super) fn make_needed(&mut self, statement: &Statement) {
        let mut ties = Vec::new();
        for &variable in self.analysis.needed_by(statement) {
            if let Storage::Closure(lambda) = self.analysis.storage(variable) {
                let slot = self.out.allocate();
                ties.extend(
                    self.closure(lambda, slot)
                        .into_iter()
                        .map(|missing| (slot, missing)),
                );
                self.bind(variable, slot);
            }
        }
        for (closure, (capture, variable)) in ties {
            let captured = self.content(variable);
            let [closure, src] = self.out.sources([closure, captured]);
            self.out.emit(Instruction::SetCapture {
                closure,
                src,
                capture,
            });
        }
    }
}
