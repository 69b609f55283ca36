//! The resultant of two polynomials, as the determinant of their Sylvester matrix.

use super::{Matrix, det};
use crate::approx::{Ball, Ring, Support, lift, poly};
use crate::budget;
use crate::error::{Outcome, Stop};
use crate::limbs::{Int, Row};

/// From this degree, a polynomial that is not stable is factored, and not left to a determinant.
const PREPARED_DEGREE: usize = 16;

/// The resultant at the formal degrees, which are one less than the lengths. It is zero if either
/// polynomial has no coefficients.
///
/// Euclid's algorithm is elimination on the Sylvester matrix in quadratic time, but it loses
/// digits when it divides by a small leading coefficient. So it divides only by *stable*
/// polynomials, whose leading coefficient is their largest. A long one that is not has its large
/// roots split off, and the rest is left to pivoting.
pub(crate) fn resultant(ring: &Ring, f: &[Ball], g: &[Ball]) -> Outcome<Ball> {
    if f.is_empty() || g.is_empty() {
        return Ok(Ball::zero());
    }
    let (mut product, mut pending) = (ring.one(), vec![(f.to_vec(), g.to_vec())]);
    while let Some((f, g)) = pending.pop() {
        product = ring.mul(&product, &euclid(ring, f, g, &mut pending)?);
    }
    Ok(product)
}

/// The resultant, but for the resultants of the pairs that are added to `pending`.
fn euclid(
    ring: &Ring,
    mut f: Vec<Ball>,
    mut g: Vec<Ball>,
    pending: &mut Vec<(Vec<Ball>, Vec<Ball>)>,
) -> Outcome<Ball> {
    let mut factor = ring.one();
    loop {
        budget::poll()?;
        let (m, n) = (f.len() - 1, g.len() - 1);
        let odd = if m < n || (m == n && is_stable(&f) && !is_stable(&g)) {
            // Res(f, g) = (-1)^(mn) Res(g, f).
            std::mem::swap(&mut f, &mut g);
            m & n & 1 == 1
        } else if n == 0 {
            return Ok(ring.mul(&factor, &ring.pow(&g[0], &m.into())?));
        } else if let Some(steps) = regular_steps(ring, &mut f, &mut g)? {
            factor = ring.mul(&factor, &steps);
            false
        } else if is_stable(&g) {
            // Res(f, g) = (-1)^n g_n Res(f - q x^(m-n) g, g), at the degrees m - 1 and n.
            f = poly::div_rem(ring, &f, &g)?.1;
            factor = ring.mul(&factor, &ring.pow(&g[n], &(m - n + 1).into())?);
            n & (m - n + 1) & 1 == 1
        } else if let Some((reversal, stable)) = prepare(ring, &g)? {
            // Res(f, u) = (-1)^(mk) Res(f reversed, u reversed), where u has degree k.
            let odd = m & (reversal.len() - 1) & 1 == 1;
            pending.push((f.iter().rev().cloned().collect(), reversal));
            g = stable;
            odd
        } else if is_stable(&f) {
            // Res(f, g) is f_m^n times the norm of g modulo f.
            ring.reserve(m.saturating_mul(m))?;
            let norm = det(ring, &multiplication(ring, &f, g)?)?;
            return Ok(ring.mul(&ring.mul(&factor, &ring.pow(&f[m], &n.into())?), &norm));
        } else {
            ring.reserve((m + n).saturating_pow(2))?;
            return Ok(ring.mul(&factor, &det(ring, &sylvester(&f, &g)?)?));
        };
        if odd {
            factor = ring.neg(&factor);
        }
    }
}

/// Takes steps of Euclid's algorithm on integers modulo one power of p, for as long as each lowers
/// the degree by 1 and divides by a unit. Gives the old resultant over the new, if the pair is a
/// long and dense one over Q_p, at a low precision.
fn regular_steps(ring: &Ring, f: &mut Vec<Ball>, g: &mut Vec<Ball>) -> Outcome<Option<Ball>> {
    let (m, n, radix) = (f.len() - 1, g.len() - 1, ring.radix());
    if ring.dim() > 1 || m != n + 1 || n <= PREPARED_DEGREE || !is_stable(f) || !is_stable(g) {
        return Ok(None);
    }
    let (lead_f, lead_g) = (f[m].valuation(), g[n].valuation());
    // With few large terms, a precision for each coefficient may keep far more digits.
    if 4 * g.iter().filter(|c| c.valuation() == lead_g).count() < n {
        return Ok(None);
    }
    let primitive = |a: &[Ball], v: i64| Vec::from_iter(a.iter().map(|c| ring.scale(c, -v)));
    let pair = [primitive(f, lead_f), primitive(g, lead_g)];
    let digits = lift::known_digits(ring, &pair[0]).min(lift::known_digits(ring, &pair[1]));
    if !Row::suits(radix, digits) {
        return Ok(None);
    }
    let [mut a, mut b] = pair.map(|a| Row::new(radix, &lift::flatten(ring, &a, digits), digits));
    let (mut product, mul) = (Int::ONE, |x: &Int, y: &Int| radix.mul(x, y, digits));
    while b.len() > 1 && radix.is_unit(&b.get(b.len() - 1)) {
        budget::poll()?;
        // Res(a, b) = b_k^2 Res(b, a mod b), as k (k - 1) is even.
        let (k, lead) = (b.len() - 1, b.get(b.len() - 1));
        let inverse = radix.invert(&lead, digits).negated();
        let high = mul(&a.get(k + 1), &inverse);
        let low = mul(&radix.add(&a.get(k), &mul(&high, &b.get(k - 1)), digits), &inverse);
        a.add_product(&[low, high], &b, k);
        product = mul(&product, &mul(&lead, &lead));
        std::mem::swap(&mut a, &mut b);
    }
    let ball = |c: Int| ring.from_residue(c, digits as i64);
    [*f, *g] = [a, b].map(|row| (0..row.len()).map(|i| ball(row.get(i))).collect());
    let scale = |v: i64, degree: usize| ring.pow(&ring.scale(&ring.one(), v), &degree.into());
    Ok(Some(ring.mul(&ball(product), &ring.mul(&scale(lead_f, n)?, &scale(lead_g, m)?))))
}

