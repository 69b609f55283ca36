//! Composition and reversion of power series in O(log n) products, and Weierstrass's factor.
//!
//! Both of the first are coefficients of a fraction over Q(x, y) = 1 - y g(x). Multiplying above and
//! below by Q(-x, y) makes the denominator even in x, which halves its length in x and doubles that
//! in y (Graeffe's step, as used by Y. Kinoshita and B. Li).

use super::{Ball, Ring, poly};
use crate::budget;
use crate::error::{Error, Outcome, Stop};

/// A denominator that shows among this many terms of a series is taken as common to all.
const LEADING_TERMS: usize = 4;

/// A polynomial in x and y: a row of one width for each power of x.
struct Grid {
    width: usize,
    entries: Vec<Ball>,
}

impl Grid {
    /// 1 - y g(x) modulo x^`len`, without the constant term of g.
    fn denominator(ring: &Ring, g: &[Ball], len: usize) -> Self {
        let mut entries = vec![Ball::zero(); 2 * len];
        entries[0] = ring.one();
        for (i, c) in g.iter().enumerate().take(len).skip(1) {
            entries[2 * i + 1] = ring.neg(c);
        }
        Self { width: 2, entries }
    }

    fn rows(&self) -> usize {
        self.entries.len() / self.width
    }

    /// The even and the odd part in x, each with y^`stride` for x^2.
    fn halves(&self, stride: usize) -> [Vec<Ball>; 2] {
        let mut halves = [Vec::new(), Vec::new()];
        for (i, row) in self.entries.chunks(self.width).enumerate() {
            halves[i % 2].resize(i / 2 * stride, Ball::zero());
            halves[i % 2].extend_from_slice(row);
        }
        halves
    }

    /// Q(x) Q(-x) as a polynomial in x^2, to this many rows.
    fn graeffe(&self, ring: &Ring, rows: usize) -> Outcome<Self> {
        let width = 2 * self.width - 1;
        let [even, odd] = self.halves(width);
        let entries = difference(ring, [&even, &even], [&odd, &odd], width, rows * width)?;
        Ok(Self { width, entries })
    }
}

/// The first `len` coefficients of a product.
fn mul_low(ring: &Ring, a: &[Ball], b: &[Ball], len: usize) -> Outcome<Vec<Ball>> {
    budget::poll()?;
    let mut product = poly::mul(ring, &a[..a.len().min(len)], &b[..b.len().min(len)]);
    product.resize(len, Ball::zero());
    Ok(product)
}

/// The first `len` coefficients of a b - y^`shift` c d.
fn difference(
    ring: &Ring,
    [a, b]: [&[Ball]; 2],
    [c, d]: [&[Ball]; 2],
    shift: usize,
    len: usize,
) -> Outcome<Vec<Ball>> {
    let (mut first, second) = (mul_low(ring, a, b, len)?, mul_low(ring, c, d, len - shift)?);
    first[shift..].iter_mut().zip(&second).for_each(|(x, y)| *x = ring.sub(x, y));
    Ok(first)
}

/// The least r >= 0 such that p^(r i) f_i is a multiple of p^`floor` for every i >= 1.
fn slope(ring: &Ring, f: &[Ball], floor: i64) -> i64 {
    let terms = f.iter().zip(0..).skip(1).filter(|(c, _)| !c.is_precise_zero());
    terms.map(|(c, i)| -ring.exponent(c.val).saturating_sub(floor).div_euclid(i)).fold(0, i64::max)
}

/// p^k f(p^r x).
fn dilate(ring: &Ring, f: &[Ball], k: i64, r: i64) -> Vec<Ball> {
    f.iter().zip(0..).map(|(c, i)| ring.scale(c, r.saturating_mul(i).saturating_add(k))).collect()
}

