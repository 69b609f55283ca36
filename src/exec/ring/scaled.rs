//! Registers that keep a valuation and a precision beside each residue, for tapes whose inputs are
//! not integral or whose divisors are not units.
//!
//! A slot is a ball laid flat: p^floor(val / e) times its residue, known modulo pi^prec, by the
//! rules of the arithmetic on balls. That residue has valuation below e, and a product of two has
//! valuation below 2e. So a relative precision of n e needs n digits if e = 1, and else n + 2.

use super::registers::{Registers, Valued};
use crate::approx::{Ball, MAX_VALUATION, Ring};

/// The digits that the residues need for a run in `ring`.
pub(super) fn digits(ring: &Ring) -> usize {
    ring.digits() + if ring.e() > 1 { 2 } else { 0 }
}

/// If the two are equal the ball is weakly zero, and its residue means nothing.
#[derive(Clone, Copy, PartialEq)]
struct Scale {
    val: i64,
    prec: i64,
}

impl Scale {
    const ZERO: Self = Self::unknown(i64::MAX);

    const fn unknown(prec: i64) -> Self {
        Self { val: prec, prec }
    }

    fn relative(self) -> i64 {
        self.prec - self.val
    }
}

/// Its guards are that no divisor is weakly zero, and that valuations stay in range.
pub(super) struct Scaled<'a> {
    ring: &'a Ring,
    /// It has one slot more than the tape, which holds a shifted operand.
    residues: &'a mut dyn Valued,
    scales: Vec<Scale>,
}

impl<'a> Scaled<'a> {
    pub(super) fn new(ring: &'a Ring, residues: &'a mut dyn Valued, slots: usize) -> Self {
        Self { ring, residues, scales: vec![Scale::ZERO; slots] }
    }

    pub(super) fn load(&mut self, target: usize, ball: &Ball) -> bool {
        self.scales[target] = Scale { val: ball.valuation(), prec: self.ring.precision_of(ball) };
        self.residues.load(target, ball.coords());
        ball.in_range()
    }

    pub(super) fn store(&self, a: usize) -> Ball {
        match self.scales[a] {
            Scale::ZERO => Ball::zero(),
            scale if scale.relative() == 0 => Ball::unknown(scale.prec),
            scale => Ball::new(scale.val, scale.relative(), self.residues.store(a)),
        }
    }

    #[inline(always)]
    fn set(&mut self, target: usize, val: i64, relative: i64) -> bool {
        self.scales[target] = Scale { val, prec: val + relative };
        val.abs() <= MAX_VALUATION
    }

    /// A sum has the least absolute precision of its terms.
    #[inline(always)]
    fn combine(&mut self, target: usize, mut a: usize, mut b: usize, subtract: bool) -> bool {
        let (x, y, ring) = (self.scales[a], self.scales[b], self.ring);
        let (low, prec) = (x.val.min(y.val), x.prec.min(y.prec));
        if x.val.max(y.val) >= prec {
            // At most one term shows.
            self.residues.raise(target, if y.val >= prec { a } else { b }, 0);
            self.scales[target] = Scale { val: low.min(prec), prec };
            return !subtract || y.val >= prec || self.residues.neg(target, target);
        }
        let gap = ring.exponent(y.val) - ring.exponent(x.val);
        if gap != 0 {
            let (higher, spare) = (if gap > 0 { &mut b } else { &mut a }, self.scales.len());
            self.residues.raise(spare, *higher, gap.unsigned_abs() as usize);
            *higher = spare;
        }
        _ = if subtract {
            self.residues.sub(target, a, b)
        } else {
            self.residues.add(target, a, b)
        };
        if x.val != y.val {
            return self.set(target, low, prec - low);
        }
        let floor = ring.exponent(low) * ring.e() as i64;
        let val = self.residues.order(target).map_or(prec, |order| prec.min(floor + order));
        let gained = ring.exponent(val - floor);
        if gained > 0 && val < prec {
            self.residues.lower(target, gained as usize);
        }
        self.set(target, val, prec - val)
    }
}

impl Registers for Scaled<'_> {
    #[inline(always)]
    fn add(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.combine(target, a, b, false)
    }

    fn sub(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.combine(target, a, b, true)
    }

    fn neg(&mut self, target: usize, a: usize) -> bool {
        self.scales[target] = self.scales[a];
        self.residues.neg(target, a)
    }

    /// A product has the least relative precision of its factors.
    #[inline(always)]
    fn mul(&mut self, target: usize, a: usize, b: usize) -> bool {
        let (x, y, ring) = (self.scales[a], self.scales[b], self.ring);
        if x == Scale::ZERO || y == Scale::ZERO {
            self.scales[target] = Scale::ZERO;
            return true;
        }
        let (val, relative) = (x.val + y.val, x.relative().min(y.relative()));
        if relative > 0 {
            self.residues.mul(target, a, b);
            if ring.exponent(val) > ring.exponent(x.val) + ring.exponent(y.val) {
                self.residues.lower(target, 1);
            }
        }
        self.set(target, val, relative)
    }

    fn div(&mut self, target: usize, a: usize, b: usize) -> bool {
        let (x, y, ring) = (self.scales[a], self.scales[b], self.ring);
        if x.relative() > 0 && y.relative() > 0 && y.val % ring.e() as i64 == 0 {
            let relative = x.relative().min(y.relative());
            return self.residues.div(target, a, b) && self.set(target, x.val - y.val, relative);
        }
        ring.div(&self.store(a), &self.store(b)).is_some_and(|ball| self.load(target, &ball))
    }

    fn limbs(&self) -> usize {
        self.residues.limbs()
    }
}
