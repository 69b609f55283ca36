//! A region: instructions of arithmetic in one field, recorded as a tape, and the choice of the
//! mode that it runs in.
//!
//! **Lemma.** Let the inputs be integral and known modulo pi^k, with k >= 1, and let every divisor
//! be a unit. Then every value is integral and known modulo pi^k: reduction is a homomorphism of
//! rings, and a unit's inverse modulo pi^k depends only on its class. A residue shows whether its
//! value is a unit, so the guard is proven by the run that uses it.

use rustc_hash::FxHashMap;
use xpadic_ir::{self as ir, FieldId, Instruction, Op, Shape};

use super::Halt;
use super::ring::{Kind, Recorder, Tape, ZeroDivisor};
use crate::approx::{Ball, MAX_VALUATION, Ring};
use crate::error::Stop;
use crate::limbs::Int;
use crate::{Error, Result, budget};

/// Fewer steps do not repay the conversions to residues.
pub(super) const MIN_STEPS: usize = 8;

pub(super) struct Region {
    pub field: FieldId,
    /// Its inputs are `inputs`, and then the uniformizer to the powers `shifts`.
    pub tape: Tape,
    pub inputs: Vec<ir::Value>,
    pub shifts: Vec<i64>,
    pub outputs: Vec<ir::Value>,
    /// From the last quotient to the first: its instruction, and which operand is the divisor.
    quotients: Vec<(ir::Value, usize)>,
    /// Whether later instructions read its outputs.
    feeds: bool,
}

/// A table, because which operation comes next is often unpredictable.
const KINDS: [Option<Kind>; 256] = {
    let mut kinds = [None; 256];
    kinds[Op::Add as usize] = Some(Kind::Add);
    kinds[Op::Sub as usize] = Some(Kind::Sub);
    kinds[Op::Mul as usize] = Some(Kind::Mul);
    kinds[Op::Div as usize] = Some(Kind::Div);
    kinds[Op::Neg as usize] = Some(Kind::Neg);
    kinds
};

/// Whether the instruction can be part of a region.
#[inline(always)]
pub(super) fn admits(Instruction { op, ty, data, .. }: Instruction) -> bool {
    let size = || data.integer(0).and_then(|n| n.to_i64()).map(i64::unsigned_abs);
    ty.shape() == Shape::Number
        && (KINDS[op as usize].is_some()
            || match op {
                Op::Pow => data[0] == -1 || size().is_some_and(|n| (2..1 << 16).contains(&n)),
                Op::Shift => size().is_some_and(|k| k <= MAX_VALUATION as u64),
                _ => false,
            })
}

/// A region in the making, from its last instruction to its first.
pub(super) struct Draft<'a> {
    recorder: &'a mut Recorder,
    outputs: Vec<ir::Value>,
    /// The recorder's value for each power of the uniformizer.
    powers: FxHashMap<i64, usize>,
    quotients: Vec<(ir::Value, usize)>,
}

impl<'a> Draft<'a> {
    pub fn new(recorder: &'a mut Recorder, len: usize, outputs: Vec<ir::Value>) -> Self {
        recorder.start(len);
        Self { recorder, outputs, powers: FxHashMap::default(), quotients: Vec::new() }
    }

    /// Records a sum, difference, product or quotient of numbers, and refuses any other instruction.
    #[inline(always)]
    pub fn record_plain(&mut self, instruction: Instruction) -> bool {
        let (Some(kind), [a, b]) = (KINDS[instruction.op as usize], instruction.operands) else {
            return false;
        };
        if kind == Kind::Div {
            self.quotients.push((instruction.value, 1));
        }
        self.recorder.step(instruction.value.index(), kind, [a.index(), b.index()]);
        true
    }

    /// Records a number's instruction, if a region [`admits`] it.
    pub fn record(&mut self, instruction: Instruction) -> bool {
        if !admits(instruction) {
            return false;
        }
        let Instruction { value, op, data, operands, .. } = instruction;
        let (target, a) = (value.index(), operands[0].index());
        match (op, data.integer(0).map_or(0, |n| n.to_i64_wrapping())) {
            _ if self.record_plain(instruction) => {}
            (Op::Neg, _) => self.recorder.step(target, Kind::Neg, [a, a]),
            (Op::Shift, k) => {
                let power = self.power(k);
                self.recorder.step(target, Kind::Mul, [a, power]);
            }
            (_, n @ 0..) => self.recorder.power(target, a, n as u16),
            (_, n) => {
                let inverse = if n == -1 { target } else { self.recorder.fresh() };
                let one = self.power(0);
                self.recorder.power(target, inverse, n.unsigned_abs() as u16);
                self.quotients.push((value, 0));
                self.recorder.step(inverse, Kind::Div, [one, a]);
            }
        }
        true
    }

