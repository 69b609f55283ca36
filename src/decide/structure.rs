//! Bounds from the form of a difference, for values whose degree over Q is out of reach: two roots
//! of unity, or two products of factors.

use rustc_hash::FxHashMap;
use xpadic_ir::{Instruction, Op, Program, Shape, Value};

use super::bound::Survey;
use super::evaluate::Evaluation;
use super::size::Size;

/// A valuation that no nonzero entry of `output` exceeds, if it has one of the two forms.
pub(super) fn separation(evaluation: &Evaluation, output: Value) -> Option<f64> {
    let outline = evaluation.outline;
    let Instruction { op, ty, operands, .. } = outline.program.instruction(output);
    match (op, ty.shape()) {
        // For z of order prime to p, each of 1 + z and 1 - z is 0, 2 or a unit.
        (Op::Add | Op::Sub, Shape::Number) => {
            operands.iter().all(|&x| outline.is_root_of_unity(x)).then_some(1.0)
        }
        (Op::Add | Op::Sub, Shape::Polynomial) => between_products(evaluation, output),
        _ => None,
    }
}

/// Two products of k pieces in all, where each piece is a *parent* or a monic factor of one. If the
/// parents have degree at most d, height at most U, and coefficients in a field of degree D, then a
/// nonzero difference has a coefficient of valuation at most k D d log_p(2^d U^(3d + 2)).
/// docs/precision.md has the proof.
fn between_products(evaluation: &Evaluation, output: Value) -> Option<f64> {
    let (outline, program) = (evaluation.outline, evaluation.outline.program);
    let pieces = pieces(program, program.instruction(output).operands)?;
    let parents: Vec<_> = pieces.iter().map(|&(piece, _)| parent(program, piece)).collect();
    let survey = Survey::new(evaluation, &parents)?;
    let (mut d, mut u) = (1, Size::ONE);
    for &parent in &parents {
        d = d.max(outline.extent(parent)?.order());
        u = u.max(survey.height(parent)?.size());
    }
    let k = pieces.iter().try_fold(0usize, |k, &(_, exponent)| k.checked_add(exponent))?;
    let degree = survey.degree(outline.field(output)) * Size::count(k) * Size::count(d);
    Some((Size::TWO.pow(d) * u.pow(d).pow(3) * u.pow(2)).digits(degree, program.prime()))
}

/// The polynomials and numbers, with positive exponents, whose product is up to sign that of the
/// polynomials `products`, as the program writes them.
pub(super) fn pieces(program: &Program, products: &[Value]) -> Option<Vec<(Value, usize)>> {
    let mut exponents: FxHashMap<Value, usize> = FxHashMap::default();
    products.iter().for_each(|&product| *exponents.entry(product).or_default() += 1);
    let mut pieces = Vec::new();
    for Instruction { value, op, ty, data, operands, .. } in program.instructions().rev() {
        let Some(exponent @ 1..) = exponents.remove(&value) else { continue };
        let exponent = match (op, ty.shape()) {
            (Op::Mul | Op::Scale | Op::Neg | Op::Embed, Shape::Polynomial) => exponent,
            (Op::Pow, Shape::Polynomial) => exponent.checked_mul(data.index(0)?)?,
            _ => {
                pieces.push((value, exponent));
                continue;
            }
        };
        for &operand in operands {
            let sum = exponents.entry(operand).or_default();
            *sum = sum.checked_add(exponent)?;
        }
    }
    Some(pieces)
}

/// The polynomial that `piece` was found as a monic factor of, or else `piece` itself.
fn parent(program: &Program, piece: Value) -> Value {
    let operands = |value: Value, op: Op| {
        let instruction = program.instruction(value);
        (instruction.op == op).then_some(instruction.operands)
    };
    let is_constant = |value: Value, entries: &[i32]| {
        let Instruction { op, ty, data, .. } = program.instruction(value);
        op == Op::Const && program.dimension(ty.field()) == 1 && data[..] == *entries
    };
    let is_embedded = |value: Value, entries: &[i32]| {
        is_constant(operands(value, Op::Embed).map_or(value, |inner| inner[0]), entries)
    };
    // x - r, as a difference or by its coefficients.
    let root = match (operands(piece, Op::Sub), operands(piece, Op::Gather)) {
        (Some(&[x, r]), _) if is_embedded(x, &[0, 1]) => operands(r, Op::Gather),
        (_, Some(&[c, one])) if is_embedded(one, &[1]) => operands(c, Op::Neg),
        _ => None,
    };
    let solved = match root {
        Some(&[root]) => operands(root, Op::Root),
        _ => operands(piece, Op::Factor),
    };
    solved.map_or(piece, |operands| operands[0])
}
