//! Upper bounds on real numbers, kept as base-2 logarithms and always rounded up.

use std::ops::{Add, Mul};

use rug::Integer;

/// A real number that is at least 1, perhaps infinite, and no less than what it bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Size(f64);

/// The absolute error allowed to `log2` and `exp2` on results below 2. IEEE 754 does not fix their
/// rounding; this is 2^12 units in the last place, where C libraries promise one or two.
const LIBRARY_ERROR: f64 = 1.0 / (1u64 << 40) as f64;

/// A float that is at least the true result of the one operation that gave `x`. Sums and products
/// of logarithms are zero only when they are exactly zero.
fn up(x: f64) -> f64 {
    if x == 0.0 { x } else { x.next_up() }
}

/// `log2 |n|` for a nonzero `n`, as an exact integer part and a fraction. The mantissa is cut to 53
/// bits, so the fraction is within twice the library's error.
fn log2(n: &Integer) -> (f64, f64) {
    let exponent = n.significant_digits::<bool>() - 1;
    let dropped = exponent.saturating_sub(52);
    let mantissa =
        Integer::from(&*n.as_abs() >> dropped).to_f64() / (1u64 << (exponent - dropped)) as f64;
    (exponent as f64, mantissa.log2())
}

impl Size {
    pub const ONE: Self = Self(0.0);
    pub const TWO: Self = Self(1.0);

    pub fn of(n: &Integer) -> Self {
        if *n.as_abs() <= 1 {
            return Self::ONE;
        }
        let (exponent, fraction) = log2(n);
        Self(up(exponent + up(fraction + 2.0 * LIBRARY_ERROR)))
    }

    pub fn count(n: usize) -> Self {
        Self::of(&n.into())
    }

    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    pub fn pow(self, n: usize) -> Self {
        self.pow_float(up(n as f64))
    }

    /// The power by `|n|`.
    pub fn pow_abs(self, n: &Integer) -> Self {
        self.pow_float(up(n.to_f64().abs()))
    }

    fn pow_float(self, n: f64) -> Self {
        if n == 0.0 || self == Self::ONE { Self::ONE } else { Self(up(self.0 * n)) }
    }

    /// The root of positive order `n`.
    pub fn root(self, n: u32) -> Self {
        Self(up(self.0 / f64::from(n)))
    }

    /// The binomial coefficient, or 1 if `k > n`.
    pub fn binomial(n: usize, k: usize) -> Self {
        match u32::try_from(k.min(n.saturating_sub(k))) {
            Ok(k @ 0..=1024) => Self::of(&Integer::from(n).binomial(k)),
            _ => Self::TWO.pow(n),
        }
    }

    pub fn factorial(n: usize) -> Self {
        if n <= 1024 {
            Self::of(&Integer::factorial(n as u32).into())
        } else {
            Self::count(n).pow(n)
        }
    }

    /// An upper bound on `degree * log_p(self)`.
    pub fn digits(self, degree: Self, p: &Integer) -> f64 {
        if self == Self::ONE {
            return 0.0;
        }
        let (exponent, fraction) = log2(p);
        let log_p = (exponent + (fraction - LIBRARY_ERROR).next_down()).next_down();
        let degree =
            up(degree.0.fract().exp2() + LIBRARY_ERROR) * 2f64.powi(degree.0.min(2048.0) as i32);
        if degree.is_finite() { up(up(self.0 * degree) / log_p) } else { f64::INFINITY }
    }
}

impl Add for Size {
    type Output = Self;

    /// log(a + b) = log a + log(1 + b/a). The last term has slope below 2 in b/a, so its error is at
    /// most the library's for `log2`, twice that for `exp2`, and two roundings.
    fn add(self, other: Self) -> Self {
        let (large, small) = (self.max(other), self.min(other));
        if large.0.is_infinite() {
            return large;
        }
        Self(up(large.0 + up((1.0 + (small.0 - large.0).exp2()).log2() + 4.0 * LIBRARY_ERROR)))
    }
}

impl Mul for Size {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "sizes are kept as logarithms")]
    fn mul(self, other: Self) -> Self {
        Self(up(self.0 + other.0))
    }
}
