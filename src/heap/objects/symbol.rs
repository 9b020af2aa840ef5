//! Symbols, and the table that interns them.
//!
//! Symbols are compared by address. The table holds them weakly, so an unused symbol is collected.
//! An identifier that a hygienic macro renames is also a symbol, called an alias.

use std::hash::{Hash, Hasher};

use gc_arena::{Collect, Gc, Lock};

use crate::heap::containers::{Member, WeakSet};
use crate::heap::syntax::{NameMarks, Scope};
use crate::heap::{Context, GcValue, Global, Object, store};

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Symbol<'gc>(pub(in crate::heap) Gc<'gc, SymbolData<'gc>>);

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct SymbolData<'gc> {
    kind: SymbolKind<'gc>,
    /// How a renamed identifier is bound at the top level.
    global: Lock<AliasGlobal<'gc>>,
}

#[derive(Collect)]
#[collect(no_drop)]
enum SymbolKind<'gc> {
    Named(Box<str>, #[collect(require_static)] NameMarks),
    Alias(Alias<'gc>),
}

/// An identifier that a hygienic macro inserted. Unless it is bound itself, it means what `base`
/// means in `scope`.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Alias<'gc> {
    pub base: Symbol<'gc>,
    pub scope: Scope<'gc>,
    /// The original symbol, at the end of the chain of `base` links.
    root: Symbol<'gc>,
}

/// The global variable that a renamed identifier refers to at the top level.
#[derive(Clone, Copy, Default, Collect)]
#[collect(no_drop)]
pub(crate) enum AliasGlobal<'gc> {
    #[default]
    None,
    /// The identifier was used before any definition, and stood for this unbound global.
    Anticipated(Gc<'gc, Global<'gc>>),
    Defined(Gc<'gc, Global<'gc>>),
}

impl<'gc> Object<'gc> for SymbolData<'gc> {
    const KIND: &'static str = "symbol";

    fn owned_bytes(&self) -> usize {
        match &self.kind {
            SymbolKind::Named(name, _) => name.len().next_multiple_of(8),
            SymbolKind::Alias(_) => 0,
        }
    }
}

impl<'gc> Symbol<'gc> {
    fn new(cx: Context<'gc>, kind: SymbolKind<'gc>) -> Self {
        Self(cx.alloc(SymbolData {
            kind,
            global: Lock::default(),
        }))
    }

    /// Makes a symbol that differs from every other, even one of the same name.
    pub fn uninterned(cx: Context<'gc>, name: &str) -> Self {
        Self::new(cx, SymbolKind::Named(name.into(), NameMarks::default()))
    }

    /// Makes a new alias of this symbol, for a macro that was defined in `scope`.
    pub fn renamed(self, cx: Context<'gc>, scope: Scope<'gc>) -> Self {
        Self::new(
            cx,
            SymbolKind::Alias(Alias {
                base: self,
                scope,
                root: self.plain(),
            }),
        )
    }

    pub fn name(self) -> &'gc str {
        match &self.0.as_ref().kind {
            SymbolKind::Named(name, _) => name,
            SymbolKind::Alias(alias) => alias.root.name(),
        }
    }

    /// What the program's text does with this name. An alias shares the marks of its plain name.
    pub fn marks(self) -> &'gc NameMarks {
        match &self.0.as_ref().kind {
            SymbolKind::Named(_, marks) => marks,
            SymbolKind::Alias(alias) => alias.root.marks(),
        }
    }

    pub fn as_alias(self) -> Option<Alias<'gc>> {
        match self.0.kind {
            SymbolKind::Named(..) => None,
            SymbolKind::Alias(alias) => Some(alias),
        }
    }

    /// Whether reading this symbol's name gives this very symbol.
    pub fn is_interned(self, cx: Context<'gc>) -> bool {
        cx.intern(self.name()) == self
    }

    /// The symbol as it was written, with all renaming removed.
    pub fn plain(self) -> Self {
        self.as_alias().map_or(self, |alias| alias.root)
    }

    pub fn alias_global(self) -> AliasGlobal<'gc> {
        self.0.global.get()
    }

    pub fn set_alias_global(self, cx: Context<'gc>, global: AliasGlobal<'gc>) {
        store!(cx, self.0 => SymbolData.global = global);
    }
}

impl PartialEq for Symbol<'_> {
    fn eq(&self, other: &Self) -> bool {
        Gc::ptr_eq(self.0, other.0)
    }
}

impl Eq for Symbol<'_> {}

impl Hash for Symbol<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        Gc::as_ptr(self.0).hash(hasher);
    }
}

impl<'gc> Member<'gc> for SymbolData<'gc> {
    const SET_KIND: &'static str = "symbol-table";
}

pub(crate) type SymbolTable<'gc> = WeakSet<'gc, SymbolData<'gc>>;

impl<'gc> Context<'gc> {
    pub fn intern(self, name: &str) -> Symbol<'gc> {
        self.intern_taking(name)
    }

    /// A new symbol takes over a `name` that is a `String`, as copying a huge one cannot be interrupted.
    #[inline]
    pub fn intern_taking<N: AsRef<str> + Into<Box<str>> + Hash>(self, name: N) -> Symbol<'gc> {
        let has_name = |data, name: &N| Symbol(data).name() == name.as_ref();
        let make =
            |name: N| Symbol::new(self, SymbolKind::Named(name.into(), NameMarks::default())).0;
        Symbol(self.state.symbols.intern(self, name, has_name, make))
    }

    pub fn symbol(self, name: &str) -> GcValue<'gc> {
        self.intern(name).into()
    }
}

impl<'gc> GcValue<'gc> {
    #[inline(always)]
    pub fn as_symbol(self) -> Option<Symbol<'gc>> {
        self.unpack()
    }
}
