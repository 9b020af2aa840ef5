//! Programs that want more memory than the process may have end with their right result or with Eva's own
//! error. They never abort, panic or hang.
//!
//! `EVA_CAPS="60 80 100"` chooses other limits of the address space, in megabytes.
#![cfg(all(feature = "cli", target_os = "linux"))]

use std::env;
use std::process::Command;

/// Only the last of these allows machine code.
const CAPS: &str = "72 110 256";
/// The processor's time that one run may take. It does not depend on what else the machine is doing.
const MAX_SECONDS: u32 = 30;

const HELPERS: &str = "
    (define (run form) (eval form (interaction-environment)))
    (define (nest count wrap start) (do ((i 0 (+ i 1)) (form start (wrap form))) ((= i count) form)))
    (define (keep make) (let more ((i 0) (kept '())) (more (+ i 1) (cons (make i) kept))))
    (define (names count) (map (lambda (i) (string->symbol (string-append \"v\" (number->string i)))) (iota count)))";

/// Runs `program` under each cap, on both tiers. It must fail unless it has a `result`.
fn check(program: &str, result: Option<&str>) {
    let text = format!("{HELPERS} {program}");
    for cap in env::var("EVA_CAPS").unwrap_or(CAPS.into()).split(' ') {
        for tier in ["0", "1"] {
            let limits = format!("ulimit -v $(({cap} * 1024)) && ulimit -t {MAX_SECONDS}");
            let output = Command::new("sh")
                .args(["-c", &format!("{limits} && exec \"$0\" -e \"$1\"")])
                .args([env!("CARGO_BIN_EXE_eva"), &text])
                .envs([("EVA_JIT", tier), ("RUST_BACKTRACE", "1")])
                .output()
                .unwrap();
            let [stdout, stderr] =
                [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
            let is_refusal = |line: &str| line.starts_with("error: ") && line.contains("memory");
            let is_good = match output.status.code() {
                Some(0) => Some(stdout.trim_end()) == result && stderr.is_empty(),
                Some(1) => stderr.lines().next().is_some_and(is_refusal),
                _ => false,
            };
            assert!(
                is_good,
                "{cap} MB, EVA_JIT={tier}: {}\n{stdout:.200}\n{stderr:.600}",
                output.status
            );
        }
    }
}

macro_rules! programs {
    ($($name:ident: $program:literal $(=> $result:literal)?;)*) => {$(
        #[test]
        fn $name() {
            check($program, None$(.or(Some($result)))?);
        }
    )*};
}

programs! {
    pairs: "(keep values)";
    vectors_of_every_size: "(keep (lambda (i) (make-vector (* i 37) i)))";
    symbols: "(keep (lambda (i) (string->symbol (number->string i))))";
    continuations: "(keep (lambda (i) (call/cc values)))";
    recursion: "(let down ((n 0)) (+ 1 (down (+ n 1))))";
    a_table: "(let ((table (make-hash-table))) (keep (lambda (i) (hash-table-set! table i i))))";
    a_doubling_string: "(let more ((text \"λ\")) (more (string-append text text)))";
    a_string_port: "(let ((port (open-output-string)) (text (make-string 999 #\\a)))
                      (keep (lambda (i) (write-string text port))))";
    writing_shared_parts: "(write (nest 40 (lambda (x) (cons x x)) (make-string 999 #\\a)) (open-output-string))";
    writing_and_reading_deep_data: "(let ((port (open-output-string)))
                                      (write (nest 400000 list 0) port)
                                      (pair? (read (open-input-string (get-output-string port)))))" => "#t";
    comparing_and_hashing: "(define (make) (nest 300000 (lambda (x) (vector x 1)) 0))
                            (let ((a (make)) (b (make))) (and (equal? a b) (= (hash a) (hash b))))" => "#t";
    many_arguments: "(apply + (apply append (make-list 700000 '(1))))" => "700000";
    squaring: "(let more ((x (- (expt 2 16000000) 1))) (more (* x (+ x 1))))";
    huge_numbers: "(let ((x (expt 2 30000000))) (keep (lambda (i) (* x (+ i 3)))))";
    digits: "(string-length (number->string (expt 2 24000000) 2))" => "24000001";
    a_doubling_macro: "(define-syntax m (syntax-rules () ((_ () e) e) ((_ (x . r) e) (m r (+ e e)))))
                       (run `(m ,(iota 40) 1))";
    a_widening_macro: "(define-syntax m (syntax-rules () ((_ x ...) (m x ... x ...)))) (m 1)";
    a_form_with_shared_parts: "(run (nest 40 (lambda (e) `(if ,e ,e 1)) 1))";
    a_template_with_shared_parts: "(run (list 'quasiquote (nest 40 (lambda (e) (list e e)) '(unquote car))))";
    a_deep_sum: "(run (nest 30000 (lambda (e) `(+ 1 ,e)) 0))" => "30000";
    deep_procedures: "(run (nest 10000 (lambda (e) `(let loop ((i 0)) (if (< i 1) (loop 1) ,e))) 7))" => "7";
    a_deep_template: "(pair? (run (list 'quasiquote (nest 60000 list '(unquote car)))))" => "#t";
    a_deep_pattern: "(run `(let-syntax ((m (syntax-rules () ((_ ,(nest 60000 list 'x)) ',(nest 60000 list 'x)))))
                             (pair? (m ,(nest 60000 list 1)))))" => "#t";
    a_wide_form: "(let ((vs (names 60000))) (run `(let ,(map (lambda (v) `(,v 1)) vs) (+ ,@vs))))" => "60000";
    many_hot_procedures: "(keep (lambda (i)
                            (let ((f (run '(lambda (n) (let loop ((n n)) (if (> n 0) (loop (- n 1))))))))
                              (when (< i 200) (f 20000) (f 20000))
                              (cons f (make-vector 500)))))";
    a_large_hot_procedure_in_a_full_heap: "(define (h) 1) (set! h h)
                                           (define f (run `(lambda () ,@(make-list 60 '(h)))))
                                           (keep (lambda (i) (f) (make-vector 100)))";
}
