//! Hensel's lemma for a square system F near a point a, neither of which need be integral.
//!
//! Let J be the Jacobian matrix, and expand H(x) = J(a)^-1 F(a + x) as
//! H_i = c_i + x_i + sum of h_im x^m over the monomials of degree at least 2.
//!
//! **Lemma.** Suppose that integers k_i, the *scales*, satisfy
//!
//! 1. v(c_i) >= k_i, and
//! 2. v(h_im) + m.k > k_i for all i and m.
//!
//! Then F has exactly one zero in the box v(x_i - a_i) >= k_i. If a Newton step d from a point of
//! the box has v(d_i) >= k_i + s for all i, it lands within k_i + 2s + 1 of that zero.
//!
//! *Proof.* Put x_i = pi^k_i u_i and G_i = H_i / pi^k_i. Then G(u) is an integral constant, plus
//! u, plus pi times an integral polynomial. So u - G(u) contracts the integral points, and G is an
//! isometry of them. Newton's step does not depend on the coordinates, and leaves only the terms
//! of Taylor's formula that are pi times at least quadratic in the step.
//!
//! The coordinatewise maximum of two sets of scales is another, whose box lies in both of theirs.
//! So the zero does not depend on the scales.

use std::collections::BTreeSet;

use super::{Monomial, Powers, Sparse, partial, translate};
use crate::approx::matrix::{Matrix, solve};
use crate::approx::{Ball, MAX_VALUATION, Ring};
use crate::budget;
use crate::error::{Error, Outcome, Stop};

/// The least number of digits at which the lemma's conditions are tried.
const FIRST_DIGITS: usize = 16;

/// Stands for the valuation of zero. It is far above that of any ball.
const HUGE: i128 = 1 << 80;

/// The coefficients of H.
pub(crate) struct Expansion {
    /// The monomial 1, then those of degree at least 2.
    monomials: Vec<Monomial>,
    /// A row for each equation, and a column for each monomial.
    coefficients: Matrix,
}

/// How to read a weakly zero coefficient.
#[derive(Clone, Copy)]
enum Reading {
    /// As large as it can be: the conditions that hold then are proven.
    Largest,
    /// As zero: the conditions that fail then are disproven.
    Zero,
}

impl Expansion {
    pub(crate) fn new(ring: &Ring, equations: &[&Sparse], point: &[Ball]) -> Outcome<Self> {
        let n = point.len();
        if equations.len() != n {
            let message = format!("{} equations in {n} unknowns are not square", equations.len());
            return Err(Stop::Failed(Error::Shape(message)));
        }
        let translated: Vec<Sparse> =
            equations.iter().map(|f| translate(ring, f, point)).collect::<Outcome<_>>()?;
        let coefficient = |i: usize, monomial: &Monomial| {
            let Sparse { exponents, coefficients } = &translated[i];
            exponents.binary_search(monomial).map_or(Ball::zero(), |k| coefficients[k].clone())
        };
        let variable = |j| [vec![0; j], vec![1]].concat();
        let jacobian = Matrix::from_fn(n, n, |i, j| coefficient(i, &variable(j)))?;

        let nonlinear = |m: &&Monomial| m.iter().map(|&e| u64::from(e)).sum::<u64>() > 1;
        let support: BTreeSet<_> =
            translated.iter().flat_map(|f| &f.exponents).filter(nonlinear).cloned().collect();
        let monomials: Vec<_> = [Monomial::new()].into_iter().chain(support).collect();
        let rest = Matrix::from_fn(n, monomials.len(), |i, j| coefficient(i, &monomials[j]))?;
        Ok(Self { monomials, coefficients: solve(ring, &jacobian, &rest)? })
    }