/// f(g - g(0)), to as many terms as f has.
///
/// Both are first rescaled to have no growing denominators. Otherwise the digits that the last
/// coefficient loses would be lost to every one.
pub(crate) fn composite(ring: &Ring, f: &[Ball], g: &[Ball]) -> Outcome<Vec<Ball>> {
    let Some(constant) = f.first() else { return Ok(Vec::new()) };
    ring.reserve(f.len() * (8 + f.len().ilog2() as usize / 4))?;
    let g = &g[..g.len().min(f.len())];
    let floor =
        f.iter().skip(1).take(LEADING_TERMS).map(|c| ring.exponent(c.val)).fold(0, i64::min);
    let s = slope(ring, f, floor);
    let r = slope(ring, g, s);
    let level =
        |c: &Ball| if c.is_precise_zero() { c.clone() } else { ring.truncate(c, ring.cap()) };
    let [mut f, g] = [dilate(ring, f, -floor, s), dilate(ring, g, -s, r)]
        .map(|f| Vec::from_iter(f.iter().map(level)));
    f[0] = Ball::zero();
    let mut composite = dilate(ring, &substitute(ring, &f, &g)?, floor, -r);
    composite[0] = constant.clone();
    Ok(composite)
}

/// f(g - g(0)) as the coefficient of y^0 in f(1/y) / Q(x, y).
fn substitute(ring: &Ring, f: &[Ball], g: &[Ball]) -> Outcome<Vec<Ball>> {
    let mut levels = vec![Grid::denominator(ring, g, f.len())];
    while let Some(q) = levels.last().filter(|q| q.rows() > 1) {
        levels.push(q.graeffe(ring, q.rows().div_ceil(2))?);
    }
    // Over a denominator of degree d in y, only the powers y^(1 - d) to y^0 matter. The last is 1.
    let mut window = f.to_vec();
    window.resize(levels.pop().map_or(1, |q| q.width - 1), Ball::zero());
    window.reverse();
    for q in levels.iter().rev() {
        // The columns from 2d on run into the first d of the next row, which are not wanted.
        let d = q.width - 1;
        let [even, odd] = q.halves(2 * d);
        let even = mul_low(ring, &window, &even, window.len())?;
        let odd = mul_low(ring, &window, &poly::neg(ring, &odd), window.len())?;
        let row = |i: usize| [&even, &odd][i % 2][i / 2 * 2 * d + d..][..d].iter().cloned();
        window = (0..q.rows()).flat_map(row).collect();
    }
    Ok(window)
}

/// The coefficient of x^n in each of f^0, f^1, .., f^n, which is that of x^n in 1 / Q(x, y).
fn power_projection(ring: &Ring, f: &[Ball], mut n: usize) -> Outcome<Vec<Ball>> {
    let mut below = Grid::denominator(ring, f, n + 1);
    let mut above = Grid { width: 1, entries: vec![ring.one()] };
    while n > 0 {
        let width = above.width + below.width - 1;
        let ([a, b], [c, d], len) = (above.halves(width), below.halves(width), (n / 2 + 1) * width);
        let entries = match n % 2 {
            0 => difference(ring, [&a, &c], [&b, &d], width, len)?,
            _ => difference(ring, [&b, &c], [&a, &d], 0, len)?,
        };
        (above, n) = (Grid { width, entries }, n / 2);
        if n > 0 {
            below = below.graeffe(ring, n + 1)?;
        }
    }
    Ok(above.entries)
}

/// The g with f(g) = f(0) + x and g(0) = 0, to as many terms as f has.
pub(crate) fn revert(ring: &Ring, f: &[Ball]) -> Outcome<Vec<Ball>> {
    let Some(linear) = f.get(1) else { return Ok(vec![Ball::zero(); f.len()]) };
    if linear.is_precise_zero() {
        return Err(Error::DivisionByZero.into());
    }
    ring.reserve(8 * f.len())?;
    let scale = ring.invert(linear).ok_or(Stop::Imprecise)?;
    let monic: Vec<_> = f[1..].iter().map(|c| ring.mul(c, &scale)).collect();

    // Reversion commutes with taking f to f(p^r x) / p^r, and this r makes f integral. The result's
    // coefficients are then polynomials over Z in those of f, and lose no precision. So the centres go
    // through the model, with digits to spare for Lagrange's denominators.
    let r = slope(ring, &monic, 0);
    let integral = dilate(ring, &monic, 0, r);
    if integral.iter().any(|c| c.val < 0) {
        return Err(Error::limit("a valuation", "2^60").into());
    }
    let prec = integral.iter().map(|c| c.prec).fold(ring.cap(), i64::min);
    let spare = (f.len() as i64).ilog(ring.small_prime()) as usize;
    let model = ring.model(ring.digits_for(prec) + spare);
    let mut centres: Vec<_> = integral.iter().map(|c| model.centre(c)).collect();
    centres[0] = model.one();

    let (mut g, mut factor, step) = (vec![Ball::zero()], scale.clone(), ring.scale(&scale, -r));
    for c in &lagrange(&model, &centres)? {
        g.push(ring.mul(&ring.truncate(c, prec), &factor));
        factor = ring.mul(&factor, &step);
    }
    Ok(g)
}

