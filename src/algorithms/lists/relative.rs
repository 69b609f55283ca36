//! From an Eisenstein polynomial over O_U to a short polynomial over a base K other than Q_p.

use rug::{Integer, Rational};

use super::extensions::Stratum;
use super::unramified::Unramified;
use super::{eisenstein, small};
use crate::budget;
use crate::error::Result;
use crate::exact::{Element, Field, Matrix, Polynomial, Vector};

/// The field U, with the basis ϖ^c t^a in which the search writes its integers.
pub(super) struct Relative {
    base: Field,
    top: Field,
    basis: Vec<Element>,
}

impl Relative {
    /// For the extensions of `base` with these e and f.
    pub fn new(base: &Field, e: usize, f: usize) -> Result<(Self, Unramified)> {
        let top = if f == 1 { base.clone() } else { base.unramified_of_degree(f)? };
        let (p, degree) = (small(base.prime()), top.absolute_residue_degree());
        let mut unramified = Unramified::new(base.prime_field(), degree)?;
        unramified.stride = base.absolute_residue_degree();
        unramified.index = base.absolute_ramification_index();
        let (t, uniformizer) = (top.standard_generator(&unramified)?, top.uniformizer());
        if unramified.index > 1 && e.is_multiple_of(p) {
            unramified.eisenstein = top.eisenstein(&t, eisenstein::precision(p, e) as i64)?;
        }
        let member = |k| uniformizer.pow(k / degree) * t.pow(k % degree);
        let basis = (0..top.absolute_degree()).map(member).collect();
        Ok((Self { base: base.clone(), top, basis }, unramified))
    }

    /// A monic polynomial over K for the field of the Eisenstein polynomial with the coordinates
    /// `tail`. Each coefficient is given in the power basis of K, and the leading 1 is left out.
    ///
    /// It is that of a generator of the ring of integers, whose slope there is the different. So by
    /// Hensel's and Krasner's lemmas it can be cut at any precision above twice that.
    pub fn polynomial(&self, tail: &[Integer], stratum: Stratum) -> Result<Vec<Vec<Rational>>> {
        let (Self { base, top, basis }, Stratum { e, f, depth }) = (self, stratum);
        let number = |coordinates: &[Integer]| {
            let terms = coordinates.iter().zip(basis).filter(|(c, _)| !c.is_zero());
            top.sum(&Vec::from_iter(terms.map(|(c, member)| top.element(c) * member)))
        };
        let mut coefficients: Vec<_> = tail.chunks(basis.len()).map(number).collect();
        if f > 1 {
            budget::reserve((e * f).saturating_pow(2).saturating_mul(256))?;
            let mut alpha = top.generator();
            if e > 1 {
                let eisenstein = Polynomial::new(top, coefficients.into_iter().chain([top.one()]));
                alpha = top.totally_ramified(&eisenstein)?.generator() + alpha;
            }
            let n = e * f;
            let columns: Vec<_> = (0..n).map(|i| alpha.pow(i).flat_coordinates(base)).collect();
            let matrix = Matrix::from_fn(base, n, n, |i, j| columns[j][i].clone())?;
            let last = Vector::new(base, (-alpha.pow(n)).flat_coordinates(base));
            coefficients = matrix.solve(&last)?.entries();
        }
        let precision = (2 * (e - 1 + depth) / e + 1) as i64;
        let cut =
            |c: &Element| base.coerce(c)?.to_absolute_precision(precision)?.power_coordinates();
        coefficients.iter().map(cut).collect()
    }
}

/// The exponents of the generators of `base`, lowest first, in the member `k` of its power basis.
pub(super) fn exponents(base: &Field, k: usize) -> impl Iterator<Item = (&Field, usize)> {
    base.extensions().into_iter().scan(k, |k, field| {
        let exponent = *k % field.degree();
        *k /= field.degree();
        Some((field, exponent))
    })
}

/// The element with these coordinates in the power basis.
pub(super) fn element(base: &Field, coordinates: &[Rational]) -> Element {
    let term = |(k, c): (usize, &Rational)| {
        exponents(base, k).fold(base.element(c), |term, (field, i)| term * field.generator().pow(i))
    };
    base.sum(&Vec::from_iter(coordinates.iter().enumerate().filter(|(_, c)| **c != 0).map(term)))
}
