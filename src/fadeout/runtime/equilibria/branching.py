"""The chance that a multitype branching process, begun by one case, grows without end.

Its backward equation is du/dt = growth(u), and the chances are the largest equilibrium in [0, 1]
(Athreya and Ney, Branching Processes, chapter V).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

from ..enclosures import ARITHMETIC
from ..interval import Interval, OutsideFunctionDomain, Undecided, is_exactly_zero, log2_size
from .matrices import Rows, nonzero_entries, solve
from .proving import Point, on_face, proved_root
from .spectra import is_stable, worst_pivot


def survival_chances(
    growth: Callable[..., Point],
    slopes: Callable[..., Rows],
    closed_forms: Sequence[Callable[[], Point]],
    size: int,
) -> Point:
    """By the type of the first case. Where no closed form serves, they are solved for."""
    living = _types_that_can_survive(slopes(*[Fraction(0)] * size))
    if not living:
        return [Fraction(0)] * size
    for form in closed_forms:
        with suppress(OutsideFunctionDomain, ZeroDivisionError):
            chances = form()
            if all(0 < u <= 1 if i in living else u == 0 for i, u in enumerate(chances)):
                return chances
    whole, rates, jacobian = on_face(growth, slopes, living, size)
    return whole(proved_root(rates, jacobian, _down_from_one(rates, jacobian, len(living))))


def _types_that_can_survive(means: Rows) -> list[int]:
    """Those from which a line of cases leads to a class of types that multiplies by itself."""
    reached = [{i, *(j for j, _ in nonzero_entries(row))} for i, row in enumerate(means)]
    for middle in range(len(means)):
        reached = [ends | reached[middle] if middle in ends else ends for ends in reached]
    classes = {tuple(j for j in sorted(ends) if i in reached[j]) for i, ends in enumerate(reached)}
    growing = {c[0] for c in classes if _multiplies([[means[i][j] for j in c] for i in c])}
    return [i for i, ends in enumerate(reached) if ends & growing]


def _multiplies(means: Rows) -> bool:
    """Among types that all lead to each other, the whole grows faster than any part."""
    part = [row[:-1] for row in means[:-1]]
    return not is_stable(part) or worst_pivot(means, Fraction(0)) > 0


def _down_from_one(
    rates: Callable[[Point], Point], slopes: Callable[[Point], Rows], size: int
) -> Point:
    """The equations are concave, so Newton's steps from 1 fall to the largest root."""
    bits = ARITHMETIC.get().bits
    point = [Interval.of(1, bits)] * size
    for _ in range(bits):
        values = rates(point)
        if all(is_exactly_zero(value) or value.contains_zero() for value in values):
            return point
        matrix = [[slope.middle() for slope in row] for row in slopes(point)]
        steps = [step for [step] in solve(matrix, [[value.middle()] for value in values])]
        point = [(u - step).middle() for u, step in zip(point, steps)]
        if all(log2_size(step) < log2_size(u) - 0.6 * bits for u, step in zip(point, steps)):
            return point
    raise Undecided
