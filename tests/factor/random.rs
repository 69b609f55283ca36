//! Seeded random towers and irreducible polynomials whose invariants are known by construction.

use xpadic::{Element, Field, Integer, Polynomial};

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % bound as u64) as usize
    }

    /// A tower of up to `height` small steps.
    pub fn field(&mut self, height: usize) -> Field {
        let primes: [u128; 8] = [2, 2, 2, 3, 3, 5, 1009, (1 << 64) + 13];
        let mut field = Field::new(Integer::from(primes[self.below(primes.len())])).unwrap();
        for _ in 0..self.below(height + 1) {
            field = self.step(&field, 2);
        }
        field
    }

    /// An unramified or Eisenstein extension.
    pub fn step(&mut self, field: &Field, degree: usize) -> Field {
        if self.below(2) == 0 {
            return field.unramified_of_degree(degree).unwrap();
        }
        let pi = field.uniformizer();
        let mut coefficients: Vec<_> = (0..degree).map(|_| &pi * self.integer(field)).collect();
        coefficients[0] = &coefficients[0] * &pi + &pi;
        coefficients.push(field.one());
        field.totally_ramified(&Polynomial::new(field, coefficients)).unwrap()
    }

    pub fn integer(&mut self, field: &Field) -> Element {
        let Some(base) = field.base() else { return field.element(self.below(60) as i64 - 30) };
        let horner = |sum: Element, _| sum * field.generator() + self.integer(base);
        (0..field.degree()).fold(field.zero(), horner)
    }

    /// An irreducible polynomial whose roots are within `pi^depth` of `centre`, with its `e` and
    /// `f`. It is the minimal polynomial of `a_1 + pi^k a_2 + ..`, for the generators `a_i` of a
    /// tower and growing `k`, which is primitive by Krasner's lemma and makes a deep OM type.
    pub fn irreducible(&mut self, centre: &Element, depth: i64) -> (Polynomial, usize, usize) {
        let ground = centre.field();
        let (mut field, mut root, mut k) = (ground.clone(), centre.clone(), depth);
        root += ground.uniformizer().pow(depth) * self.integer(ground);
        for _ in 0..self.below(3) {
            let degree = 2 + self.below(2);
            field = self.step(&field, degree);
            root += ground.uniformizer().pow(k) * field.generator();
            k += 3 * ground.absolute_ramification_index() as i64 + self.below(3) as i64;
        }
        let e = field.absolute_ramification_index() / ground.absolute_ramification_index();
        let f = field.absolute_residue_degree() / ground.absolute_residue_degree();
        (minimal_polynomial(&root, ground, e * f), e, f)
    }
}

/// The polynomial over `ground` whose roots are the `n` conjugates of `a`, by Newton's identities.
fn minimal_polynomial(a: &Element, ground: &Field, n: usize) -> Polynomial {
    let trace = |mut x: Element| {
        while x.field() != ground {
            x = x.trace();
        }
        x
    };
    let sums: Vec<_> = (1..=n).map(|k| trace(a.pow(k))).collect();
    let mut coefficients = vec![ground.one()];
    for k in 1..=n {
        let terms = coefficients.iter().rev().zip(&sums).map(|(c, sum)| c * sum);
        coefficients.push(-terms.fold(ground.zero(), |a, b| a + b) / ground.element(k));
    }
    Polynomial::new(ground, coefficients.into_iter().rev())
}

pub fn polynomial(field: &Field, coefficients: &[i64]) -> Polynomial {
    Polynomial::from_rationals(field, coefficients.iter().copied())
}

/// Whether `a` and `b` agree modulo `pi^k`.
pub fn close(a: &Element, b: &Element, k: i64) -> bool {
    (a - b).valuation_cmp(k).unwrap().is_ge()
}

/// Whether `f` and `g` have the same degree, and agree modulo `pi^k`.
pub fn congruent(f: &Polynomial, g: &Polynomial, k: i64) -> bool {
    let (f, g) = (f.coefficients().unwrap(), g.coefficients().unwrap());
    f.len() == g.len() && f.iter().zip(&g).all(|(a, b)| close(a, b, k))
}

pub fn product<'a>(field: &Field, factors: impl IntoIterator<Item = &'a Polynomial>) -> Polynomial {
    factors.into_iter().fold(polynomial(field, &[1]), |product, g| product * g)
}
