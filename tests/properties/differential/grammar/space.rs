//! The rules that show what is kept. `(watched)` makes a list, and `(census)` writes which of
//! those lists are still held.

use super::Rules;

#[rustfmt::skip]
pub const TOP_LEVEL: Rules = &[
    ("top-census", "(census)"),
    ("watch-on-shelf", "(set! shelf (cons (let (($W (watched)) ($a {int ^})) {higher a}) shelf));(census)"),
    ("watch-parameter", "(define (trunk $W $m) (lambda ($a) ($m $a {int am})));(define sprig (trunk (watched) {op}));\
        (census);(write (sprig 1));(census);(set! sprig #f);(census)"),
    ("watch-in-procedure", "(define (trunk $W $m) (write ($m (length $W) 1)) (census) ($m {int m} 2));(write (trunk (watched) {op}))"),
];

#[rustfmt::skip]
pub const EFFECT: Rules = &[
    ("census", "(census)"),
];

#[rustfmt::skip]
pub const INT: Rules = &[
    ("watch-beside-closure", "(let (($F (let (($W (watched)) ($a {int ^})) {higher a}))) (census) ($F {op} {setter} {definer} {int}))"),
    ("watch-after-use", "(let (($f (let* (($W (watched)) ($b (length $W))) (lambda ($a) {int ab})))) (census) ($f {int}))"),
    ("watch-while-waiting", "(let (($W (watched)) ($m {op ^})) ($m (length $W) {int m}) (census) ($m {int m} 1))"),
    ("watch-in-operand", "(let (($W (watched))) ({callee} (begin (census) {int}) {int}))"),
    ("watch-beside-apply", "(let (($r (let (($W (watched)) ($m {op ^})) (lambda $l (apply $m $l))))) (census) ($r 1 {int}))"),
    ("watch-in-callee", "((car (list (lambda ($W $m) (- ($m (length $W) 1) ($m (begin (census) 2) {int m}))))) (watched) {op ^})"),
    ("watch-in-continuation", "(let (($r (call/cc (lambda ($s) (let (($W (watched))) (- (call/cc (lambda ($o) ($s $o))) {int})))))) \
        (census) (if (number? $r) $r ($r 1)))"),
    ("watch-in-chain", "(let $r (($i 0) ($W (watched)) ($f -)) (if (>= $i 2) (begin (census) ($f 1)) \
        ($r (+ $i 1) (watched) (let (($b (length $W))) (lambda ($a) ({callee} $a $b))))))"),
    ("watch-until-assigned", "(let (($W (watched))) (let (($r (lambda ($m) ($m (length $W) 1)))) (set! $W '()) (census) ($r {op})))"),
    ("watch-beside-definition", "(let (($z {definer ^}) ($a 1)) (let (($f (let (($W (watched))) \
        (define ($g $c) (- $a $c)) ($z $a {int}) (census) $g))) (census) ($f 2)))"),
    ("watch-beside-macro", "(let (($m (let (($W (watched)) ($a {int ^})) {op a}))) (census) ($m 1 {int}))"),
    ("watch-named", "(let (($r (let (($W (watched))) (lambda ($m) ($m 1 (length $W)))))) (census) (let (($a ($r {op}))) (census) $a))"),
];

#[rustfmt::skip]
pub const INT_PROCEDURAL: Rules = &[
    ("watch-quoted", "(let (($r (let (($W (watched))) (lambda ($m) ($m))))) (census) ($r (macro (lambda () '(length $W)))))"),
    ("watch-in-expansion", "(let (($f (let (($W (watched)) ($u {int ^})) ((macro (lambda () '(lambda (a) (- a $u)))))))) (census) ($f {int}))"),
];

#[rustfmt::skip]
pub const INT_EVAL: Rules = &[
    ("watch-beside-eval", "(let (($f (let (($W (watched))) (lambda ($a) (- $a (eval '{int !})))))) (census) ($f {int}))"),
    ("watch-in-environment", "(let (($r (let (($W (watched))) (the-environment)))) (census) (eval (list 'length (string->symbol \"$W\")) $r))"),
];
