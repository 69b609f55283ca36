//! A Newton polygon and its faces, as plain data.

use rug::Rational;

use crate::exact::FiniteElement;

/// The lower convex hull of the points (i, v(a_i)) of a nonzero polynomial Σ a_i x^i.
#[derive(Clone, Debug)]
pub struct NewtonPolygon {
    pub(super) first: (usize, i64),
    pub(super) faces: Vec<Face>,
}

impl NewtonPolygon {
    /// The vertices, from left to right.
    pub fn vertices(&self) -> Vec<(usize, i64)> {
        std::iter::once(self.first).chain(self.faces.iter().map(Face::end)).collect()
    }

    /// The faces, from left to right and so by increasing slope.
    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// The multiplicity of 0 as a root.
    pub fn zero_roots(&self) -> usize {
        self.first.0
    }

    /// The valuations of the nonzero roots in an algebraic closure, decreasing, with multiplicity.
    pub fn root_valuations(&self) -> Vec<Rational> {
        self.faces
            .iter()
            .flat_map(|face| std::iter::repeat_n(-face.slope(), face.width()))
            .collect()
    }
}

/// A maximal segment of a Newton polygon. It stands for `width` roots of valuation `-slope`.
#[derive(Clone, Debug)]
pub struct Face {
    pub(super) start: (usize, i64),
    pub(super) end: (usize, i64),
    pub(super) residual: Vec<FiniteElement>,
}

impl Face {
    /// The left vertex.
    pub fn start(&self) -> (usize, i64) {
        self.start
    }

    /// The right vertex.
    pub fn end(&self) -> (usize, i64) {
        self.end
    }

    /// The length of the face's projection on the horizontal axis.
    pub fn width(&self) -> usize {
        self.end.0 - self.start.0
    }

    /// The rise over the width.
    pub fn slope(&self) -> Rational {
        Rational::from((self.end.1 - self.start.1, self.width()))
    }

    /// The coefficients, constant first, of the residual polynomial: the residue of a_i/π^h for
    /// each point (i, h) of the face with integer coordinates, where π is the field's uniformizer.
    /// If the slope is -h/e in lowest terms, its roots are the residues of r^e/π^h for the roots r.
    pub fn residual_polynomial(&self) -> &[FiniteElement] {
        &self.residual
    }

    /// The points of the face with integer coordinates, from left to right.
    pub(super) fn lattice_points(&self) -> impl Iterator<Item = (usize, i64)> + use<> {
        let (rise, run) = self.slope().into_numer_denom();
        let (start, rise, run) = (self.start, rise.to_i64_wrapping(), run.to_usize_wrapping());
        (0..=self.width() / run).map(move |k| (start.0 + k * run, start.1 + k as i64 * rise))
    }
}
