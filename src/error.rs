//! Why a question has no answer.

use std::fmt;
use std::sync::Arc;

use rug::Integer;
use xpadic_ir::{ParseError, VerifyError};

/// The result of a query.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a query has no answer. Every object involved stays usable.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A divisor is proven to be zero.
    #[error("division by zero")]
    DivisionByZero,
    /// The number given as p is not prime.
    #[error("{0} is not prime")]
    NotPrime(Integer),
    /// Neither operand's field is built on the other's.
    #[error("the operands belong to unrelated fields")]
    UnrelatedFields,
    /// An argument is outside the domain of a function.
    #[error("{function}: {condition}")]
    #[non_exhaustive]
    Domain {
        /// The function.
        function: &'static str,
        /// The condition that fails.
        condition: String,
    },
    /// Lengths or dimensions do not match.
    #[error("{0}")]
    Shape(String),
    /// A matrix is proven to be singular.
    #[error("the matrix is singular")]
    Singular,
    /// A polynomial that must be irreducible is not.
    #[error("the polynomial is reducible, with factors of degrees {degrees:?}")]
    #[non_exhaustive]
    Reducible {
        /// The degrees of its irreducible factors, with multiplicity.
        degrees: Vec<usize>,
    },
    /// Hensel's lemma does not apply.
    #[error("not liftable: {reason}")]
    #[non_exhaustive]
    NotLiftable {
        /// The condition that fails.
        reason: String,
    },
    /// A text is not a number.
    #[error("{0}")]
    Syntax(String),
    /// An operation on [approximations](crate::Approximation) needs more precision than they have.
    #[error("the approximation is too imprecise")]
    Imprecise,
    /// The budget's precision did not settle the question.
    #[error("{0}")]
    Undecided(Box<Undecided>),
    /// The work would pass a limit.
    #[error("{what} is past the limit of {limit}")]
    #[non_exhaustive]
    Limit {
        /// What is too large.
        what: String,
        /// The limit, with its unit.
        limit: String,
    },
    /// The budget's cancellation flag was raised.
    #[error("cancelled")]
    Cancelled,
    /// Two approximations of one value contradict each other.
    #[error("{what} contradicts itself: its approximations at {earlier} and {later} digits differ")]
    #[non_exhaustive]
    Inconsistent {
        /// The value, by the name of its kind.
        what: String,
        /// The working precision of the approximation that is kept.
        earlier: usize,
        /// The working precision of the one that is refused.
        later: usize,
    },
    /// The closure of a user-defined kind failed or panicked.
    #[error("the user-defined kind `{name}` failed: {source}")]
    #[non_exhaustive]
    Custom {
        /// The name of the kind.
        name: String,
        /// The closure's error.
        source: Arc<dyn std::error::Error + Send + Sync>,
    },
    /// A program is malformed, or needs an input or a function that it was not given.
    #[error("{0}")]
    Program(String),
}

impl Error {
    pub(crate) fn domain(function: &'static str, condition: impl Into<String>) -> Self {
        Self::Domain { function, condition: condition.into() }
    }

    pub(crate) fn not_liftable(reason: impl Into<String>) -> Self {
        Self::NotLiftable { reason: reason.into() }
    }

    pub(crate) fn limit(what: impl fmt::Display, limit: impl fmt::Display) -> Self {
        Self::Limit { what: what.to_string(), limit: limit.to_string() }
    }
}

impl From<ParseError> for Error {
    fn from(error: ParseError) -> Self {
        Self::Program(error.to_string())
    }
}

impl From<VerifyError> for Error {
    fn from(error: VerifyError) -> Self {
        Self::Program(error.to_string())
    }
}

/// A question that the budget did not settle, and what is known of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Undecided {
    /// What was being decided.
    pub question: String,
    /// The working precision that was reached, in base-p digits.
    pub precision: usize,
    /// A lower bound on the valuation of the value that looks like zero, if there is one.
    pub valuation_at_least: Option<i64>,
    /// The base-p digits that would prove that value zero, if it is algebraic; saturating.
    pub precision_needed: Option<u64>,
    /// Whether [inexact input](crate::Element::inexact) is the cause, so that no budget would help.
    pub is_input_too_coarse: bool,
}

impl fmt::Display for Undecided {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_input_too_coarse {
            return write!(f, "the input is too coarse to settle {}", self.question);
        }
        write!(f, "undecided at {} digits: {}", self.precision, self.question)?;
        if let Some(valuation) = self.valuation_at_least {
            write!(f, "; the value has valuation at least {valuation}")?;
        }
        match (self.precision_needed, self.valuation_at_least) {
            (Some(u64::MAX), _) => write!(f, ", and a proof of zero needs over 10^19 digits"),
            (Some(digits), _) => write!(f, ", and a proof of zero needs {digits} digits"),
            (None, Some(_)) => write!(
                f,
                ", and no precision is known to prove it zero; more may show a digit, and a \
                 congruence is always decided"
            ),
            (None, None) => Ok(()),
        }
    }
}

/// Why a kernel gave no approximation.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    /// A higher precision will do.
    Imprecise,
    /// The operand with this number is weakly zero, and the answer depends on whether it is zero.
    MaybeZero(usize),
    /// There is no such value, or the budget ran out.
    Failed(Error),
}

/// The result of a kernel.
pub(crate) type Outcome<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}
