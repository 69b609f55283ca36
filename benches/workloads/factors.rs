//! Polynomials over Q_2 whose roots lie close together.

use xpadic::{Approximation, Field, Integer, Polynomial, Result};

const U: u32 = 12_345;

/// The coefficients of (x - u)^d - 2^(10d + 1), constant first.
fn cluster(d: u32, u: u32) -> Vec<Integer> {
    let term = |i| {
        Integer::from(Integer::binomial_u(d, i))
            * Integer::from(Integer::i_pow_u(-(u as i32), d - i))
    };
    let mut f: Vec<_> = (0..=d).map(term).collect();
    f[0] -= Integer::from(1) << (10 * d + 1);
    f
}

/// The product of the clusters at u and u + 2^11.
fn two_clusters(d: u32) -> Vec<Integer> {
    let mut product = vec![Integer::new(); 2 * d as usize + 1];
    let g = cluster(d, U + (1 << 11));
    for (i, a) in cluster(d, U).iter().enumerate() {
        product[i..].iter_mut().zip(&g).for_each(|(c, b)| *c += a * b);
    }
    product
}

/// G(d): two clusters, plus 2^(40d) x^3 so that the factors are not rational.
pub fn perturbed(d: u32) -> Vec<Integer> {
    let mut g = two_clusters(d);
    g[3] += Integer::from(1) << (40 * d);
    g
}

/// The two polynomials of degree 16 in the paper's Experiment 3.
pub fn experiment_3() -> [(&'static str, Vec<Integer>); 2] {
    [("f, irreducible", cluster(16, U)), ("g, two factors", two_clusters(8))]
}

/// The whole job: from a prime and integer coefficients to the digits of the factors.
pub fn factors_to(p: &Integer, f: &[Integer], digits: i64) -> Result<Vec<Vec<Approximation>>> {
    Polynomial::from_rationals(&Field::new(p)?, f).factor()?.to_absolute_precision(digits)
}
