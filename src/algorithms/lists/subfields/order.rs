//! The integers of L as O_K\[α\], with the integers of subfields as lattices in it.
//!
//! Valuations and precisions are those of K, unless L is named.

use rug::Integer;

use super::kernel::{Row, identity, kernel, valuation_within};
use crate::algorithms::lists::{small, valuation};
use crate::approx::{Ball, Ring};
use crate::budget;
use crate::error::{Error, Result};
use crate::exact::{Element, Exact, Field, Matrix, Polynomial};
use crate::exec::Value;
use crate::residue::{Fq, Random, Residue};

/// A short polynomial over K, and a point of L from which Hensel's lemma lifts a root.
#[derive(Clone)]
pub(super) struct Generator {
    pub polynomial: Polynomial,
    near: Element,
}

impl Generator {
    pub fn root(&self) -> Result<Element> {
        self.polynomial.hensel_root(&self.near)
    }
}

pub(super) struct Order {
    extension: Extension,
    whole: Generator,
    /// α.
    root: Element,
}

/// L/K, with the precisions that it takes.
struct Extension {
    field: Field,
    base: Field,
    /// The arithmetic of K.
    ring: Ring,
    degree: usize,
    e: i64,
    /// The valuation of the degree.
    bound: i64,
    /// A precision above twice the valuation of the different.
    krasner: i64,
    precision: i64,
}

fn random_residue(k: &Fq, random: &mut Random) -> Residue {
    k.element((0..k.dim()).map(|_| random.below(k.prime())))
}

impl Order {
    pub fn new(field: &Field, base: &Field) -> Result<Self> {
        let extension = Extension::new(field, base)?;
        // If the residue of z generates the residue field, z or z + π generates the integers.
        let (pi, mut random) = (field.uniformizer(), Random::default());
        let ring = field.one().0.at(1)?.ring;
        let others = std::iter::repeat_with(|| {
            let digit = ring.monomial(0, &random_residue(ring.residue_field(), &mut random));
            let z = Element(Exact::literal(field, &ring, &Value::Number(digit)));
            [&z + &pi, z]
        });
        let own = Some(field.generator());
        let own = if field.generator().valuation_cmp(0)?.is_ge() { own } else { None };
        let candidates = [pi.clone()].into_iter().chain(own).chain(others.flatten());
        let whole = extension.first_generator(candidates, extension.degree)?;
        Ok(Self { root: whole.root()?, whole, extension })
    }

    pub fn degree(&self) -> usize {
        self.extension.degree
    }

    pub fn generator(&self) -> &Element {
        &self.root
    }

    /// The polynomial of α, over L.
    pub fn polynomial(&self) -> Result<Polynomial> {
        self.extension.field.coerce_polynomial(&self.whole.polynomial)
    }

    /// The powers of α.
    pub fn basis(&self) -> Vec<Row> {
        identity(&self.extension.ring, self.degree())
    }

    pub fn reserve(&self, entries: usize) -> Result<()> {
        self.extension.ring.reserve(entries)
    }

    /// The coordinates of h(x) - h(α) modulo a monic `factor` of this degree, as linear forms in h.
    pub fn forms(&self, factor: &Polynomial, degree: usize) -> Result<Vec<Row>> {
        let (field, n) = (&self.extension.field, self.degree());
        let x = Polynomial::variable(field);
        let (mut power, mut entries) = (Polynomial::constant(&field.one()), Vec::new());
        for own in powers(&self.root, n) {
            budget::poll()?;
            entries.push(power.coefficient(0) - own);
            entries.extend((1..degree).map(|i| power.coefficient(i)));
            power = (&power * &x - factor * power.coefficient(degree - 1)).slice(0, degree);
        }
        let rows = self.extension.coordinates(entries, self.extension.precision)?;
        let form = |k: usize| (0..n).map(|i| rows[i * degree + k / n][k % n].clone()).collect();
        Ok((0..degree * n).map(form).collect())
    }

    fn value(&self, member: &Row, form: &Row) -> Ball {
        self.extension.ring.dot(member.iter().zip(form))
    }

    /// The part of a subfield on which the [`forms`](Self::forms) of a factor vanish.
    ///
    /// Let M be that part, and d = [L : M]. If the forms have valuation at least k on an integer β of
    /// the subfield, the factor's embeddings move β by no more, and nor does the group that they
    /// generate with the subfield's own. So β is within k - v(d) of Tr(β)/d, which lies in M. Hence
    /// the nonzero elementary divisors have valuation at most v(d).
    pub fn meet(&self, basis: &[Row], forms: &[Row]) -> Result<Vec<Row>> {
        let image = |member: &Row| {
            budget::poll()?;
            Ok(forms.iter().map(|form| self.value(member, form)).collect())
        };
        let images = basis.iter().map(image).collect::<Result<_>>()?;
        kernel(&self.extension.ring, basis.to_vec(), images, self.extension.bound)
    }

