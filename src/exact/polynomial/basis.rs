//! A field as a vector space over its base: coordinates in powers of the generator, and
//! characteristic polynomials.

use super::Polynomial;
use crate::error::Result;
use crate::exact::{Element, Field, Matrix};

impl Field {
    /// The basis over `base` that `flat_coordinates` refers to.
    fn flat_basis(&self, base: &Field) -> Vec<Element> {
        self.steps_down_to(base).fold(vec![self.one()], |basis, step| {
            let powers = step.generator().powers(step.degree());
            basis.iter().flat_map(|b| powers.iter().map(move |power| b * power)).collect()
        })
    }
}

impl Element {
    /// The first `n` powers, from 1.
    fn powers(&self, n: usize) -> Vec<Element> {
        std::iter::successors(Some(self.field().one()), |x| Some(x * self)).take(n).collect()
    }

    /// The coordinates over the base field in the basis 1, θ, θ², … of powers of the generator.
    pub fn coordinates(&self) -> Result<Vec<Element>> {
        let (field, base) = (self.field(), self.field().base_or_self());
        if field.degree() == 1 || field.is_step() {
            return Ok(self.flat_coordinates(base));
        }
        let basis = matrix_of_columns(base, &field.generator().powers(field.degree()))?;
        let solution = basis.solve_matrix(&matrix_of_columns(base, std::slice::from_ref(self))?)?;
        Ok(solution.entries())
    }

    /// The characteristic polynomial over the base field of multiplication by this element.
    pub fn characteristic_polynomial(&self) -> Result<Polynomial> {
        let base = self.field().base_or_self();
        let images: Vec<_> = self.field().flat_basis(base).iter().map(|b| b * self).collect();
        matrix_of_columns(base, &images)?.characteristic_polynomial()
    }
}

/// The matrix whose columns are the flat coordinates of `elements`.
fn matrix_of_columns(base: &Field, elements: &[Element]) -> Result<Matrix> {
    let entries: Vec<_> = elements.iter().flat_map(|x| x.flat_coordinates(base)).collect();
    Ok(Matrix::new(base, elements.len(), entries.len() / elements.len(), entries)?.transpose())
}
