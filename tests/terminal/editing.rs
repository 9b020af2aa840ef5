use std::fs;

use vt100::Color;

use super::*;

#[test]
fn a_form_of_several_lines_is_indented_and_recalled_whole() {
    let (mut terminal, _home) = repl();
    let shown = "eva> (let ((n 2))\n       (if (odd? n)\n           'odd\n           n))";
    terminal.press("(let ((n 2))\r(if (odd? n)\r'odd\rn))\r");
    terminal.wait_for_end(&format!("{shown}\n2\neva>"));
    terminal.clear().press(UP).wait_for_end(shown);
    terminal
        .press("\x7F\x7F\x7F(* n 21)))\r")
        .wait_for_end("\n42\neva>");
}

#[test]
fn an_earlier_line_of_the_entry_can_be_edited() {
    let (mut terminal, _home) = repl();
    terminal.press("(+ 1\r20)").press(UP).press("\x0500\r");
    terminal.wait_for_end("eva> (+ 100\n        20)\n120\neva>");
}

#[test]
fn brackets_in_strings_and_comments_do_not_count() {
    let (mut terminal, _home) = repl();
    assert_eq!(terminal.enter(r#"(list "(" #\() ; ("#), r#"("(" #\()"#);
    terminal
        .press("(string-length \"a\r b\")\r")
        .wait_for_end("\n4\neva>");
}

#[test]
fn a_paste_keeps_its_own_indentation() {
    let (mut terminal, _home) = repl();
    terminal.press("\x1B[200~(define (f)\r  1)\r,doc car\r(f)\r(+ (f) 1)\x1B[201~\r");
    terminal.wait_for_end("\n1\n2\neva>");
    assert!(terminal.text().contains("eva> (define (f)\n  1)\n"));
    assert!(!terminal.text().contains("error"));
}

#[test]
fn a_paste_that_arrives_as_keys_is_not_indented_twice() {
    let (mut terminal, _home) = repl();
    terminal.press("(define (f)\r  7)\r(f)\r");
    terminal.wait_for_end("eva> (define (f)\n       7)\neva> (f)\n7\neva>");
}

#[test]
fn tab_completes_names_commands_and_paths() {
    let (mut terminal, home) = repl();
    fs::create_dir(home.path().join("folder")).unwrap();
    fs::write(home.path().join("folder/lib.scm"), "").unwrap();
    terminal.enter("(define zebra-count 3)");
    for (keys, line) in [
        ("(+ 'zeb\t", "(+ 'zebra-count"),
        ("(call-with-cu\t", "(call-with-current-continuation"),
        (",disa\t", ",disassemble"),
        (",doc zeb\t", ",doc zebra-count"),
        ("(load \"fo\t\t", "(load \"folder/lib.scm"),
        (",load fo\tl\t", ",load folder/lib.scm"),
    ] {
        terminal.press(keys).wait_for_end(line);
        terminal.press(CTRL_C).wait_for_end("\neva>");
    }
    terminal
        .press("vector-f\t")
        .wait_until("a list", |terminal| {
            ["vector-fill!", "vector-for-each"]
                .iter()
                .all(|name| terminal.text().contains(name))
        });
}

#[test]
fn syntax_and_the_matching_bracket_are_coloured_unless_no_color_is_set() {
    for (no_color, colours) in [("", [5, 6, 2].map(Color::Idx)), ("1", [Color::Default; 3])] {
        let home = tempdir().unwrap();
        let mut terminal = Terminal::repl(eva(home.path()).env("NO_COLOR", no_color));
        terminal
            .clear()
            .press("(if 1 \"s\")")
            .wait_for_end("\"s\")");
        let cell = |column| terminal.screen().cell(0, column).unwrap();
        assert_eq!([6, 9, 12].map(|column| cell(column).fgcolor()), colours);
        assert_eq!(cell(5).inverse(), no_color.is_empty());
        terminal.press("\r").wait_for_end("\neva>");
        assert!(!terminal.screen().cell(0, 5).unwrap().inverse());
    }
}

#[test]
fn a_dumb_terminal_still_takes_whole_forms() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::repl(eva(home.path()).env("TERM", "dumb"));
    terminal.press("(+ 1\r2)\r").wait_for_end("2)\n3\neva>");
}

#[test]
fn an_error_on_a_dumb_terminal_has_no_colour() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::repl(eva(home.path()).env("TERM", "dumb").env("NO_COLOR", ""));
    terminal.press("(car 1)\r").wait_for_end("^\neva>");
    let text = terminal.text();
    let row = text.lines().position(|line| line.starts_with("error"));
    let cell = terminal.screen().cell(row.unwrap() as u16, 0).unwrap();
    assert_eq!((cell.contents(), cell.fgcolor()), ("e", Color::Default));
}

#[test]
fn a_list_of_completions_fits_the_screen_and_holds_no_control_character() {
    let (mut terminal, home) = repl();
    for number in 0..1500 {
        fs::write(home.path().join(format!("note-{number:04}")), "").unwrap();
    }
    fs::write(home.path().join("n\x1B[2J"), "").unwrap();
    terminal
        .press(",load n\t")
        .wait_for_end("more)\neva> ,load note-");
    assert!(terminal.text().starts_with("eva> ,load note-\nnote-0000"));
    terminal.press(CTRL_C).wait_for_end("\neva>");
}
