//! The format: what this release writes, and what every release must go on reading.

use std::collections::BTreeSet;

use eva::tooling::{self, read_session};
use eva::{ErrorKind, Runtime};

use super::{answer, restore, save};

const EVERY_KIND: &str = include_str!("every-kind.scm");
const QUESTIONS: &str = include_str!("questions.scm");
const VERSION_1: &str = include_str!("version-1.eva");
const SPECIFICATION: &str = include_str!("../../docs/internals/session-format.md");

fn with_every_kind() -> Runtime {
    let mut eva = Runtime::builder().allow_files(true).build();
    let mut script = eva.open_text("every-kind.scm", EVERY_KIND).unwrap();
    eva.finish(&mut script).unwrap();
    eva
}

fn ask_the_questions(eva: &mut Runtime) {
    for line in QUESTIONS.lines().skip(1) {
        let (question, expected) = line.split_once(" ; => ").unwrap();
        assert_eq!(answer(eva, question), expected, "{question}");
    }
    let error = eva.run("(fails 1)").unwrap_err();
    assert!(
        error
            .location()
            .unwrap()
            .to_string()
            .starts_with("every-kind.scm:")
    );
    let source = tooling::source(eva, "bytes").unwrap();
    assert_eq!(source.text, "(define bytes (bytevector 0 15 16 255))");
}

/// The first word of each line, after its number.
fn kinds(text: &str) -> BTreeSet<&str> {
    let is_kind = |word: &&str| word.starts_with(char::is_alphabetic);
    let lines = text.lines().map(|line| line[1..].split([' ', ')']));
    lines.filter_map(|mut words| words.find(is_kind)).collect()
}

/// `text` with a checksum that fits it.
fn sealed(text: &str) -> Vec<u8> {
    let body = &text[..text.rfind("(end ").unwrap()];
    format!("{body}(end {})\n", crc32fast::hash(body.as_bytes())).into()
}

#[test]
fn the_questions_hold_before_any_save() {
    ask_the_questions(&mut with_every_kind());
}

#[test]
fn every_kind_of_object_survives_several_saves() {
    let mut eva = with_every_kind();
    for _ in 0..3 {
        let (bytes, omissions) = save(&mut eva);
        assert_eq!(omissions.len(), 1);
        assert_eq!(omissions[0].to_string(), "the continuation at escape");
        eva = Runtime::builder().gc_stress_steps(64).build();
        restore(&mut eva, bytes);
    }
    ask_the_questions(&mut eva);
}

#[test]
fn a_session_can_be_restored_over_itself() {
    let mut eva = with_every_kind();
    let (bytes, _) = save(&mut eva);
    ask_the_questions(&mut eva);
    restore(&mut eva, bytes);
    ask_the_questions(&mut eva);
}

/// If this fails, mend the reader. The file stands for those that users have.
#[test]
fn the_file_of_version_1_opens() {
    let mut eva = Runtime::new();
    restore(&mut eva, VERSION_1.into());
    ask_the_questions(&mut eva);
}

#[test]
fn the_file_of_version_1_has_every_kind_of_line_that_is_specified() {
    let rows = SPECIFICATION
        .lines()
        .filter_map(|line| line.strip_prefix("| `("));
    let rows = rows.map(|row| row.trim_start_matches("N "));
    let specified: BTreeSet<_> = rows
        .filter_map(|row| row.split([' ', ')']).next())
        .collect();
    assert_eq!(kinds(VERSION_1), specified);
    let now = String::from_utf8(save(&mut with_every_kind()).0).unwrap();
    assert!(kinds(&now).is_subset(&specified));
}

#[test]
fn scheme_can_read_the_file() {
    let mut eva = Runtime::new();
    eva.set("text", VERSION_1).unwrap();
    let count = "(let ((port (open-input-string text)))
                   (do ((count 0 (+ count 1))) ((eof-object? (read port)) count)))";
    assert_eq!(eva.eval::<usize>(count).unwrap(), VERSION_1.lines().count());
}

/// Saved code mentions Eva's internal names, so a name that has been released must stay.
#[test]
fn the_internal_names_that_a_file_may_mention_exist() {
    let names = include_str!("internal-names.txt").split_whitespace();
    let lines = (0..)
        .zip(names)
        .map(|(number, name)| format!("({number} built-in \"{name}\")\n"));
    let text = format!(
        "(eva-session 1)\n{}(trees ())\n(end 0)",
        lines.collect::<String>()
    );
    let warnings = read_session(&mut Runtime::new(), "names", sealed(&text)).unwrap();
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn a_name_that_this_release_lacks_is_reported_and_gets_a_stand_in() {
    let mut eva = Runtime::new();
    eva.run("(define f (list car))").unwrap();
    let text = String::from_utf8(save(&mut eva).0).unwrap();
    let text = text.replace("built-in \"car\"", "built-in \"future\"");
    let warnings = read_session(&mut eva, "s", sealed(&text)).unwrap();
    assert_eq!(warnings, ["the session uses future, which this Eva lacks"]);
    assert_eq!(answer(&mut eva, "f"), "(#<unsaved built-in future>)");
}

#[test]
fn line_endings_and_a_byte_order_mark_make_no_difference() {
    let mut eva = Runtime::new();
    let text = format!("\u{FEFF}{}\r\n", VERSION_1.replace('\n', "\r\n"));
    restore(&mut eva, text.into());
    ask_the_questions(&mut eva);
}

#[test]
fn a_file_that_is_refused_says_why_and_changes_nothing() {
    let mut eva = Runtime::new();
    eva.run("(define ring 'mine)").unwrap();
    let names = eva.bound_names().len();
    let changed = |from, to| VERSION_1.replacen(from, to, 1);
    for (bytes, reason) in [
        (Vec::new(), "it is not a saved session"),
        (EVERY_KIND.into(), "it is not a saved session"),
        (changed("session 1", "session 2").into(), "has version 2"),
        (VERSION_1.as_bytes()[..40].into(), "its end is missing"),
        (changed(" pair 42", " pair 43").into(), "checksum is wrong"),
        (
            sealed(&changed("(srfi 41)\"", "(srfi 0)\"")),
            "needs the library (srfi 0)",
        ),
        (sealed(&changed(" cell ", " cellar ")), "is malformed"),
        (
            sealed(&changed(" pair 42", " pair @99999999")),
            "is malformed",
        ),
        (sealed(&changed("(library ", "(museum ")), "is malformed"),
    ] {
        let error = read_session(&mut eva, "s.eva", bytes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::File);
        assert!(error.message().starts_with("cannot restore s.eva: "));
        assert!(error.message().contains(reason), "{error}");
        assert_eq!(answer(&mut eva, "ring"), "mine");
        assert_eq!(eva.bound_names().len(), names);
    }
}
