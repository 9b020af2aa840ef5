//! Each operation meets each kind of operand, in an order that has it translated in each of its ways.

use super::agree;

const VALUES: &str = "
    (define-record-type point (make-point x y) point? (x point-x set-point-x!) (y point-y))
    (define-record-type wide (make-wide a j) wide? (a wide-a) (b wide-b) (c wide-c) (d wide-d) (e wide-e)
      (f wide-f) (g wide-g) (h wide-h) (i wide-i) (j wide-j set-wide-j!))
    (define fixnums '(7 2 0 1 -3 140737488355327 -140737488355328 16777216))
    (define floats '(2.5 -0.0 0.0 -4.0 +inf.0 +nan.0 1e308))
    (define others
      (list 140737488355328 1/3 1+2i #\\a #\\b 'a \"a\" \"λbc\" (bytevector 1 255) (eof-object) '() #f car (lambda () 1) '#(1 2 3) (vector 1 2 3)
            (make-vector 9 'nine) (make-vector 600 'long) (vector) (list 1 2 3 4) '((1 (2)) 3)
            (make-point 1 2) (make-wide 3 4)))
    (define (try f . operands)
      (write (guard (e ((error-object? e) (cons (error-object-message e) (error-object-irritants e))))
               (let ((result (apply f operands))) (if (or (pair? result) (vector? result)) 'compound result)))))
    (define (over f lefts rights) (for-each (lambda (x) (for-each (lambda (y) (try f x y)) rights)) lefts))
    (define all (append fixnums floats others))";

/// `body` is an expression of `x` and `y`.
fn meets_everything(bodies: &[&str]) {
    let mut entries = vec![VALUES.to_owned()];
    for body in bodies {
        let f = format!("(lambda (x y) {body})");
        entries.push(format!(
            "(let ((f {f})) (over f fixnums fixnums) (over f all all))"
        ));
        entries.push(format!(
            "(let ((f {f})) (over f floats floats) (over f floats '(3 -1)) (over f '(3 0) floats) (over f all all))"
        ));
    }
    entries.push(format!("(begin {})", entries[1..].join(" ")));
    agree(&entries.iter().map(String::as_str).collect::<Vec<_>>());
}

#[test]
fn arithmetic() {
    meets_everything(&[
        "(+ x y)",
        "(- x y)",
        "(* x y)",
        "(* x x)",
        "(+ x 1)",
        "(* 0 x)",
        "(- (* 2 x) (* y 0.5))",
        "(/ x y)",
        "(quotient x y)",
        "(modulo x y)",
        "(+ (remainder x 10) (quotient y 3))",
    ]);
}

#[test]
fn passing_results_of_64_bits() {
    meets_everything(&[
        "(modulo (* x y) 1000003)",
        "(remainder (+ (* x 1000) y) y)",
        "(quotient (* x 60000) y)",
        "(- (* x y) (* y 4096))",
        "(bitwise-and (* x 16777619) 4294967295)",
        "(bitwise-and y (+ x x))",
        "(begin (write (arithmetic-shift x -63)) (arithmetic-shift x (- (modulo y 140) 70)))",
        "(bitwise-xor y (bitwise-and (arithmetic-shift x 17) 4294967295))",
        "(bitwise-xor y (arithmetic-shift (* x 3) -1))",
        "(let ((product (* x y))) (write (eq? product product)) (modulo product 7))",
    ]);
}

#[test]
fn builtins_that_are_called_directly() {
    meets_everything(&[
        "(begin (write (list (bitwise-and x y) (bitwise-ior x y))) (bitwise-xor x y))",
        "(arithmetic-shift x (modulo y 200))",
        "(begin (write (list (char<? x y) (char>=? x y))) (char-upcase x))",
        "(begin (write-char x) (string<? y y))",
        "(max x y)",
        "(let-values (((a b) (if (eq? x 2) y (if (eq? y 1) (values x y y) (values x y))))) (write b) a)",
        "(let-values (((a . b) (values x y)) ((c) (values y))) (write (length b)) c)",
        "(apply x (list y))",
        "(length (list x y (apply + x '(1 2))))",
    ]);
}

#[test]
fn comparisons() {
    meets_everything(&[
        "(if (= x y) 'yes 'no)",
        "(if (< x y) 'yes 'no)",
        "(if (>= x y) 'yes 'no)",
        "(cond ((> x 2) 1) ((<= y -3) 2) ((>= x 1) 3) ((< y 0) 4) ((zero? x) 5) (else 6))",
        "(if (< x 2.5) (< 1 y) (> y 0.0))",
        "(vector-ref (vector (< x y) (= x y)) 0)",
        "(cond ((eq? x y) 1) ((eqv? x 2.5) 2) ((eq? y 'a) 3) ((null? x) 4) ((pair? y) 5) ((char? x) 6) (x 7))",
    ]);
}

#[test]
fn builtins_that_are_done_in_place() {
    meets_everything(&[
        "(begin (write (list (not x) (null? x) (pair? x) (symbol? x) (vector? x) (string? x) (char? x))) (eq? x y))",
        "(begin (write (list (eqv? x y) (equal? x y))) (procedure? x))",
        "(begin (write (list (zero? x) (positive? x) (negative? y))) (>= x y))",
        "(if (even? x) (odd? y) 'odd)",
        "(+ (abs x) (abs (* 1.5 y)))",
        "(sqrt x)",
        "(inexact x)",
        "(and (char=? x y) (char->integer x))",
        "(vector-length x)",
        "(- x)",
        "(begin (write (list (integer? x) (exact-integer? x) (number? x) (real? y))) (eof-object? x))",
        "(begin (write (string-length x)) (string-ref x y))",
        "(bytevector-u8-ref x y)",
        "(vector-length (vector-append (vector) (vector x) (vector x y 1.5) (vector 1 2 3 4 5 6 7 8 x)))",
    ]);
}

#[test]
fn objects() {
    meets_everything(&[
        "(begin (write (car x)) (write (cadr x)) (write (caddr x)) (caar y))",
        "(begin (write (cadar x)) (cdddr y))",
        "(vector-ref x y)",
        "(vector-ref x 8)",
        "(let ((old (vector-ref x y))) (vector-set! x y 1.5) (write (vector-ref x y)) (vector-set! x y old))",
        "(let ((pair (cons x x))) (set-car! pair y) (write (eq? (car pair) y)) (set-cdr! y (cdr y)))",
        "(if (point? x) (begin (set-point-x! x 0.5) (point-x x)) (point-y y))",
        "(begin (set-wide-j! x 9) (write (wide-b x)) (+ (wide-j x) (wide-a (make-wide 1 y))))",
        "(x)",
        "(x y)",
    ]);
}

#[test]
fn the_variables_of_a_loop_change_their_kinds() {
    meets_everything(&[
        "(let loop ((i 0) (sum x)) (if (< i 3) (loop (+ i 1) (+ sum y)) sum))",
        "(let loop ((i 0) (last x) (z 0.5)) (if (< i 3) (loop (+ i 1) i (* z y)) (if (eq? last 2) z last)))",
        "(do ((i 0 (+ i 1)) (a x b) (b y a)) ((= i 3) a) (if (vector? a) (vector-length a)))",
    ]);
}

#[test]
fn each_composition_of_car_and_cdr_follows_its_own_path() {
    let tree = "(define (tree path depth)
                  (if (= depth 0)
                      path
                      (cons (tree (string-append \"a\" path) (- depth 1))
                            (tree (string-append \"d\" path) (- depth 1)))))";
    for depth in 2..=4 {
        for bits in 0..1 << depth {
            let letter = |place: u32| if bits >> place & 1 == 1 { 'd' } else { 'a' };
            let path: String = (0..depth).map(letter).collect();
            let define = format!("{tree} (define (f x) (list (c{path}r x)))");
            let mut eva = super::builder().jit_at_once().build();
            eva.run(&define).unwrap();
            let found: Vec<String> = eva.eval(&format!("(f (tree \"\" {depth}))")).unwrap();
            assert_eq!(found, [path]);
        }
    }
}
