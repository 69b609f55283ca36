//! Into and out of balls: constants, coordinates, subfields, and changes of precision.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::Coords;
use super::ball::{SATURATED, valuation_sum};
use super::ring::Step;
use super::{Ball, Ring};
use crate::limbs::Int;
use crate::{Error, Result, budget};

/// Converting a number takes up to about this many times its size.
const CONVERSION_FACTOR: u64 = 8;
/// A lift to this many digits needs no look at the budget.
const SHORT_LIFT: i64 = 1024;

#[expect(clippy::wrong_self_convention, reason = "these make balls, and the ring is their context")]
impl Ring {
    pub(crate) fn one(&self) -> Ball {
        self.basis(0)
    }

    /// The root adjoined by the top step; 1 in Q_p.
    pub(crate) fn generator(&self) -> Ball {
        self.basis(self.tower().base().map_or(0, |base| base.dim()))
    }

    /// The root adjoined by the top Eisenstein step, or p if there is none.
    pub(crate) fn uniformizer(&self) -> Ball {
        let mut level = &self.level;
        loop {
            match &level.step {
                Step::Prime => return self.scale(&self.one(), 1),
                Step::Unramified { base } => level = base,
                Step::Eisenstein { base, .. } => return self.basis(base.tower.dim()),
            }
        }
    }

    fn basis(&self, index: usize) -> Ball {
        let mut coords = self.padded(Coords::None);
        coords[index] = Int::ONE;
        Ball::new(self.weights()[index], self.cap(), coords)
    }

    /// A machine integer.
    #[inline(always)]
    pub(crate) fn small(&self, n: i64) -> Ball {
        if n == 0 {
            return Ball::zero();
        }
        let (v, unit) = self.radix().split_word(n);
        self.scalar(v as i64, unit)
    }

    pub(crate) fn integer(&self, n: &Integer) -> Ball {
        if let Some(n) = n.to_i64() {
            return self.small(n);
        }
        let (v, unit) = self.split(n);
        self.scalar(v, unit)
    }

    pub(crate) fn rational(&self, x: &Rational) -> Ball {
        if x.is_integer() {
            return self.integer(x.numer());
        }
        let ((up, numerator), (down, denominator)) = (self.split(x.numer()), self.split(x.denom()));
        self.scalar(up - down, self.radix().div(&numerator, &denominator, self.digits()))
    }

    /// The valuation in Q_p and the unit part of a nonzero integer.
    fn split(&self, n: &Integer) -> (i64, Int) {
        let radix = self.radix();
        if !n.is_divisible(radix.prime()) {
            return (0, radix.int(n, self.digits()));
        }
        let (unit, v) = n.clone().remove_factor(radix.prime());
        (v.into(), radix.int(&unit, self.digits()))
    }

    /// p^v times a unit of Z_p.
    #[inline(always)]
    fn scalar(&self, v: i64, unit: Int) -> Ball {
        if self.dim() == 1 {
            return Ball::new(v, self.cap(), Coords::One(unit));
        }
        Ball::new(v * self.valuation_of_p(), self.cap(), self.padded(Coords::One(unit)))
    }

    /// The number that a `const` instruction has these immediates for.
    pub(crate) fn literal(&self, coordinates: &[Rational]) -> Ball {
        match coordinates {
            [] => Ball::zero(),
            [rational] => self.rational(rational),
            _ => self.from_coordinates(coordinates),
        }
    }

    /// The element with these first coordinates over Q_p.
    pub(crate) fn from_coordinates(&self, coordinates: &[Rational]) -> Ball {
        let parts: Vec<Ball> =
            coordinates.iter().take(self.dim()).map(|c| self.rational(c)).collect();
        let valuations = parts.iter().zip(self.weights()).map(|(c, &w)| c.val.saturating_add(w));
        let Some(val) = valuations.min().filter(|&val| val != i64::MAX) else {
            return Ball::zero();
        };
        let (exponent, n) = (self.exponent(val), self.digits() + 1);
        let mut coords = self.tower().zeros(1);
        coords.chunks_mut(1).zip(&parts).for_each(|(out, c)| self.align(out, c, exponent, n));
        Ball::new(val, self.cap(), coords.into())
    }

