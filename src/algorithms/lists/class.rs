//! One entry of a list of extensions, and its text.

use std::fmt;

use rug::{Integer, Rational};

use super::extensions::Stratum;
use super::relative;
use crate::exact::{Field, Polynomial};

/// An isomorphism class in a list of [`Extensions`](super::Extensions). Its invariants are those
/// over the base. It prints as its polynomial in x, exactly.
#[derive(Clone)]
pub struct ExtensionClass {
    pub(super) base: Field,
    pub(super) coefficients: Coefficients,
    pub(super) stratum: Stratum,
    pub(super) automorphisms: usize,
}

#[derive(Clone)]
pub(super) enum Coefficients {
    Integers(Vec<Integer>),
    /// Each but the leading 1, in the power basis of the base. None is negative.
    Coordinates(Vec<Vec<Rational>>),
}

impl ExtensionClass {
    /// Over Q_p, the [canonical polynomial](Field::canonical_coefficients), constant first.
    pub fn coefficients(&self) -> Option<&[Integer]> {
        match &self.coefficients {
            Coefficients::Integers(all) => Some(all),
            Coefficients::Coordinates(_) => None,
        }
    }

    /// A monic polynomial over the base, for [`Field::extension`]. Its root generates the ring of
    /// integers. Over Q_p it is the canonical one.
    pub fn polynomial(&self) -> Polynomial {
        match &self.coefficients {
            Coefficients::Integers(all) => Polynomial::from_rationals(&self.base, all),
            Coefficients::Coordinates(tail) => {
                let tail = tail.iter().map(|c| relative::element(&self.base, c));
                Polynomial::new(&self.base, tail.chain([self.base.one()]))
            }
        }
    }

    /// The ramification index e.
    pub fn ramification_index(&self) -> usize {
        self.stratum.e
    }

    /// The residue degree f.
    pub fn residue_degree(&self) -> usize {
        self.stratum.f
    }

    /// The valuation of the field's discriminant, which is also that of the polynomial's.
    pub fn discriminant_exponent(&self) -> u64 {
        self.stratum.discriminant_exponent()
    }

    /// The number of automorphisms of the field.
    pub fn automorphism_count(&self) -> usize {
        self.automorphisms
    }

    /// An element of the base in its generators, which are a, b, ... where they have no names.
    fn terms(&self, coordinates: &[Rational]) -> Vec<String> {
        let names = self.base.generator_names();
        let term = |(k, c): (usize, &Rational)| {
            let powers =
                relative::exponents(&self.base, k).zip(&names).filter(|((_, i), _)| *i > 0);
            let powers = powers.map(|((_, i), name)| Power(name, i).to_string());
            let factor = (k == 0 || *c != 1).then(|| c.to_string());
            Vec::from_iter(factor.into_iter().chain(powers)).join("*")
        };
        coordinates.iter().enumerate().rev().filter(|(_, c)| **c != 0).map(term).collect()
    }

    /// The first of x, y, z, x1, x2, ... that is no generator's name.
    fn variable(&self) -> String {
        let names = self.base.generator_names();
        let all =
            ["x", "y", "z"].map(String::from).into_iter().chain((1..).map(|i| format!("x{i}")));
        all.into_iter().find(|name| !names.contains(name)).unwrap_or_default()
    }
}

impl Field {
    /// The names of the generators, lowest first. One with no name gets the first free letter from
    /// that of its height on.
    fn generator_names(&self) -> Vec<String> {
        let fields = self.extensions();
        let name = |i| ('a'..'x').nth(i).map_or_else(|| format!("a{i}"), String::from);
        let mut names: Vec<String> = Vec::new();
        for field in &fields {
            let is_given = |it: &String| fields.iter().any(|f| f.generator_name() == Some(it));
            let spare = (names.len()..).map(name).find(|it| !is_given(it) && !names.contains(it));
            names.extend(field.generator_name().map(String::from).or(spare));
        }
        names
    }
}

/// A positive power of a name.
struct Power<'a>(&'a str, usize);

impl fmt::Display for Power<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.1 == 1 { out.write_str(self.0) } else { write!(out, "{}^{}", self.0, self.1) }
    }
}

impl fmt::Display for ExtensionClass {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (x, n) = (&self.variable(), self.stratum.e * self.stratum.f);
        write!(out, "{}", Power(x, n))?;
        for i in (0..n).rev() {
            let (sign, factor) = match &self.coefficients {
                Coefficients::Integers(all) if all[i].is_zero() => continue,
                Coefficients::Integers(all) => {
                    (if all[i].is_negative() { '-' } else { '+' }, all[i].as_abs().to_string())
                }
                Coefficients::Coordinates(tail) => match self.terms(&tail[i]) {
                    terms if terms.is_empty() => continue,
                    terms if terms.len() == 1 || i == 0 => ('+', terms.join(" + ")),
                    terms => ('+', format!("({})", terms.join(" + "))),
                },
            };
            match (i, &*factor) {
                (0, _) => write!(out, " {sign} {factor}")?,
                (_, "1") => write!(out, " {sign} {}", Power(x, i))?,
                _ => write!(out, " {sign} {factor}*{}", Power(x, i))?,
            }
        }
        Ok(())
    }
}

impl fmt::Debug for ExtensionClass {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "ExtensionClass({self} over {})", self.base)
    }
}
