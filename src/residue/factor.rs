//! Factorisation over a finite field F_q: squarefree, distinct-degree, then equal-degree. Takes
//! monic polynomials and gives monic factors, in no particular order.

use rug::Integer;

use super::degrees::{distinct_degree, equal_degree};
use super::divisor::div_rem;
use super::euclid::gcd;
use super::poly::{self, Arithmetic, Poly};
use super::roots::{linear_factors, split_binomial};
use crate::budget;
use crate::error::Result;

/// Polynomials, each with a multiplicity.
type Powers<F> = Result<Vec<(Poly<F>, usize)>>;

/// The irreducible factors of `f`, or only the `linear` ones, with their multiplicities.
pub(super) fn factor<F: Arithmetic>(k: &F, f: Poly<F>, linear: bool) -> Powers<F> {
    let mut factors = Vec::new();
    for (mut part, multiplicity) in squarefree(k, f)? {
        if k.is_zero(&part[0]) {
            part.remove(0);
            factors.push((poly::variable(k), multiplicity));
        }
        let split = if linear { linear_factors(k, part, false)? } else { deflated(k, &part)? };
        factors.extend(split.into_iter().map(|g| (g, multiplicity)));
    }
    Ok(factors)
}

/// The linear factors of x^n - c, for c not zero. Their multiplicity is the power of p in n.
pub(super) fn binomial_roots<F: Arithmetic>(k: &F, n: usize, c: &F::Element) -> Powers<F> {
    let prime_to_p = Integer::from(n).remove_factor(k.characteristic()).0.to_usize_wrapping();
    let factors = linear_factors(k, split_binomial(k, n, c)?, true)?;
    Ok(factors.into_iter().map(|g| (g, n / prime_to_p)).collect())
}

/// A reducible f has a factor of some degree d <= deg f / 2.
pub(super) fn is_irreducible<F: Arithmetic>(k: &F, f: &[F::Element]) -> Result<bool> {
    if f.len() <= 2 {
        return Ok(f.len() == 2);
    }
    Ok(distinct_degree(k, f, true)?.0[0].degree == f.len() - 1)
}

/// The factors of a squarefree f. If f = h(x^r), they are those of the g(x^r) for the factors g of
/// h, so r is put in one prime at a time, and a binomial is never met at its full degree.
fn deflated<F: Arithmetic>(k: &F, f: &[F::Element]) -> Result<Vec<Poly<F>>> {
    let gcd = poly::support(k, f).into_iter().fold(Integer::new(), |r, i| r.gcd_u(i as u32));
    let mut r = gcd.to_usize_wrapping().max(1);
    let mut factors = irreducibles(k, f.iter().step_by(r).cloned().collect())?;
    while let Some(prime) = (2..=r).find(|&prime| r.is_multiple_of(prime)) {
        r /= prime;
        for g in std::mem::take(&mut factors) {
            let mut inflated = vec![k.small(0); (g.len() - 1) * prime + 1];
            inflated.iter_mut().step_by(prime).zip(g).for_each(|(slot, c)| *slot = c);
            factors.extend(irreducibles(k, inflated)?);
        }
    }
    Ok(factors)
}

/// The factors of a squarefree polynomial.
fn irreducibles<F: Arithmetic>(k: &F, f: Poly<F>) -> Result<Vec<Poly<F>>> {
    if f.len() <= 2 {
        return linear_factors(k, f, true);
    }
    let ((parts, image), mut factors) = (distinct_degree(k, &f, false)?, Vec::new());
    for part in parts {
        factors.extend(match part.degree {
            1 => linear_factors(k, part.product, true)?,
            _ => equal_degree(k, part, &image)?,
        });
    }
    Ok(factors)
}

/// Coprime squarefree polynomials, with the powers to which they divide `f`.
fn squarefree<F: Arithmetic>(k: &F, mut f: Poly<F>) -> Powers<F> {
    let mut parts = Vec::new();
    let mut scale = 1;
    while f.len() > 1 {
        let mut rest = gcd(k, &f, &poly::derivative(k, &f))?;
        if rest.len() == 1 {
            parts.push((f, scale));
            break;
        }
        // `live` is the product of the factors whose multiplicity is at least m and prime to p.
        let mut live = div_rem(k, f, &rest).0;
        let mut m = 1;
        while live.len() > 1 {
            budget::poll()?;
            let deeper = gcd(k, &rest, &live)?;
            if deeper.len() < live.len() {
                parts.push((div_rem(k, live, &deeper).0, m * scale));
            }
            rest = div_rem(k, rest, &deeper).0;
            (live, m) = (deeper, m + 1);
        }
        // What is left is a p-th power, and the p-th root of c is c^(q/p).
        let Some(p) = k.characteristic().to_usize().filter(|_| rest.len() > 1) else { break };
        let exponent = Integer::from(k.order() / p);
        f = rest.iter().step_by(p).map(|c| k.power(c, &exponent)).collect::<Result<_>>()?;
        scale *= p;
    }
    Ok(parts)
}
