//! No module of the library uses one that is below it in the list of layers.

use std::fs;
use std::path::{Path, PathBuf};

/// The modules, from the most basic. The table of docs/internals/architecture.md has the same order.
const LAYERS: [&str; 18] = [
    "threads", "number", "bytecode", "port", "heap", "deep", "reader", "printer", "expander",
    "compiler", "vm", "builtins", "debug", "native", "checking", "runtime", "api", "tooling",
];

/// The command is a crate of its own, so the compiler keeps it to the public API.
const OUTSIDE: [&str; 3] = ["cli", "lib", "main"];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        // A unit test may build its fixture from any layer.
        Err(_) => Vec::from_iter((!path.ends_with("tests.rs")).then(|| path.to_owned())),
    }
}

/// Lists the layers that the code of `text` names, in a path or in a group after `crate::`.
fn layers_named(text: &str) -> Vec<usize> {
    let code: Vec<_> = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect();
    let code = code.join("\n");
    let is_gap = |c: char| !c.is_alphanumeric() && c != '_';
    let words = code.split("crate::").skip(1).flat_map(|path| {
        let end = match path.starts_with('{') {
            true => path.find(';'),
            false => path.find(is_gap),
        };
        path[..end.unwrap_or(path.len())].split(is_gap)
    });
    words
        .filter_map(|word| LAYERS.iter().position(|&layer| layer == word))
        .collect()
}

#[test]
fn paths_and_groups_are_both_seen() {
    let text = "use crate::{heap, port::Port};\n// crate::api\nlet pc = crate::bytecode::Pc(vm);";
    let named: Vec<_> = layers_named(text)
        .into_iter()
        .map(|index| LAYERS[index])
        .collect();
    assert_eq!(named, ["heap", "port", "bytecode"]);
}

#[test]
fn no_module_uses_a_later_one() {
    let mut faults = Vec::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let module = entry.unwrap().path();
        let name = module.file_stem().unwrap().to_str().unwrap();
        if OUTSIDE.contains(&name) {
            continue;
        }
        let own = LAYERS.iter().position(|&layer| layer == name);
        let own = own.unwrap_or_else(|| panic!("{name} has no place among the layers"));
        for file in sources(&module) {
            let named = layers_named(&fs::read_to_string(&file).unwrap());
            let later = named.into_iter().filter(|&used| used > own);
            faults.extend(later.map(|used| format!("{} uses {}", file.display(), LAYERS[used])));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
