//! Costs that Eva measures on itself, with the procedures of `benches/eva-only.scm`.

use crate::scheme::Kind;
use crate::suite::{Suite, source_path};
use crate::table::{self, PRINTED, ratio};

pub fn report(suite: &mut Suite) {
    let mut figures = Vec::new();
    if suite.wants("eva-only", "macro-call") {
        // Separate processes: once a macro is used as a value, other calls are compiled differently.
        let loops = [
            "(time-bare-loop)",
            "(time-calls increment)",
            "(time-calls increment-macro)",
        ];
        let [bare, procedure, cached] = evaluate(suite, "macro-call", loops);
        let [procedure, cached] = [procedure, cached].map(|time| Some(time? - bare?));
        figures.extend([
            ("the loop alone (ns)", bare),
            ("a procedure call, less the loop (ns)", procedure),
            ("a cached macro call, less the loop (ns)", cached),
            (
                "a cached macro call, in procedure calls",
                ratio(cached, procedure),
            ),
        ]);
    }
    if suite.wants("eva-only", "capture") {
        let depths = ["(time-captures 10)", "(time-captures 1000000)"];
        let [shallow, deep] = evaluate(suite, "capture", depths);
        figures.extend([
            ("`call/cc` at depth 10 (ns)", shallow),
            ("`call/cc` at depth 1,000,000 (ns)", deep),
            ("`call/cc`, deep over shallow", ratio(deep, shallow)),
        ]);
    }
    if suite.wants("eva-only", "float-allocation") {
        let [bytes] = evaluate(suite, "float-allocation", ["(float-loop-bytes 10000000)"]);
        figures.push((
            "allocated by 10 million turns of a float loop (bytes)",
            bytes,
        ));
    }
    let line = |(name, figure): (&str, _)| (name.to_owned(), vec![figure]);
    let lines: Vec<_> = figures.into_iter().map(line).collect();
    table::print("Eva only", &[Kind::Eva.name()], &lines);
}

/// The median value of each expression, each in a process of its own.
fn evaluate<const N: usize>(
    suite: &mut Suite,
    name: &str,
    expressions: [&str; N],
) -> [Option<f64>; N] {
    let jobs = expressions.map(|expression| {
        let mut command = suite.schemes[0].script(&source_path("eva-only.scm"));
        command.args(["--dialect", "scheme", "-e", expression]);
        (Kind::Eva, Ok(command))
    });
    let row = suite.measure(name, jobs.into(), suite.runs);
    std::array::from_fn(|index| row.samples[index].and_then(PRINTED))
}
