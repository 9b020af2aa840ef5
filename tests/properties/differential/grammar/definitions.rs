//! The rules in which macros make definitions in a body.

use super::Rules;

#[rustfmt::skip]
pub const DEFINER: Rules = &[
    ("choose-definer", "(if {test} {definer} {definer})"),
];

/// A definer may be a procedure, so each name that it is given has an outer binding too.
#[rustfmt::skip]
pub const PASSED: Rules = &[
    ("define-passed", "(let (($z {definer ^}) ($a {int ^})) (- (let () ($z $a {int z}) {do az} {int az}) $a))"),
    ("define-computed-definer", "(let (($a {int ^})) (let () ((car (list {definer})) $a {int}) (- $a {int a})))"),
    ("define-after-outer", "(let (($z {definer ^}) ($a {int ^}) ($b 0)) (let () ($z $b $a) ($z $a 1) (- $a $b {int ab})))"),
    ("define-from-outer", "(let (($z {definer ^}) ($a {int ^})) (let () ($z $a (- $a 1)) (- $a {int a})))"),
    ("define-after-procedure", "(let (($z {definer ^}) ($a {int ^})) \
        (let () (define ($f $c) (- $a $c)) ($z $a {int f}) (- ($f 1) $a {int af})))"),
    ("define-before-plain", "(let (($z {definer ^}) ($a {int ^})) \
        (let () (define ($f $c) (- $b $c)) ($z $a {int}) (define $b (- $a 1)) ($f {int ab})))"),
    ("define-twice", "(let (($z {definer ^}) ($a {int ^}) ($f -)) \
        (let () ($z $a 1) ($z $f (lambda ($c) (- $a $c))) ($z $a (- $a 2)) ($f {int af})))"),
    ("define-existing", "(let (($z {definer ^})) (define $a {int z}) (define ($f $c) (- $a $c)) ($z $a {int af}) ($f $a))"),
    ("define-mutual", "(let (($z {definer ^}) ($f -) ($g abs)) \
        (let () ($z $f (lambda ($i) (if (< 0 $i 4) ($g (- $i 1)) {int i}))) ($z $g (lambda ($i) (- ($f (- $i 1))))) ($f 3)))"),
    ("define-with-two", "(let (($z {definer ^}) ($Z {definer ^}) ($f -) ($a {int ^})) \
        (let () ($z $f (lambda ($c) (- $a $c))) ($Z $a 5) ($f {int af})))"),
    ("define-in-begin", "(let (($z {definer ^}) ($a 1) ($b 2)) (let () (begin ($z $a {int}) ($z $b (- $a))) (- $b {int ab})))"),
    ("define-in-loop", "(let (($z {definer ^}) ($a 0)) \
        (let $r (($i 0) ($s '())) ($z $a {int i}) (if (>= $i 2) (apply - $a (map (lambda ($o) ($o)) $s)) ($r (+ $i 1) (cons (lambda () $a) $s)))))"),
    ("define-parameter", "((lambda ($z $a) (define ($f $c) (- $a $c)) (write ($f 1)) ($z $a {int a}) (- ($f 2) $a)) {definer ^} {int ^})"),
    ("define-parameter-of-callee", "((car (list (lambda ($z $a) (define ($f $c) (- $a $c)) ($z $a {int a}) ($f $a)))) {definer ^} {int ^})"),
    ("define-after-escaped-procedure", "(let (($z {definer ^}) ($a {int ^}) ($f -)) \
        (let () (set! $f (lambda ($c) (- $a $c))) (write ($f 1)) ($z $a {int})) (- ($f 2) $a))"),
    ("define-after-assigning-procedure", "(let (($z {definer ^}) ($a {int ^})) \
        (- (let () (define ($f $c) (set! $a (- $a $c)) $a) ($f 1) ($z $a {int}) ($f 2) $a) $a))"),
    ("define-after-nested-procedure", "(let (($z {definer ^}) ($a {int ^})) \
        (let () (define $f (let (($b {int})) (lambda ($c) ((lambda () (- $a $b $c)))))) ($z $a 5) ($f {int af})))"),
    ("define-operator-after-procedure", "(let (($z {definer ^}) ($m -)) \
        (let () (define ($f $c) ($m $c 2)) (write ($f 1)) ($z $m {op}) ($f {int f})))"),
    ("define-known", "(let () (define ($f $c) (- $a $c)) ({def|def-via} $a {int}) ($f {int af}))"),
];

/// The name that is defined is quoted, or no operand has it.
#[rustfmt::skip]
pub const APPLIED: Rules = &[
    ("apply-definer", "(let (($z {definer ^}) ($a {int ^})) (- (let () (apply $z (list '$a {int})) {do a} {int a}) $a))"),
    ("apply-definer-after-procedure", "(let (($z {definer ^}) ($a {int ^})) \
        (let () (define ($f $c) (- $a $c)) (write ($f 1)) (apply $z '($a 5)) (- ($f 2) {int af})))"),
    ("apply-definer-to-parameter", "((lambda ($z $a) (define ($f $c) (- $a $c)) (apply $z '$a (list {int a})) ($f $a)) {definer ^} {int ^})"),
    ("apply-definer-to-hidden", "(let (($z {definer ^})) (define ($f $c) (- u0 $c)) (apply $z (list (car hidden) {int})) (- ($f 1) u0))"),
    ("define-hidden-after-open-call", "(let (($z {definer ^}) ($m {op ^}) ($a 0)) \
        (let () (define ($f $c) ($m $c 2)) (write ($f 1)) ($z $a {int}) ($f $a)))"),
    ("define-hidden-after-procedure", "(let (($z {definer ^}) ($a 0)) (let () (define ($f $c) (- u0 u1 $c)) ($z $a {int}) ($f $a)))"),
];

