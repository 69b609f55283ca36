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
    Face,
    Factor,
    Field,
    FiniteElement,
    FiniteField,
    Function,
    Matrix,
    MultivariatePolynomial,
    NewtonPolygon,
    Polynomial,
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
    "Face",
    "Factor",
    "Field",
    "FiniteElement",
    "FiniteField",
    "Function",
    "Imprecise",
    "LimitError",
    "Matrix",
    "MultivariatePolynomial",
    "NewtonPolygon",
    "ParseError",
    "Polynomial",
    "Qp",
    "Ramification",
    "Undecided",
    "UnrelatedFields",
    "budget",
    "from_sage",
    "hensel_system",
    "load",
]
