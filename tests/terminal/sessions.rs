//! Sessions that are saved while a person works, and rescued when the terminal goes away.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nix::sys::signal::Signal::{SIGHUP, SIGKILL, SIGTERM};

use super::screen::{PATIENCE, Terminal, eva};
use super::{CTRL_C, CTRL_D, repl, tempdir};

fn rescue_files(home: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(home.join(".local/state/eva")).into_iter();
    let paths = entries.flatten().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|found| found == "eva"))
        .collect();
    paths.sort();
    paths
}

fn wait_until_saved(path: &Path, text: &str) {
    let deadline = Instant::now() + PATIENCE;
    while !fs::read_to_string(path).unwrap().contains(text) {
        assert!(Instant::now() < deadline, "{text} is never saved");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn a_session_is_saved_while_the_repl_waits() {
    let home = tempdir().unwrap();
    let start = || Terminal::repl(eva(home.path()).args(["--session", "s.eva"]));
    let mut terminal = start();
    terminal.enter("(define k (call/cc values)) (define n 'precious)");
    wait_until_saved(&home.path().join("s.eva"), "precious");
    assert_eq!(
        terminal.enter("1"),
        "warning: not saved: the continuation at k\n1"
    );
    assert_eq!(terminal.enter("2"), "2");
    terminal.send(SIGKILL).wait_for_exit();
    assert_eq!(start().enter("n"), "precious");
}

#[test]
fn an_entry_does_not_wait_for_a_save_and_ctrl_c_stops_one() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::repl(eva(home.path()).args(["--session", "s.eva"]));
    let path = home.path().join("s.eva");
    let old = fs::read(&path).unwrap();
    terminal.enter("(define big (make-vector 30000000 0.1))");
    while !home.path().join(".s.eva.saving").exists() {
        std::thread::yield_now();
    }
    terminal.clear().press(",save s.eva\r").wait_for_end(" MB");
    terminal.press(CTRL_C).wait_for_prompt_after("interrupted");
    assert_eq!(fs::read(&path).unwrap(), old);
}

#[test]
fn a_signal_rescues_the_session_and_the_next_start_says_so_once() {
    for (signal, is_busy) in [(SIGHUP, false), (SIGTERM, false), (SIGHUP, true)] {
        let (mut terminal, home) = repl();
        terminal.enter("(define ring (list 'kept)) (set-cdr! ring ring)");
        if is_busy {
            terminal.press("(let spin ((n (print 'started))) (spin n))\r");
            terminal.wait_for_end("\nstarted");
        }
        terminal.send(signal).wait_for_exit();
        let [path] = &rescue_files(home.path())[..] else {
            panic!("there is not one rescue file");
        };
        assert_eq!(
            fs::metadata(path).unwrap().permissions().mode() & 0o777,
            0o600
        );
        let mut terminal = Terminal::repl(eva(home.path()));
        let command = format!(",load {}", path.display());
        assert!(terminal.text().replace('\n', "").contains(&command));
        terminal.enter(&command);
        assert_eq!(terminal.enter("(cadr ring)"), "kept");
        assert!(!Terminal::repl(eva(home.path())).text().contains(",load"));
    }
}

#[test]
fn a_terminal_that_is_closed_leaves_a_rescue_file() {
    let home = tempdir().unwrap();
    let (mut pty, device) = pty_process::blocking::open().unwrap();
    let mut child = eva(home.path()).spawn(device).unwrap();
    let (mut shown, mut piece) = (String::new(), [0; 1024]);
    for (wanted, keys) in [("eva>", "(* 111 111)\r"), ("12321", "")] {
        while !shown.contains(wanted) {
            let len = pty.read(&mut piece).unwrap();
            shown += &String::from_utf8_lossy(&piece[..len]);
        }
        pty.write_all(keys.as_bytes()).unwrap();
    }
    drop(pty);
    child.wait().unwrap();
    assert_eq!(rescue_files(home.path()).len(), 1);
}

#[test]
fn only_the_newest_rescue_files_are_kept() {
    let home = tempdir().unwrap();
    for number in 0..7 {
        let mut terminal = Terminal::repl(eva(home.path()));
        terminal.enter(&format!("(define session-{number} 0)"));
        terminal.send(SIGTERM).wait_for_exit();
    }
    let paths = rescue_files(home.path());
    assert_eq!(paths.len(), 5);
    assert!(fs::read_to_string(&paths[0]).unwrap().contains("session-2"));
}

#[test]
fn nothing_is_rescued_unless_it_is_wanted_and_would_be_lost() {
    let home = tempdir().unwrap();
    let eva = || eva(home.path());
    for (command, entry) in [
        (eva().arg("--sandbox"), "1"),
        (eva().env("EVA_HISTORY", ""), "1"),
        (eva().args(["--session", "s.eva"]), "1"),
        (eva(), ",save other.eva"),
    ] {
        let mut terminal = Terminal::repl(command);
        terminal.enter(entry);
        terminal.send(SIGHUP).wait_for_exit();
    }
    let mut terminal = Terminal::repl(eva());
    terminal.enter("1");
    terminal.press(CTRL_D).wait_for_exit();
    assert_eq!(rescue_files(home.path()), Vec::<PathBuf>::new());
}
