//! Finds the faults in the trees of a program that has been expanded for a check.
//!
//! Only a sure fault counts. A macro may get the operands of an open call as data, so nothing among
//! them is one, and that macro may define or assign any name that they mention.

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use super::called_builtin;
use crate::expander::{Position, each_symbol};
use crate::heap::syntax::{
    Assumption, Check, Clause, Expression, Fact, LambdaId, NodeId, Openness, Site, SiteKind,
    Transformer, Tree, Unit, VariableId,
};
use crate::heap::{
    Arity, Closure, Condition, ConditionKind, Context, GcValue, Global, Pair, Place, Problem,
    Symbol, Throw, Thrown, View,
};
use crate::reader::{Piece, outline};

/// A fault, unless something that is learned later excuses it.
enum Suspicion<'gc> {
    Syntax(Gc<'gc, Condition<'gc>>),
    Unbound(Gc<'gc, Global<'gc>>, Option<Place<'gc>>),
    /// A call with this many operands, of a procedure with this name and these arities.
    Count(usize, Option<Symbol<'gc>>, Vec<Arity>, Option<Place<'gc>>),
    /// Likewise, of whatever this global holds.
    GlobalCount(usize, Gc<'gc, Global<'gc>>, Option<Place<'gc>>),
}

/// What code that the check has not seen may do.
#[derive(Default)]
struct Doubts<'gc> {
    /// It may define or assign these names.
    names: HashSet<Symbol<'gc>>,
    may_define_anything: bool,
}

struct Finder<'a, 'gc> {
    cx: Context<'gc>,
    check: &'a Check<'gc>,
    has_macro_values: bool,
    doubts: Doubts<'gc>,
    /// The program calls `eval`, or `load` where that was not followed.
    extends_top_level: bool,
    assigned: HashSet<GcValue<'gc>>,
    /// The names that a macro at some open call could assign.
    handed_names: HashSet<Symbol<'gc>>,
}

/// A fault, and the code that it is in if that has a tree.
pub(crate) type Finding<'gc> = (Gc<'gc, Condition<'gc>>, Option<Gc<'gc, Unit<'gc>>>);

/// Lists the faults of the program that `check` has seen.
pub(crate) fn faults<'gc>(cx: Context<'gc>, check: &Check<'gc>) -> Vec<Finding<'gc>> {
    let mut finder = Finder {
        cx,
        check,
        has_macro_values: cx.has_macro_values(),
        doubts: Doubts::default(),
        extends_top_level: false,
        assigned: HashSet::new(),
        handed_names: HashSet::new(),
    };
    finder.doubts.may_define_anything = check.has_unseen_code;
    for guess in &check.guesses {
        let text = guess.source.text.get(guess.range.clone());
        for piece in outline(text.unwrap_or_default(), cx.settings().fold_case) {
            if let Piece::Name(name) = piece {
                finder.doubts.names.insert(cx.intern(&name));
            }
        }
    }
    let units = check.code.iter();
    let units = units.filter_map(|&(closure, first)| unit_to_read(closure, first));
    let suspicions: Vec<_> = units.map(|unit| (finder.read(unit), unit)).collect();
    let mut found: Vec<_> = check.faults.iter().map(|&fault| (fault, None)).collect();
    for (suspicions, unit) in suspicions {
        let faults = suspicions.into_iter().filter_map(|it| finder.confirm(it));
        found.extend(faults.map(|fault| (fault, Some(unit))));
    }
    // Where brackets were guessed, only their lack is certain.
    found.retain(|(fault, _)| {
        let is_guessed = |place| check.guesses.iter().any(|guess| guess.covers(place));
        matches!(fault.kind, ConditionKind::Unfinished) || !fault.place.is_some_and(is_guessed)
    });
    found
}

/// Chooses between the `first` unit of `closure` and the one that it has now. The first is wrong if it
/// took a macro for a procedure, or the reverse.
fn unit_to_read<'gc>(
    closure: Closure<'gc>,
    first: Gc<'gc, Unit<'gc>>,
) -> Option<Gc<'gc, Unit<'gc>>> {
    let is_mistaken = |&(global, assumption): &(Gc<'gc, Global<'gc>>, Assumption<'gc>)| {
        let is_macro = global.value().as_macro().is_some();
        match assumption {
            Assumption::Is(old) if old.as_macro().is_some() && old != global.value() => !is_macro,
            // A form is never expanded again, and its call of the global is open instead.
            Assumption::IsPlain => is_macro && !first.is_form,
            Assumption::Is(_) | Assumption::Nothing => false,
        }
    };
    let has_run = first.is_form && first.tree.as_ref()?.lambdas.len() == 1;
    match has_run || !first.assumptions.iter().any(is_mistaken) {
        true => Some(first),
        false => Some(closure.code().unit).filter(|unit| unit.is_current()),
    }
}

