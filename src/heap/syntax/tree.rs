//! The core tree, which the expander builds and the compiler reads.
//!
//! A tree has no macros left in it, and each identifier is resolved to a variable or a global.
//! Nodes refer to each other by index, so a tree of any depth is traced and dropped without
//! recursion.

use std::cell::{Cell, OnceCell};
use std::ops::{Index, IndexMut};

use gc_arena::{Collect, Gc};

use super::{Block, Exposure, Reach, Scope};
use crate::heap::{Context, GcValue, Global, Outcome, Place, Symbol, buffer_bytes, refusal_of};

/// A tree of fewer nodes is always accepted, as it may be that of the form that empties a full heap.
const UNCHECKED_NODES: usize = 1000;

macro_rules! ids {
    ($($name:ident: $table:ident[$item:ident] $add:ident;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Collect)]
        #[collect(require_static)]
        pub(crate) struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<'gc> Index<$name> for Tree<'gc> {
            type Output = $item<'gc>;

            fn index(&self, id: $name) -> &$item<'gc> {
                &self.$table[id.index()]
            }
        }

        impl<'gc> IndexMut<$name> for Tree<'gc> {
            fn index_mut(&mut self, id: $name) -> &mut $item<'gc> {
                &mut self.$table[id.index()]
            }
        }

        impl<'gc> Tree<'gc> {
            pub fn $add(&mut self, item: $item<'gc>) -> $name {
                self.$table.push(item);
                $name(self.$table.len() as u32 - 1)
            }
        }
    )*};
}

ids! {
    NodeId: nodes[Node] add_node;
    VariableId: variables[Variable] add_variable;
    LambdaId: lambdas[Lambda] add_lambda;
    SiteId: sites[Site] add_site;
}

impl LambdaId {
    /// The outermost procedure of a tree. It captures no variables.
    pub const ROOT: Self = Self(0);
}

/// Identifies a variable across all trees, by its tree's serial number and its index there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Collect)]
#[collect(require_static)]
pub(crate) struct VariableKey {
    pub tree: u64,
    pub variable: VariableId,
}

impl VariableKey {
    /// Stands for the frame that a big scope shares, when an expansion borrows it from its caller.
    /// No tree has the serial number 0.
    pub const SHARED_FRAME: Self = Self {
        tree: 0,
        variable: VariableId(0),
    };
    /// Likewise, for the list of the environments that the caller has given to `eval` so far.
    pub const FRAME_CACHE: Self = Self {
        tree: 0,
        variable: VariableId(1),
    };
}

#[derive(Clone, Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Tree<'gc> {
    pub serial: u64,
    pub nodes: Vec<Node<'gc>>,
    pub variables: Vec<Variable<'gc>>,
    pub lambdas: Vec<Lambda<'gc>>,
    pub sites: Vec<Site<'gc>>,
    /// The names that a body would declare as provisional, if its open calls kept more.
    pub undeclared: Vec<LateName<'gc>>,
    /// In the expansion of a macro at run time, the caller's variables that the expansion
    /// uses.
    pub borrowed: hashbrown::HashMap<VariableKey, VariableId>,
    /// A form of this tree, or of one whose open call this expands, was left until run time.
    pub has_postponed: bool,
}

/// A name that an inner procedure mentions, and that a later open call of its body may define.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct LateName<'gc> {
    pub name: Symbol<'gc>,
    /// The operands of that call have the name.
    pub is_written: bool,
}

impl LateName<'_> {
    /// Whether a macro that arrives at that call under `exposure` can be expected to have the name.
    pub fn is_within(self, exposure: Exposure) -> bool {
        match exposure.reach {
            Reach::Named => false,
            Reach::QuotedAtApply | Reach::Quoted => {
                self.is_written || exposure.keeps_quoted(self.name)
            }
            Reach::All => true,
        }
    }
}

/// The lengths of a tree's tables at some moment.
#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
pub(crate) struct TreeSize {
    pub nodes: usize,
    variables: usize,
    lambdas: usize,
    sites: usize,
}

impl<'gc> Tree<'gc> {
    pub fn size(&self) -> TreeSize {
        TreeSize {
            nodes: self.nodes.len(),
            variables: self.variables.len(),
            lambdas: self.lambdas.len(),
            sites: self.sites.len(),
        }
    }

