"""Checking that arguments lie in a formula's domain."""

import operator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from mpmath import libmp

from .enclosures import ARITHMETIC
from .errors import ArgumentError, DomainError, suggestion
from .interval import Interval, Undecided, Value, log2_size
from .vector import Values, broadcast

_VAST_BITS = 10_000

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def require(left: Value, relation: str, right: Value, rule: str, /, **values: Value) -> None:
    """Raise DomainError, with the values and the rule, unless `left relation right`."""
    if left is None or right is None:
        return  # an optional argument that was not given
    # Plain floats have a stricter test of their own: they lose digits near a boundary.
    is_clear = getattr(ARITHMETIC.get(), "is_clearly", None)
    holds = is_clear(left, relation, right) if is_clear else _holds(left, relation, right)
    if not holds:
        given = ", ".join(f"{name} = {shown(value)}" for name, value in values.items())
        raise DomainError(f"{given}: this needs {rule}." if given else f"This needs {rule}.")


def require_positive(**values: Value) -> None:
    for name, value in values.items():
        if value is not None and not (type(value) is Fraction and value.numerator > 0):
            require(value, ">", 0, f"{name} > 0", **{name: value})


def require_whole(**values: Value) -> None:
    for name, value in values.items():
        for entry in value if type(value) is Values else [value]:
            if entry is not None and not _is_whole(entry):
                raise DomainError(f"{name} = {shown(value)}: this needs a whole number.")


def require_given(instead: str, /, **values: Value) -> None:
    if missing := [name for name, value in values.items() if value is None]:
        other_way = f" Give that, or give {instead} directly." if instead else ""
        raise ArgumentError(f"The call is missing {', '.join(missing)}.{other_way}")


def require_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise DomainError(
            f"{name} = {value!r}: this needs one of {', '.join(choices)}."
            + suggestion(str(value), choices)
        )


def any_fails(*provisos: bool) -> bool:
    """Whether a closed form must give way to another method, which gives the same number."""
    return not all(provisos)


def refuse(message: str) -> None:
    """For a function that has no value for this model, whatever the arguments."""
    raise DomainError(message)


def caution(left: Value, relation: str, right: Value, message: str) -> None:
    """Have the call warn if `left relation right` certainly holds."""
    with suppress(Undecided):
        if _holds(left, relation, right):
            ARITHMETIC.get().cautions.append(message)


def shown(value: Value) -> str:
    """A value for a message, with enough digits to tell 1 + 1e-30 from 1."""
    if type(value) is Values:
        return f"[{', '.join(map(shown, value))}]"
    if type(value) is not Fraction:
        return str(value)
    if value.denominator == 1 and abs(value) < 10**20:
        return str(value.numerator)
    if 10**60 % value.denominator and max(abs(value.numerator), value.denominator) < 10**6:
        return str(value)
    digits = 12 if 10**60 % value.denominator else 60
    return libmp.to_str(Interval.of(value, 300).low, digits, min_fixed=-5, max_fixed=20)


def exact_text(value: Fraction) -> str:
    """A decimal if one is exact, and otherwise a fraction."""
    decimal = shown(value)
    return decimal if Fraction(decimal) == value else str(value)


def _is_whole(value: Value) -> bool:
    """An argument is an interval only if it is vast, which counts as whole, or tiny or long."""
    return log2_size(value) > _VAST_BITS if type(value) is Interval else value % 1 == 0


def _holds(left: Value, relation: str, right: Value) -> bool:
    outcome = broadcast(RELATIONS[relation], left, right)
    return all(outcome) if type(outcome) is Values else bool(outcome)
