"""The action as a polynomial in R0 - 1, and how far from the threshold that is good."""

from __future__ import annotations

from numbers import Integral

import numpy as np
import sympy as sp

from ...model.limit import System
from ...runtime.errors import ArgumentError
from ..budget import NoClosedForm
from .forms import ClosedForm, new_symbol, positive, relations, sign_at, weighted
from .jumps import require_large_counts, require_smooth
from .slow_path import SlowPath
from .threshold import Family, family

_ROUNDED = 30  # the digits of coefficients that rest on an irrational critical value
_BACKWARD = "the endemic state that branches off at R0 = 1 is not stable"


def action_series(
    system: System, order: int = 4, parameter: sp.Symbol | None = None, at_values: bool = False
) -> ClosedForm:
    """A, up to that power of epsilon = R0 - 1.

    R0 is varied by `parameter`, so the coefficients are in the others; with `at_values`, they are
    numbers. By default it is a parameter to which R0, or a power of R0, is proportional.
    """
    found = family(system, parameter, at_values)
    coefficients = _coefficients(system, found, order)
    epsilon = new_symbol(system, "epsilon")
    forward = positive(coefficients[0])
    if forward == sp.false:
        raise NoClosedForm(_BACKWARD)
    objection = None
    if sign_at(coefficients[0], found.values) <= 0:
        objection = f"At these values {_BACKWARD}."
    is_rounded = at_values and any(c.is_Rational and c.q > 10**_ROUNDED for c in coefficients)
    terms = [weighted(c, epsilon**k, found.values) for k, c in enumerate(coefficients, 2)]
    return ClosedForm(
        sp.Add(*terms).evalf(_ROUNDED) if is_rounded else sp.Add(*terms),
        {**found.where, epsilon: found.reproduction - 1},
        relations([*system.conditions, *found.conditions, forward, epsilon > 0]),
        objection,
        parameter=found.parameter,
    )


def series_range(
    system: System, order: int = 4, parameter: sp.Symbol | None = None, tolerance: float = 0.01
) -> float:
    """The R0 up to which `action_series` is within about `tolerance` of A, at the model's values.

    It is an estimate: there the next two terms, without their signs, reach that share of the sum.
    """
    require_smooth(system)
    _require_order(order)
    found = family(system, parameter, at_values=True)
    *kept, first, second = (float(c) for c in _coefficients(system, found, order + 2))
    if kept[0] <= 0:
        raise NoClosedForm(_BACKWARD)
    if first == second == 0:
        raise NoClosedForm("the next two terms are 0, so they say nothing of the error")
    # In units of the ratio of terms, the roots are near 1 however small the range is.
    unit = min(
        (kept[0] / abs(c)) ** (1 / k) for k, c in enumerate([*kept[1:], first, second], 1) if c
    )
    margin = [tolerance * c for c in kept] + [-abs(first), -abs(second)]
    roots = np.roots([c * unit**k for k, c in enumerate(margin)][::-1])
    return 1 + unit * float(min(root.real for root in roots if root.imag == 0 and root.real > 0))


def _require_order(order: int) -> None:
    if isinstance(order, bool) or not isinstance(order, Integral) or order < 2:
        raise ArgumentError(f"order = {order!r}: this needs a whole number, at least 2.")


def _coefficients(system: System, found: Family, order: int) -> list[sp.Expr]:
    """Those of epsilon^2 to epsilon^order."""
    _require_order(order)
    require_large_counts(system)
    return SlowPath(system, found, order).action()[2:]
