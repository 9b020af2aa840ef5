//! What each built-in library exports.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use eva::Runtime;

/// Appendix A of R7RS.
const STANDARD: [(&str, &str); 16] = [
    (
        "(scheme base)",
        "* + - ... / < <= = => > >= _ abs and append apply assoc assq assv begin binary-port?
         boolean=? boolean? bytevector bytevector-append bytevector-copy bytevector-copy!
         bytevector-length bytevector-u8-ref bytevector-u8-set! bytevector? caar cadr
         call-with-current-continuation call-with-port call-with-values call/cc car case cdar
         cddr cdr ceiling char->integer char-ready? char<=? char<? char=? char>=? char>? char?
         close-input-port close-output-port close-port complex? cond cond-expand cons
         current-error-port current-input-port current-output-port define define-record-type
         define-syntax define-values denominator do dynamic-wind else eof-object eof-object? eq?
         equal? eqv? error error-object-irritants error-object-message error-object? even? exact
         exact-integer-sqrt exact-integer? exact? expt features file-error? floor floor-quotient
         floor-remainder floor/ flush-output-port for-each gcd get-output-bytevector
         get-output-string guard if include include-ci inexact inexact? input-port-open?
         input-port? integer->char integer? lambda lcm length let let* let*-values let-syntax
         let-values letrec letrec* letrec-syntax list list->string list->vector list-copy
         list-ref list-set! list-tail list? make-bytevector make-list make-parameter make-string
         make-vector map max member memq memv min modulo negative? newline not null?
         number->string number? numerator odd? open-input-bytevector open-input-string
         open-output-bytevector open-output-string or output-port-open? output-port? pair?
         parameterize peek-char peek-u8 port? positive? procedure? quasiquote quote quotient
         raise raise-continuable rational? rationalize read-bytevector read-bytevector! read-char
         read-error? read-line read-string read-u8 real? remainder reverse round set! set-car!
         set-cdr! square string string->list string->number string->symbol string->utf8
         string->vector string-append string-copy string-copy! string-fill! string-for-each
         string-length string-map string-ref string-set! string<=? string<? string=? string>=?
         string>? string? substring symbol->string symbol=? symbol? syntax-error syntax-rules
         textual-port? truncate truncate-quotient truncate-remainder truncate/ u8-ready? unless
         unquote unquote-splicing utf8->string values vector vector->list vector->string
         vector-append vector-copy vector-copy! vector-fill! vector-for-each vector-length
         vector-map vector-ref vector-set! vector? when with-exception-handler write-bytevector
         write-char write-string write-u8 zero?",
    ),
    ("(scheme case-lambda)", "case-lambda"),
    (
        "(scheme char)",
        "char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase
         char-foldcase char-lower-case? char-numeric? char-upcase char-upper-case?
         char-whitespace? digit-value string-ci<=? string-ci<? string-ci=? string-ci>=?
         string-ci>? string-downcase string-foldcase string-upcase",
    ),
    (
        "(scheme complex)",
        "angle imag-part magnitude make-polar make-rectangular real-part",
    ),
    (
        "(scheme cxr)",
        "caaaar caaadr caaar caadar caaddr caadr cadaar cadadr cadar caddar cadddr caddr cdaaar
         cdaadr cdaar cdadar cdaddr cdadr cddaar cddadr cddar cdddar cddddr cdddr",
    ),
    ("(scheme eval)", "environment eval"),
    (
        "(scheme file)",
        "call-with-input-file call-with-output-file delete-file file-exists?
         open-binary-input-file open-binary-output-file open-input-file open-output-file
         with-input-from-file with-output-to-file",
    ),
    (
        "(scheme inexact)",
        "acos asin atan cos exp finite? infinite? log nan? sin sqrt tan",
    ),
    (
        "(scheme lazy)",
        "delay delay-force force make-promise promise?",
    ),
    ("(scheme load)", "load"),
    (
        "(scheme process-context)",
        "command-line emergency-exit exit get-environment-variable get-environment-variables",
    ),
    ("(scheme read)", "read"),
    ("(scheme repl)", "interaction-environment"),
    (
        "(scheme time)",
        "current-jiffy current-second jiffies-per-second",
    ),
    ("(scheme write)", "display write write-shared write-simple"),
    // The report leaves out `unquote` and `unquote-splicing`, without which `quasiquote` is no use.
    (
        "(scheme r5rs)",
        "* + - ... / < <= = => > >= _ abs acos and angle append apply asin assoc assq assv atan
         begin boolean? caaaar caaadr caaar caadar caaddr caadr caar cadaar cadadr cadar caddar
         cadddr caddr cadr call-with-current-continuation call-with-input-file
         call-with-output-file call-with-values car case cdaaar cdaadr cdaar cdadar cdaddr cdadr
         cdar cddaar cddadr cddar cdddar cddddr cdddr cddr cdr ceiling char->integer
         char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase
         char-lower-case? char-numeric? char-ready? char-upcase char-upper-case? char-whitespace?
         char<=? char<? char=? char>=? char>? char? close-input-port close-output-port complex?
         cond cons cos current-input-port current-output-port define define-syntax delay
         denominator display do dynamic-wind else eof-object? eq? equal? eqv? eval even?
         exact->inexact exact? exp expt floor for-each force gcd if imag-part inexact->exact
         inexact? input-port? integer->char integer? interaction-environment lambda lcm length
         let let* let-syntax letrec letrec-syntax list list->string list->vector list-ref
         list-tail list? load log magnitude make-polar make-rectangular make-string make-vector
         map max member memq memv min modulo negative? newline not null-environment null?
         number->string number? numerator odd? open-input-file open-output-file or output-port?
         pair? peek-char positive? procedure? quasiquote quote quotient rational? rationalize
         read read-char real-part real? remainder reverse round scheme-report-environment set!
         set-car! set-cdr! sin sqrt string string->list string->number string->symbol
         string-append string-ci<=? string-ci<? string-ci=? string-ci>=? string-ci>? string-copy
         string-fill! string-length string-ref string-set! string<=? string<? string=? string>=?
         string>? string? substring symbol->string symbol? syntax-rules tan truncate unquote
         unquote-splicing values vector vector->list vector-fill! vector-length vector-ref
         vector-set! vector? with-input-from-file with-output-to-file write write-char zero?",
    ),
];

