//! The rules that make macros, pass them around and call them.

use super::Rules;

#[rustfmt::skip]
pub const RESUMPTIONS: Rules = &[
    ("resume", "(let (($r paused) ($m (let (($a {int})) {op a}))) (if $r ($r $m)))"),
    ("resume-once", "(let (($r paused) ($m {op})) (set! paused #f) (if $r ($r $m)))"),
    ("pause-in-scope", "(let (($a {int ^}) ($u {int ^})) (let (($m (pause {op a}))) (write (list ($m {int a} $a) {int am} $a))))"),
    ("pause-in-procedure", "(write ({higher} (pause -) {setter} {definer} {int}))"),
];

#[rustfmt::skip]
pub const TOP_LEVEL_PROCEDURAL: Rules = &[
    ("passed-once", "(write (list (tick counter) (tick counter)))"),
    ("passed-noisy", "(write (list (tick-with noisy) (tick-with noisy)))"),
    ("top-higher-procedural", "(write ({higher0|higher1} {op0|op1} dec! def {int}))"),
];

#[rustfmt::skip]
pub const TOP_LEVEL_LIBRARY: Rules = &[
    ("map-from-library", "(let ((inside 1) (outside 2)) (write (map far {list} {list})))"),
    ("call-into-library", "(write (higher0 {op} {setter} {definer} {int}))"),
];

#[rustfmt::skip]
pub const PROCEDURAL_DEFINITIONS: Rules = &[
    ("define-operator", "(define (@ $a $b) {int ab})"),
    ("defmacro-reversed", "(defmacro (@ a b) `({+|-} ,b ,a))"),
    ("defmacro-binding", "(defmacro (@ a b) `(let ((t ,a)) (if (even? t) ,b (- t g0))))"),
    ("defmacro-twice", "(defmacro (@ a b) `(begin ,a (write ',(pair? b)) ,a))"),
    ("defmacro-closure", "(define @ (macro (lambda (a b) `((lambda (t) (- (t) ,a)) (lambda () ,b)))))"),
    ("defmacro-reading", "(defmacro (@ a b) `(- ,a $u ,b))"),
    ("defmacro-assigning", "(defmacro (@ a b) `(begin (set! $u (- ,a $u)) ,b))"),
    ("defmacro-reaching", "(defmacro (@ a b) `(- ,a (peek) ,b))"),
    ("define-alias", "(define @ {and|or|begin|-})"),
];

#[rustfmt::skip]
pub const HYGIENIC_DEFINITIONS: Rules = &[
    ("rules-procedure", "(define (@ $a $b) {int ab})"),
    ("rules-plain", "(define-syntax @ (syntax-rules () ((_ p q) (- q {int %} p))))"),
    ("rules-binding", "(define-syntax @ (syntax-rules () ((_ p q) (let (($a p)) {do a%} (- q $a)))))"),
    ("rules-anaphoric", "(define-syntax @ (syntax-rules () ((_ p q) (let ((s q)) (aif p (- it s) it)))))"),
    ("rules-reaching", "(define-syntax @ (syntax-rules () ((_ p q) (- p (peek) q))))"),
    ("rules-ellipsis", "(define-syntax @ (syntax-rules () ((_ p ...) (- (let (($a p)) (- $a g0)) ...))))"),
    ("rules-cases", "(define-syntax @ (syntax-rules (else) ((_ else q) q) ((_ (p ...) q) (- (p ...) q)) ((_ p q) (max q p))))"),
];

#[rustfmt::skip]
pub const CLOSED_RULES_DEFINITIONS: Rules = &[
    ("rules-closure", "(define @ (let (($a {int ^})) (syntax-rules () ((_ p q) (begin (set! $a (- p $a)) (- q {int a%}))))))"),
    ("rules-alias", "(define @ {and|or|begin})"),
];

