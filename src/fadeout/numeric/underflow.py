"""Refusing rates so small that the waits between events do not fit a double."""

from __future__ import annotations

import sympy as sp

from ..model import Table
from ..runtime.errors import DomainError
from .rates import SplitRates

_SMALLEST = sp.Rational(1, 10**300)
_COUNTS = (1, 3)  # at which a rate is tried; one such as I*(I - 1) is 0 at the first


def require_representable(model: Table, split: SplitRates) -> None:
    """A tiny rate is harmless beside others, as between distant patches.

    It is refused if nothing faster happens at all, or nothing faster ends some kind of case.
    """
    if not any(0 < abs(value) < _SMALLEST for value in split.constants.values()):
        return
    sizes = [_size(form.xreplace(split.constants), model) for form in split.forms]
    rates = [(each, size) for each, size in zip(model.transitions, sizes) if size]
    ways_out = ([pair for pair in rates if pair[0].change(case) < 0] for case in model.infected)
    for group in (rates, *ways_out):
        if group and all(size < _SMALLEST for _, size in group):
            raise DomainError(
                f"Transition {model.as_written(group[0][0].label)} has a rate below 1e-300, which "
                "is too small to work with. Check its parameters, or use a longer unit of time."
            )


def _size(rate: sp.Expr, model: Table) -> sp.Expr:
    """Roughly how large a rate is in a small population; 1 if it depends on the time."""
    values = [rate.xreplace(dict.fromkeys(model.compartments, sp.Integer(n))) for n in _COUNTS]
    return max(abs(value) if value.is_comparable else sp.S.One for value in values)
