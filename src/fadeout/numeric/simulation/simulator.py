"""Starting runs, and sharing their legs among workers within a budget of events."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ...runtime.errors import DomainError
from ..analysis import Analysis, Face
from ..arrays import Counts
from ..estimate import OutOfReach
from ..process import Process
from ..progress import progress_bar, report_compiling
from ..remedies import more_budget
from ..settings import Settings
from .cases import cases_in
from .program import constants_for, program_for
from .runs import BAD_RATE, RUNNING, Leg, Runs, Tally, perform
from .source import Extra, plain_nanoseconds
from .sparse import is_sparse, sparse_nanoseconds
from .workers import results_of

PARTS = 32  # tasks in a round; fixed, so that results do not depend on the workers
CLONING_EVENTS, _TASK_EVENTS = 20, 10_000  # the cost of pausing one run, and one task
_MOST_BYTES = 2 * 10**9
_TASK_SECONDS = 0.15  # short enough for Ctrl-C and the progress bar


def events_per_second(process: Process, extra: Extra = "") -> float:
    """A nominal speed. Budgets are counted in events, so that they end alike on every machine.

    With a heap of periods, an event costs ten times as much.
    """
    if is_sparse(process, extra):
        return 1e9 / sparse_nanoseconds(process)
    return 1e9 / plain_nanoseconds(len(process.jumps)) / (10 if process.model.shapes else 1)


class Simulator:
    def __init__(
        self, analysis: Analysis, settings: Settings, executor: Executor, extra: Extra = ""
    ) -> None:
        analysis.require_whole_counts()
        self.analysis, self.settings, self._executor = analysis, settings, executor
        self.process = process = analysis.process
        self.program = program_for(analysis, extra)
        self.task_events = int(_TASK_SECONDS * events_per_second(process, extra))
        self.budget = settings.budget * events_per_second(process, extra)
        self.events = 0.0
        self.event_rate = 0.0  # of one run, as last seen
        self._seeds = np.random.SeedSequence(settings.seed)
        self.bar = progress_bar("splitting" if extra == "tilt" else "simulating", 1)

    @property
    def events_left(self) -> float:
        return max(0, self.budget - self.events)

    def show(self, share_done: float) -> None:
        self.bar.done = min(1, max(self.bar.done, share_done, self.events / self.budget))

    def over_budget(self, when: str) -> OutOfReach:
        budget = self.settings.budget
        return OutOfReach(f"The budget of {budget:g} s ran out {when}. {more_budget(budget)}")

    def stop_on(self, faces: Sequence[Face]) -> None:
        """From now on, a run that falls into one of these faces ends as if it had died out."""
        self.program = replace(self.program, constants=constants_for(self.analysis, faces))

    def start(self, count: int, states: Counts, is_under_way: bool) -> Runs:
        """From one state, or from several in turn.

        `is_under_way` says that the cases are old ones, part of whose periods has passed.
        """
        # Periods are drawn for one state, and their models have no switches to need more.
        states = np.atleast_2d(states)[: 1 if self.process.model.shapes else None]
        state, rates = states[0], self.process.rates_at(states).T
        for pair in zip(states, rates):
            self._require_sound(*pair)
        self.event_rate = max(rates.sum(axis=1).max(), 1e-300)
        has_periods = bool(self.process.model.shapes)
        heap_rows = 1 + (int(self.process.most[self.process.infected].sum()) if has_periods else 0)
        if count * (8 * len(state) + 16 * heap_rows + 48) > _MOST_BYTES / 3:
            raise OutOfReach(
                f"{count:,} runs would need more than 2 GB. Ask for fewer, or a larger rtol."
            )
        counts = np.zeros((len(states), self.program.jumps.shape[1]))
        counts[:, : len(state)], counts[:, -1] = states, cases_in(self.process, states)
        runs = Runs(
            counts[np.arange(count) % len(counts)],
            np.zeros(count),
            np.full(count, RUNNING),
            self.generator().integers(1, 2**64, (count, 4), np.uint64),
            np.zeros((count, heap_rows, 2)),
        )
        if has_periods:
            from .schedule import fill

            for jump, period in zip(self.process.jumps, self.program.periods):
                if period[0] >= 0:
                    fill(runs.pending, runs.generators, period, int(jump @ state), is_under_way)
        return runs

    def longest_leg(self, runs_in_a_part: float) -> float:
        return self.task_events / (self.event_rate * max(1, runs_in_a_part))

    def generator(self) -> np.random.Generator:
        """A new one at each call, from the one seed."""
        return np.random.default_rng(self._seeds.spawn(1)[0])

    def map(self, task: Callable[..., Any], *columns: Sequence[Any]) -> list[Any]:
        """task(program, ...) on the workers, for each row of the columns."""
        return results_of(self._executor, task, [(self.program, *row) for row in zip(*columns)])

    def bad_state(self, state: Counts) -> DomainError:
        process, state = self.process, state[: len(self.process.variables)]
        if process.forcing:
            edges = process.forcing.cells.edges
            times = np.union1d(edges[:-1], (edges[:-1] + edges[1:]) / 2)
            rates = process.at(times).rates_at(np.tile(state, (len(times), 1)))
            for moment, transition in np.argwhere(~((rates >= 0) & np.isfinite(rates)).T):
                return process.bad_rate(transition, state, rates[transition, moment], times[moment])
        self._require_sound(state, process.rates_at(state[None])[:, 0])
        return DomainError(f"A rate is negative or not finite at {state.tolist()}.")

    def perform(
        self,
        parts: Sequence[Runs],
        start: float,
        until: float,
        clonings: int = 0,
        outbreak: float = math.inf,
        island: int = 0,
    ) -> list[Tally]:
        leg = Leg(
            start, until, 100 * self.task_events, clonings, outbreak, island, self.process.cycle
        )
        tallies = self.map(perform, parts, [leg] * len(parts))
        for tally in tallies:
            for state in tally.runs.states[tally.runs.status == BAD_RATE]:
                raise self.bad_state(state)
            if tally.work >= leg.allowed:
                raise OutOfReach(
                    "Events have become over 100 times as frequent within one step, so the "
                    "population may be growing without bound."
                )
        events, exposure = sum(t.work for t in tallies), sum(t.exposure.sum() for t in tallies)
        pause = CLONING_EVENTS * sum(map(len, parts)) + _TASK_EVENTS * len(parts)
        self.events += events + pause * max(1, clonings)
        if exposure:
            self.event_rate = max(events / exposure, self.event_rate / 2)
        return tallies

    def advance(
        self,
        runs: Runs,
        now: float,
        until: float,
        allowed: float,
        *,
        outbreak: float = math.inf,
        enough: float = 1,
        on_round: Callable[[float], None] | None = None,
    ) -> tuple[Runs, float]:
        """Independent runs, and the time that they reached.

        They stop early after `allowed` events, or once the share `enough` has ended. `on_round`
        is told that share.
        """
        last, step = self.events + allowed, 10 / self.event_rate
        while now < until and self.events < last:
            alive = int(np.sum(runs.status == RUNNING))
            if (ended := 1 - alive / len(runs)) >= enough:
                break
            (on_round or (lambda _: self.show(0)))(ended)
            parts = min(PARTS, math.ceil(alive / 16))
            affordable = (last - self.events) / (alive * self.event_rate) * 1.01
            # Steps grow gradually, since a first epidemic can multiply the rate of events.
            step = min(max(2 * step, now / 2), self.longest_leg(alive / parts), affordable)
            start, now = now, min(until, now + step)
            tallies = self.perform(runs.split(parts), start, now, outbreak=outbreak)
            runs = Runs.joined([tally.runs for tally in tallies])
        return runs, now

    def _require_sound(self, state: Counts, rates: np.ndarray) -> None:
        for transition in np.flatnonzero(~((rates >= 0) & np.isfinite(rates))):
            raise self.process.bad_rate(transition, state, rates[transition])


@contextmanager
def simulator_for(analysis: Analysis, settings: Settings, extra: Extra = "") -> Iterator[Simulator]:
    """Threads suffice by default, because kernels release the interpreter's lock."""
    with ExitStack() as stack:
        executor = settings.executor or stack.enter_context(ThreadPoolExecutor(settings.workers))
        simulator = Simulator(analysis, settings, executor, extra)
        stack.enter_context(simulator.bar)
        report_compiling()
        yield simulator
