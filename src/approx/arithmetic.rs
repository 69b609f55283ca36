//! Field operations on balls.
//!
//! A sum has the least absolute precision of its terms. A product or quotient has the least relative
//! precision of its factors, since (1 + pi^r O) is a group.

use rug::Integer;
use rug::ops::Pow;
use smallvec::SmallVec;

use super::Coords;
use super::ball::{SATURATED, valuation_sum};
use super::{Ball, MAX_VALUATION, Ring, Word};
use crate::error::{Error, Outcome, Stop};
use crate::limbs::{Int, Radix};
use crate::residue::power;

impl Ring {
    #[inline]
    pub(crate) fn add(&self, a: &Ball, b: &Ball) -> Ball {
        self.add_short(a, b, false).unwrap_or_else(|| self.add_any(a, b))
    }

    fn add_any(&self, a: &Ball, b: &Ball) -> Ball {
        self.combine(a, b, Radix::add, |b| b)
    }

    pub(crate) fn sub(&self, a: &Ball, b: &Ball) -> Ball {
        self.add_short(a, b, true).unwrap_or_else(|| self.combine(a, b, Radix::sub, negated))
    }

    #[inline(always)]
    fn add_short(&self, a: &Ball, b: &Ball, subtract: bool) -> Option<Ball> {
        self.add_words(Word::of(a)?, Word::of(b)?, subtract)
            .filter(|sum| sum.in_range())
            .map(Word::ball)
    }

    pub(crate) fn neg(&self, x: &Ball) -> Ball {
        negated(x.clone())
    }

    /// A sum or difference: `op` acts on coordinates, and `alone` on b if a does not show.
    #[inline]
    fn combine(
        &self,
        a: &Ball,
        b: &Ball,
        op: impl Fn(&Radix, &Int, &Int, usize) -> Int,
        alone: impl Fn(Ball) -> Ball,
    ) -> Ball {
        let low = a.val.min(b.val);
        let prec = a.prec.min(b.prec).min(low.saturating_add(self.cap()));
        if b.val >= prec {
            return self.truncate(a, prec);
        }
        if a.val >= prec {
            return alone(self.truncate(b, prec));
        }
        let (radix, exponent, n) = (&**self.radix(), self.exponent(low), self.span(low, prec));
        let gap = self.exponent(b.val) - self.exponent(a.val);
        let raised = |c: &Int| radix.shift_up(c, gap.unsigned_abs() as usize, n);
        let coordinate = |x: &Int, y: &Int| match gap {
            _ if x.is_zero() && y.is_zero() => Int::ZERO,
            0 => op(radix, x, y, n),
            1.. => op(radix, x, &raised(y), n),
            _ => op(radix, &raised(x), y, n),
        };
        let coords = match (&a.coords[..], &b.coords[..]) {
            ([x], [y]) => Coords::One(coordinate(x, y)),
            (x, y) => x.iter().zip(y).map(|(x, y)| coordinate(x, y)).collect(),
        };
        if a.val == b.val {
            self.normalize(exponent, coords, prec)
        } else {
            Ball { val: low, prec, coords }
        }
    }

    #[inline]
    pub(crate) fn mul(&self, a: &Ball, b: &Ball) -> Ball {
        let (Coords::One(x), Coords::One(y)) = (&a.coords, &b.coords) else {
            return self.mul_any(a, b);
        };
        let relative = a.relative_precision().min(b.relative_precision()).min(self.cap());
        Ball::new(a.val + b.val, relative, Coords::One(self.radix().mul(x, y, relative as usize)))
    }

    fn mul_any(&self, a: &Ball, b: &Ball) -> Ball {
        if a.is_precise_zero() || b.is_precise_zero() {
            return Ball::zero();
        }
        let val = valuation_sum(a.val, b.val);
        let relative = a.relative_precision().min(b.relative_precision()).min(self.cap());
        if relative == 0 {
            return Ball::unknown(val);
        }
        let e = self.valuation_of_p();
        let order = a.val.rem_euclid(e) + b.val.rem_euclid(e);
        let n = self.digits_for(order + relative);
        let shifted = || self.times_term(a, b, n).or_else(|| self.times_term(b, a, n));
        if let Some(product) = (order < e).then(shifted).flatten() {
            return Ball::new(val, relative, product.into());
        }
        let mut product = self.tower().mul(&a.coords, &b.coords, n);
        self.divide_by_p(&mut product, usize::from(order >= e));
        Ball::new(val, relative, product.into())
    }

