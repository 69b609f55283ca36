//! Heights: how each operation bounds the numerators and the denominator of its result.
//!
//! A value of any shape has height (u, l) if its entries can be written U_i / L, with algebraic
//! integers U_i and L, such that every complex embedding s has `sum |s(U_i)| <= u` and
//! `0 < |s(L)| <= l`. The sum is written |U|. It is submultiplicative on numbers, polynomials and
//! matrices alike. docs/precision.md proves the rules.

use rug::{Integer, Rational};

use super::size::Size;

#[derive(Clone, Copy, Debug)]
pub(super) struct Height {
    pub u: Size,
    l: Size,
    /// A name for L: two heights with the same name have the same L.
    denominator: Option<usize>,
}

impl Height {
    /// The height of a root of unity or of zero.
    pub const ONE: Self = Self::new(Size::ONE, Size::ONE);

    const fn new(u: Size, l: Size) -> Self {
        Self { u, l, denominator: None }
    }

    /// Gives the denominator a name that no other has, unless it has one already.
    pub fn named(self, name: usize) -> Self {
        Self { denominator: self.denominator.or(Some(name)), ..self }
    }

    pub fn of(entries: &[&Rational]) -> Self {
        let (numerators, denominator) = clear_denominators(entries);
        Self::new(Size::of(&numerators.into_iter().map(Integer::abs).sum()), Size::of(&denominator))
    }

    /// The greater of u and l.
    pub fn size(self) -> Size {
        self.u.max(self.l)
    }

    /// The same denominator, with numerators up to `factor` times as large in all.
    pub fn times(self, factor: Size) -> Self {
        Self { u: self.u * factor, ..self }
    }

    /// A sum with any signs, or all the entries side by side. A shared denominator counts once.
    pub fn sum(mut terms: Vec<Self>) -> Self {
        terms.sort_by_key(|term| term.denominator);
        let groups =
            terms.chunk_by(|a, b| a.denominator.is_some() && a.denominator == b.denominator);
        let parts = groups
            .filter_map(|group| group.iter().copied().reduce(|a, b| Self { u: a.u + b.u, ..a }));
        parts.reduce(|a, b| Self::new(a.u * b.l + b.u * a.l, a.l * b.l)).unwrap_or(Self::ONE)
    }

    pub fn mul(self, other: Self) -> Self {
        Self::new(self.u * other.u, self.l * other.l)
    }

    /// The inverse of a number.
    pub fn invert(self) -> Self {
        Self::new(self.l, self.u)
    }

    /// The power by `|n|`.
    pub fn pow_abs(self, n: &Integer) -> Self {
        Self::new(self.u.pow_abs(n), self.l.pow_abs(n))
    }

    /// A sum, with any signs, of `n` conjugates, each of which has a denominator of its own.
    pub fn sum_of_conjugates(self, n: usize) -> Self {
        Self::new(Size::count(n) * self.u * self.l.pow(n - 1), self.l.pow(n))
    }

    pub fn pow(self, n: usize) -> Self {
        Self::new(self.u.pow(n), self.l.pow(n))
    }

    /// sqrt(U/L) = sqrt(UL) / L.
    pub fn sqrt(self) -> Self {
        Self { u: (self.u * self.l).root(2), ..self }
    }

    /// A root r of this polynomial, whose leading numerator is c. Then cr is integral, and Cauchy's
    /// bound gives |cr| <= |c| + max |U_i| over the other coefficients, which is at most u.
    pub fn root(self) -> Self {
        Self::new(self.u, self.u)
    }

    /// A root r of a rational polynomial of degree d. The integer cr is a root of the monic
    /// polynomial with U_(d-i) c^(i-1) at degree d - i, to which Fujiwara's bound applies too.
    pub fn root_of(coefficients: &[&Rational]) -> Self {
        let cauchy = Self::of(coefficients).root();
        let (numerators, _) = clear_denominators(coefficients);
        let mut descending = numerators.iter().rev().skip_while(|c| c.is_zero());
        let Some(c) = descending.next().map(Size::of) else { return cauchy };
        let terms = descending.zip(1..).filter(|(a, _)| !a.is_zero());
        let radius = terms
            .map(|(a, i)| (Size::of(a) * c.pow(i as usize - 1)).root(i))
            .fold(Size::ONE, Size::max);
        Self::new(cauchy.u.min(Size::TWO * radius), c)
    }

    /// A monic factor g of this polynomial. By Gauss's lemma cg is integral, and by Mignotte's bound
    /// |cg| is at most 2^degree times the Mahler measure of U.
    pub fn factor(self, degree: usize) -> Self {
        self.root().times(Size::TWO.pow(degree))
    }

    /// This polynomial, of total degree at most `degree`, at arguments of joint height `x`: each
    /// term is made homogeneous with powers of their denominator.
    pub fn evaluate(self, degree: usize, x: Self) -> Self {
        self.mul(Self::new(x.size(), x.l).pow(degree))
    }

    /// The remainder of a division that takes at most `steps` steps. Pseudo-division of the
    /// numerators gives c^k F = QG + R, and a step multiplies |R| by at most |G|.
    pub fn remainder(self, divisor: Self, steps: usize) -> Self {
        self.mul(divisor.root().pow(steps))
    }

    /// The quotient Q L_G / (c^k L_F) of the same division, where |Q| <= k |F| |G|^(k-1).
    pub fn quotient(self, divisor: Self, steps: usize) -> Self {
        let u = Size::count(steps) * divisor.u.pow(steps.saturating_sub(1)) * divisor.l;
        self.mul(Self::new(u, divisor.u.pow(steps)))
    }

    /// The determinant of order `n`, which is at most the product of the sums of the rows.
    pub fn determinant(self, n: usize) -> Self {
        self.pow(n)
    }

    /// The determinant of Sylvester's matrix, with `n` rows from this polynomial and `m` from `g`.
    pub fn resultant(self, m: usize, g: Self, n: usize) -> Self {
        self.pow(n).mul(g.pow(m))
    }

    /// The inverse L adj(U) / det(U) of a matrix of order `n`. The minors that omit one row add up
    /// to no more than the product of the sums of the other rows.
    pub fn invert_matrix(self, n: usize) -> Self {
        Self::new(self.l * Size::count(n) * self.u.pow(n.saturating_sub(1)), self.u.pow(n))
    }

    /// det(xL - U) / L^n.
    pub fn characteristic_polynomial(self, n: usize) -> Self {
        Self::new(self.u + self.l, self.l).pow(n)
    }

    /// The coordinates of this number in the powers of a generator of degree `n`. They solve the
    /// Vandermonde system of the conjugates over the base. Cleared of its denominators, a row of that
    /// system has a sum of at most `row`, which bounds the determinants of Cramer's rule.
    pub fn coordinates(self, generator: Self, n: usize) -> Self {
        let row = generator.size().pow(n.saturating_sub(1)) * (Size::count(n) * self.l + self.u);
        Self::new(Size::count(n) * row.pow(n), row.pow(n))
    }
}

/// The numerators over the least common denominator, and that denominator.
fn clear_denominators(entries: &[&Rational]) -> (Vec<Integer>, Integer) {
    let denominator = entries.iter().fold(Integer::from(1), |lcm, a| lcm.lcm(a.denom()));
    (
        entries
            .iter()
            .map(|a| Integer::from(denominator.div_exact_ref(a.denom())) * a.numer())
            .collect(),
        denominator,
    )
}
