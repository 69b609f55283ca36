//! Inverses and square roots modulo one limb, lifted from the first few digits.

use crate::limbs::base::{Base, wrap_difference, wrap_sum};
use crate::limbs::radix::Radix;
use crate::limbs::word::{Divisor, invert_odd};

/// The most entries in a table of seeds.
const MAX_SEEDS: u64 = 512;

/// For each unit modulo p^`digits`, its inverse, and that of its canonical square root or else 0.
/// An odd prime above [`MAX_SEEDS`] has no entries, and one digit.
pub(super) struct Seeds {
    digits: usize,
    entries: Vec<[u16; 2]>,
}

impl Seeds {
    fn new(radix: &Radix) -> Self {
        let digits = radix.powers[1..].iter().take_while(|it| it.value <= MAX_SEEDS).count();
        let (p, modulus) = (radix.powers[1].value, radix.powers[digits].value);
        let mut entries = vec![[0; 2]; if digits > 0 { modulus as usize } else { 0 }];
        for a in (1..modulus).filter(|a| a % p != 0) {
            let inverse = invert_by_euclid(a, modulus) as u16;
            entries[a as usize][0] = inverse;
            if a % p <= p / 2 {
                entries[(a * a % modulus) as usize][1] = inverse;
            }
        }
        Self { digits: digits.max(1), entries }
    }
}

impl Radix {
    /// The digits of a seed, `a` modulo that power of an odd p, and its entry if there is a table.
    #[inline(always)]
    fn seed(&self, a: u64) -> (usize, u64, Option<[u64; 2]>) {
        let Seeds { digits, entries } = self.tables.seeds.get_or_init(|| Seeds::new(self));
        let low = self.powers[*digits].div_rem_word(a).1;
        (*digits, low, entries.get(low as usize).map(|entry| entry.map(u64::from)))
    }

    /// The inverse modulo B of a limb that p does not divide.
    #[inline]
    pub(in crate::limbs) fn invert_limb(&self, a: u64) -> u64 {
        let Base::Power(base) = &self.base else { return invert_odd(a) };
        let (mut known, low, entry) = self.seed(a);
        let mut x = entry.map_or_else(|| invert_by_euclid(low, self.powers[1].value), |it| it[0]);
        // If a x = 1 - d, then a x (1 + d) = 1 - d^2.
        let mut d = wrap_difference(1, base.mul(a, x), base.value).0;
        while known < self.per_limb {
            (x, d, known) = (wrap_sum(x + base.mul(x, d), base.value).0, base.mul(d, d), 2 * known);
        }
        x
    }

    /// For odd p and a unit square `a`: its root modulo B with a first digit of at most (p - 1) / 2,
    /// and the inverse of twice that root.
    #[inline]
    pub(super) fn sqrt_limb(&self, base: &Divisor, a: u64) -> Option<(u64, u64)> {
        let (mut known, low, entry) = self.seed(a);
        let z = match entry {
            Some([_, z]) => Some(z).filter(|&z| z != 0)?,
            None => {
                let p = &self.powers[1];
                let root = sqrt_by_tonelli(low, p)?;
                invert_by_euclid(root.min(p.value - root), p.value)
            }
        };
        // Always g = 2 a h. If g h = 1/2 - r, then the factor 1 + r takes r to a multiple of r^2.
        let half = base.value / 2 + 1;
        let (mut g, mut h) = (base.mul(a, z), (z + z % 2 * base.value) / 2);
        while known < self.per_limb {
            let r = wrap_difference(half, base.mul(g, h), base.value).0;
            let factor = wrap_sum(r + 1, base.value).0;
            (g, h, known) = (base.mul(g, factor), base.mul(h, factor), 2 * known);
        }
        Some((g, h))
    }
}

/// The inverse of a unit modulo a number below 2^63.
fn invert_by_euclid(a: u64, modulus: u64) -> u64 {
    let (mut r, mut s) = ((modulus, a), (0i64, 1i64));
    while r.1 > 1 {
        let q = r.0 / r.1;
        (r, s) = ((r.1, r.0 - q * r.1), (s.1, s.0 - q as i64 * s.1));
    }
    s.1.rem_euclid(modulus as i64) as u64
}

/// A square root of a nonzero residue modulo an odd prime, if it has one.
fn sqrt_by_tonelli(a: u64, p: &Divisor) -> Option<u64> {
    let mut s = (p.value - 1).trailing_zeros();
    let odd = (p.value - 1) >> s;
    let half_power = p.pow(a, odd / 2);
    // Always root^2 = a t, where t is in the group of order 2^s that `generator` generates.
    let mut root = p.mul(half_power, a);
    let (mut t, mut generator) = (p.mul(half_power, root), None);
    let squares = |x| std::iter::successors(Some(x), |&x| Some(p.mul(x, x)));
    while t != 1 {
        let order = squares(t).take(s as usize).position(|x| x == 1)? as u32;
        let is_generator = |&g: &u64| squares(g).nth(s as usize - 1) != Some(1);
        let g = generator.or_else(|| (2..p.value).map(|c| p.pow(c, odd)).find(is_generator))?;
        let b = squares(g).nth((s - order - 1) as usize)?;
        (root, s, generator) = (p.mul(root, b), order, Some(p.mul(b, b)));
        t = p.mul(t, p.mul(b, b));
    }
    Some(root)
}
