//! Each function against GMP's integers, at every width and on both sides of each table's limit.

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::limbs::{Int, Radix};

/// 509 and 521 stand on each side of the table of seeds, and 65537 has a long Tonelli loop.
const PRIMES: [u64; 10] =
    [2, 3, 7, 23, 509, 521, 65537, 3037000493, 3037000507, 9223372036854775783];

/// Calls `test` with a radix, a precision, its modulus, and an integer below that in size.
fn for_each_case(test: impl Fn(&Radix, usize, &Integer, Integer)) {
    for p in PRIMES {
        let radix = Radix::new(&p.into());
        let narrow =
            [(1, 0), (1, 5), (2, 0), (3, 1), (4, 0), (5, 2), (6, 0), (7, 0), (11, 1), (16, 0)];
        // The reference is slow where there are many digits.
        let wide = [(17, 0), (24, 1), (32, 0), (33, 1), (48, 0), (64, 0)];
        let wide = wide.into_iter().filter(|&(limbs, _)| limbs == 17 || radix.per_limb <= 3);
        for (limbs, less) in narrow.into_iter().chain(wide) {
            let n = (limbs * radix.per_limb).saturating_sub(less).max(3);
            let modulus = radix.prime().clone().pow(n as u32);
            let long = |base: u32| Integer::from(base).pow(20 * n as u32) % &modulus;
            for x in
                [0.into(), 1.into(), (-1).into(), Integer::from(&modulus - 1), long(11), -long(13)]
            {
                test(&radix, n, &modulus, x);
            }
        }
        assert!(radix.sqrt(&radix.small(1, 1), 64 * radix.per_limb + 1).is_none());
    }
}

/// The sum of x^k / k! or of -(-x)^k / k, for k >= 1, modulo p^n.
fn series(is_exp: bool, x: &Integer, p: &Integer, n: usize) -> Integer {
    let (modulus, room) = (p.clone().pow(n as u32), p.clone().pow(3 * n as u32 + 3));
    let [mut power, mut factorial, mut sum] = [1, 1, 0].map(Integer::from);
    for k in 1..=2 * n as i32 + 2 {
        (power, factorial) = (power * x % &room, factorial * k);
        let divisor = if is_exp { factorial.clone() } else { Integer::from(k * (k % 2 * 2 - 1)) };
        let (top, bottom) = Rational::from((power.clone(), divisor)).into_numer_denom();
        sum += top * bottom.invert(&modulus).unwrap();
    }
    sum.modulo(&modulus)
}

#[test]
fn exponentials_and_logarithms_are_the_sums_of_their_series() {
    for_each_case(|radix, n, modulus, x| {
        let (p, value) = (radix.prime(), |x: Int| radix.to_integer(&x).modulo(modulus));
        let z = x * p * if *p == 2 { 2 } else { 1 };
        // The first calls at a width find no table.
        let exp = (0..300).find_map(|_| radix.exp(&radix.int(&z, n), n)).unwrap();
        assert_eq!(value(exp), series(true, &z, p, n) + 1, "p = {p}, n = {n}");
        let log = |unit: Integer| value(radix.log(&radix.int(&unit, n), n).unwrap());
        let expected = series(false, &z, p, n);
        assert_eq!(log(z.clone() + 1), expected, "p = {p}, n = {n}");
        let seed = Integer::from(if *p == 2 { 1 } else { 2 });
        let root = seed.pow_mod(modulus, modulus).unwrap();
        assert_eq!(log((z + 1u32) * root * -1i32), expected, "p = {p}, n = {n}");
    });
}

#[test]
fn roots_and_quotients_satisfy_their_equations() {
    for_each_case(|radix, n, modulus, x| {
        let (p, int) = (radix.prime(), |x: &Integer| radix.int(x, n));
        let value = |x: Int| radix.to_integer(&x).modulo(modulus);
        let unit = if x.is_divisible(p) { x.clone() + 1 } else { x.clone() };
        let root = value(radix.sqrt(&int(&unit.clone().square()), n).unwrap());
        let (known, first) = match *p == 2 {
            true => (Integer::from(modulus / 2), root.mod_u(4) == 1),
            false => (modulus.clone(), root.clone() % p * 2 < *p),
        };
        assert!(
            first && [unit.clone(), -unit.clone()].iter().any(|y| y.is_congruent(&root, &known))
        );
        let other =
            (2..).map(Integer::from).find(|c| if *p == 2 { *c == 5 } else { c.jacobi(p) == -1 });
        assert!(radix.sqrt(&int(&(other.unwrap() * &unit * &unit)), n).is_none());

        if radix.limbs(n) <= 16 {
            let lift = value(radix.teichmuller(&int(&unit), n).unwrap());
            assert!(lift.is_congruent(&unit, p));
            assert_eq!(lift.pow_mod(&Integer::from(p - 1), modulus).unwrap(), 1);
        }
        let numerator = x.square() - 5;
        assert!(
            (value(radix.div(&int(&numerator), &int(&unit), n)) * &unit)
                .is_congruent(&numerator, modulus)
        );
        assert_eq!((value(radix.invert(&int(&unit), n)) * unit).modulo(modulus), 1);
    });
}

/// At these sizes the series are too slow a reference, so the tables are held to the group law.
#[test]
fn the_widest_kernels_agree_with_each_other_at_small_primes() {
    for (p, limbs) in [2u32, 3, 7].into_iter().flat_map(|p| [(p, 33), (p, 64)]) {
        let radix = Radix::new(&p.into());
        let n = limbs * radix.per_limb;
        let same = |a: &Int, b: &Int, n| radix.canonical(a, n) == radix.canonical(b, n);
        let exp = |x: &Int| (0..300).find_map(|_| radix.exp(x, n)).unwrap();
        let [x, y] = [11, 13].map(|c| radix.int(&(Integer::from(c).pow(2 * n as u32) * p * p), n));
        let product = radix.mul(&exp(&x), &exp(&y), n);
        assert!(same(&product, &exp(&radix.add(&x, &y, n)), n), "p = {p}, {limbs} limbs");
        assert!(same(&radix.log(&exp(&x), n).unwrap(), &x, n), "p = {p}, {limbs} limbs");
        let root = radix.sqrt(&radix.mul(&product, &product, n), n).unwrap();
        assert!(same(&root, &product, n - 1), "p = {p}, {limbs} limbs");
        let narrow = (0..300).find_map(|_| radix.exp(&x, n / 4)).unwrap();
        assert!(same(&narrow, &exp(&x), n / 4), "p = {p}, {limbs} limbs");
    }
}
