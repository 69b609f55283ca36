//! Linear independence over Q_p in an extension.

use rug::Rational;

use super::{Ball, Ring};

/// Elements of a field that are proven independent over Q_p, by elimination on balls.
pub(crate) struct Span {
    ring: Ring,
    pub prime: Ring,
    pub elements: Vec<Ball>,
    /// By its pivot, where it has 1 and later rows have 0: the coordinates of a combination of the
    /// elements, and then its coefficients.
    rows: Vec<(usize, Vec<Ball>)>,
}

impl Span {
    /// The span of the subfield of this degree, whose basis starts that of the field.
    pub fn of_subfield(ring: &Ring, degree: usize) -> Option<Self> {
        let prime = std::iter::successors(Some(ring.clone()), Ring::base).last()?;
        let mut span = Self { ring: ring.clone(), prime, elements: Vec::new(), rows: Vec::new() };
        for i in 0..degree {
            let unit: Vec<_> = (0..ring.dim()).map(|j| Rational::from(u8::from(i == j))).collect();
            span.include(ring.from_coordinates(&unit)).ok()?;
        }
        Some(span)
    }

    /// Adds an element, or gives its apparent coordinates in those before.
    pub fn include(&mut self, x: Ball) -> Result<(), Vec<Ball>> {
        let (prime, n) = (&self.prime, self.ring.dim());
        let steps =
            std::iter::successors(Some(self.ring.clone()), Ring::base).filter(|it| it.dim() > 1);
        let mut row = steps.fold(vec![x.clone()], |all, step| {
            all.iter().flat_map(|x| step.coordinates(x)).collect()
        });
        row.resize(n + self.elements.len(), Ball::zero());
        for (pivot, earlier) in &self.rows {
            let factor = row[*pivot].clone();
            row.iter_mut()
                .zip(earlier)
                .for_each(|(a, b)| *a = prime.sub(a, &prime.mul(&factor, b)));
        }
        let visible = (0..n).filter(|&j| !row[j].is_weakly_zero());
        let pivot = visible.min_by_key(|&j| row[j].valuation());
        let Some((pivot, inverse)) = pivot.and_then(|j| Some((j, prime.invert(&row[j])?))) else {
            return Err(row[n..].iter().map(|c| prime.neg(c)).collect());
        };
        row.push(prime.one());
        self.rows.push((pivot, row.iter().map(|c| prime.mul(c, &inverse)).collect()));
        self.elements.push(x);
        Ok(())
    }
}
