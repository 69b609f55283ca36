//! The low or middle limbs of a product of natural numbers: the variants, and the choice among them.

use std::iter::once;

use super::arena::Block;
use super::base::Base;
use super::int::View;
use super::kronecker::Kronecker;
use super::ntt::{Column, Plan};
use super::schoolbook::{Columns, column};
use super::{cutoffs, mpn};

/// A way to multiply.
#[derive(Clone, Copy, Debug)]
pub(super) enum Method {
    /// Each column is summed in registers and carried at once.
    Columns,
    /// Schoolbook by strips of limbs, for an odd base.
    Strips,
    /// GMP's rows or its full product, for base 2^64.
    Gmp,
    Kronecker,
    Transform(Plan),
    /// A transform that is a little too short, and a second for the lowest columns, which tells them
    /// from those that wrap round.
    Wrapped(Plan, Plan),
}

/// The number of pairs i < a, j < b with i + j < end.
pub(super) fn pairs_below(a: usize, b: usize, end: usize) -> usize {
    let (a, b) = (a.min(end), b.min(end));
    let beyond = (a + b).saturating_sub(end + 1);
    a.saturating_mul(b).saturating_sub(beyond.saturating_mul(beyond + 1) / 2)
}

/// The least k with n <= 2^k.
pub(super) fn log_up(n: usize) -> u32 {
    usize::BITS - n.saturating_sub(1).leading_zeros()
}

impl Method {
    /// Two transforms in the place of one, for operands of these lengths, if they cost less.
    #[inline]
    pub(super) fn wrapped(self, a: usize, b: usize) -> Option<Method> {
        let Method::Transform(full) = self else { return None };
        let main = full.shorter().filter(|main| main.len() >= a.max(b))?;
        let excess = (a + b - 1).checked_sub(main.len()).filter(|&excess| excess > 0)?;
        let low = Plan::new(2 * excess - 1, full.bits())?;
        (main.size() + low.size() < full.size()).then_some(Method::Wrapped(main, low))
    }
}

impl Base {
    /// A sum of this many products of limbs is below 2^bits.
    pub(super) fn column_bits(&self, terms: usize) -> u32 {
        2 * (self.max_limb().ilog2() + 1) + log_up(terms)
    }

    /// The fastest way to the columns `from..end` of a product of operands of these lengths.
    #[inline]
    pub(super) fn method(&self, a: usize, b: usize, from: usize, end: usize) -> Method {
        let (short, is_binary) = (a.min(b), matches!(self, Base::Binary));
        if is_binary && short < cutoffs::BINARY_TRANSFORM {
            return if end < cutoffs::BINARY_GMP.min(a + b) {
                Method::Columns
            } else {
                Method::Gmp
            };
        }
        if short < cutoffs::STRIPS {
            return Method::Columns;
        }
        let pairs = pairs_below(a, b, end);
        // Columns past the transform's length wrap round to those below `from`.
        match Plan::new(end.max((a + b - 1).saturating_sub(from)), self.column_bits(short)) {
            Some(plan) if is_binary || pairs >= cutoffs::TRANSFORM_TOOM_PAIRS * plan.size() => {
                Method::Transform(plan)
            }
            None if is_binary => Method::Gmp,
            None if short >= cutoffs::KRONECKER => Method::Kronecker,
            _ => Method::Strips,
        }
    }

    /// Sets `out` to a b modulo B^len. The operands are nonempty, neither is longer than `out`,
    /// and together they are at least as long.
    #[inline]
    pub(super) fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        match (a, b) {
            (long, &[limb]) | (&[limb], long) => self.scale(out, long, limb),
            _ => {
                let method = self.method(a.len(), b.len(), 0, out.len());
                let method = method.wrapped(a.len(), b.len()).unwrap_or(method);
                self.mul_by(method, out, a, b, 0)
            }
        }
    }

    /// Sets `out` to the limbs of a b from `from` on, but for some or all of the carry into them,
    /// which is below B times the shorter length. The conditions of [`Base::mul`] hold for
    /// `from` + `out.len()`.
    pub(super) fn mul_by(
        &self,
        method: Method,
        out: &mut [u64],
        a: &[u64],
        b: &[u64],
        from: usize,
    ) {
        let end = from + out.len();
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let row = |limbs| once(View { limbs, negative: false });
        match method {
            Method::Columns => self.carry(out, |k| column(a, b, from + k)),
            Method::Strips => {
                let mut columns = Columns::zeroed(end);
                columns.add_product(0, a, b, false);
                let column = columns.get();
                self.carry_products(out, move |k| column(from + k));
            }
            Method::Gmp if out.len() == a.len() + b.len() => mpn::mul(out, a, b),
            Method::Gmp
                if out.len() == long.len() && from == 0 && short.len() < cutoffs::BINARY_FULL =>
            {
                mpn::mul_low(out, long, short)
            }
            Method::Gmp => {
                let mut full = Block::new(a.len() + b.len());
                mpn::mul(&mut full, a, b);
                out.copy_from_slice(&full[from..end]);
            }
            Method::Kronecker => {
                let bits = self.column_bits(short.len());
                let product = Kronecker::mul(row(a), row(b), 0, end, bits);
                self.carry(out, |k| product.column(from + k));
            }
            Method::Transform(plan) => {
                let mut product =
                    plan.convolution(row(a), (!std::ptr::eq(a, b)).then(|| row(b)), 0);
                let column = plan.columns(&mut product, from..end);
                self.carry_columns(
                    out,
                    #[inline(always)]
                    move |k| column(from + k),
                );
            }
            Method::Wrapped(main, low) => {
                let (len, is_square) = (main.len(), std::ptr::eq(a, b));
                let excess = a.len() + b.len() - 1 - len;
                let mut cyclic = main.convolution(row(a), (!is_square).then(|| row(b)), 0);
                let mut lowest =
                    low.convolution(row(&a[..excess]), (!is_square).then(|| row(&b[..excess])), 0);
                let cyclic = main.columns(&mut cyclic, 0..end.min(len));
                let lowest = low.columns(&mut lowest, 0..excess);
                self.carry_columns(
                    out,
                    #[inline(always)]
                    |k| match from + k {
                        k if k < excess => lowest(k),
                        k if k < len => cyclic(k),
                        k if k < len + excess => cyclic(k - len).minus(lowest(k - len)),
                        _ => Column::default(),
                    },
                );
            }
        }
    }
}