    /// The greatest scales within the precision of the point.
    pub(crate) fn find_scales(&self, ring: &Ring, point: &[Ball]) -> Outcome<Vec<i64>> {
        self.greatest(vec![HUGE; point.len()], Reading::Zero)?;
        let reach = i128::from(ring.cap());
        let size = |a: &Ball| if a.is_weakly_zero() { 0 } else { a.valuation() };
        let limits = point.iter().map(|a| i128::from(size(a)) + reach).collect();
        let scales = self.greatest(limits, Reading::Largest).map_err(|_| Stop::Imprecise)?;
        scales.into_iter().map(|k| k.try_into().map_err(|_| Stop::Imprecise)).collect()
    }

    /// Proves that the scales satisfy the lemma.
    pub(crate) fn check_scales(&self, scales: &[i64]) -> Outcome<()> {
        let (given, n) = (scales.len(), self.coefficients.rows);
        if given != n {
            return Err(Stop::Failed(Error::Shape(format!("{given} scales for {n} unknowns"))));
        }
        let scales: Vec<i128> = scales.iter().map(|&k| k.into()).collect();
        match (self.violation(&scales, Reading::Zero), self.violation(&scales, Reading::Largest)) {
            (Some((i, j)), _) => Err(self.failure("under the given scales", i, j)),
            (None, Some(_)) => Err(Stop::Imprecise),
            (None, None) => Ok(()),
        }
    }

    /// The greatest scales below the given ones, by lowering each to what the conditions allow.
    ///
    /// The bounds increase with the scales, so this never passes below a solution. In the greatest
    /// solution, any set of scales has one whose bound is attained without the others, or else all
    /// could be raised by 1. So each round settles one more scale, and n rounds are enough.
    fn greatest(&self, mut scales: Vec<i128>, reading: Reading) -> Outcome<Vec<i128>> {
        let n = scales.len();
        for _ in 0..n {
            budget::poll()?;
            let before = scales.clone();
            for (i, j) in self.conditions() {
                // Where x_i is in the monomial, lowering k_i cannot help.
                if self.monomials[j].get(i).is_none_or(|&e| e == 0) {
                    scales[i] = scales[i].min(self.bound(i, j, &scales, reading)).max(-HUGE);
                }
            }
            if scales == before {
                break;
            }
        }
        match self.violation(&scales, reading) {
            Some((i, j)) => Err(self.failure("under any rescaling", i, j)),
            None => Ok(scales),
        }
    }

    /// The equation and the monomial of each condition.
    fn conditions(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.monomials.len()).flat_map(|j| (0..self.coefficients.rows).map(move |i| (i, j)))
    }

    fn violation(&self, scales: &[i128], reading: Reading) -> Option<(usize, usize)> {
        self.conditions().find(|&(i, j)| scales[i] > self.bound(i, j, scales, reading))
    }

    /// The greatest k_i that monomial j allows.
    fn bound(&self, i: usize, j: usize, scales: &[i128], reading: Reading) -> i128 {
        let h = self.coefficients.at(i, j);
        if h.is_precise_zero() || (h.is_weakly_zero() && matches!(reading, Reading::Zero)) {
            return i128::MAX;
        }
        let weights = self.monomials[j].iter().zip(scales).map(|(&e, k)| i128::from(e) * k);
        weights.fold(i128::from(h.valuation()) - i128::from(j > 0), i128::saturating_add)
    }

    fn failure(&self, scope: &str, i: usize, j: usize) -> Stop {
        let powers = self.monomials[j].iter().enumerate().filter(|&(_, &e)| e > 0);
        let powers: Vec<_> = powers
            .map(|(v, &e)| if e == 1 { format!("x{v}") } else { format!("x{v}^{e}") })
            .collect();
        let reason = match powers.join("*") {
            _ if j == 0 => format!("{scope}, Newton's first step takes x{i} out of the box"),
            term => format!(
                "Newton's map does not contract {scope}: in row {i} of J(a)^-1 F(a + x), the term \
                 in {term} is not smaller than x{i}"
            ),
        };
        Stop::Failed(Error::NotLiftable { reason })
    }
}

