//! Vectors modulo p^n that are prepared once for many dot products: short entries as limbs laid end
//! to end, and long ones with their spectra, so that a term costs one pointwise product.

use super::cells::add_product;
use super::cpu::accelerated;
use super::ntt::{Column, Plan, Spectrum};
use super::product::log_up;
use super::radix::Width;
use super::word::Wide;
use super::{Int, Radix, cutoffs};

/// The form of the vectors, for one precision.
pub(crate) struct Packing<'r> {
    pub(super) radix: &'r Radix,
    pub(super) n: usize,
    pub(super) width: Width,
    plan: Option<Plan>,
}

/// A vector. Its [`Packing`] decides which of the two lists it uses.
#[derive(Default)]
pub(crate) struct Packed {
    pub(super) limbs: Vec<u64>,
    long: Vec<(Int, Option<Spectrum>)>,
}

/// `$short` with the constant `$w` as the number of limbs if they are few, and else `$long`.
macro_rules! by_width {
    ($packing:expr, $w:ident => $short:expr, $long:expr) => {
        by_width!(@ $packing, $w, $short, $long, 1 2 3 4 5 6 7 8)
    };
    (@ $packing:expr, $w:ident, $short:expr, $long:expr, $($limbs:literal)*) => {
        match $packing.width.limbs {
            $($limbs => {
                const $w: usize = $limbs;
                $short
            })*
            _ => $long,
        }
    };
}

impl<'r> Packing<'r> {
    /// For dot products of at most `terms` terms.
    pub(crate) fn new(radix: &'r Radix, n: usize, terms: usize) -> Self {
        let limbs = radix.limbs(n);
        let bits = radix.base.column_bits(1) + log_up(limbs) + log_up(terms);
        let plan = (limbs >= cutoffs::REUSED_TRANSFORM).then(|| Plan::new(2 * limbs - 1, bits));
        Self { radix, n, width: radix.width(n), plan: plan.flatten() }
    }

    /// Whether vectors are limbs laid end to end.
    pub(super) fn is_short(&self) -> bool {
        by_width!(self, _W => true, false)
    }

    pub(crate) fn with_capacity(&self, len: usize) -> Packed {
        let (limbs, long) = if self.is_short() { (len * self.width.limbs, 0) } else { (0, len) };
        Packed { limbs: Vec::with_capacity(limbs), long: Vec::with_capacity(long) }
    }

    /// Appends an entry, which is below p^n in size.
    pub(crate) fn push(&self, vector: &mut Packed, a: Int) {
        by_width!(self, W => vector.limbs.extend(self.radix.residue::<W>(&a)), {
            let plan = self.plan.filter(|_| 2 * a.len() > self.radix.limbs(self.n));
            let spectrum = plan.map(|plan| plan.forward(std::iter::once(a.view()), 0));
            vector.long.push((a, spectrum));
        })
    }

    /// The sum of the products of the entries that both vectors have.
    pub(crate) fn dot(&self, a: &Packed, b: &Packed) -> Int {
        by_width!(self, W => self.dot_short::<W>(&a.limbs, &b.limbs), self.dot_long(a, b))
    }

    fn dot_short<const W: usize>(&self, a: &[u64], b: &[u64]) -> Int {
        let columns = accelerated(
            #[inline(always)]
            || {
                let mut columns = [Wide::default(); W];
                for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
                    add_product(&mut columns, a, b);
                }
                columns
            },
        );
        let mut limbs = [0; W];
        self.radix.base.carry(&mut limbs, |k| columns[k]);
        self.radix.balanced(limbs, self.width)
    }

    fn dot_long(&self, a: &Packed, b: &Packed) -> Int {
        let (radix, pairs) = (self.radix, a.long.iter().zip(&b.long));
        let plain = pairs.clone().filter(|(a, b)| a.1.is_none() || b.1.is_none());
        let plain = radix.dot(plain.map(|(a, b)| (&a.0, &b.0)), self.n);
        let Some(plan) = self.plan else { return plain };
        let spectra = pairs.filter_map(|(a, b)| a.1.as_ref().zip(b.1.as_ref()));
        let sum = spectra.fold(None, |sum, (a, b)| Some(plan.mul_add(sum, a, b, false)));
        let Some(mut sum) = sum else { return plain };
        // The sum has fewer than B^2 products, of `len` + 1 limbs each.
        let len = 2 * radix.limbs(self.n) - 1;
        let column = plan.columns(&mut sum, 0..len.min(self.width.limbs));
        let transformed = radix.build(len + 3, self.width, |limbs| {
            radix.base.carry_columns(limbs, |k| if k < len { column(k) } else { Column::default() })
        });
        radix.add(&plain, &transformed, self.n)
    }
}
