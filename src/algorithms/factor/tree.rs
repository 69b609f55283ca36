//! The OM search (Ore, MacLane, Okutsu, Montes): from a polynomial with integral roots, known
//! modulo `p^N`, to one leaf for each irreducible factor.
//!
//! A branch stands for the factors that share a valuation and a key polynomial. The Newton polygon
//! of the key's expansion splits it by slope, and each face's residual polynomial splits it
//! further. A branch of width 1 is one irreducible factor, of the key's degree. Keys are exact, so
//! a search that stalls for want of precision resumes where it stopped.

use super::valuation::{Integers, Slope, Valuation};
use crate::approx::lift::{Quotient, Terms};
use crate::approx::{Ring, hull};
use crate::budget;
use crate::error::Result;
use crate::limbs::Int;
use crate::residue::Modulus;

/// The number of refinements in a row after which a branch first tries to leap.
const REFINEMENTS_BEFORE_A_LEAP: usize = 4;

/// The least degree of a field, and the greatest length of a polynomial, for which the expansion in
/// a linear key comes from a table of powers.
const TAYLOR_DIM: usize = 12;
const TAYLOR_LEN: usize = 600;

/// Which factors a search is after.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Factors,
    /// Linear factors: faces of fractional slope and nonlinear residual factors are dropped.
    Roots,
    /// The first linear factor.
    FirstRoot,
}

/// The factors, of degree `width deg(key)` in all, whose roots are closest to those of `key`.
#[derive(Clone)]
pub(super) struct Branch {
    pub(super) valuation: Valuation,
    pub(super) key: Vec<Int>,
    width: usize,
    /// How many keys of this degree have failed in a row to split the branch.
    refinements: usize,
}

/// The first `width + 1` terms of a polynomial's expansion in a branch's key, but for the zeros.
struct Expansion {
    width: usize,
    terms: Vec<Term>,
}

struct Term {
    /// The exponent of the key.
    abscissa: usize,
    coefficient: Vec<Int>,
    coordinates: Vec<Int>,
    /// Unless the precision hides it.
    value: Option<i64>,
}

impl Expansion {
    fn new(o: Integers, f: &Terms, branch: &Branch) -> Result<Self> {
        let Branch { key, width, .. } = branch;
        let (size, count) = (key.len() - o.ring.dim(), width + 1);
        let (tower, point) = (o.ring.tower(), &key[..size]);
        if point.iter().all(Int::is_zero) {
            // A key is irreducible, so this one is x.
            return Self::of(o, branch, f.iter().take_while(|term| term.0 < count));
        }
        let coefficients = if size == tower.dim() && size >= TAYLOR_DIM && f.len() <= TAYLOR_LEN {
            tower.taylor(f.iter(), &tower.sub(&[], point, o.digits), count, o.digits)
        } else if f.is_sparse_for(count * size / tower.dim()) {
            o.ring.with_digits(o.digits).reserve(count * size / tower.dim())?;
            o.expansion(f.rem(&Modulus::new(tower, &o.pow(key, count)), o.digits), key, count)
        } else {
            o.expansion(f.dense()?.into_owned(), key, count)
        }?;
        Self::of(o, branch, coefficients.chunks(size).enumerate())
    }

    fn of<'a>(
        o: Integers,
        Branch { valuation, width, .. }: &Branch,
        coefficients: impl Iterator<Item = (usize, &'a [Int])>,
    ) -> Result<Self> {
        let term = |(abscissa, a): (usize, &[Int])| {
            budget::poll()?;
            let coordinates = valuation.coordinates(o, a);
            let value = valuation.value(o, &coordinates);
            Ok(Term { abscissa, coefficient: a.to_vec(), coordinates, value })
        };
        let terms = coefficients.filter(|(_, a)| !a.iter().all(Int::is_zero)).map(term);
        Ok(Self { width: *width, terms: terms.collect::<Result<_>>()? })
    }

    fn term(&self, abscissa: usize) -> Option<&Term> {
        Some(&self.terms[self.terms.binary_search_by_key(&abscissa, |it| it.abscissa).ok()?])
    }

    /// Those that the precision shows.
    fn points(&self) -> impl Iterator<Item = (usize, i64)> {
        self.terms.iter().filter_map(|term| Some((term.abscissa, term.value?)))
    }

    /// Whether no point but the last lies below the line of slope `-h` that ends at height `last`.
    fn clears(&self, last: i64, h: i64) -> bool {
        self.points().all(|(s, u)| s == self.width || u >= last + (self.width - s) as i64 * h)
    }

    /// The vertices of the polygon, if they are certain. When they start at abscissa 1, they follow
    /// a steeper face of width 1 whose slope is unknown, and may be infinite.
    ///
    /// The polygon descends, so a point that is hidden above `ceiling` matters only on its left.
    fn polygon(&self, ceiling: i64) -> Option<Vec<(usize, i64)>> {
        let vertices = hull::lower_hull(self.points());
        let certain = match vertices[..] {
            [(0, _), ..] => true,
            [(1, u1), (s, u), ..] => (ceiling - u1) * (s as i64 - 1) > u1 - u,
            _ => false,
        };
        (certain && vertices.last()?.0 == self.width).then_some(vertices)
    }
}

/// A search in progress.
pub(super) struct Tree {
    goal: Goal,
    pending: Vec<Branch>,
    pub(super) leaves: Vec<Branch>,
}

