//! Lifts all the factors of a polynomial at once: down a product tree, and on several threads.
//!
//! Alone, each factor divides the whole polynomial at every step. The tree lifts the products of
//! two halves of the factors, then of their halves, and so on. It serves the factors that are
//! coprime to their cofactors over the residue field, which are the ones that come in numbers.

use super::{Factor, Factorization, Seed};
use crate::approx::Ring;
use crate::approx::lift::{Quotient, Scaling, Terms, flatten, known_digits, unflatten};
use crate::error::Result;
use crate::exact::{Approximation, Polynomial};
use crate::limbs::Int;
use crate::threads;

/// No more factors than this are lifted straight from one product.
const FAN: usize = 8;

/// A polynomial with no more terms than this has each factor lifted alone.
const SPARSE_TERMS: usize = 3;

/// The limbs in all the coefficients from which threads pay.
const THREADED_LIMBS: usize = 512;

type Found<'a> = &'a mut dyn FnMut(usize, Polynomial);

/// Some factors modulo p, in the scaled variable.
struct Product {
    key: Vec<Int>,
    /// The inverse of their cofactor, modulo `key`.
    inverse: Vec<Int>,
    /// The index of a single factor.
    factor: Option<usize>,
    parts: Vec<Product>,
}

impl Product {
    /// By partial fractions, the inverse for a product `g h` is `s h + t g`, where `s` and `t` are
    /// those for `g` and `h`.
    fn of(ring: &Ring, mut parts: Vec<Product>) -> Product {
        if parts.len() > FAN {
            let second = parts.split_off(parts.len() / 2);
            parts = vec![Self::of(ring, parts), Self::of(ring, second)];
        }
        let tower = ring.tower();
        let (mut key, mut inverse) = (tower.one(), Vec::new());
        for part in &parts {
            let (ours, theirs) =
                (tower.mul(&inverse, &part.key, 1), tower.mul(&part.inverse, &key, 1));
            (key, inverse) = (tower.mul(&key, &part.key, 1), tower.add(&ours, &theirs, 1));
        }
        Product { key, inverse, factor: None, parts }
    }
}

/// A multiple of some factors, as a node and modulo p.
struct Multiple<'a> {
    polynomial: &'a Polynomial,
    scaling: Scaling,
    residue: &'a [Int],
    /// Its own cofactor, modulo itself.
    cofactor: &'a [Int],
}

impl Multiple<'_> {
    /// Gives `found` the index of, and a node for, each factor under `parts`, which divide this multiple.
    fn split(&self, ring: &Ring, parts: &[Product], found: Found) -> Result<()> {
        let residue = Terms::from_dense(ring.tower(), self.residue.to_vec(), 1);
        for part in parts {
            let quotient = Quotient::new(ring.tower(), &part.key);
            let inverse = quotient.product(&part.inverse, self.cofactor, 0, 1);
            let [key, inverse] = [&part.key, &inverse].map(|a| unflatten(ring, a, 1));
            let degree = key.len() as i64 - 1;
            let seed = Seed::new(self.polynomial.field(), ring, self.scaling, key, inverse, 0);
            let polynomial = seed.factor(self.polynomial);
            if let Some(i) = part.factor {
                found(i, polynomial);
                continue;
            }
            let (_, sibling) = quotient.expand(&residue, 1, 1)?;
            let cofactor = &quotient.product(self.cofactor, &sibling, 0, 1);
            let values = self.scaling.roots.saturating_mul(degree);
            let scaling = Scaling { values, ..self.scaling };
            let next = Multiple { polynomial: &polynomial, scaling, residue: &part.key, cofactor };
            next.split(ring, &part.parts, found)?;
        }
        Ok(())
    }
}

impl Factorization {
    /// The coefficients of every factor modulo π^`k`, in the order of [`factors`](Self::factors).
    ///
    /// For many factors or many digits this is faster than asking each in turn, and the factors
    /// keep the digits.
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let f = Polynomial::variable(&Field::new(101)?).pow(100) - 1;
    /// let lifted = f.factor()?.to_absolute_precision(50)?;
    /// assert!(lifted.len() == 100 && lifted.iter().all(|g| g.len() == 2));
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn to_absolute_precision(&self, k: i64) -> Result<Vec<Vec<Approximation>>> {
        let mut lifts: Vec<_> = self.factors.iter().map(|g| g.polynomial.clone()).collect();
        if lifts.len() > 2 * FAN
            && !lifts.iter().all(|g| g.exact.is_known_to(k))
            && !self.is_sparse()?
        {
            let liftings = self.factors.iter().map(|g| (g.multiplicity, g.lifting.as_ref()));
            plant_tree(liftings, &mut |i, lift| lifts[i] = lift)?;
        }
        let lift = |&(factor, lift): &(&Factor, &Polynomial)| {
            factor.polynomial.exact.learn(&lift.exact.absolute(k)?);
            factor.polynomial.to_absolute_precision(k)
        };
        let pairs: Vec<_> = self.factors.iter().zip(&lifts).collect();
        let field = self.leading_coefficient.field();
        let bits = field.prime().significant_bits() as usize * field.absolute_residue_degree();
        let degree: usize = self.factors.iter().map(Factor::degree).sum();
        if (k.max(0) as usize).saturating_mul(bits).saturating_mul(degree) < 64 * THREADED_LIMBS {
            return pairs.iter().map(lift).collect();
        }
        threads::map(&pairs, lift).into_iter().collect()
    }

    /// Whether the factors are lifted from so few terms that a tree, which is dense, would be slower.
    fn is_sparse(&self) -> Result<bool> {
        let Some((_, f)) = self.factors.iter().find_map(|g| g.lifting.as_ref()) else {
            return Ok(true);
        };
        Ok(f.exact.at(1)?.support().terms.len() <= SPARSE_TERMS)
    }
}

/// Takes the multiplicity of each factor of one polynomial, with its seed and multiple. Finds equal
/// nodes at the leaves of a tree for those that it can serve, among the commonest multiplicity.
pub(super) fn plant_tree<'a>(
    factors: impl Iterator<Item = (usize, Option<&'a (Seed, Polynomial)>)>,
    found: Found,
) -> Result<()> {
    let mut coprime: Vec<_> = (factors.enumerate())
        .filter_map(|(i, (m, lifting))| Some((i, m, lifting.filter(|it| it.0.is_coprime())?)))
        .collect();
    coprime.sort_by_key(|factor| factor.1);
    let classes = coprime.chunk_by(|a, b| a.1 == b.1);
    let Some(class @ [(_, _, (first, polynomial)), ..]) = classes.max_by_key(|it| it.len()) else {
        return Ok(());
    };
    let scaling = first.scaling;
    let (ring, residue) = polynomial.exact.search("the factors of a polynomial", |f| {
        let scaled = scaling.apply(&f.ring, f.polynomial())?;
        let known = known_digits(&f.ring, &scaled) > 0;
        Ok(known.then(|| (f.ring.clone(), flatten(&f.ring, &scaled, 1))))
    })?;
    let mut singles = Vec::new();
    for (i, _, (seed, _)) in class {
        let [key, inverse] = seed.residues()?;
        singles.push(Product { key, inverse, factor: Some(*i), parts: Vec::new() });
    }
    let (residue, cofactor) = (&residue[..], &ring.tower().one()[..]);
    let parts = Product::of(&ring, singles).parts;
    Multiple { polynomial, scaling, residue, cofactor }.split(&ring, &parts, found)
}
