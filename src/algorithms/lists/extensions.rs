//! The extensions of a field of one degree: which are wanted, and how many there are.

use rug::Integer;

use super::stream::Stream;
use super::{ExtensionClass, count, divisors};
use crate::budget;
use crate::error::{Error, Result};
use crate::exact::Field;

/// The extensions of a field of one degree, up to isomorphism over it.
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
/// assert_eq!(classes[1].coefficients().unwrap(), [6, 2, 1]);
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
    /// [`Error::Domain`] if the degree is 0, and [`Error::Limit`] if the degree over Q_p is past
    /// the budget's.
    pub fn new(base: &Field, degree: usize) -> Result<Self> {
        if degree == 0 {
            return Err(Error::domain("extensions", "the degree must be at least 1"));
        }
        budget::check_degree(degree.saturating_mul(base.absolute_degree()))?;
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
        self.indices().map(|e| count::classes(&self.base, e, self.degree / e)).sum()
    }

    /// The number of fields in an algebraic closure, by Krasner's formula. It is the sum over the
    /// classes of the degree divided by the number of automorphisms.
    pub fn count_fields(&self) -> Result<Integer> {
        let (p, n) = (self.base.prime(), self.degree * self.base.absolute_degree());
        match self.discriminant_exponent {
            Some(_) => self.strata().map(|s| count::fields_of(&self.base, s)).sum(),
            None => self.indices().map(|e| count::fields(p, e, n / e)).sum(),
        }
    }

    fn indices(&self) -> impl Iterator<Item = usize> + Send + use<> {
        let wanted = self.ramification_index;
        divisors(self.degree).into_iter().filter(move |&e| wanted.is_none_or(|it| it == e))
    }

    fn strata(&self) -> impl Iterator<Item = Stratum> + Send + use<> {
        let (base, n, wanted) = (self.base.clone(), self.degree, self.discriminant_exponent);
        self.indices().flat_map(move |e| {
            let base = base.clone();
            let all =
                (0..=count::deepest(&base, e)).map(move |depth| Stratum { e, f: n / e, depth });
            all.filter(move |s| wanted.is_none_or(|c| c == s.discriminant_exponent()))
                .filter(move |s| count::occurs(&base, e, s.depth))
        })
    }
}

impl Stratum {
    pub fn discriminant_exponent(self) -> u64 {
        self.f as u64 * (self.e - 1 + self.depth) as u64
    }
}
