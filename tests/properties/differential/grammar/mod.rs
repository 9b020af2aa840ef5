//! The templates that programs are made of.
//!
//! | In a template | Stands for |
//! |---|---|
//! | `$a` | A variable that the template binds. The letter gives its kind. |
//! | `$u` | `u0` or `u1`: integer globals, often shadowed, that macros use and calls seldom name |
//! | `$W` | `d0` or `d1`: a variable whose value is watched, and that no hole uses |
//! | `{int}` | An expression of that kind, which mentions none of the template's names |
//! | `{int ab}` | One that may use `$a` and `$b` |
//! | `{int ^}` | One outside the template's bindings, which may use what they shadow |
//! | `{int %}` | One in a template of `syntax-rules` |
//! | `{int !}` | One that uses no local variable |
//! | `{change}` | A statement that changes a global procedure |
//! | `{discarded}` | A statement that only computes a value |
//! | `{callee}` | An operator in a place where the name of a macro is no use of it as a value |
//! | `{=int}` | A variable of just that kind |
//! | `{+\|-}` | One of those words |
//! | `@` | The global that is being defined, or else any one that may be changed |
//! | `;` | The end of a top-level form, when more follow |
//!
//! Programs stay where the language fixes the result. Literals are not mutated, and outside the eva
//! dialect a name that is read before its plain internal definition shadows nothing. A transformer
//! that is not pure is used only where no other macro can copy its use, or in the eva dialect. Every
//! handler calls `report`, so that no refusal goes unnoticed.

mod definitions;
mod dialects;
mod macros;
mod names;
mod procedures;
mod redefinition;
mod space;

pub(super) use redefinition::CHANGEABLE;

/// A label, by which the reference tells that the form was evaluated, and a template.
pub type Rule<'a> = (&'a str, &'a str);
type Rules = &'static [Rule<'static>];

/// The type of a form or a variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    TopLevel,
    Int,
    /// An integer variable that must not be assigned.
    Counter,
    /// An integer or a float.
    Number,
    /// A value that is wanted for its truth, and can be written.
    Test,
    Effect,
    /// An effect that changes a global procedure.
    Change,
    /// A statement with no effect.
    Discarded,
    /// A proper list of one integer or more.
    List,
    /// Three integers.
    Vector,
    Point,
    /// A procedure from an integer to an integer.
    Unary,
    /// A procedure from two.
    Binary,
    /// Like `Binary`, but it may be a macro.
    Operator,
    /// The name of an operator that may be a procedural macro.
    Procedural,
    /// The name of an operator that may be a special form or a `syntax-rules` macro.
    Hygienic,
    /// An operator that takes an integer variable and an integer, and may assign the variable.
    Setter,
    /// Like `Setter`, but it may define the name.
    Definer,
    /// A procedure from an operator, a setter, a definer and an integer, to an integer.
    Higher,
}

impl Kind {
    pub(super) fn named(name: &str) -> Self {
        match name {
            "int" => Self::Int,
            "num" => Self::Number,
            "test" => Self::Test,
            "do" => Self::Effect,
            "change" => Self::Change,
            "discarded" => Self::Discarded,
            "list" => Self::List,
            "vector" => Self::Vector,
            "point" => Self::Point,
            "unary" => Self::Unary,
            "binary" => Self::Binary,
            "op" | "callee" => Self::Operator,
            "setter" => Self::Setter,
            "definer" => Self::Definer,
            "higher" => Self::Higher,
            _ => panic!("no kind is called {name}"),
        }
    }

    pub(super) fn of_letter(letter: char) -> Self {
        match letter {
            'a'..='d' => Self::Int,
            'i' | 'j' => Self::Counter,
            'x' | 'y' => Self::Number,
            't' => Self::Test,
            'l' => Self::List,
            'v' => Self::Vector,
            'p' => Self::Point,
            'f' | 'g' | 'k' => Self::Unary,
            'h' => Self::Binary,
            'm' => Self::Operator,
            'P' => Self::Procedural,
            'H' => Self::Hygienic,
            'w' => Self::Setter,
            'z' | 'Z' => Self::Definer,
            'F' => Self::Higher,
            _ => panic!("${letter} is private to its template"),
        }
    }