/// Weierstrass preparation of a long g that is not stable: g = u h, with h stable and u = 1 modulo
/// pi. Gives the reversal of u, which is monic, and h, unless the precision hides them.
///
/// Over its largest coefficient, the reversal of g is x^k c modulo pi with c(0) not zero, and
/// Hensel's lemma lifts x^k.
fn prepare(ring: &Ring, g: &[Ball]) -> Outcome<Option<(Vec<Ball>, Vec<Ball>)>> {
    let reversal: Vec<Ball> = g.iter().rev().cloned().collect();
    let least = g.iter().map(Ball::valuation).min().unwrap_or(0);
    let k = reversal.iter().position(|c| c.valuation() == least).unwrap_or(0);
    let Some(inverse) = ring.invert(&reversal[k]).filter(|_| g.len() > PREPARED_DEGREE) else {
        return Ok(None);
    };
    let scaled: Vec<Ball> = reversal.iter().map(|c| ring.mul(c, &inverse)).collect();
    if k + 1 == g.len() {
        return Ok(Some((scaled, vec![g[0].clone()])));
    }
    let monomial = |k: usize| [vec![Ball::zero(); k], vec![ring.one()]].concat();
    let mut one = monomial(0);
    one.resize(k, Ball::zero());
    let seed = poly::divide_series(&ring.with_digits(1), &one, &scaled[k + 1..], &ring.one())?;
    let unscaled = [0.into(), 0.into(), 0.into()];
    let u = match lift::factor(ring, &Support::of(&scaled), &monomial(k), &seed, &unscaled) {
        Err(Stop::Imprecise) => return Ok(None),
        u => u?,
    };
    let mut h = poly::div_rem(ring, &reversal, &u)?.0;
    h.reverse();
    Ok(is_stable(&h).then_some((u, h)))
}

/// Whether the leading coefficient is nonzero, and no other has a lower valuation.
fn is_stable(f: &[Ball]) -> bool {
    f.last().is_some_and(|lead| {
        !lead.is_weakly_zero() && f.iter().all(|c| c.valuation() >= lead.valuation())
    })
}

/// Drops the leading term of f, by subtracting a multiple of a stable g that is no longer.
fn cancel_lead(ring: &Ring, f: &mut Vec<Ball>, g: &[Ball]) -> Outcome<()> {
    let (m, n) = (f.len() - 1, g.len() - 1);
    let quotient = ring.div(&f.remove(m), &g[n]).ok_or(Stop::Imprecise)?;
    for (a, b) in f[m - n..].iter_mut().zip(g) {
        *a = ring.sub(a, &ring.mul(&quotient, b));
    }
    Ok(())
}

/// The rows x^i g modulo f, for a stable f that is longer than g.
fn multiplication(ring: &Ring, f: &[Ball], mut g: Vec<Ball>) -> Outcome<Matrix> {
    let m = f.len() - 1;
    let mut matrix = Matrix::from_fn(m, m, |_, _| Ball::zero())?;
    g.resize(m, Ball::zero());
    for row in matrix.entries.chunks_mut(m) {
        budget::poll()?;
        row.clone_from_slice(&g);
        g.insert(0, Ball::zero());
        cancel_lead(ring, &mut g, f)?;
    }
    Ok(matrix)
}

fn sylvester(f: &[Ball], g: &[Ball]) -> Outcome<Matrix> {
    let (m, n) = (f.len() - 1, g.len() - 1);
    Matrix::from_fn(m + n, m + n, |i, j| {
        let (row, end) = if i < n { (f, m + i) } else { (g, i) };
        end.checked_sub(j).and_then(|k| row.get(k)).cloned().unwrap_or_else(Ball::zero)
    })
}
