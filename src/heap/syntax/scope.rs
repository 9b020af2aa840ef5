//! Lexical scopes, which map names to local variables and local macros.
//!
//! A scope is a chain of blocks that ends in a global environment. Each binding form adds a block.
//! Long blocks and deep chains get hash tables, so that a lookup stays quick in huge generated
//! code.
//!
//! A *name of last resort* applies only while no other binding of the name does. The top level uses
//! such names to let the procedures of one `let` call each other.

use std::cell::Cell;

use gc_arena::{Collect, Gc, RefLock};
use hashbrown::HashMap;

use super::{Macro, VariableKey};
use crate::heap::{Context, Environment, Object, Symbol, buffer_bytes, edit, plain_objects};

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Scope<'gc> {
    Global(Gc<'gc, Environment<'gc>>),
    Local(Gc<'gc, Block<'gc>>),
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Binding<'gc> {
    Variable(VariableKey),
    /// A variable that is initialised with `(macro f)`, so that a call of it is a use of a macro.
    MacroVariable(VariableKey),
    Provisional(Gc<'gc, Provisional<'gc>>),
    Macro(Gc<'gc, Macro<'gc>>),
}

impl Binding<'_> {
    pub fn variable(self) -> Option<VariableKey> {
        match self {
            Self::Variable(key) | Self::MacroVariable(key) => Some(key),
            Self::Provisional(provisional) => Some(provisional.key),
            Self::Macro(_) => None,
        }
    }

    pub fn is(self, other: Self) -> bool {
        match (self, other) {
            (Self::Macro(one), Self::Macro(other)) => Gc::ptr_eq(one, other),
            _ => self.variable() == other.variable(),
        }
    }
}

/// A variable that a passed macro or a local `defmacro` defines. Until that definition has run, its
/// name means what it does outside the body.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Provisional<'gc> {
    pub name: Symbol<'gc>,
    pub key: VariableKey,
    pub outer: Scope<'gc>,
    /// The code that is being expanded may run before the definition.
    pub is_pending: Cell<bool>,
}

plain_objects!(Provisional<'gc>: "scope");

/// Whether the bindings that a procedural macro makes may capture an alias among its operands.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) enum Capture {
    /// A binding of the alias's plain name, made inside the macro's use, binds the alias too.
    Allowed,
    /// The alias stands for a name that was written outside any template.
    Forbidden,
}

/// A point in the expansion of a body: the serial number of a tree, and how many sites it had by then.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Collect)]
#[collect(require_static)]
pub(crate) struct Moment(pub u64, pub usize);

impl Moment {
    pub const FIRST: Self = Self(0, 0);
    pub const LAST: Self = Self(u64::MAX, 0);
}

/// The names that one form binds.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Block<'gc> {
    pub parent: Scope<'gc>,
    pub environment: Gc<'gc, Environment<'gc>>,
    /// The nearest enclosing block that has names of last resort.
    last_resort: Option<Gc<'gc, Block<'gc>>>,
    /// The block whose names are this block's names of last resort.
    pub lent: Option<Gc<'gc, Block<'gc>>>,
    /// In the expansion of a macro at run time, the block of the caller's body that this one goes
    /// on with.
    pub continues: Option<Gc<'gc, Block<'gc>>>,
    /// This is set in a block that binds nothing, and only marks the aliases whose scope it is.
    pub capture: Option<Capture>,
    /// This block, or one around it, is of a body that a macro may add to after it has made a procedure.
    pub is_watched: Cell<bool>,
    /// This is set in a block that binds nothing, and only marks a procedure in a watched body.
    pub procedure_made: Option<Moment>,
    /// The length of the chain of blocks, counting this one.
    depth: u32,
    bindings: RefLock<Bindings<'gc>>,
}

/// Up to this many names or blocks are searched one by one.
const SHORT: usize = 16;

#[derive(Default, Collect)]
#[collect(no_drop)]
struct Bindings<'gc> {
    list: Vec<(Symbol<'gc>, Binding<'gc>)>,
    /// The bindings of `list` by name. It is empty until the list is longer than `SHORT`.
    index: HashMap<Symbol<'gc>, Binding<'gc>>,
    span: Option<Box<Span<'gc>>>,
    /// For names that a watched block does not bind, when the first procedure that uses one was made,
    /// and where the last statement that defines it stands.
    crossings: HashMap<Symbol<'gc>, (Moment, Moment)>,
}

