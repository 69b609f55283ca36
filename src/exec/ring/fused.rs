//! Steps on long values, where knowing the rest of the program saves work.
//!
//! A result whose only use is in a sum stays *open*: its products are not carried, or not even
//! transformed back, until the whole sum is. An operand of several products keeps its spectrum.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Kind, Tape};
use crate::limbs::{Int, Spectrum, Sum, Sums};
use crate::{Result, budget};

/// The most memory for kept spectra, and again for open sums. Past it they are done without.
const SPARE_BYTES: usize = 8 << 20;
/// Where the budget has room, spectra get this many times as much.
const AMPLE: usize = 4;

/// The most memory in kept spectra and open sums, each of up to 9 words a limb.
pub(super) fn spare_bytes(slots: usize, limbs: usize) -> usize {
    2 * limbs.saturating_mul(90 * slots).min(SPARE_BYTES / 4 * 5)
}

/// What the later steps do with the values of a step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Future {
    /// The result's only use is a sum, difference or negation.
    only_summed: bool,
    /// A later product has this operand.
    multiplied_again: [bool; 2],
    /// No later step has this operand, and the result does not take its slot.
    dies: [bool; 2],
}

fn futures(tape: &Tape) -> Vec<Future> {
    /// The uses met so far, walking backwards, of the value in a slot.
    #[derive(Clone, Copy, Default)]
    struct Uses {
        count: u8,
        multiplied: bool,
    }
    let mut uses = vec![Uses::default(); tape.slots];
    for &output in &tape.outputs {
        uses[output as usize].count = 2;
    }
    let mut futures = vec![Future::default(); tape.steps.len()];
    for (future, step) in futures.iter_mut().zip(&tape.steps).rev() {
        let result = std::mem::take(&mut uses[step.target as usize]);
        future.only_summed = result.count == 1 && !result.multiplied;
        future.multiplied_again = step.operands().map(|slot| uses[slot].multiplied);
        future.dies =
            step.operands.map(|slot| slot != step.target && uses[slot as usize].count == 0);
        for &slot in &step.operands()[usize::from(step.kind == Kind::Neg)..] {
            // A quotient needs its operands closed, as does a second user.
            uses[slot].count = uses[slot].count.saturating_add(1 + u8::from(step.is_quotient()));
            uses[slot].multiplied |= step.is_product();
        }
    }
    futures
}

/// One of a limited number of places, given back when dropped.
struct Permit<'a>(&'a AtomicUsize);

impl<'a> Permit<'a> {
    fn take(places: &'a AtomicUsize) -> Option<Self> {
        places
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1))
            .ok()
            .map(|_| Permit(places))
    }
}

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        self.0.fetch_add(1, Relaxed);
    }
}

/// A sum that its one user takes and adds to.
pub(super) struct Open<'a> {
    sum: Sum,
    permit: Permit<'a>,
}

/// An integer, unless it is open.
#[derive(Default)]
pub(super) struct Value<'a> {
    pub(super) int: Int,
    pub(super) open: Option<Open<'a>>,
    kept: OnceLock<(Spectrum, Permit<'a>)>,
}

impl From<Int> for Value<'_> {
    fn from(int: Int) -> Self {
        Value { int, ..Value::default() }
    }
}

/// A tape at one precision, whose divisors are known to be units.
pub(super) struct Fused<'a> {
    tape: &'a Tape,
    futures: &'a [Future],
    sums: Sums<'a>,
    open_places: AtomicUsize,
    kept_places: AtomicUsize,
}

impl<'a> Fused<'a> {
    pub(super) fn new(tape: &'a Tape, sums: Sums<'a>) -> Self {
        let places = SPARE_BYTES / sums.pending_bytes();
        let futures = tape.futures.get_or_init(|| futures(tape));
        Fused { tape, futures, sums, open_places: places.into(), kept_places: places.into() }
    }

    /// Keeps more spectra if there can be more, and they fit beside the `bytes` of the run.
    pub(super) fn with_room_beside(mut self, bytes: usize) -> Self {
        let places = self.kept_places.get_mut();
        if self.sums.has_spectra()
            && self.tape.slots > *places
            && budget::reserve(bytes.saturating_add(AMPLE * SPARE_BYTES)).is_ok()
        {
            *places *= AMPLE;
        }
        self
    }

