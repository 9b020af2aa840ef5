//! Pausing, resuming and interrupting.

use std::sync::mpsc;
use std::thread;

use eva::{ErrorKind, Progress, Runtime};

use crate::{failure, live_bytes, shown, with_via};

#[test]
fn interleaved_scripts_keep_their_own_dynamic_state() {
    for (stress, steps) in [(false, 0), (false, 1), (false, 50), (true, 20)] {
        let mut eva = Runtime::builder()
            .gc_stress(stress)
            .capture_output()
            .build();
        eva.run("(define p (make-parameter 0))").unwrap();
        let mut scripts = [1, 2].map(|id| {
            let text = format!(
                "(guard (sum (#t sum))
                   (parameterize ((p {id}))
                     (dynamic-wind
                       (lambda () (display '<))
                       (lambda () (do ((i 0 (+ i 1)) (sum 0 (+ sum (p)))) ((= i 200) (raise sum))))
                       (lambda () (display '>)))))"
            );
            (eva.open_text("script", &text).unwrap(), None)
        });
        let p = eva.get("p").unwrap();
        for _ in 0..2000 {
            for (script, sum) in scripts.iter_mut().filter(|(_, sum)| sum.is_none()) {
                if let Progress::Finished(value) = eva.run_for(script, steps).unwrap() {
                    *sum = Some(eva.convert::<i32>(&value).unwrap());
                }
                assert_eq!(eva.call::<i32>(&p, ()).unwrap(), 0);
            }
        }
        assert_eq!(scripts.map(|(_, sum)| sum), [Some(200), Some(400)]);
        assert_eq!(eva.take_output(), "<<>>");
    }
}

#[test]
fn a_dropped_script_frees_its_state() {
    let mut eva = Runtime::new();
    let text =
        "(let ((b (make-bytevector 4000000))) (let loop () (bytevector-u8-set! b 0 1) (loop)))";
    let mut script = eva.open_text("script", text).unwrap();
    assert!(matches!(
        eva.run_for(&mut script, 500_000),
        Ok(Progress::Paused)
    ));
    assert!(live_bytes(&mut eva) > 4_000_000);
    drop(script);
    assert!(live_bytes(&mut eva) < 1_000_000);
}

#[test]
fn the_step_limit_covers_all_of_a_scripts_slices() {
    let mut eva = Runtime::builder().max_steps(100_000).build();
    let mut script = eva.open_text("script", "(let loop () (loop))").unwrap();
    let error = (0..12).find_map(|_| eva.run_for(&mut script, 10_000).err());
    assert_eq!(error.unwrap().kind(), ErrorKind::StepLimit);
}

#[test]
fn another_thread_interrupts_whatever_the_handlers() {
    for call in ["(spin)", "(via spin)"] {
        let mut eva = with_via(Runtime::new());
        let (started, has_started) = mpsc::channel();
        eva.define_procedure("started", move || started.send(()))
            .unwrap();
        let interrupter = eva.interrupter();
        let watcher = thread::spawn(move || has_started.recv().map(|()| interrupter.interrupt()));
        eva.run("(define (spin) (started) (let loop () (loop)))")
            .unwrap();
        failure(
            &mut eva,
            &format!("(guard (e (#t 0)) {call})"),
            ErrorKind::Interrupted,
        );
        watcher.join().unwrap().unwrap();
    }
}

#[test]
fn an_interrupt_waits_for_an_evaluation_unless_it_is_cleared() {
    let mut eva = Runtime::new();
    eva.interrupter().interrupt();
    failure(&mut eva, "1", ErrorKind::Interrupted);
    eva.interrupter().interrupt();
    eva.interrupter().clear();
    assert_eq!(shown(&mut eva, "1"), "1");
}

#[test]
fn one_operation_on_huge_numbers_is_interrupted_and_gives_the_same_when_it_is_not() {
    let mut eva = Runtime::new();
    let source = "(let ((n (expt 7 200000))) (modulo (+ (quotient (* n n) (- n 1)) (string-length (number->string n))) 1000003))";
    let alone: i64 = eva.eval(source).unwrap();
    let interrupter = eva.interrupter();
    assert_eq!(eva.eval::<i64>(source).unwrap(), alone);

    // The operation alone would take many seconds.
    eva.define_procedure("soon", move || {
        let interrupter = interrupter.clone();
        thread::spawn(move || {
            thread::sleep(std::time::Duration::from_millis(20));
            interrupter.interrupt();
        });
    })
    .unwrap();
    let error = eva
        .run("(define huge (begin (soon) (expt 3 200000000)))")
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
    assert!(eva.get::<()>("huge").is_err());
}

/// Interrupts in the middle of a slice, when a script writes to it.
struct Tripwire(std::rc::Rc<std::cell::OnceCell<eva::Interrupter>>);

impl std::io::Write for Tripwire {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.get().unwrap().interrupt();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_interrupt_that_inlined_arithmetic_notices_is_not_lost() {
    let interrupter = std::rc::Rc::default();
    let tripwire = Tripwire(std::rc::Rc::clone(&interrupter));
    let mut eva = Runtime::builder()
        .output(tripwire, eva::Buffering::None)
        .build();
    eva.run("(define huge (expt 3 100000))").unwrap();
    interrupter.set(eva.interrupter()).unwrap();
    let error = eva.run("(let () (newline) (* huge huge))").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
}
