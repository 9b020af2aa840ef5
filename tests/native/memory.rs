//! Machine code keeps the collector's barriers, and its own memory is counted and freed.

use super::builder;

#[test]
fn every_store_has_its_write_barrier() {
    let mut eva = builder().jit_at_once().gc_stress_steps(2).build();
    // Each turn moves the only reference to an old object into a holder that may be marked already.
    let text = "
        (define-record-type box (box content) box? (content unbox set-box!))
        (define global #f)
        (define (holder)
          (let ((pair (cons #f #f)) (short (vector #f)) (long (make-vector 600 #f)) (record (box #f)) (cell #f))
            (lambda (i new)
              (case (modulo i 7)
                ((0) (let ((old (car pair))) (set-car! pair new) old))
                ((1) (let ((old (cdr pair))) (set-cdr! pair new) old))
                ((2) (let ((old (vector-ref short 0))) (vector-set! short 0 new) old))
                ((3) (let ((old (vector-ref long 599))) (vector-set! long 599 new) old))
                ((4) (let ((old (unbox record))) (set-box! record new) old))
                ((5) (let ((old cell)) (set! cell new) old))
                (else (let ((old global)) (set! global new) old))))))
        (define swap! (holder))
        (define (run)
          (do ((i 0 (+ i 1))
               (boxes '() (let ((new (list i))) (swap! i new) (cons (make-weak-box new) boxes)))
               (lost 0 (+ lost (count (lambda (box) (not (weak-box-value box))) (take boxes (min i 7))))))
              ((= i 3000) lost)))
        (run)";
    assert_eq!(eva.eval::<u32>(text).unwrap(), 0);
    assert!(eva.heap_statistics().cycles > 5);
}

#[test]
fn machine_code_is_counted_and_dies_with_its_procedure() {
    const COUNT: usize = 200;
    let mut eva = builder().jit_at_once().build();
    let mut live_after = |text: &str| {
        eva.run(text).unwrap();
        eva.collect_garbage();
        eva.heap_statistics().live_bytes
    };
    let make = "(define (make n) (map (lambda (i) (eval `(lambda (x) (+ x ,i)) (interaction-environment))) (iota n)))
                (define (call f) (f 1))
                (for-each call (make 3)) (define kept #f)";
    let before = live_after(make);
    let untranslated = live_after(&format!("(set! kept (make {COUNT}))"));
    let translated = live_after("(for-each call kept)");
    assert!(translated >= untranslated + COUNT * 4096);
    assert!(live_after("(set! kept #f)") < before + COUNT * 256);
}