    /// Whether the [`meet`](Self::meet) is the whole subfield.
    pub fn vanish(&self, basis: &[Row], forms: &[Row]) -> Result<bool> {
        for member in basis.iter().rev() {
            budget::poll()?;
            for form in forms {
                if valuation_within(&self.value(member, form), self.extension.bound)?.is_some() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// A generator of the subfield whose integers have this basis.
    pub fn generator_of(&self, basis: &[Row]) -> Result<Generator> {
        let Extension { field, base, ring, krasner, .. } = &self.extension;
        if basis.len() == 1 {
            return Ok(Generator { polynomial: Polynomial::variable(base), near: field.zero() });
        }
        if basis.len() == self.degree() {
            return Ok(self.whole.clone());
        }
        if basis.iter().flatten().any(|c| c.precision() < *krasner) {
            return Err(Error::Imprecise);
        }
        // At least one integer in four generates the ring.
        let mut random = Random::default();
        let others = std::iter::repeat_with(|| {
            let digit = |_| ring.monomial(0, &random_residue(ring.residue_field(), &mut random));
            let digits: Row = basis.iter().map(digit).collect();
            let sum = |i| ring.dot(digits.iter().zip(basis.iter().map(|member: &Row| &member[i])));
            (0..self.degree()).map(sum).collect()
        });
        let element = |member: Row| {
            let short = member.iter().map(|c| ring.truncate(c, *krasner)).collect();
            let h = Exact::literal(base, ring, &Value::Polynomial(short));
            Polynomial::wrap(h, member.len()).evaluate(&self.root)
        };
        let candidates = basis[1..].iter().cloned().chain(others).map(element);
        self.extension.first_generator(candidates, basis.len())
    }
}

/// The first `count` powers. Halving the exponents keeps the chains of products short.
fn powers(x: &Element, count: usize) -> Vec<Element> {
    let mut powers = vec![x.field().one(), x.clone()];
    for i in 2..count {
        powers.push(&powers[i / 2] * &powers[i - i / 2]);
    }
    powers.truncate(count);
    powers
}

impl Extension {
    fn new(field: &Field, base: &Field) -> Result<Self> {
        let different = field.ramification(base)?.different_exponent() as i64;
        let degree = field.absolute_degree() / base.absolute_degree();
        let below = base.absolute_ramification_index() as i64;
        let e = field.absolute_ramification_index() as i64 / below;
        let bound = below * valuation(degree, small(base.prime())) as i64;
        let krasner = 2 * different / e + 1;
        // A chain of subfields has at most log2(degree) steps, and each loses at most the bound.
        let precision = bound * i64::from(degree.ilog2()) + krasner.max(bound + 1);
        let digits = (precision / below + 2) as usize;
        let ring = base.one().0.at(digits)?.ring.with_digits(digits);
        ring.reserve(degree.saturating_mul(degree).saturating_mul(4))?;
        let (field, base) = (field.clone(), base.clone());
        Ok(Self { field, base, ring, degree, e, bound, krasner, precision })
    }

    /// The coordinates of some integers of L in a basis of O_L over O_K.
    fn coordinates(&self, integers: Vec<Element>, precision: i64) -> Result<Vec<Row>> {
        let row = Matrix::new(&self.field, 1, integers.len(), integers)?;
        let snapshot = row.exact.absolute(precision * self.e)?;
        let rings = std::iter::successors(Some(snapshot.ring.clone()), Ring::base);
        let rings: Vec<_> = rings.take(self.field.steps_over(&self.base)?.len()).collect();
        let coordinates = |x: &Ball| {
            budget::poll()?;
            let finer =
                |all: Row, ring: &Ring| all.iter().flat_map(|x| ring.coordinates(x)).collect();
            let all = rings.iter().fold(vec![x.clone()], finer);
            Ok(all.iter().map(|c| self.ring.truncate(c, precision)).collect())
        };
        snapshot.entries().iter().map(coordinates).collect()
    }

    /// The first of the `candidates` that generates the integers of a subfield of this `degree`.
    /// Each is within the Krasner precision of an integer γ of that subfield.
    ///
    /// γ generates them if its powers below the degree are independent modulo the uniformizer of K.
    /// Its polynomial μ may then be cut at any precision above 2 v(μ'(γ)): by Hensel's lemma the
    /// result has a root in the subfield that is nearer to γ than its conjugates are.
    fn first_generator(
        &self,
        candidates: impl Iterator<Item = Element>,
        degree: usize,
    ) -> Result<Generator> {
        let ring = &self.ring;
        for near in candidates {
            let rows = self.coordinates(powers(&near, degree + 1), self.krasner)?;
            let [relation] = &kernel(ring, identity(ring, degree + 1), rows, 0)?[..] else {
                continue;
            };
            if relation[degree].valuation() > 0 {
                continue;
            }
            let inverse = ring.invert(&relation[degree]).ok_or(Error::Imprecise)?;
            let tail: Row = relation[..degree].iter().map(|c| ring.mul(c, &inverse)).collect();
            let slope = self.cut(&tail, self.krasner)?.derivative().evaluate(&near);
            let different = slope.valuation()?.finite().ok_or(Error::Imprecise)?;
            return Ok(Generator {
                polynomial: self.cut(&tail, 2 * different / self.e + 1)?,
                near,
            });
        }
        Err(Error::Imprecise)
    }

    /// A monic polynomial with short coefficients that agree with `tail` to this precision.
    fn cut(&self, tail: &[Ball], precision: i64) -> Result<Polynomial> {
        let (base, ring) = (&self.base, &self.ring);
        let short = |c: &Ball| {
            if c.precision() < precision {
                return Err(Error::Imprecise);
            }
            if base.absolute_degree() > 1 {
                let c = Value::Number(ring.truncate(c, precision));
                return Ok(Element(Exact::literal(base, ring, &c)));
            }
            let (c, modulus) = (ring.lift(c, precision)?, ring.prime_power(precision as u64)?);
            Ok(base.element(if c > Integer::from(&modulus >> 1) { c - modulus } else { c }))
        };
        let all = tail.iter().map(short).chain([Ok(base.one())]).collect::<Result<Vec<_>>>()?;
        Ok(Polynomial::of_degree(Polynomial::new(base, all).exact, tail.len()))
    }
}
