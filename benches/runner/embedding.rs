//! What a host pays for a call in each direction, and for a fresh sandbox.
//!
//! These are measured in this process, with the system's allocator, so `--eva` has no effect on them.

use std::time::Instant;

use eva::{Error, HostFunction, HostType, Object, Runtime, Value};

use crate::measure::median;
use crate::scheme::Kind;
use crate::suite::Suite;
use crate::table;

const CALLS: i64 = 1_000_000;
const SANDBOXES: i64 = 1000;

/// Does something `count` times, and returns how many times that gave the right result.
type Repeat = Box<dyn FnMut(i64) -> Result<i64, Error>>;

struct Benchmark {
    name: &'static str,
    title: &'static str,
    count: i64,
    prepare: fn() -> Result<Repeat, Error>,
}

struct Point(i64);

impl HostType for Point {
    const NAME: &'static str = "point";
}

const BENCHMARKS: [Benchmark; 6] = [
    Benchmark {
        name: "call-scheme",
        title: "Rust calls a Scheme procedure of two integers",
        count: CALLS,
        prepare: call_scheme,
    },
    Benchmark {
        name: "call-rust",
        title: "a Scheme loop calls a Rust function of two integers",
        count: CALLS,
        prepare: || call_rust("(f sum 1)", |left: i64, right: i64| left + right),
    },
    Benchmark {
        name: "pass-string",
        title: "the same, with a string of 12 bytes",
        count: CALLS,
        prepare: || {
            call_rust(r#"(f sum "hello, world")"#, |sum: i64, text: String| {
                sum + i64::from(text.len() == 12)
            })
        },
    },
    Benchmark {
        name: "pass-object",
        title: "the same, with a host object",
        count: CALLS,
        prepare: || {
            call_rust("(f sum point)", |sum: i64, point: Object<Point>| {
                sum + point.0
            })
        },
    },
    Benchmark {
        name: "call-back",
        title: "the same, and the function calls back",
        count: CALLS,
        prepare: || {
            call_rust("(f sum add)", |eva: &mut Runtime, sum: i64, add: Value| {
                eva.call::<i64>(&add, (sum, 1))
            })
        },
    },
    Benchmark {
        name: "fresh-sandbox",
        title: "a sandbox is built, evaluates `(+ 1 2)` and is dropped",
        count: SANDBOXES,
        prepare: || Ok(Box::new(|count| (0..count).map(|_| fresh_sandbox()).sum())),
    },
];

pub fn report(suite: &mut Suite) {
    let (mut lines, runs) = (Vec::new(), suite.runs);
    for benchmark in BENCHMARKS {
        if suite.wants("embedding", benchmark.name) {
            let figure = suite.in_process(benchmark.name, || benchmark.nanoseconds(runs));
            lines.push((benchmark.title.to_owned(), vec![figure]));
        }
    }
    table::print("Embedding: time (ns)", &[Kind::Eva.name()], &lines);
}

impl Benchmark {
    fn nanoseconds(&self, runs: usize) -> Option<f64> {
        let mut repeat = (self.prepare)().ok()?;
        let time = |_| {
            let start = Instant::now();
            let is_right = repeat(self.count).ok()? == self.count;
            is_right.then(|| start.elapsed().as_secs_f64() * 1e9 / self.count as f64)
        };
        median((0..runs).map(time).collect::<Option<Vec<_>>>()?.into_iter())
    }
}

fn call_scheme() -> Result<Repeat, Error> {
    let mut eva = Runtime::new();
    let add = eva.run("(lambda (a b) (+ a b))")?;
    Ok(Box::new(move |count| {
        (0..count).try_fold(0, |sum, _| eva.call(&add, (sum, 1)))
    }))
}

/// `call` is an expression that adds one to `sum` by calling `function`, which it knows as `f`.
fn call_rust<Signature>(
    call: &str,
    function: impl HostFunction<Signature>,
) -> Result<Repeat, Error> {
    let mut eva = Runtime::new();
    eva.define_procedure("f", function)?;
    eva.set("point", Point(1))?;
    eva.run("(define (add a b) (+ a b))")?;
    let run = eva.run(&format!(
        "(lambda (n) (do ((i 0 (+ i 1)) (sum 0 {call})) ((= i n) sum)))"
    ))?;
    Ok(Box::new(move |count| eva.call(&run, (count,))))
}

fn fresh_sandbox() -> Result<i64, Error> {
    let limited = Runtime::builder().max_heap(8 << 20).max_steps(1_000_000);
    let sum: i64 = limited.capture_output().build().eval("(+ 1 2)")?;
    Ok((sum == 3).into())
}
