//! The time and memory of each program of `benches/programs/`.

use std::{fs, io};

use crate::suite::{Suite, source_path};
use crate::table::{self, MEGABYTES};

pub fn report(suite: &mut Suite) -> io::Result<()> {
    let entries = fs::read_dir(source_path("programs"))?;
    let mut files = entries
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    files.sort();
    let mut rows = Vec::new();
    for file in files {
        let name = file
            .file_name()
            .and_then(|name| name.to_str()?.strip_suffix(".scm"));
        if let Some(name) = name.filter(|name| suite.wants("programs", name)) {
            rows.push(suite.program(name, &file, &[])?);
        }
    }
    let schemes = &suite.schemes;
    table::times("Programs", schemes, &rows);
    table::figures("Programs: peak memory (MB)", schemes, &rows, MEGABYTES);
    Ok(())
}
