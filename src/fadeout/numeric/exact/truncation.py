"""The box of states to solve in, and what solving in it will cost."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import solve_ivp

from ..estimate import OutOfReach
from ..process import LARGEST_COUNT, Counts, Process
from .chain import Box

_GROWTH = 1.3
_SMALL = 200_000  # states: a closed population this small is never truncated


def ceilings(process: Process) -> Counts:
    """The most that each compartment can hold."""
    limits = [np.where(weights > 0, limit, LARGEST_COUNT) for weights, limit in process.capacities]
    return np.min([np.full(len(process.variables), LARGEST_COUNT), *limits], axis=0)


def boxes(process: Process, start: Counts) -> Iterator[Box]:
    """All of a closed population. Otherwise the Gaussian bulk and the way out, then ever more."""
    centre, ceiling = process.typical_state, ceilings(process)
    endemic = process.endemic
    deviation = np.sqrt(np.maximum(np.diag(endemic.covariance) if endemic else centre, 1))
    reach = deviation * math.hypot(process.standard_deviations, 8) + 10
    visited = np.vstack([centre, _mean_path(process, start)])
    is_whole = (ceiling < LARGEST_COUNT) & (bool(endemic) or np.prod(ceiling + 1.0) <= _SMALL)
    while True:
        margin = np.minimum(reach, LARGEST_COUNT).astype(np.int64)
        low, high = visited.min(axis=0) - margin, visited.max(axis=0) + margin
        yield Box(
            np.where(is_whole | process.infected, 0, np.maximum(low, 0)),
            np.where(is_whole, ceiling, np.minimum(high, ceiling)),
        )
        reach *= _GROWTH


def _mean_path(process: Process, start: Counts) -> Counts:
    """States on the deterministic way from `start`, such as the peak of a first epidemic."""
    if not process.equilibria or np.array_equal(start, process.typical_state):
        return start[None]
    span = (0, 5 * process.equilibria[0].relaxation_time)
    path = solve_ivp(
        lambda _, x: process.rates_at(x[None])[:, 0] @ process.jumps, span, start, "LSODA"
    )
    return np.clip(np.nan_to_num(path.y.T), 0, LARGEST_COUNT).astype(np.int64)


@dataclass(frozen=True)
class Cost:
    states: float
    gigabytes: float
    seconds: float  # on an ordinary core


def cost(process: Process, box: Box, states: float | None = None) -> Cost:
    """From the size of the plane that halves the states; the constants fit measured solves."""
    widths = np.sort(box.high - box.low + 1.0)
    if states is None:
        shared = {(tuple(weights), limit) for weights, limit in process.capacities}
        simplices = [
            sum(w) for w, limit in shared if np.dot(w, box.high - box.low) >= sum(w) * limit
        ]
        log_states = np.log(widths).sum() - math.lgamma(1 + max(simplices, default=0))
        states = math.exp(min(200, log_states))
    if len(widths) == 1:
        return Cost(states, 300e-9 * states, 1.5e-6 * states)
    plane = max(2.0, states / widths[-1])
    pieces = widths[-1] / widths[-2]
    entries = 4.5 * states * math.log2(plane) if len(widths) == 2 else 19 * pieces * plane**2
    entries = min(entries, states**2)
    operations = min(8 * pieces * plane**3, states**3)
    return Cost(states, (24 * entries + 600 * states) / 1e9, operations / 4e10 + 4e-6 * states)


def expected_cost(process: Process) -> Cost:
    """Of the first box, and in time also of the two more that an open population needs."""
    first = cost(process, next(boxes(process, process.typical_state)))
    is_open = np.any(ceilings(process) == LARGEST_COUNT)
    return replace(first, seconds=first.seconds * (6 if is_open else 1))


@dataclass(frozen=True)
class Limits:
    gigabytes: float
    seconds: float = math.inf

    def admit(self, estimate: Cost) -> None:
        if estimate.gigabytes > self.gigabytes or estimate.states > 2**30:
            raise OutOfReach(
                f"The exact solve needs about {estimate.states:.3g} states and "
                f"{estimate.gigabytes:.3g} GB, and the limit is {self.gigabytes:g} GB. Use the "
                "method simulate if tau is short or wkb if it is long, or raise --max-memory."
            )
        if estimate.seconds > self.seconds:
            raise OutOfReach(f"The exact solve needs about {estimate.states:.3g} states.")
