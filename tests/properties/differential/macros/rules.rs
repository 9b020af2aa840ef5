//! The templates that the code is made of. Every expression gives an integer, and every part of it is
//! evaluated, because Eva expands code that the naive evaluator would not reach.
//!
//! | In a template | Stands for |
//! |---|---|
//! | `{e}` | An expression |
//! | `{leaf}` | One that is a variable or a constant |
//! | `{v}` | A variable, to bind or assign |
//! | `{x}`, `{y}` | Two different variables, which are the same throughout the template |
//! | `{k}` | A keyword, which a macro may have as a literal |
//! | `{e...}` | Any number of expressions |
//! | `{bindings}` | Any number of `(variable expression)`, whose variables all differ |
//! | `P`, `Q` | Pattern variables for expressions |
//! | `V` | A pattern variable for a variable |
//! | `S ~`, `(W S) ~` | Pattern variables for any number of expressions, or of bindings |
//! | `N` | A pattern variable that only the template itself uses |
//! | `K` | The macro's literal |
//! | `@` | The operator that is being used or defined |

/// What a name stands for. Each kind of operator has one way to be used, so any name of that kind may
/// shadow or replace another. An operator uses only those of earlier kinds, so that its expansion ends.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Kind {
    Integer,
    Keyword,
    Definer,
    Binary,
    Binder,
    Procedure,
    Keyed,
    Variadic,
    Clauses,
}

#[rustfmt::skip]
pub const EXPRESSIONS: &[&str] = &[
    "(- {e} {e})",
    "(let (({v} {e})) {e})",
    "(let (({x} {e}) ({y} {leaf})) (- {e} {x}))",
    "(let* (({v} {e}) ({v} {leaf})) {e})",
    "((lambda ({v}) {e}) {e})",
    "(begin (set! {v} {e}) {leaf})",
    "(let (({k} 0)) {e})",
    "(if (even? {e}) {leaf} {leaf})",
    "((lambda (t) (define {v} t) {e}) {e})",
    "(let ((t (lambda () {e}))) (let (({v} {leaf})) (- (t) {leaf})))",
    "(let t ((i 0) ({v} {leaf})) (if (< i 1) (t 1 {e}) {leaf}))",
    "(cond ((- {e}) => (lambda ({v}) {e})) (else {leaf}))",
    "(do ((i 0 (+ i 1)) ({x} {leaf} {e})) ((= i 1) {x}))",
    "(or #f (let (({v} {leaf})) {e}))",
];

impl Kind {
    #[rustfmt::skip]
    pub const OPERATORS: &[Self] = &[
        Self::Binary, Self::Binder, Self::Definer, Self::Procedure, Self::Keyed, Self::Variadic, Self::Clauses,
    ];

    /// The names that definitions use. Imports and exports may give others.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Integer => &["a", "b", "c", "d"],
            Self::Keyword => &["key"],
            Self::Definer => &["def"],
            Self::Binary => &["both", "pair-of"],
            Self::Binder => &["bind", "with"],
            Self::Procedure => &["f"],
            Self::Keyed => &["keyed"],
            Self::Variadic => &["all"],
            Self::Clauses => &["binds"],
        }
    }

    /// The ways to use an operator of this kind.
    #[rustfmt::skip]
    pub fn uses(self) -> &'static [&'static str] {
        match self {
            Self::Integer | Self::Keyword => &[],
            Self::Definer => &["((lambda (t) (@ {v} t) {e}) {e})"],
            Self::Binary => &[
                "(@ {e} {e})",
                "(let (({x} {leaf})) (@ {x} {e}))",
                "(let ((let 1) (if 2) (- 3) (lambda 4) (begin 5) (set! 6) (define 7)) (@ {leaf} {leaf}))",
                "((lambda (t {v}) (t {leaf} {leaf})) @ {leaf})",
            ],
            Self::Binder => &["(@ {v} {e} {e})", "(let (({x} {leaf})) (- (@ {x} {e} {x}) {x}))"],
            Self::Procedure => &["(@ {e})"],
            Self::Keyed => &["(@ {k} {e})", "(@ {k} {e})", "(let (({k} 0)) (@ {k} {leaf}))", "(@ 0 {e})"],
            Self::Variadic => &["(@ {e...})"],
            Self::Clauses => &["(@ {bindings} {e})"],
        }
    }

    /// The ways to define a macro of this kind. Each is a list of patterns with their templates.
    #[rustfmt::skip]
    pub fn rule_sets(self) -> &'static [&'static [(&'static str, &'static str)]] {
        match self {
            Self::Integer | Self::Keyword | Self::Procedure => &[],
            Self::Definer => &[
                &[("(_ V P)", "(define V P)")],
                &[("(_ N P)", "(begin (define {x} P) (define N (- {x} 1)))")],
                &[("(_ N P)", "(begin (define (t) P) (begin (define N (t))))")],
            ],
            Self::Binary => &[
                &[("(_ P Q)", "(let (({x} P)) (- Q {x} {e}))")],
                &[("(_ P Q)", "{e}")],
                &[("(_ S ~)", "(+ {e} S ~)")],
                &[("(_ (S ~) P)", "(- (S ~) P)"), ("(_ P . (Q))", "(- {e} Q P)")],
            ],
            Self::Binder => &[
                &[("(_ V P Q)", "(let ((V P)) (- Q {e}))")],
                &[("(_ V P Q)", "{e}")],
                &[("(_ V P Q)", "(let (({x} V)) (set! V P) (- Q {x}))")],
                &[("(_ V S ~)", "((lambda (V {x}) (- V {x} {e})) S ~)")],
            ],
            Self::Keyed => &[
                &[("(_ K P)", "(- P {e})"), ("(_ N P)", "(- {e} P 1)")],
                &[("(_ K P)", "(@ 0 (- P))"), ("(_ _ P)", "(+ P {e})")],
            ],
            Self::Variadic => &[
                &[("(_ S ~)", "(+ {e} (let (({v} {leaf})) S) ~)")],
                &[("(_)", "{e}"), ("(_ P S ~)", "(let (({x} P)) (- (@ S ~) {x}))")],
                &[("(_ S ~ P)", "(- P (@ S ~))"), ("(_)", "{leaf}")],
                &[("(_ P . N)", "(- P (@ . N) {leaf})"), ("(_ . _)", "{e}")],
            ],
            Self::Clauses => &[
                &[("(_ (W S) ~ P)", "(let ((W S) ~ ({x} {leaf})) (- P {e} W ~))")],
                &[("(_ (W S) ~ P)", "((lambda (W ~) (set! W (- W {leaf})) ~ P) S ~)")],
                &[("(_ P)", "(- P {e})"), ("(_ (V Q) (W S) ~ P)", "(let ((V Q) ({x} {leaf})) (- (@ (W S) ~ P) {x}))")],
            ],
        }
    }
}