const SRFIS: &[u32] = &[
    1, 2, 6, 8, 9, 11, 13, 14, 16, 19, 23, 26, 27, 28, 38, 39, 41, 60, 64, 69, 95, 98, 111, 113,
    115, 124, 125, 128, 132, 133, 146, 151, 152, 158, 180,
];

/// The libraries of R7RS-large, each with the SRFI that it is.
const LARGE: &[(&str, u32)] = &[
    ("(scheme bitwise)", 151),
    ("(scheme box)", 111),
    ("(scheme charset)", 14),
    ("(scheme comparator)", 128),
    ("(scheme ephemeron)", 124),
    ("(scheme generator)", 158),
    ("(scheme hash-table)", 125),
    ("(scheme list)", 1),
    ("(scheme mapping)", 146),
    ("(scheme set)", 113),
    ("(scheme sort)", 132),
    ("(scheme stream)", 41),
    ("(scheme vector)", 133),
];

struct Library {
    name: String,
    exports: BTreeSet<String>,
}

impl Library {
    fn new<'a>(name: &str, exports: impl Iterator<Item = &'a str>) -> Self {
        Self {
            name: name.into(),
            exports: exports.map(String::from).collect(),
        }
    }

    /// Asserts that, of `candidates`, importing the library binds its exports and no others.
    fn check(&self, candidates: &BTreeSet<String>) {
        let mut eva = Runtime::new();
        eva.run(&format!("(define imported (environment '{}))", self.name))
            .unwrap();
        for name in candidates.union(&self.exports) {
            let is_bound = match eva.run(&format!("(eval '{name} imported)")) {
                Ok(_) => true,
                Err(error) if error.message().contains("unbound variable") => false,
                Err(error) => panic!("{name} in {}: {error}", self.name),
            };
            assert_eq!(
                is_bound,
                self.exports.contains(name),
                "whether {} binds {name}",
                self.name
            );
        }
    }
}

/// The libraries of a `listing` in the format of `prelude/exports.txt`.
fn listed_libraries(listing: &str) -> Vec<Library> {
    let entries = listing.split("\n(").skip(1);
    entries
        .filter(|entry| !entry.contains(") = ("))
        .map(|entry| {
            let (name, exports) = entry.split_once('\n').unwrap();
            let lines = exports
                .lines()
                .filter(|line| !line.trim_start().starts_with(';'));
            let names = lines
                .flat_map(str::split_whitespace)
                .map(|export| export.split_once("=%").map_or(export, |(name, _)| name));
            Library::new(&format!("({name}"), names)
        })
        .collect()
}

