//! Limits hold, no handler outlasts them, and the runtime goes on with its definitions.

use eva::{Builder, Dialect, ErrorKind, Runtime, Setting};

fn written(eva: &mut Runtime, source: &str) -> String {
    let value = eva
        .run(source)
        .unwrap_or_else(|error| panic!("{source}: {error}"));
    eva.write(&value).unwrap()
}

fn stops(builder: impl Fn() -> Builder, kind: ErrorKind, setting: Setting, sources: &[&str]) {
    for source in sources {
        let mut eva = builder()
            .dialect(Dialect::Scheme)
            .output(std::io::sink(), eva::Buffering::Full)
            .build();
        eva.run("(define (kept) 'intact) (define (forever) (forever)) (define ring (circular-list 1 2))").unwrap();
        let error = eva
            .run(&format!("(guard (e (#t 'caught)) {source})"))
            .expect_err(source);
        assert_eq!(error.kind(), kind, "{source}: {error}");
        assert_eq!(error.setting(), Some(setting), "{error}");
        assert_eq!(
            written(
                &mut eva,
                "(list (kept) (vector-length (make-vector 100000)))"
            ),
            "(intact 100000)",
            "{source}"
        );
    }
}

#[test]
fn steps() {
    let sources = [
        "(forever)",
        "(do () (#f))",
        "(let ((k (call/cc values))) (k k))",
        "(dynamic-wind list forever forever)",
        "(eval '(letrec-syntax ((m (syntax-rules () ((_ x ...) (m x ... x ...))))) (m 1)))",
        "(let ((m (macro forever))) (m))",
        "(expt 7 50000000)",
        "(make-vector 50000000)",
        "(let ((big (make-list 100000 0))) (do ((i 0 (+ i 1))) ((= i 1000)) (length big)))",
        "(write-simple ring)",
        "(display (let double ((n 60) (x '())) (if (= n 0) x (double (- n 1) (cons x x)))))",
        "(eval (let double ((n 60) (x 1)) (if (= n 0) x (double (- n 1) (list '+ x x)))))",
        "(let ((call (list apply #f))) (set-car! (cdr call) call) (apply apply call))",
        "(letrec ((p (delay-force p))) (force p))",
    ];
    stops(
        || Runtime::builder().max_steps(300_000),
        ErrorKind::StepLimit,
        Setting::MaxSteps,
        &sources,
    );
}

#[test]
fn heap() {
    let sources = [
        "(let grow ((xs '())) (grow (cons xs xs)))",
        "(let down () (+ 1 (down)))",
        "(let grow ((s \"x\")) (grow (string-append s s)))",
        "(let grow ((n 3)) (grow (* n (expt 2 10000000))))",
        "(let ((t (make-hash-table))) (do ((i 0 (+ i 1))) (#f) (hash-table-set! t i i)))",
        "(let ((out (open-output-string))) (do () (#f) (write-string (make-string 1000 #\\x) out)))",
        "(write-simple ring (open-output-string))",
        "(make-vector 100000000000)",
        "(make-list 100000000000)",
        "(iota 100000000000)",
        "(expt 3 100000000000000)",
        "(read (open-input-string \"#e1e99999999999\"))",
        "(eval '(letrec-syntax ((m (syntax-rules () ((_ x ...) (m x ... x ...))))) (m 1)))",
        "(eval (let double ((n 60) (x 1)) (if (= n 0) x (double (- n 1) (list '+ x x)))))",
    ];
    stops(
        || Runtime::builder().max_heap(4 << 20),
        ErrorKind::HeapLimit,
        Setting::MaxHeap,
        &sources,
    );
}

#[test]
fn a_request_that_the_system_refuses_is_an_error() {
    // Each needs more than a process has addresses for.
    let requests = [
        "(make-vector (expt 2 46))",
        "(make-list (expt 2 45))",
        "(make-string (- (expt 2 47) 1))",
        "(make-string (expt 2 46) #\\λ)",
        "(make-bytevector (- (expt 2 47) 1))",
        "(make-bytevector (- (expt 2 47) 1) 1)",
        "(expt 3 (expt 2 52))",
        "(arithmetic-shift 1 (expt 2 53))",
    ];
    let mut eva = Runtime::builder().max_heap(usize::MAX).build();
    eva.run("(import (srfi 151))").unwrap();
    for request in requests {
        let caught = format!("(guard (e ((error-object? e) (error-object-message e))) {request})");
        let message = written(&mut eva, &caught);
        assert!(
            message.contains("the system refused"),
            "{request}: {message}"
        );
    }
}

#[test]
fn a_heap_that_a_global_fills_can_be_emptied() {
    let mut eva = Runtime::builder().max_heap(4 << 20).build();
    let error = eva
        .run("(define xs '()) (do () (#f) (set! xs (cons 0 xs)))")
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::HeapLimit);
    assert_eq!(written(&mut eva, "(> (length xs) 120000)"), "#t");
    assert_eq!(
        written(&mut eva, "(set! xs #f) (length (make-list 100000))"),
        "100000"
    );
}

