//! Factorisation over a finite field F_q: squarefree, distinct-degree, then equal-degree by
//! Cantor and Zassenhaus. Takes monic polynomials and gives monic factors, by degree and then by coefficients.

use rug::Integer;

use super::poly::{self, Arithmetic, Poly, Random};
use crate::budget;
use crate::error::Result;

/// The Frobenius map is not tabulated past this degree, as its matrix takes quadratic space.
const MATRIX_DEGREE: usize = 2048;

/// Up to this degree, all the divisors of a modulus use its Frobenius map.
const SHARED_DEGREE: usize = 32;

/// Polynomials, each with a multiplicity or a degree.
type Parts<F> = Result<Vec<(Poly<F>, usize)>>;

/// The irreducible factors of `f` of degree at most `limit`, with their multiplicities.
pub(super) fn factor<F: Arithmetic>(k: &F, f: Poly<F>, limit: usize) -> Parts<F> {
    let mut factors = Vec::new();
    for (part, multiplicity) in squarefree(k, f)? {
        let mut frobenius = Frobenius::new(k, &part);
        for (product, degree) in distinct_degree(&mut frobenius, limit)? {
            let split = equal_degree(&mut frobenius, product, degree)?;
            factors.extend(split.into_iter().map(|g| (g, multiplicity)));
        }
    }
    factors.sort_by(|(g, _), (h, _)| (g.len(), g).cmp(&(h.len(), h)));
    Ok(factors)
}

/// Ben-Or's test: a reducible f has a factor of some degree d <= deg f / 2, which divides
/// x^(q^d) - x.
pub(super) fn is_irreducible<F: Arithmetic>(k: &F, f: &[F::Element]) -> Result<bool> {
    let x = [k.small(0), k.small(1)];
    let mut frobenius = Frobenius::new(k, f);
    let mut power = x.to_vec();
    for _ in 0..f.len().saturating_sub(1) / 2 {
        power = frobenius.apply(&power)?;
        if poly::gcd(k, f, &poly::sub(k, power.clone(), &x)).len() > 1 {
            return Ok(false);
        }
    }
    Ok(f.len() > 1)
}

/// Coprime squarefree polynomials, with the powers to which they divide `f`.
fn squarefree<F: Arithmetic>(k: &F, mut f: Poly<F>) -> Parts<F> {
    let mut parts = Vec::new();
    let mut scale = 1;
    while f.len() > 1 {
        // `live` is the product of the factors whose multiplicity is at least m and prime to p.
        let mut rest = poly::gcd(k, &f, &poly::derivative(k, &f));
        let mut live = poly::div_rem(k, f, &rest).0;
        let mut m = 1;
        while live.len() > 1 {
            budget::poll()?;
            let deeper = poly::gcd(k, &rest, &live);
            if deeper.len() < live.len() {
                parts.push((poly::div_rem(k, live, &deeper).0, m * scale));
            }
            rest = poly::div_rem(k, rest, &deeper).0;
            (live, m) = (deeper, m + 1);
        }
        // What is left is a p-th power, and the p-th root of c is c^(q/p).
        let Some(p) = k.characteristic().to_usize().filter(|_| rest.len() > 1) else { break };
        let exponent = Integer::from(k.order() / p);
        f = rest.iter().step_by(p).map(|c| k.power(c, &exponent)).collect();
        scale *= p;
    }
    Ok(parts)
}

/// For each degree up to `limit` that occurs in a squarefree modulus, the product of its factors
/// of that degree.
fn distinct_degree<F: Arithmetic>(frobenius: &mut Frobenius<F>, limit: usize) -> Parts<F> {
    let k = frobenius.field;
    let x = [k.small(0), k.small(1)];
    let (mut rest, mut power) = (frobenius.modulus.to_vec(), x.to_vec());
    let mut products = Vec::new();
    let mut degree = 1;
    while degree <= limit && 2 * degree < rest.len() {
        power = frobenius.apply(&power)?;
        let product = poly::gcd(k, &rest, &poly::sub(k, power.clone(), &x));
        if product.len() > 1 {
            rest = poly::div_rem(k, rest, &product).0;
            products.push((product, degree));
        }
        degree += 1;
    }
    let degree = rest.len() - 1;
    if (1..=limit).contains(&degree) {
        products.push((rest, degree));
    }
    Ok(products)
}

