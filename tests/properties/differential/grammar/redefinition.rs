//! The rules that change globals: between top-level forms, during a call, and while one is waiting.

use super::Rules;

/// What `@` may be in a change. The first are those that the rules below go on to call. No transformer
/// uses any of them, since it is not specified when a transformer runs.
#[rustfmt::skip]
pub const CHANGEABLE: &[&[&str]] = &[
    &["+", "car"], &["not", "null?"], &["leaf", "twig"],
    &["cdr", "<", "=", "*", "zero?", "eq?", "vector-ref", "point-x", "f0", "map", "for-each", "call-with-values"],
];

#[rustfmt::skip]
pub const CHANGES: Rules = &[
    ("change-by-set", "(set! @ (traced @))"),
    ("change-by-eval", "(eval '({define|set!} @ (traced @)) (interaction-environment))"),
    ("change-by-built-form", "(eval (list '{define|set!} (string->symbol \"@\") (list 'traced (string->symbol \"@\"))) \
        (interaction-environment))"),
    ("change-in-callee", "((car (list (lambda ($r) (set! @ $r)))) (traced @))"),
    ("change-leaf", "(set! leaf (lambda (a) (- a {2|3|4})))"),
    ("change-leaf-by-eval", "(eval '(define (leaf a) (- {5|6} a)) (interaction-environment))"),
    ("change-to-builtin", "(set! {leaf|twig} {-|abs})"),
    ("change-builtin-to-builtin", "(set! {*|quotient} {+|-|max})"),
];

#[rustfmt::skip]
pub const PASSED_CHANGES: Rules = &[
    ("change-by-passed-set", "((lambda ($r) ($r @ (traced @))) set!)"),
    ("change-by-applied-set", "(apply set! (list '@ '(traced @)))"),
];

#[rustfmt::skip]
pub const DURING_A_CALL: Rules = &[
    ("change-between", "(let (($a (+ (twig {int ^}) 1))) {change} (if (not (null? {list a})) (+ (twig $a) (car {list a}) {int a}) 0))"),
    ("change-in-loop", "(do (($i 0 (+ $i 1)) ($s (list 1 2 3) (cdr $s)) ($a 0 (+ $a (car $s) (twig $i)))) ((null? $s) $a) \
        (if (not (= $i 1)) {do ia} {change}))"),
    ("change-in-operands", "(+ (leaf {int}) (car (begin {change} {list})) (twig 1))"),
    ("change-in-last-operand", "({+|-|*} {=int} ({leaf|twig|abs} (begin {change} {int})))"),
    ("change-in-test", "(if (not (null? (begin {change} {list}))) (if (not {test}) (leaf 1) (+ {int} 1)) 0)"),
    ("change-in-comparison", "(if ({<|=|eq?} (begin {change} {=int}) {0|1|3}) (twig 1) (+ {int} 1))"),
    ("change-in-local-procedure", "(let (($f (lambda ($a) {change} $a))) (if (not (null? (list ($f 1)))) (+ (car {list}) (twig {int})) 0))"),
    ("change-in-deep-call", "(let $r (($s (list 1 {int ^}))) (if (null? $s) (begin {change} 0) \
        (let (($a ($r (cdr $s)))) (+ (leaf $a) (car $s) {int a}))))"),
    ("change-and-restore", "(let (($o @)) (set! @ (traced $o)) (let (($a (+ (twig {int}) (car {list})))) (set! @ $o) (+ $a (twig {int a}))))"),
    ("change-then-re-enter", "(let (($r #f) ($i 0)) (let (($a (call/cc (lambda ($s) (set! $r $s) 1)))) \
        (write (not (null? (list (+ (twig $a) (car {list a})))))) (set! $i (- $i 1)) (if (= $i -1) (begin {change} ($r 2)) $a)))"),
    ("change-under-closure", "(let (($f (let (($b {int ^})) (lambda ($a) (if (not {test ab}) (twig $b) (+ $a (car (list $b)))))))) \
        (- ($f 1) (begin {change} ($f 2))))"),
    ("change-in-map", "(apply - (map (lambda ($a) (if (= $a 2) {change}) (+ (leaf $a) {int a})) (list 1 2 3)))"),
    ("change-in-handler", "(with-exception-handler (lambda ($e) (report $e) {change} 0) \
        (lambda () (let (($a (raise-continuable 1))) (+ (twig $a) (car (list $a))))))"),
];

