//! Writing the top level's definitions out, in an order in which they load.
//!
//! Definitions are written in the order in which they were made, with one exception: when a name
//! has been redefined, its latest definition moves up before the forms that may have used an
//! earlier one.

use gc_arena::Gc;
use hashbrown::{HashMap, HashSet};

use crate::api::{Error, Runtime};
use crate::heap::{
    Context, Excerpt, GcValue, Global, Journal, Outcome, Pair, Subject, Symbol, Thrown, View,
};
use crate::printer::{self, Style};
use crate::reader;

/// A list longer than this is not taken for the name of a library.
const MAX_LIBRARY_PARTS: usize = 16;

/// A top-level form to be saved.
struct Form {
    text: String,
    serial: u64,
    /// Whether the form only makes a procedure or a macro, and so needs no other definition until
    /// that is used.
    is_inert: bool,
    /// For each name or library that this form mentions: the index of the form that defines it, and
    /// the serial number of its first definition.
    needs: Vec<(usize, u64)>,
}

/// Returns the source of the top level's definitions, imports and libraries, as text that `load`
/// accepts.
pub fn definitions(runtime: &mut Runtime) -> Result<String, Error> {
    runtime.attempt(|cx, _| {
        let forms = forms(cx)?;
        let texts: Vec<_> = order(cx, &forms)?
            .into_iter()
            .map(|index| format!("{}\n", forms[index].text))
            .collect();
        let lead = match texts
            .first()
            .is_some_and(|first| first.starts_with("(import"))
        {
            true => "(begin) ; A file that starts with import would see only what it imports.\n\n",
            false => "",
        };
        Ok(lead.to_owned() + &texts.join("\n"))
    })
}

/// Gathers the forms to save: libraries and imports first, and otherwise the oldest first.
fn forms(cx: Context<'_>) -> Outcome<'_, Vec<Form>> {
    let mut journal = cx.state.registry.borrow().journal.clone();
    journal.retain(|subject, _| match subject {
        Subject::Name(name) => own_value(cx, name).is_some(),
        Subject::Library(_) | Subject::ImportSet(_) => true,
    });
    let mut excerpts: Vec<_> = journal.values().map(|entry| entry.form).collect();
    excerpts.sort_by_cached_key(|excerpt| (!is_about_libraries(excerpt), excerpt.serial));
    excerpts.dedup_by_key(|excerpt| excerpt.serial);
    let indices: HashMap<_, _> = excerpts
        .iter()
        .map(|excerpt| excerpt.serial)
        .zip(0..)
        .collect();
    let mut forms = Vec::new();
    for excerpt in &excerpts {
        let datum = reader::read_ahead(cx, &*excerpt.text, excerpt.fold_case).outcome?;
        let datum = datum.unwrap_or(GcValue::NULL);
        let mentioned = mentions(cx, datum, is_about_libraries(excerpt))?;
        let own: HashSet<_> = excerpt.subjects.borrow().iter().cloned().collect();
        let needs = mentioned
            .iter()
            .filter(|subject| !own.contains(*subject))
            .filter_map(|subject| journal.get(subject));
        let mut form = Form {
            text: as_written(cx, excerpt),
            serial: excerpt.serial,
            is_inert: is_inert(datum),
            needs: needs
                .map(|entry| (indices[&entry.form.serial], entry.since))
                .collect(),
        };
        if !form.is_inert
            && let Some(text) = by_value(cx, datum, &journal)?
        {
            (form.text, form.needs) = (text, Vec::new());
        }
        forms.push(form);
    }
    // A form that is kept for some of its names must not undo the later definitions of the others.
    for (index, excerpt) in excerpts.iter().enumerate() {
        for entry in excerpt
            .subjects
            .borrow()
            .iter()
            .filter_map(|subject| journal.get(subject))
        {
            if entry.form.serial != excerpt.serial {
                let later = &mut forms[indices[&entry.form.serial]];
                later.is_inert = false;
                later.needs.push((index, 0));
            }
        }
    }
    Ok(forms)
}

/// The value of `name` at the top level, unless an import has replaced its definition.
fn own_value<'gc>(cx: Context<'gc>, name: &str) -> Option<GcValue<'gc>> {
    let global = cx.state.top_level.find(cx, cx.intern(name))?;
    Gc::ptr_eq(Global::original(global), global).then(|| global.value())
}

fn is_about_libraries(excerpt: &Excerpt) -> bool {
    let subjects = excerpt.subjects.borrow();
    !subjects
        .iter()
        .any(|subject| matches!(subject, Subject::Name(_)))
}

fn as_written(cx: Context<'_>, excerpt: &Excerpt) -> String {
    let text = &excerpt.text;
    match (excerpt.fold_case, cx.settings().fold_case) {
        (true, false) => format!("#!fold-case\n{text}\n#!no-fold-case"),
        (false, true) => format!("#!no-fold-case\n{text}\n#!fold-case"),
        _ => text.to_string(),
    }
}

