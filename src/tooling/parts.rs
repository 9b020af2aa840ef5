//! Taking one object apart, for an inspector.

use std::ops::Range;

use gc_arena::Gc;
use hashbrown::HashSet;

use crate::api::{Error, Runtime, Value, without_controls};
use crate::bytecode::FrameLocation;
use crate::debug::backtrace;
use crate::heap::syntax::Transformer;
use crate::heap::{
    Closure, Context, Environment, Ephemeron, GcValue, Global, Pair, Parameter, Promise,
    PromiseState, Symbol, Table, VariableCell, View, WeakBox,
};
use crate::printer::{Style, abbreviated, fit_line};

/// How many characters of a name, or of a table's key, label a part.
const LABEL_CHARS: usize = 24;

/// Some of the parts of an object.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parts {
    /// What the object is, such as `a list of 3 elements`.
    pub title: String,
    /// How many parts it has in all.
    pub count: usize,
    /// The parts that were asked for.
    pub shown: Vec<Part>,
}

/// A value that an object refers to.
#[derive(Debug)]
#[non_exhaustive]
pub struct Part {
    /// The name of the field or variable, or the key in a table. An element has none.
    pub label: String,
    /// The value, unless the part is a variable that has none yet.
    pub value: Option<Value>,
    /// Whether the value has parts of its own to look at.
    pub is_compound: bool,
}

/// Lists the parts of `object` whose numbers are in `range`: the elements of a list or a vector, the
/// fields of a record, the entries of a table, or the variables of a closure or an environment. It runs
/// no Scheme code, and forces no promise.
///
/// ```
/// let mut eva = eva::Runtime::new();
/// let counter = eva.run("(let ((n 0)) (lambda () (set! n (+ n 1)) n))")?;
/// let parts = eva::tooling::parts(&mut eva, &counter, 0..10)?;
/// assert_eq!((parts.count, &*parts.shown[0].label), (1, "n"));
/// # Ok::<(), eva::Error>(())
/// ```
pub fn parts(runtime: &mut Runtime, object: &Value, range: Range<usize>) -> Result<Parts, Error> {
    runtime.enter(|cx, _| {
        let Anatomy { title, count, part } = Anatomy::of(cx, cx.held(object)?);
        let shown = (range.start..range.end.min(count)).map(|index| {
            let (label, value) = part(index);
            Part {
                label: without_controls(&label),
                value: (value != GcValue::UNBOUND).then(|| cx.hold(value)),
                is_compound: is_compound(value),
            }
        });
        Ok(Parts {
            title: without_controls(&title),
            count,
            shown: shown.collect(),
        })
    })
}

/// The text of `value` on one line of about `width` columns, cut evenly by depth if it is longer.
pub fn brief(runtime: &mut Runtime, value: &Value, width: usize) -> Result<String, Error> {
    runtime.enter(|cx, _| {
        Ok(without_controls(&fit_line(
            Some(cx),
            cx.held(value)?,
            width,
        )))
    })
}

/// Whether two handles are for the same object, as `eq?` would say.
pub fn is_same(runtime: &mut Runtime, one: &Value, other: &Value) -> Result<bool, Error> {
    runtime.enter(|cx, _| Ok(cx.held(one)? == cx.held(other)?))
}

fn is_compound(value: GcValue<'_>) -> bool {
    value.address().is_some()
        && !matches!(
            value.view(),
            View::Symbol(_) | View::String(_) | View::Number(_)
        )
}

type Labelled<'gc> = (String, GcValue<'gc>);

/// The parts of an object, which are worked out only when they are asked for.
struct Anatomy<'gc> {
    title: String,
    count: usize,
    part: Box<dyn Fn(usize) -> Labelled<'gc> + 'gc>,
}

fn counted(count: usize, [one, many]: [&str; 2]) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

fn label_of(name: Symbol<'_>) -> String {
    abbreviated(name.into(), Style::Write, LABEL_CHARS)
}

