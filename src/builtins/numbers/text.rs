//! Numbers to strings and back (R7RS 6.2.7).

use std::borrow::Cow;
use std::sync::Arc;

use gc_arena::Gc;

use crate::builtins::declare::{Index, builtins};
use crate::heap::arithmetic::reserve_product;
use crate::heap::{Characters, Context, GcValue, Outcome, Text, Throw};
use crate::number::{Number, Real};

const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";

fn radix_or_ten(radix: Option<Index<'_>>) -> Outcome<'_, u32> {
    match radix {
        None => Ok(10),
        Some(radix) if (2..=DIGITS.len()).contains(&radix.get) => Ok(radix.get as u32),
        Some(radix) => Err(Throw::out_of_range(2, radix.value, None)),
    }
}

/// Writes the digits of `integer`. It is inlined, so that a constant radix needs no division.
#[inline(always)]
fn small_integer_text(integer: i64, radix: u64) -> Characters {
    // The buffer is full of minus signs, so a negative number just starts one place earlier.
    let mut buffer = [b'-'; i64::BITS as usize + 1];
    let mut start = buffer.len();
    let mut rest = integer.unsigned_abs();
    loop {
        start -= 1;
        buffer[start] = DIGITS[(rest % radix) as usize];
        rest /= radix;
        if rest == 0 {
            return Characters::Narrow(buffer[start - usize::from(integer < 0)..].into());
        }
    }
}

/// Rust and Scheme spell a decimal integer in the same way.
fn small_decimal(characters: &Characters) -> Option<i64> {
    let len = Some(characters.len()).filter(|&len| len <= i64::MAX.ilog10() as usize)?;
    characters.ascii_within(0..len)?.parse().ok()
}

builtins! {
    /// Returns the digits of `z` in `radix`, which is from 2 to 36, and 10 unless given.
    "number->string"(cx, z: Cow<Number>, radix: Option<Index>) {
        match (&*z, radix_or_ten(radix)?) {
            (&Number::Real(Real::Small(integer)), 10) => small_integer_text(integer, 10),
            (&Number::Real(Real::Small(integer)), radix) => {
                small_integer_text(integer, radix.into())
            }
            (number, radix) => Characters::Narrow(number_text(cx, number, radix)?.into_bytes().into()),
        }
    }

    /// Returns the number that `string` spells in `radix`, or `#f` if it spells none.
    "string->number"(cx, string: Gc<Text>, radix: Option<Index>) {
        let radix = radix_or_ten(radix)?;
        if let Some(integer) = small_decimal(&string.characters()).filter(|_| radix == 10) {
            return Ok(cx.integer(integer));
        }
        parse_number(cx, cx.encode_all(&string)?, radix)?
    }
}

pub(in crate::builtins) fn number_text<'gc>(
    cx: Context<'gc>,
    number: &Number,
    radix: u32,
) -> Outcome<'gc, String> {
    let digits_per_byte = u8::BITS.div_ceil(radix.ilog2()) as usize;
    reserve_product(cx, number.heap_bytes() * digits_per_byte)?;
    cx.number_text(number, radix)
}

pub(in crate::builtins) fn parse_number(
    cx: Context<'_>,
    text: String,
    radix: u32,
) -> Outcome<'_, Option<GcValue<'_>>> {
    let text = Arc::new(text);
    reserve_product(cx, text.len())?;
    let options = (radix, cx.state.meter.heap_limit);
    let number = cx.lengthy(text.len(), &text, &options, |text, &(radix, max_bytes)| {
        Number::parse(text, radix, max_bytes)
    })??;
    // An exponent can make the number far larger than its text.
    reserve_product(cx, number.as_ref().map_or(0, Number::heap_bytes))?;
    Ok(number.map(|number| cx.number(number)))
}
