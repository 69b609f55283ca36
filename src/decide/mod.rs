//! The zero test: takes a program, and tells what exact reasoning knows of its output.
//!
//! A program is evaluated in a formal algebra over the rationals ([`evaluate`]). If that leaves the
//! question open, it is evaluated again with the help of digits ([`point`]). What is left gets a
//! valuation beyond which only zero can lie ([`bound`], [`structure`]), and the epoch loop climbs to
//! it. The same algebra gives exact gcds ([`modular`]). docs/precision.md has the proofs.

mod adjoin;
mod algebra;
mod arithmetic;
mod bound;
mod descent;
mod divisors;
mod evaluate;
mod exponential;
mod guesses;
mod height;
mod matrix;
mod modular;
mod outline;
mod point;
mod polynomial;
mod relations;
mod scalars;
mod size;
mod sparse;
mod split;
mod structure;
mod symmetry;
#[cfg(test)]
mod tests;
mod unity;

use rug::Rational;
use rustc_hash::FxHashSet;
use xpadic_ir::{Instruction, Op, Program, Shape, Value};

use crate::error::Result;
use crate::graph::{Verdict, Witness};
use algebra::Algebra;
pub(crate) use algebra::Formal;
use evaluate::{Effort, Evaluation};
use outline::{Extent, Outline};
pub(crate) use point::Origin;
use point::Point;
use scalars::Rationals;
use symmetry::Classes;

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

/// Digits and algebra take turns, each with more effort than the last: the products of limbs that a
/// climb may take, and then the fuel of an evaluation with digits.
const ROUNDS: [(f64, u64); 2] = [(1e5, 1 << 23), (4e6, 1 << 28)];

/// The products of limbs for a climb that no bound will end: about a second.
const LONG_CLIMB: f64 = 1e7;

/// Before an evaluation, a nonzero digit is sought among this many bits at most.
const PROBE_BITS: f64 = 16384.0;

/// Whether all entries of the output are zero.
pub(crate) fn analyze(witness: &Witness) -> Verdict {
    let mut bound = None;
    let outline = Outline::new(&witness.program);
    let bits = outline.program.prime().to_f64().min(f64::MAX).log2();
    let bits_for = 64.0 / outline.cost().max(1.0);
    let verdict =
        settle(witness, outline, &mut bound, |work| work * bits_for / bits, PROBE_BITS / bits);
    verdict.unwrap_or(Verdict::Open { bound, patience: (LONG_CLIMB * bits_for / bits) as usize })
}

/// The verdict, or else `None` and the least `bound`. `digits_for` gives the precision of a climb
/// of some cost.
fn settle(
    witness: &Witness,
    mut outline: Outline,
    bound: &mut Option<f64>,
    digits_for: impl Fn(f64) -> f64,
    probe: f64,
) -> Option<Verdict> {
    let output = outline.program.outputs()[0];
    let mut lower = |evaluation: &Evaluation, classes: &Classes| {
        let found = [
            bound::separation(evaluation, output, classes),
            structure::separation(evaluation, output),
        ];
        *bound = found.into_iter().chain([*bound]).flatten().reduce(f64::min);
        bound.unwrap_or(f64::INFINITY)
    };
    let reach = |work: f64| digits_for(work).min(witness.limit as f64 - 1.0);

    let formal = Evaluation::new(&outline, TEST, None)?;
    if let Some(verdict) = formal_verdict(&formal, output) {
        return Some(verdict);
    }
    if lower(&formal, &Classes::default()) < reach(ROUNDS[0].0)
        || witness.enough < reach(ROUNDS[1].0)
    {
        return None;
    }
    let digits = Point::new(outline.program, Some(witness), Rationals::new(0, 0)).digits(0);
    let classes = symmetry::classes(&outline, output, witness, digits);
    let mut least = lower(&formal, &classes);
    drop(formal);
    outline.is_thorough = true;
    for (work, fuel) in ROUNDS {
        if least < reach(work) {
            return None;
        }
        let digits = digits.max(reach(work / 4.0).min(probe) as usize);
        if witness.approximate(output, digits)?.vanishing().is_none() {
            return Some(Verdict::Nonzero);
        }
        let mut evaluation = Evaluation::new(&outline, Effort { fuel, ..TEST }, Some(witness))?;
        if let Some(verdict) = formal_verdict(&evaluation, output) {
            return Some(verdict);
        }
        least = lower(&evaluation, &classes);
        if least < reach(work) {
            return None;
        }
        evaluation.point.algebra.scalars.refuel(|_| fuel / 2);
        let entries = evaluation.entries(output).map(<[_]>::to_vec);
        if let Some(rest) = entries.and_then(|entries| evaluation.point.trimmed(entries)) {
            return Some(if rest.is_empty() { Verdict::Zero } else { Verdict::Nonzero });
        }
        if !evaluation.point.algebra.scalars.has_run_dry() {
            return None;
        }
    }
    None
}

