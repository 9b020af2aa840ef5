//! Joins the prelude's `.scm` files, and finds their definitions for `src/runtime/prelude.rs`.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use crate::{names, read, with_extension};

/// The top level has this file's names even without the prelude, so that it can `load` the prelude.
const ESSENTIAL: &str = "prelude/scheme/eval.scm";

pub fn index(files: &[PathBuf]) -> io::Result<String> {
    let essential = Path::new(ESSENTIAL);
    let mut source = read(essential)?;
    let essential_end = source.len();
    for file in with_extension(files, "scm").filter(|&file| file != essential) {
        source += &read(file)?;
    }
    let mut starts = BTreeMap::new();
    for (line_end, _) in source.match_indices("\n(define") {
        let start = line_end + 1;
        let name = defined_name(&source[start..]);
        let earlier = starts.insert(name, start);
        assert!(earlier.is_none(), "the prelude defines {name} twice");
    }
    Ok(format!(
        "static SOURCE: &str = {source:?};\n\
         const ESSENTIAL_END: usize = {essential_end};\n\
         static NAMES: SortedNames = {};\n\
         static STARTS: &[u32] = &{:?};\n",
        names::table(starts.keys().copied()),
        Vec::from_iter(starts.values()),
    ))
}

/// The name in `(define name`, `(define (name` or `(define-syntax name`.
fn defined_name(definition: &str) -> &str {
    let mut words = definition.split([' ', '(', ')', '\n']);
    let name = words.by_ref().filter(|word| !word.is_empty()).nth(1);
    name.expect("a definition has a name")
}
