"""Values to and from Sage, which is imported only when one crosses.

Sage has Q_p and its extensions by one unramified or Eisenstein polynomial. Here that polynomial
must have rational coefficients, and one that comes from Sage is taken as its lift to the integers.
"""

from __future__ import annotations

from fractions import Fraction
from importlib import import_module
from typing import Any

from ._core import Element, Field, Matrix, Polynomial, Qp
from .errors import DomainError

# The field for each prime and modulus, so that values which cross share it.
_fields: dict[tuple[int, tuple[int | Fraction, ...]], Field] = {}


def _sage(module: str, name: str) -> Any:
    import_module("sage.all__sagemath_categories" if _is_modular() else "sage.all")
    return getattr(import_module(f"sage.{module}"), name)


def _is_modular() -> bool:
    try:
        import_module("sage.all")
    except ImportError:
        return True
    return False


def _rational(c: int | Fraction) -> Any:
    return _sage("rings.rational_field", "QQ")((c.numerator, c.denominator))


def _parent(field: Field, digits: int) -> Any:
    """Sage's field, with this many base-p digits."""
    base = _sage("rings.padics.factory", "Qp")(field.prime(), digits)
    if field.base() is None:
        return base
    modulus = [c.to_rational() for c in field.defining_polynomial().monic()]
    exact = [c for c in modulus if c is not None]
    if field.base() != field.prime_field() or len(exact) < len(modulus):
        raise DomainError("Sage takes only an extension of Q_p by one rational polynomial")
    _fields[field.prime(), tuple(exact)] = field
    f = _sage("rings.rational_field", "QQ")["x"]([_rational(c) for c in exact])
    try:
        return base.extension(f, names=field.generator_name() or "a")
    except NotImplementedError as error:
        raise DomainError("Sage takes only an unramified or an Eisenstein polynomial") from error


def to_sage(value: Element | Polynomial | Matrix, digits: int) -> Any:
    """The value in Sage, with each entry modulo this power of the uniformizer."""
    balls = value.to_absolute_precision(digits)
    entries = balls if isinstance(balls, list) else [balls]
    field = value.field()
    lowest = min([0, *(ball.weak_valuation() for ball in entries)])
    parent = _parent(
        field, max(1, -((int(lowest) - digits) // field.absolute_ramification_index()))
    )
    generator = parent.one() if field.base() is None else parent.gen()

    def convert(coordinates: list[int | Fraction]) -> Any:
        terms = (parent(_rational(c)) * generator**i for i, c in enumerate(coordinates))
        return sum(terms, parent.zero()).add_bigoh(digits)

    numbers = [convert(ball.power_coordinates()) for ball in entries]
    if isinstance(value, Matrix):
        return _sage("matrix.constructor", "matrix")(parent, value.rows(), value.columns(), numbers)
    return parent["x"](numbers) if isinstance(value, Polynomial) else numbers[0]


def _fraction(c: Any) -> Fraction:
    return Fraction(int(c.numerator()), int(c.denominator()))


def _field(parent: Any) -> Field:
    if not hasattr(parent, "uniformizer") or not hasattr(parent, "precision_cap"):
        raise TypeError(f"expected a p-adic value of Sage, but found one in {parent}")
    base = Qp(parent.prime())
    if parent.absolute_degree() == 1:
        return base
    if parent.base_ring().absolute_degree() > 1:
        raise DomainError("only an extension of Q_p by one polynomial comes from Sage")
    modulus = tuple(_fraction(c) for c in parent.defining_polynomial(exact=True))
    key = (base.prime(), modulus)
    if key not in _fields:
        _fields[key] = base.extension(modulus, parent.variable_name())
    return _fields[key]


def _element(x: Any, field: Field) -> Element:
    if x.is_zero():
        precision = x.precision_absolute()
        is_exact = precision == _sage("rings.infinity", "infinity")
        return field.zero() if is_exact else field.zero().inexact(int(precision))
    # Sage's uniformizer is p, or else the generator, as it is here.
    unit = x.unit_part()
    digits = [unit] if field.base() is None else list(unit.polynomial())
    centre = field.polynomial([int(c.lift()) for c in digits]).evaluate(field.generator())
    return centre.shift(int(x.valuation())).inexact(int(x.precision_absolute()))


def from_sage(x: Any) -> Element | Polynomial | Matrix:
    """A p-adic number, polynomial or matrix of Sage, with an unknown in each entry's ball."""
    if hasattr(x, "nrows"):
        field = _field(x.base_ring())
        return field.matrix([[_element(c, field) for c in row] for row in x.rows()])
    if hasattr(x, "is_monic"):
        field = _field(x.base_ring())
        return field.polynomial([_element(c, field) for c in x.list()])
    return _element(x, _field(x.parent() if hasattr(x, "parent") else type(x)))
