//! Makes procedures, macros and units.
//!
//! No code is compiled here. A closure gets a stub for its procedure and the captured variables as
//! they were written, and the plan later fits those to the code that this release compiles.

use gc_arena::{Gc, Lock};

use super::{Line, Loader, number_of};
use crate::heap::syntax::{
    Assumption, Expansion, Exposure, HeldMacro, Macro, ProcedureSource, Reach, Surroundings,
    Transformer, Unit, VariableId,
};
use crate::heap::{Closure, Code, Symbol, edit, store};
use crate::tooling::session::Item;
use crate::tooling::session::text::Fields;

impl<'a, 'gc> Loader<'a, 'gc> {
    pub(super) fn closure(&mut self, kind: &str, fields: &mut Fields<'a>) -> Option<Closure<'gc>> {
        let len = if kind == "closure" {
            fields.count()?
        } else {
            0
        };
        self.row(Lock::new(self.lost_code), len)
    }

    pub(super) fn fill_closure(
        &mut self,
        closure: Closure<'gc>,
        fields: &mut Fields<'a>,
    ) -> Option<()> {
        let cx = self.cx;
        match fields.optional(|fields| self.reference(fields))? {
            Some(Item::Code(code)) => {
                closure.set_code(cx, code);
                if closure.len() == 0 {
                    let closures = &mut *edit!(cx, code.unit => Unit.restored_closures);
                    cx.grow(closures, |closures| closures.push(closure));
                }
                self.plan.closures.push(closure);
                self.fill_row(closure, fields)
            }
            name => {
                let name = match name {
                    Some(Item::Value(name)) => Some(name.as_symbol()?),
                    _ => None,
                };
                let Item::Unit(unit) = self.reference(fields)? else {
                    return None;
                };
                closure.set_code(cx, cx.alloc(Code::stub(unit, name)));
                Some(())
            }
        }
    }

    pub(super) fn code(&mut self, fields: &mut Fields<'a>) -> Option<Gc<'gc, Code<'gc>>> {
        let (number, lambda) = (number_of(fields)?, fields.number::<u32>()?);
        let (reach, generation) = (fields.spelled::<Reach>()?, fields.number()?);
        let exposure = self.cx.exposure_of(reach);
        let unit = self.unit_for(number, generation, exposure)?;
        let (tree, lambda) = (unit.tree.as_ref()?, *self.lambdas.get(&(number, lambda))?);
        let mut code = Code::stub(unit, tree[lambda].name);
        (code.lambda, code.exposure) = (lambda, exposure);
        code.is_debuggable = fields.flags()?.has("debuggable");
        let variable = |fields: &mut Fields| {
            let index = fields.index(tree.variables.len())?;
            Some(tree[VariableId(index as u32)].key)
        };
        let captures = fields.rest(|fields| fields.optional(variable))?;
        let code = self.cx.alloc(code);
        self.plan.captures.insert(Gc::as_ptr(code).addr(), captures);
        Some(code)
    }

    /// The unit with this `number`, for a closure that was made in the saved runtime's `generation`.
    ///
    /// Such a closure lacks the variables whose names were quoted only later, or are quoted only in this
    /// runtime. If there are any, it gets a copy of the unit in which they have names that nothing
    /// quotes, so that its code under `exposure` does not expect them.
    fn unit_for(
        &mut self,
        number: usize,
        generation: u64,
        exposure: Exposure,
    ) -> Option<Gc<'gc, Unit<'gc>>> {
        if let Some(&known) = self.unit_copies.get(&(number, generation)) {
            return Some(known);
        }
        let Item::Unit(mut unit) = self.item(number)? else {
            return None;
        };
        let is_late = |loader: &Self, name: Symbol<'gc>| {
            let quoted_in = loader.quoted.get(&name.plain());
            exposure.keeps_quoted(name) && quoted_in.is_none_or(|&first| first > generation)
        };
        if unit.tree.as_ref()?.names().any(|name| is_late(self, name)) {
            let mut fields = self.lines[number];
            fields.word()?;
            let mut copy = self.unit(number, &mut fields)?;
            for variable in &mut copy.tree.as_mut()?.variables {
                if is_late(self, variable.name) {
                    variable.name = Symbol::uninterned(self.cx, variable.name.name());
                }
            }
            unit = self.cx.alloc(copy);
        }
        self.unit_copies.insert((number, generation), unit);
        Some(unit)
    }

