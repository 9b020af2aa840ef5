//! Tracing, stops, backtraces and profiles, through the command line.

#![cfg(feature = "cli")]

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

/// Pipes `input` to the binary in `folder`, and returns the standard output and the standard error.
fn run(folder: &Path, arguments: &[&str], input: &str, gc_stress: &str) -> (String, String) {
    let path = folder.join("input");
    fs::write(&path, input).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_eva"));
    command.args(arguments).current_dir(folder).env_clear();
    command.env("EVA_GC_STRESS", gc_stress);
    let output = command.stdin(File::open(path).unwrap()).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (stdout, stderr)
}

fn session(arguments: &[&str], input: &str) -> (String, String) {
    run(tempfile::tempdir().unwrap().path(), arguments, input, "0")
}

/// The standard error of `input`, which must be the same if the collector runs at every chance.
fn reports(input: &str) -> String {
    let shown = session(&[], input);
    assert_eq!(
        shown,
        run(tempfile::tempdir().unwrap().path(), &[], input, "1")
    );
    shown.1
}

#[test]
fn a_trace_is_indented_by_depth_and_untrace_ends_it() {
    let shown = reports(
        "(define (fact n) (if (= n 0) 1 (* n (fact (- n 1)))))
         (fact 1) (trace fact) (fact 2) (untrace fact) (fact 3)",
    );
    assert_eq!(
        shown,
        "(fact 2)\n  (fact 1)\n    (fact 0)\n    => 1\n  => 1\n=> 2\n"
    );
}

#[test]
fn a_traced_tail_call_is_shown_at_the_depth_of_its_caller() {
    let shown = reports(
        "(define (down n) (if (= n 0) (values 'a 'b) (by-way n))) (define (by-way n) (down (- n 1)))
         (trace down) (down 2)",
    );
    assert_eq!(shown, "(down 2)\n(down 1)\n(down 0)\n=> a b\n");
}

