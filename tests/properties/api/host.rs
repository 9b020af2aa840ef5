//! The runtime of the check, with the host functions that expressions call.

use std::cell::RefCell;
use std::panic::resume_unwind;
use std::rc::Rc;
use std::sync::LazyLock;

use eva::{Error, HostType, Object, Progress, Resumer, Runtime, Slot, Value};

use super::expression::{Answer, Caller};
use crate::sandbox;

/// Far more than an expression takes, unless it never ends.
pub const MAX_STEPS: u64 = 20_000;

/// The state that is lent.
pub type Notes = Vec<i64>;

/// A call of `ask`, and how it is to be answered.
pub struct Question(pub Answer, pub Resumer<u8>);

/// The payload of the panic that `panic!` starts.
pub struct Deliberate;

/// An object with a slot. The count of its `Rc` tells how many like it are alive.
pub struct Knot {
    pub id: usize,
    pub bytes: usize,
    pub _census: Rc<()>,
}

impl HostType for Knot {
    const NAME: &'static str = "knot";
    const SLOTS: usize = 1;

    fn owned_bytes(&self) -> usize {
        self.bytes
    }
}

pub const TIE: Slot<Knot> = Slot::new(0);

static FOREIGN_EXIT: LazyLock<Error> =
    LazyLock::new(|| sandbox::builder().build().run("(exit 1)").unwrap_err());

pub struct Host {
    pub eva: Runtime,
    pub questions: Rc<RefCell<Vec<Question>>>,
    /// The census of the knots that expressions make.
    pub knots: Rc<()>,
}

impl Host {
    pub fn new(gc_stress_steps: Option<u16>) -> Self {
        let builder = sandbox::builder()
            .capture_output()
            .max_steps(MAX_STEPS)
            .max_depth(100);
        let builder = builder.library_sources(|name| Ok(library(name)));
        let mut host = Self {
            eva: gc_stress_steps
                .into_iter()
                .fold(builder, eva::Builder::gc_stress_steps)
                .build(),
            questions: Rc::default(),
            knots: Rc::default(),
        };
        define_callers(&mut host.eva).unwrap();
        host.define_others().unwrap();
        host.eva.run(include_str!("helpers.scm")).unwrap();
        host
    }

    fn define_others(&mut self) -> Result<(), Error> {
        let Self {
            eva,
            questions,
            knots,
        } = self;
        let (questions, knots, interrupter) =
            (questions.clone(), Rc::downgrade(knots), eva.interrupter());
        eva.define_procedure("ask", move |how: String, value: Option<u8>| {
            let (resumer, suspension) = eva::suspend();
            let answer = value.map_or(
                if how == "fail" {
                    Answer::Fail
                } else {
                    Answer::Drop
                },
                Answer::Resume,
            );
            questions.borrow_mut().push(Question(answer, resumer));
            suspension
        })?;
        eva.define_procedure("ready", async |value: i64| value)?;
        eva.define_procedure("note!", |notes: &mut Notes, value: i64| {
            notes.push(value);
            value
        })?;
        eva.define_procedure("make-knot", move || Knot {
            id: 0,
            bytes: 10_000,
            _census: knots.upgrade().unwrap(),
        })?;
        eva.define_procedure(
            "tie!",
            |eva: &mut Runtime, knot: Object<Knot>, value: Value| eva.set_slot(&knot, TIE, value),
        )?;
        eva.define_procedure("untie", |eva: &mut Runtime, knot: Object<Knot>| {
            eva.slot::<_, Value>(&knot, TIE)
        })?;
        eva.define_procedure("interrupt!", move || interrupter.interrupt())?;
        eva.define_procedure("foreign-exit", || Err::<(), _>(FOREIGN_EXIT.clone()))?;
        // This skips the panic hook, with which the fuzzer would end the process.
        eva.define_procedure("panic!", || -> i64 { resume_unwind(Box::new(Deliberate)) })
    }
}

/// There is a library `(app n)` for each even `n`, which exports that number as `app-n`.
fn library(name: &[&str]) -> Option<String> {
    let ["app", number] = name else { return None };
    let definition = format!(
        "(export app-{number}) (import (only (scheme base) define)) (begin (define app-{number} {number}))"
    );
    (number.parse::<u8>().ok()? % 2 == 0)
        .then(|| format!("(define-library (app {number}) {definition})"))
}

fn via(eva: &mut Runtime, thunk: Value) -> Result<i64, Error> {
    eva.call(&thunk, ())
}

/// It answers no question, so a wait ends in `finish`, as an error.
fn slicing(eva: &mut Runtime, thunk: Value) -> Result<Value, Error> {
    let mut script = eva.open_call(&thunk, ())?;
    for _ in 0..20 {
        if let Progress::Finished(value) = eva.run_for(&mut script, 25)? {
            return Ok(value);
        }
    }
    eva.finish(&mut script)
}

fn define_callers(eva: &mut Runtime) -> Result<(), Error> {
    eva.define_procedure(Caller::Returns.name(), via)?;
    eva.define_procedure(Caller::RunsInSlices.name(), slicing)?;
    eva.define_procedure(
        Caller::IgnoresError.name(),
        |eva: &mut Runtime, thunk: Value| via(eva, thunk).unwrap_or(0),
    )?;
    eva.define_procedure(
        Caller::ReplacesError.name(),
        |eva: &mut Runtime, thunk: Value| via(eva, thunk).map_err(|_| "replaced"),
    )?;
    eva.define_procedure(
        Caller::HoldsNotes.name(),
        |eva: &mut Runtime, _: &mut Notes, thunk: Value| via(eva, thunk),
    )?;
    eva.define_procedure(
        Caller::LendsNotes.name(),
        |eva: &mut Runtime, notes: &mut Notes, thunk: Value| eva.lend(notes, |eva| via(eva, thunk)),
    )?;
    eva.define_procedure(
        "protect",
        |eva: &mut Runtime, body: Value, clean_up: Value| {
            let outcome = via(eva, body);
            _ = via(eva, clean_up);
            outcome
        },
    )
}
