use std::fs;
use std::os::unix::process::ExitStatusExt;

use super::*;

const SIGINT: i32 = 2;
/// Shows `GO`, which the echo of the entry does not.
const GO: &str = "(begin (display (string-upcase \"go\")) (newline))";

#[test]
fn ctrl_c_drops_the_line_and_ctrl_d_leaves() {
    let (mut terminal, _home) = repl();
    terminal.press("(car\r1").wait_for_end(" 1");
    terminal.press(CTRL_C).wait_for_end("\neva>");
    assert!(terminal.enter("(car 1)").contains("error"));
    assert!(terminal.press(CTRL_D).wait_for_exit().success());
}

#[test]
fn ctrl_c_stops_any_evaluation_twice_over() {
    let (mut terminal, _home) = repl();
    terminal.enter("(define (spin) (spin)) (define kept 1) (defmacro (m) (spin))");
    terminal.enter(&format!("(define (go) {GO})"));
    for endless in [
        "(spin)",
        "(lambda () (m))",
        "(guard (e (#t (spin))) (spin))",
        "(parameterize ((current-output-port (open-output-string))) (spin))",
        "(read)",
        "(read-line)",
    ] {
        for _ in 0..2 {
            terminal
                .clear()
                .press(&format!("(go) {endless} (set! kept 2)\r"));
            terminal
                .wait_for_end("GO")
                .press(CTRL_C)
                .wait_for_prompt_after("\nerror: interrupted");
            assert_eq!(terminal.enter("(display kept)"), "1", "{endless}");
        }
    }
}

#[test]
fn ctrl_c_stops_printing() {
    let (mut terminal, _home) = repl();
    terminal.enter("(define (tree n) (if (= n 0) 'leaf (let ((t (tree (- n 1)))) (list t t))))");
    terminal.clear().press("(display (tree 22))\r");
    terminal.wait_until("output", |terminal| terminal.text().contains("leaf leaf"));
    terminal
        .press(CTRL_C)
        .wait_for_prompt_after("error: interrupted");
}

#[test]
fn outside_the_repl_ctrl_c_ends_the_process_with_its_files_flushed() {
    for endless in ["(let spin () (spin))", "(read)"] {
        let home = tempdir().unwrap();
        let program =
            format!("(define log (open-output-file \"log\")) (write 'kept log) {GO} {endless}");
        let mut terminal = Terminal::start(eva(home.path()).args(["-i", "-e", &program]));
        let status = terminal.wait_for_end("GO").press(CTRL_C).wait_for_exit();
        assert_eq!(status.signal(), Some(SIGINT));
        assert_eq!(fs::read_to_string(home.path().join("log")).unwrap(), "kept");
    }
}

#[test]
fn output_with_no_line_end_is_kept() {
    let (mut terminal, _home) = repl();
    assert_eq!(terminal.enter("(display \"out\")"), "out");
    assert_eq!(
        terminal.enter("(display \"err\" (current-error-port))"),
        "err"
    );
    assert_eq!(terminal.enter("(begin (display \"out\") 1)"), "out\n1");
}

#[test]
fn read_takes_from_the_terminal_and_leaves_nothing_stale() {
    let (mut terminal, _home) = repl();
    terminal
        .press("(display 'what?) (read)\r")
        .wait_for_end("\nwhat?");
    terminal
        .press("(a\rb) extra\r")
        .wait_for_end("b) extra\n(a b)\neva>");
    terminal
        .press("(display 'line?) (read-line)\r")
        .wait_for_end("\nline?");
    terminal
        .press("fresh\r")
        .wait_for_end("line?fresh\n\"fresh\"\neva>");
}

#[test]
fn results_fit_the_width() {
    let (mut terminal, _home) = repl();
    let shown = terminal.enter("(make-list 3 (make-string 50 #\\a))");
    assert_eq!(shown, format!("({0:?}\n {0:?}\n {0:?})", "a".repeat(50)));
    assert_eq!(terminal.enter("(circular-list 1 2)"), "#0=(1 2 . #0#)");
    terminal.resize(36);
    assert_eq!(
        terminal.enter("(make-list 2 (expt 10 19))"),
        format!("({0}\n {0})", 10_u64.pow(19))
    );
}

#[test]
fn a_transcript_has_no_prompts() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::start(eva(home.path()).arg("--transcript"));
    terminal.wait_until("the editor", |terminal| terminal.screen().bracketed_paste());
    terminal.press("(* 2\r3)\r").wait_for_end("; => 6");
    assert_eq!(terminal.text(), "(* 2\n   3)\n; => 6");
}

#[cfg(target_os = "linux")]
#[test]
fn dropped_memory_returns_to_the_system_while_the_repl_waits() {
    use std::time::{Duration, Instant};

    let (mut terminal, _home) = repl();
    let status = format!("/proc/{}/status", terminal.id());
    let resident_megabytes = || {
        let status = fs::read_to_string(&status).unwrap();
        let mut words = status
            .split_whitespace()
            .skip_while(|&word| word != "VmRSS:");
        words.nth(1).unwrap().parse::<usize>().unwrap() >> 10
    };
    terminal.enter("(define big (make-list 8000000 0))");
    assert!(resident_megabytes() > 200);
    terminal.enter("(set! big #f)");
    let deadline = Instant::now() + screen::PATIENCE;
    while resident_megabytes() > 100 {
        assert!(
            Instant::now() < deadline,
            "{} MB are left",
            resident_megabytes()
        );
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn the_options_that_only_print_start_no_repl() {
    let home = tempdir().unwrap();
    for (arguments, expected) in [
        (&["--help"][..], "Examples:"),
        (&["--version"], env!("CARGO_PKG_VERSION")),
        (&["--completions", "fish"], "-l transcript"),
    ] {
        let mut terminal = Terminal::start(eva(home.path()).args(arguments));
        assert!(terminal.wait_for_exit().success());
        assert!(
            terminal.text().replace('\n', "").contains(expected),
            "{arguments:?}"
        );
    }
}
