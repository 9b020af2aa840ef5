//! The time to start, do next to nothing, and exit.

use std::{fs, io};

use crate::scheme::Kind;
use crate::suite::Suite;
use crate::table::{self, MEGABYTES};

/// A start takes milliseconds, so it needs this many times the usual runs for a steady median.
const EXTRA_RUNS: usize = 10;

pub fn report(suite: &mut Suite) -> io::Result<()> {
    let runs = suite.runs * EXTRA_RUNS;
    let mut rows = Vec::new();
    if suite.wants("startup", "expression") {
        // Chez has no flag for an expression.
        let file = suite.scratch_path("expression.scm");
        fs::write(&file, "1\n")?;
        rows.push(suite.compare("expression", runs, |scheme| {
            Ok(match scheme.kind {
                Kind::Eva | Kind::Chicken => scheme.command(&["-e", "1"]),
                Kind::GuileVm | Kind::GuileJit => scheme.command(&["-c", "1"]),
                Kind::Chez => scheme.script(&file),
            })
        }));
    }
    if suite.wants("startup", "import-base") {
        let file = suite.scratch_path("import-base.scm");
        fs::write(&file, "(import (scheme base))\n(+ 1 2)\n")?;
        rows.push(suite.compare("import-base", runs, |scheme| Ok(scheme.script(&file))));
    }
    let schemes = &suite.schemes;
    table::times("Start-up", schemes, &rows);
    table::figures("Start-up: peak memory (MB)", schemes, &rows, MEGABYTES);
    Ok(())
}
