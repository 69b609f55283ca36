//! Polynomial algorithms over an [`Fq`], each run on the fastest representation of its elements.

use rug::Integer;

use super::binary::BinaryField;
use super::montgomery::{MAX_WORDS, Montgomery};
use super::poly::{self, Arithmetic, Poly};
use super::word::WordField;
use super::{Fq, Residue, euclid, factor, roots};
use crate::error::Result;

/// Monic irreducible polynomials with their multiplicities.
type Factors = Result<Vec<(Vec<Residue>, usize)>>;

/// A field with another form for the elements of an [`Fq`].
pub(super) trait Representation: Arithmetic + Sized {
    fn import(&self, a: &Residue) -> Self::Element;
    fn export(&self, field: &Fq, a: &Self::Element) -> Residue;

    fn import_all(&self, f: &[Residue]) -> Poly<Self> {
        poly::trim(self, f.iter().map(|c| self.import(c)).collect())
    }

    fn export_all(&self, field: &Fq, f: &[Self::Element]) -> Vec<Residue> {
        f.iter().map(|c| self.export(field, c)).collect()
    }
}

impl Representation for Fq {
    fn import(&self, a: &Residue) -> Residue {
        a.clone()
    }

    fn export(&self, _: &Fq, a: &Residue) -> Residue {
        a.clone()
    }
}

impl Representation for WordField {
    fn import(&self, a: &Residue) -> u64 {
        a.words()[0]
    }

    fn export(&self, _: &Fq, a: &u64) -> Residue {
        Residue::word(*a)
    }
}

impl<const W: usize> Representation for Montgomery<W> {
    fn import(&self, a: &Residue) -> [u64; W] {
        self.element(&a.integers()[0])
    }

    fn export(&self, field: &Fq, a: &[u64; W]) -> Residue {
        field.element([self.integer(a)])
    }
}

impl Representation for BinaryField {
    fn import(&self, a: &Residue) -> Self::Element {
        Self::element(a.words())
    }

    fn export(&self, field: &Fq, a: &Self::Element) -> Residue {
        field.compose(&Vec::from_iter(self.digits(a).into_iter().map(Residue::word)))
    }
}

/// Evaluates `$work` with `$k` the best representation of `$field`.
macro_rules! represented {
    ($field:expr, |$k:ident| $work:expr) => {{
        let field: &$crate::residue::Fq = $field;
        let words = if field.dim() == 1 { field.prime().significant_digits::<u64>() } else { 0 };
        if let Some($k) = field.as_word_field() {
            $work
        } else if let Some($k) = &field.as_binary_field() {
            $work
        } else if let 1..=2 = words {
            let $k = &Montgomery::<2>::new(field.prime());
            $work
        } else if let 3..=4 = words {
            let $k = &Montgomery::<4>::new(field.prime());
            $work
        } else if let 5..=MAX_WORDS = words {
            let $k = &Montgomery::<MAX_WORDS>::new(field.prime());
            $work
        } else {
            let $k = field;
            $work
        }
    }};
}
#[cfg(test)]
pub(super) use represented;

impl Fq {
    pub(super) fn as_binary_field(&self) -> Option<BinaryField> {
        let base = self.base()?.as_word_field()?;
        (*self.prime() == 2 && self.dim() <= BinaryField::MAX_DEGREE)
            .then(|| BinaryField::new(base, base.import_all(self.modulus())))
    }

    /// The monic irreducible factors with their multiplicities, by degree and then by coefficients.
    /// A constant has none.
    pub(crate) fn factor(&self, f: &[Residue]) -> Factors {
        self.factor_terms(&terms(f), false)
    }

    /// The distinct roots, in increasing order.
    pub(crate) fn roots(&self, f: &[Residue]) -> Result<Vec<Residue>> {
        let factors = self.factor_terms(&terms(f), true)?;
        let mut roots: Vec<_> = factors.iter().map(|(g, _)| self.neg(&g[0])).collect();
        roots.sort();
        Ok(roots)
    }

    /// The lesser square root, if there is one.
    pub(crate) fn sqrt(&self, a: &Residue) -> Result<Option<Residue>> {
        if self.order().is_even() {
            return self.power(a, &Integer::from(self.order() >> 1)).map(Some);
        }
        let root = represented!(self, |k| roots::square_root(k, &k.import(a))?
            .map(|r| k.export(self, &r)));
        Ok(root.map(|root| self.neg(&root).min(root)))
    }

    /// As [`factor`](Self::factor), or only the `linear` factors, for a polynomial given by its
    /// terms in increasing degree.
    pub(crate) fn factor_terms(&self, terms: &[(usize, Residue)], linear: bool) -> Factors {
        let mut factors = represented!(self, |k| factor_in(k, self, terms, linear))?;
        factors.sort_by(|(g, _), (h, _)| (g.len(), g).cmp(&(h.len(), h)));
        Ok(factors)
    }

    pub(crate) fn is_irreducible(&self, f: &[Residue]) -> Result<bool> {
        represented!(self, |k| factor::is_irreducible(k, &poly::monic(k, k.import_all(f))))
    }

    /// The inverse of `a` modulo `f`, if they are coprime.
    pub(super) fn invert_modulo(
        &self,
        a: &[Residue],
        f: &[Residue],
    ) -> Result<Option<Vec<Residue>>> {
        represented!(self, |k| {
            let inverse = euclid::invert_mod(k, k.import_all(a), &k.import_all(f))?;
            Ok(inverse.map(|inverse| k.export_all(self, &inverse)))
        })
    }
}

fn terms(f: &[Residue]) -> Vec<(usize, Residue)> {
    f.iter().cloned().enumerate().collect()
}

fn factor_in<F: Representation>(
    k: &F,
    field: &Fq,
    terms: &[(usize, Residue)],
    linear: bool,
) -> Factors {
    let terms = terms.iter().filter(|(_, c)| !c.is_zero()).map(|(i, c)| (*i, k.import(c)));
    let terms: Vec<_> = terms.collect();
    let factors = match &terms[..] {
        [(m, c), (n @ 2.., leading)] if linear => {
            let c = k.sub(&k.small(0), &k.mul(c, &k.reciprocal(leading)));
            let mut factors = factor::binomial_roots(k, n - m, &c)?;
            factors.extend((*m > 0).then(|| (poly::variable(k), *m)));
            factors
        }
        _ => {
            let mut f = vec![k.small(0); terms.last().map_or(0, |term| term.0 + 1)];
            terms.into_iter().for_each(|(i, c)| f[i] = c);
            let f = poly::monic(k, f);
            if f.len() == 2 { vec![(f, 1)] } else { factor::factor(k, f, linear)? }
        }
    };
    Ok(factors.into_iter().map(|(g, m)| (k.export_all(field, &g), m)).collect())
}
