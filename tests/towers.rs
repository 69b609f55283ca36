//! Identities that hold in every tower of unramified and Eisenstein steps, on seeded random ones.

use std::cmp::Ordering;

use xpadic::{Element, Error, Field, Integer, Polynomial, Result, Valuation};

/// Identities are checked to this many base-p digits.
const DIGITS: i64 = 40;

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> i64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % bound) as i64
    }

    /// An integer of the field with an endless expansion.
    fn integer(&mut self, field: &Field) -> Element {
        let Some(base) = field.base() else {
            let denominator = Integer::from(field.prime() * (1 + self.below(9))) + 1;
            return field.element((self.below(2001) - 1000, denominator));
        };
        (0..field.degree()).fold(field.zero(), |x, _| x * field.generator() + self.integer(base))
    }

    fn unit(&mut self, field: &Field) -> Result<Element> {
        loop {
            let x = self.integer(field);
            if x.is_unit()? {
                return Ok(x);
            }
        }
    }

    fn nonzero(&mut self, field: &Field) -> Result<Element> {
        Ok(self.unit(field)?.shift(self.below(9) - 4))
    }

    /// An extension by a polynomial that is not monic and whose coefficients are all lazy.
    fn extension(&mut self, base: &Field) -> Result<Field> {
        let degree = 2 + self.below(2) as usize;
        let mut f: Vec<Element> = (0..degree).map(|_| self.integer(base).shift(1)).collect();
        f.push(self.unit(base)?);
        if self.below(3) > 0 {
            f[0] = self.unit(base)?.shift(1);
            return base.totally_ramified(&Polynomial::new(base, f));
        }
        let inertial = base.unramified_of_degree(degree)?.defining_polynomial();
        f.pop();
        base.unramified(&((inertial + Polynomial::new(base, f)) * self.unit(base)?))
    }
}

fn for_each_tower(mut test: impl FnMut(&Field, &mut Random) -> Result<()>) -> Result<()> {
    let mut random = Random(1);
    for (p, height) in
        [(2, 3), (2, 3), (2, 2), (3, 3), (3, 2), (5, 2), (65537, 2), ((1u128 << 89) - 1, 1)]
    {
        let mut field = Field::new(p)?;
        test(&field, &mut random)?;
        for _ in 0..height {
            field = random.extension(&field)?;
            test(&field, &mut random)?;
        }
    }
    Ok(())
}

#[track_caller]
fn assert_congruent(x: Element, y: &Element) {
    let difference = x - y;
    let prec = DIGITS * difference.field().absolute_ramification_index() as i64;
    assert_ne!(
        difference.valuation_cmp(prec).unwrap(),
        Ordering::Less,
        "in {}",
        difference.field()
    );
}

#[test]
fn the_field_axioms_hold() -> Result<()> {
    for_each_tower(|k, random| {
        let (x, y, z) = (random.nonzero(k)?, random.nonzero(k)?, random.nonzero(k)?);
        assert_congruent(&x * &y * &z, &(&x * (&y * &z)));
        assert_congruent(&x * (&y + &z), &(&y * &x + &z * &x));
        assert_congruent(&x / &y * &y, &x);
        assert_congruent(x.pow(-3) * &x * &x, &(k.one() / &x));
        assert_congruent(x.shift(-5) * k.uniformizer().pow(5), &x);
        assert_congruent(k.defining_polynomial().evaluate(&k.generator()), &k.zero());
        Ok(())
    })
}

#[test]
fn the_norm_is_multiplicative_and_measures_the_valuation() -> Result<()> {
    for_each_tower(|k, random| {
        let (x, y) = (random.unit(k)?.shift(3), random.nonzero(k)?);
        assert_congruent((&x * &y).norm(), &(x.norm() * y.norm()));
        let expected = Valuation::Finite(3 * k.absolute_residue_degree() as i64);
        assert_eq!(x.absolute_norm().valuation()?, expected);
        Ok(())
    })
}

#[test]
fn exp_and_log_are_inverse_homomorphisms() -> Result<()> {
    for_each_tower(|k, random| {
        let edge = (Integer::from(k.absolute_ramification_index()) / (k.prime().clone() - 1u8))
            .to_i64_wrapping();
        let (z, x, y) = (random.unit(k)?.shift(edge + 1), random.nonzero(k)?, random.nonzero(k)?);
        assert_congruent(z.exp().log(), &z);
        assert_congruent((&z + 1).log().exp(), &(&z + 1));
        assert_congruent((&x * &y).log(), &(x.log() + y.log()));
        assert_congruent(x.log().absolute_trace(), &x.absolute_norm().log());
        assert!(matches!(z.shift(-1).exp().checked(), Err(Error::Domain { .. })));
        assert!(matches!((&x - &x).log().checked(), Err(Error::Domain { .. })));
        Ok(())
    })
}

#[test]
fn roots_are_roots() -> Result<()> {
    for_each_tower(|k, random| {
        let (x, u) = (random.nonzero(k)?, random.unit(k)?);
        assert_congruent(x.pow(2).sqrt().pow(2), &x.pow(2));
        assert!(!x.pow(2).shift(1).is_square()?);
        let lift = u.teichmuller();
        assert_congruent(lift.pow(k.residue_field()?.order()), &lift);
        assert_eq!(lift.residue()?, u.residue()?);
        assert!(matches!(u.shift(1).teichmuller().checked(), Err(Error::Domain { .. })));
        Ok(())
    })
}

/// The units of a field of degree n over Q_2 fall into 2^(n+1) classes modulo squares, and the
/// classes are decided modulo 4 pi.
#[test]
fn squares_have_the_right_index_over_q2() -> Result<()> {
    let q2 = Field::new(2)?;
    for f in [&[2, 2, 1][..], &[-2, 0, 1], &[2, 0, 0, 1]] {
        let k = q2.totally_ramified(&Polynomial::from_rationals(&q2, f.iter().copied()))?;
        let n = k.degree();
        let mut squares = 0;
        for digits in 0..1 << (2 * n) {
            let terms = (0..2 * n).filter(|i| digits >> i & 1 == 1);
            let unit = terms.fold(k.one(), |unit, i| unit + k.one().shift(i as i64 + 1));
            squares += usize::from(unit.is_square()?);
        }
        assert_eq!(squares << (n + 1), 1 << (2 * n));
    }
    Ok(())
}

#[test]
fn each_epoch_contains_the_next() -> Result<()> {
    for_each_tower(|k, random| {
        let (x, y) = (random.nonzero(k)?, random.nonzero(k)?);
        let z = (&x * &y + k.generator()).pow(5) / &y + x.log() + y.pow(2).sqrt();
        let mut earlier = z.approximation(0)?;
        for epoch in 1..7 {
            let later = z.approximation(epoch)?;
            assert!(later.is_weakly_equal(&earlier)?, "{earlier} and {later} in {k}");
            assert!(later.absolute_precision() >= earlier.absolute_precision());
            earlier = later;
        }
        Ok(())
    })
}
