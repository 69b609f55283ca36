//! Polynomials of balls by their terms, so that the missing ones cost nothing.
//!
//! As for dense ones, the length of a result depends only on the lengths of the operands.

use super::{Ball, Ring};
use crate::budget;
use crate::error::Result;
use crate::limbs::{Once, arena};
use crate::residue::power;

/// A polynomial is held by its terms if it has more than this many coefficients for each.
const GAP: usize = 8;
/// The most copies of its zeros that a reader holds at once.
const COPIES: usize = 4;

/// The terms of a polynomial that are not precise zeros, however it is held.
pub(crate) struct Support<'a> {
    /// The number of coefficients.
    pub len: usize,
    /// Each with its exponent, lowest first.
    pub terms: Vec<(usize, &'a Ball)>,
}

/// A polynomial that is held by its terms.
pub(crate) struct Lacunary {
    len: usize,
    exponents: Vec<usize>,
    coefficients: Vec<Ball>,
    /// All the coefficients, once something has needed them.
    dense: Once<Vec<Ball>>,
}

impl Lacunary {
    /// From terms at increasing exponents below `len`.
    pub(crate) fn new(len: usize, terms: impl IntoIterator<Item = (usize, Ball)>) -> Self {
        let (exponents, coefficients) =
            terms.into_iter().filter(|(_, c)| !c.is_precise_zero()).unzip();
        Self { len, exponents, coefficients, dense: Once::new() }
    }

    /// Whether so many terms among `len` coefficients are best held in this form.
    pub(crate) fn suits(terms: usize, len: usize) -> bool {
        terms.max(1) * GAP < len
    }

    /// Fails unless the budget allows this degree, and has room for the zeros that a reader may write
    /// out. One that goes on to give them digits reserves those itself.
    pub(crate) fn allow(ring: &Ring, degree: usize) -> Result<()> {
        budget::check_degree(degree)?;
        budget::reserve(
            degree.saturating_mul(COPIES * size_of::<Ball>()).saturating_mul(ring.dim()),
        )
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn exponents(&self) -> &[usize] {
        &self.exponents
    }

    /// Those of the terms.
    pub(crate) fn coefficients(&self) -> &[Ball] {
        &self.coefficients
    }

    pub(crate) fn get(&self, exponent: usize) -> Option<&Ball> {
        Some(&self.coefficients[self.exponents.binary_search(&exponent).ok()?])
    }

    pub(crate) fn support(&self) -> Support<'_> {
        let terms = self.exponents.iter().copied().zip(&self.coefficients).collect();
        Support { len: self.len, terms }
    }

    /// The image under a map of the coefficients that keeps the precise zero.
    pub(crate) fn map(&self, f: impl FnMut(&Ball) -> Ball) -> Self {
        Self::new(self.len, self.exponents.iter().copied().zip(self.coefficients.iter().map(f)))
    }

    /// All the coefficients. They last as long as the polynomial, which a cache may hold.
    pub(crate) fn dense(&self) -> &[Ball] {
        self.dense.get_or_init(|| arena::outside(|| self.clone().into_dense()))
    }

    pub(crate) fn into_dense(self) -> Vec<Ball> {
        let mut dense = vec![Ball::zero(); self.len];
        self.exponents.into_iter().zip(self.coefficients).for_each(|(i, c)| dense[i] = c);
        dense
    }
}

impl Clone for Lacunary {
    fn clone(&self) -> Self {
        self.map(Ball::clone)
    }
}

impl<'a> Support<'a> {
    pub(crate) fn of(a: &'a [Ball]) -> Self {
        let terms = a.iter().enumerate().filter(|(_, c)| !c.is_precise_zero()).collect();
        Self { len: a.len(), terms }
    }

    /// `op` of the coefficients of each power. It must take two precise zeros to a third.
    pub(crate) fn zip(&self, other: &Self, op: impl Fn(&Ball, &Ball) -> Ball) -> Lacunary {
        let (mut a, mut b) = (self.terms.iter().peekable(), other.terms.iter().peekable());
        let zero = Ball::zero();
        let next = || {
            let i = a.peek().into_iter().chain(b.peek()).map(|term| term.0).min()?;
            let [x, y] = [&mut a, &mut b].map(|terms| terms.next_if(|term| term.0 == i));
            Some((i, op(x.map_or(&zero, |term| term.1), y.map_or(&zero, |term| term.1))))
        };
        Lacunary::new(self.len.max(other.len), std::iter::from_fn(next))
    }

