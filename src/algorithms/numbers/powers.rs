//! The principal n-th root, and binomial coefficients.

use std::cmp::Reverse;

use rug::{Integer, Rational};

use crate::exact::Element;
use crate::{Error, Result, budget};

/// About what a factor of a binomial coefficient takes, in nodes and in a run.
const FACTOR_BYTES: usize = 256;
/// A factorial is a product of constants with this many factors each.
const BLOCK: usize = 32;

fn not_a_power() -> Error {
    Error::domain("nth_root", "the argument must be an n-th power")
}

impl Element {
    /// An `n`-th root, always the same one: [`sqrt`](Self::sqrt) for n = 2, and otherwise the root
    /// that is strictly nearest to 1, or else the first of [`nth_roots`](Self::nth_roots).
    ///
    /// ```
    /// let q3 = xpadic::Field::new(3)?;
    /// assert!(q3.element(1000).nth_root(3)?.equals(10)?);
    /// assert!(q3.element(4).nth_root(3).is_err());
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Domain`] if there is none, or if `n` is not positive. If `n` is past the budget's
    /// degree, [`Error::Limit`] where there may be several roots to choose from.
    pub fn nth_root(&self, n: impl Into<Integer>) -> Result<Element> {
        let n = n.into();
        let mut roots = match n.to_usize() {
            _ if n < 1 => return Err(Error::domain("nth_root", "the exponent must be positive")),
            Some(1) => return self.checked(),
            Some(2) => return self.sqrt().checked(),
            Some(n) if n <= budget::max_degree() => self.nth_roots(n)?,
            _ => return self.root_by_parts(&n),
        };
        // The roots have one valuation, so only units differ in their distance from 1. Two of those
        // differ by a root of unity, so at most one is within e + 1 > e/(p - 1).
        if roots.len() > 1 && self.is_unit()? {
            let near = self.field().absolute_ramification_index() as i64 + 1;
            let mut closeness = Vec::new();
            for (i, root) in roots.iter().enumerate() {
                let is_principal = (root - 1).valuation_cmp(0)?.is_gt();
                let k = if is_principal { near } else { 0 };
                closeness.push(((root - 1).to_absolute_precision(k)?.weak_valuation(), i));
            }
            closeness.sort_by_key(|&(v, _)| Reverse(v));
            if closeness[0].0 > closeness[1].0 {
                roots.swap(0, closeness[0].1);
            }
        }
        roots.into_iter().next().ok_or_else(not_a_power)
    }

    /// The root of π^v ω u as the product of the roots of its parts, with no polynomial.
    fn root_by_parts(&self, n: &Integer) -> Result<Element> {
        let field = self.field();
        let Some(v) = self.valuation()?.finite() else { return Ok(field.zero()) };
        let (unit, period) = (self.shift(-v), field.residue_period());
        let (residue, shared) = (unit.residue()?, period.clone().gcd(n));
        let one = residue.field().one();
        if !Integer::from(v).is_divisible(n) || residue.pow(period.clone() / &shared)? != one {
            return Err(not_a_power());
        }
        // Where e < p - 1, the logarithm is an isometry from U_1 onto πO.
        let e = field.absolute_ramification_index();
        let k = n.clone().remove_factor(field.prime()).1;
        if (shared != 1 && (v != 0 || residue != one)) || (k > 0 && *field.prime() <= e + 1) {
            return Err(Error::limit(format!("a degree of {n}"), budget::max_degree()));
        }
        let (omega, exponent) = (unit.teichmuller(), Rational::from(n).recip());
        let u = unit / &omega;
        let root = match k {
            0 => u.pow_element(&field.prime_field().element(exponent)),
            _ if (&u - 1).valuation_cmp(i64::from(k) * e as i64)?.is_le() => {
                return Err(not_a_power());
            }
            _ => (u.log() * field.element(exponent)).exp(),
        };
        let tame = omega.pow(n.clone().invert(&period).unwrap_or_default());
        Ok((root * tame).shift((Integer::from(v) / n).to_i64_wrapping()))
    }

    /// The binomial coefficient z (z - 1) ... (z - k + 1) / k! of this element z.
    ///
    /// ```
    /// let q5 = xpadic::Field::new(5)?;
    /// assert!(q5.element((1, 2)).binomial(3)?.equals(q5.element((1, 16)))?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`] if `k` factors do not fit the budget's memory. Nothing is evaluated.
    pub fn binomial(&self, k: usize) -> Result<Element> {
        budget::reserve(k.saturating_mul(FACTOR_BYTES))?;
        let k = u32::try_from(k).map_err(|_| Error::limit("the index of a binomial", u32::MAX))?;
        if k == 0 {
            return Ok(self.pow(0));
        }
        // (z - i)(z - j) = z (z - last) + i j, where i + j = last.
        let (field, last) = (self.field(), k - 1);
        let outer = self * (self - last);
        let pair = |i| budget::poll().map(|()| &outer + u64::from(i) * u64::from(last - i));
        let mut factors = (0..k / 2).map(pair).collect::<Result<Vec<_>>>()?;
        factors.extend((k % 2 == 1).then(|| self - k / 2));
        // As one constant, k! would be divided by its long power of p in every run.
        let block = |low: u32| (low..=k).take(BLOCK).fold(Integer::from(1), |n, i| n * i);
        let blocks: Vec<_> = (1..=k).step_by(BLOCK).map(|low| field.element(block(low))).collect();
        Ok(field.product(&factors) / field.product(&blocks))
    }
}
