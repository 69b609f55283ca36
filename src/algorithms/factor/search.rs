//! Runs the OM search on an exact polynomial, and turns its leaves into exact factors and roots.
//!
//! The search sees the polynomial at a fixed sequence of precisions, whatever more is known of it.
//! So its keys, and the order of its leaves, do not depend on what was evaluated earlier.

use super::Seed;
use super::tree::{Branch, Goal, Tree};
use super::valuation::Integers;
use crate::approx::lift::{Quotient, Scaling, Terms, flatten, known_digits, unflatten};
use crate::approx::{Ring, Support};
use crate::budget;
use crate::error::{Error, Result};
use crate::exact::Polynomial;

const FIRST_EPOCH: u32 = 2;

/// Roots that are still together at this precision are tested for being equal. Below it, raising
/// the precision costs less than a greatest common divisor.
const BITS_BEFORE_A_GCD: usize = 800;

/// An irreducible factor that has been isolated.
pub(super) struct Leaf {
    pub(super) branch: Branch,
    /// The change of variable under which the branch was found.
    pub(super) scaling: Scaling,
    pub(super) multiplicity: usize,
    /// A polynomial of which this is a simple factor.
    pub(super) multiple: Polynomial,
    /// How to lift the factor, unless it is all of `multiple` or was not asked for.
    pub(super) seed: Option<Seed>,
}

/// Whether the factors themselves are wanted, or only their invariants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Seeds {
    Wanted,
    Unwanted,
}

