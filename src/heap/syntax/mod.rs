//! The data that the expander works on and leaves behind: jobs, scopes, macros, the core tree and
//! units.
//!
//! These types are in the heap because they outlive a slice of fuel: closures refer to units,
//! macros refer to scopes, and an expansion can pause. They use other heap objects and the operands
//! of `bytecode`, but never the expander or the compiler, which hold the logic.

mod changes;
mod check;
mod exposure;
mod job;
mod listing;
mod macros;

mod encounters;
mod scope;
mod tree;
mod unit;
mod watch;

pub(crate) use changes::{Change, Changes, Definer};
pub(crate) use check::{Check, Guess};
pub(crate) use exposure::{Exposure, Fact, Keeping, NameMarks, Reach};
pub(crate) use job::{
    BodyItem, BodyScan, Contested, Hole, ItemKind, Job, MacroUse, Offer, Origin, PendingTransform,
    Purpose, RecursiveUse, Speculation, Surroundings, Syntax, Task, TopLevelForm, Work,
};
pub(crate) use listing::Listing;
pub(crate) use macros::{
    ComputedForm, Expansion, HeldMacro, Link, Macro, Mention, Pattern, PatternElement, PatternId,
    PatternVariable, Rule, Rules, SpecialIndex, Template, TemplateElement, TemplateId, Transformer,
};

pub(crate) use encounters::{Encounter, Encounters, Role, WrittenClause};
pub(crate) use scope::{Binding, Block, Capture, Moment, Provisional, Scope};
pub(crate) use tree::{
    Clause, Expression, Lambda, LambdaId, LateName, Node, NodeId, Openness, Ownership, RestOfBody,
    Site, SiteId, SiteKind, Statement, Tree, TreeSize, VariableId, VariableKey,
};
pub(crate) use unit::{Assumption, ProcedureSource, Unit, Version};
pub(crate) use watch::Watch;
