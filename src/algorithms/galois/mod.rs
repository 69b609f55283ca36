//! Galois groups, as permutations of the roots.
//!
//! Takes the fields of a polynomial's factors (`stem`), and gives generators of the group and of its
//! inertia subgroups. Tame and singly ramified polynomials have formulas (`direct`). Any other is
//! written as iterated p-th roots (`radicals`) over a tame Galois field (`tame`), and its splitting
//! field is climbed in layers of Kummer extensions (`kummer`, `normal`), of which the last and
//! largest is never built (`wild`). `docs/galois.md` has the proofs.

mod attempt;
mod balls;
mod direct;
mod finite;
mod kummer;
mod normal;
mod radicals;
mod stem;
mod tame;
mod wild;

use rug::{Integer, Rational};

use crate::error::{Error, Result};
use crate::exact::{Field, Polynomial};
use crate::permutations::{Permutation, PermutationGroup};
use stem::Stem;

/// The Galois group of a polynomial's splitting field, acting on its roots.
///
/// The roots are numbered factor by factor, in the order of [`Polynomial::factor`]. Within a factor
/// the numbering is unspecified, and is the same for the group and its subgroups.
#[derive(Clone, Debug)]
pub struct GaloisGroup {
    group: PermutationGroup,
    inertia: PermutationGroup,
    wild_inertia: PermutationGroup,
    slopes: Vec<Rational>,
    number: Option<usize>,
}

/// Permutations of the roots, as lists of images.
#[derive(Default)]
struct Generators {
    /// They generate the wild inertia group,
    wild: Vec<Vec<usize>>,
    /// with these the inertia group,
    tame: Vec<Vec<usize>>,
    /// and with these the whole group.
    unramified: Vec<Vec<usize>>,
    slopes: Vec<Rational>,
}

impl Polynomial {
    /// The Galois group over the polynomial's field. It may be reducible, but must be squarefree.
    ///
    /// # Errors
    ///
    /// [`Error::Domain`] for zero or a repeated factor; [`Error::Limit`] if a field on the way would
    /// pass the budget's degree or memory; and those of [`factor`](Self::factor).
    ///
    /// # Examples
    ///
    /// ```
    /// let q2 = xpadic::Field::new(2)?;
    /// let group = q2.parse_polynomial("x^4 + 2*x + 2")?.galois_group()?;
    /// assert_eq!(group.order(), 24);
    /// assert_eq!(group.label().as_deref(), Some("4T5"));
    /// assert_eq!(group.inertia().order(), 12);
    /// assert_eq!(group.wild_slopes(), [(4, 3), (4, 3)].map(xpadic::Rational::from));
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn galois_group(&self) -> Result<GaloisGroup> {
        let refuse =
            || Error::domain("galois_group", "the polynomial must be nonzero and squarefree");
        if self.degree()?.is_none() {
            return Err(refuse());
        }
        let factorization = self.factor()?;
        if factorization.factors().iter().any(|g| g.multiplicity() > 1) {
            return Err(refuse());
        }
        let stems: Result<Vec<_>> = factorization.factors().iter().map(Stem::of_factor).collect();
        GaloisGroup::new(self.field(), &stems?)
    }
}

impl Field {
    /// The Galois group of this field's normal closure over `base`, any field below it. It acts on
    /// the embeddings of this field that fix `base`.
    ///
    /// # Errors
    ///
    /// [`Error::UnrelatedFields`] if `base` is not below it, and the limits of
    /// [`Polynomial::galois_group`].
    ///
    /// # Examples
    ///
    /// ```
    /// let q3 = xpadic::Field::new(3)?;
    /// let field = q3.extension(&q3.parse_polynomial("x^3 - 3")?)?;
    /// assert_eq!(field.galois_group(&q3)?.order(), 6);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn galois_group(&self, base: &Field) -> Result<GaloisGroup> {
        GaloisGroup::new(base, &[Stem::of_field(self, base)?])
    }
}

impl GaloisGroup {
    fn new(base: &Field, stems: &[Stem]) -> Result<Self> {
        // The roots in the base come first and stay fixed.
        let degree = stems.iter().map(|stem| stem.e * stem.f).sum();
        let fixed = stems.iter().take_while(|stem| stem.e * stem.f == 1).count();
        let Generators { wild, tame, unramified, slopes } = match &stems[fixed..] {
            stems if stems.iter().all(|stem| stem.jumps.is_empty()) => direct::tame(base, stems)?,
            [stem] if stem.is_singly_ramified() => direct::singly_ramified(base, stem)?,
            stems => wild::generators(base, stems)?,
        };
        let whole =
            |g: &Vec<usize>| Permutation::new((0..fixed).chain(g.iter().map(|i| i + fixed)));
        let generated = |lists: &[&[Vec<usize>]]| {
            let all: Result<Vec<_>> = lists.iter().copied().flatten().map(whole).collect();
            PermutationGroup::new(degree, all?)
        };
        let group = generated(&[&unramified, &tame, &wild])?;
        // The Galois group of a local field is solvable.
        let number = group.solvable_transitive_number()?;
        let (inertia, wild_inertia) = (generated(&[&tame, &wild])?, generated(&[&wild])?);
        Ok(Self { group, inertia, wild_inertia, slopes, number })
    }

    /// The degree of the splitting field.
    pub fn order(&self) -> Integer {
        self.group.order()
    }

    /// The whole group, with its generators, and its orbits, one for each factor.
    pub fn group(&self) -> &PermutationGroup {
        &self.group
    }

    /// The subgroup that acts trivially on the residue field. Its order is the splitting field's
    /// ramification index, and its index is the residue degree.
    pub fn inertia(&self) -> &PermutationGroup {
        &self.inertia
    }

    /// The Sylow p-subgroup of the inertia group.
    pub fn wild_inertia(&self) -> &PermutationGroup {
        &self.wild_inertia
    }

    /// The wild Artin slopes of the splitting field, as in
    /// [`Ramification::wild_slopes`](crate::Ramification::wild_slopes).
    pub fn wild_slopes(&self) -> &[Rational] {
        &self.slopes
    }

    /// The k of the [`label`](Self::label) nTk.
    pub fn transitive_number(&self) -> Option<usize> {
        self.number
    }

    /// The name, such as `8T14`, in the numbering of transitive groups by Butler and McKay, Royle,
    /// and Hulpke. Every irreducible polynomial of degree up to 15, 17, 19 or 21 to 23 has one.
    pub fn label(&self) -> Option<String> {
        self.number.map(|k| format!("{}T{k}", self.group.degree()))
    }
}
