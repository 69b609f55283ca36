//! A group of permutations, and what can be asked of it.

use std::collections::BTreeSet;
use std::fmt;

use rug::Integer;
use rustc_hash::FxHashMap;

use super::Permutation;
use super::chain::Chain;
use super::partition::Partition;
use super::permutation::consume_cycles;
use crate::budget::{self, Meter};
use crate::error::{Error, Result};

/// The most elements that are ever listed.
const LISTED_ORDER: u64 = 1 << 28;

/// A group of permutations of the points `0..degree`.
///
/// ```
/// use xpadic::{Permutation, PermutationGroup};
///
/// let (turn, flip) = (Permutation::new([1, 2, 3, 0])?, Permutation::new([0, 3, 2, 1])?);
/// let square = PermutationGroup::new(4, [turn, flip])?;
/// assert_eq!(square.order(), 8);
/// assert!(!square.contains(&Permutation::new([1, 0, 2, 3])?));
/// assert_eq!(square.blocks(0)?, [vec![0], vec![0, 2], vec![0, 1, 2, 3]]);
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone)]
pub struct PermutationGroup {
    degree: usize,
    generators: Vec<Permutation>,
    chain: Chain,
}

impl PermutationGroup {
    /// The group that some permutations generate.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`] if one has another degree, and [`Error::Limit`] or [`Error::Cancelled`]
    /// from the budget.
    pub fn new(degree: usize, generators: impl IntoIterator<Item = Permutation>) -> Result<Self> {
        budget::check_degree(degree)?;
        let mut group = Self { degree, generators: Vec::new(), chain: Chain::default() };
        let meter = Meter::default();
        generators.into_iter().try_for_each(|g| group.insert(g, &meter))?;
        Ok(group)
    }

    /// Makes this the group that it and `g` generate. After an error it must not be used.
    pub(crate) fn adjoin(&mut self, g: Permutation) -> Result<()> {
        self.insert(g, &Meter::default())
    }

    fn insert(&mut self, g: Permutation, meter: &Meter) -> Result<()> {
        g.check_degree(self.degree)?;
        if self.chain.insert(&g, meter)? {
            self.generators.push(g);
        }
        Ok(())
    }

    /// The images under each element of a small group.
    pub(crate) fn elements(&self) -> Result<Vec<Vec<usize>>> {
        let mut all = Vec::new();
        self.chain.for_each(self.degree, |images| all.push(images.to_vec()))?;
        Ok(all)
    }

    /// The number of points.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The generators as given, less each that the earlier ones generate.
    pub fn generators(&self) -> &[Permutation] {
        &self.generators
    }

    /// The number of elements.
    pub fn order(&self) -> Integer {
        self.chain.order()
    }

    /// Whether `g` is an element. One of another degree is not.
    pub fn contains(&self, g: &Permutation) -> bool {
        g.degree() == self.degree && self.chain.contains(0, g)
    }

    /// The orbits, each increasing, in the order of their least points.
    pub fn orbits(&self) -> Vec<Vec<usize>> {
        let mut orbits = Partition::discrete(self.degree);
        for g in &self.generators {
            g.0.iter().enumerate().for_each(|(i, &image)| _ = orbits.join(i, image));
        }
        orbits.parts()
    }

    /// Whether there is exactly one orbit.
    pub fn is_transitive(&self) -> bool {
        self.orbits().len() == 1
    }

    /// The blocks through `point` of the action on its orbit, by size: the sets that each element
    /// either keeps or moves off themselves. The point alone and the whole orbit are included.
    ///
    /// # Errors
    ///
    /// [`Error::Domain`] if there is no such point, and those of the budget.
    pub fn blocks(&self, point: usize) -> Result<Vec<Vec<usize>>> {
        let orbit = self.orbits().into_iter().find(|orbit| orbit.contains(&point));
        let orbit = orbit.ok_or(Error::domain("blocks", "the point must be below the degree"))?;
        // Each block is reached from a smaller one by adding a point and closing up.
        let (mut found, mut pending) = (BTreeSet::from([(1, vec![point])]), vec![vec![point]]);
        let meter = Meter::default();
        while let Some(block) = pending.pop() {
            for &other in orbit.iter().filter(|other| block.binary_search(other).is_err()) {
                let larger = self.least_block(&block, other);
                meter.charge(2 * size_of_val(&larger[..]))?;
                if found.insert((larger.len(), larger.clone())) {
                    pending.push(larger);
                }
            }
        }
        Ok(found.into_iter().map(|(_, block)| block).collect())
    }

    /// Atkinson's method: the images of points that share a block share a block.
    fn least_block(&self, points: &[usize], other: usize) -> Vec<usize> {
        let mut blocks = Partition::discrete(self.degree);
        let mut pairs: Vec<_> = points.iter().map(|&point| (point, other)).collect();
        while let Some((a, b)) = pairs.pop() {
            if blocks.join(a, b) {
                pairs.extend(self.generators.iter().map(|g| (g.0[a], g.0[b])));
            }
        }
        (0..self.degree).filter(|&i| blocks.least(i) == blocks.least(other)).collect()
    }

    /// Each [cycle type](Permutation::cycle_type) that occurs, in lexicographic order, with the
    /// number of elements that have it. Every element is visited.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] above order 2^28, and [`Error::Cancelled`].
    pub fn cycle_types(&self) -> Result<Vec<(Vec<usize>, u64)>> {
        if self.order() > LISTED_ORDER {
            return Err(Error::limit(format!("a list of {} elements", self.order()), "2^28"));
        }
        let mut counts = FxHashMap::<Vec<usize>, u64>::default();
        let (mut scratch, mut lengths) = (vec![0; self.degree], Vec::new());
        self.chain.for_each(self.degree, |images| {
            scratch.copy_from_slice(images);
            consume_cycles(&mut scratch, &mut lengths);
            match counts.get_mut(&lengths) {
                Some(count) => *count += 1,
                None => _ = counts.insert(lengths.clone(), 1),
            }
        })?;
        let mut counts = Vec::from_iter(counts);
        counts.sort();
        Ok(counts)
    }
}

impl fmt::Debug for PermutationGroup {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let generators: Vec<_> = self.generators.iter().map(Permutation::to_string).collect();
        write!(out, "PermutationGroup({}, [{}])", self.degree, generators.join(", "))
    }
}
