//! Roots, linear systems and ramified steps on balls, at one working precision.

use rug::{Integer, Rational};

use super::attempt::{Attempt, Halt};
use super::finite::split;
use crate::approx::{Ball, Ring, poly};
use crate::budget;
use crate::residue::Residue;

pub(super) fn lead(ring: &Ring, x: &Ball) -> Attempt<Residue> {
    ring.lead_of(x).filter(|_| !x.is_weakly_zero()).ok_or(Halt::Imprecise)
}

pub(super) fn divide(ring: &Ring, a: &Ball, b: &Ball) -> Attempt<Ball> {
    ring.div(a, b).ok_or(Halt::Imprecise)
}

pub(super) fn power(ring: &Ring, x: &Ball, n: usize) -> Attempt<Ball> {
    Ok(ring.pow(x, &n.into())?)
}

/// The first `count` powers, from 1.
pub(super) fn powers(ring: &Ring, x: &Ball, count: usize) -> Attempt<Vec<Ball>> {
    let mut all = vec![ring.one(), x.clone()];
    for k in 2..count {
        budget::poll()?;
        all.push(ring.mul(&all[k - 1], x));
    }
    all.truncate(count);
    Ok(all)
}

pub(super) fn embedded(ring: &Ring, subring: &Ring, all: &[Ball]) -> Vec<Ball> {
    all.iter().map(|x| ring.embed(subring, x)).collect()
}

/// The coordinates over the field of the tower whose degree over Q_p is `dim`.
pub(super) fn coordinates(ring: &Ring, dim: usize, x: &Ball) -> Vec<Ball> {
    let (mut ring, mut all) = (ring.clone(), vec![x.clone()]);
    while let Some(base) = ring.base().filter(|_| ring.dim() > dim) {
        all = all.iter().flat_map(|x| ring.coordinates(x)).collect();
        ring = base;
    }
    all
}

/// The root r of a polynomial f with v(r - start) > `radius`, where the caller knows that there is
/// exactly one. `values` gives f(x) and f'(x).
///
/// For x in that disc, f'(x)/f(x) is the sum of 1/(x - s) over the roots s, and the term of r
/// dominates. So v(x - r) = v(f(x)/f'(x)), however x was found.
pub(super) fn newton(
    ring: &Ring,
    start: &Ball,
    radius: i64,
    values: impl Fn(&Ball) -> Attempt<(Ball, Ball)>,
) -> Attempt<Ball> {
    let (mut x, mut inverse, two) = (ring.centre(start), None::<Ball>, ring.small(2));
    let mut reached = radius;
    loop {
        budget::poll()?;
        let (value, slope) = values(&x)?;
        let (lead, distance) =
            (lead(ring, &slope)?, value.valuation().saturating_sub(slope.valuation()));
        if distance <= radius || x.precision() <= radius {
            return Err(Halt::Imprecise);
        }
        if value.is_weakly_zero() || distance <= reached {
            return Ok(ring.truncate(&x, distance));
        }
        reached = distance;
        let y = match &inverse {
            Some(y) => ring.mul(y, &ring.sub(&two, &ring.mul(y, &slope))),
            None => {
                let lead = ring.residue_field().invert(&lead).ok_or(Halt::Imprecise)?;
                ring.monomial(-slope.valuation(), &lead)
            }
        };
        let y = inverse.insert(ring.centre(&y));
        x = ring.centre(&ring.sub(&x, &ring.mul(&ring.centre(&value), y)));
    }
}

/// [`newton`] for a polynomial given by its coefficients.
pub(super) fn root_near(ring: &Ring, f: &[Ball], start: &Ball, radius: i64) -> Attempt<Ball> {
    let slope = poly::derivative(ring, f);
    newton(ring, start, radius, |x| {
        Ok((poly::evaluate(ring, f, x), poly::evaluate(ring, &slope, x)))
    })
}

/// [`newton`] for x^n - a.
pub(super) fn radical_near(
    ring: &Ring,
    (n, a): (usize, &Ball),
    start: &Ball,
    radius: i64,
) -> Attempt<Ball> {
    let factor = ring.small(n as i64);
    newton(ring, start, radius, |x| {
        let below = power(ring, x, n - 1)?;
        Ok((ring.sub(&ring.mul(&below, x), a), ring.mul(&below, &factor)))
    })
}

/// The leading term of an n-th root of `a`, where n divides its valuation and is prime to p.
pub(super) fn leading_radical(ring: &Ring, n: usize, a: &Ball) -> Attempt<Ball> {
    let field = ring.residue_field();
    let mut f = vec![field.zero(); n + 1];
    (f[0], f[n]) = (field.neg(&lead(ring, a)?), field.one());
    Ok(ring.monomial(a.valuation() / n as i64, &split(field, &f)?[0]))
}

