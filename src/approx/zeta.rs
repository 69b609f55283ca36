//! The Kubota-Leopoldt L-function of a periodic function c, without its pole.
//!
//! Let F be a multiple of the period and of p, or of 4 if p = 2, and let t = 1 - s. Then L(s, c) is
//! the sum of c(a) H(a) / (F (s - 1)) over the a in 1..F that are prime to p, where
//!
//! H(a) = ⟨a⟩^t (1 + t R(a)), and R(a) is the sum over j >= 1 of C(t - 1, j - 1) B_j (F/a)^j / j.
//!
//! With H(a) - 1 for H(a), the pole is gone. As H(F - a) = H(a), half of the a are enough.
//!
//! **The error.** By von Staudt and Clausen v(B_j) >= -1, so term j of R has valuation at least
//! j v(F) - 1 - log_p(j), which increases with j. A higher power of p in F trades terms for sums.

use rug::{Integer, Rational};

use super::{Ball, Ring};
use crate::budget;
use crate::error::{Error, Outcome, Stop};
use crate::limbs::Int;

const DOMAIN: &str = "the argument must lie in Z_p";

/// The terms of R that share one reduction.
const BLOCK: usize = 8;

/// The choice of F, and the number of even terms that R then needs.
#[derive(Clone, Copy)]
struct Plan {
    modulus: f64,
    terms: usize,
    work: f64,
}

impl Ring {
    /// L(s, c) less its polar part, where c has the `values` on one period and s lies in `prime`.
    pub(crate) fn l_function(&self, values: &[Ball], prime: &Ring, s: &Ball) -> Outcome<Ball> {
        if prime.dim() > 1 {
            return Err(Error::domain("zeta", DOMAIN).into());
        }
        Self::require_valuation(s, 0, "zeta", DOMAIN)?;
        let period = values.len();
        if period == 0 {
            return Err(Error::Shape("a character must have at least one value".into()).into());
        }
        let plan = prime.plan_l_function(period);
        prime.allow_work("an L-function", plan.work)?;
        let weights: Vec<_> =
            (0..period).map(|a| self.add(&values[a], &values[(period - a) % period])).collect();
        let sums = prime.partial_zetas(&prime.sub(&prime.one(), s), plan, &weights)?;
        let sums: Vec<_> = sums.iter().map(|sum| self.embed(prime, sum)).collect();
        let total = self.dot(weights.iter().zip(&sums));
        self.div(&total, &self.small(-(plan.modulus as i64))).ok_or(Stop::Imprecise)
    }

    /// The cheapest plan. One whose work is allowed has a modulus below 2^32.
    fn plan_l_function(&self, period: usize) -> Plan {
        let (p, prec) = (self.small_prime(), self.cap());
        let (mut coprime, mut least) = (period as i64, 0);
        while coprime % p == 0 {
            (coprime, least) = (coprime / p, least + 1);
        }
        let plan = |k: i64| {
            let modulus = coprime as f64 * (p as f64).powi(k as i32);
            let terms = ((prec + 2 + i64::from((2 * prec + 8).ilog(p))) / k / 2).max(1) as usize;
            let n = terms as f64;
            let bernoulli =
                n * n * (8.0 + n * (n + 2.0).log2() / 64.0) + 6.0 * n * self.product_work();
            let products = 20.0 + 100.0 / modulus.ln();
            let each = n * (10.0 + 3.0 * self.length()) + products * self.product_work();
            Plan { modulus: modulus.round(), terms, work: bernoulli + modulus / 2.0 * each }
        };
        let least = least.max(if p == 2 { 2 } else { 1 });
        let cheaper = |a: Plan, b: Plan| if b.work < a.work { b } else { a };
        (least + 1..least + 24).map(plan).fold(plan(least), cheaper)
    }

    /// The sum of (H(a) - 1)/t over the a < F/2 in each class that has a weight.
    ///
    /// Where t is too small to divide by, ⟨a⟩^t is 1 and (⟨a⟩^t - 1)/t is log(a), both to within
    /// valuation v(t) + 1; and R is integral.
    fn partial_zetas(&self, t: &Ball, plan: Plan, weights: &[Ball]) -> Outcome<Vec<Ball>> {
        let (modulus, p, one) = (plan.modulus as usize, self.small_prime() as usize, self.one());
        let half = modulus.div_ceil(2);
        budget::reserve(self.bytes(half).saturating_add(half * (size_of::<Ball>() + 4)))?;
        let is_near_one = t.is_weakly_zero() || t.val >= self.cap() / 2;
        let series = Series::new(self, t, modulus as i64, plan.terms)?;

        // log(a) or ⟨a⟩^t, which need a series only where a is prime.
        let mut table = vec![Ball::zero(); half / 2 + 1];
        let mut divisors = vec![0u32; half];
        let mut sums = vec![Ball::zero(); weights.len()];
        for a in (1..half).filter(|a| a % p != 0) {
            budget::poll()?;
            let entry = match divisors[a] as usize {
                0 => {
                    if a > 1 {
                        (a * a..half).step_by(a).for_each(|multiple| divisors[multiple] = a as u32);
                    }
                    let log = self.log(&self.small(a as i64))?;
                    if is_near_one { log } else { self.exp(&self.mul(t, &log))? }
                }
                d if is_near_one => self.add(&table[d], &table[a / d]),
                d => self.mul(&table[d], &table[a / d]),
            };
            let class = a % weights.len();
            if !weights[class].is_precise_zero() {
                let r = series.at(a as i64)?;
                let term = match is_near_one {
                    true => self.truncate(&self.add(&entry, &r), t.val + 1),
                    false => self.sub(&self.mul(&entry, &self.add(&one, &self.mul(t, &r))), &one),
                };
                sums[class] = self.add(&sums[class], &term);
            }
            if let Some(place) = table.get_mut(a) {
                *place = entry;
            }
        }
        if is_near_one {
            return Ok(sums);
        }
        let inverse = self.invert(t).ok_or(Stop::Imprecise)?;
        Ok(sums.iter().map(|sum| self.mul(sum, &inverse)).collect())
    }
}

