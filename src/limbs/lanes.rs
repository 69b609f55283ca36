//! Residues of many rows side by side, so that one vector instruction serves several rows.
//!
//! A residue is a list of *places*: signed digits in a base b = p^k, each held in a double and at
//! most b/2 + 2 in size. The base is small enough that a whole column of a product stays below
//! 2^52, so every operation on doubles is exact, with a fused multiply-add or without.

use super::cpu::{accelerated, has_vectors};
use super::vector::ROUNDER;
use super::word::{Divisor, Wide, wide_mul};
use super::{Int, Limb, Radix};

/// The rows that go together: eight vectors of AVX2, whose chains of carries overlap.
pub(crate) const LANES: usize = 32;

/// A longer residue is multiplied faster by itself, and a product's top place needs a base this large.
const MAX_PLACES: usize = 64;
const MIN_BASE: u64 = 64;

/// One place of each row.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Place([f64; LANES]);

const ZERO: Place = Place([0.0; LANES]);

/// The value of `lane` in each lane. Unlike `array::from_fn`, it is always inlined.
#[inline(always)]
fn from_fn(mut lane: impl FnMut(usize) -> f64) -> [f64; LANES] {
    let mut lanes = [0.0; LANES];
    for (i, value) in lanes.iter_mut().enumerate() {
        *value = lane(i);
    }
    lanes
}

/// An integer below 2^51 in size, with none of the checks of a cast.
#[inline(always)]
fn integer(x: f64) -> i64 {
    (x + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
}

/// Arithmetic on places. `FUSED` says that the processor has a fused multiply-add.
#[derive(Clone, Copy)]
struct Places<const FUSED: bool> {
    base: f64,
    reciprocal: f64,
}

impl<const FUSED: bool> Places<FUSED> {
    #[inline(always)]
    fn mul_add(a: f64, b: f64, c: f64) -> f64 {
        if FUSED { a.mul_add(b, c) } else { a * b + c }
    }

    /// `sum` plus the products a_i b_(k-i) that both operands have.
    #[inline(always)]
    fn column(mut sum: Place, a: &[Place], b: &[Place], k: usize) -> Place {
        for i in (k + 1).saturating_sub(b.len())..a.len().min(k + 1) {
            let (x, y) = (&a[i].0, &b[k - i].0);
            sum = Place(from_fn(|lane| Self::mul_add(x[lane], y[lane], sum.0[lane])));
        }
        sum
    }

    /// The carry and the place of integers below 2^52.1. The two roundings move x / b by less than
    /// 1.1 / b, so the place is below b/2 + 2 in size.
    #[inline(always)]
    fn split(self, x: Place) -> (Place, Place) {
        let carry = from_fn(|lane| Self::mul_add(x.0[lane], self.reciprocal, ROUNDER) - ROUNDER);
        (Place(carry), Place(from_fn(|lane| Self::mul_add(carry[lane], -self.base, x.0[lane]))))
    }

    /// Sets `out` to a + `sign` b and returns its length. No carry is more than 1 in size.
    #[inline(always)]
    fn sum(self, out: &mut [Place], a: &[Place], b: &[Place], sign: f64) -> usize {
        let (len, mut carry) = (a.len().max(b.len()), ZERO);
        for (k, out) in out[..len].iter_mut().enumerate() {
            let (x, y) = (a.get(k).unwrap_or(&ZERO), b.get(k).unwrap_or(&ZERO));
            let sum = from_fn(|lane| Self::mul_add(y.0[lane], sign, x.0[lane]));
            let (next, place) = self.split(Place(sum));
            (*out, carry) = (Place(from_fn(|lane| place.0[lane] + carry.0[lane])), next);
        }
        Self::finish(out, len, carry)
    }

    /// Sets `out` to a b + c and returns its length. The last carry is about b/4 at most.
    #[inline(always)]
    fn product(self, out: &mut [Place], a: &[Place], b: &[Place], c: &[Place]) -> usize {
        let len = (a.len() + b.len()).saturating_sub(1).min(out.len()).max(c.len());
        let mut carry = ZERO;
        for (k, out) in out[..len].iter_mut().enumerate() {
            let column = Self::column(*c.get(k).unwrap_or(&ZERO), a, b, k);
            (carry, *out) = self.split(Place(from_fn(|lane| column.0[lane] + carry.0[lane])));
        }
        Self::finish(out, len, carry)
    }

    /// Sets all of `out` to a / b by long division, given the inverse of b's first place.
    #[inline(always)]
    fn quotient(self, out: &mut [Place], a: &[Place], b: &[Place], inverse: Place) -> usize {
        let mut carry = ZERO;
        for k in 0..out.len() {
            let (known, wanted) = (Self::column(carry, &out[..k], b, k), a.get(k).unwrap_or(&ZERO));
            let excess = Place(from_fn(|lane| known.0[lane] - wanted.0[lane]));
            let rest = self.split(excess).1;
            out[k] = self.split(Place(from_fn(|lane| -rest.0[lane] * inverse.0[lane]))).1;
            carry = self.split(Self::column(excess, &out[k..=k], b, 0)).0;
        }
        out.len()
    }

    #[inline(always)]
    fn finish(out: &mut [Place], len: usize, carry: Place) -> usize {
        let is_needed = len < out.len() && carry.0.iter().fold(false, |any, &x| any | (x != 0.0));
        if is_needed {
            out[len] = carry;
        }
        len + usize::from(is_needed)
    }
}

/// Registers that hold [`LANES`] residues each, modulo a multiple of p^n. If that would take more than
/// [`MAX_PLACES`], they hold the integers themselves for as long as those take fewer.
pub(crate) struct Lanes<'r> {
    radix: &'r Radix,
    n: usize,
    /// k and b.
    digits: usize,
    base: Divisor,
    /// b and 1 / b.
    doubles: [f64; 2],
    /// The power of b at each place, if n digits are within one limb.
    weights: Option<Vec<u64>>,
    vectors: bool,
    /// The places at which a result has lost digits, and whether one has had so many.
    too_many: usize,
    has_overflowed: bool,
    /// The places of each register, of which the rest are zero, and their number.
    registers: Vec<(Box<[Place]>, usize)>,
    spare: Box<[Place]>,
}

