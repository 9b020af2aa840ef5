//! The REPL, as a person at a terminal meets it.
#![cfg(all(unix, feature = "cli"))]

mod commands;
mod debugging;
mod editing;
mod history;
mod inspecting;
mod running;
mod screen;
mod sessions;
mod signals;

use screen::{Terminal, eva};
use tempfile::{TempDir, tempdir};

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1B[A";

/// A REPL, and the empty folder that it runs in.
fn repl() -> (Terminal, TempDir) {
    let home = tempdir().unwrap();
    (Terminal::repl(eva(home.path())), home)
}
