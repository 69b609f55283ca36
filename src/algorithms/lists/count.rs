//! The number of extensions with given e and f, by formulas.

use rug::Integer;
use rug::ops::Pow;

use super::extensions::Stratum;
use super::{divisors, small, valuation};
use crate::budget;
use crate::error::{Error, Result};
use crate::exact::{Field, Polynomial};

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

/// The greatest depth in ramification index `e`.
pub(super) fn deepest(base: &Field, e: usize) -> usize {
    e * base.absolute_ramification_index() * valuation(e, small(base.prime()))
}

/// Whether some field of ramification index `e` has the different exponent e - 1 + `depth`. These
/// are Ore's conditions.
pub(super) fn occurs(base: &Field, e: usize, depth: usize) -> bool {
    let (i, most) = (depth % e, deepest(base, e));
    let least = || base.absolute_ramification_index() * valuation(i, small(base.prime()));
    depth == most || depth < most && i != 0 && depth / e >= least()
}

/// The fields of a stratum, in an algebraic closure.
///
/// By Serre's mass formula they number e q^depth times the share of the Eisenstein polynomials that
/// define them. The depth is the least e v(i a_i) + i - e, so one digit must vanish for each lesser
/// depth that occurs, and one must not, unless the leading term gives the depth.
pub(super) fn fields_of(base: &Field, Stratum { e, f, depth }: Stratum) -> Result<Integer> {
    let (p, f) = (base.prime(), f * base.absolute_residue_degree());
    let free = (0..depth).filter(|&lesser| !occurs(base, e, lesser)).count();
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
pub(super) fn classes(base: &Field, e: usize, f: usize) -> Result<Integer> {
    let levels = 0..=valuation(e, small(base.prime())) as u32;
    let cyclotomic = levels.map(|i| cyclotomic(base, i)).collect::<Result<Vec<_>>>()?;
    let mut pairs = Integer::new();
    for top_e in divisors(e) {
        for top_f in divisors(f) {
            let maps = surjections(base, &cyclotomic, e / top_e, f / top_f, top_e)?;
            pairs += maps * top_e * totient(top_f);
        }
    }
    Ok(pairs / (e * f))
}

/// The e and f over `base` of the field of the p^`i`-th roots of unity.
fn cyclotomic(base: &Field, i: u32) -> Result<(usize, usize)> {
    let p = small(base.prime());
    let degree = totient(p.pow(i));
    // Its polynomial is Eisenstein at 1 over an unramified field.
    if degree == 1 || base.absolute_ramification_index() == 1 {
        return Ok((degree, 1));
    }
    let coefficients = (0..=degree).map(|k| u8::from(k.is_multiple_of(p.pow(i - 1))));
    let factorization = Polynomial::from_rationals(base, coefficients).factor()?;
    let factor = &factorization.factors()[0];
    Ok((factor.ramification_index(), factor.residue_degree()))
}

/// The maps of the units of F onto Z/`order`, summed over the fields F with these e and f.
///
/// The units are μ_(q-1) × μ_(p^w) × Z_p^n, where n = [F : Q_p]. The maps to Z/p^a number p^(an)
/// times the sum of φ(p^i) over the i ≤ a for which F holds the p^i-th roots of unity.
fn surjections(
    base: &Field,
    cyclotomic: &[(usize, usize)],
    e: usize,
    f: usize,
    order: usize,
) -> Result<Integer> {
    let (p, below) = (base.prime(), f * base.absolute_degree());
    let wild = valuation(order, small(p));
    let tame = order / small(p).pow(wild as u32);
    if !(power(p, f * base.absolute_residue_degree())? - 1u32).is_divisible(&tame.into()) {
        return Ok(Integer::new());
    }
    let maps = |a: usize| -> Result<Integer> {
        let mut sum = Integer::new();
        for (i, &(own_e, own_f)) in (0..).zip(&cyclotomic[..=a]) {
            if e.is_multiple_of(own_e) && f.is_multiple_of(own_f) {
                sum += fields(p, e / own_e, own_e * below)? * totient(small(p).pow(i));
            }
        }
        Ok(sum * power(p, (e * below).saturating_mul(a))?)
    };
    let onto = if wild == 0 { maps(0)? } else { maps(wild)? - maps(wild - 1)? };
    Ok(onto * totient(tame))
}
