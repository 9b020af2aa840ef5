//! Parses numbers. The text is first scanned into borrowed pieces and only then converted, so that
//! a symbol is rejected before anything is allocated.
//!
//! Beyond R7RS, every radix allows a point, and decimals allow the exponent markers of R5RS.

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::{MAX_RESULT_BYTES, Number, NumberError, Real};

const SIGNS: [char; 2] = ['+', '-'];
const EXPONENT_MARKERS: [char; 10] = ['e', 's', 'f', 'd', 'l', 'E', 'S', 'F', 'D', 'L'];

impl Number {
    /// Gives `None` for text that is not a number, and fails only when an exact number would need
    /// more than `max_bytes`. A radix outside 2 to 36 is clamped to that range.
    pub(crate) fn parse(
        text: &str,
        default_radix: u32,
        max_bytes: usize,
    ) -> Result<Option<Number>, NumberError> {
        let Some((parser, body)) = Parser::after_prefixes(text, default_radix, max_bytes) else {
            return Ok(None);
        };
        match parser.scan_complex(body).map(|shape| parser.number(shape)) {
            Some(Ok(number)) => Ok(Some(number)),
            Some(Err(NumberError::TooLarge)) => Err(NumberError::TooLarge),
            // Text such as `1/0` or `#e+inf.0` is well formed but names no number.
            Some(Err(_)) | None => Ok(None),
        }
    }
}

enum Shape<'a> {
    Real(Literal<'a>),
    Rectangular(Literal<'a>, Literal<'a>),
    Polar(Literal<'a>, Literal<'a>),
}

/// The text of one real.
struct Literal<'a> {
    negative: bool,
    magnitude: Magnitude<'a>,
}

enum Magnitude<'a> {
    Integer(&'a str),
    Fraction(&'a str, &'a str),
    Scientific {
        whole: &'a str,
        places: &'a str,
        exponent: &'a str,
    },
    NonFinite(f64),
}

#[derive(Clone, Copy, PartialEq)]
enum Exactness {
    Exact,
    Inexact,
}

struct Parser {
    radix: u32,
    exactness: Option<Exactness>,
    max_bytes: usize,
}

impl Parser {
    fn after_prefixes(
        mut text: &str,
        default_radix: u32,
        max_bytes: usize,
    ) -> Option<(Parser, &str)> {
        let (mut radix, mut exactness) = (None, None);
        while let [b'#', letter, ..] = text.as_bytes() {
            let repeated = match letter.to_ascii_lowercase() {
                b'b' => radix.replace(2).is_some(),
                b'o' => radix.replace(8).is_some(),
                b'd' => radix.replace(10).is_some(),
                b'x' => radix.replace(16).is_some(),
                b'e' => exactness.replace(Exactness::Exact).is_some(),
                b'i' => exactness.replace(Exactness::Inexact).is_some(),
                _ => return None,
            };
            if repeated {
                return None;
            }
            text = &text[2..];
        }
        let parser = Parser {
            radix: radix.unwrap_or(default_radix.clamp(2, 36)),
            exactness,
            max_bytes: max_bytes.min(MAX_RESULT_BYTES),
        };
        Some((parser, text))
    }

