"""Inverse iteration, with the Collatz-Wielandt quotients as bounds."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...runtime.errors import PrecisionError
from ...runtime.interval import Interval
from ..estimate import as_float, wide
from ..process import Process
from ..progress import report_stage
from .anchored import UNSOLVED, Anchored, time_from
from .birth_death import BirthDeath
from .chain import Chain
from .coarse import rough_scale
from .scaled import Scaled

_TOLERANCE = 1e-13
_ACCURATE = 1e-10
_VAST = 1e18  # tau, in the longest mean waits for one event
_MOST_ITERATIONS = 3000
_ITERATIONS_PER_SHIFT = 5  # a factorisation costs about as much as ten
_WELL_VISITED = 4  # bits below the mode, at most, for an anchor


@dataclass(frozen=True)
class Solution:
    lower: Interval
    time: Interval
    upper: Interval
    weights: Scaled | None = None  # proportional to the quasi-stationary distribution


def quasi_stationary(process: Process, chain: Chain) -> Solution:
    """For a chain in which every state can reach every other."""
    anchor = chain.nearest(process.typical_state)
    solver: BirthDeath | Anchored
    if chain.is_birth_death():
        solver = BirthDeath(chain)
        weights = solver.occupation(_one_state(chain, anchor))
    else:
        solver = Anchored(chain, anchor, rough_scale(process, chain))
        weights, time = solver.excursion, solver.time_from_anchor()
        if time * chain.leaving().min() > _VAST and (error := solver.excursion_error()) < _ACCURATE:
            return replace(_within(time, error), weights=weights)
    gaps: list[float] = []
    for _ in range(_MOST_ITERATIONS):
        previous, weights = weights, solver.occupation(weights)
        if not np.all(weights.mantissa > 0) or not np.isfinite(weights.mantissa).all():
            break
        # The largest eigenvalue of a positive matrix lies between its extreme quotients.
        lowest, highest = weights.over(previous).extremes()
        mean = weights.total() / previous.total()
        lower, time, upper = (1 / (1 / each + solver.shift) for each in (lowest, mean, highest))
        gaps.append(as_float(1 - lower / upper))
        report_stage(f"iterating; the bounds differ by {gaps[-1]:.0e}")
        progress = gaps[-1] / gaps[-2] if len(gaps) > 1 else 0
        is_settled = gaps[-1] < _TOLERANCE or (gaps[-1] < 1e-10 and progress > 0.99)
        is_slow = len(gaps) > _ITERATIONS_PER_SHIFT and progress > 0.3 and gaps[-1] > 1e-11
        mode = int(weights.exponent.argmax())
        if is_settled:
            error = solver.error()
            is_misplaced = weights.exponent[mode] - weights.exponent[anchor] > _WELL_VISITED
            if error < _ACCURATE or not is_misplaced or isinstance(solver, BirthDeath):
                return Solution(lower * (1 - wide(error)), time, upper * (1 + wide(error)), weights)
        if (is_settled or is_slow) and isinstance(solver, Anchored):
            anchor, gaps = mode, []
            _shift(solver, anchor, weights, *(as_float(1 / each) for each in (upper, time)))
    raise PrecisionError(UNSOLVED)


def _shift(solver: Anchored, anchor: int, weights: Scaled, safe: float, likely: float) -> None:
    """A shift just below 1/tau sets it apart from the other eigenvalues."""
    for shift in (safe + 0.95 * (likely - safe), safe + 0.5 * (likely - safe)):
        with suppress(PrecisionError):
            return solver.factor(anchor, shift * (1 - 1e-6), weights.exponent)
    solver.factor(anchor, safe * (1 - 1e-6), weights.exponent)


def mean_time(process: Process, chain: Chain, start: int, anchor: int) -> Solution:
    if chain.is_birth_death():
        solver = BirthDeath(chain)
        return _within(solver.occupation(_one_state(chain, start)).total(), solver.error())
    onward = chain.part(chain.reachable_from(anchor))
    anchored = Anchored(onward, onward.nearest(chain.states[anchor]), rough_scale(process, onward))
    from_anchor = anchored.time_from_anchor(), anchored.error()
    del anchored
    return _within(*time_from(chain, start, anchor, *from_anchor))


def _within(time: Interval, error: float) -> Solution:
    return Solution(time * (1 - wide(error)), time, time * (1 + wide(error)))


def _one_state(chain: Chain, index: int) -> Scaled:
    return Scaled.of((np.arange(len(chain.states)) == index).astype(float))
