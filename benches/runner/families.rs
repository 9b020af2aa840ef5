//! The workloads of `benches/families.toml`, at two sizes, through each of Eva's interfaces and on Guile.

use std::collections::BTreeMap;
use std::{fs, io};

use eva::Runtime;
use serde::Deserialize;

use crate::measure::median;
use crate::scheme::Kind;
use crate::suite::{Suite, source_path};
use crate::table::{self, PRINTED, ratio};

const SMALL: usize = 100;
const LARGE: usize = 100_000;

/// `(nanoseconds n)` runs a workload for at least a fifth of a second, and gives its time for each item.
const HARNESS: &str = "
(define numbers '())
(define words '())
(define (total count items)
  (do ((items items (cdr items)) (sum 0 (+ sum (count (car items))))) ((null? items) sum)))
(define (nanoseconds n)
  (set! numbers (do ((i 0 (+ i 1)) (all '() (cons (modulo (* i 7919) n) all))) ((= i n) all)))
  (set! words (map (lambda (i) (string-append \"w\" (number->string i))) numbers))
  (let ((start (current-jiffy)))
    (let again ((rounds 1))
      (unless (eqv? (run n) n) (error \"wrong result\"))
      (let ((seconds (/ (- (current-jiffy) start) (inexact (jiffies-per-second)))))
        (if (< seconds 0.2) (again (+ rounds 1)) (/ (* seconds 1e9) rounds n))))))
";

#[derive(Deserialize)]
struct Workload {
    #[serde(default)]
    import: String,
    code: String,
}

pub fn report(suite: &mut Suite) -> io::Result<()> {
    let text = fs::read_to_string(source_path("families.toml"))?;
    let workloads: BTreeMap<String, Workload> = toml::from_str(&text).map_err(io::Error::other)?;
    let mut lines = Vec::new();
    for (name, Workload { import, code }) in workloads {
        if suite.wants("families", &name) {
            let definitions = format!(
                "(import (scheme base) (scheme time) (scheme write) {import}){HARNESS}{code}"
            );
            lines.push((name.clone(), figures(suite, &name, &definitions)?));
        }
    }
    let columns = [
        "Small",
        "Large",
        "At the REPL",
        "In a host",
        "Guile JIT",
        "Eva over Guile",
    ];
    table::print("Families: time for each item (ns)", &columns, &lines);
    Ok(())
}

fn figures(suite: &mut Suite, name: &str, definitions: &str) -> io::Result<Vec<Option<f64>>> {
    let program = |size| format!("{definitions}(display (nanoseconds {size}))\n");
    let [small, large] = ["small.scm", "large.scm"].map(|file| suite.scratch_path(file));
    fs::write(&small, program(SMALL))?;
    fs::write(&large, program(LARGE))?;
    let eva = &suite.schemes[0];
    let mut jobs = Vec::from(
        [eva.script(&small), eva.script(&large), eva.piped(&large)].map(|it| (Kind::Eva, Ok(it))),
    );
    if let Some(guile) = suite
        .schemes
        .iter()
        .find(|scheme| scheme.kind == Kind::GuileJit)
    {
        jobs.push((
            guile.kind,
            guile.program(&program(LARGE), &suite.scratch_path(""))?,
        ));
    }
    let row = suite.measure(name, jobs, suite.runs);
    let [small, large, piped, guile] =
        std::array::from_fn(|index| row.samples.get(index)?.and_then(PRINTED));
    let hosted = || {
        Runtime::builder()
            .jit(true)
            .build()
            .eval::<f64>(&format!("{definitions}(nanoseconds {LARGE})"))
            .ok()
    };
    let runs = suite.runs;
    let hosted = suite.in_process(name, || {
        median(
            (0..runs)
                .map(|_| hosted())
                .collect::<Option<Vec<_>>>()?
                .into_iter(),
        )
    });
    Ok(vec![
        small,
        large,
        piped,
        hosted,
        guile,
        ratio(large, guile),
    ])
}
