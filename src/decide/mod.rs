//! The zero test: takes a program, and tells what exact reasoning knows of its output.
//!
//! Nothing here evaluates p-adically. A program is first evaluated in a formal algebra over the
//! rationals ([`evaluate`]), which settles most questions. What is left gets a valuation beyond
//! which only zero can lie ([`bound`], [`structure`]), and the epoch loop climbs to it. The same
//! algebra gives exact gcds ([`modular`]). docs/precision.md has the proofs.

mod algebra;
mod bound;
mod evaluate;
mod extent;
mod height;
mod matrix;
mod modular;
mod polynomial;
mod scalars;
mod size;
mod sparse;
mod structure;
#[cfg(test)]
mod tests;

use rug::Rational;
use rustc_hash::FxHashSet;
use xpadic_ir::{Instruction, Op, Program, Shape, Value};

use crate::error::Result;
use crate::graph::Verdict;
use algebra::Algebra;
pub(crate) use algebra::Formal;
use evaluate::{Effort, Evaluation};
use extent::Outline;
use scalars::Rationals;

/// For showing a value as a fraction: some tens of milliseconds at most.
const GLANCE: Effort = Effort { fuel: 1 << 24, max_bits: 1 << 20, free_variables: false };

/// For work that is done while nodes are built: about a millisecond, beyond reading the program.
const BUILDING: Effort = Effort { fuel: 1 << 20, max_bits: 1 << 16, free_variables: false };

/// For the zero test, where the bound remains if this is not enough.
const TEST: Effort = Effort { fuel: 1 << 27, max_bits: 1 << 23, free_variables: true };

/// For the operands of a gcd, where the alternative is far slower.
const GCD: Effort = Effort { fuel: 1 << 33, max_bits: 1 << 26, free_variables: false };

/// How many irrational entries of an output are tried for an inverse.
const INVERSIONS: usize = 4;

/// Whether all entries of the first output are zero. The program must have run without error.
pub(crate) fn analyze(program: &Program) -> Verdict {
    let (outline, output) = (Outline::new(program), program.outputs()[0]);
    let Some(evaluation) = Evaluation::new(&outline, TEST) else { return Verdict::Unbounded };
    if let Some(entries) = evaluation.entries(output) {
        let mut nonzero: Vec<_> =
            entries.iter().filter(|a| !Algebra::<Rationals>::is_zero(a)).collect();
        if nonzero.is_empty() {
            return Verdict::Zero;
        }
        nonzero.sort_by_key(|a| a.scalar().is_none());
        if nonzero
            .iter()
            .take(INVERSIONS)
            .any(|a| modular::is_unit(&evaluation.algebra, &evaluation.powers, a))
        {
            return Verdict::Nonzero;
        }
    }
    let bounds = [bound::separation, structure::separation].map(|bound| bound(&evaluation, output));
    bounds.into_iter().flatten().reduce(f64::min).map_or(Verdict::Unbounded, Verdict::ZeroBeyond)
}

/// A polynomial whose power a program multiplies by others.
pub(crate) struct Piece {
    pub value: Value,
    pub len: usize,
    pub exponent: usize,
}

/// The pieces whose product, as the program writes it, is a number times the first output.
pub(crate) fn polynomial_pieces(program: &Program) -> Option<Vec<Piece>> {
    let outline = Outline::new(program);
    let pieces = structure::pieces(program, &program.outputs()[..1])?.into_iter();
    pieces
        .filter(|&(value, _)| program.instruction(value).ty.shape() == Shape::Polynomial)
        .map(|(value, exponent)| {
            Some(Piece { value, len: outline.extent(value)?.entries()?, exponent })
        })
        .collect()
}

/// The entries of the first output, if a little work shows them to be rational. The program must
/// have run without error.
pub(crate) fn rationals_after_run(program: &Program) -> Option<Vec<Rational>> {
    let program = program.optimized();
    let (outline, output) = (Outline::new(&program), program.outputs()[0]);
    outline.extent(output)?;
    Some(Evaluation::new(&outline, GLANCE)?.rationals(output)?.into_iter().cloned().collect())
}

/// A polynomial over a formal algebra.
pub(crate) struct FormalPolynomial {
    pub coefficients: Vec<Formal<Rational>>,
    /// For each variable, the value and the entry of it that the variable stands for. The definition
    /// of a field stands for its generator.
    pub origins: Vec<(Value, usize)>,
}

/// The first output, if it is a polynomial over a number field that exact arithmetic can hold. The
/// program must have run without error.
pub(crate) fn normal_form(program: &Program) -> Option<FormalPolynomial> {
    let outline = Outline::new(program);
    let evaluation = Evaluation::new(&outline, GCD)?;
    let f = evaluation
        .entries(program.outputs()[0])
        .filter(|f| modular::is_algebraic(&evaluation.algebra, f))?;
    Some(FormalPolynomial { coefficients: f.to_vec(), origins: evaluation.origins })
}

/// The first output as a polynomial in the second, if that is a variable.
///
/// The program need not have run, as long as the outputs after the first are known to exist. The
/// first may take no root that they do not, so evaluating it proves that it exists too.
pub(crate) fn in_powers_of_generator(program: &Program) -> Option<FormalPolynomial> {
    let (outline, outputs) = (Outline::new(program), program.outputs());
    let known: FxHashSet<_> =
        outline.needed(&outputs[1..], |_| false).map(|instruction| instruction.value).collect();
    let may_fail = |Instruction { value, op, .. }| {
        matches!(op, Op::Sqrt | Op::Root | Op::Factor | Op::Teichmuller | Op::Log)
            || outline.extent(value).is_none()
    };
    if outline
        .needed(outputs, |_| false)
        .any(|instruction| may_fail(instruction) && !known.contains(&instruction.value))
    {
        return None;
    }
    let evaluation = Evaluation::new(&outline, BUILDING)?;
    let (algebra, x) = (&evaluation.algebra, evaluation.entries(outputs[0])?.first()?);
    let t = evaluation.origins.iter().position(|&origin| origin == (outputs[1], 0))?;
    let degree = algebra.relations[t].as_ref()?.len() - 1;
    let coefficients = (0..degree).map(|i| algebra.coefficient(x, t, i)).collect::<Option<_>>()?;
    Some(FormalPolynomial { coefficients, origins: evaluation.origins })
}

/// The monic gcd of the two outputs, if exact arithmetic finds it. The program must have run without
/// error, and the last entry of each output must not be zero.
pub(crate) fn gcd(program: &Program) -> Result<Option<FormalPolynomial>> {
    let outline = Outline::new(program);
    let Some(mut evaluation) = Evaluation::new(&outline, GCD) else { return Ok(None) };
    evaluation.algebra.scalars = Rationals::unlimited();
    let [Some(f), Some(g)] = [0, 1].map(|i| evaluation.entries(program.outputs()[i])) else {
        return Ok(None);
    };
    let gcd = modular::gcd(&evaluation.algebra, f, g)?;
    Ok(gcd.map(|coefficients| FormalPolynomial { coefficients, origins: evaluation.origins }))
}
