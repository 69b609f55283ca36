//! Constant folding, bounded so that `2^(10^9)` stays two instructions.

use rug::Rational;
use rug::ops::Pow;

use super::Rewrite;
use crate::{Data, FieldId, Instruction, Op, Program, Shape, Value};

/// The most bits, numerator and denominator together, in a constant that is folded or made.
const MAX_BITS: u64 = 512;

pub(super) fn run(rewrite: &mut Rewrite) {
    for old in rewrite.old.instructions() {
        let operands = rewrite.operands(old);
        let renamed = Instruction { operands: &operands, ..old };
        match fold(&rewrite.new, renamed).filter(|value| bits(value) <= MAX_BITS) {
            Some(value) => {
                let data = Data::one(value);
                rewrite.emit(Instruction { op: Op::Const, data: &data, operands: &[], ..old })
            }
            None => rewrite.emit(renamed),
        };
    }
}

fn bits(value: &Rational) -> u64 {
    (value.numer().significant_digits::<bool>() + value.denom().significant_digits::<bool>()) as u64
}

fn constant(program: &Program, value: Value) -> Option<&Rational> {
    let Instruction { op, ty, data, .. } = program.instruction(value);
    match (op, ty.shape(), &data[..]) {
        (Op::Const, Shape::Number, []) => Some(Rational::ZERO),
        (Op::Const, Shape::Number, [value]) if bits(value) <= MAX_BITS => Some(value),
        _ => None,
    }
}

/// The instruction's value, if it has one and that is a rational. A division by zero stays.
fn fold(program: &Program, instruction: Instruction) -> Option<Rational> {
    let operand = |i: usize| constant(program, *instruction.operands.get(i)?);
    let power = |base: &Rational| {
        let n = instruction.data.integer(0)?.to_i32()?;
        let short = bits(base).saturating_mul(n.unsigned_abs().into()) <= 2 * MAX_BITS;
        (short && (n >= 0 || *base != 0)).then(|| base.clone().pow(n))
    };
    let x = operand(0)?;
    Some(match instruction.op {
        Op::Add => (x + operand(1)?).into(),
        Op::Sub => (x - operand(1)?).into(),
        Op::Mul => (x * operand(1)?).into(),
        Op::Div => (x / operand(1).filter(|y| **y != 0)?).into(),
        Op::Neg => (-x).into(),
        Op::Embed => x.clone(),
        Op::Pow => power(x)?,
        Op::Shift if instruction.ty.field() == FieldId::PRIME => {
            x * power(&program.prime().into())?
        }
        _ => return None,
    })
}
