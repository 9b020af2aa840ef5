//! Source files as they are really saved give the same result as clean ones, however they are reached.

use std::fs::{self, File};
use std::io::Cursor;
use std::path::Path;

use eva::{Error, ErrorKind, Runtime};

const DEFINITIONS: &str =
    "; A comment.\n(define text \"é\n\\\n  b\")\n(define (answer)\n  (list text 'ü #\\a))";
const ANSWER: &str = "(\"é\\nb\" ü #\\a)";

/// A file's name and text, and the main file that gets `answer` from it.
fn routes() -> [(&'static str, String, &'static str); 5] {
    let library = format!(
        "(define-library (pièce) (export answer)\n(import (scheme base))\n(begin\n{DEFINITIONS}))\n"
    );
    let definitions = || format!("{DEFINITIONS}\n");
    [
        ("main é.scm", format!("{DEFINITIONS}\n(answer)\n"), ""),
        (
            "main é.scm",
            format!("(import (scheme base))\n{DEFINITIONS}\n(answer)\n"),
            "",
        ),
        (
            "la pièce.scm",
            definitions(),
            "(load \"la pièce\") (answer)",
        ),
        (
            "la pièce.scm",
            definitions(),
            "(include \"la pièce.scm\") (answer)",
        ),
        ("pièce.sld", library, "(import (pièce)) (answer)"),
    ]
}

/// Saves `name` by means of `save`, beside a main file. Gives the result and the warnings.
fn run(main: &str, name: &str, save: impl FnOnce(&Path)) -> (Result<String, Error>, String) {
    let folder = tempfile::Builder::new()
        .prefix("mes données ")
        .tempdir()
        .unwrap();
    let path = |name| folder.path().join(name);
    if name != "main é.scm" {
        fs::write(path("main é.scm"), main).unwrap();
    }
    save(&path(name));
    let warnings = File::create(path("warnings")).unwrap();
    let mut eva = Runtime::builder()
        .allow_files(true)
        .error_output(warnings)
        .build();
    let result = eva
        .eval_file(path("main é.scm"))
        .and_then(|value| eva.write(&value));
    (result, fs::read_to_string(path("warnings")).unwrap())
}

fn run_bytes(main: &str, name: &str, bytes: impl AsRef<[u8]>) -> (Result<String, Error>, String) {
    run(main, name, |path| fs::write(path, bytes).unwrap())
}

fn run_main(text: &str) -> Result<String, Error> {
    run_bytes("", "main é.scm", text).0
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(bytes_of)
        .collect()
}

