//! Square roots in any field: a seed found digit by digit, then Newton's iteration.
//!
//! Write s = v(2). If v(u) > 2s then 1 + u has one square root in 1 + pi^(s+1) O, and it is
//! 1 + u/2 + O(u^2 / 8). So a y with v(x / y^2 - 1) > 2s singles out a root of x.

use super::{Ball, Coords, Ring};
use crate::budget;
use crate::error::{Error, Outcome, Stop};

impl Ring {
    /// A square root, the same at every precision. In Q_p its first digit is at most (p - 1) / 2,
    /// and in Q_2 its unit part is 1 modulo 4.
    pub(crate) fn sqrt(&self, x: &Ball) -> Outcome<Ball> {
        if x.is_precise_zero() {
            return Ok(Ball::zero());
        }
        if let Some(root) = self.sqrt_of_few_limbs(x) {
            return Ok(root);
        }
        let s = self.small(2).val;
        let seed = self.with_precision(2 * s + 1).sqrt_seed(x, s)?;
        let relative = x.relative_precision().min(self.cap());
        let mut z = self.invert(&seed).ok_or(Stop::Imprecise)?;
        if s == 0 && x.as_scalar().is_some_and(|unit| unit.len() == 1) {
            z = self.inverse_sqrt_of_short(x, z, relative)?;
            budget::poll()?;
            return Ok(self.mul(x, &z));
        }

        // With u = x z^2 - 1, the step z <- z - z u / 2 takes v(u) from t to at least 2 (t - s).
        let t = self.halfway(relative, s).clamp(2 * s + 1, relative);
        let (one, mut reached) = (self.one(), 2 * s + 1);
        for target in self.doubling(2 * s + 1, t, s) {
            budget::poll()?;
            let ring = self.with_precision(target);
            z = ring.centre(&z);
            let u = ring.residual(&ring.mul(x, &z), &z, &one, reached);
            z = ring.sub(&z, &ring.halve(&ring.mul(&z, &u)));
            reached = target;
        }

        // For y = x z, both y z and y^2 / x are 1 + O(pi^t). So the root is y - z (y^2 - x) / 2,
        // with relative error of valuation 2t - 3s, which is at least `relative` - s.
        budget::poll()?;
        let coarse = self.with_precision(t);
        z = coarse.centre(&z);
        let y = self.centre(&coarse.mul(x, &z));
        let residual = self.residual(&y, &y, x, t);
        budget::poll()?;
        let correction = self.halve(&self.mul(&z, &residual));
        Ok(self.truncate(&self.sub(&y, &correction), y.val + relative - s))
    }

    /// The root of a square in Q_p, if a kernel has it. It loses the s digits that every root does.
    #[inline]
    fn sqrt_of_few_limbs(&self, x: &Ball) -> Option<Ball> {
        let s = i64::from(self.radix().prime().is_even());
        let relative = x.relative_precision().min(self.cap());
        match x.coords() {
            [unit] if x.val % 2 == 0 && relative > 2 * s => {
                let root = self.radix().sqrt(unit, relative as usize)?;
                Some(Ball::new(x.val / 2, relative - s, Coords::One(root)))
            }
            _ => None,
        }
    }

    /// 1 / sqrt(x) to a relative precision that x has, for odd p, from a z with its lead.
    ///
    /// It is z (1 - u/2 + 3u^2/8 + O(u^3)) for u = x z^2 - 1. If x is short then u is no longer than
    /// z, and tripling the precision costs less for each digit than doubling it.
    fn inverse_sqrt_of_short(&self, x: &Ball, mut z: Ball, relative: i64) -> Outcome<Ball> {
        let third = |&t: &i64| (t > 1).then(|| self.on_a_limb((t + 2) / 3, t / 2));
        let precisions: Vec<_> = std::iter::successors(Some(relative), third).collect();
        for step in precisions.windows(2).rev() {
            budget::poll()?;
            let (target, known) = (step[0], step[1]);
            let (ring, rough) =
                (self.with_precision(target), self.with_precision(target - 2 * known));
            z = ring.centre(&z);
            let u = ring.residual(&ring.mul(x, &z), &z, &ring.one(), known);
            budget::poll()?;
            let first = ring.mul(&z, &u);
            budget::poll()?;
            let quarter = rough.halve(&rough.halve(&rough.mul(&first, &u)));
            let second = rough.add(&quarter, &rough.add(&quarter, &quarter));
            z = ring.sub(&z, &ring.halve(&ring.sub(&first, &second)));
            z = ring.truncate(&z, z.val + target);
        }
        Ok(self.truncate(&z, z.val + relative))
    }

    /// An exact y with v(x / y^2 - 1) > 2s.
    fn sqrt_seed(&self, x: &Ball, s: i64) -> Outcome<Ball> {
        let not_square = || Stop::Failed(Error::domain("sqrt", "the argument must be a square"));
        if x.is_weakly_zero() {
            return Err(Stop::MaybeZero(0));
        }
        let field = self.residue_field();
        let (mut y, mut rest) = (Ball::zero(), x.clone());
        while rest.val <= x.val + 2 * s {
            budget::poll()?;
            // Adding c to y takes c^2 + 2 y c from the rest. While v(c) < v(2y) the square leads, so
            // the rest must have even valuation. Where they tie, the lead of c solves a quadratic.
            let lead = self.lead_of(&rest).ok_or(Stop::Imprecise)?;
            if rest.val % 2 != 0 {
                return Err(not_square());
            }
            let root = match self.lead_of(&self.mul(&self.small(2), &y)) {
                Some(linear) if rest.val == x.val + 2 * s => {
                    field.roots(&[field.neg(&lead), linear, field.one()])?.into_iter().next()
                }
                _ => field.sqrt(&lead)?,
            };
            y = self.add(&y, &self.monomial(rest.val / 2, &root.ok_or_else(not_square)?));
            rest = self.sub(x, &self.mul(&y, &y));
        }
        Ok(y)
    }

    /// a b - c, where a b / c is 1 + O(pi^known). In Q_p the digits that cancel are not computed.
    fn residual(&self, a: &Ball, b: &Ball, c: &Ball, known: i64) -> Ball {
        let n = [a, b, c].map(Ball::relative_precision).into_iter().fold(self.cap(), i64::min);
        match (a.coords(), b.coords(), c.coords()) {
            ([a], [b], [unit]) if known < n => {
                let rest = self.radix().residual(a, b, unit, known as usize, n as usize);
                self.normalize(c.val + known, Coords::One(rest), c.val + n)
            }
            _ => self.sub(&self.mul(a, b), c),
        }
    }

    /// x / 2.
    pub(super) fn halve(&self, x: &Ball) -> Ball {
        if self.radix().prime().is_even() {
            return self.scale(x, -1);
        }
        self.div(x, &self.small(2)).expect("2 is not zero")
    }
}
