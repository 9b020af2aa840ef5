//! Expands a local `defmacro` along with the body that uses it, when nobody could tell.
//!
//! A local `defmacro` makes a new macro each time that its body runs, so each use would be expanded
//! again in each call. But if the transformer is *pure*, so that its result depends on its operands
//! alone, all of those expansions are the same. The transformer is then compiled on its own, and is
//! called at once like that of a global macro.

use hashbrown::HashSet;

use super::top_level::start_transformer;
use super::{Expander, Step};
use crate::heap::syntax::{
    Assumption, Binding, BodyItem, BodyScan, Exposure, Expression, ItemKind, Job, LambdaId, Macro,
    Node, PendingTransform, Sighting, Syntax, Task, Transformer,
};
use crate::heap::{GcValue, Mutability, Outcome, Symbol, View};

impl<'gc> Expander<'_, 'gc> {
    /// If `value` is `(macro (lambda ...))`, and this tree expands its local macros, returns the
    /// `lambda` form.
    pub(super) fn local_transformer(&self, value: Syntax<'gc>) -> Option<Syntax<'gc>> {
        if !self.work.expands_local_macros || !self.is_macro_call(value) {
            return None;
        }
        match value.elements()?[..] {
            [_, lambda] if self.is_use_of(lambda, "lambda") => Some(lambda),
            _ => None,
        }
    }

    /// Sets `scan` aside until `lambda`, the transformer in the `value` of `name`, is compiled.
    pub(super) fn compile_transformer(
        &mut self,
        scan: Box<BodyScan<'gc>>,
        name: Symbol<'gc>,
        (value, lambda): (Syntax<'gc>, Syntax<'gc>),
    ) -> Outcome<'gc, Step<'gc>> {
        let job = Job::of_work(self.cx, start_transformer(self.cx, name, lambda)?);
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

    /// Binds `name` to a macro if `transformer` is a pure procedure, and otherwise to a variable
    /// that gets `value` at run time.
    pub(super) fn define_local_macro(
        &mut self,
        mut scan: Box<BodyScan<'gc>>,
        name: Symbol<'gc>,
        value: Syntax<'gc>,
        transformer: GcValue<'gc>,
    ) -> Outcome<'gc, ()> {
        if let Some(closure) = transformer.as_closure() {
            let mentioned = closure.code().unit.as_ref().assumptions.iter();
            scan.transformer_globals
                .extend(mentioned.map(|(global, _)| global.name));
        }
        let is_own_helper = scan.transformer_globals.contains(&name.plain());
        let kind = if !is_own_helper && self.assume_pure(transformer) {
            let made = Macro::create(
                self.cx,
                Some(name.plain()),
                Transformer::Procedure(transformer),
            );
            self.bind_in_body(&mut scan, name, Binding::Macro(made));
            self.sight(Sighting::LocalMacro);
            ItemKind::MacroDefinition
        } else {
            if self.cx.is_rehearsing() {
                self.sight_written_macros(value.inner(value.after(1)))?;
            }
            self.new_definition(&mut scan, name, value)
        };
        scan.items.push(BodyItem { whole: value, kind });
        self.work.tasks.push(Task::Body(scan));
        Ok(())
    }

    /// Starts again with every local `defmacro` as a variable, because one is more than called.
    pub(super) fn give_up_local_macros(&mut self) {
        self.work.must_restart |= std::mem::take(&mut self.work.expands_local_macros);
    }

    /// Gives up the local macros if an expansion may have put into the tree an object that the code
    /// changes. Each call must then have an object of its own.
    pub(super) fn check_local_constants(&mut self) {
        let tree = &self.work.tree;
        if !tree
            .sightings
            .iter()
            .any(|sighting| matches!(sighting, Sighting::LocalMacro))
        {
            return;
        }
        let calls_any = |names: &[&str]| {
            let mut globals = self.work.assumptions.values();
            globals.any(|(global, _)| {
                global
                    .value()
                    .builtin_name()
                    .is_some_and(|name| names.contains(&name))
            })
        };
        let changes_pairs = calls_any(&["set-car!", "set-cdr!", "list-set!", "append!"]);
        let changes_strings = calls_any(&["string-set!", "string-fill!", "string-copy!"]);
        let is_changeable = |node: &Node<'gc>| match node.expression {
            Expression::Constant(value) => match value.view() {
                View::Pair(pair) => changes_pairs && pair.place().is_none(),
                View::String(_) => changes_strings,
                View::Vector(vector) => *vector.head() == Mutability::Mutable,
                _ => false,
            },
            _ => false,
        };
        if tree.nodes.iter().any(is_changeable) {
            self.give_up_local_macros();
        }
    }

    /// Whether `transformer` is pure. If it is, the tree then relies on the globals that it reaches.
    pub(super) fn assume_pure(&mut self, transformer: GcValue<'gc>) -> bool {
        let (mut pending, mut seen, mut relied_on) =
            (vec![transformer], HashSet::new(), Vec::new());
        while let Some(procedure) = pending.pop() {
            if let Some(name) = procedure.builtin_name() {
                match is_pure_builtin(name) {
                    true => continue,
                    false => return false,
                }
            }
            // A closure that captures nothing can reach only the procedures of its own tree.
            let closure = procedure.as_closure().filter(|closure| closure.len() == 0);
            let Some(code) = closure.map(|closure| closure.code()) else {
                return false;
            };
            let unit = code.unit.as_ref();
            let is_root = code.lambda == LambdaId::ROOT;
            let Some(tree) = unit.tree.as_ref().filter(|_| !is_root || unit.is_current()) else {
                return false;
            };
            if !seen.insert(procedure) {
                continue;
            }
            if tree.sites.iter().any(|site| site.least > Exposure::Nothing) {
                return false;
            }
            relied_on.extend(unit.assumptions.iter().copied().filter(|_| is_root));
            let makers = tree[LambdaId::ROOT].clauses.iter().filter(|_| !is_root);
            let outside: HashSet<_> = makers
                .flat_map(|clause| tree.nodes_outside_procedures(clause.body))
                .collect();
            for node in tree.node_ids().filter(|node| !outside.contains(node)) {
                let value = match tree[node].expression {
                    Expression::SetGlobal(..) => return false,
                    Expression::Constant(value) if value.is_procedure() => value,
                    Expression::Global(global) if !global.is_bound() => {
                        // Once the helper is defined, the transformer may well be pure.
                        self.assume(global, Assumption::Is(GcValue::UNBOUND));
                        return false;
                    }
                    Expression::Global(global) if global.unstable.get() => return false,
                    Expression::Global(global) => {
                        relied_on.push((global, Assumption::Is(global.value())));
                        global.value()
                    }
                    _ => continue,
                };
                pending.extend(Some(value).filter(|value| value.as_macro().is_none()));
            }
        }
        for (global, assumption) in relied_on {
            self.assume(global, assumption);
        }
        true
    }
}

