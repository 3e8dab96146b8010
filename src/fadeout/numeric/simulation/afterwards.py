"""Carrying runs on after the infection has died out, while births and the like still happen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .runs import Runs
from .simulator import Simulator
from .trajectories import Trajectories


def carried_on(simulator: Simulator, found: Trajectories, times: Floats) -> Trajectories:
    """The same runs, each with a record at every one of the `times` and at no other.

    The simulator is of the same process with nothing called infected, so that no run stops. By the
    Markov property, a run can begin again from the state and the time at which it died out.
    """
    process, ends = simulator.process, found.extinction_times
    size, accumulating = len(process.variables), [*map(str, process.model.reduction.accumulating)]
    recorded = np.column_stack([found.counts[name] for name in (*process.names, *accumulating)])
    is_last = found.time == ends[found.run]
    table = np.zeros((len(ends), len(times), recorded.shape[1]), recorded.dtype)
    table[found.run[~is_last], times.searchsorted(found.time[~is_last])] = recorded[~is_last]

    order = np.argsort(found.time[is_last])
    numbers, states = found.run[is_last][order], recorded[is_last][order]
    waiting = simulator.start(len(numbers), states[:, :size], False)
    waiting.counts[:, :-1], waiting.times[:] = states, ends[numbers]
    groups, done = list[Runs](), 0
    for column, ended in enumerate(ends[numbers].searchsorted(times, "right")):
        # Where rates vary, runs that are advanced together must begin at one time.
        edges = range(done, ended + 1) if process.forcing else sorted({done, ended})
        groups += [_rows(waiting, slice(*pair)) for pair in zip(edges, edges[1:])]
        if groups:
            runs = Runs.joined([_advanced(simulator, group, times[column]) for group in groups])
            table[numbers[:ended], column], groups, done = runs.states, [runs], ended
        simulator.show(column / len(times))

    counts = table.reshape(-1, table.shape[2])
    columns = process.columns(counts[:, :size]) | dict(zip(accumulating, counts[:, size:].T))
    return replace(
        found,
        run=np.repeat(np.arange(len(ends)), len(times)),
        time=np.tile(times, len(ends)),
        counts={name: columns[name] for name in found.counts},
    )


def _rows(runs: Runs, rows: slice) -> Runs:
    return Runs(*(array[rows] for array in runs.arrays()))


def _advanced(simulator: Simulator, runs: Runs, until: float) -> Runs:
    runs, now = simulator.advance(runs, float(runs.times.max()), until, simulator.events_left)
    if now < until:
        raise simulator.over_budget(f"at the time {now:.3g}, after the infection had died out")
    return runs