#[test]
fn spliced_local_and_captured_procedures_are_traced() {
    let shown = reports(
        "(define (inc x) (+ x 1)) (define (twice x) (inc (inc x))) (twice 0) (trace inc) (twice 1)
         (define (outer) (define (loop i) (if (> i 0) (loop (- i 1)) 'end)) (trace loop) (loop 1))
         (outer)
         (define (counter n) (lambda () n)) (define one (counter 1)) (define two (counter 2))
         (trace two) (one) (two)",
    );
    let expected = "(inc 1)\n=> 2\n(inc 2)\n=> 3\n(loop 1)\n(loop 0)\n=> end\n(lambda)\n=> 2\n";
    assert_eq!(shown, expected);
}

#[test]
fn a_trace_recovers_its_depth_after_an_escape() {
    let shown = reports(
        "(define (fail) (raise 'x)) (define (try) (guard (e (#t 0)) (fail)) (ok) 1) (define (ok) 2)
         (trace fail try ok) (try)",
    );
    assert_eq!(shown, "(try)\n  (fail)\n  (ok)\n  => 2\n=> 1\n");
}

#[test]
fn a_trace_cuts_large_and_cyclic_values_short() {
    let (_, shown) = session(
        &[],
        "(define (f . xs) 0) (trace f) (f (iota 100000) (circular-list 1)) (apply f (iota 1000))",
    );
    assert!(
        shown.contains("...) #0=(1 . #0#))") && shown.len() < 200,
        "{shown}"
    );
}

#[test]
fn the_trace_command_covers_one_evaluation() {
    let shown = reports(
        "(define (sum xs) (let add ((xs xs)) (if (null? xs) 0 (+ (car xs) (add (cdr xs))))))
         ,trace (sum '(5))
         (sum '(6))",
    );
    assert_eq!(shown, "(sum (5))\n(add (5))\n  (add ())\n  => 0\n=> 5\n");
}

#[test]
fn a_break_stops_on_entry_until_it_is_undone() {
    let (stdout, stderr) = session(
        &[],
        "(define (f x) (define (inner y) (list x y)) (inner 2))
         (f 0)
         ,break inner
         (f 1)
         (set! x 'a) (set! y 'b)
         ,continue
         ,unbreak inner
         (f 3)
         ,break nothing",
    );
    assert_eq!(stdout, "(0 2)\n(a b)\n(3 2)\n");
    assert_eq!(stderr.matches("entering inner").count(), 1, "{stderr}");
    assert!(stderr.ends_with("is called nothing\n"), "{stderr}");
}

#[test]
fn a_breakpoint_works_in_a_closure_a_loop_and_a_parameterize() {
    let (stdout, _) = session(
        &[],
        "(define p (make-parameter 1))
         (define (make n) (lambda (k) (parameterize ((p 2)) (do ((i 0 (+ i 1))) ((> i 1) n) (breakpoint)))))
         ((make 10) 'k)
         (list n k i (p))
         ,continue
         (set! n (+ n i))
         ,continue",
    );
    assert_eq!(stdout, "(10 k 0 2)\n11\n");
}

#[test]
fn an_entry_at_a_stop_has_its_own_step_limit() {
    let (stdout, stderr) = session(
        &["--max-steps", "20000"],
        "(let ((x 1)) (breakpoint) (do ((i 0 (+ i 1))) ((= i 100) x)))
         (let spin () (spin))
         (set! x 2)
         ,continue",
    );
    assert!(
        stdout == "2\n" && stderr.contains("step limit"),
        "{stdout}{stderr}"
    );
}

#[test]
fn debug_keeps_every_variable_and_stops_in_the_failing_call() {
    let input = "(define x 'global) (define (first v) (car v))
                 (define (f x unused) (let ((y (* x 2))) (+ 1 ((lambda (g) (g)) (lambda () (list (first y)))))))
                 ,debug (f 4 'spare)
                 v
                 ,up
                 (list x y unused)
                 ,continue
                 x";
    assert_eq!(session(&[], input).0, "8\n(4 8 spare)\nglobal\n");
    assert_eq!(reports(input).matches("error:").count(), 1);
}

#[test]
fn debug_stops_in_a_call_whose_tail_call_of_the_prelude_fails() {
    for call in [
        "(hash-table-ref (make-hash-table) key)",
        "(hash-table-ref key key list)",
        "(any car (list key))",
        "(vector-index odd? key)",
    ] {
        let input =
            format!("(import (srfi 133)) (define (find key) {call})\n,debug (find 'lost)\nkey");
        assert_eq!(session(&[], &input).0, "lost\n", "{call}");
    }
}

#[test]
fn the_callers_of_a_break_keep_their_variables() {
    let (stdout, _) = session(
        &[],
        "(define (inner) 0)
         (define (outer used spare) (collect-garbage) (+ (length used) (inner)))
         (outer '(0) 0)
         ,break inner
         (outer (list 1) (list 2))
         ,up
         (list used spare)",
    );
    assert_eq!(stdout, "1\n((1) (2))\n1\n");
}

#[test]
fn a_backtrace_shows_the_variables_of_spliced_calls_too() {
    let (_, shown) = session(
        &[],
        "(define (head v) (car v))
         (define (f a) (let ((b (+ a 1))) (list (head b) a)))
         (f 1)
         ,backtrace",
    );
    let expected = "  0  in head at <stdin>:1:18\n       v = 2\n  \
                    1  in f at <stdin>:2:49\n       a = 1\n       b = 2\n  2  from <stdin>:3:10\n";
    assert!(shown.ends_with(expected), "{shown}");
}

#[test]
fn a_dropped_variable_is_marked_and_never_guessed() {
    // The tail call has put its first argument in the register of `n` when the second fails.
    let (_, shown) = session(
        &[],
        "(define (loop n s) (loop (+ n 1) (car s)))\n(loop 0 5)\n,backtrace",
    );
    assert!(shown.contains("n was dropped\n       s = 5\n"), "{shown}");
    let (stdout, shown) = session(
        &[],
        "(define big 'global) (define (stop) (breakpoint) 0)
         (define (f big) (collect-garbage) (list (stop)))
         (f (make-vector 9))
         ,up
         big",
    );
    assert_eq!(stdout, "(0)\n");
    assert!(
        shown.contains("error: big was dropped from this call"),
        "{shown}"
    );
}

#[test]
fn debugging_keeps_nothing_alive() {
    let (stdout, _) = session(
        &[],
        "(define box #f) (define (watch x) (set! box (make-weak-box x)) x)
         (define (gone?) (collect-garbage) (collect-garbage) (not (weak-box-value box)))
         (define (fail x) (car x) x)
         (fail (watch (vector 1)))
         (gone?)
         ,debug (fail (watch (vector 2)))
         ,abort
         (gone?)
         (trace (watch (let ((n (vector 3))) (lambda () n))))
         (gone?)",
    );
    assert_eq!(stdout, "#t\n#t\n#t\n");
}

/// The two shares of the row for `name` in the table of `profile` that starts with `heading`.
fn shares(profile: &str, heading: &str, name: &str) -> Vec<f64> {
    let mut lines = profile
        .lines()
        .skip_while(|line| !line.starts_with(heading));
    let row = lines.find(|line| line.split_whitespace().nth(2) == Some(name));
    let words = row.expect(profile).split_whitespace().take(2);
    words
        .map(|word| word.trim_end_matches('%').parse().unwrap())
        .collect()
}

#[test]
fn a_profile_says_who_allocated() {
    let (stdout, profile) = session(
        &[],
        "(define (pairs n) (do ((i 0 (+ i 1)) (x '() (cons i i))) ((= i n) x)))
         (define (vectors n) (do ((i 0 (+ i 1)) (x #f (make-vector 12000))) ((= i n) x)))
         (define (both) (do ((i 0 (+ i 1))) ((= i 300) 'done) (pairs 1000) (vectors 1)))
         ,profile (both)",
    );
    assert_eq!(stdout, "done\n");
    let allocated = |name| shares(&profile, "Allocation", name);
    assert!((15.0..35.0).contains(&allocated("pairs")[0]), "{profile}");
    assert!(
        (65.0..85.0).contains(&allocated("make-vector")[0]),
        "{profile}"
    );
    assert!(allocated("both")[1] > 95.0, "{profile}");
    assert!(profile.contains("pairs at <stdin>:1"), "{profile}");
}

#[test]
fn folded_stacks_escape_names_and_fold_recursion() {
    let folder = tempfile::tempdir().unwrap();
    // The loop is on the clock, so that there are samples on a machine of any speed.
    let program = "(define end (+ (current-jiffy) (quotient (jiffies-per-second) 4)))
                   (define (|a;b c| n)
                     (if (> n 0) (+ 1 (|a;b c| (- n 1))) (do () ((> (current-jiffy) end) 0))))
                   (define (outer) (+ 1 (|a;b c| 5000)))
                   (outer) (exit 3)";
    run(folder.path(), &["--profile", "out", "-"], program, "0");
    let folded = fs::read_to_string(folder.path().join("out")).unwrap();
    for line in folded.lines() {
        assert!(line.split_once(' ').unwrap().1.parse::<u64>().unwrap() > 0);
    }
    assert!(folded.contains("(top-level);outer;a%3Bb%20c"), "{folded}");
    assert!(!folded.contains("%20c;a%3B"), "{folded}");
}