fn arities_of_clauses(clauses: &[Clause]) -> Vec<Arity> {
    let arity = |clause: &Clause| arity(clause.parameters.len(), clause.variadic);
    clauses.iter().map(arity).collect()
}

/// The arity for `count` parameters, of which the last takes the remaining arguments if `is_variadic`.
fn arity(count: usize, is_variadic: bool) -> Arity {
    Arity {
        min: count - usize::from(is_variadic),
        max: if is_variadic { usize::MAX } else { count },
    }
}

/// The numbers of arguments that `value` takes, if that is known.
fn arities(value: GcValue<'_>) -> Option<Vec<Arity>> {
    let code = match value.view() {
        View::Builtin(builtin) => return Some(vec![builtin.arity]),
        View::RecordProcedure(procedure) => return Some(vec![procedure.arity()]),
        View::Closure(closure) => closure.code(),
        _ => return None,
    };
    if let Some(tree) = &code.unit.tree {
        return Some(arities_of_clauses(&tree[code.lambda].clauses));
    }
    // One of Eva's own procedures is not expanded until it is called.
    let clauses = code.unit.source?.clauses.pairs().map(|clause| {
        let mut formals = clause.car().as_pair()?.car().pairs();
        let (required, is_variadic) = (formals.by_ref().count(), !formals.rest().is_null());
        Some(arity(required + usize::from(is_variadic), is_variadic))
    });
    clauses.collect()
}

/// The search of one tree.
struct Search<'gc> {
    tree: &'gc Tree<'gc>,
    is_form: bool,
    pending: Vec<NodeId>,
    local_procedures: HashMap<VariableId, LambdaId>,
    suspicions: Vec<Suspicion<'gc>>,
    doubts: Doubts<'gc>,
    /// A statement may turn out to define a name that is now a macro.
    may_shadow_macro: bool,
}

impl<'gc> Search<'gc> {
    fn bind(&mut self, variable: VariableId, init: NodeId) {
        if let Expression::Lambda(lambda) = self.tree[init].expression
            && !self.tree[variable].assigned
        {
            self.local_procedures.insert(variable, lambda);
        }
    }
}

