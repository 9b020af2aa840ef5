//! The time to load a long file from source, and how it grows with the length.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::suite::Suite;
use crate::table::{self, MEGABYTES, MILLISECONDS};

const LENGTHS: [usize; 2] = [10_000, 100_000];
const LINES_PER_PROCEDURE: usize = 5;

pub fn report(suite: &mut Suite) -> io::Result<()> {
    let mut rows = Vec::new();
    for lines in LENGTHS {
        let name = format!("{lines}-lines");
        if suite.wants("loading", &name) {
            let file = suite.scratch_path(&format!("{name}.scm"));
            generate(&file, lines)?;
            rows.push(suite.compare(&name, suite.runs, |scheme| Ok(scheme.script(&file))));
        }
    }
    let schemes = &suite.schemes;
    table::times("Loading", schemes, &rows);
    if let [short, long] = &rows[..] {
        let times = table::pick(long, MILLISECONDS)
            .into_iter()
            .zip(table::pick(short, MILLISECONDS));
        let growth = times
            .map(|(long, short)| table::ratio(long, short))
            .collect();
        let line = (format!("{} over {}", long.name, short.name), growth);
        table::print(
            "Loading: growth of the time",
            &table::names(schemes),
            &[line],
        );
    }
    table::figures("Loading: peak memory (MB)", schemes, &rows, MEGABYTES);
    Ok(())
}

/// Writes procedures and calls each, as Eva does not compile one that is never called.
fn generate(path: &Path, lines: usize) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    let procedures = lines / LINES_PER_PROCEDURE;
    writeln!(file, "(define total 0)")?;
    for index in 0..procedures {
        writeln!(
            file,
            "(define (step-{index} items)
  (let loop ((rest items) (sum {index}))
    (cond ((null? rest) sum)
          (else (loop (cdr rest) (+ sum (car rest)))))))
(set! total (+ total (step-{index} '(1 2 3))))"
        )?;
    }
    let expected: usize = (0..procedures).map(|index| index + 1 + 2 + 3).sum();
    writeln!(file, "(unless (= total {expected}) (exit 1))")?;
    file.flush()
}
