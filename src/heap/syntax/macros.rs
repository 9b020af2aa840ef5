//! Macros as Scheme values, and the parsed form of `syntax-rules`.
//!
//! Special forms, `syntax-rules` macros and procedural macros are all `Macro` objects, so a program
//! can bind or pass any of them. They differ in their `Transformer`.

use gc_arena::{Collect, Gc, GcWeak, Lock, RefLock};
use hashbrown::HashMap;

use super::Scope;
use crate::bytecode::{FrameLocation, Pc};
use crate::heap::{Closure, Code, Context, GcValue, Landing, Object, Symbol, edit, store};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Macro<'gc> {
    /// The name that the macro was first defined under.
    pub name: Lock<Option<Symbol<'gc>>>,
    pub transformer: Transformer<'gc>,
    /// The compiled expansions for the calls that had this macro as their operator at run time,
    /// keyed by the address of the caller's code and the call's `Pc`. An expansion may refer to its
    /// macro, so a cache in the caller would keep the macro alive.
    expansions: RefLock<HashMap<(usize, u32), CachedExpansion<'gc>>>,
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
}

/// An index into the expander's table of special forms.
#[derive(Clone, Copy, PartialEq, Eq, Collect)]
#[collect(require_static)]
pub(crate) struct SpecialIndex(pub usize);

/// The expansion of a macro at one call, compiled as a procedure whose parameters are the caller's
/// variables.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct CachedExpansion<'gc> {
    pub caller: GcWeak<'gc, Code<'gc>>,
    pub procedure: Closure<'gc>,
    /// The location of each argument in the caller's frame, and whether it is passed as its cell.
    #[collect(require_static)]
    pub arguments: Box<[(FrameLocation, bool)]>,
    #[collect(require_static)]
    pub landing: Landing,
}

impl<'gc> Object<'gc> for Macro<'gc> {
    const KIND: &'static str = "macro";

    fn owned_bytes(&self) -> usize {
        self.expansions.borrow().allocation_size()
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
            expansions: RefLock::default(),
        })
    }

    pub fn display_name(&self) -> &'gc str {
        self.name.get().map_or("macro", Symbol::name)
    }

    /// Gives `this` a name, unless it has one.
    pub fn christen(cx: Context<'gc>, this: Gc<'gc, Self>, name: Symbol<'gc>) {
        store!(cx, this => Macro.name = this.name.get().or(Some(name)));
    }

    /// Applies `run` to the cached expansion for the call at `pc` of `caller`. Returns `None` if
    /// there is none, or if a redefinition has outdated it.
    #[inline]
    pub fn with_expansion<R>(
        &self,
        caller: Gc<'gc, Code<'gc>>,
        pc: Pc,
        run: impl FnOnce(&CachedExpansion<'gc>) -> R,
    ) -> Option<R> {
        let expansions = self.expansions.borrow();
        let expansion = expansions.get(&(Gc::as_ptr(caller).addr(), pc.0))?;
        let code = expansion.procedure.code();
        (!code.is_stale() || code.unit.is_current()).then(|| run(expansion))
    }

    /// Caches `expansion` for the call at `pc` of its caller.
    pub fn remember(
        cx: Context<'gc>,
        this: Gc<'gc, Self>,
        pc: Pc,
        expansion: CachedExpansion<'gc>,
    ) {
        let mut expansions = edit!(cx, this => Macro.expansions);
        if expansions.is_empty() {
            cx.registry_mut().expanded_macros.push(Gc::downgrade(this));
        }
        expansions.insert((expansion.caller.as_ptr().addr(), pc.0), expansion);
    }

    /// Drops the expansions whose callers have been collected, and returns whether any remain.
    pub(in crate::heap) fn forget_dead(cx: Context<'gc>, this: Gc<'gc, Self>) -> bool {
        let mut expansions = edit!(cx, this => Macro.expansions);
        expansions.retain(|_, expansion| !expansion.caller.is_dropped());
        expansions.shrink_to_fit();
        !expansions.is_empty()
    }
}

/// A `syntax-rules` form, parsed.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Rules<'gc> {
    pub rules: Vec<Rule<'gc>>,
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
