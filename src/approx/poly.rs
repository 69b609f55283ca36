//! Polynomials of balls, constant term first, with a precision for each coefficient.
//!
//! Nothing is trimmed: the length of a result depends only on the lengths of the operands.

use std::mem::take;

use super::Coords;
use super::hull::{self, Point};
use super::reciprocal::on_centres;
use super::{Ball, Ring, Support};
use crate::budget;
use crate::error::{Error, Outcome, Result, Stop};

/// A product with at most this many terms in one factor is taken by dot products.
const SCHOOLBOOK_TERMS: usize = 10;

/// Division goes by a series inverse when the quotient and the divisor both have this many terms.
const NEWTON_TERMS: usize = 96;

/// A factor is put on one scale if its valuations span at most twice the working precision and this
/// many digits more.
const SPREAD_DIGITS: i64 = 32;

pub(crate) fn add(ring: &Ring, a: &[Ball], b: &[Ball]) -> Vec<Ball> {
    zip_padded(a, b, |x, y| ring.add(x, y))
}

pub(crate) fn sub(ring: &Ring, a: &[Ball], b: &[Ball]) -> Vec<Ball> {
    zip_padded(a, b, |x, y| ring.sub(x, y))
}

pub(crate) fn neg(ring: &Ring, a: &[Ball]) -> Vec<Ball> {
    a.iter().map(|c| ring.neg(c)).collect()
}

fn zip_padded(a: &[Ball], b: &[Ball], f: impl Fn(&Ball, &Ball) -> Ball) -> Vec<Ball> {
    let (zero, len) = (Ball::zero(), a.len().max(b.len()));
    (0..len).map(|i| f(a.get(i).unwrap_or(&zero), b.get(i).unwrap_or(&zero))).collect()
}

/// The indices of the coefficients that are not precise zeros.
fn support(a: &[Ball]) -> Vec<usize> {
    (0..a.len()).filter(|&i| !a[i].is_precise_zero()).collect()
}

/// The product; empty if either factor is.
pub(crate) fn mul(ring: &Ring, a: &[Ball], b: &[Ball]) -> Vec<Ball> {
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    let (in_a, in_b) = (support(a), support(b));
    let (few, many) = (in_a.len().min(in_b.len()), in_a.len().max(in_b.len()));
    if few * many < a.len() + b.len() - 1 {
        return Support::of(a).mul(ring, &Support::of(b)).into_dense();
    }
    if few <= SCHOOLBOOK_TERMS || few * many <= SCHOOLBOOK_TERMS * (a.len() + b.len()) / 2 {
        let (a, in_a, b) = if in_a.len() == few { (a, in_a, b) } else { (b, in_b, a) };
        let coefficient = |k| convolution(ring, a, &in_a, b, k);
        return (0..a.len() + b.len() - 1).map(coefficient).collect();
    }
    let spreads = |slope: i64| {
        let slope = slope.saturating_mul(ring.valuation_of_p());
        (spread(a, &in_a, slope), spread(b, &in_b, slope))
    };
    let (spread_a, spread_b) = spreads(0);
    let allowed = i128::from(2 * ring.cap() + SPREAD_DIGITS * ring.valuation_of_p());
    let in_range = a.iter().chain(b).all(Ball::in_range);
    if spread_a.max(spread_b) <= allowed && in_range {
        return mul_on_one_scale(ring, a, b);
    }
    // One scale would be dear, and its bounds loose. Substituting x / p^slope for x may level the
    // valuations, at no cost; failing that, the factor that is to blame is halved.
    let (wide, ends, other) = if spread_a >= spread_b { (a, &in_a, b) } else { (b, &in_b, a) };
    let (first, last) = (ends[0], ends[ends.len() - 1]);
    let run = (last - first) as i64 * ring.valuation_of_p();
    let slope = (wide[last].val - wide[first].val + run / 2).div_euclid(run);
    let (level_a, level_b) = spreads(slope);
    if level_a.max(level_b) <= allowed && in_range && slope.abs() < 1 << 32 {
        let product = mul(ring, &dilate(ring, a, -slope), &dilate(ring, b, -slope));
        return dilate(ring, &product, slope);
    }
    let (low, high) = wide.split_at(wide.len() / 2);
    add_at(ring, mul(ring, low, other), low.len(), &mul(ring, high, other))
}

/// a(p^k x).
fn dilate(ring: &Ring, a: &[Ball], k: i64) -> Vec<Ball> {
    a.iter().zip(0..).map(|(c, i)| ring.scale(c, k.saturating_mul(i))).collect()
}

/// Coefficient k of a product, given the support of the first factor.
fn convolution(ring: &Ring, a: &[Ball], support: &[usize], b: &[Ball], k: usize) -> Ball {
    let from = support.partition_point(|&i| i + b.len() <= k);
    ring.dot(support[from..].iter().take_while(|&&i| i <= k).map(|&i| (&a[i], &b[k - i])))
}

/// The height of the narrowest band of this slope that holds the points (i, v(a_i)).
fn spread(a: &[Ball], support: &[usize], slope: i64) -> i128 {
    let heights = support.iter().map(|&i| i128::from(a[i].val) - i128::from(slope) * i as i128);
    heights.clone().max().unwrap_or(0) - heights.min().unwrap_or(0)
}

