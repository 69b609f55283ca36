//! The norm and the trace from a field to its base.

use super::{Ball, Ring, matrix, poly};
use crate::error::{Outcome, Stop};

impl Ring {
    /// The base, and the monic polynomial over it of the generator.
    fn relation(&self) -> Outcome<(Ring, Vec<Ball>)> {
        let base = self.base().ok_or(Stop::Imprecise)?;
        let top = self.pow(&self.generator(), &self.tower().degree().into())?;
        let mut f = poly::neg(&base, &self.coordinates(&top));
        f.push(base.one());
        Ok((base, f))
    }

    /// The norm of g(θ) is Res(f, g), whatever length g is given, as f is monic.
    pub(crate) fn norm(&self, x: &Ball) -> Outcome<Ball> {
        let (base, f) = self.relation()?;
        base.reserve(2 * f.len())?;
        matrix::resultant(&base, &f, &self.coordinates(x))
    }

    /// By Euler's lemma, the trace of θ^i/f'(θ) is 1 for i = deg f - 1 and 0 below. So the trace of
    /// g(θ) is the last coordinate of g(θ) f'(θ).
    pub(crate) fn trace(&self, x: &Ball) -> Outcome<Ball> {
        let (base, f) = self.relation()?;
        let product = poly::mul(&base, &self.coordinates(x), &poly::derivative(&base, &f));
        Ok(poly::div_rem(&base, &product, &f)?.1.pop().unwrap_or_else(Ball::zero))
    }
}