/// The bindings of a block and of several enclosing blocks, merged into one table. As in a Fenwick
/// tree, the number of blocks is the lowest set bit of the block's depth, so a lookup visits a
/// logarithmic number of tables.
#[derive(Collect)]
#[collect(no_drop)]
struct Span<'gc> {
    names: HashMap<Symbol<'gc>, Binding<'gc>>,
    beyond: Scope<'gc>,
}

impl<'gc> Object<'gc> for Block<'gc> {
    const KIND: &'static str = "scope";

    fn owned_bytes(&self) -> usize {
        let own = self.bindings.borrow();
        let spans = own.span.iter().map(|span| span.names.allocation_size());
        let tables = own.index.allocation_size() + own.crossings.allocation_size();
        buffer_bytes(&own.list) + tables + spans.sum::<usize>()
    }
}

impl<'gc> Block<'gc> {
    pub fn bind(cx: Context<'gc>, block: Gc<'gc, Self>, name: Symbol<'gc>, binding: Binding<'gc>) {
        let Bindings {
            list, index, span, ..
        } = &mut *edit!(cx, block => Block.bindings);
        *span = None;
        cx.charge(size_of_val(&(name, binding)));
        list.push((name, binding));
        if list.len() > SHORT {
            let unindexed = if index.is_empty() { 0 } else { list.len() - 1 };
            index.extend(list[unindexed..].iter().copied());
        }
    }

