//! Eigenvalues and eigenspaces, and the matrices that are singular by the way they were made.

use xpadic_ir::{Instruction, Op, Pass, Program, Shape, Value};

use super::{Pivots, Rank};
use crate::approx::matrix::Pivoting;
use crate::exact::Exact;
use crate::{Element, Matrix, Result, Root, Vector};

impl Matrix {
    /// The distinct eigenvalues in the matrix's field, with their algebraic multiplicities: the
    /// [`roots`](crate::Polynomial::roots) of the characteristic polynomial.
    pub fn eigenvalues(&self) -> Result<Vec<Root>> {
        self.characteristic_polynomial()?.roots()
    }

    /// Each of the [`eigenvalues`](Self::eigenvalues) r, with a basis of its eigenvectors: the
    /// [`kernel`](Self::kernel) of `self` - r. Only one of dimension above 1 takes a proof of zero.
    ///
    /// ```
    /// use xpadic::{Field, Matrix};
    ///
    /// let q7 = Field::new(7)?;
    /// let m = Matrix::new(&q7, 2, 2, [0, 2, 1, 0].map(|n| q7.element(n)))?;
    /// for (root, basis) in m.eigenspaces()? {
    ///     assert!(root.value().pow(2).equals(2)? && basis.len() == 1);
    ///     assert!((&m * &basis[0]).equals(&(&basis[0] * root.value()))?);
    /// }
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn eigenspaces(&self) -> Result<Vec<(Root, Vec<Vector>)>> {
        let (roots, n) = (self.eigenvalues()?, self.rows());
        let identity = self.pow(0)?;
        let space = |root: Root| {
            let shifted = self - &identity * root.value();
            let rank = Rank { least: n - root.multiplicity(), most: n - 1 };
            let pivots = shifted.eliminate_within(
                rank,
                "an eigenspace",
                Pivoting::Complete,
                |_, echelon| Pivots::of(echelon),
            )?;
            Ok((root, pivots.kernel_basis(&shifted)?))
        };
        roots.into_iter().map(space).collect()
    }

    /// Whether this square matrix is M - r for a root r of the characteristic polynomial of M, or a
    /// multiple of that. `false` proves nothing.
    pub(super) fn is_at_an_eigenvalue(&self) -> Result<bool> {
        let outputs = [&self.exact];
        let lowered = Exact::lowered(&outputs)?;
        // Merging makes equal instructions one value.
        let (program, original) = lowered.program.transformed(&[Pass::Merge]);
        let at = |value| stripped(&program, value);
        let (mut pending, mut seen) = (vec![program.outputs()[0]], vec![false; program.len()]);
        while let Some(value) = pending.pop() {
            let Instruction { value, op, operands, .. } = at(value);
            if std::mem::replace(&mut seen[value.index()], true) {
                continue;
            }
            match (op, operands) {
                (Op::Neg | Op::Transpose, &[a]) | (Op::Scale, &[_, a]) => pending.push(a),
                (Op::Mul, &[a, b]) if order(&program, a).is_some() => pending.extend([a, b]),
                (Op::Sub, &[a, b]) => {
                    for (m, r) in [(a, b), (b, a)] {
                        let Some(r) = scalar(&program, r) else { continue };
                        if is_eigenvalue(&program, at(m).value, r) {
                            return Ok(true);
                        }
                        // The polynomial at r needs no inverse, unlike a Schur complement.
                        let nodes = [m, r].map(|value| lowered.node(original[value.index()]));
                        if at(r).op != Op::Const
                            && let [Some(m), Some(r)] = nodes
                        {
                            let chi = Self::wrap(m, self.rows(), self.rows())
                                .characteristic_polynomial()?;
                            let value = chi.evaluate(&Element(r));
                            match value.0.is_zero("whether a number is an eigenvalue") {
                                Ok(false) | Err(crate::Error::Undecided(_)) => {}
                                proven => return proven,
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(false)
    }
}

/// The instruction that gives a value, in the lowest field that it is embedded from.
fn stripped(program: &Program, mut value: Value) -> Instruction<'_> {
    while program.instruction(value).op == Op::Embed {
        value = program.instruction(value).operands[0];
    }
    program.instruction(value)
}

/// The order of a matrix that is plainly square.
fn order(program: &Program, mut value: Value) -> Option<usize> {
    loop {
        let Instruction { op, data, operands, .. } = program.instruction(value);
        value = match op {
            Op::Matrix | Op::Const => return data.index(0).filter(|&n| Some(n) == data.index(1)),
            Op::Embed | Op::Neg | Op::Transpose | Op::Pow | Op::Add | Op::Sub | Op::Scale => {
                *operands.last()?
            }
            _ => return None,
        };
    }
}

/// The r of a square matrix that is written as r times the identity.
fn scalar(program: &Program, matrix: Value) -> Option<Value> {
    let is_constant = |value, n: u8| match stripped(program, value) {
        Instruction { op: Op::Const, data, .. } => {
            data.first().map_or(n == 0, |c| *c == n) && data.iter().skip(1).all(|c| *c == 0)
        }
        _ => false,
    };
    let diagonal = |value| {
        let Instruction { op, operands, .. } = stripped(program, value);
        let n = order(program, value).filter(|_| op == Op::Matrix)?;
        let fits = |(k, &x): (usize, &Value)| match k % (n + 1) {
            0 => x == operands[0],
            _ => is_constant(x, 0),
        };
        operands.first().copied().filter(|_| operands.iter().enumerate().all(fits))
    };
    match stripped(program, matrix) {
        Instruction { op: Op::Scale, operands: &[r, a], .. } => match stripped(program, a) {
            Instruction { op: Op::Pow, data, .. } => (data[0] == 0).then_some(r),
            _ => diagonal(a).filter(|&one| is_constant(one, 1)).map(|_| r),
        },
        _ => diagonal(matrix),
    }
}

/// Whether r is lifted as a root of the characteristic polynomial of `matrix`.
fn is_eigenvalue(program: &Program, matrix: Value, r: Value) -> bool {
    let Instruction { op: Op::Root, operands: &[f, ..], .. } = stripped(program, r) else {
        return false;
    };
    let Instruction { op, ty, operands, .. } = stripped(program, f);
    (op, ty.shape()) == (Op::Charpoly, Shape::Polynomial)
        && stripped(program, operands[0]).value == matrix
}