impl<'gc> Finder<'_, 'gc> {
    fn read(&mut self, unit: Gc<'gc, Unit<'gc>>) -> Vec<Suspicion<'gc>> {
        let Some(tree) = unit.as_ref().tree.as_ref() else {
            return Vec::new();
        };
        for node in &tree.nodes {
            if let Expression::SetGlobal(global, _) = node.expression {
                self.assigned.insert(Global::original(global).into());
            }
        }
        let clauses = tree[LambdaId::ROOT].clauses.iter();
        let mut search = Search {
            tree,
            is_form: unit.is_form,
            pending: clauses.map(|clause| clause.body).collect(),
            local_procedures: HashMap::new(),
            suspicions: Vec::new(),
            doubts: Doubts::default(),
            may_shadow_macro: false,
        };
        while let Some(node) = search.pending.pop() {
            self.visit(&mut search, node);
        }
        let (doubts, has_macro_values) = (&search.doubts, self.has_macro_values);
        let is_named =
            |name: Symbol<'gc>| doubts.may_define_anything || doubts.names.contains(&name);
        search.suspicions.retain(|suspicion| match *suspicion {
            Suspicion::Syntax(_) => !search.may_shadow_macro,
            Suspicion::Unbound(global, _) => !is_named(global.name),
            Suspicion::Count(_, name, ..) => !(has_macro_values && name.is_some_and(is_named)),
            Suspicion::GlobalCount(_, global, _) => {
                global.value().as_macro().is_some() || !(has_macro_values && is_named(global.name))
            }
        });
        search.suspicions
    }

    fn visit(&mut self, search: &mut Search<'gc>, node: NodeId) {
        let (tree, place) = (search.tree, search.tree[node].place);
        match &tree[node].expression {
            Expression::Constant(_)
            | Expression::Local(_)
            | Expression::LocalCell(_)
            | Expression::Keep(_) => {}
            &Expression::Global(global) => {
                self.extends_top_level |= matches!(
                    global.value().builtin_name(),
                    Some("eval" | "%eval" | "load")
                );
                search.suspicions.push(Suspicion::Unbound(global, place));
            }
            &Expression::SetLocal(_, value) => search.pending.push(value),
            &Expression::SetGlobal(global, value) => {
                search.suspicions.push(Suspicion::Unbound(global, place));
                search.pending.push(value);
            }
            // The other branch is for a name whose local definition has not run.
            &Expression::If(test, then, _) if called_builtin(tree, test) == Some("%defined?") => {
                search.pending.push(then)
            }
            &Expression::If(test, then, otherwise) => {
                search.pending.extend([test, then, otherwise])
            }
            Expression::And(parts) | Expression::Or(parts) => search.pending.extend(parts),
            Expression::Let(bindings, body) => {
                for &(variable, init) in bindings {
                    search.bind(variable, init);
                    search.pending.push(init);
                }
                search.pending.push(*body);
            }
            Expression::Body(statements) => {
                for statement in statements {
                    if let Some(variable) = statement.defines {
                        search.bind(variable, statement.value);
                    }
                    search.pending.push(statement.value);
                }
            }
            &Expression::Lambda(lambda) => {
                let clauses = tree[lambda].clauses.iter();
                search.pending.extend(clauses.map(|clause| clause.body));
            }
            Expression::Call(..) if self.check.followed_loads.contains(&(tree.serial, node)) => {}
            Expression::Call(parts, _)
                if called_builtin(tree, node) == Some("raise")
                    && let [_, raised] = parts[..]
                    && let Expression::Constant(raised) = tree[raised].expression
                    && let Some(condition) = raised.unpack() =>
            {
                search.suspicions.push(Suspicion::Syntax(condition))
            }
            Expression::Call(parts, None) => search.pending.extend(parts),
            &Expression::Call(ref parts, Some(site)) => {
                self.call(search, parts, &tree[site], place)
            }
        }
    }

    fn call(
        &mut self,
        search: &mut Search<'gc>,
        parts: &[NodeId],
        site: &Site<'gc>,
        place: Option<Place<'gc>>,
    ) {
        let tree = search.tree;
        let count = site.form.pairs().count().saturating_sub(1);
        let operator = &tree[parts[0]].expression;
        let lambda = match *operator {
            Expression::Local(variable) => search.local_procedures.get(&variable).copied(),
            Expression::Lambda(lambda) => Some(lambda),
            _ => None,
        };
        search.pending.push(parts[0]);
        // An `apply` of a macro outside any local scope may define a global.
        self.extends_top_level |= site.kind == SiteKind::Apply
            && site.is_open()
            && site.scope.block().is_none()
            && self.has_macro_values;
        // A template may make a call that fails on purpose, as SRFI 42 does for the least of no numbers.
        let is_written = site.form.place().is_some();
        let is_procedure = match (lambda, operator) {
            (Some(lambda), _) => {
                let (name, arities) =
                    (tree[lambda].name, arities_of_clauses(&tree[lambda].clauses));
                let suspicion = Suspicion::Count(count, name, arities, place);
                search.suspicions.extend(is_written.then_some(suspicion));
                true
            }
            (None, &Expression::Global(global)) => {
                let suspicion = Suspicion::GlobalCount(count, global, place);
                let is_sure = is_written || global.value().as_macro().is_some();
                search.suspicions.extend(is_sure.then_some(suspicion));
                self.surely_holds_no_macro(global)
            }
            (None, _) => !site.is_open(),
        };
        match site.kind == SiteKind::Apply
            || (is_procedure && site.openness.get() != Openness::Foreseen)
        {
            true => search.pending.extend(&parts[1..]),
            false => self.note_open_call(search, site, operator),
        }
    }

    fn surely_holds_no_macro(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        let is_macro = |value: GcValue<'gc>| value.as_macro().is_some();
        let is_skipped = self
            .check
            .unknown
            .contains_key(&GcValue::from(Global::original(global)));
        (global.is_bound() || (is_skipped && self.exists(global)))
            && !self.values(global).any(is_macro)
            && (!self.has_macro_values || self.values(global).all(GcValue::is_procedure))
    }

    /// Notes what a macro could do, if it were the `operator` of the call at `site`.
    fn note_open_call(
        &mut self,
        search: &mut Search<'gc>,
        site: &Site<'gc>,
        operator: &Expression<'gc>,
    ) {
        let (is_macro, is_unbound) = match operator {
            Expression::Global(global) => {
                (global.value().as_macro().is_some(), !self.exists(*global))
            }
            _ => (false, false),
        };
        let reaches_all = is_macro
            || site.keeps_all
            || (self.has_macro_values && self.cx.knows(Fact::ProceduralMacro));
        let is_top_level = search.is_form && site.scope.block().is_none();
        search.may_shadow_macro |= site.in_body.is_some_and(|rest| rest.may_shadow_macro);
        let doubts = match is_top_level {
            true if is_unbound || reaches_all || self.has_macro_values => &mut self.doubts,
            true => return,
            false => &mut search.doubts,
        };
        doubts.may_define_anything |=
            reaches_all && !is_unbound && (is_top_level || site.in_body.is_some());
        let operands = site.form.as_pair().map_or(GcValue::NULL, Pair::cdr);
        // With something in the operator's place, the first operand is not taken for one.
        let operands = self.cx.cons(GcValue::FALSE, operands);
        let may_assign = reaches_all || self.has_macro_values;
        let note = |name: Symbol<'gc>, position| {
            doubts.names.insert(name.plain());
            if may_assign && position == Position::Operand {
                self.handed_names.insert(name.plain());
            }
        };
        // The search ends by itself, so no limit need stop it.
        let cx = self.cx;
        _ = cx.unmetered(|| each_symbol(cx, operands, |_| false, note));
    }

    /// Whether the program defines `global`, though the definition may have been skipped.
    fn exists(&self, global: Gc<'gc, Global<'gc>>) -> bool {
        Global::original(global).declared.get()
            || self.values(global).any(|value| value != GcValue::UNBOUND)
    }

    /// Lists each value that `global` has had.
    fn values(&self, global: Gc<'gc, Global<'gc>>) -> impl Iterator<Item = GcValue<'gc>> {
        let old = self.check.old_values.get(&GcValue::from(global));
        old.into_iter().flatten().copied().chain([global.value()])
    }

    fn confirm(&self, suspicion: Suspicion<'gc>) -> Option<Gc<'gc, Condition<'gc>>> {
        let is_doubtful = |global: Gc<'gc, Global<'gc>>| {
            self.doubts.may_define_anything
                || self.doubts.names.contains(&global.name)
                || (self.extends_top_level && global.is_top_level())
        };
        let (count, name, arities, place) = match suspicion {
            Suspicion::Syntax(condition) => return Some(condition),
            Suspicion::Unbound(global, place) => {
                let is_unbound = !self.exists(global);
                let error = Throw::new(Problem::Unbound, &[global.name.into()]).at(place);
                return self
                    .condition(error)
                    .filter(|_| is_unbound && !is_doubtful(global));
            }
            Suspicion::Count(count, name, arities, place) => (count, name, arities, place),
            Suspicion::GlobalCount(count, global, place) => {
                if self
                    .assigned
                    .contains(&GcValue::from(Global::original(global)))
                    || self.handed_names.contains(&global.name)
                    || is_doubtful(global)
                {
                    return None;
                }
                let arities = self.values(global).map(|value| {
                    match value.as_macro().map(|found| found.transformer) {
                        Some(Transformer::Procedure(transformer)) => arities(transformer),
                        _ => arities(value),
                    }
                });
                let arities = arities.collect::<Option<Vec<_>>>()?.concat();
                (count, Some(global.name), arities, place)
            }
        };
        if arities.iter().any(|arity| arity.accepts(count)) {
            return None;
        }
        let error = Arity::mismatch(&arities, "argument", count);
        self.condition(
            error
                .by(name.map_or("#<procedure>", Symbol::name))
                .at(place),
        )
    }

    fn condition(&self, error: Throw<'gc>) -> Option<Gc<'gc, Condition<'gc>>> {
        match *error.0 {
            Thrown::Fault(fault) => Some(fault.into_condition(self.cx)),
            Thrown::Object(_) | Thrown::Stop(_) | Thrown::Retry(_) => None,
        }
    }
}
