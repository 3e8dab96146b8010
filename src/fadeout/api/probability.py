"""`extinction_probability`: the chance that the infection has gone by a given time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..numeric.analysis import Analysis, start_or_default
from ..numeric.arrays import Counts, Floats
from ..numeric.chances import AtMost, Chances, Ranged
from ..numeric.estimate import Estimate, OutOfReach, UpperEnd, as_float, wide, with_range
from ..numeric.exact import Limits
from ..numeric.remedies import with_one_remedy
from ..numeric.settings import (
    DEFAULT_BUDGET,
    DEFAULT_MEMORY,
    DEFAULT_RTOL,
    Settings,
    read_settings,
    real,
)
from ..numeric.simulation.by_a_time import chances_by_runs
from ..numeric.simulation.empirical import quasi_stationary_snapshots
from ..numeric.simulation.simulator import simulator_for
from ..runtime.arguments import Real, read_entries, read_exact
from ..runtime.domain import require_choice
from ..runtime.errors import ArgumentError, DomainError
from .auto import PATIENCE, REFUSALS, Start, estimate_by
from .grid import Grid
from .in_time import ProbabilityCurve
from .model import Model, Source
from .shadowing import noting_shadowed
from .sweep_run import Measure, Output, file_options, require_no_output, run_sweep
from .warning import announce

METHODS = ("auto", "exact", "simulate", "split")
MOST_TIMES = 10_000
_SEEN = 20  # extinctions, below which splitting does better than plain runs
_SNAPSHOTS = 50_000
_MANY_CYCLES = 200  # after which the part of a cycle that is left hardly matters
_ALWAYS_RUN = (
    "The cycle is taken to have always run, as seasons have. If it holds a campaign that only "
    "begins at t = 0, the true probability can be far lower: leave out cycle and list the rounds "
    "in a schedule, or give --start."
)


@noting_shadowed
def extinction_probability(
    model: Source | Grid,
    /,
    time: Any,
    *,
    start: Start = None,
    output: Output = None,
    force: bool | Real = False,
    method: str = "auto",
    seed: int | None = None,
    rtol: Real = DEFAULT_RTOL,
    budget: Real = DEFAULT_BUDGET,
    max_memory: Real = DEFAULT_MEMORY,
    workers: int | None = None,
    executor: Executor | None = None,
    **values: Any,
) -> ProbabilityCurve | Any:  # a sweep, if a value is a list; a union would fail users' type checks
    """The probability that the infection has died out by `time`.

    Args:
        time: a time after t = 0, or several for a curve
        start: counts by compartment at t = 0; by default the model's own start, or else
            quasi-stationarity
        method: auto, exact, simulate, or split, which is for small probabilities

    A list of values for a parameter, as in `R0=[1.1, 1.5]`, gives a sweep of the probability.
    `output` and `force` are then as in `sweep`, and the other arguments are those of `tau`.
    """
    settings = read_settings(seed, rtol, budget, max_memory, workers, executor)
    output, force = file_options(output, force, values)
    grid = Grid.read(model, values)
    if not grid.axes:
        require_no_output(output)
        found = probability_by(method, grid.model, settings, time, start)
        announce(found.warnings)
        return found
    measure = _for_a_sweep(method, grid.model, time, start)
    result, warnings = run_sweep(grid, measure, settings, seed is not None, output, force)
    announce(warnings)
    return result


def _for_a_sweep(method: str, model: Model, time: Any, start: Start) -> Measure:
    times = tuple(dict.fromkeys(read_exact("time", each) for each in read_entries("time", time)))

    def find(at: Model, settings: Settings) -> list[Estimate]:
        found = probability_by(method, at, settings, times, start)
        return [
            Estimate(found.method, value, lower, upper, warnings=found.warnings)
            for _, value, lower, upper in found._rows()
        ]

    if not isinstance(start, (Mapping, type(None))):
        raise ArgumentError('start gives counts by compartment, as in {"I": 10}.')
    counts = model.description().get("start") if start is None else start
    origin = ", ".join(f"{name} = {count}" for name, count in (counts or {}).items())
    origin = "quasi-stationarity" if counts is None else origin
    return Measure("probability", method, find, {"start": origin}, f"from {origin}", times)


def probability_by(
    method: str, model: Model, settings: Settings, time: Any, start: Start
) -> ProbabilityCurve:
    require_choice("method", method, METHODS)
    model.require_final_extinction("the probability of extinction")
    asked = [real("time", each, 0, 1e300) for each in read_entries("time", time)]
    if not 0 < len(asked) <= MOST_TIMES or not max(asked):
        raise DomainError(f"time needs from 1 to {MOST_TIMES:,} numbers, and one must be above 0.")
    times = np.unique([each for each in asked if each])
    given = start_or_default(model, start)
    analysis = Analysis(model, times[-1], given)
    state = None if given is None else analysis.at_first.read_start(given)
    found = _Ways(analysis, settings, state, times).by(method)
    by_time = {0.0: with_range(0, 0, 0, 1), **dict(zip(times.tolist(), found.probabilities))}
    origin = "quasi-stationarity" if state is None else analysis.process.state_text(state)
    history, notes = _history(model) if state is None else ({}, [])
    return ProbabilityCurve.of(
        model,
        asked,
        found._replace(
            probabilities=[by_time[each] for each in asked],
            details={"start": origin, **history, **found.details},
            warnings=tuple(dict.fromkeys((*analysis.notes, *notes, *found.warnings))),
        ),
    )


def _history(model: Model) -> tuple[dict[str, str], list[str]]:
    """What quasi-stationarity takes to have happened before t = 0, as a detail and a warning."""
    if not model.varies_in_time:
        return {}, []
    if model.cycle is None:
        return {"history": "the rates of t = 0 had always held"}, []
    return {"history": "the cycle had always run"}, [_ALWAYS_RUN]


class _Ways:
    def __init__(
        self, analysis: Analysis, settings: Settings, start: Counts | None, times: Floats
    ) -> None:
        self.analysis, self.settings, self.start, self.times = analysis, settings, start, times

    def by(self, method: str) -> Chances:
        if method == "exact":
            return self._exact(Limits(self.settings.max_memory))
        if method == "auto":
            try:
                return self._exact(
                    Limits(self.settings.max_memory, PATIENCE * self.settings.budget)
                )
            except REFUSALS:
                pass
        process = self.analysis.process
        is_steady = not process.forcing or self.times[0] > _MANY_CYCLES * (process.cycle or np.inf)
        if self.start is None and is_steady:
            return self._from_tau(estimate_by(method, self.analysis.model, self.settings))
        if method == "split":
            return self._split(self.times)
        found, seen = self._simulated(_SEEN * (method == "auto"))
        if method == "simulate" or not (rare := int(np.sum(seen < _SEEN))):
            return found
        try:
            small = self._split(self.times[:rare])
        except REFUSALS as error:
            note = (
                f"Runs saw too few extinctions for a precise value, and splitting failed. {error}"
            )
            return found._replace(warnings=(*found.warnings, note))
        if rare == len(self.times):
            return small
        both = [*small.probabilities, *found.probabilities[rare:]]
        return found._replace(method="split and simulate", probabilities=both)

    def _exact(self, limits: Limits) -> Chances:
        from ..numeric.master.probability import exact_chances

        return exact_chances(self.analysis, limits, self.start, self.times)

    def _split(self, times: Floats) -> Chances:
        with simulator_for(self.analysis, self.settings, "tilt") as simulator:
            from ..numeric.splitting.finite import chances_by_splitting  # it needs Numba

            return chances_by_splitting(simulator, self.start, times)

    def _simulated(self, wanted: int) -> tuple[Chances, Counts]:
        settings, warnings = self.settings, list[str]()
        if self.start is not None:
            starts = [self.start]
        else:
            settings = replace(settings, budget=settings.budget / 2)
            with simulator_for(self.analysis.at_first, settings) as simulator:
                starts, warnings = quasi_stationary_snapshots(simulator, _SNAPSHOTS)
        with simulator_for(self.analysis, settings) as simulator:
            found, seen = chances_by_runs(simulator, starts, self.times, wanted)
        return found._replace(warnings=(*warnings, *found.warnings)), seen

    def _from_tau(self, found: Estimate) -> Chances:
        """From quasi-stationarity, the chance of lasting a time t is exp(-t/tau).

        With a cycle, that holds at the end of each one, which brackets the times between.
        """
        if found.lower is None:
            raise OutOfReach(with_one_remedy("There is no value of tau to go by.", *found.warnings))
        cycle, rows = self.analysis.process.cycle, list[Ranged | AtMost]()
        for time in self.times.tolist():
            earlier = time - time % cycle if cycle else time
            later = earlier + cycle if cycle and earlier < time else time
            upper = _gone_by(later, found.lower)
            if found.tau is None:
                rows.append((None, None, UpperEnd.of(upper, found.lower.digits)))
            else:
                lower = 0 if found.upper is None else _gone_by(earlier, found.upper)
                rows.append(with_range(_gone_by(time, found.tau), lower, upper, found.tau.digits))
        details, warnings = {"tau": found.tau, **found.details}, found.warnings
        if found.tau is None:
            note = f"The probability has only an upper bound, from tau of at least {found.lower}."
            warnings = (note, *warnings)
        return Chances(found.method, found.meaning, rows, details, warnings)


def _gone_by(time: float, tau: Any) -> Any:
    if not tau:  # a lower end of 0 rules nothing out
        return 1
    ratio = wide(time) / wide(tau)
    return ratio if as_float(ratio) < 1e-100 else -math.expm1(-as_float(ratio))
