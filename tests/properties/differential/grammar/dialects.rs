//! The rules in which the two dialects differ, and those that only a top level allows.

use super::Rules;

/// These mean something in either dialect, but not the same.
#[rustfmt::skip]
pub const DIFFERENT: Rules = &[
    ("ratio", "(begin (write (/ {int} {2|3|7})) {int})"),
    ("let-star-lambda", "(let (($a {int ^})) (let* (($f (lambda ($c) (- $a $c))) ($b ($f 1)) ($a {int b})) (- $b ($f {int abf}))))"),
    ("let-star-repeated", "(let* (($a {int ^}) ($f (lambda ($c) (- $a $c))) ($a (- $a 1))) ($f {int af}))"),
    ("let-star-own-name", "(let (($f -)) (let* (($f (lambda ($i) (if (< 0 $i 4) (- ($f (- $i 1)) 1) {int i})))) ($f 2)))"),
    ("let-star-then-definition", "(let (($z {definer ^})) (let* (($a {int}) ($f (lambda ($c) (- $a $c)))) ($z $a 5) (- ($f 1) $a)))"),
    ("begin-with-definition", "(let (($z {definer ^}) ($a {int ^})) (let () (begin ($z $a {int}) (write $a)) (- $a {int a})))"),
];

/// A `lambda` init of a `let` has a name that nothing outside binds.
#[rustfmt::skip]
pub const RECURSIVE_LETS: Rules = &[
    ("let-recursion", "({let|let*} ((ping (lambda ($i) (if (< 0 $i 4) (pong (- $i 1)) $i))) (pong (lambda ($i) (- (ping $i) 1)))) (ping {int}))"),
    ("let-sibling", "({let|let*} ((ping (lambda ($c) (set! gain (- gain $c)) gain)) (gain {=int})) (- (ping {int}) gain))"),
    ("not-equal", "(if (!= {int} {int}) {int} {int})"),
];

#[rustfmt::skip]
pub const TOP_LEVEL_ONLY: Rules = &[
    ("definition-list", "((define g1 {int}) (write g1) (define g0 (- g1 1)))"),
    ("let-sibling-until-defined", "(define sprig (let ((rate {int}) ($f (lambda () rate))) $f));(write (sprig));(define rate 5);(write (sprig))"),
];

#[rustfmt::skip]
pub const EVA: Rules = &[
    ("outer-until-defined", "(let (($a {int ^})) (let () (define ($f $c) (- $a $c)) (define $b ($f $a)) (define $a (- $a {int b})) (- $b ($f $a))))"),
    ("begin-is-scope", "(let (($a {int ^})) (- (begin (define $a {int}) {do a} $a) $a))"),
    ("begin-is-spliced", "(let (($a {int ^})) (let () (begin (define $a {int}) (define $b $a)) (- $a $b {int ab})))"),
    ("begin-in-body", "(let (($a {int ^})) (begin (define $a {int}) (write $a)) (- $a {int a}))"),
    ("transform-each-time", "(do (($i 0 (+ $i 1)) ($a 0 (- (noisy {int i}) $a))) ((>= $i 3) $a))"),
    ("transform-never-before", "(begin (write 'before) (if {test} (noisy {int}) {int}))"),
    ("transform-local-each-time", "(let (($a 0)) (defmacro ($r e) (set! $a (- $a 1)) `(- ,e ,$a)) \
        (let (($f (lambda ($b) ($r $b)))) (- ($f {int}) ($f 1) $a)))"),
    ("transform-with-new-data", "(let () (defmacro ($r) (let ((c (list 0))) `(begin (set-car! ',c (- (car ',c) 1)) (car ',c)))) \
        (do (($i 0 (+ $i 1)) ($a 0 (- ($r) $a))) ((>= $i 3) $a)))"),
];

#[rustfmt::skip]
pub const EVA_EVALS: Rules = &[
    ("eval-in-scope", "(eval '{int})"),
    ("eval-assigning", "(let (($a {int ^})) (eval (list 'set! '$a (list '- '$a {int a}))) {int a})"),
    ("eval-by-another-name", "((lambda ($r $a) ($r (list '- (string->symbol \"$a\") '{int}))) eval {int ^})"),
    ("eval-applied", "(let (($a {int ^})) (apply eval '((- $a {int a}))))"),
    ("eval-as-transformer", "(let (($a {int ^})) ((macro eval) (list '- $a {int a})))"),
    ("eval-defining", "(let (($a {int ^})) (let () (define ($f $c) (- $a $c)) (write ($f 1)) (eval '(define $a {int})) (- ($f $a) {int af})))"),
    ("eval-defining-parameter", "((lambda ($a) (define ($f $c) (- $a $c)) (eval (list 'define '$a {int a})) ($f 1)) {int ^})"),
    ("eval-making-closure", "(let (($a {int ^})) (let (($f (eval '{unary a}))) {do a} ($f {int af})))"),
];
