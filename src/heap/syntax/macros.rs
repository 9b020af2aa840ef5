//! Macros as Scheme values, and the parsed form of `syntax-rules`.
//!
//! Special forms, `syntax-rules` macros and procedural macros are all `Macro` objects, so a program
//! can bind or pass any of them. They differ in their `Transformer`.

use gc_arena::{Collect, Gc, GcWeak, Lock, RefLock, Static};
use hashbrown::HashMap;

use super::{RestOfBody, Scope, SiteId, Unit, VariableKey};
use crate::bytecode::{FrameLocation, Pc};
use crate::heap::{
    Closure, Code, Context, Environment, GcValue, Landing, Object, Symbol, buffer_bytes, edit,
    store,
};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Macro<'gc> {
    /// The name that the macro was first defined under.
    pub name: Lock<Option<Symbol<'gc>>>,
    pub transformer: Transformer<'gc>,
    /// The library or program that made a procedural macro, unless that is the top level.
    pub home: Lock<Option<Gc<'gc, Environment<'gc>>>>,
    /// An expansion may refer to its macro, so a cache in the caller would keep the macro alive.
    cache: RefLock<Cache<'gc>>,
}

/// What a macro has expanded into at the calls that had it as their operator at run time.
#[derive(Default, Collect)]
#[collect(no_drop)]
struct Cache<'gc> {
    /// These are keyed by the address of the call's unit, and its site.
    expansions: HashMap<(usize, SiteId), Expansion<'gc>>,
    /// These are keyed by the address of the caller's code, and the call's `Pc`. When the caller is
    /// compiled again, its calls need new links but keep their expansions.
    links: HashMap<(usize, u32), Link<'gc>>,
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) enum Transformer<'gc> {
    /// A special form, which the expander implements in Rust.
    Special(SpecialIndex),
    /// A `syntax-rules` form, and the scope that it was written in.
    Rules(Gc<'gc, Rules<'gc>>, Scope<'gc>),
    /// The `f` of `(macro f)`, which is applied to the operands.
    Procedure(GcValue<'gc>),
    /// The macro stands in for this procedure, which may need the scope of its call. No program
    /// sees it: it only holds the expansions that evaluate the operands of such calls.
    StandIn(GcValue<'gc>),
    /// The macro stands for a form that was computed at run time, to be run in place of a call. No
    /// program sees it either.
    Form(Gc<'gc, ComputedForm<'gc>>),
}

/// A form that runs in place of an open call, with what it takes to tell that another is the same.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct ComputedForm<'gc> {
    pub form: GcValue<'gc>,
    /// The parts that the form had when it was computed. This is empty if it is not to be used again.
    pub outline: Box<[GcValue<'gc>]>,
    pub scope: Scope<'gc>,
    pub in_body: Option<RestOfBody<'gc>>,
    /// The macro for the computed form whose expansion has the call, if any.
    pub outer: Option<Gc<'gc, Macro<'gc>>>,
}

impl<'gc> Object<'gc> for ComputedForm<'gc> {
    const KIND: &'static str = "expansion";

    fn owned_bytes(&self) -> usize {
        size_of_val(&*self.outline)
    }
}

/// An index into the expander's table of special forms.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) struct SpecialIndex(pub usize);

/// The expansion of a macro at one call, compiled as a procedure whose parameters are the caller's
/// variables.
#[derive(Clone, Collect)]
#[collect(no_drop)]
pub(crate) struct Expansion<'gc> {
    pub caller: GcWeak<'gc, Unit<'gc>>,
    pub procedure: Closure<'gc>,
    /// How many variables the call offered, if the expansion has borrowed them all for its own open
    /// calls. A call that offers more needs another expansion.
    pub borrows_all: Option<usize>,
    /// The procedure also runs the rest of the caller's body.
    pub takes_rest: bool,
    /// The expansion relies on each of these variables of the caller's to hold this macro, or none.
    pub guards: Box<[(VariableKey, HeldMacro<'gc>)]>,
}

/// The macro that a variable holds, if it holds one.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct HeldMacro<'gc>(pub Option<Gc<'gc, Macro<'gc>>>);

impl PartialEq for HeldMacro<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.map(Gc::as_ptr) == other.0.map(Gc::as_ptr)
    }
}

