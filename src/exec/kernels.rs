//! One arm for each instruction: checks what types cannot say, and calls the arithmetic on balls.

use rug::Integer;
use xpadic_ir::{Data, Op, Shape};

use super::extent::{Extent, Signature};
use super::{Operand, Value};
use crate::approx::matrix::{self, Matrix};
use crate::approx::sparse::{self, Sparse};
use crate::approx::{Ball, Lacunary, Ring, Support, lift, poly, reversion, series};
use crate::error::{Outcome, Stop};
use crate::limbs::arena;
use crate::{Error, Result, budget};

/// Computes any instruction but `input`, `call` and `extend`. `ring` is the result's.
#[inline]
pub(crate) fn apply(
    op: Op,
    shape: Shape,
    data: &Data,
    ring: &Ring,
    x: &[Operand],
) -> Outcome<Value> {
    let kernel = Kernel { op, data, ring, x };
    let value = match shape {
        Shape::Number => Value::Number(kernel.number()?),
        _ => kernel.aggregate(shape).and_then(|value| kernel.check_extent(shape, value))?,
    };
    check_range(value.held())?;
    Ok(value)
}

#[inline]
fn check_range(balls: &[Ball]) -> Result<()> {
    if balls.iter().all(Ball::in_range) { Ok(()) } else { Err(Error::limit("a valuation", "2^60")) }
}

/// Whether an operation that gives a number takes one or two numbers of the same field.
#[inline]
pub(crate) fn is_scalar(op: Op) -> bool {
    use Op::*;
    matches!(op, Add | Sub | Mul | Neg | Div | Pow | Shift | Sqrt | Log | Exp | Teichmuller)
}

/// Computes a [scalar](is_scalar) operation. One operand is given twice.
#[inline]
pub(super) fn scalar(op: Op, data: &Data, ring: &Ring, a: &Ball, b: &Ball) -> Outcome<Ball> {
    match op {
        Op::Add => Ok(ring.add(a, b)),
        Op::Sub => Ok(ring.sub(a, b)),
        Op::Mul => Ok(ring.mul(a, b)),
        Op::Neg => Ok(ring.neg(a)),
        Op::Div => ring.div(a, b).ok_or_else(|| zero_divisor(b, 1)),
        Op::Pow if data[0] < 0 && a.is_weakly_zero() => Err(zero_divisor(a, 0)),
        Op::Pow => ring.pow(a, data[0].numer()),
        Op::Shift => Ok(ring.shift(a, valuation(data[0].numer())?)),
        Op::Sqrt => ring.sqrt(a),
        Op::Log => ring.log(a),
        Op::Exp => ring.exp(a),
        _ => ring.teichmuller(a),
    }
}

fn valuation(k: &Integer) -> Result<i64> {
    let short = k.to_i64().filter(|k| k.unsigned_abs() <= 1 << 60);
    short.ok_or_else(|| Error::limit("a valuation", "2^60"))
}

/// Why operand number `i` cannot be inverted.
fn zero_divisor(divisor: &Ball, i: usize) -> Stop {
    match divisor {
        _ if divisor.is_precise_zero() => Error::DivisionByZero.into(),
        _ if divisor.is_weakly_zero() => Stop::MaybeZero(i),
        _ => Stop::Imprecise,
    }
}

/// Computes `extend`. The ring outlives the run, so it is made outside the arena.
pub(crate) fn extend(f: Operand, degree: usize, ramified: bool) -> Outcome<Value> {
    let coefficients = f.value.polynomial();
    if coefficients.len() != degree + 1 {
        return Err(
            Error::Shape(format!("the defining polynomial must have degree {degree}")).into()
        );
    }
    budget::check_degree(degree.saturating_mul(f.ring.dim()))?;
    arena::outside(|| f.ring.extend(ramified, coefficients).map(Value::Field))
}

struct Kernel<'a> {
    op: Op,
    data: &'a Data,
    ring: &'a Ring,
    x: &'a [Operand<'a>],
}

