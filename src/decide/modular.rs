//! Work in a formal algebra over the rationals that is done modulo word-size primes, where no
//! coefficient grows: proving that an element is invertible, and the gcd of two polynomials.
//!
//! Only *algebraic* variables may occur, whose relations lead back to no free variable that is not
//! known to be rational. They span
//! an algebra that is free of finite rank over the rationals with denominator prime to q, for a
//! prime q that divides no denominator. An element that is invertible modulo q then has a norm that
//! is not a multiple of q, and so it is invertible.

use rug::{Integer, Rational};

use super::algebra::{Algebra, Formal};
use super::scalars::{Rationals, Residues, Scalars};
use crate::budget;
use crate::error::Result;
use crate::residue::fraction;

/// A prime fails by rare accident, or because the algebra has zero divisors, and then most do.
const MAX_FAILURES_IN_A_ROW: usize = 8;

/// The largest dimension of an algebra in which modular work is attempted.
const MAX_DIMENSION: usize = 1 << 10;

/// A free variable that stands for `factor * base^exponent`, a rational too long to write out.
pub(crate) struct Power {
    pub variable: usize,
    pub factor: Rational,
    pub base: Rational,
    pub exponent: Integer,
}

/// The part of a formal algebra that some elements need.
struct Span<'a> {
    algebra: &'a Algebra<Rationals>,
    /// The variables that occur in the elements or in the relations of those, with their degrees.
    variables: Vec<(usize, usize)>,
    /// The free variables that occur.
    powers: Vec<&'a Power>,
    dimension: usize,
}

impl<'a> Span<'a> {
    /// `None` if a free variable is not among the `powers`, or the dimension is too large.
    fn of<'b>(
        algebra: &'a Algebra<Rationals>,
        powers: &'a [Power],
        elements: impl Iterator<Item = &'b Formal<Rational>>,
    ) -> Option<Self> {
        let occurs = vec![std::cell::Cell::new(false); algebra.relations.len()];
        let mark = |a: &Formal<Rational>| {
            a.all_variables(&|t| {
                occurs[t].set(true);
                true
            });
        };
        elements.for_each(mark);
        let mut span = Self { algebra, variables: Vec::new(), powers: Vec::new(), dimension: 1 };
        for t in (0..occurs.len()).rev().filter(|&t| occurs[t].get()) {
            let Some(relation) = &algebra.relations[t] else {
                span.powers.push(powers.iter().find(|power| power.variable == t)?);
                continue;
            };
            relation.iter().for_each(mark);
            span.variables.push((t, relation.len() - 1));
            span.dimension =
                Some(span.dimension * (relation.len() - 1)).filter(|&d| d <= MAX_DIMENSION)?;
        }
        Some(span)
    }

    /// The algebra modulo a prime. There a long power is short, and gets a relation of degree 1.
    fn modulo(&self, field: Residues) -> Option<Algebra<Residues>> {
        let mut image =
            Algebra { scalars: field, relations: vec![None; self.algebra.relations.len()] };
        for power in &self.powers {
            let [factor, base] =
                [&power.factor, &power.base].map(|a| field.reduce(a).map(Formal::Scalar));
            let value = image.mul(&factor?, &image.pow(&base?, &power.exponent)?)?;
            image.relations[power.variable] = Some(vec![image.neg(&value)?, image.integer(1)]);
        }
        for &(t, _) in self.variables.iter().rev() {
            image.relations[t] = Some(image.reduce_all(self.algebra.relations[t].as_ref()?)?);
        }
        Some(image)
    }
}

impl Algebra<Residues> {
    fn reduce(&self, a: &Formal<Rational>) -> Option<Formal<u32>> {
        match a {
            Formal::Scalar(a) => self.scalars.reduce(a).map(Formal::Scalar),
            Formal::Polynomial(t, coefficients) => {
                let mut coefficients = self.reduce_all(coefficients)?;
                self.divide_by_monic(&mut coefficients, self.relations[*t].as_ref()?)?;
                Some(Self::normalize(*t, coefficients))
            }
        }
    }

    fn reduce_all(&self, f: &[Formal<Rational>]) -> Option<Vec<Formal<u32>>> {
        f.iter().map(|c| self.reduce(c)).collect()
    }
}

/// Appends the coordinates of `a` in the monomials of `variables`, which are listed last first.
fn flatten(a: &Formal<u32>, variables: &[(usize, usize)], out: &mut Vec<u32>) {
    let Some((&(t, degree), earlier)) = variables.split_first() else {
        return out.extend(a.scalar());
    };
    for i in 0..degree {
        flatten(a.coefficients(t).get(i).unwrap_or(&Formal::default()), earlier, out);
    }
}

