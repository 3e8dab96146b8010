"""Plain float64 arithmetic, the fastest route for formulas that cannot cancel."""

from typing import Any

import numpy as np

from .domain import RELATIONS

# Closer than this to an open boundary, such as R0 > 1, rounding the argument costs digits.
_MARGIN = 1e-3


class NeedsCare(Exception):
    """Plain floats cannot vouch for these points."""


class Floats:
    """NumPy's functions under the names that kernels use."""

    exp, expm1, log, log1p = np.exp, np.expm1, np.log, np.log1p
    sqrt, cbrt, power, cos, sin = np.sqrt, np.cbrt, np.power, np.cos, np.sin

    def ratio(self, numerator: int, denominator: int) -> float:
        return numerator / denominator

    def circle_constant(self) -> float:
        return np.pi

    def normal_cdf(self, x: Any) -> Any:
        from scipy.special import ndtr

        return ndtr(x)

    def is_clearly(self, left: Any, relation: str, right: Any) -> bool:
        if relation in ("<", ">"):
            right = right + abs(right) * (_MARGIN if relation == ">" else -_MARGIN)
        if not RELATIONS[relation](left, right).all():
            raise NeedsCare
        return True
