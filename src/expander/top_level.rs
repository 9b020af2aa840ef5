//! Starts each kind of expansion: a top-level form, a procedure that must be expanded from its
//! source, and a macro that the VM met at run time.
//!
//! A top-level `lambda` becomes the root of its own tree and keeps its source, so that it can be
//! expanded again when a macro changes. Any other form becomes the body of a root procedure.

use gc_arena::Gc;

use super::expression::Head;
use super::forms::Behavior;
use super::syntax::Use;
use super::{Expander, Step};
use crate::heap::syntax::{
    Binding, BodyScan, Clause, Expression, Hole, Job, Lambda, LambdaId, Macro, MacroUse, NodeId,
    Origin, ProcedureSource, Purpose, Scope, Site, Surroundings, Syntax, Task, TopLevelForm,
    Transformer, Tree, Unit, Work,
};
use crate::heap::{
    AliasGlobal, Closure, Context, Cursor, Environment, GcValue, Global, Outcome, Pair, Place,
    Symbol, Throw,
};

/// The body of the root procedure, which is the first node of a tree.
const ROOT_BODY: NodeId = NodeId(0);

/// A small form needs no more than these, so its tables need not grow.
const USUAL_NODES: usize = 24;
const USUAL_TASKS: usize = 12;

fn new_tree<'gc>(cx: Context<'gc>, purpose: &Purpose<'gc>) -> Tree<'gc> {
    let mut tree = Tree {
        serial: cx.next_serial(),
        nodes: Vec::with_capacity(USUAL_NODES),
        has_postponed: matches!(purpose, Purpose::Use(usage) if usage.caller.unit.tree.iter().any(|tree| tree.has_postponed)),
        ..Tree::default()
    };
    let clause = Clause {
        parameters: Vec::new(),
        variadic: false,
        body: tree.add(Expression::Constant(GcValue::VOID)),
    };
    tree.add_lambda(Lambda::new(None, vec![clause]));
    tree
}

fn new_work<'gc>(
    cx: Context<'gc>,
    purpose: Purpose<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
) -> Work<'gc> {
    Work {
        // A transformer that uses a local variable is expanded twice. If the local macros inside it were too, the work
        // would double at each level of nesting.
        expands_local_macros: !matches!(purpose, Purpose::Transformer { .. })
            && !environment.is_builtin()
            && !cx.settings().lazy,
        tree: new_tree(cx, &purpose),
        purpose,
        environment,
        tasks: Vec::with_capacity(USUAL_TASKS),
        speculation: None,
        waiting: None,
        assumptions: hashbrown::HashMap::with_capacity(USUAL_TASKS),
        listing: None,
        recursive_macros: Vec::new(),
        surroundings: Surroundings::default(),
        retired: Vec::new(),
        defined: Vec::new(),
        origin: None,
        must_restart: false,
        has_collected: false,
    }
}

/// Like `new_work`, for code that `unit` has already been expanded from.
fn further_work<'gc>(
    cx: Context<'gc>,
    purpose: Purpose<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
    unit: &Unit<'gc>,
) -> Work<'gc> {
    Work {
        surroundings: unit.surroundings,
        retired: unit.retired_globals().collect(),
        ..new_work(cx, purpose, environment)
    }
}

pub(crate) fn start_form<'gc>(cx: Context<'gc>, form: TopLevelForm<'gc>) -> Work<'gc> {
    let TopLevelForm {
        syntax,
        keeps_frame,
        surroundings,
    } = form;
    Work {
        tasks: vec![Task::TopLevel(syntax)],
        surroundings,
        ..new_work(
            cx,
            Purpose::Form { keeps_frame },
            syntax.scope.environment(),
        )
    }
}

/// Makes the job that expands and runs `form`. A form that is loaded from a source has a `place`,
/// and one that is given to `eval` has none.
pub(crate) fn form_job<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
    place: Option<Place<'gc>>,
    surroundings: Surroundings<'gc>,
) -> Gc<'gc, Job<'gc>> {
    let form = TopLevelForm {
        syntax: Syntax::new(form, Scope::Global(environment), place),
        keeps_frame: place.is_some(),
        surroundings,
    };
    Job::of_form(cx, form)
}

/// Like `form_job`, for the `form` that has just been read at `place` by `cursor`.
pub(crate) fn source_job<'gc>(
    cx: Context<'gc>,
    cursor: &Cursor<'gc>,
    (form, place): (GcValue<'gc>, Place<'gc>),
    environment: Gc<'gc, Environment<'gc>>,
) -> Gc<'gc, Job<'gc>> {
    let surroundings = Surroundings {
        falls_back: false,
        changes: cursor.changes.get(),
    };
    form_job(cx, form, environment, Some(place), surroundings)
}

