//! Fields from polynomials: the extension that any irreducible polynomial defines, splitting
//! fields, and the completions of a number field.
//!
//! Arithmetic needs a tower of an unramified and an Eisenstein step. That tower is found from a
//! certificate, and the given polynomial's root in it is presented as the generator.

use crate::algorithms::factor::Factor;
use crate::budget;
use crate::error::{Error, Result};
use crate::exact::{Exact, Field, Polynomial};
use crate::exec::Value;

impl Field {
    /// The extension whose generator is a root of `f`, which may be any irreducible polynomial.
    ///
    /// # Errors
    ///
    /// [`Error::Reducible`], with the degrees of the factors, if `f` is reducible over this field;
    /// [`Error::Domain`] if it is constant; and those of [`Polynomial::factor`].
    ///
    /// # Examples
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let q3 = Field::new(3)?;
    /// let f = Polynomial::from_rationals(&q3, [9, 0, 0, 0, 1]);
    /// let field = q3.extension(&f)?;
    /// assert_eq!((field.ramification_index(), field.residue_degree()), (2, 2));
    /// assert!(f.evaluate(&field.generator()).is_zero()?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn extension(&self, f: &Polynomial) -> Result<Field> {
        let f = self.coerce_polynomial(f)?.trimmed()?;
        if f.degree()?.unwrap_or(0) == 0 {
            return Err(Error::domain("extension", "the polynomial must not be constant"));
        }
        match f.factor()?.factors() {
            [factor] if factor.multiplicity() == 1 => self.adjoin(&f, factor),
            factors => {
                let repeat = |g: &Factor| std::iter::repeat_n(g.degree(), g.multiplicity());
                Err(Error::Reducible { degrees: factors.iter().flat_map(repeat).collect() })
            }
        }
    }

    /// The completions of the number field `Q[x] / (f)` at the primes above `p`, when this field is
    /// `Q_p`; in general, the fields whose product is `K[x] / (f)`.
    ///
    /// There is one for each factor of `f`, in the order of [`Polynomial::factor`]. Its generator
    /// is the image of `x`, so its embedding sends `g` to `g.evaluate(&completion.generator())`.
    ///
    /// # Errors
    ///
    /// [`Error::Domain`] if `f` has a repeated factor, and those of [`Polynomial::factor`].
    ///
    /// # Examples
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// // In the field of the cube root of 2, the primes above 5 have degrees 1 and 2.
    /// let q5 = Field::new(5)?;
    /// let completions = q5.completions(&Polynomial::from_rationals(&q5, [-2, 0, 0, 1]))?;
    /// assert_eq!(completions.iter().map(Field::residue_degree).collect::<Vec<_>>(), [1, 2]);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn completions(&self, f: &Polynomial) -> Result<Vec<Field>> {
        let factorization = self.coerce_polynomial(f)?.factor()?;
        if factorization.factors().iter().any(|g| g.multiplicity() > 1) {
            return Err(Error::domain("completions", "the polynomial must be squarefree"));
        }
        factorization.factors().iter().map(|g| self.adjoin(g.polynomial(), g)).collect()
    }

    /// The extension whose generator is a root of `g`, which is a constant times `factor`.
    fn adjoin(&self, g: &Polynomial, factor: &Factor) -> Result<Field> {
        let (e, f) = (factor.ramification_index(), factor.residue_degree());
        let direct = match (e, f) {
            (1, 2..) => Some(self.unramified(g)),
            (2.., 1) => Some(self.totally_ramified(g)),
            _ => None,
        };
        if let Some(result) = direct.filter(|result| !matches!(result, Err(Error::Domain { .. }))) {
            return result;
        }
        budget::check_degree(factor.degree().saturating_mul(self.absolute_degree()))?;
        let mut tower = if f == 1 { self.clone() } else { self.unramified_of_degree(f)? };
        if e > 1 {
            let ramified = match f {
                1 => factor.clone(),
                _ => tower.coerce_polynomial(g)?.factor()?.factors()[0].clone(),
            };
            tower = tower.totally_ramified(&eisenstein_polynomial(&ramified)?)?;
        }
        let root = tower.coerce_polynomial(g)?.first_root()?;
        Field::presented(self, &g.exact, &root.expect("by Krasner's lemma the tower holds a root"))
    }
}

/// An Eisenstein polynomial with short rational coordinates for the field of a totally ramified
/// factor: the minimal polynomial of the certificate's uniformizer, truncated.
///
/// By Krasner's lemma, Eisenstein polynomials of degree `e` and discriminant exponent `c` define the
/// same field when they agree modulo `pi^k` with `k > 2c / e`. Ore's bound `c < e + e v(e)` makes
/// `k = 2 v(e) + 2` enough.
fn eisenstein_polynomial(factor: &Factor) -> Result<Polynomial> {
    let (g, e) = (factor.polynomial(), factor.degree());
    let field = g.field();
    let wild = rug::Integer::from(e).remove_factor(field.prime()).1;
    let k = 2 * i64::from(wild) * field.absolute_ramification_index() as i64 + 2;
    let minimal = factor.certificate()?.uniformizer().characteristic_polynomial_modulo(g)?;
    let snapshot = minimal.exact.absolute(k)?;
    let ring = &snapshot.ring;
    let truncated = snapshot.polynomial().iter().map(|c| ring.truncate(c, k)).collect();
    Ok(Polynomial::of_degree(Exact::literal(field, ring, &Value::Polynomial(truncated)), e))
}

impl Polynomial {
    /// A smallest extension of the polynomial's field over which it is a product of linear factors.
    ///
    /// The result is a tower over that field, each of whose generators is a root. It is the field
    /// itself if the polynomial splits already.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if the degree passes the budget's, and those of [`factor`](Self::factor).
    ///
    /// # Examples
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let f = Polynomial::from_rationals(&Field::new(2)?, [-2, 0, 0, 1]);
    /// let field = f.splitting_field()?;
    /// assert_eq!(field.absolute_degree(), 6);
    /// assert_eq!(field.coerce_polynomial(&f)?.roots()?.len(), 3);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn splitting_field(&self) -> Result<Field> {
        let mut field = self.field().clone();
        loop {
            let factorization = field.coerce_polynomial(self)?.factor()?;
            let Some(factor) = factorization.factors().iter().find(|g| g.degree() > 1) else {
                return Ok(field);
            };
            field = field.adjoin(factor.polynomial(), factor)?;
        }
    }
}
