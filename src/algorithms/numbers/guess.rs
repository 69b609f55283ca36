//! Fractions, polynomials and integer relations that fit the digits of numbers. None is proven.

use rug::{Integer, Rational};

use crate::exact::{Element, Field, Polynomial};
use crate::residue::fraction;
use crate::{Error, Result, budget};

/// About what a member of a list of powers takes.
const POWER_BYTES: usize = 256;

fn require_digits(function: &'static str, k: i64) -> Result<()> {
    if k > 0 { Ok(()) } else { Err(Error::domain(function, "the precision must be positive")) }
}

impl Field {
    /// Short integers c_i, with no common factor and the last nonzero one positive, for which the
    /// sum of the c_i `x`_i is 0 modulo π^`k`, if there are any. They come from LLL reduction, and
    /// are a guess until [`Element::is_zero`] confirms the sum.
    ///
    /// ```
    /// let q5 = xpadic::Field::new(5)?;
    /// let logs = [2, 3, 72].map(|n| q5.element(n).log());
    /// assert_eq!(q5.guess_relation(&logs, 30)?.unwrap(), [-3, -2, 1]);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Domain`] if `k` is not positive, and those of [`coerce`](Self::coerce).
    pub fn guess_relation(&self, x: &[Element], k: i64) -> Result<Option<Vec<Integer>>> {
        require_digits("guess_relation", k)?;
        Ok(self.relations(x, k)?.into_iter().find(|row| content(row) == 1).map(primitive))
    }

    /// A reduced basis of the relations modulo π^`k`.
    fn relations(&self, x: &[Element], k: i64) -> Result<Vec<Vec<Integer>>> {
        if x.is_empty() {
            return Ok(Vec::new());
        }
        let x = x.iter().map(|x| self.coerce(x)).collect::<Result<Vec<_>>>()?;
        let snapshot = Polynomial::new(self, x.iter().cloned()).exact.absolute(k)?;
        let mut balls = snapshot.polynomial().to_vec();
        balls.resize(x.len(), Default::default());
        snapshot.ring.relations(&balls, k)
    }
}

impl Element {
    /// For an element of Q_p, the fraction that it is congruent to modulo p^`n` and whose terms are
    /// below sqrt(p^n / 2), if there is one. There is never a second. It is a guess until
    /// [`equals`](Self::equals) confirms it.
    ///
    /// ```
    /// let x = xpadic::Field::new(7)?.element(33);
    /// assert_eq!(x.guess_rational(2)?, Some((1, 3).into()));
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Domain`] if `n` is not positive or the field is not Q_p.
    pub fn guess_rational(&self, n: i64) -> Result<Option<Rational>> {
        require_digits("guess_rational", n)?;
        if self.field().absolute_degree() > 1 {
            return Err(Error::domain("guess_rational", "the field is not Q_p"));
        }
        let modulus = self.field().ring_to(1)?.prime_power(n as u64)?;
        let bound = (Integer::from(&modulus - 1) / 2u32).sqrt();
        // The fraction a/(b p^s) is r/p^s modulo p^n exactly when a/b is r modulo p^(n + s).
        let (residue, scale) = self.lift(n)?.into_numer_denom();
        let found = fraction(residue, &(modulus * &scale), &bound)?;
        Ok(found.map(|x| x / scale).filter(|x| *x.denom() <= bound))
    }

    /// The coefficients, constant first, of a short integer polynomial of at most this `degree` that
    /// vanishes here modulo π^`k`, if there is one. It is primitive, with a positive leading
    /// coefficient. It is a guess until [`is_zero`](Self::is_zero) confirms its value.
    ///
    /// ```
    /// let q7 = xpadic::Field::new(7)?;
    /// let x = q7.element(2).sqrt() + q7.element(11).sqrt();
    /// assert_eq!(x.guess_polynomial(6, 60)?.unwrap(), [81, 0, -26, 0, 1]);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Domain`] if `k` is not positive, and [`Error::Limit`] past the budget's degree.
    pub fn guess_polynomial(&self, degree: usize, k: i64) -> Result<Option<Vec<Integer>>> {
        require_digits("guess_polynomial", k)?;
        budget::check_degree(degree)?;
        budget::reserve(degree.saturating_mul(POWER_BYTES))?;
        let (field, x) = (self.field(), self.checked()?);
        let powers = std::iter::successors(Some(field.one()), |power| Some(power * &x));
        let rows = field.relations(&powers.take(degree + 1).collect::<Vec<_>>(), k)?;
        let size =
            |row: &Vec<Integer>| row.iter().map(Integer::significant_bits).max().unwrap_or(0);
        let longest = rows.iter().map(size).max().unwrap_or(0);
        let mut rows = rows.into_iter().filter(|row| content(row) == 1);
        let Some(mut best) = rows.next().map(trimmed) else { return Ok(None) };
        // If the true degree is lower, the short rows are multiples of the minimal polynomial.
        let short = size(&best).midpoint(longest);
        for row in rows.take_while(|row| size(row) < short) {
            let common = gcd(best.clone(), trimmed(row))?;
            let value = Polynomial::from_rationals(field, &common).evaluate(&x);
            if value.valuation_cmp(k)?.is_lt() {
                break;
            }
            best = common;
        }
        Ok(Some(primitive(best)))
    }
}

fn content(row: &[Integer]) -> Integer {
    row.iter().fold(Integer::new(), Integer::gcd)
}

/// The multiple of a vector with no common factor and a positive last nonzero entry.
fn primitive(row: Vec<Integer>) -> Vec<Integer> {
    let Some(last) = row.iter().rfind(|c| !c.is_zero()) else { return row };
    let divisor = if last.is_negative() { -content(&row) } else { content(&row) };
    row.into_iter().map(|c| c.div_exact(&divisor)).collect()
}

fn trimmed(mut f: Vec<Integer>) -> Vec<Integer> {
    f.truncate(f.iter().rposition(|c| !c.is_zero()).map_or(0, |degree| degree + 1));
    f
}

/// The gcd of primitive integer polynomials, by Euclid's algorithm on primitive remainders.
fn gcd(mut f: Vec<Integer>, mut g: Vec<Integer>) -> Result<Vec<Integer>> {
    while let Some(lead) = g.last() {
        while f.len() >= g.len() {
            budget::poll()?;
            let top = f[f.len() - 1].clone();
            f.iter_mut().for_each(|a| *a *= lead);
            f.iter_mut().rev().zip(g.iter().rev()).for_each(|(a, b)| *a -= &top * b);
            f = trimmed(f);
        }
        (f, g) = (g, primitive(f));
    }
    Ok(f)
}