/// Makes the job for a use of `operator` that one of Eva's procedures, such as `map`, has made. It
/// runs where the macro was made, and the program's top level supplies the names that are unbound
/// there.
pub(crate) fn handed_job<'gc>(
    cx: Context<'gc>,
    operator: Gc<'gc, Macro<'gc>>,
    operands: GcValue<'gc>,
) -> Gc<'gc, Job<'gc>> {
    let home = match operator.transformer {
        Transformer::Rules(_, scope) => Some(scope.top_level()),
        _ => operator.home.get(),
    };
    let home = match home {
        Some(home) if !home.is_builtin() => home,
        None if matches!(operator.transformer, Transformer::Procedure(_)) => cx.state.top_level,
        _ => cx.main_environment(),
    };
    let form = TopLevelForm {
        syntax: Syntax::new(
            cx.cons(operator.into(), operands),
            Scope::Global(home),
            None,
        ),
        keeps_frame: false,
        surroundings: Surroundings {
            falls_back: true,
            changes: None,
        },
    };
    Job::of_form(cx, form)
}

/// Lists a job for each form inside that of `job`, if that is a `begin` as it is written.
pub(crate) fn jobs_of_begin<'gc>(
    cx: Context<'gc>,
    job: &Job<'gc>,
) -> Outcome<'gc, Option<GcValue<'gc>>> {
    let is_begin = |syntax: &Syntax<'gc>| {
        let global = |name| Environment::cell(cx, syntax.scope.environment(), name);
        syntax
            .form
            .as_symbol()
            .is_some_and(|name| global(name).value() == cx.system("begin"))
    };
    let Some(form) = job.form else {
        return Ok(None);
    };
    let parts = form.syntax.elements().unwrap_or_default();
    let Some((_, operands)) = parts.split_first().filter(|(first, _)| is_begin(first)) else {
        return Ok(None);
    };
    cx.reserve_each(operands.len(), size_of::<Job>())?;
    let job = |&syntax| Job::of_form(cx, TopLevelForm { syntax, ..form }).into();
    Ok(Some(cx.list(operands.iter().map(job))))
}

/// What `macroexpand` does next with a form.
pub(crate) enum Rewritten<'gc> {
    Into(GcValue<'gc>),
    /// The caller must apply this transformer to the form's operands.
    By(GcValue<'gc>),
    NoFurther,
}

/// Expands `form` once, if it is a use of a macro other than a special form.
pub(crate) fn rewrite<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
) -> Outcome<'gc, Rewritten<'gc>> {
    let work = &mut new_work(cx, Purpose::Form { keeps_frame: false }, environment);
    let mut expander = Expander { cx, work };
    let syntax = Syntax::new(form, Scope::Global(environment), None);
    let operator = syntax
        .operator()
        .and_then(|operator| expander.known_macro(operator, true));
    if operator.is_none_or(|operator| matches!(operator.transformer, Transformer::Special(_))) {
        return Ok(Rewritten::NoFurther);
    }
    Ok(match expander.head(syntax, true)? {
        Head::Expanded(expansion) => Rewritten::Into(expansion.datum(cx)),
        Head::Procedural(_, transformer) => Rewritten::By(transformer),
        Head::Special(_) | Head::Plain => Rewritten::NoFurther,
    })
}

/// Starts to expand the top-level procedure `closure` from its `source`.
pub(crate) fn start_procedure<'gc>(
    cx: Context<'gc>,
    closure: Closure<'gc>,
    source: ProcedureSource<'gc>,
) -> Outcome<'gc, Work<'gc>> {
    let unit = closure.code().unit;
    let mut work = further_work(
        cx,
        Purpose::Refresh(source, closure),
        unit.environment,
        &unit,
    );
    let clauses = Syntax {
        renamed: true,
        ..Syntax::new(
            source.clauses,
            Scope::Global(unit.environment),
            source.place,
        )
    };
    Expander {
        cx,
        work: &mut work,
    }
    .begin(Origin::Procedure(source.name, clauses))?;
    work.tasks.reverse();
    Ok(work)
}

/// Starts to expand `lambda`, the transformer of the local macro `name`, as a tree of its own.
pub(super) fn start_transformer<'gc>(
    body: &Expander<'_, 'gc>,
    name: Symbol<'gc>,
    lambda: Syntax<'gc>,
) -> Outcome<'gc, Work<'gc>> {
    let (cx, purpose) = (body.cx, Purpose::Transformer { uses_locals: false });
    let mut work = Work {
        surroundings: body.work.surroundings,
        retired: body.work.retired.clone(),
        ..new_work(cx, purpose, lambda.scope.environment())
    };
    let clauses = Syntax {
        recursive_use: None,
        defers_errors: false,

        ..lambda.inner(cx.list([lambda.after(1)]))
    };
    Expander {
        cx,
        work: &mut work,
    }
    .begin(Origin::Procedure(Some(name.plain()), clauses))?;
    work.tasks.reverse();
    Ok(work)
}

