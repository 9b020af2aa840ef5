//! Exact integers as two's complement bit strings of unbounded width (SRFI 151).

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{MAX_RESULT_BYTES, NumberError, Real};

impl Real {
    pub(crate) fn bitwise_and(&self, other: &Real) -> Result<Real, NumberError> {
        self.bitwise(other, |a, b| a & b, |a, b| a & b)
    }

    pub(crate) fn bitwise_or(&self, other: &Real) -> Result<Real, NumberError> {
        self.bitwise(other, |a, b| a | b, |a, b| a | b)
    }

    pub(crate) fn bitwise_xor(&self, other: &Real) -> Result<Real, NumberError> {
        self.bitwise(other, |a, b| a ^ b, |a, b| a ^ b)
    }

    pub(crate) fn bitwise_not(&self) -> Result<Real, NumberError> {
        Ok((!&*self.to_big()?).into())
    }

    fn bitwise(
        &self,
        other: &Real,
        on_small: impl Fn(i64, i64) -> i64,
        on_big: impl Fn(&IBig, &IBig) -> IBig,
    ) -> Result<Real, NumberError> {
        match (self, other) {
            (Real::Small(a), Real::Small(b)) => Ok(on_small(*a, *b).into()),
            _ => Ok(on_big(&*self.to_big()?, &*other.to_big()?).into()),
        }
    }

    /// Shifts left by a positive count and right, rounding down, by a negative one.
    pub(crate) fn arithmetic_shift(&self, count: &Real) -> Result<Real, NumberError> {
        let n = self.to_big()?;
        let distance = usize::try_from((&*count.to_big()?).unsigned_abs()).unwrap_or(usize::MAX);
        if count.is_negative() || n.is_zero() {
            Ok((&*n >> distance.min(n.bit_len() + 1)).into())
        } else if self.shift_bytes(count) > MAX_RESULT_BYTES {
            Err(NumberError::TooLarge)
        } else {
            Ok((&*n << distance).into())
        }
    }

    /// Roughly the bytes that `arithmetic_shift` would allocate.
    pub(crate) fn shift_bytes(&self, count: &Real) -> usize {
        if self.is_zero() {
            return 0;
        }
        (self.heap_bytes() as f64 + count.to_f64() / 8.0) as usize
    }

    /// How many bits differ from the sign bit.
    pub(crate) fn bit_count(&self) -> Result<usize, NumberError> {
        self.measure_bits(UBig::count_ones)
    }

    /// How many bits the number needs, not counting its sign.
    pub(crate) fn integer_length(&self) -> Result<usize, NumberError> {
        self.measure_bits(UBig::bit_len)
    }

    fn measure_bits(&self, measure: fn(&UBig) -> usize) -> Result<usize, NumberError> {
        let n = self.to_big()?;
        Ok(match n.as_ubig() {
            Some(natural) => measure(natural),
            None => measure(&(!&*n).unsigned_abs()),
        })
    }
}
