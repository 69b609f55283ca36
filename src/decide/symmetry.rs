//! Finds the roots of one polynomial that a program treats alike.
//!
//! If swapping two roots leaves the output the same expression, up to the order of sums and
//! products, then every permutation within a class of such roots fixes its value. The value thus
//! lies in a field that has only the symmetric functions of each class, whose degree is that of one
//! factor. A root that another algebraic instruction depends on is in no class.

use rustc_hash::FxHashMap;
use xpadic_ir::{Instruction, Op, Shape, Value};

use super::outline::Outline;
use crate::approx::{Ball, matrix};
use crate::graph::Witness;

/// The most instructions that are read, over all the swaps.
const MAX_WORK: usize = 1 << 21;

/// For each polynomial whose roots and factors in the program are proven coprime, the degree of
/// each class of them.
pub(super) type Classes = FxHashMap<Value, Vec<usize>>;

/// The number of an expression in normal form, and whether it is negated.
type Form = (u32, bool);

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Sum(Vec<(u32, i64)>),
    Product(Vec<(u32, i64)>),
    /// An instruction like this one, on these operands.
    Other(Value, Vec<Form>),
}

struct Forms {
    /// How often each value is an operand.
    uses: Vec<u32>,
    /// For each value, the first with the same operation, type and immediates.
    kinds: Vec<Value>,
    numbers: FxHashMap<Key, u32>,
}

pub(super) fn classes(
    outline: &Outline,
    output: Value,
    witness: &Witness,
    digits: usize,
) -> Classes {
    let program = outline.program;
    let mut pieces: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
    let (mut uses, mut pinned) = (vec![0; program.len()], vec![false; program.len()]);
    let needed: Vec<_> = outline.needed(&[output], |_| false).collect();
    for it in needed.iter().rev() {
        for source in outline.sources(*it) {
            uses[source.index()] += 1;
            pinned[source.index()] |= pinned[it.value.index()] || is_atom(it.op);
        }
        if matches!(it.op, Op::Root | Op::Factor) {
            pieces.entry(it.operands[0]).or_default().push(it.value);
        }
    }
    pieces
        .retain(|_, pieces| pieces.len() > 1 && are_coprime(pieces, witness, digits) == Some(true));
    if pieces.is_empty() {
        return Classes::default();
    }
    let mut first = FxHashMap::default();
    let kind = |it: Instruction| *first.entry((it.op, it.ty, it.data.to_vec())).or_insert(it.value);
    let kinds = program.instructions().map(kind).collect();
    let mut forms = Forms { uses, kinds, numbers: FxHashMap::default() };
    let (original, mut work) = (forms.of(&needed, [output; 2]), 0);
    let mut classes = Classes::default();
    for (f, pieces) in pieces {
        let degree = |piece: Value| outline.extent(piece).map_or(1, |extent| extent.order().max(1));
        // Each class as a member that may move, and its degree.
        let mut found: Vec<(Option<Value>, usize)> = Vec::new();
        for piece in pieces {
            let own = Some(piece).filter(|&it| degree(it) == 1 && !pinned[it.index()]);
            let is_alike = |(other, _): &&mut (Option<Value>, usize)| {
                own.zip(*other).is_some_and(|(a, b)| {
                    work += needed.len();
                    work <= MAX_WORK
                        && program.instruction(a).op == program.instruction(b).op
                        && original.is_some()
                        && forms.of(&needed, [a, b]) == original
                })
            };
            match found.iter_mut().find(is_alike) {
                Some((_, size)) => *size += 1,
                None => found.push((own, degree(piece))),
            }
        }
        classes.insert(f, found.into_iter().map(|(_, size)| size).collect());
    }
    classes
}

/// Whether an instruction is other than a rational function of its operands.
fn is_atom(op: Op) -> bool {
    use Op::*;
    let is_dense = matches!(
        op,
        Add | Sub
            | Neg
            | Mul
            | Div
            | Pow
            | Shift
            | Scale
            | Embed
            | Entry
            | Gather
            | Slice
            | Reverse
    );
    let is_linear = matches!(op, Matrix | Select | Transpose | Det | Solve | Charpoly);
    !(is_dense
        || is_linear
        || matches!(op, Derivative | Evaluate | Compose | Quotient | Remainder | Resultant))
}

