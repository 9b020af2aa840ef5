//! Lists the libraries of `prelude/exports.txt` and of the `.sld` files for
//! `src/runtime/catalog.rs`, and tells which libraries and names are in the core.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use crate::{names, read, with_extension};

/// The libraries of version 0.1.0. Any other library gives way to a file of the same name, so
/// nothing may be added here.
#[rustfmt::skip]
const CORE_LIBRARIES: [&str; 38] = [
    "(scheme base)", "(scheme case-lambda)", "(scheme char)", "(scheme complex)", "(scheme cxr)",
    "(scheme eval)", "(scheme file)", "(scheme inexact)", "(scheme lazy)", "(scheme load)",
    "(scheme process-context)", "(scheme read)", "(scheme repl)", "(scheme time)",
    "(scheme write)", "(scheme r5rs)", "(eva)", "(eva classic)",
    "(srfi 1)", "(srfi 2)", "(srfi 6)", "(srfi 8)", "(srfi 9)", "(srfi 11)", "(srfi 16)",
    "(srfi 23)", "(srfi 26)", "(srfi 27)", "(srfi 28)", "(srfi 39)", "(srfi 41)", "(srfi 64)",
    "(srfi 69)", "(srfi 111)", "(srfi 132)", "(srfi 133)", "(srfi 151)", "(srfi 152)",
];

/// The top-level names of version 0.1.0 that no library in `exports.txt` exports.
const UNEXPORTED_CORE_NAMES: [&str; 5] = ["!=", "ceil", "define-library", "fold-left", "import"];

struct Library {
    name: String,
    contents: Contents,
}

/// Mirrors `LibraryContents` in `src/heap/context.rs`. Its `Debug` text is the expression for one.
#[derive(Debug)]
enum Contents {
    Exports(String),
    Text(String),
    Alias(String),
}

impl Library {
    fn is_core(&self) -> bool {
        CORE_LIBRARIES.contains(&self.name.as_str())
    }

    /// Orders the libraries for hints and the reference, which prefer the first that has a name.
    fn rank(&self) -> (bool, bool, Option<u32>) {
        let is_second_choice = match &self.contents {
            Contents::Alias(_) => true,
            Contents::Exports(_) | Contents::Text(_) => self.name == "(scheme r5rs)",
        };
        let digits = self.name.trim_matches(|c: char| !c.is_ascii_digit());
        (is_second_choice, !self.is_core(), digits.parse().ok())
    }
}

pub fn index(files: &[PathBuf]) -> io::Result<String> {
    let mut libraries = listed(&read(Path::new("prelude/exports.txt"))?);
    for file in with_extension(files, "sld") {
        libraries.push(defined(read(file)?));
    }
    libraries.sort_by_key(Library::rank);
    let mut core_names = BTreeSet::from(UNEXPORTED_CORE_NAMES);
    let mut rows = String::new();
    for library @ Library { name, contents } in &libraries {
        let is_core = library.is_core();
        rows += &format!(
            "BuiltinLibrary {{ name: {name:?}, is_core: {is_core}, \
             contents: LibraryContents::{contents:?} }},\n"
        );
        match contents {
            Contents::Exports(words) if is_core => core_names.extend(words.split(' ')),
            Contents::Exports(_) => {}
            Contents::Text(text) => assert!(text.contains("(export"), "{name} exports nothing"),
            Contents::Alias(other) => assert!(
                libraries.iter().any(|library| library.name == *other),
                "{name} stands for {other}, which is no library"
            ),
        }
    }
    Ok(format!(
        "static LIBRARIES: &[BuiltinLibrary] = &[\n{rows}];\n\
         static CORE_NAMES: SortedNames = {};\n",
        names::table(core_names.into_iter())
    ))
}

/// The libraries in the text of `exports.txt`.
fn listed(listing: &str) -> Vec<Library> {
    let library = |entry: &str| {
        let mut lines = entry.lines().filter(|line| !line.starts_with(';'));
        let heading = format!("({}", lines.next().unwrap_or_default());
        match heading.split_once(" = ") {
            Some((name, other)) => Library {
                name: name.into(),
                contents: Contents::Alias(other.into()),
            },
            None => Library {
                name: heading,
                contents: Contents::Exports(
                    Vec::from_iter(lines.flat_map(str::split_whitespace)).join(" "),
                ),
            },
        }
    };
    listing.split("\n(").skip(1).map(library).collect()
}

/// The library in the text of a `.sld` file.
fn defined(text: String) -> Library {
    let name = text
        .lines()
        .find_map(|line| line.strip_prefix("(define-library "));
    Library {
        name: name.expect("a .sld file defines a library").into(),
        contents: Contents::Text(text),
    }
}
