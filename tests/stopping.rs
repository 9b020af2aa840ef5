//! Nothing is lost when the command is stopped by a signal or by a closed pipe.
#![cfg(all(unix, feature = "cli"))]

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStderr, Command, Stdio};

use nix::sys::signal::Signal::{self, SIGHUP, SIGINT, SIGPIPE, SIGTERM};
use nix::sys::signal::kill;
use nix::unistd::Pid;
use tempfile::{TempDir, tempdir};

const EVA: &str = env!("CARGO_BIN_EXE_eva");
/// `(logging body after)` leaves "in out" in the buffer of a file, and `(ready)` tells the test to go on.
const HELPERS: &str = r#"
    (define log (open-output-file "log"))
    (define (ready) (write-string "ready\n" (current-error-port)))
    (define (forever) (forever))
    (define (logging body after)
      (dynamic-wind (lambda () (write-string "in " log))
                    (lambda () (dynamic-wind list body after))
                    (lambda () (write-string "out" log))))
"#;

struct Run {
    child: Child,
    errors: BufReader<ChildStderr>,
    folder: TempDir,
}

impl Run {
    /// Pipes `entries` to a REPL, which a shell starts after the commands `before`. The input stays open.
    fn start(before: &str, entries: &str) -> Self {
        let folder = tempdir().unwrap();
        let mut child = Command::new("sh")
            .args(["-c", &format!("{before} exec \"$0\""), EVA])
            .current_dir(&folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        writeln!(child.stdin.as_ref().unwrap(), "{HELPERS}{entries}").unwrap();
        let errors = BufReader::new(child.stderr.take().unwrap());
        Self {
            child,
            errors,
            folder,
        }
    }

    fn send_when_ready(&mut self, signal: Signal) {
        let mut line = String::new();
        self.errors.read_line(&mut line).unwrap();
        assert_eq!(line, "ready\n");
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    /// Checks that the process ends by `signal` with no message, and returns its log.
    fn log_after(&mut self, signal: Signal) -> String {
        // `wait` would close the input, and so end the REPL.
        let _input = self.child.stdin.take();
        let status = self.child.wait().unwrap();
        let errors = io::read_to_string(&mut self.errors).unwrap();
        assert_eq!((status.signal(), &*errors), (Some(signal as i32), ""));
        fs::read_to_string(self.folder.path().join("log")).unwrap()
    }
}

#[test]
fn a_signal_runs_the_thunks_flushes_and_ends_the_process() {
    for signal in [SIGTERM, SIGHUP] {
        for body in ["(forever)", "(read-char)", "(expt 7 300000000)"] {
            let entries =
                format!("(logging (lambda () (display 'shown) (read-line) (ready) {body}) list)\n");
            let mut run = Run::start("", &entries);
            run.send_when_ready(signal);
            assert_eq!(run.log_after(signal), "in out");
            let output = io::read_to_string(run.child.stdout.unwrap()).unwrap();
            assert_eq!(output, "shown");
        }
    }
}

#[test]
fn a_signal_flushes_a_repl_that_waits_unless_it_was_ignored() {
    let entries = "(write-string \"kept\" log) (ready)";
    let mut run = Run::start("", entries);
    run.send_when_ready(SIGHUP);
    assert_eq!(run.log_after(SIGHUP), "kept");

    let mut run = Run::start("trap '' HUP INT;", entries);
    for signal in [SIGHUP, SIGINT] {
        run.send_when_ready(signal);
        writeln!(run.child.stdin.as_ref().unwrap(), "(ready)").unwrap();
    }
    run.send_when_ready(SIGTERM);
    assert_eq!(run.log_after(SIGTERM), "kept");
}

#[test]
fn neither_an_endless_thunk_nor_an_unread_output_keeps_a_file_from_its_flush() {
    for entries in [
        "(logging (lambda () (ready) (forever)) forever)",
        "(define text (make-string 4000000 #\\x))
         (logging (lambda () (ready) (forever)) (lambda () (write-string text)))",
    ] {
        let mut run = Run::start("", entries);
        run.send_when_ready(SIGTERM);
        let log = run.log_after(SIGTERM);
        // The haste that abandons the first thunk may also reach the second.
        assert!(log.starts_with("in "), "{log}");
    }
}

#[test]
fn a_closed_pipe_runs_the_thunks_flushes_and_ends_by_sigpipe() {
    let mut run = Run::start(
        "",
        "(logging (lambda () (let more () (display 'x) (more))) list)",
    );
    let mut output = run.child.stdout.take().unwrap();
    output.read_exact(&mut [0]).unwrap();
    drop(output);
    assert_eq!(run.log_after(SIGPIPE), "in out");
}

#[test]
fn a_repl_that_only_reports_errors_notices_a_closed_pipe() {
    let script = r#"yes '(car 2)' | "$0" 2>&1 | head -1"#;
    let output = Command::new("sh")
        .args(["-c", script, EVA])
        .output()
        .unwrap();
    assert!(output.stdout.starts_with(b"error: car"));
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_is_a_failure() {
    for arguments in [&["--help"][..], &["--version"], &["-e", "1"]] {
        let full = File::create("/dev/full").unwrap();
        let output = Command::new(EVA)
            .args(arguments)
            .stdout(full)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("space left"));
    }
}

#[test]
fn no_thread_depends_on_the_default_size_of_a_stack() {
    let program = "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
                   (+ (fib 30) (* 0 (string-length (number->string (expt 7 400000)))))";
    let mut command = Command::new(EVA);
    let output = command
        .env("RUST_MIN_STACK", "16384")
        .args(["-e", program])
        .output()
        .unwrap();
    assert_eq!(output.stdout, b"832040\n");
}