    pub(super) fn serves_as(self, wanted: Self) -> bool {
        self == wanted
            || matches!(
                (self, wanted),
                (Self::Counter, Self::Int)
                    | (Self::Int | Self::Counter, Self::Number)
                    | (
                        Self::Binary | Self::Procedural | Self::Hygienic,
                        Self::Operator
                    )
            )
    }

    /// What a program needs to use a variable of this kind as a value.
    pub(super) fn needs(self) -> Features {
        match self {
            Self::Procedural => PROCEDURAL,
            Self::Hygienic => HYGIENIC,
            _ => ALWAYS,
        }
    }
}

/// A set of bits. Each program lacks some features, and starts to use others only part of the way
/// through, because Eva compiles code by what it has seen of the program.
pub(super) type Features = u16;

const ALWAYS: Features = 0;
/// The code is not in a template of `syntax-rules`, where names are not what they seem.
pub(super) const UNRENAMED: Features = 1;
/// Special forms and `syntax-rules` macros are used as values.
pub(super) const HYGIENIC: Features = 1 << 1;
/// Procedural macros are used as values.
pub(super) const PROCEDURAL: Features = 1 << 2;
pub(super) const LOCAL_DEFMACRO: Features = 1 << 3;
pub(super) const EVAL: Features = 1 << 4;
/// Global procedures and macros change.
pub(super) const REDEFINITION: Features = 1 << 5;
/// A top-level form resumes the continuation of an earlier one.
pub(super) const RESUMPTION: Features = 1 << 6;
/// The program has imported a library of its own.
pub(super) const LIBRARY: Features = 1 << 7;
/// The code is at a top level, and not in an R7RS program or a library.
pub(super) const TOP_LEVEL: Features = 1 << 8;
pub(super) const EVA_DIALECT: Features = 1 << 9;
/// Names are built from strings, which may end the comparison in a refusal.
pub(super) const BUILT_NAMES: Features = 1 << 10;
/// The program looks at what is still held.
pub(super) const SPACE: Features = 1 << 11;

pub(super) const IMPORT: &str = "(import (scheme base) (scheme case-lambda) (scheme eval) \
    (scheme repl) (scheme write) (only (srfi 1) fold) (eva))";

/// What `report` writes around an error that a program has caught.
pub const CAUGHT: [&str; 2] = ["<caught>", "</caught>"];

/// What `census` writes for a list that is still held, and for one that is not.
pub const HELD: &str = "held";
pub const GONE: &str = "gone";

/// Definitions, each after the names that call for it. A program has only those that it needs.
pub(super) type Preamble<'a> = &'a [(&'static str, &'static str)];

/// The program's top level and its library both start with these.
#[rustfmt::skip]
pub(super) const PREAMBLE: Preamble = &[
    ("report", "(define (report e) (when (error-object? e) (write '<caught>) \
        (write (list (error-object-message e) (error-object-irritants e))) (write '</caught>)) #t)"),
    ("gp make-point point? point-x point-y set-point-x! set-point-y!",
        "(begin (define-record-type point (make-point x y) point? (x point-x set-point-x!) (y point-y set-point-y!)) \
        (define gp (make-point 7 8)))"),
    ("g0", "(define g0 3)"),
    ("g1", "(define g1 -7)"),
    ("gx", "(define gx 0.5)"),
    ("gl", "(define gl (list 1 2 3))"),
    ("gv", "(define gv (vector 4 5 6))"),
    ("u0 hidden peek", "(define u0 1000)"),
    ("u1 hidden", "(define u1 2000)"),
    ("it", "(define it 3000)"),
    ("hidden", "(define hidden '(u0 u1))"),
    ("slot use-slot", "(begin (define slot +) (define (use-slot a b) (slot a b)))"),
    ("small", "(define (small a) a)"),
    ("traced", "(define (traced f) (lambda arguments (write 'via) (apply f arguments)))"),
    ("leaf twig", "(define (leaf a) (- a 1))"),
    ("twig", "(define (twig a) (+ (leaf a) 2))"),
    ("mode use-mode mode-closure", "(define mode and)"),
    ("use-mode", "(define (use-mode a b) (mode a b))"),
    ("mode-closure", "(define mode-closure (let ((b 7)) (lambda (a) (mode a b))))"),
    ("watched census", "(define boxes (vector '()))"),
    ("watched", "(define (watched) (let ((new (list 0))) (vector-set! boxes 0 (cons (make-weak-box new) (vector-ref boxes 0))) new))"),
    ("census", "(define (census) (collect-garbage) \
        (fold (lambda (box _) (write (if (weak-box-value box #f) 'held 'gone))) 0 (vector-ref boxes 0)))"),
    ("ready", "(define ready #f)"),
    ("aif", "(defmacro (aif c a b) `(let ((it ,c)) (if (even? it) ,a ,b)))"),
    ("peek", "(defmacro (peek) 'u0)"),
    ("fetch", "(defmacro (fetch name) (string->symbol name))"),
    ("noisy", "(defmacro (noisy e) (write 'transforming) e)"),
    ("dec!", "(defmacro (dec! v e) `(set! ,v (- ,v ,e)))"),
    ("bump!", "(define-syntax bump! (syntax-rules () ((_ v e) (let ((t e)) (set! v (- t v))))))"),
    ("def", "(defmacro (def n e) `(define ,n ,e))"),
    ("def-via", "(define-syntax def-via (syntax-rules () ((_ n e) (begin (define t e) (define n t)))))"),
];

