//! Every exported name, applied to arguments of every type that may be aliased or cyclic, gives a
//! value or an error. The first two bytes choose the name. One that has a model must also agree with it.

pub mod models;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use arbitrary::{Result, Unstructured};
use eva::{Dialect, Error, ErrorKind, Runtime, Value};

use crate::calls::{SAMPLE_IMPORTS, SAMPLES, blamed, libraries};
use crate::sandbox::{self, check_error, check_still_works};
use crate::showing::show;

const MAX_CALLS: usize = 24;
/// The variables that hold the arguments.
const VARIABLES: [&str; 7] = ["a0", "a1", "a2", "a3", "a4", "a5", "a6"];

/// In these, `A` and `B` stand for variables, and so for what is or was another argument.
#[rustfmt::skip]
const TANGLES: &[&str] = &[
    "A", "A", "A", "result", "result", "(list A A)", "(list A B)", "(cons A B)", "(vector A B A)",
    "(list (cons A B) (cons B A))", "(circular-list A B)", "(cons A (circular-list B))",
    "(if (pair? A) (cdr A) A)", "(begin (if (pair? A) (set-cdr! A B)) A)",
    "(begin (if (pair? A) (set-car! A A)) A)",
    "(let ((p (list A B))) (set-car! p p) p)", "(let ((v (vector A B))) (vector-set! v 0 v) v)",
    "(let ((t (make-hash-table))) (hash-table-set! t A t) t)", "(letrec ((p (delay-force p))) p)",
    "(let () (define-record-type box (box x) box? (x x x!)) (let ((b (box A))) (x! b b) b))",
    "(make-weak-box A)", "(make-parameter A)", "(values A B)", "(values)", "(begin)",
    "(guard (e (#t e)) (error A B))", "(call/cc values)", "(interaction-environment)",
    "if", "(macro list)", "subject", "list", "values", "eq?", "<", "(lambda _ A)", "(lambda _ (raise A))",
    // Callbacks that change what their caller is working on.
    "(lambda _ (if (pair? A) (set-cdr! A B)) #t)", "(lambda _ (if (pair? A) (set-car! A B)) #f)",
    "(lambda _ (if (hash-table? A) (hash-table-set! A (list B) B)) 0)",
    "(lambda _ (if (port? A) (close-port A)) B)",
    "(- (expt 2 47) 1)", "(- (expt 2 47))", "(expt 2 32)", "(- (expt 2 63) 1)", "(- (expt 2 63))",
    "(expt 2 64)", "-0.0", "1e308", "5e-324", "-inf.0", "#xD800", "#\\x10FFFF", "#\\x0", "(string #\\ß #\\İ)",
];

/// Each name, with a library that exports it. A SRFI's names count apart from the report's.
pub static EXPORTS: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    let mut exports = BTreeMap::new();
    for (library, names) in libraries() {
        for name in names {
            let owner = (!is_shared(&library)).then(|| library.clone());
            exports.insert((name.clone(), owner), (library.clone(), name));
        }
    }
    exports.into_values().collect()
});

pub fn check(data: &[u8]) {
    if let Some((index, rest)) = data.split_first_chunk() {
        let (library, name) = &EXPORTS[usize::from(u16::from_le_bytes(*index)) % EXPORTS.len()];
        let mut eva = call_repeatedly(library, name, &mut Unstructured::new(rest)).unwrap();
        check_still_works(&mut eva, data);
        if let Some(model) = models::MODELS.iter().find(|model| model.0 == name) {
            models::check(model, rest);
        }
    }
}

/// Whether the top level has what `library` exports, with the same meanings.
fn is_shared(library: &str) -> bool {
    library.starts_with("(scheme") || library == "(eva)"
}

