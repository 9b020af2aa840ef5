//! The templates of the procedures that run on both tiers.
//!
//! | In a template | Stands for |
//! |---|---|
//! | `{i}` | An expression of the kind that has the variable `i` |
//! | `{_}` | One of the kind that is wanted of the whole template |
//! | `{=i}` | The variable itself |
//! | `{call}` | A call of an earlier procedure |
//! | `{+\|-}` | One of those words |
//!
//! No evaluator but Eva's has to agree, so a program may fail, or run until it reaches a limit.

pub struct Kind {
    /// Each character is a name.
    pub variables: &'static str,
    /// They come in families. Machine code is specialised to the operands that it has met, and one
    /// stranger would make it general.
    pub constants: &'static [&'static [&'static str]],
    pub rules: &'static [&'static str],
}

impl Kind {
    pub fn of(variable: char) -> &'static Self {
        let found = KINDS.iter().find(|kind| kind.variables.contains(variable));
        found.expect("each variable has a kind")
    }

    pub fn letter(&self) -> char {
        self.variables.as_bytes()[0].into()
    }
}

/// Definitions, each after the word that calls for it.
#[rustfmt::skip]
pub const RECORD_TYPES: &[(&str, &str)] = &[
    ("point", "(define-record-type point (make-point x y) point? (x point-x set-point-x!) (y point-y))"),
    ("wide", "(define-record-type wide (make-wide a j) wide? (a wide-a) (b wide-b) (c wide-c) (d wide-d) \
        (e wide-e) (f wide-f) (g wide-g) (h wide-h) (i wide-i) (j wide-j set-wide-j!))"),
];

/// The kinds that the body of a procedure may have.
pub const RESULTS: &[char] = &['o', 'i', 'x', 't', 'e'];

/// The kinds of the values that are worked out and not used. The instruction that makes one may be next to
/// an instruction that would have used it, and the two must not be taken for a pair.
pub const DISCARDED: &[char] = &['i', 'x', 'l', 'o', 't'];

/// These suit every kind.
#[rustfmt::skip]
pub const CONTROL: &[&str] = &[
    "(if {t} {_} {_})",
    "(begin {e} {_})",
    "(let ((i {i})) {_})",
    "(let ((x {x}) (o {o})) {_})",
    "(let ((o {call})) {_})",
    "(do ((k 0 (+ k 1)) (i {i} {i})) ((>= k {n}) {_}) {e})",
    "(do ((k {k} (- k 1)) (x {x} {x}) (y {x} {=x})) ((< k 0) {_}))",
    "(let loop ((n {n}) (o {o})) (if (< n 1) {_} (loop (- n 1) {o})))",
    "(let loop ((l {l})) (if (pair? l) (begin {e} (loop (cdr l))) {_}))",
    "(let recur ((n {n})) (if (< n 1) {_} (let ((result (recur (- n 1)))) {e} result)))",
    "(let ((inner (lambda (i) {_}))) (set! g inner) (inner {i}))",
    "(letrec ((even (lambda (n) (if (< n 1) {_} (odd (- n 1))))) (odd (lambda (n) (even (- n 1))))) (set! g odd) (even {n}))",
    "(let ((inner (case-lambda ((i) {_}) ((i . l) {_})))) (set! g inner) (inner {i}{| 1| 1 2 3 4 5}))",
    "(let ((inner (case-lambda (() {_}) ((i j) {_}) ((i j o . l) {_})))) (set! g inner) (g{|| 1 2| 1 2 3| 1 2 3 4| 1}))",
    "(let ((inner (lambda l {_}))) (set! g inner) (g {o}{| 1| 2.5 2| 1 2 3| 1 2 3 4}))",
    "(let-values ((({i x|i x|i|i . l|i x o}) (values {i}{ 1| 1| 2.5|| 1 2}))) {_})",
    "(let ((m (car (list {and|or|when|if|begin})))) (do ((k 0 (+ k 1)) (o #t (m {t} {o}))) ((>= k {n}) {_})))",
    "(let ((inner (lambda (m i) (m i {i}) (m {=i} {_})))) (set! g inner) (g {set!|and|or} 1) (g {and|and|set!|define} {i}))",
    "(let ((own (make-parameter 1))) (parameterize ((own {i})) (let ((i (own))) {_})))",
    "(call/cc (lambda (leave) (when {t} (leave {_})) {_}))",
    "(call-with-values (lambda () (values {i} {x})) (lambda (i x) {_}))",
    "(case {o} ((0 1) {_}) ((a #\\a 2.5) {_}) (else {_}))",
];

