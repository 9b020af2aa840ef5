//! Pseudo-random numbers, good for simulations and useless for secrets.

use std::borrow::Cow;
use std::hash::{BuildHasher, RandomState};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;

use crate::builtins::declare::builtins;
use crate::heap::{Context, GcValue, Outcome, Throw};
use crate::number::{Number, Real};

builtins! {
    /// Returns a random number from zero up to but not including `bound`, and exact if that is.
    "random"(cx, bound: GcValue) {
        let number = bound.unpack::<Cow<Number>>();
        match number.as_deref().and_then(Number::as_real).filter(|real| real.is_positive()) {
            Some(&Real::Small(bound)) => Number::from(word_below(cx, bound as u64) as i64),
            Some(Real::Big(bound)) => big_below(cx, &bound.unsigned_abs())?.into(),
            Some(&Real::Float(bound)) if bound.is_finite() => float_below(cx, bound).into(),
            _ => return Err(Throw::wrong_type(1, "a positive integer or inexact real", bound)),
        }
    }
}

/// Returns the next output of the SplitMix64 generator, which the system seeds on first use.
fn next_word(cx: Context<'_>) -> u64 {
    let state = match cx.state.random_state.get() {
        0 => RandomState::new().hash_one(()),
        state => state.wrapping_add(0x9E37_79B9_7F4A_7C15),
    };
    cx.state.random_state.set(state);
    let mixed = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    mixed ^ mixed >> 31
}

/// Draws numbers until one is below `bound`. Taking a remainder would favour the small results.
fn word_below(cx: Context<'_>, bound: u64) -> u64 {
    let mask = bound.next_power_of_two() - 1;
    loop {
        let draw = next_word(cx) & mask;
        if draw < bound {
            return draw;
        }
    }
}

fn big_below<'gc>(cx: Context<'gc>, bound: &UBig) -> Outcome<'gc, UBig> {
    let words = bound.bit_len().div_ceil(64);
    loop {
        cx.reserve_each(words, size_of::<u64>())?;
        let bytes: Vec<u8> = (0..words)
            .flat_map(|_| next_word(cx).to_le_bytes())
            .collect();
        let draw = UBig::from_le_bytes(&bytes) >> (64 * words - bound.bit_len());
        if draw < *bound {
            return Ok(draw);
        }
    }
}

fn float_below(cx: Context<'_>, bound: f64) -> f64 {
    const STEPS: u64 = 1 << f64::MANTISSA_DIGITS;
    let fraction = word_below(cx, STEPS) as f64 / STEPS as f64;
    // The product can round up to `bound` itself when that is tiny.
    (fraction * bound).min(bound.next_down())
}
