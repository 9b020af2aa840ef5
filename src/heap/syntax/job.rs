//! The state of an expansion in progress.
//!
//! Between two tasks, the whole state is in a `Work` and none is on the Rust stack. So an expansion
//! can pause while the collector works, or while the VM runs the transformer of a procedural macro.

use gc_arena::{Collect, Gc, RefLock};
use hashbrown::{HashMap, HashSet};

use super::{
    Assumption, Block, Changes, Definer, HeldMacro, Listing, Macro, NodeId, ProcedureSource,
    Provisional, Reach, RestOfBody, Scope, Transformer, Tree, TreeSize, VariableId, VariableKey,
};
use crate::bytecode::FrameLocation;
use crate::heap::{
    CheckedCall, Closure, Code, Context, Environment, GcValue, Global, Object, Place, Symbol,
    buffer_bytes, plain_objects,
};

/// An expansion as a Scheme value, which `%run` takes through its steps.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Job<'gc> {
    /// The state of the expansion. It is taken out when the job ends.
    pub work: RefLock<Option<Box<Work<'gc>>>>,
    /// The top-level form that the job expands, if any. It is kept because a continuation may come
    /// back and start the job again.
    pub form: Option<TopLevelForm<'gc>>,
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct TopLevelForm<'gc> {
    pub syntax: Syntax<'gc>,
    /// The form makes no tail call, so that an error in what it calls has a place in the source.
    pub keeps_frame: bool,
    pub surroundings: Surroundings<'gc>,
}

/// What some code hands on to its later expansions: from its source again, or at its open calls.
#[derive(Clone, Copy, Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Surroundings<'gc> {
    /// Names that the code's environment lacks are sought in the program and the top level.
    pub falls_back: bool,
    /// What the code's source does to globals.
    pub changes: Option<Gc<'gc, Changes<'gc>>>,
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

/// The tree that is being built, and the tasks that remain.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Work<'gc> {
    pub purpose: Purpose<'gc>,
    pub environment: Gc<'gc, Environment<'gc>>,
    pub tree: Tree<'gc>,
    /// A stack of tasks: the last is done next.
    pub tasks: Vec<Task<'gc>>,
    pub speculation: Option<Speculation<'gc>>,
    pub waiting: Option<Box<PendingTransform<'gc>>>,
    /// What the expansion has assumed about each global, keyed by the global's address.
    pub assumptions: HashMap<usize, (Gc<'gc, Global<'gc>>, Assumption<'gc>)>,
    /// The record that is kept if the expansion is to be shown, and not run.
    pub listing: Option<Box<Listing<'gc>>>,
    /// Procedural macros that were found to keep expanding into themselves.
    pub recursive_macros: Vec<Gc<'gc, Macro<'gc>>>,
    pub surroundings: Surroundings<'gc>,
    /// The macros that `define-syntax` has replaced since this code was first expanded.
    pub retired: Vec<Gc<'gc, Global<'gc>>>,
    /// The globals that the code defines.
    pub defined: Vec<(Symbol<'gc>, Definer)>,
    pub origin: Option<Origin<'gc>>,
    /// The expansion has relied on a macro that it then found it cannot rely on, so it must begin
    /// again from its `origin`.
    pub must_restart: bool,
    /// The expansion has begun again after a collection, for lack of file descriptors.
    pub has_collected: bool,
    /// A local `defmacro` may be expanded along with its uses. This is turned off when one proves
    /// to be more than called.
    pub expands_local_macros: bool,
}

/// The expansion in progress of a form that may never be evaluated as it is written.
/// `expander::speculation` has the logic.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Speculation<'gc> {
    pub syntax: Syntax<'gc>,
    pub hole: Hole<'gc>,
    /// How many of the tasks on the stack are for other forms.
    pub older_tasks: usize,
    pub older_tree: TreeSize,
    pub cost: usize,
    /// The cost at which to consider giving up.
    pub allowance: usize,
}

/// What the root procedure of a tree is made from.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Origin<'gc> {
    /// The form is the list of the procedure's clauses.
    Procedure(Option<Symbol<'gc>>, Syntax<'gc>),
    Expression(Syntax<'gc>),
    /// A macro's use at run time, as a statement of its caller's body.
    Statement(Syntax<'gc>, RestOfBody<'gc>),
}

impl<'gc> Work<'gc> {
    /// Records an assumption about `global`, unless a stronger one is already recorded.
    pub fn assume(&mut self, global: Gc<'gc, Global<'gc>>, assumption: Assumption<'gc>) {
        let entry = self.assumptions.entry(Gc::as_ptr(global).addr());
        let (_, known) = entry.or_insert((global, assumption));
        if !matches!(known, Assumption::Is(_)) && !matches!(assumption, Assumption::Nothing) {
            *known = assumption;
        }
    }