    pub(super) fn unit(&mut self, number: usize, fields: &mut Fields<'a>) -> Option<Unit<'gc>> {
        let (environment, flags) = (self.typed(fields)?, fields.flags()?);
        let changes = fields.optional(|fields| match self.reference(fields)? {
            Item::Changes(changes) => Some(changes),
            _ => None,
        })?;
        let source = fields.optional(|fields| {
            fields.skip("#t").then_some(())?;
            Some(ProcedureSource {
                name: self.optional(fields)?,
                clauses: self.value(fields)?,
                place: self.place(fields)?,
            })
        })?;
        let assumptions = fields.list(|fields| {
            let global = self.typed(fields)?;
            let assumption = match fields.word()? {
                "is" => Assumption::Is(self.value(fields)?),
                "plain" => Assumption::IsPlain,
                "any" => Assumption::Nothing,
                _ => return None,
            };
            Some((global, assumption))
        })?;
        let mut unit = Unit::new(environment, source);
        unit.tree = fields.optional(|fields| self.tree(number, fields))?;
        unit.assumptions = assumptions.into();
        unit.is_form = flags.has("form");
        unit.runs_once = flags.has("runs-once");
        unit.keeps_frame = flags.has("keeps-frame");
        unit.is_eva = flags.has("eva-dialect");
        unit.is_settled.set(flags.has("settled"));
        unit.surroundings = Surroundings {
            falls_back: flags.has("falls-back"),
            changes,
        };
        Some(unit)
    }

    /// Gives macros back what they have expanded into at the open calls of each unit and its copies.
    pub(super) fn fill_expansions(&mut self) -> Option<()> {
        for (number, mut fields) in std::mem::take(&mut self.expansions) {
            self.current = Line::Object(number);
            let Item::Unit(unit) = self.item(number)? else {
                return None;
            };
            let copies = self.unit_copies.range((number, 0)..=(number, u64::MAX));
            let copies = copies
                .map(|(_, &copy)| copy)
                .filter(|&copy| !Gc::ptr_eq(copy, unit));
            let callers = Vec::from_iter(copies.chain([unit]));
            fields.rest(|fields| self.expansion(number, &callers, fields))?;
        }
        Some(())
    }

    fn expansion(
        &mut self,
        unit: usize,
        callers: &[Gc<'gc, Unit<'gc>>],
        fields: &mut Fields<'a>,
    ) -> Option<()> {
        let (syntax, procedure) = (self.value(fields)?.as_macro(), self.typed(fields)?);
        let site = self.sites.get(&(unit, fields.number()?)).copied();
        let borrows_all = fields.optional(Fields::number)?;
        let takes_rest = fields.flags()?.has("takes-rest");
        let guards =
            fields.list(|fields| Some((self.key(fields)?, HeldMacro(self.optional(fields)?))))?;
        // The macro may be one that this release lacks, and then the call can never meet it.
        let Some((syntax, site)) = syntax.zip(site) else {
            return Some(());
        };
        for &caller in callers {
            let expansion = Expansion {
                caller: Gc::downgrade(caller),
                procedure,
                borrows_all,
                takes_rest,
                guards: guards.clone().into(),
            };
            Macro::remember_expansion(self.cx, syntax, site, expansion);
        }
        Some(())
    }

    pub(super) fn syntax(
        &mut self,
        kind: &str,
        fields: &mut Fields<'a>,
    ) -> Option<Gc<'gc, Macro<'gc>>> {
        let transformer = match (kind, self.reference(fields)?) {
            ("macro", Item::Value(procedure)) => Transformer::Procedure(procedure),
            ("rules-macro", Item::Rules(rules)) => Transformer::Rules(rules, self.scope(fields)?),
            _ => return None,
        };
        Some(Macro::create(self.cx, None, transformer))
    }

    pub(super) fn fill_syntax(
        &mut self,
        syntax: Gc<'gc, Macro<'gc>>,
        fields: &mut Fields<'a>,
    ) -> Option<()> {
        let (name, home) = (self.optional(fields)?, self.optional(fields)?);
        store!(self.cx, syntax => Macro.name = name);
        store!(self.cx, syntax => Macro.home = home);
        Some(())
    }
}
