//! Arithmetic on a few words: division by a fixed word, and sums of products.

/// The full product of two words.
#[inline(always)]
pub(super) fn wide_mul(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

/// A divisor in 1..2^63 with its reciprocal, after Möller and Granlund, "Improved division by
/// invariant integers" (2011).
#[derive(Clone, Copy, Debug)]
pub(super) struct Divisor {
    pub(super) value: u64,
    /// The value shifted until its top bit is set.
    normalized: u64,
    /// floor((2^128 - 1) / normalized) - 2^64.
    reciprocal: u64,
    /// floor((2^64 - 1) / value).
    short_reciprocal: u64,
    /// The inverse of an odd value modulo 2^64.
    odd_inverse: u64,
    shift: u32,
}

/// The inverse of an odd word modulo 2^64. The seed has 5 right bits, and each step doubles them.
#[inline(always)]
pub(super) fn invert_odd(a: u64) -> u64 {
    let seed = a.wrapping_mul(3) ^ 2;
    (0..4).fold(seed, |x, _| x.wrapping_mul(2u64.wrapping_sub(a.wrapping_mul(x))))
}

impl Divisor {
    #[inline]
    pub(super) fn new(value: u64) -> Self {
        let shift = value.leading_zeros();
        let normalized = value << shift;
        let reciprocal = (u128::MAX / u128::from(normalized)) as u64;
        let (short_reciprocal, odd_inverse) = (u64::MAX / value, invert_odd(value));
        Divisor { value, normalized, reciprocal, short_reciprocal, odd_inverse, shift }
    }

    /// The quotient modulo 2^64 of a multiple of an odd value, from its low word.
    #[inline(always)]
    pub(super) fn exact_quotient(&self, low: u64) -> u64 {
        low.wrapping_mul(self.odd_inverse)
    }

    /// Whether an odd value divides `a`: its multiples are the words with the least quotients.
    #[inline(always)]
    pub(super) fn divides(&self, a: u64) -> bool {
        self.exact_quotient(a) <= self.short_reciprocal
    }

    /// The remainder of a product of remainders.
    #[inline(always)]
    pub(super) fn mul(&self, a: u64, b: u64) -> u64 {
        // The shift is of one factor, which may be ready before the other.
        let product = wide_mul(a, b << self.shift);
        self.step((product >> 64) as u64, product as u64).1 >> self.shift
    }

    /// A power of a remainder, for a value above 1.
    pub(super) fn pow(&self, a: u64, exponent: u64) -> u64 {
        (0..64 - exponent.leading_zeros()).rfold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, a) } else { square }
        })
    }

    /// Divides `high` 2^64 + `low` by `normalized`, which exceeds `high`.
    #[inline(always)]
    fn step(&self, high: u64, low: u64) -> (u64, u64) {
        let estimate =
            wide_mul(high, self.reciprocal).wrapping_add(u128::from(high) << 64 | u128::from(low));
        let q = ((estimate >> 64) as u64).wrapping_add(1);
        let r = low.wrapping_sub(q.wrapping_mul(self.normalized));
        let over = r > estimate as u64;
        let q = q.wrapping_sub(u64::from(over));
        let r = std::hint::select_unpredictable(over, r.wrapping_add(self.normalized), r);
        if r >= self.normalized {
            std::hint::cold_path();
            return (q + 1, r - self.normalized);
        }
        (q, r)
    }

    /// The top word of `high` 2^64 + `low`, shifted as the divisor is.
    #[inline(always)]
    fn shifted(&self, high: u64, low: u64) -> u64 {
        ((u128::from(high) << 64 | u128::from(low)) << (self.shift & 63) >> 64) as u64
    }

    /// Quotient and remainder of a word.
    #[inline(always)]
    pub(super) fn div_rem_word(&self, a: u64) -> (u64, u64) {
        // The reciprocal is short of 2^64 / value by at most 1, so q is short by at most 1.
        let q = (wide_mul(a, self.short_reciprocal) >> 64) as u64;
        let r = a - q * self.value;
        (q + u64::from(r >= self.value), r.min(r.wrapping_sub(self.value)))
    }

    /// Quotient and remainder of `a` < 2^64 value.
    #[inline(always)]
    pub(super) fn div_rem(&self, a: u128) -> (u64, u64) {
        let (q, r) = self.step(self.shifted((a >> 64) as u64, a as u64), (a as u64) << self.shift);
        (q, r >> self.shift)
    }

    /// Quotient and remainder of 0 <= `a` < 2^128 value.
    #[inline(always)]
    pub(super) fn div_rem_wide(&self, a: Wide) -> (u128, u64) {
        let [low, middle, high] = a.0;
        let (q1, r) = self.step(self.shifted(high, middle), self.shifted(middle, low));
        let (q0, r) = self.step(r, low << self.shift);
        (u128::from(q1) << 64 | u128::from(q0), r >> self.shift)
    }

    /// Quotient and remainder of `a` + `carry` < 2^127 value. Each word of the carry enters just
    /// before its own step, so that along a row of columns the two steps overlap.
    #[inline(always)]
    pub(super) fn div_rem_carrying(&self, a: Wide, carry: u128) -> (u128, u64) {
        let [low, middle, high] = a.0;
        let (low, overflow) = low.overflowing_add(carry as u64);
        let upper = (u128::from(high) << 64 | u128::from(middle)) + (carry >> 64);
        let (mut q1, mut r) = self.div_rem(upper);
        r += u64::from(overflow);
        if r == self.value {
            std::hint::cold_path();
            (q1, r) = (q1 + 1, 0);
        }
        let (q0, r) = self.div_rem(u128::from(r) << 64 | u128::from(low));
        (u128::from(q1) << 64 | u128::from(q0), r)
    }

    /// The remainder of any nonnegative `a`.
    #[inline(always)]
    pub(super) fn rem(&self, a: Wide) -> u64 {
        match a.0 {
            [low, 0, 0] => self.div_rem_word(low).1,
            [_, middle, 0] if middle < self.value => self.div_rem(a.low()).1,
            [low, middle, high] => {
                self.div_rem_wide(Wide([low, middle, self.div_rem_word(high).1])).1
            }
        }
    }
}