/// a + x^offset b.
fn add_at(ring: &Ring, mut a: Vec<Ball>, offset: usize, b: &[Ball]) -> Vec<Ball> {
    a.resize(a.len().max(offset + b.len()), Ball::zero());
    a[offset..].iter_mut().zip(b).for_each(|(x, y)| *x = ring.add(x, y));
    a
}

/// One exact product of the centres, scaled to be integral.
///
/// The error in coefficient k has valuation at least the least of prec(a_i) + val(b_j) and
/// val(a_i) + prec(b_j) over i + j = k. Each sequence lies on or above its convex hull, and the
/// least sum of two convex functions over i + j = k is their Minkowski sum.
fn mul_on_one_scale(ring: &Ring, a: &[Ball], b: &[Ball]) -> Vec<Ball> {
    let ([val_a, prec_a], [val_b, prec_b]) = (hulls(ring, a), hulls(ring, b));
    let from_a = hull::ceilings(&hull::minkowski_sum(&prec_a, &val_b));
    let from_b = hull::ceilings(&hull::minkowski_sum(&val_a, &prec_b));
    let precisions = from_a.iter().zip(&from_b).map(|(x, y)| *x.min(y));

    let scale = |hull: &[Point]| ring.exponent(hull.iter().map(|point| point.1).min().unwrap_or(0));
    let (exponent, dim) = (scale(&val_a) + scale(&val_b), ring.dim());
    let highest = precisions.clone().max().unwrap_or(0);
    let n = ring.digits_for(highest - exponent * ring.valuation_of_p()).max(1);
    let centres = |a: &[Ball], exponent: i64| {
        let mut flat = ring.tower().zeros(a.len());
        flat.chunks_mut(dim).zip(a).for_each(|(out, c)| ring.align(out, c, exponent, n));
        flat
    };
    let x = centres(a, scale(&val_a));
    let y = (!std::ptr::eq(a, b)).then(|| centres(b, scale(&val_b)));
    let mut exact = ring.tower().mul(&x, y.as_ref().unwrap_or(&x), n);

    // Outside the hulls, every term is a precise zero.
    let first = val_a[0].0 + val_b[0].0;
    let mut product = Vec::with_capacity(a.len() + b.len() - 1);
    product.resize(first, Ball::zero());
    product.extend(exact.chunks_mut(dim).skip(first).zip(precisions).map(|(coords, prec)| {
        let coords = match coords {
            [c] => Coords::One(take(c)),
            _ => coords.iter_mut().map(take).collect(),
        };
        ring.normalize(exponent, coords, prec)
    }));
    product.resize(a.len() + b.len() - 1, Ball::zero());
    product
}

/// The lower hulls of the valuations and of the precisions, the latter within the ring's.
fn hulls(ring: &Ring, a: &[Ball]) -> [Vec<Point>; 2] {
    let entries = a.iter().enumerate().filter(|(_, c)| !c.is_precise_zero());
    let precisions = entries.clone().map(|(i, c)| (i, c.prec.min(c.val + ring.cap())));
    [hull::lower_hull(entries.map(|(i, c)| (i, c.val))), hull::lower_hull(precisions)]
}

/// A power. The power 0 is 1, whatever the polynomial.
pub(crate) fn pow(ring: &Ring, a: &[Ball], exponent: usize) -> Result<Vec<Ball>> {
    let Some(top) = exponent.checked_ilog2() else { return Ok(vec![ring.one()]) };
    (0..top).try_rfold(a.to_vec(), |power, bit| {
        budget::poll()?;
        let square = mul(ring, &power, &power);
        Ok(if exponent >> bit & 1 == 1 { mul(ring, &square, a) } else { square })
    })
}

pub(crate) fn derivative(ring: &Ring, a: &[Ball]) -> Vec<Ball> {
    Support::of(a).derivative(ring).into_dense()
}

/// As [`try_evaluate`], for short work.
pub(crate) fn evaluate(ring: &Ring, a: &[Ball], x: &Ball) -> Ball {
    budget::uninterrupted(|| try_evaluate(ring, a, x))
}

/// The value at x, by Horner's rule in x^m on blocks of m coefficients. Each block is one dot
/// product, which is cheap when the coefficients are short or lie in a subfield.
pub(crate) fn try_evaluate(ring: &Ring, a: &[Ball], x: &Ball) -> Result<Ball> {
    let m = a.len().isqrt();
    if Support::is_quick_to_evaluate(a.iter().filter(|c| !c.is_precise_zero()).count(), a.len()) {
        return Support::of(a).evaluate(ring, x);
    }
    if m <= 1 {
        return Ok(a.iter().rfold(Ball::zero(), |value, c| ring.add(&ring.mul(&value, x), c)));
    }
    let mut powers = vec![ring.one(), x.clone()];
    for i in 2..=m {
        budget::poll()?;
        powers.push(ring.mul(&powers[i / 2], &powers[i - i / 2]));
    }
    a.chunks(m).try_rfold(Ball::zero(), |value, block| {
        budget::poll()?;
        Ok(ring.dot(block.iter().zip(&powers).chain([(&value, &powers[m])])))
    })
}