/// How one piece of code calls an `Expansion`.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Link<'gc> {
    pub caller: GcWeak<'gc, Code<'gc>>,
    pub procedure: Closure<'gc>,
    /// The location of each argument in the caller's frame, and whether it is passed as its cell.
    #[collect(require_static)]
    pub arguments: Box<[(FrameLocation, bool)]>,
    /// These are the expansion's guards, with the locations of their variables.
    pub guards: Box<[(Static<FrameLocation>, HeldMacro<'gc>)]>,
    #[collect(require_static)]
    pub landing: Landing,
    /// Whether that is where the call itself would have ended.
    pub is_in_place: bool,
}

impl<'gc> Object<'gc> for Macro<'gc> {
    const KIND: &'static str = "macro";

    fn owned_bytes(&self) -> usize {
        let Cache { expansions, links } = &*self.cache.borrow();
        let lists = links
            .values()
            .map(|link| size_of_val(&*link.arguments) + 2 * size_of_val(&*link.guards));
        expansions.allocation_size() + links.allocation_size() + lists.sum::<usize>()
    }

    fn label(&self) -> Option<String> {
        self.name.get().map(|name| name.name().to_owned())
    }
}

impl<'gc> Macro<'gc> {
    pub fn create(
        cx: Context<'gc>,
        name: Option<Symbol<'gc>>,
        transformer: Transformer<'gc>,
    ) -> Gc<'gc, Self> {
        cx.alloc(Self {
            name: Lock::new(name),
            transformer,
            home: Lock::new(None),
            cache: RefLock::default(),
        })
    }

    pub fn display_name(&self) -> &'gc str {
        self.name.get().map_or("macro", Symbol::name)
    }

    /// Gives `this` a name, unless it has one.
    pub fn christen(cx: Context<'gc>, this: Gc<'gc, Self>, name: Symbol<'gc>) {
        store!(cx, this => Macro.name = this.name.get().or(Some(name)));
    }

    /// Applies `run` to the link for the call at `pc` of `caller`. Returns `None` if there is none,
    /// or if a redefinition has outdated its expansion.
    #[inline]
    pub fn with_link<R>(
        &self,
        caller: Gc<'gc, Code<'gc>>,
        pc: Pc,
        run: impl FnOnce(&Link<'gc>) -> Option<R>,
    ) -> Option<R> {
        let cache = self.cache.borrow();
        let link = cache.links.get(&(Gc::as_ptr(caller).addr(), pc.0))?;
        is_usable(link.procedure).then(|| run(link))?
    }

    /// The expansion for `site` of `unit`, unless a redefinition has outdated it.
    pub fn expansion(&self, unit: Gc<'gc, Unit<'gc>>, site: SiteId) -> Option<Expansion<'gc>> {
        let cache = self.cache.borrow();
        let expansion = cache
            .expansions
            .get(&self.key(Gc::as_ptr(unit).addr(), site))?;
        is_usable(expansion.procedure).then(|| expansion.clone())
    }

    /// The key of the expansion for `site` of the unit at `address`. A computed form has only one
    /// expansion, as all the calls that it is used at have the same scope.
    fn key(&self, address: usize, site: SiteId) -> (usize, SiteId) {
        match self.transformer {
            Transformer::Form(_) => (0, SiteId(0)),
            _ => (address, site),
        }
    }

    /// Caches `expansion` for `site`, and `link` for the call of it at `pc`.
    pub fn remember(
        cx: Context<'gc>,
        this: Gc<'gc, Self>,
        (site, expansion): (SiteId, Expansion<'gc>),
        (pc, link): (Pc, Link<'gc>),
    ) {
        Self::remember_expansion(cx, this, site, expansion);
        cx.charge(2 * size_of_val(&link) + size_of_val(&*link.arguments));
        let links = &mut edit!(cx, this => Macro.cache).links;
        links.insert((link.caller.as_ptr().addr(), pc.0), link);
    }

    /// Caches `expansion` for `site`. The first call there links it.
    pub fn remember_expansion(
        cx: Context<'gc>,
        this: Gc<'gc, Self>,
        site: SiteId,
        expansion: Expansion<'gc>,
    ) {
        let Cache { expansions, links } = &mut *edit!(cx, this => Macro.cache);
        if expansions.is_empty() && links.is_empty() {
            cx.registry_mut().expanded_macros.push(Gc::downgrade(this));
        }
        cx.charge(2 * size_of_val(&expansion));
        expansions.insert(this.key(expansion.caller.as_ptr().addr(), site), expansion);
    }

    /// Lists the cached expansions, each with its site.
    pub fn expansions(&self) -> Vec<(SiteId, Expansion<'gc>)> {
        let cache = self.cache.borrow();
        let entries = cache.expansions.iter();
        entries
            .map(|(&(_, site), expansion)| (site, expansion.clone()))
            .collect()
    }

    /// Drops the expansions whose callers have been collected, and returns whether any remain.
    pub(in crate::heap) fn forget_dead(cx: Context<'gc>, this: Gc<'gc, Self>) -> bool {
        let Cache { expansions, links } = &mut *edit!(cx, this => Macro.cache);
        expansions.retain(|_, expansion| !expansion.caller.is_dropped());
        expansions.shrink_to_fit();
        links.retain(|_, link| !link.caller.is_dropped());
        links.shrink_to_fit();
        !(expansions.is_empty() && links.is_empty())
    }
}

/// Whether the tree of the expansion `procedure` is still right.
#[inline]
fn is_usable(procedure: Closure<'_>) -> bool {
    let code = procedure.code();
    !code.is_stale() || code.unit.is_current()
}

/// A `syntax-rules` form, parsed.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Rules<'gc> {
    pub rules: Vec<Rule<'gc>>,
    /// Each rule's pattern for the operands as it was written, for documentation.
    pub written_patterns: Vec<GcValue<'gc>>,
    pub hygienic: bool,
    /// The approximate size of the patterns and templates, for the heap's accounting.
    pub bytes: usize,
}

