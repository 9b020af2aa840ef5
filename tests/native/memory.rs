//! Machine code keeps the collector's barriers, and its own memory is bounded and freed.

use eva::{Builder, Runtime};

use super::{builder, is_native};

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

/// With this heap limit, the tier has its least bounds: 4 MB for machine code, and 8 MB for the work on
/// one procedure.
const SMALL_HEAP: usize = 64 << 20;

/// Defines `(make)`, which gives a new procedure that has been run, of about `size` instructions.
fn maker(builder: Builder, size: usize) -> Runtime {
    let mut eva = builder.max_heap(SMALL_HEAP).build();
    let body = "(vector-set! v 0 (+ (vector-ref v 0) 1))".repeat(size / 3);
    let text = format!(
        "(define (make)
           (let ((f (eval '(let () (define (last v) {body} v) last) (interaction-environment))))
             (f (vector 0))
             f))"
    );
    eva.run(&text).unwrap();
    eva
}

#[test]
fn machine_code_takes_nothing_from_the_heap_and_no_mapping_of_its_own() {
    let [interpreted, translated] = [builder(), builder().jit_at_once()].map(|builder| {
        let mut eva = maker(builder, 3);
        eva.run("(define kept (map (lambda (i) (make)) (iota 400))) (define last (car kept))")
            .unwrap();
        eva.collect_garbage();
        #[cfg(target_os = "linux")]
        {
            let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
            assert!(
                maps.matches(" r-xp ").count() < 200 && !maps.contains(" rwxp "),
                "{maps}"
            );
        }
        (
            is_native(&mut eva, "last"),
            eva.heap_statistics().live_bytes,
        )
    });
    assert!(translated.0 && !interpreted.0);
    // The stack of registers may have been given a different size.
    assert!(
        translated.1.abs_diff(interpreted.1) < 16 << 10,
        "{translated:?} {interpreted:?}"
    );
}

#[test]
fn translation_stops_when_the_region_is_full_and_resumes_when_procedures_die() {
    let mut eva = maker(builder().jit_at_once(), 120);
    eva.run("(define kept '())").unwrap();
    let is_refused = |eva: &mut Runtime| {
        eva.run("(define last (make)) (set! kept (cons last kept))")
            .unwrap();
        !is_native(eva, "last")
    };
    let count = (0..2000).position(|_| is_refused(&mut eva)).unwrap();
    assert!(count > 100, "{count}");
    let sum = "(apply + (map (lambda (f) (vector-ref (f (vector 0)) 0)) kept))";
    assert_eq!(eva.eval::<usize>(sum).unwrap(), 40 * (count + 1));
    eva.run("(set! kept '())").unwrap();
    eva.collect_garbage();
    assert!(!is_refused(&mut eva));
}

/// Each is repeated in the body of a procedure, where `V` stands for one variable after another.
const STATEMENTS: [&str; 9] = [
    "(h)",
    "(h V V V V V V)",
    "(vector-set! w 1 (+ V 1))",
    "(vector-set! w 1 (quotient (* V V) V))",
    "(if (< V 0) (vector-set! w 1 (cons V V)))",
    "(let loop ((i V)) (if (> i 0) (loop (- i 1))))",
    "(if (eqv? V w) (vector-set! w 1 (lambda () V)))",
    "(vector-set! w 1 (vector V V V V V V V V))",
    "(if (< V 0) (vector-set! w 1 (cddddr V)))",
];

/// Runs a procedure of this shape. Returns the most memory that it took, and whether it was translated.
fn peak(builder: Builder, statement: &str, variables: usize, count: usize) -> (u64, bool) {
    let names: Vec<_> = (0..variables).map(|index| format!("v{index}")).collect();
    let each = |template: &str, count| -> String {
        let names = names.iter().cycle().take(count);
        names.map(|name| template.replace('V', name)).collect()
    };
    let (bindings, body) = (
        each("(V (vector-ref w 0))", variables),
        each(statement, count),
    );
    let uses = each("(vector-set! w 1 V)", variables);
    let mut eva = builder.build();
    let text =
        format!("(define (h . rest) 1) (set! h h) (define (f w) (let ({bindings}) {body} {uses}))");
    eva.run(&text).unwrap();
    let memory = allocation_counter::measure(|| drop(eva.run("(f (vector 1 1))").unwrap()));
    (memory.bytes_max, is_native(&mut eva, "f"))
}

#[test]
fn the_work_on_one_procedure_stays_within_its_bound() {
    for statement in STATEMENTS {
        for variables in [2, 20] {
            let (mut count, mut largest) = (3, 0);
            loop {
                let builder = builder().max_heap(SMALL_HEAP).jit_at_once();
                let (bytes, is_native) = peak(builder, statement, variables, count);
                // The last megabyte is for the bytecode and the heap.
                assert!(
                    bytes < 9 << 20,
                    "{bytes}: {count} of {statement}, {variables} variables"
                );
                if !is_native {
                    break;
                }
                (count, largest) = (2 * count, bytes);
            }
            assert!(
                largest > 2 << 20,
                "{statement} is declined too soon: {largest}"
            );
        }
    }
}

#[test]
fn a_procedure_with_very_many_values_in_use_is_declined() {
    // Cranelift would take 200 MB for this, most of it to split the lives of the variables.
    let (bytes, is_native) = peak(builder().jit_at_once(), STATEMENTS[2], 200, 400);
    assert!(!is_native && bytes < 16 << 20, "{bytes}");
}
