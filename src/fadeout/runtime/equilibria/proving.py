"""The one equilibrium that is positive and stable at the values of a call."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from mpmath import libmp

from ..enclosures import ARITHMETIC, using
from ..errors import DomainError
from ..interval import Interval, OutsideFunctionDomain, Undecided, Value, is_exactly_zero, log2_size
from .matrices import Rows, identity, multiply, solve
from .search import approximate_equilibria
from .spectra import is_stable

Point = Sequence[Value]
_NEWTON_STEPS = 250  # near R0 = 1 each gains a factor e, so this reaches levels of 1e-120
_LONGEST_STEP = 30
_ZERO_BITS = 2000


def stable_point(
    infected: Sequence[int],
    jacobian: Callable[..., Rows],
    nonnegatives: Callable[..., Point],
    closed_forms: Sequence[Callable[[], Point]],
    drift: Callable[..., Point] | None = None,
    size: int = 0,
) -> Point:
    """Choose among the closed forms. With `drift`, solve numerically where none can serve.

    `infected` are the positions of which one must be positive; none, for a disease-free state.
    `nonnegatives` gives the counts and the rates.
    """
    candidates: list[Point] = []
    is_searched = drift is not None and not closed_forms
    for form in closed_forms:
        try:
            with suppress(OutsideFunctionDomain):
                candidates.append(form())
        except ZeroDivisionError:
            if drift is None:
                raise
            is_searched = True
    if drift is not None and is_searched:
        candidates = list(_solved(drift, jacobian, nonnegatives, size, infected))

    points: list[Point] = []
    for point in candidates:
        with suppress(OutsideFunctionDomain, ZeroDivisionError):
            if (
                (not infected or any(point[i] > 0 for i in infected))
                and all(value >= 0 for value in nonnegatives(*point))
                and is_stable(jacobian(*point))
                and not any(_is_same(point, other) for other in points)
            ):
                points.append(point)
    if len(points) == 1:
        return points[0]
    raise DomainError(_complaint(points, bool(infected), is_searched))


def with_zeros(matrix: Rows) -> Rows:
    """The matrix, with 0 for each entry that cancels to 600 digits below the largest.

    At an irrational equilibrium some entries are 0, which no interval can prove.
    """

    def is_zero(entry: Value) -> bool:
        if type(entry) is not Interval or not entry.contains_zero():
            return False
        return log2_size(entry) < max(log2_size(x) for row in matrix for x in row) - _ZERO_BITS

    return [[Fraction(0) if is_zero(entry) else entry for entry in row] for row in matrix]


def _complaint(points: Sequence[Point], is_endemic: bool, is_searched: bool) -> str:
    kind = "endemic" if is_endemic else "disease-free"
    if points:
        listed = " and ".join(str(tuple(float(f"{x:.6g}") for x in _floats(p))) for p in points)
        return (
            f"At these values there are several stable {kind} states, {listed}, so the result "
            "depends on where the process starts. Choose values with just one."
        )
    how = "a numerical search found no equilibrium that" if is_searched else "no equilibrium"
    if is_endemic:
        return (
            f"At these values there is no endemic state: {how} has infection and is positive and "
            "stable. The usual causes are R0 <= 1, no supply of susceptibles, and a limit cycle."
        )
    return f"R0 is not defined at these values: {how} is free of infection, positive and stable."


def _is_same(a: Point, b: Point) -> bool:
    """Two closed forms can meet, and two searches can end at one point."""
    bits = ARITHMETIC.get().bits
    return all(Interval.of(x - y, bits).contains_zero() for x, y in zip(a, b))


def _floats(values: Any) -> Any:
    if isinstance(values, (tuple, list)):
        # A Jacobian is mostly plain numbers, and a call for each would slow the search.
        return [float(x) if type(x) in (float, int) else _floats(x) for x in values]
    if isinstance(values, (float, int, Fraction)):
        return float(values)
    return libmp.to_float(Interval.of(values, 53).low)


class _PlainFloats:
    """The arithmetic of the search, whose results are only guesses."""

    def __getattr__(self, name: str) -> Callable[..., float]:
        function = {"ratio": operator.truediv, "power": math.pow}.get(name) or getattr(math, name)
        return lambda *arguments: function(*_floats(arguments))


def _solved(
    drift: Callable[..., Point],
    jacobian: Callable[..., Rows],
    nonnegatives: Callable[..., Point],
    size: int,
    infected: Sequence[int],
) -> Iterator[Point]:
    def in_floats(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *point: _floats(function(*point))

    with using(_PlainFloats()):
        functions = in_floats(drift), in_floats(jacobian), in_floats(nonnegatives)
        roughly = list(approximate_equilibria(*functions, size))
    bits = ARITHMETIC.get().bits
    for rough in roughly:
        if infected and not any(rough[i] for i in infected):
            continue
        living = [i for i, x in enumerate(rough) if x]
        whole, rates, slopes = on_face(drift, jacobian, living, size)
        centre = _newton(rates, slopes, [Interval.of(rough[i], bits).middle() for i in living])
        if centre is not None:
            point = whole(proved_root(rates, slopes, centre))
            if all(is_exactly_zero(rate) for i, rate in enumerate(drift(*point)) if not rough[i]):
                yield point


def on_face(
    drift: Callable[..., Point], jacobian: Callable[..., Rows], living: list[int], size: int
) -> tuple[Callable[[Point], Point], Callable[[Point], Point], Callable[[Point], Rows]]:
    """The whole point, the drift and the Jacobian, as functions of the entries that are not 0."""
    bits = ARITHMETIC.get().bits

    def whole(part: Point) -> Point:
        return [part[living.index(i)] if i in living else Fraction(0) for i in range(size)]

    def rates(part: Point) -> Point:
        found = drift(*whole(part))
        return [Interval.of(found[i], bits) for i in living]

    def slopes(part: Point) -> Rows:
        found = jacobian(*whole(part))
        return [[Interval.of(found[i][j], bits) for j in living] for i in living]

    return whole, rates, slopes


def _newton(
    rates: Callable[[Point], Point], slopes: Callable[[Point], Rows], point: Point
) -> Point | None:
    """In logarithms, on the growth per head, which has no root at 0. None if it runs off."""
    bits = ARITHMETIC.get().bits
    for _ in range(_NEWTON_STEPS):
        values = rates(point)
        if all(value.contains_zero() for value in values):
            return point
        matrix = [[(s * x).middle() for s, x in zip(row, point)] for row in slopes(point)]
        for i, value in enumerate(values):
            matrix[i][i] -= value.middle()
        try:
            steps = [step.middle() for [step] in solve(matrix, [[v.middle()] for v in values])]
        except ZeroDivisionError:
            return None
        if any(abs(step) > _LONGEST_STEP for step in steps):
            return None
        point = [(x * (-step).exp()).middle() for x, step in zip(point, steps)]
        if max(map(log2_size, steps)) < -0.6 * bits:
            return point
    return None


def proved_root(
    rates: Callable[[Point], Point], slopes: Callable[[Point], Rows], centre: Point
) -> Point:
    """Krawczyk's test: a box that Newton's step maps into itself holds exactly one root."""
    bits, size = ARITHMETIC.get().bits, len(centre)
    box = [x.widened(x / 2 ** (bits // 2)) for x in centre]
    try:
        inverse = solve(slopes(centre), identity(size))
    except ZeroDivisionError:
        raise Undecided from None
    inverse = [[Interval.of(x, bits).middle() for x in row] for row in inverse]
    residuals, image = rates(centre), []
    for i, row in enumerate(multiply(inverse, slopes(box))):
        spread = sum((int(i == j) - s) * (box[j] - centre[j]) for j, s in enumerate(row))
        image.append(centre[i] - sum(y * r for y, r in zip(inverse[i], residuals)) + spread)
        if not (
            libmp.mpf_lt(box[i].low, image[i].low) and libmp.mpf_lt(image[i].high, box[i].high)
        ):
            raise Undecided
    return image