/// The library goes on with these.
#[rustfmt::skip]
pub(super) const LIBRARY_PREAMBLE: &[&str] = &[
    "(begin (set! g0 11) (set! u0 4000) (define inside 5000))",
    "(defmacro (far a b) `(- ,a inside outside ,b))",
];

/// The program's top level goes on with these.
#[rustfmt::skip]
pub(super) const PROGRAM_PREAMBLE: Preamble = &[
    ("outside", "(define outside 6000)"),
    ("shelf", "(define shelf '())"),
    ("stored", "(define stored (vector - list list))"),
    ("pause paused", "(begin (define paused #f) (define (pause value) (call/cc (lambda (k) (set! paused k) value))))"),
    ("counter tick tock", "(defmacro (counter) (let ((c (list 0))) `(begin (set-car! ',c (- (car ',c) 1)) (car ',c))))"),
    ("tick-with", "(define (tick-with m) (m 1))"),
    ("tick tock", "(begin (define (tick m) (f0 1) (m)) (define (tock) (f0 1) (counter)))"),
];

/// The globals that programs use from the preamble.
pub(super) const DATA: &[(&str, Kind)] = &[
    ("g0", Kind::Int),
    ("g1", Kind::Int),
    ("gx", Kind::Number),
    ("gl", Kind::List),
    ("gv", Kind::Vector),
    ("gp", Kind::Point),
];

/// The globals that each program defines in its own way, in this order.
pub(super) const DEFINED: &[(&str, Kind)] = &[
    ("f0", Kind::Unary),
    ("h0", Kind::Binary),
    ("op0", Kind::Procedural),
    ("higher0", Kind::Higher),
    ("f1", Kind::Unary),
    ("rule0", Kind::Hygienic),
    ("h1", Kind::Binary),
    ("op1", Kind::Procedural),
    ("higher1", Kind::Higher),
    ("f2", Kind::Unary),
];

/// The definitions of `later`, which comes after the code that calls it.
#[rustfmt::skip]
pub(super) const LATER: Rules = &[
    ("later-procedure", "(define (later a b) (- a b));(set! ready #t)"),
    ("later-setter", "(defmacro (later a b) `(begin (set! ,a ,b) ,a));(set! ready #t)"),
    ("later-unnamed", "(defmacro (later a b) `(begin (set! $u (- $u ,b)) $u));(set! ready #t)"),
    ("later-rules", "(define-syntax later (syntax-rules () ((_ p q) (begin (set! p (- q)) p))));(set! ready #t)"),
    ("later-alias", "(define later {or|and});(set! ready #t)"),
];

/// Rules for a kind, and the features that they need.
pub(super) type Group = (Kind, Features, Rules);

