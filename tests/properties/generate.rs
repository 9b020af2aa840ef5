//! Seeded inputs for the checks. Random bytes would get no further than the reader's first error.

use std::fs;
use std::path::{Path, PathBuf};

use proptest::prelude::RngExt;
use proptest::test_runner::TestRng;

use crate::forms::{Form, mutate};

#[rustfmt::skip]
const ATOMS: &[&str] = &[
    "a", "+", "-", "...", "1+", "+.a", "|a b|", "||", "|\\x41;\\|\\n|", "|1|", "|.|", "|+i|", "λ", "É",
    "0", "-7", "1/2", "1/0", "-0.0", ".5", "1e21", "5e-324", "+inf.0", "-nan.0", "+i", "1-2.5i", "1@2",
    "#xFF", "#e1.5", "#i1/3", "#b-101", "140737488355328", "9223372036854775808", "#e1e30",
    "#t", "#false", "#\\a", "#\\space", "#\\x0", "#\\(", "#\\λ", "#\\xFEFF", "#\\x85", "#\\x",
    "\"\"", "\"a\\n\\\"\\\\\"", "\"\\x7f;λ\"", "\"a\\ \n  b\"", "\"\r\n\"", "#u8(0 255)", "#u8()",
    "#0#", "#1#", "#!fold-case A", "#|#||#|# a", "; c\n a",
];

/// Every file under `folder`, in order of their paths.
fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    let files = |path: PathBuf| {
        if path.is_dir() {
            files_under(&path)
        } else {
            vec![path]
        }
    };
    paths.into_iter().flat_map(files).collect()
}

fn pick<'a, T>(rng: &mut TestRng, items: &'a [T]) -> &'a T {
    &items[rng.random_range(0..items.len())]
}

pub fn bytes(rng: &mut TestRng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.random()).collect()
}

/// The text of a datum, which may have labels and cycles.
pub fn datum(rng: &mut TestRng, depth: usize) -> String {
    if depth == 0 || rng.random_ratio(1, 4) {
        return pick(rng, ATOMS).to_string();
    }
    let items: Vec<_> = (0..rng.random_range(1..4))
        .map(|_| datum(rng, depth - 1))
        .collect();
    let (first, all) = (&items[0], items.join(" "));
    match rng.random_range(0..8) {
        0 => format!("#({all})"),
        1 => format!("[{all} . {first}]"),
        2 => format!("{}{first}", pick(rng, &["'", "`", ",", ",@", "#;a "])),
        3 => format!("#0=({all} . #0#)"),
        4 => format!("#1=#({all} #1#)"),
        _ => format!("({all})"),
    }
}

/// Changes, adds or removes a few bytes, or none.
pub fn damage(rng: &mut TestRng, text: String) -> Vec<u8> {
    let mut bytes = text.into_bytes();
    for _ in 0..rng.random_range(0..3) {
        let at = rng.random_range(0..=bytes.len());
        let end = bytes.len().min(at + rng.random_range(0..2));
        let new = [rng.random(), *pick(rng, b"()#\\|\".;'e/x0")];
        bytes.splice(at..end, new.get(rng.random_range(0..3)).copied());
    }
    bytes
}

/// The forms of each of the tests that are written in Scheme.
pub struct Corpus(Vec<Vec<Form>>);

impl Corpus {
    pub fn under(folder: &Path) -> Self {
        let texts = files_under(folder)
            .into_iter()
            .filter_map(|path| fs::read_to_string(path).ok());
        Self(
            texts
                .map(|text| Form::parse(&text))
                .filter(|forms| !forms.is_empty())
                .collect(),
        )
    }

    /// A run of forms from one file, with a few parts replaced, added or removed.
    pub fn mutant(&self, rng: &mut TestRng) -> String {
        let file = pick(rng, &self.0);
        let start = rng.random_range(0..file.len());
        let mut forms: Vec<_> = file[start..].iter().take(12).cloned().collect();
        for _ in 0..rng.random_range(0..8) {
            let strangers = match rng.random_ratio(1, 4) {
                true => &vec![Form::Atom(datum(rng, 2))],
                false => pick(rng, &self.0),
            };
            mutate(&mut forms, strangers, &mut |end| rng.random_range(0..end));
        }
        Form::joined(&forms)
    }
}
