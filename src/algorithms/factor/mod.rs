//! Proven factorization and root finding: from an exact polynomial to its exact irreducible factors.
//!
//! An OM search (`tree`, over `valuation`) isolates the factors once, at the least epoch that
//! separates them. Each becomes a node (`seed`) that is lifted only when its digits are asked for.

mod certificate;
mod roots;
mod search;
mod seed;
mod together;
mod tree;
mod valuation;

use std::fmt;

use crate::approx::lift::Scaling;
use crate::error::Result;
use crate::exact::{Element, Polynomial};
pub use certificate::Certificate;
pub use roots::Root;
pub(crate) use roots::RootSet;
use search::{Leaf, Seeds, leaves};
pub(crate) use seed::Seed;
use tree::Goal;
use valuation::Valuation;

/// A polynomial as a constant times powers of distinct monic irreducible polynomials.
///
/// It comes from [`Polynomial::factor`].
#[derive(Clone, Debug)]
pub struct Factorization {
    leading_coefficient: Element,
    factors: Vec<Factor>,
}

impl Factorization {
    /// The leading coefficient of the polynomial.
    pub fn leading_coefficient(&self) -> &Element {
        &self.leading_coefficient
    }

    /// The distinct factors, by increasing degree, then ramification index, then multiplicity.
    ///
    /// Ties are in the order in which the search isolates them, which starts with the roots of
    /// greatest valuation and does not depend on the precision of earlier queries.
    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }
}

/// A monic irreducible factor, with the invariants of the extension that it defines.
#[derive(Clone)]
pub struct Factor {
    polynomial: Polynomial,
    multiplicity: usize,
    valuation: Valuation,
    scaling: Scaling,
    /// Its seed and the polynomial that it is lifted from, unless it is all of that.
    lifting: Option<(Seed, Polynomial)>,
}

impl Factor {
    fn new(Leaf { branch, scaling, multiplicity, multiple, seed }: Leaf) -> Result<Self> {
        let polynomial = match &seed {
            Some(seed) => seed.factor(&multiple),
            None => multiple.monic()?,
        };
        let lifting = seed.map(|seed| (seed, multiple));
        Ok(Self { polynomial, multiplicity, valuation: branch.valuation, scaling, lifting })
    }

    /// The factor itself, which is exact: it is lifted to whatever precision is asked of it.
    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    /// The degree, which is the ramification index times the residue degree.
    pub fn degree(&self) -> usize {
        self.valuation.degree()
    }

    /// The ramification index of a root's field over the polynomial's.
    pub fn ramification_index(&self) -> usize {
        self.valuation.e as usize
    }

    /// The residue degree of a root's field over the polynomial's.
    pub fn residue_degree(&self) -> usize {
        self.valuation.f as usize
    }

    /// The exponent of this factor in the factorization.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }
}

impl fmt::Debug for Factor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factor")
            .field("ramification_index", &self.ramification_index())
            .field("residue_degree", &self.residue_degree())
            .field("multiplicity", &self.multiplicity)
            .finish_non_exhaustive()
    }
}

impl Polynomial {
    /// The factorization into irreducible polynomials over the polynomial's field.
    ///
    /// # Errors
    ///
    /// [`Error::Domain`](crate::Error::Domain) for the zero polynomial, and
    /// [`Error::Undecided`](crate::Error::Undecided) if some roots can be neither separated nor
    /// proven equal within the budget.
    ///
    /// # Examples
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// // x^3 - 2 has one root in Q_5, and two in its unramified quadratic extension.
    /// let f = Polynomial::from_rationals(&Field::new(5)?, [-2, 0, 0, 1]);
    /// let factorization = f.factor()?;
    /// let [linear, quadratic] = factorization.factors() else { unreachable!() };
    /// assert_eq!(linear.polynomial().coefficient(0).lift(3)?, 72);
    /// assert_eq!(quadratic.residue_degree(), 2);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn factor(&self) -> Result<Factorization> {
        let leaves = leaves("factor", self, Goal::Factors, Seeds::Wanted)?;
        let mut factors = leaves.into_iter().map(Factor::new).collect::<Result<Vec<_>>>()?;
        factors.sort_by_key(|g| (g.degree(), g.ramification_index(), g.multiplicity));
        Ok(Factorization { leading_coefficient: self.leading_coefficient()?, factors })
    }

    /// Whether the polynomial is irreducible over its field. A constant is not.
    ///
    /// # Errors
    ///
    /// [`Error::Undecided`](crate::Error::Undecided), as for [`factor`](Self::factor).
    pub fn is_irreducible(&self) -> Result<bool> {
        if self.degree()?.is_none() {
            return Ok(false);
        }
        let leaves = leaves("is_irreducible", self, Goal::Factors, Seeds::Unwanted)?;
        Ok(matches!(leaves[..], [Leaf { multiplicity: 1, .. }]))
    }
}
