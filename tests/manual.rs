//! Parts of the libraries that need a process of their own: the examples of their page in the manual,
//! and the local time zone.
#![cfg(all(unix, feature = "cli"))]

use std::process::Command;

fn output_of(program: &str, zone: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_eva"));
    command.current_dir(&folder).env("TZ", zone);
    std::fs::write(folder.path().join("input"), program).unwrap();
    let input = std::fs::File::open(folder.path().join("input")).unwrap();
    let run = command
        .args(["--dialect", "scheme"])
        .stdin(input)
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&run.stderr), "", "{program}");
    String::from_utf8(run.stdout).unwrap()
}

#[test]
fn the_examples_of_the_libraries_print_what_they_say() {
    let blocks = include_str!("../docs/libraries.md").split("```scheme\n");
    let examples = Vec::from_iter(blocks.skip(1).filter_map(|block| block.split("```").next()));
    assert!(examples.len() >= 8);
    for example in examples {
        let stated = example
            .lines()
            .filter_map(|line| Some(line.split_once("; => ")?.1));
        assert_eq!(
            Vec::from_iter(output_of(example, "UTC").lines()),
            Vec::from_iter(stated)
        );
    }
}

#[test]
fn a_local_date_has_the_offset_of_its_own_season() {
    let program = r#"(import (srfi 19))
        (map (lambda (second) (date-zone-offset (time-utc->date (make-time time-utc 0 second))))
             '(1710053999 1710054000))
        (map (lambda (text) (date-zone-offset (string->date text "~1 ~H")))
             '("2024-03-10 01" "2024-03-10 03"))"#;
    let output = output_of(program, "EST5EDT,M3.2.0,M11.1.0");
    assert_eq!(output, "(-18000 -14400)\n(-18000 -14400)\n");
}
