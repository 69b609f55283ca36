//! Finite fields as towers over F_p, and their elements.
//!
//! An element is its digits in `0..p` in the nested power basis, as in a [`Tower`] at one digit.
//! Polynomials are slices of elements, constant first; zeros at the top are ignored.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use rug::Integer;
use rug::ops::{Pow, RemRounding};

use super::Tower;
use super::poly::{self, Arithmetic, Random};
use super::word::{LONG_DEGREE, WordField, Words};
use crate::budget;
use crate::error::Result;
use crate::limbs::{Int, Radix, Transformed};

/// An element of an [`Fq`]. In F_p, elements are ordered as the integers `0..p`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Residue(Digits);

/// Which of the two is used depends only on p.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Digits {
    Words(Words),
    Integers(Vec<Integer>),
}

impl Residue {
    pub(crate) fn is_zero(&self) -> bool {
        match &self.0 {
            Digits::Words(digits) => digits.iter().all(|&digit| digit == 0),
            Digits::Integers(digits) => digits.iter().all(Integer::is_zero),
        }
    }

    /// The coordinates over F_p, each in `0..p`.
    pub(crate) fn digits(&self) -> Vec<Integer> {
        match &self.0 {
            Digits::Words(digits) => digits.iter().map(|&digit| digit.into()).collect(),
            Digits::Integers(digits) => digits.clone(),
        }
    }

    pub(super) fn word(digit: u64) -> Self {
        Self(Digits::Words(Words::from_slice(&[digit])))
    }

    /// The digits if p fits a word, and nothing otherwise.
    pub(super) fn words(&self) -> &[u64] {
        if let Digits::Words(digits) = &self.0 { digits } else { &[] }
    }

    /// The digits if p does not fit a word, and nothing otherwise.
    pub(super) fn integers(&self) -> &[Integer] {
        if let Digits::Integers(digits) = &self.0 { digits } else { &[] }
    }
}

/// A finite field. Cheap to clone.
#[derive(Clone, Debug)]
pub(crate) struct Fq(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    tower: Tower,
    order: Integer,
    base: Option<Fq>,
    /// The monic relation of the top step, over the base.
    modulus: Vec<Residue>,
    /// If p fits a word: F_p, and the digits of the relation of every step.
    words: Option<(WordField, Vec<Vec<u64>>)>,
}

impl Fq {
    /// The prime field.
    pub(crate) fn new(radix: Arc<Radix>) -> Self {
        let order = radix.prime().clone();
        let words = WordField::new(&order).map(|field| (field, Vec::new()));
        let tower = Tower::new(radix);
        Self(Arc::new(Inner { tower, order, base: None, modulus: Vec::new(), words }))
    }

    /// Adjoins a root of an irreducible polynomial of degree at least 2.
    pub(crate) fn extend(&self, irreducible: &[Residue]) -> Self {
        let modulus = self.monic(irreducible);
        let flat: Vec<Int> = modulus.iter().flat_map(|c| self.lift(c)).collect();
        let mut words = self.0.words.clone();
        if let Some((_, relations)) = &mut words {
            relations.push(modulus.iter().flat_map(Residue::words).copied().collect());
        }
        let order = self.order().clone().pow(modulus.len() as u32 - 1);
        let tower = self.0.tower.extend(&flat);
        Self(Arc::new(Inner { tower, order, base: Some(self.clone()), modulus, words }))
    }

    pub(crate) fn base(&self) -> Option<&Fq> {
        self.0.base.as_ref()
    }

    /// The monic polynomial over the base that defines the top step; empty for F_p.
    pub(crate) fn modulus(&self) -> &[Residue] {
        &self.0.modulus
    }

    pub(crate) fn prime(&self) -> &Integer {
        self.0.tower.radix().prime()
    }

    pub(crate) fn order(&self) -> &Integer {
        &self.0.order
    }

    /// The degree over F_p.
    pub(crate) fn dim(&self) -> usize {
        self.0.tower.dim()
    }

    /// The degree over the base.
    pub(crate) fn degree(&self) -> usize {
        self.0.tower.degree()
    }

    pub(crate) fn zero(&self) -> Residue {
        self.small(0)
    }

    pub(crate) fn one(&self) -> Residue {
        self.small(1)
    }

    /// The root adjoined by the top step; 1 in F_p.
    pub(crate) fn generator(&self) -> Residue {
        self.base().map_or_else(|| self.one(), |base| self.compose(&[base.zero(), base.one()]))
    }

    /// The element with these first coordinates over F_p, which may be any integers.
    pub(crate) fn element(&self, digits: impl IntoIterator<Item = Integer>) -> Residue {
        let reduced = digits.into_iter().map(|digit| digit.rem_euc(self.prime()));
        let digits = reduced.chain(std::iter::repeat(Integer::new())).take(self.dim());
        Residue(match self.0.words {
            Some(_) => Digits::Words(digits.map(|digit| digit.to_u64_wrapping()).collect()),
            None => Digits::Integers(digits.collect()),
        })
    }

