"""Why a query has no answer. Every value involved stays usable."""


class Error(Exception):
    """The base of the package's exceptions."""


class DivisionByZero(Error, ZeroDivisionError):
    """A divisor is proven zero, or a matrix singular."""


class DomainError(Error, ValueError):
    """The value asked for does not exist."""


class ParseError(Error, ValueError):
    """A text is malformed or ambiguous."""


class UnrelatedFields(Error, TypeError):
    """Neither operand's field is built on the other's."""


class Undecided(Error):
    """The budget's precision, or that of inexact input, does not settle the question."""


class LimitError(Error):
    """The work would pass a limit on memory, degree or size."""


class Imprecise(Error):
    """An operation on approximations needs smaller balls."""
