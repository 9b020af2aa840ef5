use std::fs;

use super::*;

const RING: &str = "
(define-record-type node (make-node next id) node? (next next set-next!) (id id))
(define first-node (make-node #f 0))
(set-next! first-node (fold (lambda (i next) (make-node next i)) first-node (iota 999 1)))
";

fn with_ring() -> (Terminal, TempDir) {
    let (mut terminal, home) = repl();
    fs::write(home.path().join("ring.scm"), RING).unwrap();
    terminal.enter(",load ring.scm");
    (terminal, home)
}

#[test]
fn a_node_of_a_ring_fits_the_screen_with_all_of_its_fields() {
    let (mut terminal, _home) = with_ring();
    let shown = terminal.enter("first-node");
    assert!(
        shown.lines().count() < 24 && !terminal.has_wrapped_row(),
        "{shown}"
    );
    assert!(
        shown.ends_with("\n  id: 0>\n; cut to fit; try ,inspect $1 or (write $1)"),
        "{shown}"
    );
}

#[test]
fn the_inspector_walks_a_ring_and_pages_a_long_list() {
    let (mut terminal, _home) = with_ring();
    assert!(
        terminal
            .enter(",inspect first-node")
            .ends_with("\n  1  id    0")
    );
    let shown = terminal.enter(",into 0 0");
    assert!(
        shown.starts_with("next > next: a record of type node\n"),
        "{shown}"
    );
    assert!(!terminal.has_wrapped_row(), "{shown}");
    terminal.enter(",bind found");
    assert_eq!(terminal.enter("(id found)"), "998");
    assert!(terminal.enter(",out").contains("next  [seen] #<node"));
    assert!(
        terminal
            .enter(",inspect (iota 200)")
            .ends_with("195  195\n; 4 more parts, which ,more shows")
    );
    assert!(terminal.enter(",more").ends_with("\n  199  199"));
}

#[test]
fn heap_names_the_type_and_the_global_that_have_grown() {
    let (mut terminal, _home) = with_ring();
    terminal.enter("(define hoard '())");
    terminal.enter(",heap");
    terminal.enter("(do ((i 0 (+ i 1))) ((= i 500)) (set! hoard (make-node hoard i)))");
    let shown = terminal.enter(",heap");
    let row = |name: &str| {
        let rest = shown
            .lines()
            .find_map(|line| line.strip_prefix(name))
            .expect(&shown);
        let words = Vec::from_iter(rest.split_whitespace());
        (
            words[0].to_owned(),
            words.get(2).map(|word| word.to_string()),
        )
    };
    assert_eq!(row("record node "), ("1500".into(), Some("+500".into())));
    assert_eq!(row("hoard "), ("500".into(), Some("+500".into())));
    assert_eq!(row("first-node "), ("1000".into(), None));
    assert!(!terminal.has_wrapped_row(), "{shown}");
}

#[test]
fn an_error_under_i_leaves_a_prompt_at_which_the_mended_file_is_reloaded() {
    let home = tempdir().unwrap();
    let path = home.path().join("ring.scm");
    fs::write(&path, format!("{RING}(car first-node)")).unwrap();
    let mut terminal = Terminal::repl(eva(home.path()).args(["-i", "ring.scm"]));
    assert!(
        terminal.text().starts_with("error: car: "),
        "{}",
        terminal.text()
    );
    terminal.enter("(define kept (next first-node))");
    fs::write(&path, RING).unwrap();
    assert_eq!(terminal.enter(",reload"), "; loading ring.scm");
    assert_eq!(terminal.enter("(id kept)"), "999");
    assert!(terminal.press(CTRL_D).wait_for_exit().success());
}

#[test]
fn the_prompt_names_the_library_that_has_been_entered() {
    let (mut terminal, _home) = repl();
    terminal.enter("(define-library (a) (import (scheme base)) (begin (define x 7)))");
    terminal.press(",in (a)\r").wait_for_end("\neva (a)>");
    terminal.press("x\r").wait_for_end("\n7\neva (a)>");
    terminal.press(",in\r").wait_for_end("\neva>");
}

#[test]
fn loading_a_macro_again_names_only_the_procedures_that_keep_the_old_one() {
    let (mut terminal, home) = repl();
    let text = "(define-syntax two (syntax-rules () ((_) 2))) (define (own) (two))";
    fs::write(home.path().join("two.scm"), text).unwrap();
    terminal.enter(",load two.scm");
    terminal.enter("(define (other) (two))");
    assert_eq!(
        terminal.enter(",load two.scm"),
        "note: these keep the old two until they are defined again: other"
    );
}
