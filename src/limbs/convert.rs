//! Conversion to and from binary integers, in the time of a product times a logarithm.

use std::convert::Infallible;

use rug::Integer;

use super::arena::{self, Block};
use super::base::Base;
use super::int::{Int, View, trim};
use super::radix::Radix;
use super::word::Divisor;
use super::{Once, cutoffs, mpn};

/// Fails once long work should stop.
type Poll<E> = fn() -> Result<(), E>;

fn never() -> Result<(), Infallible> {
    Ok(())
}

/// A change of base, from 2^64 to a power of an odd prime or back.
#[derive(Debug)]
pub(super) struct Conversion {
    power: Divisor,
    to_binary: bool,
    /// The source limbs in a piece: at most `CONVERT_SPLIT` limbs in either base.
    piece: usize,
    /// The source base to the power `piece` 2^k, in the target base, each computed on first use.
    squares: [Once<Int>; 32],
}

impl Conversion {
    pub(super) fn new(power: Divisor, to_binary: bool) -> Self {
        let bits = if to_binary { 64 } else { power.value.ilog2() as usize };
        Conversion {
            power,
            to_binary,
            piece: cutoffs::CONVERT_SPLIT * bits / 64,
            squares: Default::default(),
        }
    }

    fn target(&self) -> Base {
        if self.to_binary { Base::Binary } else { Base::Power(self.power) }
    }

    /// The most target limbs that this many source limbs give.
    fn target_len(&self, len: usize) -> usize {
        if self.to_binary { len } else { (64 * len).div_ceil(self.power.value.ilog2() as usize) }
    }

    fn square(&self, k: u32) -> &[u64] {
        let compute = || match k.checked_sub(1).map(|k| self.square(k)) {
            Some(root) => Int::build(2 * root.len(), |out| {
                self.target().mul(out, root, root);
                false
            }),
            None => Int::build(self.target_len(self.piece + 1), |out| {
                self.quadratic(out, &[vec![0; self.piece], vec![1]].concat());
                false
            }),
        };
        self.squares[k as usize].get_or_init(|| arena::outside(compute)).limbs()
    }

    /// Sets `out` to the lowest target limbs of the number with these source limbs. It calls
    /// `poll` before each product.
    fn run<E>(&self, out: &mut [u64], source: &[u64], poll: Poll<E>) -> Result<(), E> {
        let source = trim(source);
        if source.len() <= 2 * self.piece || out.len() <= self.piece {
            self.quadratic(out, source);
            return Ok(());
        }
        let k = ((source.len() - 1) / self.piece).ilog2();
        let (low, high) = source.split_at(self.piece << k);
        let convert = |half: &[u64]| {
            let mut converted = Block::new(self.target_len(half.len()).min(out.len()));
            self.run(&mut converted, half, poll).map(|()| converted)
        };
        let (low, high) = (convert(low)?, convert(high)?);
        poll()?;
        let (square, high) = (self.square(k), trim(&high));
        let mut product = Block::zeroed(out.len());
        if !high.is_empty() {
            let len = out.len().min(square.len() + high.len());
            self.target().mul(&mut product[..len], &square[..square.len().min(len)], high);
        }
        self.target().add(out, &product, &low);
        Ok(())
    }

    /// Horner's rule towards binary, where `out` has room for all, and division away from it.
    fn quadratic(&self, out: &mut [u64], source: &[u64]) {
        out.fill(0);
        if self.to_binary {
            for (len, &limb) in (1..).zip(source.iter().rev()) {
                mpn::mul_add_word(&mut out[..len], self.power.value, limb);
            }
            return;
        }
        let mut rest = Block::new(source.len());
        rest.copy_from_slice(source);
        let mut len = rest.len();
        for out in out {
            len = trim(&rest[..len]).len();
            if len == 0 {
                break;
            }
            *out = mpn::div_word(&mut rest[..len], self.power.value);
        }
    }
}

impl Radix {
    /// `a` modulo p^n, with its sign.
    pub(crate) fn int(&self, a: &Integer, n: usize) -> Int {
        if let Some(a) = a.to_i64() {
            return self.small(a, n);
        }
        let (limbs, negative) = (a.as_limbs(), a.is_negative());
        let Some([from_binary, _]) = self.conversions.as_deref() else {
            return self.truncate_view(View { limbs, negative }, self.width(n));
        };
        self.build(from_binary.target_len(limbs.len()), self.width(n), |out| {
            let Ok(()) = from_binary.run(out, limbs, never);
            negative
        })
    }

    /// `a` modulo p^n, with its sign.
    #[inline]
    pub(crate) fn small(&self, a: i64, n: usize) -> Int {
        // B^2 > 2^63, for otherwise B would not be the largest power.
        let (high, low) = match self.base {
            Base::Binary => (0, a.unsigned_abs()),
            Base::Power(base) => base.div_rem_word(a.unsigned_abs()),
        };
        self.truncate(&Int::from_low([low, high], a < 0), n)
    }

    /// The valuation and the exact unit part of a nonzero word.
    #[inline]
    pub(crate) fn split_word(&self, a: i64) -> (usize, Int) {
        let (v, unit) = self.remove_prime(a.unsigned_abs());
        let (high, low) = match &self.base {
            Base::Binary => (0, unit),
            Base::Power(base) => base.div_rem_word(unit),
        };
        (v, Int::from_low([low, high], a < 0))
    }

    /// The signed value.
    pub(crate) fn to_integer(&self, a: &Int) -> Integer {
        let Ok(value) = self.try_to_integer(a, never);
        value
    }

    /// The signed value, unless `poll` fails on the way.
    pub(crate) fn try_to_integer<E>(&self, a: &Int, poll: Poll<E>) -> Result<Integer, E> {
        let Some([_, to_binary]) = self.conversions.as_deref().filter(|_| a.len() > 1) else {
            return Ok(a.to_binary());
        };
        let mut outcome = Ok(());
        let binary = Int::build(a.len(), |out| {
            outcome = to_binary.run(out, a.limbs(), poll);
            a.is_negative()
        });
        outcome.map(|()| binary.to_binary())
    }

    /// The signed value, if it fits.
    #[inline]
    pub(crate) fn to_i64(&self, a: &Int) -> Option<i64> {
        let [low, high] = a.low();
        let magnitude = match self.base {
            Base::Binary if a.len() <= 1 => low,
            Base::Power(base) if a.len() <= 2 => high.checked_mul(base.value)?.checked_add(low)?,
            _ => return None,
        };
        let magnitude = i64::try_from(magnitude).ok()?;
        Some(if a.is_negative() { -magnitude } else { magnitude })
    }
}
