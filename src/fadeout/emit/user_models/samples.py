"""Values at which to test a model's emitted code."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Any

import sympy as sp

from ...model import Table
from ...runtime.errors import DomainError
from ..checking.sympy_recipe import Evaluation
from ..records import Recipe, Rule

_TEST_POINTS, _ATTEMPTS = 2, 30
_INSTEAD_OF_ZERO = sp.Rational(1, 10)  # in every other attempt, since no factor moves a 0
Values = Mapping[sp.Symbol, sp.Rational]


def points_inside(model: Table, recipe: Recipe) -> list[dict[str, Any]]:
    """Seeded values that SymPy finds to lie in the recipe's domain, the model's own first."""
    rules = (statement.relation for statement in recipe.statements if isinstance(statement, Rule))
    equalities = [rule for rule in rules if isinstance(rule, sp.Eq)]
    attempts = enumerate(_nearby_values(model.parameters))
    nearby = (_meeting(equalities, values, attempt % 2 == 1) for attempt, values in attempts)
    return [
        {symbol.name: str(value) for symbol, value in values.items()}
        for values in itertools.islice((v for v in nearby if is_inside(recipe, v)), _TEST_POINTS)
    ]


def points_among(points: Sequence[Mapping[str, Any]], recipe: Recipe) -> list[dict[str, Any]]:
    """Those of some points that lie in the recipe's domain."""
    return [
        dict(point)
        for point in points
        if is_inside(recipe, {sp.Symbol(name): sp.Rational(x) for name, x in point.items()})
    ]


def is_inside(recipe: Recipe, values: Values) -> bool:
    try:
        return not sp.Tuple(Evaluation(recipe, values, checks_rules=True).result()).has(sp.I)
    except (DomainError, ZeroDivisionError, TypeError):  # the last compares complex numbers
        return False
    except OverflowError:  # verification says what to do about such values
        return True


def _meeting(equalities: Sequence[sp.Eq], values: Values, from_last: bool) -> Values:
    """The values, with the first or last changed in each equality that is linear in it."""
    for equality in equalities:
        gap = equality.lhs - equality.rhs
        for symbol in sorted(gap.free_symbols & values.keys(), key=str, reverse=from_last):
            slope = gap.diff(symbol).xreplace({s: x for s, x in values.items() if s != symbol})
            if slope.is_Rational and slope and (step := gap.xreplace(values) / slope).is_Rational:
                values = {**values, symbol: values[symbol] - step}
                break
    return values


def _nearby_values(defaults: Values) -> Iterator[Values]:
    yield defaults
    generator = Random(0)
    for attempt in range(1, _ATTEMPTS):
        spread = 0.02 * attempt**1.5
        yield {
            symbol: (value or _INSTEAD_OF_ZERO * (1 - attempt % 2))
            * sp.Rational(f"{10 ** generator.uniform(-spread, spread):.3g}")
            for symbol, value in defaults.items()
        }
