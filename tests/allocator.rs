//! Eva's count of bytes, against the allocator's.

use allocation_counter::measure;
use eva::Runtime;

const WORKLOADS: &[&str] = &[
    "(make-list 50000 0)",
    "(list-tabulate 5000 (lambda (i) (make-vector (modulo i 40) i)))",
    "(list-tabulate 5000 (lambda (i) (make-string (+ 20 (modulo i 200)) (if (even? i) #\\a #\\λ))))",
    "(list-tabulate 1000 (lambda (i) (make-bytevector i 0)))",
    "(list-tabulate 2000 (lambda (i) (expt 3 (+ i 100))))",
    "(list-tabulate 20000 (lambda (i) (lambda () (set! i (+ i 1)))))",
    "(list-tabulate 20000 (lambda (i) (string->symbol (number->string i))))",
    "(let ((t (make-hash-table))) (do ((i 0 (+ i 1))) ((= i 30000) t) (hash-table-set! t i i)))",
    "(let down ((n 30000)) (if (= n 0) (call/cc values) (values (down (- n 1)))))",
    "(list-tabulate 500 (lambda (i) (let ((f (eval `(lambda (g x) (let loop ((n x)) (if (< n ,i) (g (car n)) (lambda () n)))) (interaction-environment)))) (f car i) f)))",
    "(list-tabulate 50 (lambda (i) (environment '(scheme base))))",
    "(list-tabulate 500 (lambda (i) (eval '(syntax-rules () ((_ (a b) ...) (list (cons a b) ...))) (interaction-environment))))",
];

/// The index of builtins is made once for the process, and is no runtime's.
fn warm_up() {
    Runtime::new().run("(map car '())").unwrap();
}

#[test]
fn dropping_a_runtime_frees_every_byte() {
    warm_up();
    let left = measure(|| {
        let mut eva = Runtime::new();
        for (index, workload) in WORKLOADS.iter().enumerate() {
            eva.run(&format!("(define kept{index} (circular-list {workload}))"))
                .unwrap();
        }
        eva.run("(import (srfi 41)) (retainers kept0) (car 1)")
            .unwrap_err();
    });
    assert!(left.bytes_total > 1 << 20);
    assert_eq!((left.bytes_current, left.count_current), (0, 0));
}

#[test]
fn the_live_bytes_are_within_15_percent_of_the_allocators() {
    warm_up();
    let mut misses = Vec::new();
    for workload in WORKLOADS {
        let mut eva = None;
        let held = measure(|| {
            let eva = eva.insert(Runtime::new());
            eva.run(&format!("(define kept {workload})")).unwrap();
            eva.collect_garbage();
            eva.collect_garbage();
        });
        let ratio = eva.unwrap().heap_statistics().live_bytes as f64 / held.bytes_current as f64;
        println!("{ratio:.3} {workload}");
        misses.extend((!(0.85..=1.15).contains(&ratio)).then_some((ratio, workload)));
    }
    assert_eq!(misses, []);
}

#[test]
fn a_repl_peaks_no_higher_for_ten_times_the_lines() {
    warm_up();
    let peak = |lines: usize| {
        let session = measure(|| {
            let mut eva = Runtime::new();
            for line in 0..lines {
                let text = match line % 5 {
                    0 => format!("(define (f x) (m (list x 'tag{line})))"),
                    1 => format!("(define-syntax m (syntax-rules () ((_ e) (cons {line} e))))"),
                    2 => "(define ring (apply circular-list (f 1)))".into(),
                    3 => format!("(undefined{line} ring)"),
                    _ => "(vector-ref (f ring) 0)".into(),
                };
                let mut entry = eva.open_entry("<stdin>", line + 1, &text).unwrap();
                assert_eq!(eva.finish(&mut entry).is_ok(), line % 5 < 3);
            }
        });
        session.bytes_max
    };
    let (short, long) = (peak(20_000), peak(200_000));
    assert!(long < short + short / 5, "{long} bytes against {short}");
}
