//! What users notice and results do not show: the instructions chosen, and the sizes of objects.

use eva::Runtime;

/// The names of the instructions of the procedure that `source` gives, and of those inside it.
fn instructions(source: &str) -> Vec<String> {
    let mut eva = Runtime::new();
    let procedure = eva.run(source).unwrap();
    let listing = eva.disassemble(&procedure).unwrap();
    listing
        .lines()
        .filter_map(|line| line.split_whitespace().nth(1))
        .map(String::from)
        .collect()
}

fn has(source: &str, instruction: &str) -> bool {
    instructions(source).iter().any(|name| name == instruction)
}

fn written(source: &str) -> String {
    let mut eva = Runtime::new();
    let value = eva.run(source).unwrap();
    eva.write(&value).unwrap()
}

#[test]
fn a_pair_takes_32_bytes() {
    let source = "
        (define (pairs) (cdr (assq 'pair (heap-census))))
        (define kept #f)
        (define (with count) (set! kept (make-list count 0)) (apply vector (pairs)))
        (define (growth) (vector-map - (with 1000) (with 0)))
        (growth)
        (growth)";
    assert_eq!(written(source), "#(1000 32000)");
}

#[test]
fn a_comparison_is_fused_with_its_branch() {
    assert_eq!(
        instructions("(lambda (a b) (if (< a b) a b))")[..3],
        ["BranchLess", "Return", "Return"]
    );
}

#[test]
fn a_named_let_is_a_loop_even_where_it_is_not_in_tail_position() {
    let source =
        "(lambda (n) (car (let loop ((i n) (xs '())) (if (= i 0) xs (loop (- i 1) (cons i xs))))))";
    assert!(
        !instructions(source)
            .iter()
            .any(|name| name.contains("Call") || name == "Closure")
    );
}

#[test]
fn only_assigned_variables_get_cells() {
    assert!(!has("(lambda (x) (lambda (f) (f x)))", "NewCell"));
    assert!(has("(lambda (x) (lambda () (set! x 1)))", "NewCell"));
}

#[test]
fn a_variable_that_an_open_call_names_is_shared_only_if_two_hold_it() {
    let moved = instructions("(lambda (x) (lambda (f) (f x)))");
    assert!(moved.contains(&"Closure".into()) && !moved.contains(&"NewCell".into()));
    assert!(has(
        "(lambda (x) (cons (lambda (f) (f x)) x))",
        "SharingClosure"
    ));
    assert!(!has(
        "(lambda (x) (cons (lambda (f) (f)) x))",
        "SharingClosure"
    ));
}

#[test]
fn a_variable_that_an_open_call_names_is_read_directly_until_a_call() {
    assert!(!has("(lambda (f x) (if (< x 0) (f (- x 1)) x))", "CellRef"));
    assert!(has("(lambda (f x) (+ (f x) x))", "CellRef"));
}

#[test]
fn a_pure_local_defmacro_leaves_nothing_to_run() {
    let source = "(lambda (x) (defmacro (twice e) `(* 2 ,e)) (twice x))";
    assert_eq!(instructions(source), instructions("(lambda (x) (* 2 x))"));
}

#[test]
fn a_procedure_that_captures_nothing_is_made_once() {
    assert!(!has(
        "(lambda () (define (a) (list b)) (define (b) (list a)) a)",
        "Closure"
    ));
    assert!(has(
        "(lambda (x) (define (a) (list b)) (define (b) (list a x)) a)",
        "Closure"
    ));
}

#[test]
fn a_redefined_builtin_is_not_inlined() {
    assert!(has("(lambda (p) (car p))", "Car"));
    assert!(!has("(set! car cdr) (lambda (p) (car p))", "Car"));
}

#[test]
fn record_accessors_are_inlined() {
    assert!(has(
        "(define-record-type point (point x) point? (x x)) (lambda (p) (x p))",
        "RecordRef"
    ));
}

#[test]
fn frames_work_on_both_sides_of_the_edge_of_the_window() {
    for count in 245..265 {
        let names: Vec<_> = (0..count).map(|index| format!("v{index}")).collect();
        let numbers: Vec<_> = (0..count).map(|index| index.to_string()).collect();
        let (names, numbers, last) = (names.join(" "), numbers.join(" "), count - 1);
        let source = format!(
            "(define (f m {names})
               (define (peek) (m v{last} v1))
               (set! v{last} (+ v{last} (car (call/cc (lambda (k) (k (list v1)))))))
               (let loop ((i 0) (v (vector 0)))
                 (vector-set! v 0 (+ (vector-ref v 0) (peek)))
                 (if (< i 1) (loop (+ i 1) v) (list v (apply + (list {names}))))))
             (define plain (f + {numbers}))
             (list plain (f or {numbers}))"
        );
        let sum = count * last / 2 + 1;
        assert_eq!(
            written(&source),
            format!("((#({}) {sum}) (#({}) {sum}))", 2 * count + 2, 2 * count)
        );
    }
}

#[test]
fn small_procedures_are_spliced_in() {
    assert_eq!(
        instructions("(define (head p) (car p)) (lambda (p) (head (head p)))"),
        ["Car", "Car", "Return"]
    );
    assert!(!has(
        "(lambda (v) (define (at i) (vector-ref v i)) (+ (at v) (at v)))",
        "CallLocal"
    ));
    assert!(!has(
        "(define (head p) (car p)) (set! head cdr) (lambda (p) (head p))",
        "Car"
    ));
}

#[test]
fn a_trace_shows_spliced_calls() {
    let source = "(define (a p) (car p))\n(define (b p) (list (a p)))\n(define (c p) (list (b p)))\n(define (d) (list (c 1)))\n(d)";
    let error = Runtime::new().run(source).unwrap_err();
    let calls = error.trace().iter().map(|call| {
        (
            call.procedure.as_deref(),
            call.location.as_ref().unwrap().line,
        )
    });
    assert_eq!(
        calls.collect::<Vec<_>>(),
        [
            (Some("a"), 1),
            (Some("b"), 2),
            (Some("c"), 3),
            (Some("d"), 4),
            (None, 5)
        ]
    );
}

#[test]
fn common_operands_and_pairs_of_instructions_are_fused() {
    let record = "(define-record-type point (point x) point? (x x x!))";
    let cases = [
        ("(lambda (v) (vector-ref v 2))", "VectorRefAt"),
        ("(lambda (v x) (vector-set! v 2 x))", "VectorSetAt"),
        ("(lambda (p x) (x! p x))", "RecordSet"),
        ("(lambda () 'done)", "ReturnConstant"),
        (
            "(lambda (a b) (let loop ((x a)) (if x (loop b))))",
            "MoveLoop",
        ),
        (
            "(lambda (n) (do ((i 0 (+ i 1))) ((= i n))))",
            "AddIntegerLoop",
        ),
        (
            "(lambda (xs) (do ((xs xs (cdr xs))) ((null? xs))))",
            "CdrLoop",
        ),
        ("(lambda (a b) (cons a b))", "ConsReturn"),
        ("(lambda (a b) (+ a b))", "AddReturn"),
        ("(lambda (x) (set! x 1) (lambda () x))", "CaptureCellRef"),
        ("(lambda (a b c) (list a b c))", "MoveTwo"),
        (
            "(lambda (x) (define (f g) (g x)) (lambda () (list (f f))))",
            "CallCapture",
        ),
        (
            "(lambda (x) (define (f g) (g g)) (list (f x) (f x)))",
            "CallConstant",
        ),
    ];
    for (source, instruction) in cases {
        assert!(has(&format!("{record} {source}"), instruction), "{source}");
    }
}

#[test]
fn a_cached_macro_that_only_reads_allocates_nothing() {
    let mut eva = Runtime::new();
    eva.run(
        "(define (count m n) (do ((i 0 (+ i 1)) (last 0 (m #t i))) ((= i n) last))) (count and 1)",
    )
    .unwrap();
    let mut allocated = |source| {
        let before = eva.heap_statistics().allocated_bytes;
        eva.run(source).unwrap();
        eva.heap_statistics().allocated_bytes - before
    };
    assert!(allocated("(count and 100000)") < 100_000);
}
