//! The commands about time and memory.

use std::time::Instant;

use eva::Value;
use eva::tooling::{self, Profiler};

use super::{Fault, Outcome, Request};

/// The count and the bytes of each type of object, the most bytes first.
pub(super) type Census = Vec<(String, [i64; 2])>;

pub(super) fn time(mut request: Request<'_>) -> Outcome {
    let (before, start) = (request.runtime.heap_statistics(), Instant::now());
    let value = request.evaluate(request.operands)?;
    let (elapsed, after) = (start.elapsed(), request.runtime.heap_statistics());
    request.show_results(&value)?;
    request.say(&tooling::time_report(elapsed, before, after))
}

pub(super) fn profile(mut request: Request<'_>) -> Outcome {
    let mut script = request.open(request.operands)?;
    let profiler = Profiler::start(request.runtime)?;
    let outcome = request.runtime.finish(&mut script);
    let profile = profiler.finish(request.runtime).to_string();
    // The profile is shown even after an error, so that a person can end a long run with Ctrl-C and
    // still see where its time went.
    let shown = outcome
        .map_err(Fault::from)
        .and_then(|value| request.show_results(&value));
    request.tell(&profile).and(shown)
}

pub(super) fn heap(mut request: Request<'_>) -> Outcome {
    let mut census = Census::new();
    for (kind, count, bytes) in request.call::<Vec<(Value, i64, i64)>>("heap-census", ())? {
        census.push((request.runtime.write(&kind)?, [count, bytes]));
    }
    let table = census_table(&census, request.last_census.as_ref());
    *request.last_census = Some(census);
    request.say(&table)
}

/// Lays out `census`, with its changes since the `last` one if there was one.
fn census_table(census: &Census, last: Option<&Census>) -> String {
    const TOTAL: &str = "total";
    let figures = |census: &Census, kind: &str| {
        let rows = census.iter().filter(|row| row.0 == kind || kind == TOTAL);
        rows.fold([0, 0], |sum, (_, row)| [sum[0] + row[0], sum[1] + row[1]])
    };
    let line = |kind: &str, [count, bytes, more_count, more_bytes]: [String; 4]| {
        let line = format!("{kind:18}{count:>12}{bytes:>14}{more_count:>14}{more_bytes:>14}");
        format!("{}\n", line.trim_end())
    };
    let heading = match last {
        Some(_) => ["count", "bytes", "count change", "bytes change"],
        None => ["count", "bytes", "", ""],
    };
    let mut table = line("type", heading.map(String::from));
    let is_gone = |row: &&(String, _)| figures(census, &row.0) == [0, 0];
    let gone = last.into_iter().flatten().filter(is_gone);
    let kinds = census.iter().chain(gone).map(|(kind, _)| kind.as_str());
    for kind in kinds.chain([TOTAL]) {
        let now = figures(census, kind);
        let before = last.map_or(now, |last| figures(last, kind));
        let change = |column: usize| match now[column] - before[column] {
            0 => String::new(),
            change => format!("{change:+}"),
        };
        table += &line(
            kind,
            [now[0].to_string(), now[1].to_string(), change(0), change(1)],
        );
    }
    table
}

pub(super) fn why(mut request: Request<'_>) -> Outcome {
    let value = request.evaluate(request.operands)?;
    let lines = tooling::why_alive(request.runtime, value)?;
    if lines.is_empty() {
        return request.say("Nothing keeps it alive, or it takes no room in the heap.");
    }
    request.say(&lines.join("\n  -> "))
}

#[cfg(test)]
mod tests {
    use super::{Census, census_table};

    #[test]
    fn a_second_census_shows_what_has_changed() {
        let census = |rows: [(&str, [i64; 2]); 3]| -> Census {
            rows.map(|(kind, figures)| (kind.into(), figures)).into()
        };
        let first = census([("pair", [9, 288]), ("port", [1, 96]), ("record", [2, 64])]);
        let second = census([("vector", [1, 800]), ("pair", [7, 224]), ("port", [1, 96])]);
        let lines = |table: String| -> Vec<String> {
            let squeeze = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
            table.lines().map(squeeze).collect()
        };
        assert_eq!(
            lines(census_table(&first, None))[..2],
            ["type count bytes", "pair 9 288"]
        );
        assert_eq!(
            lines(census_table(&second, Some(&first))),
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
}