#[rustfmt::skip]
pub const HIGHER_DEFINITIONS: Rules = &[
    ("define-higher", "(define (@ $m $w $z $a) ($m {int mwza} {int mwza}))"),
    ("define-higher-body", "(define (@ $m $w $z $a) (define $b {int mwza}) ($m {int mwzab} (begin ($w $b {int mwzab}) $b)) (- $a $b))"),
    ("define-higher-hidden", "(define (@ $m $w $z $u) ((lambda ($b) (+ ($m {int mwzb} 1) $b)) {int mwz}))"),
    ("define-higher-closure", "(define @ (let (($b {int ^}) ($u {int ^})) (lambda ($m $w $z $a) ($w $b $a) (- ($m {int mwzab} $a) $b))))"),
    ("define-higher-computed", "(define @ (let (($u {int ^}) ($a {int ^})) {higher a}))"),
    ("define-higher-any", "(define @ (let* (($u {int ^}) ($b {int})) (lambda ($m $w $z $a) {do mwzab} {int mwzab})))"),
];

#[rustfmt::skip]
pub const HIGHER: Rules = &[
    ("higher-lambda", "(lambda ($m $w $z $a) {int mwza})"),
    ("higher-assigning", "(let (($b {int ^})) (lambda ($m $w $z $a) ($w $b {int mwzab}) ($m $a $b)))"),
    ("higher-defining", "(let (($b {int ^})) (lambda ($m $w $z $a) ($z $b {int mwa}) ($w $b $a) ($m $b {int mwzab})))"),
    ("higher-defining-later", "(let (($b {int ^})) (lambda ($m $w $z $a) (define ($f $c) (- $b $c)) ($z $b {int mwa}) ($f $a)))"),
    ("higher-sharing", "(let* (($b {int ^}) ($f (lambda ($a) (- $a $b)))) (lambda ($m $w $z $a) ($w $b {int mwzab}) ($f ($m $a 1))))"),
    ("higher-nested", "((lambda ($b) (lambda ($m $w $z $a) ((lambda ($c) ($w $b $c) ($w $a $c)) {int mwz}) ($m $a $b))) {int ^})"),
    ("higher-applying", "(let (($b {int ^})) (lambda ($m $w $z $a) (if (macro? $m) (apply $m '($a $b)) (apply $m (list $a $b)))))"),
];

#[rustfmt::skip]
pub const HIGHER_HIDDEN: Rules = &[
    ("higher-hidden", "(let (($u {int ^})) (lambda ($m $w $z $a) ($w $a 1) ($m $a {int mwza})))"),
    ("higher-hidden-copy", "(let (($u {int ^})) (lambda ($m $w $z $a) (- ($m $a {int mwza}) $u)))"),
    ("higher-hidden-computed", "(let (($u {int ^})) (lambda ($m $w $z $a) (if (macro? $m) (apply $m hidden) $a)))"),
];

#[rustfmt::skip]
pub const OPEN_CALLS: Rules = &[
    ("operate", "({callee} {int} {int})"),
    ("operate-nested", "({callee} ({callee} {int} {int}) ({callee} {int} 1))"),
    ("operate-again", "(let (($m {op ^})) ($m {int m} ($m {int m} {int m})))"),
    ("pass-operators", "({higher} {op} {setter} {definer} {int})"),
    ("pass-twice", "(let (($F {higher ^})) (- ($F - list list {int}) ($F {op F} {setter} {definer} {int F})))"),
    ("operator-variables", "(let (($m {op ^}) ($w {setter ^})) {do mw} {int mw})"),
    ("operator-assigned", "(let (($m -)) (let (($f (lambda ($a) ($m $a {int a})))) (- ($f 1) (begin (set! $m {op}) ($f 2)))))"),
    ("operators-in-turn", "(apply - (map (lambda ($m) ($m {int m} {int m})) (list {op ^} {op ^})))"),
    ("operators-in-loop", "(let $r (($s (list {op ^} {op ^})) ($a {int ^})) (if (null? $s) $a ($r (cdr $s) ((car $s) $a {int a}))))"),
    ("loop-through-operator", "(let (($m {op ^})) (let $r (($i 0) ($a 1)) (if (>= $i 2) $a ($m {int ia} ($r (+ $i 1) {int ia})))))"),
    ("set-local", "(let (($a {int ^})) (- $a (begin ({setter} $a {int a}) {int a}) $a))"),
    ("set-captured", "(let* (($a {int ^}) ($f (lambda ($b) (- $a $b)))) ({setter} $a {int af}) ($f {int af}))"),
    ("set-in-closure", "(let (($a {int ^})) ((lambda ($w) ($w $a {int aw})) {setter}) $a)"),
    ("set-loop-variable", "(do (($i 0 (+ $i 1)) ($a {int ^}) ($s '() (cons (lambda () $a) $s))) \
        ((>= $i 2) (apply - (map (lambda ($r) ($r)) $s))) ({setter} $a {int ia}))"),
    ("set-then-re-enter", "(let (($r #f) ($i 0)) (let (($a {int})) (call/cc (lambda ($s) (set! $r $s))) \
        ({setter} $a (- $a {int})) (set! $i (+ $i 1)) (if (= $i 1) ($r 0) $a)))"),
    ("apply-macro", "(apply {callee} (list {int} {int}))"),
    ("map-macro", "(apply - (map {callee} {list} {list}))"),
    ("fold-macro", "(fold {callee} {int} {list})"),
    ("consume-with-macro", "(call-with-values (lambda () (values {int} {int})) {op})"),
    ("assign-global", "((lambda () (set! slot {op}) (slot {int} {int})))"),
    ("assign-global-of-callee", "((lambda ($a) (set! slot {op}) (use-slot $a 1)) {int ^})"),
    ("call-later", "(let (($a {int ^})) (if ready (- (later $a {int a}) $a) $a))"),
    ("anaphoric", "(aif {int} (- it {int}) (aif (- it 1) it {int}))"),
];

