//! The canonical polynomial of a field: the least Eisenstein polynomial over the standard
//! unramified field, brought down to Z.

use rug::Integer;

use super::eisenstein::Reduction;
use super::unramified::Unramified;
use super::{eisenstein, norm, small};
use crate::budget;
use crate::error::Result;
use crate::exact::{Element, Field, Matrix, Polynomial};
use crate::residue::Residue;

/// Above this degree, a search for one root decides isomorphism sooner than two wild reductions.
const COMPARED_DEGREE: usize = 32;

impl Field {
    /// A monic polynomial over Z, constant first, that defines this field over Q_p and depends only
    /// on its isomorphism class. Its root generates the ring of integers.
    ///
    /// The choice is fixed, so the answer may be stored. For a totally ramified field it is the
    /// Eisenstein polynomial whose base-p digits are least, when they are read in order of
    /// increasing valuation. The manual's page on extensions has the whole definition.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`](crate::Error::Limit) if the field is wildly ramified and p or the degree is
    /// too large for machine words, as in degree p for p above 500.
    ///
    /// # Examples
    ///
    /// ```
    /// let q2 = xpadic::Field::new(2)?;
    /// let field = q2.extension(&q2.parse_polynomial("x^2 + 1")?)?;
    /// assert_eq!(field.canonical_coefficients()?, [2, 2, 1]);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn canonical_coefficients(&self) -> Result<Vec<Integer>> {
        let base = Unramified::new(self.prime_field(), self.absolute_residue_degree())?;
        norm::absolute(&base, self.least_eisenstein(&base)?)
    }

    /// Whether two fields with the same ramification are isomorphic over `base`, if canonical
    /// polynomials are the quick way to tell.
    pub(crate) fn has_same_class(&self, other: &Self, base: &Self) -> Result<Option<bool>> {
        let e = self.absolute_ramification_index();
        let is_quick = self.absolute_degree() <= COMPARED_DEGREE || !self.is_wild();
        if base.absolute_degree() > 1 || !is_quick {
            return Ok(None);
        }
        if e == 1 {
            return Ok(Some(true));
        }
        let base = Unramified::new(self.prime_field(), self.absolute_residue_degree())?;
        if self.is_wild() {
            return self.reduction(&base)?.agrees(other.reduction(&base)?).map(Some);
        }
        Ok(Some(self.least_eisenstein(&base)? == other.least_eisenstein(&base)?))
    }

    fn is_wild(&self) -> bool {
        self.absolute_ramification_index().is_multiple_of(small(self.prime()))
    }

    /// The coordinates of the least Eisenstein polynomial, without its leading 1.
    fn least_eisenstein(&self, base: &Unramified) -> Result<Vec<Integer>> {
        let (e, k) = (self.absolute_ramification_index(), &base.residues);
        if e == 1 {
            return Ok(base.binomial(1, &k.one()));
        }
        if !self.is_wild() {
            // By Hensel's lemma every unit that is 1 modulo π is an e-th power.
            return Ok(base.binomial(e, &base.leader(e, &self.first_digit(base)?)?));
        }
        self.reduction(base)?.finish()
    }

    fn reduction(&self, base: &Unramified) -> Result<Reduction> {
        let (e, bottom) = (self.absolute_ramification_index(), self.level().base_or_self());
        let holder = if bottom.absolute_ramification_index() == 1 { bottom } else { self };
        let digits = eisenstein::precision(small(self.prime()), e);
        Reduction::new(base, &self.eisenstein(&holder.standard_generator(base)?, digits as i64)?)
    }

    /// An integer whose residue is a root of the polynomial of t.
    fn near_standard_generator(&self, base: &Unramified) -> Result<Element> {
        let k = self.residue_field()?;
        let polynomial: Vec<_> = base.polynomial().into_iter().map(|c| k.element(c)).collect();
        self.lift(&k.roots(&polynomial)?[0])
    }

    /// A root of the polynomial of t.
    pub(super) fn standard_generator(&self, base: &Unramified) -> Result<Element> {
        if base.degree() == 1 {
            return Ok(self.zero());
        }
        let polynomial = Polynomial::from_rationals(self, base.polynomial());
        polynomial.hensel_root(&self.near_standard_generator(base)?)
    }

    /// The residue of -π^e/p, in the powers of t.
    fn first_digit(&self, base: &Unramified) -> Result<Residue> {
        let (e, f, qp) = (self.absolute_ramification_index(), base.degree(), self.prime_field());
        let digits = |x: &Element| -> Result<Vec<Element>> {
            Ok(x.residue()?.value.digits().into_iter().map(|c| qp.element(c)).collect())
        };
        let t = self.near_standard_generator(base)?;
        let columns = (0..f).map(|a| digits(&t.pow(a))).collect::<Result<Vec<_>>>()?;
        let unit = -self.uniformizer().pow(e) / self.element(self.prime());
        Ok(base.residues.element(solve(qp, &columns, &[digits(&unit)?], 1)?))
    }

    /// The coordinates of the polynomial of the uniformizer over Z_p\[t\], to `digits` digits.
    pub(super) fn eisenstein(&self, t: &Element, digits: i64) -> Result<Vec<Integer>> {
        let (e, f) = (self.absolute_ramification_index(), self.absolute_residue_degree());
        let qp = self.prime_field();
        if t.field().absolute_ramification_index() == 1 && self.level().ramification_index() == e {
            // The top step has this polynomial, and only its coefficients need the powers of t.
            let g = self.level().defining_polynomial();
            let coefficient = |i| (g.coefficient(i) / g.coefficient(e)).flat_coordinates(qp);
            let powers: Vec<_> = (0..f).map(|a| t.pow(a).flat_coordinates(qp)).collect();
            return solve(qp, &powers, &Vec::from_iter((0..e).map(coefficient)), digits);
        }
        budget::reserve((e * f).saturating_pow(2).saturating_mul(256))?;

        let pi = self.uniformizer();
        let basis = |k: usize| (pi.pow(k / f) * t.pow(k % f)).flat_coordinates(qp);
        let columns: Vec<_> = (0..e * f).map(basis).collect();
        solve(qp, &columns, &[(-pi.pow(e)).flat_coordinates(qp)], digits)
    }
}

/// The coordinates of some vectors in a basis of Z_p^n, modulo p^`digits`, one vector after another.
fn solve(
    qp: &Field,
    basis: &[Vec<Element>],
    vectors: &[Vec<Element>],
    digits: i64,
) -> Result<Vec<Integer>> {
    let matrix =
        |of: &[Vec<Element>]| Matrix::from_fn(qp, basis.len(), of.len(), |i, j| of[j][i].clone());
    let snapshot =
        matrix(basis)?.solve_matrix(&matrix(vectors)?)?.transpose().exact.absolute(digits)?;
    snapshot
        .entries()
        .iter()
        .map(|c| Ok(snapshot.ring.lift(c, digits)?.into_numer_denom().0))
        .collect()
}
