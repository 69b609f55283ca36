//! Four doubles with a fused multiply-add: AVX2 registers on x86-64, an array elsewhere.

pub(super) use lanes::Vector;

use super::cpu;

/// Adding this to an x with |x| < 2^51 rounds x to an integer, which the low bits then hold.
pub(super) const ROUNDER: f64 = (3u64 << 51) as f64;

/// Runs `f`, which may compute with vectors.
#[inline(always)]
pub(super) fn vectorized<T>(f: impl FnOnce() -> T) -> T {
    assert!(cpu::has_vectors());
    cpu::accelerated(f)
}

#[cfg(target_arch = "x86_64")]
mod lanes {
    use std::arch::x86_64::*;

    /// Its operations may be used only inside `vectorized`.
    #[derive(Clone, Copy)]
    #[repr(transparent)]
    pub(in super::super) struct Vector(__m256d);

    macro_rules! operations {
        ($($name:ident($($operand:ident),*) = $intrinsic:ident;)*) => {$(
            #[inline(always)]
            pub(in super::super) fn $name(self, $($operand: Vector),*) -> Vector {
                // SAFETY: its users compute only inside `vectorized`.
                Vector(unsafe { $intrinsic(self.0, $($operand.0),*) })
            }
        )*};
    }

    impl Vector {
        operations! {
            add(b) = _mm256_add_pd;
            sub(b) = _mm256_sub_pd;
            mul(b) = _mm256_mul_pd;
            mul_add(b, c) = _mm256_fmadd_pd;
            mul_sub(b, c) = _mm256_fmsub_pd;
            neg_mul_add(b, c) = _mm256_fnmadd_pd;
        }

        #[inline(always)]
        pub(in super::super) fn transpose([a, b, c, d]: [Vector; 4]) -> [Vector; 4] {
            // SAFETY: its users compute only inside `vectorized`.
            unsafe {
                let (ab_even, ab_odd) =
                    (_mm256_unpacklo_pd(a.0, b.0), _mm256_unpackhi_pd(a.0, b.0));
                let (cd_even, cd_odd) =
                    (_mm256_unpacklo_pd(c.0, d.0), _mm256_unpackhi_pd(c.0, d.0));
                [
                    Vector(_mm256_permute2f128_pd::<0x20>(ab_even, cd_even)),
                    Vector(_mm256_permute2f128_pd::<0x20>(ab_odd, cd_odd)),
                    Vector(_mm256_permute2f128_pd::<0x31>(ab_even, cd_even)),
                    Vector(_mm256_permute2f128_pd::<0x31>(ab_odd, cd_odd)),
                ]
            }
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod lanes {
    use std::array::from_fn;

    #[derive(Clone, Copy)]
    #[repr(C, align(32))]
    pub(in super::super) struct Vector([f64; 4]);

    macro_rules! operations {
        ($($name:ident($a:ident, $($operand:ident),*) = $lane:expr;)*) => {$(
            #[inline(always)]
            pub(in super::super) fn $name(self, $($operand: Vector),*) -> Vector {
                Vector(from_fn(|i| {
                    let ($a, $($operand),*) = (self.0[i], $($operand.0[i]),*);
                    $lane
                }))
            }
        )*};
    }

    impl Vector {
        operations! {
            add(a, b) = a + b;
            sub(a, b) = a - b;
            mul(a, b) = a * b;
            mul_add(a, b, c) = a.mul_add(b, c);
            mul_sub(a, b, c) = a.mul_add(b, -c);
            neg_mul_add(a, b, c) = (-a).mul_add(b, c);
        }

        #[inline(always)]
        pub(in super::super) fn transpose(rows: [Vector; 4]) -> [Vector; 4] {
            from_fn(|i| Vector(from_fn(|j| rows[j].0[i])))
        }
    }
}

impl Vector {
    #[inline(always)]
    pub(super) fn new(lanes: [f64; 4]) -> Vector {
        // SAFETY: a vector is four doubles.
        unsafe { std::mem::transmute(lanes) }
    }

    /// The first four doubles, in one load. Overlapping loads by lanes would become shuffles.
    #[inline(always)]
    pub(super) fn load(doubles: &[f64]) -> Vector {
        // SAFETY: a vector is four doubles, which the slice has.
        unsafe { doubles[..4].as_ptr().cast::<Vector>().read_unaligned() }
    }

    #[inline(always)]
    pub(super) fn lanes(self) -> [f64; 4] {
        // SAFETY: a vector is four doubles.
        unsafe { std::mem::transmute(self) }
    }

    #[inline(always)]
    pub(super) fn splat(x: f64) -> Vector {
        Vector::new([x; 4])
    }
}

/// The words as vectors of doubles, from the first aligned one.
pub(super) fn vectors(words: &[u64]) -> &[Vector] {
    // SAFETY: any bits are a double.
    unsafe { words.align_to().1 }
}

pub(super) fn vectors_mut(words: &mut [u64]) -> &mut [Vector] {
    // SAFETY: any bits are a double, and a word.
    unsafe { words.align_to_mut().1 }
}

/// The bits of the lanes.
pub(super) fn words(vectors: &[Vector]) -> &[u64] {
    // SAFETY: any bits are a word.
    unsafe { vectors.align_to().1 }
}

pub(super) fn doubles_mut(vectors: &mut [Vector]) -> &mut [f64] {
    // SAFETY: a vector is four doubles.
    unsafe { vectors.align_to_mut().1 }
}
