//! Subfields, as intersections of the principal ones, after van Hoeij, Klüners and Novocin.
//!
//! Let O_L = O_K\[α\], and let g be the polynomial of α. Each factor g_j of g over L gives the
//! subfield of the h(α) with h(x) = h(α) modulo g_j, which the embeddings that send α to a root of
//! g_j fix. By Galois theory every subfield is an intersection of these. They are kernels of linear
//! maps, whose ranks a fixed precision decides: see [`Order::meet`].

mod kernel;
mod order;

use super::divisors;
use crate::algorithms::Embedding;
use crate::budget;
use crate::error::{Error, Result};
use crate::exact::{Element, Field, Polynomial};
use kernel::Row;
use order::{Generator, Order};

/// A subfield: a basis of its integers, and whether each factor fixes it.
struct Subfield {
    basis: Vec<Row>,
    is_fixed: Vec<bool>,
}

impl Field {
    /// Every field between `base` and this one, both included, by increasing degree. Isomorphic
    /// subfields are listed apart.
    ///
    /// Each is the domain of an embedding in this field. It is a new extension of `base` by one
    /// [polynomial](Self::defining_polynomial) with short coefficients.
    ///
    /// ```
    /// let q2 = xpadic::Field::new(2)?;
    /// let field = q2.extension(&q2.parse_polynomial("x^4 + 1")?)?;
    /// let subfields = field.subfields(&q2)?;
    /// assert_eq!(subfields.iter().map(|it| it.domain().degree()).collect::<Vec<_>>(), [1, 2, 2, 2, 4]);
    ///
    /// let quadratic = subfields[1].domain();
    /// let root = subfields[1].apply(&quadratic.generator())?;
    /// assert!(quadratic.defining_polynomial().evaluate(&root).is_zero()?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn subfields(&self, base: &Field) -> Result<Vec<Embedding>> {
        self.subfield_generators(base)?.iter().map(|it| self.inclusion(it, base)).collect()
    }

    /// The subfield that some automorphisms of this field fix, as [`subfields`](Self::subfields)
    /// gives it. They need not form a group.
    ///
    /// # Errors
    ///
    /// [`Error::UnrelatedFields`] unless each is an automorphism of this field that was found over
    /// `base` or over a field above it.
    ///
    /// # Examples
    ///
    /// ```
    /// let q3 = xpadic::Field::new(3)?;
    /// let field = q3.unramified_of_degree(6)?;
    /// let frobenius = field.frobenius()?;
    /// let fixed = field.fixed_field(&[frobenius.compose(&frobenius)?], &q3)?;
    /// assert_eq!(fixed.domain().degree(), 2);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn fixed_field(&self, automorphisms: &[Embedding], base: &Field) -> Result<Embedding> {
        let belongs = |it: &Embedding| {
            it.domain() == self && it.codomain() == self && it.fixed().contains(base)
        };
        if !automorphisms.iter().all(belongs) {
            return Err(Error::UnrelatedFields);
        }
        let order = Order::new(self, base)?;
        let mut basis = order.basis();
        for automorphism in automorphisms {
            let image = automorphism.by_coordinates(order.generator())?;
            basis = order.meet(&basis, &order.forms(&(Polynomial::variable(self) - image), 1)?)?;
        }
        self.inclusion(&order.generator_of(&basis)?, base)
    }

    /// The defining polynomials of the [`subfields`](Self::subfields).
    pub(crate) fn subfield_polynomials(&self, base: &Field) -> Result<Vec<Polynomial>> {
        Ok(self.subfield_generators(base)?.into_iter().map(|it| it.polynomial).collect())
    }

    fn inclusion(&self, generator: &Generator, base: &Field) -> Result<Embedding> {
        let (subfield, root): (_, Element) =
            (base.extension(&generator.polynomial)?, generator.root()?);
        Ok(Embedding::fixing(base, &subfield, self).extended(&subfield, root))
    }

    fn subfield_generators(&self, base: &Field) -> Result<Vec<Generator>> {
        let order = Order::new(self, base)?;
        let mut bases = match divisors(order.degree()).len() {
            1 => vec![order.basis()],
            2 => vec![order.basis()[..1].to_vec(), order.basis()],
            _ => intersections(&order)?,
        };
        bases.sort_by_key(Vec::len);
        bases.iter().map(|basis| order.generator_of(basis)).collect()
    }
}

/// A basis for each intersection of principal subfields.
fn intersections(order: &Order) -> Result<Vec<Vec<Row>>> {
    order.reserve(order.degree().saturating_pow(3))?;
    let factorization = order.polynomial()?.factor()?;
    let forms = factorization.factors().iter().map(|g| order.forms(g.polynomial(), g.degree()));
    let forms = forms.collect::<Result<Vec<_>>>()?;
    let subfield = |basis: Vec<Row>| -> Result<Subfield> {
        let is_fixed = forms.iter().map(|it| order.vanish(&basis, it)).collect::<Result<_>>()?;
        Ok(Subfield { basis, is_fixed })
    };

    let (mut found, mut next) = (vec![subfield(order.basis())?], 0);
    while let Some(Subfield { basis, is_fixed }) = found.get(next) {
        let lies_in = |it: &&Subfield| is_fixed.iter().zip(&it.is_fixed).all(|(a, b)| a <= b);
        let (known, mut new) = (Vec::from_iter(found.iter().filter(lies_in)), Vec::new());
        for j in (0..forms.len()).filter(|&j| !is_fixed[j]) {
            budget::poll()?;
            // A known field in the intersection is all of it if there is no room between.
            let inside = known.iter().copied().chain(&new).filter(|it| it.is_fixed[j]);
            let largest = inside.map(|it| it.basis.len()).max();
            if largest.is_some_and(|degree| divisors(basis.len() / degree).len() == 2) {
                continue;
            }
            let meet = order.meet(basis, &forms[j])?;
            if largest != Some(meet.len()) {
                order.reserve(found.len() * order.degree() * meet.len())?;
                new.push(subfield(meet)?);
            }
        }
        found.extend(new);
        next += 1;
    }
    Ok(found.into_iter().map(|it| it.basis).collect())
}