/// g/x from f/x, where f = x + .. and f(g) = x.
///
/// By Lagrange's formula the coefficient of x^(n - k) in (x/g)^n is n/k times that of x^n in f^k.
/// With n prime to p, the n-th root loses no precision.
fn lagrange(ring: &Ring, quotient: &[Ball]) -> Outcome<Vec<Ball>> {
    let (f, len) = ([&[Ball::zero()], quotient].concat(), quotient.len());
    let n = len + usize::from(ring.small(len as i64).val > 0);
    let (projection, order) = (power_projection(ring, &f, n)?, ring.small(n as i64));
    let coefficient = |k: usize| ring.div(&ring.mul(&projection[k], &order), &ring.small(k as i64));
    let power: Option<Vec<_>> = (1..=n).rev().take(len).map(coefficient).collect();
    inverse_root(ring, &power.ok_or(Stop::Imprecise)?, n)
}

/// h^(-1/n), where h(0) = 1. If y is that modulo x^k, then h y^n = 1 + x^k r, and the next k
/// coefficients are those of -y r / n.
fn inverse_root(ring: &Ring, h: &[Ball], n: usize) -> Outcome<Vec<Ball>> {
    let halve = |&len: &usize| (len > 1).then(|| len.div_ceil(2));
    let lengths: Vec<_> = std::iter::successors(Some(h.len()), halve).collect();
    let (mut y, scale) = (vec![ring.one()], ring.rational(&(-1, n).into()));
    for &len in lengths.iter().rev().skip(1) {
        let mut power = y.clone();
        for bit in (0..n.ilog2()).rev() {
            power = mul_low(ring, &power, &power, len)?;
            if n >> bit & 1 == 1 {
                power = mul_low(ring, &power, &y, len)?;
            }
        }
        let product = mul_low(ring, &power, h, len)?;
        let next = mul_low(ring, &y, &product[y.len()..], len - y.len())?;
        y.extend(next.iter().map(|c| ring.mul(c, &scale)));
    }
    Ok(y)
}

/// The lower coefficients of the monic factor that is congruent to f modulo pi, where f is integral
/// and its residue is monic of this degree.
///
/// If f = q w + r for a monic w with that residue, then q = 1 modulo pi, and by Hensel's lemma the
/// factor is congruent to w modulo r. Newton's iteration refines w together with 1/q modulo w.
pub(crate) fn weierstrass(ring: &Ring, f: &[Ball], degree: usize) -> Outcome<Vec<Ball>> {
    ring.reserve(f.len())?;
    let centres = |f: &[Ball]| -> Vec<Ball> { f.iter().map(|c| ring.centre(c)).collect() };
    if f.iter().any(|c| c.prec < 1) {
        return Err(Stop::Imprecise);
    }
    let (mut lower, mut inverse) = (centres(&f[..degree]), vec![ring.one()]);
    // Step k is right to 2^k powers of pi, so the last is limited by the precision alone.
    let mut steps = ring.cap().ilog2() + 2;
    loop {
        budget::poll()?;
        let w = [&lower[..], &[ring.one()]].concat();
        let (q, r) = poly::div_rem(ring, f, &w)?;
        let accuracy = r.iter().map(Ball::valuation).min().unwrap_or(0).min(ring.cap());
        if steps == 0 || r.iter().all(|c| c.is_weakly_zero() || c.val >= ring.cap()) {
            return Ok(lower.iter().map(|c| ring.truncate(c, accuracy)).collect());
        }
        let times = |a: &[Ball], b: &[Ball]| {
            poly::div_rem(ring, &poly::mul(ring, a, b), &w).map(|(_, remainder)| remainder)
        };
        let excess = poly::sub(ring, &[ring.small(2)], &times(&q, &inverse)?);
        inverse = centres(&times(&inverse, &excess)?);
        lower = centres(&poly::add(ring, &lower, &times(&r, &inverse)?));
        steps -= 1;
    }
}
