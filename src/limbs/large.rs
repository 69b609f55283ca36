//! Reduction of binary limbs modulo the powers of a prime above 2^63.

use std::iter::once;
use std::sync::{Arc, Mutex};

use rug::{Complete, Integer};

use super::arena::{self, Block};
use super::base::Base;
use super::int::{Int, View, trim};
use super::ntt::{Plan, Spectrum};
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
    /// The transforms of the reciprocal, for whole products, and of m, for those modulo B^L - 1.
    transforms: Once<Option<[Factor; 2]>>,
}

/// A natural number with its transform.
struct Factor(Plan, Spectrum);

impl Factor {
    fn new(a: &[u64], len: usize) -> Option<Self> {
        let plan = Plan::new(len, Base::Binary.column_bits(a.len()))?;
        Some(Self(plan, plan.forward(once(View { limbs: a, negative: false }), 0)))
    }

    /// The sum of the columns `from..end` of the cyclic product by `a`, over B^from.
    fn times(&self, a: &[u64], from: usize, end: usize) -> Block {
        let Self(plan, ours) = self;
        let theirs = plan.forward(once(View { limbs: a, negative: false }), 0);
        let mut product = plan.mul_add(None, &theirs, ours, false);
        let (column, mut out) = (plan.columns(&mut product, from..end), Block::new(end - from + 2));
        Base::Binary.carry(
            &mut out,
            #[inline(always)]
            |i| if from + i < end { column(from + i).wide() } else { Default::default() },
        );
        out
    }
}

/// A number of `len` to 2 `len` limbs modulo B^len - 1, in `len` limbs.
fn fold(a: &[u64], len: usize) -> Block {
    let mut sum = Block::new(len);
    if Base::Binary.add(&mut sum, &a[..len], &a[len..]) {
        Base::Binary.increment(&mut sum);
    }
    sum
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
            let value = rug::ops::Pow::pow(&self.prime, n).complete();
            Power { value, reciprocal: Once::new(), transforms: Once::new() }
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
        let (reciprocal, high) = (reciprocal.as_limbs(), &a[k - 1..]);
        let transforms = self.transforms.get_or_init(|| {
            let make = || {
                Some([Factor::new(reciprocal, k + 1 + reciprocal.len())?, Factor::new(m, k + 2)?])
            };
            cutoffs::KEPT_TRANSFORMS.contains(&k).then(|| arena::outside(make))?
        });
        // Each of the three floors in floor(floor(a / B^(k-1)) reciprocal / B^(k+2)) loses less
        // than 1 from a / m, and so does leaving out the columns below k. So the remainder is
        // below 5m and fits in k + 1 limbs.
        let (mut multiple, mut remainder) = (Block::new(k + 1), Block::new(k + 1));
        if let Some([by_reciprocal, by_m]) = transforms {
            let product = by_reciprocal.times(high, k, high.len() + reciprocal.len() - 1);
            let len = by_m.0.len();
            let cyclic = fold(&by_m.times(trim(&product[2..]), 0, len), len);
            let (mut padded, mut difference) = (Block::zeroed(len.max(a.len())), Block::new(len));
            padded[..a.len()].copy_from_slice(a);
            // The remainder is the difference modulo B^len - 1, and has no limb at len - 1.
            let borrow = base.sub(&mut difference, &fold(&padded, len), &cyclic);
            base.sub(&mut padded[..len], &difference, &[u64::from(borrow)]);
            if padded[len - 1] != 0 {
                return out.fill(0);
            }
            remainder.copy_from_slice(&padded[..=k]);
        } else {
            let mut product = Block::new(high.len() + reciprocal.len());
            base.mul(&mut product, high, reciprocal);
            base.mul(&mut multiple, &product[k + 2..product.len().min(2 * k + 3)], m);
            base.sub(&mut remainder, &a[..=k], &multiple);
        }
        while !is_less(trim(&remainder), m) {
            base.sub(&mut multiple, &remainder, m);
            std::mem::swap(&mut multiple, &mut remainder);
        }
        out.copy_from_slice(&remainder[..k]);
    }
}
