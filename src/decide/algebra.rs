//! The formal algebra A = k[t_0, t_1, ..]/(relations), over the rationals or a prime field.
//!
//! A variable is *free*, or has one relation that is monic in it, with coefficients in the earlier
//! variables. Giving each variable the p-adic value that it stands for is a ring homomorphism out
//! of A. So whatever is zero in A is zero, and whatever is invertible in A is not. The converses
//! fail, because a relation need not be irreducible and A need not be a field.
//!
//! Every operation gives `None` when it runs out of fuel or must invert something that it cannot.
//! Recursion is on the number of variables, which is at most [`MAX_VARIABLES`].

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rug::{Integer, Rational};

use super::scalars::{Rationals, Scalars};

const MAX_VARIABLES: usize = 128;

/// An element of a formal algebra. It is in normal form, in which equal elements are represented
/// equally, unless a relation has been shortened since it was made.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formal<S> {
    Scalar(S),
    /// A polynomial in the variable of this number, constant term first. Its degree is positive
    /// and below that of the variable's relation, and its coefficients are in earlier variables.
    Polynomial(usize, Vec<Formal<S>>),
}

impl<S: Default> Default for Formal<S> {
    fn default() -> Self {
        Self::Scalar(S::default())
    }
}

impl<S> Formal<S> {
    pub fn scalar(&self) -> Option<&S> {
        match self {
            Self::Scalar(a) => Some(a),
            Self::Polynomial(..) => None,
        }
    }

    /// Whether every variable that occurs passes the test.
    pub fn all_variables(&self, test: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Scalar(_) => true,
            Self::Polynomial(t, coefficients) => {
                test(*t) && coefficients.iter().all(|c| c.all_variables(test))
            }
        }
    }

    /// The number of scalars in it.
    pub fn terms(&self) -> usize {
        match self {
            Self::Scalar(_) => 1,
            Self::Polynomial(_, coefficients) => coefficients.iter().map(Self::terms).sum(),
        }
    }

    /// The last variable that occurs.
    pub fn top(&self) -> Option<usize> {
        match self {
            Self::Scalar(_) => None,
            Self::Polynomial(t, _) => Some(*t),
        }
    }

    pub fn degree(&self, t: usize) -> usize {
        match self {
            Self::Polynomial(top, f) if *top > t => {
                f.iter().map(|c| c.degree(t)).max().unwrap_or(0)
            }
            _ => self.coefficients(t).len() - 1,
        }
    }

    /// The coefficients in `t`, which is not earlier than any variable that occurs.
    pub fn coefficients(&self, t: usize) -> &[Self] {
        match self {
            Self::Polynomial(top, coefficients) if *top == t => coefficients,
            _ => std::slice::from_ref(self),
        }
    }
}

impl Formal<Rational> {
    /// The polynomial in `t` with these coefficients.
    pub fn normalized(t: usize, coefficients: Vec<Self>) -> Self {
        Algebra::<Rationals>::normalize(t, coefficients)
    }

    /// The exponents of some of its monomials of high degree in its last variables: for each power
    /// of the very last, the greatest in lexicographic order.
    pub fn monomials(&self, variables: &Range<usize>) -> Vec<Vec<usize>> {
        let last = variables.end - 1;
        let leading = |(k, mut c): (usize, &Self)| {
            let mut exponents = vec![0; variables.len()];
            exponents[last - variables.start] = k;
            while let Self::Polynomial(t, coefficients) = c
                && variables.contains(t)
            {
                exponents[t - variables.start] = coefficients.len() - 1;
                c = &coefficients[coefficients.len() - 1];
            }
            exponents
        };
        let terms = self.coefficients(last).iter().enumerate();
        terms.filter(|(_, c)| **c != Self::default()).map(leading).collect()
    }
}

/// An element of the algebra over `K`.
pub(crate) type In<K> = Formal<<K as Scalars>::Scalar>;

pub(crate) struct Algebra<K: Scalars> {
    pub scalars: K,
    /// For each variable, its monic relation, or `None` if it is free.
    pub relations: Vec<Option<Vec<In<K>>>>,
}

impl<K: Scalars> Algebra<K> {
    pub fn new(scalars: K) -> Self {
        Self { scalars, relations: Vec::new() }
    }

    /// How many more variables there may be.
    pub fn room(&self) -> usize {
        MAX_VARIABLES - self.relations.len()
    }