/// Starts to expand the call at `site`, whose operator has turned out to be a macro.
pub(crate) fn start_use<'gc>(
    cx: Context<'gc>,
    usage: MacroUse<'gc>,
    site: &Site<'gc>,
) -> Outcome<'gc, Work<'gc>> {
    let operands = site.form.as_pair().map_or(GcValue::NULL, Pair::cdr);
    let form = match usage.operator.transformer {
        Transformer::Form(computed) => computed.form,
        Transformer::StandIn(procedure) => {
            indirect_call(cx, procedure, operands, usage.call.is_applied)?
        }
        _ if usage.call.is_applied => indirect_call(cx, usage.operator.into(), operands, true)?,
        _ => cx.cons(usage.operator.into(), operands),
    };
    let place = usage.caller.mark(usage.call.pc).and_then(|mark| mark.place);
    let syntax = Syntax {
        renamed: true,
        ..Syntax::new(form, site.scope, site.form.place().or(place))
    };
    let origin = match site
        .in_body
        .filter(|_| usage.call.body_landing.is_some() && !usage.is_indirect())
    {
        Some(rest) => Origin::Statement(syntax, rest),
        None => Origin::Expression(syntax),
    };
    let caller = usage.caller.unit;
    let mut work = further_work(
        cx,
        Purpose::Use(Box::new(usage)),
        site.scope.environment(),
        &caller,
    );
    Expander {
        cx,
        work: &mut work,
    }
    .begin(origin)?;
    Ok(work)
}

/// Makes the form that evaluates the `operands` of an open call, and then has the machine apply
/// `operator` to them at that call. If the call `is_applied`, its first operand gave the operator.
fn indirect_call<'gc>(
    cx: Context<'gc>,
    operator: GcValue<'gc>,
    operands: GcValue<'gc>,
    is_applied: bool,
) -> Outcome<'gc> {
    let improper = || Throw::syntax("a call must be a proper list, but got", &[operands]);
    let mut operands = operands.to_vec().ok_or_else(improper)?;
    operands.extend((!is_applied).then_some(GcValue::NULL));
    let operands = operands.into_iter().skip(is_applied.into());
    Ok(cx.list_onto([cx.system("%apply-at-site"), operator], cx.list(operands)))
}

