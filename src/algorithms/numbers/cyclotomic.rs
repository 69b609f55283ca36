//! Roots of unity, and the polynomials and fields that they define.

use rug::Integer;
use rug::ops::Pow;

use super::cyclic::{non_power, prime_divisors, split};
use crate::exact::{Element, Field, FiniteElement, Polynomial};
use crate::{Error, Result, budget};

/// The primes of a positive `n`, and Euler's φ(n).
fn totient(n: usize, function: &'static str) -> Result<(Vec<usize>, usize)> {
    if n == 0 {
        return Err(Error::domain(function, "the order must be positive"));
    }
    let primes: Vec<_> = prime_divisors(n.into())?.iter().map(Integer::to_usize_wrapping).collect();
    let phi = primes.iter().fold(n, |phi, l| phi / l * (l - 1));
    Ok((primes, phi))
}

/// The coefficients of Φ_n, constant first. For n > 1 it is the product of (1 - x^(n/d))^μ(d) over
/// the squarefree divisors d, which is taken as a power series.
pub(crate) fn cyclotomic_coefficients(n: usize) -> Result<Vec<Integer>> {
    let (primes, degree) = totient(n, "cyclotomic")?;
    budget::check_degree(degree)?;
    budget::reserve(degree.saturating_mul(8 * size_of::<Integer>()))?;
    let mut series = vec![Integer::new(); degree + 1];
    series[0] = if n == 1 { -1 } else { 1 }.into();
    for subset in 0..1usize << primes.len() {
        budget::poll()?;
        let chosen = primes.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1);
        let (gap, multiplies) = (chosen.fold(n, |m, (_, l)| m / l), subset.count_ones() % 2 == 0);
        for i in gap..=degree {
            let (lower, upper) = series.split_at_mut(if multiplies { degree + gap - i } else { i });
            let earlier = &lower[lower.len() - gap];
            if multiplies { upper[0] -= earlier } else { upper[0] += earlier }
        }
    }
    Ok(series)
}

impl Polynomial {
    /// The cyclotomic polynomial Φ_`n`, whose roots are the primitive `n`-th roots of unity.
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let q5 = Field::new(5)?;
    /// let expected = Polynomial::from_rationals(&q5, [1, 0, -1, 0, 1]);
    /// assert!(Polynomial::cyclotomic(&q5, 12)?.equals(&expected)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Domain`] if `n` is 0, and [`Error::Limit`] past the budget's degree.
    pub fn cyclotomic(field: &Field, n: usize) -> Result<Self> {
        Ok(Self::from_rationals(field, cyclotomic_coefficients(n)?))
    }
}

impl Field {
    /// A root of unity of order exactly `n`, always the same one, if the field has any.
    ///
    /// ```
    /// let q7 = xpadic::Field::new(7)?;
    /// assert!(q7.root_of_unity(3)?.unwrap().pow(3).equals(1)?);
    /// assert!(q7.root_of_unity(4)?.is_none());
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Domain`] if `n` is 0.
    pub fn root_of_unity(&self, n: usize) -> Result<Option<Element>> {
        if n == 0 {
            return Err(Error::domain("root_of_unity", "the order must be positive"));
        }
        let m = split(n, self.prime()).0;
        if !self.residue_period().is_divisible(&m.into()) {
            return Ok(None);
        }
        let Some(wild) = self.wild_root(n / m)? else { return Ok(None) };
        Ok(Some(self.times_tame_root(wild, &m.into(), &prime_divisors(m.into())?)?))
    }

    /// The number of roots of unity in the field, and one that generates them.
    ///
    /// ```
    /// let field = xpadic::Field::new(3)?.cyclotomic(9)?;
    /// let (order, root) = field.roots_of_unity()?;
    /// assert_eq!(order, 18);
    /// assert!(root.pow(9).equals(-1)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`] if the order of the residue field's group is too hard to factor.
    /// [`root_of_unity`](Self::root_of_unity) does not need that.
    pub fn roots_of_unity(&self) -> Result<(Integer, Element)> {
        let (f, mut primes) = (self.absolute_residue_degree(), Vec::new());
        for d in (1..=f).filter(|&d| f.is_multiple_of(d)) {
            let period = self.prime().clone().pow(d as u32) - 1u32;
            let new = primes.iter().fold(period, |rest, l| rest.remove_factor(l).0);
            primes.extend(prime_divisors(new)?);
        }
        let (period, (order, wild)) = (self.residue_period(), self.wild_roots()?);
        let root = self.times_tame_root(wild, &period, &primes)?;
        Ok((period * order, root))
    }

