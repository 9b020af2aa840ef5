//! Everything unreachable is reclaimed: the live count and bytes return exactly to their baseline.

use eva::{Dialect, Runtime};

const COUNT: usize = 300;

/// The table of symbols keeps some of the room that it has grown to, so it is left out.
fn live(eva: &mut Runtime) -> String {
    // A weak table lets go of an entry after the cycle that finds it dead.
    eva.collect_garbage();
    eva.collect_garbage();
    let census = eva.run("(census)").unwrap();
    eva.write(&census).unwrap()
}

/// `make` is an expression of `i`. Its values are kept, and seen to be, and then dropped.
fn is_reclaimed(definitions: &str, make: &str) {
    let mut eva = Runtime::builder()
        .dialect(Dialect::Scheme)
        .allow_files(true)
        .build();
    let setup = format!(
        "{definitions}
         (define (census) (remove (lambda (row) (eq? (car row) 'symbol-table)) (heap-census)))
         (define (name i) (string->symbol (string-append \"name\" (number->string i))))
         (define kept #f)
         (define (fill from count) (set! kept (map (lambda (i) {make}) (iota count from))))
         (fill 0 2) (set! kept #f) (census)"
    );
    eva.run(&setup).unwrap();
    let baseline = live(&mut eva);
    let objects = eva.heap_statistics().live_objects;
    eva.run(&format!("(fill 2 {COUNT})")).unwrap();
    eva.collect_garbage();
    assert!(eva.heap_statistics().live_objects >= objects + 2 * COUNT - 20);
    eva.run("(set! kept #f)").unwrap();
    assert_eq!(live(&mut eva), baseline);
}

macro_rules! reclaimed {
    ($($name:ident: $definitions:literal $make:literal;)*) => {$(
        #[test]
        fn $name() {
            is_reclaimed($definitions, $make);
        }
    )*};
}

reclaimed! {
    pairs: "" "(circular-list i i i)";
    vectors: "" "(let ((v (make-vector 20 (make-string i #\\x)))) (vector-set! v 0 v) v)";
    records: "(define-record-type node (node next) node? (next next next!))" "(let ((n (node #f))) (next! n n) n)";
    record_types: "" "(let () (define-record-type node (node next) node? (next next next!)) (let ((n (node #f))) (next! n (list n node)) n))";
    hash_tables: "" "(let ((t (make-hash-table eq?))) (hash-table-set! t t t) t)";
    long_vectors: "" "(let ((v (make-vector 2000 (list i)))) (vector-set! v 1999 v) v)";
    ephemerons: "" "(let* ((key (list i)) (e (make-ephemeron key (vector key)))) (set-car! key e) key)";
    entries_of_a_weak_table_that_lives: "(define t (make-key-weak-eqv-hash-table))"
        "(let ((key (list i))) (hash-table-set! t key (vector key)) key)";
    closures: "" "(letrec ((a (lambda () (list b i))) (b (lambda () a))) a)";
    cells: "" "(let ((self #f)) (set! self (lambda () self)) self)";
    procedural_macros: "" "(letrec ((m (macro (lambda () (list quote m))))) (m))";
    hygienic_macros: "" "(let ((self #f)) (set! self (syntax-rules () ((_) self))) (self))";
    frames: "" "(let () (define self (the-environment)) self)";
    promises: "" "(letrec ((p (delay (cons i p)))) (force p) p)";
    unforced_promises: "" "(letrec ((p (delay-force (begin i p)))) p)";
    continuations: "" "(let ((cell (list #f))) (set-car! cell (call/cc values)) cell)";
    parameters: "" "(let* ((cell (list #f)) (p (make-parameter cell))) (set-car! cell p) p)";
    error_objects: "" "(let ((cell (list #f))) (guard (e (#t (set-car! cell e) e)) (error \"x\" cell)))";
    big_numbers: "" "(/ (expt 7 (+ i 100)) 3)";
    symbols: "" "(name i)";
    string_ports: "" "(open-input-string (make-string i #\\x))";
    open_files: "" "(open-input-file \"Cargo.toml\")";
    compiled_code: "" "(let ((f (eval `(lambda (x) (list (lambda () (car x)) ',(name i))) (interaction-environment)))) (f f))";
    globals_never_defined: "" "(let ((f (eval `(lambda (x) (if x (,(name i)))) (interaction-environment)))) (f #f) f)";
    globals_with_generated_names: "" "(let ((g (gensym))) (eval `(define ,g (list ',g)) (interaction-environment)) g)";
    environments_that_define_a_generated_name_that_lives: "(define g (gensym))"
        "(let ((e (environment '(scheme base)))) (eval `(define ,g (list ,e)) e) e)";
    environments: "" "(let ((e (environment '(scheme base)))) (eval `(define self ,e) e) (eval '(define (f) (f)) e) e)";
    expansions_cached_in_a_macro_that_lives: "(defmacro (twice e) `(begin ,e ,e))"
        "(let ((f (eval '(lambda (m) (m 1)) (interaction-environment)))) (f twice) f)";
    expansions_cached_for_a_call_that_lives: "(define (use m) (m))" "(let ((m (macro (lambda () i)))) (use m) m)";
}

#[test]
fn source_text_goes_with_the_last_procedure_from_it() {
    let mut eva = Runtime::new();
    eva.run("(define (census) (assq 'source (heap-census))) (define (f) 0) (census)")
        .unwrap();
    let baseline = live(&mut eva);
    eva.run(&format!("(define (f) 1) (f) ; {}", "x".repeat(100_000)))
        .unwrap();
    assert_ne!(live(&mut eva), baseline);
    eva.run("(set! f #f)").unwrap();
    assert_eq!(live(&mut eva), baseline);
}

#[test]
fn an_error_leaves_nothing_behind() {
    let mut eva = Runtime::new();
    let mut after_error = |size: usize| {
        let source = format!(
            "(let ((big (make-list {size} 0)))
               (parameterize (((make-parameter 0) big))
                 (dynamic-wind (lambda () big) (lambda () (list (raise big) big)) (lambda () big))))"
        );
        eva.run(&source).unwrap_err();
        eva.collect_garbage();
        eva.heap_statistics().live_objects
    };
    after_error(1);
    assert_eq!(after_error(1), after_error(10_000));
}

#[test]
fn an_unclosed_file_is_flushed_when_it_is_collected() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.txt");
    let mut eva = Runtime::builder().allow_files(true).build();
    eva.run(&format!("(write 'kept (open-output-file {path:?}))"))
        .unwrap();
    eva.collect_garbage();
    assert_eq!(std::fs::read_to_string(path).unwrap(), "kept");
}

#[test]
fn a_file_that_is_dead_but_not_yet_swept_is_flushed_with_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.txt");
    let mut eva = Runtime::builder().allow_files(true).build();
    // The sweep reaches the newer pairs before the port.
    eva.run(&format!(
        "(define out (open-output-file {path:?})) (write 'kept out) (define newer (iota 200000))"
    ))
    .unwrap();
    eva.collect_garbage();
    eva.run("(set! out #f)").unwrap();
    let live = eva.heap_statistics().live_bytes;
    while eva.heap_statistics().live_bytes == live {
        eva.collect_step();
    }
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "");
    eva.flush_files().unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "kept");
}

#[test]
#[cfg(target_os = "linux")]
fn a_failure_to_flush_a_collected_file_is_reported_once() {
    let mut eva = Runtime::builder().allow_files(true).build();
    eva.run("(write 'lost (open-output-file \"/dev/full\")) (collect-garbage)")
        .unwrap();
    let error = eva.flush_files().unwrap_err();
    assert_eq!(error.message(), "no space left on device: \"/dev/full\"");
    eva.flush_files().unwrap();
}