/// The zero of the equations in the box that the scales give around the point.
pub(crate) fn system(
    ring: &Ring,
    equations: &[&Sparse],
    point: &[Ball],
    scales: &[i64],
) -> Outcome<Vec<Ball>> {
    let slack = certify(ring, equations, point, scales)?;
    let derivatives = equations.iter().flat_map(|f| (0..point.len()).map(|i| partial(ring, f, i)));
    let mut newton = Newton {
        equations,
        derivatives: derivatives.collect(),
        scales,
        zero: point.iter().zip(scales).map(|(a, &k)| ring.truncate(a, k)).collect(),
    };
    if newton.zero.iter().zip(scales).any(|(x, &k)| x.precision() < k) {
        return Err(Stop::Imprecise);
    }
    // Each rung has about half the digits of the next, with room for what a step loses.
    let halve = |&digits: &usize| (digits > 4 * slack).then_some(digits / 2 + slack);
    let ladder: Vec<usize> = std::iter::successors(Some(ring.digits()), halve).collect();
    for &digits in ladder.iter().rev() {
        match newton.converge(&ring.with_digits(digits)) {
            Ok(()) | Err(Stop::Imprecise) => {}
            Err(stop) => return Err(stop),
        }
    }
    Ok(newton.zero)
}

/// Proves the lemma's conditions with few digits if possible, and says how many it took.
fn certify(ring: &Ring, equations: &[&Sparse], point: &[Ball], scales: &[i64]) -> Outcome<usize> {
    let mut digits = FIRST_DIGITS;
    loop {
        let coarse = ring.with_digits(digits.min(ring.digits()));
        match Expansion::new(&coarse, equations, point).and_then(|h| h.check_scales(scales)) {
            Err(Stop::Imprecise) if digits < ring.digits() => digits *= 2,
            proof => return proof.map(|()| digits),
        }
    }
}

/// Newton's iteration in a box where the lemma holds.
struct Newton<'a> {
    equations: &'a [&'a Sparse],
    /// The Jacobian matrix, by rows.
    derivatives: Vec<Sparse>,
    scales: &'a [i64],
    /// An enclosure of the zero, inside the box.
    zero: Vec<Ball>,
}

impl Newton<'_> {
    /// Narrows the enclosure until the ring's precision is what limits it.
    fn converge(&mut self, ring: &Ring) -> Outcome<()> {
        let mut previous = -1;
        loop {
            let x: Vec<Ball> = self.zero.iter().map(|x| ring.centre(x)).collect();
            let step = self.step(ring, &x)?;
            if step.iter().all(Ball::is_precise_zero) {
                self.zero = x;
                return Ok(());
            }
            let sizes = step.iter().zip(self.scales).map(|(d, &k)| d.valuation().saturating_sub(k));
            let s = sizes.min().unwrap_or(0).clamp(0, MAX_VALUATION);
            let mut settled = true;
            for (i, zero) in self.zero.iter_mut().enumerate() {
                let next = ring.sub(&x[i], &step[i]);
                let radius = self.scales[i].saturating_add(2 * s + 1).min(MAX_VALUATION);
                settled &= next.precision() <= radius || next.is_precise_zero();
                if next.precision().min(radius) > zero.precision() {
                    *zero = ring.truncate(&next, radius);
                }
            }
            if settled || s <= previous {
                return Ok(());
            }
            previous = s;
        }
    }

    /// J(x)^-1 F(x).
    fn step(&self, ring: &Ring, x: &[Ball]) -> Outcome<Vec<Ball>> {
        let mut powers = Powers::new(ring, x);
        let jacobian = self.derivatives.iter().map(|f| powers.substitute(f));
        let jacobian = Matrix::new(x.len(), x.len(), jacobian.collect::<Outcome<_>>()?)?;
        let values = self.equations.iter().map(|f| powers.substitute(f));
        let values = Matrix::new(x.len(), 1, values.collect::<Outcome<_>>()?)?;
        Ok(solve(ring, &jacobian, &values)?.entries)
    }
}
