//! Eva's count of bytes, against the allocator's.
//!
//! Two counts are checked. What is *allocated* paces the collector and enforces the heap limit
//! between cycles, and what is *live* is measured by each cycle. A new type of object, or a new
//! builtin that the search finds no way to call, fails a test here until `WORKLOADS` covers it.

#[path = "common/calls.rs"]
mod calls;
#[path = "common/search.rs"]
mod search;

use std::collections::BTreeSet;
use std::path::Path;
use std::{fs, io};

use allocation_counter::measure;
use calls::{SAMPLE_IMPORTS, SAMPLES, libraries};
use eva::{Buffering, Dialect, Runtime};

/// How many values of one expression are kept at once.
const COPIES: i64 = 40;
/// Forgives the growth of the machine's stack and the collector's queue, which are in no object.
const SLACK_BYTES: i64 = 1024;
/// How long to search for calls of a builtin, and of a procedure in Scheme.
const BUILTIN_TRIES: usize = 3000;
const OTHER_TRIES: usize = 100;
const CALLS_WANTED: usize = 8;

/// The types of object and the builtins that each expression covers. `i` differs in each copy.
#[rustfmt::skip]
const WORKLOADS: &[(&str, &str)] = &[
    ("pair", "(make-list 500 0)"),
    ("source-pair source scan", "(begin (load data-file) loaded)"),
    ("vector", "(list-tabulate 40 make-vector)"),
    ("values", "(vector (apply values (iota 100)))"),
    ("string", "(list (make-string 999 #\\a) (let ((s (make-string 999 #\\a))) (string-set! s 0 #\\λ) s))"),
    ("bytevector", "(make-bytevector 999 0)"),
    ("number", "(list (expt 3 5000) (/ (expt 3 5000) (expt 2 5000)) (make-rectangular (expt 3 5000) 1) (- (+ (expt 2 9999) (expt 2 70)) (expt 2 9999)))"),
    ("symbol symbol-table", "(list-tabulate 200 (lambda (j) (name i j)))"),
    ("closure cell", "(list-tabulate 100 (lambda (j) (lambda () (set! j (+ j 1)))))"),
    ("record", "(list-tabulate 100 make-point)"),
    ("record-type record-procedure", "(let () (define-record-type wide (wide a b c d e f g h i j k l) wide? (a a) (b b) (c c) (d d) (e e) (f f) (g g) (h h) (i i) (j j) (k k) (l l)) wide)"),
    ("hash-table hash-table-entries", "(let ((t (make-hash-table))) (do ((j 0 (+ j 1))) ((= j 999) t) (hash-table-set! t j j)))"),
    ("continuation call-frame", "(let down ((n 100)) (if (= n 0) (call/cc values) (car (list (down (- n 1))))))"),
    ("promise", "(list-tabulate 100 (lambda (j) (delay j)))"),
    ("parameter", "(list-tabulate 100 make-parameter)"),
    ("ephemeron", "(list-tabulate 100 (lambda (j) (make-ephemeron car j)))"),
    ("ephemeron hash-table-entries", "(let ((t (make-key-weak-eqv-hash-table))) (do ((j 0 (+ j 1))) ((= j 99) t) (hash-table-set! t (list-tail keys j) j)))"),
    ("ephemeron global", "(list-tabulate 20 (lambda (j) (let ((g (gensym))) (top-level `(define ,g 0)) g)))"),
    ("weak-box", "(list-tabulate 100 make-weak-box)"),
    ("error error-object-message error-object-irritants", "(guard (e (#t (list e (error-object-message e) (error-object-irritants e)))) (car (iota 0)))"),
    ("port", "(let ((out (open-output-string))) (write (iota 999) out) out)"),
    ("read-bytevector!", "(let ((in (open-input-bytevector (make-bytevector 999 1)))) (read-bytevector! (make-bytevector 999 0) in) in)"),
    ("open-input-file open-binary-input-file", "(let ((in (open-input-file data-file))) (read-char in) (list in (open-binary-input-file data-file)))"),
    ("open-output-file open-binary-output-file", "(let ((out (open-output-file scratch-file))) (write (iota 999) out) (list out (open-binary-output-file scratch-file)))"),
    ("file-exists? delete-file", "(begin (close-port (open-output-file scratch-file)) (delete-file scratch-file) (file-exists? scratch-file))"),
    ("get-environment-variable get-environment-variables", "(list (get-environment-variable \"PATH\") (get-environment-variables))"),
    ("host-object", "(list-tabulate 20 (lambda (j) (new-host-object)))"),
    ("environment", "(environment '(scheme base) '(prefix (scheme char) a-rather-long-prefix:))"),
    ("environment", "(let ((a 1) (b 2) (c 3)) (list-tabulate 20 (lambda (j) (the-environment))))"),
    ("global", "(let ((e (environment '(only (scheme base) define)))) (do ((j 0 (+ j 1))) ((= j 50) e) (eval `(define ,(name 0 j) 0) e)))"),
    ("global", "(let ((e (environment '(only (scheme base) lambda)))) (eval `(lambda () ,@(list-tabulate 50 (lambda (j) (name 0 j)))) e))"),
    ("global", "(environment '(mine))"),
    ("registry", "(top-level `(define-library (,(name i 0)) (export ,@(list-tabulate 99 (lambda (j) `(rename car ,(name 0 j))))) (import (only (scheme base) car))))"),
    ("definition", "(begin (call-with-output-file scratch-file (lambda (out) (do ((j 0 (+ j 1))) ((= j 20)) (write `(define ,(name i j) ,j) out)))) (load scratch-file))"),
    ("code program scope", "(let ((f (top-level `(lambda (g x) (let loop ((n x)) (if (< n ,i) (g (car n)) (lambda () n))))))) (f car i) f)"),
    ("macro syntax-rules", "(top-level '(syntax-rules (else) ((_ (a b) ...) (list (cons a b) ... #(else a ...)))))"),
    ("macro", "(let ((f (top-level '(lambda (m x) (m x (m x x)))))) (f and 1) f)"),
    ("expansion", "(call/cc (lambda (leave) (top-level `(lambda (x) (list ,@(make-list 50 '(car x)) (,(macro (lambda () (call/cc leave)))))))))"),
    ("cursor", "(call/cc (lambda (leave) (set! while-loading (lambda () (call/cc leave))) (load calling-file)))"),
];

