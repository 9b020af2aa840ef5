//! The rules that any program may use. None of them uses a macro as a value.

use super::Rules;

#[rustfmt::skip]
pub const TOP_LEVEL: Rules = &[
    ("top-int", "(write {int})"),
    ("top-several", "(write (list {int} {test} {num}))"),
    ("top-effect", "(begin {do} (write {int}))"),
    ("top-calls", "(write (list (f0 {int}) (f1 g0) (f2 g1) (h0 g0 2) (h1 {int} g1) (op1 g0 g1) (rule0 g1 g0)))"),
    ("top-call", "(write ({f1|f2} {int}))"),
    ("top-higher", "(write ({higher0|higher1} {op} {setter} {definer} {int}))"),
    ("top-state", "(write (list g0 g1 u0 u1 gx gl gv (point-x gp) (point-y gp)))"),
    ("top-procedure", "(write ((lambda ($a $b $x $l) {do abxl} (list {int abxl} $a $b $x $l)) {int} {int} {num} {list}))"),
    ("top-define", "(define {g0|g1} {int})"),
    ("top-shelve", "(set! shelf (cons (let (($a {int ^})) {higher a}) shelf))"),
    ("top-unshelve", "(write (map (lambda ($r) ($r {op} {setter} {definer} {int})) shelf))"),
    ("top-store", "(set! stored (let (($a {int ^})) (vector {op a} {setter a} {definer a})))"),
    ("top-fetch", "(write ({higher} (vector-ref stored 0) (vector-ref stored 1) (vector-ref stored 2) {int}))"),
    ("top-known-once", "(write (tock))"),
    ("top-edges", "(write (map (lambda ($a) (let (($b {int ^})) \
        (list (+ $a $b) (- $a $b) (- $b $a) (* $a $b) ({+|-|*|quotient|modulo} $a {1|2|-1|-2}) ({-|abs} $a)))) \
        '(140737488355327 -140737488355328 70368744177664 -70368744177664 140737488355328 11863284)))"),
];

#[rustfmt::skip]
pub const UNARY_DEFINITIONS: Rules = &[
    ("define-unary", "(define (@ $a) {int a})"),
    ("define-small", "(define (@ $a) ({+|-} $a {int a}))"),
    ("define-with-effect", "(define (@ $a) {do a} {int a})"),
    ("define-discarding", "(define (@ $a) {discarded a} $a)"),
    ("define-recursive", "(define (@ $i) (if (< 0 $i 5) (+ {int i} (@ (- $i 1))) {int i}))"),
    ("define-tail-recursive", "(define (@ $i) (cond ((< 0 $i 5) {do i} (@ (- $i 1))) (else {int i})))"),
    ("define-counter", "(define @ (let (($b 0)) (lambda ($a) (set! $b (+ $b 1)) {int ab})))"),
    ("define-computed", "(define @ (let (($a {int ^})) {unary a}))"),
];

#[rustfmt::skip]
pub const BINARY_DEFINITIONS: Rules = &[
    ("define-binary", "(define (@ $a $b) {int ab})"),
    ("define-lambda", "(define @ (lambda ($a $b) (if {test ab} {int ab} {int ab})))"),
    ("define-binary-discarding", "(define (@ $a $b) {discarded ab} {=int ab})"),
    ("define-swapping", "(define (@ $i $a) (if (< 0 $i 5) (@ (- $i 1) (- $i $a)) {int ia}))"),
    ("define-rest", "(define (@ $a . $l) {int al})"),
    ("define-computed-binary", "(define @ (let (($a {int ^})) {binary a}))"),
];

