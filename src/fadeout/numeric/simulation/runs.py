"""A set of runs, and the one task that workers perform on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from .program import Program

RUNNING, EXTINCT, OUTBREAK, BAD_RATE = range(4)
LANES = 32  # runs that a kernel advances side by side


@dataclass
class Runs:
    """A row for each run. Each has its own generator, so any worker gives it the same course."""

    counts: Any  # the state, then the number ever infected
    times: Any
    status: Any
    generators: Any
    pending: Any  # the heap of recoveries that are due, for periods that are not exponential

    def __len__(self) -> int:
        return len(self.times)

    @property
    def states(self) -> Any:
        return self.counts[:, :-1].astype(np.int64)

    def arrays(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]

    def split(self, parts: int) -> list[Runs]:
        pieces = (np.array_split(array, min(parts, len(self))) for array in self.arrays())
        return [Runs(*arrays) for arrays in zip(*pieces)]

    @staticmethod
    def joined(parts: Sequence[Runs]) -> Runs:
        return Runs(*map(np.concatenate, zip(*(part.arrays() for part in parts))))


class Leg(NamedTuple):
    """What to do: go from `start` to `until`, and replace the extinct `clonings` times."""

    start: float
    until: float
    allowed: int  # work
    clonings: int = 0
    outbreak: float = math.inf


class Tally(NamedTuple):
    runs: Runs
    extinctions: int
    exposure: float  # the time that the runs spent alive
    events: int
    work: int  # the events that would have taken as long with every lane busy


def perform(program: Program, runs: Runs, leg: Leg) -> Tally:
    runs, kernel = Runs(*(array.copy() for array in runs.arrays())), program.kernel()
    extinctions, exposure, events, work = 0, 0.0, 0, 0
    for until in np.linspace(leg.start, leg.until, max(1, leg.clonings) + 1)[1:]:
        before = (
            runs.counts.copy(),
            runs.times.copy(),
            runs.pending.copy() if leg.clonings else None,
        )
        was_running = runs.status == RUNNING
        arguments = program.constants, program.jumps, program.periods
        done = kernel(*runs.arrays(), *arguments, until, float(leg.outbreak), leg.allowed - work)
        events, work = events + done[0], work + done[1]
        extinctions += int(np.count_nonzero(was_running & (runs.status == EXTINCT)))
        exposure += float((runs.times - before[1]).sum())
        if work >= leg.allowed or (runs.status == BAD_RATE).any():
            break
        if leg.clonings:
            _replace_the_extinct(runs, until, before)
    return Tally(runs, extinctions, exposure, events, work)


def _replace_the_extinct(runs: Runs, now: float, before: Any) -> None:
    extinct, alive = np.flatnonzero(runs.status == EXTINCT), np.flatnonzero(runs.status == RUNNING)
    if not len(alive):  # rare, since few die in one step: take the step again
        runs.counts[:], earlier, runs.pending[:] = before
        runs.pending[:, 1:, 0] += (now - earlier)[:, None]
    elif len(extinct):
        parents = np.random.default_rng(runs.generators[extinct[0]]).choice(alive, len(extinct))
        runs.counts[extinct], runs.pending[extinct] = runs.counts[parents], runs.pending[parents]
    runs.times[:], runs.status[:] = now, RUNNING
