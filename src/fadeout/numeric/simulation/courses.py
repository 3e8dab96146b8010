"""Whole trajectories."""

from __future__ import annotations

import math

import numpy as np

from ...model import Table
from ..arrays import Counts
from ..process import Process
from .runs import EXTINCT, NARROWEST, RUNNING
from .simulator import Simulator
from .trajectories import Trajectories

_RELAXATIONS_SHOWN, _CYCLES_SHOWN = 20, 4
_TRIAL_RUNS, _TRIAL_SHARE = 32, 0.01  # the share is of the budget
_SHORTENED_SHARE = 0.1  # of the budget, for trajectories that could not settle within all of it


def default_end(simulator: Simulator, start: Counts, count: int) -> float:
    """A round time that shows the model settle or, if it never does, shows most runs end."""
    analysis, process = simulator.analysis, simulator.process
    if analysis.model.infected:
        state, relaxation = analysis.regimes[0].state, analysis.regimes[0].relaxation_time
    else:  # the time in which each individual meets an event, on average
        state = start
        relaxation = (state.sum() + 1) / (process.rates_at(state[None]).sum() or 1) / 2
    cost = max(count, NARROWEST) * process.rates_at(state[None]).sum()
    end = max(_RELAXATIONS_SHOWN * relaxation, _time_of_changes(analysis.model))
    if math.isinf(end):
        simulator.stop_on(simulator.analysis.traps)
        runs = simulator.start(_TRIAL_RUNS, start, False)
        runs, _ = simulator.advance(runs, 0, 1e300, _TRIAL_SHARE * simulator.budget, enough=0.9)
        simulator.stop_on(())
        end = runs.times.max()
    if end * cost > simulator.budget:
        end = _SHORTENED_SHARE * simulator.budget / cost
    while analysis.model.schedules and not process.cycle:  # later rates can be far higher
        mean_rate = Process(analysis.model, end).rates_at(start[None]).sum()
        if end * max(count, NARROWEST) * mean_rate <= simulator.budget:
            break
        end /= 2
    return float(f"{end:.1g}")


def _time_of_changes(model: Table) -> float:
    """Long enough to show a few cycles, or every step of the schedules."""
    lasts = [2 * schedule.starts[-1] for schedule in model.schedules.values()]
    times = [_CYCLES_SHOWN * model.cycle] if model.cycle and model.varies_in_time else lasts
    return max((float(time.xreplace(model.parameters)) for time in times), default=0)


def trajectories(
    simulator: Simulator, start: Counts, is_endemic: bool, count: int, until: float, points: int
) -> Trajectories:
    """`start` has the accumulating compartments after the state, and so has the simulator."""
    process, size = simulator.process, len(simulator.process.variables)
    runs = simulator.start(count, start[:size], is_endemic)
    runs.counts[:, :-1] = start
    records, now = [(np.arange(count), runs.times, runs.states)], 0.0
    for time in np.linspace(0, until, points)[1:]:
        if not len(alive := np.flatnonzero(runs.status == RUNNING)):
            break
        runs, now = simulator.advance(runs, now, time, simulator.events_left)
        simulator.show(now / until)
        if now < time and (runs.status == RUNNING).any():
            raise simulator.over_budget(f"at the time {now:.3g}")
        records.append((alive, runs.times[alive], runs.states[alive]))
    run, times, counts = map(np.concatenate, zip(*records))
    order = np.argsort(run, kind="stable")
    columns = process.columns(counts[order, :size])
    columns |= dict(zip(map(str, process.model.reduction.accumulating), counts[order, size:].T))
    return Trajectories(
        run[order],
        times[order],
        {c.name: columns[c.name] for c in process.model.compartments},
        np.where(runs.status == EXTINCT, runs.times, np.inf),
        simulator.settings.seed,
    )
