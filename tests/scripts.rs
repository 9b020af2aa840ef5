//! Runs of the command that need what a case of `tests/cases` cannot state: links, pipes, environment
//! variables, and bytes that are not UTF-8.
#![cfg(all(unix, feature = "cli"))]

use std::ffi::OsStr;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::{TempDir, tempdir};

fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

fn eva(folder: impl AsRef<Path>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eva"));
    command.current_dir(folder).env_clear();
    command
}

/// Returns the standard output, followed by the standard error.
fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

fn utf_16(text: &str) -> Vec<u8> {
    let units = [0xFEFF].into_iter().chain(text.encode_utf16());
    units.flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_linked_script_finds_what_is_beside_its_target() {
    let folder = folder_with(&[
        ("app/tool.scm", b"(import (scheme base) (scheme write) (lib a) (near)) (include \"b.scm\") (write (list a b near))"),
        ("app/lib/a.sld", b"(define-library (lib a) (import (lib c)) (export (rename c a)))"),
        ("app/lib/c.sld", b"(define-library (lib c) (import (scheme base)) (export c) (begin (define c 1)))"),
        ("app/b.scm", b"(define b 2)"),
        ("bin/near.sld", b"(define-library (near) (import (scheme base)) (export near) (begin (define near 3)))"),
    ]);
    symlink("../app/tool.scm", folder.path().join("bin/link")).unwrap();
    symlink("link", folder.path().join("bin/tool")).unwrap();
    assert_eq!(
        output(eva(&folder).args(["--script", "bin/tool"])),
        "(1 2 3)"
    );
}

// Other systems refuse such names for files.
#[cfg(target_os = "linux")]
#[test]
fn an_argument_that_is_not_utf_8_still_names_its_file() {
    let program = b"(define name (cadr (command-line))) (display name) (display (call-with-input-file name read-line)) (load name)";
    let folder = folder_with(&[("tool.scm", program)]);
    let name = OsStr::from_bytes(b"caf\xE9.txt");
    fs::write(folder.path().join(name), "(display 1)").unwrap();
    for words in [["--script", "tool.scm"], ["tool.scm", "--"]] {
        assert_eq!(
            output(eva(&folder).args(words).arg(name)),
            "caf\u{FFFD}.txt(display 1)1"
        );
    }
    fs::write(folder.path().join(OsStr::from_bytes(b"caf\xE8.txt")), "").unwrap();
    assert!(output(eva(&folder).args(["--script", "tool.scm"]).arg(name)).contains("no such file"));
}

#[test]
fn an_expression_that_is_not_utf_8_is_refused() {
    let shown = output(eva("/").arg("-e").arg(OsStr::from_bytes(b"'caf\xE9")));
    assert_eq!(shown, "error: an expression is not UTF-8\n");
}

#[test]
fn an_empty_variable_is_unset() {
    let half = |dialect| output(eva("/").env("EVA_DIALECT", dialect).args(["-e", "(/ 7 2)"]));
    assert_eq!(half(""), "7/2\n");
    assert_eq!(half("eva"), "3\n");
}

#[test]
fn input_is_ready_only_when_a_read_would_not_wait() {
    for port in ["(current-input-port)", "(open-input-file \"/dev/stdin\")"] {
        let program = format!(
            "(define port {port})
             (define (say x) (write x) (newline) (flush-output-port))
             (define (await) (unless (char-ready? port) (await)))
             (say (char-ready? port))
             (await) (say (list (read-char port) (char-ready? port)))
             (await) (say (list (read-char port) (char-ready? port)))
             (await) (say (read-char port))"
        );
        let mut command = eva("/");
        let command = command.args(["-e", &program]).stdin(Stdio::piped());
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut next_line = || lines.next().unwrap().unwrap();
        assert_eq!(next_line(), "#f");
        // The last byte is half of a character.
        input.write_all(b"\xEF\xBB\xBFa\xCE").unwrap();
        assert_eq!(next_line(), "(#\\a #f)");
        input.write_all(b"\xBB").unwrap();
        assert_eq!(next_line(), "(#\\λ #f)");
        drop(input);
        assert_eq!(next_line(), "#<eof>");
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_silent_pipe_has_no_byte_ready() {
    let (reader, _writer) = std::io::pipe().unwrap();
    let program = "(u8-ready?) (u8-ready? (open-binary-input-file \"/dev/stdin\"))";
    assert_eq!(
        output(eva("/").args(["-e", program]).stdin(reader)),
        "#f\n#f\n"
    );
}

#[test]
fn a_piped_repl_decodes_its_input_as_a_source() {
    let error =
        "error: cannot read <stdin>:3: this line is not UTF-8 text; save the source as UTF-8\n";
    for (bytes, expected) in [
        (utf_16("1\r\n'café\r\n"), "1\ncafé\n".to_owned()),
        (
            b"1 ; \xE9\n'(a\ncaf\xE9)\n2\n".into(),
            format!("1\n2\n{error}"),
        ),
        ("\u{FEFF},quit\n1\n".into(), String::new()),
    ] {
        let folder = folder_with(&[("input", &bytes)]);
        let input = fs::File::open(folder.path().join("input")).unwrap();
        assert_eq!(output(eva(&folder).stdin(input)), expected);
    }
}

#[test]
fn malformed_utf_16_is_replaced_on_a_port_and_refused_in_a_source() {
    let line = "λ€😀".repeat(500);
    let torn = [utf_16("1\n\""), vec![0x00, 0xD8, b'"', 0]].concat();
    let folder = folder_with(&[("whole", &utf_16(&format!("{line}\r\n"))), ("torn", &torn)]);
    let read = |name| {
        output(eva(&folder).args([
            "-e",
            &format!("(define p (open-input-file {name:?})) (read p) (read p)"),
        ]))
    };
    assert_eq!(read("whole"), format!("{line}\n#<eof>\n"));
    assert_eq!(read("torn"), "1\n\"\u{FFFD}\"\n");
    assert!(output(eva(&folder).arg("torn")).contains("torn:2: this line is not UTF-8 text"));
}
