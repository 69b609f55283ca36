//! An embedding, held as the images of the generators of its domain's steps.

use std::cmp::Ordering;

use crate::error::{Error, Result};
use crate::exact::{Element, Field, Polynomial};

/// A homomorphism of one field into another, which fixes a field below both.
///
/// It comes from [`Field::embeddings`], [`Field::automorphisms`] or [`Field::frobenius`].
#[derive(Clone, Debug)]
pub struct Embedding {
    domain: Field,
    codomain: Field,
    /// The top steps of the domain, lowest first, each with the image of its generator.
    /// Everything below them is fixed.
    images: Vec<(Field, Element)>,
}

impl Embedding {
    pub(super) fn inclusion(domain: &Field, codomain: &Field) -> Self {
        Self { domain: domain.clone(), codomain: codomain.clone(), images: Vec::new() }
    }

    /// The extension to the next `step` up that sends its generator to `root`.
    pub(super) fn extended(&self, step: &Field, root: Element) -> Self {
        let mut extended = self.clone().with_domain(step);
        extended.images.push((step.clone(), root));
        extended
    }

    /// The same map on another presentation of its domain.
    pub(super) fn with_domain(self, domain: &Field) -> Self {
        Self { domain: domain.clone(), ..self }
    }

    /// The image of the polynomial that defines the next `step` up.
    pub(super) fn image_of_relation(&self, step: &Field) -> Polynomial {
        self.map_polynomial(&step.defining_polynomial(), self.images.len())
    }

    /// The image of an element of the field that the first `depth` steps reach.
    fn map(&self, x: &Element, depth: usize) -> Element {
        let Some((step, image)) = self.images[..depth].last() else {
            return Element(x.0.transferred(&self.codomain));
        };
        self.map_polynomial(&step.step_coordinates(x), depth - 1).evaluate(image)
    }

    fn map_polynomial(&self, f: &Polynomial, depth: usize) -> Polynomial {
        if depth == 0 {
            return Polynomial::wrap(f.exact.transferred(&self.codomain), f.len);
        }
        Polynomial::new(&self.codomain, (0..f.len).map(|i| self.map(&f.coefficient(i), depth)))
    }

    /// The field that this map takes elements from.
    pub fn domain(&self) -> &Field {
        &self.domain
    }

    /// The field that the images lie in.
    pub fn codomain(&self) -> &Field {
        &self.codomain
    }

    /// The exact image of `x`, which must coerce into the domain.
    pub fn apply(&self, x: &Element) -> Result<Element> {
        Ok(self.map(&self.domain.coerce(x)?, self.images.len()))
    }

    /// The map x ↦ self(first(x)). The codomain of `first` must lie in the domain of `self`.
    pub fn compose(&self, first: &Embedding) -> Result<Embedding> {
        self.domain.steps_over(&first.codomain)?;
        let fixed = self.fixed_steps().min(first.fixed_steps());
        let mut composite = Self::inclusion(&first.domain, &self.codomain);
        for step in first.domain.steps().into_iter().skip(fixed) {
            let image = self.apply(&first.apply(&step.generator())?)?;
            composite.images.push((step, image));
        }
        Ok(composite)
    }

    /// Whether two embeddings with the same domain and codomain are the same map.
    /// Unlike the equality of elements, this is always decided.
    pub fn equals(&self, other: &Embedding) -> Result<bool> {
        if self.domain != other.domain || self.codomain != other.codomain {
            return Err(Error::UnrelatedFields);
        }
        let fixed = self.fixed_steps().min(other.fixed_steps());
        for step in self.domain.steps().iter().skip(fixed) {
            // The maps agree below, so both images are roots of one monic integral polynomial f.
            // If they differ, their difference divides f' at either, which generates the different.
            let different = step.ramification(step.base_or_self())?.different_exponent();
            let e =
                self.codomain.absolute_ramification_index() / step.absolute_ramification_index();
            let difference = self.apply(&step.generator())? - other.apply(&step.generator())?;
            if difference.valuation_cmp(different as i64 * e as i64)? != Ordering::Greater {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn fixed_steps(&self) -> usize {
        self.domain.steps().len() - self.images.len()
    }
}