/// The libraries of `prelude/srfi/`.
fn source_libraries() -> Vec<Library> {
    const DESCRIBE: &str = "
        (define (outer-name export) (if (pair? export) (caddr export) export))
        (define (export? declaration) (eq? (car declaration) 'export))
        (map outer-name (append-map cdr (filter export? (cddr definition))))";
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("prelude/srfi");
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "sld"))
        .map(|path| {
            let mut eva = Runtime::new();
            let source = fs::read_to_string(path).unwrap();
            eva.run(&format!("(define definition (car '({source}\n)))"))
                .unwrap();
            let [name, exports] = ["(cadr definition)", DESCRIBE].map(|text| {
                let value = eva.run(text).unwrap();
                eva.write(&value).unwrap()
            });
            Library::new(&name, exports.trim_matches(['(', ')']).split_whitespace())
        })
        .collect()
}

fn built_in_libraries() -> Vec<Library> {
    listed_libraries(include_str!("../prelude/exports.txt"))
        .into_iter()
        .chain(source_libraries())
        .collect()
}

/// The names that any library exports, and some that only the top level or the prelude has.
fn all_names() -> BTreeSet<String> {
    let unexported = [
        "import",
        "define-library",
        "!=",
        "fold-left",
        "ceil",
        "%run",
    ];
    let exported = built_in_libraries()
        .into_iter()
        .flat_map(|library| library.exports);
    exported.chain(unexported.map(String::from)).collect()
}

#[test]
fn the_standard_libraries_export_exactly_the_names_of_the_report() {
    let candidates = all_names();
    for (name, exports) in STANDARD {
        Library::new(name, exports.split_whitespace()).check(&candidates);
    }
}

#[test]
fn each_library_binds_exactly_the_names_that_it_declares() {
    let candidates = all_names();
    for library in built_in_libraries() {
        assert!(!library.exports.is_empty(), "{} is empty", library.name);
        library.check(&candidates);
    }
}

#[test]
fn each_srfi_is_a_library_and_a_feature() {
    let libraries = built_in_libraries();
    let mut eva = Runtime::new();
    for number in SRFIS {
        let name = format!("(srfi {number})");
        assert!(
            libraries.iter().any(|library| library.name == name),
            "{name} is missing"
        );
        let test = format!("(cond-expand ((and srfi-{number} (library {name})) #t) (else #f))");
        let found = eva.run(&test).unwrap();
        assert_eq!(eva.write(&found).unwrap(), "#t", "{name}");
    }
}

#[test]
fn a_library_of_r7rs_large_has_the_bindings_of_its_srfi() {
    let libraries = built_in_libraries();
    for (name, number) in LARGE {
        let srfi = format!("(srfi {number})");
        let srfi = libraries
            .iter()
            .find(|library| library.name == srfi)
            .unwrap();
        let mut eva = Runtime::new();
        eva.run(&format!(
            "(import (prefix {name} a:) (prefix {} b:))",
            srfi.name
        ))
        .unwrap();
        for export in &srfi.exports {
            let is_same = eva.eval::<bool>(&format!("(eq? a:{export} b:{export})"));
            assert!(is_same.unwrap(), "{export} in {name}");
        }
    }
}

#[test]
fn each_released_library_has_the_names_that_it_was_released_with() {
    let candidates = all_names();
    let released = listed_libraries(include_str!("released/exports.txt"));
    assert_eq!(released.len(), 38);
    for library in released {
        let names = library.exports.iter().map(String::as_str);
        let names = names.collect::<Vec<_>>().join(" ");
        Runtime::new()
            .run(&format!("(import (only {} {names}))", library.name))
            .unwrap_or_else(|error| panic!("{}: {error}", library.name));
        library.check(&candidates);
    }
}

#[test]
fn the_standard_character_sets_agree_with_the_predicates_on_all_of_unicode() {
    let mut eva = Runtime::new();
    eva.run("(import (srfi 14))").unwrap();
    for (set, predicate) in [
        ("letter", "char-alphabetic?"),
        ("digit", "char-numeric?"),
        ("lower-case", "char-lower-case?"),
        ("upper-case", "char-upper-case?"),
        ("whitespace", "char-whitespace?"),
    ] {
        let test =
            format!("(char-set= char-set:{set} (char-set-filter {predicate} char-set:full))");
        assert!(eva.eval::<bool>(&test).unwrap(), "{set}");
    }
}