impl Tree {
    pub(super) fn new(ring: &Ring, degree: usize, goal: Goal) -> Self {
        Self { goal, pending: vec![Branch::root(ring, degree)], leaves: Vec::new() }
    }

    /// Continues the search, depth first, as far as the precision of `f` allows. Returns whether
    /// it is complete.
    pub(super) fn grow(&mut self, o: Integers, f: &Terms) -> Result<bool> {
        while let Some(mut branch) = self.pending.pop() {
            budget::poll()?;
            if branch.width == 1 {
                self.leaves.push(branch);
                if self.goal == Goal::FirstRoot {
                    self.pending.clear();
                }
                continue;
            }
            let mut expansion = Expansion::new(o, f, &branch)?;
            // A failed leap is tried again only after twice as many refinements.
            if branch.refinements >= REFINEMENTS_BEFORE_A_LEAP
                && branch.refinements.is_power_of_two()
            {
                while let Some((closer, [last, h])) = branch.leap(o, &expansion) {
                    let theirs = Expansion::new(o, f, &closer)?;
                    if !theirs.clears(last + 1, h) {
                        break;
                    }
                    (branch, expansion) = (closer, theirs);
                }
            }
            let ceiling = o.digits as i64 * branch.valuation.of_prime(o.ring);
            let Some(vertices) = expansion.polygon(ceiling) else {
                self.pending.push(branch);
                return Ok(false);
            };
            let children = branch.children(o, &expansion, &vertices, self.goal)?;
            self.pending.extend(children.into_iter().rev());
        }
        Ok(true)
    }
}

impl Branch {
    /// All the factors of a polynomial of this degree, with the key `x`.
    pub(super) fn root(ring: &Ring, degree: usize) -> Self {
        let key = [ring.tower().zeros(1), ring.tower().one()].concat();
        Self { valuation: Valuation::new(ring), key, width: degree, refinements: 0 }
    }

    /// One branch for each face and each irreducible factor of its residual polynomial.
    fn children(
        &self,
        o: Integers,
        expansion: &Expansion,
        vertices: &[(usize, i64)],
        goal: Goal,
    ) -> Result<Vec<Self>> {
        let Self { valuation, key, .. } = self;
        let linear = goal != Goal::Factors;
        let mut children = Vec::new();
        if vertices[0].0 == 1 {
            children.push(Self { width: 1, ..self.clone() });
        }
        for face in vertices.windows(2) {
            let [(start, u), (end, last)] = [face[0], face[1]];
            let degree = gcd(u - last, (end - start) as i64);
            let slope = Slope { h: (u - last) / degree, e: (end - start) as i64 / degree };
            if linear && slope.e > 1 {
                continue;
            }
            let on_face = |term: &Term| {
                let (run, e) = (term.abscissa - start, slope.e as usize);
                let height = u - (run / e) as i64 * slope.h;
                (run % e == 0 && term.value == Some(height))
                    .then(|| (run / e, valuation.residue(o, &term.coordinates, height)))
            };
            let from = expansion.terms.partition_point(|term| term.abscissa < start);
            let terms = expansion.terms[from..].iter().take_while(|term| term.abscissa <= end);
            let residual: Vec<_> = terms.filter_map(on_face).collect();
            for (psi, width) in valuation.field.factor_terms(&residual, linear)? {
                children.push(Self {
                    valuation: valuation.augment(key, slope, &psi),
                    key: valuation.next_key(o, key, slope, &psi),
                    width,
                    refinements: if width == self.width { self.refinements + 1 } else { 0 },
                });
            }
        }
        Ok(children)
    }

    /// Moves the key to the centre of a tight cluster of roots, where a refinement would gain one
    /// digit: if the expansion starts like `a_w (key + c)^w`, then `c = a_(w-1) / (w a_w)`, and this
    /// is Newton's method for a simple root of the derivative of order `w - 1`.
    ///
    /// The guess is checked. If no point lies below the line of slope `-h` through the last one and
    /// `c` has value `h`, then `key + c` is a key for the same valuation and the same roots. It is
    /// closer if all its points but the last are strictly above that line, whose end and `h` are given.
    fn leap(&self, o: Integers, expansion: &Expansion) -> Option<(Self, [i64; 2])> {
        let Self { valuation, key, width, .. } = self;
        let (leading, next) = (expansion.term(*width)?, expansion.term(width - 1)?);
        let (first, last, span) = (expansion.term(0)?.value?, leading.value?, *width as i64);
        let h = (first - last) / span;
        if h == 0 || first != last + span * h || !expansion.clears(last, h) {
            return None;
        }

        let divisor = o.mul(&leading.coefficient, &o.constant(span));
        let (mut s, d) = valuation.reciprocal(o, &divisor)?;
        let short = Integers { digits: o.digits.checked_sub(d).filter(|&n| n > 0)?, ..o };
        let quotient = Quotient::new(o.ring.tower(), key);
        for _ in 0..=h.ilog2() {
            let defect = quotient.defect(&s, &divisor, d, o.digits);
            s = short.canonical(&quotient.refine(&s, &defect, d, short.digits));
        }
        let dividend = o.canonical(&next.coefficient);
        let c = short.canonical(&quotient.product(&dividend, &s, d, short.digits));
        if c.is_empty() || valuation.value(o, &valuation.coordinates(o, &c)) != Some(h) {
            return None;
        }
        let closer = Self { key: o.canonical(&o.add(key, &c)), ..self.clone() };
        Some((closer, [last, h]))
    }
}

fn gcd(mut a: i64, mut b: i64) -> i64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
