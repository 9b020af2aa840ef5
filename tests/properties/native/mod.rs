//! Small procedures, made of what machine code does in place, give the same values, errors, traces and
//! counts of steps on both tiers. Translating takes far longer than calling, so each is called with many
//! operands. They come a family at a time, and the procedure is translated again as its guesses fail.

mod generator;
mod grammar;

use eva::{Dialect, Runtime, Value};

use crate::choices::Choices;
use crate::entry::Entry;
use crate::sandbox;
use crate::showing::show;
use generator::{Program, Round};

/// The most calls of a round. Where it has more combinations of operands, some are taken at random.
const MAX_CALLS: usize = 64;
/// This limits each call. No call starts once all of them have taken as many.
const MAX_STEPS: u64 = 30_000;
/// The first lets a recursion fill the stack of machine code, and the second stops it early.
const MAX_DEPTHS: [usize; 2] = [20_000, 100];
/// One input in this many has the collector visit `VISITS` objects at each safe point.
const STRESS_PERIOD: usize = 16;
const VISITS: u16 = 16;

pub fn check(data: &[u8]) {
    let mut choices = Choices::new(data);
    let (max_depth, is_stressed) = (choices.pick(&MAX_DEPTHS), choices.one_in(STRESS_PERIOD));
    let program = Program::new(choices);
    show(|| format!("; max_depth: {max_depth}, the collector is stressed: {is_stressed}"));
    let builders = [sandbox::builder(), sandbox::builder().jit_at_once()];
    let [mut interpreter, mut native] = builders.map(|builder| {
        let builder = builder
            .dialect(Dialect::Scheme)
            .max_steps(MAX_STEPS)
            .max_depth(max_depth);
        match is_stressed {
            true => builder.gc_stress_steps(VISITS).build(),
            false => builder.build(),
        }
    });
    show(|| program.definitions.clone());
    let mut tiers = [&mut interpreter, &mut native];
    for eva in &mut tiers {
        eva.run(&program.definitions).unwrap();
    }
    _ = (program.rounds.iter()).try_for_each(|round| compare(&mut tiers, round));
}

/// Returns `None` if the input has run for long enough.
fn compare(tiers: &mut [&mut Runtime; 2], round: &Round) -> Option<()> {
    let lists = round.operands.iter().map(|family| family.join(" "));
    let lists: String = lists.map(|family| format!(" (list {family})")).collect();
    let text = format!("(list{lists})");
    let mut sides = tiers.each_mut().map(|eva| {
        let operands: Vec<Vec<Value>> = eva.eval(&text).unwrap();
        let procedure: Value = eva.get(&round.procedure).unwrap();
        (eva, procedure, operands)
    });
    for indices in combinations(&round.operands) {
        show(|| {
            let operands = pick(&round.operands, &indices).map(|text| format!(" {text}"));
            format!("({}{})", round.procedure, operands.collect::<String>())
        });
        let [interpreted, native] = sides.each_mut().map(|(eva, procedure, operands)| {
            let outcome = eva.call(procedure, pick(operands, &indices).collect::<Vec<_>>());
            Entry::of(eva, outcome)
        });
        assert_eq!(interpreted?, native?, "machine code changes a result");
        if sides[0].0.steps() > MAX_STEPS {
            break;
        }
    }
    let [interpreted, native] = sides.map(|(eva, _, operands)| {
        let global: Value = eva.get("g").unwrap();
        let state = eva.value((global, operands));
        Entry::of(eva, state)
    });
    assert_eq!(interpreted?, native?, "machine code changes an effect");
    (tiers[0].steps() <= MAX_STEPS).then_some(())
}

/// Each combination has an index into each of the `families`.
fn combinations(families: &[Vec<&str>]) -> impl Iterator<Item = Vec<usize>> {
    let total = (families.iter()).fold(1_usize, |total, family| total.saturating_mul(family.len()));
    let mut random = fastrand::Rng::with_seed(0);
    // Even a single combination comes twice, as the first call may have the procedure translated again.
    (0..MAX_CALLS.min(total.saturating_mul(2))).map(move |call| {
        let mut rest = match total <= MAX_CALLS {
            true => call,
            false => random.usize(..total),
        };
        let index = |family: &Vec<&str>| {
            let index = rest % family.len();
            rest /= family.len();
            index
        };
        families.iter().map(index).collect()
    })
}

fn pick<'a, T>(families: &'a [Vec<T>], indices: &[usize]) -> impl Iterator<Item = &'a T> {
    (families.iter().zip(indices)).map(|(family, &index)| &family[index])
}
