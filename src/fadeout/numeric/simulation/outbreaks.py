"""The probability of an outbreak, simulated and checked against the branching process."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.limit import scales_with_size
from ...runtime.errors import DomainError
from ..analysis import Analysis, start_or_default
from ..arrays import Counts, Floats
from ..estimate import with_range
from ..process import Process
from .cases import cases_in
from .inference import MISS, clopper_pearson
from .runs import OUTBREAK, RUNNING
from .simulator import Simulator

_FALSE_ALARMS = 0.001  # the chance of a warning where the two probabilities are the same
_UNLIMITED_THRESHOLD = 1000  # cases, where nothing in the model limits an outbreak
_TRACE = 1e-9  # of a case, at which rates are linear in the infected
_NEWTON_STEPS = 100  # each gains a bit at the threshold, and far more elsewhere
_ROUNDING = 1e-6  # of a probability that is found there


@dataclass(frozen=True, repr=False)
class Probability:
    """A simulated probability, with Clopper and Pearson's 95% interval.

    Attributes:
        value: the share of the runs that had an outbreak
        lower: the lower end of the interval
        upper: the upper end of the interval
        runs: the number of runs
        seed: the seed that repeats them
        warnings: what to know before using the answer
    """

    value: float
    lower: float
    upper: float
    runs: int
    seed: int
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        ends = with_range(self.value, self.lower, self.upper, 4)[1:]
        interval = "95% interval {:.4g} to {:.4g}".format(*(float(str(end)) for end in ends))
        return f"{self.value:.4g} ({interval}; {self.runs:,} runs, seed {self.seed})"


def outbreak_start(
    analysis: Analysis, given: Mapping[str, Any] | None, threshold: float
) -> tuple[Counts, list[str]]:
    """The state from which an outbreak may begin; with a note, if it is the model's own start."""
    process, model = analysis.process, analysis.model
    if given is not None:
        return analysis.read_start(given), []
    if (own := start_or_default(model, None)) is None:
        return _first_case(analysis), []
    one_case = {model.infected[0].name: 1}
    if not any(own.get(c.name) for c in model.infected):
        try:
            state = analysis.read_start({**own, **one_case})
        except DomainError:  # the case must take the place of a healthy individual
            largest = max(own, key=own.__getitem__)
            state = analysis.read_start({**own, **one_case, largest: own[largest] - 1})
    elif cases_in(process, state := analysis.read_start(own)) >= threshold:
        state = _first_case(analysis)
        return state, [
            f"The model's own start is already an outbreak, of {threshold:.3g} cases or more. So "
            f"the runs begin with one case, at {process.state_text(state)}. For another start, "
            "give --start."
        ]
    return state, [f"The runs begin at the model's own start: {process.state_text(state)}."]


def _first_case(analysis: Analysis) -> Counts:
    """The disease-free state, with one case in the first infected compartment."""
    process, healthy = analysis.process, analysis.disease_free
    first = process.model.infected[0]
    if healthy is None and process.model.totals:
        return analysis.read_start({first.name: 1})
    if healthy is None:  # a population that grows or drifts starts at its size
        if np.sum(~process.infected) > (analysis.size is not None):
            raise DomainError("The model has no stable disease-free state. Give a start.")
        healthy = float(analysis.size or 0) * ~process.infected
    state = np.rint(healthy).astype(np.int64)
    state[process.variables.index(first)] = 1
    fewer = state - np.eye(len(state), dtype=np.int64)[~process.infected]
    states = np.vstack([state, fewer])  # the case may have to take the place of a healthy one
    possible = states[process.is_possible(states)]
    return possible[0] if len(possible) else analysis.read_start({first.name: 1})


def default_threshold(analysis: Analysis) -> float:
    """The square root of the population, up to which cases hardly interfere with each other."""
    if analysis.size is not None and scales_with_size(analysis.model):
        return math.sqrt(analysis.size)
    healthy = analysis.disease_free
    population = 0 if healthy is None else analysis.process.census(healthy).sum()
    if population <= 1:  # no hosts, as in a model of one species
        population = min((regime.census.sum() for regime in analysis.lasting), default=0)
    population = population or float(analysis.size or 0)
    return max(2, math.sqrt(population)) if population > 1 else _UNLIMITED_THRESHOLD