    fn scan_complex<'a>(&self, text: &'a str) -> Option<Shape<'a>> {
        let first = self.scan_real(text);
        match first {
            Some((re, "")) => Some(Shape::Real(re)),
            Some((magnitude, rest)) if let Some(angle) = rest.strip_prefix('@') => {
                Some(Shape::Polar(magnitude, self.scan_only_real(angle)?))
            }
            Some((re, rest)) if rest.starts_with(SIGNS) => {
                Some(Shape::Rectangular(re, self.scan_imaginary(rest)?))
            }
            _ => {
                let zero = Literal {
                    negative: false,
                    magnitude: Magnitude::Integer("0"),
                };
                Some(Shape::Rectangular(zero, self.scan_imaginary(text)?))
            }
        }
    }

    fn scan_imaginary<'a>(&self, text: &'a str) -> Option<Literal<'a>> {
        match text.strip_suffix(['i', 'I'])? {
            "+" => self.scan_only_real("1"),
            "-" => self.scan_only_real("-1"),
            signed if signed.starts_with(SIGNS) => self.scan_only_real(signed),
            _ => None,
        }
    }

    fn scan_only_real<'a>(&self, text: &'a str) -> Option<Literal<'a>> {
        let (literal, rest) = self.scan_real(text)?;
        rest.is_empty().then_some(literal)
    }

    /// Scans the real at the start of `text`, and gives what follows it.
    fn scan_real<'a>(&self, text: &'a str) -> Option<(Literal<'a>, &'a str)> {
        let (magnitude, rest) = match text.strip_prefix(SIGNS) {
            Some(unsigned) => scan_non_finite(unsigned).or_else(|| self.scan_unsigned(unsigned))?,
            None => self.scan_unsigned(text)?,
        };
        let negative = text.starts_with('-');
        Some((
            Literal {
                negative,
                magnitude,
            },
            rest,
        ))
    }

    fn scan_unsigned<'a>(&self, text: &'a str) -> Option<(Magnitude<'a>, &'a str)> {
        let (whole, after_whole) = self.split_digits(text);
        if let Some(rest) = after_whole.strip_prefix('/') {
            let (denominator, rest) = self.split_digits(rest);
            let complete = !whole.is_empty() && !denominator.is_empty();
            return complete.then_some((Magnitude::Fraction(whole, denominator), rest));
        }
        let (places, rest) = match after_whole.strip_prefix('.') {
            Some(rest) => self.split_digits(rest),
            None => ("", after_whole),
        };
        if whole.is_empty() && places.is_empty() {
            return None;
        }
        let (exponent, rest) = self.scan_exponent(rest).unwrap_or(("0", rest));
        if rest.len() == after_whole.len() {
            Some((Magnitude::Integer(whole), rest))
        } else {
            Some((
                Magnitude::Scientific {
                    whole,
                    places,
                    exponent,
                },
                rest,
            ))
        }
    }

    fn scan_exponent<'a>(&self, text: &'a str) -> Option<(&'a str, &'a str)> {
        let signed = text
            .strip_prefix(EXPONENT_MARKERS)
            .filter(|_| self.radix == 10)?;
        let (digits, rest) = self.split_digits(signed.strip_prefix(SIGNS).unwrap_or(signed));
        (!digits.is_empty()).then(|| signed.split_at(signed.len() - rest.len()))
    }

    fn split_digits<'a>(&self, text: &'a str) -> (&'a str, &'a str) {
        let end = text.find(|c: char| !c.is_digit(self.radix));
        text.split_at(end.unwrap_or(text.len()))
    }

    fn number(&self, shape: Shape) -> Result<Number, NumberError> {
        match shape {
            Shape::Real(x) => Ok(self.real(x)?.into()),
            Shape::Rectangular(re, im) => Ok(Number::rectangular(self.real(re)?, self.real(im)?)),
            Shape::Polar(magnitude, angle) => {
                // The sine of a huge exact angle is slow, and reading cannot be interrupted.
                let angle = self.real(angle)?;
                let is_large = angle.is_large_angle();
                let number = Number::polar(&self.real(magnitude)?, &angle.inexact_if(is_large));
                if self.wants_exact() {
                    number.to_exact()
                } else {
                    Ok(number)
                }
            }
        }
    }

    fn real(&self, literal: Literal) -> Result<Real, NumberError> {
        let magnitude = match literal.magnitude {
            Magnitude::Integer(digits) => self.natural(digits)?,
            Magnitude::Fraction(top, bottom) => {
                self.natural(top)?.divided_by(&self.natural(bottom)?)?
            }
            Magnitude::Scientific {
                whole,
                places,
                exponent,
            } => self.scientific(whole, places, exponent)?,
            Magnitude::NonFinite(_) if self.wants_exact() => return Err(NumberError::NoExactValue),
            Magnitude::NonFinite(x) => Real::Float(x),
        };
        // The sign is applied last, so that `#i-0` reads as -0.0.
        let magnitude = magnitude.inexact_if(self.exactness == Some(Exactness::Inexact));
        Ok(if literal.negative {
            magnitude.negated()
        } else {
            magnitude
        })
    }

    fn natural(&self, digits: &str) -> Result<Real, NumberError> {
        if let Ok(n) = i64::from_str_radix(digits, self.radix) {
            return Ok(n.into());
        }
        self.check_digit_count(digits.len())?;
        let n = UBig::from_str_radix(digits, self.radix).or(Err(NumberError::Undefined))?;
        Ok(n.into())
    }

    fn scientific(&self, whole: &str, places: &str, exponent: &str) -> Result<Real, NumberError> {
        if self.radix == 10 && !self.wants_exact() {
            let x: Result<f64, _> = format!("{whole}.{places}e{exponent}").parse();
            return x.map(Real::Float).or(Err(NumberError::Undefined));
        }
        let mantissa = self.natural(&[whole, places].concat())?;
        let value = if mantissa.is_zero() {
            mantissa
        } else {
            let exponent: isize = exponent.parse().or(Err(NumberError::TooLarge))?;
            let scale = exponent.saturating_sub_unsigned(places.len());
            self.check_digit_count(scale.unsigned_abs().saturating_add(whole.len()))?;
            mantissa.times(&RBig::from(self.radix).pow(scale).into())
        };
        Ok(value.inexact_if(!self.wants_exact()))
    }

    fn check_digit_count(&self, digits: usize) -> Result<(), NumberError> {
        let bytes = (digits as f64 * f64::from(self.radix).log2() / 8.0) as usize;
        if bytes > self.max_bytes {
            Err(NumberError::TooLarge)
        } else {
            Ok(())
        }
    }

    fn wants_exact(&self) -> bool {
        self.exactness == Some(Exactness::Exact)
    }
}

fn scan_non_finite(text: &str) -> Option<(Magnitude<'_>, &str)> {
    let (name, rest) = text.split_at_checked("inf.0".len())?;
    // In a high radix, further digits make these names ordinary numbers.
    if rest.starts_with(|c: char| c.is_ascii_alphanumeric()) && !rest.eq_ignore_ascii_case("i") {
        return None;
    }
    let (_, value) = [("inf.0", f64::INFINITY), ("nan.0", f64::NAN)]
        .into_iter()
        .find(|(spelling, _)| name.eq_ignore_ascii_case(spelling))?;
    Some((Magnitude::NonFinite(value), rest))
}
