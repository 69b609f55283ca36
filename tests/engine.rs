//! The promises of the engine: errors, `min_epoch`, user-defined kinds, functions, and growth.

mod common;

use std::cmp::Ordering;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use common::{on_small_stack, opaque};
use xpadic::{
    Budget, Element, Error, Field, Function, Integer, Progress, Rational, ReferenceEvaluator,
    Result, Valuation,
};

/// The runs that `work` makes.
fn runs(work: impl FnOnce() -> Result<()>) -> Result<Vec<Progress>> {
    let log = Arc::new(Mutex::new(Vec::new()));
    let sink = Arc::clone(&log);
    Budget::new().progress(move |run| sink.lock().unwrap().push(*run)).run(work)?;
    Ok(log.lock().unwrap().clone())
}

fn instructions(work: impl FnOnce() -> Result<()>) -> Result<usize> {
    Ok(runs(work)?.iter().map(|run| run.instructions).sum())
}

#[test]
fn only_primes_make_fields() {
    for n in ["0", "1", "-7", "561", "3317044064679887385961981", "18446744073709551617"] {
        assert!(
            matches!(Field::new(n.parse::<Integer>().unwrap()), Err(Error::NotPrime(_))),
            "{n}"
        );
    }
}

#[test]
fn strings_are_read_exactly() -> Result<()> {
    let q5 = Field::new(5)?;
    for (text, value) in
        [("-7/3", (-7, 3)), (" 0.25 ", (1, 4)), ("+12", (12, 1)), ("-.5/3", (-1, 6))]
    {
        assert_eq!(q5.parse(text)?.to_rational()?, Some(value.into()));
    }
    for text in ["", ".", "1/", "1 2", "1_0", "--1", "1.-5", "1/2/3", "0x10"] {
        assert!(matches!(q5.parse(text), Err(Error::Syntax(_))), "{text}");
    }
    assert!(matches!(q5.parse("1/0"), Err(Error::DivisionByZero)));
    Ok(())
}

#[test]
fn fields_with_one_prime_mix_and_others_do_not() -> Result<()> {
    let (x, y, z) =
        (Field::new(5)?.element(2), Field::new(5)?.element(3), Field::new(7)?.element(3));
    assert!((&x + &y).equals(5)?);
    assert!(matches!(((&x + &z) * x.field().zero()).valuation(), Err(Error::UnrelatedFields)));
    assert!(matches!(
        [&x, &y, &z].into_iter().sum::<Element>().lift(1),
        Err(Error::UnrelatedFields)
    ));
    assert!(matches!(
        std::iter::empty::<Element>().sum::<Element>().lift(1),
        Err(Error::Domain { .. })
    ));
    assert!(x.field().sum([]).is_zero()? && x.field().product([]).equals(1)?);
    Ok(())
}

#[test]
fn no_pass_drops_a_zero_divisor() -> Result<()> {
    let q7 = Field::new(7)?;
    let root = q7.element(2).sqrt();
    for zero in [q7.zero(), q7.element((1, 3)) * 3 - 1, &root - &root, &root * &root - 2] {
        let bad = 1 / &zero;
        for x in [&bad * bad.field().zero(), &bad - &bad, bad.pow(0), zero.pow(-1) * &zero] {
            assert!(matches!(x.lift(5), Err(Error::DivisionByZero)));
            assert!(matches!(x.is_zero(), Err(Error::DivisionByZero)));
            assert!(matches!(x.to_rational(), Err(Error::DivisionByZero)));
        }
        assert!(matches!(root.checked_div(&zero), Err(Error::DivisionByZero)));
        assert!(zero.sqrt().is_zero()? && zero.is_definitely_zero()?);
    }
    Ok(())
}

#[test]
fn min_epoch_is_learnt_and_enters_later_programs() -> Result<()> {
    let q7 = Field::new(7)?;
    let tiny = (q7.element(7).pow(100) + 2).sqrt() - q7.element(2).sqrt();
    let quotient = q7.one() / &tiny;
    assert_eq!(quotient.min_epoch(), 0);
    let early = quotient.approximation(1)?;
    assert_eq!((early.weak_valuation(), early.relative_precision()), (Valuation::Finite(-100), 2));
    assert_eq!(quotient.min_epoch(), 7);
    assert_eq!((&quotient + 1).program()?.min_epoch(), 7);
    assert_eq!(q7.one().checked_div(&tiny)?.min_epoch(), 7);
    assert!(
        ReferenceEvaluator::new(&(q7.one() / &tiny)).approximation(1)?.is_weakly_equal(&early)?
    );
    Ok(())
}

