//! Elements of a field: the functions that add a node, and the paper's queries.

use std::cmp::Ordering;
use std::fmt;

use rug::{Integer, Rational};
use xpadic_ir::{Data, Op, Program, Shape};

use super::{Approximation, Exact, Field, Operand, Snapshot};
use crate::approx::{Ball, Ring};
use crate::{Error, Result, decide, graph};

/// An exact element of a p-adic field.
///
/// Operators, and the methods that return an `Element`, only record what to compute. Where the
/// value does not exist, as after a division by zero, every query that depends on it fails.
/// Valuations and precisions count powers of the field's uniformizer.
///
/// ```
/// use xpadic::{Field, Integer, Valuation};
///
/// let q7 = Field::new(7)?;
/// let near_two = q7.element(7).pow(1000) + 2;
/// let difference = near_two.sqrt() - q7.element(2).sqrt();
/// assert_eq!(difference.valuation()?, Valuation::Finite(1000));
/// assert!(near_two.sqrt().pow(2).equals(&near_two)?);
/// assert_eq!(q7.element((1, 3)).lift(2)?, Integer::from(33));
/// # Ok::<(), xpadic::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Element(pub(crate) Exact);

/// A valuation: an integer, or infinity for zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Valuation {
    /// That of a nonzero element.
    Finite(i64),
    /// That of zero.
    Infinite,
}

impl Valuation {
    /// Reads the integers that balls keep, where the greatest stands for infinity.
    pub(crate) fn from_raw(raw: i64) -> Self {
        if raw == i64::MAX { Self::Infinite } else { Self::Finite(raw) }
    }

    /// The integer, unless the valuation is infinite.
    pub fn finite(self) -> Option<i64> {
        match self {
            Self::Finite(valuation) => Some(valuation),
            Self::Infinite => None,
        }
    }
}

impl fmt::Display for Valuation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Finite(valuation) => valuation.fmt(f),
            Self::Infinite => f.pad("+oo"),
        }
    }
}

/// New elements.
impl Element {
    #[inline]
    pub(super) fn unary(&self, op: Op, data: Data) -> Self {
        let (field, id) = (self.field(), self.0.id());
        Self(match data.is_empty() {
            true => Exact::adopt(field, graph::add_plain(op, field.node(), [id].into_iter())),
            false => Exact::node(field, Shape::Number, op, data, &[&self.0]),
        })
    }

    /// The field that it belongs to.
    #[inline]
    pub fn field(&self) -> &Field {
        self.0.field()
    }

    /// The power, for an exponent of any sign and size. 0^0 is 1.
    pub fn pow(&self, exponent: impl Into<Integer>) -> Self {
        let (field, base) = (self.field(), Some(&self.0));
        Self(match super::core::small(&exponent) {
            Some(n) => Exact::with_immediate(field, Op::Pow, n, base),
            None => Exact::with_immediate(field, Op::Pow, exponent.into(), base),
        })
    }

