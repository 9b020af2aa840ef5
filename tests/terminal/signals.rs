use nix::sys::signal::Signal::{SIGHUP, SIGINT, SIGSTOP, SIGTERM, SIGTSTP};

use super::screen::shell;
use super::*;

const CTRL_R: &str = "\x12";
const CTRL_V: &str = "\x16";
const CTRL_Z: &str = "\x1A";
const LEFT: &str = "\x1B[D";

/// A REPL under a shell. Each time that the REPL stops, the shell resets the terminal as an
/// interactive one would, and runs a line that is typed.
fn job() -> (Terminal, TempDir) {
    let home = tempdir().unwrap();
    let script = r#"$EVA; while stty sane; printf '\nshell: '; read line; do eval "$line"; done"#;
    (Terminal::repl(shell(home.path(), script)), home)
}

#[test]
fn ctrl_z_and_fg_go_on_with_the_entry_in_raw_mode() {
    let (mut terminal, _home) = job();
    for _ in 0..5 {
        terminal.clear().press("(+ 1\r2)").press(LEFT).press(CTRL_Z);
        terminal.wait_for_end("shell:");
        assert!(!terminal.screen().bracketed_paste());
        terminal
            .press("fg\r")
            .wait_for_end("\neva> (+ 1\n        2)");
        assert!(terminal.text().contains("shell: fg\n"));
        assert!(!terminal.is_in_line_mode());
        terminal
            .press(LEFT)
            .press("4\r")
            .wait_for_end(" 42)\n43\neva>");
    }
}

#[test]
fn a_stop_from_outside_keeps_the_entry_and_raw_mode() {
    let (mut terminal, _home) = job();
    for signal in [SIGTSTP, SIGSTOP] {
        terminal.clear().press("(+ 1 2)").wait_for_end("2)");
        terminal.send(signal).wait_for_end("shell:");
        terminal.press("fg\r").wait_for_end("\neva> (+ 1 2)");
        terminal
            .press(LEFT)
            .press("0\r")
            .wait_for_end("(+ 1 20)\n21\neva>");
    }
}

#[test]
fn a_job_in_the_background_does_not_adopt_the_mode_of_the_shell() {
    let (mut terminal, _home) = job();
    terminal.press(CTRL_Z).wait_for_end("shell:");
    terminal
        .press("stty -echo; bg; wait %1; stty echo; fg\r")
        .wait_for_end("\neva>");
    terminal
        .press("(display 'line?) (read-line)\r")
        .wait_for_end("\nline?");
    assert!(terminal.is_in_line_mode());
}

#[test]
fn sigint_at_the_prompt_drops_the_entry_at_once() {
    let (mut terminal, _home) = repl();
    terminal.enter("1");
    for (keys, shown) in [("(car", "(car"), (CTRL_R, "search)`':")] {
        terminal.clear().press(keys).wait_for_end(shown);
        terminal.send(SIGINT).wait_for_end("\neva>");
        terminal.press("(+ 1").wait_for_end("(+ 1");
        terminal
            .resize(70)
            .resize(80)
            .press(" 2)\r")
            .wait_for_end("\n3\neva>");
    }
}

#[test]
fn a_resize_after_ctrl_v_does_not_end_the_repl() {
    let (mut terminal, _home) = repl();
    terminal.press("(+ 1").press(CTRL_V).wait_for_end("(+ 1");
    terminal.resize(70).press(" 2)\r").wait_for_end("\n3\neva>");
}

#[test]
fn sigterm_at_the_prompt_restores_the_terminal() {
    let home = tempdir().unwrap();
    let script = r#"$EVA; echo "status $?"; read line"#;
    let mut terminal = Terminal::repl(shell(home.path(), script));
    terminal.send(SIGTERM).wait_for_end("status 143");
    assert!(terminal.is_in_line_mode() && !terminal.screen().bracketed_paste());
}

