//! Sums of long products, which are reduced once: as columns, or as one spectrum.

use super::base::Base;
use super::cutoffs;
use super::int::{Int, View};
use super::ntt::{Plan, Spectrum};
use super::product::{Method, log_up};
use super::radix::{Radix, Width};
use super::schoolbook::Columns;

/// Arithmetic modulo p^n on [`Sum`]s.
pub(crate) struct Sums<'r> {
    radix: &'r Radix,
    n: usize,
    width: Width,
    /// The most limbs in the first and second operands that can be left pending.
    longest: [usize; 2],
    /// The number of pending columns.
    len: usize,
    /// How the longest operands are multiplied.
    method: Method,
}

/// An integer plus some products that are still to be carried.
#[derive(Default)]
pub(crate) struct Sum {
    value: Int,
    pending: Option<Pending>,
}

struct Pending {
    products: Products,
    count: u32,
    negated: bool,
}

enum Products {
    Columns(Columns),
    Spectrum(Spectrum),
}

impl Sum {
    pub(crate) fn negate_if(&mut self, negate: bool) {
        if negate {
            self.value.negate();
        }
        if let Some(pending) = &mut self.pending {
            pending.negated ^= negate;
        }
    }
}

impl<'r> Sums<'r> {
    /// For operands of up to n digits.
    pub(crate) fn new(radix: &'r Radix, n: usize) -> Self {
        Self::for_lengths(radix, [radix.limbs(n); 2], n)
    }

    /// For first and second operands of up to these numbers of limbs.
    pub(super) fn for_lengths(radix: &'r Radix, longest: [usize; 2], n: usize) -> Self {
        let width = radix.width(n);
        let [a, b] = longest.map(|len| len.clamp(1, width.limbs.min(1 << 31)));
        // At most 2^31 products are pending, so one more limb holds their sum.
        let len = width.limbs.min(a + b + 1);
        Sums { radix, n, width, longest: [a, b], len, method: radix.base.method(a, b, 0, len) }
    }

    /// Whether a sum of products costs less than its products and additions one by one.
    pub(crate) fn saves_work(&self) -> bool {
        self.radix.large.is_some() || matches!(self.method, Method::Strips | Method::Transform(_))
    }

    /// Whether the longest operands go through a transform.
    pub(crate) fn has_spectra(&self) -> bool {
        matches!(self.method, Method::Transform(_))
    }

    /// `a` modulo p^n.
    pub(crate) fn truncate(&self, a: &Int) -> Int {
        self.radix.truncate_view(a.view(), self.width)
    }

    /// The sum or difference of two integers modulo p^n.
    pub(crate) fn add(&self, a: &Int, b: &Int, subtract: bool) -> Int {
        self.radix.add_views(a.view(), b.view().negated_if(subtract), self.width)
    }

    /// The product modulo p^n, if it is so short that nothing is saved by leaving it in a sum.
    #[inline]
    pub(crate) fn short_product(&self, a: &Int, b: &Int) -> Option<Int> {
        let is_short = match self.radix.large {
            Some(_) => a.len() + b.len() < self.longest[0],
            None => a.len().saturating_mul(b.len()) < cutoffs::PENDING_PAIRS * self.len,
        };
        is_short.then(|| self.radix.mul_views(a.view(), b.view(), self.width))
    }

    /// The quotient by a unit modulo p^n.
    pub(crate) fn div(&self, a: &Int, unit: &Int) -> Int {
        self.radix.div(a, unit, self.n)
    }

    /// The bytes of a sum's pending products, or of a spectrum.
    pub(crate) fn pending_bytes(&self) -> usize {
        8 * match self.method {
            Method::Transform(plan) => plan.size(),
            _ => 3 * self.len,
        }
    }

    /// The width at which sums are kept: a large prime's are reduced only at the end.
    fn working_width(&self) -> Width {
        match self.radix.large {
            Some(_) => Width { top: usize::MAX, ..self.width },
            None => self.width,
        }
    }

    /// How many products can be pending.
    fn capacity(&self) -> u32 {
        let bits = self.radix.base.column_bits(1) + log_up(self.longest[0].min(self.longest[1]));
        match self.method {
            Method::Transform(plan) => 1 << (plan.bits() - bits).min(30),
            _ => 1 << 30,
        }
    }

    /// The plan, if a b is long enough to go through it.
    fn plan_for(&self, a: View, b: View) -> Option<Plan> {
        let Method::Transform(plan) = self.method else { return None };
        let (_, a, b) = a.overlap(b, self.width.limbs)?;
        let own = self.radix.base.method(a.len(), b.len(), 0, a.len() + b.len() - 1);
        matches!(own, Method::Transform(own) if 2 * own.size() > plan.size()).then_some(plan)
    }

    /// Whether `add_product` would use the spectra of these operands.
    pub(crate) fn uses_spectra(&self, a: &Int, b: &Int) -> bool {
        self.plan_for(a.view(), b.view()).is_some()
    }

