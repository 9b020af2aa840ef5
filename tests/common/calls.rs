//! What the tests that call every export share: the names, and arguments of every sort.

use std::fs;
use std::path::Path;

/// The procedures among these never fail, so an error is always the callee's own.
#[rustfmt::skip]
pub const SAMPLES: &[&str] = &[
    "0", "0", "1", "1", "2", "3", "9", "-1", "300", "1.5", "2.0", "1/2", "+nan.0", "+inf.0", "1+2i",
    "(expt 10 30)", "(- (expt 10 30))", "#t", "#f", "#\\a", "'infix", "(eof-object)",
    "(string)", "(string #\\a #\\λ #\\c)", "(symbol->string 'constant)",
    "'()", "(list 3 1 2)", "(list #\\a #\\b)", "(list \"a\" \"b\")", "(list #t #f)",
    "(list (list 1 2) (list 3 4))", "(list (cons 1 2) 3)", "(list (cons 1 2))",
    "(cons 1 2)", "(cons* 1 2 3)", "(circular-list 1 2)", "(circular-list (list 1))",
    "(list (circular-list 1) (list 2))",
    "(vector)", "(vector 3 1 2)", "(vector #\\a 'b)", "'#(3 1 2)",
    "(bytevector 1 2 3)", "(bytevector 255)",
    "(lambda _ #t)", "(lambda _ #t)", "(lambda _ #f)", "(lambda _ 1)",
    "(open-input-string \"a b\")", "(open-output-string)",
    "(open-input-bytevector (bytevector 1))", "(open-output-bytevector)",
    "(let ((port (open-output-string))) (close-port port) port)",
    "(let ((port (open-input-string \"\"))) (close-port port) port)",
    "(alist->hash-table '((1 . 2)))", "(make-hash-table string=?)", "(delay 1)",
    "(streams:stream 1 2)", "streams:stream-null", "(make-random-source)", "(test-runner-null)",
    "(char-set #\\a #\\λ)", "(make-default-comparator)",
    "(sets:set (make-default-comparator) 1 2)", "(sets:bag (make-default-comparator) 1 1)",
    "(maps:mapping (make-default-comparator) 1 2)", "(dates:make-time 'time-utc 1 2)",
    "(dates:make-date 0 1 2 3 4 5 6 0)", "(regexp-search \"a\" \"a\")",
];

/// A sample that has one of these words needs the import beside it.
pub const SAMPLE_IMPORTS: [(&str, &str); 9] = [
    ("streams:", "(import (prefix (srfi 41) streams:))"),
    (
        "sets:",
        "(import (prefix (srfi 113) sets:) (only (srfi 128) make-default-comparator))",
    ),
    (
        "maps:",
        "(import (prefix (srfi 146) maps:) (only (srfi 128) make-default-comparator))",
    ),
    ("dates:", "(import (prefix (srfi 19) dates:))"),
    ("regexp", "(import (only (srfi 115) regexp-search))"),
    ("random-source", "(import (srfi 27))"),
    ("test-runner", "(import (srfi 64))"),
    ("char-set", "(import (only (srfi 14) char-set))"),
    (
        "comparator",
        "(import (only (srfi 128) make-default-comparator))",
    ),
];

/// Each library, with the names that it exports.
pub fn libraries() -> Vec<(String, Vec<String>)> {
    // The fuzz targets are a package inside Eva's.
    let folders = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    let prelude = folders
        .map(|folder| folder.join("prelude"))
        .find(|folder| folder.is_dir())
        .unwrap();
    let names = |text: &str| -> Vec<String> {
        let outer = |word: &str| word.split_once("=%").map_or(word, |(name, _)| name).into();
        text.split_whitespace().map(outer).collect()
    };
    let mut libraries = Vec::new();
    let table = fs::read_to_string(prelude.join("exports.txt")).unwrap();
    for entry in table.split("\n(").skip(1) {
        let (library, rest) = entry.split_once(')').unwrap();
        // Another name for a library has no indented lines, and so no names of its own.
        let exports = rest.lines().skip(1).filter(|line| line.starts_with(' '));
        libraries.push((format!("({library})"), exports.flat_map(names).collect()));
    }
    for file in fs::read_dir(prelude.join("srfi")).unwrap() {
        let path = file.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "sld") {
            let text = fs::read_to_string(&path).unwrap();
            let (_, rest) = text.split_once("(export").unwrap();
            // Of `(rename inner outer)`, only the outer name is exported.
            let mut parts = rest.split("(rename ");
            let mut unwrapped = parts.next().unwrap().to_string();
            unwrapped
                .extend(parts.map(|part| part.split_once(' ').unwrap().1.replacen(')', "", 1)));
            let (exports, _) = unwrapped.split_once(')').unwrap();
            let number = path.file_stem().unwrap().to_str().unwrap();
            libraries.push((format!("(srfi {number})"), names(exports)));
        }
    }
    libraries.sort();
    libraries
}

/// The index of the argument that a message complains of.
pub fn blamed(message: &str) -> Option<usize> {
    let (_, rest) = message.split_once("argument ")?;
    let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
    digits.parse::<usize>().ok()?.checked_sub(1)
}
