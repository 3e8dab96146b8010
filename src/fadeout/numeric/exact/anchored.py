"""Any chain: solves with the generator less a few well-visited states, the anchors.

The generator itself is as near to singular as tau is large. With an anchor taken out of each
long-lived regime it is well conditioned. The anchors come back in as a small chain of their own,
whose rates are sums of positive terms: the fluxes of the excursions from one anchor to the next.
That is the censored chain, or Schur complement, on the anchors. This use of it is our own. It is
solved by the algorithm of Grassmann, Taksar and Heyman (1985), which avoids subtraction.
"""

from contextlib import suppress
from functools import reduce

import numpy as np
import scipy.sparse as sparse

from ...runtime.errors import PrecisionError
from ...runtime.interval import Interval
from ..arrays import Counts, Floats
from ..estimate import as_float, wide
from .chain import Chain
from .factors import Factors
from .fronts import layout
from .logarithms import log_excursions
from .m_matrix import UNSOLVED, MMatrix
from .refinement import Refinement
from .scaled import Scaled, shifted, split

_TRUSTED = 900  # bits below its scale, within which underflow has done an entry no harm
_SMALLEST = 1e-280  # an entry below this may have lost digits to underflow
_MOST_RESCALINGS = 100


class Anchored:
    """The map from a starting distribution v to v (-Q - shift)^-1.

    State i is measured in units of 2**scale[i], so that probabilities of any size fit a double.
    Every state must be reachable from some anchor. The solves are direct, unless `is_iterative`.
    """

    def __init__(
        self, chain: Chain, anchors: list[int], scale: Counts | None, is_iterative: bool = False
    ) -> None:
        self._chain, self.is_iterative = chain, is_iterative
        if is_iterative:
            bits = log_excursions(chain, anchors) / np.log(2)
            self.prepare(anchors, 0.0, Scaled.of(np.exp2(bits % 1), (bits // 1).astype(np.int64)))
            return
        moves, ones = chain.rates.tocoo(copy=False), np.ones(len(chain.states))
        self._levels = layout(moves.col, moves.row, chain.dissection())
        if scale is not None:
            with suppress(PrecisionError):  # a scale that is far too small overflows
                self.prepare(anchors, 0.0, Scaled(ones, scale))
                return
        self.prepare(anchors, 0.0, Scaled.of(ones))

    def prepare(self, anchors: list[int], shift: float, guess: Scaled) -> None:
        """`guess` is at the shape of q. Raises PrecisionError if the shift is not below 1/tau."""
        self.shift, self.anchors = shift, list(anchors)
        self._scale = guess.exponent - guess.exponent[anchors[0]]
        self._last: list[tuple[Floats, Floats]] = []
        for _ in range(_MOST_RESCALINGS):
            vars(self).pop("_matrix", None)  # free the old one first
            self._matrix = self._scaled_matrix(guess.mantissa)
            self._visits = [self._matrix.solve(right) for right in self._from_anchors]
            visits = np.sum(self._visits, axis=0)
            if self._matrix.is_accurate(np.sum(self._from_anchors, axis=0), visits):
                break
            if self.is_iterative or not np.all((visits >= 0) & np.isfinite(visits)):
                raise PrecisionError(UNSOLVED)
            self._scale += np.maximum(Scaled.of(visits).exponent - 1, -_TRUSTED)
        else:
            raise PrecisionError(UNSOLVED)
        if len(anchors) > 1:
            self._require_no_underflow()
        # The time in each state during one excursion, per unit of time at its anchor.
        self.excursions = [
            Scaled.of(visits, self._scale - self._scale[anchor])
            for anchor, visits in zip(anchors, self._visits)
        ]
        rates = [[_flux(each, into) for into in self._to_anchors] for each in self.excursions]
        leaks = [each.dot(self._chain.killing) - each.total() * shift for each in self.excursions]
        self._between = _AnchorChain(rates, leaks)

    def rewards(self, reward: Floats) -> list[Interval]:
        """From each anchor, the mean of all that is earned at the rate `reward` until the end."""
        earned = [excursion.dot(reward) for excursion in self.excursions]
        indices = range(len(earned))
        stays = (self._between.stays([wide(int(i == j)) for j in indices]) for i in indices)
        return [sum((stay * each for stay, each in zip(row, earned)), wide(0)) for row in stays]

    def excursion_error(self, time: Interval) -> float:
        """How far one anchor's excursion and mean `time` can be from the eigenvector and value.

        One more iteration would move each quotient by less than an excursion's length. When tau
        is vastly longer than that, the iteration is not needed. The shift must be 0.
        """
        error = self.error()
        return error + as_float(self._matrix.longest_stay(error) / time)

    def occupation(self, start: Scaled, is_rough: bool = False) -> Scaled:
        """The mean time in each state: before any anchor is reached, and in later excursions."""
        units = int(np.max((start.exponent - self._scale)[self.anchors]))
        given = shifted(start.mantissa, start.exponent - self._scale - units)
        before_anchors = (self._matrix.solve_roughly if is_rough else self._matrix.solve)(given)
        self._last = [(given, before_anchors.copy())]
        before_anchors[self.anchors] = 0
        early = Scaled.of(before_anchors, self._scale + units)
        arriving = [
            start.at([anchor]).total() + _flux(early, arrivals)
            for anchor, arrivals in zip(self.anchors, self._to_anchors)
        ]
        stays = map(split, self._between.stays(arriving))
        later = (
            Scaled.of(each.mantissa * stay, each.exponent + power)
            for each, (stay, power) in zip(self.excursions, stays)
        )
        return reduce(Scaled.plus, later, early)

    def error(self) -> float:
        """A bound on the relative error of the last occupation times."""
        solves = [*zip(self._from_anchors, self._visits), *self._last]
        errors = (np.max(self._matrix.error(b, x)[x > 0] / x[x > 0]) for b, x in solves)
        return 3 * len(self.anchors) * float(sum(errors))

    def _scaled_matrix(self, guess: Floats) -> MMatrix:
        """An anchor keeps its place in the matrix, as a row and column of the identity."""
        moves = self._chain.rates.tocoo(copy=False)
        sources, targets, size = moves.row, moves.col, len(self._scale)
        rates = shifted(moves.data, self._scale[sources] - self._scale[targets])
        is_anchor = np.isin(np.arange(size), self.anchors)
        self._from_anchors, self._to_anchors = [], []
        for anchor in self.anchors:
            out, back = sources == anchor, targets == anchor
            # An anchor may have no move but extinction, and a count of nothing is in integers.
            self._from_anchors.append(np.bincount(targets[out], rates[out], size).astype(float))
            self._from_anchors[-1][self.anchors] = np.equal(self.anchors, anchor)
            self._to_anchors.append((sources[back], moves.data[back]))
        leaving = np.where(is_anchor, 1, self._chain.leaving() - self.shift)
        rates[is_anchor[sources] | is_anchor[targets]] = 0
        inflow = sparse.coo_array((rates, (targets, sources)), shape=(size, size))
        if self.is_iterative:
            return Refinement(leaving, inflow, guess)
        return Factors(self._levels, leaving, inflow)

    def _require_no_underflow(self) -> None:
        """One scale serves all the excursions, so one can vanish where another is large."""
        others = np.delete(np.arange(len(self._scale)), self.anchors)
        between = self._chain.part(others)
        for right, visits in zip(self._from_anchors, self._visits):
            reached = others[between.reachable_from(np.flatnonzero(right[others]))]
            if not np.all(visits[reached] > _SMALLEST):
                raise PrecisionError(UNSOLVED)


def _flux(times: Scaled, arrivals: tuple[Counts, Floats]) -> Interval:
    sources, rates = arrivals
    return times.at(sources).dot(rates) if len(sources) else wide(0)


class _AnchorChain:
    """Elimination with each pivot taken as a sum of rates (Grassmann, Taksar and Heyman, 1985).

    `rates` are those between the anchors, and `leaks` are their rates of extinction, less the
    shift.
    """

    def __init__(self, rates: list[list[Interval]], leaks: list[Interval]) -> None:
        self._rates, self._pivots, count = rates, [], len(leaks)
        for first in range(count):
            later = range(first + 1, count)
            self._pivots.append(pivot := sum((rates[first][j] for j in later), leaks[first]))
            if not pivot > 0:
                raise PrecisionError(UNSOLVED)
            for i in later:
                share = rates[i][first] / pivot
                leaks[i] += share * leaks[first]
                for j in later:
                    rates[i][j] += share * rates[first][j]

    def stays(self, arriving: list[Interval]) -> list[Interval]:
        """The mean time at each anchor, given how much arrives there first."""
        found, count = list(arriving), len(arriving)
        for first in range(count):
            for j in range(first + 1, count):
                found[j] += found[first] * self._rates[first][j] / self._pivots[first]
        for first in reversed(range(count)):
            returning = (found[i] * self._rates[i][first] for i in range(first + 1, count))
            found[first] = sum(returning, found[first]) / self._pivots[first]
        return found


def reward_from(
    chain: Chain, start: int, reward: Floats, at_anchors: dict[int, Interval], is_iterative: bool
) -> tuple[Interval, float]:
    """The mean reward from `start`, and the relative error that this adds to the anchors' own."""
    if start in at_anchors:
        return at_anchors[start], 0.0
    moves, size = chain.rates.tocoo(copy=True), len(chain.states)
    is_anchor = np.isin(np.arange(size), list(at_anchors))
    # What is earned before any anchor is reached, then the chance that each is the first.
    rights = [
        reward,
        *(np.bincount(moves.row, moves.data * (moves.col == a), size) for a in at_anchors),
    ]
    moves.data[is_anchor[moves.row] | is_anchor[moves.col]] = 0
    matrix = (
        Refinement(chain.leaving(), moves, np.ones(size))
        if is_iterative
        else Factors(layout(moves.row, moves.col, chain.dissection()), chain.leaving(), moves)
    )
    total, error = wide(0), wide(0)
    for right, worth in zip(rights, [wide(1), *at_anchors.values()]):
        solution = matrix.solve(right)
        slack = matrix.error(right, solution)[start]
        if not (0 <= solution[start] < np.inf and 0 <= slack < np.inf):
            raise PrecisionError(UNSOLVED)
        total += wide(solution[start]) * worth
        error += wide(slack + _SMALLEST * (solution[start] < _SMALLEST)) * worth
    if not total > error:
        raise PrecisionError(UNSOLVED)
    return total, as_float(error / total)
