"""Looking for equilibria in floats, by following the flow with ever longer implicit steps."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from . import matrices

Floats = Sequence[float]
Field = Callable[..., Floats]

_STARTS = 8
_STEPS = 600
_FLOOR, _VANISHED = 1e-50, 1e-35


def approximate_equilibria(
    drift: Field,
    jacobian: Callable[..., Sequence[Floats]],
    nonnegatives: Field,
    size: int,
    solve: Callable[[Any, Any], Any] = matrices.solve,
) -> Iterator[Floats]:
    """Distinct equilibria with no negative entry, stable or not. There may be others."""
    generator = random.Random(0)
    found: list[Floats] = []
    for attempt in range(_STARTS):
        start = [10 ** -generator.uniform(0, attempt / 2) for _ in range(size)]
        with suppress(ArithmeticError, ValueError):
            for _ in range(200):
                if (
                    min(nonnegatives(*start)) >= 0
                    and min(nonnegatives(*(1.1 * x for x in start))) >= 0
                ):
                    break
                start = [0.8 * x for x in start]
            point = _followed(drift, jacobian, solve, start)
            if point and not any(_is_near(point, other) for other in found):
                found.append(point)
                yield point


def _followed(
    drift: Field, jacobian: Callable[..., Sequence[Floats]], solve: Any, point: Floats
) -> Floats | None:
    """Steps in the logarithms, where the disease-free state cannot attract Newton's method.

    A compartment that falls to the floor waits there, in case it can grow again.
    """
    patience = 0.05
    for _ in range(_STEPS):
        rates, slopes = drift(*point), jacobian(*point)
        living = [i for i, x in enumerate(point) if x > _FLOOR or rates[i] > 0]
        growth = {i: rates[i] / point[i] for i in living}
        matrix = [[-slopes[i][j] * point[j] / point[i] for j in living] for i in living]
        scale = max((abs(x) for row in (*matrix, *slopes) for x in row), default=0)
        if all(abs(g) <= 1e-13 * scale for g in growth.values()):
            point = [x if x > _VANISHED else 0.0 for x in point]
            return None if any(r for r, x in zip(drift(*point), point) if not x) else point
        for row, i in enumerate(living):
            matrix[row][row] += growth[i] + (scale or max(map(abs, growth.values()))) / patience
        steps = [step for [step] in solve(matrix, [[growth[i]] for i in living])]
        point = list(point)
        for i, step in zip(living, steps):
            point[i] = max(_FLOOR, point[i] * math.exp(max(-2, min(1, step))))
        patience = min(1e12, patience * 1.25)
    return None


def _is_near(a: Floats, b: Floats) -> bool:
    return all(abs(x - y) <= 1e-6 * max(x, y) + 1e-10 * bool(x and y) for x, y in zip(a, b))
