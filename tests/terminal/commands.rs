use std::fs;

use super::*;

#[test]
fn each_command_that_looks_shows_what_it_should() {
    let (mut terminal, _home) = repl();
    terminal.enter("(define kept (list (vector 1))) (define (head x) (car x))");
    terminal.enter("(defmacro (twice e) (list 'list e e))");
    for (command, expected) in [
        (",help", ",save FILE"),
        (",doc vector-ref", "(vector-ref "),
        (",apropos weak", "make-weak-box"),
        (",time (begin (display 'a) (* 6 7))", "a\n42\n; "),
        (",expand (twice 1)", "(list 1 1)"),
        (",disassemble head", "Car"),
        (",heap", "\npair "),
        (",heap", "bytes change"),
        (",why (car kept)", "kept"),
        (",nonsense", "error: there is no command ,nonsense"),
    ] {
        let shown = terminal.enter(command);
        assert!(
            shown.to_lowercase().contains(&expected.to_lowercase()),
            "{command}:\n{shown}"
        );
    }
    assert!(terminal.press(",quit\r").wait_for_exit().success());
}

#[test]
fn the_repl_says_which_procedures_keep_an_old_macro() {
    let (mut terminal, _home) = repl();
    let definition = "(define-syntax one (syntax-rules () ((_) 1)))";
    assert!(!terminal.enter(definition).contains("note:"));
    terminal.enter("(define (user) (one))");
    assert!(terminal.enter(definition).contains("defined again: user"));
}

#[test]
fn graph_writes_a_file() {
    let (mut terminal, home) = repl();
    terminal.enter(",graph (list 'leaf) list.dot");
    let graph = fs::read_to_string(home.path().join("list.dot")).unwrap();
    assert!(graph.starts_with("digraph") && graph.contains("leaf"));
}

#[test]
fn save_asks_before_it_overwrites_and_load_brings_it_back() {
    let (mut terminal, home) = repl();
    let path = home.path().join("saved.scm");
    fs::write(&path, "mine").unwrap();
    terminal
        .press("(define (f)\r42)\r")
        .wait_for_end("42)\neva>");
    for (answer, is_kept) in [("\r", true), (CTRL_C, true), ("y\r", false)] {
        terminal
            .clear()
            .press(",save saved.scm\r")
            .wait_for_end("[y/N]");
        terminal.press(answer).wait_for_end("\neva>");
        assert_eq!(fs::read_to_string(&path).unwrap() == "mine", is_kept);
    }
    let mut terminal = Terminal::repl(eva(home.path()));
    terminal.enter(",load saved.scm");
    assert_eq!(terminal.enter("(f)"), "42");
    assert!(terminal.enter(",source f").contains("(define (f)\n  42)"));
}

#[test]
fn ctrl_c_stops_a_command() {
    let (mut terminal, _home) = repl();
    terminal
        .press(",time (let spin ((n (print 'started))) (spin n))\r")
        .wait_for_end("\nstarted");
    terminal
        .press(CTRL_C)
        .wait_for_prompt_after("\nerror: interrupted");
}

#[test]
fn a_terminal_shows_tables_and_quotes_as_people_read_them() {
    let (mut terminal, _home) = repl();
    assert_eq!(terminal.enter("(list ''a)"), "('a)");
    assert_eq!(
        terminal.enter("(alist->hash-table '((a . 1)))"),
        "#<hash-table size: 1 (a . 1)>"
    );
    assert_eq!(terminal.enter("(write ''a)"), "(quote a)");
}

#[test]
fn help_is_wrapped_between_words() {
    let (mut terminal, home) = repl();
    terminal.resize(44);
    for entry in [",help", ",doc assoc", ",nope", "(require x)", "help"] {
        terminal.enter(entry);
        assert!(!terminal.has_wrapped_row(), "{}", terminal.text());
    }
    assert_eq!(
        terminal.enter(",help time"),
        ",time EXPR  Evaluate, and show the time,\n            allocation and collections"
    );
    let mut terminal = Terminal::start(eva(home.path()).arg("--help"));
    terminal.wait_for_exit();
    assert!(!terminal.has_wrapped_row(), "{}", terminal.text());
}