def outbreaks(
    simulator: Simulator, start: Counts, count: int, threshold: float, on_start: Sequence[str]
) -> Probability:
    runs = simulator.start(count, start, False)
    runs, _ = simulator.advance(
        runs, 0, math.inf, simulator.budget, outbreak=threshold, on_round=simulator.show
    )
    if (runs.status == RUNNING).any():
        raise simulator.over_budget("before every run had died out or reached the threshold")
    hits = int(np.sum(runs.status == OUTBREAK))
    notes = (
        *simulator.analysis.notes,
        *on_start,
        simulator.process.model.shedding_note and _without_shedding(simulator.process),
        _disagreement(simulator.analysis, start, threshold, hits, count),
    )
    lower, upper = clopper_pearson(hits, count, MISS)
    seed = simulator.settings.seed
    return Probability(hits / count, lower, upper, count, seed, tuple(filter(None, notes)))


def branching_probability(process: Process, healthy: Floats, cases: Counts) -> float:
    """That these cases start a line that never ends, with the others held at the state `healthy`.

    A case of kind i brings about the transition k at the rate a[k, i], and is then replaced by
    n[k, i, j] cases of each kind j. The chances q that its line ends are the least solution of
    q[i] = sum(a[k, i] * prod(q**n[k, i])) / sum(a[k, i]), to which Newton's method rises from 0.
    """
    kinds = np.eye(len(healthy))[process.infected]
    changes, one = process.jumps[:, process.infected], np.eye(len(kinds))
    offspring = changes[:, None] + one
    rates = np.maximum(process.rates_at(healthy + _TRACE * kinds), 0)
    rates *= (offspring >= 0).all(axis=2) & np.any(changes, axis=1, keepdims=True)
    shares = rates / np.maximum(rates.sum(axis=0), 1e-300)
    # Among many patches, few pairs of a transition and a kind of case can happen.
    pairs = np.nonzero(shares)
    offspring, shares = offspring[pairs], one[:, pairs[1]] * shares[pairs]
    ends = np.zeros(len(kinds))
    for _ in range(_NEWTON_STEPS):
        image = shares @ np.prod(ends**offspring, axis=1)
        slopes = [
            offspring[:, j] * np.prod(ends ** np.maximum(offspring - row, 0), axis=1)
            for j, row in enumerate(one)
        ]
        step = np.linalg.lstsq(one - shares @ np.transpose(slopes), image - ends, rcond=None)[0]
        ends = np.clip(ends + step, ends, 1)
        if np.abs(step).max() < _ROUNDING**2:
            break
    ends[ends > 1 - _ROUNDING] = 1
    return float(1 - np.prod(ends**cases))


def _without_shedding(process: Process) -> str:
    return f"{process.model.shedding_note}. This outbreak probability already counts hosts only."


def _disagreement(
    analysis: Analysis, start: Counts, threshold: float, hits: int, count: int
) -> str | None:
    process, healthy = analysis.process, analysis.disease_free
    if healthy is None or process.model.shapes or process.forcing:
        return None
    cases = start[process.infected]
    if np.abs(start - healthy)[~process.infected].max(initial=0) > cases.sum() + 1:
        return None  # the start is another population than that of the branching process
    expected = branching_probability(process, healthy, cases)
    lower, upper = clopper_pearson(hits, count, _FALSE_ALARMS)
    opening = f"The branching process at the disease-free state gives {expected:.4g}. "
    if expected < lower:
        return opening + (
            f"More runs than that reached {threshold:.3g} cases, because a minor outbreak can be "
            "as large, or because spread gets easier as cases rise or conditions change. Raise "
            f"the threshold to {2 * threshold:.3g}, say, to count major outbreaks only."
        )
    if expected > upper:
        return opening + (
            f"Fewer runs than that reached {threshold:.3g} cases, because spread gets harder "
            "before then, as when susceptibles run short or conditions change. Lower the "
            f"threshold to {max(2, threshold / 2):.3g}, say."
        )
    return None