    /// The spectrum of an operand, if there is a transform.
    pub(crate) fn spectrum(&self, a: &Int) -> Option<Spectrum> {
        let Method::Transform(plan) = self.method else { return None };
        Some(self.forward(plan, a.view()))
    }

    fn forward(&self, plan: Plan, a: View) -> Spectrum {
        plan.forward(std::iter::once(a.cut(self.width.limbs)), 0)
    }

    /// Adds a b, given whichever of their spectra are known.
    pub(crate) fn add_product(
        &self,
        sum: &mut Sum,
        a: &Int,
        b: &Int,
        spectra: [Option<&Spectrum>; 2],
    ) {
        let (a, b) = (a.view().cut(self.width.limbs), b.view().cut(self.width.limbs));
        debug_assert!(a.limbs.len() <= self.longest[0] && b.limbs.len() <= self.longest[1]);
        let Some((shift, a_limbs, b_limbs)) = a.overlap(b, self.width.limbs) else { return };
        let plan = self.plan_for(a, b);
        let in_columns = matches!(
            (self.radix.base, self.method),
            (Base::Power(_), Method::Columns | Method::Strips)
        ) && (sum.pending.is_some()
            || a_limbs.len() * b_limbs.len() >= cutoffs::PENDING_PAIRS * self.len);
        if plan.is_none() && !in_columns {
            let product = self.radix.mul_views(a, b, self.working_width());
            return self.add_value(sum, product);
        }
        let (earlier, count, negated) = match sum.pending.take() {
            Some(Pending { products, count, negated }) => (Some(products), count, negated),
            None => (None, 0, false),
        };
        let products = if let Some(plan) = plan {
            let (own_a, own_b);
            let first = match spectra[0] {
                Some(known) => known,
                None => {
                    own_a = self.forward(plan, a);
                    &own_a
                }
            };
            let second = match spectra[1] {
                Some(known) => known,
                None if std::ptr::eq(a.limbs, b.limbs) => first,
                None => {
                    own_b = self.forward(plan, b);
                    &own_b
                }
            };
            let earlier = match earlier {
                Some(Products::Spectrum(spectrum)) => Some(spectrum),
                _ => None,
            };
            Products::Spectrum(plan.mul_add(earlier, first, second, negated))
        } else {
            let mut columns = match earlier {
                Some(Products::Columns(columns)) => columns,
                _ => Columns::zeroed(self.len),
            };
            columns.add_product(shift, a_limbs, b_limbs, a.negative ^ b.negative ^ negated);
            Products::Columns(columns)
        };
        sum.pending = Some(Pending { products, count: count + 1, negated });
        if count + 1 == self.capacity() {
            self.carry(sum);
        }
    }

    pub(super) fn add_value(&self, sum: &mut Sum, value: Int) {
        if sum.value.is_zero() {
            sum.value = value;
        } else if !value.is_zero() {
            self.add_int(sum, &value, false);
        }
    }

    /// Adds or subtracts an integer.
    pub(crate) fn add_int(&self, sum: &mut Sum, a: &Int, negate: bool) {
        sum.value = self.radix.add_views(
            sum.value.view(),
            a.view().negated_if(negate),
            self.working_width(),
        );
    }

    /// Adds another sum.
    pub(crate) fn add_sum(&self, sum: &mut Sum, mut other: Sum) {
        if let (Some(ours), Some(theirs)) = (&mut sum.pending, &other.pending) {
            let negate = ours.negated != theirs.negated;
            if ours.count + theirs.count < self.capacity() {
                match (&mut ours.products, &theirs.products, self.method) {
                    (Products::Columns(a), Products::Columns(b), _) => a.add(b, negate),
                    (Products::Spectrum(a), Products::Spectrum(b), Method::Transform(plan)) => {
                        plan.add(a, b, negate)
                    }
                    _ => unreachable!("the method fixes the form of pending products"),
                }
                ours.count += theirs.count;
                other.pending = None;
            }
            self.carry(&mut other);
        }
        sum.pending = sum.pending.take().or(other.pending);
        self.add_value(sum, other.value);
    }

    /// Moves the pending products into the value.
    fn carry(&self, sum: &mut Sum) {
        let Some(Pending { products, negated, .. }) = sum.pending.take() else { return };
        let base = &self.radix.base;
        let value = self.radix.build(self.len, self.working_width(), |out| {
            negated
                ^ match (products, self.method) {
                    (Products::Columns(columns), _) => base.carry_products(out, columns.get()),
                    (Products::Spectrum(mut spectrum), Method::Transform(plan)) => {
                        base.carry_columns(out, plan.columns(&mut spectrum, 0..self.len))
                    }
                    _ => unreachable!("the method fixes the form of pending products"),
                }
        });
        self.add_value(sum, value);
    }

    /// The sum modulo p^n.
    pub(crate) fn reduce(&self, mut sum: Sum) -> Int {
        self.carry(&mut sum);
        match &self.radix.large {
            Some(powers) => powers.reduce(sum.value, self.width.top),
            None => sum.value,
        }
    }
}
