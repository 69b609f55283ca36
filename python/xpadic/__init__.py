"""Exact, lazy p-adic numbers: ask a question, and get a proven answer.

>>> K = xpadic.Qp(7)
>>> s = K(2).sqrt()
>>> ((s + 7**1000) ** 2 - 2).valuation()
1000
"""

from ._core import (
    Approximation,
    Element,
    Embedding,
    ExtensionClass,
    Extensions,
    Face,
    Factor,
    Field,
    FiniteElement,
    FiniteField,
    Function,
    GaloisGroup,
    Matrix,
    MultivariatePolynomial,
    NewtonPolygon,
    PermutationGroup,
    Polynomial,
    PowerClasses,
    PowerSeries,
    Qp,
    Ramification,
    budget,
    hensel_system,
    load,
)
from .errors import (
    DivisionByZero,
    DomainError,
    Error,
    Imprecise,
    LimitError,
    ParseError,
    Undecided,
    UnrelatedFields,
)
from .sage import from_sage

__all__ = [
    "Approximation",
    "DivisionByZero",
    "DomainError",
    "Element",
    "Embedding",
    "Error",
    "ExtensionClass",
    "Extensions",
    "Face",
    "Factor",
    "Field",
    "FiniteElement",
    "FiniteField",
    "Function",
    "GaloisGroup",
    "Imprecise",
    "LimitError",
    "Matrix",
    "MultivariatePolynomial",
    "NewtonPolygon",
    "ParseError",
    "PermutationGroup",
    "Polynomial",
    "PowerClasses",
    "PowerSeries",
    "Qp",
    "Ramification",
    "Undecided",
    "UnrelatedFields",
    "budget",
    "from_sage",
    "hensel_system",
    "load",
]