/// The first group of each kind needs no feature.
#[rustfmt::skip]
pub(super) const EXPRESSIONS: &[Group] = &[
    (Kind::TopLevel, ALWAYS, procedures::TOP_LEVEL),
    (Kind::TopLevel, REDEFINITION, redefinition::REPLACEMENTS),
    (Kind::TopLevel, REDEFINITION, redefinition::STALE_CODE),
    (Kind::TopLevel, REDEFINITION, redefinition::SYNTAX_AGAIN),
    (Kind::TopLevel, REDEFINITION | RESUMPTION, redefinition::WHILE_WAITING),
    (Kind::TopLevel, PROCEDURAL, names::QUOTED_LATER),
    (Kind::TopLevel, HYGIENIC, names::QUOTED_FOR_APPLY),
    (Kind::TopLevel, SPACE, space::TOP_LEVEL),
    (Kind::TopLevel, TOP_LEVEL, dialects::TOP_LEVEL_ONLY),
    (Kind::TopLevel, RESUMPTION, macros::RESUMPTIONS),
    (Kind::TopLevel, PROCEDURAL, macros::TOP_LEVEL_PROCEDURAL),
    (Kind::TopLevel, LIBRARY, macros::TOP_LEVEL_LIBRARY),
    (Kind::Int, ALWAYS, procedures::INT),
    (Kind::Int, ALWAYS, macros::OPEN_CALLS),
    (Kind::Int, ALWAYS, definitions::PASSED),
    (Kind::Int, UNRENAMED, macros::HIDDEN_VARIABLES),
    (Kind::Int, UNRENAMED, macros::LOCAL_RULES),
    (Kind::Int, HYGIENIC, macros::SPECIAL_FORMS),
    (Kind::Int, HYGIENIC | UNRENAMED, definitions::PASSED_KEYWORDS),
    (Kind::Int, PROCEDURAL | UNRENAMED, macros::INT_PROCEDURAL),
    (Kind::Int, LOCAL_DEFMACRO | UNRENAMED, definitions::LOCAL_DEFMACROS),
    (Kind::Int, EVAL | UNRENAMED, macros::EVALS),
    (Kind::Int, EVAL | PROCEDURAL | UNRENAMED, macros::PASSED_EVALS),
    (Kind::Int, UNRENAMED, definitions::APPLIED),
    (Kind::Int, REDEFINITION | UNRENAMED, redefinition::DURING_A_CALL),
    (Kind::Int, REDEFINITION | HYGIENIC | UNRENAMED, redefinition::OF_MACROS_DURING_A_CALL),
    (Kind::Int, BUILT_NAMES | UNRENAMED, names::BUILT),
    (Kind::Int, BUILT_NAMES | PROCEDURAL | UNRENAMED, names::BUILT_BY_TRANSFORMERS),
    (Kind::Int, SPACE | UNRENAMED, space::INT),
    (Kind::Int, SPACE | PROCEDURAL | UNRENAMED, space::INT_PROCEDURAL),
    (Kind::Int, SPACE | EVAL | UNRENAMED, space::INT_EVAL),
    (Kind::Int, TOP_LEVEL | UNRENAMED, dialects::DIFFERENT),
    (Kind::Int, TOP_LEVEL | UNRENAMED, dialects::RECURSIVE_LETS),
    (Kind::Int, EVA_DIALECT | UNRENAMED, dialects::EVA),
    (Kind::Int, EVA_DIALECT | EVAL | UNRENAMED, dialects::EVA_EVALS),
    (Kind::Change, ALWAYS, redefinition::CHANGES),
    (Kind::Change, HYGIENIC, redefinition::PASSED_CHANGES),
    (Kind::Discarded, ALWAYS, procedures::DISCARDED),
    (Kind::Number, ALWAYS, procedures::NUMBER),
    (Kind::Test, ALWAYS, procedures::TEST),
    (Kind::Test, HYGIENIC, macros::TEST),
    (Kind::Effect, ALWAYS, procedures::EFFECT),
    (Kind::Effect, ALWAYS, macros::EFFECT),
    (Kind::Effect, SPACE, space::EFFECT),
    (Kind::List, ALWAYS, procedures::LIST),
    (Kind::Vector, ALWAYS, procedures::VECTOR),
    (Kind::Point, ALWAYS, procedures::POINT),
    (Kind::Unary, ALWAYS, procedures::UNARY),
    (Kind::Binary, ALWAYS, procedures::BINARY),
    (Kind::Higher, ALWAYS, macros::HIGHER),
    (Kind::Higher, UNRENAMED, macros::HIGHER_HIDDEN),
    (Kind::Operator, ALWAYS, macros::OPERATOR),
    (Kind::Operator, RESUMPTION, macros::OPERATOR_PAUSED),
    (Kind::Operator, HYGIENIC | UNRENAMED, macros::OPERATOR_HYGIENIC),
    (Kind::Operator, PROCEDURAL | UNRENAMED, macros::OPERATOR_PROCEDURAL),
    (Kind::Operator, EVAL | HYGIENIC | UNRENAMED, macros::OPERATOR_EVALUATED),
    (Kind::Setter, ALWAYS, macros::SETTER),
    (Kind::Definer, ALWAYS, definitions::DEFINER),
];

