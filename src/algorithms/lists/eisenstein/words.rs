//! The integers of an Eisenstein extension of O_U, modulo a power of p that fits half a word.
//!
//! A number of Z_p\[t\] is its f coordinates, and one of O_U is a row of those, for the powers of ϖ.
//! A polynomial of degree below e, or a monic one of degree e, is e of these, constant first.

use std::cmp::Ordering;

use rug::Integer;
use smallvec::{SmallVec, smallvec};

use crate::algorithms::lists::unramified::Unramified;
use crate::algorithms::lists::{small, valuation};
use crate::budget;
use crate::error::{Error, Result};
use crate::residue::Residue;

/// A number of Z_p\[t\]. It is a *digit* if its coordinates are below p.
pub(super) type Number = SmallVec<[u32; 4]>;

/// Digits are compared by their last coordinates first.
pub(super) fn order(a: &[u32], b: &[u32]) -> Ordering {
    a.iter().rev().cmp(b.iter().rev())
}

pub(super) fn is_zero(a: &[u32]) -> bool {
    a.iter().all(|&c| c == 0)
}

/// The base-p digits that hold every weight up to that of e p^(1/(p - 1)), past which no digit is free.
pub fn precision(p: usize, e: usize) -> usize {
    valuation(e, p) + 2 + usize::from(p == 2)
}

pub struct Words {
    pub(super) p: u32,
    pub(super) e: usize,
    pub(super) f: usize,
    /// The ramification index of U, and its degree over Q_p.
    pub(super) index: usize,
    pub(super) width: usize,
    /// ϖ^index, if the index is not 1, and the residues of ϖ^index / p and of its inverse.
    top: Vec<u32>,
    excess: Number,
    defect: Number,
    /// The first digit η of the polynomials.
    pub(super) first: Number,
    modulus: u64,
    /// t^f.
    relation: Number,
    /// The image of t under each power of Frobenius.
    conjugates: Vec<Number>,
    /// The pairs (s, u) that take the source's first digit to η, each as s and u^0, ..., u^e.
    symmetries: Vec<(usize, Vec<Number>)>,
}

impl Words {
    /// The ring for polynomials with the first digit `to`, and a source with the first digit `from`.
    pub fn new(base: &Unramified, e: usize, from: &Residue, to: &Residue) -> Result<Self> {
        let (p, f, k) = (small(base.prime()), base.degree(), &base.residues);
        let n = e * f * base.index;
        // A sum of 2n products must fit a word.
        let fits = |m: &u64| m.checked_mul(*m).and_then(|x| x.checked_mul(2 * n as u64)).is_some();
        let Some(modulus) = (p as u64).checked_pow(precision(p, e) as u32).filter(fits) else {
            return Err(Error::limit(format!("wild ramification of index {e} at {p}"), "one word"));
        };
        // A product's matrix, and the branches, which are at most n.
        budget::reserve(n.saturating_mul(n).saturating_mul(4 * size_of::<Number>()))?;
        let lift = |a: &Residue| a.digits().iter().map(Integer::to_u32_wrapping).collect();
        let excess = match base.index {
            1 => k.one(),
            _ => k.element(base.eisenstein[..f].iter().map(|c| -c.clone() / p)),
        };
        let negated = |c: &Integer| ((modulus - c.to_u64_wrapping()) % modulus) as u32;
        let mut ring = Self {
            p: p as u32,
            e,
            f,
            index: base.index,
            width: base.index * f,
            top: base.eisenstein.iter().map(negated).collect(),
            defect: lift(&k.invert(&excess).expect("the polynomial is Eisenstein")),
            excess: lift(&excess),
            first: lift(to),
            modulus,
            relation: base.tail.iter().map(|&c| ((modulus - c as u64) % modulus) as u32).collect(),
            conjugates: Vec::new(),
            symmetries: Vec::new(),
        };

        // Each step of Newton's iteration with a fixed slope gains a digit.
        let (polynomial, mut residue) = (base.polynomial(), k.generator());
        let monic: Vec<_> = polynomial.iter().map(Integer::to_u32_wrapping).collect();
        for _ in 0..f {
            budget::poll()?;
            let term = |i: usize| k.element([polynomial[i].clone() * i]);
            let slope = (1..=f).rev().fold(k.zero(), |s, i| k.add(&k.mul(&s, &residue), &term(i)));
            let inverse = k.invert(&slope).expect("a finite field is separable");
            let (mut root, inverse): (Number, Number) = (lift(&residue), lift(&inverse));
            for _ in 0..precision(p, e) {
                let step = ring.mul(&ring.substitute(&monic, &root), &inverse);
                root.iter_mut().zip(step).for_each(|(c, s)| *c = ring.difference(*c, s));
            }
            ring.conjugates.push(root);
            residue = k.pow(&residue, base.prime());
        }

        for (s, u) in base.symmetries(e, from, to)? {
            budget::poll()?;
            let u: Number = lift(&u);
            let powers = std::iter::successors(Some(ring.scalar(1)), |x| Some(ring.mul(x, &u)));
            let powers = powers.take(e + 1).collect();
            ring.symmetries.push((s, powers));
        }
        Ok(ring)
    }

