//! The extensions of Q_p of one degree: what is asked, and what each answer holds.

use std::fmt;

use rug::Integer;

use super::stream::Stream;
use super::{count, divisors, small, valuation};
use crate::budget;
use crate::error::{Error, Result};
use crate::exact::{Field, Polynomial};

/// The extensions of Q_p of one degree, up to isomorphism.
///
/// ```
/// use xpadic::{Extensions, Field};
///
/// let q2 = Field::new(2)?;
/// assert_eq!(Extensions::new(&q2, 16)?.count()?, 890_111);
///
/// let quadratic = Extensions::new(&q2, 2)?.discriminant_exponent(2);
/// let classes = quadratic.classes().collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(classes[0].to_string(), "x^2 + 2*x + 2");
/// assert_eq!(classes[1].coefficients(), [6, 2, 1]);
/// assert_eq!(q2.extension(&classes[1].polynomial())?.ramification_index(), 2);
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Extensions {
    base: Field,
    degree: usize,
    ramification_index: Option<usize>,
    discriminant_exponent: Option<u64>,
}

/// The fields with one e and f and the different exponent e - 1 + `depth`.
#[derive(Clone, Copy)]
pub(super) struct Stratum {
    pub e: usize,
    pub f: usize,
    pub depth: usize,
}

impl Extensions {
    /// All the extensions of `base` of this degree.
    ///
    /// # Errors
    ///
    /// [`Error::Domain`] if `base` is not Q_p or the degree is 0, and [`Error::Limit`] if the degree
    /// is past the budget's.
    pub fn new(base: &Field, degree: usize) -> Result<Self> {
        if base.base().is_some() {
            return Err(Error::domain("extensions", "the base field must be Q_p"));
        }
        if degree == 0 {
            return Err(Error::domain("extensions", "the degree must be at least 1"));
        }
        budget::check_degree(degree)?;
        let base = base.clone();
        Ok(Self { base, degree, ramification_index: None, discriminant_exponent: None })
    }

    /// Only those with this ramification index.
    pub fn ramification_index(self, e: usize) -> Self {
        Self { ramification_index: Some(e), ..self }
    }

    /// Only those whose discriminant has this valuation.
    pub fn discriminant_exponent(self, c: u64) -> Self {
        Self { discriminant_exponent: Some(c), ..self }
    }

    /// The isomorphism classes, by increasing ramification index, then discriminant, then digits.
    ///
    /// They are found a few thousand at a time, on the threads of the budget that is in force when
    /// the next is asked for, and memory does not grow with the list. The classes of each
    /// discriminant are checked against the mass formula. An error ends the list.
    pub fn classes(&self) -> impl Iterator<Item = Result<ExtensionClass>> + Send + use<> {
        Stream::new(&self.base, self.strata())
    }

    /// The number of isomorphism classes. It comes from a formula, unless a discriminant is given:
    /// then the classes are gone through.
    pub fn count(&self) -> Result<Integer> {
        if self.discriminant_exponent.is_some() {
            return self.classes().try_fold(Integer::new(), |sum, class| class.map(|_| sum + 1));
        }
        self.indices().map(|e| count::classes(self.base.prime(), e, self.degree / e)).sum()
    }

    /// The number of fields in an algebraic closure, by Krasner's formula. It is the sum over the
    /// classes of the degree divided by the number of automorphisms.
    pub fn count_fields(&self) -> Result<Integer> {
        let p = self.base.prime();
        match self.discriminant_exponent {
            Some(_) => self.strata().map(|s| count::fields_of_depth(p, s.e, s.f, s.depth)).sum(),
            None => self.indices().map(|e| count::fields(p, e, self.degree / e)).sum(),
        }
    }

    fn indices(&self) -> impl Iterator<Item = usize> + Send + use<> {
        let wanted = self.ramification_index;
        divisors(self.degree).into_iter().filter(move |&e| wanted.is_none_or(|it| it == e))
    }

    fn strata(&self) -> impl Iterator<Item = Stratum> + Send + use<> {
        let (p, n, wanted) = (small(self.base.prime()), self.degree, self.discriminant_exponent);
        self.indices().flat_map(move |e| {
            let all = (0..=e * valuation(e, p)).map(move |depth| Stratum { e, f: n / e, depth });
            all.filter(move |s| wanted.is_none_or(|c| c == s.discriminant_exponent()))
                .filter(move |s| count::occurs(p, e, s.depth))
        })
    }
}

impl Stratum {
    fn discriminant_exponent(self) -> u64 {
        self.f as u64 * (self.e - 1 + self.depth) as u64
    }
}

/// An isomorphism class in a list of [`Extensions`]. It prints as its polynomial in x.
#[derive(Clone)]
pub struct ExtensionClass {
    pub(super) base: Field,
    pub(super) coefficients: Vec<Integer>,
    pub(super) stratum: Stratum,
    pub(super) automorphisms: usize,
}

impl ExtensionClass {
    /// The [canonical polynomial](Field::canonical_coefficients), constant first.
    pub fn coefficients(&self) -> &[Integer] {
        &self.coefficients
    }

    /// The same as a polynomial over Q_p, for [`Field::extension`].
    pub fn polynomial(&self) -> Polynomial {
        Polynomial::from_rationals(&self.base, &self.coefficients)
    }

    /// The ramification index e.
    pub fn ramification_index(&self) -> usize {
        self.stratum.e
    }

    /// The residue degree f.
    pub fn residue_degree(&self) -> usize {
        self.stratum.f
    }

    /// The valuation of the field's discriminant, which is also that of the polynomial's.
    pub fn discriminant_exponent(&self) -> u64 {
        self.stratum.discriminant_exponent()
    }

    /// The number of automorphisms of the field.
    pub fn automorphism_count(&self) -> usize {
        self.automorphisms
    }
}

impl fmt::Display for ExtensionClass {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (i, c) in self.coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero()) {
            if i + 1 < self.coefficients.len() {
                out.write_str(if c.is_negative() { " - " } else { " + " })?;
            }
            let times = if i == 0 { "" } else { "*" };
            match c.as_abs().to_u64() {
                Some(1) if i > 0 => {}
                Some(word) => write!(out, "{word}{times}")?,
                None => write!(out, "{}{times}", *c.as_abs())?,
            }
            match i {
                0 => {}
                1 => out.write_str("x")?,
                _ => write!(out, "x^{i}")?,
            }
        }
        Ok(())
    }
}

impl fmt::Debug for ExtensionClass {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "ExtensionClass({self} over {})", self.base)
    }
}
