//! Newton's iteration for one monic factor of an integral polynomial.
//!
//! Write `F = phi q + r`, and let `s / p^d` approximate `1 / q` modulo `phi`. A step improves `s`
//! and then adds `r s / p^d mod phi` to `phi`.
//!
//! **Lemma.** Suppose `r = 0 mod p^(2d + x)` and `s q = p^d mod (phi, p^(d + x))`, with `x > 0`.
//! Then the correction `c` is divisible by `p^(d + x)`, and after it `r = 0 mod p^(2d + 2x)` while
//! the congruence for `s` still holds. Indeed `c q = r + phi b mod p^(2d + 2x)` for a `b` divisible
//! by `p^(d + x)`, so `F = (phi + c)(q - b) + c b` to that precision. Hence the iteration converges
//! to a factor of `F` that is congruent to `phi` modulo `p^(d + x)`. The hypotheses see `F` only
//! modulo `p^(2d + x)`, so the conclusion holds for every polynomial in that ball.

use super::{Quotient, Terms, refuse, unflatten};
use crate::approx::Ring;
use crate::budget;
use crate::error::{Outcome, Stop};
use crate::limbs::Int;

/// The factor of `f`, which is known modulo `p^digits`, to `digits - d` digits; `digits > 2d`.
pub(super) fn lift(
    ring: &Ring,
    f: &Terms,
    phi: Vec<Int>,
    s: Vec<Int>,
    d: usize,
    digits: usize,
) -> Outcome<Vec<Int>> {
    let tower = ring.tower();
    let (mut phi, mut s) = settle(ring, f, phi, s, d)?;
    if d == 0
        && let Some(factor) = by_square_root(ring, f, &phi, digits)?
    {
        return Ok(factor);
    }
    // Halving from the goal down wastes no digit: each step at most doubles the excess x.
    let halve = |&x: &usize| (x > 1).then(|| x.div_ceil(2));
    let excesses: Vec<usize> = std::iter::successors(Some(digits - 2 * d), halve).collect();
    for step in excesses.windows(2).rev() {
        budget::poll()?;
        // Here r = 0 mod p^(2d + x), and s q = p^d mod p^(d + x/2), rounded up.
        let (n, half) = (2 * d + step[0], d + step[1]);
        let quotient = Quotient::new(tower, &phi);
        let (r, q) = quotient.expand(f, n, half)?;
        s = quotient.refine(&s, &quotient.defect(&s, &q, d, half), d, half);
        phi = tower.add(&phi, &quotient.product(&r, &s, d, n), n);
    }
    Ok(phi)
}

/// The factor of a monic quadratic `f` that is congruent to the linear `phi`, for odd `p`.
///
/// With `f = (x + h)^2 - D` the factors are `x + h ± sqrt(D)`, and a square root costs a third of
/// the general iteration. The factors are distinct modulo `pi`, so `D` is a unit and no digit is lost.
fn by_square_root(ring: &Ring, f: &Terms, phi: &[Int], digits: usize) -> Outcome<Option<Vec<Int>>> {
    let (dim, one) = (ring.dim(), ring.tower().one());
    let is_quadratic = f.len() == 3 && f.dense()?[2 * dim..] == one;
    if phi.len() != 2 * dim || !is_quadratic || ring.radix().prime().is_even() {
        return Ok(None);
    }
    let (f, near) = (unflatten(ring, &f.dense()?, digits), &unflatten(ring, phi, 1)[0]);
    let h = ring.halve(&f[1]);
    let root = ring.sqrt(&ring.sub(&ring.mul(&h, &h), &f[0]))?;
    let is_plus = ring.agree(&ring.with_digits(1).add(&h, &root), near);
    let constant = if is_plus { ring.add(&h, &root) } else { ring.sub(&h, &root) };
    let mut factor = ring.to_integral(&constant, digits);
    factor.extend(one);
    Ok(Some(factor))
}

/// Iterates at a fixed precision until the hypotheses of the lemma are seen to hold with `x = 1`.
///
/// Seeds from a Newton polygon are only right to first order in a valuation that can be far from
/// the coefficientwise one. Their relative errors start at a valuation of at least
/// `1 / (e deg(F)^2)` and double at each step, which bounds the number of steps; seeds that take
/// longer are refused.
///
/// Far from a factor, a step divides by `p^d` what is known only modulo `p^n`, so where it leads
/// depends on the representatives. They are all taken in `0..p^n`, and multiplied in a field that is
/// known to `n + d` digits. The factor reached is then the same at every working precision.
fn settle(
    ring: &Ring,
    f: &Terms,
    mut phi: Vec<Int>,
    mut s: Vec<Int>,
    d: usize,
) -> Outcome<(Vec<Int>, Vec<Int>)> {
    let (tower, n) = (ring.tower(), 2 * d + 1);
    let doublings = (2 * n * ring.e()).ilog2() + 1 + 2 * (f.len().ilog2() + 1);
    let least = |a: Vec<Int>| a.iter().map(|c| ring.radix().canonical(c, n)).collect::<Vec<_>>();
    for _ in 0..2 * doublings {
        budget::poll()?;
        let quotient = Quotient::new(tower, &phi);
        let (r, q) = quotient.expand(f, n, n)?;
        let defect = quotient.defect(&s, &q, d, n);
        if quotient.vanishes(&r, n) && quotient.vanishes(&defect, d + 1) {
            return Ok((phi, s));
        }
        if ring.dim() > 1 && ring.digits() < n + d {
            return Err(Stop::Imprecise);
        }
        phi = least(phi);
        let quotient = Quotient::new(tower, &phi);
        s = least(quotient.refine(&least(s), &least(defect), d, n));
        phi = tower.add(&phi, &quotient.product(&least(r), &s, d, n), n);
    }
    Err(refuse("Newton's iteration does not converge from its seeds"))
}
