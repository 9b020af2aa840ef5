//! Expands a form so that a person can read the result.
//!
//! The form is expanded as the body of a procedure that is never made, so it defines nothing. Each
//! expansion of a macro is noted on the way, and is then put in the place of its use. So scopes mean
//! just what they would to the compiler, while the special forms stay as they were written.

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use super::{Rewritten, Step, resume, rewrite, start_form};
use crate::deep::deep;
use crate::heap::syntax::{Job, Listing, Scope, Syntax, TopLevelForm, Work};
use crate::heap::{Context, Environment, GcValue, Outcome, Pair, Symbol, Thrown, Vector};

/// How many pairs of the result are worked out. That is more than is ever printed, and it ends the
/// walk of a circular form.
const MAX_PAIRS: usize = 20_000;

/// Makes the job whose value is the expansion of `form` at the top level. Returns `None` if one step
/// is wanted, and `form` is not a use of a macro.
pub(crate) fn job<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    is_one_step: bool,
) -> Outcome<'gc, Option<Gc<'gc, Job<'gc>>>> {
    let top_level = cx.state.top_level;
    // This also reports a use that no rule matches.
    if matches!(rewrite(cx, form, top_level)?, Rewritten::NoFurther) && is_one_step {
        return Ok(None);
    }
    let procedure = cx.list([cx.system("lambda"), GcValue::NULL, form, GcValue::VOID]);
    let mut work = start_form(
        cx,
        TopLevelForm {
            syntax: Syntax::new(procedure, Scope::Global(top_level), None),
            keeps_frame: false,
            surroundings: Default::default(),
        },
    );
    work.listing = Some(Box::new(Listing {
        form,
        is_one_step,
        expansions: HashMap::new(),
        variables: HashSet::new(),
    }));
    Ok(Some(Job::of_work(cx, work)))
}

/// Like `expander::advance`, for a listing. A transformer's error is reported, and is not put off
/// until run time. After a single step, the rest is expanded only to learn which names it binds: no
/// other transformer is called, and an error just ends the search.
pub(crate) fn advance<'gc>(cx: Context<'gc>, work: &mut Work<'gc>) -> Outcome<'gc, Step<'gc>> {
    let step = super::advance(cx, work);
    let Some(listing) = &work.listing else {
        return step;
    };
    let has_enough = listing.is_one_step && listing.expansions.contains_key(&listing.form);
    // These cannot be in a body, and have no code to expand.
    let is_about_libraries = ["import", "define-library"].map(|keyword| Some(cx.symbol(keyword)));
    let is_about_libraries =
        is_about_libraries.contains(&operator_of(last_step(listing, listing.form)));
    match step {
        Ok(Step::Transform { request, .. }) if has_enough => {
            resume(cx, work, request, None).map(|_| Step::Paused)
        }
        Ok(Step::Transform { request, .. }) => Ok(Step::Transform {
            request,
            may_fail: false,
        }),
        Err(throw)
            if (has_enough || is_about_libraries) && matches!(*throw.0, Thrown::Fault(_)) =>
        {
            Ok(Step::Done)
        }
        step => step,
    }
}

/// Returns the form to show, if the finished `work` is a listing.
pub(crate) fn shown<'gc>(cx: Context<'gc>, work: &Work<'gc>) -> Option<GcValue<'gc>> {
    let listing = work.listing.as_deref()?;
    let form = match listing.is_one_step {
        true => *listing
            .expansions
            .get(&listing.form)
            .unwrap_or(&listing.form),
        false => Rebuilder::run(cx, listing.form, |form| last_step(listing, form)),
    };
    let mut names = Vec::new();
    Rebuilder::run(cx, form, |part| {
        names.extend(part.as_symbol());
        part
    });
    let new_names = numbered(cx, &names, &listing.variables);
    let renamed = |part: GcValue<'gc>| Some(*new_names.get(&part.as_symbol()?)?);
    Some(Rebuilder::run(cx, form, |part| {
        renamed(part).unwrap_or(part)
    }))
}