    #[inline]
    fn reduce(&self, x: u64) -> u32 {
        (if self.p == 2 { x & (self.modulus - 1) } else { x % self.modulus }) as u32
    }

    fn difference(&self, a: u32, b: u32) -> u32 {
        self.reduce(u64::from(a) + self.modulus - u64::from(b))
    }

    pub(super) fn scalar(&self, c: u32) -> Number {
        let mut number = smallvec![0; self.f];
        number[0] = c;
        number
    }

    /// Adds `c` times `b` to `a`.
    pub(super) fn add_multiple(&self, a: &mut [u32], c: u32, b: &[u32]) {
        for (a, &b) in a.iter_mut().zip(b) {
            *a = self.reduce(u64::from(*a) + u64::from(c) * u64::from(b));
        }
    }

    /// Multiplies each number of a row by t.
    fn times_t(&self, row: &mut [u32]) {
        for number in row.chunks_mut(self.f) {
            number.rotate_right(1);
            let top = std::mem::take(&mut number[0]);
            self.add_multiple(number, top, &self.relation);
        }
    }

    /// Multiplies each number of O_U in a row by ϖ.
    fn times_uniformizer(&self, row: &mut [u32]) {
        for number in row.chunks_mut(self.width) {
            number.rotate_right(self.f);
            let high = Number::from(&number[..self.f]);
            number[..self.f].fill(0);
            for (part, c) in number.chunks_mut(self.f).zip(self.top.chunks(self.f)) {
                self.add_multiple(part, 1, &self.mul(&high, c));
            }
        }
    }

    pub(super) fn mul(&self, a: &[u32], b: &[u32]) -> Number {
        let mut product = self.scalar(0);
        for (i, &c) in a.iter().rev().enumerate() {
            if i > 0 {
                self.times_t(&mut product);
            }
            self.add_multiple(&mut product, c, b);
        }
        product
    }

    /// The value at `x` of a polynomial over Z_p.
    fn substitute(&self, polynomial: &[u32], x: &[u32]) -> Number {
        polynomial.iter().rev().fold(self.scalar(0), |value, &c| {
            let mut value = self.mul(&value, x);
            self.add_multiple(&mut value, c, &[1]);
            value
        })
    }

    /// The image under the `s`-th power of Frobenius.
    pub(super) fn frobenius(&self, s: usize, a: &[u32]) -> Number {
        if s.is_multiple_of(self.f) {
            a.into()
        } else {
            self.substitute(a, &self.conjugates[s % self.f])
        }
    }

    pub(super) fn residue(&self, mut a: Number) -> Number {
        a.iter_mut().for_each(|c| *c %= self.p);
        a
    }

    /// `a` times (-η)^`count`: the unit by which x^(e count) differs from ϖ^count, to first order.
    pub(super) fn carried(&self, a: &[u32], count: usize) -> Number {
        let negative: Number = self.first.iter().map(|&c| self.difference(0, c)).collect();
        self.residue((0..count).fold(a.into(), |a, _| self.mul(&a, &negative)))
    }

    /// `a` times the residue of (p / ϖ^index)^`count`.
    pub(super) fn times_p(&self, a: Number, count: usize) -> Number {
        if self.index == 1 {
            a
        } else {
            self.residue((0..count).fold(a, |a, _| self.mul(&a, &self.defect)))
        }
    }

