//! What values are computed in: a tower of fields with named generators, and the limits.

use super::limits::Limits;
use super::terms::{Monomial, Terms};
use super::{Name, Result, Scalar};
use crate::{Element, Error, Field, Rational};

#[derive(Clone)]
pub struct Context {
    pub prime_field: Field,
    /// The extensions, lowest first, each with the name of its generator.
    pub tower: Vec<(Name, Field)>,
    pub limits: Limits,
    /// Whether every operation becomes a node, so that a dump shows what was written. Otherwise
    /// short rationals are folded, and each quotient, root or series is proven to exist at once.
    pub recording: bool,
}

impl Context {
    pub fn new(field: &Field, limits: Limits) -> Self {
        let fields = field.extensions();
        let prime_field = field.prime_field().clone();
        let mut cx = Self { prime_field, tower: Vec::new(), limits, recording: false };
        let given: Vec<&str> = fields.iter().filter_map(|field| field.generator_name()).collect();
        for field in fields {
            let name = field.generator_name().map_or_else(|| cx.spare_name(&given), Name::from);
            cx.tower.push((name, field.clone()));
        }
        cx
    }

    /// A name for the next generator: the letter for its height, unless that is in use or `taken`.
    pub fn spare_name(&self, taken: &[&str]) -> Name {
        let name = |i| ('a'..'x').nth(i).map_or_else(|| format!("a{i}"), String::from);
        let is_free = |name: &String| !taken.contains(&&**name) && !self.is_generator(name);
        (self.tower.len()..).map(name).find(is_free).unwrap_or_default().into()
    }

    /// The current field.
    pub fn field(&self) -> &Field {
        self.tower.last().map_or(&self.prime_field, |(_, field)| field)
    }

    pub fn is_eager(&self) -> bool {
        !self.recording
    }

    pub fn rational(&self, value: impl Into<Rational>) -> Element {
        self.prime_field.element(value)
    }

    /// The smallest field that holds all of `elements`.
    pub fn common_field(&self, elements: &[Element]) -> Field {
        let fields = elements.iter().map(Element::field);
        fields.fold(&self.prime_field, |k, l| if k.contains(l) { k } else { l }).clone()
    }

    pub fn is_generator(&self, name: &str) -> bool {
        self.tower.iter().any(|(known, _)| **known == *name)
    }

    pub fn generator(&self, name: &str) -> Option<Element> {
        self.tower.iter().find(|(known, _)| **known == *name).map(|(_, field)| field.generator())
    }

    /// The member of the power basis with this number. The lowest generator varies fastest.
    pub fn monomial(&self, mut number: usize) -> Monomial {
        self.tower.iter().fold(Monomial::default(), |product, (name, field)| {
            let exponent = number % field.degree();
            number /= field.degree();
            product.times(&Monomial::power(name, exponent))
        })
    }

    /// `z` as a polynomial in the generators, with `f` applied to its coordinates in Q_p.
    pub fn expand(&self, z: &Element, f: impl Fn(&Element) -> Result<Scalar>) -> Result<Terms> {
        if *z.field() != self.prime_field && !self.tower.iter().any(|(_, k)| k == z.field()) {
            return Err(Error::UnrelatedFields.into());
        }
        let coordinates = z.absolute_coordinates()?;
        coordinates.iter().enumerate().map(|(i, c)| Ok((self.monomial(i), f(c)?))).collect()
    }
}
