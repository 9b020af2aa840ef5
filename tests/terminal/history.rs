use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::*;

#[test]
fn history_is_private_and_survives_a_kill() {
    let (mut terminal, home) = repl();
    terminal.press("(+ 1\r2)\r").wait_for_end("\n3\neva>");
    drop(terminal);
    let path = home.path().join(".local/state/eva/history");
    assert_eq!(
        fs::read_to_string(&path).unwrap(),
        "#eva-history 1\n(+ 1\\n        2)\n"
    );
    assert_eq!(
        fs::metadata(&path).unwrap().permissions().mode() & 0o777,
        0o600
    );
    let mut terminal = Terminal::repl(eva(home.path()));
    terminal
        .press(UP)
        .press("\r")
        .wait_for_end("eva> (+ 1\n        2)\n3\neva>");
}

#[test]
fn two_repls_share_one_file() {
    let home = tempdir().unwrap();
    let start = || Terminal::repl(eva(home.path()).env("XDG_STATE_HOME", home.path()));
    let mut terminals = [start(), start()];
    for n in 0..4 {
        terminals[n % 2].enter(&n.to_string());
    }
    let saved = fs::read_to_string(home.path().join("eva/history")).unwrap();
    assert_eq!(saved, "#eva-history 1\n0\n1\n2\n3\n");
}

#[test]
fn a_file_that_cannot_be_used_is_mentioned_once_and_left_alone() {
    for path in ["notes", "notes/history"] {
        let home = tempdir().unwrap();
        fs::write(home.path().join("notes"), "mine").unwrap();
        let mut terminal = Terminal::repl(eva(home.path()).env("EVA_HISTORY", path));
        assert!(
            terminal
                .text()
                .contains("history will not be saved in notes")
        );
        assert_eq!(terminal.enter("(+ 1 2)"), "3");
        terminal.press(UP).wait_for_end("3\neva> (+ 1 2)");
        assert_eq!(
            fs::read_to_string(home.path().join("notes")).unwrap(),
            "mine"
        );
    }
}

#[test]
fn an_empty_setting_saves_nothing() {
    let home = tempdir().unwrap();
    Terminal::repl(eva(home.path()).env("EVA_HISTORY", "")).enter("1");
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 0);
}

#[test]
fn a_locked_file_is_read_at_once_and_written_when_it_is_free() {
    let home = tempdir().unwrap();
    let path = home.path().join("history");
    fs::write(&path, "#eva-history 1\n'old\n").unwrap();
    let holder = fs::File::open(&path).unwrap();
    holder.lock().unwrap();
    let mut terminal = Terminal::repl(eva(home.path()).env("EVA_HISTORY", "history"));
    assert!(
        terminal
            .text()
            .contains("another process has locked history")
    );
    assert_eq!(terminal.enter("1"), "1");
    terminal
        .press(UP)
        .press(UP)
        .press("\r")
        .wait_for_end("\nold\neva>");
    assert_eq!(fs::read_to_string(&path).unwrap(), "#eva-history 1\n'old\n");
    holder.unlock().unwrap();
    terminal.press(CTRL_D).wait_for_exit();
    assert_eq!(
        fs::read_to_string(&path).unwrap(),
        "#eva-history 1\n'old\n1\n'old\n"
    );
}

#[test]
fn a_pipe_is_not_taken_for_a_history_file() {
    let home = tempdir().unwrap();
    let script = "mkfifo pipe; EVA_HISTORY=pipe exec $EVA";
    let terminal = Terminal::repl(screen::shell(home.path(), script));
    assert!(terminal.text().contains("it is not an ordinary file"));
}