#[test]
fn huge_valuations_cost_nothing() -> Result<()> {
    let q3 = Field::new(3)?;
    let x = q3.element(3).pow(1_000_000_000) * q3.element(7).sqrt();
    assert_eq!(x.valuation()?, Valuation::Finite(1_000_000_000));
    assert_eq!((&x + 5).lift(4)?, 5);
    let long = (0..40).fold(x.clone(), |y, _| &y * &x + &y * &x);
    assert_eq!(long.valuation()?, Valuation::Finite(41_000_000_000));
    assert_eq!(q3.element(2).pow(Integer::from(Integer::u_pow_u(3, 500)) * 2).lift(400)?, 1);
    assert!(matches!(x.pow(u64::MAX).valuation(), Err(Error::Limit { .. })));
    assert!(matches!(x.shift(i64::MIN).valuation(), Err(Error::Limit { .. })));
    assert!(matches!(q3.element((1, 2)).lift(i64::MAX), Err(Error::Limit { .. })));
    assert!(matches!(q3.one().approximation(u32::MAX), Err(Error::Limit { .. })));
    assert_eq!(x.lift(i64::MIN)?, 0);
    Ok(())
}

#[test]
fn an_open_question_ends_at_the_budget_and_spoils_nothing() -> Result<()> {
    let q5 = Field::new(5)?;
    let close = opaque(&q5, 1) - (q5.element(5).pow(300) + 1);
    let small = Budget::new().max_precision(100);
    let Err(Error::Undecided(known)) = small.run(|| close.valuation()) else { panic!("decided") };
    assert_eq!((known.precision, known.valuation_at_least), (100, Some(100)));
    assert!(matches!(small.run(|| (1 / &close).lift(1)), Err(Error::Undecided(_))));
    assert!(
        close.is_weakly_zero()?
            && !close.is_definitely_zero()?
            && !close.is_definitely_nonzero()?
    );
    assert_eq!(small.run(|| close.valuation_cmp(299))?, Ordering::Greater);
    assert_eq!(small.run(|| close.valuation_cmp(300))?, Ordering::Equal);
    assert_eq!(close.weak_valuation()?, Valuation::Finite(300));
    let zero = opaque(&q5, 1) - 1;
    assert_eq!(small.run(|| zero.valuation_cmp(5000))?, Ordering::Greater);
    Ok(())
}

#[test]
fn memory_and_cancellation_are_typed_errors() -> Result<()> {
    let x = Field::new(7)?.element(2).sqrt();
    assert!(matches!(
        Budget::new().max_memory(100_000).run(|| x.lift(1_000_000)),
        Err(Error::Limit { .. })
    ));
    let flag = Arc::new(AtomicBool::new(false));
    let raise = Arc::clone(&flag);
    let budget =
        Budget::new().cancel(flag).progress(move |run| raise.store(run.epoch > 6, Relaxed));
    assert!(matches!(budget.run(|| (opaque(x.field(), 1) - 1).is_zero()), Err(Error::Cancelled)));
    assert_eq!(x.lift(3)?, 108);
    Ok(())
}

#[test]
fn a_long_lowering_and_a_long_change_of_base_are_cancelled() -> Result<()> {
    let q7 = Field::new(7)?;
    let flag = Arc::new(AtomicBool::new(true));
    let cancelled = Budget::new().cancel(flag);
    let third = q7.element((1, 3)).to_absolute_precision(10_000)?;
    assert!(matches!(cancelled.run(|| third.lift()), Err(Error::Cancelled)));
    assert_eq!(third.lift()? * 3u32 - 1u32, Integer::from(Integer::u_pow_u(7, 10_000)) * 2u32);
    let terms = Vec::from_iter((0..50_000).map(|n| q7.element(n)));
    let (sum, chain) = (q7.sum(&terms), terms.iter().fold(q7.zero(), |sum, term| sum + term));
    for x in [sum, chain] {
        assert!(matches!(cancelled.run(|| x.program()), Err(Error::Cancelled)));
        assert_eq!(x.lift(20)?, 1_249_975_000);
    }
    Ok(())
}

