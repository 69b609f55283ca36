//! Loops over rows of residues modulo one word.

use super::cpu::accelerated;
use super::word::{Divisor, Wide, wide_mul};

/// A row of this many residues is worth the call that chooses vector instructions.
const VECTOR_ROW: usize = 12;

/// A modulus p in 2..2^63. Residues are in `0..p`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WordModulus {
    divisor: Divisor,
    /// How many products of residues have a sum that fits a word.
    short_sum: usize,
}

/// The low half of a word, which is all that a vector product reads.
#[inline(always)]
fn half(a: u64) -> u64 {
    a & 0xffff_ffff
}

impl WordModulus {
    pub(crate) fn new(p: u64) -> Self {
        let short_sum = (p - 1).checked_mul(p - 1).map_or(0, |square| u64::MAX / square);
        Self { divisor: Divisor::new(p), short_sum: short_sum as usize }
    }

    #[inline(always)]
    pub(crate) fn word(&self, a: u64) -> u64 {
        self.divisor.div_rem_word(a).1
    }

    #[inline(always)]
    pub(crate) fn double_word(&self, a: u128) -> u64 {
        self.wide(Wide::new(a, 0))
    }

    #[inline(always)]
    pub(super) fn wide(&self, a: Wide) -> u64 {
        self.divisor.rem(a)
    }

    /// The sum of a[i] b[len - 1 - i].
    pub(crate) fn cross(&self, a: &[u64], b: &[u64]) -> u64 {
        let len = a.len();
        let b = &b[..len];
        if len < VECTOR_ROW || len > self.short_sum {
            let mut sum = Wide::default();
            for i in 0..len {
                sum = sum.plus_low(wide_mul(a[i], b[len - 1 - i]));
            }
            return self.wide(sum);
        }
        self.word(accelerated(
            #[inline(always)]
            move || {
                let mut sum = 0;
                for i in 0..len {
                    sum += half(a[i]) * half(b[len - 1 - i]);
                }
                sum
            },
        ))
    }

    /// Adds c b to `a`, which is as long.
    ///
    /// With c' = floor(c W / p) and x < W, the integer floor(c' x / W) is short of c x / p by less
    /// than 2 (Shoup), so taking that multiple of p from c x leaves less than 2p.
    pub(crate) fn add_multiple(&self, a: &mut [u64], c: u64, b: &[u64]) {
        let (p, b) = (self.divisor.value, &b[..a.len()]);
        // For x < 2p <= 2^64, the top bit of x - p says whether x < p.
        let fold = move |x: u64| {
            let less = x.wrapping_sub(p);
            less.wrapping_add((less as i64 >> 63) as u64 & p)
        };
        let scaled = self.divisor.div_rem(u128::from(c) << 64).0;
        if p >> 32 != 0 {
            for i in 0..b.len() {
                let multiple = ((wide_mul(scaled, b[i]) >> 64) as u64).wrapping_mul(p);
                a[i] = fold(a[i] + fold(c.wrapping_mul(b[i]).wrapping_sub(multiple)));
            }
            return;
        }
        accelerated(
            #[inline(always)]
            move || {
                for i in 0..a.len().min(b.len()) {
                    let quotient = ((scaled >> 32) * half(b[i])) >> 32;
                    a[i] = fold(a[i] + fold(half(c) * half(b[i]) - quotient * half(p)));
                }
            },
        );
    }
}