/// A signed integer of three words in two's complement: a sum of products of limbs.
#[derive(Clone, Copy, Default)]
pub(super) struct Wide(pub(super) [u64; 3]);

impl Wide {
    #[inline(always)]
    pub(super) fn new(low: u128, high: u64) -> Self {
        Wide([low as u64, (low >> 64) as u64, high])
    }

    #[inline(always)]
    pub(super) fn signed(a: i128) -> Self {
        Wide::new(a as u128, (a >> 127) as u64)
    }

    #[inline(always)]
    pub(super) fn low(self) -> u128 {
        u128::from(self.0[1]) << 64 | u128::from(self.0[0])
    }

    #[inline(always)]
    pub(super) fn is_negative(self) -> bool {
        (self.0[2] as i64) < 0
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Wide) -> Wide {
        let (low, carry) = self.low().overflowing_add(other.low());
        Wide::new(low, self.0[2].wrapping_add(other.0[2]).wrapping_add(u64::from(carry)))
    }

    #[inline(always)]
    pub(super) fn minus(self, other: Wide) -> Wide {
        let (low, borrow) = self.low().overflowing_sub(other.low());
        Wide::new(low, self.0[2].wrapping_sub(other.0[2]).wrapping_sub(u64::from(borrow)))
    }

    #[inline(always)]
    pub(super) fn plus_low(self, other: u128) -> Wide {
        self.plus(Wide::new(other, 0))
    }

    #[inline(always)]
    pub(super) fn negated_if(self, negate: bool) -> Wide {
        let mask = u64::from(negate).wrapping_neg();
        Wide([self.0[0] ^ mask, self.0[1] ^ mask, self.0[2] ^ mask]).plus_low(u128::from(negate))
    }
}
