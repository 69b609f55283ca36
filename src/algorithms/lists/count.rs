//! The number of extensions of Q_p with given e and f, by formulas.

use rug::Integer;
use rug::ops::Pow;

use super::{divisors, small, valuation};
use crate::budget;
use crate::error::{Error, Result};

fn power(p: &Integer, exponent: usize) -> Result<Integer> {
    budget::poll()?;
    budget::reserve(exponent.saturating_mul(p.significant_bits() as usize))?;
    let exponent = u32::try_from(exponent).map_err(|_| Error::limit("an exponent", u32::MAX))?;
    Ok(p.clone().pow(exponent))
}

/// The primes that divide `n`.
fn primes(n: usize) -> impl Iterator<Item = usize> {
    divisors(n).into_iter().filter(|&d| divisors(d).len() == 2)
}

fn totient(n: usize) -> usize {
    primes(n).fold(n, |count, l| count / l * (l - 1))
}

/// Whether some field of ramification index `e` has the different exponent e - 1 + `depth`. These
/// are Ore's conditions.
pub(super) fn occurs(p: usize, e: usize, depth: usize) -> bool {
    let (i, most) = (depth % e, e * valuation(e, p));
    depth == most || depth < most && i != 0 && depth / e >= valuation(i, p)
}

/// The fields in an algebraic closure with the different exponent e - 1 + `depth`.
///
/// By Serre's mass formula they number e q^depth times the share of the Eisenstein polynomials that
/// define them. The depth is the least e v(i a_i) + i - e, so one digit must vanish for each lesser
/// depth that occurs, and one must not, unless the leading term gives the depth.
pub(super) fn fields_of_depth(p: &Integer, e: usize, f: usize, depth: usize) -> Result<Integer> {
    if !occurs(small(p), e, depth) {
        return Ok(Integer::new());
    }
    let free = (0..depth).filter(|&lesser| !occurs(small(p), e, lesser)).count();
    Ok(match depth % e {
        0 => power(p, f.saturating_mul(free))? * e,
        _ => power(p, f.saturating_mul(free - 1))? * (power(p, f)? - 1) * e,
    })
}

/// The totally ramified extensions of degree `e` of a field of `degree` over Q_p, in an algebraic
/// closure. This is Krasner's sum over the depths.
pub(super) fn fields(p: &Integer, e: usize, degree: usize) -> Result<Integer> {
    let (mut sum, mut last) = (Integer::from(1), Integer::from(1));
    let (mut exponent, mut part) = (0, e * degree);
    for s in 1..=valuation(e, small(p)) {
        part /= small(p);
        exponent += part;
        let next = power(p, exponent)?;
        sum += (&next - last) * power(p, s)?;
        last = next;
    }
    Ok(sum * e)
}

/// The isomorphism classes.
///
/// A class holds ef / |Aut L| fields, so ef times their number is that of the pairs of a field L
/// and an automorphism. Let F be its fixed field, and L/F have the invariants e', f'. By class field
/// theory the pairs over F are the maps of F* onto Z/e'f' that take the units onto the subgroup of
/// order e'. The uniformizer then has e' φ(f') possible images.
pub(super) fn classes(p: &Integer, e: usize, f: usize) -> Result<Integer> {
    let mut pairs = Integer::new();
    for top_e in divisors(e) {
        for top_f in divisors(f) {
            pairs += surjections(p, e / top_e, f / top_f, top_e)? * top_e * totient(top_f);
        }
    }
    Ok(pairs / (e * f))
}

/// The maps of the units of F onto Z/`order`, summed over the fields F with these e and f.
///
/// The units are μ_(q-1) × μ_(p^w) × Z_p^ef. The maps to Z/p^a number p^(aef) times the sum of φ(p^i)
/// over the i ≤ a for which F holds the totally ramified field of the p^i-th roots of unity.
fn surjections(p: &Integer, e: usize, f: usize, order: usize) -> Result<Integer> {
    let (word, units) = (small(p), power(p, f)? - 1u32);
    let wild = valuation(order, word) as u32;
    let tame = order / word.pow(wild);
    if !units.is_divisible(&tame.into()) {
        return Ok(Integer::new());
    }
    let maps = |a: u32| -> Result<Integer> {
        let mut sum = Integer::new();
        for degree in (0..=a).map(|i| totient(word.pow(i))).filter(|&d| e.is_multiple_of(d)) {
            sum += fields(p, e / degree, degree * f)? * degree;
        }
        Ok(sum * power(p, (e * f).saturating_mul(a as usize))?)
    };
    let onto = if wild == 0 { maps(0)? } else { maps(wild)? - maps(wild - 1)? };
    Ok(onto * totient(tame))
}