#[rustfmt::skip]
pub const HIDDEN_VARIABLES: Rules = &[
    ("name-hidden", "(- $u {int})"),
    ("peek", "(- (peek) {int})"),
    ("hide-in-let", "(let (($u {int ^})) ({callee} {int} {int}))"),
    ("hide-and-read", "(let (($u {int ^})) {do} (- ({callee} {int} {int}) $u))"),
    ("hide-in-let-star", "(let* (($u {int ^}) ($a ({callee} {int} 1)) ($u {int a})) ({callee} $a {int a}))"),
    ("hide-in-letrec", "(let (($a {int ^})) (letrec (($u $a) ($f (lambda ($b) ({callee} $b {int ab})))) ($f ($f 1))))"),
    ("hide-in-body", "(let (($a {int ^})) (define ($f $b) ({callee} $b {int ab})) (define $u $a) (- ($f 1) {int af}))"),
    ("hide-in-named-let", "(let $r (($i 0) ($u {int ^})) (if (>= $i 2) ({callee} 1 2) ($r (+ $i 1) ({callee} $i {int i}))))"),
    ("hide-in-do", "(do (($i 0 (+ $i 1)) ($u {int ^} ({callee} $i {int i}))) ((>= $i 2) ({callee} 1 2)) {do i})"),
    ("hide-in-let-values", "(let*-values ((($a $u) (values {int ^} {int ^}))) ({callee} $a {int a}))"),
    ("hide-in-case-lambda", "(let (($r (case-lambda (() ({callee} 1 2)) (($u) ({callee} {int} 2))))) (- ($r) ($r {int})))"),
    ("hide-in-guard", "(let (($a {int ^})) (guard ($u ((number? $u) ({callee} $a {int a}))) (raise $a)))"),
    ("hide-in-parameter", "((lambda ($m $u) (- ($m {int m} 1) ($m 2 3))) {op ^} {int ^})"),
    ("hide-from-closure", "(((lambda ($u) (lambda ($m) ($m {int m} 1))) {int ^}) {op ^})"),
    ("hide-from-map", "(let (($u {int ^})) (apply - (map {callee} {list} {list})))"),
    ("shadow-anaphor", "(let ((it {int})) (- ({callee} it {int}) it))"),
    ("apply-code", "(let (($m {op ^})) (if (macro? $m) (apply $m '({int} {int})) 0))"),
    ("apply-by-another-name", "(let (($m {op ^}) ($u {int ^})) (if (macro? $m) ((lambda ($r) ($r $m hidden)) apply) 0))"),
    ("apply-hidden", "(let (($m {op ^}) ($u {int ^})) (if (macro? $m) (apply $m hidden) 0))"),
];