    fn power(&mut self, k: i64) -> usize {
        *self.powers.entry(k).or_insert_with(|| self.recorder.fresh())
    }

    /// The region. `candidates` must include every value that it reads and does not define.
    pub fn finish(
        self,
        field: FieldId,
        candidates: impl Iterator<Item = ir::Value>,
        feeds: bool,
    ) -> Region {
        let Self { recorder, outputs, powers, quotients } = self;
        let (mut inputs, values) = (Vec::new(), outputs.iter().map(|output| output.index()));
        let constants = powers.values().map(|&value| (value, None));
        let candidates = candidates.map(|name| (name.index(), Some(name))).chain(constants);
        let tape = recorder.finish(values, candidates, |name| inputs.extend(name));
        let shifts = powers.into_keys().collect();
        Region { field, tape, inputs, shifts, outputs, quotients, feeds }
    }
}

impl Region {
    /// The inputs that follow those of the program.
    pub fn constants(&self, ring: &Ring) -> Vec<Ball> {
        self.shifts.iter().map(|&k| ring.shift(&ring.one(), k)).collect()
    }

    /// The outputs, in the cheapest mode whose guards hold. `relative` says that leading digits are
    /// wanted.
    pub fn run(&self, ring: &Ring, inputs: &[&Ball], relative: bool) -> Result<Vec<Ball>, Halt> {
        if self.tape.len() >= MIN_STEPS
            && let Some(outputs) = self.run_integral(ring, inputs)?
            && !self.is_blind(&outputs, relative)
        {
            return Ok(outputs);
        }
        self.run_with_valuations(ring, inputs)
    }

    /// The outputs, in a mode that is as precise as the arithmetic on balls.
    pub fn run_with_valuations(&self, ring: &Ring, inputs: &[&Ball]) -> Result<Vec<Ball>, Halt> {
        if self.tape.len() >= MIN_STEPS
            && let Some(outputs) = self.tape.run_scaled(ring, inputs)?
        {
            return Ok(outputs);
        }
        self.tape.run_balls(ring, inputs)?.map_err(|ZeroDivisor { later, divisor }| {
            let (at, operand) = self.quotients[later];
            let (stop, suspect) = match divisor.is_precise_zero() {
                true => (Error::DivisionByZero.into(), None),
                false => (Stop::MaybeZero(operand), Some((divisor.valuation(), ring.e() as i64))),
            };
            Halt { at: Some(at), stop, suspect }
        })
    }

    /// The k of the lemma, if the inputs are integral and there is one.
    #[inline(always)]
    pub fn precision<'a>(ring: &Ring, inputs: impl IntoIterator<Item = &'a Ball>) -> Option<i64> {
        let least = |k: i64, ball: &Ball| (ball.valuation() >= 0).then(|| k.min(ball.precision()));
        inputs.into_iter().try_fold(ring.cap(), least).filter(|&k| k >= 1)
    }

    fn run_integral(&self, ring: &Ring, inputs: &[&Ball]) -> Result<Option<Vec<Ball>>> {
        // Every output gets the precision of the coarsest input. If that is inexact, no epoch would
        // show the further digits that balls keep, so balls take over once it is far behind.
        let precision = Self::precision(ring, inputs.iter().copied());
        let Some(k) = precision.filter(|&k| k > ring.cap() / 2) else { return Ok(None) };
        let (n, dim) = (ring.digits_for(k), ring.dim());
        if dim > 1 && ring.tower().formula(n).is_none() {
            return Ok(None);
        }
        budget::reserve(ring.radix().limbs(n).saturating_mul(8 * dim * inputs.len()))?;
        let mut flat: Vec<Int> = ring.tower().zeros(inputs.len());
        flat.chunks_mut(dim).zip(inputs).for_each(|(out, ball)| ring.align(out, ball, 0, n));
        let outputs = self.tape.run_integral(ring, &flat, n)?;
        Ok(outputs.map(|flat| flat.chunks(dim).map(|x| ring.from_integral(x, k)).collect()))
    }

    /// Whether outputs of the integral mode, which sees no digit past pi^k, have too few leading
    /// digits for those who read them.
    #[inline(always)]
    pub fn is_blind(&self, outputs: &[Ball], relative: bool) -> bool {
        outputs.iter().any(|ball| match self.feeds {
            true => ball.valuation() > ball.relative_precision(),
            false => relative && ball.is_weakly_zero(),
        })
    }
}
