//! Scripts that wait for the host, and evaluations as futures.

use std::cell::RefCell;
use std::collections::HashMap;
use std::error::Error as _;
use std::num::ParseIntError;
use std::pin::pin;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Poll, Wake, Waker};
use std::thread;

use eva::{ErrorKind, Progress, Resumer, Runtime, Script, suspend};

use crate::{failure, shown, with_via};

type Queue = Rc<RefCell<Vec<Resumer<i32>>>>;

/// Defines `(ask)`, which waits for the resumer that it puts in the queue.
fn asking(builder: eva::Builder) -> (Runtime, Queue) {
    let (mut eva, queue) = (with_via(builder.build()), Queue::default());
    let resumers = queue.clone();
    eva.define_procedure("ask", move || {
        let (resumer, suspension) = suspend();
        resumers.borrow_mut().push(resumer);
        suspension
    })
    .unwrap();
    (eva, queue)
}

#[track_caller]
fn waiting(eva: &mut Runtime, text: &str) -> Script {
    let mut script = eva.open_text("script", text).unwrap();
    for _ in 0..2 {
        assert!(matches!(
            eva.run_for(&mut script, 100_000),
            Ok(Progress::Paused)
        ));
        assert!(script.is_waiting());
    }
    script
}

fn ending(eva: &mut Runtime, mut script: Script) -> String {
    let value = eva.finish(&mut script).unwrap();
    eva.write(&value).unwrap()
}

#[derive(Default)]
struct Wakes(AtomicUsize);

impl Wake for Wakes {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

impl Wakes {
    fn poll<F: Future + Unpin>(self: &Arc<Self>, future: &mut F) -> Poll<F::Output> {
        pin!(future).poll(&mut Context::from_waker(&Waker::from(self.clone())))
    }

