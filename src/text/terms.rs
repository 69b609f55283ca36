//! Polynomials as they are typed: sums of monomials in named variables.

use std::cmp::Reverse;
use std::collections::btree_map::{BTreeMap, Entry};

use super::Result;
use super::scalar::{self, Operation, Scalar};
use super::{Context, Name};

/// Variables with positive exponents, in alphabetical order. Monomials compare lexicographically.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial(Vec<(Reverse<Name>, usize)>);

impl Monomial {
    pub fn power(name: &Name, exponent: usize) -> Self {
        Self(if exponent == 0 { Vec::new() } else { vec![(Reverse(name.clone()), exponent)] })
    }

    pub fn powers(&self) -> impl Iterator<Item = (&Name, usize)> {
        self.0.iter().map(|(name, exponent)| (&name.0, *exponent))
    }

    pub fn exponent(&self, name: &str) -> usize {
        self.powers().find(|(known, _)| ***known == *name).map_or(0, |(_, exponent)| exponent)
    }

    pub fn degree(&self) -> usize {
        self.powers().map(|(_, exponent)| exponent).sum()
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = self.0.clone();
        for (name, exponent) in &other.0 {
            match product.binary_search_by(|(known, _)| name.cmp(known)) {
                Ok(i) => product[i].1 += exponent,
                Err(i) => product.insert(i, (name.clone(), *exponent)),
            }
        }
        Self(product)
    }

    pub fn pow(&self, n: usize) -> Self {
        Self(self.0.iter().filter(|_| n > 0).map(|(name, k)| (name.clone(), k * n)).collect())
    }
}

/// No coefficient is the rational 0, though a lazy one may turn out to be zero.
#[derive(Clone, Default)]
pub struct Terms(BTreeMap<Monomial, Scalar>);

impl FromIterator<(Monomial, Scalar)> for Terms {
    /// The monomials must be distinct.
    fn from_iter<I: IntoIterator<Item = (Monomial, Scalar)>>(terms: I) -> Self {
        Self(terms.into_iter().filter(|(_, c)| !c.is(0)).collect())
    }
}

impl Terms {
    pub fn single(monomial: Monomial, coefficient: Scalar) -> Self {
        Self::from_iter([(monomial, coefficient)])
    }

    /// The polynomial in `name` with these coefficients, constant first.
    pub fn dense(name: &Name, coefficients: impl IntoIterator<Item = Scalar>) -> Self {
        coefficients.into_iter().enumerate().map(|(i, c)| (Monomial::power(name, i), c)).collect()
    }

    /// The terms, lowest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &Scalar)> {
        self.0.iter()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The number that this is, if no variable is left.
    pub fn constant(&self) -> Option<Scalar> {
        match self.0.last_key_value() {
            None => Some(Scalar::of(0)),
            Some((monomial, c)) => monomial.0.is_empty().then(|| c.clone()),
        }
    }

    /// The variables, in alphabetical order.
    pub fn variables(&self) -> Vec<Name> {
        let mut names: Vec<&Name> =
            self.0.keys().flat_map(|m| m.powers().map(|(x, _)| x)).collect();
        names.dedup();
        names.sort();
        names.dedup();
        names.into_iter().cloned().collect()
    }

    /// The largest total degree of a term.
    pub fn degree(&self) -> usize {
        self.0.keys().map(Monomial::degree).max().unwrap_or(0)
    }

    /// The machine words in the coefficients, if they are all written out.
    pub fn words(&self) -> Option<usize> {
        let words = |c: &Scalar| match c {
            Scalar::Rational(r) => Some(scalar::bits(r).div_ceil(64)),
            _ => None,
        };
        self.0.values().map(words).sum()
    }

    pub fn map(&self, mut f: impl FnMut(&Scalar) -> Result<Scalar>) -> Result<Self> {
        self.iter().map(|(monomial, c)| Ok((monomial.clone(), f(c)?))).collect()
    }

    /// The coefficients as a polynomial in `name`, by exponent.
    pub fn by_powers_of(self, name: &str) -> BTreeMap<usize, Self> {
        let mut coefficients = BTreeMap::<usize, Self>::new();
        for (mut monomial, c) in self.0 {
            let exponent = monomial.exponent(name);
            monomial.0.retain(|(known, _)| *known.0 != *name);
            coefficients.entry(exponent).or_default().0.insert(monomial, c);
        }
        coefficients
    }

    pub fn add_term(&mut self, monomial: Monomial, c: Scalar, cx: &Context) -> Result<()> {
        match self.0.entry(monomial) {
            Entry::Vacant(_) if c.is(0) => {}
            Entry::Vacant(entry) => drop(entry.insert(c)),
            Entry::Occupied(mut entry) => match entry.get().combine(Operation::Add, &c, cx)? {
                sum if sum.is(0) => drop(entry.remove()),
                sum => drop(entry.insert(sum)),
            },
        }
        Ok(())
    }

    /// The shorter is added into the longer, so a long flat sum takes near-linear time.
    pub fn plus(self, other: Self, cx: &Context) -> Result<Self> {
        let (mut sum, rest) = if self.len() < other.len() { (other, self) } else { (self, other) };
        rest.0.into_iter().try_for_each(|(monomial, c)| sum.add_term(monomial, c, cx))?;
        Ok(sum)
    }

    pub fn times(&self, other: &Self, cx: &Context) -> Result<Self> {
        let mut product = Self::default();
        for (m, a) in self.iter() {
            for (n, b) in other.iter() {
                let c = match (a, b) {
                    (one, c) | (c, one) if one.is(1) => c.clone(),
                    _ => a.combine(Operation::Multiply, b, cx)?,
                };
                cx.limits.charge(size_of::<(Name, usize)>() * (m.0.len() + n.0.len()))?;
                product.add_term(m.times(n), c, cx)?;
            }
        }
        Ok(product)
    }
}