#[rustfmt::skip]
pub const INT: Rules = &[
    ("add", "({+|-} {int} {int})"),
    ("add-constant", "({+|-} {int} {1|2|-1|127|128|-128})"),
    ("constant-first", "({+|-|*} {0|1|-1|2} {int})"),
    ("if", "(if {test} {int} {int})"),
    ("let", "(let (($a {int ^})) {int a})"),
    ("let-two", "(let (($a {int ^}) ($b {int ^})) {do ab} {int ab})"),
    ("call", "({unary} {int})"),
    ("call-binary", "({binary} {int} {int})"),
    ("begin", "(begin {do} {int})"),
    ("print", "(let (($a {int ^})) (write $a) $a)"),
    ("car", "(car {list})"),
    ("vector-ref", "(vector-ref {vector} {0|1|2})"),
    ("field", "({point-x|point-y} {point})"),
    ("assign-between", "(let (($a {int ^})) ({+|-} $a (begin (set! $a {int a}) {int a}) $a))"),
    ("discard-then-return", "((car (list (lambda ($a $b) {discarded ab} {=int ab}))) {int ^} {int ^})"),
    ("discard-in-let", "(let (($a {int ^}) ($l {list ^})) {discarded al} {discarded al} $a)"),
    ("discard-in-loop", "(let $r (($i 0) ($a {int ^}) ($l {list ^})) (if (>= $i 2) $a (let (($j (+ $i 1))) {discarded ijal} ($r $j $a $l))))"),
    ("multiply", "(remainder (* {int} {int}) 1000003)"),
    ("named-let", "(let $r (($i 0) ($a {int ^})) (if (>= $i 3) {int ia} ($r (+ $i 1) {int ia})))"),
    ("multiply-large", "(* {int} {2|-1|3|65536})"),
    ("add-many", "({+|-|min|max} {int} {int} {int})"),
    ("negate", "({-|abs|+|*} {int})"),
    ("divide", "({quotient|remainder|modulo} {int} {2|3|-1|-7|256|140737488355327})"),
    ("divide-by-any", "({quotient|remainder|modulo} {int} (let (($a {int})) (if (= $a 0) 1 $a)))"),
    ("length", "(length {list})"),
    ("vector-index", "(vector-ref {vector} (modulo {int} (vector-length {vector})))"),
    ("let-star", "(let* (($a {int ^}) ($b {int a}) ($a {int ab})) {int ab})"),
    ("let-data", "(let (($l {list ^}) ($v {vector ^}) ($p {point ^})) {do lvp} {int lvp})"),
    ("let-test", "(let (($t {test ^}) ($x {num ^})) (if $t {int tx} {int tx}))"),
    ("let-procedure", "(let (($f {unary ^}) ($h {binary ^})) ($h ($f {int fh}) {int fh}))"),
    ("shadow-builtin", "(let ((abs {unary}) (min {binary})) (min (abs {int}) {int}))"),
    ("lambda-call", "((lambda ($a $b) {do ab} {int ab}) {int ^} {int ^})"),
    ("shared-variable", "(let* (($a {int ^}) ($f (lambda ($b) (set! $a {int ab}) $b)) ($g (lambda ($b) (- $a $b)))) \
        ($f {int afg}) ($g {int afg}))"),
    ("assign-procedure", "(let (($f {unary ^})) ($f (begin (set! $f {unary}) ($f {int f}))))"),
    ("definitions", "(let () (define $a {int}) (define ($f $c) {int ac}) {do af} (define $b {int af}) {int abf})"),
    ("forward-definitions", "(let () (define ($g $c) ($f {int abcf})) (define $a {int}) (define ($f $c) {int abc}) \
        (define $b {int a}) ($g {int abfg}))"),
    ("early-use", "(let () (define ($f) late) (define $a (guard ($e ((report $e) -1)) ($f))) (define late {int a}) (+ $a ($f)))"),
    ("letrec", "(letrec (($f (lambda ($i) (if (<= $i 0) {int i} (- {int i} ($f (- $i 1))))))) ($f {1|2|3}))"),
    ("letrec-star", "(letrec* (($a {int}) ($f (lambda ($c) {int abc})) ($b {int a})) {int abf})"),
    ("mutual-tail", "(letrec (($r (lambda ($i $a) (if (<= $i 0) {int ia} ($s (- $i 1) {int ia})))) \
        ($s (lambda ($i $a) (if {test ia} $a ($r (- $i 1) {int ia}))))) ($r {2|3|4} {int}))"),
    ("mutual-deep", "(let () (define ($r $i) (if (<= $i 0) {int i} (+ 1 ($s (- $i 1))))) \
        (define ($s $i) {do i} ($r $i)) (- ($r 2) ($s 1)))"),
    ("join-point", "(let (($r (lambda ($a) {int a}))) (if {test} ($r {int}) (if {test} {int} ($r {int}))))"),
    ("permute", "(let $r (($i 0) ($a {int ^}) ($b {int ^}) ($c {int ^})) \
        (cond ((= $i 4) (write (list $a $b $c)) $a) ({test iabc} ($r (+ $i 1) $b $c $a)) (else ($r (+ $i 1) $c {int iabc} $b))))"),
    ("permute-procedure", "(let () (define ($r $i $a $b) (if (<= $i 0) (- $a $b) ($r (- $i 1) $b $a))) \
        (- ($r 3 {int} {int}) ($r 2 {int} 1)))"),
    ("named-let-deep", "(let $r (($i {1|2|3})) (if (<= $i 0) {int i} ({+|-} ($r (- $i 1)) {int i})))"),
    ("nested-loops", "(let $r (($i 0) ($a {int ^})) (if (> $i 1) $a \
        (let $s (($j 0) ($b $a)) (if (> $j 1) ($r (+ $i 1) $b) ($s (+ $j 1) {int ijab})))))"),
    ("walk-list", "(let $r (($s {list ^}) ($a 0)) (if (null? $s) $a ($r (cdr $s) (let (($b (car $s))) {int ab}))))"),
    ("do", "(do (($i 0 (+ $i 1)) ($a {int ^} {int iab}) ($b {int ^})) ((>= $i {0|2|3}) {int iab}) {do iab})"),
    ("loop-closures", "(do (($i 0 (+ $i 1)) ($a {int ^} (+ $a 1)) ($s '() (cons (lambda () {do ia} (+ $i $a)) $s))) \
        ((= $i 3) (apply - (map (lambda ($r) ($r)) $s))))"),
    ("cond", "(cond ({test} {int}) ({test} {do} {int}) (else {int}))"),
    ("cond-arrow", "(cond ((and {test} {int}) => {unary}) ((and {test} {int})) (else {int}))"),
    ("case", "(case {int} ((0 2 a) {int}) ((1 -1 140737488355328) {int}) ((3) => {unary}) (else {int}))"),
    ("and-or", "(or (and {test} {int}) (and {test} {test} {int}) {int})"),
    ("rest", "((lambda ($a . $l) {int al}) {int ^} {int ^} {int ^})"),
    ("empty-rest", "((lambda ($a . $r) (write $r) {int a}) {int ^})"),
    ("case-lambda", "(let (($r (case-lambda (() {int}) (($a) {int a}) (($a . $l) {int al})))) (- ($r) ($r {int}) ($r {int} 1 2)))"),
    ("apply", "(apply {binary} {int} (list {int}))"),
    ("apply-list", "(apply {+|-|max} {list})"),
    ("values", "(call-with-values (lambda () {do} (values {int} {int})) {binary})"),
    ("let-values", "(let*-values ((($a . $l) (values {int ^} {int ^})) (($b $c) (if {test al} (values $a 1) (values 2 {int al})))) {int abcl})"),
    ("escape", "(call/cc (lambda ($k) (if {test k} ($k {int k})) {int k}))"),
    ("escape-values", "(call-with-values (lambda () (call/cc (lambda ($r) (+ 1 ($r {int} {int}))))) {binary})"),
    ("re-enter", "(let (($r #f) ($i 0)) (let (($a {int i}) ($b (call/cc (lambda ($s) (set! $r $s) {int i}))) ($c {int i})) \
        (set! $i (+ $i 1)) {do iabc} (if (<= $i 2) ($r {int iabc}) (- $a $b $c))))"),
    ("re-enter-loop", "(let (($r #f) ($n 0)) (let (($a (do (($i 0 (+ $i 1)) ($b 0 (+ $b {int ib}))) ((= $i 3) $b) \
        (if (= $i 1) (call/cc (lambda ($s) (set! $r $s))))))) (set! $n (+ $n 1)) (if (= $n 1) ($r 0) $a)))"),
    ("re-enter-wind", "(let (($r #f) ($i 0)) (dynamic-wind (lambda () (write 'in)) \
        (lambda () (call/cc (lambda ($s) (set! $r $s))) {do i}) (lambda () (write 'out))) (set! $i (+ $i 1)) (if (= $i 1) ($r 0) {int i}))"),
    ("dynamic-wind", "(dynamic-wind (lambda () {do}) (lambda () {int}) (lambda () {do}))"),
    ("escape-wind", "(call/cc (lambda ($k) (dynamic-wind (lambda () {do}) (lambda () ($k {int k})) (lambda () {do}))))"),
    ("guard", "(guard ($e ((number? $e) (- $e {int})) ((report $e) {int})) (+ {int} (if {test} (raise {int}) {int})))"),
    ("guard-declines", "(guard ($e ((report $e) {int})) (guard ($e ((and (number? $e) {test}) $e)) \
        (dynamic-wind (lambda () (write 'in)) (lambda () ({raise|error} {int})) (lambda () {do}))))"),
    ("handler", "(with-exception-handler (lambda ($e) (if (number? $e) (- $e {int}) (and (report $e) 0))) (lambda () (+ {int} (raise-continuable {int}))))"),
    ("wrong-type", "(guard ($e ((report $e) {int})) {do} ({car|cdr|point-x|vector-length|-|zero?|abs} {'a|#t|'()}) {int})"),
    ("wrong-operand", "(guard ($e ((report $e) {int})) ({+|-|*|<|=} {int} (if {test} 'a {int}) {int}) {int})"),
    ("edge-index", "(guard ($e ((report $e) {int})) (vector-ref {vector} {-1|2|3}))"),
    ("edge-store", "(guard ($e ((report $e) {int})) (vector-set! {vector} {-1|2|3} {int}) {int})"),
    ("wrong-index", "(guard ($e ((report $e) {int})) (vector-ref {vector} {int}))"),
    ("wrong-count", "(guard ($e ((report $e) {int})) (if {test} ((lambda ($a) $a) {int} {int}) ((lambda ($a $b) $a) {int})))"),
    ("wrong-name", "(guard ($e ((report $e) {int})) (if {test} unbound ({g0|unbound} 1)) {int})"),
    ("may-fail", "(if (and {test} {test} {test}) ({raise|error|car} {int}) {int})"),
    ("wide", "(if {test} {int} (let ({wide-bindings}) (let (($a {int})) (set! w269 {int a}) (- {int a} {wide-names}))))"),
];