/// The element with the next of these coordinates, as [`flatten`] orders them.
fn unflatten(
    coordinates: &mut impl Iterator<Item = Rational>,
    variables: &[(usize, usize)],
) -> Formal<Rational> {
    match variables.split_first() {
        None => Formal::Scalar(coordinates.next().unwrap_or_default()),
        Some((&(t, degree), earlier)) => Algebra::<Rationals>::normalize(
            t,
            (0..degree).map(|_| unflatten(coordinates, earlier)).collect(),
        ),
    }
}

/// Whether only algebraic variables occur, and few enough for modular work.
pub(crate) fn is_algebraic(algebra: &Algebra<Rationals>, f: &[Formal<Rational>]) -> bool {
    Span::of(algebra, &[], f.iter()).is_some()
}

/// Whether `a` is proven invertible.
pub(crate) fn is_unit(
    algebra: &Algebra<Rationals>,
    powers: &[Power],
    a: &Formal<Rational>,
) -> bool {
    if let Some(a) = a.scalar() {
        return !a.is_zero();
    }
    let Some(span) = Span::of(algebra, powers, std::iter::once(a)) else { return false };
    Residues::all()
        .take(2)
        .any(|field| span.modulo(field).and_then(|image| image.invert(&image.reduce(a)?)).is_some())
}

/// The monic gcd of the polynomials that `f` and `g` stand for, or `None` if the algebra cannot tell.
///
/// The images modulo primes are combined and read as fractions until a monic h divides both. Then h
/// divides the gcd. Modulo a prime, f and g keep their degrees and generate the ideal of h, so the
/// resultant of f/h and g/h is invertible and nothing else divides both.
pub(crate) fn gcd(
    algebra: &Algebra<Rationals>,
    f: &[Formal<Rational>],
    g: &[Formal<Rational>],
) -> Result<Option<Vec<Formal<Rational>>>> {
    let Some(span) = Span::of(algebra, &[], f.iter().chain(g)) else { return Ok(None) };
    let image = |field| {
        let modular = span.modulo(field)?;
        let monic = |f: &[_]| {
            Some(modular.monic(&modular.reduce_all(f)?)?.0).filter(|monic| monic.len() == f.len())
        };
        let mut coordinates = Vec::new();
        modular
            .euclid(monic(f)?, monic(g)?)?
            .iter()
            .for_each(|c| flatten(c, &span.variables, &mut coordinates));
        Some(coordinates)
    };
    let divides = |h: &[_], f: &[_]| {
        let mut remainder = f.to_vec();
        algebra.divide_by_monic(&mut remainder, h).is_some() && remainder.is_empty()
    };

    let (mut lift, mut failures) = (Lift::default(), 0);
    for field in Residues::all() {
        budget::poll()?;
        let Some(coordinates) = image(field) else {
            failures += 1;
            if failures == MAX_FAILURES_IN_A_ROW {
                break;
            }
            continue;
        };
        failures = 0;
        if coordinates.len() == span.dimension {
            return Ok(Some(vec![algebra.integer(1)]));
        }
        if let Some(fractions) = lift.include(field, &coordinates) {
            let (len, mut fractions) = (fractions.len() / span.dimension, fractions.into_iter());
            let h: Vec<_> = (0..len).map(|_| unflatten(&mut fractions, &span.variables)).collect();
            if divides(&h, f) && divides(&h, g) {
                return Ok(Some(h));
            }
        }
    }
    Ok(None)
}

/// The coordinates of a gcd modulo a growing product of primes.
#[derive(Default)]
struct Lift {
    residues: Vec<Integer>,
    modulus: Integer,
    primes: usize,
    next_attempt: usize,
}

impl Lift {
    /// Takes in one more image, and now and then proposes fractions that agree with all of them.
    fn include(&mut self, field: Residues, image: &[u32]) -> Option<Vec<Rational>> {
        // An unlucky prime gives a gcd of too large a degree.
        if self.primes == 0 || image.len() < self.residues.len() {
            *self = Self {
                residues: vec![Integer::new(); image.len()],
                modulus: 1.into(),
                ..Self::default()
            };
        } else if image.len() > self.residues.len() {
            return None;
        }
        let q = field.prime();
        let inverse = field.invert(&self.modulus.mod_u(q))?;
        for (residue, &digit) in self.residues.iter_mut().zip(image) {
            let difference = field.integer(i64::from(digit) - i64::from(residue.mod_u(q)));
            *residue += &self.modulus * field.mul(&difference, &inverse)?;
        }
        self.modulus *= q;
        self.primes += 1;
        if self.primes < self.next_attempt {
            return None;
        }
        self.next_attempt = self.primes + self.primes.div_ceil(2);
        // The margin makes a chance fraction, and so a wasted trial division, unlikely.
        let bound = Integer::from(&self.modulus >> 12).sqrt();
        self.residues
            .iter()
            .map(|residue| fraction(residue.clone(), &self.modulus, &bound).ok()?)
            .collect()
    }
}