    /// Adds a term that is `digit` ϖ^j x^i to first order.
    pub(super) fn add_digit(&self, polynomial: &mut [u32], i: usize, j: usize, digit: &[u32]) {
        let (r, mut digit) = (j / self.index, Number::from(digit));
        if self.index > 1 {
            digit = self.residue((0..r).fold(digit, |a, _| self.mul(&a, &self.excess)));
        }
        let start = i * self.width + j % self.index * self.f;
        self.add_multiple(&mut polynomial[start..], self.p.pow(r as u32), &digit);
    }

    /// Minus the digit of this weight, in a value with no term below it, if the ring holds it.
    pub(super) fn negated_digit(&self, value: &[u32], weight: usize) -> Option<Number> {
        let (i, j) = (weight % self.e, 1 + weight / self.e);
        let r = j / self.index;
        let scale = self.p.checked_pow(r as u32).filter(|&it| u64::from(it) < self.modulus)?;
        let part = &value[i * self.width + j % self.index * self.f..][..self.f];
        Some(
            self.times_p(part.iter().map(|&c| (self.p - c / scale % self.p) % self.p).collect(), r),
        )
    }

    pub(super) fn symmetries(&self) -> usize {
        self.symmetries.len()
    }

    pub(super) fn is_identity(&self, symmetry: usize) -> bool {
        let (s, powers) = &self.symmetries[symmetry];
        *s == 0 && powers[1] == powers[0]
    }

    /// What a symmetry makes of the coefficient `a` of x^i: it conjugates the polynomial, and
    /// multiplies its roots by u.
    pub(super) fn twisted(&self, symmetry: usize, i: usize, a: &[u32]) -> Number {
        let (s, powers) = &self.symmetries[symmetry];
        self.mul(&self.frobenius(*s, a), &powers[self.e - i])
    }

    /// The value of the monic `polynomial` at `y`, modulo the twist of the monic `source`.
    pub(super) fn evaluate(
        &self,
        polynomial: &[u32],
        y: &[u32],
        source: &[u32],
        symmetry: usize,
    ) -> Result<Vec<u32>> {
        let (f, width, n) = (self.f, self.width, y.len());
        let mut top = source.to_vec();
        if !self.is_identity(symmetry) {
            for (k, a) in top.chunks_mut(f).enumerate() {
                a.copy_from_slice(&self.twisted(symmetry, k / self.index, a));
            }
        }
        top.iter_mut().for_each(|c| *c = self.difference(0, *c));
        // The products of x^e, and then of y, with the basis of O_U.
        let mut rows = Vec::with_capacity(n * n);
        rows.extend_from_slice(y);
        for table in [&mut top, &mut rows] {
            for a in 1..width {
                if a % f == 0 {
                    table.extend_from_within((a - f) * n..(a - f + 1) * n);
                    self.times_uniformizer(&mut table[a * n..]);
                } else {
                    table.extend_from_within((a - 1) * n..);
                    self.times_t(&mut table[a * n..]);
                }
            }
        }
        // Each further row is x times an earlier one.
        let mut sums = vec![0; n];
        for row in 0..n - width {
            let (low, high) = rows[row * n..][..n].split_at(n - width);
            sums[..width].fill(0);
            sums[width..].iter_mut().zip(low).for_each(|(sum, &c)| *sum = c.into());
            accumulate(&mut sums, high, &top);
            rows.extend(sums.iter().map(|&sum| self.reduce(sum)));
        }
        let mut value = vec![0; n];
        value[0] = 1;
        for coefficient in polynomial.chunks(width).rev() {
            if n > 64 {
                budget::poll()?;
            }
            sums.fill(0);
            sums.iter_mut().zip(coefficient).for_each(|(sum, &c)| *sum = c.into());
            accumulate(&mut sums, &value, &rows);
            value.iter_mut().zip(&sums).for_each(|(c, &sum)| *c = self.reduce(sum));
        }
        Ok(value)
    }
}

/// Adds a combination of the rows of a matrix to `sums`.
#[inline]
fn accumulate(sums: &mut [u64], coefficients: &[u32], rows: &[u32]) {
    for (&c, row) in coefficients.iter().zip(rows.chunks_exact(sums.len())) {
        if c != 0 {
            sums.iter_mut().zip(row).for_each(|(sum, &x)| *sum += u64::from(c) * u64::from(x));
        }
    }
}
