//! The search for a working precision and a residue field that are large enough.

use crate::approx::Ring;
use crate::budget::{self, Progress};
use crate::error::{Error, Result, Stop};
use crate::exact::Field;

/// Why an attempt must start again, or cannot.
pub(super) enum Halt {
    Imprecise,
    /// The residue field must grow by this degree.
    Residue(usize),
    Failed(Error),
}

pub(super) type Attempt<T> = Result<T, Halt>;

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Failed(error) => Self::Failed(error),
            Stop::Imprecise | Stop::MaybeZero(_) => Self::Imprecise,
        }
    }
}

/// Repeats `attempt` on the ring of `base` until it has the digits and the residue degree it needs.
pub(super) fn climb<T>(
    base: &Field,
    mut digits: usize,
    mut degree: usize,
    attempt: impl Fn(&Ring, usize) -> Attempt<T>,
) -> Result<T> {
    let most = budget::max_precision().unwrap_or_else(|| budget::default_precision(base.prime()));
    loop {
        budget::poll()?;
        let ring = base.one().0.at(digits)?.ring.with_digits(digits);
        let epoch = digits.next_power_of_two().ilog2();
        budget::report(Progress { epoch, precision: digits, instructions: 0 });
        match attempt(&ring, degree) {
            Ok(answer) => return Ok(answer),
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::Residue(factor)) => degree = degree.saturating_mul(factor),
            Err(Halt::Imprecise) if digits < most => digits = (2 * digits).min(most),
            Err(Halt::Imprecise) => {
                let what = "the precision that this Galois group needs";
                return Err(Error::limit(what, format!("{most} digits")));
            }
        }
    }
}
