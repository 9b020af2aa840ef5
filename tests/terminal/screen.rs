//! The binary on a terminal of its own. Every wait is for something to be shown, never for a time.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::process::{Child, ExitStatus};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, killpg};
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::tcgetpgrp;
use pty_process::Size;
use pty_process::blocking::{Command, Pty};

/// Only a test that fails waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);
const ROWS: u16 = 200;
const COLUMNS: u16 = 80;

pub struct Terminal {
    child: Child,
    pty: Pty,
    output: Receiver<Vec<u8>>,
    emulator: vt100::Parser,
}

/// The binary, with `home` as its home and working folder.
pub fn eva(home: &Path) -> Command {
    at_home(Command::new(env!("CARGO_BIN_EXE_eva")), home)
}

/// A shell that runs `script` with job control, and with the binary as `$EVA`.
pub fn shell(home: &Path, script: &str) -> Command {
    at_home(Command::new("/bin/sh").args(["-m", "-c", script]), home)
        .env("PATH", "/bin:/usr/bin")
        .env("EVA", env!("CARGO_BIN_EXE_eva"))
}

fn at_home(command: Command, home: &Path) -> Command {
    command
        .current_dir(home)
        .env_clear()
        .env("HOME", home)
        .env("TERM", "xterm")
}

impl Terminal {
    pub fn start(command: Command) -> Self {
        let (pty, device) = pty_process::blocking::open().unwrap();
        pty.resize(Size::new(ROWS, COLUMNS)).unwrap();
        let mut display = File::from(pty.as_fd().try_clone_to_owned().unwrap());
        let child = command.spawn(device).unwrap();
        let (sender, output) = mpsc::sync_channel(1);
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(len @ 1..) = display.read(&mut buffer)
                && sender.send(buffer[..len].to_vec()).is_ok()
            {}
        });
        Self {
            child,
            pty,
            output,
            emulator: vt100::Parser::new(ROWS.try_into().unwrap(), COLUMNS.try_into().unwrap(), 0),
        }
    }

    /// A REPL at its first prompt.
    pub fn repl(command: Command) -> Self {
        let mut terminal = Self::start(command);
        terminal.wait_for_end("eva>");
        terminal
    }

    /// Sends `signal` to the job in the foreground.
    pub fn send(&mut self, signal: Signal) -> &mut Self {
        killpg(tcgetpgrp(&self.pty).unwrap(), signal).unwrap();
        self
    }

    /// Whether the terminal is in its ordinary mode, where it gathers and echoes lines itself.
    pub fn is_in_line_mode(&self) -> bool {
        let flags = tcgetattr(&self.pty).unwrap().local_flags;
        flags.contains(LocalFlags::ICANON | LocalFlags::ECHO)
    }

    /// Waits until no thread of the process is running, where the system tells that.
    pub fn wait_until_asleep(&mut self) -> &mut Self {
        let (threads, deadline) = (
            format!("/proc/{}/task", self.id()),
            Instant::now() + PATIENCE,
        );
        let is_running = |thread: std::fs::DirEntry| {
            std::fs::read_to_string(thread.path().join("stat"))
                .is_ok_and(|stat| stat.contains(") R "))
        };
        while std::fs::read_dir(&threads).is_ok_and(|all| all.flatten().any(is_running)) {
            assert!(Instant::now() < deadline, "never asleep:\n{}", self.text());
            std::thread::yield_now();
        }
        self
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.emulator.screen()
    }

    /// What is shown, with no spaces at the ends of lines.
    pub fn text(&self) -> String {
        let rows: Vec<_> = self
            .screen()
            .rows(0, COLUMNS)
            .map(|row| row.trim_end().to_owned())
            .collect();
        rows.join("\n").trim_end().into()
    }

    /// Whether the terminal has had to break a line that was too long for it.
    pub fn has_wrapped_row(&self) -> bool {
        (0..ROWS).any(|row| self.screen().row_wrapped(row))
    }

    pub fn resize(&mut self, columns: u16) -> &mut Self {
        self.pty.resize(Size::new(ROWS, columns)).unwrap();
        let screen = self.emulator.screen_mut();
        screen.set_size(ROWS.try_into().unwrap(), columns.try_into().unwrap());
        self
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.pty.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn wait_until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self) {
            let is_alive = self.take_output(deadline);
            assert!(is_alive, "ended before {what:?}:\n{}", self.text());
        }
        self
    }

    pub fn wait_for_end(&mut self, end: &str) -> &mut Self {
        self.wait_until(end, |terminal| terminal.text().ends_with(end))
    }

    /// Waits for a new prompt, which `expected` must be above.
    pub fn wait_for_prompt_after(&mut self, expected: &str) -> &mut Self {
        self.wait_until(expected, |terminal| {
            let text = terminal.text();
            text.contains(expected) && text.ends_with("\neva>")
        })
    }

    /// Clears the screen, which must be at a prompt.
    pub fn clear(&mut self) -> &mut Self {
        self.press("\x0C")
            .wait_until("a clear screen", |terminal| terminal.text() == "eva>")
    }

    /// Enters one line on a clear screen, and gives what comes between it and the next prompt.
    pub fn enter(&mut self, line: &str) -> String {
        self.clear().press(line).press("\r").wait_for_end("\neva>");
        let text = self.text();
        let lines: Vec<_> = text.lines().collect();
        lines[1..lines.len() - 1].join("\n")
    }

    pub fn wait_for_exit(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        while self.take_output(deadline) {}
        self.child.wait().unwrap()
    }

    /// Tells whether the terminal is still open.
    fn take_output(&mut self, deadline: Instant) -> bool {
        assert!(Instant::now() < deadline, "no end to:\n{}", self.text());
        match self
            .output
            .recv_timeout(deadline.saturating_duration_since(Instant::now()))
        {
            Ok(bytes) => self.emulator.process(&bytes),
            Err(RecvTimeoutError::Disconnected) => return false,
            Err(RecvTimeoutError::Timeout) => panic!("stuck at:\n{}", self.text()),
        }
        true
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
