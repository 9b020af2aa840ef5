//! The collector's pauses beside large live data, and the memory left by dropped rings.

use std::io;

use crate::suite::{Suite, source_path};
use crate::table::{self, MEGABYTES, PRINTED};

/// The live data that `pauses.scm` can build.
const LIVE_DATA: [&str; 7] = [
    "live-pairs",
    "deep-stack",
    "huge-vector",
    "growing-table",
    "shrinking-table",
    "weak-table",
    "symbols",
];

pub fn report(suite: &mut Suite) -> io::Result<()> {
    let mut rows = Vec::new();
    for name in LIVE_DATA {
        if suite.wants("pauses", name) {
            rows.push(suite.program(name, &source_path("memory/pauses.scm"), &[name])?);
        }
    }
    table::figures("Pauses: longest gap (ms)", &suite.schemes, &rows, PRINTED);
    table::ratios(
        "Pauses: Eva's gap over each peer's",
        &suite.schemes,
        &rows,
        PRINTED,
    );

    let name = "dropped-rings";
    if suite.wants("memory", name) {
        rows.push(suite.program(name, &source_path("memory/dropped-rings.scm"), &[])?);
    }
    table::figures(
        "Collector: peak memory (MB)",
        &suite.schemes,
        &rows,
        MEGABYTES,
    );
    Ok(())
}
