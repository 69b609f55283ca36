//! What values are computed in: the tower of fields that the user named, and the limits.

use std::iter::successors;

use xpadic::{Element, Error, Field, Rational};

use super::terms::{Monomial, Terms};
use super::{Name, Scalar, Univariate};
use crate::failure::{Failure, Result};
use crate::limits::Limits;

/// When the operations of a program are carried out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evaluation {
    /// Short rationals are folded, and each quotient, root or series is proven to exist at once.
    Eager,
    /// Every operation becomes a node, so that a dump shows what was written.
    Recorded,
}

#[derive(Clone)]
pub struct Context {
    pub prime_field: Field,
    /// The extensions, lowest first, each with the name of its generator.
    pub tower: Vec<(Name, Field)>,
    pub limits: Limits,
    pub evaluation: Evaluation,
}

impl Context {
    pub fn new(prime_field: Field, limits: Limits, evaluation: Evaluation) -> Self {
        Self { prime_field, tower: Vec::new(), limits, evaluation }
    }

    /// The current field.
    pub fn field(&self) -> &Field {
        self.tower.last().map_or(&self.prime_field, |(_, field)| field)
    }

    pub fn is_eager(&self) -> bool {
        self.evaluation == Evaluation::Eager
    }

    pub fn rational(&self, value: impl Into<Rational>) -> Element {
        self.prime_field.element(value)
    }

    /// The smallest field that holds all of `elements`.
    pub fn common_field(&self, elements: &[Element]) -> Field {
        let fields = elements.iter().map(Element::field);
        fields.fold(&self.prime_field, |k, l| if k.contains(l) { k } else { l }).clone()
    }

    pub fn generator(&self, name: &str) -> Option<Element> {
        self.tower.iter().find(|(known, _)| **known == *name).map(|(_, field)| field.generator())
    }

    /// `z` as a polynomial in the generators, with `f` applied to its coordinates in Q_p.
    pub(super) fn expand(
        &self,
        z: &Element,
        f: impl Fn(&Element) -> Result<Scalar>,
    ) -> Result<Terms> {
        let (mut pending, mut terms) = (vec![(Monomial::default(), z.clone())], Vec::new());
        while let Some((monomial, z)) = pending.pop() {
            if *z.field() == self.prime_field {
                terms.push((monomial, f(&z)?));
                continue;
            }
            let named = self.tower.iter().find(|(_, field)| field == z.field());
            let (name, _) = named.ok_or(Error::UnrelatedFields)?;
            let place = |(i, c)| (monomial.times(&Monomial::power(name, i)), c);
            pending.extend(z.coordinates()?.into_iter().enumerate().map(place));
        }
        Ok(terms.into_iter().collect())
    }

    /// Takes as its tower the fields up to `field`.
    pub fn adopt(&mut self, field: &Field) {
        let mut fields: Vec<_> = successors(Some(field.clone()), |k| k.base().cloned()).collect();
        fields.pop();
        let named = |(height, field)| (Self::default_name(height).into(), field);
        self.tower = fields.into_iter().rev().enumerate().map(named).collect();
    }

    /// What a generator with no name is called when `height` others lie below it.
    pub fn default_name(height: usize) -> String {
        ('a'..'x').nth(height).map_or_else(|| format!("a{height}"), String::from)
    }

    /// Adjoins a root of `f`, which takes the name of its variable.
    pub fn adjoin(&mut self, f: &Univariate) -> Result<()> {
        let Some(name) = f.variable.clone() else {
            return Err(Failure::usage("an extension needs a polynomial in one new name"));
        };
        if self.generator(&name).is_some() {
            return Err(Failure::usage(format!("`{name}` already names a generator")));
        }
        let field = self.field().extension(&f.over(self.field())?)?;
        self.tower.push((name, field));
        Ok(())
    }
}
