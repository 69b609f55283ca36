//! Powers in any monoid, by sliding windows.

use rug::Integer;
use smallvec::{SmallVec, smallvec};

use crate::budget;
use crate::error::Result;

/// The most bits in a window. Its table of odd powers has 2^(bits - 1) entries.
const MAX_WINDOW: u32 = 4;

/// `x` to a positive power. A square is asked of `mul` with one reference twice.
pub(crate) fn power<T: Clone>(x: T, exponent: &Integer, mul: impl Fn(&T, &T) -> T) -> Result<T> {
    let (mut left, ones) = (exponent.significant_bits(), exponent.count_ones().unwrap_or(0));
    // Beside the squarings there are the table, and a product for each window.
    let cost = |&width: &u32| (1 << width) / 2 + ones.min(left.div_ceil(width));
    let width = (1..=MAX_WINDOW).min_by_key(cost).unwrap_or(1);
    let mul = |a: &T, b: &T| budget::poll().map(|()| mul(a, b));
    let mut odd: SmallVec<[T; 1 << (MAX_WINDOW - 1)]> = smallvec![x];
    if width > 1 {
        let square = mul(&odd[0], &odd[0])?;
        for i in 1..1 << (width - 1) {
            odd.push(mul(&odd[i - 1], &square)?);
        }
    }
    // The lowest bit of the window that starts below bit `end`, and its power.
    let window = |end: u32| {
        let start = exponent.find_one(end.saturating_sub(width)).unwrap_or(end - 1);
        let index =
            (start + 1..end).rfold(0, |sum, bit| 2 * sum + usize::from(exponent.get_bit(bit)));
        (start, &odd[index])
    };
    let first;
    (left, first) = window(left);
    let mut power = first.clone();
    while left > 0 {
        let next = exponent.get_bit(left - 1).then(|| window(left));
        let start = next.map_or(left - 1, |(start, _)| start);
        for _ in start..left {
            power = mul(&power, &power)?;
        }
        if let Some((_, factor)) = next {
            power = mul(&power, factor)?;
        }
        left = start;
    }
    Ok(power)
}