    /// Notes that `usage` has expanded into `expansion`, if this is a listing.
    pub fn note_expansion(&mut self, usage: GcValue<'gc>, expansion: GcValue<'gc>) {
        if let Some(listing) = &mut self.listing {
            listing.expansions.insert(usage, expansion);
        }
    }

    pub fn owned_bytes(&self) -> usize {
        let listed = self
            .listing
            .as_ref()
            .map_or(0, |listing| listing.expansions.allocation_size());
        listed
            + self.tree.owned_bytes()
            + buffer_bytes(&self.tasks)
            + self.assumptions.allocation_size()
    }
}

/// What is being expanded, which decides what happens to the finished tree.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) enum Purpose<'gc> {
    /// A top-level form, to be run once.
    Form { keeps_frame: bool },
    /// A top-level procedure, and the global that it is defined as, if the form is a definition.
    Procedure(ProcedureSource<'gc>, Option<Gc<'gc, Global<'gc>>>),
    /// A top-level procedure that has no current tree: a global that it relied on has changed, or
    /// it is a procedure of the prelude at its first call.
    Refresh(ProcedureSource<'gc>, Closure<'gc>),
    /// A call whose operator turned out, at run time, to be a macro.
    Use(Box<MacroUse<'gc>>),
    /// The transformer of a local `defmacro`. Unless it uses a local variable, it can be called
    /// while the body around it is expanded.
    Transformer { uses_locals: bool },
}

/// The macro that the VM found as the operator of a call, and the code that made the call.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct MacroUse<'gc> {
    pub operator: Gc<'gc, Macro<'gc>>,
    pub caller: Gc<'gc, Code<'gc>>,
    #[collect(require_static)]
    pub call: CheckedCall,
    /// The caller's variables that the expansion may use.
    #[collect(require_static)]
    pub offered: HashMap<VariableKey, Offer>,
    /// The frame that has the caller's other variables, if its scope shares one.
    pub shared_frame: Option<Gc<'gc, Environment<'gc>>>,
    /// The variables that the expansion takes from `shared_frame`, each with the node that does so.
    pub fetched: Vec<(VariableId, NodeId)>,
    /// The offered variables that hold macros now.
    pub held_macros: HashMap<VariableKey, Gc<'gc, Macro<'gc>>>,
    /// The offered variables for which the expansion relies on `held_macros`.
    pub guards: HashSet<VariableKey>,
    /// The expansion has open calls of its own, and has borrowed all that is offered.
    pub borrows_all: bool,
    /// The expansion is or may be a definition, so the rest of the caller's body is compiled with
    /// it.
    pub takes_rest: bool,
}

impl<'gc> MacroUse<'gc> {
    /// Whether the operands are evaluated first, and their values decide what runs at the call.
    pub fn is_indirect(&self) -> bool {
        match self.operator.transformer {
            Transformer::Form(_) => false,
            Transformer::StandIn(_) => true,
            _ => self.call.is_applied,
        }
    }

    pub fn held_by(&self, key: VariableKey) -> HeldMacro<'gc> {
        HeldMacro(self.held_macros.get(&key).copied())
    }
}

/// A variable that a caller can pass to an expansion.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub location: FrameLocation,
    /// The variable is passed as its cell, so the expansion can assign it.
    pub is_cell: bool,
    /// Some `set!` assigns the variable.
    pub is_assigned: bool,
}

/// A form, with its scope, its place in the source, and how the expander came to it.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Syntax<'gc> {
    pub form: GcValue<'gc>,
    pub scope: Scope<'gc>,
    /// The place of the form, or else of the nearest enclosing form that has one.
    pub place: Option<Place<'gc>>,
    /// The innermost use of a recursive macro whose expansion contains the form.
    pub recursive_use: Option<Gc<'gc, RecursiveUse<'gc>>>,
    /// How many forms and macro expansions enclose the form.
    pub depth: u32,
    /// How many expansions of procedural macros enclose the form.
    pub procedural_depth: u16,
    /// The form is among the operands of an open call. A macro may receive it as data, so a syntax
    /// error in it is raised only if it is evaluated.
    pub defers_errors: bool,
    /// The form may contain aliases, which are the identifiers that a hygienic macro has renamed.
    pub renamed: bool,
    /// The form is a statement that a passed macro or a local `defmacro` made, so a variable that it
    /// defines is `Provisional`.
    pub is_provisional: bool,
}

/// A use of a procedural macro that keeps expanding into itself. Its expansion becomes the body of
/// a local procedure, and an identical use inside that body becomes a call of the procedure.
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