    /// Fails unless the budget has room to write out `count` numbers of this many digits.
    fn reserve_digits(&self, digits: u64, count: usize) -> Result<u32> {
        let bytes = digits.saturating_mul(self.radix().prime().significant_bits().into()) / 8;
        let need = bytes.saturating_mul(CONVERSION_FACTOR).saturating_mul(count as u64);
        budget::reserve(usize::try_from(need).unwrap_or(usize::MAX))?;
        digits.try_into().map_err(|_| Error::limit("the exponent of an explicit power", u32::MAX))
    }

    /// p^`n`, if the budget has room for it.
    pub(crate) fn prime_power(&self, n: u64) -> Result<Integer> {
        Ok(self.radix().prime().pow(self.reserve_digits(n, 1)?).into())
    }

    /// [`to_coordinates`](Self::to_coordinates), if the budget has room for them.
    pub(crate) fn centre_coordinates(&self, x: &Ball) -> Result<Vec<Rational>> {
        if !x.is_weakly_zero() {
            let span = x.val.unsigned_abs() + x.relative_precision().unsigned_abs();
            self.reserve_digits(span.div_ceil(self.e() as u64), self.dim())?;
        }
        self.to_coordinates(x)
    }

    /// In Q_p, the canonical centre of the ball once its precision is cut to at most `k`.
    pub(crate) fn lift(&self, x: &Ball, k: i64) -> Result<Rational> {
        let (radix, prec) = (self.radix(), k.min(self.precision_of(x)));
        match x.coords() {
            _ if x.val >= prec => Ok(Rational::new()),
            [unit] if x.val >= 0 && prec <= SHORT_LIFT => {
                if let Some(word) =
                    radix.lift_limb(unit.lowest_limb(), x.val as usize, prec as usize)
                {
                    return Ok(Integer::from(word).into());
                }
                let mut residue = radix.shift_up(unit, x.val as usize, prec as usize);
                if residue.is_negative() {
                    residue = radix.canonical(&residue, prec as usize);
                }
                Ok(radix.to_integer(&residue).into())
            }
            _ => Ok(self.centre_coordinates(&self.truncate(x, prec))?.pop().unwrap_or_default()),
        }
    }

    /// The coordinates over Q_p of the canonical centre: each is the least non-negative element of
    /// Z[1/p] that the precision allows. They are as long as the valuation is large.
    pub(crate) fn to_coordinates(&self, x: &Ball) -> Result<Vec<Rational>> {
        if x.is_weakly_zero() {
            return Ok(vec![Rational::new(); self.dim()]);
        }
        let (radix, exponent) = (self.radix(), self.exponent(x.val));
        let size = u32::try_from(exponent.unsigned_abs()).expect("the caller bounds the valuation");
        let power = Integer::from(radix.prime().pow(size));
        let coordinate = |(c, weight): (&Int, &i64)| {
            if c.is_zero() {
                return Ok(Rational::new());
            }
            let n = self.digits_for(x.prec - exponent * self.valuation_of_p() - weight);
            let c = radix.try_to_integer(&radix.canonical(c, n), budget::poll)?;
            Ok(if exponent < 0 { Rational::from((c, &power)) } else { Rational::from(c * &power) })
        };
        x.coords.iter().zip(self.weights()).map(coordinate).collect()
    }

    /// The ball x + O(pi^prec) about an integral vector, which may omit its last coordinates.
    pub(crate) fn from_integral(&self, x: &[Int], prec: i64) -> Ball {
        self.normalize(
            0,
            self.padded(x.iter().cloned().collect()),
            prec.clamp(-SATURATED, SATURATED),
        )
    }

    /// The ball x + O(p^prec) of Q_p.
    #[inline]
    pub(crate) fn from_residue(&self, x: Int, prec: i64) -> Ball {
        match self.radix().is_unit(&x) {
            true => Ball::new(0, prec.min(self.cap()), Coords::One(x)),
            false => self.normalize(0, Coords::One(x), prec),
        }
    }

    /// The centre of a ball, which must be integral or weakly zero, modulo p^n.
    pub(crate) fn to_integral(&self, x: &Ball, n: usize) -> Vec<Int> {
        let mut coords = self.tower().zeros(1);
        self.align(&mut coords, x, 0, n);
        coords
    }

