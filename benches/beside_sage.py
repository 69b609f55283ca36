"""Times x*y + z on 10^5 values, and then a query of their sum, beside Sage. Needs passagemath."""

import time
from collections.abc import Callable
from typing import Any

import passagemath_flint  # noqa: F401
import passagemath_pari  # noqa: F401
from sage.rings.padics.factory import Qp, ZpER

import xpadic

P = 7
COUNT = 100_000


def total(field: Any) -> Any:
    """The terms are added in pairs, since Sage's relaxed numbers recurse on their depth."""
    y, z = field(1) / 3, field(1) / 5
    values = [field(n) * y + z for n in range(COUNT)]
    while len(values) > 1:
        values = [sum(values[i + 1 : i + 2], values[i]) for i in range(0, len(values), 2)]
    return values[0]


def timed(work: Callable[[], Any]) -> tuple[float, int]:
    start = time.perf_counter()
    answer = int(work())
    return time.perf_counter() - start, answer


def compare(digits: int, rounds: int) -> None:
    sides: dict[str, Callable[[], Any]] = {
        "xpadic": lambda: total(xpadic.Qp(P)).lift(digits),
        "Qp": lambda: total(Qp(P, digits)).add_bigoh(digits).lift(),
        "ZpER": lambda: total(ZpER(P, digits)).lift(digits),
    }
    best = {name: min(timed(work) for _ in range(rounds)) for name, work in sides.items()}
    ours, answer = best.pop("xpadic")
    for name, (theirs, their_answer) in best.items():
        assert their_answer % P**digits == answer, f"{name} disagrees"
        print(f"| {digits} | {name} | {theirs:.2f} s | {ours:.2f} s | {theirs / ours:.2f}x |")


if __name__ == "__main__":
    compare(20, rounds=3)
    compare(1024, rounds=1)