    /// Removes the nodes, variables, procedures and sites that were added since the tree had `size`.
    pub fn truncate(&mut self, size: TreeSize) {
        self.nodes.truncate(size.nodes);
        self.variables.truncate(size.variables);
        self.lambdas.truncate(size.lambdas);
        self.sites.truncate(size.sites);
        let remains = |variable: &VariableId| variable.index() < size.variables;
        self.borrowed.retain(|_, variable| remains(variable));
        for clause in &mut self[LambdaId::ROOT].clauses {
            clause.parameters.retain(remains);
        }
    }

    pub fn new_variable(&mut self, name: Symbol<'gc>) -> VariableId {
        let variable = VariableId(self.variables.len() as u32);
        self.add_variable(Variable {
            name,
            key: VariableKey {
                tree: self.serial,
                variable,
            },
            ownership: Ownership::Own,
            assigned: false,
            names_procedure: false,
            is_hidden: false,
            is_sequential: false,
            delayed: false,
        })
    }

    /// The ids of the nodes that exist so far. The tree may grow during the iteration.
    pub fn node_ids(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// Adds a node that has no place in the source.
    pub fn add(&mut self, expression: Expression<'gc>) -> NodeId {
        self.add_node(Node {
            expression,
            place: None,
        })
    }

    /// This tree's variable for `key`, if it has one.
    pub fn variable_for(&self, key: VariableKey) -> Option<VariableId> {
        if key.tree == self.serial {
            Some(key.variable)
        } else {
            self.borrowed.get(&key).copied()
        }
    }

    /// Whether the tree's code depends on the runtime's `Exposure`.
    pub fn may_meet_macros(&self) -> bool {
        self.sites
            .iter()
            .any(|site| site.is_open() || site.kind == SiteKind::Frame)
    }

    /// Lists the names for which it matters whether the program quotes them.
    pub fn names(&self) -> impl Iterator<Item = Symbol<'gc>> {
        let variables = self.variables.iter().filter(|variable| !variable.is_hidden);
        let undeclared = self.undeclared.iter().map(|late| late.name);
        variables.map(|variable| variable.name).chain(undeclared)
    }

    /// The nodes that run when `root` does: those under it, but not those inside its `lambda`s.
    pub fn nodes_outside_procedures(&self, root: NodeId) -> impl Iterator<Item = NodeId> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            self.push_parts(node, &mut pending);
            Some(node)
        })
    }

    /// Adds the nodes directly under `node` to `pending`, unless it is a `lambda`.
    fn push_parts(&self, node: NodeId, pending: &mut Vec<NodeId>) {
        match &self[node].expression {
            &(Expression::SetLocal(_, value) | Expression::SetGlobal(_, value)) => {
                pending.push(value)
            }
            &Expression::If(test, then, otherwise) => pending.extend([test, then, otherwise]),
            Expression::And(parts) | Expression::Or(parts) | Expression::Call(parts, _) => {
                pending.extend(parts)
            }
            Expression::Let(bindings, body) => {
                pending.extend(bindings.iter().map(|&(_, init)| init).chain([*body]))
            }
            Expression::Body(statements) => {
                pending.extend(statements.iter().map(|statement| statement.value))
            }
            Expression::Constant(_)
            | Expression::Local(_)
            | Expression::LocalCell(_)
            | Expression::Global(_)
            | Expression::Keep(_)
            | Expression::Lambda(_) => {}
        }
    }

    /// The length of the longest path of nodes, through `lambda`s too.
    pub fn depth(&self) -> usize {
        let bodies = |lambda: LambdaId| self[lambda].clauses.iter().map(|clause| clause.body);
        let (mut level, mut depth) = (Vec::from_iter(bodies(LambdaId::ROOT)), 0);
        while !level.is_empty() {
            for node in std::mem::take(&mut level) {
                match self[node].expression {
                    Expression::Lambda(lambda) => level.extend(bodies(lambda)),
                    _ => self.push_parts(node, &mut level),
                }
            }
            depth += 1;
        }
        depth
    }

    /// Fails if the tree is too large to compile within the heap limit. A form with shared parts can make a
    /// tree of any size.
    #[inline]
    pub fn check_room(&self, cx: Context<'gc>) -> Outcome<'gc, ()> {
        /// Compiling takes a copy of the tree, the analyses and the code. As much lets its tables double.
        const COMPILING_FACTOR: usize = 3;
        match self.nodes.len() {
            ..UNCHECKED_NODES => Ok(()),
            _ => cx.check_room(COMPILING_FACTOR * self.owned_bytes()),
        }
    }

    /// Like `check_room`, for a tree that is being built. It also grows the tables that are nearly full, as
    /// the system may refuse that, and `add_node` and its kin cannot fail.
    #[inline]
    pub fn make_room(&mut self, cx: Context<'gc>) -> Outcome<'gc, ()> {
        fn grow<'gc, T>(table: &mut Vec<T>) -> Outcome<'gc, ()> {
            let grown = table.try_reserve(table.len() / 8);
            grown.map_err(|_| refusal_of(2 * buffer_bytes(table)))
        }
        if self.nodes.len() < UNCHECKED_NODES {
            return Ok(());
        }
        self.check_room(cx)?;
        grow(&mut self.nodes)?;
        grow(&mut self.variables)?;
        grow(&mut self.lambdas)?;
        grow(&mut self.sites)
    }

    pub fn owned_bytes(&self) -> usize {
        /// An estimate of the bytes that a node takes in its parent's list of children.
        const LINK_BYTES: usize = 8;
        buffer_bytes(&self.nodes)
            + self.nodes.len() * LINK_BYTES
            + buffer_bytes(&self.variables)
            + buffer_bytes(&self.lambdas)
            + self.lambdas.len() * size_of::<Clause>()
            + buffer_bytes(&self.sites)
            + buffer_bytes(&self.undeclared)
            + self.borrowed.allocation_size()
    }
}

#[derive(Clone, Collect)]
#[collect(no_drop)]
pub(crate) struct Node<'gc> {
    pub expression: Expression<'gc>,
    pub place: Option<Place<'gc>>,
}