#[rustfmt::skip]
pub const NUMBER: Rules = &[
    ("float-arithmetic", "({+|-|*} {num} {num})"),
    ("float-constant", "({+|-|*} {num} {1|0|-1|2.0})"),
    ("integer", "(begin {int})"),
    ("float-many", "({+|-} {num} {num} {num})"),
    ("float-negate", "(- {num})"),
    ("float-if", "(if {test} {num} {num})"),
    ("float-loop", "(do (($i 0 (+ $i 1)) ($x {num ^} {num ix})) ((= $i 3) $x))"),
];

#[rustfmt::skip]
pub const TEST: Rules = &[
    ("compare", "({<|>|=|<=|>=} {int} {int})"),
    ("compare-constant", "({<|>|=|<=|>=|eqv?} {int} {0|1|2|-1|127|128})"),
    ("not", "(not {test})"),
    ("connective", "({and|or} {test} {test})"),
    ("constant-compare", "({<|>|=|<=|>=} {0|1|-128} {num})"),
    ("compare-floats", "({<|>|=|<=|>=} {num} {num})"),
    ("compare-three", "({<|=|>=} {int} {num} {int})"),
    ("connective-three", "({and|or} {test} (not {test}) {test})"),
    ("connective-empty", "({and|or})"),
    ("test-if", "(if {test} {test} {test})"),
    ("test-let", "(let (($t {test ^})) {do t} (or $t {test t}))"),
    ("test-number", "({zero?|even?} {int})"),
    ("test-type", "({null?|pair?|number?|symbol?|vector?|procedure?|point?|not} (if {test} (cdr {list}) (if {test} {vector} {test})))"),
    ("test-identity", "(or (eq? {list} {list}) (eq? {vector} {vector}) (eq? {test} {#f|#t|'()|'a}))"),
    ("test-member", "(memv {int} {list})"),
    ("test-value", "(begin {do} {int})"),
    ("test-case", "(case {int} ((0 1) {test}) ((2 3) #f))"),
    ("test-loop", "(let $r (($i 0)) (and (<= $i 2) (or {test i} ($r (+ $i 1)))))"),
];

