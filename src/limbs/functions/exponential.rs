//! The exponential and the logarithm, by tables for the lowest limb and a series for the rest.
//!
//! Let q be p, or 4 for p = 2, so that exp maps q Z_p onto 1 + q Z_p. Write x = q m + B y with
//! q m < B. Then exp(q m) is a product of tabulated powers of exp(q), one for each byte of m, and
//! the series of exp(B y) has about one term for each limb. The logarithm finds its own lowest limb
//! by a series in words, and the same table takes its argument to 1 + B y.

use std::sync::atomic::Ordering::Relaxed;

use rug::Integer;
use rug::ops::Pow;

use crate::limbs::base::Base;
use crate::limbs::schoolbook::column;
use crate::limbs::word::{Wide, wide_mul};
use crate::limbs::{Fixed, Int, Radix, with_fixed};

/// The calls, for each limb, that cost about as much without a table as making it does.
const CALLS_FOR_A_TABLE: usize = 4;

/// Residues of W limbs each, laid end to end.
pub(super) struct Table {
    /// At index 256 i + d, exp(q d 256^i).
    powers: Vec<u64>,
    /// The coefficients of exp(B y) - 1 and of log(1 + B y) in y, from the first power on.
    exp: Vec<u64>,
    log: Vec<u64>,
    /// Those of log(1 + q y) modulo B, from the constant term on, in fours.
    lowest_log: Vec<[u64; 4]>,
}

impl Radix {
    /// exp(x), for x in q Z_p.
    #[inline]
    pub(crate) fn exp(&self, x: &Int, n: usize) -> Option<Int> {
        with_fixed!(wide self, n, |ring| Some(ring.int(ring.exp(ring.table()?, ring.residue(x)))))?
    }

    /// The logarithm of a unit.
    #[inline]
    pub(crate) fn log(&self, unit: &Int, n: usize) -> Option<Int> {
        with_fixed!(wide self, n, |ring| Some(ring.int(ring.log(ring.table()?, ring.residue(unit))?)))?
    }

    /// The valuation of q.
    #[inline(always)]
    fn disc(&self) -> usize {
        if matches!(self.base, Base::Binary) { 2 } else { 1 }
    }

    /// Quotient and remainder of a limb by q.
    #[inline(always)]
    fn over_disc(&self, limb: u64) -> (u64, u64) {
        self.powers.get(1).map_or((limb / 4, limb % 4), |p| p.div_rem_word(limb))
    }

    /// The terms from the first power on of exp(p^v), or else of log(1 + p^v), modulo p^n, up to
    /// the last that is not zero. As v(k!) <= (k - 1) / (p - 1), none after the 2n-th is.
    fn terms(&self, is_exp: bool, v: usize, n: usize) -> Vec<Int> {
        let (mut terms, mut lost, mut inverse) = (Vec::new(), 0, Int::ONE);
        for k in 1..=2 * n.div_ceil(v) {
            let (unit, factors) = Integer::from(k).remove_factor(self.prime());
            if !is_exp {
                (lost, inverse) = (0, self.small(if k % 2 == 1 { 1 } else { -1 }, n));
            }
            lost += factors as usize;
            inverse = self.div(&inverse, &self.int(&unit, n), n);
            terms.push(self.canonical(&self.shift_up(&inverse, k * v - lost, n), n));
        }
        terms.truncate(terms.iter().rposition(|term| !term.is_zero()).map_or(0, |last| last + 1));
        terms
    }
}