    pub fn get(&self, name: Symbol<'gc>) -> Option<Binding<'gc>> {
        let bindings = self.bindings.borrow();
        if bindings.list.len() > SHORT {
            return bindings.index.get(&name).copied();
        }
        bindings
            .list
            .iter()
            .rev()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }

    pub fn has_crossing(&self, name: Symbol<'gc>) -> bool {
        self.bindings.borrow().crossings.contains_key(&name)
    }

    /// Records that `name` is `used` and `defined` at these moments. If a use would then come before a
    /// definition, records nothing and returns false.
    pub fn add_crossing(
        cx: Context<'gc>,
        block: Gc<'gc, Self>,
        name: Symbol<'gc>,
        used: Moment,
        defined: Moment,
    ) -> bool {
        let crossings = &mut edit!(cx, block => Block.bindings).crossings;
        let known = crossings.entry(name).or_insert_with(|| {
            cx.charge(size_of_val(&(name, used, defined)));
            (used, defined)
        });
        let (used, defined) = (used.min(known.0), defined.max(known.1));
        if used > defined {
            *known = (used, defined);
        }
        used > defined
    }

    pub fn bindings(&self) -> Vec<(Symbol<'gc>, Binding<'gc>)> {
        self.bindings.borrow().list.clone()
    }

    /// Lists the variables that this block binds, in order.
    pub fn variables(&self) -> Vec<(Symbol<'gc>, VariableKey)> {
        let bindings = self.bindings.borrow();
        let variable = |&(name, binding): &(_, Binding<'gc>)| Some((name, binding.variable()?));
        bindings.list.iter().filter_map(variable).collect()
    }

    /// Looks up `name` in the span of `block`, which is built on first use, and also returns the
    /// scope outside the span. The enclosing blocks gain no more names, because a body is scanned
    /// to its end before its expressions are expanded.
    fn search_span(
        cx: Context<'gc>,
        block: Gc<'gc, Self>,
        name: Symbol<'gc>,
    ) -> (Option<Binding<'gc>>, Scope<'gc>) {
        if let Some(span) = &block.bindings.borrow().span {
            return (span.names.get(&name).copied(), span.beyond);
        }
        let mut span = Span {
            names: HashMap::new(),
            beyond: block.parent,
        };
        for inner in Scope::Local(block)
            .blocks()
            .take(1 << block.depth.trailing_zeros())
        {
            span.beyond = inner.parent;
            for &(name, binding) in inner.bindings.borrow().list.iter().rev() {
                span.names.entry(name).or_insert(binding);
            }
        }
        cx.charge(span.names.allocation_size());
        edit!(cx, block => Block.bindings).span = Some(Box::new(span));
        Self::search_span(cx, block, name)
    }
}

impl<'gc> Scope<'gc> {
    pub fn environment(self) -> Gc<'gc, Environment<'gc>> {
        match self {
            Self::Global(environment) => environment,
            Self::Local(block) => block.environment,
        }
    }

    /// The top level, program or library that this scope is in, even by way of a captured frame.
    pub fn top_level(self) -> Gc<'gc, Environment<'gc>> {
        let mut environment = self.environment();
        while let Some(frame) = &environment.frame {
            environment = frame.scope.environment();
        }
        environment
    }

    pub fn block(self) -> Option<Gc<'gc, Block<'gc>>> {
        match self {
            Self::Global(_) => None,
            Self::Local(block) => Some(block),
        }
    }

    /// The blocks of this scope, innermost first.
    pub fn blocks(self) -> impl Iterator<Item = Gc<'gc, Block<'gc>>> {
        std::iter::successors(self.block(), |block| block.parent.block())
    }

    pub fn is(self, other: Self) -> bool {
        match (self, other) {
            (Self::Global(one), Self::Global(other)) => Gc::ptr_eq(one, other),
            (Self::Local(one), Self::Local(other)) => Gc::ptr_eq(one, other),
            _ => false,
        }
    }

    /// Makes an empty block inside this scope.
    pub fn extend(self, cx: Context<'gc>) -> Gc<'gc, Block<'gc>> {
        cx.alloc(self.new_block())
    }

    /// Like `extend`, for the definitions that join those of the body whose block is `continues`.
    pub fn extend_body(
        self,
        cx: Context<'gc>,
        continues: Option<Gc<'gc, Block<'gc>>>,
    ) -> Gc<'gc, Block<'gc>> {
        cx.alloc(Block {
            continues,
            ..self.new_block()
        })
    }

    /// Makes an inner scope in which the names of `lent` are names of last resort.
    pub fn with_last_resort(self, cx: Context<'gc>, lent: Gc<'gc, Block<'gc>>) -> Self {
        Self::Local(cx.alloc(Block {
            lent: Some(lent),
            ..self.new_block()
        }))
    }

    /// Whether this is a scope that `marked` has made with `capture`.
    pub fn has_mark(self, capture: Capture) -> bool {
        self.block()
            .is_some_and(|block| block.capture == Some(capture))
    }

    /// Makes the scope for aliases among the operands of a procedural macro that is used in this scope.
    pub fn marked(self, cx: Context<'gc>, capture: Capture) -> Self {
        Self::Local(cx.alloc(Block {
            capture: Some(capture),
            ..self.new_block()
        }))
    }

    pub fn is_watched(self) -> bool {
        self.block().is_some_and(|block| block.is_watched.get())
    }

    /// Makes the scope of a procedure that is `made` in this watched scope.
    pub fn of_procedure(self, cx: Context<'gc>, made: Moment) -> Self {
        Self::Local(cx.alloc(Block {
            procedure_made: Some(made),
            ..self.new_block()
        }))
    }

    fn new_block(self) -> Block<'gc> {
        Block {
            parent: self,
            environment: self.environment(),
            last_resort: self.nearest_last_resort(),
            lent: None,
            continues: None,
            capture: None,
            is_watched: Cell::new(self.is_watched()),
            procedure_made: None,
            depth: self.block().map_or(1, |block| block.depth + 1),
            bindings: RefLock::default(),
        }
    }

    fn nearest_last_resort(self) -> Option<Gc<'gc, Block<'gc>>> {
        self.block().and_then(|block| {
            if block.lent.is_some() {
                Some(block)
            } else {
                block.last_resort
            }
        })
    }

    /// The innermost local binding of `name`.
    pub fn find(self, cx: Context<'gc>, name: Symbol<'gc>) -> Option<Binding<'gc>> {
        let mut scope = self;
        while let Scope::Local(block) = scope {
            let found;
            (found, scope) = if (block.depth as usize).is_multiple_of(SHORT) && !scope.is(self) {
                Block::search_span(cx, block, name)
            } else {
                (block.get(name), block.parent)
            };
            if found.is_some() {
                return found;
            }
        }
        None
    }

    pub fn find_last_resort(self, name: Symbol<'gc>) -> Option<Binding<'gc>> {
        let mut blocks =
            std::iter::successors(self.nearest_last_resort(), |block| block.last_resort);
        blocks.find_map(|block| block.lent?.get(name))
    }
}
