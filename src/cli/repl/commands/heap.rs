//! The commands that say what is alive, and why.

use std::io;

use eva::ErrorKind;
use eva::tooling::{self, Share};

use super::{Outcome, Request};
use crate::cli::output::console;

/// How many of the globals that hold most are listed, and then how many of those that have changed most.
const LARGEST_GLOBALS: usize = 5;
const CHANGED_GLOBALS: usize = 3;
/// How many paths to the objects of a type are listed.
const COMMONEST_PATHS: usize = 5;
const TOTAL: &str = "total";
const NAME_WIDTH: usize = 24;

/// The count and the bytes under each name, the most bytes first.
type Rows = Vec<(String, [i64; 2])>;

/// What the last `,heap` found.
#[derive(Default)]
pub(super) struct Findings {
    types: Option<Rows>,
    globals: Option<Rows>,
}

fn rows_of(shares: Vec<Share>) -> Rows {
    let row = |share: Share| (share.name, [share.count as i64, share.bytes as i64]);
    shares.into_iter().map(row).collect()
}

pub(super) fn heap(mut request: Request<'_>) -> Outcome {
    // An inspection would keep its objects alive, and so be a part of the answer.
    *request.inspection = Default::default();
    let types = rows_of(tooling::census(request.runtime)?);
    let table = type_table(&types, request.findings.types.as_ref());
    request.findings.types = Some(types);
    // The second table takes longer and needs memory, so the first does not wait for it.
    request.say(&table)?;
    request.runtime.flush_output()?;
    let globals = rows_of(tooling::holders(request.runtime)?);
    let table = global_table(&globals, request.findings.globals.as_ref());
    request.findings.globals = Some(globals);
    request.say(&format!("\n{table}"))
}

/// A name, its figures, and their changes since the last time.
type Line<'a> = (&'a str, [i64; 2], [i64; 2]);

/// Compares `rows` with the `last` ones, if there were any. A name that has gone comes last.
fn compared<'a>(rows: &'a Rows, last: Option<&'a Rows>) -> Vec<Line<'a>> {
    let mut lines = Vec::<Line>::new();
    let mut positions = std::collections::HashMap::new();
    let signed = rows.iter().map(|row| (row, true));
    for ((name, figures), is_new) in
        signed.chain(last.unwrap_or(rows).iter().map(|row| (row, false)))
    {
        let position = *positions.entry(name).or_insert(lines.len());
        if position == lines.len() {
            lines.push((name, [0, 0], [0, 0]));
        }
        let (_, now, change) = &mut lines[position];
        for (column, &figure) in figures.iter().enumerate() {
            now[column] += if is_new { figure } else { 0 };
            change[column] += if is_new { figure } else { -figure };
        }
    }
    lines
}

fn type_table(types: &Rows, last: Option<&Rows>) -> String {
    let mut lines = compared(types, last);
    let add = |sum: [i64; 2], more: [i64; 2]| [sum[0] + more[0], sum[1] + more[1]];
    let total = lines.iter().fold((TOTAL, [0, 0], [0, 0]), |sum, line| {
        (TOTAL, add(sum.1, line.1), add(sum.2, line.2))
    });
    lines.push(total);
    table("type", &lines, last.is_some())
}

fn global_table(globals: &Rows, last: Option<&Rows>) -> String {
    let mut lines = compared(globals, last);
    let mut others = lines.split_off(LARGEST_GLOBALS.min(lines.len()));
    others.retain(|&(_, _, [_, growth])| growth != 0);
    others.sort_by_key(|&(_, _, [_, growth])| -growth.abs());
    lines.extend(others.into_iter().take(CHANGED_GLOBALS));
    table("held by global", &lines, last.is_some())
}

