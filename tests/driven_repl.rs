//! `eva -i` on pipes, as an editor drives it.

#![cfg(all(unix, feature = "cli"))]

use std::io::{self, PipeReader, Read, Write};
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{SIGINT, kill};
use nix::unistd::Pid;

struct Repl {
    process: Child,
    /// The standard output and the error output, in the order of their writes.
    output: PipeReader,
}

impl Repl {
    fn start() -> Self {
        let (output, writer) = io::pipe().unwrap();
        let process = Command::new(env!("CARGO_BIN_EXE_eva"))
            .args(["-i", "--message-format", "short"])
            .stdin(Stdio::piped())
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        let mut repl = Self { process, output };
        assert_eq!(repl.read_until("eva> "), "");
        repl
    }

    fn send(&mut self, text: &str) {
        let input = self.process.stdin.as_mut().unwrap();
        input.write_all(text.as_bytes()).unwrap();
    }

    fn read_until(&mut self, end: &str) -> String {
        let mut bytes = Vec::new();
        while !bytes.ends_with(end.as_bytes()) {
            let mut byte = [0];
            self.output.read_exact(&mut byte).unwrap();
            bytes.extend(byte);
        }
        String::from_utf8_lossy(&bytes[..bytes.len() - end.len()]).into()
    }

    fn ask(&mut self, text: &str) -> String {
        self.send(text);
        self.read_until("eva> ")
    }

    fn interrupt(&mut self) -> String {
        kill(Pid::from_raw(self.process.id() as i32), SIGINT).unwrap();
        self.read_until("eva> ")
    }
}

impl Drop for Repl {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

#[test]
fn a_region_gets_one_prompt() {
    let mut repl = Repl::start();
    assert_eq!(
        repl.ask("(define (f)\n  1)\n\n; Two.\n(f) (+ (f) 1)\n\n"),
        "1\n2\n"
    );
    assert_eq!(repl.ask("(display \"a\")\n"), "a");
    assert!(repl.ask("(car 1)\n").starts_with("<stdin>:8:1: error: car"));
}

#[test]
fn an_interrupt_stops_only_the_evaluation() {
    let mut repl = Repl::start();
    repl.send("(define x 7)\n(begin (display \"go\\n\") (let spin () (spin)))\n");
    repl.read_until("go\n");
    assert!(repl.interrupt().contains("interrupted"));
    assert_eq!(repl.ask("x\n"), "7\n");
}