#[test]
fn ctrl_c_drops_an_unfinished_entry_on_a_dumb_terminal() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::repl(eva(home.path()).env("TERM", "dumb"));
    terminal.press("(car\r").wait_for_end("(car");
    terminal.press(CTRL_C).wait_for_end("\neva>");
    terminal.press("(+ 1 2)\r").wait_for_end("\n3\neva>");
    assert!(terminal.press(CTRL_D).wait_for_exit().success());
}

#[test]
fn ctrl_c_stops_a_wait_for_a_silent_pipe() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::repl(shell(home.path(), "mkfifo pipe; exec $EVA 3<>pipe"));
    terminal.press(
        "(define p (open-input-file \"pipe\")) (write (char-ready? p)) (newline) (read-line p)\r",
    );
    terminal
        .wait_for_end("\n#f")
        .press(CTRL_C)
        .wait_for_prompt_after("error: interrupted");
}

#[test]
fn the_repl_outlives_a_program_that_takes_every_descriptor() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::repl(shell(home.path(), "ulimit -n 40; exec $EVA"));
    terminal.enter("(define ports '())");
    terminal.enter("(define (take) (set! ports (cons (open-output-file \"f\") ports)) (take))");
    for _ in 0..2 {
        assert!(terminal.enter("(take)").contains("too many open files"));
        assert_eq!(terminal.enter("(+ 1 2)"), "3");
    }
}

#[test]
fn a_signal_flushes_the_files_of_a_repl_that_waits_runs_or_is_stopped() {
    let write = "(define p (open-output-file \"log\")) (write 'kept p) 1";
    let log = |home: &TempDir| std::fs::read_to_string(home.path().join("log")).unwrap();
    for (signal, status) in [(SIGTERM, "status 143"), (SIGHUP, "status 129")] {
        for (keys, shown) in [
            ("(car", "(car"),
            ("(begin (display 'on) (read-line))\r", "\non"),
        ] {
            let home = tempdir().unwrap();
            let script = r#"$EVA; echo "status $?"; read line"#;
            let mut terminal = Terminal::repl(shell(home.path(), script));
            terminal.enter(write);
            terminal.press(keys).wait_for_end(shown);
            terminal.send(signal).wait_for_end(status);
            assert!(terminal.is_in_line_mode());
            assert_eq!(log(&home), "kept");
        }
    }
    let (mut terminal, home) = job();
    terminal.enter(write);
    terminal.press(CTRL_Z).wait_for_end("shell:");
    terminal
        .press("kill %1; bg; wait %1; echo status $?\r")
        .wait_for_end("status 143\n\nshell:");
    assert_eq!(log(&home), "kept");
}

#[test]
fn ctrl_c_runs_the_after_thunks_and_another_abandons_one() {
    let (mut terminal, _home) = repl();
    terminal.enter("(define mode 'normal)");
    terminal.enter("(define (stay word) (display word) (newline) (let loop () (loop)))");
    terminal.press("(fluid-let ((mode 'odd)) (dynamic-wind list (lambda () (stay 1)) (lambda () (newline) (stay 2))))\r");
    terminal.wait_for_end("\n1").press(CTRL_C);
    terminal.wait_for_end("\n2").press(CTRL_C);
    terminal.wait_for_prompt_after("error: interrupted");
    assert_eq!(terminal.enter("mode"), "normal");
}

#[test]
fn the_translators_thread_does_not_take_a_signal_from_a_search() {
    let home = tempdir().unwrap();
    let hot = "(let loop ((i 0)) (if (< i 5000000) (loop (+ i 1))))";
    let mut terminal = Terminal::repl(eva(home.path()).args(["-i", "-e", hot]));
    terminal.enter("1");
    terminal.press(CTRL_R).wait_for_end("search)`':");
    // During a search, rustyline notices a signal only once it is waiting for a key.
    terminal
        .wait_until_asleep()
        .send(SIGINT)
        .wait_for_end("\neva>");
}
