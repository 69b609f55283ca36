//! Polynomial arithmetic over any finite field, written once for every representation.
//!
//! A polynomial is a vector of coefficients, constant first, with no zero at the top.

use rug::Integer;

/// A polynomial over `F`.
pub(super) type Poly<F> = Vec<<F as Arithmetic>::Element>;

/// The arithmetic of a finite field.
pub(super) trait Arithmetic {
    type Element: Clone + Ord;

    fn characteristic(&self) -> &Integer;
    fn order(&self) -> &Integer;
    /// The image of an integer.
    fn small(&self, n: u64) -> Self::Element;
    fn random(&self, source: &mut Random) -> Self::Element;
    fn is_zero(&self, a: &Self::Element) -> bool;
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn sub(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    /// The inverse of a nonzero element.
    fn reciprocal(&self, a: &Self::Element) -> Self::Element;

    /// The sum of a[i] b[len - 1 - i] over two slices of one length: a coefficient of a product.
    fn cross(&self, a: &[Self::Element], b: &[Self::Element]) -> Self::Element;

    /// A non-negative power.
    fn power(&self, a: &Self::Element, exponent: &Integer) -> Self::Element {
        (0..exponent.significant_bits()).rev().fold(self.small(1), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent.get_bit(bit) { self.mul(&square, a) } else { square }
        })
    }
}

/// SplitMix64 from a fixed state, so that randomised steps repeat exactly.
#[derive(Default)]
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// A nearly uniform integer in `0..bound`.
    pub(crate) fn below(&mut self, bound: &Integer) -> Integer {
        let words = 0..=bound.significant_digits::<u64>();
        words.fold(Integer::new(), |n, _| (n << 64) + self.word()) % bound
    }
}

pub(super) fn trim<F: Arithmetic>(k: &F, mut a: Poly<F>) -> Poly<F> {
    a.truncate(a.iter().rposition(|c| !k.is_zero(c)).map_or(0, |top| top + 1));
    a
}

pub(super) fn add<F: Arithmetic>(k: &F, a: Poly<F>, b: &[F::Element]) -> Poly<F> {
    combine(k, a, b, F::add)
}

pub(super) fn sub<F: Arithmetic>(k: &F, a: Poly<F>, b: &[F::Element]) -> Poly<F> {
    combine(k, a, b, F::sub)
}

fn combine<F: Arithmetic>(
    k: &F,
    mut a: Poly<F>,
    b: &[F::Element],
    op: impl Fn(&F, &F::Element, &F::Element) -> F::Element,
) -> Poly<F> {
    a.resize(a.len().max(b.len()), k.small(0));
    a.iter_mut().zip(b).for_each(|(x, y)| *x = op(k, x, y));
    trim(k, a)
}

/// Coefficient `i` of the product of two nonempty polynomials.
fn coefficient<F: Arithmetic>(k: &F, a: &[F::Element], b: &[F::Element], i: usize) -> F::Element {
    let (from, to) = (i.saturating_sub(b.len() - 1), a.len().min(i + 1));
    k.cross(&a[from..to], &b[i + 1 - to..=i - from])
}

pub(super) fn mul<F: Arithmetic>(k: &F, a: &[F::Element], b: &[F::Element]) -> Poly<F> {
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    (0..a.len() + b.len() - 1).map(|i| coefficient(k, a, b, i)).collect()
}

pub(super) fn scale<F: Arithmetic>(k: &F, mut a: Poly<F>, c: &F::Element) -> Poly<F> {
    a.iter_mut().for_each(|x| *x = k.mul(x, c));
    a
}

pub(super) fn monic<F: Arithmetic>(k: &F, a: Poly<F>) -> Poly<F> {
    match a.last().filter(|&top| *top != k.small(1)).map(|top| k.reciprocal(top)) {
        Some(inverse) => scale(k, a, &inverse),
        None => a,
    }
}

pub(super) fn derivative<F: Arithmetic>(k: &F, a: &[F::Element]) -> Poly<F> {
    trim(k, a.iter().zip(0..).skip(1).map(|(c, i)| k.mul(c, &k.small(i))).collect())
}

/// Divides by a nonzero `b` in place: the first deg b entries become the remainder, and the rest
/// the quotient.
fn divide<F: Arithmetic>(k: &F, a: &mut [F::Element], b: &[F::Element]) {
    let d = b.len() - 1;
    if a.len() <= d {
        return;
    }
    let inverse = (b[d] != k.small(1)).then(|| k.reciprocal(&b[d]));
    // Zeros below the top of the divisor cost nothing, which suits x^d + (low terms).
    let lower = &b[..b[..d].iter().rposition(|c| !k.is_zero(c)).map_or(0, |top| top + 1)];
    for i in (0..a.len()).rev() {
        if !lower.is_empty() && i + 1 < a.len() - d + lower.len() {
            a[i] = k.sub(&a[i], &coefficient(k, &a[d..], lower, i));
        }
        if let Some(inverse) = inverse.as_ref().filter(|_| i >= d) {
            a[i] = k.mul(&a[i], inverse);
        }
    }
}

/// Quotient and remainder by a nonzero `b`.
pub(super) fn div_rem<F: Arithmetic>(
    k: &F,
    mut a: Poly<F>,
    b: &[F::Element],
) -> (Poly<F>, Poly<F>) {
    divide(k, &mut a, b);
    (a.split_off(a.len().min(b.len() - 1)), trim(k, a))
}

pub(super) fn rem<F: Arithmetic>(k: &F, mut a: Poly<F>, b: &[F::Element]) -> Poly<F> {
    divide(k, &mut a, b);
    a.truncate(b.len() - 1);
    trim(k, a)
}

/// The monic greatest common divisor.
pub(super) fn gcd<F: Arithmetic>(k: &F, a: &[F::Element], b: &[F::Element]) -> Poly<F> {
    let (mut a, mut b) = (a.to_vec(), b.to_vec());
    while b.len() > 1 {
        a = rem(k, a, &b);
        std::mem::swap(&mut a, &mut b);
    }
    if b.is_empty() { monic(k, a) } else { vec![k.small(1)] }
}

/// The inverse of `a` modulo `f`, if they are coprime.
pub(super) fn invert_mod<F: Arithmetic>(k: &F, a: Poly<F>, f: &[F::Element]) -> Option<Poly<F>> {
    // Throughout, r = s a modulo f, for both pairs.
    let (mut r0, mut r1) = (f.to_vec(), rem(k, a, f));
    let (mut s0, mut s1) = (Vec::new(), vec![k.small(1)]);
    while r1.len() > 1 {
        let (quotient, r2) = div_rem(k, r0, &r1);
        let s2 = sub(k, s0, &mul(k, &quotient, &s1));
        (r0, r1, s0, s1) = (r1, r2, s1, s2);
    }
    Some(scale(k, s1, &k.reciprocal(r1.first()?)))
}

pub(super) fn mul_mod<F: Arithmetic>(
    k: &F,
    a: &[F::Element],
    b: &[F::Element],
    f: &[F::Element],
) -> Poly<F> {
    rem(k, mul(k, a, b), f)
}

/// A positive power, modulo `f`, of a polynomial of lower degree.
pub(super) fn pow_mod<F: Arithmetic>(
    k: &F,
    a: &[F::Element],
    exponent: &Integer,
    f: &[F::Element],
) -> Poly<F> {
    (0..exponent.significant_bits() - 1).rev().fold(a.to_vec(), |power, bit| {
        let square = mul_mod(k, &power, &power, f);
        if exponent.get_bit(bit) { mul_mod(k, &square, a, f) } else { square }
    })
}
