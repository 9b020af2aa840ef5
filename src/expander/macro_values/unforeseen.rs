//! Refuses a definition at run time that an earlier procedure misses, where only a macro has put the
//! name into that procedure.
//!
//! `late_names` reads procedures as they are written, and so cannot foresee such a name. Instead the
//! body is *watched*: its block records the outer names that expansions in its procedures use, and the
//! names that its statements define at run time. Either may come first, and the second is refused.

use gc_arena::Gc;

use crate::expander::Expander;
use crate::heap::syntax::{Block, BodyScan, Fact, Moment, Purpose, RestOfBody, Scope, Syntax};
use crate::heap::{Outcome, Symbol, Throw};

impl<'gc> Expander<'_, 'gc> {
    /// Watches the body of `scan`, in which a statement that may be a definition follows a procedure.
    pub(in crate::expander) fn watch_body(&self, scan: &mut BodyScan<'gc>) {
        if self.cx.knows(Fact::ProceduralMacro) || self.is_eva() {
            self.block_of(scan).is_watched.set(true);
        }
    }

    /// The scope for the parameters of a procedure that is being made in `scope`.
    pub(in crate::expander) fn procedure_scope(&self, scope: Scope<'gc>) -> Scope<'gc> {
        let tree = &self.work.tree;
        match scope.is_watched() {
            true => scope.of_procedure(self.cx, Moment(tree.serial, tree.sites.len())),
            false => scope,
        }
    }

    /// Notes that `usage` reads or assigns `name`.
    pub(in crate::expander) fn watch_use(
        &self,
        name: Symbol<'gc>,
        usage: Syntax<'gc>,
    ) -> Outcome<'gc, ()> {
        let may_be_inserted = usage.procedural_depth > 0
            || matches!(self.work.purpose, Purpose::Use(_))
            || self.cx.settings().unhygienic;
        if !may_be_inserted || name.as_alias().is_some() {
            return Ok(());
        }
        let blocks = usage.scope.blocks();
        let mut procedure = None;
        for block in blocks.take_while(|block| block.is_watched.get() && block.get(name).is_none())
        {
            match (block.procedure_made, procedure) {
                (Some(made), _) => procedure = Some(made),
                (None, Some(made)) => self.record(block, name, made, Moment::FIRST)?,
                (None, None) => {}
            }
        }
        Ok(())
    }

    /// Notes that the statement before `rest` defines `name` as a new variable.
    pub(in crate::expander) fn watch_definition(
        &self,
        name: Symbol<'gc>,
        rest: RestOfBody<'gc>,
    ) -> Outcome<'gc, ()> {
        let Purpose::Use(usage) = &self.work.purpose else {
            return Ok(());
        };
        let caller = usage.caller.unit.tree.as_ref();
        let defined = Moment(
            caller.map_or(0, |tree| tree.serial),
            usage.call.site.index(),
        );
        let blocks = std::iter::successors(rest.block, |block| block.continues);
        blocks
            .filter(|block| block.is_watched.get())
            // A macro may make up a name at each use, and a record of those would grow for ever.
            .filter(|block| name.marks().quoted_in() != 0 || block.has_crossing(name))
            .try_for_each(|block| self.record(block, name, Moment::LAST, defined))
    }

    fn record(
        &self,
        block: Gc<'gc, Block<'gc>>,
        name: Symbol<'gc>,
        used: Moment,
        defined: Moment,
    ) -> Outcome<'gc, ()> {
        match Block::add_crossing(self.cx, block, name, used, defined) {
            true => Ok(()),
            false => Err(Throw::syntax(
                "one macro defines a variable in this body, and another uses it in an earlier procedure, \
                 so the body must begin with a definition of its own for",
                &[name.into()],
            )),
        }
    }
}
