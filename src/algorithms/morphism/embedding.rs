//! An embedding, held as the images of the generators of its domain's tower.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::exact::{Element, Field, Polynomial};

/// A homomorphism of one field into another, which fixes a field below both.
///
/// It comes from [`Field::embeddings`], [`Field::automorphisms`] or [`Field::frobenius`].
#[derive(Clone, Debug)]
pub struct Embedding {
    fixed: Field,
    domain: Field,
    codomain: Field,
    /// The fields from the fixed one up to the domain, each with the image of its generator.
    images: Vec<(Field, Element)>,
    /// An automorphism of the domain that is applied before those images are put in.
    first: Option<Arc<Embedding>>,
}

impl Embedding {
    /// The start of an embedding of `domain`: it is defined on `fixed` alone, until it has been
    /// [`extended`](Self::extended) up the whole tower.
    pub(crate) fn fixing(fixed: &Field, domain: &Field, codomain: &Field) -> Self {
        let [fixed, domain, codomain] = [fixed, domain, codomain].map(Field::clone);
        Self { fixed, domain, codomain, images: Vec::new(), first: None }
    }

    /// The extension to the `next` field up that sends its generator to `root`.
    pub(crate) fn extended(mut self, next: &Field, root: Element) -> Self {
        self.images.push((next.clone(), root));
        self
    }

    /// The product with an automorphism of the domain, which fixes no less and is applied `first`.
    pub(super) fn after(self, first: &Arc<Self>) -> Self {
        Self { first: Some(Arc::clone(first)), ..self }
    }

    /// The image of the polynomial that defines the `next` field up.
    pub(super) fn image_of_relation(&self, next: &Field) -> Result<Polynomial> {
        self.map_polynomial(&next.defining_polynomial(), self.images.len())
    }

    /// The image of an element of the field that is `height` above the fixed one.
    fn map(&self, x: &Element, height: usize) -> Result<Element> {
        // Only the lowest field that holds the element matters.
        let below = |&height: &usize| self.images[height].0.base_or_self().contains(x.field());
        let height = (0..height).find(below).unwrap_or(height);
        let Some((field, image)) = self.images[..height].last() else {
            return Ok(Element(x.0.transferred(&self.codomain)));
        };
        if x.field() == field && x.is_generator() {
            return Ok(image.clone());
        }
        let g = Element(x.0.transferred(field)).in_powers()?;
        Ok(self.map_polynomial(&g, height - 1)?.evaluate(image))
    }

    fn map_polynomial(&self, f: &Polynomial, height: usize) -> Result<Polynomial> {
        if height == 0 {
            return Ok(Polynomial::wrap(f.exact.transferred(&self.codomain), f.len));
        }
        let images: Result<Vec<_>> = f.entries().iter().map(|c| self.map(c, height)).collect();
        Ok(Polynomial::new(&self.codomain, images?))
    }

    /// The field that this map takes elements from.
    pub fn domain(&self) -> &Field {
        &self.domain
    }

    /// The field that the images lie in.
    pub fn codomain(&self) -> &Field {
        &self.codomain
    }

    pub(crate) fn fixed(&self) -> &Field {
        &self.fixed
    }

    pub(super) fn images(&self) -> &[(Field, Element)] {
        &self.images
    }

    pub(super) fn first(&self) -> Option<&Self> {
        self.first.as_deref()
    }

    /// Whether the two hold the very same nodes as images.
    pub(super) fn shares_images(&self, other: &Self) -> bool {
        let mut pairs = self.images.iter().zip(&other.images);
        self.fixed == other.fixed && pairs.all(|((_, a), (_, b))| a.0.is(&b.0))
    }

    /// The exact image of `x`, which must coerce into the domain. If `x` involves roots, their images
    /// are located now, so that [`Element::equals`] can recognize them.
    pub fn apply(&self, x: &Element) -> Result<Element> {
        let x = if self.domain.contains(x.field()) { x.clone() } else { self.domain.coerce(x)? };
        self.carried(&x)?.map_or_else(|| self.by_coordinates(&x), Ok)
    }

    /// The image of the generator of a field below the domain. Nothing is run.
    pub(crate) fn image_of_generator(&self, field: &Field) -> Result<Element> {
        self.by_coordinates(&field.generator())
    }

    /// The image of an element of the domain or of a field below it. Nothing is run.
    pub(crate) fn by_coordinates(&self, x: &Element) -> Result<Element> {
        let mut x = x.clone();
        if let Some(first) = self.first.as_ref().filter(|first| !first.fixed.contains(x.field())) {
            x = first.by_coordinates(&x)?;
        }
        self.map(&x, self.images.len())
    }

    /// The map x ↦ self(first(x)). The codomain of `first` must lie in the domain of `self`.
    pub fn compose(&self, first: &Embedding) -> Result<Embedding> {
        if !self.domain.contains(&first.codomain) {
            return Err(Error::UnrelatedFields);
        }
        let fixed = self.fixed_by_both(first);
        let start = Self::fixing(fixed, &first.domain, &self.codomain);
        first.domain.tower_over(fixed)?.iter().try_fold(start, |composite, next| {
            Ok(composite.extended(next, self.apply(&first.apply(&next.generator())?)?))
        })
    }

    /// Whether two embeddings with the same domain and codomain are the same map.
    /// Unlike the equality of elements, this is always decided.
    pub fn equals(&self, other: &Embedding) -> Result<bool> {
        if self.domain != other.domain || self.codomain != other.codomain {
            return Err(Error::UnrelatedFields);
        }
        for step in self.domain.steps_over(self.fixed_by_both(other))? {
            // The maps agree below, so both images are roots of one monic integral polynomial f.
            // If they differ, their difference divides f' at either, which generates the different.
            let different = step.ramification(step.base_or_self())?.different_exponent();
            let e =
                self.codomain.absolute_ramification_index() / step.absolute_ramification_index();
            let difference = self.image_of_generator(&step)? - other.image_of_generator(&step)?;
            if difference.valuation_cmp(different as i64 * e as i64)? != Ordering::Greater {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The lower of two fixed fields that lie in one tower.
    fn fixed_by_both<'a>(&'a self, other: &'a Self) -> &'a Field {
        if self.fixed.contains(&other.fixed) { &other.fixed } else { &self.fixed }
    }
}