    /// The extension whose generator is a primitive `n`-th root of unity. Its degree may be less
    /// than φ(n), or 1.
    ///
    /// ```
    /// let field = xpadic::Field::new(2)?.cyclotomic(28)?;
    /// assert_eq!((field.ramification_index(), field.residue_degree()), (2, 3));
    /// assert!(field.generator().pow(14).equals(-1)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Domain`] if `n` is 0, and [`Error::Limit`] past the budget's degree.
    pub fn cyclotomic(&self, n: usize) -> Result<Field> {
        let (phi, m) = (totient(n, "cyclotomic")?.1, split(n, self.prime()).0);
        // The roots of order m generate the unramified extension whose degree is the order of q.
        let (q, (primes, mut f)) = (self.residue_period() + 1u32, totient(m, "cyclotomic")?);
        let kills = |k: usize| q.clone().pow_mod(&k.into(), &m.into()).is_ok_and(|x| x == 1);
        for l in totient(f, "cyclotomic")?.0 {
            while f.is_multiple_of(l) && kills(f / l) {
                f /= l;
            }
        }
        budget::check_degree(f.saturating_mul(self.absolute_degree()))?;
        let tame = if f > 1 { self.unramified_of_degree(f)? } else { self.clone() };
        let wild = match tame.wild_root(n / m)? {
            Some(root) => root,
            None => {
                let whole = Polynomial::cyclotomic(&tame, n / m)?;
                match whole.factor()?.factors() {
                    [first, _, ..] => tame.extension(first.polynomial())?.generator(),
                    _ => tame.extension(&whole)?.generator(),
                }
            }
        };
        let primes: Vec<Integer> = primes.into_iter().map(Integer::from).collect();
        let root = tame.times_tame_root(wild, &m.into(), &primes)?;
        let polynomial = match root.field().absolute_degree() / self.absolute_degree() {
            degree if degree == phi => Polynomial::cyclotomic(self, n)?,
            _ => root.characteristic_polynomial_over(self)?,
        };
        Field::presented(self, &polynomial.exact, &root)
    }

    /// q - 1, the number of roots of unity of order prime to p.
    pub(super) fn residue_period(&self) -> Integer {
        self.prime().clone().pow(self.absolute_residue_degree() as u32) - 1u32
    }

    /// `x` times a root of unity whose order divides q - 1 and has these primes.
    fn times_tame_root(&self, x: Element, order: &Integer, primes: &[Integer]) -> Result<Element> {
        if *order <= 2 {
            return Ok(if *order == 1 { x } else { -x });
        }
        let residues = self.residue_field()?.0;
        let root = residues.pow(&non_power(&residues, primes)?, &(self.residue_period() / order));
        Ok(x * self.lift(&FiniteElement::wrap(&residues, root))?.teichmuller())
    }

    /// A root of unity whose order is this power of p. It generates a totally ramified extension of
    /// Q_p, of degree φ(order).
    fn wild_root(&self, order: usize) -> Result<Option<Element>> {
        if order <= 2 {
            return Ok(Some(self.element(if order == 1 { 1 } else { -1 })));
        }
        let degree = order - order / self.prime().to_usize_wrapping();
        if !self.absolute_ramification_index().is_multiple_of(degree) {
            return Ok(None);
        }
        Polynomial::cyclotomic(self, order)?.first_root()
    }

    /// The order and a generator of the roots of unity whose order is a power of p.
    pub(super) fn wild_roots(&self) -> Result<(usize, Element)> {
        let (mut order, mut root) = (1usize, self.one());
        while let Some(next) = self.prime().to_usize().and_then(|p| p.checked_mul(order))
            && let Some(higher) = self.wild_root(next)?
        {
            (order, root) = (next, higher);
        }
        Ok((order, root))
    }
}