#[rustfmt::skip]
pub const EFFECT: Rules = &[
    ("write", "(write {int})"),
    ("assign", "(set! {=int} {int})"),
    ("increment", "(let (($a {int})) (set! g0 (+ g0 1)) (set! {=int a} $a))"),
    ("when", "(when {test} {do} {do})"),
    ("write-test", "(write {test})"),
    ("write-float", "(write {num})"),
    ("write-data", "(write (list {list} {vector}))"),
    ("assign-float", "(set! {=num} {num})"),
    ("assign-list", "(set! {=list} {list})"),
    ("set-car", "(set-car! {list} {int})"),
    ("set-cdr", "(set-cdr! {list} (list {int}))"),
    ("vector-set", "(vector-set! {vector} {0|1|2} {int})"),
    ("set-field", "({set-point-x!|set-point-y!} {point} {int})"),
    ("discard", "(begin {int} {test} {num})"),
    ("unless", "(unless {test} {do})"),
    ("effect-if", "(if {test} {do})"),
    ("effect-connective", "({and|or} {test} {do})"),
    ("effect-cond", "(cond ({test} {do}) ({test}) ({test} {do}))"),
    ("effect-case", "(case {int} ((0 1) {do}) ((2) {do}))"),
    ("effect-loop", "(do (($i 0 (+ $i 1))) ((= $i 2)) {do i})"),
    ("for-each", "(for-each (lambda ($a) {do a}) {list ^})"),
];

