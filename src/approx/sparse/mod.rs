//! Sparse polynomials in the variables x_0, x_1, ..., with balls for coefficients.
//!
//! A term stays when its coefficient vanishes. The support thus depends on how a polynomial was
//! built and never on the precision, and two approximations of it compare term by term.

mod system;

use std::collections::BTreeMap;

use rug::Integer;
pub(crate) use system::{Expansion, system};

use super::{Ball, Ring};
use crate::budget;
use crate::error::{Error, Outcome, Stop};

/// The exponent of each variable, with no trailing zero.
pub(crate) type Monomial = Vec<u32>;

/// A polynomial, as its terms in increasing lexicographic order.
#[derive(Clone, Debug)]
pub(crate) struct Sparse {
    pub(crate) exponents: Vec<Monomial>,
    pub(crate) coefficients: Vec<Ball>,
}

/// A sum of terms under construction.
#[derive(Default)]
struct Sum(BTreeMap<Monomial, Ball>);

impl Sum {
    fn add(&mut self, ring: &Ring, mut monomial: Monomial, c: Ball) {
        while monomial.pop_if(|e| *e == 0).is_some() {}
        self.0.entry(monomial).and_modify(|sum| *sum = ring.add(sum, &c)).or_insert(c);
    }

    /// Checks the budget before `more` terms are added.
    fn reserve(&self, more: usize) -> Outcome<()> {
        budget::poll()?;
        let terms = self.0.len().saturating_add(more);
        Ok(budget::reserve(terms.saturating_mul(4 * size_of::<(Monomial, Ball)>()))?)
    }

    fn finish(self) -> Sparse {
        let (exponents, coefficients) = self.0.into_iter().unzip();
        Sparse { exponents, coefficients }
    }
}

impl Sparse {
    /// The sum of the terms, which may repeat and come in any order.
    pub(crate) fn new(ring: &Ring, terms: impl IntoIterator<Item = (Monomial, Ball)>) -> Self {
        let mut sum = Sum::default();
        terms.into_iter().for_each(|(monomial, c)| sum.add(ring, monomial, c));
        sum.finish()
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = (&Monomial, &Ball)> {
        self.exponents.iter().zip(&self.coefficients)
    }

    /// Refuses a point that leaves a variable without a value.
    fn check_point(&self, point: &[Ball]) -> Outcome<()> {
        let (needed, given) = (self.exponents.iter().map(Vec::len).max().unwrap_or(0), point.len());
        if needed > given {
            let message = format!("a polynomial in {needed} variables was given {given} values");
            return Err(Stop::Failed(Error::Shape(message)));
        }
        Ok(())
    }
}

pub(crate) fn add(ring: &Ring, f: &Sparse, g: &Sparse) -> Outcome<Sparse> {
    Ok(Sparse::new(ring, f.terms().chain(g.terms()).map(|(m, c)| (m.clone(), c.clone()))))
}

pub(crate) fn sub(ring: &Ring, f: &Sparse, g: &Sparse) -> Outcome<Sparse> {
    let coefficients = g.coefficients.iter().map(|c| ring.neg(c)).collect();
    add(ring, f, &Sparse { exponents: g.exponents.clone(), coefficients })
}

pub(crate) fn mul(ring: &Ring, f: &Sparse, g: &Sparse) -> Outcome<Sparse> {
    let mut product = Sum::default();
    for (m, a) in f.terms() {
        product.reserve(g.exponents.len())?;
        for (n, b) in g.terms() {
            let (mut monomial, short) =
                if m.len() < n.len() { (n.clone(), m) } else { (m.clone(), n) };
            for (e, &more) in monomial.iter_mut().zip(short) {
                let too_large = || Error::limit("the exponent of a variable", u32::MAX);
                *e = e.checked_add(more).ok_or_else(too_large)?;
            }
            product.add(ring, monomial, ring.mul(a, b));
        }
    }
    Ok(product.finish())
}

pub(crate) fn pow(ring: &Ring, f: &Sparse, exponent: usize) -> Outcome<Sparse> {
    if f.exponents.len() > 1 {
        budget::check_degree(exponent)?;
    }
    let mut power = Sparse::new(ring, [(Monomial::new(), ring.one())]);
    for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
        power = mul(ring, &power, &power)?;
        if exponent >> bit & 1 == 1 {
            power = mul(ring, &power, f)?;
        }
    }
    Ok(power)
}

/// The derivative with respect to x_i.
pub(crate) fn partial(ring: &Ring, f: &Sparse, i: usize) -> Sparse {
    let terms = f.terms().filter_map(|(monomial, c)| {
        let e = *monomial.get(i).filter(|&&e| e > 0)?;
        let mut lowered = monomial.clone();
        lowered[i] -= 1;
        Some((lowered, ring.mul(c, &ring.small(e.into()))))
    });
    Sparse::new(ring, terms)
}

/// The value of f at a point.
pub(crate) fn substitute(ring: &Ring, f: &Sparse, point: &[Ball]) -> Outcome<Ball> {
    Powers::new(ring, point).substitute(f)
}

/// A point, with the powers of its coordinates that have been needed so far.
struct Powers<'a> {
    ring: &'a Ring,
    point: &'a [Ball],
    known: BTreeMap<(usize, u32), Ball>,
}

impl<'a> Powers<'a> {
    fn new(ring: &'a Ring, point: &'a [Ball]) -> Self {
        Self { ring, point, known: BTreeMap::new() }
    }

    /// The power e > 0 of coordinate i.
    fn power(&mut self, i: usize, e: u32) -> Outcome<&Ball> {
        if !self.known.contains_key(&(i, e)) {
            let power = match self.known.get(&(i, e - 1)) {
                Some(previous) => self.ring.mul(previous, &self.point[i]),
                None => self.ring.pow(&self.point[i], &Integer::from(e))?,
            };
            self.known.insert((i, e), power);
        }
        Ok(&self.known[&(i, e)])
    }

    fn substitute(&mut self, f: &Sparse) -> Outcome<Ball> {
        f.check_point(self.point)?;
        let ring = self.ring;
        let mut values = Vec::with_capacity(f.exponents.len());
        for monomial in &f.exponents {
            budget::poll()?;
            let mut value = ring.one();
            for (i, &e) in monomial.iter().enumerate().filter(|&(_, &e)| e > 0) {
                value = ring.mul(&value, self.power(i, e)?);
            }
            values.push(value);
        }
        Ok(ring.dot(f.coefficients.iter().zip(&values)))
    }
}

/// The polynomial f(a + x), by the binomial theorem in one variable after another.
fn translate(ring: &Ring, f: &Sparse, a: &[Ball]) -> Outcome<Sparse> {
    f.check_point(a)?;
    let mut f = f.clone();
    for (i, a) in a.iter().enumerate().filter(|(_, a)| !a.is_precise_zero()) {
        let mut sum = Sum::default();
        for (mut monomial, mut c) in f.exponents.into_iter().zip(f.coefficients) {
            let e = monomial.get(i).copied().unwrap_or(0);
            budget::check_degree(e as usize)?;
            sum.reserve(e as usize)?;
            for j in (1..=e).rev() {
                let next = ring.mul(&ring.mul(&c, a), &ring.rational(&(j, e - j + 1).into()));
                sum.add(ring, monomial.clone(), std::mem::replace(&mut c, next));
                monomial[i] -= 1;
            }
            sum.add(ring, monomial, c);
        }
        f = sum.finish();
    }
    Ok(f)
}
