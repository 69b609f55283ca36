//! Reduction of binary limbs modulo the powers of a prime above 2^63.

use std::sync::{Arc, Mutex};

use rug::{Complete, Integer};

use super::arena::Block;
use super::base::Base;
use super::int::{Int, trim};
use super::{Once, cutoffs, mpn};

/// Powers with an exponent below this are kept for ever and read without a lock.
const LOW_POWERS: usize = 32;
/// The number of higher powers that are kept.
const RECENT_POWERS: usize = 48;

/// A prime with the powers of it that are in use.
#[derive(Debug)]
pub(super) struct Powers {
    prime: Integer,
    low: [Once<Power>; LOW_POWERS],
    /// Exponents and powers, the one used last at the end.
    recent: Mutex<Vec<(usize, Arc<Power>)>>,
}

/// A modulus m of k limbs.
#[derive(Debug)]
pub(super) struct Power {
    pub(super) value: Integer,
    /// floor(B^(2k + 1) / m).
    reciprocal: Once<Integer>,
}

/// The bits of a magnitude whose last limb is not zero.
fn bits(a: &[u64]) -> usize {
    a.last().map_or(0, |top| 64 * a.len() - top.leading_zeros() as usize)
}

impl Powers {
    pub(super) fn new(prime: &Integer) -> Self {
        Powers { prime: prime.clone(), low: Default::default(), recent: Mutex::default() }
    }

    /// Calls `f` on p^n.
    pub(super) fn with<T>(&self, n: usize, f: impl FnOnce(&Power) -> T) -> T {
        let compute = || {
            let n = u32::try_from(n).expect("budgets keep powers in memory");
            Power { value: rug::ops::Pow::pow(&self.prime, n).complete(), reciprocal: Once::new() }
        };
        if let Some(power) = self.low.get(n) {
            return f(power.get_or_init(compute));
        }
        let known = self.recent.try_lock().ok().and_then(|mut recent| {
            let i = recent.iter().rposition(|entry| entry.0 == n)?;
            recent[i..].rotate_left(1);
            recent.last().map(|entry| entry.1.clone())
        });
        let power = known.unwrap_or_else(|| {
            let power = Arc::new(compute());
            if let Ok(mut recent) = self.recent.try_lock() {
                if recent.len() == RECENT_POWERS {
                    recent.remove(0);
                }
                recent.push((n, power.clone()));
            }
            power
        });
        f(&power)
    }

    /// Whether |a| < p^n shows in the number of bits, with no power computed.
    pub(super) fn is_short(&self, a: &Int, n: usize) -> bool {
        bits(a.limbs()) <= n.saturating_mul(bits(self.prime.as_limbs()) - 1)
    }

    /// `a` with its magnitude reduced modulo p^n.
    pub(super) fn reduce(&self, a: Int, n: usize) -> Int {
        if self.is_short(&a, n) {
            return a;
        }
        self.with(n, |power| {
            let (limbs, m) = (a.limbs(), power.value.as_limbs());
            if is_less(limbs, m) {
                return a;
            }
            Int::build(m.len(), |out| {
                if m.len() >= cutoffs::BARRETT
                    && (3 * m.len() / 2..=2 * m.len() + 1).contains(&limbs.len())
                {
                    power.barrett(out, limbs);
                } else {
                    mpn::div_rem(&mut Block::new(limbs.len() - m.len() + 1), out, limbs, m);
                }
                a.is_negative()
            })
        })
    }
}

/// Compares magnitudes whose last limbs are not zero.
#[inline]
pub(super) fn is_less(a: &[u64], b: &[u64]) -> bool {
    a.len() < b.len() || a.len() == b.len() && a.iter().rev().lt(b.iter().rev())
}

impl Power {
    /// Sets `out` to `a` modulo m, for `a` of k + 1 to 2k + 1 limbs.
    fn barrett(&self, out: &mut [u64], a: &[u64]) {
        let (base, m) = (Base::Binary, self.value.as_limbs());
        let k = m.len();
        let reciprocal =
            self.reciprocal.get_or_init(|| (Integer::from(1) << (64 * (2 * k + 1))) / &self.value);
        // Each of the three floors in floor(floor(a / B^(k-1)) reciprocal / B^(k+2)) loses less
        // than 1 from a / m, so the remainder is below 3m and fits in k + 1 limbs.
        let mut product = Block::new(a.len() - (k - 1) + reciprocal.as_limbs().len());
        base.mul(&mut product, &a[k - 1..], reciprocal.as_limbs());
        let quotient = &product[k + 2..product.len().min(2 * k + 3)];
        let (mut multiple, mut remainder) = (Block::new(k + 1), Block::new(k + 1));
        base.mul(&mut multiple, quotient, m);
        base.sub(&mut remainder, &a[..=k], &multiple);
        while !is_less(trim(&remainder), m) {
            base.sub(&mut multiple, &remainder, m);
            std::mem::swap(&mut multiple, &mut remainder);
        }
        out.copy_from_slice(&remainder[..k]);
    }
}