/// Whether the procedure of Eva's called `name` has no effect, and reads nothing but its arguments.
fn is_pure_builtin(name: &str) -> bool {
    const FAMILIES: [&str; 5] = ["char-", "list-", "string-", "symbol-", "vector-"];
    let is_accessor = name.len() > 2
        && name.starts_with('c')
        && name.ends_with('r')
        && name[1..name.len() - 1]
            .bytes()
            .all(|letter| letter == b'a' || letter == b'd');
    let is_of_pure_family = name.ends_with('?')
        || name.contains("->")
        || FAMILIES.iter().any(|family| name.starts_with(family));
    let reaches_outside =
        name.ends_with('!') || name.ends_with("-ready?") || name.starts_with("file-");
    is_accessor
        || (is_of_pure_family && !reaches_outside)
        || PURE_BUILTINS
            .split_ascii_whitespace()
            .any(|pure| pure == name)
}

/// A fresh symbol is as good as any other, so `gensym` counts as pure.
const PURE_BUILTINS: &str = "%/ %receive %received * + - / < <= = > >= abs any append append-map \
    append-reverse apply assoc assq assv call-with-values ceiling concatenate cons cons* count \
    delete delete-duplicates drop drop-right drop-while error every exact expt filter filter-map \
    find find-tail first floor fold fold-left fold-right for-each gcd gensym inexact iota last \
    last-pair lcm length list make-list make-string make-vector map max member memq memv min \
    modulo not partition quotient raise reduce reduce-right remainder remove reverse round second \
    sort span split-at sqrt square string substring take take-right take-while third truncate \
    values vector zip";