fn keyword(form: GcValue<'_>) -> Option<&str> {
    Some(form.as_pair()?.car().as_symbol()?.name())
}

fn is_inert(form: GcValue<'_>) -> bool {
    match (keyword(form), form.to_vec().as_deref()) {
        (Some("defmacro"), _) => true,
        (Some("define" | "define-syntax"), Some(&[_, target, value, ..])) => {
            target.as_pair().is_some()
                || matches!(
                    keyword(value),
                    Some("lambda" | "case-lambda" | "syntax-rules")
                )
        }
        _ => false,
    }
}

/// Lists the symbols in `form`, or, if `of_libraries`, the lists in it that may name a library.
fn mentions<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    of_libraries: bool,
) -> Outcome<'gc, Vec<Subject>> {
    let (mut found, mut waiting, mut seen) = (Vec::new(), vec![form], HashSet::new());
    while let Some(part) = waiting.pop() {
        cx.work(1)?;
        match part.view() {
            _ if !seen.insert(part) => {}
            View::Symbol(name) if !of_libraries => found.push(Subject::Name(name.name().into())),
            View::Pair(pair) => {
                let is_atom = |pair: Pair| pair.car().as_pair().is_none();
                if of_libraries
                    && part.pairs().nth(MAX_LIBRARY_PARTS).is_none()
                    && part.pairs().all(is_atom)
                {
                    found.push(Subject::Library(
                        printer::to_string(cx, part, Style::Write)?.into(),
                    ));
                }
                waiting.extend([pair.cdr(), pair.car()]);
            }
            View::Vector(vector) => waiting.extend(vector.iter()),
            _ => {}
        }
    }
    Ok(found)
}

/// `(define n (+ n 1))` and `(define n $1)` cannot be evaluated again. For such a form, this
/// returns a definition of the current value, if that value can be written and read back.
fn by_value<'gc>(
    cx: Context<'gc>,
    form: GcValue<'gc>,
    journal: &Journal<'gc>,
) -> Outcome<'gc, Option<String>> {
    let parts = form.to_vec();
    let (Some("define"), Some(&[_, target, init])) = (keyword(form), parts.as_deref()) else {
        return Ok(None);
    };
    let Some(name) = target.as_symbol().map(Symbol::name) else {
        return Ok(None);
    };
    let is_gone = |subject: &Subject| match (subject, journal.get(subject)) {
        (Subject::Name(used), Some(entry)) => **used == *name && entry.since < entry.form.serial,
        (Subject::Name(used), None) => matches!(&**used, "$1" | "$2" | "$3"),
        _ => false,
    };
    let uses_the_past = mentions(cx, init, false)?.iter().any(is_gone);
    let Some(value) = own_value(cx, name).filter(|_| uses_the_past) else {
        return Ok(None);
    };
    let written = |value| printer::to_string(cx, value, Style::Write);
    let (target, text) = (written(target)?, written(value)?);
    let quote = if value.as_pair().is_some() || value.as_symbol().is_some() {
        "'"
    } else {
        ""
    };
    match reader::read_text(cx, &text) {
        Ok(_) => Ok(Some(format!("(define {target} {quote}{text})"))),
        Err(throw) if matches!(*throw.0, Thrown::Fault(_)) => Ok(None),
        Err(throw) => Err(throw),
    }
}

enum Step {
    /// Place the form at this index, with those of its needs that were first defined before this
    /// serial number.
    Visit(usize, u64),
    Place(usize),
}

/// Returns the indices of `forms` in an order in which they load.
fn order<'gc>(cx: Context<'gc>, forms: &[Form]) -> Outcome<'gc, Vec<usize>> {
    let mut placed = Vec::new();
    let mut visited_for = vec![None; forms.len()];
    let mut steps: Vec<_> = (0..forms.len())
        .rev()
        .map(|index| Step::Visit(index, 0))
        .collect();
    while let Some(step) = steps.pop() {
        cx.work(1)?;
        let (index, time) = match step {
            Step::Place(index) => {
                placed.push(index);
                continue;
            }
            // A procedure's body runs when its caller does, so it needs what was defined by then.
            Step::Visit(index, time) if forms[index].is_inert => (index, time),
            Step::Visit(index, _) => (index, forms[index].serial),
        };
        match visited_for[index] {
            Some(earlier) if earlier >= time => continue,
            Some(_) => {}
            None if forms[index].is_inert => placed.push(index),
            None => steps.push(Step::Place(index)),
        }
        visited_for[index] = Some(time);
        let needs = forms[index]
            .needs
            .iter()
            .rev()
            .filter(|&&(_, since)| since < time);
        steps.extend(needs.map(|&(needed, _)| Step::Visit(needed, time)));
    }
    Ok(placed)
}