    pub(super) fn load(&self, input: &Int) -> Value<'_> {
        self.sums.truncate(input).into()
    }

    /// The outputs, computed on this thread.
    pub(super) fn run(&self, inputs: &[Int]) -> Result<Vec<Int>> {
        let mut slots: Vec<Value> = (0..self.tape.slots).map(|_| Value::default()).collect();
        for (&home, input) in self.tape.inputs.iter().zip(inputs) {
            slots[home as usize] = self.load(input);
        }
        for (i, step) in self.tape.steps.iter().enumerate() {
            budget::poll()?;
            self.tape.prefetch(i, &slots, |value| &value.int);
            let (operands, future) = (step.operands(), self.futures[i]);
            let result = self.in_place(i, &mut slots).is_none().then(|| {
                let open = [slots[operands[0]].open.take(), slots[operands[1]].open.take()];
                self.step(i, open, operands.map(|slot| &slots[slot]))
            });
            for (j, slot) in operands.into_iter().enumerate() {
                if step.is_product() && !future.multiplied_again[j] {
                    slots[slot].kept.take();
                }
                if future.dies[j] {
                    // Limbs that are freed now are used again while they are in the cache.
                    slots[slot].int = Int::ZERO;
                }
            }
            if let Some(result) = result {
                slots[step.target as usize] = result;
            }
        }
        Ok(self.tape.outputs.iter().map(|&slot| slots[slot as usize].int.clone()).collect())
    }

    /// Does step i if it leaves no new sum open, as a running total or a short product does. That
    /// spares moving values out of their slots and back.
    #[inline]
    fn in_place(&self, i: usize, slots: &mut [Value]) -> Option<()> {
        let step = self.tape.steps[i];
        let ([a, b], target, subtract) =
            (step.operands(), step.target as usize, step.kind == Kind::Sub);
        if slots[a].open.is_none() && slots[b].open.is_none() {
            let (a, b) = (&slots[a].int, &slots[b].int);
            slots[target].int = match step.kind {
                Kind::Add | Kind::Sub => self.sums.add(a, b, subtract),
                Kind::Mul => self.sums.short_product(a, b)?,
                _ => return None,
            };
            slots[target].kept.take();
            return Some(());
        }
        let other = match step.kind {
            Kind::Add | Kind::Sub if a == target => b,
            Kind::Add if b == target => a,
            _ => return None,
        };
        match slots.get_disjoint_mut([target, other]).ok()? {
            [Value { open: Some(total), .. }, Value { int, open: None, .. }]
                if self.futures[i].only_summed =>
            {
                self.sums.add_int(&mut total.sum, int, subtract);
                Some(())
            }
            _ => None,
        }
    }

    /// The result of step i, given its operands and the open sums taken out of them.
    pub(super) fn step<'s>(
        &'s self,
        i: usize,
        open: [Option<Open<'s>>; 2],
        [a, b]: [&Value<'s>; 2],
    ) -> Value<'s> {
        let (sums, step, future) = (&self.sums, self.tape.steps[i], self.futures[i]);
        let subtract = step.kind == Kind::Sub;
        let (sum, permit) = match (step.kind, open) {
            (Kind::Mul, _) => (self.product([a, b], future), None),
            (Kind::Div, _) => return sums.div(&a.int, &b.int).into(),
            (Kind::Neg, [None, _]) => return a.int.negated().into(),
            (_, [None, None]) => return sums.add(&a.int, &b.int, subtract).into(),
            (Kind::Neg, [Some(Open { mut sum, permit }), _]) => {
                sum.negate_if(true);
                (sum, Some(permit))
            }
            (_, [Some(Open { mut sum, permit }), None]) => {
                sums.add_int(&mut sum, &b.int, subtract);
                (sum, Some(permit))
            }
            (_, [first, Some(Open { mut sum, permit })]) => {
                sum.negate_if(subtract);
                match first {
                    Some(first) => sums.add_sum(&mut sum, first.sum),
                    None => sums.add_int(&mut sum, &a.int, false),
                }
                (sum, Some(permit))
            }
        };
        match future.only_summed.then(|| permit.or_else(|| Permit::take(&self.open_places))) {
            Some(Some(permit)) => Value { open: Some(Open { sum, permit }), ..Value::default() },
            _ => sums.reduce(sum).into(),
        }
    }

    fn product<'s>(&'s self, operands: [&Value<'s>; 2], future: Future) -> Sum {
        let [a, b] = operands.map(|operand| &operand.int);
        if self.sums.uses_spectra(a, b) {
            for (operand, again) in operands.into_iter().zip(future.multiplied_again) {
                if again
                    && operand.kept.get().is_none()
                    && let Some(permit) = Permit::take(&self.kept_places)
                    && let Some(spectrum) = self.sums.spectrum(&operand.int)
                {
                    // Another thread may have come first, with the same spectrum.
                    let _ = operand.kept.set((spectrum, permit));
                }
            }
        }
        let mut sum = Sum::default();
        self.sums.add_product(
            &mut sum,
            a,
            b,
            operands.map(|operand| operand.kept.get().map(|kept| &kept.0)),
        );
        sum
    }
}