/// Whether digits prove that no two of these roots and factors share a root.
fn are_coprime(pieces: &[Value], witness: &Witness, digits: usize) -> Option<bool> {
    let first = witness.approximate(pieces[0], digits)?;
    let ring = &first.ring.with_digits(digits);
    let monic = |&piece: &Value| {
        let x = witness.approximate(piece, digits)?;
        let entries: Vec<Ball> = x.entries().iter().map(|c| ring.truncate(c, i64::MAX)).collect();
        Some(if entries.len() == 1 { vec![ring.neg(&entries[0]), ring.one()] } else { entries })
    };
    let all: Vec<_> = pieces.iter().map(monic).collect::<Option<_>>()?;
    let differ = |f: &[Ball], g: &[Ball]| match (f, g) {
        ([a, _], [b, _]) => !ring.agree(a, b),
        _ => matrix::resultant(ring, f, g).is_ok_and(|it| !it.is_weakly_zero()),
    };
    Some(all.iter().enumerate().all(|(i, f)| all[..i].iter().all(|g| differ(f, g))))
}

impl Forms {
    /// The form of the last instruction, with two atoms swapped.
    fn of(&mut self, instructions: &[Instruction], [a, b]: [Value; 2]) -> Option<Form> {
        let mut forms: FxHashMap<Value, Form> = FxHashMap::default();
        // The sums and products that are used once, and may go on into another.
        let mut open: FxHashMap<Value, (Key, bool)> = FxHashMap::default();
        for &Instruction { value, op, ty, data, operands, .. } in instructions {
            let is_sum = matches!(op, Op::Add | Op::Sub | Op::Neg);
            let weights = match op {
                Op::Add => Some(vec![1, 1]),
                Op::Mul if ty.shape() != Shape::Matrix => Some(vec![1, 1]),
                Op::Sub | Op::Div => Some(vec![1, -1]),
                Op::Neg => Some(vec![-1]),
                Op::Pow if ty.shape() != Shape::Matrix => {
                    data.integer(0)?.to_i64().map(|n| vec![n])
                }
                _ => None,
            };
            let (key, negated) = if is_atom(op) {
                let atom = if value == a {
                    b
                } else if value == b {
                    a
                } else {
                    value
                };
                (Key::Other(atom, Vec::new()), false)
            } else if let Some(weights) = weights {
                let (mut terms, mut negated) = (Vec::new(), false);
                for (operand, weight) in operands.iter().zip(weights) {
                    let (mut parts, sign) = match open.remove(operand) {
                        Some((Key::Sum(parts), sign)) if is_sum => (parts, sign),
                        Some((Key::Product(parts), sign)) if !is_sum => (parts, sign),
                        other => {
                            let (number, sign) = other
                                .map_or_else(|| forms.get(operand).copied(), |it| self.close(it))?;
                            (vec![(number, 1)], sign)
                        }
                    };
                    negated ^= !is_sum && sign && weight % 2 != 0;
                    let weight = if is_sum && sign { -weight } else { weight };
                    if weight != 1 {
                        parts.iter_mut().try_for_each(|(_, k): &mut (u32, i64)| {
                            k.checked_mul(weight).map(|it| *k = it)
                        })?;
                    }
                    if parts.len() > terms.len() {
                        std::mem::swap(&mut parts, &mut terms);
                    }
                    terms.append(&mut parts);
                }
                (if is_sum { Key::Sum(terms) } else { Key::Product(terms) }, negated)
            } else {
                let mut form =
                    |x| open.remove(x).map_or_else(|| forms.get(x).copied(), |it| self.close(it));
                let operands = operands.iter().map(&mut form).collect::<Option<_>>()?;
                (Key::Other(self.kinds[value.index()], operands), false)
            };
            if self.uses[value.index()] == 1 && !matches!(key, Key::Other(..)) {
                open.insert(value, (key, negated));
            } else {
                forms.insert(value, self.close((key, negated))?);
            }
        }
        forms.get(&instructions.last()?.value).copied()
    }

    /// Sorts the terms, adds up like ones, and takes the sign out of a sum.
    fn close(&mut self, (mut key, mut negated): (Key, bool)) -> Option<Form> {
        if let Key::Sum(terms) | Key::Product(terms) = &mut key {
            terms.sort_unstable();
            let total = |like: &[(u32, i64)]| {
                Some((like[0].0, like.iter().try_fold(0i64, |sum, term| sum.checked_add(term.1))?))
            };
            *terms = terms.chunk_by(|a, b| a.0 == b.0).map(total).collect::<Option<_>>()?;
        }
        if let Key::Sum(terms) = &mut key
            && terms.iter().find(|term| term.1 != 0).is_some_and(|term| term.1 < 0)
        {
            terms.iter_mut().try_for_each(|(_, k)| k.checked_neg().map(|it| *k = it))?;
            negated = !negated;
        }
        let next = self.numbers.len() as u32;
        Some((*self.numbers.entry(key).or_insert(next), negated))
    }
}
