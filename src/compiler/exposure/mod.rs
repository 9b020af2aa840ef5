//! Works out which variables each call must keep for a macro that may arrive there.
//!
//! The answer is a copy of the tree, in which the capture of frames is spelled out, and a table of
//! what is kept. It depends only on the tree and on the runtime's `Exposure`, so code that is
//! compiled again fits the closures that exist. A tree that can meet no macro is not copied.
//!
//! An *exposed* variable is one that an expansion may assign, perhaps with a macro. So the calls of
//! it are open too, and expose more variables in turn.

mod bodies;
mod frames;
mod walk;

use std::borrow::Cow;

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use crate::heap::syntax::{Exposure, NodeId, Reach, SiteId, Tree, VariableId};
use crate::heap::{Context, GcValue, Global, Outcome};

/// After this many walks that each open more calls, the calls of all local procedures are opened.
const MAX_ROUNDS: usize = 4;

/// What one call keeps.
pub(super) struct KeptCall {
    /// The variables that count as read where the call checks its operator.
    pub variables: Box<[VariableId]>,
    /// The hidden variable for the frame that the call's scope shares, if it has one.
    pub shared_frame: Option<VariableId>,
    /// The hidden variable that lists the environments which the procedure has given to `eval`.
    pub frame_cache: Option<VariableId>,
}

/// What the calls of a tree keep.
#[derive(Default)]
pub(super) struct Kept<'gc> {
    calls: HashMap<SiteId, KeptCall>,
    exposed: HashSet<VariableId>,
    /// The operators that are expected to be macros at some time, and so must not be inlined.
    foreseen: HashSet<NodeId>,
    /// The globals that are whole operands of those calls, as the target of a passed `set!` is.
    operand_globals: HashSet<GcValue<'gc>>,
}

impl<'gc> Kept<'gc> {
    pub fn is_foreseen(&self, operator: NodeId) -> bool {
        !self.foreseen.is_empty() && self.foreseen.contains(&operator)
    }

    pub fn call(&self, site: SiteId) -> Option<&KeptCall> {
        self.calls.get(&site)
    }

    pub fn is_exposed(&self, variable: VariableId) -> bool {
        !self.exposed.is_empty() && self.exposed.contains(&variable)
    }

    /// Whether a passed `set!` may give `global` a macro.
    fn has_operand(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        !self.operand_globals.is_empty() && self.operand_globals.contains(&GcValue::from(global))
    }
}

/// Returns the tree to compile in place of `tree` under `level`, and what its calls keep.
pub(super) fn expose<'a, 'gc>(
    cx: Context<'gc>,
    tree: &'a Tree<'gc>,
    level: Exposure,
) -> Outcome<'gc, (Cow<'a, Tree<'gc>>, Kept<'gc>)> {
    let has_work = tree.may_meet_macros() || (level.reach == Reach::All && !tree.sites.is_empty());
    if has_work && matches!(level.reach, Reach::QuotedAtApply | Reach::Quoted) {
        tree.names()
            .for_each(|name| name.marks().is_let_go.set(true));
    }
    let mut assumed = Kept::default();
    if !has_work {
        return Ok((Cow::Borrowed(tree), assumed));
    }
    let mut round = 1;
    loop {
        cx.work(tree.nodes.len())?;
        let walked = walk::run(cx, tree, level, &assumed, round == MAX_ROUNDS)?;
        if round == MAX_ROUNDS || !walked.opens_more_calls() {
            return Ok((Cow::Owned(walked.tree), walked.kept));
        }
        (assumed, round) = (walked.kept, round + 1);
    }
}
