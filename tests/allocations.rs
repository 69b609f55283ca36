//! Small queries allocate nothing once they are warm.

#![allow(unsafe_code, reason = "an allocator is unsafe to implement")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use xpadic::{Field, Polynomial, Result};

struct Counting;

thread_local!(static COUNT: Cell<usize> = const { Cell::new(0) });

// SAFETY: every call goes on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNT.set(COUNT.get() + 1);
        // SAFETY: the caller's conditions are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's conditions are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn small_queries_allocate_nothing_once_warm() -> Result<()> {
    for (p, digits) in [(7, 20), (7, 100), (2, 1000), (1_000_003, 12)] {
        let field = Field::new(p)?;
        let y = field.element((1, 3));
        y.lift(2 * digits)?;
        let round = |n: i64| {
            let x = field.element(8 * p * (1 + n % 200) + 1);
            field.element(n).valuation()?;
            ((&x * &y + 5) / &x).pow(-7).valuation()?;
            (x.sqrt() - x.log().exp().shift(1)).to_absolute_precision(digits)?;
            x.teichmuller().to_absolute_precision(digits).map(drop)
        };
        (1..3000).try_for_each(round)?;
        let before = COUNT.get();
        (1..3000).try_for_each(round)?;
        assert_eq!(COUNT.get() - before, 0, "p = {p}, {digits} digits");
    }
    Ok(())
}

#[test]
fn so_does_arithmetic_in_extensions() -> Result<()> {
    let q7 = Field::new(7)?;
    let unramified = q7.unramified(&Polynomial::from_rationals(&q7, [3, 4, 5, 0, 1]))?;
    let tower = unramified.totally_ramified(&Polynomial::from_rationals(&unramified, [7, 7, 1]))?;
    let wide = q7.totally_ramified(&(Polynomial::variable(&q7).pow(32) - 7))?;
    for (field, digits) in [(&unramified, 20), (&unramified, 100), (&tower, 40), (&wide, 900)] {
        let y = (field.generator() + 2).pow(5) / 3;
        y.to_absolute_precision(2 * digits)?;
        let round = |n: i64| {
            let x = &y * &y + field.generator() * (1 + n % 200);
            ((&x - 5) * &x).valuation()?;
            (&y / &x).pow(5).shift(-3).to_absolute_precision(digits / 2)?;
            (&x * &y / 3).to_absolute_precision(digits).map(drop)
        };
        (1..1000).try_for_each(round)?;
        let before = COUNT.get();
        (1..1000).try_for_each(round)?;
        assert_eq!(COUNT.get() - before, 0, "{field}, {digits} digits");
    }
    Ok(())
}