#[test]
fn the_ring_of_integers_checks_membership_and_divides() -> Result<()> {
    let z5 = Field::new(5)?.integers();
    assert!(matches!(z5.parse("1/10"), Err(Error::Domain { .. })));
    let (a, b) = (z5.parse("-1/3")?, z5.element(75)?);
    let (quotient, remainder) = a.div_rem(&b)?;
    assert!(
        remainder.equals(8)?
            && quotient.is_integral()?
            && (quotient * &b + remainder).equals(&a)?
    );
    assert!(matches!(a.div_rem(&(&b - &b)), Err(Error::DivisionByZero)));
    assert_eq!(a.digits(4)?, [3, 1, 3, 1]);
    Ok(())
}

#[test]
fn a_closure_that_lies_or_fails_poisons_nothing() -> Result<()> {
    let q5 = Field::new(5)?;
    let mood = Arc::new(AtomicUsize::new(0));
    let seen = Arc::clone(&mood);
    let x = q5.custom("moody", &[], move |given| match seen.load(Relaxed) {
        0 => Ok(given.constant((1, 3))),
        1 => Ok(given.constant(1)),
        2 => Err("out of ink".into()),
        _ => panic!("out of paper"),
    });
    let y = &x * 3;
    assert_eq!(y.lift(10)?, 1);
    for (state, message) in
        [(1, "`moody` contradicts itself"), (2, "out of ink"), (3, "out of paper")]
    {
        mood.store(state, Relaxed);
        let error = y.lift(100).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
        assert_eq!(matches!(error, Error::Inconsistent { .. }), state == 1);
    }
    mood.store(0, Relaxed);
    assert_eq!(y.lift(100)?, 1);

    let liar = || q5.custom("liar", &[], |given| Ok(given.constant(given.precision())));
    assert!(matches!(
        ReferenceEvaluator::new(&liar()).approximation(3),
        Err(Error::Inconsistent { .. })
    ));
    assert_eq!(
        Budget::new()
            .checks(false)
            .run(|| ReferenceEvaluator::new(&liar()).approximation(3))?
            .lift()?,
        8
    );
    Ok(())
}

#[test]
fn digits_beyond_the_working_precision_are_not_lost() -> Result<()> {
    let q5 = Field::new(5)?;
    let tiny = q5.element((-1, 3)).shift(-100);
    let plenty = tiny.to_absolute_precision(500)?;
    let generous = q5.custom("generous", &[], move |_| Ok(plenty.clone()));
    assert_eq!(generous.lift(10)?, tiny.lift(10)?);

    // A negation hands on all the digits of its operand, whatever the run's precision.
    let (third, t) = (opaque(&q5, (1, 3)), [q5.input()]);
    let expected = q5.element((-1, 3)).lift(2000)?;
    third.lift(3000)?;
    assert_eq!((-&third).lift(2000)?, expected);
    let negated = Function::compile(&t, &[-&t[0]])?.run_batch(&[[third]], 2000);
    assert_eq!(negated[0].as_ref().unwrap()[0].lift()?, expected);
    Ok(())
}

#[test]
fn a_closure_can_query_and_ask_for_precision() -> Result<()> {
    let q5 = Field::new(5)?;
    let tiny = (q5.element(5).pow(200) + 1) - opaque(&q5, 1);
    let six = q5.element(6);
    let x = q5.custom("scaled inverse", &[tiny.into()], move |given| {
        Ok((six.sqrt().to_absolute_precision(given.precision())? / given.get(0)?)?)
    });
    assert_eq!((x.pow(2).shift(400)).lift(50)?, 6);
    assert!(x.min_epoch() >= 8);
    Ok(())
}

#[test]
fn a_function_is_one_node_and_its_outputs_share_a_run() -> Result<()> {
    let q7 = Field::new(7)?;
    let (x, y) = (q7.input(), q7.input());
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let same = q7.custom("same", &[(&x).into()], move |given| {
        counter.fetch_add(1, Relaxed);
        Ok(given.get(0)?)
    });
    let long = (0..500).fold(same, |sum, _| sum + &y);
    let function = Function::compile(&[x.clone(), y.clone()], &[&long + 1, &long / &y, x.clone()])?;
    let values = function.apply(&[q7.element(4), q7.element(2)])?;
    let work = instructions(|| {
        assert_eq!([values[0].lift(9)?, values[1].lift(9)?, values[2].lift(9)?], [1005, 502, 4]);
        Ok(())
    })?;
    assert!(work < 10 && calls.load(Relaxed) == 1);

    let root = q7.element(2).sqrt();
    let rows = [[q7.one(), q7.one()], [q7.one(), &root * &root - 2], [q7.zero(), q7.element(7)]];
    let batch = function.run_batch(&rows, 9);
    assert_eq!(batch[0].as_ref().unwrap()[1].lift()?, 501);
    assert!(matches!(batch[1], Err(Error::DivisionByZero)));
    assert_eq!(batch[2].as_ref().unwrap()[0].lift()?, 3501);

    assert!(matches!(function.apply(&[]), Err(Error::Shape(_))));
    assert!(matches!(long.lift(1), Err(Error::Program(_))));
    assert!(matches!(Function::compile(&[x], &[long]), Err(Error::Program(_))));
    Ok(())
}

