//! Newton polygons.
//!
//! Takes an exact polynomial and gives its polygon, with the residual polynomial of each face.
//! The weak valuations of an approximation span a *lower polygon*, which lies on or below the true
//! one. Those that are known span an *upper polygon*, on or above it. A face of both is a face of
//! the true polygon, so only the two end coefficients ever need a zero test.

mod polygon;

pub use polygon::{Face, NewtonPolygon};

use std::ops::Range;

use crate::approx::{Ball, hull};
use crate::error::{Error, Result};
use crate::exact::{End, FiniteElement, FiniteField, Polynomial, Snapshot};

impl Polynomial {
    /// The Newton polygon of a nonzero polynomial.
    ///
    /// ```
    /// use xpadic::{Field, Polynomial, Rational};
    ///
    /// let f = Polynomial::from_rationals(&Field::new(3)?, [27, 3, 0, 1]);
    /// let polygon = f.newton_polygon()?;
    /// assert_eq!(polygon.vertices(), [(0, 3), (1, 1), (3, 0)]);
    /// assert_eq!(polygon.faces()[1].slope(), Rational::from((-1, 2)));
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn newton_polygon(&self) -> Result<NewtonPolygon> {
        let Some(degree) = self.degree()? else {
            return Err(Error::domain("newton_polygon", "the polynomial must not be zero"));
        };
        let order = self.outermost(End::Constant, "whether 0 is a root")?.unwrap_or(degree);
        let residues = self.field().residue_field()?;
        self.exact.search("a Newton polygon", |snapshot| {
            let first = &snapshot.polynomial()[order];
            let faces = certain_faces(snapshot, order..degree + 1, &residues);
            let complete = faces.iter().map(Face::width).sum::<usize>() == degree - order;
            Ok((complete && !first.is_weakly_zero())
                .then(|| NewtonPolygon { first: (order, first.valuation()), faces }))
        })
    }

    /// The faces of the Newton polygon that the approximation at `epoch` proves, residual
    /// polynomials included, from left to right. They need not be adjacent. No zero test is run.
    pub fn weak_newton_faces(&self, epoch: u32) -> Result<Vec<Face>> {
        let snapshot = self.exact.at_epoch(epoch)?;
        Ok(certain_faces(&snapshot, 0..snapshot.polynomial().len(), &self.field().residue_field()?))
    }
}

/// The faces of the lower polygon over `range` that pass through no weakly zero coefficient.
fn certain_faces(snapshot: &Snapshot, range: Range<usize>, residues: &FiniteField) -> Vec<Face> {
    let f: &[Ball] = snapshot.polynomial();
    let points = range.filter(|&i| !f[i].is_precise_zero()).map(|i| (i, f[i].valuation()));
    let certain = |ends: &[(usize, i64)]| {
        let mut face = Face { start: ends[0], end: ends[1], residual: Vec::new() };
        for (i, height) in face.lattice_points() {
            face.residual.push(if f[i].valuation() > height {
                residues.zero()
            } else {
                FiniteElement::wrap(snapshot.ring.residue_field(), snapshot.ring.lead_of(&f[i])?)
            });
        }
        Some(face)
    };
    hull::lower_hull(points).windows(2).filter_map(certain).collect()
}
