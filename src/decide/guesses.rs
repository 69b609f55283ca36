//! Guesses at a formula for `own`, a monic factor of `f` whose digits can be had. A wrong guess costs
//! only time.

use rug::{Integer, Rational};

use super::algebra::Formal;
use super::point::{Number, Point, View};
use super::scalars::Scalars;
use crate::approx::{Ball, Span};
use crate::limbs::Once;

/// The greatest power of a root of unity that is tried.
const MAX_POWER: usize = 128;
/// The largest basis over which a root is sought by lattice reduction, the bits allowed for each
/// coefficient, and the failures in a row after which that stops.
const MAX_BASIS: usize = 18;
const COEFFICIENT_BITS: usize = 20;
const MAX_MISSES: usize = 4;

impl Point<'_> {
    pub fn as_rationals(&self, own: &[Number], view: &View) -> Option<Vec<Number>> {
        let guess = |c| view.ring.guess_rational(&self.ball(c, view)?).map(Formal::Scalar);
        own.iter().map(guess).collect()
    }

    pub fn as_known(&self, own: &[Number], view: &View) -> Option<Vec<Number>> {
        let balls = self.balls(own, view)?;
        let agrees = |g: &&Vec<Number>| {
            let same = |(c, ball)| self.ball(c, view).is_some_and(|c| view.ring.agree(&c, ball));
            g.len() == own.len() && g.iter().zip(&balls).all(same)
        };
        self.divisors.iter().find(agrees).cloned()
    }

    /// The linear polynomial that is `own`, if its root looks like `root` or its negative.
    fn up_to_sign(&self, root: Number, own: &[Number], view: &View) -> Option<Vec<Number>> {
        let constant = self.ball(&own[0], view)?;
        let agrees =
            |c: &Number| self.ball(c, view).is_some_and(|c| view.ring.agree(&c, &constant));
        let constant = [self.algebra.neg(&root)?, root].into_iter().find(agrees)?;
        Some(vec![constant, self.algebra.integer(1)])
    }

    /// The square root of a rational, as a rational times earlier ones. A square has every quadratic
    /// character 1, so elimination over F_2 finds the product.
    pub fn as_square_root(&self, f: &[Number], own: &[Number], view: &View) -> Option<Vec<Number>> {
        let radicand = |f: &[Number]| match f {
            [Formal::Scalar(c), Formal::Scalar(b), _] if b.is_zero() => Some(-c.clone()),
            _ => None,
        };
        let mut product = radicand(f)?;
        let relations = self.algebra.relations.iter().enumerate();
        let earlier: Vec<_> =
            relations.filter_map(|(t, f)| Some((t, radicand(f.as_ref()?)?))).collect();
        self.algebra.scalars.visit(128 * earlier.len())?;
        // Each row is a vector of characters, with the set of the radicands that it is the sum of.
        let mut rows: Vec<(u128, u128)> = Vec::new();
        let eliminate = |rows: &[(u128, u128)], row: (u128, u128)| {
            rows.iter().fold(
                row,
                |(v, set), &(w, other)| if v ^ w < v { (v ^ w, set ^ other) } else { (v, set) },
            )
        };
        for (i, (_, d)) in earlier.iter().enumerate().take(128) {
            rows.push(eliminate(&rows, (characters(d), 1 << i)));
        }
        let (0, set) = eliminate(&rows, (characters(&product), 0)) else { return None };
        let mut root = self.algebra.integer(1);
        for (_, (t, d)) in earlier.iter().take(128).enumerate().filter(|(i, _)| set >> i & 1 == 1) {
            product /= Some(d).filter(|d| !d.is_zero())?;
            root = self.algebra.mul(&root, &self.algebra.variable(*t))?;
        }
        let (numerator, denominator) = product.abs().into_numer_denom();
        let scale = Formal::Scalar((numerator.sqrt(), denominator.sqrt()).into());
        self.up_to_sign(self.algebra.mul(&root, &scale)?, own, view)
    }

    /// A root of unity, as a power of an earlier one.
    pub fn as_power(&self, f: &[Number], own: &[Number], view: &View) -> Option<Vec<Number>> {
        let (ring, target) = (&view.ring, self.ball(&own[0], view)?);
        if own.len() != 2 || target.valuation() != 0 {
            return None;
        }
        let unity = self.unity_order().map(|_| self.algebra.variable(0));
        let roots = self.divisors.iter().filter(|g| g.len() == 2 && g[0].top().is_some());
        let units = roots.filter(|g| self.ball(&g[0], view).is_some_and(|it| it.valuation() == 0));
        unity.into_iter().chain(units.take(3).map(|g| g[0].clone())).find_map(|t| {
            let base = self.ball(&t, view)?;
            self.algebra.scalars.visit(MAX_POWER * ring.dim())?;
            let powers = std::iter::successors(Some(base.clone()), |x| Some(ring.mul(x, &base)));
            let matches = |x: Ball| ring.agree(&x, &target) || ring.agree(&ring.neg(&x), &target);
            let k = powers.take(MAX_POWER.max(f.len())).position(matches)? + 1;
            self.up_to_sign(self.algebra.pow(&t, &k.into())?, own, view)
        })
    }

    /// A root, as a rational combination of the monomials in the first algebraic variables.
    pub fn as_combination(&mut self, f: &[Number], own: &[Number]) -> Option<Vec<Number>> {
        if own.len() != 2 || self.misses >= MAX_MISSES {
            return None;
        }
        let mut basis = vec![self.algebra.integer(1)];
        for (t, relation) in self.algebra.relations.iter().enumerate() {
            let (t, degree) =
                (self.algebra.variable(t), relation.as_ref().map_or(0, |m| m.len() - 1));
            if degree > 1 && basis.len() * degree <= MAX_BASIS && self.algebra.is_algebraic([&t]) {
                for i in 0..basis.len() * (degree - 1) {
                    basis.push(self.algebra.mul(&basis[i], &t)?);
                }
            }
        }
        if basis.len() == 1 {
            return None;
        }
        self.misses += 1;
        let bits = COEFFICIENT_BITS * (basis.len() + 1);
        let view = self.wide_view(f, own, bits)?;
        let coordinates = self.combination(&own[0], &basis, &view, COEFFICIENT_BITS)?;
        self.misses = 0;
        let coordinates: Vec<_> = coordinates.into_iter().map(Formal::Scalar).collect();
        Some(vec![self.algebra.dot(coordinates.iter().zip(&basis))?, self.algebra.integer(1)])
    }

    /// A guess at the rationals that give `a` from the `basis`, with about `bits` bits each.
    pub fn combination(
        &self,
        a: &Number,
        basis: &[Number],
        view: &View,
        bits: usize,
    ) -> Option<Vec<Rational>> {
        let (ring, mut balls) = (&view.ring, self.balls(basis, view)?);
        balls.push(self.ball(a, view)?);
        self.algebra.scalars.visit(bits * balls.len().pow(3))?;
        let least = balls.iter().map(Ball::valuation).min()?;
        let known = balls.iter().map(Ball::precision).min()?;
        // Each dimension that the balls span over Q_p gives a congruence of its own.
        let mut span = Span::of_subfield(ring, 0)?;
        let rank = balls.iter().filter(|&x| span.include(x.clone()).is_ok()).count().max(1);
        let digits = (bits * balls.len().div_ceil(rank) + bits)
            .div_ceil(self.program.prime().significant_bits() as usize - 1);
        let k = known.min(least.saturating_add((digits * ring.e()) as i64));
        let holds = |row: &Vec<Integer>| {
            let coefficients: Vec<_> = row.iter().map(|c| ring.integer(c)).collect();
            let size: usize = row.iter().map(|c| c.significant_bits() as usize).sum();
            size + 32 <= bits * row.len().max(3)
                && ring.dot(coefficients.iter().zip(&balls)).is_weakly_zero()
        };
        let rows = ring.relations(&balls, k).ok()?;
        let mut row =
            rows.into_iter().find(|row| row.last().is_some_and(|c| *c != 0)).filter(holds)?;
        let denominator = -row.pop()?;
        Some(row.into_iter().map(|c| (c, &denominator).into()).collect())
    }
}

/// The quadratic characters of a rational at 128 fixed odd moduli.
fn characters(d: &Rational) -> u128 {
    static PRIMES: Once<Vec<Integer>> = Once::new();
    let first = Some(Integer::from(1u64 << 40).next_prime());
    let primes =
        || std::iter::successors(first, |q| Some(q.next_prime_ref().into())).take(128).collect();
    let bit = |q| u128::from(d.numer().jacobi(q) != d.denom().jacobi(q));
    PRIMES.get_or_init(primes).iter().fold(0, |bits, q| bits << 1 | bit(q))
}
