//! The rules in which a macro gets the name of a variable from data, or builds it from a string.

use super::Rules;

/// A name is quoted in another top-level form, which may be read after the code that binds it.
#[rustfmt::skip]
pub const QUOTED_LATER: Rules = &[
    ("quote-after-procedure", "(define (trunk $m $a) ($m 1 {int m}));(write (trunk - 2));(write (trunk (macro (lambda (a b) '$a)) 3))"),
    ("quote-after-closure", "(define sprig (let (($a {int ^})) (lambda ($m) ($m 1 2))));(write (sprig (macro (lambda (a b) '$a))))"),
    ("quote-before-closure", "(define (trunk $a) (lambda ($m) ($m 1 2)));(write ((trunk 1) -));\
        (define names (list '$a (macro list)));(define sprig (trunk {int}));(write (sprig (macro (lambda (a b) (car names)))))"),
    ("quote-for-eval", "(define (trunk $m $a) ($m));(write (trunk (eval '(macro (lambda () '$a)) (interaction-environment)) {int}))"),
];

#[rustfmt::skip]
pub const QUOTED_FOR_APPLY: Rules = &[
    ("apply-quoted-later", "(define (trunk $m $l $a) (apply $m $l));(write (trunk - '(1) 2));(write (trunk {and|or|begin} '($a) {int}))"),
    ("apply-quoted-in-closure", "(define sprig (let (($a {int ^})) (lambda ($m $l) (apply $m $l))));(write (sprig {and|or|begin} '($a)))"),
    ("apply-quasiquoted", "(define names `(,{int} $a));(define (trunk $m $a) (lambda () (apply $m names)));(write ((trunk and 5)))"),
];

#[rustfmt::skip]
pub const BUILT: Rules = &[
    ("apply-built-name", "(let (($u {int ^})) (apply {and|or|begin} (list (string->symbol \"$u\"))))"),
    ("apply-built-assignment", "(let (($a {int ^})) (apply set! (list (string->symbol \"$a\") {int})) $a)"),
    ("apply-built-definition", "(let () (define ($f $c) (- $u $c)) (apply define (list (string->symbol \"$u\") {int})) (- ($f 1) $u))"),
    ("apply-built-but-named", "(let (($a {int ^})) (apply and (list $a (string->symbol \"$a\"))))"),
    ("eval-built-name", "(let (($a {int ^})) (eval (string->symbol \"$a\") (the-environment)))"),
];

#[rustfmt::skip]
pub const BUILT_BY_TRANSFORMERS: Rules = &[
    ("pass-built-name", "(let (($u {int ^})) ((lambda ($r) ($r \"$u\")) (macro string->symbol)))"),
    ("pass-built-local-name", "((let (($a {int ^})) (lambda ($r) ($r))) (macro (lambda () (string->symbol \"$a\"))))"),
    ("pass-built-assignment", "(let (($u {int ^})) ((macro (lambda (e) (list 'set! (string->symbol \"$u\") e))) {int}) $u)"),
    ("known-built-name", "((let (($a {int ^})) (lambda () (- (fetch \"$a\") {int}))))"),
    ("known-built-name-in-operand", "((let (($a {int ^})) (lambda ($m) ($m {int m} (fetch \"$a\")))) {and|or|begin|-})"),
];