impl<'gc> Object<'gc> for Rules<'gc> {
    const KIND: &'static str = "syntax-rules";

    fn owned_bytes(&self) -> usize {
        self.bytes
    }
}

/// One `(pattern template)`. Its parts are in flat tables and refer to each other by index.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Rule<'gc> {
    /// The pattern for the operands, which leaves out the macro's keyword.
    pub pattern: PatternId,
    pub template: TemplateId,
    pub patterns: Vec<Pattern<'gc>>,
    pub templates: Vec<Template<'gc>>,
    pub variable_count: usize,
    /// For each `Mention` in the template, the pattern variable that it names.
    pub mentions: Vec<PatternVariable>,
    /// For each ellipsis of the template, the mentions that it steps through.
    pub ellipses: Vec<Vec<Mention>>,
    /// The identifiers that the template inserts.
    pub inserted: Vec<Symbol<'gc>>,
}

impl Rule<'_> {
    pub fn estimated_bytes(&self) -> usize {
        // The size is doubled as an estimate for the lists of elements that the nodes own.
        size_of::<Self>() + 2 * (buffer_bytes(&self.patterns) + buffer_bytes(&self.templates))
    }
}

#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
pub(crate) struct PatternId(pub usize);

#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
pub(crate) struct TemplateId(pub usize);

/// A pattern variable, numbered from left to right.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) struct PatternVariable(pub usize);

/// One occurrence of a pattern variable in a template. Two occurrences of a variable may repeat
/// under different ellipses, so each has its own number.
#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
pub(crate) struct Mention(pub usize);

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) enum Pattern<'gc> {
    Anything,
    Variable(PatternVariable),
    Literal(Symbol<'gc>),
    Datum(GcValue<'gc>),
    /// The elements of a list, and the pattern after its dot, if any.
    List(Vec<PatternElement>, Option<PatternId>),
    Vector(Vec<PatternElement>),
}

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct PatternElement {
    pub pattern: PatternId,
    /// If an ellipsis follows the element, the numbers of the pattern variables inside it.
    pub repeats: Option<std::ops::Range<usize>>,
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) enum Template<'gc> {
    Variable(Mention),
    /// An index into the rule's inserted identifiers.
    Inserted(usize),
    Datum(GcValue<'gc>),
    List(Vec<TemplateElement>, TemplateId),
    Vector(Vec<TemplateElement>),
}

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct TemplateElement {
    pub template: TemplateId,
    /// The numbers of the ellipses that follow the element, outermost first.
    pub ellipses: std::ops::Range<usize>,
}
