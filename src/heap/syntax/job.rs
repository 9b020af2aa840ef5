//! An expansion in progress. It is all in the heap, so that it can wait while a transformer runs
//! or the collector works.

use gc_arena::{Collect, Gc, RefLock};
use hashbrown::HashMap;

use super::{
    Assumption, Block, Macro, NodeId, ProcedureSource, RestOfBody, Scope, Tree, VariableId,
    VariableKey,
};
use crate::bytecode::FrameLocation;
use crate::heap::{
    CheckedCall, Closure, Code, Context, Environment, GcValue, Global, Object, Place, Symbol,
    buffer_bytes, plain_objects,
};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Job<'gc> {
    /// Taken when the job ends.
    pub work: RefLock<Option<Box<Work<'gc>>>>,
    /// For a top-level form, how to start. A continuation may come back to run it again.
    pub form: Option<TopLevelForm<'gc>>,
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct TopLevelForm<'gc> {
    pub syntax: Syntax<'gc>,
    pub keeps_frame: bool,
}

impl<'gc> Job<'gc> {
    pub fn of_form(cx: Context<'gc>, form: TopLevelForm<'gc>) -> Gc<'gc, Self> {
        cx.alloc(Self {
            work: RefLock::default(),
            form: Some(form),
        })
    }

    pub fn of_work(cx: Context<'gc>, work: Work<'gc>) -> Gc<'gc, Self> {
        cx.alloc(Self {
            work: RefLock::new(Some(Box::new(work))),
            form: None,
        })
    }
}

impl<'gc> Object<'gc> for Job<'gc> {
    const KIND: &'static str = "expansion";

    fn owned_bytes(&self) -> usize {
        self.work
            .borrow()
            .as_ref()
            .map_or(0, |work| size_of::<Work>() + work.owned_bytes())
    }
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Work<'gc> {
    pub purpose: Purpose<'gc>,
    pub environment: Gc<'gc, Environment<'gc>>,
    pub tree: Tree<'gc>,
    /// The next task is last.
    pub tasks: Vec<Task<'gc>>,
    pub waiting: Option<Box<PendingTransform<'gc>>>,
    /// By the address of the global.
    pub assumptions: HashMap<usize, (Gc<'gc, Global<'gc>>, Assumption<'gc>)>,
    /// Procedural macros that were found to keep expanding into themselves.
    pub recursive_macros: Vec<Gc<'gc, Macro<'gc>>>,
}

impl<'gc> Work<'gc> {
    /// Records an assumption, unless a stronger one has been made.
    pub fn assume(&mut self, global: Gc<'gc, Global<'gc>>, assumption: Assumption<'gc>) {
        let entry = self.assumptions.entry(Gc::as_ptr(global).addr());
        let (_, known) = entry.or_insert((global, assumption));
        if !matches!(known, Assumption::Is(_)) && !matches!(assumption, Assumption::Nothing) {
            *known = assumption;
        }
    }

    pub fn owned_bytes(&self) -> usize {
        self.tree.owned_bytes() + buffer_bytes(&self.tasks) + self.assumptions.allocation_size()
    }
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) enum Purpose<'gc> {
    /// A top-level form, to be run once.
    Form { keeps_frame: bool },
    /// A top-level procedure, which is the value of a form or is defined by it.
    Procedure(ProcedureSource<'gc>, Option<Gc<'gc, Global<'gc>>>),
    /// A top-level procedure that relied on a global that has changed.
    Refresh(ProcedureSource<'gc>, Closure<'gc>),
    /// A macro that has reached a call as a value.
    Use(Box<MacroUse<'gc>>),
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct MacroUse<'gc> {
    pub operator: Gc<'gc, Macro<'gc>>,
    pub caller: Gc<'gc, Code<'gc>>,
    #[collect(require_static)]
    pub call: CheckedCall,
    /// The variables that the caller has at hand, and whether each is a cell.
    #[collect(require_static)]
    pub offered: HashMap<VariableKey, (FrameLocation, bool)>,
    /// The expansion is a definition, and takes the rest of its body with it.
    pub defines: bool,
}

/// A form, with all that its surroundings say about it.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Syntax<'gc> {
    pub form: GcValue<'gc>,
    pub scope: Scope<'gc>,
    /// Its own place, or that of the nearest form around it that has one.
    pub place: Option<Place<'gc>>,
    /// The innermost use of a recursive macro that it came from.
    pub recursive_use: Option<Gc<'gc, RecursiveUse<'gc>>>,
    /// How many forms and expansions it is inside.
    pub depth: u32,
    /// How many of those are expansions of procedural macros.
    pub procedural_depth: u16,
    /// It is among the operands of an open call, so it need not be an expression.
    pub defers_errors: bool,
    /// It may contain renamed identifiers.
    pub renamed: bool,
}

/// A use of a recursive macro, compiled as a local procedure that the same use inside it calls.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct RecursiveUse<'gc> {
    pub operator: Gc<'gc, Macro<'gc>>,
    pub operands: GcValue<'gc>,
    pub scope: Scope<'gc>,
    pub procedure: VariableId,
    pub outer: Option<Gc<'gc, RecursiveUse<'gc>>>,
}

plain_objects!(RecursiveUse<'gc>: "expansion");

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) enum Task<'gc> {
    /// A whole top-level form.
    TopLevel(Syntax<'gc>),
    Expression(Syntax<'gc>, Hole<'gc>),
    /// A use of a procedural macro that is to be expanded when it is reached.
    Deferred(Syntax<'gc>, Hole<'gc>),
    Body(Box<BodyScan<'gc>>),
}

/// The node that an expression becomes.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Hole<'gc> {
    pub node: NodeId,
    /// What a procedure or macro made here is called.
    pub name: Option<Symbol<'gc>>,
    /// A macro that is the value here does not escape.
    pub holds_macros: bool,
    pub in_body: Option<RestOfBody<'gc>>,
}

/// A body whose definitions are being sought.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct BodyScan<'gc> {
    pub node: NodeId,
    pub outer: Syntax<'gc>,
    /// Made at the first definition.
    pub block: Option<Gc<'gc, Block<'gc>>>,
    /// The next form is last.
    pub unread: Vec<Syntax<'gc>>,
    pub items: Vec<BodyItem<'gc>>,
    /// It begins with the use that the job is about, and this would follow a definition.
    pub continues: Option<RestOfBody<'gc>>,
    /// The definitions of the body that it has come to continue.
    pub continued: Option<Gc<'gc, Block<'gc>>>,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct BodyItem<'gc> {
    /// The statement, with the macros at its head expanded.
    pub whole: Syntax<'gc>,
    pub kind: ItemKind<'gc>,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) enum ItemKind<'gc> {
    Expression,
    Deferred,
    /// Already bound; nothing is left to run.
    MacroDefinition,
    Definition {
        name: Symbol<'gc>,
        variable: VariableId,
        value: Syntax<'gc>,
    },
    /// A second definition of the same name.
    Assignment {
        name: Symbol<'gc>,
        value: Syntax<'gc>,
    },
}

/// A task that waits for a transformer's result.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct PendingTransform<'gc> {
    pub task: Task<'gc>,
    pub usage: Syntax<'gc>,
    /// The transformer and its arguments, as handed to the prelude.
    pub request: GcValue<'gc>,
}
