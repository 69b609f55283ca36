//! What is left of a product whose low digits are known: the error term of Newton's iteration.

use std::iter::once;

use super::int::{Int, View};
use super::ntt::{Column, Plan};
use super::product::Method;
use super::radix::Radix;

impl Radix {
    /// (a b - c) / p^k modulo p^(n - k), for k <= n and a b = c modulo p^k. For long factors of
    /// k digits each it costs half of their product.
    pub(crate) fn residual(&self, a: &Int, b: &Int, c: &Int, k: usize, n: usize) -> Int {
        let width = self.width(n);
        let [x, y, z] = [a, b, c].map(|operand| operand.view().cut(width.limbs));
        let known = k.checked_div(self.per_limb).unwrap_or(0);
        let (x_len, y_len) = (x.limbs.len(), y.limbs.len());
        let short = x_len.min(y_len);
        if short > 0
            && known > 0
            && let Method::Transform(full) =
                self.base.method(x_len, y_len, 0, width.limbs.min(x_len + y_len))
        {
            let len = ((x_len + y_len).max(z.limbs.len()) + 2).saturating_sub(known);
            let plan = Plan::new(len.max(x_len).max(y_len), self.base.column_bits(short));
            if let Some(plan) = plan.filter(|plan| plan.size() < full.size()) {
                let quotient = self.wrapped_quotient(plan, x, y, z, known);
                return self.truncate(&self.shift_down(&quotient, k % self.per_limb), n - k);
            }
        }
        self.shift_down(&self.sub(&self.mul(a, b, n), c, n), k)
    }

    /// The integer E = (a b - c) / B^h, given that |E| < B^(N - 1) for the plan's length N.
    ///
    /// A cyclic convolution is a product modulo B^N - 1, where dividing by B^h is a rotation.
    fn wrapped_quotient(&self, plan: Plan, a: View, b: View, c: View, h: usize) -> Int {
        let len = plan.len();
        let mut product =
            plan.convolution(once(a), (!std::ptr::eq(a.limbs, b.limbs)).then_some(once(b)), 0);
        let (column, rotation) = (plan.columns(&mut product, 0..len), h % len);
        let sum = Int::build(len + 3, |out| {
            self.base.carry_columns(
                out,
                #[inline(always)]
                |j| {
                    if j >= len {
                        return Column::default();
                    }
                    let at = if j + rotation < len { j + rotation } else { j + rotation - len };
                    let (mut folded, mut i) = (0, at);
                    while let Some(&limb) = c.limbs.get(i) {
                        (folded, i) = (folded + i128::from(limb), i + len);
                    }
                    column(at).plus(if c.negative { folded } else { -folded })
                },
            )
        });
        // Folding the top limbs leaves less than B^N + B^3, so the fold is E itself, or else
        // differs from it by B^N - 1 and has at least N limbs.
        let (low, high) = sum.limbs().split_at(len.min(sum.len()));
        let [low, high] = [low, high].map(|limbs| Int::from_limbs(limbs, false));
        let digits = (len + 1) * self.per_limb;
        let mut fold = self.add(&low, &high, digits);
        if fold.len() >= len {
            let power = self.shift_up(&Int::ONE, len * self.per_limb, digits);
            fold = self.sub(&self.add(&fold, &Int::ONE, digits), &power, digits);
        }
        if sum.is_negative() {
            fold.negate();
        }
        fold
    }
}
