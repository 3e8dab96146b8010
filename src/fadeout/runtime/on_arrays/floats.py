"""Plain float64 arithmetic, the fastest route for formulas that cannot cancel."""

import functools
from typing import Any

import numpy as np

from ..domain import RELATIONS

# Closer than this to an open boundary, such as R0 > 1, rounding the argument costs digits.
_MARGIN = 1e-3
_TABLE_START, _TABLE_END, _STEPS_PER_UNIT = -1, 9, 512


class NeedsCare(Exception):
    """Plain floats cannot vouch for these points."""


class Floats:
    """NumPy's functions under the names that kernels use."""

    exp, expm1, log, log1p = np.exp, np.expm1, np.log, np.log1p
    sqrt, cbrt, power, cos, sin = np.sqrt, np.cbrt, np.power, np.cos, np.sin
    atan = np.arctan

    def ratio(self, numerator: int, denominator: int) -> float:
        return numerator / denominator

    def circle_constant(self) -> float:
        return np.pi

    def normal_cdf(self, x: Any) -> Any:
        from scipy.special import ndtr

        if np.size(x) < 1000 or x.min() < _TABLE_START:
            return ndtr(x)
        # ndtr alone would take half of the time of a whole formula.
        position = (np.minimum(x, _TABLE_END) - _TABLE_START) * _STEPS_PER_UNIT
        nearest = np.rint(position)
        offset, index = position - nearest, nearest.astype(np.intp)
        constant, linear, square, cube = (row.take(index) for row in _normal_table())
        return constant + offset * (linear + offset * (square + offset * cube))

    def is_clearly(self, left: Any, relation: str, right: Any) -> bool:
        if relation in ("<", ">"):
            right = right + abs(right) * (_MARGIN if relation == ">" else -_MARGIN)
        if not RELATIONS[relation](left, right).all():
            raise NeedsCare
        return True


@functools.cache
def _normal_table() -> tuple[Any, ...]:
    """Taylor coefficients of the normal distribution function, good to 1e-13 between nodes."""
    from scipy.special import ndtr

    step = 1 / _STEPS_PER_UNIT
    x = np.arange(_TABLE_START, _TABLE_END + step, step)
    slope = step * np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
    return ndtr(x), slope, -slope * step * x / 2, slope * step**2 * (x**2 - 1) / 6
