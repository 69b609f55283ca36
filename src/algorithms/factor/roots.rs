//! Roots in the polynomial's own field: the OM search without its branches of higher degree.

use super::Seed;
use super::search::{Leaf, Seeds, leaves};
use super::together::plant_tree;
use super::tree::Goal;
use crate::budget;
use crate::error::{Error, Result};
use crate::exact::{Element, Polynomial};

/// A tree lifts the roots if their number times that of the terms is at least this, for each
/// coordinate of the field.
const TREE_WORK: usize = 1 << 15;

/// A root of a polynomial, from [`Polynomial::roots`].
#[derive(Clone, Debug)]
pub struct Root {
    value: Element,
    multiplicity: usize,
}

impl Root {
    fn new(Leaf { multiplicity, multiple: f, seed, .. }: Leaf) -> Self {
        let value = match seed {
            Some(seed) => seed.root(&f),
            None => -f.coefficient(0) / f.coefficient(1),
        };
        Self { value, multiplicity }
    }

    /// The root itself, which is exact: it is lifted to whatever precision is asked of it.
    pub fn value(&self) -> &Element {
        &self.value
    }

    /// The number of times that its linear factor divides the polynomial.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }
}

/// All the roots of one polynomial, with what it takes to lift them together.
pub(crate) struct RootSet {
    pub(crate) roots: Vec<Root>,
    /// The seed of each and the polynomial that it is lifted from, unless that is linear.
    liftings: Vec<Option<(Seed, Polynomial)>>,
}

impl RootSet {
    pub(crate) fn new(f: &Polynomial) -> Result<Self> {
        let mut leaves = leaves("roots", f, Goal::Roots, Seeds::Wanted)?;
        leaves.sort_by_key(|leaf| leaf.multiplicity);
        let lifting = |leaf: &Leaf| Some((leaf.seed.clone()?, leaf.multiple.clone()));
        let liftings = leaves.iter().map(lifting).collect();
        Ok(Self { roots: leaves.into_iter().map(Root::new).collect(), liftings })
    }

    /// Hands the roots their digits modulo pi^k, if a product tree finds them faster than they would.
    pub(crate) fn lift_together(&self, k: i64) -> Result<()> {
        let Some((_, f)) = self.liftings.iter().flatten().next() else { return Ok(()) };
        let (f, count) = (f.exact.at(1)?, self.roots.len());
        if count * f.support().terms.len() < TREE_WORK * f.ring.dim()
            || self.roots.iter().all(|root| root.value.0.is_known_to(k))
        {
            return Ok(());
        }
        let factors = self.roots.iter().zip(&self.liftings);
        let mut lifts = Vec::new();
        plant_tree(
            factors.map(|(root, it)| (root.multiplicity, it.as_ref())),
            &mut |i, linear| {
                lifts.push((i, -linear.coefficient(0)));
            },
        )?;
        for (i, lift) in lifts {
            self.roots[i].value.0.learn(&lift.0.absolute(k)?);
        }
        Ok(())
    }
}

impl Polynomial {
    /// The distinct roots in the polynomial's field, by increasing multiplicity. Ties are ordered
    /// as for [factors](crate::Factorization::factors).
    ///
    /// # Errors
    ///
    /// As for [`factor`](Self::factor).
    ///
    /// # Examples
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// // (x - 1)^2 (x^2 - 2) over Q_7.
    /// let f = Polynomial::from_rationals(&Field::new(7)?, [-2, 4, -1, -2, 1]);
    /// let roots = f.roots()?;
    /// assert_eq!(roots.iter().map(|r| r.multiplicity()).collect::<Vec<_>>(), [1, 1, 2]);
    /// assert_eq!(roots[0].value().pow(2).lift(100)?, 2);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn roots(&self) -> Result<Vec<Root>> {
        Ok(RootSet::new(self)?.roots)
    }

    /// The same as [`roots`](Self::roots), each already known modulo π^`k`. For hundreds of roots
    /// this is faster than asking each in turn.
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let f = Polynomial::variable(&Field::new(101)?).pow(100) - 1;
    /// assert_eq!(f.roots_to_precision(50)?.len(), 100);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn roots_to_precision(&self, k: i64) -> Result<Vec<Root>> {
        let set = RootSet::new(self)?;
        set.lift_together(k)?;
        set.roots.iter().try_for_each(|root| root.value.0.absolute(k).map(drop))?;
        Ok(set.roots)
    }

    /// Whether the polynomial has a root in its field. The search stops at the first.
    ///
    /// # Errors
    ///
    /// [`Error::Undecided`], as for [`factor`](Self::factor).
    pub fn has_root(&self) -> Result<bool> {
        Ok(self.degree()?.is_none()
            || !leaves("has_root", self, Goal::FirstRoot, Seeds::Unwanted)?.is_empty())
    }

    /// The distinct roots of a squarefree polynomial other than `own`, which is one. None is lifted.
    ///
    /// Each seed is nearer to its root than to any other. So the seed of another root is as far from
    /// `own` as that root is, which is as far as that root is from the seed of `own`: further than
    /// `own` is.
    pub(crate) fn other_roots(&self, own: &Element) -> Result<Vec<Element>> {
        let mut leaves = leaves("roots", self, Goal::Roots, Seeds::Wanted)?;
        let gaps: Vec<_> =
            leaves.iter().filter_map(|it| Some(it.seed.as_ref()?.point() - own)).collect();
        if leaves.len() < 2 {
            return Ok(Vec::new());
        }
        let gaps = Polynomial::new(self.field(), gaps).exact;
        leaves.remove(gaps.search("which root is the generator", |snapshot| {
            let gaps = snapshot.polynomial();
            let nearest = (0..gaps.len()).max_by_key(|&i| gaps[i].valuation()).unwrap_or(0);
            let is_further = |i: usize| {
                !gaps[i].is_weakly_zero() && gaps[i].valuation() < gaps[nearest].valuation()
            };
            Ok((0..gaps.len()).all(|i| i == nearest || is_further(i)).then_some(nearest))
        })?);
        Ok(leaves.into_iter().map(|leaf| Root::new(leaf).value).collect())
    }

    /// The root that the search finds first.
    pub(crate) fn first_root(&self) -> Result<Option<Element>> {
        let leaves = leaves("roots", self, Goal::FirstRoot, Seeds::Wanted)?;
        Ok(leaves.into_iter().next().map(|leaf| Root::new(leaf).value))
    }
}

impl Element {
    /// The distinct `n`-th roots in the element's field; `p` may divide `n`.
    ///
    /// # Errors
    ///
    /// [`Error::Domain`] if `n` is 0, [`Error::Limit`] if it is past the budget's degree, and
    /// [`Error::Undecided`] if the element cannot be told from zero.
    ///
    /// # Examples
    ///
    /// ```
    /// let q3 = xpadic::Field::new(3)?;
    /// assert_eq!(q3.element(10).nth_roots(3)?.len(), 1);
    /// assert!(q3.element(4).nth_roots(3)?.is_empty());
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn nth_roots(&self, n: usize) -> Result<Vec<Element>> {
        if n == 0 {
            return Err(Error::domain("nth_roots", "the exponent must be positive"));
        }
        if self.is_zero()? {
            return Ok(vec![self.field().zero()]);
        }
        budget::check_degree(n)?;
        let f = Polynomial::variable(self.field()).pow(n) - self;
        Ok(f.roots()?.into_iter().map(|root| root.value).collect())
    }
}