/// A runtime has one of each of these objects, and they never grow.
const SINGLETONS: &[&str] = &["dynamic-state"];
/// These builtins never return.
const NEVER_RETURN: &[&str] = &["error", "raise", "emergency-exit"];

/// Arguments that make a builtin's buffers large beside its objects.
#[rustfmt::skip]
const LARGE_SAMPLES: &[&str] = &[
    "(make-string 999 #\\1)", "(make-string 999 #\\λ)", "(make-bytevector 999 65)", "(iota 99)",
    "(make-list 99 #\\a)", "(make-vector 99 #\\a)", "(expt 3 999)", "(/ (expt 3 999) (expt 2 999))",
    "(string->symbol (make-string 999 #\\a))", "(alist->hash-table (zip (iota 99)))",
    "(open-input-string (make-string 999 #\\a))", "(make-weak-box 1)", "(make-parameter 1)",
    "(make-vector 999 0)", "(interaction-environment)", "(box 1)", "(make-ephemeron car 1)",
    "(let ((pair (list 1))) (set-car! pair pair) (set-cdr! pair pair) pair)",
];

const DEFINITIONS: &str = "
    (import (srfi 111) (srfi 124))
    (define-record-type point (make-point x) point? (x x))
    (define-library (mine) (export a b c) (import (scheme base)) (begin (define-values (a b c) (values 1 2 3))))
    (define (top-level form) (eval form (interaction-environment)))
    (define (name i j) (string->symbol (string-append \"name-\" (number->string i) \"-\" (number->string j))))
    (define-values (subject given kept loaded while-loading) (values #f #f #f #f #f))
    (define serial 0)
    (define keys (iota 100))
    (define (prepare count) (set! kept #f) (set! kept (make-vector count #f)) (set! given (list-tabulate count arguments)))
    (define (fill)
      (do ((rest given (cdr rest)) (index 0 (+ index 1))) ((null? rest))
        (vector-set! kept index (apply subject (car rest)))))
    (define (kinds) (map (lambda (row) (list (symbol->string (car row)) (caddr row))) (heap-census)))";

/// Makes a runtime that does not collect until it is told to, and has no files unless in `folder`.
fn runtime(folder: Option<&Path>) -> Runtime {
    let mut eva = Runtime::builder()
        .dialect(Dialect::Scheme)
        .allow_files(folder.is_some())
        .allow_environment(folder.is_some())
        .allow_exit(false)
        .output(io::sink(), Buffering::Full)
        .error_output(io::sink())
        .max_steps(if folder.is_some() { u64::MAX } else { 500_000 })
        .max_heap(256 << 20)
        .build();
    // The heap may grow by its own size before a cycle starts.
    eva.run("(define ballast (make-bytevector 24000000 0))")
        .unwrap();
    eva.collect_garbage();
    eva.run(DEFINITIONS).unwrap();
    eva.define_procedure("new-host-object", |eva: &mut Runtime| {
        eva.procedure("f", || 1)
    })
    .unwrap();
    if let Some(folder) = folder {
        let data = format!("(set! loaded '({}))", "a ".repeat(200));
        let files = [
            ("data", &*data),
            ("calling", "(while-loading)"),
            ("scratch", ""),
        ];
        for (name, text) in files {
            let path = folder.join(name);
            fs::write(&path, text).unwrap();
            eva.set(&format!("{name}-file"), path.to_str().unwrap())
                .unwrap();
        }
    }
    eva
}

/// How many more bytes are held after something was done, by Eva's count and by the allocator's.
#[derive(Clone, Copy, Debug)]
struct Growth {
    counted: i64,
    held: i64,
}

impl Growth {
    fn is_undercounted(self) -> bool {
        self.counted + SLACK_BYTES < self.held - self.held.abs() / 20
    }

    /// Eva rounds sizes up as real allocators do, and the counting allocator does not.
    fn is_overcounted(self) -> bool {
        self.counted - SLACK_BYTES > self.held + self.held.abs() / 3
    }
}

fn collect(eva: &mut Runtime) {
    // A weak table lets go of an entry after the cycle that finds it dead.
    eva.collect_garbage();
    eva.collect_garbage();
}

/// Applies `subject` to the lists of arguments that `prepare` has made, and keeps the results.
fn fill(eva: &mut Runtime) -> Result<Growth, eva::Error> {
    let before = eva.heap_statistics();
    let fill: eva::Value = eva.get("fill")?;
    let mut outcome = Ok(());
    let held = measure(|| outcome = eva.call::<eva::Value>(&fill, ()).map(drop));
    let after = eva.heap_statistics();
    // A cycle would hide what was allocated.
    let has_collected = after.cycles != before.cycles;
    outcome.map(|()| Growth {
        counted: (after.allocated_bytes - before.allocated_bytes) as i64,
        held: if has_collected { 0 } else { held.bytes_current },
    })
}

/// Calls `subject` on `arguments` many times, and says which count is wrong, if either is.
fn miscount(eva: &mut Runtime, arguments: &str) -> Result<Option<String>, eva::Error> {
    eva.run(&format!(
        "(define (arguments _) (list {arguments})) (prepare 2) (fill) (prepare {COPIES})"
    ))?;
    collect(eva);
    let live_before = eva.heap_statistics().live_bytes as i64;
    let allocated = fill(eva)?;
    let freed = measure(|| collect(eva));
    let live = Growth {
        counted: eva.heap_statistics().live_bytes as i64 - live_before,
        held: allocated.held + freed.bytes_current,
    };
    if allocated.is_undercounted() {
        return Ok(Some(format!("allocated: {allocated:?}")));
    }
    Ok((live.is_undercounted() || live.is_overcounted()).then(|| format!("live: {live:?}")))
}

/// The words in the first column of `WORKLOADS`.
fn covered() -> BTreeSet<&'static str> {
    let columns = WORKLOADS.iter().map(|(covered, _)| covered);
    columns.flat_map(|covered| covered.split(' ')).collect()
}

/// The census names of the types of object that the source under `folder` declares.
fn declared_kinds(folder: &Path) -> BTreeSet<String> {
    let mut kinds = BTreeSet::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            kinds.append(&mut declared_kinds(&path));
        } else if !path.ends_with("tests.rs") {
            let text = fs::read_to_string(path).unwrap();
            let starts = ["const KIND: &'static str = \"", "plain_objects!("];
            for (at, _) in starts.iter().flat_map(|start| text.match_indices(start)) {
                let declaration = text[at..].split(';').next().unwrap();
                kinds.extend(declaration.split('"').skip(1).step_by(2).map(String::from));
            }
        }
    }
    kinds
}

/// The index of builtins is made once for the process, and is no runtime's.
fn warm_up() {
    Runtime::new().run("(map car '())").unwrap();
}

#[test]
fn every_type_of_object_is_counted() {
    let kinds = declared_kinds(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    assert!(kinds.contains("pair") && kinds.contains("string"));
    let covered = covered();
    let is_covered = |kind: &&String| covered.contains(&***kind) || SINGLETONS.contains(&&***kind);
    let mut faults: Vec<_> = kinds
        .iter()
        .filter(|kind| !is_covered(kind))
        .map(|kind| format!("no workload makes a {kind}"))
        .collect();
    for (covered, expression) in WORKLOADS {
        let folder = tempfile::tempdir().unwrap();
        let mut eva = runtime(Some(folder.path()));
        let setup = format!("(define (subject i) {expression}) (subject 0) (kinds)");
        let before: Vec<(String, usize)> = eva.eval(&setup).expect(expression);
        let fault =
            miscount(&mut eva, "(begin (set! serial (+ serial 1)) serial)").expect(expression);
        faults.extend(fault.map(|fault| format!("{expression}\n    {fault}")));

        let after: Vec<(String, usize)> = eva.eval("(kinds)").unwrap();
        for kind in covered.split(' ').filter(|word| kinds.contains(*word)) {
            let [before, after] = [&before, &after].map(|census| {
                let row = census.iter().find(|(name, _)| name == kind);
                row.map(|&(_, bytes)| bytes)
            });
            if after <= before {
                faults.push(format!("{expression}\n    keeps no {kind}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Finds the calls of `subject` that hold the most, and that seem to be counted worst.
fn telling_calls(
    eva: &mut Runtime,
    name: &str,
    samples: &[&str],
    tries: usize,
) -> BTreeSet<String> {
    let mut successes = Vec::new();
    search::search(name, samples, tries, |arguments| {
        if successes.len() == CALLS_WANTED {
            return None;
        }
        let arguments = arguments.join(" ");
        eva.run(&format!("(set! given (list (list {arguments})))"))
            .unwrap();
        fill(eva)
            .map(|growth| successes.push((growth, arguments)))
            .err()
    });
    let most = successes.iter().max_by_key(|(growth, _)| growth.held);
    let worst = successes
        .iter()
        .max_by_key(|(growth, _)| growth.held - growth.counted);
    most.into_iter()
        .chain(worst)
        .map(|(_, arguments)| arguments.clone())
        .collect()
}

#[test]
fn every_procedure_counts_what_it_makes() {
    let samples = [SAMPLES, LARGE_SAMPLES, LARGE_SAMPLES].concat();
    let mut sources = libraries();
    let reference = eva::tooling::reference().iter();
    let unexported = reference.filter(|entry| entry.libraries.is_empty());
    sources.push((
        String::new(),
        unexported.map(|entry| entry.name.clone()).collect(),
    ));
    let (mut faults, mut checked) = (Vec::new(), BTreeSet::new());
    for (library, names) in sources {
        let mut eva = runtime(None);
        for (_, import) in SAMPLE_IMPORTS {
            eva.run(import).unwrap();
        }
        let prefix = if library.is_empty() { "" } else { "the-" };
        if !library.is_empty() {
            eva.run(&format!("(import (prefix {library} {prefix}))"))
                .unwrap();
        }
        for name in names {
            let setup = format!(
                "(set! kept (vector #f)) (set! subject {prefix}{name}) (procedure? subject)"
            );
            if eva.eval(&setup).ok() != Some(true) {
                continue;
            }
            // The procedures in Scheme get their memory from builtins, some of which only they call.
            let subject = eva.get("subject").unwrap();
            let is_builtin = eva.disassemble(&subject).is_err();
            if !checked.insert((name.clone(), is_builtin)) {
                continue;
            }
            let tries = if is_builtin {
                BUILTIN_TRIES
            } else {
                OTHER_TRIES
            };
            let calls = telling_calls(&mut eva, &name, &samples, tries);
            let is_excused = covered().contains(&*name) || NEVER_RETURN.contains(&&*name);
            if calls.is_empty() && is_builtin && !is_excused {
                faults.push(format!("no sample or workload calls {name}"));
            }
            for arguments in calls {
                // A call that worked once may fail when it is repeated, such as one that ends a group.
                let fault = miscount(&mut eva, &arguments).unwrap_or_default();
                faults.extend(fault.map(|fault| format!("({name} {arguments})\n    {fault}")));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(checked.len() > 600, "only {} procedures", checked.len());
}

#[test]
fn dropping_a_runtime_frees_every_byte() {
    warm_up();
    let folder = tempfile::tempdir().unwrap();
    let left = measure(|| {
        let mut eva = runtime(Some(folder.path()));
        for (index, (_, workload)) in WORKLOADS.iter().enumerate() {
            eva.run(&format!(
                "(define kept{index} (let ((i 1)) (circular-list {workload})))"
            ))
            .expect(workload);
        }
        eva.run("(import (srfi 41)) (retainers kept0) (car 1)")
            .unwrap_err();
    });
    assert!(left.bytes_total > 1 << 20);
    assert_eq!((left.bytes_current, left.count_current), (0, 0));
}

#[test]
fn a_repl_peaks_no_higher_for_ten_times_the_lines() {
    warm_up();
    let peak = |lines: usize| {
        let session = measure(|| {
            let mut eva = Runtime::new();
            for line in 0..lines {
                let text = match line % 5 {
                    0 => format!("(define (f x) (m (list x 'tag{line})))"),
                    1 => format!("(define-syntax m (syntax-rules () ((_ e) (cons {line} e))))"),
                    2 => "(define ring (apply circular-list (f 1)))".into(),
                    3 => format!("(undefined{line} ring)"),
                    _ => "(vector-ref (f ring) 0)".into(),
                };
                let mut entry = eva.open_entry("<stdin>", line + 1, &text).unwrap();
                assert_eq!(eva.finish(&mut entry).is_ok(), line % 5 < 3);
            }
        });
        session.bytes_max
    };
    let (short, long) = (peak(20_000), peak(200_000));
    assert!(long < short + short / 5, "{long} bytes against {short}");
}

#[test]
fn read_errors_in_a_row_do_not_pile_up() {
    warm_up();
    let text = format!("(#<bad> {})", "x".repeat(1000));
    let session = measure(|| {
        let mut eva = Runtime::new();
        for line in 1..=10_000 {
            let mut entry = eva.open_entry("<stdin>", line, &text).unwrap();
            eva.finish(&mut entry).unwrap_err();
        }
    });
    assert!(session.bytes_max < 3 << 20, "{} bytes", session.bytes_max);
}

#[test]
fn a_heap_growth_of_25_keeps_the_peak_near_the_live_data() {
    const PAIRS: u64 = 1_000_000;
    warm_up();
    let peak_over_live = |builder: eva::Builder| {
        let program = format!(
            "(define kept (iota {PAIRS})) (do ((i 0 (+ i 1))) ((= i 30000)) (make-list 100 i))"
        );
        let session = measure(|| drop(builder.build().run(&program).unwrap()));
        session.bytes_max as f64 / (32 * PAIRS) as f64
    };
    let [thrifty, usual] =
        [Runtime::builder().heap_growth(25), Runtime::builder()].map(peak_over_live);
    assert!(thrifty < 1.75 && usual > 2.0, "{thrifty} and {usual}");
}