fn table(title: &str, lines: &[Line<'_>], has_changes: bool) -> String {
    let row = |name: &str, [count, bytes, more_count, more_bytes]: [String; 4]| {
        // A long name takes its room from the count, which seldom needs all of its own.
        let width = (NAME_WIDTH + 11).saturating_sub(name.chars().count());
        let row = format!("{name} {count:>width$}{bytes:>14}{more_count:>14}{more_bytes:>14}");
        format!("{}\n", row.trim_end())
    };
    let heading = match has_changes {
        true => ["count", "bytes", "count change", "bytes change"],
        false => ["count", "bytes", "", ""],
    };
    let signed = |change: i64| {
        if change == 0 {
            String::new()
        } else {
            format!("{change:+}")
        }
    };
    let rows = lines
        .iter()
        .map(|&(name, [count, bytes], [more_count, more_bytes])| {
            row(
                name,
                [
                    count.to_string(),
                    bytes.to_string(),
                    signed(more_count),
                    signed(more_bytes),
                ],
            )
        });
    row(title, heading.map(String::from)) + &rows.collect::<String>()
}

pub(super) fn why(mut request: Request<'_>) -> Outcome {
    *request.inspection = Default::default();
    let operands = request.operands;
    if let Some(("type" | "record", name)) = operands.split_once(' ') {
        let name = name.trim().trim_start_matches("record ");
        return why_type(request, name, None);
    }
    // A word that is no variable, or that names one of Eva's procedures such as `vector`, may be a type.
    let is_word = !operands
        .contains(|character: char| character.is_whitespace() || "()\"'".contains(character));
    let value = match request.evaluate(operands) {
        Err(error) if is_word && error.kind() == ErrorKind::Unbound => {
            return why_type(request, operands, Some(Err(error.into())));
        }
        value => value?,
    };
    if let Some(name) = tooling::record_type_name(request.runtime, &value) {
        return why_type(request, &name, None);
    }
    let lines = tooling::why_alive(request.runtime, value)?;
    match (lines.is_empty(), is_word) {
        (false, _) => request.say(&lines.join("\n  -> ")),
        (true, true) => why_type(request, operands, Some(Ok(NOTHING))),
        (true, false) => request.say(NOTHING),
    }
}

const NOTHING: &str = "Nothing keeps it alive, or it takes no room in the heap.";

/// Lists the commonest paths to the objects of the type `name`. If there are none, and it was only a
/// guess that a type was meant, the answer is the `other` one.
fn why_type(mut request: Request<'_>, name: &str, other: Option<Outcome<&str>>) -> Outcome {
    let paths = tooling::why_type_alive(request.runtime, name)?;
    let Some((most, _)) = paths.first() else {
        let none = format!("No object of the type {} is alive.", name.escape_debug());
        return request.say(other.unwrap_or(Ok(&none))?);
    };
    let (column, width) = (most.to_string().len(), console::prose_width(io::stdout()));
    let mut text = String::new();
    for (count, steps) in paths.iter().take(COMMONEST_PATHS) {
        let mut line = format!("{count:>column$}  {}", steps[0]);
        for step in &steps[1..] {
            if line.chars().count() + " -> ".len() + step.chars().count() > width {
                text += &(std::mem::replace(&mut line, " ".repeat(column + 3)) + "\n");
            }
            line += &format!(" -> {step}");
        }
        text += &(line + "\n");
    }
    let rest: usize = paths
        .iter()
        .skip(COMMONEST_PATHS)
        .map(|(count, _)| count)
        .sum();
    if rest > 0 {
        text += &format!("{rest:>column$}  by other paths");
    }
    request.say(&text)
}

#[cfg(test)]
mod tests {
    use super::{Rows, global_table, type_table};

    fn rows(rows: &[(&str, [i64; 2])]) -> Rows {
        Vec::from_iter(rows.iter().map(|&(name, figures)| (name.into(), figures)))
    }

    fn lines(table: &str) -> Vec<String> {
        let squeeze = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
        table.lines().map(squeeze).collect()
    }

    #[test]
    fn a_second_census_shows_what_has_changed() {
        let first = rows(&[("pair", [9, 288]), ("port", [1, 96]), ("record", [2, 64])]);
        let second = rows(&[("vector", [1, 800]), ("pair", [7, 224]), ("port", [1, 96])]);
        assert_eq!(
            lines(&type_table(&first, None))[..2],
            ["type count bytes", "pair 9 288"]
        );
        assert_eq!(
            lines(&type_table(&second, Some(&first))),
            [
                "type count bytes count change bytes change",
                "vector 1 800 +1 +800",
                "pair 7 224 -2 -64",
                "port 1 96",
                "record 0 0 -2 -64",
                "total 9 1120 -3 +672",
            ]
        );
    }

    #[test]
    fn a_small_global_is_listed_only_if_it_has_changed() {
        let large = ["a", "b", "c", "d", "e", "still"].map(|name| (name, [1, 900]));
        let [first, second] =
            [32, 64].map(|bytes| rows(&[&large[..], &[("leak", [1, bytes])]].concat()));
        assert_eq!(
            lines(&global_table(&second, Some(&first)))[5..],
            ["e 1 900", "leak 1 64 +32"]
        );
    }
}