#[rustfmt::skip]
pub const LOCAL_RULES: Rules = &[
    ("local-rules", "(let (($a {int ^})) (define-syntax $H (syntax-rules () ((_ p q) (- q {int a%} p)))) ($H {int aH} {int aH}))"),
    ("local-rules-assigning", "(let (($a {int ^})) (let-syntax (($H (syntax-rules () ((_ p q) (begin (set! $a (- p $a)) q))))) \
        (- {int H} ($H {int H} 1) $a)))"),
    ("local-rules-anaphoric", "(let ((it {int})) (define-syntax $H (syntax-rules () ((_ p q) (let ((s q)) (aif p (- it s) s))))) \
        (let ((it {int})) ($H it {int H})))"),
    ("local-rules-recursive", "(let () (define-syntax $r (syntax-rules () ((_) 0) ((_ p q ...) (let ((s p)) (- ($r q ...) s))))) \
        (let ((s {int})) ($r {int} s {int})))"),
];

#[rustfmt::skip]
pub const SPECIAL_FORMS: Rules = &[
    ("pass-if", "((lambda ($r) ($r {test} {int} {int})) {if|begin})"),
    ("pass-let", "((lambda ($r) ($r (($a {int})) {int a})) {let|let*|letrec})"),
    ("pass-named-let", "((lambda ($r) ($r $s (($i 0) ($a {int})) (if (>= $i 2) $a ($s (+ $i 1) {int ia})))) let)"),
    ("pass-lambda", "((lambda ($r) (($r ($a) {do a} {int a}) {int})) lambda)"),
    ("pass-cond", "((let (($a {int ^})) (lambda ($r) ($r ({test} {int}) (else $a)))) cond)"),
    ("pass-case", "((lambda ($r) ($r {int} ((0 1) {int}) (else {int}))) case)"),
    ("pass-do", "((lambda ($r) ($r (($i 0 (+ $i 1)) ($a {int} {int ia})) ((>= $i 2) $a) {do ia})) do)"),
    ("pass-quote", "((lambda ($r) (length ($r ({int} (let) 1)))) quote)"),
    ("pass-quasiquote", "((let (($a {int ^})) (lambda ($r) (apply - ($r (1 ,$a ,{int a}))))) quasiquote)"),
    ("pass-guard", "((lambda ($r) ($r ($e ((report $e) {int})) (if {test} (raise 1) {int}))) guard)"),
    ("pass-set-of-procedure", "(let () (define ($f $a) $a) ((lambda ($r) ($r $f {unary})) set!) ($f {int f}))"),
    ("pass-set-of-global", "((lambda ($r) ($r small (lambda (a) (- a {1|2|3|4}))) (small {int})) set!)"),
];

#[rustfmt::skip]
pub const INT_PROCEDURAL: Rules = &[
    ("pass-anaphoric", "((lambda ($r) ($r {int} (- it {int}) it)) aif)"),
    ("pass-peek", "((let (($u {int ^})) (lambda ($r) (- ($r) {int}))) peek)"),
    ("pass-getter", "(let (($u {int ^})) (let (($r ((car (list (macro (lambda () '(lambda () $u)))))))) {do} (set! $u {int}) ($r)))"),
    ("pass-swap", "(begin ((macro (lambda (a b) `(let ((t ,a)) (set! ,a ,b) (set! ,b t)))) {=int} {=int}) {int})"),
    ("pass-loop-again", "((lambda ($s) (let again (($i 0) ($a {int})) (if (>= $i 2) $a ($s $i {int ia})))) \
        (macro (lambda (i e) `(again (+ ,i 1) ,e))))"),
    ("pass-defmacro", "((lambda ($r) ($r ($P a b) `(- ,b ,a)) ($P {int P} {int P})) defmacro)"),
];

#[rustfmt::skip]
pub const EVALS: Rules = &[
    ("eval", "(let (($u {int ^})) (- (eval '(- $u {int !})) $u))"),
    ("eval-built", "(let (($a {int ^})) (eval (list 'set! '$a (list '- '$a {int a})) (the-environment)) {int a})"),
    ("eval-here", "(let (($a {int ^})) (- (eval '{int a} (the-environment)) $a))"),
    ("eval-elsewhere", "(let (($r (let (($a {int ^}) ($u {int ^})) (the-environment)))) (- (eval '{int a} $r) (eval '(- $a $u) $r)))"),
    ("eval-define", "(let (($a {int ^})) (eval (list 'define '$u $a)) (- (eval '$u) $u))"),
    ("eval-define-here", "(let (($a {int ^})) (eval (list 'define '$u $a) (the-environment)) (- (eval '$u (the-environment)) $u))"),
    ("eval-define-again", "(let (($a {int ^})) (eval (list 'define '$a {int a}) (the-environment)) $a)"),
    ("eval-closure", "(let (($a {int ^})) (let (($f (eval '{unary a} (the-environment)))) {do a} ($f {int af})))"),
    ("eval-passed", "(let (($u {int ^})) (- ((lambda ($r) ($r '$u)) eval) (car (map eval '($u)))))"),
];

