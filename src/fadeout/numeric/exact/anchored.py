"""Any chain: solves with the generator less one well-visited state, the anchor.

The generator itself is as near to singular as tau is large. Without the anchor it is well
conditioned, and the anchor comes back in through a quotient of positive sums.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import scipy.sparse as sparse

from ...runtime.errors import PrecisionError
from ...runtime.interval import Interval
from ..estimate import as_float, wide
from ..process import Counts, Floats
from .chain import Chain
from .factors import Factors
from .fronts import layout
from .ordering import nested_dissection
from .scaled import Scaled, shifted, split

_TRUSTED = 900  # bits below its scale, within which underflow has done an entry no harm
_MOST_RESCALINGS = 100

UNSOLVED = (
    "The exact solver lost its accuracy, as it does when the process has two long-lived regimes "
    "or rates of extremely different sizes. Use the method simulate."
)


class Anchored:
    """The map from a starting distribution v to v (-Q - shift)^-1.

    State i is measured in units of 2**scale[i], so that probabilities of any size fit a double.
    """

    def __init__(self, chain: Chain, anchor: int, scale: Counts | None = None) -> None:
        self._chain, self._moves = chain, chain.rates.tocoo()
        dissection = nested_dissection(chain.states, chain.jumps)
        self._levels = layout(self._moves.col, self._moves.row, dissection)
        if scale is not None:
            with suppress(PrecisionError):  # a scale that is far too small overflows
                self.factor(anchor, 0.0, scale)
                return
        self.factor(anchor, 0.0, np.zeros(len(chain.states), np.int64))

    def factor(self, anchor: int, shift: float, scale: Counts) -> None:
        """Raises PrecisionError if the shift is not below 1/tau."""
        self.shift, self._anchor, self._scale = shift, anchor, scale - scale[anchor]
        self._last: list[tuple[Floats, Floats]] = []
        for _ in range(_MOST_RESCALINGS):
            self._factor_once()
            self._visits = visits = self._factors.solve(self._from_anchor)
            if self._factors.is_accurate(self._from_anchor, visits):
                break
            if not np.all((visits >= 0) & np.isfinite(visits)):
                raise PrecisionError(UNSOLVED)
            self._scale += np.maximum(Scaled.of(visits).exponent - 1, -_TRUSTED)
        else:
            raise PrecisionError(UNSOLVED)
        # The time in each state during one excursion, per unit of time at the anchor.
        self.excursion = Scaled.of(visits, self._scale)
        self._escape = Scaled.of(visits * self._chain.killing, self._scale).total()
        self._escape -= self.excursion.total() * shift
        if not self._escape > 0:
            raise PrecisionError(UNSOLVED)

    def time_from_anchor(self) -> Interval:
        return self.excursion.total() / self._escape

    def excursion_error(self) -> float:
        """How far `excursion` and `time_from_anchor` can be from the eigenvector and eigenvalue.

        One more iteration would move each quotient by less than an excursion's length. When tau
        is vastly longer than that, the iteration is not needed. The shift must be 0.
        """
        error = self.error()
        return error + as_float(self._factors.longest_stay(error) / self.time_from_anchor())

    def occupation(self, start: Scaled) -> Scaled:
        units = int(start.exponent[self._anchor])
        given = shifted(start.mantissa, start.exponent - self._scale - units)
        before_anchor = self._factors.solve(given)
        self._last = [(given, before_anchor.copy())]
        arriving = given[self._anchor] + before_anchor @ self._to_anchor
        before_anchor[self._anchor] = 0
        escape, power = split(self._escape)
        total = shifted(before_anchor, power) + arriving / escape * self._visits
        return Scaled.of(total, self._scale + units - power)

    def error(self) -> float:
        """A bound on the relative error of the last occupation times."""
        solves = [(self._from_anchor, self._visits), *self._last]
        return 3 * sum(float(np.max(self._factors.error(b, x) / x)) for b, x in solves)

    def _factor_once(self) -> None:
        """The anchor keeps its place in the matrix, as a row and column of the identity."""
        sources, targets, size = self._moves.row, self._moves.col, len(self._scale)
        rates = shifted(self._moves.data, self._scale[sources] - self._scale[targets])
        out, back = sources == self._anchor, targets == self._anchor
        self._from_anchor = np.bincount(targets[out], rates[out], size)
        self._to_anchor = np.bincount(sources[back], rates[back], size)
        leaving = self._chain.leaving() - self.shift
        leaving[self._anchor] = self._from_anchor[self._anchor] = 1
        rates[out | back] = 0
        vars(self).pop("_factors", None)  # free the old factors first
        inflow = sparse.coo_array((rates, (targets, sources)), shape=(size, size))
        self._factors = Factors(self._levels, leaving, inflow)


def time_from(
    chain: Chain, start: int, anchor: int, time: Interval, error: float
) -> tuple[Interval, float]:
    """The mean time to extinction from `start`, and its relative error, given the anchor's."""
    if start == anchor:
        return time, error
    moves = chain.rates.tocoo(copy=True)
    to_anchor = np.bincount(moves.row, moves.data * (moves.col == anchor), len(chain.states))
    moves.data[(moves.row == anchor) | (moves.col == anchor)] = 0
    levels = layout(moves.row, moves.col, nested_dissection(chain.states, chain.jumps))
    factors, parts = Factors(levels, chain.leaving(), moves), []
    for right in (np.ones(len(chain.states)), to_anchor):
        solution = factors.solve(right)
        if not solution[start] > 1e-280:
            raise PrecisionError(UNSOLVED)
        error += factors.error(right, solution)[start] / solution[start]
        parts.append(wide(solution[start]))
    wait, chance_of_anchor = parts
    return wait + chance_of_anchor * time, error
