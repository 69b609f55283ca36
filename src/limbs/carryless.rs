//! Products of polynomials over F_2, with 64 coefficients in a word.

/// Words in the shorter factor from which a product goes by Karatsuba's method.
const KARATSUBA: usize = 24;

/// Adds a b to `out`, which has as many words as the two together.
#[inline]
pub(crate) fn add_carryless(out: &mut [u64], a: &[u64], b: &[u64]) {
    if a.len().min(b.len()) >= KARATSUBA {
        return karatsuba(out, a, b);
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("pclmulqdq") {
        use std::arch::x86_64::*;
        #[target_feature(enable = "pclmulqdq")]
        fn enabled(out: &mut [u64], a: &[u64], b: &[u64]) {
            schoolbook(out, a, b, |x, y| {
                let (x, y) = (_mm_cvtsi64_si128(x as i64), _mm_cvtsi64_si128(y as i64));
                let product = _mm_clmulepi64_si128::<0>(x, y);
                let high = _mm_unpackhi_epi64(product, product);
                (_mm_cvtsi128_si64(product) as u64, _mm_cvtsi128_si64(high) as u64)
            });
        }
        // SAFETY: the processor has this feature.
        return unsafe { enabled(out, a, b) };
    }
    schoolbook(out, a, b, by_shifts);
}

/// The low and high words of a product of words, on any processor.
fn by_shifts(x: u64, y: u64) -> (u64, u64) {
    let product = (0..64).fold(0, |sum, i| sum ^ (u128::from(x * (y >> i & 1)) << i));
    (product as u64, (product >> 64) as u64)
}

#[inline(always)]
fn schoolbook(out: &mut [u64], a: &[u64], b: &[u64], mul: impl Fn(u64, u64) -> (u64, u64)) {
    for i in 0..a.len() {
        let (row, mut carry) = (&mut out[i..=i + b.len()], 0);
        for j in 0..b.len() {
            let (low, high) = mul(a[i], b[j]);
            row[j] ^= low ^ carry;
            carry = high;
        }
        row[b.len()] ^= carry;
    }
}

fn karatsuba(out: &mut [u64], a: &[u64], b: &[u64]) {
    let (a, b) = if a.len() < b.len() { (b, a) } else { (a, b) };
    let half = a.len().div_ceil(2);
    let (a0, a1) = a.split_at(half);
    if a.len() + b.len() < 3 * half || b.len() <= half {
        add_carryless(out, a0, b);
        return add_carryless(&mut out[half..], a1, b);
    }
    let (b0, b1) = b.split_at(half);
    let add = |sum: &mut [u64], x: &[u64]| sum.iter_mut().zip(x).for_each(|(s, x)| *s ^= x);
    // With y = x^half, a b = (1 + y) (a0 b0 + y a1 b1) + y (a0 + a1) (b0 + b1).
    let mut outer = vec![0; a.len() + b.len() - half];
    add_carryless(&mut outer, a0, b0);
    add_carryless(&mut outer[half..], a1, b1);
    add(out, &outer);
    add(&mut out[half..], &outer);
    let (mut x, mut y) = (a0.to_vec(), b0.to_vec());
    add(&mut x, a1);
    add(&mut y, b1);
    add_carryless(&mut out[half..], &x, &y);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_variant_agrees_with_shifts() {
        let words = |len: usize, seed: u64| -> Vec<u64> {
            (1..=len as u64).map(|i| (i + seed).wrapping_mul(0x9e37_79b9_7f4a_7c15)).collect()
        };
        for (m, n) in [(1, 1), (23, 40), (24, 24), (47, 25), (49, 25), (49, 26), (101, 77)] {
            let (a, b) = (words(m, 3), words(n, 1000));
            let (mut ours, mut plain) = (words(m + n, 7), words(m + n, 7));
            add_carryless(&mut ours, &a, &b);
            schoolbook(&mut plain, &a, &b, by_shifts);
            assert_eq!(ours, plain, "{m} by {n}");
        }
    }
}