/// The ways to define a global of each kind.
#[rustfmt::skip]
pub(super) const DEFINITIONS: &[Group] = &[
    (Kind::Unary, ALWAYS, procedures::UNARY_DEFINITIONS),
    (Kind::Binary, ALWAYS, procedures::BINARY_DEFINITIONS),
    (Kind::Procedural, ALWAYS, macros::PROCEDURAL_DEFINITIONS),
    (Kind::Hygienic, ALWAYS, macros::HYGIENIC_DEFINITIONS),
    (Kind::Hygienic, HYGIENIC, macros::CLOSED_RULES_DEFINITIONS),
    (Kind::Higher, ALWAYS, macros::HIGHER_DEFINITIONS),
];

/// What ends an expression that is deep enough.
#[rustfmt::skip]
pub(super) const LEAVES: &[(Kind, Features, &[&str])] = &[
    // The large ones are at the edges of an instruction's operands and of the unboxed integers.
    (Kind::Int, ALWAYS, &[
        "0", "1", "2", "3", "-1", "{4|5|7|10|-2|-3}", "{127|128|-128|-129|255|256|32767|32768|-32769}",
        "{140737488355327|140737488355326|140737488355328|-140737488355328|-140737488355329|11863284|2147483648}",
    ]),
    (Kind::Number, ALWAYS, &["0.5", "{0.0|-0.0|1.0|-2.25|0.1|3.0}", "{1e308|+inf.0|+nan.0|140737488355328.0}", "{int}"]),
    (Kind::Test, ALWAYS, &["#f", "#t", "({<|=|>} {int} {int})", "({<|=|>} {int} {int})", "(even? {int})"]),
    (Kind::Effect, ALWAYS, &["(write {int})", "(set! {=int} {int})", "({setter} {=int} {int})"]),
    (Kind::List, ALWAYS, &["(list {int})", "(list {int} {int} {int})"]),
    (Kind::Vector, ALWAYS, &["(vector {int} 1 {int})"]),
    (Kind::Point, ALWAYS, &["(make-point {int} {int})"]),
    (Kind::Unary, ALWAYS, &["{-|abs|+}", "(lambda ($a) {int a})"]),
    (Kind::Binary, ALWAYS, &["{+|-|min|max}", "(lambda ($a $b) {int ab})"]),
    (Kind::Higher, ALWAYS, &["(lambda ($m $w $z $a) ($w {=int a} 1) ($m {int a} {int a}))"]),
    (Kind::Operator, ALWAYS, &["{+|-|max}"]),
    (Kind::Operator, HYGIENIC, &["{and|or|begin|when}"]),
    (Kind::Operator, PROCEDURAL | UNRENAMED, &[
        "(macro (lambda (a b) `(- ,b $u ,a)))",
        "(macro (lambda (a b) `(begin (set! $u (- ,a $u)) ,b)))",
    ]),
    (Kind::Setter, ALWAYS, &["{list|max}"]),
    (Kind::Setter, HYGIENIC, &["{set!|set!|bump!|and}"]),
    (Kind::Setter, PROCEDURAL | UNRENAMED, &[
        "dec!",
        "(macro (lambda (v e) `(let ((t ,v)) (set! ,v $u) (set! $u (- t ,e)))))",
    ]),
    (Kind::Definer, ALWAYS, &["list"]),
    (Kind::Definer, HYGIENIC, &["{define|define|def-via|set!}"]),
    (Kind::Definer, PROCEDURAL | UNRENAMED, &[
        "def",
        "(macro (lambda (n e) `(begin (define ,n ,e) (define $u 7000))))",
    ]),
];

/// The label of every rule.
pub fn labels() -> impl Iterator<Item = &'static str> {
    let groups = EXPRESSIONS.iter().chain(DEFINITIONS);
    let rules = groups.flat_map(|group| group.2).chain(LATER);
    rules.map(|rule| rule.0)
}
