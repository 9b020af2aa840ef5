//! The core language: what the expander makes and the compiler reads.
//!
//! Nodes refer to each other by index, so a tree of any depth is traced and dropped in a loop.

use std::cell::Cell;
use std::ops::{Index, IndexMut};

use gc_arena::{Collect, Gc};

use super::{Block, Scope};
use crate::heap::{GcValue, Global, Place, Symbol, buffer_bytes};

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
    /// The procedure that a tree is. It captures nothing.
    pub const ROOT: Self = Self(0);
}

/// Names a variable among those of all trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Collect)]
#[collect(require_static)]
pub(crate) struct VariableKey {
    pub tree: u64,
    pub variable: VariableId,
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub(crate) struct Tree<'gc> {
    pub serial: u64,
    pub nodes: Vec<Node<'gc>>,
    pub variables: Vec<Variable<'gc>>,
    pub lambdas: Vec<Lambda<'gc>>,
    pub sites: Vec<Site<'gc>>,
    /// The calls that capture a frame.
    pub frames: Vec<NodeId>,
    /// The variables of other trees that the root takes as arguments.
    pub borrowed: hashbrown::HashMap<VariableKey, VariableId>,
}

impl<'gc> Tree<'gc> {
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
            delayed: false,
        })
    }

    /// The nodes that it has now.
    pub fn node_ids(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The variables that one block binds.
    pub fn variables_of(
        &self,
        block: &Block<'gc>,
    ) -> impl Iterator<Item = VariableId> + use<'_, 'gc> {
        block
            .variables()
            .into_iter()
            .filter_map(|key| self.variable_for(key))
    }

    /// This tree's variable for `key`, if it has one.
    pub fn variable_for(&self, key: VariableKey) -> Option<VariableId> {
        if key.tree == self.serial {
            Some(key.variable)
        } else {
            self.borrowed.get(&key).copied()
        }
    }

    pub fn has_open_calls(&self) -> bool {
        self.sites
            .iter()
            .any(|site| site.openness.get() != Openness::Known)
    }

    pub fn owned_bytes(&self) -> usize {
        /// The share of each node in the lists of its parent, on average.
        const LINK_BYTES: usize = 8;
        buffer_bytes(&self.nodes)
            + self.nodes.len() * LINK_BYTES
            + buffer_bytes(&self.variables)
            + buffer_bytes(&self.lambdas)
            + self.lambdas.len() * size_of::<Clause>()
            + buffer_bytes(&self.sites)
            + self.borrowed.allocation_size()
    }
}

#[derive(Collect)]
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
    /// The variable's cell, if it has one, and otherwise its value.
    LocalCell(VariableId),
    Global(Gc<'gc, Global<'gc>>),
    SetLocal(VariableId, NodeId),
    SetGlobal(Gc<'gc, Global<'gc>>, NodeId),
    If(NodeId, NodeId, NodeId),
    /// Of two or more operands, as is `Or`.
    And(Box<[NodeId]>),
    Or(Box<[NodeId]>),
    Let(Box<[(VariableId, NodeId)]>, NodeId),
    /// `letrec*`, with expressions among the definitions. The last statement defines nothing, and
    /// gives the value.
    Body(Box<[Statement]>),
    Lambda(LambdaId),
    /// The operator, then the operands. Calls that a program wrote have a site.
    Call(Box<[NodeId]>, Option<SiteId>),
}

#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
pub(crate) struct Statement {
    pub defines: Option<VariableId>,
    pub value: NodeId,
}

#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum Ownership {
    Own,
    /// Another tree's, which arrives as its cell.
    BorrowedCell,
    /// Another tree's, which arrives as a value and cannot be assigned.
    BorrowedValue,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Variable<'gc> {
    pub name: Symbol<'gc>,
    pub key: VariableKey,
    pub ownership: Ownership,
    pub assigned: bool,
    /// Its definition is plainly a `lambda`, so a call of it is not open.
    pub names_procedure: bool,
    /// No identifier names it.
    pub is_hidden: bool,
    /// In lazy code, it may hold an argument that has not been evaluated.
    pub delayed: bool,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Lambda<'gc> {
    pub name: Option<Symbol<'gc>>,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Collect)]
#[collect(require_static)]
pub(crate) struct Clause {
    pub parameters: Vec<VariableId>,
    /// The last parameter takes the remaining arguments.
    pub variadic: bool,
    pub body: NodeId,
}

/// How likely the operator of a call is to be a macro.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum Openness {
    /// It is a procedure, unless it is redefined.
    Known,
    /// It could be anything.
    Open,
    /// It is a macro, whose expansion was put off until the call is reached.
    Deferred,
}

/// A call as it was written, in case its operator turns out to be a macro.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Site<'gc> {
    pub form: GcValue<'gc>,
    pub scope: Scope<'gc>,
    /// Settled when the tree is first compiled, as the layout of closures depends on it.
    pub openness: Cell<Openness>,
    pub in_body: Option<RestOfBody<'gc>>,
}

/// What follows a statement, which must be compiled with it if it expands into a definition.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct RestOfBody<'gc> {
    pub forms: GcValue<'gc>,
    /// The body's own definitions.
    pub block: Option<Gc<'gc, Block<'gc>>>,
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