impl<'gc> Expander<'_, 'gc> {
    /// Queues the tasks that make the root procedure from `origin`.
    fn begin(&mut self, origin: Origin<'gc>) -> Outcome<'gc, ()> {
        self.work.origin = Some(origin);
        match origin {
            Origin::Procedure(name, clauses) => {
                self.work.tree[LambdaId::ROOT] = Lambda::new(name, self.clauses(clauses)?);
            }
            Origin::Expression(syntax) => {
                let task = Task::Expression(syntax, Hole::new(ROOT_BODY));
                self.work.tasks.push(task);
            }
            Origin::Statement(syntax, rest) => {
                let mut scan = BodyScan::new(ROOT_BODY, syntax, &[]);
                scan.continues = Some(rest);
                scan.unread.push(Syntax {
                    is_provisional: true,
                    ..syntax
                });
                self.work.tasks.push(Task::Body(scan));
            }
        }
        Ok(())
    }

    /// Drops the tree and begins again, with what has been learned about the macros that it uses.
    pub(super) fn restart(&mut self) -> Outcome<'gc, ()> {
        let work = &mut *self.work;
        work.tree = new_tree(self.cx, &work.purpose);
        (work.waiting, work.speculation, work.must_restart) = (None, None, false);
        work.tasks.clear();
        work.assumptions.clear();
        work.defined.clear();
        if let Purpose::Use(usage) = &mut work.purpose {
            usage.takes_rest = false;
            usage.guards.clear();
            usage.fetched.clear();
        }
        work.origin.map_or(Ok(()), |origin| self.begin(origin))?;
        self.work.tasks.reverse();
        Ok(())
    }

    pub(super) fn top_level(&mut self, syntax: Syntax<'gc>) -> Outcome<'gc, Option<Step<'gc>>> {
        let next = match self.head(syntax, true)? {
            Head::Expanded(expansion) => expansion,
            Head::Procedural(_, transformer) => {
                return self.request(Task::TopLevel(syntax), transformer, syntax);
            }
            Head::Special(usage) => return self.top_level_special(&usage),
            Head::Plain => match self.listed_program(syntax) {
                Some(program) => program,
                None => return self.begin(Origin::Expression(syntax)).map(|()| None),
            },
        };
        self.work.tasks.push(Task::TopLevel(next));
        Ok(None)
    }

    fn top_level_special(&mut self, usage: &Use<'gc>) -> Outcome<'gc, Option<Step<'gc>>> {
        let (defined, value) = match usage.special.behavior {
            Behavior::Begin => return self.split(&usage.operands).map(Some),
            Behavior::Define => {
                let (name, value) = self.parse_definition(usage)?;
                self.note_definition(usage, value.scope);
                if self.is_in_frame(name, value.scope) {
                    return self.begin(Origin::Expression(usage.syntax)).map(|()| None);
                }
                (Some(name), value)
            }
            _ => (None, usage.syntax),
        };
        let clauses = match value.after(1) {
            clause if self.is_use_of(value, "lambda") => self.cx.list([clause]),
            clauses if self.is_use_of(value, "case-lambda") => clauses,
            _ => return self.begin(Origin::Expression(usage.syntax)).map(|()| None),
        };
        let source = ProcedureSource {
            name: defined.map(Symbol::plain),
            clauses,
            place: value.place,
        };
        let global = defined.map(|name| self.global_to_define(name, value.scope));
        self.work.purpose = Purpose::Procedure(source, global);
        // A procedure of one of Eva's libraries is expanded only if it is ever called.
        if self.is_builtin() {
            return Ok(None);
        }
        let clauses = Syntax {
            form: clauses,
            ..value
        };
        self.begin(Origin::Procedure(source.name, clauses))
            .map(|()| None)
    }

    /// Splits a top-level `begin` into forms that are expanded and run one at a time.
    fn split(&mut self, forms: &[Syntax<'gc>]) -> Outcome<'gc, Step<'gc>> {
        // Definitions that a macro inserted may refer to each other in any order, so their globals
        // are made before any of them is expanded.
        for &form in forms
            .iter()
            .filter(|form| form.renamed && self.is_use_of(**form, "define"))
        {
            let target = form.form.pairs().nth(1).map(Pair::car);
            let target = target.map(|target| target.as_pair().map_or(target, Pair::car));
            if let Some(alias) = target
                .and_then(GcValue::as_symbol)
                .filter(|name| name.as_alias().is_some())
            {
                self.global_to_define(alias, form.scope);
            }
        }
        self.cx.reserve_each(forms.len(), size_of::<Job>())?;
        let keeps_frame = matches!(self.work.purpose, Purpose::Form { keeps_frame: true });
        Ok(Step::Forms(
            forms
                .iter()
                .map(|&syntax| TopLevelForm {
                    syntax,
                    keeps_frame,
                    surroundings: self.work.surroundings,
                })
                .collect(),
        ))
    }

    /// Whether `scope` is a captured frame whose innermost block binds `name`. A definition of
    /// `name` that `eval` runs there assigns that variable.
    pub(super) fn is_in_frame(&self, name: Symbol<'gc>, scope: Scope<'gc>) -> bool {
        let block = scope
            .environment()
            .frame
            .as_ref()
            .and_then(|frame| frame.scope.block());
        block.is_some_and(|block| matches!(block.get(name), Some(Binding::Variable(_))))
    }

    /// The global that a top-level definition of `name` sets. For hygiene an alias gets a global of
    /// its own, unless earlier code has already resolved it to the global of the plain name.
    pub(super) fn global_to_define(
        &self,
        name: Symbol<'gc>,
        scope: Scope<'gc>,
    ) -> Gc<'gc, Global<'gc>> {
        let global = match name.alias_global() {
            AliasGlobal::Anticipated(global) | AliasGlobal::Defined(global) => global,
            AliasGlobal::None if name.as_alias().is_none() => {
                Environment::cell(self.cx, scope.environment(), name)
            }
            AliasGlobal::None => {
                let global = Global::unbound(self.cx, name.plain(), None);
                name.set_alias_global(self.cx, AliasGlobal::Defined(global));
                global
            }
        };
        global.declared.set(true);
        global
    }

    /// At the top level, a list that starts with a definition is a sequence of forms. Returns
    /// the call that evaluates them, if `syntax` is such a list.
    fn listed_program(&mut self, syntax: Syntax<'gc>) -> Option<Syntax<'gc>> {
        let first = syntax.element(syntax.form.as_pair()?);
        if !self.is_top_level() || !self.is_use_of(first, "define") {
            return None;
        }
        let forms = self.cx.list([self.cx.system("quote"), syntax.form]);
        let call = [
            self.cx.system("%evaluate-listed"),
            forms,
            self.work.environment.into(),
        ];
        Some(syntax.inner(self.cx.list(call)))
    }
}
