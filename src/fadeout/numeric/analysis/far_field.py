"""Whether the process comes back from far away, so that a large enough box holds all that matters.

It does if some function V grows without bound, and falls on average in every state that is far
enough out (the criterion of Foster, 1953). V is sought as a sum of the counts and their logarithms,
with weights from a linear programme. The criterion is imposed on a sample of states out to counts
of 1e15, so this is a numerical check, and not a proof.
"""

from __future__ import annotations

import numpy as np
import scipy

from ..arrays import LARGEST_COUNT, Counts, Floats
from ..process import Process
from .flow import follow

_SAMPLES = 800
_FLOWS, _FLOW_STEPS = 1, 400
_MARGIN = 1e-7  # by which V must fall, relative to the largest term in its drift
_WEIGHT_RANGE = 1e6
BALANCED = 1e-5  # net over gross change; nearer than this to critical, no box of states would do
_LARGE, _TURNOVERS = 1e12, 1000  # a population, and for how long its infection must last


def returns_from_afar(process: Process, largest_equilibrium: float) -> bool:
    if (np.isfinite(process.most[: len(process.variables)]) | process.only_falls).all():
        return True
    radii = (factor * max(10, largest_equilibrium) for factor in (10, 1e4))
    return any(_has_lyapunov_function(process, _beyond(process, radius)) for radius in radii)


def runs_away(process: Process, largest_equilibrium: float) -> bool:
    """Whether the flow from far out carries the number infected beyond any count."""
    size = len(process.variables)
    start = np.minimum(process.most[:size] / size, 100 * max(10, largest_equilibrium))
    cases = follow(process, process.census(start), 1e30)[1][:, :size] @ process.infected
    return bool(cases[-1] > max(LARGEST_COUNT, 10 * cases[0]) and cases.min() >= 1)


def is_critical(process: Process, largest_equilibrium: float) -> bool:
    """Whether a large population with infection wanders without drift, as a critical one does.

    Some sum of the counts is then a martingale. If its events are no more than proportional to it,
    it reaches n with a chance of about 1/n, and takes a time of about n to come back from there.
    So the mean time is infinite, provided that the infection lasts while the sum is large.
    """
    most = process.most[: len(process.variables)]
    is_free = np.isinf(most) & ~process.only_falls
    if not is_free[process.infected].any() or process.at_most:
        return False
    rates = process.rates_at(_scattered(process, 10 * max(10, largest_equilibrium)))
    rates = np.maximum(rates[:, np.isfinite(rates).all(axis=0)], 0).T
    jumps = process.jumps[:, is_free]
    drifts = rates @ jumps / (np.max(rates @ np.abs(jumps), axis=1, keepdims=True) + 1e-300)
    # The weights of the infected sum to 1, and the drift of the whole sum is as small as it can be.
    equations = np.vstack([drifts, process.infected[is_free]])
    weights = scipy.optimize.lsq_linear(
        equations, np.eye(len(equations))[-1], (0, np.inf), "bvls"
    ).x
    steps = jumps @ weights
    steps[np.abs(steps) < 10 * BALANCED * np.abs(steps).max()] = 0
    if not steps.any() or np.any(np.abs(rates @ steps) > BALANCED * (rates @ np.abs(steps))):
        return False

    def events(state: Floats) -> float:
        return float(np.maximum(process.rates_at(state[None])[:, 0], 0) @ np.abs(steps))

    start = np.minimum(most / len(most), _LARGE)
    turnover = start[is_free] @ weights / (events(start) + 1e-300)
    states = follow(process, process.census(start), _TURNOVERS * turnover)[1][:, : len(most)]
    is_linear = 0 < events(np.where(is_free, 1e3, 1) * states[-1]) < 2e3 * events(states[-1])
    return bool(is_linear and np.min(states @ process.infected) > _LARGE**0.5)


def _scattered(process: Process, radius: float) -> Counts:
    """States with infection and some count past the radius. Many have other counts of 0 or 1."""
    generator, size = np.random.default_rng(0), len(process.variables)
    most, top = process.most[:size], max(LARGEST_COUNT, 1e3 * radius)
    rows, shape = np.arange(_SAMPLES), (_SAMPLES, size)
    far = radius * (top / radius) ** generator.random(_SAMPLES) ** 2
    states = np.minimum(most, far[:, None]) ** generator.random(shape) ** 0.5
    states = np.where(generator.random(shape) < 0.4, generator.integers(2, size=shape), states)
    states[rows, generator.choice(np.flatnonzero(np.isinf(most)), _SAMPLES)] = far
    states = np.floor(states)
    healthy = np.flatnonzero(states @ process.infected == 0)
    states[healthy, generator.choice(np.flatnonzero(process.infected), len(healthy))] = 1
    return states[process.is_within_bounds(states)]


def _beyond(process: Process, radius: float) -> Counts:
    """The scattered states, and points on the flow.

    It is followed from the `_FLOWS` states whose counts are most alike, and from one with every
    count large.
    """
    states, size = _scattered(process, radius), len(process.variables)
    most = process.most[:size]
    # One count can run away while the others settle, which few scattered states would show.
    nearest = states[np.argsort(states.max(axis=1) / states.clip(1).min(axis=1))[:_FLOWS]]
    starts = np.vstack([nearest, np.minimum(most / size, radius)])
    flows = np.vstack([follow(process, process.census(s), 1e30, _FLOW_STEPS)[1] for s in starts])
    flows = flows[:, :size]
    is_far = (flows[:, np.isinf(most)].max(axis=1) >= radius) & (flows @ process.infected >= 1)
    return np.vstack([states, flows[is_far]])


def _has_lyapunov_function(process: Process, states: Counts) -> bool:
    """Whether some V = a . x + b . log(x + 1) falls on average in all these states.

    The mean change of V is linear in a and b, so a linear programme maximises its least fall. An
    unbounded count has a weight from 1 to `_WEIGHT_RANGE` in a, so that V grows with it.
    """
    rates, size = process.rates_at(states), states.shape[1]
    is_sound = np.isfinite(rates).all(axis=0)
    states, rates = states[is_sound], np.maximum(rates[:, is_sound], 0)
    of_counts, of_logs = rates.T @ process.jumps, np.zeros(states.shape)
    for jump, rate in zip(process.jumps, rates):
        moved = np.flatnonzero(jump)
        ratios = np.maximum(jump[moved] / (states[:, moved] + 1), -1 + 1e-3)
        of_logs[:, moved] += rate[:, None] * np.log1p(ratios)
    drifts = np.hstack([of_counts, of_logs])
    if not len(drifts) or not (largest := np.abs(drifts).max(axis=1, keepdims=True)).all():
        return False
    is_open = np.isinf(process.most[:size])
    # The unknowns are the weights, then the margin, which is to be as large as it can.
    ranges = [(1 if each else -_WEIGHT_RANGE, _WEIGHT_RANGE) for each in is_open]
    ranges += [(-(_WEIGHT_RANGE**1.5), _WEIGHT_RANGE**1.5)] * size + [(None, 1)]
    rows = np.hstack([drifts / largest, np.ones_like(largest)])
    objective = -np.eye(2 * size + 1)[-1]
    found = scipy.optimize.linprog(objective, rows, np.zeros(len(rows)), bounds=ranges)
    return bool(found.success and np.max(rows[:, :-1] @ found.x[:-1]) < -_MARGIN)
