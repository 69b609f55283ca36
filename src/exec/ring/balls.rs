//! Registers of balls, which take any field, precision and valuation.

use super::Tape;
use super::registers::Registers;
use crate::approx::{Ball, Ring};
use crate::{Error, Result, budget};

/// A divisor that is weakly zero.
pub(crate) struct ZeroDivisor {
    /// How many quotients of the tape come after it.
    pub later: usize,
    pub divisor: Ball,
}

struct Balls<'a> {
    ring: &'a Ring,
    values: Vec<Ball>,
}

impl Balls<'_> {
    #[inline(always)]
    fn set(&mut self, target: usize, ball: Ball) -> bool {
        ball.in_range().then(|| self.values[target] = ball).is_some()
    }
}

impl Registers for Balls<'_> {
    fn add(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.set(target, self.ring.add(&self.values[a], &self.values[b]))
    }

    fn sub(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.set(target, self.ring.sub(&self.values[a], &self.values[b]))
    }

    fn neg(&mut self, target: usize, a: usize) -> bool {
        self.set(target, self.ring.neg(&self.values[a]))
    }

    fn mul(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.set(target, self.ring.mul(&self.values[a], &self.values[b]))
    }

    fn div(&mut self, target: usize, a: usize, b: usize) -> bool {
        self.ring.div(&self.values[a], &self.values[b]).is_some_and(|ball| self.set(target, ball))
    }

    fn limbs(&self) -> usize {
        self.ring.radix().limbs(self.ring.digits()).saturating_mul(self.ring.dim())
    }
}

impl Tape {
    /// The outputs, by the arithmetic on balls.
    pub(crate) fn run_balls(
        &self,
        ring: &Ring,
        inputs: &[&Ball],
    ) -> Result<Result<Vec<Ball>, ZeroDivisor>> {
        budget::reserve(ring.bytes(self.slots))?;
        let mut balls = Balls { ring, values: vec![Ball::zero(); self.slots] };
        for (&home, &input) in self.inputs.iter().zip(inputs) {
            balls.values[home as usize] = input.clone();
        }
        let Some(failed) = self.run_steps(&mut balls)? else {
            let output = |&slot: &u32| balls.values[slot as usize].clone();
            return Ok(Ok(self.outputs.iter().map(output).collect()));
        };
        let divisor = balls.values.swap_remove(self.steps[failed].operands()[1]);
        if !self.steps[failed].is_quotient() || !divisor.is_weakly_zero() {
            return Err(Error::limit("a valuation", "2^60"));
        }
        let later = self.steps[failed + 1..].iter().filter(|step| step.is_quotient()).count();
        Ok(Err(ZeroDivisor { later, divisor }))
    }
}