    /// The product of the coordinates modulo p^n, if those of `term` are a number of Z_p times a
    /// power of the generator, and the relation is not needed.
    fn times_term(&self, x: &Ball, term: &Ball, n: usize) -> Option<Vec<Int>> {
        let shift = term.coords.iter().position(|c| !c.is_zero())?;
        let (kept, beyond) = x.coords.split_at(self.dim() - shift);
        let is_power = shift % self.tower().base()?.dim() == 0;
        if !is_power || !term.coords[shift + 1..].iter().chain(beyond).all(Int::is_zero) {
            return None;
        }
        let mut product = self.tower().zeros(1);
        for (out, c) in product[shift..].iter_mut().zip(kept) {
            if !c.is_zero() {
                *out = self.radix().mul(c, &term.coords[shift], n);
            }
        }
        Some(product)
    }

    /// The sum of products. Terms that carry the same power of p share one reduction.
    pub(crate) fn dot<'a>(&self, pairs: impl IntoIterator<Item = (&'a Ball, &'a Ball)>) -> Ball {
        let mut terms = SmallVec::<[(i64, &[Int], &[Int]); 16]>::new();
        let (mut prec, mut seen, cap) = (SATURATED, false, self.cap());
        for (a, b) in pairs {
            if a.is_precise_zero() || b.is_precise_zero() {
                continue;
            }
            let val = valuation_sum(a.val, b.val);
            if val == -SATURATED {
                return Ball::unknown(val);
            }
            prec = prec.min(val + a.relative_precision().min(b.relative_precision()).min(cap));
            seen = true;
            if val < prec {
                terms.push((self.exponent(a.val) + self.exponent(b.val), &a.coords, &b.coords));
            }
        }
        if !seen {
            return Ball::zero();
        }
        let top = -self.exponent(-prec);
        terms.retain(|term| term.0 < top);
        terms.sort_unstable_by_key(|term| term.0);
        let Some(&(exponent, ..)) = terms.first() else { return Ball::unknown(prec) };
        let (radix, n) = (self.radix(), (top - exponent) as usize);
        let mut sum = Coords::None;
        for group in terms.chunk_by(|x, y| x.0 == y.0) {
            let gap = (group[0].0 - exponent) as usize;
            let part = if self.dim() == 1 {
                Coords::One(radix.dot(group.iter().map(|(_, x, y)| (&x[0], &y[0])), n - gap))
            } else {
                self.tower().dot(group.iter().map(|&(_, x, y)| (x, y)), n - gap).into()
            };
            if gap == 0 {
                sum = part;
            } else {
                for (s, c) in sum.iter_mut().zip(&*part) {
                    *s = radix.add(s, &radix.shift_up(c, gap, n), n);
                }
            }
        }
        self.normalize(exponent, sum, prec)
    }

    /// The inverse, unless the ball is weakly zero.
    pub(crate) fn invert(&self, x: &Ball) -> Option<Ball> {
        let relative = x.relative_precision().min(self.cap());
        if let Some(unit) = x.as_scalar() {
            let inverse = self.radix().invert(unit, self.digits_for(relative));
            return Some(Ball::new(-x.val, relative, self.padded(Coords::One(inverse))));
        }
        // Newton's step y <- y + y (1 - x y) squares 1 - x y, which starts with positive valuation.
        let lead = self.residue_field().invert(&self.lead_of(x)?)?;
        let (one, mut y) = (self.one(), self.monomial(-x.val, &lead));
        y.prec = y.val + 1;
        for target in self.doubling(1, relative, 0) {
            let ring = self.with_precision(target);
            y.prec = y.val + target;
            let error = ring.sub(&one, &ring.mul(x, &y));
            y = ring.add(&y, &ring.mul(&y, &error));
        }
        Some(y)
    }

    /// The inverse of an integral vector at the working precision, if it is a unit.
    pub(crate) fn invert_unit(&self, x: &[Int]) -> Option<Coords> {
        let x = Some(self.from_integral(x, self.cap())).filter(|x| x.val == 0)?;
        Some(self.invert(&x)?.coords)
    }

    /// The quotient, unless the divisor is weakly zero.
    pub(crate) fn div(&self, a: &Ball, b: &Ball) -> Option<Ball> {
        let Some(unit) = b.as_scalar().filter(|_| !a.is_weakly_zero()) else {
            return Some(self.mul(a, &self.with_precision(a.relative_precision()).invert(b)?));
        };
        let relative = a.relative_precision().min(b.relative_precision()).min(self.cap());
        let n = self.span(a.val, a.val + relative);
        let coords = a.map_coords(|c| self.radix().div(c, unit, n));
        Some(Ball::new(valuation_sum(a.val, -b.val), relative, coords))
    }

    /// Any integer power. x^0 is 1, whatever x is.
    pub(crate) fn pow(&self, x: &Ball, exponent: &Integer) -> Outcome<Ball> {
        if exponent.is_zero() {
            return Ok(self.one());
        }
        if x.is_precise_zero() {
            let defined = exponent.is_positive();
            return if defined {
                Ok(Ball::zero())
            } else {
                Err(Stop::Failed(Error::DivisionByZero))
            };
        }
        let val =
            exponent.to_i64().map_or_else(|| (x.val == 0).then_some(0), |n| n.checked_mul(x.val));
        let in_range = val.filter(|val| val.unsigned_abs() <= MAX_VALUATION.unsigned_abs());
        if x.is_weakly_zero() {
            return match in_range {
                _ if exponent.is_negative() => Err(Stop::MaybeZero(0)),
                Some(val) => Ok(Ball::unknown(val)),
                None if x.val > 0 => Ok(Ball::unknown(MAX_VALUATION)),
                None => Err(Stop::Imprecise),
            };
        }
        if in_range.is_none() {
            return Err(Stop::Failed(Error::limit("the size of a valuation", "2^60")));
        }
        let x = match exponent.is_negative() {
            true => self.invert(x).ok_or(Stop::MaybeZero(0))?,
            false => self.truncate(x, x.prec),
        };
        let size = exponent.as_abs();
        let shorter = self.shortened(&size, x.relative_precision());
        Ok(power(x, shorter.as_ref().unwrap_or(&size), |a, b| self.mul(a, b))?)
    }

    /// A positive exponent that acts as a far longer one does to this relative precision r. One
    /// beyond a word applies only to units, and (q - 1) p^r kills the units modulo pi^r.
    fn shortened(&self, size: &Integer, relative: i64) -> Option<Integer> {
        let p = self.radix().prime();
        let needed = 64 + relative.unsigned_abs().saturating_mul(p.significant_bits().into());
        if u64::from(size.significant_bits()) <= needed {
            return None;
        }
        let period =
            Integer::from(self.residue_field().order() - 1) * p.clone().pow(relative as u32);
        Some(Integer::from(size - 1) % period + 1)
    }

    /// x pi^k.
    pub(crate) fn shift(&self, x: &Ball, k: i64) -> Ball {
        if self.valuation_of_p() == 1 || k == 0 || x.is_precise_zero() {
            return self.scale(x, k);
        }
        if x.is_weakly_zero() {
            return Ball::unknown(valuation_sum(x.val, k));
        }
        let ring = self.with_precision(x.relative_precision());
        let pi = ring.uniformizer();
        let step = if k < 0 { ring.invert(&pi).expect("a uniformizer is not zero") } else { pi };
        let k = k.unsigned_abs();
        let power = (0..k.ilog2()).rev().fold(step.clone(), |power, bit| {
            let square = ring.mul(&power, &power);
            if k >> bit & 1 == 1 { ring.mul(&square, &step) } else { square }
        });
        ring.mul(x, &power)
    }
}

fn negated(mut x: Ball) -> Ball {
    x.coords.iter_mut().for_each(Int::negate);
    x
}
