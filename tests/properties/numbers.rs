//! Laws of the numeric tower where one representation gives way to another. The model is `i128` and
//! `f64`, and each operation is tried in every way that it can be compiled.

use std::cell::RefCell;
use std::cmp::Ordering;

use eva::{Dialect, Runtime};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

thread_local! {
    static EVA: RefCell<Runtime> = RefCell::new(Runtime::builder().dialect(Dialect::Scheme).build());
}

/// Integers near the edges of an immediate operand, a fixnum, a float's precision and a machine
/// word, and near their square roots.
fn integer() -> impl Strategy<Value = i128> {
    let powers = prop::sample::select(&[
        0, 7, 8, 15, 23, 24, 31, 32, 46, 47, 47, 48, 52, 53, 53, 62, 63, 63, 64,
    ]);
    (powers, -3..=3_i128, any::<bool>()).prop_map(|(power, offset, is_negative): (u32, _, _)| {
        ((1 << power) + offset) * if is_negative { -1 } else { 1 }
    })
}

fn float() -> impl Strategy<Value = f64> {
    (integer(), -2..=2).prop_map(|(near, halves)| near as f64 + f64::from(halves) / 2.0)
}

/// Fails unless `(operator a b)` is `eqv?` to `expected`, which also shows it to be in normal form.
fn check(operator: &str, a: &str, b: &str, expected: &str) {
    for call in [
        format!("({operator} {a} {b})"),
        format!("((opaque (lambda (a b) ({operator} a b))) {a} {b})"),
        format!("((opaque (lambda (a) ({operator} a {b}))) {a})"),
        format!("((opaque (lambda (b) ({operator} {a} b))) {b})"),
        format!("((opaque (lambda (a b) (if ({operator} a b) ({operator} a b) #f))) {a} {b})"),
        format!("((opaque (lambda (a) (if (not ({operator} a {b})) #f ({operator} a {b})))) {a})"),
        format!("((opaque {operator}) {a} {b})"),
    ] {
        holds(&format!(
            "(let ((opaque (lambda (f) (car (list f))))) (eqv? {call} {expected}))"
        ));
    }
}

fn holds(law: &str) {
    assert!(
        EVA.with_borrow_mut(|eva| eva.eval::<bool>(law)).unwrap(),
        "{law}"
    );
}

fn check_order(a: &str, b: &str, order: Ordering) {
    for (operator, truth) in [
        ("<", order.is_lt()),
        ("<=", order.is_le()),
        ("=", order.is_eq()),
        (">=", order.is_ge()),
        (">", order.is_gt()),
    ] {
        check(operator, a, b, if truth { "#t" } else { "#f" });
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn integer_arithmetic_is_exact(a in integer(), b in integer()) {
        let modulo = a.checked_rem(b).map(|remainder| (remainder + b) % b);
        for (operator, result) in [
            ("+", Some(a + b)),
            ("-", Some(a - b)),
            ("*", a.checked_mul(b)),
            ("quotient", a.checked_div(b)),
            ("remainder", a.checked_rem(b)),
            ("modulo", modulo),
            ("floor-quotient", modulo.map(|modulo| (a - modulo) / b)),
            ("max", Some(a.max(b))),
        ] {
            if let Some(result) = result {
                check(operator, &a.to_string(), &b.to_string(), &result.to_string());
            }
        }
        check_order(&a.to_string(), &b.to_string(), a.cmp(&b));
    }

    #[test]
    fn operations_undo_each_other(a in integer(), b in integer()) {
        let (negated, magnitude) = (-a, a.abs());
        for law in [
            format!("(and (eqv? (- a) {negated}) (eqv? (abs a) {magnitude}))"),
            "(eqv? (- (+ a b) b) a)".into(),
            "(or (zero? b) (eqv? (* (/ a b) b) a))".into(),
            "(eqv? (* (gcd a b) (lcm a b)) (abs (* a b)))".into(),
            "(eqv? (sqrt (square a)) (abs a))".into(),
            "(eqv? (string->number (number->string a 16) 16) a)".into(),
        ] {
            holds(&format!("(apply (lambda (a b) {law}) '({a} {b}))"));
        }
    }

    #[test]
    fn comparing_with_a_float_loses_nothing(a in integer(), offset in -2..=2_i128, other in float()) {
        for x in [(a + offset) as f64, other] {
            let order = (2 * a).cmp(&((2.0 * x) as i128));
            check_order(&a.to_string(), &format!("{x:?}"), order);
            check_order(&format!("{x:?}"), &a.to_string(), order.reverse());
        }
    }

    #[test]
    fn inexact_arithmetic_rounds_as_floats_do(a in integer(), x in float(), y in float()) {
        prop_assume!(a != 0 && x != 0.0);
        for (text, b) in [(a.to_string(), a as f64), (format!("{y:?}"), y)] {
            for (operator, result) in [("+", b + x), ("-", b - x), ("*", b * x), ("/", b / x)] {
                check(operator, &text, &format!("{x:?}"), &format!("{result:?}"));
            }
        }
        holds(&format!("(eqv? (inexact {a}) {:?})", a as f64));
        holds(&format!("(eqv? (exact {x:?}) (/ {} 2))", (2.0 * x) as i128));
        holds(&format!("(eqv? (exact (round {x:?})) {})", x.round_ties_even() as i128));
    }
}
