//! Lexical scopes, which map names to local variables and local macros.
//!
//! A scope is a chain of blocks that ends in a global environment. Each binding form adds a block.
//! Long blocks and deep chains get hash tables, so that a lookup stays quick in huge generated
//! code.
//!
//! A *name of last resort* applies only where no other binding of the name does. The `eva` dialect
//! uses such names to let the procedures of one `let` call each other.

use gc_arena::{Collect, Gc, RefLock};
use hashbrown::HashMap;

use super::{Macro, VariableKey};
use crate::heap::{Context, Environment, Object, Symbol, buffer_bytes, edit};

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
    Macro(Gc<'gc, Macro<'gc>>),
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
    lent: Option<Gc<'gc, Block<'gc>>>,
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
        let Bindings { list, index, span } = &*self.bindings.borrow();
        let span = span.as_ref().map_or(0, |span| span.names.allocation_size());
        buffer_bytes(list) + index.allocation_size() + span
    }
}

impl<'gc> Block<'gc> {
    pub fn bind(cx: Context<'gc>, block: Gc<'gc, Self>, name: Symbol<'gc>, binding: Binding<'gc>) {
        let Bindings { list, index, .. } = &mut *edit!(cx, block => Block.bindings);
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

    pub fn variables(&self) -> Vec<VariableKey> {
        let bindings = self.bindings.borrow();
        let variables = bindings.list.iter().filter_map(|entry| match entry.1 {
            Binding::Variable(key) => Some(key),
            Binding::Macro(_) => None,
        });
        variables.collect()
    }

    /// Looks up `name` in the span of `block`, which is built on first use, and also returns the
    /// scope outside the span. The span cannot go out of date, because a body is scanned to its end
    /// before any scope opens inside it.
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
        self.new_block(cx, None)
    }

    /// Makes an inner scope in which the names of `lent` are names of last resort.
    pub fn with_last_resort(self, cx: Context<'gc>, lent: Gc<'gc, Block<'gc>>) -> Self {
        Self::Local(self.new_block(cx, Some(lent)))
    }

    fn new_block(self, cx: Context<'gc>, lent: Option<Gc<'gc, Block<'gc>>>) -> Gc<'gc, Block<'gc>> {
        cx.alloc(Block {
            parent: self,
            environment: self.environment(),
            last_resort: self.nearest_last_resort(),
            lent,
            depth: self.block().map_or(1, |block| block.depth + 1),
            bindings: RefLock::default(),
        })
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
