use std::fs;

use super::*;

const PROGRAM: &str = "\
(define (double n)
  (* n 2))
(define (work x)
  (let ((y (double x)))
    (breakpoint)
    (display (double y))
    (+ x y)))
";

/// Enters `line`, waits for `prompt`, and returns what has been shown in between.
fn enter(terminal: &mut Terminal, line: &str, prompt: &str) -> String {
    let before = terminal.text().lines().count();
    terminal.press(line).press("\r");
    terminal.wait_until(prompt, |terminal| {
        let text = terminal.text();
        text.lines().count() > before && text.lines().last() == Some(prompt)
    });
    let text = terminal.text();
    let lines: Vec<_> = text.lines().collect();
    lines[before..lines.len() - 1].join("\n")
}

fn loaded() -> (Terminal, TempDir) {
    let (mut terminal, home) = repl();
    fs::write(home.path().join("work.scm"), PROGRAM).unwrap();
    terminal.enter(",load work.scm");
    (terminal, home)
}

#[test]
fn a_breakpoint_shows_its_line_and_lets_variables_be_assigned() {
    let (mut terminal, _home) = loaded();
    let stop = enter(&mut terminal, "(work 5)", "eva[1]>");
    assert!(
        stop.starts_with("breakpoint in work\n --> work.scm:5:5"),
        "{stop}"
    );
    assert!(stop.contains("5 |     (breakpoint)"), "{stop}");
    assert_eq!(enter(&mut terminal, ",locals", "eva[1]>"), "x = 5\ny = 10");
    enter(&mut terminal, "(set! y 100)", "eva[1]>");
    assert_eq!(enter(&mut terminal, ",continue", "eva>"), "200\n105");
}

#[test]
fn step_enters_a_call_and_next_goes_over_one() {
    let (mut terminal, _home) = loaded();
    let mut places = Vec::new();
    for line in [
        "(work 5)", ",step", ",step", ",step", ",up", ",next", ",next",
    ] {
        let shown = enter(&mut terminal, line, "eva[1]>");
        let place = shown.split("work.scm:").nth(1).expect(&shown);
        places.push(place.lines().next().unwrap().to_owned());
    }
    assert_eq!(places, ["5:5", "6:14", "1:1", "2:3", "6:14", "6:5", "7:5"]);
    assert_eq!(enter(&mut terminal, ",next", "eva>"), "15");
    assert_eq!(enter(&mut terminal, "(double 1)", "eva>"), "2");
}

#[test]
fn the_prompt_shows_the_nesting_and_abort_leaves_one_level() {
    let (mut terminal, _home) = loaded();
    enter(&mut terminal, "(work 1)", "eva[1]>");
    enter(&mut terminal, "(work 2)", "eva[2]>");
    assert_eq!(enter(&mut terminal, "x", "eva[2]>"), "2");
    assert_eq!(enter(&mut terminal, ",abort", "eva[1]>"), "");
    assert_eq!(enter(&mut terminal, "x", "eva[1]>"), "1");
    terminal.press(CTRL_D).wait_for_end("4\n3\neva>");
}

#[test]
fn ctrl_c_at_a_stop_ends_only_the_entry() {
    let (mut terminal, _home) = loaded();
    enter(&mut terminal, "(work 1)", "eva[1]>");
    terminal.press("(let spin ((n (print 'started))) (spin n))\r");
    terminal.wait_for_end("\nstarted").press(CTRL_C);
    terminal.wait_for_end("\neva[1]>");
    assert_eq!(enter(&mut terminal, ",continue", "eva>"), "4\n3");
}

#[test]
fn ctrl_c_under_debug_stops_in_the_running_call() {
    let (mut terminal, _home) = repl();
    terminal.enter("(define (spin why n) (if (= n 1) (print 'started)) (spin why (+ n 1)))");
    terminal.press(",debug (spin 'lost 0)\r");
    terminal.wait_for_end("\nstarted").press(CTRL_C);
    terminal.wait_for_end("\neva[1]>");
    assert!(enter(&mut terminal, ",backtrace", "eva[1]>").contains("> 0  in spin"));
    enter(&mut terminal, ",abort", "eva>");
}

#[test]
fn a_file_gets_the_same_repl_and_goes_on_at_the_end_of_input() {
    let home = tempdir().unwrap();
    fs::write(
        home.path().join("work.scm"),
        format!("{PROGRAM}(print (work 5))"),
    )
    .unwrap();
    let mut terminal = Terminal::start(eva(home.path()).arg("work.scm"));
    terminal.wait_for_end("eva[1]>");
    enter(&mut terminal, "(set! x 1000)", "eva[1]>");
    assert!(terminal.press(CTRL_D).wait_for_exit().success());
    assert!(terminal.text().ends_with("201010"), "{}", terminal.text());
}
