//! The command under the limits that the system sets on a process.
#![cfg(all(feature = "cli", target_os = "linux"))]

use std::fs;
use std::process::{Command, Output};

/// Pipes `entries` to a REPL under `ulimit` with the options `limit`, in a folder that has `files`.
fn repl(limit: &str, options: &str, files: &[(&str, &str)], entries: &str) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files.iter().chain(&[("entries", entries)]) {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let script = format!("ulimit {limit} && exec \"$0\" {options} < entries");
    let Output {
        status,
        stdout,
        stderr,
    } = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_eva")])
        .current_dir(folder.path())
        .output()
        .unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(status.code().is_some(), "{status}: {stderr}");
    (stdout, stderr)
}

#[test]
fn the_repl_outlives_programs_that_want_more_than_its_address_space() {
    let entries = "(define kept 7)
        (make-vector 200000000 0)
        (let grow ((xs '())) (grow (cons (make-vector 20) xs)))
        (let grow ((s \"x\")) (grow (string-append s s)))
        kept";
    for options in ["", "--max-heap 100G"] {
        let (stdout, stderr) = repl("-v 400000", options, &[], entries);
        assert_eq!(stdout, "7\n", "{stderr}");
        assert_eq!(stderr.matches("of memory").count(), 3, "{stderr}");
        assert!(stderr.contains("may have only 390M"), "{stderr}");
    }
}

const SOURCES: &[(&str, &str)] = &[
    ("part.scm", "(display \"found\")"),
    (
        "part.sld",
        "(define-library (part) (import (scheme write)) (include \"part.scm\"))",
    ),
];

/// Evaluates `form` when ports hold every descriptor. They are garbage unless `keeps_ports`.
fn without_descriptors(form: &str, keeps_ports: bool) -> (String, String) {
    let entries = format!(
        "(define ports '())
         (begin (let more () (guard (e ((file-error? e))) (set! ports (cons (open-input-file \"entries\") ports)) (more)))
                (set! ports (and {} ports))
                (eval '{form} (interaction-environment)))",
        if keeps_ports { "#t" } else { "#f" }
    );
    repl("-n 32", "", SOURCES, &entries)
}

#[test]
fn reading_source_collects_when_descriptors_run_out() {
    let forms = [
        "(load \"part.scm\")",
        "(import (part))",
        "(include \"part.scm\")",
        "(if #t (include \"part.scm\"))",
        "(define unused (let () (include \"part.scm\")))",
        "(begin (define (f) (include \"part.scm\")) (f))",
        "(define-library (inner) (import (scheme write)) (include \"part.scm\"))",
    ];
    for form in forms {
        let (stdout, stderr) = without_descriptors(form, false);
        assert_eq!((&*stdout, &*stderr), ("found", ""), "{form}");
        let (_, stderr) = without_descriptors(form, true);
        assert!(stderr.contains("open files"), "{form}: {stderr}");
    }
}
