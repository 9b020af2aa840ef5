//! Pausing, resuming and interrupting.

use std::cell::RefCell;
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
    let spin = eva.run("(define (spin) (spin)) spin").unwrap();
    for steps in [16, 100, 2048, 2049, 10_000] {
        for mut script in
            [eva.open_text("script", "(spin)"), eva.open_call(&spin, ())].map(Result::unwrap)
        {
            let (slices, error) = (1..20_000_u64)
                .find_map(|slices| Some((slices, eva.run_for(&mut script, steps).err()?)))
                .unwrap();
            assert_eq!(error.kind(), ErrorKind::StepLimit);
            assert!(
                slices.abs_diff(100_000 / steps) <= 100_000 / steps / 10 + 1,
                "{slices} of {steps}"
            );
        }
    }
}

#[test]
fn a_step_limit_below_one_slice_holds() {
    let mut eva = Runtime::builder().max_steps(500).build();
    let count = eva
        .run("(lambda (n) (do ((i 0 (+ i 1))) ((= i n) i)))")
        .unwrap();
    assert_eq!(eva.call::<u32>(&count, (400,)).unwrap(), 400);
    assert_eq!(
        eva.call::<u32>(&count, (600,)).unwrap_err().kind(),
        ErrorKind::StepLimit
    );
}

#[test]
fn a_call_runs_in_slices_and_only_once() {
    let mut eva = Runtime::builder().gc_stress(true).capture_output().build();
    let count = eva
        .run("(lambda (n name) (display name) (do ((i 0 (+ i 1))) ((= i n) i)))")
        .unwrap();
    let mut script = eva.open_call(&count, (100, "once")).unwrap();
    assert_eq!(eva.take_output(), "");
    assert!(matches!(eva.run_for(&mut script, 50), Ok(Progress::Paused)));
    let values = [(); 2].map(|()| {
        eva.finish(&mut script)
            .and_then(|value| eva.write(&value))
            .unwrap()
    });
    assert_eq!(
        (values, eva.take_output()),
        (["100".into(), "#<void>".into()], "once".into())
    );
    assert_eq!(
        eva.open_call(&count, 5).unwrap_err().kind(),
        ErrorKind::WrongType
    );
    assert_eq!(
        Runtime::new().open_call(&count, ()).unwrap_err().kind(),
        ErrorKind::WrongRuntime
    );
    assert_eq!(
        Runtime::new().finish(&mut script).unwrap_err().kind(),
        ErrorKind::WrongRuntime
    );
}

/// Defines `(tick)`, which gives a slice to the script `text`, and says how that went.
fn with_guest(mut eva: Runtime, text: &str) -> Runtime {
    let guest = RefCell::new(eva.open_text("guest", text).unwrap());
    eva.define_procedure("tick", move |eva: &mut Runtime| {
        match eva.run_for(&mut guest.borrow_mut(), 100) {
            Ok(Progress::Paused) => Ok(None),
            Ok(Progress::Finished(value)) => eva.write(&value).map(Some),
            Err(error) => Ok(Some(format!("{:?}", error.kind()))),
        }
    })
    .unwrap();
    eva
}

#[test]
fn a_script_that_a_function_runs_keeps_its_continuations_and_its_own_limit() {
    for (text, outcome) in [
        (
            "(guard (e (#t e)) (do ((i 0 (+ i 1))) ((= i 500) (raise 'caught))))",
            "caught",
        ),
        ("(let spin () (spin))", "StepLimit"),
    ] {
        let mut eva = with_guest(Runtime::builder().max_steps(5000).build(), text);
        let first = (0..100).find_map(|_| eva.eval::<Option<String>>("(tick)").unwrap());
        assert_eq!(first.as_deref(), Some(outcome));
    }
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
    eva.set("long", "k".repeat(1 << 20)).unwrap();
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

#[test]
fn the_heap_limit_is_reached_in_slices_of_any_size() {
    for slice in [1, 100, 10_000] {
        let mut eva = Runtime::builder()
            .max_heap(4 << 20)
            .max_steps(1_000_000)
            .build();
        let hoard = "(let hoard ((all '())) (hoard (cons (make-vector 1000) all)))";
        let mut script = eva.open_text("hoard", hoard).unwrap();
        let error = std::iter::repeat_with(|| eva.run_for(&mut script, slice))
            .find_map(Result::err)
            .unwrap();
        assert_eq!(error.kind(), ErrorKind::HeapLimit, "in slices of {slice}");
    }
}

#[test]
fn the_depth_limit_can_be_caught_wherever_a_slice_ends() {
    const PROGRAM: &str = "
        (define (dive) (+ 1 (dive)))
        (define (hop) (+ 1 (call/cc (lambda (k) (k 0))) (hop)))
        (list (guard (e (#t 1)) (dive)) (guard (e (#t 2)) (hop)))";
    for steps in 16..150 {
        let mut eva = Runtime::builder().max_depth(100).build();
        let mut script = eva.open_text("deep", PROGRAM).unwrap();
        let value = loop {
            if let Progress::Finished(value) = eva.run_for(&mut script, steps).unwrap() {
                break value;
            }
        };
        assert_eq!(eva.convert::<Vec<u8>>(&value).unwrap(), [1, 2]);
    }
}
