//! Exact cyclic convolution of signed limbs, by number-theoretic transforms in doubles.
//!
//! A [`Plan`] takes sequences of limbs to spectra, multiplies and adds those, and gives back the
//! columns of the sum of products. It works modulo up to three primes of 50 bits, and recovers each
//! column by the Chinese remainder theorem.

mod butterflies;
mod column;
mod prime;
mod shared;

use butterflies::Transform;
pub(super) use column::Column;
use prime::{MAX_LOG, Modulus, PRIMES, Roots};
pub(crate) use shared::{Job, Workers};

use super::arena::Block;
use super::int::View;
use super::vector::{ROUNDER, Vector, doubles_mut, vectorized, vectors, vectors_mut, words};

/// A length and a number of primes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    len: usize,
    primes: usize,
}

/// The values of a sequence at the roots of unity, modulo each prime. Those of an operand have
/// size 2.4 at most, and those of a sum of products 1.
pub(crate) struct Spectrum(Block);

impl Plan {
    /// The cheapest plan of at least this length for columns below 2^bits in size, if the
    /// processor and the primes allow one.
    pub(super) fn new(len: usize, bits: u32) -> Option<Plan> {
        let power = len.max(16).checked_next_power_of_two()?;
        let len = if power >= 64 && len <= power / 4 * 3 { power / 4 * 3 } else { power };
        let primes = (bits as usize + 2).div_ceil(50);
        (primes <= PRIMES.len() && power.ilog2() <= MAX_LOG && super::cpu::has_vectors())
            .then_some(Plan { len, primes })
    }

    /// The plan of the next smaller length, if there is one.
    pub(super) fn shorter(self) -> Option<Plan> {
        let len = if self.len.is_power_of_two() { self.len / 4 * 3 } else { self.len / 3 * 2 };
        (len >= 48).then_some(Plan { len, ..self })
    }

    /// Columns must be below 2^bits in size. That is under 0.26 Q, for Q the product of the primes,
    /// and `columns` finds a congruent integer under 0.51 Q, so the two are equal.
    pub(super) fn bits(self) -> u32 {
        50 * self.primes as u32 - 2
    }

    pub(super) fn len(self) -> usize {
        self.len
    }

    /// The words in a spectrum, which is also the measure of a transform's cost.
    pub(super) fn size(self) -> usize {
        self.len * self.primes
    }

    #[inline(always)]
    fn transform(self, prime: usize) -> Transform {
        Transform { q: Modulus::new(prime), roots: Roots::get(prime, self.len.trailing_zeros()) }
    }

    fn allocate(self) -> Spectrum {
        // Loading takes two rows, and alignment up to three words.
        Spectrum(Block::new(self.len * self.primes.max(2) + 3))
    }

