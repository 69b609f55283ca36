//! Signed integers as limbs. What a limb means is up to the [`Radix`](super::Radix).

use std::fmt;
use std::hash::{Hash, Hasher};

use rug::Integer;
use rug::integer::Order;

use super::arena::Block;

/// The most limbs that need no block.
const INLINE: usize = 4;

/// A sign and a magnitude with a used length. Equality is that of integers, not of residues.
#[derive(Default)]
pub(crate) struct Int {
    /// The number of limbs up to the last nonzero one, negated for a negative value.
    size: isize,
    /// The lowest limbs, whatever the length.
    low: [u64; INLINE],
    /// All the limbs, when there are more.
    block: Option<Block>,
}

/// A sign and one limb.
#[derive(Clone, Copy, Default)]
pub(crate) struct Limb {
    pub(super) size: u64,
    pub(super) negative: bool,
}

impl Limb {
    #[inline(always)]
    pub(super) fn negated_if(self, negate: bool) -> Self {
        Self { negative: self.negative != negate, ..self }
    }

    #[inline(always)]
    pub(crate) fn int(self) -> Int {
        Int::from_low([self.size], self.negative)
    }
}

/// A borrowed sign and magnitude, whose last limb is not zero.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(super) limbs: &'a [u64],
    pub(super) negative: bool,
}

/// `limbs` without the zeros at the top.
#[inline]
pub(super) fn trim(mut limbs: &[u64]) -> &[u64] {
    while let [rest @ .., 0] = limbs {
        limbs = rest;
    }
    limbs
}

impl<'a> View<'a> {
    /// The limbs of the two that matter to their product modulo B^len, if any do, and how many zero
    /// limbs the two have below those.
    #[inline]
    pub(super) fn overlap(
        self,
        other: View<'a>,
        len: usize,
    ) -> Option<(usize, &'a [u64], &'a [u64])> {
        let zeros = |a: &[u64]| a.iter().position(|&limb| limb != 0);
        let (i, j) = (zeros(self.limbs)?, zeros(other.limbs)?);
        let room = len.checked_sub(i + j).filter(|&room| room > 0)?;
        let cut = |a: &'a [u64]| &a[..a.len().min(room)];
        Some((i + j, cut(&self.limbs[i..]), cut(&other.limbs[j..])))
    }

    #[inline]
    pub(crate) fn negated_if(self, negate: bool) -> Self {
        View { negative: self.negative ^ negate, ..self }
    }

    /// The lowest `len` limbs.
    #[inline]
    pub(super) fn cut(self, len: usize) -> Self {
        let limbs = self.limbs.get(..len).map_or(self.limbs, trim);
        View { limbs, ..self }
    }
}

