//! Logarithms and exponentials, in a normal form.
//!
//! Each gives a pair (L, E) with L = log E. Digits suggest a rational relation n L = Σ q_i L_i
//! between a new pair and the earlier ones. Put W = E^n / Π E_i^q_i, whose logarithm is the
//! difference of the two sides.
//!
//! - For a logarithm: if W^m = p^j is proven, that difference is zero, and L needs no variable.
//! - For an exponential: if that difference is proven zero, and W^m / p^j is seen to lie in the disc
//!   around 1 where log is injective, then W^m = p^j. This is a relation for E.

use rug::{Integer, Rational};
use xpadic_ir::FieldId;

use super::algebra::Formal;
use super::point::{Number, Point, Source};
use super::scalars::Scalars;

/// The bits allowed for each coefficient of a relation.
const COEFFICIENT_BITS: usize = 32;
/// A relation is sought among this many of the latest pairs.
const MAX_PAIRS: usize = 24;
/// The greatest order m.
const MAX_ORDER: usize = 1 << 12;
/// The greatest degree of the relation of an exponential.
const MAX_DEGREE: usize = 128;
const FUEL: u64 = 1 << 26;

/// A guess that n L = Σ q_i L_i.
struct Relation {
    n: Integer,
    /// Σ q_i L_i / n.
    logarithm: Number,
    /// Π E_i^q_i.
    product: Number,
}

impl Point<'_> {
    /// The logarithm of `argument`, which `source` gives.
    pub fn logarithm(
        &mut self,
        argument: &Number,
        source: Source,
        field: FieldId,
    ) -> Option<Number> {
        let (own, first) = (self.adjoin(source, field)?, self.variables.len() - 1);
        let known = self.attempt(FUEL, |point| {
            let Relation { n, logarithm, product } = point.relation(&own)?;
            let (power, inverse) = (point.power(argument, &n)?, point.reciprocal(&product)?);
            let w = point.algebra.mul(&power, &inverse)?;
            let (m, p_to_j) = point.torsion(&w)?;
            let mut difference = point.power(&w, &m.into())?;
            point.algebra.accumulate(&mut difference, &Formal::Scalar(-p_to_j))?;
            point.vanishes(&difference)?.then_some(logarithm)
        });
        match known {
            Some(_) if self.variables.len() == first + 1 => self.forget(first),
            Some(_) => {}
            None => self.logarithms.push((own.clone(), argument.clone())),
        }
        known.or(Some(own))
    }

    /// The number that `source` gives, whose logarithm is `argument`.
    pub fn exponential(
        &mut self,
        argument: &Number,
        source: Source,
        field: FieldId,
    ) -> Option<Number> {
        let equation = self.attempt(FUEL, |point| {
            let Relation { n, logarithm, product } = point.relation(argument)?;
            let (n, mut difference) =
                (n.to_usize().filter(|&n| n <= MAX_DEGREE)?, point.algebra.neg(argument)?);
            point.algebra.accumulate(&mut difference, &logarithm)?;
            point.vanishes(&difference)?.then_some(())?;
            let inverse = point.reciprocal(&product)?;
            // The variable is needed only for its digits.
            let (own, first) = (point.adjoin(source.clone(), field)?, point.variables.len() - 1);
            let w =
                point.algebra.pow(&own, &n.into()).and_then(|it| point.algebra.mul(&it, &inverse));
            let torsion = w.and_then(|w| point.torsion(&w));
            point.forget(first);
            let (m, p_to_j) = torsion.filter(|(m, _)| m * n <= MAX_DEGREE)?;
            let power = point.power(&product, &m.into())?;
            let mut equation = point.algebra.zeros(m * n + 1)?;
            equation[0] = point.algebra.mul(&power, &Formal::Scalar(-p_to_j))?;
            equation[m * n] = point.algebra.integer(1);
            Some(equation)
        });
        let is_new = equation.as_ref().is_none_or(|equation| equation.len() > 2);
        let own = match equation {
            Some(equation) => self.root(&equation, source, field)?,
            None => self.adjoin(source, field)?,
        };
        if is_new {
            self.logarithms.push((argument.clone(), own.clone()));
        }
        Some(own)
    }

    fn relation(&mut self, logarithm: &Number) -> Option<Relation> {
        let field = self.field_of([logarithm])?;
        let is_related = |(l, _): &&(Number, Number)| {
            self.field_of([l]).and_then(|it| self.join(it, field)).is_some()
        };
        let pairs = self.logarithms.iter().rev().filter(is_related).take(MAX_PAIRS);
        let (basis, arguments): (Vec<_>, Vec<_>) = pairs.cloned().unzip();
        let view = self
            .view_of(basis.iter().chain([logarithm]), 2 * COEFFICIENT_BITS * (basis.len() + 1))?;
        let q = match self.ball(logarithm, &view)?.is_weakly_zero() {
            true => Vec::new(),
            false => self.combination(logarithm, &basis, &view, COEFFICIENT_BITS)?,
        };
        let n = q.iter().fold(Integer::from(1), |n, q| n.lcm(q.denom()));
        let (mut logarithm, mut product) = (Formal::default(), self.algebra.integer(1));
        for ((q, l), e) in
            q.into_iter().zip(&basis).zip(&arguments).filter(|((q, _), _)| !q.is_zero())
        {
            let power = self.power(e, (q.clone() * &n).numer())?;
            product = self.algebra.mul(&product, &power)?;
            self.algebra.add_product(&mut logarithm, &Formal::Scalar(q), l)?;
        }
        Some(Relation { n, logarithm, product })
    }

    /// The least m, and the p^j, for which w^m / p^j is seen to lie in the disc where log is injective.
    fn torsion(&self, w: &Number) -> Option<(usize, Rational)> {
        let view = self.view_of([w], 0)?;
        let (ring, w) = (&view.ring, self.ball(w, &view)?);
        let (e, p) = (ring.e() as i64, self.program.prime());
        let radius = Integer::from(e) / Integer::from(p - 1);
        let mut power = ring.one();
        w.exact_valuation().filter(|v| v.unsigned_abs() < 1 << 32)?;
        for m in 1..=MAX_ORDER {
            self.algebra.scalars.visit(ring.dim())?;
            power = ring.mul(&power, &w);
            let j = power.valuation() / e;
            if ring.sub(&ring.scale(&power, -j), &ring.one()).valuation() > radius {
                let p_to_j = self
                    .algebra
                    .scalars
                    .admits_power(&p.into(), &j.into())
                    .then(|| self.algebra.pow(&Formal::Scalar(p.into()), &j.into()));
                return Some((m, p_to_j??.scalar()?.clone()));
            }
        }
        None
    }
}
