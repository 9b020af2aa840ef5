//! Makes the tables that the library would otherwise compute each time that it runs, and tells it
//! whether it has machine code.

mod libraries;
mod names;
mod prelude;
mod unicode;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=prelude");
    println!("cargo::rustc-check-cfg=cfg(machine_code)");
    if has_machine_code() {
        println!("cargo::rustc-cfg=machine_code");
    }
    let output = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let mut files = files_under(Path::new("prelude"))?;
    files.retain(|file| !is_left_out(file));
    fs::write(output.join("prelude.rs"), prelude::index(&files)?)?;
    fs::write(output.join("unicode.rs"), unicode::classes())?;
    fs::write(output.join("libraries.rs"), libraries::index(&files)?)
}

/// Whether the `jit` feature is on, and the target is one that `Cargo.toml` builds Cranelift for.
fn has_machine_code() -> bool {
    let is = |key, value| env::var(key).is_ok_and(|found| found == value);
    let is_arm_linux = is("CARGO_CFG_TARGET_ARCH", "aarch64") && is("CARGO_CFG_TARGET_OS", "linux");
    is("CARGO_FEATURE_JIT", "1") && (is("CARGO_CFG_TARGET_ARCH", "x86_64") || is_arm_linux)
}

/// Whether `file` is a library that needs a Cargo feature which is off.
fn is_left_out(file: &Path) -> bool {
    const FEATURES: [(&str, &str); 4] = [
        ("srfi/19.sld", "CARGO_FEATURE_DATES"),
        ("srfi/115.sld", "CARGO_FEATURE_REGEXP"),
        ("srfi/180.sld", "CARGO_FEATURE_JSON"),
        ("eva/os.sld", "CARGO_FEATURE_OS"),
    ];
    let is_off = |feature| env::var_os(feature).is_none();
    (FEATURES.iter()).any(|(library, feature)| file.ends_with(library) && is_off(feature))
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