impl Int {
    pub(crate) const ZERO: Int = Int { size: 0, low: [0; INLINE], block: None };
    pub(crate) const ONE: Int = Int { size: 1, low: [1, 0, 0, 0], block: None };

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        self.size == 0
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        self.size < 0
    }

    #[inline]
    pub(crate) fn negated(&self) -> Int {
        let mut negated = self.clone();
        negated.negate();
        negated
    }

    #[inline]
    pub(crate) fn negate(&mut self) {
        self.size = -self.size;
    }

    /// The number of limbs in use.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.size.unsigned_abs()
    }

    /// The limbs of the magnitude, lowest first.
    #[inline]
    pub(crate) fn limbs(&self) -> &[u64] {
        match &self.block {
            Some(block) => &block[..self.len()],
            None => &self.low[..self.len()],
        }
    }

    #[inline]
    pub(crate) fn view(&self) -> View<'_> {
        View { limbs: self.limbs(), negative: self.is_negative() }
    }

    /// Asks for the first limbs to be brought into the cache.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        if let Some(block) = &self.block {
            block.prefetch(self.len().min(64));
        }
    }

    #[inline(always)]
    pub(crate) fn lowest_limb(&self) -> Limb {
        Limb { size: self.low[0], negative: self.is_negative() }
    }

    /// The two lowest limbs of the magnitude.
    #[inline]
    pub(super) fn low(&self) -> [u64; 2] {
        [self.low[0], self.low[1]]
    }

    /// The lowest limb with the sign, modulo 2^64.
    #[inline(always)]
    pub(super) fn word(&self) -> i64 {
        let sign = (self.size >> (isize::BITS - 1)) as i64;
        (self.low[0] as i64 ^ sign).wrapping_sub(sign)
    }

    /// The `W` lowest limbs of the magnitude.
    #[inline(always)]
    pub(super) fn lowest<const W: usize>(&self) -> [u64; W] {
        let mut lowest = [0; W];
        match &self.block {
            // A copy of a length that varies would be a call.
            Some(block) if W > INLINE => match block[..self.len()].first_chunk() {
                Some(limbs) => lowest = *limbs,
                None => lowest[..self.len()].copy_from_slice(&block[..self.len()]),
            },
            _ => lowest[..W.min(INLINE)].copy_from_slice(&self.low[..W.min(INLINE)]),
        }
        lowest
    }

    #[inline(always)]
    pub(super) fn from_low<const W: usize>(limbs: [u64; W], negative: bool) -> Int {
        if W > INLINE {
            return Int::from_limbs(&limbs, negative);
        }
        let len = (0..W).fold(0, |len, i| if limbs[i] != 0 { i as isize + 1 } else { len });
        let low = std::array::from_fn(|i| limbs.get(i).copied().unwrap_or(0));
        Int { size: if negative { -len } else { len }, low, block: None }
    }

    pub(super) fn from_limbs(limbs: &[u64], negative: bool) -> Int {
        let limbs = trim(limbs);
        Int::build(limbs.len(), |out| {
            out.copy_from_slice(limbs);
            negative
        })
    }

    /// The integer whose `len` limbs `fill` writes, all of them. It returns whether to negate.
    #[inline]
    pub(super) fn build(len: usize, fill: impl FnOnce(&mut [u64]) -> bool) -> Int {
        let mut low = [0; INLINE];
        let mut block = (len > INLINE).then(|| Block::new(len));
        let negative = fill(block.as_deref_mut().unwrap_or(&mut low[..len.min(INLINE)]));
        let Some(block) = block else {
            return Int::from_low(low, negative);
        };
        let (low, len) = (std::array::from_fn(|i| block[i]), trim(&block).len());
        let size = if negative { -(len as isize) } else { len as isize };
        Int { size, low, block: (len > INLINE).then_some(block) }
    }

    /// The same integer in binary limbs.
    pub(super) fn from_binary(a: &Integer) -> Int {
        Int::from_limbs(a.as_limbs(), a.is_negative())
    }

    /// The value, if the limbs are binary.
    pub(super) fn to_binary(&self) -> Integer {
        let magnitude = match *self.limbs() {
            [limb] => Integer::from(limb),
            _ => Integer::from_digits(self.limbs(), Order::Lsf),
        };
        if self.is_negative() { -magnitude } else { magnitude }
    }
}

impl Clone for Int {
    #[inline]
    fn clone(&self) -> Int {
        match self.block {
            None => Int { block: None, ..*self },
            Some(_) => self.clone_long(),
        }
    }
}

impl Int {
    #[inline(never)]
    fn clone_long(&self) -> Int {
        Int::from_limbs(self.limbs(), self.is_negative())
    }
}

impl PartialEq for Int {
    #[inline]
    fn eq(&self, other: &Int) -> bool {
        self.size == other.size
            && self.low == other.low
            && (self.len() <= INLINE || self.limbs() == other.limbs())
    }
}

impl Eq for Int {}

/// The order of the integers, which is the same in every base.
impl Ord for Int {
    fn cmp(&self, other: &Int) -> std::cmp::Ordering {
        let (a, b) = if self.is_negative() { (other, self) } else { (self, other) };
        let by_limbs = || a.limbs().iter().rev().cmp(b.limbs().iter().rev());
        self.size.cmp(&other.size).then_with(by_limbs)
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Int) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Int {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.is_negative(), self.limbs()).hash(state);
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative() { "-" } else { "" };
        write!(f, "{sign}{:?}", self.limbs())
    }
}