impl<'r, const W: usize, const BINARY: bool> Fixed<'r, W, BINARY> {
    #[inline]
    fn table(&self) -> Option<&'r Table> {
        // Above 16, the widths are multiples of 4.
        let (calls, table) = &self.radix.tables.exponentials[W.min(12 + W / 4) - 1];
        let is_due = || calls.fetch_add(1, Relaxed) >= CALLS_FOR_A_TABLE * W;
        table.get().or_else(|| is_due().then(|| table.get_or_init(|| self.tabulate())))
    }

    #[cold]
    fn tabulate(&self) -> Table {
        let (radix, e) = (self.radix, self.radix.per_limb);
        let flat = |terms: Vec<Int>| terms.iter().flat_map(Int::lowest::<W>).collect();
        let terms = radix.terms(true, radix.disc(), W * e);
        let mut step = terms.iter().fold(Self::ONE, |sum, term| self.sum(sum, term.lowest()));
        let bits = radix.prime().clone().pow((e - radix.disc()) as u32).significant_bits();
        let mut powers = Vec::new();
        for _ in 0..bits.div_ceil(8) {
            let mut power = Self::ONE;
            for _ in 0..256 {
                powers.extend(power);
                power = self.product(&power, &step);
            }
            step = power;
        }
        let mut lowest_log = vec![0];
        lowest_log.extend(radix.terms(false, radix.disc(), e).iter().map(|term| term.low()[0]));
        lowest_log.resize(lowest_log.len().next_multiple_of(4), 0);
        Table {
            powers,
            exp: flat(radix.terms(true, e, W * e)),
            log: flat(radix.terms(false, e, W * e)),
            lowest_log: lowest_log.as_chunks().0.to_vec(),
        }
    }

    /// `factor` exp(x), for a limb x that q divides. Two chains of products run side by side.
    #[inline(always)]
    fn times_exp(&self, table: &Table, factor: [u64; W], x: u64) -> [u64; W] {
        let (mut m, mut chains) = (self.radix.over_disc(x).0, (factor, None));
        for window in table.powers.as_chunks::<W>().0.chunks_exact(256) {
            if m == 0 {
                break;
            }
            let entry = &window[m as usize % 256];
            chains = (chains.1.map_or(*entry, |other| self.product(&other, entry)), Some(chains.0));
            m /= 256;
        }
        chains.1.map_or(chains.0, |other| self.product(&chains.0, &other))
    }

    /// A series with no constant term at y = x / B, rounded down. Horner's rule skips the low limbs
    /// that the coefficients so far have zero, of which there is at least one.
    #[inline(always)]
    fn series(&self, coefficients: &[u64], x: &[u64; W]) -> [u64; W] {
        let (y, mut sum) = (&x[1..], [0; W]);
        if y.iter().all(|&limb| limb == 0) {
            return sum;
        }
        for &coefficient in coefficients.as_chunks::<W>().0.iter().rev() {
            let factor = self.sum(std::mem::replace(&mut sum, [0; W]), coefficient);
            let zeros = factor.iter().position(|&limb| limb != 0).unwrap_or(W);
            self.base().carry(&mut sum[zeros..], |k| column(&factor[zeros..], y, k));
        }
        sum
    }

    #[inline(never)]
    fn exp(&self, table: &Table, x: [u64; W]) -> [u64; W] {
        self.times_exp(table, self.sum(self.series(&table.exp, &x), Self::ONE), x[0])
    }

    #[inline(never)]
    fn log(&self, table: &Table, unit: [u64; W]) -> Option<[u64; W]> {
        let word = |limb: u64| std::array::from_fn(|i| if i == 0 { limb } else { 0 });
        match self.radix.over_disc(unit[0]).1 {
            1 => {}
            _ if BINARY => return self.log(table, self.difference([0; W], unit)),
            _ => {
                let order = self.radix.limb_power(1) - 1;
                return self.quotient(self.log(table, self.power(&unit, order))?, word(order));
            }
        }
        let lowest = self.lowest().lowest_log(table, self.radix.over_disc(unit[0]).0);
        if W == 1 {
            return Some(word(lowest));
        }
        let [opposite] = self.lowest().difference([0], [lowest]);
        let near_one = self.times_exp(table, unit, opposite);
        Some(self.difference(self.series(&table.log, &near_one), word(opposite)))
    }
}

impl<const BINARY: bool> Fixed<'_, 1, BINARY> {
    /// log(1 + q y) modulo B, by Horner's rule in y^4 on blocks that are each reduced once.
    #[inline(always)]
    fn lowest_log(&self, table: &Table, y: u64) -> u64 {
        let square = self.product(&[y], &[y]);
        let ([cube], fourth) = (self.product(&square, &[y]), self.product(&square, &square));
        let [sum] = table.lowest_log.iter().rfold([0], |sum, block| {
            let terms = block.iter().zip([1, y, square[0], cube]).map(|(&c, x)| wide_mul(c, x));
            let block = match self.base() {
                Base::Binary => terms.fold(0, u128::wrapping_add) as u64,
                Base::Power(base) => base.div_rem_wide(Wide::new(terms.sum(), 0)).1,
            };
            self.sum(self.product(&sum, &fourth), [block])
        });
        sum
    }
}