    /// An unknown member of the ball x + O(π^`k`), and another at each call: data that has only so
    /// many digits. An answer holds for every member. A question that the digits do not settle is
    /// soon [undecided](crate::Undecided::is_input_too_coarse).
    ///
    /// ```
    /// let x = xpadic::Field::new(5)?.element(6).inexact(3);
    /// assert_eq!(x.sqrt().lift(3)?, 16);
    /// assert!(x.lift(4).is_err() && x.equals(6).is_err() && x.equals(&x)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn inexact(&self, k: i64) -> Self {
        Self(Exact::node(self.field(), Shape::Number, Op::Inexact, Data::one(k), &[&self.0]))
    }

    /// The product with the `k`-th power of the uniformizer.
    pub fn shift(&self, k: i64) -> Self {
        Self(Exact::with_immediate(self.field(), Op::Shift, k, Some(&self.0)))
    }

    /// The quotient, after a proof that the divisor is not zero.
    pub fn checked_div(&self, divisor: impl Operand) -> Result<Self> {
        (self / divisor).checked()
    }

    /// The same element, after a proof that it exists: that no divisor below it is zero, and that
    /// every argument is in its function's domain.
    pub fn checked(&self) -> Result<Self> {
        self.0.search("whether the value exists", |_| Ok(Some(self.clone())))
    }

    /// A square root, always the same one. In Q_p it is the root whose first digit is at most
    /// (p - 1)/2, or for p = 2 whose unit part is 1 mod 4.
    pub fn sqrt(&self) -> Self {
        self.unary(Op::Sqrt, Data::NONE)
    }

    /// The logarithm of a nonzero element, on the branch with log(p) = 0.
    pub fn log(&self) -> Self {
        self.unary(Op::Log, Data::NONE)
    }

    /// The exponential of an element whose valuation is greater than e/(p - 1).
    pub fn exp(&self) -> Self {
        self.unary(Op::Exp, Data::NONE)
    }

    /// For a unit, the root of unity of order prime to p that has the same residue.
    pub fn teichmuller(&self) -> Self {
        self.unary(Op::Teichmuller, Data::NONE)
    }

    /// The unit u with `self` = u π^v. Zero has none.
    pub fn unit_part(&self) -> Result<Self> {
        let valuation = self.valuation()?.finite();
        Ok(self
            .shift(-valuation.ok_or_else(|| Error::domain("unit_part", "the argument is zero"))?))
    }
}

/// Mathematical questions. Their answers never depend on what was computed before.
impl Element {
    /// The valuation.
    pub fn valuation(&self) -> Result<Valuation> {
        if let Some(valuation) = self.glance(None, |_, ball| ball.exact_valuation()) {
            return Ok(Valuation::from_raw(valuation));
        }
        let snapshot = self.0.query("the valuation").settle(false)?;
        Ok(Valuation::from_raw(snapshot.number().valuation()))
    }

    /// Compares the valuation with `v`. This needs no proof of zero, so it ends for every element.
    pub fn valuation_cmp(&self, v: i64) -> Result<Ordering> {
        let shows = |ball: &Ball| !ball.is_weakly_zero() || ball.valuation() > v;
        if let Some(order) =
            self.glance(None, |_, ball| shows(ball).then(|| ball.valuation().cmp(&v)))
        {
            return Ok(order);
        }
        let question = "the comparison of a valuation";
        let e = self.field().absolute_ramification_index() as i64;
        let snapshot = self.0.query(question).beyond(v, e)?;
        Ok(Valuation::from_raw(snapshot.number().valuation()).cmp(&Valuation::Finite(v)))
    }

    /// Whether it is zero. A proven zero is the precise zero from then on.
    pub fn is_zero(&self) -> Result<bool> {
        self.0.is_zero("whether a value is zero")
    }

    /// Whether the two are equal. Unequal values are told apart by their digits; equal ones are
    /// proven so if they are algebraic, and are [undecided](Error::Undecided) otherwise.
    pub fn equals(&self, other: impl Operand) -> Result<bool> {
        (self - other).0.is_zero("whether two values are equal")
    }

    /// Whether the valuation is at least 0.
    pub fn is_integral(&self) -> Result<bool> {
        Ok(self.valuation_cmp(-1)?.is_gt())
    }

    /// Whether the valuation is 0.
    pub fn is_unit(&self) -> Result<bool> {
        Ok(self.valuation_cmp(0)?.is_eq())
    }