    /// The product, one pair of terms at a time.
    pub(crate) fn mul(&self, ring: &Ring, other: &Self) -> Lacunary {
        let times = |&(i, a)| other.terms.iter().map(move |&(j, b)| (i + j, a, b));
        let mut pairs: Vec<(usize, &Ball, &Ball)> = self.terms.iter().flat_map(times).collect();
        pairs.sort_unstable_by_key(|pair| pair.0);
        let sum = |it: &[(usize, &Ball, &Ball)]| (it[0].0, ring.dot(it.iter().map(|x| (x.1, x.2))));
        let len = if self.len.min(other.len) == 0 { 0 } else { self.len + other.len - 1 };
        Lacunary::new(len, pairs.chunk_by(|x, y| x.0 == y.0).map(sum))
    }

    /// The product, if it has fewer pairs of terms than coefficients.
    pub(crate) fn sparse_product(&self, ring: &Ring, other: &Self) -> Result<Option<Lacunary>> {
        let pairs = self.terms.len().saturating_mul(other.terms.len());
        if pairs >= self.len + other.len {
            return Ok(None);
        }
        budget::poll()?;
        ring.reserve(pairs)?;
        Ok(Some(self.mul(ring, other)))
    }

    /// A positive power, if each product on the way to it is [sparse](Self::sparse_product).
    pub(crate) fn sparse_power(&self, ring: &Ring, exponent: usize) -> Result<Option<Lacunary>> {
        let Some(top) = exponent.checked_ilog2() else { return Ok(None) };
        let mut power = self.slice(0, self.len);
        for bit in (0..top).rev() {
            let next = match power.support().sparse_product(ring, &power.support())? {
                Some(square) if exponent >> bit & 1 == 1 => {
                    square.support().sparse_product(ring, self)?
                }
                square => square,
            };
            let Some(next) = next else { return Ok(None) };
            power = next;
        }
        Ok(Some(power))
    }

    pub(crate) fn derivative(&self, ring: &Ring) -> Lacunary {
        let slope = |&(i, c): &(usize, &Ball)| {
            Some((i.checked_sub(1)?, ring.mul(c, &ring.small(i as i64))))
        };
        Lacunary::new(self.len.saturating_sub(1), self.terms.iter().filter_map(slope))
    }

    /// The `len` coefficients from that of x^from on.
    pub(crate) fn slice(&self, from: usize, len: usize) -> Lacunary {
        let lower = |&(i, c): &(usize, &Ball)| {
            i.checked_sub(from).filter(|&i| i < len).map(|i| (i, c.clone()))
        };
        Lacunary::new(len, self.terms.iter().filter_map(lower))
    }

    /// Whether [`evaluate`](Self::evaluate) takes fewer products than a table of powers, for so
    /// many terms among `len` coefficients.
    pub(crate) fn is_quick_to_evaluate(terms: usize, len: usize) -> bool {
        len >= 4 && terms * (len.ilog2() as usize) < len.isqrt()
    }

    /// The value at x, by Horner's rule with a power of x for each gap.
    pub(crate) fn evaluate(&self, ring: &Ring, x: &Ball) -> Result<Ball> {
        let times_power = |a: &Ball, gap: usize| match gap {
            0 => Ok(a.clone()),
            1 => budget::poll().map(|()| ring.mul(a, x)),
            _ => Ok(ring.mul(a, &power(x.clone(), &gap.into(), |a, b| ring.mul(a, b))?)),
        };
        let Some((&(mut last, leading), lower)) = self.terms.split_last() else {
            return Ok(Ball::zero());
        };
        let mut value = leading.clone();
        for &(i, c) in lower.iter().rev() {
            (value, last) = (ring.add(&times_power(&value, last - i)?, c), i);
        }
        times_power(&value, last)
    }
}
