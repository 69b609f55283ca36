//! Polynomials in several variables over a formal algebra.
//!
//! As when a program runs, a term stays when its coefficient vanishes and terms are in lexicographic
//! order, so that `entry` finds the same term here as there.

use std::collections::BTreeMap;

use rug::Rational;

use super::algebra::{Algebra, Formal};
use super::scalars::{Rationals, Scalars};

/// The entries of a value of any shape. Those past the end of the list are zero.
#[derive(Debug)]
pub(super) struct Entries {
    pub list: Vec<Formal<Rational>>,
    /// For a sparse polynomial, the exponents in each term, with no trailing zero.
    monomials: Vec<Vec<usize>>,
    pub is_rational: bool,
    pub is_zero: bool,
}

impl From<Vec<Formal<Rational>>> for Entries {
    fn from(list: Vec<Formal<Rational>>) -> Self {
        let is_rational = list.iter().all(|c| c.scalar().is_some());
        let is_zero = list.iter().all(Algebra::<Rationals>::is_zero);
        Self { list, monomials: Vec::new(), is_rational, is_zero }
    }
}

impl Entries {
    fn terms(&self) -> impl Iterator<Item = (&Vec<usize>, &Formal<Rational>)> {
        self.monomials.iter().zip(&self.list)
    }
}

impl Algebra<Rationals> {
    /// The sum of terms that may repeat and come in any order.
    pub(super) fn collect(
        &self,
        terms: impl Iterator<Item = Option<(Vec<usize>, Formal<Rational>)>>,
    ) -> Option<Entries> {
        let mut sum = BTreeMap::new();
        for term in terms {
            let (mut monomial, c) = term?;
            self.scalars.visit(monomial.len())?;
            while monomial.pop_if(|e| *e == 0).is_some() {}
            self.accumulate(sum.entry(monomial).or_default(), &c)?;
        }
        let (monomials, list): (_, Vec<_>) = sum.into_iter().unzip();
        Some(Entries { monomials, ..list.into() })
    }

    /// The sum of the multiples `c * f`.
    pub(super) fn sparse_sum(&self, parts: &[(&Formal<Rational>, &Entries)]) -> Option<Entries> {
        self.collect(
            parts
                .iter()
                .flat_map(|(c, f)| f.terms().map(|(m, a)| Some((m.clone(), self.mul(c, a)?)))),
        )
    }

    pub(super) fn sparse_product(&self, f: &Entries, g: &Entries) -> Option<Entries> {
        let pairs = f.terms().flat_map(|term| g.terms().map(move |other| (term, other)));
        self.collect(pairs.map(|((m, a), (n, b))| {
            let exponent = |i: usize| m.get(i).unwrap_or(&0).checked_add(*n.get(i).unwrap_or(&0));
            Some(((0..m.len().max(n.len())).map(exponent).collect::<Option<_>>()?, self.mul(a, b)?))
        }))
    }

    pub(super) fn partial(&self, f: &Entries, i: usize) -> Option<Entries> {
        self.scalars.visit(f.list.len())?;
        self.collect(f.terms().filter(|(m, _)| m.get(i).is_some_and(|&e| e > 0)).map(|(m, c)| {
            let mut lowered = m.clone();
            lowered[i] -= 1;
            Some((lowered, self.mul(c, &Formal::Scalar(m[i].into()))?))
        }))
    }

    pub(super) fn substitute(
        &self,
        f: &Entries,
        point: &[Formal<Rational>],
    ) -> Option<Formal<Rational>> {
        let mut sum = Formal::default();
        for (monomial, c) in f.terms() {
            let mut term = self.integer(1);
            for (i, &e) in monomial.iter().enumerate() {
                term = self.mul(&term, &self.pow(point.get(i)?, &e.into())?)?;
            }
            self.add_product(&mut sum, c, &term)?;
        }
        Some(sum)
    }
}
