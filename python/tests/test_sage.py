import passagemath_modules  # noqa: F401
import passagemath_ntl  # noqa: F401
import passagemath_pari as sage
import pytest
from sage.rings.padics.factory import Qp

import xpadic


def test_numbers_go_both_ways():
    s = xpadic.Qp(7)(2).sqrt() / 7
    theirs = s.to_sage(10)
    assert theirs.precision_absolute() == 10 and (7 * theirs) ** 2 == 2
    back = xpadic.from_sage(theirs)
    assert back.lift(10) == s.lift(10)
    with pytest.raises(xpadic.Undecided):
        back.lift(11)
    assert xpadic.from_sage(Qp(5)(0)) == 0 and s * sage.ZZ(7) == sage.QQ(14) / 2 * s


@pytest.mark.parametrize("modulus", ["a^3 + a + 1", "a^3 + 10a + 5"])
def test_extensions_polynomials_and_matrices(modulus):
    L = xpadic.Qp(5).extension(modulus)
    x = (L.generator() + 2).log() / 25 + L.generator()
    theirs = x.to_sage(12)
    assert theirs.precision_absolute() == 12 and theirs.valuation() == x.valuation()
    assert (xpadic.from_sage(theirs * theirs) - x * x).valuation_cmp(6) >= 0
    f = xpadic.from_sage(L.polynomial([x, 1]).to_sage(12))
    m = xpadic.from_sage(L.matrix([[1, x]]).to_sage(12))
    assert f.field() == L and all((y - x).valuation_cmp(11) > 0 for y in [f[0], m[0, 1]])


def test_what_sage_lacks_is_refused():
    with pytest.raises(xpadic.DomainError):
        xpadic.Qp(3).extension("a^4 - 3a^2 + 18").generator().to_sage(5)
    with pytest.raises(TypeError):
        xpadic.from_sage(sage.QQ(1))
