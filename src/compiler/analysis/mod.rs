//! Decides where each variable and each local procedure lives.
//!
//! The result depends only on the tree and on what its calls keep, never on the values of globals.
//! So new code always fits the closures that exist.

mod captures;
mod loops;
mod references;

use hashbrown::HashMap;

use super::exposure::Kept;
use crate::heap::syntax::{LambdaId, NodeId, Statement, Tree, VariableId};
use crate::heap::{Context, Outcome};

/// How a variable is held.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Storage {
    /// The variable never changes, so registers and closures hold copies of its value.
    Value,
    /// The variable is assigned, so closures and continuations share its cell.
    Cell,
    /// Only a macro could assign the variable. It is held as a bare value, in one register or one
    /// closure, until an expansion, a continuation or another closure is about to share it. The VM
    /// makes its cell then.
    LateCell,
    /// The variable may be read before its definition, so its cell is made when its body begins.
    EarlyCell,
    /// The variable always names this procedure, whose closure is made when it is first needed.
    Closure(LambdaId),
    /// Like `Closure`, but the procedure captures nothing, so one closure serves every call.
    Constant(LambdaId),
    /// All calls of the variable's procedure return to one place, so they are compiled as jumps.
    Loop(LambdaId),
}

impl Storage {
    pub fn is_cell(self) -> bool {
        matches!(self, Self::Cell | Self::LateCell | Self::EarlyCell)
    }

    pub fn lambda(self) -> Option<LambdaId> {
        match self {
            Self::Closure(lambda) | Self::Constant(lambda) | Self::Loop(lambda) => Some(lambda),
            Self::Value | Self::Cell | Self::LateCell | Self::EarlyCell => None,
        }
    }
}

/// What a procedure's closure holds.
#[derive(Default)]
pub(super) struct Layout {
    pub captures: Vec<VariableId>,
    /// The variable that names the procedure. It is not captured, since `r0` holds the closure.
    pub itself: Option<VariableId>,
}

#[derive(Default)]
pub(super) struct Analysis {
    pub has_late_cells: bool,
    storage: Vec<Storage>,
    /// The local procedures that each statement is the first to need, keyed by the statement's node.
    needed_by: HashMap<NodeId, Vec<VariableId>>,
    /// For each node, the loops whose values go where that node's value goes.
    loops_at: HashMap<NodeId, Vec<LambdaId>>,
    layouts: Vec<Layout>,
    /// The procedures that need code of their own. Each comes after those that are inside it.
    pub procedures: Vec<LambdaId>,
}

impl Analysis {
    pub fn of<'gc>(cx: Context<'gc>, tree: &Tree<'gc>, kept: &Kept<'gc>) -> Outcome<'gc, Self> {
        let mut analysis = Self::default();
        let calls = references::find(tree, kept, &mut analysis);
        loops::find(calls, &mut analysis);
        captures::find(cx, tree, kept, &mut analysis)?;
        analysis.has_late_cells = analysis.storage.contains(&Storage::LateCell);
        Ok(analysis)
    }

    /// The default analysis is right for a tree with no procedures and no assignments.
    pub fn storage(&self, variable: VariableId) -> Storage {
        self.storage
            .get(variable.index())
            .copied()
            .unwrap_or(Storage::Value)
    }

    pub fn layout(&self, lambda: LambdaId) -> &Layout {
        &self.layouts[lambda.index()]
    }

    pub fn needed_by(&self, statement: &Statement) -> &[VariableId] {
        self.needed_by
            .get(&statement.value)
            .map_or(&[], Vec::as_slice)
    }

    pub fn loops_at(&self, node: NodeId) -> &[LambdaId] {
        self.loops_at.get(&node).map_or(&[], Vec::as_slice)
    }

    /// Whether `statement` defines a procedure that is made elsewhere, or not at all.
    pub fn is_moved(&self, statement: &Statement) -> bool {
        statement
            .defines
            .is_some_and(|variable| self.storage(variable).lambda().is_some())
    }
}