/// One step of an expansion.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) enum Task<'gc> {
    /// Expands a top-level form, which may be a definition or a `begin`.
    TopLevel(Syntax<'gc>),
    /// Expands an expression into its hole.
    Expression(Syntax<'gc>, Hole<'gc>),
    /// Compiles a use of a procedural macro as a call, so that it is expanded only if it runs.
    Deferred(Syntax<'gc>, Hole<'gc>),
    /// Looks at the next form of a body, to see whether it is a definition.
    Body(Box<BodyScan<'gc>>),
    /// Finishes the definition of this name by a local `defmacro`, whose transformer is compiled.
    LocalMacro(Box<BodyScan<'gc>>, Symbol<'gc>, Syntax<'gc>, GcValue<'gc>),
    /// Notes that whatever is expanded from now on runs after this variable's definition.
    Defined(Gc<'gc, Provisional<'gc>>),
}

/// A placeholder node that an expression will fill, with what is known about its position.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Hole<'gc> {
    pub node: NodeId,
    /// The name to give a procedure or macro that the expression makes.
    pub name: Option<Symbol<'gc>>,

    /// The statements that follow, if the expression is a statement of a body.
    pub in_body: Option<RestOfBody<'gc>>,
}

/// The state of the first pass over a body, which finds its definitions.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct BodyScan<'gc> {
    pub node: NodeId,
    pub outer: Syntax<'gc>,
    /// The block for the body's definitions. It is made when the first one is found.
    pub block: Option<Gc<'gc, Block<'gc>>>,
    /// The block of the variables that the body's own form binds.
    pub parameters: Option<Gc<'gc, Block<'gc>>>,
    /// A stack of the forms that are still to be scanned: the last is scanned next.
    pub unread: Vec<Syntax<'gc>>,
    /// For each of the first few `unread` forms, a list of it and the forms that follow it.
    pub tails: Vec<GcValue<'gc>>,
    pub items: Vec<BodyItem<'gc>>,
    /// For a macro that is used at run time as a statement, the rest of the caller's body. Those
    /// forms join this body if the macro expands into a definition.
    pub continues: Option<RestOfBody<'gc>>,
    /// The forms of `continues` have joined this body.
    pub has_joined: bool,
    /// Once such a macro has made a definition, the names that the rest of the body has as operands.
    pub operand_names: Option<HashSet<Symbol<'gc>>>,
    /// Once it has, the names in the caller's earlier procedures.
    pub earlier_names: Option<HashSet<Symbol<'gc>>>,
    /// An earlier statement may shadow a macro, so a syntax error counts only when it is reached.
    pub defers_errors: bool,
    /// The aliases that a transformer was given as their plain names, each with how many forms are
    /// `unread` after its expansion. If that expansion defines the name, it defines the alias too.
    pub unaliased: Vec<(Symbol<'gc>, usize)>,
    /// The globals that the transformers of this body's local macros have relied on.
    pub transformer_globals: HashSet<Symbol<'gc>>,
}

/// A statement of a body that has been scanned but not yet expanded.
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
    /// A special form or an atom.
    Expression,
    /// A call, which may turn out to be a use of a macro and define something.
    Call {
        rest: RestOfBody<'gc>,
        /// If the call may meet a macro, what it keeps whatever the runtime's exposure is.
        #[collect(require_static)]
        reach: Option<Reach>,
    },
    /// A use of a procedural macro that is to be expanded at run time.
    Deferred(RestOfBody<'gc>),
    /// The statement has a syntax error, which this node raises.
    Failure(NodeId),
    /// The scan has bound the macro, so nothing is left to run.
    MacroDefinition,
    Definition {
        name: Symbol<'gc>,
        variable: VariableId,
        value: Syntax<'gc>,
    },
    /// A second definition of a name, which assigns the variable that the first one made.
    Assignment {
        name: Symbol<'gc>,
        variable: VariableId,
        value: Syntax<'gc>,
    },
}

/// A task that waits for a transformer's result.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct PendingTransform<'gc> {
    pub task: Task<'gc>,
    pub usage: Syntax<'gc>,
    /// The list `(transformer operand ...)` that the prelude was asked to apply.
    pub request: GcValue<'gc>,
    pub contested: Vec<Contested<'gc>>,
    /// The meter's count of steps when the request was made.
    pub steps_before: u64,
}

/// A name among a procedural macro's operands that a template inserted, and that means something
/// else at the macro's use.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Contested<'gc> {
    pub alias: Symbol<'gc>,
    /// The alias that stands for the plain name in the operands while the transformer runs. Any plain
    /// name in its result is then one that it has inserted.
    pub callers: Symbol<'gc>,
}