    /// The spectrum of the sequence that has row i, with its sign, from index i `stride`.
    pub(super) fn forward<'a>(
        self,
        rows: impl Iterator<Item = View<'a>>,
        stride: usize,
    ) -> Spectrum {
        let mut spectrum = self.load(rows, stride);
        self.rows(&mut spectrum).for_each(|(prime, row)| self.forward_row(prime, row));
        spectrum
    }

    /// The part of a spectrum for each prime.
    fn rows(self, spectrum: &mut Spectrum) -> impl Iterator<Item = (usize, &mut [Vector])> {
        vectors_mut(&mut spectrum.0).chunks_exact_mut(self.len / 4).take(self.primes).enumerate()
    }

    fn forward_row(self, prime: usize, row: &mut [Vector]) {
        vectorized(
            #[inline(always)]
            || self.transform(prime).forward(row),
        );
    }

    fn transposed_row(self, prime: usize, row: &mut [Vector]) {
        vectorized(
            #[inline(always)]
            || self.transform(prime).transposed(row),
        );
    }

    /// The residues of that sequence modulo each prime, ready for the transforms.
    fn load<'a>(self, rows: impl Iterator<Item = View<'a>>, stride: usize) -> Spectrum {
        let mut spectrum = self.allocate();
        let data = vectors_mut(&mut spectrum.0);
        let used = vectorized(
            #[inline(always)]
            || {
                let (highs, rest) = doubles_mut(data).split_at_mut(self.len);
                let lows = &mut rest[..self.len];
                let mut end = 0;
                for (i, row) in rows.enumerate().filter(|(_, row)| !row.limbs.is_empty()) {
                    let (sign, at) = (
                        if row.negative { -1.0 } else { 1.0 },
                        i * stride..i * stride + row.limbs.len(),
                    );
                    if end < at.start {
                        highs[end..at.start].fill(0.0);
                        lows[end..at.start].fill(0.0);
                    }
                    end = at.end;
                    for ((high, low), &limb) in
                        highs[at.clone()].iter_mut().zip(&mut lows[at]).zip(row.limbs)
                    {
                        (*high, *low) = (
                            sign * (1u64 << 32) as f64 * double(limb >> 32),
                            sign * double(limb & 0xffff_ffff),
                        );
                    }
                }
                highs[end..end.next_multiple_of(4)].fill(0.0);
                lows[end..end.next_multiple_of(4)].fill(0.0);
                end.div_ceil(4)
            },
        );
        self.spread(data, used);
        spectrum
    }

    /// Takes the high and low halves of the limbs, in the first `used` vectors of the first two
    /// rows, to their residues.
    fn spread(self, data: &mut [Vector], used: usize) {
        let len = self.len / 4;
        vectorized(
            #[inline(always)]
            || {
                let (first, rest) = data.split_at_mut(len);
                let (second, third) = rest.split_at_mut(len);
                for (i, (first, second)) in first[..used].iter_mut().zip(second).enumerate() {
                    // The sizes are 1/2 + 2^-38 + 2^-17.
                    let (high, low) = (*first, *second);
                    *first = Modulus::new(0).reduce(high).add(low);
                    *second = Modulus::new(1).reduce(high).add(low);
                    if let Some(third) = third.get_mut(i) {
                        *third = Modulus::new(2).reduce(high).add(low);
                    }
                }
                for row in data.chunks_exact_mut(len).take(self.primes) {
                    row[used..].fill(Vector::splat(0.0));
                }
            },
        );
    }

    /// The spectrum of the product of two sequences, or of the square of one.
    pub(super) fn convolution<'a, R: Iterator<Item = View<'a>>>(
        self,
        a: R,
        b: Option<R>,
        stride: usize,
    ) -> Spectrum {
        let mut product = self.forward(a, stride);
        // As in `mul_add`.
        match b.map(|b| self.forward(b, stride)) {
            Some(b) => {
                let b = vectors(&b.0);
                self.update(
                    &mut product,
                    #[inline(always)]
                    |q, i, a| q.mul(a, q.reduce(b[i])),
                );
            }
            None => self.update(
                &mut product,
                #[inline(always)]
                |q, _, a| q.mul(a, q.reduce(a)),
            ),
        }
        product
    }

    /// `sum` plus the product of the spectra of two operands, or minus it.
    pub(super) fn mul_add(
        self,
        sum: Option<Spectrum>,
        a: &Spectrum,
        b: &Spectrum,
        negate: bool,
    ) -> Spectrum {
        let (a, b, is_first) = (vectors(&a.0), vectors(&b.0), sum.is_none());
        let mut sum = sum.unwrap_or_else(|| self.allocate());
        let sign = Vector::splat(if negate { -1.0 } else { 1.0 });
        self.update(
            &mut sum,
            #[inline(always)]
            |q, i, sum| {
                // The sizes multiply to 2.4 * 0.51, so the product's is below 0.81.
                let product = q.mul(a[i], q.reduce(b[i]));
                if is_first { product.mul(sign) } else { q.reduce(product.mul_add(sign, sum)) }
            },
        );
        sum
    }

    /// Brings the values of an operand to size 0.51, as a right factor in [`dot`](Self::dot).
    pub(super) fn reduced(self, mut spectrum: Spectrum) -> Spectrum {
        self.update(
            &mut spectrum,
            #[inline(always)]
            |q, _, a| q.reduce(a),
        );
        spectrum
    }

    /// The sum of the products of the spectra of at most 8 operands and as many
    /// [`reduced`](Self::reduced) ones. Each product has size below 0.81, so the sum is exact.
    pub(super) fn dot<const N: usize>(self, a: [&Spectrum; N], b: [&Spectrum; N]) -> Spectrum {
        const { assert!(N <= 8) };
        let (mut sum, [a, b]) = (self.allocate(), [a, b].map(|all| all.map(|it| vectors(&it.0))));
        self.update(
            &mut sum,
            #[inline(always)]
            |q, i, _| {
                let mut sum = Vector::splat(0.0);
                for j in 0..N {
                    sum = sum.add(q.mul(a[j][i], b[j][i]));
                }
                q.reduce(sum)
            },
        );
        sum
    }

    /// Adds a sum of products to another, or subtracts it.
    pub(super) fn add(self, sum: &mut Spectrum, other: &Spectrum, negate: bool) {
        let (other, sign) = (vectors(&other.0), Vector::splat(if negate { -1.0 } else { 1.0 }));
        self.update(
            sum,
            #[inline(always)]
            |q, i, sum| q.reduce(other[i].mul_add(sign, sum)),
        );
    }

    /// Replaces each vector by a function of its modulus, its index and itself.
    #[inline(always)]
    fn update(self, spectrum: &mut Spectrum, f: impl Fn(Modulus, usize, Vector) -> Vector) {
        let (data, len) = (vectors_mut(&mut spectrum.0), self.len / 4);
        vectorized(
            #[inline(always)]
            move || {
                for (prime, row) in data.chunks_exact_mut(len).take(self.primes).enumerate() {
                    let q = Modulus::new(prime);
                    for (i, value) in row.iter_mut().enumerate() {
                        *value = f(q, prime * len + i, *value);
                    }
                }
            },
        );
    }

    /// The columns of a sum of products, as a function of their index, which is right on `range`.
    pub(super) fn columns(
        self,
        sum: &mut Spectrum,
        range: std::ops::Range<usize>,
    ) -> impl Fn(usize) -> Column {
        self.rows(sum).for_each(|(prime, row)| self.transposed_row(prime, row));
        self.recover(sum, range)
    }

    /// As [`columns`](Self::columns), once each row has been transformed back.
    pub(super) fn recover(
        self,
        sum: &mut Spectrum,
        range: std::ops::Range<usize>,
    ) -> impl Fn(usize) -> Column + Sync {
        let (data, len) = (vectors_mut(&mut sum.0), self.len / 4);
        // Column k is at index -k.
        let wanted =
            ((self.len + 1 - range.end) / 4).max(1)..((self.len - range.start) / 4 + 1).min(len);
        vectorized(
            #[inline(always)]
            || {
                for indices in [0..1, wanted] {
                    match self.primes {
                        1 => self.garner::<1>(data, indices),
                        2 => self.garner::<2>(data, indices),
                        _ => self.garner::<3>(data, indices),
                    }
                }
            },
        );
        // A prime that is not in use has the first row, with every bit masked.
        let (data, len) = (words(data), self.len);
        let rows = [0, 1, 2].map(|prime| match prime < self.primes {
            true => (&data[prime * len..][..len], -1),
            false => (&data[..len], 0),
        });
        #[inline(always)]
        move |k| {
            let index = if k == 0 { 0 } else { len - k };
            let digit = |prime: usize| {
                rows[prime].0[index].wrapping_sub(ROUNDER.to_bits()) as i64 & rows[prime].1
            };
            let low = i128::from(digit(0)) + i128::from(PRIMES[0]) * i128::from(digit(1));
            Column { low, high: digit(2) }
        }
    }

    /// Takes N times the residues of x to the digits of x = d0 + q0 d1 + q0 q1 d2, each of size
    /// 1/2 + 2^-38 and added to `ROUNDER`.
    #[inline(always)]
    fn garner<const COUNT: usize>(self, data: &mut [Vector], indices: std::ops::Range<usize>) {
        let (len, shape) = (self.len / 4, usize::from(!self.len.is_power_of_two()));
        let mut constants = [[Vector::splat(0.0); 3]; COUNT];
        for (prime, constants) in constants.iter_mut().enumerate() {
            let Roots { scale, garner: [first, second], .. } = self.transform(prime).roots;
            *constants =
                [Vector::splat(*first), Vector::splat(*second), Vector::splat(scale[shape])];
        }
        for index in indices {
            let mut digits = [Vector::splat(0.0); COUNT];
            for i in 0..COUNT {
                let q = Modulus::new(i);
                let mut digit = q.mul(data[i * len + index], constants[i][2]);
                for j in 0..i {
                    digit = digit.sub(q.mul(digits[j], constants[i][j]));
                }
                digits[i] = q.reduce(digit);
                data[i * len + index] = digits[i].add(Vector::splat(ROUNDER));
            }
        }
    }
}

/// An integer below 2^51 as a double, by operations that AVX2 has.
#[inline(always)]
fn double(a: u64) -> f64 {
    f64::from_bits(ROUNDER.to_bits() | a) - ROUNDER
}
