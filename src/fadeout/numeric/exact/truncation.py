"""Truncating a large or infinite state space to a box, with reflecting walls.

The box holds the landmarks: the regimes, the saddles between them, and the mean path from any
start. Around them it leaves a margin of some standard deviations, from the linear-noise
approximation. Each later box has a wider margin, and growing.py stops when tau no longer changes.
"""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from ..analysis import Analysis, Face, Regime
from ..analysis.flow import follow
from ..arrays import LARGEST_COUNT, Counts, Floats
from ..process import Process
from .chain import Box

_GROWTH = 1.3  # of the margin, from one box to the next
_SMALL = 200_000  # states: a closed population this small is never truncated
_DEVIATIONS, _LOOSE_DEVIATIONS, _SCREENING_DEVIATIONS = 8, 5, 4  # from a regime to a wall, at least


def boxes(
    analysis: Analysis,
    face: Face,
    start: Counts | None = None,
    is_screening: bool = False,
    is_loose: bool = False,
) -> Iterator[Box]:
    """All of a closed population. Otherwise every regime and the ways out, then ever more.

    A box for screening is as small as will give the order of magnitude. For a loose tolerance,
    the first box is smaller than for full accuracy.
    """
    process, size = analysis.process, len(analysis.process.variables)
    regimes = [regime for regime in analysis.regimes if face.contains(regime.face)]
    lasting = [regime for regime in regimes if regime.is_lasting]
    # A saddle is where the way out of one regime leads, and beyond it there may be another.
    endemic = (e.census[:size] for e in analysis.equilibria if face.contains(e.face))
    landmarks = [point for point in endemic if point[process.infected].any()]
    landmarks += [r.state for r in regimes if r.kind != "fading" or r.face is face]
    landmarks += [each for r in lasting if r.orbit is not None for each in r.orbit[:, :size]]
    if start is not None:
        landmarks += list(_mean_path(analysis, start))
    visited = np.array(landmarks or [analysis.starts_on(face)[0]])
    least = _SCREENING_DEVIATIONS * np.sqrt(visited.max(axis=0) * (not lasting))
    margins = (_margin(regime, is_screening, is_loose) for regime in lasting or regimes)
    margin = np.max([least, *margins], axis=0)
    margin += 10 + 2 * np.abs(process.jumps).max(axis=0)

    most = np.where(face.present[:size], _largest_counts(process, start), 0)
    if process.only_falls.any():
        first = analysis.starts_on(face).max(axis=0) if start is None else start
        most = np.where(process.only_falls, np.minimum(most, first), most)
    is_small = np.log1p(most).sum() <= np.log(_SMALL)
    # With a few compartments closed, all of them are kept unless their bound is out of sight.
    is_whole = (most < LARGEST_COUNT) & (is_small or (bool(lasting) and not is_screening))
    is_whole &= is_small | (most <= 4 * (visited.max(axis=0) + margin))
    can_empty = np.any([~each.present[:size] for each in analysis.faces if face.contains(each)], 0)
    while True:
        low, high = np.floor(visited.min(axis=0) - margin), np.ceil(visited.max(axis=0) + margin)
        low = np.where(is_whole | process.infected | can_empty, 0, np.clip(low, 0, most))
        high = np.where(is_whole, most, np.minimum(high, most))
        yield Box(low.astype(np.int64), high.astype(np.int64))
        margin *= _GROWTH


def _margin(regime: Regime, is_screening: bool, is_loose: bool) -> Floats:
    """As many standard deviations as extinction is away, and then enough to be negligible."""
    variance = regime.point
    if regime.kind == "stable" and regime.equilibrium:
        variance = np.diag(regime.equilibrium.covariance)[: len(variance)]
    beyond = _LOOSE_DEVIATIONS if is_loose else _DEVIATIONS
    deviations = _SCREENING_DEVIATIONS if is_screening else math.hypot(regime.depth, beyond)
    return deviations * np.sqrt(np.maximum(variance, 1))


def _largest_counts(process: Process, start: Counts | None) -> Counts:
    """The most that each count can reach. A sum that no jump raises stays below its start."""
    most = np.minimum(process.most[: len(process.variables)], LARGEST_COUNT)
    if start is not None and most.max() == LARGEST_COUNT:
        no_gain = np.zeros(len(process.jumps))
        found = scipy.optimize.linprog(start + 1.0, process.jumps, no_gain, bounds=(1, None))
        if found.success:
            most = np.minimum(most, found.x @ start / found.x)
    return np.floor(most + 1e-6).astype(np.int64)


def _mean_path(analysis: Analysis, start: Counts) -> Floats:
    """The deterministic way from `start`, such as a first epidemic, while a case is left."""
    process = analysis.process
    times = [regime.relaxation_time for regime in analysis.regimes_from(start)]
    slowest = max(filter(math.isfinite, times), default=None)
    if slowest is None:
        slowest = 1e3 * start.sum() / max(process.rates_at(start[None]).clip(0).sum(), 1e-300)
    states = follow(process, process.census(start), 5 * slowest, 500, 0.1)[1][:, : len(start)]
    return np.minimum(states, LARGEST_COUNT)
