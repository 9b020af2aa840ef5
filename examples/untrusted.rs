//! Runs scripts that are not trusted, a slice at a time: `cargo run --example untrusted`.

use eva::{Error, Progress, Runtime};

const STEPS_PER_SLICE: u64 = 10_000;

const SCRIPTS: [&str; 6] = [
    "(display (apply + (iota 50000)))",
    "(let spin () (spin))",
    "(let hoard ((all '())) (hoard (cons (make-vector 1000) all)))",
    "(let dive () (+ 1 (dive)))",
    "(open-input-file \"notes.txt\")",
    "(exit 3)",
];

/// What `text` prints. It has a runtime of its own, with no files or environment.
fn supervise(text: &str) -> Result<String, Error> {
    let mut eva = Runtime::builder()
        .max_heap(8 << 20)
        .max_depth(10_000)
        .max_steps(2_000_000)
        .capture_output()
        .build();
    let mut script = eva.open_text("guest", text)?;
    while let Progress::Paused = eva.run_for(&mut script, STEPS_PER_SLICE)? {
        // The host has control: it can draw a frame, run another script, or give up on this one.
        std::thread::yield_now();
    }
    Ok(eva.take_output())
}

fn main() {
    for text in SCRIPTS {
        match supervise(text) {
            Ok(output) => println!("{text}\n  printed {output}"),
            Err(error) => println!("{text}\n  stopped at {error}"),
        }
    }
}

#[test]
fn only_the_harmless_script_finishes() {
    use eva::ErrorKind::{DepthLimit, Exit, HeapLimit, Other, StepLimit};

    let [harmless, others @ ..] = SCRIPTS.map(supervise);
    assert_eq!(harmless.unwrap(), "1249975000");
    assert_eq!(
        others.map(|outcome| outcome.unwrap_err().kind()),
        [StepLimit, HeapLimit, DepthLimit, Other, Exit(3)]
    );
}
