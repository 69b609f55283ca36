//! Products (x + 1)(x + 2)..(x + n) in Z_p for n < p, in about sqrt(n) operations.
//!
//! With m = floor(sqrt(n)) and g(t) = (mt + 1)..(mt + m), the product is g(x/m) g(x/m + 1).. times
//! fewer than m more factors. The polynomial g is kept by its differences at 0, from which two
//! convolutions give its values on any progression of step 1. They divide only by numbers below p.

use super::{Ball, Ring, poly};
use crate::budget;
use crate::error::{Outcome, Stop};

/// A product with fewer factors is taken as it stands.
pub(super) const GIANT_STEPS_FROM: u64 = 1 << 18;

/// The products with one number of factors.
pub(super) struct Rising<'a> {
    ring: &'a Ring,
    factors: u64,
    /// 1/k!, for as many k as there are giant steps and a few more.
    reciprocals: Vec<Ball>,
    /// The differences of g at 0; none if there are no giant steps.
    differences: Vec<Ball>,
}

impl<'a> Rising<'a> {
    /// The work of one product.
    pub fn work(ring: &Ring, factors: f64) -> f64 {
        match factors < GIANT_STEPS_FROM as f64 {
            true => factors * ring.product_work(),
            false => factors.sqrt() * (1500.0 * ring.length() + 8.0 * ring.product_work()),
        }
    }

    pub fn new(ring: &'a Ring, factors: u64) -> Outcome<Self> {
        let mut this = Self { ring, factors, reciprocals: Vec::new(), differences: Vec::new() };
        if factors < GIANT_STEPS_FROM {
            return Ok(this);
        }
        let m = factors.isqrt() as i64;
        ring.reserve(2 * m as usize)?;
        let factorial = (1..=m + 2).fold(ring.one(), |x, k| ring.mul(&x, &ring.small(k)));
        let mut reciprocal = ring.invert(&factorial).ok_or(Stop::Imprecise)?;
        for k in (0..=m + 2).rev() {
            let next = ring.mul(&reciprocal, &ring.small(k));
            this.reciprocals.push(std::mem::replace(&mut reciprocal, next));
        }
        this.reciprocals.reverse();

        // If g_d has the first d factors of g, then g_2d(t) = g_d(t) g_d(t + d/m).
        this.differences = vec![ring.one(), ring.small(m)];
        for bit in (0..m.ilog2()).rev() {
            let (d, next) = (m >> (bit + 1), m >> bit);
            let offset = ring.rational(&(d, m).into());
            let low = this.values(&Ball::zero(), next as usize + 1)?;
            let high = this.values(&offset, next as usize + 1)?;
            let sample = |((a, b), t): ((&Ball, &Ball), i64)| match next % 2 {
                0 => ring.mul(a, b),
                _ => ring.mul(&ring.mul(a, b), &ring.small(m * t + next)),
            };
            let samples: Vec<_> = low.iter().zip(&high).zip(0..).map(sample).collect();
            this.differences = this.binomial_transform(&samples, samples.len(), true)?;
        }
        Ok(this)
    }

    /// The product at x.
    pub fn at(&self, x: &Ball) -> Outcome<Ball> {
        let (ring, mut product, mut done) = (self.ring, self.ring.one(), 0);
        if let Some(m) = self.differences.len().checked_sub(1) {
            let steps = self.factors / m as u64;
            let start = ring.div(x, &ring.small(m as i64)).ok_or(Stop::Imprecise)?;
            product =
                self.values(&start, steps as usize)?.iter().fold(product, |x, y| ring.mul(&x, y));
            done = steps * m as u64;
        }
        for i in done + 1..=self.factors {
            budget::poll()?;
            product = ring.mul(&product, &ring.add(x, &ring.small(i as i64)));
        }
        Ok(product)
    }

    /// The values of g at a, a + 1, ... Its k-th difference at a is the sum over j of C(a, j) times
    /// its (k + j)-th at 0.
    fn values(&self, a: &Ball, count: usize) -> Outcome<Vec<Ball>> {
        let (ring, len) = (self.ring, self.differences.len());
        let (mut falling, mut binomials) = (ring.one(), Vec::with_capacity(len));
        for (reciprocal, j) in self.reciprocals[..len].iter().zip(0..) {
            binomials.push(ring.mul(&falling, reciprocal));
            falling = ring.mul(&falling, &ring.sub(a, &ring.small(j)));
        }
        binomials.reverse();
        budget::poll()?;
        let shifted = poly::mul(ring, &self.differences, &binomials);
        self.binomial_transform(&shifted[len - 1..], count, false)
    }

    /// The sums over k of C(t, k) x_k for t < `count`, with signs (-1)^(t - k) if `alternating`.
    fn binomial_transform(
        &self,
        x: &[Ball],
        count: usize,
        alternating: bool,
    ) -> Outcome<Vec<Ball>> {
        budget::poll()?;
        let (ring, mut exponential) = (self.ring, self.reciprocals[..count].to_vec());
        let scaled: Vec<_> = x.iter().zip(&exponential).map(|(x, r)| ring.mul(x, r)).collect();
        if alternating {
            exponential.iter_mut().skip(1).step_by(2).for_each(|r| *r = ring.neg(r));
        }
        let mut factorial = ring.one();
        let unscale = |(sum, t): (&Ball, i64)| {
            factorial = ring.mul(&factorial, &ring.small(t.max(1)));
            ring.mul(sum, &factorial)
        };
        Ok(poly::mul(ring, &scaled, &exponential)[..count].iter().zip(0..).map(unscale).collect())
    }
}
