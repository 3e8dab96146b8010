"""Bottlenecks: places with no equilibrium, where the drift is so weak that the process lingers.

One is left behind where a stable state and a saddle have just merged. Noise holds the process in
place against a drift F for a time t with a probability of about exp(-t F.D^-1.F/2), where D is the
covariance of the jumps. Where that rate is low, a bottleneck can outlast the other regimes.
Bottlenecks attract from all other sides, so they are looked for along the flow from far away.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..process import Process
from .faces import Face
from .flow import follow
from .traps import infected_in_census

_FAR = 1e10
_MOST_LOPSIDED_STARTS = 3
_STEPS = 400
_FEWEST_CASES = 3  # below this the rate is low only because few events happen
_RISE = 1.2  # of the rate, on both sides of a true minimum


class Bottleneck(NamedTuple):
    face: Face
    census: Floats
    time: float  # for which it holds the process, roughly


def find_bottlenecks(process: Process, face: Face) -> Iterator[Bottleneck]:
    """The local minima of F.D^-1.F/2 along the flow, which are the ghosts of lost equilibria.

    Each holds the process for the shorter of two times: the inverse of that rate, and the time that
    the flow takes to cross the stretch in which the rate is within a factor of 4 of its minimum.
    """
    infected = infected_in_census(process)
    for start in _starts(process, face):
        times, path = follow(process, start, 1e30, _STEPS, _FEWEST_CASES)
        if len(times) < 3 or not len(face.axes):
            continue
        # The solver's steps are longest just where the flow is slowest.
        steps = np.arange(len(times))
        finer = np.linspace(0, steps[-1], 8 * len(steps))
        times, *columns = (np.interp(finer, steps, v) for v in (times, *path.T))
        path = np.column_stack(columns)
        rates = _escape_rates(process, face, path)
        for lowest in _dips(rates):
            if path[lowest] @ infected < _FEWEST_CASES:
                continue
            stretch = np.cumsum(rates > 4 * rates[lowest])
            passage = np.ptp(times[stretch == stretch[lowest]])
            time = 1 / max(rates[lowest], 1 / (passage + 1e-300))
            yield Bottleneck(face, path[lowest], float(time))


def _dips(rates: Floats) -> Iterator[int]:
    """The minima from which the rate rises on both sides. (scipy.signal is slow to import.)"""
    highest, lowest = rates[0], None
    for index, rate in enumerate(rates):
        if lowest is None:
            highest = max(highest, rate)
            lowest = index if _RISE * rate < highest else None
        elif rate < rates[lowest]:
            lowest = index
        elif rate > _RISE * rates[lowest]:
            yield lowest
            highest, lowest = rate, None


def _starts(process: Process, face: Face) -> Iterator[Floats]:
    """With all the counts large, and then with one alone large: the lopsided starts.

    Large means the count's bound, or `_FAR`. Each start is shrunk until it is within the bounds.
    """
    size = len(face.axes)
    most = np.minimum(process.most, _FAR)
    most[np.flatnonzero(process.only_falls)] = 1  # a larger count is left for good, and sooner
    most = most[face.axes]
    lopsided = np.eye(size, dtype=bool)[: _MOST_LOPSIDED_STARTS * (size > 1)]
    for point in [most, *np.where(lopsided, most, np.minimum(most, 2 * _FEWEST_CASES))]:
        for share in 0.98 * 0.8 ** np.arange(30):
            census = face.origin + face.basis @ (share * point)
            if process.is_within_bounds(census[: len(process.variables)]):
                yield census
                break


def _escape_rates(process: Process, face: Face, censuses: Floats) -> Floats:
    """F.D^-1.F/2: the rate of decay of the chance that noise holds the process at each census."""
    rates = np.nan_to_num(process.census_rates(censuses), posinf=1e100).clip(0).T
    jumps = process.census_jumps[:, face.axes]
    drift, noise = rates @ jumps, (rates[:, None, :] * jumps.T) @ jumps
    noise += np.eye(len(face.axes)) * (1e-12 * noise.max(axis=(1, 2), keepdims=True) + 1e-300)
    return np.sum(drift * np.linalg.solve(noise, drift[..., None])[..., 0], axis=1) / 2