/// What the normal form of the output shows.
fn formal_verdict(evaluation: &Evaluation, output: Value) -> Option<Verdict> {
    let entries = evaluation.entries(output)?;
    let mut nonzero: Vec<_> =
        entries.iter().filter(|a| !Algebra::<Rationals>::is_zero(a)).collect();
    nonzero.sort_by_key(|a| a.scalar().is_none());
    let is_unit = |a: &&_| modular::is_unit(&evaluation.point.algebra, &evaluation.powers, a);
    match (&nonzero[..], evaluation.outline.extent(output)) {
        ([], _) => Some(Verdict::Zero),
        ([Formal::Scalar(c)], Some(Extent::Number)) => Some(Verdict::Rational(c.clone())),
        _ => nonzero.iter().take(INVERSIONS).any(is_unit).then_some(Verdict::Nonzero),
    }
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
    Some(Evaluation::new(&outline, GLANCE, None)?.rationals(output)?.into_iter().cloned().collect())
}

/// A polynomial over a formal algebra.
pub(crate) struct FormalPolynomial {
    pub coefficients: Vec<Formal<Rational>>,
    /// What each variable stands for.
    pub origins: Vec<Option<Origin>>,
}

/// The first output, if it is a polynomial over a number field that exact arithmetic can hold. The
/// program must have run without error.
pub(crate) fn normal_form(program: &Program) -> Option<FormalPolynomial> {
    let outline = Outline::new(program);
    let evaluation = Evaluation::new(&outline, GCD, None)?;
    let f = evaluation
        .entries(program.outputs()[0])
        .filter(|f| modular::is_algebraic(&evaluation.point.algebra, f))?;
    Some(FormalPolynomial { coefficients: f.to_vec(), origins: evaluation.origins() })
}

/// The first output as a polynomial in the second, if that is a variable.
///
/// The program need not have run, as long as the outputs after the first are known to exist. The
/// first may then take no root that they do not, so evaluating it proves that it exists too.
pub(crate) fn in_powers_of_generator(program: &Program, has_run: bool) -> Option<FormalPolynomial> {
    let (outline, outputs) = (Outline::new(program), program.outputs());
    let known: FxHashSet<_> =
        outline.needed(&outputs[1..], |_| false).map(|instruction| instruction.value).collect();
    let may_fail = |Instruction { value, op, .. }| {
        matches!(op, Op::Sqrt | Op::Root | Op::Factor | Op::Teichmuller | Op::Log)
            || outline.extent(value).is_none()
    };
    if !has_run
        && outline
            .needed(outputs, |_| false)
            .any(|instruction| may_fail(instruction) && !known.contains(&instruction.value))
    {
        return None;
    }
    let evaluation = Evaluation::new(&outline, BUILDING, None)?;
    let (algebra, x) = (&evaluation.point.algebra, evaluation.entries(outputs[0])?.first()?);
    let t =
        evaluation.origins().iter().position(|it| it.is_some_and(|it| it.value == outputs[1]))?;
    let degree = algebra.relations[t].as_ref()?.len() - 1;
    let coefficients = (0..degree).map(|i| algebra.coefficient(x, t, i)).collect::<Option<_>>()?;
    Some(FormalPolynomial { coefficients, origins: evaluation.origins() })
}

/// The monic gcd of the two outputs, if exact arithmetic finds it. The program must have run without
/// error, and the last entry of each output must not be zero.
pub(crate) fn gcd(program: &Program) -> Result<Option<FormalPolynomial>> {
    let outline = Outline::new(program);
    let Some(mut evaluation) = Evaluation::new(&outline, GCD, None) else { return Ok(None) };
    evaluation.point.algebra.scalars = Rationals::unlimited();
    let [Some(f), Some(g)] = [0, 1].map(|i| evaluation.entries(program.outputs()[i])) else {
        return Ok(None);
    };
    let gcd = modular::gcd(&evaluation.point.algebra, f, g)?;
    Ok(gcd.map(|coefficients| FormalPolynomial { coefficients, origins: evaluation.origins() }))
}
