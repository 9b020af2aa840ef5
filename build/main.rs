//! Makes the tables that the library would otherwise compute each time that it runs.

mod libraries;
mod names;
mod prelude;
mod unicode;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=prelude");
    let output = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let files = files_under(Path::new("prelude"))?;
    fs::write(output.join("prelude.rs"), prelude::index(&files)?)?;
    fs::write(output.join("unicode.rs"), unicode::classes())?;
    fs::write(output.join("libraries.rs"), libraries::index(&files)?)
}

/// Lists the files in `folder` and in the folders inside it, sorted.
fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_under(&path)?);
        } else {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// Reads a text file, with the same line ends on every system.
fn read(path: &Path) -> io::Result<String> {
    Ok(fs::read_to_string(path)?.replace("\r\n", "\n"))
}

fn with_extension<'a>(files: &'a [PathBuf], wanted: &str) -> impl Iterator<Item = &'a PathBuf> {
    files
        .iter()
        .filter(move |file| file.extension().is_some_and(|found| found == wanted))
}
