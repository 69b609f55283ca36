//! The linear factors of a squarefree polynomial over F_q, with q = p^m.
//!
//! At a root r, the polynomial sum b^(p^i) x^(p^i) over i < m is the trace of b r, which lies in
//! F_p. So once the x^(p^i) are known, a split takes a power of size p, and not of size q.

use rug::Integer;

use super::divisor::{Divisor, div_rem, rem};
use super::euclid::gcd;
use super::poly::{self, Arithmetic, Poly, Random};
use crate::error::Result;

/// The linear factors of `f`, which is monic and squarefree. If it `splits`, it has no others.
pub(super) fn linear_factors<F: Arithmetic>(
    k: &F,
    mut f: Poly<F>,
    splits: bool,
) -> Result<Vec<Poly<F>>> {
    if f.len() <= 2 {
        return Ok(Vec::from_iter((f.len() == 2).then_some(f)));
    }
    let (p, modulus) = (k.characteristic(), Divisor::new(k, &f));
    let mut conjugates = vec![poly::variable(k)];
    for i in 0..k.dim() - usize::from(splits) {
        conjugates.push(modulus.pow(&conjugates[i], p)?);
    }
    if !splits {
        f = gcd(k, &f, &poly::sub(k, conjugates.remove(k.dim()), &conjugates[0]))?;
    }

    let (mut random, half) = (Random::default(), Integer::from(p >> 1));
    let (mut pending, mut factors) = (vec![f], Vec::new());
    loop {
        factors.extend(pending.extract_if(.., |g| g.len() == 2));
        pending.retain(|g| g.len() > 2);
        if pending.is_empty() {
            return Ok(factors);
        }
        let mut trace = vec![k.small(0); modulus.degree()];
        let mut b = if k.dim() == 1 { k.small(1) } else { k.random(&mut random) };
        trace[0] = k.small(random.word());
        for conjugate in &conjugates {
            k.sub_multiple(&mut trace[..conjugate.len()], &b, conjugate);
            b = if k.dim() == 1 { b } else { k.power(&b, p)? };
        }
        let trace = poly::trim(k, trace);
        for g in std::mem::take(&mut pending) {
            let mut test = rem(k, trace.clone(), &g);
            if p.is_odd() {
                test = poly::sub(k, Divisor::new(k, &g).pow(&test, &half)?, &[k.small(1)]);
            }
            let part = gcd(k, &g, &test)?;
            pending.extend([div_rem(k, g, &part).0, part]);
        }
    }
}

/// A square root of `a`, if there is one, for odd q (Cipolla).
///
/// If d = t^2 - a is no square, then t + √d has norm a, and its power (q + 1) / 2 squares to that.
/// That power lies in the field exactly when a is a square.
pub(super) fn square_root<F: Arithmetic>(k: &F, a: &F::Element) -> Result<Option<F::Element>> {
    let (half, mut random) = (Integer::from(k.order() >> 1), Random::default());
    if k.is_zero(a) || half.is_odd() {
        let root = k.power(a, &(half / 2 + 1))?;
        return Ok((k.mul(&root, &root) == *a).then_some(root));
    }
    let (t, d) = loop {
        let t = k.random(&mut random);
        let d = k.sub(&k.mul(&t, &t), a);
        if k.is_zero(&d) {
            return Ok(Some(t));
        }
        if k.power(&d, &half)? != k.small(1) {
            break (t, d);
        }
    };
    let times = |[a, b]: &[F::Element; 2], [x, y]: &[F::Element; 2]| {
        [k.add(&k.mul(a, x), &k.mul(&k.mul(b, y), &d)), k.add(&k.mul(a, y), &k.mul(b, x))]
    };
    let [root, rest] = super::power([t, k.small(1)], &(half + 1), times)?;
    Ok(k.is_zero(&rest).then_some(root))
}

/// The product of the linear factors of x^n - c, for c not zero.
///
/// Let g = gcd(n, q - 1) = u n modulo q - 1. There are g roots if c^((q - 1) / g) = 1, and else
/// none. Each has x^g = c^u, which has no more than g solutions.
pub(super) fn split_binomial<F: Arithmetic>(k: &F, n: usize, c: &F::Element) -> Result<Poly<F>> {
    let (zero, one, period) = (k.small(0), k.small(1), Integer::from(k.order() - 1));
    let (g, u, _) = Integer::from(n).extended_gcd(period.clone(), Integer::new());
    if k.power(c, &Integer::from(&period / &g))? != one {
        return Ok(vec![one]);
    }
    let mut product = vec![zero.clone(); g.to_usize_wrapping()];
    product[0] = k.sub(&zero, &k.power(c, &u.modulo(&period))?);
    product.push(one);
    Ok(product)
}
