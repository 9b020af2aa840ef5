//! Calls, limits, continuations, redefinition and macros, inside machine code.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use eva::{ErrorKind, Progress};

use super::{FIB, agree, agree_under, builder, heat};

const DEEP: &str = "(define (deep n) (if (= n 0) 0 (+ 1 (deep (- n 1)))))";

#[test]
fn every_kind_of_call() {
    let lines = agree(&[
        "(define (many a b c d e f g) (if (= a 0) (list b c d e f g) (many (- a 1) c d e f g b)))
         (define (rest a . more) (cons a more))
         (define some (case-lambda ((a) 'one) ((a b) (many a b 2 3 4 5 6)) (all (apply rest all))))
         (define (ping n) (if (= n 0) 'done (pong (- n 1) 1 2 3 4 5)))
         (define (pong n a b c d e) (ping n))
         (define parameter (make-parameter 1))
         (define (call f . arguments) (list (apply f arguments)))",
        "(list (some 1) (some 2 1) (some 1 2 3) (ping 100000) (call rest 1 2) (call + 1 2) (call parameter))",
        "(call many 1 2)",
        "(call some)",
        "(call 5)",
        "(list (apply rest (iota 7)) (apply rest 1 2 (iota 300)))",
        "(apply rest 1 2)",
        "(do ((i 0 (+ i 1))) ((= i 3000))
           (some 1 2 3) (call some 2 i) (call list i) (map car '((1)))
           (call-with-values (lambda () (values i 1)) rest) (call-with-values (lambda () i) some))",
    ]);
    let results = "(one (3 4 5 6 1 2) (1 2 3) done ((1 2)) (3) (1))";
    assert!(lines[1].starts_with(results), "{}", lines[1]);
}

#[test]
fn each_count_of_arguments_finds_its_clause() {
    let lines = agree(&[
        "(define clauses (case-lambda ((a b) (list 'two a b)) (() 'none) ((a b c d . e) (list a d e)) ((a . b) (list a b))))
         (define (all . items) items)
         (define (each f) (list (f) (f 1) (f 1 2.5) (f 1 2 3) (f 1 2 3 4) (f 1 2 3 4 5)))
         (define (wrong) ((car (list (case-lambda ((a) a) ((a b c) b)))) 1 2))",
        "(wrong)",
        "(begin (each all) (each clauses) (list (each clauses) (each all)))",
    ]);
    let results = "((none (1 ()) (two 1 2.5) (1 (2 3)) (1 4 ()) (1 4 (5))) (() (1) (1 2.5) (1 2 3) (1 2 3 4) (1 2 3 4 5)))";
    assert!(
        lines[1].contains("but got 2") && lines[2].starts_with(results),
        "{lines:?}"
    );
}

#[test]
fn a_cached_macro_is_called_in_place() {
    let lines = agree(&[
        "(define-syntax bump (syntax-rules () ((_ v by) (begin (set! v (+ v by)) v))))
         (define-syntax keep (syntax-rules () ((_ v by) ((car (list (lambda () (set! v (+ v by)) v)))))))
         (define-syntax deeper (syntax-rules () ((_ v by) (call/cc (lambda (k) (k (+ v by)))))))
         (define (inner m x) (let ((y (m x 2))) (+ (* 100 y) x)))
         (define (tail m x) (m x 3))
         (define (run m) (do ((i 0 (+ i 1)) (sum 0 (+ sum (inner m 1) (tail m 1)))) ((= i 3000) sum)))",
        "(begin (run bump) (inner bump 'text))",
        "(list (run bump) (run keep) (run deeper) (run +) (run and))",
    ]);
    assert!(lines[1].contains("must be a number"), "{}", lines[1]);
    assert!(
        lines[2].starts_with("(921000 921000 915000 915000 612000)"),
        "{}",
        lines[2]
    );
}

#[test]
fn a_continuation_returns_many_times_through_a_deep_stack() {
    let lines = agree(&["
        (let ((again #f) (results '()))
          (define (down n)
            (if (= n 0) (call/cc (lambda (k) (set! again k) 0)) (let ((below (down (- n 1)))) (+ n below))))
          (let ((sum (down 60000)))
            (set! results (cons sum results))
            (if (< (length results) 3) (again (length results)) results)))"]);
    assert!(
        lines[0].starts_with("(1800030002 1800030001 1800030000)"),
        "{}",
        lines[0]
    );
}

#[test]
fn closures_share_their_variables() {
    let lines = agree(&[
        "(define (counter) (let ((n 0)) (lambda () (set! n (+ n 1)) n)))
         (define (wide a b c d e f g h i j) (lambda (k) (if k (list a b c d e f g h i j) (lambda () j))))
         (define (parity n)
           (define (even n) (if (= n 0) (list even) (list (odd (- n 1)))))
           (define (odd n) (if (= n 0) (list odd) (even (- n 1))))
           (length (even n)))
         (define (early) (define (get) late) (define first (get)) (define late 1) first)
         (define (pass m x) (m x (+ x 1)) (lambda () x))",
        "(early)",
        "(let ((next (counter)) (f (apply wide (iota 10))))
           (next) (list (next) (f #t) ((f #f)) (parity 5) ((pass set! 1)) ((pass or 1))))",
    ]);
    assert!(lines[2].starts_with("(2 (0 1 2 3 4 5 6 7 8 9) 9 1 2 1)"));
}

#[test]
fn an_error_has_its_trace_and_the_depth_limit_is_exact() {
    let fails = "(define (fails n) (if (= n 0) (car n) (+ 1 (fails (- n 1)))))";
    let entries = [
        DEEP,
        fails,
        "(fails 3)",
        "(fails 900)",
        "(deep 990)",
        "(deep 2000)",
    ];
    let lines = agree_under(|builder| builder.max_depth(1000), &entries);
    assert!(lines[4].starts_with("990") && lines[5].contains("1000"));
    let deepest = "(let try ((n 900)) (if (guard (e (#t #f)) (deep n)) (try (+ n 1)) n))";
    agree_under(|builder| builder.max_depth(1000), &[DEEP, deepest]);
}

#[test]
fn a_deep_stack_takes_the_same_steps() {
    let capture =
        "(define (down n) (if (= n 0) (call/cc (lambda (k) (deep 50000))) (+ 1 (down (- n 1)))))";
    agree(&[DEEP, capture, "(list (deep 200000) (down 50000))"]);
}

#[test]
fn ten_million_calls_fit_on_a_small_stack() {
    let run = || {
        let mut eva = builder().jit(true).max_depth(20_000_000).build();
        eva.run(DEEP).unwrap();
        heat(&mut eva, "deep", "(deep 100)");
        eva.eval::<u32>("(deep 10000000)").unwrap()
    };
    let small = thread::Builder::new().stack_size(128 << 10);
    assert_eq!(small.spawn(run).unwrap().join().unwrap(), 10_000_000);
}

#[test]
fn a_continuation_returns_into_a_loop_many_times() {
    let lines = agree(&["
        (let ((again #f) (count 0))
          (let loop ((i 0) (sum 0.0))
            (cond ((< i 1000) (loop (+ i 1) (+ sum (if (= i 500) (call/cc (lambda (k) (set! again k) 1)) 1.0))))
                  ((< count 5) (set! count (+ count 1)) (again count))
                  (else sum))))"]);
    assert!(lines[0].starts_with("1004.0"));
}

#[test]
fn a_loop_sees_redefinitions_and_macros() {
    let lines = agree(&[
        "(define (step x) (+ x 1))
         (define (self n) (if (= n 5) (set! self (lambda (n) 'replaced))) (self (+ n 1)))
         (define (run)
           (do ((i 0 (+ i 1)) (x 0 (step x))) ((= i 1000) x)
             (if (= i 400) (set! step (lambda (x) (+ x 2))))))
         (define (choose m) (do ((i 0 (+ i 1)) (n 0 (+ n (m (even? i) 1 2)))) ((= i 1000) n)))",
        "(list (run) (self 0))",
        "(list (choose (lambda (a b c) b)) (choose if) (choose (lambda (a b c) c)))",
    ]);
    assert!(lines[1].starts_with("(1600 replaced)") && lines[2].starts_with("(1000 1500 2000)"));
}

#[test]
fn slices_end_at_the_same_places() {
    let text = format!(
        "{FIB} (do ((i 0 (+ i 1))) ((= i 400))
                 (write (fib (modulo i 7))) (if (even? i) (write (expt 7 i))) (for-each write '(1 2)))"
    );
    for steps in [1, 2, 3, 61, 5000] {
        let [interpreted, translated] = [builder(), builder().jit_at_once()].map(|builder| {
            let (mut eva, mut outputs) = (builder.build(), Vec::new());
            let mut script = eva.open_text("slices", &text).unwrap();
            while let Progress::Paused = eva.run_for(&mut script, steps).unwrap() {
                outputs.push(eva.take_output());
            }
            outputs
        });
        assert!(
            interpreted.len() > 1 && interpreted == translated,
            "{steps}"
        );
    }
}

#[test]
fn a_hot_loop_gives_way_to_an_interrupt_and_to_the_heap_limit() {
    let mut eva = builder().jit(true).max_heap(8 << 20).build();
    eva.run(
        "(define (count n) (if (> n 0) (count (- n 1))))
             (define (grow n all) (if (> n 0) (grow (- n 1) (cons n all))))",
    )
    .unwrap();
    heat(&mut eva, "count", "(count 10000)");
    heat(&mut eva, "grow", "(grow 10000 '())");
    let error = eva.run("(grow 100000000 '())").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::HeapLimit);

    let interrupter = eva.interrupter();
    eva.define_procedure("soon", move || {
        let interrupter = interrupter.clone();
        thread::spawn(move || interrupter.interrupt());
    })
    .unwrap();
    let error = eva.run("(soon) (count 100000000000000)").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
}

#[test]
fn a_panic_of_the_host_passes_through_native_calls() {
    let mut eva = builder().jit_at_once().build();
    eva.define_procedure("check", |n: u32| assert!(n > 0, "the host's own"))
        .unwrap();
    eva.run("(define (down n) (check n) (+ 1 (down (- n 1))))")
        .unwrap();
    let payload = catch_unwind(AssertUnwindSafe(|| eva.run("(down 50)"))).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"the host's own"));
    assert_eq!(eva.eval::<u8>("(+ 1 2)").unwrap(), 3);
}

#[test]
fn translating_a_transformer_costs_a_speculation_nothing() {
    const LINKS: usize = 60;
    let link = |n: usize| format!("(defmacro (link{n}) '(link{}))", n + 1);
    let chain: String = (0..LINKS).map(link).collect();
    let last = format!("(defmacro (link{LINKS}) 7)");
    // The operand of an open call is expanded within a budget.
    let transcript = agree(&[&chain, &last, "((lambda (f) (f (link0))) -)"]);
    assert_eq!(transcript[2], "-7 \"\"");
}
