//! Lists the libraries of `prelude/exports.txt` and of the `.sld` files for
//! `src/runtime/catalog.rs`.

use std::io;
use std::path::{Path, PathBuf};

use crate::{read, with_extension};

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
    /// Whether this is one of the 16 libraries of R7RS-small. Those of R7RS-large are all aliases.
    fn is_standard(&self) -> bool {
        self.name.starts_with("(scheme ") && !matches!(self.contents, Contents::Alias(_))
    }

    /// Orders the libraries for hints and the reference, which prefer the first that has a name.
    fn rank(&self) -> (bool, bool, Option<u32>) {
        /// These repeat the names of libraries that a new program should prefer.
        const OLDER: [&str; 5] = [
            "(scheme r5rs)",
            "(eva mit)",
            "(srfi 13)",
            "(srfi 60)",
            "(srfi 95)",
        ];
        let is_second_choice = match &self.contents {
            Contents::Alias(_) => true,
            Contents::Exports(_) | Contents::Text(_) => {
                OLDER.contains(&self.name.as_str()) || self.name.starts_with("(eva internal ")
            }
        };
        let digits = self.name.trim_matches(|c: char| !c.is_ascii_digit());
        (is_second_choice, !self.is_standard(), digits.parse().ok())
    }
}

pub fn index(files: &[PathBuf]) -> io::Result<String> {
    let mut libraries = listed(&read(Path::new("prelude/exports.txt"))?);
    for file in with_extension(files, "sld") {
        libraries.push(defined(read(file)?));
    }
    libraries.sort_by_key(Library::rank);

    let mut rows = String::new();
    for library @ Library { name, contents } in &libraries {
        let is_standard = library.is_standard();
        rows += &format!(
            "BuiltinLibrary {{ name: {name:?}, is_standard: {is_standard}, \
             contents: LibraryContents::{contents:?} }},\n"
        );
        match contents {
            Contents::Exports(words) => assert!(!words.is_empty(), "{name} exports nothing"),
            Contents::Text(text) => assert!(text.contains("(export"), "{name} exports nothing"),
            Contents::Alias(other) => assert!(
                libraries.iter().any(|library| library.name == *other),
                "{name} stands for {other}, which is no library"
            ),
        }
    }
    Ok(format!(
        "static LIBRARIES: &[BuiltinLibrary] = &[\n{rows}];\n"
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