    /// The element with these first coordinates over F_p, taken modulo p.
    pub(crate) fn reduce(&self, coordinates: &[Int]) -> Residue {
        let radix = self.0.tower.radix();
        let digits = coordinates.iter().map(|c| radix.canonical(c, 1));
        if self.0.words.is_none() {
            return self.element(digits.map(|digit| radix.to_integer(&digit)));
        }
        let mut digits: Words = digits.map(|d| d.limbs().first().copied().unwrap_or(0)).collect();
        digits.resize(self.dim(), 0);
        Residue(Digits::Words(digits))
    }

    /// The coordinates over F_p, each in `0..p`.
    pub(crate) fn lift(&self, a: &Residue) -> impl Iterator<Item = Int> {
        let radix = self.0.tower.radix();
        let words = a.words().iter().map(|&digit| radix.small(digit as i64, 1));
        words.chain(a.integers().iter().map(|digit| radix.int(digit, 1)))
    }

    /// The image of an element of any lower step.
    pub(crate) fn embed(&self, a: &Residue) -> Residue {
        self.compose(std::slice::from_ref(a))
    }

    /// The element with these first coordinates over the base.
    pub(crate) fn compose(&self, coordinates: &[Residue]) -> Residue {
        if self.0.words.is_none() {
            return self.element(coordinates.iter().flat_map(Residue::integers).cloned());
        }
        let mut digits: Words = coordinates.iter().flat_map(Residue::words).copied().collect();
        digits.resize(self.dim(), 0);
        Residue(Digits::Words(digits))
    }

    /// The coordinates over the base; in F_p, the element itself.
    pub(crate) fn coordinates(&self, a: &Residue) -> Vec<Residue> {
        let dim = self.dim() / self.degree();
        let words = a.words().chunks(dim).map(|c| Digits::Words(c.into()));
        let integers = a.integers().chunks(dim).map(|c| Digits::Integers(c.into()));
        words.chain(integers).map(Residue).collect()
    }

    pub(crate) fn add(&self, a: &Residue, b: &Residue) -> Residue {
        self.digitwise(a, b, WordField::add, |x, y| (x + y).into())
    }

    pub(crate) fn sub(&self, a: &Residue, b: &Residue) -> Residue {
        self.digitwise(a, b, WordField::sub, |x, y| (x - y).into())
    }

    pub(crate) fn neg(&self, a: &Residue) -> Residue {
        self.sub(&self.zero(), a)
    }

    pub(crate) fn mul(&self, a: &Residue, b: &Residue) -> Residue {
        match &self.0.words {
            Some((field, relations)) => {
                Residue(Digits::Words(field.mul_in_tower(relations, a.words(), b.words())))
            }
            None if self.dim() == 1 => self.element([(&a.integers()[0] * &b.integers()[0]).into()]),
            None => {
                let [a, b] = [a, b].map(|x| Vec::from_iter(self.lift(x)));
                self.reduce(&self.0.tower.mul(&a, &b, 1))
            }
        }
    }

    /// As [`try_invert`](Self::try_invert), for a caller that cannot fail.
    pub(crate) fn invert(&self, a: &Residue) -> Option<Residue> {
        budget::uninterrupted(|| self.try_invert(a))
    }

    /// The inverse, unless `a` is zero.
    pub(crate) fn try_invert(&self, a: &Residue) -> Result<Option<Residue>> {
        Ok(match (self.base(), self.as_word_field()) {
            _ if a.is_zero() => None,
            _ if let Some((field, relations)) = &self.0.words
                && let ([relation], ..LONG_DEGREE) = (&relations[..], self.dim()) =>
            {
                budget::poll()?;
                Some(Residue(Digits::Words(field.invert_modulo(relation, a.words()))))
            }
            (Some(base), _) => {
                base.invert_modulo(&self.coordinates(a), self.modulus())?.map(|c| self.compose(&c))
            }
            (None, Some(field)) => Some(Residue::word(field.reciprocal(&a.words()[0]))),
            (None, None) => {
                a.integers()[0].invert_ref(self.prime()).map(|it| self.element([it.into()]))
            }
        })
    }

    /// As [`try_pow`](Self::try_pow), for a short exponent.
    pub(crate) fn pow(&self, a: &Residue, exponent: &Integer) -> Residue {
        budget::uninterrupted(|| self.try_pow(a, exponent))
    }

    /// Any power of a nonzero element. Every power of zero is zero, except that 0^0 is 1.
    pub(crate) fn try_pow(&self, a: &Residue, exponent: &Integer) -> Result<Residue> {
        if a.is_zero() && !exponent.is_zero() {
            return Ok(a.clone());
        }
        if exponent.is_negative()
            && let Some(inverse) = self.try_invert(a)?
        {
            return self.try_pow(&inverse, &exponent.as_neg());
        }
        if exponent < self.order() {
            return self.power(a, exponent);
        }
        self.power(a, &(exponent % Integer::from(self.order() - 1)))
    }