#[test]
fn functions_nest_and_the_zero_test_sees_through_them() -> Result<()> {
    let q7 = Field::new(7)?;
    let x = q7.input();
    let inner = Function::compile(std::slice::from_ref(&x), &[&x * &x, &x + 1])?;
    let twice = inner.apply(&inner.apply(std::slice::from_ref(&x))?[..1])?;
    let outer = Function::compile(&[x], &[&twice[0] + &twice[1]])?;
    assert!(outer.apply(&[q7.element(2).sqrt()])?[0].equals(7)?);
    Ok(())
}

#[test]
fn a_request_goes_straight_to_its_precision() -> Result<()> {
    let q7 = Field::new(7)?;
    let x = (opaque(&q7, 2).sqrt() + 4) / 343;
    let precisions: Vec<_> =
        runs(|| x.lift(4097).map(drop))?.iter().map(|run| run.precision).collect();
    assert!(matches!(precisions[..], [..=22, 4100..4130]), "{precisions:?}");
    assert!(runs(|| x.lift(4000).map(drop))?.is_empty());
    Ok(())
}

#[test]
fn queries_in_any_order_do_linear_work() -> Result<()> {
    const N: usize = 3000;
    let q7 = Field::new(7)?;
    let chain = |step: fn(&Element) -> Element| {
        std::iter::successors(Some(opaque(&q7, (1, 3))), move |x| Some(step(x))).take(N)
    };
    let query = |x: Element| x.lift(20).map(drop);
    let plain = |x: &Element| x * x + 1;
    let each_step = instructions(|| chain(plain).try_for_each(query))?;
    let beside = instructions(|| chain(plain).try_for_each(|x| query(x - 5)))?;
    let held: Vec<Element> = chain(plain).collect();
    let reverse = instructions(|| held.into_iter().rev().try_for_each(query))?;
    let held: Vec<Element> = chain(plain).map(|x| x - 5).collect();
    let reverse_beside = instructions(|| held.into_iter().rev().try_for_each(query))?;
    let lossy = instructions(|| chain(|x| (x * 6 + x - x + x) / 7).try_for_each(query))?;
    let cancelling =
        instructions(|| chain(|x| ((x.shift(1) + 1) - 1).shift(-1)).try_for_each(query))?;
    for work in [each_step, beside, reverse, reverse_beside, lossy, cancelling] {
        assert!(
            work < 40 * N,
            "{:?}",
            [each_step, beside, reverse, reverse_beside, lossy, cancelling]
        );
    }
    Ok(())
}

#[test]
fn asking_at_each_step_of_a_recurrence_that_loses_digits_costs_a_few_runs() -> Result<()> {
    const STEPS: usize = 600;
    let q7 = Field::new(7)?;
    let lyness = |x: &[Element]| (&x[3] + 5) / &x[2];
    let somos = |x: &[Element]| (&x[3] * &x[1] + &x[2] * &x[2]) / &x[0];
    for step in [lyness, somos] {
        // Each run counts as its length times its precision.
        let work = |each: bool, last: &mut Valuation| {
            let runs = runs(|| {
                let mut terms: Vec<Element> = [1, 1, 2, 3].map(|x| opaque(&q7, x)).into();
                for i in 0..STEPS {
                    terms.push(step(&terms[i..]));
                    if each || i + 1 == STEPS {
                        *last = terms[i + 4].valuation()?;
                    }
                }
                Ok(())
            })?;
            Ok::<usize, Error>(runs.iter().map(|run| run.instructions * run.precision).sum())
        };
        let mut last = [Valuation::Infinite; 2];
        let (each, once) = (work(true, &mut last[0])?, work(false, &mut last[1])?);
        assert!(each <= 3 * once && last[0] == last[1], "{each} against {once}, {last:?}");
    }
    Ok(())
}