#[rustfmt::skip]
pub const PASSED_KEYWORDS: Rules = &[
    ("pass-define", "((lambda ($r $b) ($r $a {int b}) {do ab} {int ab}) define {int ^})"),
    ("pass-define-procedures", "((lambda ($r) ($r ($f $i) (if (< 0 $i 4) ($g (- $i 1)) {int i})) ($r ($g $i) (- ($f $i))) ($f {2|3})) define)"),
    ("pass-define-syntax", "((lambda ($r $a) ($r $H (syntax-rules () ((_ p q) (- q $a p)))) ($H {int aH} {int H})) {define-syntax|define} {int ^})"),
    ("pass-define-over-macro", "((lambda ($r) ($r (peek) 9) ($r (dec! a b) (- b a)) (dec! g0 (peek))) define)"),
    ("pass-define-over-builtin", "((lambda ($r) (define ($f $c) (min $c 1)) (write ($f 2)) ($r min -) ($f {int})) define)"),
    ("apply-define-procedure", "(let (($f -)) \
        (let () (define ($g $i) (- ($f $i))) (apply define '(($f $i) (if (< 0 $i 4) ($g (- $i 1)) {int i}))) ($g 2)))"),
    ("pass-define-before-syntax", "((lambda ($r) ($r $a {int}) (define-syntax $H (syntax-rules () ((_ p q) (- p $a q)))) ($H {int aH} 1)) define)"),
    ("pass-define-in-passed-begin", "((lambda ($r $s) ($s ($r $a {int}) ($r $b {int a})) (- $a $b {int ab})) define begin)"),
];

#[rustfmt::skip]
pub const LOCAL_DEFMACROS: Rules = &[
    ("local-defmacro", "(let () (defmacro ($P a b) `(- ,b ,a)) {do P} ($P {int P} {int P}))"),
    ("local-defmacro-hidden", "(let (($u {int ^})) (defmacro ($P a b) `(begin (set! $u (- $u ,a)) ,b)) (- ($P {int P} {int P}) $u))"),
    ("local-defmacro-in-closure", "((let (($u {int ^})) (defmacro ($P a b) `(- ,a $u ,b)) (lambda ($a) ($P $a {int aP}))) {int ^})"),
    ("local-defmacro-constant", "(let (($i {int ^})) (defmacro ($P a b) `(- ,a ,$i $u ,b)) ($P {int iP} {int iP}))"),
    ("local-defmacro-variable", "(let (($a {int ^})) (defmacro ($r e) `(- ,e ,$a)) (let (($b ($r {int a}))) {do ab} (- $b ($r 1))))"),
    ("local-defmacro-global", "(let () (defmacro ($r e) `(- ,e ,{g0|g1|u0})) (let (($b ($r {int}))) {do b} (- $b ($r 1))))"),
    // A transformer may run more than once, so this one has no effects.
    ("local-defmacro-computing", "(let () (defmacro ($r e) (list '- e (- {=int} {=int}))) ($r {int}))"),
    ("local-defmacro-once", "(let (($a {int ^})) (defmacro ($r) $a) (do (($i 0 (+ $i 1)) ($b 0 (- ($r) $b))) ((>= $i 3) $b) (set! $a {int ia})))"),
    ("local-defmacro-unreached", "(let () (defmacro ($r) (raise 1)) (guard ($e ((report $e) {int})) (if {test} ($r) {int})))"),
    ("local-defmacro-assigned", "(let () (defmacro ($r a b) `(- ,b ,a)) (let (($a ($r 1 {int}))) (set! $r {op}) ($r $a {int a})))"),
    ("local-defmacro-nested", "(let () (defmacro ($r n) (list 'defmacro (cons n '(a b)) '(list '- b a))) ($r $P) ($P {int P} {int P}))"),
    ("local-definer", "(let () (defmacro ($r n e) `(define ,n ,e)) ($r $a {int}) {do a} ($r $b {int a}) {int ab})"),
    ("local-definer-mutual", "(let () (defmacro ($r n v e) `(define (,n ,v) ,e)) \
        ($r $f $i (if (< 0 $i 4) ($g (- $i 1)) {int i})) ($r $g $i (- ($f $i))) ($f {2|3}))"),
    ("local-definer-after-procedure", "(let (($a {int ^})) (let () (defmacro ($r n e) `(define ,n ,e)) \
        (define ($f $c) (- $a $c)) ($r $a 5) ($f {int af})))"),
    ("local-definer-after-outer", "(let (($a {int ^})) (let () (defmacro ($r n e) `(define ,n ,e)) ($r $b $a) ($r $a (- $a 1)) (- $a $b {int ab})))"),
    ("local-definer-existing", "(let () (defmacro ($r n e) `(define ,n ,e)) (define $a {int}) (define ($f $c) (- $a $c)) ($r $a {int af}) ($f $a))"),
    ("local-definer-over-macro", "(let () (defmacro ($r n e) `(define ,n ,e)) ($r dec! -) (dec! 1 2))"),
    ("local-definer-before-syntax", "(let () (defmacro ($r n e) `(define ,n ,e)) ($r $a {int}) \
        (define-syntax $H (syntax-rules () ((_ p q) (- p $a q)))) ($H {int aH} 1))"),
    ("local-definer-impure", "(let (($i {int ^}) ($a 0)) (let () (defmacro ($r n) `(define ,n ,$i)) \
        (define ($f $c) (- $a $c)) ($r $a) ($r $b) ($f {int abf})))"),
];
