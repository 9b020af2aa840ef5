//! Writing numbers so that they read back unchanged.

use std::ops::Range;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{Number, Real};

/// Decimal floats of these magnitudes are written without an exponent.
const POSITIONAL_RANGE: Range<f64> = 1e-6..1e21;

impl Number {
    /// The written form, without a prefix. A radix outside 2 to 36 is clamped to that range.
    pub(crate) fn to_text(&self, radix: u32) -> String {
        let radix = radix.clamp(2, 36) as u8;
        let z = match self {
            Number::Real(x) => return real_text(x, radix),
            Number::Complex(z) => z,
        };
        let mut text = real_text(&z.re, radix);
        // Where `i` is a digit, a lone imaginary part would read back as a real.
        if matches!(text.as_str(), "0" | "0.0") && !'i'.is_digit(radix.into()) {
            text.clear();
        }
        let im = match z.im {
            Real::Small(1) => "+".to_owned(),
            Real::Small(-1) => "-".to_owned(),
            _ => real_text(&z.im, radix),
        };
        let sign = if im.starts_with(['+', '-']) { "" } else { "+" };
        text.extend([sign, &im, "i"]);
        text
    }
}

fn real_text(x: &Real, radix: u8) -> String {
    match x {
        Real::Small(n) if radix == 10 => n.to_string(),
        Real::Small(n) => IBig::from(*n).in_radix(radix).to_string(),
        Real::Big(n) => n.in_radix(radix).to_string(),
        Real::Ratio(ratio) => format!(
            "{}/{}",
            ratio.numerator().in_radix(radix),
            ratio.denominator().in_radix(radix)
        ),
        Real::Float(x) => float_text(*x, radix),
    }
}

fn float_text(x: f64, radix: u8) -> String {
    if x == 0.0 || (radix == 10 && x.is_finite()) {
        return decimal_text(x);
    }
    match RBig::try_from(x.abs()) {
        Err(_) if x.is_nan() => "+nan.0".to_owned(),
        Err(_) => if x > 0.0 { "+inf.0" } else { "-inf.0" }.to_owned(),
        Ok(magnitude) => {
            let sign = if x < 0.0 { "-" } else { "" };
            let digits = positional_text(&magnitude, radix);
            // In a high radix the digits can spell the name of an infinity or a NaN.
            let guard = if matches!(digits.as_str(), "inf.0" | "nan.0") {
                "0"
            } else {
                ""
            };
            [sign, guard, &digits].concat()
        }
    }
}

fn decimal_text(x: f64) -> String {
    if x == 0.0 || POSITIONAL_RANGE.contains(&x.abs()) {
        return with_point(x.to_string());
    }
    let text = format!("{x:e}");
    match text.split_once('e') {
        // The R7RS test suite expects the extremes in full: 5.0e-324, 1.7976931348623157e+308.
        Some((mantissa, exponent)) if exponent.trim_start_matches('-').len() == 3 => {
            let sign = if exponent.starts_with('-') { "" } else { "+" };
            format!("{}e{sign}{exponent}", with_point(mantissa.to_owned()))
        }
        _ => text,
    }
}

/// Appends `.0` to digits that have no point, so that they read back as inexact.
fn with_point(mut digits: String) -> String {
    if !digits.contains('.') {
        digits.push_str(".0");
    }
    digits
}

/// Writes the exact value of a positive float with the fewest places that identify that float.
/// There is no exponent, because its marker could be a digit.
fn positional_text(magnitude: &RBig, radix: u8) -> String {
    let target = magnitude.to_f64().value();
    let leading_zeros = -target.log(f64::from(radix));
    let mut places = (leading_zeros as usize).max(1);
    loop {
        let scale = UBig::from(radix).pow(places);
        let scaled = (magnitude * &scale).round();
        if RBig::from_parts(scaled.clone(), scale).to_f64().value() == target {
            let mut digits = format!("{:0>1$}", scaled.in_radix(radix).to_string(), places + 1);
            digits.insert(digits.len() - places, '.');
            return digits;
        }
        places += 1;
    }
}
