//! One permutation, as the list of its images.

use std::fmt;

use crate::error::{Error, Result};

/// A bijection of the points `0..degree`. It prints as cycles with the points numbered from 1, as
/// GAP and Magma read them.
///
/// ```
/// use xpadic::Permutation;
///
/// let g = Permutation::new([1, 2, 0, 4, 3])?;
/// assert_eq!(g.to_string(), "(1,2,3)(4,5)");
/// assert_eq!(g.cycle_type(), [2, 3]);
/// assert!(g.then(&g.inverse())?.is_identity());
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Permutation(pub(super) Vec<usize>);

impl Permutation {
    /// The permutation that sends each point i to the i-th of `images`.
    ///
    /// # Errors
    ///
    /// [`Error::Domain`] unless the n images are 0 to n - 1 in some order.
    pub fn new(images: impl IntoIterator<Item = usize>) -> Result<Self> {
        let images = Vec::from_iter(images);
        let mut seen = vec![false; images.len()];
        if images.iter().any(|&i| seen.get_mut(i).is_none_or(|it| std::mem::replace(it, true))) {
            return Err(Error::domain("permutation", "each point must be an image exactly once"));
        }
        Ok(Self(images))
    }

    pub(super) fn identity(degree: usize) -> Self {
        Self((0..degree).collect())
    }

    /// The number of points.
    pub fn degree(&self) -> usize {
        self.0.len()
    }

    /// The image of each point.
    pub fn images(&self) -> &[usize] {
        &self.0
    }

    /// Whether it fixes every point.
    pub fn is_identity(&self) -> bool {
        self.first_moved().is_none()
    }

    pub(super) fn first_moved(&self) -> Option<usize> {
        (0..self.degree()).find(|&i| self.0[i] != i)
    }

    /// The product that applies `self` first and `next` second.
    ///
    /// # Errors
    ///
    /// [`Error::Shape`] if the degrees differ.
    pub fn then(&self, next: &Self) -> Result<Self> {
        next.check_degree(self.degree())?;
        Ok(self.times(next))
    }

    pub(super) fn times(&self, next: &Self) -> Self {
        Self(self.0.iter().map(|&i| next.0[i]).collect())
    }

    pub(super) fn check_degree(&self, degree: usize) -> Result<()> {
        match self.degree() {
            own if own == degree => Ok(()),
            own => Err(Error::Shape(format!("a permutation has degree {own}, not {degree}"))),
        }
    }

    /// The permutation that undoes this one.
    pub fn inverse(&self) -> Self {
        let mut images = vec![0; self.degree()];
        self.0.iter().enumerate().for_each(|(i, &image)| images[image] = i);
        Self(images)
    }

    /// The lengths of the cycles, increasing, fixed points included.
    pub fn cycle_type(&self) -> Vec<usize> {
        let mut lengths = Vec::new();
        consume_cycles(&mut self.0.clone(), &mut lengths);
        lengths
    }
}

/// Writes the cycle type into `lengths`, and overwrites `images`.
pub(super) fn consume_cycles(images: &mut [usize], lengths: &mut Vec<usize>) {
    const VISITED: usize = usize::MAX;
    lengths.clear();
    for start in 0..images.len() {
        let (mut point, mut length) = (start, 0);
        while images[point] != VISITED {
            point = std::mem::replace(&mut images[point], VISITED);
            length += 1;
        }
        lengths.extend((length > 0).then_some(length));
    }
    lengths.sort_unstable();
}

impl fmt::Display for Permutation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.is_identity() {
            return out.write_str("()");
        }
        let mut seen = vec![false; self.degree()];
        for start in (0..self.degree()).filter(|&i| self.0[i] != i) {
            let mut point = start;
            while !std::mem::replace(&mut seen[point], true) {
                let before = if point == start { "(" } else { "," };
                let after = if self.0[point] == start { ")" } else { "" };
                write!(out, "{before}{}{after}", point + 1)?;
                point = self.0[point];
            }
        }
        Ok(())
    }
}
