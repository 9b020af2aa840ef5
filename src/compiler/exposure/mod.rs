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

use crate::heap::syntax::{Exposure, SiteId, SiteKind, Tree, VariableId};
use crate::heap::{Context, GcValue, Global, KeepScopes, Outcome};

/// After this many walks that each open more calls, the calls of all local procedures are opened.
const MAX_ROUNDS: usize = 4;

/// What one call keeps.
pub(super) struct KeptCall {
    pub exposure: Exposure,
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
    /// The globals that are anywhere among the operands of those calls.
    named_globals: HashSet<GcValue<'gc>>,
    /// The globals that are whole operands of those calls, as the target of a passed `set!` is.
    operand_globals: HashSet<GcValue<'gc>>,
    /// Some call may meet a macro that can name any global.
    names_every_global: bool,
}

impl<'gc> Kept<'gc> {
    pub fn call(&self, site: SiteId) -> Option<&KeptCall> {
        self.calls.get(&site)
    }

    pub fn is_exposed(&self, variable: VariableId) -> bool {
        !self.exposed.is_empty() && self.exposed.contains(&variable)
    }

    /// Whether an expansion may assign `global`, so that its procedure must not be spliced.
    pub fn names(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        self.names_every_global || self.named_globals.contains(&GcValue::from(global))
    }

    /// Whether even a special form may assign `global`, so that its value must not be assumed.
    pub fn has_operand(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        !self.operand_globals.is_empty() && self.operand_globals.contains(&GcValue::from(global))
    }
}

/// Returns the tree to compile in place of `tree` under `level`, and what its calls keep.
pub(super) fn expose<'a, 'gc>(
    cx: Context<'gc>,
    tree: &'a Tree<'gc>,
    level: Exposure,
) -> Outcome<'gc, (Cow<'a, Tree<'gc>>, Kept<'gc>)> {
    let keeps_always = cx.settings().keep_scopes == KeepScopes::Always;
    let has_work = match level {
        Exposure::Nothing => tree.sites.iter().any(|site| {
            matches!(site.kind, SiteKind::Frame) || (site.is_open() && site.least > level)
        }),
        _ => tree.may_meet_macros() || (keeps_always && !tree.sites.is_empty()),
    };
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