impl<'gc> Anatomy<'gc> {
    fn of(cx: Context<'gc>, object: GcValue<'gc>) -> Self {
        let text = || fit_line(None, object, 3 * LABEL_CHARS);
        match object.view() {
            View::Pair(pair) => Self::of_list(pair),
            View::Vector(vector) => {
                Self::of_elements("a vector", vector.len(), move |index| vector.get(index))
            }
            View::Values(values) => {
                Self::of_elements("multiple values", values.len(), move |index| {
                    values.get(index)
                })
            }
            View::Bytevector(bytes) => {
                Self::of_elements("a bytevector", bytes.0.borrow().len(), move |index| {
                    Some(cx.integer((*bytes.0.borrow().get(index)?).into()))
                })
            }
            View::Record(record) => {
                let names = record.head().fields.iter().copied();
                Self::of_variables(
                    record.head().description(),
                    names.zip(record.iter()).collect(),
                )
            }
            View::Closure(closure) => Self::of_variables(text(), captured_variables(closure)),
            _ if let Some(table) = object.unpack() => Self::of_table(cx, table),
            _ if let Some(environment) = object.unpack() => {
                Self::of_variables("an environment".into(), own_variables(environment))
            }
            _ => {
                let fields = fields_of(cx, object);
                let part = |&(name, value): &(&str, _)| (cx.intern(name), value);
                Self::of_variables(text(), fields.iter().map(part).collect())
            }
        }
    }

    fn of_elements(
        kind: &str,
        count: usize,
        get: impl Fn(usize) -> Option<GcValue<'gc>> + 'gc,
    ) -> Self {
        Self {
            title: format!("{kind} of {}", counted(count, ["element", "elements"])),
            count,
            part: Box::new(move |index| (String::new(), get(index).unwrap_or(GcValue::UNBOUND))),
        }
    }

    fn of_variables(title: String, variables: Vec<(Symbol<'gc>, GcValue<'gc>)>) -> Self {
        Self {
            title,
            count: variables.len(),
            part: Box::new(move |index| (label_of(variables[index].0), variables[index].1)),
        }
    }

    /// The parts of a list are its elements, and then its last `cdr` unless that is the empty list.
    fn of_list(first: Pair<'gc>) -> Self {
        let tails = |from: GcValue<'gc>| {
            std::iter::successors(Some(from), |rest| Some(rest.as_pair()?.cdr()))
        };
        let (list, mut pairs) = (GcValue::from(first), GcValue::from(first).pairs());
        let (mut len, end) = (pairs.by_ref().count(), pairs.rest());
        let kind = match end.as_pair() {
            Some(_) => {
                // The walk has gone further than once round. Two walkers that are one turn apart first
                // meet where the cycle starts.
                let turn = 1 + tails(end).skip(1).take_while(|&rest| rest != end).count();
                let walkers = tails(list).zip(tails(list).skip(turn));
                len = turn
                    + walkers
                        .take_while(|(behind, ahead)| behind != ahead)
                        .count();
                "a circular list"
            }
            None if end.is_null() => "a list",
            None => "a dotted list",
        };
        let part = move |index| match tails(list).nth(index).unwrap_or(GcValue::UNBOUND) {
            rest if index == len => ("tail".into(), rest),
            rest => (String::new(), rest.as_pair().map_or(rest, Pair::car)),
        };
        Self {
            title: format!("{kind} of {}", counted(len, ["element", "elements"])),
            count: len + usize::from(!end.is_null()),
            part: Box::new(part),
        }
    }

    /// Each entry is two parts, so that a key can be looked into as well as a value.
    fn of_table(cx: Context<'gc>, table: Gc<'gc, Table<'gc>>) -> Self {
        let part = move |index: usize| {
            let (key, value) = table
                .entry(cx, index / 2)
                .unwrap_or((GcValue::UNBOUND, GcValue::UNBOUND));
            match index % 2 {
                0 => ("key".into(), key),
                _ => ("value".into(), value),
            }
        };
        Self {
            title: format!(
                "a hash table of {}",
                counted(table.len(), ["entry", "entries"])
            ),
            count: 2 * table.len(),
            part: Box::new(part),
        }
    }
}

