//! Minimal polynomials.

use crate::exact::{Element, Field, Matrix, Polynomial};
use crate::{Error, Result, budget};

impl Element {
    /// The monic irreducible polynomial over `base` that has this element as a root.
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let q2 = Field::new(2)?;
    /// let z = q2.extension(&Polynomial::from_rationals(&q2, [1, 0, 0, 0, 1]))?.generator();
    /// let f = (&z + z.pow(-1)).minimal_polynomial(&q2)?;
    /// assert!(f.equals(&Polynomial::from_rationals(&q2, [-2, 0, 1]))?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::UnrelatedFields`] unless one field is built on the other, and [`Error::Undecided`]
    /// if the element seems to lie in a smaller field and that cannot be proven.
    pub fn minimal_polynomial(&self, base: &Field) -> Result<Polynomial> {
        // The characteristic polynomial is a power of the minimal one.
        let f = self.checked()?.characteristic_polynomial_over(base)?;
        Ok(match f.squarefree_decomposition()?.pop() {
            Some((root, 2..)) => root,
            _ => f,
        })
    }

    /// The characteristic polynomial over `base` of multiplication in the element's field.
    pub(super) fn characteristic_polynomial_over(&self, base: &Field) -> Result<Polynomial> {
        let field = self.field();
        if base.contains(field) {
            return Ok(Polynomial::variable(base) - self);
        }
        let tower = field.extensions();
        let steps = match tower.iter().position(|step| step.base() == Some(base)) {
            Some(first) => &tower[first..],
            None => return Err(Error::UnrelatedFields),
        };
        if steps.len() == 1 {
            return self.characteristic_polynomial();
        }
        // The rows are the coordinates of this element times the members of the power basis.
        let mut products = vec![self.clone()];
        for step in steps {
            let (generator, count) = (step.generator(), products.len());
            for i in 0..count * (step.degree() - 1) {
                products.push(&products[i] * &generator);
            }
        }
        let n = products.len();
        for _ in steps {
            let coordinates = |x: &Element| budget::poll().and_then(|()| x.coordinates());
            products = products.iter().map(coordinates).collect::<Result<Vec<_>>>()?.concat();
        }
        Matrix::new(base, n, n, products)?.characteristic_polynomial()
    }
}
