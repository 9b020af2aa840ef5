//! Lets code read a late cell's register directly, where the cell cannot have been made yet.
//!
//! The VM puts a cell in such a register only during a call, or when it makes a closure that shares
//! the variable. From the variable's binding up to the first of those, the register is *plain*: it
//! surely holds the bare value, and needs no `CellRef`.

use hashbrown::HashMap;

use super::Generator;
use crate::bytecode::Slot;
use crate::compiler::analysis::Storage;
use crate::heap::syntax::{Expression, LambdaId, NodeId, Tree, VariableId};

/// At most this many later operands, and this many levels of each, are searched for calls.
const MAX_SEARCH: usize = 6;

/// The registers that are plain where code is being emitted. Only the first 64 can be.
#[derive(Clone, Copy, Default)]
pub(super) struct PlainRegisters(u64);

impl PlainRegisters {
    fn bit(slot: Slot) -> u64 {
        1_u64.checked_shl(slot.0).unwrap_or(0)
    }

    pub fn insert(&mut self, slot: Slot) {
        self.0 |= Self::bit(slot);
    }

    pub fn remove(&mut self, slot: Slot) {
        self.0 &= !Self::bit(slot);
    }

    /// Keeps only those that are also plain on the `other` path, which joins this one.
    pub fn join(&mut self, other: Self) {
        self.0 &= other.0;
    }
}

/// Maps each operand that reads a local variable to the operands that follow it in its call.
pub(super) fn later_operands<'a>(tree: &'a Tree<'_>) -> HashMap<NodeId, &'a [NodeId]> {
    let mut later = HashMap::new();
    for node in &tree.nodes {
        if let Expression::Call(parts, _) = &node.expression {
            for (index, &part) in parts.iter().enumerate().skip(1) {
                if let Expression::Local(_) = tree[part].expression {
                    later.insert(part, &parts[index + 1..]);
                }
            }
        }
    }
    later
}

impl Generator<'_, '_> {
    /// The register of `variable`, if it is a late cell that is plain here.
    pub(super) fn plain_register(&self, variable: VariableId) -> Option<Slot> {
        let is_late = self.analysis.storage(variable) == Storage::LateCell;
        let slot = is_late.then(|| self.variable_register(variable))??;
        (self.plain.0 & PlainRegisters::bit(slot) != 0).then_some(slot)
    }

    /// Whether a register that is plain at `node` still is when the call around `node` reads it.
    pub(super) fn stays_plain(&self, node: NodeId) -> bool {
        let later = self.program.later_operands.get(&node);
        later.is_none_or(|later| self.make_no_cells(later, MAX_SEARCH))
    }

    fn make_no_cells(&self, nodes: &[NodeId], depth: usize) -> bool {
        let makes_none = |&node: &NodeId| match &self.tree[node].expression {
            Expression::Constant(_) | Expression::Global(_) | Expression::Local(_) => true,
            &Expression::Lambda(lambda) => self.late_captures(lambda).next().is_none(),
            Expression::Call(parts, _) => {
                depth > 0
                    && self.inlined(parts).is_some()
                    && self.make_no_cells(&parts[1..], depth / 2)
            }
            _ => false,
        };
        nodes.len() <= MAX_SEARCH && nodes.iter().all(makes_none)
    }

    /// The late cells that a closure of `lambda` captures.
    pub(super) fn late_captures(&self, lambda: LambdaId) -> impl Iterator<Item = VariableId> {
        let captures = self.analysis.layout(lambda).captures.iter().copied();
        captures.filter(|&variable| self.analysis.storage(variable) == Storage::LateCell)
    }
}
