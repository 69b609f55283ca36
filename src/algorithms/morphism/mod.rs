//! Embeddings and automorphisms of fields.
//!
//! Takes two towers over a common field. An embedding of one in the other is a choice, step by
//! step, of a root of the step's polynomial with the choices so far applied to its coefficients.

mod embedding;

pub use embedding::Embedding;

use crate::error::{Error, Result};
use crate::exact::{Element, Field, Polynomial};

impl Field {
    /// The automorphisms of this field that fix `base`, a field below it. The identity is first.
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let q3 = Field::new(3)?;
    /// let field = q3.totally_ramified(&Polynomial::from_rationals(&q3, [3, 0, 1]))?;
    /// let group = field.automorphisms(&q3)?;
    /// assert_eq!(group.len(), 2);
    /// let pi = field.generator();
    /// assert!(group[1].apply(&pi)?.equals(&-&pi)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn automorphisms(&self, base: &Field) -> Result<Vec<Embedding>> {
        self.embeddings(self, base)
    }

    /// The embeddings of this field in `target` that fix `base`, a field below both.
    pub fn embeddings(&self, target: &Field, base: &Field) -> Result<Vec<Embedding>> {
        self.first_embeddings(target, base, usize::MAX)
    }

    /// Whether this field and `other` are isomorphic over `base`, a field below both.
    pub fn is_isomorphic(&self, other: &Field, base: &Field) -> Result<bool> {
        Ok(self.ramification(base)? == other.ramification(base)?
            && !self.first_embeddings(other, base, 1)?.is_empty())
    }

    /// The Frobenius automorphism of a field that is unramified over its base: it fixes the base,
    /// and raises residues to the power q, the order of the base's residue field.
    pub fn frobenius(&self) -> Result<Embedding> {
        if self.ramification_index() != 1 {
            return Err(Error::domain("frobenius", "the field must be unramified over its base"));
        }
        let base = self.base_or_self();
        let q = base.residue_field()?.order().clone();
        let mut frobenius = Embedding::inclusion(base, self);
        for step in self.steps_over(base)? {
            let near = self.lift(&self.coerce(&step.generator())?.residue()?.pow(&q)?)?;
            let root = frobenius.image_of_relation(&step).hensel_root(&near)?;
            frobenius = frobenius.extended(&step, root);
        }
        Ok(frobenius.with_domain(self))
    }

    fn first_embeddings(
        &self,
        target: &Field,
        base: &Field,
        most: usize,
    ) -> Result<Vec<Embedding>> {
        let (steps, target_steps) = (self.steps_over(base)?, target.steps_over(base)?);
        let mut found = Vec::new();
        if !target.absolute_ramification_index().is_multiple_of(self.absolute_ramification_index())
            || !target.absolute_residue_degree().is_multiple_of(self.absolute_residue_degree())
        {
            return Ok(found);
        }
        // Partial embeddings, with the number of steps done and whether all were mapped to themselves.
        let mut stack = vec![(Embedding::inclusion(base, target), 0, true)];
        while found.len() < most
            && let Some((partial, done, is_inclusion)) = stack.pop()
        {
            let Some(step) = steps.get(done) else {
                found.push(partial.with_domain(self));
                continue;
            };
            let mut relation = partial.image_of_relation(step);
            let own_root = (is_inclusion && target_steps.get(done) == Some(step))
                .then(|| target.coerce(&step.generator()))
                .transpose()?;
            if let Some(root) = &own_root {
                relation = relation.quotient(&(Polynomial::variable(target) - root))?;
            }
            for root in relation.roots()?.iter().rev() {
                stack.push((partial.extended(step, root.value().clone()), done + 1, false));
            }
            stack.extend(own_root.map(|root| (partial.extended(step, root), done + 1, true)));
        }
        Ok(found)
    }
}

impl Element {
    /// The image under [`Field::frobenius`].
    pub fn frobenius(&self) -> Result<Element> {
        self.field().frobenius()?.apply(self)
    }
}