/// The irreducible factors of `f` that `goal` asks for.
pub(super) fn leaves(
    function: &'static str,
    f: &Polynomial,
    goal: Goal,
    seeds: Seeds,
) -> Result<Vec<Leaf>> {
    if f.degree()?.is_none() {
        return Err(Error::domain(function, "the polynomial must not be zero"));
    }
    let mut search = Search::new(f, 1, goal, seeds)?;
    let undecided = match search.run(Patience::UntilGcd) {
        Ok(Some(leaves)) => return Ok(leaves),
        Ok(None) => None,
        Err(error @ Error::Undecided(_)) => Some(error),
        Err(error) => return Err(error),
    };
    let parts = match f.squarefree_decomposition() {
        Ok(parts) if !matches!(parts[..], [(_, 1)]) => parts,
        // A search that ends has found only simple factors, so it needs no answer to go on.
        Ok(_) | Err(Error::Undecided(_)) => return undecided.map_or_else(|| search.finish(), Err),
        Err(error) => return Err(error),
    };
    let mut leaves = Vec::new();
    for (part, multiplicity) in parts {
        leaves.extend(Search::new(&part, multiplicity, goal, seeds)?.finish()?);
    }
    Ok(leaves)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Patience {
    UntilGcd,
    UntilBudget,
}

struct Search {
    /// The polynomial, with a leading coefficient that is not zero.
    f: Polynomial,
    multiplicity: usize,
    goal: Goal,
    seeds: Seeds,
    /// The epoch of the next attempt.
    epoch: u32,
    tree: Option<Tree>,
}

impl Search {
    fn new(f: &Polynomial, multiplicity: usize, goal: Goal, seeds: Seeds) -> Result<Self> {
        Ok(Self { f: f.trimmed()?, multiplicity, goal, seeds, epoch: FIRST_EPOCH, tree: None })
    }

    /// The precision of the next attempt: 3, 7, 14, 28 and so on. It is an eighth short of its
    /// epoch's, so that coefficients which lose a few digits do not cost another epoch.
    fn digits(&self) -> usize {
        (7 << self.epoch) / 8
    }

    fn finish(&mut self) -> Result<Vec<Leaf>> {
        Ok(self.run(Patience::UntilBudget)?.expect("only the budget interrupts it"))
    }

    /// Climbs epochs until the search is complete, or gives `None` when `patience` runs out.
    fn run(&mut self, patience: Patience) -> Result<Option<Vec<Leaf>>> {
        if self.f.len == 1 {
            return Ok(Some(Vec::new()));
        }
        // At a long prime the climb would pass through epochs that are too low for any attempt.
        let first = 1 << FIRST_EPOCH;
        if self.f.len > 2 && budget::max_precision().is_none_or(|limit| limit >= first) {
            self.f.exact.at(first)?;
        }
        self.f.exact.clone().search("the factors of a polynomial", |snapshot| {
            let (ring, f) = (&snapshot.ring, &snapshot.support());
            if f.len == 2 {
                let scaling = Scaling { roots: 0, values: 0 };
                return Ok(Some(Some(vec![self.leaf(Branch::root(ring, 1), scaling, None)])));
            }
            let bits = ring.radix().prime().significant_bits() as usize - 1;
            let impatient = |digits: usize| {
                patience == Patience::UntilGcd && digits * bits >= BITS_BEFORE_A_GCD
            };
            let Some(scaling) = integral_roots(ring, f)? else {
                return Ok(impatient(ring.digits()).then_some(None));
            };
            let (len, (exponents, f)) = (f.len, scaling.terms(ring, f)?);
            while self.digits() <= known_digits(ring, &f) {
                let o = Integers { ring, digits: self.digits() };
                let centres = o.canonical(&flatten(ring, &f, o.digits));
                let f = Terms::new(ring.tower(), len, exponents.clone(), centres, o.digits);
                if let Some(leaves) = self.attempt(o, &f, scaling)? {
                    return Ok(Some(Some(leaves)));
                }
                self.epoch += 1;
                if impatient(o.digits) {
                    return Ok(Some(None));
                }
            }
            Ok(None)
        })
    }

    /// Continues the search at one precision, on the scaled polynomial `f`.
    fn attempt(&mut self, o: Integers, f: &Terms, scaling: Scaling) -> Result<Option<Vec<Leaf>>> {
        let (ring, degree) = (o.ring, f.len() - 1);
        let tree = self.tree.get_or_insert_with(|| Tree::new(ring, degree, self.goal));
        if !tree.grow(o, f)? {
            return Ok(None);
        }
        let mut leaves = Vec::new();
        for branch in self.tree.iter().flat_map(|tree| &tree.leaves) {
            let mut seed = None;
            if self.seeds == Seeds::Wanted && branch.valuation.degree() < degree {
                budget::poll()?;
                let quotient = Quotient::new(ring.tower(), &branch.key);
                let (_, cofactor) = quotient.expand(f, o.digits, o.digits)?;
                let Some((inverse, guard)) = branch.valuation.reciprocal(o, &cofactor) else {
                    return Ok(None);
                };
                let [key, inverse] = [&branch.key, &inverse].map(|a| unflatten(ring, a, o.digits));
                seed = Some(Seed::new(self.f.field(), ring, scaling, key, inverse, guard));
            }
            leaves.push(self.leaf(branch.clone(), scaling, seed));
        }
        Ok(Some(leaves))
    }

    fn leaf(&self, branch: Branch, scaling: Scaling, seed: Option<Seed>) -> Leaf {
        Leaf { branch, scaling, multiplicity: self.multiplicity, multiple: self.f.clone(), seed }
    }
}

/// The scaling by the least power of `p` that makes every root of `f` integral, once it is certain.
fn integral_roots(ring: &Ring, f: &Support) -> Result<Option<Scaling>> {
    let (&(degree, leading), lower) = f.terms.split_last().expect("the polynomial is not zero");
    if leading.is_weakly_zero() {
        return Ok(None);
    }
    // The roots times p^k are integral when v(f_i) + k (n - i) v(p) >= v(f_n) for all i.
    let bounds = lower.iter().map(|&(i, c)| {
        let gap = (degree - i) as i64;
        let k = -(c.valuation() - leading.valuation()).div_euclid(gap * ring.e() as i64);
        (k, !c.is_weakly_zero())
    });
    match bounds.max() {
        Some((k, true)) => Scaling::primitive(ring, f, k).map(Some),
        _ => Ok(None),
    }
}
