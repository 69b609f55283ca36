//! The search for embeddings, depth first through the roots of each extension's polynomial.
//!
//! A large group of automorphisms is not searched through. Those that fix a field of the tower are
//! cosets of those that fix the next, one for each image of its generator, so one embedding is
//! found for each coset and the rest are products.

use std::sync::Arc;

use super::Embedding;
use crate::decide;
use crate::error::Result;
use crate::exact::{Element, Field, Polynomial};

/// Up to this degree every automorphism is found by itself, so that the images of the generators
/// are roots, of which the zero test knows more than of products.
const SEARCHED_DEGREE: usize = 24;

pub(super) struct Search<'a> {
    /// The fields above the fixed one, up to the domain.
    tower: Vec<Field>,
    fixed: &'a Field,
    domain: &'a Field,
    target: &'a Field,
    /// How many of the tower's fields are in the target's tower too.
    shared: usize,
    is_large: bool,
    /// For each field, its polynomial if that is seen to be rational, and its roots once found.
    rational: Vec<Option<(Polynomial, Option<Vec<Element>>)>>,
}

impl<'a> Search<'a> {
    pub(super) fn new(domain: &'a Field, target: &'a Field, fixed: &'a Field) -> Result<Self> {
        let (tower, other) = (domain.tower_over(fixed)?, target.tower_over(fixed)?);
        let shared = tower.iter().zip(&other).take_while(|(a, b)| a == b).count();
        let is_large = domain.absolute_degree() > SEARCHED_DEGREE * fixed.absolute_degree();
        let mut rational = vec![None];
        for field in tower.iter().skip(1) {
            let coefficients = decide::rationals_after_run(&field.defining_polynomial().program()?);
            rational.push(coefficients.map(|f| (Polynomial::from_rationals(target, f), None)));
        }
        Ok(Self { tower, fixed, domain, target, shared, is_large, rational })
    }

    /// The first `most` embeddings. The inclusion is first, if there is one.
    pub(super) fn embeddings(&mut self, most: usize) -> Result<Vec<Embedding>> {
        self.extensions(Embedding::fixing(self.fixed, self.domain, self.target), 0, true, most)
    }

    /// All the embeddings of a field in itself. The identity is first.
    pub(super) fn automorphisms(&mut self) -> Result<Vec<Embedding>> {
        if !self.is_large || self.rational[1..].iter().all(Option::is_some) {
            return self.embeddings(usize::MAX);
        }
        let mut group = vec![Embedding::fixing(self.domain, self.domain, self.domain)];
        for height in (0..self.tower.len()).rev() {
            let next = self.tower[height].clone();
            let start = Embedding::fixing(next.base_or_self(), self.domain, self.domain);
            let subgroup: Vec<_> = group[1..].iter().cloned().map(Arc::new).collect();
            for root in self.conjugates(&next)? {
                let partial = start.clone().extended(&next, root);
                if let Some(coset) = self.extensions(partial, height + 1, false, 1)?.pop() {
                    group.push(coset.clone());
                    group.extend(subgroup.iter().map(|first| coset.clone().after(first)));
                }
            }
        }
        Ok(group)
    }

    /// The first `most` extensions of a map that is defined on the first `height` fields.
    fn extensions(
        &mut self,
        partial: Embedding,
        height: usize,
        is_inclusion: bool,
        most: usize,
    ) -> Result<Vec<Embedding>> {
        let (mut found, mut stack) = (Vec::new(), vec![(partial, height, is_inclusion)]);
        while found.len() < most
            && let Some((partial, height, is_inclusion)) = stack.pop()
        {
            crate::budget::poll()?;
            let Some(next) = self.tower.get(height) else {
                found.push(partial);
                continue;
            };
            let has_own_root = is_inclusion && height < self.shared;
            let others = match &mut self.rational[height] {
                _ if has_own_root => self.conjugates(next)?,
                Some((_, Some(known))) => known.clone(),
                Some((f, unknown)) => unknown.insert(roots(f)?).clone(),
                None => roots(&partial.image_of_relation(next)?)?,
            };
            let extended = |root, own| (partial.clone().extended(next, root), height + 1, own);
            stack.extend(others.iter().cloned().rev().map(|root| extended(root, false)));
            if has_own_root {
                let own = self.target.coerce(&next.generator())?;
                if let Some((_, known)) = self.rational[height].as_mut().filter(|_| self.is_large) {
                    *known = Some([std::slice::from_ref(&own), &others].concat());
                }
                stack.push(extended(own, true));
            }
        }
        Ok(found)
    }

    /// The other roots in the target of the polynomial that defines `field`, a field below it.
    fn conjugates(&self, field: &Field) -> Result<Vec<Element>> {
        let (f, generator) = (field.defining_polynomial(), field.generator());
        if !self.is_large {
            let linear = Polynomial::variable(self.target) - self.target.coerce(&generator)?;
            return roots(&self.target.coerce_polynomial(&f)?.quotient(&linear)?);
        }
        // The polynomial itself has its coefficients in a subfield, unlike that quotient. And if the
        // extension is normal, its own smaller arithmetic finds all the roots.
        let mut others = field.coerce_polynomial(&f)?.other_roots(&generator)?;
        if field != self.target && others.len() + 1 < field.degree() {
            others = self.target.coerce_polynomial(&f)?.other_roots(&generator)?;
        }
        others.iter().map(|root| self.target.coerce(root)).collect()
    }
}

fn roots(f: &Polynomial) -> Result<Vec<Element>> {
    Ok(f.roots()?.iter().map(|root| root.value().clone()).collect())
}