#[derive(Clone, Collect)]
#[collect(no_drop)]
pub(crate) enum Expression<'gc> {
    Constant(GcValue<'gc>),
    Local(VariableId),
    /// The variable's cell if it has one, and otherwise its value.
    LocalCell(VariableId),
    Global(Gc<'gc, Global<'gc>>),
    SetLocal(VariableId, NodeId),
    SetGlobal(Gc<'gc, Global<'gc>>, NodeId),
    If(NodeId, NodeId, NodeId),
    /// `And` and `Or` each have at least two operands.
    And(Box<[NodeId]>),
    Or(Box<[NodeId]>),
    Let(Box<[(VariableId, NodeId)]>, NodeId),
    /// `letrec*`, with expressions among the definitions. The last statement defines nothing, and
    /// gives the value.
    Body(Box<[Statement]>),
    Lambda(LambdaId),
    /// The operator, then the operands. A call that the program wrote has a `Site`; a call that the
    /// expander made up, or that is in the prelude, has none.
    Call(Box<[NodeId]>, Option<SiteId>),
    /// A statement that does nothing, but counts as reading these variables. They are then still
    /// there for an expansion that runs the rest of the body.
    Keep(Box<[VariableId]>),
}

#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
pub(crate) struct Statement {
    pub defines: Option<VariableId>,
    pub value: NodeId,
}

/// Whether a variable belongs to this tree, or to the caller of a macro at run time.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum Ownership {
    Own,
    /// The caller passes the variable's cell, so the expansion can assign the variable.
    BorrowedCell,
    /// The caller passes only the value, so the expansion cannot assign the variable.
    BorrowedValue,
}

#[derive(Clone, Collect)]
#[collect(no_drop)]
pub(crate) struct Variable<'gc> {
    pub name: Symbol<'gc>,
    pub key: VariableKey,
    pub ownership: Ownership,
    pub assigned: bool,
    /// The variable is initialised with a `lambda` form, so a call of it is not open.
    pub names_procedure: bool,
    /// The variable is a temporary of the expander's, which no identifier refers to.
    pub is_hidden: bool,
    /// The variable is bound by `let*`, so it is in scope only after its statement in a `Body`.
    pub is_sequential: bool,
    /// Under `--lazy`, the variable may hold an argument that has not been evaluated.
    pub delayed: bool,
}

