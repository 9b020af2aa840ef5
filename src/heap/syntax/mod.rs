//! The objects that expansion works on and leaves behind. The expander gives them their meaning.

mod job;
mod macros;
mod scope;
mod tree;
mod unit;

pub(crate) use job::{
    BodyItem, BodyScan, Hole, ItemKind, Job, MacroUse, PendingTransform, Purpose, RecursiveUse,
    Syntax, Task, TopLevelForm, Work,
};
pub(crate) use macros::{
    CachedExpansion, Macro, Mention, Pattern, PatternElement, PatternId, PatternVariable, Rule,
    Rules, SpecialIndex, Template, TemplateElement, TemplateId, Transformer,
};
pub(crate) use scope::{Binding, Block, Scope};
pub(crate) use tree::{
    Clause, Expression, Lambda, LambdaId, Node, NodeId, Openness, Ownership, RestOfBody, Site,
    SiteId, Statement, Tree, VariableId, VariableKey,
};
pub(crate) use unit::{Assumption, ProcedureSource, Unit, Version};