    fn take(&self) -> usize {
        self.0.swap(0, Ordering::Relaxed)
    }
}

#[test]
fn scripts_are_resumed_in_any_order_with_their_own_state() {
    let (mut eva, queue) = asking(Runtime::builder().gc_stress(true));
    eva.run("(define p (make-parameter 0))").unwrap();
    let [first, second] = [1, 2].map(|id| {
        waiting(
            &mut eva,
            &format!("(parameterize ((p {id})) (let ((n (ask))) (list n (p))))"),
        )
    });
    queue.borrow_mut().pop().unwrap().resume(20);
    assert_eq!(ending(&mut eva, second), "(20 2)");
    queue.borrow_mut().pop().unwrap().resume(10);
    assert_eq!(ending(&mut eva, first), "(10 1)");
}

#[test]
fn an_error_is_raised_where_the_script_waits() {
    let (mut eva, queue) = asking(Runtime::builder());
    let guarded = "(guard (e (#t (error-object-message e))) (ask))";
    let script = waiting(&mut eva, guarded);
    queue.take().remove(0).fail("no");
    assert_eq!(ending(&mut eva, script), r#""ask: no""#);
    let script = waiting(&mut eva, guarded);
    drop(queue.take());
    assert_eq!(
        ending(&mut eva, script),
        r#""ask: the host will give no result""#
    );
    let mut script = waiting(&mut eva, "(list 1\n (ask))");
    queue.take().remove(0).fail("x".parse::<i32>().unwrap_err());
    let error = eva.finish(&mut script).unwrap_err();
    assert!(error.source().unwrap().is::<ParseIntError>());
    assert_eq!(error.location().unwrap().to_string(), "script:2:2");
}

#[test]
fn code_that_is_not_run_in_slices_cannot_wait() {
    let (mut eva, queue) = asking(Runtime::builder());
    failure(&mut eva, "(ask)", ErrorKind::Host);
    let mut script = eva.open_text("script", "(via ask)").unwrap();
    assert_eq!(
        eva.run_for(&mut script, 100_000).unwrap_err().kind(),
        ErrorKind::Host
    );
    let script = waiting(&mut eva, "(guard (e (#t 'caught)) (ask))");
    assert_eq!(ending(&mut eva, script), "caught");
    drop(waiting(&mut eva, "(ask)"));
    assert_eq!(
        queue
            .borrow()
            .iter()
            .map(Resumer::is_abandoned)
            .collect::<Vec<_>>(),
        [true; 4]
    );
}

#[test]
fn a_future_that_is_ready_needs_no_wait() {
    let mut eva = Runtime::new();
    eva.define_procedure("table", async |key: String| HashMap::from([(key, 1)]))
        .unwrap();
    eva.define_procedure("parse", |text: String| {
        text.parse::<i32>().map(std::future::ready)
    })
    .unwrap();
    assert_eq!(
        shown(
            &mut eva,
            r#"(+ (hash-table-ref (table 'a) "a") (parse "2"))"#
        ),
        "3"
    );
    failure(&mut eva, "(parse 'x)", ErrorKind::Host);
}

#[test]
fn the_step_limit_covers_a_script_that_waits() {
    let (mut eva, queue) = asking(Runtime::builder().max_steps(1000));
    let mut script = waiting(&mut eva, "(let loop () (ask) (loop))");
    let error = (0..1000).find_map(|_| {
        queue.take().remove(0).resume(0);
        eva.run_for(&mut script, 100).err()
    });
    assert_eq!(error.unwrap().kind(), ErrorKind::StepLimit);
}

#[test]
fn a_future_yields_between_slices_and_sleeps_while_its_script_waits() {
    let (mut eva, queue) = asking(Runtime::builder());
    let wakes = Arc::<Wakes>::default();
    let mut future = pin!(eva.eval_async::<i32>("(do ((i 0 (+ i 1))) ((= i 50000) (+ i (ask))))"));
    let mut yields = 0;
    while wakes.poll(&mut future).is_pending() && wakes.take() > 0 {
        yields += 1;
    }
    assert_eq!(yields, 5);
    let resumer = queue.take().remove(0);
    thread::spawn(move || resumer.resume(7)).join().unwrap();
    assert_eq!(wakes.take(), 1);
    assert!(matches!(wakes.poll(&mut future), Poll::Ready(Ok(50_007))));
}

#[test]
fn an_interrupt_wakes_a_script_that_waits() {
    let (mut eva, queue) = asking(Runtime::builder());
    let (wakes, interrupter) = (Arc::<Wakes>::default(), eva.interrupter());
    let guarded = eva.run("(lambda () (guard (e (#t 0)) (ask)))").unwrap();
    let mut future = pin!(eva.call_async::<i32>(&guarded, ()));
    assert!(wakes.poll(&mut future).is_pending() && wakes.take() == 0);
    interrupter.interrupt();
    assert_eq!(wakes.take(), 1);
    let outcome = wakes.poll(&mut future).map_err(|error| error.kind());
    assert_eq!(outcome, Poll::Ready(Err(ErrorKind::Interrupted)));
    assert!(queue.borrow()[0].is_abandoned());
}

#[test]
fn an_interrupt_wakes_each_task_that_still_waits() {
    let (mut eva, queue) = asking(Runtime::builder());
    let mut tasks = [(); 3].map(|()| (waiting(&mut eva, "(ask)"), Arc::<Wakes>::default()));
    let interrupter = eva.interrupter();
    let mut poll = |(script, wakes): &mut (Script, Arc<Wakes>)| {
        let waker = Waker::from(wakes.clone());
        let outcome = eva.poll_script(script, 1000, &mut Context::from_waker(&waker));
        outcome.map(|value| value.map(drop).map_err(|error| error.kind()))
    };
    for task in &mut tasks {
        assert!(poll(task).is_pending());
    }
    queue.borrow_mut().pop().unwrap().resume(0);
    assert_eq!(tasks[2].1.take(), 1);
    assert_eq!(poll(&mut tasks[2]), Poll::Ready(Ok(())));

    let interrupted = Poll::Ready(Err(ErrorKind::Interrupted));
    interrupter.interrupt();
    assert_eq!(tasks.each_ref().map(|(_, wakes)| wakes.take()), [1, 1, 0]);
    assert_eq!(poll(&mut tasks[0]), interrupted);
    assert!(poll(&mut tasks[1]).is_pending());
    interrupter.interrupt();
    assert_eq!(tasks.each_ref().map(|(_, wakes)| wakes.take()), [0, 1, 0]);
    assert_eq!(poll(&mut tasks[1]), interrupted);
}