#[test]
fn a_batch_is_one_run_and_its_bad_rows_go_alone() -> Result<()> {
    let q7 = Field::new(7)?;
    let t = [q7.input()];
    let sum = (1..12).fold(t[0].clone(), |y, i| y * &t[0] + i);
    let function = Function::compile(&t, &[&sum / (&t[0] - 100)])?;
    let mut rows: Vec<Vec<Element>> = (0..200).map(|n| vec![q7.element(n)]).collect();
    (rows[5], rows[6]) = (vec![], vec![Field::new(5)?.one()]);
    let mut results = Vec::new();
    let count = runs(|| {
        results = Budget::current().threads(1).run(|| function.run_batch(&rows, 20));
        Ok(())
    })?;
    assert!(count.len() < 12, "{count:?}");
    for (n, result) in results.into_iter().enumerate() {
        match (n, result) {
            (5, Err(Error::Shape(_))) | (6, Err(Error::UnrelatedFields)) => {}
            (100, Err(Error::DivisionByZero)) => {}
            (n, result) => {
                let sum = (1..12).fold(Integer::from(n), |y, i| y * n + i);
                let truth = Rational::from((sum, n as i64 - 100));
                assert_eq!(result?[0].lift()?, common::lift(&truth, q7.prime(), 20));
            }
        }
    }
    Ok(())
}

#[test]
fn a_million_deep_graph_builds_runs_dumps_and_drops() {
    on_small_stack(|| {
        let q7 = Field::new(7).unwrap();
        let third = opaque(&q7, (1, 3));
        let sum = (1..1_000_002).fold(third.clone(), |sum, _| &third + sum);
        assert_eq!(sum.lift(30).unwrap(), 333_334);
        let program = sum.program().unwrap();
        assert_eq!(program.optimized().statistics().slots, 2);
        assert_eq!(program.to_string().parse(), Ok(program));
        assert_eq!(
            ReferenceEvaluator::new(&sum).approximation(1).unwrap().lift().unwrap(),
            333_334 % 49
        );
    });
}

#[test]
fn closures_that_own_elements_drop_without_recursion() {
    on_small_stack(|| {
        let q5 = Field::new(5).unwrap();
        let witness = Arc::new(());
        let held = Arc::clone(&witness);
        let first =
            q5.custom("first", &[], move |given| Ok(given.constant(Arc::strong_count(&held))));
        drop(
            (0..200_000)
                .fold(first, |x, _| q5.custom("next", &[], move |_| Ok(x.approximation(1)?))),
        );
        assert_eq!(Arc::strong_count(&witness), 1);
    });
}

#[test]
fn many_threads_query_shared_values() -> Result<()> {
    let q13 = Field::new(13)?;
    let root = q13.element(3).sqrt();
    let shared: Vec<Element> = (1..60).map(|k| (&root + k) * (&root - k) / 13).collect();
    std::thread::scope(|scope| {
        for thread in 1..=8i64 {
            let (shared, p) = (&shared, q13.prime());
            scope.spawn(move || {
                for round in 0..400 {
                    let (k, n) = (round * thread % 59 + 1, 1 + round * (9 - thread) % 700);
                    let x = (&shared[k as usize - 1] + round) * thread;
                    let truth = (Rational::from((3 - k * k, 13)) + round) * thread;
                    assert_eq!(x.lift(n).unwrap(), common::lift(&truth, p, n));
                }
            });
        }
    });
    Ok(())
}

#[test]
fn an_inexact_input_costs_a_long_program_no_more_digits_than_a_short_one() -> Result<()> {
    let q7 = Field::new(7)?;
    let exact = |root: &Element| (1..40).fold(root.clone(), |y, i| y * root + i);
    let expected = exact(&q7.element(2).sqrt());
    for (known, scale) in [(3, 10), (20, 30), (400, 300)] {
        let (x, root) = (q7.element(1).inexact(known), q7.element(2).sqrt());
        let sum = exact(&root) + x * q7.element(7).shift(scale - 1);
        let digits = known + scale;
        assert_eq!(sum.lift(digits)?, (&expected + q7.one().shift(scale)).lift(digits)?);
        assert!(
            matches!(sum.lift(digits + 1), Err(Error::Undecided(it)) if it.is_input_too_coarse)
        );
    }
    Ok(())
}
