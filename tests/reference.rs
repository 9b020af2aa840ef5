//! Every built-in name is documented, and the reference pages say what the declarations do.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use eva::Runtime;
use eva::tooling::{self, Documentation};

const NO_LIBRARY: &str = "Only at the top level";

#[test]
fn every_name_has_a_signature_and_a_sentence() {
    let is_complete = |entry: &&Documentation| {
        entry.signature.contains(&entry.name) && entry.summary.ends_with('.')
    };
    let lacking: Vec<_> = tooling::reference()
        .iter()
        .filter(|entry| !is_complete(entry))
        .collect();
    assert!(lacking.is_empty(), "{lacking:#?}");
}

#[test]
fn the_reference_has_just_the_names_that_the_libraries_and_the_top_level_have() {
    let reference = tooling::reference();
    let mut libraries: Vec<_> = reference
        .iter()
        .flat_map(|entry| &entry.libraries)
        .collect();
    libraries.sort();
    libraries.dedup();
    let mut eva = Runtime::new();
    for library in libraries {
        eva.run(&format!("(import {library})")).unwrap();
    }
    // Only `#lang sicp` has this name.
    eva.run("(define amb)").unwrap();
    let mut names: Vec<_> = reference.iter().map(|entry| entry.name.clone()).collect();
    names.dedup();
    assert_eq!(eva.bound_names(), names);
}

/// A table for each library that `belongs`, of the names whose first library it is.
fn page(introduction: &str, belongs: impl Fn(&str) -> bool) -> String {
    let mut sections = BTreeMap::<_, String>::new();
    for entry in tooling::reference() {
        let library = entry.libraries.first().copied().unwrap_or(NO_LIBRARY);
        let number = library
            .trim_matches(|c: char| !c.is_ascii_digit())
            .parse::<u32>()
            .ok();
        let others = entry
            .libraries
            .iter()
            .skip(1)
            .filter(|&&other| other != "(scheme r5rs)");
        let others = others.copied().collect::<Vec<_>>().join(", ");
        let summary = entry.summary.replace('|', "\\|");
        let summary = if summary.contains('`') {
            summary
        } else {
            summary.replace('<', "\\<").replace('*', "\\*")
        };
        if belongs(library) {
            *sections
                .entry((!library.starts_with("(s"), number, library))
                .or_default() += &format!("| `{}` | {summary} | {others} |\n", entry.signature);
        }
    }
    let tables = sections.iter().map(|((.., library), rows)| {
        format!("\n## {library}\n\n| Use | Meaning | Also in |\n|---|---|---|\n{rows}")
    });
    format!(
        "{introduction}\n`[x]` is optional, and `x ...` is any number. `,doc NAME` shows the same lines.\n\n\
         This page is made from the declarations by `EVA_REGENERATE=1 cargo test --test reference`.\n{}",
        tables.collect::<String>()
    )
}

fn check_page(name: &str, text: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("docs")
        .join(name);
    if std::env::var_os("EVA_REGENERATE").is_some() {
        fs::write(&path, text).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap().lines().eq(text.lines()),
        "docs/{name} is out of date: run EVA_REGENERATE=1 cargo test --test reference"
    );
}

#[test]
fn the_pages_are_up_to_date() {
    let is_srfi = |library: &str| library.starts_with("(srfi");
    let standard = "# Reference\n\n\
        The names of R7RS-small and of Eva's own libraries. The SRFIs have [a page of their own](reference-srfi.md).";
    let srfis = "# SRFI reference\n\n\
        What the SRFI libraries add to [the standard names](reference.md). The top level has SRFI 1 and 69 already.";
    check_page("reference.md", &page(standard, |library| !is_srfi(library)));
    check_page("reference-srfi.md", &page(srfis, is_srfi));
}