/// Sets register `$target` to `$body`, which writes `$out` and returns its length.
macro_rules! compute {
    ($lanes:ident[$target:expr] = |$places:ident, $out:ident| $body:expr) => {{
        let mut spare = std::mem::take(&mut $lanes.spare);
        let ($out, [base, reciprocal]) = (&mut spare[..], $lanes.doubles);
        let len = if $lanes.vectors {
            let $places = Places::<true> { base, reciprocal };
            accelerated(
                #[inline(always)]
                || $body,
            )
        } else {
            let $places = Places::<false> { base, reciprocal };
            $body
        };
        $lanes.has_overflowed |= len >= $lanes.too_many;
        $lanes.spare = std::mem::replace(&mut $lanes.registers[$target], (spare, len)).0;
    }};
}

impl<'r> Lanes<'r> {
    /// The registers, if the prime and the precision suit lanes. They use the processor's vectors
    /// if it has them and `vectors` allows it.
    pub(crate) fn new(radix: &'r Radix, n: usize, count: usize, vectors: bool) -> Option<Self> {
        let fits = |&k: &usize| {
            let place = u128::from(radix.limb_power(k) / 2 + 2);
            (place * place).saturating_mul(n.div_ceil(k).min(MAX_PLACES) as u128) <= 1 << 52
        };
        let digits = (1..radix.per_limb).take_while(|&k| radix.limb_power(k) < 1 << 27);
        let digits = digits.filter(fits).last()?;
        let (base, places) = (Divisor::new(radix.limb_power(digits)), n.div_ceil(digits));
        let new = || vec![ZERO; places.min(MAX_PLACES)].into_boxed_slice();
        (base.value >= MIN_BASE).then(|| Self {
            radix,
            n,
            digits,
            base,
            doubles: [base.value as f64, 1.0 / base.value as f64],
            weights: radix
                .is_word(n)
                .then(|| (0..places).map(|i| radix.limb_power(i * digits)).collect()),
            vectors: vectors && has_vectors(),
            too_many: if places > MAX_PLACES { MAX_PLACES } else { usize::MAX },
            has_overflowed: false,
            registers: (0..count).map(|_| (new(), 0)).collect(),
            spare: new(),
        })
    }

    /// The most bytes of a register.
    pub(crate) const REGISTER_BYTES: usize = MAX_PLACES * size_of::<Place>();

    /// Whether an integer has outgrown its register. Every value is then arbitrary.
    pub(crate) fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    #[inline(always)]
    fn get(&self, register: usize) -> &[Place] {
        let (places, len) = &self.registers[register];
        &places[..*len]
    }