/// The lengths of the vectors, strings and bytevectors are among the indices.
#[rustfmt::skip]
pub const KINDS: &[Kind] = &[
    Kind {
        variables: "o",
        constants: &[&["'a", "#f", "'()", "1", "2.5", "#\\a"], &["(eof-object)", "car", "(lambda () 1)"], &["(make-wide 3 4)"]],
        rules: &[
            "{i}", "{x}", "{t}", "{l}", "{v}", "{c}", "{p}", "{e}", "{call}", "g", "({o})", "(lambda () {o})",
            "(vector-ref {v} {k})", "({car|cdr|cadr|cddr|caar|cdar|caddr|cadar|cdddr|cadddr|cddddr} {l})",
            "({point-x|point-y} {p})", "({wide-a|wide-b|wide-j} {o})", "({and|or} {o} {o})",
        ],
    },
    Kind {
        variables: "ij",
        // The large ones are at the edges of an instruction's operands and of the unboxed integers.
        constants: &[
            &["1", "0", "-1", "2", "7", "-3", "127", "-129"],
            &["1", "-1", "32768", "11863284", "-4294967296", "140737488355326", "140737488355327", "-140737488355328"],
            &["2", "0", "140737488355328", "-140737488355329"],
        ],
        rules: &[
            "({+|-|*} {i} {i})", "({+|-|*} {i} {i} {i})", "({-|abs} {i})", "{k}", "(char->integer {c})",
            "({quotient|remainder|modulo|floor-remainder|truncate-quotient|truncate-remainder} {i} {i})",
            "({modulo|remainder|quotient|bitwise-and} ({*|+|-} {i} {i}) {i})", "(modulo (+ (* {i} {i}) {i}) {i})",
            "({bitwise-and|bitwise-ior|bitwise-xor|min|max|gcd} {i} {i})", "(arithmetic-shift {i} {1|-1|17|47|63|-63|64|-64|127|-128})",
            "({bitwise-and|bitwise-xor|+|modulo} (arithmetic-shift {i} {0|-3|16|17|48}) {i})", "(arithmetic-shift (* {i} {i}) {-1|-20|1})",
            "(apply {+|max|length} {l})", "(length {l})",
            "(bytevector-u8-ref {b} {k})", "(vector-ref {v} {k})", "(car {l})",
        ],
    },
    Kind {
        variables: "xy",
        constants: &[
            &["2.5", "0.0", "-0.0", "-4.0", "1e308", "5e-324", "-inf.0", "+nan.0"],
            &["0.5", "3", "0", "-0.0", "+inf.0", "+nan.0", "140737488355327", "140737488355328.0"],
            &["0.5", "1/3", "0", "1+2i", "+nan.0"],
        ],
        rules: &["({+|-|*|/} {x} {x})", "({+|-|*|/} {x} {i})", "({+|-|*|/} {i} {x})", "({-|/|abs|sqrt|inexact} {x})", "{i}", "(point-x {p})"],
    },
    Kind {
        variables: "k",
        constants: &[&["0", "1", "2", "3", "-1", "8", "9", "599", "600", "4294967296"]],
        rules: &["({+|-} {k} {1|2})", "(vector-length {v})", "(string-length {s})", "(modulo {i} {3|4|-3})"],
    },
    // How often a loop turns. The longest outlast a slice of fuel.
    Kind {
        variables: "n",
        constants: &[&["2", "0", "1"], &["3", "9"], &["5", "150"], &["2500"]],
        rules: &["(- {n} 1)", "(vector-length {v})"],
    },
    Kind {
        variables: "t",
        constants: &[&["#t", "#f"]],
        rules: &[
            "({=|<|>|<=|>=} {i} {i})", "({=|<|>|<=|>=} {x} {x})", "({=|<|>|<=|>=} {x} {i})", "({=|<|>|<=|>=} {i} {x} {i})",
            "({zero?|positive?|negative?} {x})", "({zero?|positive?|negative?|even?|odd?} {i})", "({eq?|eqv?|equal?} {o} {o})",
            "({not|null?|pair?|symbol?|vector?|string?|char?|procedure?|eof-object?|point?} {o})",
            "({number?|real?|integer?|exact-integer?} {x})", "({char=?|char<?|char>?|char<=?|char>=?} {c} {c})",
            "({char-alphabetic?|char-numeric?} {c})", "({string=?|string<?} {s} {s})", "({and|or} {t} {t})", "(not {t})",
        ],
    },
    // An effect.
    Kind {
        variables: "e",
        constants: &[&["#t"]],
        rules: &[
            "(set! {=i} {i})", "(set! {=x} {x})", "(set! {=o} {o})", "(set! {=v} {v})", "(set! g {o})",
            "(vector-set! {v} {k} {o})", "({set-car!|set-cdr!} {l} {o})", "(set-point-x! {p} {o})",
            "(set-wide-j! {o} {o})", "(string-set! {s} {k} {c})", "(bytevector-u8-set! {b} {k} {i})", "(when {t} {e})",
        ],
    },
    Kind {
        variables: "l",
        constants: &[&["(list 1 2 3 4 5)", "(list (list 1 2) 3.5)", "(cons 1 2)", "'(1 2 3)", "'()"]],
        rules: &["(cons {o} {l})", "(list {i} {x})", "(cdr {l})"],
    },
    Kind {
        variables: "v",
        constants: &[&["(vector 1 2 3)", "(vector)", "(vector 0.5)", "(make-vector 9 4)", "(make-vector 600 5)", "'#(1 2)"]],
        rules: &["(vector {o})", "(vector {i} {x} {o})", "(vector 1 2 3 4 5 6 7 {i}{| 9})"],
    },
    Kind {
        variables: "p",
        constants: &[&["(make-point 1 2)", "(make-point 0.5 'a)"]],
        rules: &["(make-point {x} {o})"],
    },
    Kind {
        variables: "s",
        constants: &[&["\"abc\"", "\"\"", "\"λb\"", "(make-string 9 #\\a)", "(string #\\x1F600)"]],
        rules: &["(string {c})"],
    },
    Kind {
        variables: "c",
        constants: &[&["#\\a", "#\\λ", "#\\null", "#\\x10FFFF"]],
        rules: &["(string-ref {s} {k})"],
    },
    Kind {
        variables: "b",
        constants: &[&["(bytevector 1 255 3)", "(bytevector)", "#u8(7)", "(make-bytevector 600 8)"]],
        rules: &["(bytevector 0 {k})"],
    },
];