/// `mode` holds a macro at first. `use-mode` is a top-level procedure that calls it, and `mode-closure` is not.
#[rustfmt::skip]
pub const OF_MACROS_DURING_A_CALL: Rules = &[
    ("use-mode", "(- (mode {int} 2) (use-mode 3 {int}))"),
    ("use-mode-closure", "(mode-closure {int})"),
    ("set-mode", "(let (($a (mode 1 2))) (set! mode {op a}) (- $a (mode {int a} 3) (use-mode 4 5)))"),
    ("set-mode-in-loop", "(do (($i 0 (+ $i 1)) ($a 0 (- (mode $i 5) $a))) ((>= $i 3) $a) (set! mode (if (even? $i) {or|-|begin} and)))"),
    ("set-mode-by-passed-set", "((lambda ($r) (- (mode 1 2) (begin ($r mode {or|and|-}) (mode 3 4)))) set!)"),
    ("set-mode-by-eval", "(begin (eval (list '{define|set!} 'mode '{or|and|-}) (interaction-environment)) (use-mode {int} 2))"),
];

#[rustfmt::skip]
pub const REPLACEMENTS: Rules = &[
    ("replace-builtin", "({define|set!} {*|quotient|remainder} {+|-|max|min})"),
    ("replace-test", "({define|set!} {<|>|<=|>=|eqv?} {<|>|<=|>=|=})"),
    ("replace-by-traced", "({define|set!} @ (traced @))"),
    ("replace-unary", "({define|set!} {not|zero?|even?|symbol?} {number?|not})"),
    ("replace-accessor", "({define|set!} point-x {point-y|point-x})"),
    ("replace-syntax", "({define|set!} unless {when|begin|and|list})"),
    ("replace-operator", "(set! {op0|op1|rule0} {or|and|-})"),
    ("replace-procedure", "({define|set!} {h0|h1} {-|max})"),
    ("replace-mode", "({define|set!} mode {op});(write (list (use-mode 1 2) (mode-closure 3)))"),
    ("replace-mode-by-defmacro", "(defmacro (mode a b) `(- ,b ,a));(write (list (use-mode 1 2) (mode-closure 3)))"),
];

/// Each runs `trunk`, changes something that its code has relied on, and runs it again.
#[rustfmt::skip]
pub const STALE_CODE: Rules = &[
    ("stale-procedure", "(define (leaf a) (- a 1));(define (twig a) ({+|-} (leaf a) 2));\
        (define (trunk $a) (- ({twig|leaf} $a) {int a}));(write (trunk 1));({define|set!} leaf {unary});(write (trunk 2))"),
    ("stale-builtin", "(define (twig a) ({*|quotient} a 3));(define (trunk $a) (- (twig $a) {int a}));\
        (write (trunk 7));(begin ({define|set!} * -) (set! quotient +));(write (trunk 8))"),
    ("stale-macro", "(defmacro (sap a) `(- ,a 1));(define (twig a) (sap a));(define (trunk $a) (- ({twig|sap} $a) {int a}));\
        (write (trunk 1));(defmacro (sap a) `(- 5 ,a));(write (trunk 2))"),
    ("stale-macro-of-closure", "(defmacro (sap a) `(- ,a 1));(define (trunk $a) (lambda () (sap $a)));(define sprig (trunk {int}));\
        (defmacro (sap a) `(- 5 ,a));(write (list (sprig) ((trunk 2))))"),
    ("stale-call-of-closure", "(define (graft a b) b);(define sprig (let (($a {int ^})) (lambda () (graft $a 5) $a)));\
        (write (sprig));(define graft {set!|and});(write (sprig))"),
    ("stale-open-call", "(define (trunk $t $u) (if $t (bud 1) {int}));(write (trunk #f 2));\
        (defmacro (bud a) `(- ,a $u));(write (trunk #t 3))"),
    ("stale-closed-call", "(define shoot {unary});(define (trunk $u) (- (shoot 1) {int}));(write (trunk 2));\
        (defmacro (shoot a) `(- ,a $u));(write (trunk 3))"),
];

