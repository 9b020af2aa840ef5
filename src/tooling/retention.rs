//! Explaining what is alive, and why.

use gc_arena::Gc;

use crate::api::{Error, Runtime, Value};
use crate::debug::survey;
use crate::heap::{Description, RecordProcedure, RecordType};
use crate::printer::{self, Style};

/// How many lines are kept at each end of a long path.
const PATH_END: usize = 15;

/// Describes a shortest path from a root to `value`, in lines: the root, and then each object, or
/// each run of like objects. The middle of a long path is left out. There are no lines if only this
/// handle keeps the value alive, or if the value takes no room in the heap.
///
/// ```
/// let mut eva = eva::Runtime::new();
/// let last = eva.run("(define kept (list 1 2 3)) (cddr kept)")?;
/// let lines = eva::tooling::why_alive(&mut eva, last)?;
/// assert_eq!(lines, ["top-level", "environment", "global kept", "pair (3 times)"]);
/// # Ok::<(), eva::Error>(())
/// ```
pub fn why_alive(runtime: &mut Runtime, value: Value) -> Result<Vec<String>, Error> {
    let address = runtime.enter(|cx, _| cx.held(&value).map(|value| value.address()))?;
    drop(value);
    let Some(path) = runtime.path_to(address)? else {
        return Ok(Vec::new());
    };
    runtime.attempt(|cx, _| {
        let runs = || path.objects.chunk_by(PartialEq::eq);
        // The root is the first line.
        let count = 1 + runs().count();
        let is_long = count > 2 * PATH_END + 1;
        let middle = PATH_END..if is_long { count - PATH_END } else { 0 };
        let mut lines = vec![path.root.to_owned()];
        for (line, run) in (1..).zip(runs()) {
            if !middle.contains(&line) {
                let object = survey::describe(cx, &path.descriptions[run[0].index()]);
                let text = printer::to_string(cx, object, Style::Write)?;
                let text = text.trim_matches(['(', ')']);
                lines.push(match run.len() {
                    1 => text.to_owned(),
                    times => format!("{text} ({times} times)"),
                });
            } else if line == middle.start {
                lines.push(format!("({} more steps)", middle.len()));
            }
        }
        Ok(lines)
    })
}

/// A share of the heap.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// Whose share it is.
    pub name: String,
    /// How many objects it has.
    pub count: usize,
    /// Their size, with the buffers that they own.
    pub bytes: usize,
}

fn worded(kind: &str, name: Option<&str>) -> String {
    name.map_or(kind.into(), |name| format!("{kind} {}", printable(name)))
}

fn printable(name: &str) -> String {
    name.replace(char::is_control, "?")
}

/// Collects all garbage, and counts what is left by type, the most bytes first. Each record type has its
/// own share, with a name such as `record city`.
pub fn census(runtime: &mut Runtime) -> Result<Vec<Share>, Error> {
    let rows = runtime.census_by_record_type()?.into_iter();
    Ok(Vec::from_iter(rows.map(|row| Share {
        name: worded(row.kind, row.variety.as_deref()),
        count: row.count,
        bytes: row.bytes,
    })))
}

/// Collects all garbage, and shares what is left out among the program's global variables, the most bytes
/// first. A variable's share is what it reaches and no other does. What several reach is the share of two
/// of them, with a name such as `cities + capital`.
///
/// ```
/// let mut eva = eva::Runtime::new();
/// eva.run("(define all (iota 300)) (define most (list-tail all 100))")?;
/// let shares = eva::tooling::holders(&mut eva)?;
/// assert_eq!((&*shares[0].name, shares[0].count), ("all + most", 200));
/// assert_eq!((&*shares[1].name, shares[1].count), ("all", 100));
/// # Ok::<(), eva::Error>(())
/// ```
pub fn holders(runtime: &mut Runtime) -> Result<Vec<Share>, Error> {
    Ok(Vec::from_iter(runtime.holdings()?.into_iter().map(
        |holding| {
            let sharer = holding
                .sharer
                .map_or(String::new(), |other| format!(" + {other}"));
            Share {
                name: printable(&(holding.name + &sharer)),
                count: holding.count,
                bytes: holding.bytes,
            }
        },
    )))
}

/// Collects all garbage, and finds the ways in which the objects of a type are reached, the commonest
/// first. Each has its count of objects, and the lines of its path as for [`why_alive`], with what
/// repeats shown once. `name` is that of a record type, or a type of the [`census`] such as `pair`.
pub fn why_type_alive(
    runtime: &mut Runtime,
    name: &str,
) -> Result<Vec<(usize, Vec<String>)>, Error> {
    let line = |step: &Description| worded(step.kind, step.label.as_deref());
    let paths = runtime.common_paths(name)?.into_iter();
    Ok(Vec::from_iter(paths.map(|path| {
        (path.count, path.steps.iter().map(line).collect())
    })))
}

/// The name that a [`census`] has for `value`, if that is a record type, or a constructor that has the
/// name of its type.
pub fn record_type_name(runtime: &mut Runtime, value: &Value) -> Option<String> {
    runtime.enter(|cx, _| {
        let value = cx.held(value).ok()?;
        let record_type = match value.unpack::<Gc<RecordProcedure>>() {
            Some(procedure) => {
                Some(procedure.record_type).filter(|of| of.short_name() == procedure.name.name())
            }
            None => value.unpack::<Gc<RecordType>>(),
        };
        Some(record_type?.short_name().into())
    })
}