/// R as a polynomial in 1/a, whose coefficients are integral.
struct Series<'a> {
    ring: &'a Ring,
    /// The coefficient of 1/a, which is the only odd one.
    first: Ball,
    /// Those of the even powers, from the highest down to 1/a^2.
    even: Vec<Int>,
    prec: i64,
}

impl<'a> Series<'a> {
    fn new(ring: &'a Ring, t: &Ball, modulus: i64, terms: usize) -> Outcome<Self> {
        ring.reserve(terms)?;
        let (f, mut prec) = (ring.small(modulus), ring.cap());
        let kept = prec + 2 + i64::from((2 * terms as i64).ilog(ring.small_prime()));
        // The factor of B_j in term j.
        let (mut factor, mut even) = (f.clone(), Vec::with_capacity(terms));
        for (bernoulli, i) in even_bernoulli_numbers(terms)?.iter().zip(1..) {
            budget::poll()?;
            for j in (2 * i - 2).max(1)..2 * i {
                let next = ring.mul(&ring.mul(&factor, &f), &ring.sub(t, &ring.small(j)));
                let next = ring.div(&next, &ring.small(j + 1)).ok_or(Stop::Imprecise)?;
                factor = ring.truncate(&next, kept);
            }
            let short = ring.with_precision(factor.relative_precision());
            let coefficient = ring.mul(&factor, &short.rational(bernoulli));
            if coefficient.val < 0 {
                return Err(Stop::Imprecise);
            }
            prec = prec.min(coefficient.prec);
            even.extend(ring.to_integral(&coefficient, ring.digits()));
        }
        even.reverse();
        Ok(Self { ring, first: ring.rational(&(-modulus, 2).into()), even, prec })
    }

    /// By Horner's rule in a^2, whose powers are short, and one division.
    fn at(&self, a: i64) -> Outcome<Ball> {
        let (ring, radix, n) = (self.ring, self.ring.radix(), self.ring.digits());
        let square = radix.small(a * a, n);
        let mut powers = vec![Int::ONE];
        for i in 0..BLOCK.min(self.even.len()) {
            powers.push(radix.mul(&powers[i], &square, n));
        }
        let sum =
            self.even.chunks(BLOCK).rev().fold(Int::ZERO, |sum, block| {
                radix.dot(block.iter().chain([&sum]).zip(&powers), n)
            });
        let a = ring.small(a);
        let odd_power = ring.pow(&a, &(2 * self.even.len() - 1).into())?;
        let sum =
            ring.add(&ring.from_integral(&[sum], self.prec), &ring.mul(&self.first, &odd_power));
        ring.div(&sum, &ring.mul(&odd_power, &a)).ok_or(Stop::Imprecise)
    }
}

/// B_2, B_4, .., B_2n, from the tangent numbers T_k: B_2k = (-1)^(k-1) 2k T_k / (4^k (4^k - 1)).
/// Those come from the derivatives of tan, which are polynomials in tan.
fn even_bernoulli_numbers(n: usize) -> Outcome<Vec<Rational>> {
    budget::reserve(n.saturating_mul(n).saturating_mul(n.ilog2() as usize + 2) / 2)?;
    let mut tangents = vec![Integer::from(1)];
    for k in 1..n {
        tangents.push(Integer::from(&tangents[k - 1] * k as u64));
    }
    for k in 1..n {
        budget::poll()?;
        for j in k..n {
            let (earlier, later) = tangents.split_at_mut(j);
            later[0] *= (j - k + 2) as u64;
            later[0] += &earlier[j - 1] * (j - k) as u64;
        }
    }
    let bernoulli = |(tangent, k): (Integer, u32)| {
        let power = Integer::from(1) << (2 * k);
        let size = Rational::from((tangent * (2 * k), Integer::from(&power - 1)));
        (if k % 2 == 1 { size } else { -size }) >> (2 * k)
    };
    Ok(tangents.into_iter().zip(1..).map(bernoulli).collect())
}