    /// A new variable.
    pub fn adjoin(&mut self, relation: Option<Vec<In<K>>>) -> Option<In<K>> {
        let t = self.relations.len();
        (self.room() > 0).then(|| {
            self.relations.push(relation);
            self.variable(t)
        })
    }

    pub fn variable(&self, t: usize) -> In<K> {
        Formal::Polynomial(t, vec![self.integer(0), self.integer(1)])
    }

    /// The variables that occur in some elements, in order.
    pub fn occurring<'a>(&self, elements: impl IntoIterator<Item = &'a In<K>>) -> Vec<usize>
    where
        K: 'a,
    {
        let occurs = vec![Cell::new(false); self.relations.len()];
        for a in elements {
            a.all_variables(&|t| occurs[t].replace(true) | true);
        }
        (0..occurs.len()).filter(|&t| occurs[t].get()).collect()
    }

    /// Whether no free variable occurs in the elements, or in the relations that they lead to.
    pub fn is_algebraic<'a>(&self, elements: impl IntoIterator<Item = &'a In<K>>) -> bool
    where
        K: 'a,
    {
        let mut pending: BTreeSet<usize> = self.occurring(elements).into_iter().collect();
        while let Some(t) = pending.pop_last() {
            let Some(relation) = &self.relations[t] else { return false };
            pending.extend(self.occurring(relation));
        }
        true
    }

    /// The normal form under the relations as they are now.
    pub fn reduced(&self, a: &In<K>) -> Option<In<K>> {
        let Formal::Polynomial(t, coefficients) = a else { return self.copy(a) };
        let all = |f: &[In<K>]| f.iter().map(|c| self.reduced(c)).collect::<Option<Vec<_>>>();
        let mut coefficients = all(coefficients)?;
        if let Some(relation) =
            self.relations[*t].as_ref().filter(|m| m.len() <= coefficients.len())
        {
            self.divide_by_monic(&mut coefficients, &all(relation)?)?;
        }
        Some(Self::normalize(*t, coefficients))
    }

    /// The product of the powers of some variables.
    pub fn monomial(&self, variables: &[usize], exponents: &[usize]) -> Option<In<K>> {
        variables.iter().zip(exponents).try_fold(self.integer(1), |product, (&t, &k)| {
            self.mul(&product, &self.pow(&self.variable(t), &k.into())?)
        })
    }

    /// The nonzero coefficients of `a` as a polynomial in some variables, by their exponents.
    pub fn terms_in(&self, a: &In<K>, variables: &[usize]) -> Option<BTreeMap<Vec<usize>, In<K>>> {
        let mut terms = vec![(Vec::new(), self.copy(a)?)];
        for &t in variables.iter().rev() {
            let mut finer = Vec::new();
            for (exponents, a) in terms {
                for k in 0..=a.degree(t) {
                    finer.push(([&[k], &exponents[..]].concat(), self.coefficient(&a, t, k)?));
                }
            }
            finer.retain(|(_, c)| !Self::is_zero(c));
            terms = finer;
        }
        Some(terms.into_iter().collect())
    }

    pub fn integer(&self, n: i64) -> In<K> {
        Formal::Scalar(self.scalars.integer(n))
    }

    pub fn is_zero(a: &In<K>) -> bool {
        a.scalar().is_some_and(K::is_zero)
    }

    /// The normal form of a polynomial in `t` whose degree is below that of the relation.
    pub fn normalize(t: usize, mut coefficients: Vec<In<K>>) -> In<K> {
        Self::trim(&mut coefficients);
        if coefficients.len() > 1 {
            Formal::Polynomial(t, coefficients)
        } else {
            coefficients.pop().unwrap_or_default()
        }
    }

    /// Adds `a` to `sum`, which is meaningless after a failure.
    pub fn accumulate(&self, sum: &mut In<K>, a: &In<K>) -> Option<()> {
        if let (Formal::Scalar(sum), Formal::Scalar(a)) = (&mut *sum, a) {
            return self.scalars.accumulate(sum, a);
        }
        let t = sum.top().max(a.top())?;
        let mut coefficients = match std::mem::take(sum) {
            Formal::Polynomial(top, coefficients) if top == t => coefficients,
            constant => vec![constant],
        };
        self.accumulate_all(&mut coefficients, a.coefficients(t))?;
        *sum = Self::normalize(t, coefficients);
        Some(())
    }

    /// Adds `a * b` to `sum`.
    pub fn add_product(&self, sum: &mut In<K>, a: &In<K>, b: &In<K>) -> Option<()> {
        if Self::is_zero(a) || Self::is_zero(b) {
            return self.scalars.visit(1);
        }
        let product = self.mul(a, b)?;
        if Self::is_zero(sum) {
            *sum = product;
            return Some(());
        }
        self.accumulate(sum, &product)
    }

    /// A clone that is paid for.
    pub fn copy(&self, a: &In<K>) -> Option<In<K>> {
        let mut copy = Formal::default();
        self.accumulate(&mut copy, a)?;
        Some(copy)
    }

    pub fn neg(&self, a: &In<K>) -> Option<In<K>> {
        self.mul(a, &self.integer(-1))
    }

    pub fn mul(&self, a: &In<K>, b: &In<K>) -> Option<In<K>> {
        if let (Formal::Scalar(a), Formal::Scalar(b)) = (a, b) {
            return self.scalars.mul(a, b).map(Formal::Scalar);
        }
        let t = a.top().max(b.top())?;
        let mut product = self.convolve(a.coefficients(t), b.coefficients(t))?;
        if let Some(relation) = &self.relations[t] {
            self.divide_by_monic(&mut product, relation)?;
        }
        Some(Self::normalize(t, product))
    }

    pub fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a In<K>, &'a In<K>)>) -> Option<In<K>>
    where
        K: 'a,
    {
        let mut sum = Formal::default();
        for (a, b) in pairs {
            self.add_product(&mut sum, a, b)?;
        }
        Some(sum)
    }

    pub fn pow(&self, a: &In<K>, exponent: &Integer) -> Option<In<K>> {
        let base = if exponent.is_negative() { self.invert(a)? } else { self.copy(a)? };
        power(self.integer(1), &base, &exponent.as_abs(), |a, b| self.mul(a, b))
    }

    /// The inverse, by the extended Euclidean algorithm against the relation of the top variable.
    pub fn invert(&self, a: &In<K>) -> Option<In<K>> {
        let (t, coefficients) = match a {
            Formal::Scalar(a) => return self.scalars.invert(a).map(Formal::Scalar),
            Formal::Polynomial(t, coefficients) => (*t, coefficients),
        };
        // Each remainder r is s * a modulo the relation. Monic remainders do not swell.
        let (mut r, mut s) = (self.copy_all(self.relations[t].as_ref()?)?, Vec::new());
        let (mut next_r, mut next_s) = (self.copy_all(coefficients)?, vec![self.integer(1)]);
        loop {
            let inverse = self.invert(next_r.last()?)?;
            next_s = self.scale(&inverse, &next_s)?;
            if next_r.len() == 1 {
                return Some(Self::normalize(t, next_s));
            }
            next_r = self.scale(&inverse, &next_r)?;
            let quotient = self.divide_by_monic(&mut r, &next_r)?;
            self.accumulate_all(&mut s, &self.convolve(&self.neg_all(&quotient)?, &next_s)?)?;
            (r, s, next_r, next_s) = (next_r, next_s, r, s);
        }
    }

    /// The coefficient of `t^i` in `a`.
    pub fn coefficient(&self, a: &In<K>, t: usize, i: usize) -> Option<In<K>> {
        match a {
            Formal::Polynomial(top, coefficients) if *top > t => {
                let parts = coefficients
                    .iter()
                    .map(|c| self.coefficient(c, t, i))
                    .collect::<Option<_>>()?;
                Some(Self::normalize(*top, parts))
            }
            _ => a.coefficients(t).get(i).map_or(Some(Formal::default()), |c| self.copy(c)),
        }
    }
}

/// `base^exponent` by squaring, for a non-negative exponent.
pub(crate) fn power<T>(
    one: T,
    base: &T,
    exponent: &Integer,
    mul: impl Fn(&T, &T) -> Option<T>,
) -> Option<T> {
    (0..u32::try_from(exponent.significant_digits::<bool>()).ok()?).rev().try_fold(
        one,
        |power, bit| {
            let square = mul(&power, &power)?;
            if exponent.get_bit(bit) { mul(&square, base) } else { Some(square) }
        },
    )
}