/// Statements whose value is unused. Their operands are variables, so that each is one instruction, next to
/// whatever comes after it.
#[rustfmt::skip]
pub const DISCARDED: Rules = &[
    ("discard-sum", "(+ {=int} {=int})"),
    ("discard-pair", "(cons {=int} {=list})"),
    ("discard-operation", "({-|*|max|<|=|eq?|list|vector} {=int} {=int})"),
    ("discard-increment", "({+|-} {=int} 1)"),
    ("discard-part", "({car|cdr|null?|length} {=list})"),
    ("discard-element", "(vector-ref {=vector} 0)"),
    ("discard-variable", "(begin {=int})"),
    ("discard-closure", "(lambda () {=int})"),
];

#[rustfmt::skip]
pub const LIST: Rules = &[
    ("cons", "(cons {int} {list})"),
    ("list", "(list {int} {int})"),
    ("reverse", "(reverse {list})"),
    ("map", "(map {unary} {list})"),
    ("cdr", "(cdr (cons {int} {list}))"),
    ("quasiquote", "`(,{int} . ,{list})"),
    ("rest-list", "(apply (lambda $l {do l} $l) {list ^})"),
];

#[rustfmt::skip]
pub const VECTOR: Rules = &[
    ("vector", "(vector {int} {int} {int})"),
    ("vector-if", "(if {test} {vector} {vector})"),
];

#[rustfmt::skip]
pub const POINT: Rules = &[
    ("point", "(make-point {int} {int})"),
    ("point-let", "(let (($p {point ^})) {do p} $p)"),
];

#[rustfmt::skip]
pub const UNARY: Rules = &[
    ("lambda", "(lambda ($a) {int a})"),
    ("closure", "(let (($b {int ^})) (lambda ($a) {do ab} {int ab}))"),
    ("curried", "((lambda ($b) (lambda ($a) {int ab})) {int ^})"),
    ("choose-procedure", "(if {test} {unary} {unary})"),
];

#[rustfmt::skip]
pub const BINARY: Rules = &[
    ("lambda-binary", "(lambda ($a $b) {int ab})"),
    ("lambda-discarding", "(lambda ($a $b) {discarded ab} {=int ab})"),
    ("lambda-rest", "(lambda $l {int l})"),
    ("lambda-cases", "(case-lambda (($a) 0) (($a $b) {int ab}) ($l 1))"),
];
