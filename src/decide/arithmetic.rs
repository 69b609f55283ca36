//! The instructions that are sums and products of their operands' entries, in the formal algebra.

use rug::Rational;
use xpadic_ir::{FieldId, Instruction, Op, Shape, Value};

use super::algebra::{Formal, power};
use super::evaluate::Evaluation;
use super::outline::{self, Extent};
use super::point::Number;
use super::sparse::Entries;

impl Evaluation<'_> {
    /// The dense instructions that make no variable.
    pub(super) fn arithmetic(&self, instruction: Instruction) -> Option<Vec<Number>> {
        let Instruction { op, ty, data, operands, .. } = instruction;
        let (algebra, program) = (&self.point.algebra, self.outline.program);
        let list = |i: usize| self.entries(operands[i]);
        let dense = |i: usize| self.dense(operands[i]);
        let number = |i: usize| self.number(operands[i]);
        let copy = |list: &[Number], i: usize| {
            list.get(i).map_or(Some(Formal::default()), |c| algebra.copy(c))
        };
        let numbers = |operands: &[Value]| -> Option<Vec<_>> {
            operands.iter().map(|&x| algebra.copy(self.number(x)?)).collect()
        };
        let dimensions = |i: usize| match self.outline.extent(operands[i])? {
            Extent::Matrix(rows, columns) => Some((rows, columns)),
            _ => None,
        };
        // Only a matrix of known extent can be indexed.
        if ty.shape() == Shape::Matrix || matches!(op, Op::Det | Op::Charpoly) {
            self.outline.extent(instruction.value)?;
        }
        Some(match (op, ty.shape()) {
            (Op::Const, _) => {
                let entries =
                    outline::coordinates(instruction).chunks(program.dimension(ty.field()));
                entries
                    .map(|coordinates| self.literal(coordinates, ty.field()))
                    .collect::<Option<_>>()?
            }
            (Op::Generator, _) => match program.definition(ty.field()) {
                Some(definition) => vec![algebra.copy(self.number(definition)?)?],
                None => vec![algebra.integer(1)],
            },

            (Op::Add | Op::Sub, _) => {
                let mut sum = if op == Op::Add {
                    algebra.copy_all(list(1)?)?
                } else {
                    algebra.neg_all(list(1)?)?
                };
                algebra.accumulate_all(&mut sum, list(0)?)?;
                sum
            }
            (Op::Neg, _) => algebra.neg_all(list(0)?)?,
            (Op::Mul, Shape::Matrix) => {
                let ((rows, inner), (_, columns)) = (dimensions(0)?, dimensions(1)?);
                algebra.matrix_product(dense(0)?, dense(1)?, [rows, inner, columns])?
            }
            (Op::Mul, Shape::Number) | (Op::Scale, _) => algebra.scale(number(0)?, list(1)?)?,
            (Op::Mul, _) => algebra.convolve(list(0)?, list(1)?)?,
            (Op::Pow, Shape::Number) => return None,
            (Op::Pow, Shape::Matrix) => {
                let (n, _) = dimensions(0)?;
                let mul = |a: &Vec<_>, b: &Vec<_>| algebra.matrix_product(a, b, [n; 3]);
                power(algebra.identity(n)?, &algebra.copy_all(dense(0)?)?, data.integer(0)?, mul)?
            }
            (Op::Pow, _) => {
                let mul = |f: &Vec<_>, g: &Vec<_>| algebra.convolve(f, g);
                power(
                    vec![algebra.integer(1)],
                    &algebra.copy_all(list(0)?)?,
                    data.integer(0)?,
                    mul,
                )?
            }
            (Op::Entry, _) => {
                let (entries, i) = (list(0)?, data.index(0)?);
                let exists = i < entries.len()
                    || program.instruction(operands[0]).ty.shape() == Shape::Polynomial;
                vec![copy(entries, i).filter(|_| exists)?]
            }
            (Op::Gather | Op::Matrix, _) => numbers(operands)?,
            (Op::Slice, _) => {
                let kept = list(0)?.iter().skip(data.index(0)?).take(data.index(1)?);
                kept.map(|c| algebra.copy(c)).collect::<Option<_>>()?
            }
            (Op::Reverse, _) => algebra.copy_all(dense(0)?)?.into_iter().rev().collect(),
            (Op::Derivative, _) => algebra.derivative(list(0)?)?,
            (Op::Evaluate | Op::Compose, _) => algebra.compose(list(0)?, list(1)?)?,
            (Op::Quotient | Op::Remainder, _) => {
                let [quotient, remainder] = algebra.div_rem(list(0)?, dense(1)?)?;
                if op == Op::Quotient { quotient } else { remainder }
            }
            (Op::Resultant, _) => vec![algebra.resultant(dense(0)?, dense(1)?)?],

            (Op::Select, _) => {
                let (a, (height, width), indices) =
                    (dense(0)?, dimensions(0)?, outline::indices(data)?);
                let (rows, columns) = indices.split_at(data.index(0)?);
                if rows.iter().any(|&i| i >= height) || columns.iter().any(|&j| j >= width) {
                    return None;
                }
                rows.iter()
                    .flat_map(|i| columns.iter().map(move |j| copy(a, i * width + j)))
                    .collect::<Option<_>>()?
            }
            (Op::Transpose, _) => {
                let (a, (rows, columns)) = (dense(0)?, dimensions(0)?);
                (0..a.len())
                    .map(|k| copy(a, k % rows * columns + k / rows))
                    .collect::<Option<_>>()?
            }
            (Op::Det, _) => vec![algebra.determinant(dense(0)?, dimensions(0)?.0)?],
            (Op::Solve, _) => {
                algebra.solve(dense(0)?, dense(1)?, dimensions(1)?.0, dimensions(1)?.1)?
            }
            (Op::Charpoly, _) => algebra.characteristic_polynomial(dense(0)?, dimensions(0)?.0)?,
            (Op::Substitute, _) => {
                vec![algebra.substitute(self.value(operands[0])?, &numbers(&operands[1..])?)?]
            }
            _ => return None,
        })
    }

    /// The instructions that give a sparse polynomial.
    pub(super) fn sparse(
        &self,
        Instruction { op, data, operands, .. }: Instruction,
    ) -> Option<Entries> {
        let algebra = &self.point.algebra;
        let f = |i: usize| self.value(operands[i]);
        let [one, minus_one] = [1, -1].map(|n| algebra.integer(n));
        match op {
            Op::Terms => {
                let terms = outline::monomials(data, operands.len())?.into_iter().zip(operands);
                algebra.collect(
                    terms.map(|(monomial, &c)| Some((monomial, algebra.copy(self.number(c)?)?))),
                )
            }
            Op::Add => algebra.sparse_sum(&[(&one, f(0)?), (&one, f(1)?)]),
            Op::Sub => algebra.sparse_sum(&[(&one, f(0)?), (&minus_one, f(1)?)]),
            Op::Neg => algebra.sparse_sum(&[(&minus_one, f(0)?)]),
            Op::Scale => algebra.sparse_sum(&[(self.number(operands[0])?, f(1)?)]),
            Op::Mul => algebra.sparse_product(f(0)?, f(1)?),
            Op::Pow => {
                let unit = algebra.collect(std::iter::once(Some((Vec::new(), one))))?;
                power(unit, f(0)?, data.integer(0)?, |f, g| algebra.sparse_product(f, g))
            }
            Op::Partial => algebra.partial(f(0)?, data.index(0)?),
            _ => None,
        }
    }

    /// The number with these coordinates. Degrees are at least 2, so a tower has at most 32 steps.
    fn literal(&self, coordinates: &[Rational], field: FieldId) -> Option<Number> {
        let program = self.outline.program;
        let Some(last @ 1..) = coordinates.iter().rposition(|c| *c != 0) else {
            return Some(Formal::Scalar(coordinates.first().cloned().unwrap_or_default()));
        };
        let base = program.extension(field)?.base();
        let blocks = coordinates[..=last].chunks(program.dimension(base));
        let mut coefficients =
            blocks.map(|block| self.literal(block, base)).collect::<Option<Vec<_>>>()?;
        if coefficients.len() > 1 {
            coefficients = self
                .point
                .algebra
                .compose(&coefficients, self.dense(program.definition(field)?)?)?;
        }
        coefficients.pop()
    }
}
