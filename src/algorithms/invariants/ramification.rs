//! The ramification filtration of an extension, and everything that follows from it.

use rug::{Integer, Rational};

/// The ramification of an extension L/K, Galois or not.
///
/// Let π be a uniformizer of L, with valuation 1. Each of the e embeddings σ of L that fix its
/// largest subfield unramified over K has the *level* v(σπ/π - 1): infinite for the identity, 0 for
/// the tame part and positive for the wild part. In a Galois extension, the group G_u of Serre's
/// lower numbering holds those of level at least u.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ramification {
    prime: Integer,
    residue_degree: usize,
    /// The finite levels, increasing, each with the number of embeddings at or above it.
    breaks: Vec<(Rational, usize)>,
}

impl Ramification {
    pub(super) fn unramified(prime: &Integer, residue_degree: usize) -> Self {
        Self { prime: prime.clone(), residue_degree, breaks: Vec::new() }
    }

    /// Of a totally ramified extension. The roots behind its polygon are the σπ/π - 1.
    pub(super) fn of_polygon(prime: &Integer, vertices: &[(usize, i64)]) -> Self {
        let level = |face: &[(usize, i64)]| {
            (Rational::from((face[0].1 - face[1].1, face[1].0 - face[0].0)), face[1].0)
        };
        Self {
            breaks: vertices.windows(2).rev().map(level).collect(),
            ..Self::unramified(prime, 1)
        }
    }

    /// Of L/K, from `self` of L/M and `below` of M/K. Herbrand functions compose, and the slope of
    /// one at u is the share of embeddings at or above u, so the counts multiply by the chain rule.
    pub(super) fn over(&self, below: &Self) -> Self {
        let mut levels = self.lower_breaks();
        levels.extend(below.breaks.iter().map(|(level, _)| self.inverse_herbrand(level)));
        levels.sort();
        levels.dedup();
        let counted = |level: Rational| {
            let count = self.order(&level) * below.order(&self.herbrand(&level));
            (level, count)
        };
        Self {
            breaks: levels.into_iter().map(counted).collect(),
            ..Self::unramified(&self.prime, self.residue_degree * below.residue_degree)
        }
    }

    /// The number of embeddings of level at least `u`.
    fn order(&self, u: &Rational) -> usize {
        self.breaks.iter().find(|(level, _)| level >= u).map_or(1, |&(_, count)| count)
    }

    fn ramification_index(&self) -> usize {
        self.order(&Rational::new())
    }

    /// Each break, with the number of embeddings at or above it and the number strictly above it.
    fn jumps(&self) -> impl DoubleEndedIterator<Item = (&Rational, usize, usize)> {
        self.breaks.iter().enumerate().map(|(i, (level, count))| {
            (level, *count, self.breaks.get(i + 1).map_or(1, |next| next.1))
        })
    }

    /// The vertices of the ramification polygon, from abscissa 1 to e. Its slopes are minus the
    /// lower breaks. For an Eisenstein polynomial f with root π, it is the Newton polygon of
    /// f(πx + π)/π^e.
    pub fn polygon(&self) -> Vec<(usize, i64)> {
        let mut vertices = vec![(self.ramification_index(), 0)];
        let mut height = 0;
        for (level, count, above) in self.jumps() {
            // Ordinates are valuations in L, so each rise is an integer.
            height += Rational::from(level * (count - above)).numer().to_i64_wrapping();
            vertices.push((above, height));
        }
        vertices.reverse();
        vertices
    }

    /// The valuation in L of the different, which is the sum of v(σπ - π) over all σ but the identity.
    pub fn different_exponent(&self) -> u64 {
        self.polygon()[0].1 as u64 + self.ramification_index() as u64 - 1
    }

    /// The valuation in K of the discriminant.
    pub fn discriminant_exponent(&self) -> u64 {
        self.residue_degree as u64 * self.different_exponent()
    }

    /// The distinct finite levels, increasing. The first is 0 if L/K has tame ramification.
    pub fn lower_breaks(&self) -> Vec<Rational> {
        self.breaks.iter().map(|(level, _)| level.clone()).collect()
    }

    /// The images of the lower breaks under the Herbrand function.
    pub fn upper_breaks(&self) -> Vec<Rational> {
        self.breaks.iter().map(|(level, _)| self.herbrand(level)).collect()
    }

    /// The wild Artin slopes, increasing: each positive upper break plus 1, once for every factor
    /// p of the degree that it accounts for.
    pub fn wild_slopes(&self) -> Vec<Rational> {
        let mut slopes = Vec::new();
        for (level, count, above) in self.jumps().filter(|jump| *jump.0 > 0) {
            let (_, multiplicity) = Integer::from(count / above).remove_factor(&self.prime);
            slopes.extend(std::iter::repeat_n(self.herbrand(level) + 1, multiplicity as usize));
        }
        slopes
    }

    /// The Herbrand function φ(u): the mean over σ of the lesser of u and the level of σ.
    pub fn herbrand(&self, u: &Rational) -> Rational {
        let terms =
            self.jumps().map(|(level, count, above)| level.min(u).clone() * (count - above));
        (terms.sum::<Rational>() + u) / self.ramification_index()
    }

    /// The inverse ψ of the Herbrand function.
    pub fn inverse_herbrand(&self, v: &Rational) -> Rational {
        // φ is concave, so ψ is the largest of its linear pieces.
        let e = self.ramification_index();
        let piece = |(level, _, above): (&Rational, usize, usize)| {
            (v - self.herbrand(level)) * e / above + level
        };
        self.jumps().map(piece).fold(v.clone(), Ord::max)
    }
}