/// The parts of an object that has a fixed few of them.
fn fields_of<'gc>(cx: Context<'gc>, object: GcValue<'gc>) -> Vec<(&'static str, GcValue<'gc>)> {
    match object.view() {
        View::Condition(error) => vec![("message", error.message), ("irritants", error.irritants)],
        View::Macro(found) if let Transformer::Procedure(procedure) = found.transformer => {
            vec![("transformer", procedure)]
        }
        _ if let Some(promise) = object.unpack::<Gc<Promise>>() => {
            vec![match promise.state.get() {
                PromiseState::Done(value) => ("value", value),
                PromiseState::Delayed(thunk) | PromiseState::Chained(thunk) => ("thunk", thunk),
                PromiseState::Forwarded(other) => ("promise", other.into()),
            }]
        }
        _ if let Some(parameter) = object.unpack::<Gc<Parameter>>() => {
            vec![("value", cx.parameter_value(parameter))]
        }
        _ if let Some(weak) = object.unpack::<Gc<WeakBox>>() => {
            Vec::from_iter(weak.0.upgrade(cx.mutation).map(|value| ("value", value)))
        }
        _ if let Some(ephemeron) = object.unpack::<Gc<Ephemeron>>() => {
            let contents = ephemeron.contents(cx);
            contents.map_or(Vec::new(), |(key, datum)| {
                vec![("key", key), ("datum", datum)]
            })
        }
        _ => Vec::new(),
    }
}

/// The variables that `closure` has captured, by the names that the program gave them.
fn captured_variables<'gc>(closure: Closure<'gc>) -> Vec<(Symbol<'gc>, GcValue<'gc>)> {
    let (code, mut variables) = (closure.code().as_ref(), Vec::new());
    let Some(tree) = code.unit.as_ref().tree.as_ref() else {
        return variables;
    };
    for range in &code.tables.open.ranges {
        let FrameLocation::Capture(capture) = range.location else {
            continue;
        };
        let Some(content) = closure.get(capture.index()) else {
            continue;
        };
        let named = |key, content| {
            Some((
                tree[tree.variable_for(key)?].name,
                VariableCell::value_of(content),
            ))
        };
        if !range.is_hidden {
            variables.extend(named(range.key, content));
            continue;
        }
        // The variables of a big scope are in one frame, which all of its closures share.
        let frame_of = |shared: Option<Gc<'gc, Environment<'gc>>>| shared?.as_ref().frame.as_ref();
        let frames =
            std::iter::successors(frame_of(content.unpack()), |frame| frame_of(frame.shared));
        let shared = frames.flat_map(|frame| &frame.variables);
        variables.extend(shared.filter_map(|variable| named(variable.key, variable.content)));
    }
    let mut names = HashSet::new();
    variables.retain(|&(name, _)| names.insert(name));
    variables
}

/// The local variables of `environment`, and then the globals that it defines and has not imported.
fn own_variables<'gc>(environment: Gc<'gc, Environment<'gc>>) -> Vec<(Symbol<'gc>, GcValue<'gc>)> {
    let names = environment.names.borrow();
    let own = names
        .defined
        .values()
        .filter(|&&global| Gc::ptr_eq(Global::original(global), global));
    let mut globals = Vec::from_iter(own.map(|global| (global.name, global.value())));
    globals.sort_by_key(|(name, _)| name.name());
    let locals = backtrace::variables(environment).into_iter();
    let kept = locals.filter_map(|(name, value)| Some((name, value?)));
    kept.chain(globals).collect()
}
