//! What an error or a note tells the host.

use std::cell::RefCell;
use std::rc::Rc;

use eva::{Runtime, Setting};

#[test]
fn an_error_gives_its_setting_and_names_no_flag() {
    let limited = Runtime::builder()
        .max_heap(4 << 20)
        .max_depth(100)
        .max_steps(100_000);
    let mut eva = limited.allow_exit(false).build();
    for (text, setting, is_refusal) in [
        ("(make-vector 10000000)", Some(Setting::MaxHeap), false),
        ("(let dive () (+ 1 (dive)))", Some(Setting::MaxDepth), false),
        ("(let spin () (spin))", Some(Setting::MaxSteps), false),
        ("(file-exists? \"a\")", Some(Setting::AllowFiles), true),
        (
            "(guard (e (#f 0)) (load \"a\"))",
            Some(Setting::AllowFiles),
            true,
        ),
        ("(import (a b))", Some(Setting::AllowFiles), true),
        (
            "(get-environment-variables)",
            Some(Setting::AllowEnvironment),
            true,
        ),
        ("(exit)", Some(Setting::AllowExit), true),
        ("(error \"not available in the sandbox\")", None, false),
    ] {
        let error = eva.run(text).unwrap_err();
        assert_eq!(
            (error.setting(), error.is_refusal()),
            (setting, is_refusal),
            "{text}"
        );
        assert!(!error.message().contains("--"), "{error}");
    }
}

#[test]
fn a_note_gives_its_setting_and_names_no_flag() {
    let notes = Rc::new(RefCell::new(Vec::new()));
    let log = notes.clone();
    let mut eva = Runtime::builder()
        .on_note(move |note| {
            log.borrow_mut()
                .push((note.message.contains("--"), note.setting))
        })
        .build();
    eva.run("(/ 7 2) (/ 9 2)").unwrap();
    assert_eq!(notes.take(), [(false, Some(Setting::Dialect))]);
}