/// a(b), with (len a - 1)(len b - 1) + 1 coefficients; an empty b counts as the constant 0.
/// Neighbouring blocks of a are joined by b, then b^2, b^4 and so on.
pub(crate) fn compose(ring: &Ring, a: &[Ball], b: &[Ball]) -> Result<Vec<Ball>> {
    let mut blocks: Vec<Vec<Ball>> = a.iter().map(|c| vec![c.clone()]).collect();
    let mut power = b.to_vec();
    while blocks.len() > 1 {
        let mut rest = blocks.into_iter();
        let join = || {
            let (low, high) = (rest.next()?, rest.next().unwrap_or_default());
            Some(budget::poll().map(|()| add_at(ring, low, 0, &mul(ring, &high, &power))))
        };
        blocks = std::iter::from_fn(join).collect::<Result<_>>()?;
        if blocks.len() > 1 {
            power = mul(ring, &power, &power);
        }
    }
    Ok(blocks.pop().unwrap_or_default())
}

/// The quotient, with len a - len b + 1 coefficients or none. The last coefficient of b must be nonzero.
pub(crate) fn quotient(ring: &Ring, a: &[Ball], b: &[Ball]) -> Outcome<Vec<Ball>> {
    let Some((leading, lower)) = b.split_last().filter(|(top, _)| !top.is_precise_zero()) else {
        return Err(Stop::Failed(Error::DivisionByZero));
    };
    let inverse = ring.invert(leading).ok_or(Stop::Imprecise)?;
    let high = &a[lower.len().min(a.len())..];
    let reversed = |a: &[Ball]| a.iter().rev().cloned().collect::<Vec<_>>();
    let mut quotient = divide_series(ring, &reversed(high), &reversed(lower), &inverse)?;
    quotient.reverse();
    Ok(quotient)
}

/// The [`quotient`], and the remainder, with len b - 1 coefficients.
pub(crate) fn div_rem(ring: &Ring, a: &[Ball], b: &[Ball]) -> Outcome<(Vec<Ball>, Vec<Ball>)> {
    let (quotient, lower) = (quotient(ring, a, b)?, &b[..b.len() - 1]);
    let low = &a[..lower.len().min(a.len())];
    if (1..=SCHOOLBOOK_TERMS).contains(&quotient.len()) {
        // Each coefficient of the remainder is one sum of products.
        let (opposite, one) = (neg(ring, &quotient), ring.one());
        let coefficient = |(k, c): (usize, _)| {
            ring.dot(opposite.iter().zip(lower[..=k].iter().rev()).chain([(c, &one)]))
        };
        return Ok((quotient, low.iter().enumerate().map(coefficient).collect()));
    }
    let remainder = sub(ring, low, &mul_low(ring, &quotient, lower, lower.len()));
    Ok((quotient, remainder))
}

/// The first `len` coefficients of a product.
fn mul_low(ring: &Ring, a: &[Ball], b: &[Ball], len: usize) -> Vec<Ball> {
    let (a, b) = (&a[..a.len().min(len)], &b[..b.len().min(len)]);
    if len <= 2 * SCHOOLBOOK_TERMS {
        let support = support(a);
        return (0..len).map(|k| convolution(ring, a, &support, b, k)).collect();
    }
    let mut product = mul(ring, a, b);
    product.resize(len, Ball::zero());
    product
}

/// The power series a / (c + x t), to as many terms as a has, given the inverse of c.
pub(super) fn divide_series(
    ring: &Ring,
    a: &[Ball],
    t: &[Ball],
    inverse: &Ball,
) -> Result<Vec<Ball>> {
    let support = support(t);
    if a.len().min(support.len()) < NEWTON_TERMS {
        let mut quotient = Vec::with_capacity(a.len());
        for (k, c) in a.iter().enumerate() {
            budget::poll()?;
            let known = k.checked_sub(1).map(|k| convolution(ring, t, &support, &quotient, k));
            quotient.push(ring.mul(&ring.sub(c, &known.unwrap_or_default()), inverse));
        }
        return Ok(quotient);
    }
    // If g is the inverse modulo x^k, then (c + x t) g = 1 + x^k h exactly, where h is t g from
    // coefficient k - 1 on, and the next k coefficients of the inverse are those of -g h.
    let mut g = on_centres(ring, t, inverse, a.len()).unwrap_or_else(|| vec![inverse.clone()]);
    while g.len() < a.len() {
        budget::poll()?;
        let (k, more) = (g.len(), g.len().min(a.len() - g.len()));
        let product = mul_low(ring, t, &g, k - 1 + more);
        g.extend(neg(ring, &mul_low(ring, &g, &product[k - 1..], more)));
    }
    budget::poll()?;
    if a[1..].iter().all(Ball::is_precise_zero) {
        return Ok(g.iter().map(|c| ring.mul(&a[0], c)).collect());
    }
    Ok(mul_low(ring, a, &g, a.len()))
}
