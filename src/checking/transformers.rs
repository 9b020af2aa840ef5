//! Decides what a check must run before a macro's transformer, or that it cannot run it at all.
//!
//! A check skips the program's calls. If one of those could have changed something that a transformer
//! reads, the expansion might not be the one that the program gets, so the use is left unexpanded.

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use crate::heap::syntax::{Check, Expression, LambdaId, Transformer};
use crate::heap::{Closure, Context, GcValue, Global, View};

/// The procedures whose results in a check say nothing about their results in a run, and those
/// that would keep it waiting.
const UNREPEATABLE: [&str; 10] = [
    "%sleep",
    "2d-get",
    "command-line",
    "eval",
    "load",
    "read",
    "read-char",
    "read-line",
    "read-string",
    "sleep",
];

type Globals<'gc> = HashMap<GcValue<'gc>, Gc<'gc, Global<'gc>>>;

/// Changes `request`, which is a transformer and its operands, so that it first runs the skipped
/// definitions that the transformer can reach. If its result could not be trusted, the request fails
/// if it `may_fail`, and otherwise gives an empty form.
pub(crate) fn prepare_transformer<'gc>(cx: Context<'gc>, request: GcValue<'gc>, may_fail: bool) {
    let Some(request) = request.as_pair() else {
        return;
    };
    let plan = |check: &mut Check<'gc>| check.definitions_for(request.car().as_closure());
    let (procedure, operands) = match cx.with_check(plan) {
        None => return,
        Some(Some(forms)) if forms.is_empty() => return,
        Some(Some(forms)) => {
            let forms = cx.list(forms.into_iter().map(GcValue::from));
            (
                "%transform-after",
                vec![forms, request.car(), request.cdr()],
            )
        }
        Some(None) if may_fail => ("raise", vec![GcValue::FALSE]),
        Some(None) => {
            cx.with_check(|check| check.has_unseen_code = true);
            ("values", vec![cx.list([cx.system("begin")])])
        }
    };
    request.set_car(cx, cx.system(procedure));
    request.set_cdr(cx, cx.list(operands));
}

impl<'gc> Check<'gc> {
    /// Takes the skipped definitions that must run before `transformer`, in order. Returns `None` if
    /// even they would not give it the state that it has in a run.
    fn definitions_for(&mut self, transformer: Option<Closure<'gc>>) -> Option<Vec<Closure<'gc>>> {
        let reached = self.reached_from(transformer);
        let unknown = reached.keys().filter_map(|global| self.unknown.get(global));
        self.transformer_is_doubtful = unknown.clone().next().is_some();
        let mut definitions: Vec<_> = unknown.flatten().copied().collect();
        definitions.sort_by_key(|&(order, _)| order);
        definitions.dedup_by_key(|&mut (order, _)| order);
        let needed: HashSet<GcValue> = definitions.iter().map(|&(_, form)| form.into()).collect();
        let is_left = |form: &Closure<'gc>| !needed.contains(&GcValue::from(*form));
        if calls_any(&reached, &UNREPEATABLE) {
            return None;
        }
        let state: Vec<_> = reached
            .iter()
            .filter(|(_, global)| may_change(**global))
            .collect();
        if !state.is_empty() {
            let touched = self.reached_from(self.skipped.iter().copied().filter(is_left));
            if self.has_unseen_code
                || calls_any(&touched, &["eval", "load"])
                || state.iter().any(|(key, _)| touched.contains_key(*key))
            {
                return None;
            }
        }
        if !needed.is_empty() {
            self.skipped.retain(is_left);
            for global in reached.keys() {
                self.unknown.get_mut(global).map(Option::take);
            }
        }
        Some(definitions.into_iter().map(|(_, form)| form).collect())
    }

    /// Finds the globals that `roots` mention, and those that the values and definitions of these do.
    fn reached_from(&self, roots: impl IntoIterator<Item = Closure<'gc>>) -> Globals<'gc> {
        let (mut pending, mut reached) = (Vec::from_iter(roots), Globals::new());
        let mut seen = HashSet::new();
        while let Some(procedure) = pending.pop() {
            if !seen.insert(GcValue::from(procedure)) {
                continue;
            }
            // The transformer of `er-macro-transformer` has only captured the program's procedure.
            pending.extend(procedure.iter().filter_map(GcValue::as_closure));
            let unit = procedure.code().unit.as_ref();
            let tree = unit.tree.iter().filter(|_| !unit.is_builtin);
            for node in tree.flat_map(|tree| &tree.nodes) {
                let (Expression::Global(global) | Expression::SetGlobal(global, _)) =
                    node.expression
                else {
                    continue;
                };
                let global = Global::original(global);
                if reached.insert(global.into(), global).is_none() {
                    let value = match global.value().as_macro().map(|found| found.transformer) {
                        Some(Transformer::Procedure(transformer)) => transformer,
                        _ => global.value(),
                    };
                    pending.extend(value.as_closure());
                    pending.extend(self.makers.get(&GcValue::from(global)));
                }
            }
        }
        reached
    }
}

fn calls_any(globals: &Globals<'_>, keys: &[&str]) -> bool {
    let mut names = globals
        .values()
        .filter_map(|global| global.value().builtin_name());
    names.any(|name| keys.contains(&name))
}

/// Whether code that mentions `global` could change what other code finds there.
fn may_change<'gc>(global: Gc<'gc, Global<'gc>>) -> bool {
    let value = global.value();
    let is_fixed = match value.view() {
        // Only an inner procedure has variables of its own.
        View::Closure(closure) => closure.code().lambda == LambdaId::ROOT,
        View::Builtin(_)
        | View::Fixnum(_)
        | View::Macro(_)
        | View::RecordProcedure(_)
        | View::Symbol(_) => true,
        _ => [true.into(), GcValue::FALSE, GcValue::NULL].contains(&value),
    };
    !global.is_builtin() && (global.is_assigned() || !is_fixed)
}