    /// Writes the centre over p^exponent, which must be integral, modulo p^n into a zero vector.
    #[inline]
    pub(crate) fn align(&self, out: &mut [Int], x: &Ball, exponent: i64, n: usize) {
        for (out, c) in out.iter_mut().zip(x.coords()) {
            let gap =
                usize::try_from(self.exponent(x.val) - exponent).expect("the centre is integral");
            *out = self.radix().shift_up(c, gap, n);
        }
    }

    /// Fills a vector out to the length of the basis.
    #[inline]
    pub(super) fn padded(&self, coords: Coords) -> Coords {
        coords.padded(self.dim())
    }

    /// The image of a ball of a field lower in this tower.
    pub(crate) fn embed(&self, subring: &Ring, x: &Ball) -> Ball {
        if x.is_precise_zero() {
            return Ball::zero();
        }
        let ratio = self.valuation_of_p() / subring.valuation_of_p();
        let relative = (x.relative_precision() * ratio).min(self.cap());
        Ball::new(x.val.saturating_mul(ratio), relative, self.padded(x.map_coords(Int::clone)))
    }

    /// The coordinates over [`base`](Self::base); in Q_p, the ball itself.
    pub(crate) fn coordinates(&self, x: &Ball) -> Vec<Ball> {
        let d = self.tower().degree();
        let Some(base) = self.base().filter(|_| !x.is_precise_zero() && x.val > -SATURATED) else {
            return vec![x.clone(); d];
        };
        // An error of valuation `prec` changes c_j t^j by no more than that.
        let ratio = self.valuation_of_p() / base.valuation_of_p();
        let coordinate = |j: usize| {
            let prec = -(self.weights()[j * base.dim()] - x.prec).div_euclid(ratio);
            let coords = x.coords.iter().skip(j * base.dim()).take(base.dim()).cloned().collect();
            base.normalize(self.exponent(x.val), coords, prec)
        };
        (0..d).map(coordinate).collect()
    }

    /// Forgets what lies beyond O(pi^prec), and beyond the working precision. The precise zero
    /// stays precise only if `prec` is `i64::MAX`.
    pub(crate) fn truncate(&self, x: &Ball, prec: i64) -> Ball {
        if x.is_precise_zero() && prec == i64::MAX {
            return Ball::zero();
        }
        if x.is_weakly_zero() || prec <= x.val {
            return Ball::unknown(prec.min(x.prec));
        }
        let prec = prec.min(x.prec).min(x.val + self.cap());
        let n = self.span(x.val, prec);
        Ball { val: x.val, prec, coords: x.map_coords(|c| self.radix().truncate(c, n)) }
    }

    /// The digits that the coordinates of a ball with this valuation and precision need.
    #[inline]
    pub(super) fn span(&self, val: i64, prec: i64) -> usize {
        self.digits_for(prec - self.exponent(val) * self.valuation_of_p())
    }

    /// A point of the ball, as an exact constant; the precise zero if it is weakly zero.
    pub(crate) fn centre(&self, x: &Ball) -> Ball {
        if x.is_weakly_zero() {
            return Ball::zero();
        }
        Ball { prec: x.val + self.cap(), ..self.truncate(x, x.prec) }
    }

    /// Whether two balls meet, at their own precision whatever the working one.
    pub(crate) fn agree(&self, a: &Ball, b: &Ball) -> bool {
        if a.is_precise_zero() && b.is_precise_zero() {
            return true;
        }
        let relative = a.relative_precision().min(b.relative_precision());
        self.model(self.digits_for(relative)).sub(a, b).is_weakly_zero()
    }

    /// x p^k.
    pub(crate) fn scale(&self, x: &Ball, k: i64) -> Ball {
        if x.is_precise_zero() {
            return Ball::zero();
        }
        let val = valuation_sum(x.val, k.saturating_mul(self.valuation_of_p()));
        let exact = k.checked_mul(self.valuation_of_p()).is_some();
        let relative = if exact { x.relative_precision().min(self.cap()) } else { 0 };
        Ball::new(val, relative, x.map_coords(Int::clone))
    }
}
