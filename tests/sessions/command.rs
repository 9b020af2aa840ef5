//! Saving and restoring with the command, away from a terminal.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::Signal::{self, SIGHUP, SIGKILL, SIGTERM};
use nix::sys::signal::kill;
use nix::unistd::Pid;
use tempfile::tempdir;

const SESSION: [&str; 2] = ["--session", "s.eva"];

fn start(mut command: Command, folder: &Path, input: &str) -> Child {
    let mut child = command
        .current_dir(folder)
        .env_clear()
        .env("HOME", folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that refuses to start reads nothing.
    _ = child.stdin.as_mut().unwrap().write_all(input.as_bytes());
    child
}

fn eva(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eva"));
    command.args(arguments);
    command
}

/// The exit status, the output and the error output.
fn run(command: Command, folder: &Path, input: &str) -> (i32, String, String) {
    let output = start(command, folder, input).wait_with_output().unwrap();
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, error)
}

fn saved_value(folder: &Path) -> String {
    run(eva(&["s.eva", "-e", "n"]), folder, "").1.trim().into()
}

/// Starts a REPL that has `--session`, and waits until `input` has called `ready`.
fn running(folder: &Path, input: &str) -> Child {
    let ready = "(define (ready) (newline) (flush-output-port))";
    let mut child = start(eva(&SESSION), folder, &format!("{ready}\n{input}\n"));
    let mut output = BufReader::new(child.stdout.as_mut().unwrap());
    assert_eq!(output.read_line(&mut String::new()).unwrap(), 1);
    child
}

fn end_by(mut child: Child, signal: Signal) {
    let _open = child.stdin.take();
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(signal as i32));
}

#[test]
fn a_saved_file_is_restored_in_each_way_and_repeats_no_effect() {
    let home = tempdir().unwrap();
    let input = "(define log (open-output-file \"log\"))\n(write 'precious log)\n\
                 (define n (begin (display 'once) 7))\n,save s.eva\n";
    let (status, out, error) = run(eva(&[]), home.path(), input);
    assert_eq!((status, &*out), (0, "once\n; wrote s.eva\n"));
    assert_eq!(error, "warning: not saved: the port at log\n");
    for (arguments, input) in [
        (&["-i", "s.eva"][..], "n\n"),
        (&["s.eva", "-e", "n"], ""),
        (&[], ",load s.eva\nn\n"),
        (&SESSION, "n\n"),
    ] {
        assert_eq!(run(eva(arguments), home.path(), input).1, "7\n");
    }
    assert_eq!(fs::read(home.path().join("log")).unwrap(), b"precious");
    let (_, _, error) = run(eva(&["-i", "s.eva"]), home.path(), "(write 1 log)\n");
    assert!(error.contains("#<unsaved port>"), "{error}");
}

#[test]
fn save_replaces_only_an_earlier_state_of_the_same_session() {
    let home = tempdir().unwrap();
    let save = |arguments, input| run(eva(arguments), home.path(), input).0;
    assert_eq!(
        save(&[], "(define n 1)\n,save s.eva\n(set! n 2)\n,save s.eva\n"),
        0
    );
    assert_eq!(
        save(&["-i", "s.eva"], "(set! n (+ n 1))\n,save ./s.eva\n"),
        0
    );
    assert_eq!(save(&[], "(define n 0)\n,save s.eva\n"), 1);
    assert_eq!(saved_value(home.path()), "3");
}

#[test]
fn a_session_is_saved_however_the_command_ends() {
    let home = tempdir().unwrap();
    for (input, status) in [
        ("(define n 1)\n", 0),
        ("(set! n (+ n 1))\n,quit\n", 0),
        ("(set! n (+ n 1))\n(exit 3)\n", 3),
        ("(set! n (+ n 1))\n(car n)\n", 1),
    ] {
        assert_eq!(run(eva(&SESSION), home.path(), input).0, status);
    }
    run(
        eva(&["--session", "s.eva", "-e", "(set! n (+ n 1))"]),
        home.path(),
        "",
    );
    assert_eq!(saved_value(home.path()), "5");
    for signal in [SIGHUP, SIGTERM] {
        for rest in ["", "(let spin () (spin))"] {
            let input = format!("(begin (set! n (+ n 1)) (ready) {rest})");
            end_by(running(home.path(), &input), signal);
        }
    }
    assert_eq!(saved_value(home.path()), "9");
}

#[test]
fn a_file_that_is_no_whole_session_is_refused_and_left_alone() {
    let home = tempdir().unwrap();
    let path = home.path().join("s.eva");
    run(eva(&SESSION), home.path(), "(define n 1)\n");
    let whole = fs::read_to_string(&path).unwrap();
    for (text, reason) in [
        ("(define n 1)", "it is not a saved session"),
        (&whole[..whole.len() / 2], "it is damaged"),
    ] {
        fs::write(&path, text).unwrap();
        let (status, out, error) = run(eva(&SESSION), home.path(), "(+ 1 2)\n");
        assert_eq!((status, &*out), (1, ""));
        assert!(error.contains(reason), "{error}");
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
}

#[test]
fn a_file_that_another_repl_has_open_is_refused() {
    let home = tempdir().unwrap();
    let holder = running(home.path(), "(define n 1) (ready)");
    for (arguments, input) in [(&SESSION[..], ""), (&["-i", "s.eva"], ",save s.eva\n")] {
        let (status, _, error) = run(eva(arguments), home.path(), input);
        assert_eq!(status, 1);
        assert!(error.contains("it is in use by another Eva"), "{error}");
    }
    end_by(holder, SIGTERM);
    assert_eq!(saved_value(home.path()), "1");
}

#[test]
fn a_kill_during_a_save_leaves_the_old_file_and_the_next_save_tidies_up() {
    let home = tempdir().unwrap();
    run(eva(&SESSION), home.path(), "(define n 1)\n");
    let input = "(define n 2) (define big (make-list 5000000 0)) (ready)\n,quit";
    let child = running(home.path(), input);
    let draft = home.path().join(".s.eva.saving");
    while !fs::metadata(&draft).is_ok_and(|metadata| metadata.len() > 0) {
        std::thread::yield_now();
    }
    end_by(child, SIGKILL);
    assert_eq!(saved_value(home.path()), "1");
    assert_eq!(run(eva(&SESSION), home.path(), "(set! n 3)\n").0, 0);
    assert_eq!((&*saved_value(home.path()), draft.exists()), ("3", false));
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file() {
    let home = tempdir().unwrap();
    run(eva(&SESSION), home.path(), "(define n 1)\n");
    // A limit on the size of files makes a write fail as a full disk does.
    let mut shell = Command::new("/bin/sh");
    let script = r#"trap '' XFSZ; ulimit -f 100; exec "$0" --session s.eva"#;
    shell.args(["-c", script, env!("CARGO_BIN_EXE_eva")]);
    let (status, _, error) = run(shell, home.path(), "(define n (iota 50000))\n");
    assert_eq!(status, 1);
    assert!(error.contains("cannot save s.eva"), "{error}");
    assert_eq!(saved_value(home.path()), "1");
    assert_eq!(fs::read_dir(&home).unwrap().count(), 1);
}
