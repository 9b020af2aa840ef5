//! Where each variable and procedure lives.
//!
//! The result depends only on the tree and on whether macros have escaped, never on the values of
//! globals. So new code always fits the closures that exist.

mod captures;
mod loops;
mod references;

use gc_arena::Gc;
use hashbrown::HashMap;

use crate::heap::syntax::{Block, LambdaId, NodeId, Openness, Site, Statement, Tree, VariableId};
use crate::heap::{Context, Outcome};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Storage {
    Value,
    /// It is assigned, so closures and continuations share its cell.
    Cell,
    /// Only a macro could assign it, and no closure has it. The VM makes its cell when an expansion
    /// or a continuation is about to share it.
    LateCell,
    /// It may be read before its definition, so its cell is made when its body begins.
    EarlyCell,
    /// It names this procedure for good, which is made just before it is first needed.
    Closure(LambdaId),
    /// Likewise, but the procedure captures nothing, so it is made once.
    Constant(LambdaId),
    /// All calls of its procedure return to one place, so they are jumps.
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
    /// The variable that names it, which it finds in `r0`.
    pub itself: Option<VariableId>,
}

#[derive(Default)]
pub(super) struct Analysis {
    pub escaped: bool,
    pub has_late_cells: bool,
    storage: Vec<Storage>,
    /// The local procedures that are first needed by a statement, by the statement's value.
    needed_by: HashMap<NodeId, Vec<VariableId>>,
    /// The loops that return where a node does.
    loops_at: HashMap<NodeId, Vec<LambdaId>>,
    layouts: Vec<Layout>,
    /// The procedures that need code, each after those inside it.
    pub procedures: Vec<LambdaId>,
}

impl Analysis {
    pub fn of<'gc>(cx: Context<'gc>, tree: &Tree<'gc>, escaped: bool) -> Outcome<'gc, Self> {
        let mut analysis = Self {
            escaped,
            ..Self::default()
        };
        let calls = references::find(tree, &mut analysis);
        loops::find(calls, &mut analysis);
        captures::find(cx, tree, &mut analysis)?;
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

    /// Whether the call counts as reading and assigning every variable in scope.
    pub fn reaches_everything(&self, site: &Site<'_>) -> bool {
        match site.openness.get() {
            Openness::Known => false,
            Openness::Open => self.escaped,
            Openness::Deferred => true,
        }
    }
}

fn address(block: Gc<'_, Block<'_>>) -> usize {
    Gc::as_ptr(block).addr()
}
