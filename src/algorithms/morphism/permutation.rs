//! How embeddings move the roots of a polynomial.
//!
//! An embedding that fixes f takes each root to a root. So its image is the one root that it cannot
//! be told from, at a precision that tells the roots from each other.
//!
//! A field has no more automorphisms than its degree. Once those seen generate so many permutations,
//! every other gives one of them, and a few images show which.

use std::collections::hash_map::{Entry, HashMap};

use super::Embedding;
use super::forms::Form;
use crate::error::{Error, Result};
use crate::exact::{Approximation, Element, Field, Polynomial};
use crate::permutations::{Permutation, PermutationGroup};

/// The roots of one polynomial in the domain and the codomain of some embeddings.
struct Action {
    roots: Vec<Element>,
    targets: Targets,
    /// By the fixed field.
    known: HashMap<Field, Known>,
}

/// What the embeddings that fix one field have shown.
struct Known {
    /// The roots, in the generators above that field.
    forms: Vec<Form>,
    /// The group of the automorphisms seen, and its elements once no other can add to them.
    group: PermutationGroup,
    elements: Vec<Vec<usize>>,
}

/// The roots in the codomain, as disjoint balls of this precision.
struct Targets {
    balls: Vec<Approximation>,
    precision: i64,
    /// The least epoch that has not failed to place a root.
    epoch: u32,
}

impl Targets {
    /// A query for a precision starts with a whole limb, which is dear in a large field.
    const LOW_EPOCHS: u32 = 4;

    /// The place of a value that is known to be a root.
    fn place(&mut self, root: &Element) -> Result<usize> {
        while self.epoch < Self::LOW_EPOCHS {
            match self.only_one_meeting(&root.approximation(self.epoch)?)? {
                Some(place) => return Ok(place),
                None => self.epoch += 1,
            }
        }
        self.only_one_meeting(&root.to_absolute_precision(self.precision)?)?.ok_or(Error::Imprecise)
    }

    fn only_one_meeting(&self, ball: &Approximation) -> Result<Option<usize>> {
        let mut found = None;
        for (i, target) in self.balls.iter().enumerate() {
            if target.is_weakly_equal(ball)? && found.replace(i).is_some() {
                return Ok(None);
            }
        }
        Ok(found)
    }
}

/// The member of a list with the images that `image` gives. It is asked only where members differ.
fn find(all: &[Vec<usize>], mut image: impl FnMut(usize) -> Result<usize>) -> Result<Vec<usize>> {
    let mut candidates = Vec::from_iter(all);
    for i in 0..all[0].len() {
        if candidates.iter().any(|g| g[i] != candidates[0][i]) {
            let place = image(i)?;
            candidates.retain(|g| g[i] == place);
        }
    }
    candidates.pop().cloned().ok_or(Error::Imprecise)
}

impl Embedding {
    /// The place among the [roots](Polynomial::roots) of `f` in the codomain of the image of each of
    /// its roots in the domain. For an automorphism that is a permutation. `f` must coerce to the
    /// field that the embedding fixes.
    ///
    /// ```
    /// let q2 = xpadic::Field::new(2)?;
    /// let f = q2.parse_polynomial("x^3 - 2")?;
    /// let group = f.splitting_field()?.automorphisms(&q2)?;
    /// assert_eq!(group[0].permutation(&f)?, [0, 1, 2]);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn permutation(&self, f: &Polynomial) -> Result<Vec<usize>> {
        Ok(Self::permutations(std::slice::from_ref(self), f)?.remove(0))
    }

    /// The [`permutation`](Self::permutation) of each of some embeddings with one domain and
    /// codomain. It is far quicker than asking each.
    pub fn permutations(embeddings: &[Self], f: &Polynomial) -> Result<Vec<Vec<usize>>> {
        let Some(first) = embeddings.first() else { return Ok(Vec::new()) };
        for it in embeddings {
            if it.domain() != first.domain() || it.codomain() != first.codomain() {
                return Err(Error::UnrelatedFields);
            }
            _ = it.fixed().coerce_polynomial(f)?;
        }
        let mut action = Action::new(first, &first.fixed().coerce_polynomial(f)?)?;
        // Neighbours in a list fix the same subfields, so the last brings in the rest of the group.
        let last = action.of(&embeddings[embeddings.len() - 1])?;
        let others = embeddings[..embeddings.len() - 1].iter().map(|it| action.of(it));
        others.chain([Ok(last)]).collect()
    }
}

impl Action {
    fn new(embedding: &Embedding, f: &Polynomial) -> Result<Self> {
        let roots_in = |field: &Field| -> Result<Vec<Element>> {
            Ok(field.coerce_polynomial(f)?.roots()?.iter().map(|it| it.value().clone()).collect())
        };
        let roots = roots_in(embedding.domain())?;
        let is_onto = embedding.domain() == embedding.codomain();
        let targets = if is_onto { roots.clone() } else { roots_in(embedding.codomain())? };
        let mut precision = i64::MIN;
        for (i, a) in targets.iter().enumerate() {
            for b in &targets[..i] {
                precision = precision.max((a - b).valuation()?.finite().unwrap_or(0) + 1);
            }
        }
        let precision = if targets.len() > 1 { precision } else { 0 };
        let balls =
            targets.iter().map(|x| x.to_absolute_precision(precision)).collect::<Result<_>>()?;
        Ok(Self { roots, targets: Targets { balls, precision, epoch: 1 }, known: HashMap::new() })
    }

    /// The places of the roots' images.
    fn of(&mut self, embedding: &Embedding) -> Result<Vec<usize>> {
        let Known { forms, group, elements } = match self.known.entry(embedding.fixed().clone()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let forms = self.roots.iter().map(|root| Form::new(root, embedding.tower()));
                let group = PermutationGroup::new(self.roots.len(), [])?;
                new.insert(Known {
                    forms: forms.collect::<Result<_>>()?,
                    group,
                    elements: Vec::new(),
                })
            }
        };
        let mut place = |form: &mut Form| {
            self.targets.place(&form.image(embedding.images(), embedding.codomain()))
        };
        if !elements.is_empty() {
            return find(elements, |i| place(&mut forms[i]));
        }
        let places: Vec<usize> = forms.iter_mut().map(place).collect::<Result<_>>()?;
        if embedding.domain() == embedding.codomain() {
            group.adjoin(Permutation::new(places.clone())?)?;
            if group.order() == embedding.tower().iter().map(Field::degree).product::<usize>() {
                *elements = group.elements()?;
            }
        }
        Ok(places)
    }
}