impl Kernel<'_> {
    #[inline]
    fn number(&self) -> Outcome<Ball> {
        let Self { op, data, ring, x } = *self;
        let number = |i: usize| x[i].value.number();
        let polynomial = |i: usize| x[i].value.polynomial();
        Ok(match op {
            _ if is_scalar(op) => scalar(op, data, ring, number(0), number(x.len() - 1))?,
            Op::Const => ring.literal(data),
            Op::Generator if ring.dim() == 1 => ring.one(),
            Op::Generator => ring.generator(),
            Op::Embed => ring.embed(x[0].ring, number(0)),
            Op::Inexact => ring.truncate(number(0), valuation(self.integer(0))?),
            Op::Norm => x[0].ring.norm(number(0))?,
            Op::Trace => x[0].ring.trace(number(0))?,
            Op::Power => ring.power(number(0), x[1].ring, number(1))?,
            Op::Gamma => ring.gamma(number(0))?,
            Op::LFunction => ring.l_function(polynomial(0), x[1].ring, number(1))?,
            Op::Project => self.nth(x[0].value.tuple())?,
            Op::Entry => match x[0].value {
                Value::Polynomial(f) => f.get(self.index(0)).cloned().unwrap_or_else(Ball::zero),
                Value::Lacunary(f) => f.get(self.index(0)).cloned().unwrap_or_else(Ball::zero),
                value => self.nth(value.entries())?,
            },
            Op::Evaluate => match x[0].value {
                Value::Lacunary(f)
                    if Support::is_quick_to_evaluate(f.exponents().len(), f.len()) =>
                {
                    f.support().evaluate(ring, number(1))?
                }
                _ => {
                    budget::reserve(ring.bytes(polynomial(0).len().isqrt()))?;
                    poly::try_evaluate(ring, polynomial(0), number(1))?
                }
            },
            Op::Resultant => {
                ring.reserve(polynomial(0).len() + polynomial(1).len())?;
                matrix::resultant(ring, polynomial(0), polynomial(1))?
            }
            Op::Root => {
                ring.reserve(x[0].value.held().len())?;
                lift::root(ring, &x[0].value.support(), polynomial(1), polynomial(2), data)?
            }
            Op::Det => {
                ring.reserve(x[0].value.entries().len())?;
                matrix::det(ring, x[0].value.matrix())?
            }
            Op::Substitute => sparse::substitute(ring, x[0].value.sparse(), &self.gathered(1))?,
            _ => return Err(self.unknown()),
        })
    }

    fn aggregate(&self, shape: Shape) -> Outcome<Value> {
        let Self { op, ring, x, .. } = *self;
        let entries = x.iter().map(|operand| operand.value.held().len()).sum::<usize>();
        ring.reserve(entries + self.data.len() / ring.dim())?;
        Ok(match (op, shape) {
            (Op::Embed, _) => {
                if let Value::Lacunary(f) = x[0].value {
                    Lacunary::allow(ring, f.len() - 1)?;
                }
                x[0].value.map(|ball| ring.embed(x[0].ring, ball))
            }
            (Op::Neg, _) => x[0].value.map(|ball| ring.neg(ball)),
            (Op::Scale, _) => x[1].value.map(|ball| ring.mul(x[0].value.number(), ball)),
            (Op::Factor, _) => {
                let [phi, s] = [1, 2].map(|i| x[i].value.polynomial());
                Value::Polynomial(lift::factor(ring, &x[0].value.support(), phi, s, self.data)?)
            }
            (_, Shape::Polynomial) => match self.lacunary()? {
                Some(f) => f.into(),
                None => self.polynomial()?,
            },
            (_, Shape::Matrix) => Value::Matrix(self.matrix()?),
            _ => Value::Sparse(self.sparse()?),
        })
    }

    fn check_extent(&self, shape: Shape, value: Value) -> Outcome<Value> {
        let Self { op, data, ring, x } = *self;
        let first_degree = x.first().map_or(1, |x| x.ring.tower().degree());
        let signature =
            Signature { op, shape, data, dimension: ring.dim(), operands: x.len(), first_degree };
        match signature.extent(|i| Some(Extent::of(x.get(i)?.value))) {
            Some(extent) if !extent.admits(Extent::of(&value)) => {
                Err(Error::Shape(format!("`{}` gave a value of the wrong size", op.name())).into())
            }
            _ => Ok(value),
        }
    }

    /// The result, if it is best found term by term.
    fn lacunary(&self) -> Result<Option<Lacunary>> {
        let Self { op, ring, x, .. } = *self;
        let f = |i: usize| x[i].value.support();
        if op != Op::Pow && !x.iter().any(|it| matches!(it.value, Value::Lacunary(_))) {
            return Ok(None);
        }
        let allow = |degree: usize| Lacunary::allow(ring, degree);
        let degree = |i: usize| Extent::of(x[i].value).order();
        match op {
            Op::Add => Ok(Some(f(0).zip(&f(1), |a, b| ring.add(a, b)))),
            Op::Sub => Ok(Some(f(0).zip(&f(1), |a, b| ring.sub(a, b)))),
            Op::Derivative => Ok(Some(f(0).derivative(ring))),
            Op::Slice => {
                allow(self.index(1).saturating_sub(1))?;
                Ok(Some(f(0).slice(self.index(0), self.index(1))))
            }
            Op::Mul => {
                allow(degree(0) + degree(1))?;
                f(0).sparse_product(ring, &f(1))
            }
            Op::Pow => {
                allow(degree(0).saturating_mul(self.exponent()?))?;
                f(0).sparse_power(ring, self.exponent()?)
            }
            _ => Ok(None),
        }
    }

    fn polynomial(&self) -> Outcome<Value> {
        let Self { op, ring, x, .. } = *self;
        let filled = x.iter().filter(|it| matches!(it.value, Value::Lacunary(_)));
        ring.reserve(filled.map(|it| Extent::of(it.value).order()).sum())?;
        let f = |i: usize| x[i].value.polynomial();
        let degree = |i: usize| f(i).len().saturating_sub(1);
        let allow =
            |degree: usize| budget::check_degree(degree).and_then(|()| ring.reserve(degree));
        Ok(Value::Polynomial(match op {
            Op::Const => self.literals(0),
            Op::Gather => self.gathered(0),
            Op::Coordinates => x[0].ring.coordinates(x[0].value.number()),
            Op::Add => poly::add(ring, f(0), f(1)),
            Op::Sub => poly::sub(ring, f(0), f(1)),
            Op::Mul => {
                allow(degree(0) + degree(1))?;
                poly::mul(ring, f(0), f(1))
            }
            Op::Pow => {
                allow(degree(0).saturating_mul(self.exponent()?))?;
                poly::pow(ring, f(0), self.exponent()?)?
            }
            Op::Compose => {
                allow(degree(0).saturating_mul(degree(1)))?;
                poly::compose(ring, f(0), f(1))?
            }
            Op::Slice => {
                allow(self.index(1).saturating_sub(1))?;
                let padded =
                    f(0).iter().skip(self.index(0)).cloned().chain(std::iter::repeat(Ball::zero()));
                padded.take(self.index(1)).collect()
            }
            Op::Reverse => f(0).iter().rev().cloned().collect(),
            Op::Derivative => poly::derivative(ring, f(0)),
            Op::Quotient => poly::quotient(ring, f(0), f(1))?,
            Op::Remainder => poly::div_rem(ring, f(0), f(1))?.1,
            Op::Composite => series::composite(ring, f(0), f(1))?,
            Op::Revert => reversion::revert(ring, f(0))?,
            Op::Charpoly => matrix::charpoly(ring, x[0].value.matrix())?,
            _ => return Err(self.unknown()),
        }))
    }

    fn matrix(&self) -> Outcome<Matrix> {
        let Self { op, data, ring, x } = *self;
        let m = |i: usize| x[i].value.matrix();
        let filled = |entries| Matrix { rows: self.index(0), columns: self.index(1), entries };
        match op {
            Op::Const => Ok(filled(self.literals(2))),
            Op::Matrix => Ok(filled(self.gathered(0))),
            Op::Add => matrix::add(ring, m(0), m(1)),
            Op::Sub => matrix::sub(ring, m(0), m(1)),
            Op::Mul => {
                ring.reserve(m(0).rows.saturating_mul(m(1).columns))?;
                matrix::mul(ring, m(0), m(1))
            }
            Op::Pow => matrix::pow(ring, m(0), self.exponent()?),
            Op::Transpose => Ok(matrix::transpose(m(0))),
            Op::Select => {
                let indices = self.indices(1);
                let (rows, columns) = indices.split_at(self.index(0));
                ring.reserve(rows.len().saturating_mul(columns.len()))?;
                matrix::select(m(0), rows, columns)
            }
            Op::Solve => matrix::solve(ring, m(0), m(1)),
            Op::System => {
                let equations: Vec<_> = x[1..].iter().map(|f| f.value.sparse()).collect();
                let scales: Vec<_> =
                    (0..data.len()).map(|i| valuation(self.integer(i))).collect::<Result<_>>()?;
                let entries = sparse::system(ring, &equations, &m(0).entries, &scales)?;
                Ok(Matrix { rows: entries.len(), columns: 1, entries })
            }
            _ => Err(self.unknown()),
        }
    }

    fn sparse(&self) -> Outcome<Sparse> {
        let Self { op, ring, x, .. } = *self;
        let f = |i: usize| x[i].value.sparse();
        match op {
            Op::Terms => {
                let (variables, exponents) = (self.index(0), self.indices(1));
                let row = |i: usize| {
                    exponents[i * variables..][..variables].iter().map(|&n| n as u32).collect()
                };
                let terms = self.gathered(0).into_iter().enumerate().map(|(i, c)| (row(i), c));
                Ok(Sparse::new(ring, terms))
            }
            Op::Add => sparse::add(ring, f(0), f(1)),
            Op::Sub => sparse::sub(ring, f(0), f(1)),
            Op::Mul => sparse::mul(ring, f(0), f(1)),
            Op::Pow => sparse::pow(ring, f(0), self.exponent()?),
            Op::Partial => Ok(sparse::partial(ring, f(0), self.index(0))),
            _ => Err(self.unknown()),
        }
    }

    /// An immediate that the verifier knows to be an integer.
    fn integer(&self, i: usize) -> &Integer {
        self.data[i].numer()
    }

    fn index(&self, i: usize) -> usize {
        self.data.index(i).unwrap_or(usize::MAX)
    }

    fn indices(&self, from: usize) -> Vec<usize> {
        (from..self.data.len()).map(|i| self.index(i)).collect()
    }

    fn exponent(&self) -> Result<usize> {
        self.integer(0).to_usize().ok_or_else(|| Error::limit("an exponent", usize::MAX))
    }

    fn literals(&self, from: usize) -> Vec<Ball> {
        self.data[from..]
            .chunks(self.ring.dim())
            .map(|entry| self.ring.from_coordinates(entry))
            .collect()
    }

    fn gathered(&self, from: usize) -> Vec<Ball> {
        self.x[from..].iter().map(|operand| operand.value.number().clone()).collect()
    }

    fn nth(&self, balls: &[Ball]) -> Result<Ball> {
        let (i, len) = (self.index(0), balls.len());
        balls
            .get(i)
            .cloned()
            .ok_or_else(|| Error::Shape(format!("there is no entry {i} among {len}")))
    }

    fn unknown(&self) -> Stop {
        Error::Program(format!("`{}` has no kernel for this type", self.op.name())).into()
    }
}