    /// Gives the first lanes of a register these values. A single value goes to every lane.
    #[inline(always)]
    pub(crate) fn load<'v>(&mut self, register: usize, values: impl Iterator<Item = &'v Int>) {
        let (places, used) = &mut self.registers[register];
        let (e, k, mut count) = (self.radix.per_limb, self.digits, 0);
        *used = 0;
        for (lane, value) in (0..LANES).zip(values) {
            let mut i = 0;
            let (mut limbs, sign) =
                (value.limbs().iter(), if value.is_negative() { -1 } else { 1 });
            // `rest` has `held` digits that are in no place yet.
            let (mut rest, mut held) = (limbs.next().copied().unwrap_or(0), e);
            while i < places.len() && (rest != 0 || limbs.len() > 0) {
                let low;
                (rest, low) = match if held < k { limbs.next() } else { None } {
                    None => self.base.div_rem_word(rest),
                    Some(&limb) => {
                        let digits = wide_mul(limb, self.radix.limb_power(held)) + u128::from(rest);
                        held += e;
                        self.base.div_rem(digits)
                    }
                };
                if i == *used {
                    (places[i], *used) = (ZERO, i + 1);
                }
                places[i].0[lane] = (sign * low as i64) as f64;
                (held, i) = (held.saturating_sub(k), i + 1);
            }
            count += 1;
        }
        if count == 1 {
            places[..*used].iter_mut().for_each(|place| place.0 = [place.0[0]; LANES]);
        }
        self.balance(register);
    }

    #[inline(never)]
    fn balance(&mut self, register: usize) {
        compute!(self[register] = |places, out| places.sum(out, self.get(register), &[], 1.0));
    }

    pub(crate) fn copy(&mut self, target: usize, source: usize) {
        if let Ok([(to, len), (from, used)]) = self.registers.get_disjoint_mut([target, source]) {
            to[..*used].copy_from_slice(&from[..*used]);
            *len = *used;
        }
    }

    /// One lane of a register modulo p^n, if that is within one limb.
    #[inline(always)]
    pub(crate) fn store_limb(&self, register: usize, lane: usize) -> Option<Limb> {
        let mut sum = 0;
        for (place, &weight) in self.get(register).iter().zip(self.weights.as_ref()?) {
            sum += i128::from(integer(place.0[lane])) * i128::from(weight as i64);
        }
        let size = self.radix.rem_word(Wide::new(sum.unsigned_abs(), 0), self.n);
        Some(Limb { size, negative: sum < 0 })
    }

    /// One lane of a register, modulo p^n.
    pub(crate) fn store(&self, register: usize, lane: usize) -> Int {
        let (radix, places, b) = (self.radix, self.get(register), self.base.value as i64);
        // An integer itself keeps its sign, which is that of its top place, and its length.
        let (mut sign, mut len) = (1, usize::MAX);
        if self.too_many == MAX_PLACES {
            let top = places.iter().rposition(|place| place.0[lane] != 0.0);
            sign = top.map_or(1, |top| integer(places[top].0[lane]).signum());
            len = (places.len() * self.digits).div_ceil(radix.per_limb);
        }
        let (mut borrow, mut places) = (0, places.iter());
        let mut next = || {
            let digit = places.next().map_or(0, |place| sign * integer(place.0[lane])) - borrow;
            borrow = i64::from(digit < 0);
            (digit + borrow * b) as u64
        };
        let (mut rest, mut held) = (0, 0);
        radix.build(len, radix.width(self.n), |limbs| {
            for limb in limbs {
                let mut sum = u128::from(rest);
                while held < radix.per_limb {
                    sum += wide_mul(next(), radix.limb_power(held));
                    held += self.digits;
                }
                ((rest, *limb), held) = (radix.base.split(sum), held - radix.per_limb);
            }
            sign < 0
        })
    }

    /// a + b, or a - b. A missing a is zero.
    pub(crate) fn add(&mut self, target: usize, a: Option<usize>, b: usize, subtract: bool) {
        let sign = if subtract { -1.0 } else { 1.0 };
        compute!(
            self[target] =
                |places, out| places.sum(out, a.map_or(&[], |a| self.get(a)), self.get(b), sign)
        );
    }

    /// a b + c. A missing c is zero.
    pub(crate) fn mul_add(&mut self, target: usize, a: usize, b: usize, c: Option<usize>) {
        compute!(
            self[target] = |places, out| {
                places.product(out, self.get(a), self.get(b), c.map_or(&[], |c| self.get(c)))
            }
        );
    }

    /// a / b. Returns a bit for each lane where b is not a unit, whose result is arbitrary.
    pub(crate) fn div(&mut self, target: usize, a: usize, b: usize) -> u32 {
        let (first, mut failed) = (*self.get(b).first().unwrap_or(&ZERO), 0);
        let inverse = Place(from_fn(|lane| {
            let limb = first.0[lane].abs() as u64;
            if self.radix.valuation_of_limbs(&[limb]) != Some(0) {
                failed |= 1 << lane;
                return 0.0;
            }
            let inverse = self.base.div_rem_word(self.radix.invert_limb(limb)).1;
            let excess = if inverse > self.base.value / 2 { self.base.value } else { 0 };
            (inverse as f64 - excess as f64) * first.0[lane].signum()
        }));
        if self.get(b).is_empty() {
            self.registers[target].1 = 0;
            return failed;
        }
        compute!(
            self[target] = |places, out| places.quotient(out, self.get(a), self.get(b), inverse)
        );
        failed
    }
}