#[rustfmt::skip]
pub const SYNTAX_AGAIN: Rules = &[
    ("syntax-again", "(define-syntax step (syntax-rules () ((_ p) (- p {1|2}))));(define (trunk $a) (step {int a}));\
        (define sprig (let (($b {int})) (lambda ($a) (step (- $a $b)))));\
        (define-syntax step (syntax-rules () ((_ p) (- {5|6} p))));(write (list (trunk 1) (sprig 2) (step 3)))"),
    ("syntax-again-then-stale", "(define-syntax step (syntax-rules () ((_ p) (- p 1))));(defmacro (sap a) `(- ,a 2));\
        (define (trunk $a) (step (sap $a)));(define-syntax step (syntax-rules () ((_ p) (- 5 p))));\
        (defmacro (sap a) `(- 7 ,a));(write (list (trunk {int}) (step 3)))"),
    ("syntax-again-then-assigned", "(define-syntax step (syntax-rules () ((_ p) (- p 1))));(define (trunk $a) (step $a));\
        (define-syntax step (syntax-rules () ((_ p) (- 5 p))));({define|set!} step {-|begin});(write (list (trunk {int}) (step 3)))"),
    ("syntax-again-in-template", "(define-syntax step (syntax-rules () ((_ p) (- p 1))));\
        (define-syntax stride (syntax-rules () ((_ p) (step (step p)))));(define (trunk $a) (stride $a));\
        (define-syntax step (syntax-rules () ((_ p) (- 5 p))));(write (list (trunk {int}) (stride 3)))"),
    ("syntax-again-in-begin", "(begin (define-syntax step (syntax-rules () ((_ p) (- p 1)))) (define (trunk $a) (step $a)) \
        (define-syntax step (syntax-rules () ((_ p) (- 5 p)))) (define (sprig $a) (step $a)));(write (list (trunk {int}) (sprig 3)))"),
    ("syntax-again-by-eval", "(define-syntax step (syntax-rules () ((_ p) (- p 1))));(define (trunk $a) (step $a));\
        (eval '(define-syntax step (syntax-rules () ((_ p) (- 5 p)))) (interaction-environment));(write (list (trunk {int}) (step 3)))"),
    ("syntax-again-of-value", "(define-syntax step (syntax-rules () ((_ p) (- p 1))));(define (trunk) step);\
        (define-syntax step (syntax-rules () ((_ p) (- 5 p))));(write (list ((trunk) {int}) (step 3)))"),
    ("syntax-over-builtin", "(define (trunk $t) (unless $t (write 1)) 2);(define-syntax unless (syntax-rules () ((_ p q) (if p q))));\
        (write (trunk {test}));(unless {test} (write 3))"),
    ("syntax-over-defmacro", "(defmacro (sap a) `(- ,a 1));(define (trunk $a) (sap $a));\
        (define-syntax sap (syntax-rules () ((_ p) (- 5 p))));(write (list (trunk {int}) (sap 3)))"),
    ("syntax-over-procedure", "(define (shoot a) (- a 1));(define (trunk $a) (shoot $a));(write (trunk 1));\
        (define-syntax shoot (syntax-rules () ((_ p) (- 5 p))));(write (list (trunk {int}) (shoot 3)))"),
];

/// Each leaves a call waiting, changes a global from a later form, and resumes the call.
#[rustfmt::skip]
pub const WHILE_WAITING: Rules = &[
    ("wait-in-loop", "(define (trunk $s) (do (($s $s (cdr $s)) ($a 0 (+ $a (car $s) (twig $a)))) ((null? $s) $a) \
        (if (not (= (car $s) 2)) {do a} (pause -))));(write (trunk (list 1 2 3)));({define|set!} @ (traced @));(paused -)"),
    ("wait-in-operands", "(define (trunk $a) (+ (twig $a) (car (list ((pause -) 1 2))) (leaf {int a})));\
        (write (trunk {int}));({define|set!} @ (traced @));(paused {op})"),
    ("wait-at-top-level", "(write (let (($a {int ^})) (pause -) (if (not (null? {list a})) (+ (twig $a) (car {list a})) 0)));\
        {change};(paused -);{change};(paused -)"),
    ("wait-in-closure", "(define sprig (let (($b {int ^})) (lambda ($a) (pause -) (+ (twig $b) (car (list $a)) {int ab}))));\
        (write (sprig 1));({define|set!} @ (traced @));(write (sprig 2));{change};(paused -)"),
];