/// Each target as a combination of independent columns, in whose span it is known to lie.
///
/// They are the coordinates of elements in the powers of some w of valuation `weight` / rows. The
/// pivots are the leading terms, so little precision is lost.
pub(super) fn solve(
    ring: &Ring,
    columns: Vec<Vec<Ball>>,
    targets: Vec<Vec<Ball>>,
    weight: i64,
) -> Attempt<Vec<Vec<Ball>>> {
    let (rank, rows) = (columns.len(), columns[0].len());
    let (mut all, mut pivots) = ([columns, targets].concat(), Vec::new());
    for k in 0..rank {
        let (done, rest) = all.split_at_mut(k + 1);
        let column = &done[k];
        let free = (0..rows).filter(|i| !pivots.contains(i) && !column[*i].is_weakly_zero());
        let size = |&i: &usize| column[i].valuation() * rows as i64 + weight * i as i64;
        let pivot = free.min_by_key(size).ok_or(Halt::Imprecise)?;
        let inverse = ring.invert(&column[pivot]).ok_or(Halt::Imprecise)?;
        for other in rest {
            budget::poll()?;
            let factor = ring.mul(&other[pivot], &inverse);
            for i in (0..rows).filter(|&i| i != pivot && !column[i].is_precise_zero()) {
                other[i] = ring.sub(&other[i], &ring.mul(&factor, &column[i]));
            }
            other[pivot] = factor;
        }
        pivots.push(pivot);
    }
    Ok(all[rank..].iter().map(|x| pivots.iter().map(|&i| x[i].clone()).collect()).collect())
}

/// The monic polynomial x^n - Σ c_i x^i.
pub(super) fn relation(ring: &Ring, lower: &[Ball]) -> Vec<Ball> {
    lower.iter().map(|c| ring.neg(c)).chain([ring.one()]).collect()
}

/// The field of an Eisenstein or inertial polynomial, if the budget has room. It is `ring` itself
/// for degree 1.
pub(super) fn extend(ring: &Ring, ramified: bool, f: &[Ball]) -> Attempt<Ring> {
    let degree = f.len() - 1;
    budget::check_degree(ring.dim().saturating_mul(degree))?;
    ring.reserve(degree.saturating_mul(degree))?;
    Ok(if degree == 1 { ring.clone() } else { ring.extend(ramified, f)? })
}

/// A totally ramified extension by a root w. Its uniformizer is `scale` w^`exponent`.
pub(super) struct Adjoined {
    pub(super) ring: Ring,
    pub(super) eisenstein: Vec<Ball>,
    pub(super) root: Ball,
    pub(super) exponent: usize,
    pub(super) scale: Ball,
}

/// Adjoins a root of a monic `g` of degree d > 1, whose roots have valuation j/d in lowest terms.
pub(super) fn adjoin(ring: &Ring, g: &[Ball]) -> Attempt<Adjoined> {
    lead(ring, &g[0])?;
    let (d, j) = (g.len() - 1, g[0].valuation());
    let exponent = (1..d).find(|&a| (a as i64 * j).rem_euclid(d as i64) == 1);
    let exponent = exponent.expect("the slope is in lowest terms");
    let scale = ring.monomial((1 - exponent as i64 * j) / d as i64, &ring.residue_field().one());
    ring.reserve(d * d)?;
    let unit = |k: usize| (0..d).map(|i| ring.small(i64::from(i == k))).collect::<Vec<_>>();
    let mut columns = vec![unit(0)];
    for k in 0..d {
        budget::poll()?;
        let mut product = vec![Ball::zero(); exponent];
        product.extend(columns[k].iter().map(|c| ring.mul(c, &scale)));
        for start in (0..exponent).rev() {
            let top = product.remove(start + d);
            for (c, g) in product[start..].iter_mut().zip(g) {
                *c = ring.sub(c, &ring.mul(&top, g));
            }
        }
        columns.push(product);
    }
    let targets = vec![columns.remove(d), unit(1)];
    let solution = solve(ring, columns, targets, j)?;
    let eisenstein = relation(ring, &solution[0]);
    let above = extend(ring, true, &eisenstein)?;
    let root = poly::evaluate(&above, &embedded(&above, ring, &solution[1]), &above.generator());
    Ok(Adjoined { ring: above, eisenstein, root, exponent, scale })
}

/// The residual polynomial of the steepest face of an Eisenstein polynomial's ramification polygon,
/// which has slope -`level` and ends over `size`. It is additive and separable, and its roots z
/// give the conjugates π (1 + z π^level + …) of the root π.
///
/// The coefficient of x^j in f(π + πx) is Σ C(i, j) f_i π^i, whose terms have distinct valuations.
pub(super) fn residual(
    ring: &Ring,
    f: &[Ball],
    level: &Rational,
    size: usize,
) -> Attempt<Vec<Residue>> {
    let (field, n) = (ring.residue_field(), f.len() - 1);
    let (p, epsilon) = (field.prime().to_usize_wrapping(), field.neg(&lead(ring, &f[0])?));
    let (mut residual, mut face) = (vec![field.zero(); size + 1], None);
    for j in std::iter::successors(Some(1), |&j| (j < size).then(|| j * p)) {
        let mut least: Option<(i64, Ball)> = None;
        for i in (j..=n).filter(|&i| !f[i].is_precise_zero()) {
            budget::poll()?;
            let c = ring.mul(&f[i], &ring.integer(&Integer::from(i).binomial(j as u32)));
            let valuation = c.valuation().saturating_mul(n as i64).saturating_add(i as i64);
            if least.as_ref().is_none_or(|least| valuation < least.0) {
                least = Some((valuation, c));
            }
        }
        let (valuation, c) = least.expect("the polynomial is monic");
        let height = Rational::from(level * j) + valuation;
        if height <= *face.get_or_insert_with(|| height.clone()) {
            residual[j] =
                field.mul(&lead(ring, &c)?, &field.pow(&epsilon, &(-c.valuation()).into()));
        }
    }
    Ok(residual)
}