/// Splits a divisor of the modulus whose irreducible factors all have the given degree.
///
/// Modulo each factor, the trace of a random polynomial is a random element of F_q. Its quadratic
/// character, or its trace to F_2, tells two factors apart about half of the time.
fn equal_degree<F: Arithmetic>(
    frobenius: &mut Frobenius<F>,
    product: Poly<F>,
    degree: usize,
) -> Result<Vec<Poly<F>>> {
    let k = frobenius.field;
    let half = Integer::from(k.order() >> 1);
    let mut random = Random::default();
    let (mut pending, mut factors) = (vec![product], Vec::new());
    while let Some(g) = pending.pop() {
        if g.len() == degree + 1 {
            factors.push(g);
            continue;
        }
        if degree > 1 && frobenius.modulus.len() > (2 * g.len()).max(SHARED_DEGREE) {
            factors.extend(equal_degree(&mut frobenius.restricted(&g), g.clone(), degree)?);
            continue;
        }
        let a = poly::trim(k, (0..2 * degree).map(|_| k.random(&mut random)).collect());
        budget::poll()?;
        let mut trace = a.clone();
        for _ in 1..degree {
            trace = poly::add(k, frobenius.apply(&trace)?, &a);
        }
        let trace = poly::rem(k, trace, &g);
        let test = if k.order().is_odd() {
            poly::sub(k, poly::pow_mod(k, &trace, &half, &g), &[k.small(1)])
        } else {
            let square_and_add = |t: Poly<F>, _| poly::add(k, poly::mul_mod(k, &t, &t, &g), &trace);
            (1..half.significant_bits()).fold(trace.clone(), square_and_add)
        };
        let divisor = poly::gcd(k, &g, &test);
        if 1 < divisor.len() && divisor.len() < g.len() {
            pending.extend([poly::div_rem(k, g, &divisor).0, divisor]);
        } else {
            pending.push(g);
        }
    }
    Ok(factors)
}

/// The F_q-linear map a -> a^q modulo a polynomial. It is applied by powering until that has cost
/// as much as its matrix would, and by the matrix from then on.
struct Frobenius<'a, F: Arithmetic> {
    field: &'a F,
    modulus: &'a [F::Element],
    /// Modular products spent on powering.
    spent: usize,
    /// Row i holds coefficient i of x^(qj), for j decreasing.
    matrix: Vec<Poly<F>>,
    /// x^q, once it has been computed.
    image: Option<Poly<F>>,
}

impl<'a, F: Arithmetic> Frobenius<'a, F> {
    fn new(field: &'a F, modulus: &'a [F::Element]) -> Self {
        Self { field, modulus, spent: 0, matrix: Vec::new(), image: None }
    }

    /// The map modulo a divisor of the modulus.
    fn restricted(&self, divisor: &'a [F::Element]) -> Self {
        let image = self.image.clone().map(|image| poly::rem(self.field, image, divisor));
        Self { image, ..Self::new(self.field, divisor) }
    }

    fn apply(&mut self, a: &[F::Element]) -> Result<Poly<F>> {
        budget::poll()?;
        let (k, d) = (self.field, self.modulus.len() - 1);
        if self.matrix.is_empty() {
            self.spent += k.order().significant_bits() as usize - 1;
            match &self.image {
                Some(image) if self.spent > d && d <= MATRIX_DEGREE => {
                    self.matrix = self.tabulate(image)?;
                }
                _ => {
                    let power = poly::pow_mod(k, a, k.order(), self.modulus);
                    if a == [k.small(0), k.small(1)] {
                        self.image = Some(power.clone());
                    }
                    return Ok(power);
                }
            }
        }
        Ok(poly::trim(k, self.matrix.iter().map(|row| k.cross(a, &row[d - a.len()..])).collect()))
    }

    fn tabulate(&self, image: &[F::Element]) -> Result<Vec<Poly<F>>> {
        let (k, d) = (self.field, self.modulus.len() - 1);
        let mut matrix = vec![vec![k.small(0); d]; d];
        let mut power = vec![k.small(1)];
        for j in (0..d).rev() {
            budget::poll()?;
            matrix.iter_mut().zip(&power).for_each(|(row, c)| row[j] = c.clone());
            power = poly::mul_mod(k, &power, image, self.modulus);
        }
        Ok(matrix)
    }
}
