//! Norm equations.
//!
//! If L/K has degree n, every n-th power in K is a norm. So the norms are known by their classes in
//! K*/K*^n, which the norms of generators of L*/L*^n span.

use rug::Integer;
use rug::ops::RemRounding;
use xpadic_ir::Op;

use super::cyclic::mul_add;
use crate::exact::{Element, Field};
use crate::{Error, Result, budget};

impl Field {
    /// Whether `x` is the norm to `base` of an element of this field, which need not be Galois.
    ///
    /// ```
    /// let q2 = xpadic::Field::new(2)?;
    /// let gaussian = q2.cyclotomic(4)?;
    /// assert!(gaussian.is_norm(&q2.element(5), &q2)?);
    /// assert!(!gaussian.is_norm(&q2.element(7), &q2)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::UnrelatedFields`] unless this field is built on `base`, and those of
    /// [`coerce`](Self::coerce) into `base`.
    pub fn is_norm(&self, x: &Element, base: &Field) -> Result<bool> {
        Ok(self.solve_up_to_powers(x, base)?.is_some())
    }

    /// An element of this field whose norm to `base` is exactly `x`, if there is one.
    ///
    /// ```
    /// let q2 = xpadic::Field::new(2)?;
    /// let y = q2.cyclotomic(4)?.solve_norm(&q2.element(-3), &q2)?.unwrap();
    /// assert!(y.norm().equals(-3)?);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`is_norm`](Self::is_norm).
    pub fn solve_norm(&self, x: &Element, base: &Field) -> Result<Option<Element>> {
        let Some((y, power)) = self.solve_up_to_powers(x, base)? else { return Ok(None) };
        Ok(Some(y * power.nth_root(self.absolute_degree() / base.absolute_degree())?))
    }

    /// A y in this field and an n-th power z in `base` with x = N(y) z.
    fn solve_up_to_powers(&self, x: &Element, base: &Field) -> Result<Option<(Element, Element)>> {
        if !self.contains(base) {
            return Err(Error::UnrelatedFields);
        }
        let (x, n) = (base.coerce(x)?, self.absolute_degree() / base.absolute_degree());
        if x.is_zero()? {
            return Ok(Some((self.one(), x)));
        }
        let (above, below) = (self.power_classes(n)?, base.power_classes(n)?);
        let norms: Vec<_> = above.generators().iter().map(|g| g.reduced(base, Op::Norm)).collect();
        let logs = norms.iter().map(|norm| below.log(norm)).collect::<Result<_>>()?;
        let Some(exponents) = combination(logs, below.log(&x)?, below.orders(), n)? else {
            return Ok(None);
        };
        let product = |field: &Field, factors: &[Element]| {
            let used = factors.iter().zip(&exponents).filter(|(_, c)| **c != 0);
            field.product(&used.map(|(g, &c)| g.pow(c)).collect::<Vec<_>>())
        };
        Ok(Some((product(self, above.generators()), x / product(base, &norms))))
    }
}

/// The coefficients that give `target` from `rows`, in a product of cyclic groups whose `orders`
/// divide n. This is Hermite's elimination, in which each column's order joins as one more row.
fn combination(
    mut rows: Vec<Vec<usize>>,
    mut target: Vec<usize>,
    orders: &[usize],
    n: usize,
) -> Result<Option<Vec<usize>>> {
    // Each row is followed by its coefficients.
    let width = orders.len() + rows.len();
    for (i, row) in rows.iter_mut().enumerate() {
        row.resize(width, 0);
        row[orders.len() + i] = 1;
    }
    target.resize(width, 0);
    let mix = |s: Integer, a: &[usize], t: Integer, b: &[usize]| -> Vec<usize> {
        let [s, t] = [s, t].map(|c| c.rem_euc(Integer::from(n)).to_usize_wrapping());
        a.iter().zip(b).map(|(&a, &b)| mul_add(s, a, mul_add(t, b, 0, n), n)).collect()
    };
    for (j, &order) in orders.iter().enumerate() {
        let (mut pivot, mut lead) = (vec![0; width], order);
        for row in rows.iter_mut().filter(|row| row[j] != 0) {
            budget::poll()?;
            let (a, b) = (Integer::from(lead), Integer::from(row[j]));
            let (gcd, s, t) = a.clone().extended_gcd(b.clone(), Integer::new());
            (pivot, *row) = (mix(s, &pivot, t, row), mix(-b / &gcd, &pivot, a / &gcd, row));
            lead = gcd.to_usize_wrapping();
        }
        if !target[j].is_multiple_of(lead) {
            return Ok(None);
        }
        target = mix(1.into(), &target, -Integer::from(target[j] / lead), &pivot);
    }
    Ok(Some(target[orders.len()..].iter().map(|c| (n - c) % n).collect()))
}