#[derive(Clone, Collect)]
#[collect(no_drop)]
pub(crate) struct Lambda<'gc> {
    pub name: Option<Symbol<'gc>>,
    pub clauses: Vec<Clause>,
    /// The program did not write this procedure: it evaluates an operand under `--lazy`.
    pub is_delayed_operand: bool,
}

impl<'gc> Lambda<'gc> {
    pub fn new(name: Option<Symbol<'gc>>, clauses: Vec<Clause>) -> Self {
        Self {
            name,
            clauses,
            is_delayed_operand: false,
        }
    }
}

#[derive(Clone, Collect)]
#[collect(require_static)]
pub(crate) struct Clause {
    pub parameters: Vec<VariableId>,
    /// The last parameter takes the remaining arguments.
    pub variadic: bool,
    pub body: NodeId,
}

/// What the expander knows about whether the operator of a call is a macro.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum Openness {
    /// The operator is a procedure, unless it is redefined.
    Known,
    /// The operator may be a macro, so the call checks it before evaluating the operands. If it is
    /// a global that holds a procedure when the tree is first compiled, the call becomes `Known`.
    Open,
    /// Like `Open`, but the operator is expected to be a macro at some time, whatever it is now.
    Foreseen,
}

#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum SiteKind {
    Call,
    /// A call of `apply`. Its openness is that of the procedure which it applies.
    Apply,
    /// A call of `%make-frame`, to which the compiler adds the variables in scope.
    Frame,
}

impl SiteKind {
    /// Which part of such a call may turn out to be a macro. The operator is part 0.
    pub fn checked_part(self) -> usize {
        usize::from(self == Self::Apply)
    }
}

/// A call as it was written, in case its operator turns out to be a macro.
#[derive(Clone, Collect)]
#[collect(no_drop)]
pub(crate) struct Site<'gc> {
    pub form: GcValue<'gc>,
    pub scope: Scope<'gc>,
    pub kind: SiteKind,
    /// This does not change after the tree is first compiled, because the layout of closures
    /// depends on it.
    pub openness: Cell<Openness>,
    /// The call is a use of a known procedural macro, so it keeps every variable in scope.
    pub keeps_all: bool,
    pub in_body: Option<RestOfBody<'gc>>,
    /// The local variables that the operands name as they are written. They are found only once,
    /// because the program may change the form, and the layout of closures must stay as it is.
    #[collect(require_static)]
    pub written: OnceCell<Box<[VariableKey]>>,
    /// Whether the operands contain aliases, once that has been needed.
    #[collect(require_static)]
    pub has_aliases: OnceCell<bool>,
}

impl<'gc> Site<'gc> {
    /// Makes the site of a call whose operator is known.
    pub fn new(kind: SiteKind, form: GcValue<'gc>, scope: Scope<'gc>) -> Self {
        Self {
            form,
            scope,
            kind,
            openness: Cell::new(Openness::Known),
            keeps_all: false,
            has_aliases: OnceCell::new(),
            in_body: None,
            written: OnceCell::new(),
        }
    }

    pub fn is_open(&self) -> bool {
        self.openness.get() != Openness::Known
    }
}

/// The forms that follow a statement in its body. If the statement expands into a definition at run
/// time, they are compiled again so that they see the new name.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct RestOfBody<'gc> {
    /// The forms as they were written, since the definition may shadow a macro that they use.
    pub forms: GcValue<'gc>,
    /// The block that holds the body's own definitions.
    pub block: Option<Gc<'gc, Block<'gc>>>,
    /// The block of the variables that the body's own form binds, such as a procedure's parameters.
    pub parameters: Option<Gc<'gc, Block<'gc>>>,
    /// A list of the earlier forms of the body that may have made procedures.
    pub earlier: GcValue<'gc>,
    /// Of the variables of `block`, those with a lesser key are defined before the statement.
    pub first_later: VariableKey,
    /// The statement looks like a definition of a name that is now a macro.
    pub may_shadow_macro: bool,
}

impl Clause {
    pub fn accepts(&self, count: usize) -> bool {
        count == self.parameters.len() || (self.variadic && count + 1 >= self.parameters.len())
    }
}

impl Statement {
    pub fn run(value: NodeId) -> Self {
        Self {
            defines: None,
            value,
        }
    }

    pub fn define(variable: VariableId, value: NodeId) -> Self {
        Self {
            defines: Some(variable),
            value,
        }
    }
}
