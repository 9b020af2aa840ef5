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
    Binding, BodyScan, Clause, Expression, Hole, Job, Lambda, LambdaId, MacroUse, Node, NodeId,
    ProcedureSource, Purpose, Scope, Site, Syntax, Task, TopLevelForm, Transformer, Tree, Work,
};
use crate::heap::{
    AliasGlobal, Closure, Context, Environment, GcValue, Global, Outcome, Pair, Place, Symbol,
};

/// The body of the root procedure, which is the first node that `new_work` adds.
const ROOT_BODY: NodeId = NodeId(0);

fn new_work<'gc>(
    cx: Context<'gc>,
    purpose: Purpose<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
) -> Work<'gc> {
    let mut tree = Tree {
        serial: cx.next_serial(),
        ..Tree::default()
    };
    let body = tree.add_node(Node {
        expression: Expression::Constant(GcValue::VOID),
        place: None,
    });
    let clause = Clause {
        parameters: Vec::new(),
        variadic: false,
        body,
    };
    tree.add_lambda(Lambda {
        name: None,
        clauses: vec![clause],
    });
    Work {
        purpose,
        environment,
        tree,
        tasks: Vec::new(),
        waiting: None,
        assumptions: Default::default(),
        recursive_macros: Vec::new(),
    }
}

pub(crate) fn start_form<'gc>(cx: Context<'gc>, form: TopLevelForm<'gc>) -> Work<'gc> {
    let TopLevelForm {
        syntax,
        keeps_frame,
    } = form;
    let mut work = new_work(
        cx,
        Purpose::Form { keeps_frame },
        syntax.scope.environment(),
    );
    work.tasks.push(Task::TopLevel(syntax));
    work
}

/// Makes the job that expands and runs `form`. A form that is loaded from a source has a `place`,
/// and one that is given to `eval` has none.
pub(crate) fn form_job<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    environment: Gc<'gc, Environment<'gc>>,
    place: Option<Place<'gc>>,
) -> Gc<'gc, Job<'gc>> {
    let syntax = Syntax::new(form, Scope::Global(environment), place);
    Job::of_form(
        cx,
        TopLevelForm {
            syntax,
            keeps_frame: place.is_some(),
        },
    )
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
    let operator = form
        .as_pair()
        .and_then(|pair| expander.known_macro(syntax.element(pair)));
    if operator.is_none_or(|operator| matches!(operator.transformer, Transformer::Special(_))) {
        return Ok(Rewritten::NoFurther);
    }
    Ok(match expander.head(syntax)? {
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
    let environment = closure.code().unit.environment;
    let mut work = new_work(cx, Purpose::Refresh(source, closure), environment);
    let syntax = Syntax::new(source.clauses, Scope::Global(environment), source.place);
    Expander {
        cx,
        work: &mut work,
    }
    .root_procedure(
        source,
        Syntax {
            renamed: true,
            ..syntax
        },
    )?;
    work.tasks.reverse();
    Ok(work)
}

/// Starts to expand the call at `site`, whose operator has turned out to be a macro.
pub(crate) fn start_use<'gc>(
    cx: Context<'gc>,
    usage: MacroUse<'gc>,
    site: &Site<'gc>,
) -> Work<'gc> {
    let form = cx.cons(
        usage.operator.into(),
        site.form.as_pair().map_or(GcValue::NULL, Pair::cdr),
    );
    let place = usage.caller.mark(usage.call.pc).and_then(|mark| mark.place);
    let syntax = Syntax {
        renamed: true,
        ..Syntax::new(form, site.scope, site.form.place().or(place))
    };
    let continues = site.in_body.filter(|_| usage.call.body_landing.is_some());
    let mut work = new_work(cx, Purpose::Use(Box::new(usage)), site.scope.environment());
    work.tasks.push(match continues {
        Some(_) => Task::Body(Box::new(BodyScan {
            continues,
            ..*BodyScan::new(ROOT_BODY, syntax, &[syntax])
        })),
        None => Task::Expression(syntax, Hole::new(ROOT_BODY)),
    });
    work
}

impl<'gc> Expander<'_, 'gc> {
    pub(super) fn top_level(&mut self, syntax: Syntax<'gc>) -> Outcome<'gc, Option<Step<'gc>>> {
        let next = match self.head(syntax)? {
            Head::Expanded(expansion) => Task::TopLevel(expansion),
            Head::Procedural(_, transformer) => {
                return self.request(Task::TopLevel(syntax), transformer, syntax);
            }
            Head::Special(usage) => return self.top_level_special(&usage),
            Head::Plain => match self.listed_program(syntax) {
                Some(program) => Task::TopLevel(program),
                None => Task::Expression(syntax, Hole::new(ROOT_BODY)),
            },
        };
        self.work.tasks.push(next);
        Ok(None)
    }

    fn top_level_special(&mut self, usage: &Use<'gc>) -> Outcome<'gc, Option<Step<'gc>>> {
        let (defined, value) = match usage.special.behavior {
            Behavior::Begin => return self.split(&usage.operands).map(Some),
            Behavior::Define => {
                let (name, value) = self.parse_definition(usage)?;
                if self.is_in_frame(name, value.scope) {
                    self.work
                        .tasks
                        .push(Task::Expression(usage.syntax, Hole::new(ROOT_BODY)));
                    return Ok(None);
                }
                (Some(name), value)
            }
            _ => (None, usage.syntax),
        };
        let clauses = match value.after(1) {
            clause if self.is_use_of(value, "lambda") => self.cx.list([clause]),
            clauses if self.is_use_of(value, "case-lambda") => clauses,
            _ => {
                self.work
                    .tasks
                    .push(Task::Expression(usage.syntax, Hole::new(ROOT_BODY)));
                return Ok(None);
            }
        };
        let source = ProcedureSource {
            name: defined.map(Symbol::plain),
            clauses,
            place: value.place,
        };
        let global = defined.map(|name| self.global_to_define(name, value.scope));
        self.work.purpose = Purpose::Procedure(source, global);
        self.work.assumptions.clear();
        self.root_procedure(source, value)?;
        Ok(None)
    }

    fn root_procedure(
        &mut self,
        source: ProcedureSource<'gc>,
        outer: Syntax<'gc>,
    ) -> Outcome<'gc, ()> {
        let clauses = self.clauses(Syntax {
            form: source.clauses,
            ..outer
        })?;
        self.work.tree[LambdaId::ROOT] = Lambda {
            name: source.name,
            clauses,
        };
        Ok(())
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

    /// In the `eva` dialect, a list that starts with a definition is a sequence of forms. Returns
    /// the call that evaluates them, if `syntax` is such a list.
    fn listed_program(&mut self, syntax: Syntax<'gc>) -> Option<Syntax<'gc>> {
        let first = syntax.element(syntax.form.as_pair()?);
        if !self.is_eva() || !self.is_use_of(first, "define") {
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