#[test]
fn the_way_a_file_is_saved_changes_nothing() {
    for (name, text, main) in routes() {
        let windows = text.replace('\n', "\r\n");
        for bytes in [
            text.clone().into_bytes(),
            format!("\u{FEFF}{text}").into(),
            utf16(&windows, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            windows.into(),
            text.replace('\n', "\r").into(),
            text.replace("\n(", "\n\u{C}(").into(),
            text.replace(' ', "\t").into(),
            text.replace(" (", "\u{A0}(")
                .replace(" text ", "\u{A0}text\u{A0}")
                .into(),
            text.trim_end().into(),
            format!("#lang r7rs\n{text}").into(),
            utf16(
                &format!(";; Saved by DrRacket.\r\n#lang sicp\r\n{text}"),
                u16::to_le_bytes,
            ),
        ] {
            let (result, warnings) = run_bytes(main, name, &bytes);
            let result = result.map_err(|error| error.to_string());
            assert_eq!(
                (result.as_deref(), &*warnings),
                (Ok(ANSWER), ""),
                "{}",
                bytes.escape_ascii()
            );
        }
    }
}

#[test]
fn a_bad_byte_in_a_comment_is_harmless() {
    for (name, text, main) in routes() {
        for comment in [&b"; caf\xE9"[..], b"#| \x93a\x94 |#", b"#;(a #;b \"\xE9\")"] {
            let (result, warnings) =
                run_bytes(main, name, [comment, b"\n", text.as_bytes()].concat());
            assert_eq!((&*result.unwrap(), &*warnings), (ANSWER, ""));
        }
    }
    let replacement_character = b"\"\xEF\xBF\xBD\" ; \xE9";
    let (result, _) = run_bytes("", "main é.scm", replacement_character);
    assert_eq!(result.unwrap(), "\"\u{FFFD}\"");
}

#[test]
fn a_bad_byte_elsewhere_is_an_error_that_gives_its_line() {
    for (name, text, main) in routes() {
        let latin_1: Vec<u8> = text.chars().map(|character| character as u8).collect();
        let line = 1 + text.lines().position(|line| !line.is_ascii()).unwrap();
        let error = run_bytes(main, name, latin_1).0.unwrap_err();
        let end = format!("{name}:{line}: this line is not UTF-8 text; save the source as UTF-8");
        assert!(error.message().ends_with(&end), "{error}");
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    for (name, _, main) in routes() {
        for (bytes, complaint) in [
            ("(display “a”)".as_bytes(), "“ is a curly quote"),
            ("(car ’(a))".as_bytes(), "’ is a curly quote"),
            (
                b"\x7FELF\x02\x01\x01\0\0",
                ":1: this line is not UTF-8 text",
            ),
            (b"(\0a\0)\0", "save the source as UTF-8"),
            (
                b"#lang racket/base\n1",
                "#lang racket/base is not a language that Eva runs",
            ),
        ] {
            let error = run_bytes(main, name, bytes).0.unwrap_err();
            assert!(error.message().contains(complaint), "{error}");
        }
    }
    for (name, main) in [
        ("main é.scm", ""),
        ("part", "(load \"part\")"),
        ("part", "(include \"part\")"),
    ] {
        let error = run(main, name, |path| fs::create_dir(path).unwrap())
            .0
            .unwrap_err();
        assert!(error.message().contains("it is a folder"), "{error}");
    }
}

#[test]
fn a_lang_line_selects_the_scheme_dialect() {
    for language in ["r7rs", "r5rs", "sicp"] {
        let text = format!("#lang {language}\n(define half (/ 7 2))");
        assert_eq!(run_main(&format!("{text} half")).unwrap(), "7/2");
        let main = "(define before (/ 6 2)) (load \"part\") (list before half)";
        assert_eq!(run_bytes(main, "part", text).0.unwrap(), "(3 7/2)");
    }
    assert_eq!(
        run_main("#lang sicp\n(list nil (inc 1) (dec 1.5))").unwrap(),
        "(() 2 0.5)"
    );
    assert!(
        run_main("#lang sicp\n(inc 'a)")
            .unwrap_err()
            .message()
            .starts_with("inc: ")
    );
    assert_eq!(
        run_main("#lang r5rs\nnil").unwrap_err().kind(),
        ErrorKind::Unbound
    );
}

#[test]
fn a_lang_line_leaves_definitions_and_importers_alone() {
    let main =
        "(define (inc x) 'mine) (define (less x) (dec x)) (load \"part\") (list (inc 1) (less 1))";
    assert_eq!(run_bytes(main, "part", "#lang sicp").0.unwrap(), "(mine 0)");
    let library = "#lang eva\n(define-library (part))";
    assert_eq!(
        run_bytes("1 (import (part)) (/ 7 2)", "part.sld", library)
            .0
            .unwrap(),
        "7/2"
    );
}

#[test]
fn a_program_may_follow_a_lang_line_and_keeps_its_places() {
    let error = run_main("#lang r7rs\r\n(import (scheme base))\r\n  (iota 3)").unwrap_err();
    let place = error.location().unwrap();
    assert_eq!(
        (error.kind(), place.line, place.column),
        (ErrorKind::Unbound, 3, 4)
    );
}

#[test]
fn bad_bytes_on_a_port_are_replacement_characters() {
    let mut eva = Runtime::builder()
        .input(Cursor::new(b"\xFFa\xC3\nb\xF0\x9F c\xE2"))
        .build();
    let read = "(list (string (read-char)) (read-line) (symbol->string (read)) (read-string 9))";
    assert_eq!(
        eva.eval::<Vec<String>>(read).unwrap(),
        ["�", "a�", "b�", " c�"]
    );
}

#[test]
fn control_characters_are_escaped_in_errors() {
    let error = run_main("(error \"\u{1B}[2J\" '|\u{9B}|)").unwrap_err();
    assert_eq!(error.message(), "\\x1b;[2J |\\x9b;|");
    assert_eq!(
        error.location().unwrap().excerpt,
        "(error \"\\x1b;[2J\" '|\\x9b;|)"
    );
}