#[rustfmt::skip]
pub const PASSED_EVALS: Rules = &[
    ("pass-the-environment", "((lambda ($r $u) (eval '(- $u {int}) ($r))) the-environment {int ^})"),
    ("expand-into-eval", "((lambda ($r $u) (- ($r) {int})) (macro (lambda () '(eval '$u))) {int ^})"),
];

#[rustfmt::skip]
pub const TEST: Rules = &[
    ("test-macro", "({macro?|procedure?} {op})"),
    ("pass-connective", "((if {test} and or) {test} {test})"),
];

#[rustfmt::skip]
pub const EFFECT: Rules = &[
    ("set-through", "({setter} {=int} {int})"),
    ("set-through-closure", "(for-each (lambda ($w) ($w {=int} {int w})) (list {setter ^} {setter ^}))"),
    ("set-with-known", "({dec!|bump!} {=int} {int})"),
    ("operate-for-effect", "({callee} {int} {int})"),
];

#[rustfmt::skip]
pub const OPERATOR: Rules = &[
    ("choose-operator", "(if {test} {op} {op})"),
    ("procedure-operator", "(begin {binary})"),
    ("stored-operator", "(car (list {op}))"),
    ("returned-operator", "((lambda ($a) {op a}) {int ^})"),
    ("thrown-operator", "(call/cc (lambda ($r) ($r {op})))"),
];

#[rustfmt::skip]
pub const OPERATOR_PAUSED: Rules = &[
    ("pause", "(pause {op})"),
    ("pause-here", "(call/cc (lambda ($r) (set! paused $r) {+|-}))"),
];

#[rustfmt::skip]
pub const OPERATOR_HYGIENIC: Rules = &[
    ("rules-value", "(syntax-rules () ((_ p q) (let (($a q)) (- $a {int a%} p))))"),
    ("rules-with-state", "(let (($a {int ^})) (syntax-rules () ((_ p q) (begin (set! $a (- $a p)) (- q $a)))))"),
    ("rules-returned", "(let (($a {int ^})) (define-syntax $H (syntax-rules () ((_ p q) (- p $a q)))) $H)"),
    ("special-form-stored", "(vector-ref (vector and or begin when) (modulo {int} 4))"),
];

#[rustfmt::skip]
pub const OPERATOR_PROCEDURAL: Rules = &[
    ("macro-reversed", "(macro (lambda (a b) `(- ,b ,a)))"),
    ("macro-choosing", "(macro (lambda (a b) `(if (even? ,a) ,b 1)))"),
    ("macro-splicing", "(macro (lambda operands `(,{and|or|-} . ,operands)))"),
    ("macro-closure", "(let (($i {int ^})) (macro (lambda (a b) `(- ,a ,$i ,b))))"),
    ("macro-binding-hidden", "(macro (lambda (a b) `(let (($u ,a)) (- ,b $u))))"),
    ("macro-delaying", "(macro (lambda (a b) `(let ((t (lambda () (set! $u (- $u ,a)) $u))) (- ,b (t)))))"),
    ("macro-reaching", "(macro (lambda (a b) `(- ,a (peek) ,b)))"),
    ("rules-reaching-value", "(syntax-rules () ((_ p q) (- p (peek) q)))"),
];

#[rustfmt::skip]
pub const OPERATOR_EVALUATED: Rules = &[
    ("operator-from-eval", "(eval '{op !})"),
    ("operator-from-top-level", "(eval '{and|or} (interaction-environment))"),
];

#[rustfmt::skip]
pub const SETTER: Rules = &[
    ("choose-setter", "(if {test} {setter} {setter})"),
];
