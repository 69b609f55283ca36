//! Lists of fields: the subfields of a field, the canonical polynomial of an isomorphism class,
//! and all the extensions of a degree.
//!
//! A field is an Eisenstein polynomial over an unramified field. `unramified` fixes that field and
//! the polynomial's first digit, and `eisenstein` finds the least choice of the other digits.

mod canonical;
mod class;
mod count;
mod eisenstein;
mod extensions;
mod norm;
mod relative;
mod stream;
mod subfields;
mod unramified;

pub use class::ExtensionClass;
pub use extensions::Extensions;

/// The exponent of `p` in a positive `n`.
fn valuation(mut n: usize, p: usize) -> usize {
    let mut count = 0;
    while n.is_multiple_of(p) {
        (n, count) = (n / p, count + 1);
    }
    count
}

/// The prime as a word. One that is too large for a word divides no degree, and nor does this.
fn small(p: &rug::Integer) -> usize {
    p.to_usize().unwrap_or(usize::MAX)
}

/// The divisors of a positive `n`, increasing.
fn divisors(n: usize) -> Vec<usize> {
    let low = (1..=n.isqrt()).filter(|&d| n.is_multiple_of(d));
    let mut all: Vec<_> = low.flat_map(|d| [d, n / d]).collect();
    all.sort_unstable();
    all.dedup();
    all
}
