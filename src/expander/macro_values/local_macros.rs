//! Expands a local `defmacro` along with the body that uses it.
//!
//! A local `defmacro` makes a new macro each time that its body runs, so each use would be expanded
//! again in each call. But if its transformer mentions no local variable and no global that changes,
//! the transformer is compiled on its own, and is called at once like that of a global macro.

use crate::expander::top_level::start_transformer;
use crate::expander::{Expander, Step};
use crate::heap::syntax::{
    Assumption, Binding, BodyItem, BodyScan, ItemKind, Job, Macro, PendingTransform, Syntax, Task,
    Transformer,
};
use crate::heap::{GcValue, Outcome, Symbol};

impl<'gc> Expander<'_, 'gc> {
    /// If the `value` of `name` is `(macro (lambda ...))`, and may be expanded with its body, returns
    /// the `lambda` form.
    pub(in crate::expander) fn local_transformer(
        &self,
        name: Symbol<'gc>,
        value: Syntax<'gc>,
    ) -> Option<Syntax<'gc>> {
        let changes = self.work.surroundings.changes;
        let is_assigned = || changes.is_some_and(|changes| changes.of(name.plain()).is_assigned);
        if !self.work.expands_local_macros
            || self.is_eva()
            || !self.is_macro_call(value)
            || is_assigned()
        {
            return None;
        }
        match value.elements()?[..] {
            [_, lambda] if self.is_use_of(lambda, "lambda") => Some(lambda),
            _ => None,
        }
    }

    /// Sets `scan` aside until `lambda`, the transformer in the `value` of `name`, is compiled.
    pub(in crate::expander) fn compile_transformer(
        &mut self,
        scan: Box<BodyScan<'gc>>,
        name: Symbol<'gc>,
        (value, lambda): (Syntax<'gc>, Syntax<'gc>),
    ) -> Outcome<'gc, Step<'gc>> {
        let job = Job::of_work(self.cx, start_transformer(self, name, lambda)?);
        let request = self.cx.list([self.cx.system("%run"), job.into()]);
        self.work.waiting = Some(Box::new(PendingTransform {
            task: Task::LocalMacro(scan, name, value, GcValue::FALSE),
            usage: value,
            request,
            contested: Vec::new(),
            steps_before: self.cx.state.meter.steps(),
        }));
        Ok(Step::Transform {
            request,
            may_fail: true,
        })
    }

    /// Binds `name` to a macro if `transformer` is a procedure whose globals stay as they are, and
    /// otherwise to a variable that gets `value` at run time.
    pub(in crate::expander) fn define_local_macro(
        &mut self,
        mut scan: Box<BodyScan<'gc>>,
        name: Symbol<'gc>,
        value: Syntax<'gc>,
        transformer: GcValue<'gc>,
    ) -> Outcome<'gc, ()> {
        let unit = transformer
            .as_closure()
            .map(|closure| closure.code().unit.as_ref());
        let assumptions = unit.into_iter().flat_map(|unit| &unit.assumptions);
        let globals: Vec<_> = assumptions
            .map(|&(global, _)| global)
            .filter(|global| !global.is_builtin())
            .collect();
        scan.transformer_globals
            .extend(globals.iter().map(|global| global.name));
        let may_change = globals.iter().any(|&global| {
            let change = self.change_of(global);
            global.is_unstable()
                || global.is_assigned()
                || change.is_assigned
                || change.definitions > u32::from(!global.is_bound())
        });
        let is_own_helper = scan.transformer_globals.contains(&name.plain());
        let kind = if unit.is_some() && !may_change && !is_own_helper {
            for global in globals {
                if !self.is_defining(global) {
                    self.assume(global, Assumption::Is(global.value()));
                }
            }
            let made = Macro::create(
                self.cx,
                Some(name.plain()),
                Transformer::Procedure(transformer),
            );
            self.bind_in_body(&mut scan, name, Binding::Macro(made));

            ItemKind::MacroDefinition
        } else {
            self.new_definition(&mut scan, name, value)
        };
        scan.items.push(BodyItem { whole: value, kind });
        self.work.tasks.push(Task::Body(scan));
        Ok(())
    }

    /// Starts again with every local `defmacro` as a variable, because one is more than called.
    pub(in crate::expander) fn give_up_local_macros(&mut self) {
        self.work.must_restart |= std::mem::take(&mut self.work.expands_local_macros);
    }
}