/// The operator of `form` without any renaming, if it is a name.
fn operator_of(form: GcValue<'_>) -> Option<GcValue<'_>> {
    Some(form.as_pair()?.car().as_symbol()?.plain().into())
}

/// Replaces `form` by its expansion for as long as it has one. A use may expand into itself.
fn last_step<'gc>(listing: &Listing<'gc>, form: GcValue<'gc>) -> GcValue<'gc> {
    let steps = std::iter::successors(Some(form), |form| listing.expansions.get(form).copied());
    steps
        .take(listing.expansions.len() + 1)
        .last()
        .unwrap_or(form)
}

/// Gives a name such as `tmp.1` to each alias among `names` that is one of the `variables`, or that
/// could be taken for a name which the user wrote and which means something else.
fn numbered<'gc>(
    cx: Context<'gc>,
    names: &[Symbol<'gc>],
    variables: &HashSet<Symbol<'gc>>,
) -> HashMap<Symbol<'gc>, GcValue<'gc>> {
    let present: HashSet<_> = names.iter().copied().collect();
    let is_global = |name| Environment::cell(cx, cx.state.top_level, name).is_bound();
    let may_mislead =
        |plain| present.contains(&plain) && (variables.contains(&plain) || !is_global(plain));
    let (mut new_names, mut counts) = (HashMap::new(), HashMap::<_, usize>::new());
    for &alias in names.iter().filter(|name| name.as_alias().is_some()) {
        while !new_names.contains_key(&alias)
            && (variables.contains(&alias) || may_mislead(alias.plain()))
        {
            let count = counts.entry(alias.plain()).or_default();
            *count += 1;
            let new_name = cx.intern(&format!("{}.{count}", alias.name()));
            if !present.contains(&new_name) {
                new_names.insert(alias, new_name.into());
            }
        }
    }
    new_names
}

/// Copies code from the outside in, and replaces each part on the way. Quoted data is left alone.
struct Rebuilder<'gc, F> {
    cx: Context<'gc>,
    replace: F,
    pairs_left: usize,
}

impl<'gc, F: FnMut(GcValue<'gc>) -> GcValue<'gc>> Rebuilder<'gc, F> {
    fn run(cx: Context<'gc>, form: GcValue<'gc>, replace: F) -> GcValue<'gc> {
        Self {
            cx,
            replace,
            pairs_left: MAX_PAIRS,
        }
        .part(form, 0)
    }

    /// Copies `form`, which is inside this many quasiquotations.
    fn part(&mut self, form: GcValue<'gc>, level: usize) -> GcValue<'gc> {
        let form = if level == 0 {
            (self.replace)(form)
        } else {
            form
        };
        let keyword = operator_of(form)
            .and_then(GcValue::as_symbol)
            .map(Symbol::name);
        match keyword {
            Some("quote") if level == 0 => form,
            _ => self.elements(form, level),
        }
    }

    fn elements(&mut self, form: GcValue<'gc>, mut level: usize) -> GcValue<'gc> {
        if let Some(vector) = form.as_vector().filter(|_| level > 0) {
            let items = vector.iter().map(|item| self.next(item, level));
            let items: Vec<_> = items.collect();
            return Vector::from_slice(self.cx, *vector.head(), &items).into();
        }
        let (mut items, mut rest) = (Vec::new(), form);
        while let Some(pair) = rest.as_pair().filter(|_| self.pairs_left > 0) {
            // `(a . ,b)` is `(a unquote b)`, so the keyword need not be first.
            let has_one_operand = pair.cdr().as_pair().map(Pair::cdr) == Some(GcValue::NULL);
            let keyword = pair
                .car()
                .as_symbol()
                .filter(|_| has_one_operand)
                .map(Symbol::name);
            items.push(self.next(pair.car(), level));
            level = match keyword {
                Some("quasiquote") if level > 0 || rest == form => level + 1,
                Some("unquote" | "unquote-splicing") => level.saturating_sub(1),
                _ => level,
            };
            rest = pair.cdr();
        }
        if !items.is_empty() && level == 0 && rest.as_symbol().is_some() {
            rest = (self.replace)(rest);
        }
        self.cx.list_onto(items, rest)
    }

    fn next(&mut self, item: GcValue<'gc>, level: usize) -> GcValue<'gc> {
        if self.pairs_left == 0 {
            return item;
        }
        self.pairs_left -= 1;
        deep(|| self.part(item, level))
    }
}