    /// Whether it has a square root in its field.
    pub fn is_square(&self) -> Result<bool> {
        match self.checked()?.sqrt().checked() {
            Ok(_) => Ok(true),
            Err(Error::Domain { .. }) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// The value, if exact arithmetic of bounded size shows it to be rational. `None` proves
    /// nothing.
    pub fn to_rational(&self) -> Result<Option<Rational>> {
        if self.checked()?.is_precise_zero() {
            return Ok(Some(Rational::new()));
        }
        Ok(decide::rationals_after_run(&self.program()?).and_then(|mut entries| entries.pop()))
    }

    /// The program that computes it, before any pass.
    pub fn program(&self) -> Result<Program> {
        self.0.program()
    }
}

/// Approximations, and the questions whose answers depend on the precision reached so far.
impl Element {
    fn wrap(&self, snapshot: &Snapshot) -> Approximation {
        Approximation::new(self.field(), &snapshot.ring, snapshot.number().clone())
    }

    /// The approximation at an epoch: the result of working with 2^`epoch` digits, or more where
    /// that is below `min_epoch` or more is known, cut to a relative precision of 2^`epoch` digits.
    pub fn approximation(&self, epoch: u32) -> Result<Approximation> {
        Ok(self.wrap(&self.0.at_epoch(epoch)?))
    }

    /// The class of the element modulo π^`k`.
    pub fn to_absolute_precision(&self, k: i64) -> Result<Approximation> {
        self.read_absolute(k, |ring, ball| Approximation::cut(self.field(), ring, ball, k))
    }

    /// Reads a ball with an absolute precision of at least `k`. `read` must not touch the graph.
    #[inline]
    pub(super) fn read_absolute<T>(&self, k: i64, read: impl Fn(&Ring, &Ball) -> T) -> Result<T> {
        match self.glance(Some(k), |ring, ball| (ball.precision() >= k).then(|| read(ring, ball))) {
            Some(answer) => Ok(answer),
            None => self.0.absolute(k).map(|snapshot| read(&snapshot.ring, snapshot.number())),
        }
    }

    /// See [`Graph::glance`](graph::Graph::glance).
    #[inline]
    fn glance<T>(
        &self,
        k: Option<i64>,
        answer: impl FnMut(&Ring, &Ball) -> Option<T>,
    ) -> Option<T> {
        let e = self.field().absolute_ramification_index() as i64;
        self.field().graph().glance(self.0.id(), k.map(|k| (k, e)), answer)
    }

    /// The first `k` digits from the leading one on, or the precise zero.
    pub fn to_relative_precision(&self, k: usize) -> Result<Approximation> {
        let k = i64::try_from(k).unwrap_or(i64::MAX);
        let e = self.field().absolute_ramification_index() as i64;
        let snapshot = self.0.query("the leading digits").relative(k, e)?;
        Ok(self.wrap(&snapshot).truncated(snapshot.number().valuation().saturating_add(k)))
    }

    /// The most precise approximation so far. If there is none, a cheap one is computed.
    pub fn best_approximation(&self) -> Result<Approximation> {
        self.0.search("whether the value exists", |snapshot| Ok(Some(self.wrap(snapshot))))
    }

    /// The least epoch at which the element's own operation is run, as far as is known.
    pub fn min_epoch(&self) -> u32 {
        graph::describe(self.0.id()).min_epoch
    }

    /// A lower bound on the valuation, from the best approximation.
    pub fn weak_valuation(&self) -> Result<Valuation> {
        Ok(self.best_approximation()?.weak_valuation())
    }

    /// Whether the best approximation has no nonzero digit. `false` proves that it is not zero.
    pub fn is_weakly_zero(&self) -> Result<bool> {
        Ok(self.best_approximation()?.is_weakly_zero())
    }

    /// Whether the best approximations agree. `false` proves that the elements differ.
    pub fn is_weakly_equal(&self, other: impl Operand) -> Result<bool> {
        let other = other.to_element(self.field());
        self.best_approximation()?.is_weakly_equal(&other.best_approximation()?)
    }

    /// Whether it is known to be zero without refining. `false` proves nothing.
    pub fn is_definitely_zero(&self) -> Result<bool> {
        Ok(self.best_approximation()?.is_precise_zero()
            || self.to_rational()?.is_some_and(|x| x == 0))
    }

    /// Whether the two are known to be equal without refining. `false` proves nothing.
    pub fn is_definitely_equal(&self, other: impl Operand) -> Result<bool> {
        (self - other).is_definitely_zero()
    }

    /// Whether the best approximation has a nonzero digit. `false` proves nothing.
    pub fn is_definitely_nonzero(&self) -> Result<bool> {
        Ok(!self.is_weakly_zero()?)
    }

    fn is_precise_zero(&self) -> bool {
        self.0.query("").cached().is_some_and(|snapshot| Ball::is_precise_zero(snapshot.number()))
    }
}