fn call_repeatedly(library: &str, name: &str, choices: &mut Unstructured) -> Result<Runtime> {
    let mut builder = sandbox::builder().dialect(Dialect::Scheme);
    if choices.int_in_range(0..=7)? == 7 {
        builder = builder.gc_stress_steps(choices.int_in_range(1..=16)?);
    }
    let mut eva = builder.build();
    if is_shared(library)
        && let Ok(subject) = eva.get::<Value>(name)
    {
        show(|| format!("(define subject {name})"));
        eva.set("subject", subject).unwrap();
    } else {
        let import = format!("(import (rename (only {library} {name}) ({name} subject)))");
        sandbox::run(&mut eva, &import).unwrap();
    }
    let writer: Value = eva.get("write-shared").unwrap();
    set_integer(&mut eva, "result", 0);
    for (index, variable) in (0..).zip(VARIABLES) {
        set_integer(&mut eva, variable, index);
    }
    let mut count = choices.int_in_range(0..=3)?;
    for index in 0..count {
        replace(&mut eva, library, index, choices)?;
    }
    for _ in 0..MAX_CALLS {
        let error = call(&mut eva, &VARIABLES[..count], choices.int_in_range(0..=3)?).err();
        error.iter().for_each(check_error);
        if choices.is_empty() {
            break;
        }
        // Mending the argument at fault leads to the checks that come after it.
        let miscounted = error
            .as_ref()
            .is_some_and(|error| error.kind() == ErrorKind::WrongCount);
        if miscounted || count == 0 || choices.ratio(1, 8)? {
            count = choices.int_in_range(0..=VARIABLES.len())?;
        } else {
            let index = error.and_then(|error| blamed(error.message()));
            let index = index.unwrap_or(choices.choose_index(count)?);
            replace(&mut eva, library, index % VARIABLES.len(), choices)?;
        }
    }
    // Writing visits whatever the calls have made or changed.
    let all = values(&mut eva, &[&["result"], &VARIABLES[..]].concat());
    _ = eva.call::<Value>(&writer, (all,)).inspect_err(check_error);
    Ok(eva)
}

fn set_integer(eva: &mut Runtime, variable: &str, value: i8) {
    show(|| format!("(define {variable} {value})"));
    if let Err(error) = eva.set(variable, value) {
        assert!(sandbox::is_limit(&error), "{error}");
    }
}

fn values(eva: &mut Runtime, variables: &[&str]) -> Vec<Value> {
    let values = variables.iter().map(|variable| eva.get(variable));
    values.collect::<Result<_, _>>().unwrap()
}

/// Calls the subject in compiled code, where it may be inlined, or through `apply`, or from the host,
/// which is much the quickest.
fn call(eva: &mut Runtime, variables: &[&str], manner: u8) -> Result<(), Error> {
    let operands = variables.join(" ");
    let text = match manner {
        2 => format!("(set! result (subject {operands}))"),
        3 => format!("(set! result (apply subject (list {operands})))"),
        _ => {
            show(|| format!("(set! result (subject {operands})) ; called by the host"));
            let (subject, arguments) = (eva.get("subject")?, values(eva, variables));
            let result: Value = eva.call(&subject, arguments)?;
            return eva.set("result", result);
        }
    };
    sandbox::run(eva, &text).map(drop)
}

fn replace(
    eva: &mut Runtime,
    library: &str,
    index: usize,
    choices: &mut Unstructured,
) -> Result<()> {
    let mut text = match choices.int_in_range(0..=7)? {
        0 => {
            set_integer(eva, VARIABLES[index], choices.arbitrary()?);
            return Ok(());
        }
        1..=3 => choices.choose(TANGLES)?.to_string(),
        _ => choices.choose(SAMPLES)?.to_string(),
    };
    for hole in ['A', 'B'] {
        text = text.replace(hole, choices.choose(&VARIABLES[..4])?);
    }
    let import = SAMPLE_IMPORTS.iter().find(|(word, _)| text.contains(word));
    let import = import.map_or("", |(_, import)| import);
    // Loading a library takes longer than the rest of an input, so another's samples are rare.
    if !import.is_empty() && !import.contains(library) && choices.int_in_range(0..=15)? < 15 {
        return Ok(());
    }
    if let Err(error) = sandbox::run(eva, &format!("{import} (set! a{index} {text})")) {
        assert!(sandbox::is_limit(&error), "{text}: {error}");
    }
    Ok(())
}
