//! Permutation groups against brute force, and Galois groups against splitting fields.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use xpadic::{
    Budget, Embedding, Error, Field, GaloisGroup, Integer, Permutation, PermutationGroup,
    Polynomial,
};

struct Random(u64);

impl Random {
    fn below(&mut self, n: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % n
    }
}

fn scaled(cases: usize) -> usize {
    cases * std::env::var("XPADIC_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

fn tower(p: u32, steps: &[&str]) -> Field {
    let extended = |field: Field, f: &&str| field.extension(&field.parse_polynomial(f).unwrap());
    steps.iter().try_fold(Field::new(p).unwrap(), extended).unwrap()
}

fn polynomial(p: u32, f: &str) -> Polynomial {
    tower(p, &[]).parse_polynomial(f).unwrap()
}

fn elements(degree: usize, generators: &[Permutation]) -> HashSet<Permutation> {
    let identity = Permutation::new(0..degree).unwrap();
    let (mut all, mut pending) = (HashSet::from([identity.clone()]), vec![identity]);
    while let Some(g) = pending.pop() {
        let products = generators.iter().map(|h| g.then(h).unwrap());
        pending.extend(products.filter(|g| all.insert(g.clone())));
    }
    all
}

fn census<'a>(all: impl IntoIterator<Item = &'a Permutation>) -> Vec<(Vec<usize>, u64)> {
    let mut counts = BTreeMap::new();
    all.into_iter().for_each(|g| *counts.entry(g.cycle_type()).or_default() += 1);
    counts.into_iter().collect()
}

#[test]
fn permutation_groups_match_brute_force() {
    let mut random = Random(1);
    for _ in 0..scaled(150) {
        let n = 1 + random.below(7);
        let mut shuffled = || {
            let mut images = Vec::from_iter(0..n);
            (0..1 + random.below(4)).for_each(|_| images.swap(random.below(n), random.below(n)));
            Permutation::new(images).unwrap()
        };
        let generators = [shuffled(), shuffled()];
        let group = PermutationGroup::new(n, generators.clone()).unwrap();
        let all = elements(n, &generators);
        assert_eq!((group.degree(), group.order()), (n, all.len().into()));
        assert_eq!(elements(n, group.generators()), all);
        assert_eq!(group.cycle_types().unwrap(), census(&all));
        for g in (0..10).map(|_| shuffled()) {
            assert_eq!(group.contains(&g), all.contains(&g));
            assert!(g.then(&g.inverse()).unwrap().is_identity() && g.degree() == n);
        }
        let orbit = Vec::from_iter((0..n).filter(|&i| all.iter().any(|g| g.images()[0] == i)));
        assert_eq!(group.orbits()[0], orbit);
        assert_eq!(group.is_transitive(), orbit.len() == n);
        let is_block = |set: &Vec<usize>| {
            let kept =
                |g: &Permutation| set.iter().filter(|&&i| set.contains(&g.images()[i])).count();
            set.iter().all(|i| orbit.contains(i)) && all.iter().all(|g| kept(g) % set.len() == 0)
        };
        let subset = |bits: usize| Vec::from_iter((0..n).filter(|i| bits >> i & 1 == 1));
        let mut blocks = Vec::from_iter((1..1 << n).step_by(2).map(subset).filter(is_block));
        blocks.sort_by_key(|block| (block.len(), block.clone()));
        assert_eq!(group.blocks(0).unwrap(), blocks);
    }
}

#[test]
fn a_large_symmetric_group_has_its_order_and_is_not_listed() {
    let generators = [(1..30).chain([0]).collect(), [vec![1, 0], (2..30).collect()].concat()];
    let group =
        PermutationGroup::new(30, generators.map(|g| Permutation::new(g).unwrap())).unwrap();
    assert_eq!(group.order(), Integer::from(Integer::factorial(30)));
    assert!(matches!(group.cycle_types(), Err(Error::Limit { .. })));
}

#[test]
fn bad_permutations_are_refused() {
    for images in [[0, 0], [0, 2]] {
        assert!(matches!(Permutation::new(images), Err(Error::Domain { .. })));
    }
    let (two, three) = (Permutation::new([1, 0]).unwrap(), Permutation::new([0, 2, 1]).unwrap());
    assert_eq!(three.to_string(), "(2,3)");
    assert!(matches!(two.then(&three), Err(Error::Shape(_))));
    assert!(matches!(PermutationGroup::new(3, [two.clone()]), Err(Error::Shape(_))));
    let group = PermutationGroup::new(2, [two]).unwrap();
    assert!(!group.contains(&three));
    assert!(matches!(group.blocks(2), Err(Error::Domain { .. })));
}

/// Holds a group against the splitting field, and if that is small, against its automorphisms.
fn check(f: &Polynomial, galois: &GaloisGroup) {
    let (base, field) = (f.field(), f.splitting_field().unwrap());
    let e = field.absolute_ramification_index() / base.absolute_ramification_index();
    let slopes = field.ramification(base).unwrap().wild_slopes();
    let tame = Integer::from(e).remove_factor(base.prime()).0;
    assert_eq!(galois.order(), field.absolute_degree() / base.absolute_degree(), "{f:?}");
    assert_eq!(galois.inertia().order(), e, "{f:?}");
    assert_eq!(galois.wild_inertia().order() * tame, e, "{f:?}");
    assert_eq!(galois.wild_slopes(), slopes, "{f:?}");
    let degrees = Vec::from_iter(f.factor().unwrap().factors().iter().map(|g| g.degree()));
    assert_eq!(Vec::from_iter(galois.group().orbits().iter().map(Vec::len)), degrees);
    for subgroup in [galois.inertia(), galois.wild_inertia()] {
        for (g, h) in galois.group().generators().iter().zip(subgroup.generators().iter().cycle()) {
            assert!(subgroup.contains(&g.inverse().then(h).unwrap().then(g).unwrap()), "{f:?}");
        }
    }
    if field.absolute_degree() <= 24 {
        let all = Embedding::permutations(&field.automorphisms(base).unwrap(), f).unwrap();
        let all = Vec::from_iter(all.into_iter().map(|g| Permutation::new(g).unwrap()));
        assert_eq!(galois.group().cycle_types().unwrap(), census(&all), "{f:?}");
    }
}

#[test]
fn random_polynomials_match_their_splitting_fields() {
    let mut random = Random(2);
    let fields: [(u32, &[&str]); 10] = [
        (2, &[]),
        (2, &[]),
        (3, &[]),
        (5, &[]),
        (7, &[]),
        (2, &["x^2 + x + 1"]),
        (2, &["x^2 + 1"]),
        (2, &["x^3 - 2"]),
        (3, &["x^2 + 3"]),
        (3, &["x^2 + 1"]),
    ];
    let mut wild = 0;
    for (p, steps) in fields.into_iter().cycle().take(scaled(200)) {
        let base = tower(p, steps);
        let mut f = Polynomial::constant(&base.one());
        for _ in 0..1 + random.below(2) {
            let (n, height) = (2 + random.below(5), random.below(3));
            let coefficient = |i| {
                let unit = base.generator() * random.below(9) + random.below(9);
                let unit =
                    if i == 0 { unit * p + 1 + base.generator() * random.below(2) } else { unit };
                unit * base.uniformizer().pow(height)
            };
            let coefficients = Vec::from_iter((0..n).map(coefficient).chain([base.one()]));
            f = f * Polynomial::new(&base, coefficients);
        }
        match f.galois_group() {
            Err(Error::Domain { .. }) => assert!(f.discriminant().unwrap().is_zero().unwrap()),
            Ok(galois) if galois.order() * base.absolute_degree() > 72 => {}
            galois => {
                let galois = galois.unwrap();
                wild += usize::from(galois.wild_inertia().order() > 1);
                check(&f, &galois);
            }
        }
    }
    assert!(wild > 20, "{wild}");
}

#[test]
fn each_route_matches_the_splitting_field() {
    for (p, f) in [
        // Tame factors whose radicals are or are not in one class.
        (7, "(x^3 - 7)*(x^3 - 14)"),
        (7, "(x^3 - 14)*(x^3 - 28)"),
        (7, "(x^3 - 14)*(x^6 - 3*49)"),
        (5, "(x^4 - 10)*(x^4 - 2*25)*(x^2 - 15)"),
        (3, "x^8 + 9"),
        // One break.
        (5, "x^5 + 10*x^2 + 5"),
        (5, "x^5 + 5*x^4 + 5"),
        (2, "x^8 + 2*x + 2"),
        (3, "x^9 + 3*x^4 + 3"),
        // Several layers, and towers of different heights.
        (2, "x^8 - 2"),
        (2, "x^16 + 1"),
        (3, "x^9 - 3"),
        (2, "(x^4 - 2)*(x^2 - 3)*(x^3 - 2)"),
        (2, "(x^4 + 2*x + 2)*(x^2 + 2)"),
        (3, "(x^3 - 3)*(x^3 - 2)*(x - 1)"),
        // An unramified extension that no factor shows.
        (2, "(x^2 - 2)*(x^2 - 10)"),
        (3, "(x^3 + 3*x^2 + 3)*(x^3 + 3*x^2 + 12)"),
        (2, "(x^4 - 2)*(x^4 - 10)"),
    ] {
        let f = polynomial(p, f);
        check(&f, &f.galois_group().unwrap());
    }
}

#[test]
fn labels_of_known_groups() {
    for (p, f, label) in [
        (2, "x - 1", "1T1"),
        (2, "x^4 + 1", "4T2"),
        (5, "x^4 - 5", "4T1"),
        (2, "x^4 - 2", "4T3"),
        (5, "x^5 - 5", "5T3"),
        (2, "x^6 + 108", "6T2"),
        (3, "x^6 + x^3 + 1", "6T1"),
        (2, "x^8 + 1", "8T2"),
        // The dihedral group of order 16, and Witt's quaternion field.
        (7, "x^8 - 7", "8T6"),
        (2, "x^8 - 12*x^6 + 36*x^4 - 36*x^2 + 9", "8T5"),
        (43, "x^21 - 43", "21T1"),
        (2, "x^21 - 2", "21T11"),
        (23, "x^22 - 23", "22T1"),
    ] {
        assert_eq!(polynomial(p, f).galois_group().unwrap().label().as_deref(), Some(label), "{f}");
    }
    assert_eq!(polynomial(3, "x^3 - 3").galois_group().unwrap().transitive_number(), Some(2));
    for f in ["x^2 - 1", "x^16 + 1", "7"] {
        assert_eq!(polynomial(2, f).galois_group().unwrap().label(), None);
    }
}

#[test]
fn large_groups_need_no_large_field() {
    let order = |p, f| polynomial(p, f).galois_group().unwrap().order();
    assert_eq!(order(101, "(x^101 - 101)*(x - 1)"), 101 * 100);
    // 2 has order 100 modulo 101.
    assert_eq!(order(2, "x^101 - 2"), 101 * 100);
    // The square roots of -1, 2 and 5 generate all the others.
    assert_eq!(order(2, "(x^2+1)*(x^2-2)*(x^2+2)*(x^2-5)*(x^2+5)*(x^2-10)*(x^2+10)"), 8);
    let field = Field::new((Integer::from(1) << 127) - 1).unwrap();
    let f = Polynomial::variable(&field).pow(4) - field.uniformizer();
    assert_eq!(f.galois_group().unwrap().label().unwrap(), "4T3");
}

#[test]
fn a_field_has_the_group_of_its_normal_closure() {
    let field = tower(2, &["x^2 - 2", "x^2 + x + 1", "x^3 - 2"]);
    let label = |base: &Field| field.galois_group(base).unwrap().label().unwrap();
    let below = Vec::from_iter(std::iter::successors(Some(&field), |field| field.base()));
    let labels = Vec::from_iter(below.into_iter().map(label));
    assert_eq!(labels, ["1T1", "3T1", "6T2", "12T3"]);
    assert!(matches!(field.galois_group(&tower(2, &["x^2 + 1"])), Err(Error::UnrelatedFields)));
    let biquadratic = tower(2, &["x^2 - 2", "x^2 + 1"]).galois_group(field.prime_field()).unwrap();
    assert_eq!(biquadratic.wild_slopes(), [2, 3]);
}

#[test]
fn bad_input_and_budgets_give_typed_errors() {
    for f in ["0", "(x^2 - 2)^2"] {
        assert!(matches!(polynomial(2, f).galois_group(), Err(Error::Domain { .. })));
    }
    let f = polynomial(2, "x^22 + 2*x + 2");
    let limited = Budget::new().max_degree(50).run(|| f.galois_group());
    assert!(matches!(limited, Err(Error::Limit { .. })));

    // The last report comes from the group's own work, after the factorization.
    let (flag, reports) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    let run = |last: usize| {
        let (raised, count) = (flag.clone(), reports.clone());
        let budget = Budget::new().cancel(flag.clone()).progress(move |_| {
            raised.store(count.fetch_add(1, Ordering::Relaxed) + 1 >= last, Ordering::Relaxed);
        });
        let f = polynomial(2, "x^4 - 2");
        budget.run(|| f.galois_group())
    };
    assert_eq!(run(usize::MAX).unwrap().order(), 8);
    assert!(matches!(run(reports.swap(0, Ordering::Relaxed)), Err(Error::Cancelled)));
}

#[cfg(feature = "cli")]
#[test]
fn the_command_and_the_calculator() {
    let run = |args: &[&str]| {
        let output =
            std::process::Command::new(env!("CARGO_BIN_EXE_xpadic")).args(args).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    assert_eq!(run(&["eval", "-p", "2", "galois(x^4 - 2)"]), "[8, 3]\n");
    assert_eq!(run(&["eval", "-p", "2", "--ext", "i^2 + 1", "galois(x^4 - 2)"]), "[4, 1]\n");
    assert_eq!(run(&["eval", "-p", "2", "galois(x^3 - x^2 - 2*x + 2)"]), "[2, 0]\n");
    let text = run(&["galois", "-p", "2", "x^4 - 2"]);
    assert!(
        text.starts_with("order: 8\nlabel: 4T3\n") && text.contains("slopes: [2, 3, 4]"),
        "{text}"
    );
    let json = run(&["galois", "-p", "2", "--json", "x^4 + 2*x + 2"]);
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!((&json["label"], &json["inertia"]["order"]), (&"4T5".into(), &12.into()));
    assert_eq!((&json["tame_degree"], &json["residue_degree"]), (&3.into(), &2.into()));
}
