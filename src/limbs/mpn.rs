//! Checked wrappers of GMP's functions on binary limbs.

use gmp_mpfr_sys::gmp;

/// Sets `out` to a + b, all of one length, and returns the carry.
#[inline]
pub(super) fn add(out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    assert!(out.len() == a.len() && a.len() == b.len());
    // SAFETY: the lengths are equal and not zero.
    !a.is_empty()
        && unsafe { gmp::mpn_add_n(out.as_mut_ptr(), a.as_ptr(), b.as_ptr(), a.len() as _) != 0 }
}

/// Sets `out` to a - b, all of one length, and returns the borrow.
#[inline]
pub(super) fn sub(out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    assert!(out.len() == a.len() && a.len() == b.len());
    // SAFETY: the lengths are equal and not zero.
    !a.is_empty()
        && unsafe { gmp::mpn_sub_n(out.as_mut_ptr(), a.as_ptr(), b.as_ptr(), a.len() as _) != 0 }
}

/// Sets `out` to the low limbs of a b, row by row. `a` is as long as `out`, and `b` is no longer.
#[inline]
pub(super) fn mul_low(out: &mut [u64], a: &[u64], b: &[u64]) {
    assert!(out.len() == a.len() && (1..=a.len()).contains(&b.len()));
    // SAFETY: row i reads the first len - i > 0 limbs of `a` and updates the last len - i of `out`.
    unsafe {
        gmp::mpn_mul_1(out.as_mut_ptr(), a.as_ptr(), a.len() as _, b[0]);
        for (i, &limb) in b.iter().enumerate().skip(1) {
            gmp::mpn_addmul_1(out.as_mut_ptr().add(i), a.as_ptr(), (a.len() - i) as _, limb);
        }
    }
}

/// Sets `out` to the full product of two nonempty operands.
#[inline]
pub(super) fn mul(out: &mut [u64], a: &[u64], b: &[u64]) {
    let (a, b) = if a.len() < b.len() { (b, a) } else { (a, b) };
    assert!(!b.is_empty() && out.len() == a.len() + b.len());
    // SAFETY: the longer operand is first, and `out` is apart from both and has room.
    unsafe {
        if std::ptr::eq(a, b) {
            gmp::mpn_sqr(out.as_mut_ptr(), a.as_ptr(), a.len() as _);
        } else {
            gmp::mpn_mul(out.as_mut_ptr(), a.as_ptr(), a.len() as _, b.as_ptr(), b.len() as _);
        }
    }
}

/// Sets a nonempty `a` to the low limbs of a `factor` + `addend`.
pub(super) fn mul_add_word(a: &mut [u64], factor: u64, addend: u64) {
    assert!(!a.is_empty());
    let limbs = a.as_mut_ptr();
    // SAFETY: both functions work in place.
    unsafe {
        gmp::mpn_mul_1(limbs, limbs, a.len() as _, factor);
        gmp::mpn_add_1(limbs, limbs, a.len() as _, addend);
    }
}

/// Divides `a` by `d`, which is no longer and whose last limb is not zero.
pub(super) fn div_rem(quotient: &mut [u64], remainder: &mut [u64], a: &[u64], d: &[u64]) {
    assert!(d.last().is_some_and(|&top| top != 0) && a.len() >= d.len());
    assert!(quotient.len() == a.len() - d.len() + 1 && remainder.len() == d.len());
    let (q, r) = (quotient.as_mut_ptr(), remainder.as_mut_ptr());
    // SAFETY: the assertions are GMP's conditions, and the results are apart from the operands.
    unsafe { gmp::mpn_tdiv_qr(q, r, 0, a.as_ptr(), a.len() as _, d.as_ptr(), d.len() as _) }
}

/// Divides a nonempty `a` in place by a nonzero word and returns the remainder.
pub(super) fn div_word(a: &mut [u64], d: u64) -> u64 {
    assert!(!a.is_empty() && d != 0);
    let limbs = a.as_mut_ptr();
    // SAFETY: GMP lets the quotient replace the dividend.
    unsafe { gmp::mpn_divrem_1(limbs, 0, limbs, a.len() as _, d) }
}