#[test]
fn depth_is_exact_catchable_and_renewed() {
    let mut eva = Runtime::builder().max_depth(50_000).build();
    eva.run("(define (down n) (if (= n 0) 0 (+ 1 (down (- n 1)))))")
        .unwrap();
    assert_eq!(written(&mut eva, "(down 49999)"), "49999");
    assert_eq!(
        eva.run("(down 50000)").unwrap_err().kind(),
        ErrorKind::DepthLimit
    );
    let tries =
        "(map (lambda (n) (guard (e ((error-object? e) 'deep)) (down n))) '(50001 5 50001))";
    assert_eq!(written(&mut eva, tries), "(deep 5 deep)");
    let endless_handler =
        "(let again () (with-exception-handler (lambda (e) (down -1)) (lambda () (again))))";
    assert_eq!(
        eva.run(endless_handler).unwrap_err().kind(),
        ErrorKind::DepthLimit
    );
}

#[test]
fn code_nested_ten_thousand_deep_compiles() {
    let shapes = [
        ("(+ 1 ", ")", "10001"),
        ("(id ", ")", "1"),
        ("(let ((x (+ x 1))) ", ")", "10001"),
        ("(id ((id (lambda () ", "))))", "1"),
        ("(if x ", " 0)", "1"),
        ("(let loop ((i 0)) (if (= i 0) (loop 1) ", "))", "1"),
        ("(guard (e (#f 0)) ", ")", "1"),
        ("(car `(,", "))", "1"),
    ];
    for (open, close, value) in shapes {
        let source = format!(
            "(define x 1) (define (id x) x) {}x{}",
            open.repeat(10_000),
            close.repeat(10_000)
        );
        let mut eva = Runtime::new();
        let result = eva.run(&source).unwrap();
        assert_eq!(eva.write(&result).unwrap(), value, "{open}");
    }
}

#[test]
fn the_sandbox_closes_every_route() {
    let mut eva = Runtime::builder()
        .allow_exit(false)
        .library_path("prelude")
        .build();
    let attempts = [
        "(open-input-file \"Cargo.toml\")",
        "(open-binary-output-file \"target/never\")",
        "(call-with-input-file \"Cargo.toml\" read)",
        "(with-output-to-file \"target/never\" list)",
        "(file-exists? \"Cargo.toml\")",
        "(delete-file \"target/never\")",
        "(load \"examples/infix.scm\")",
        "(include \"examples/infix.scm\")",
        "(define-library (a) (include-library-declarations \"examples/infix.scm\"))",
        "(import (examples infix))",
        "(environment '(examples infix))",
        "(eval '(open-input-file \"Cargo.toml\") (environment '(scheme file)))",
        "(import (prefix (scheme process-context) p:)) (p:get-environment-variable \"PATH\")",
        "(get-environment-variables)",
        "(exit)",
        "(emergency-exit)",
    ];
    for attempt in attempts {
        let error = eva.run(attempt).expect_err(attempt);
        assert!(error.is_refusal(), "{attempt}: {error}");
    }
    assert_eq!(
        eva.run("%open-source").unwrap_err().kind(),
        ErrorKind::Unbound
    );
}

#[test]
fn a_call_with_many_arguments_can_be_the_one_that_fills_the_stack() {
    let mut eva = Runtime::builder().gc_stress(true).build();
    let names: Vec<_> = (0..5000).map(|index| format!("v{index}")).collect();
    let source = format!(
        "(define numbers (iota 5000))
         (define (down n {names}) (if (= n 0) v4999 (+ v1 (apply down (- n 1) numbers) v2)))
         (define (fresh n) (apply (eval '(lambda all (length all))) numbers))
         (define (deep n {names}) (if (= n 0) 0 (+ (car (list (fresh n))) (apply deep (- n 1) numbers))))
         (list (apply down 10 numbers) (apply deep 10 numbers))",
        names = names.join(" ")
    );
    assert_eq!(written(&mut eva, &source), "(5029 50000)");
}

#[test]
fn wide_forms_take_steps_in_proportion_to_their_length() {
    let forms = [
        "`(let*-values ,(map (lambda (name) `((,name) 1)) names) v0)",
        "`(begin (define-library (wide) (import (scheme base)) (export ,@names)
                   (begin ,@(map (lambda (name) `(define ,name 1)) names)))
                 (import (only (wide) ,@names) (except (wide) ,@names)))",
        "`(parameterize ,(map (lambda (name) (list (make-parameter 1) 2)) names) 0)",
    ];
    for form in forms {
        let cost = |count: usize| {
            let mut eva = Runtime::new();
            let name = "(lambda (i) (string->symbol (string-append \"v\" (number->string i))))";
            let text = format!(
                "(define names (map {name} (iota {count}))) (eval {form} (interaction-environment))"
            );
            eva.run(&text).unwrap();
            [eva.steps(), eva.heap_statistics().allocated_bytes as u64]
        };
        let (short, long) = (cost(1000), cost(4000));
        assert!(
            long[0] < 5 * short[0] && long[1] < 5 * short[1],
            "{form}: {short:?} {long:?}"
        );
    }
}