    /// A monic irreducible polynomial of a positive degree, the same each time. The search favours
    /// small coefficients on few low terms, which make arithmetic in the extension cheap.
    pub(crate) fn irreducible(&self, degree: usize) -> Result<Vec<Residue>> {
        let mut random = Random::default();
        let mut f = vec![self.zero(); degree + 1];
        f[degree] = self.one();
        // About one polynomial in `degree` is irreducible. The pool of candidates grows until it
        // holds every polynomial, so the search ends.
        // While the pool is small, most candidates have been seen.
        let (mut tries, mut terms, mut seen) = (0, 0, HashSet::new());
        let len = |low: &[Residue]| low.iter().rposition(|c| !c.is_zero()).map_or(0, |i| i + 1);
        while !(seen.insert(f[..len(&f[..terms])].to_vec()) && self.is_irreducible(&f)?) {
            budget::poll()?;
            terms = degree.min(2 + tries / (4 + degree / 4));
            let height = Integer::from(2 + tries).min(self.prime().clone());
            for c in &mut f[..terms] {
                *c = self.element((0..self.dim()).map(|_| random.below(&height)));
            }
            tries += 1;
        }
        Ok(f)
    }

    fn monic(&self, f: &[Residue]) -> Vec<Residue> {
        poly::monic(self, poly::trim(self, f.to_vec()))
    }

    /// This field on bare words, if it is a prime field that fits them.
    pub(super) fn as_word_field(&self) -> Option<&WordField> {
        self.0.words.as_ref().filter(|_| self.dim() == 1).map(|(field, _)| field)
    }

    fn digitwise(
        &self,
        a: &Residue,
        b: &Residue,
        on_words: impl Fn(&WordField, &u64, &u64) -> u64,
        on_integers: impl Fn(&Integer, &Integer) -> Integer,
    ) -> Residue {
        let Some((field, _)) = &self.0.words else {
            return self
                .element(a.integers().iter().zip(b.integers()).map(|(x, y)| on_integers(x, y)));
        };
        let mut digits = Words::from_slice(a.words());
        digits.iter_mut().zip(b.words()).for_each(|(x, y)| *x = on_words(field, x, y));
        Residue(Digits::Words(digits))
    }
}

/// Fields are equal if they are made by the same steps.
impl PartialEq for Fq {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.order() == other.order()
                && self.modulus() == other.modulus()
                && self.base() == other.base()
    }
}

impl Eq for Fq {}

impl Arithmetic for Fq {
    type Element = Residue;

    fn characteristic(&self) -> &Integer {
        self.prime()
    }

    fn order(&self) -> &Integer {
        self.order()
    }

    fn dim(&self) -> usize {
        self.dim()
    }

    fn small(&self, n: u64) -> Residue {
        let Some((field, _)) = &self.0.words else { return self.element([n.into()]) };
        let mut digits = Words::from_elem(0, self.dim());
        digits[0] = field.small(n);
        Residue(Digits::Words(digits))
    }

    fn random(&self, source: &mut Random) -> Residue {
        self.element((0..self.dim()).map(|_| source.below(self.prime())))
    }

    fn is_zero(&self, a: &Residue) -> bool {
        a.is_zero()
    }

    fn add(&self, a: &Residue, b: &Residue) -> Residue {
        self.add(a, b)
    }

    fn sub(&self, a: &Residue, b: &Residue) -> Residue {
        self.sub(a, b)
    }

    fn mul(&self, a: &Residue, b: &Residue) -> Residue {
        self.mul(a, b)
    }

    fn cross(&self, a: &[Residue], b: &[Residue]) -> Residue {
        let terms = a.iter().zip(b.iter().rev());
        if let Some((field, relations)) = &self.0.words
            && let [relation] = &relations[..]
        {
            let pairs = terms.map(|(x, y)| (x.words(), y.words()));
            return Residue(Digits::Words(field.dot_modulo(relation, pairs)));
        }
        let terms = terms.filter(|(x, y)| !x.is_zero() && !y.is_zero());
        terms.fold(self.zero(), |sum, (x, y)| self.add(&sum, &self.mul(x, y)))
    }

    fn long_terms(&self) -> usize {
        if self.dim() < 8 { 12 } else { 4 }
    }

    fn long_product(
        &self,
        a: &[Residue],
        b: &[Residue],
        _: Option<&Transformed>,
        range: Range<usize>,
    ) -> Vec<Residue> {
        let flat = |a: &[Residue]| a.iter().flat_map(|c| self.lift(c)).collect::<Vec<_>>();
        let (x, y) = (flat(a), (!std::ptr::eq(a, b)).then(|| flat(b)));
        let product = self.0.tower.mul(&x, y.as_ref().unwrap_or(&x), 1);
        product
            .chunks(self.dim())
            .take(range.end)
            .skip(range.start)
            .map(|c| self.reduce(c))
            .collect()
    }

    fn reciprocal(&self, a: &Residue) -> Residue {
        self.invert(a).expect("a nonzero element of a field is invertible")
    }
}
