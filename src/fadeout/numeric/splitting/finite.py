"""The chance of extinction by given times, where it is too small for plain simulation.

Pilots choose among several coordinates. Independent ensembles with the best one then give the
estimate, and the jackknife gives its interval. The pilots are left out of it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from ..arrays import Counts, Floats
from ..chances import Chances, Ranged
from ..estimate import OutOfReach, exp, with_range
from ..remedies import more_budget
from ..simulation.inference import MISS, short_of_rtol
from ..simulation.simulator import Simulator
from .flux import SKEW, SURPRISE
from .guides import first_guides, learned_guides
from .horizon import Guide, Outcome, run_to_horizon
from .stepping import BadState
from .windows import Windows, windows_for

_PILOTS, _PILOT_COPIES, _PILOT_SHARE = 4, 12, 0.015  # for each guide; the share is of the budget
_ENSEMBLES, _MOST_ENSEMBLES = 24, 400  # in the first batch, and in any
_FIRST_COPIES, _MOST_COPIES, _GROWTH = 24, 1500, 4  # in a bin
_ROUGH = 0.7  # an ensemble's relative error, above which its estimate is too skewed to rely on
_FEWEST_EFFECTIVE = 12  # ensembles, counted by their shares of the estimate
_FAR_MORE = math.log(100)  # by Markov's inequality, a sound pilot seldom finds this much too much


def chances_by_splitting(simulator: Simulator, start: Counts | None, times: Floats) -> Chances:
    """The `times` rise, and are above 0. Without a start, runs begin at quasi-stationarity."""
    analysis, settings = simulator.analysis, simulator.settings
    simulator.stop_on(())
    groups = list(windows_for(analysis, np.asarray(times, dtype=float), start is not None))
    first_ones, found, widest = first_guides(analysis), list[Ranged](), 0.0
    for done, windows in enumerate(groups):
        last = simulator.events + simulator.events_left / (len(groups) - done)
        logs, half_widths = _Trial(simulator, start, windows, last).measured(first_ones)
        found += map(_ranged, logs, half_widths)
        widest = max(widest, half_widths.max())
    warnings = short_of_rtol(settings, widest)
    return Chances("split", "95% interval", found, {"seed": settings.seed}, warnings)


class _Trial:
    """For one group of times, until the simulator has done `last` events."""

    def __init__(
        self, simulator: Simulator, start: Counts | None, windows: Windows, last: float
    ) -> None:
        self._simulator, self._windows, self._last = simulator, windows, last
        self._is_under_way = start is None
        self._start = simulator.analysis.lasting[0].state if start is None else start

    def measured(self, guides: Sequence[Guide]) -> tuple[Floats, Floats]:
        """The logarithms of the chances, and the half-widths of their intervals."""
        simulator, rtol = self._simulator, self._simulator.settings.rtol
        guide, cost, most_seen = self._chosen(guides)
        copies, count, tallies = _FIRST_COPIES, _ENSEMBLES, list[Floats]()
        while True:
            outcomes = self._run(guide, copies, count, 10 * (cost * copies + self._left / count))
            if any(outcome.log_deaths is None for outcome in outcomes):
                raise self._failure("the runs did not reach that time within the budget")
            tallies += [
                outcome.log_deaths for outcome in outcomes if outcome.log_deaths is not None
            ]
            each = float(np.mean([outcome.work for outcome in outcomes]))
            logs, errors = _jackknife(self._windows, np.array(tallies))
            half_widths = SKEW * errors * stdtrit(len(tallies) - 1, 1 - MISS / 2)
            doubt = self._doubt(np.array(tallies), logs, errors, most_seen)
            excess, affordable = float(half_widths.max() / rtol) ** 2, self._left / each
            simulator.show(min(0.99, 1 / (excess + 1e-9)))
            is_rough = errors.max() * math.sqrt(len(tallies)) > _ROUGH
            needed = len(tallies) * max(1.1 * excess - 1, 0.5)
            if (excess <= 1 and not doubt and not is_rough) or affordable < len(tallies) / 4:
                break
            can_grow = _GROWTH * copies <= _MOST_COPIES and affordable > _GROWTH * _ENSEMBLES
            if can_grow and (is_rough or min(needed, affordable) > 2 * _GROWTH * _ENSEMBLES):
                copies, count, tallies = _GROWTH * copies, _ENSEMBLES, []
            elif excess <= 1 and not doubt:
                break
            else:
                count = math.ceil(min(needed, affordable, _MOST_ENSEMBLES))
        if doubt:
            raise self._failure(doubt)
        return logs, half_widths

    @property
    def _left(self) -> float:
        return max(self._last - self._simulator.events, 0)

    def _chosen(self, guides: Sequence[Guide]) -> tuple[Guide, float, Floats]:
        """The best guide, its work for each copy in a bin, and the most that any pilot found.

        All have the same mean, so a noisier guide has a lower mean logarithm.
        """
        allowed, windows = _PILOT_SHARE * self._left, self._windows
        pilots = [self._run(guide, _PILOT_COPIES, _PILOTS, allowed) for guide in guides]
        visits = np.vstack([outcomes[0].visits for outcomes in pilots])
        more = learned_guides(self._simulator, visits, self._start, windows.hurry)
        pilots += [self._run(guide, _PILOT_COPIES, _PILOTS, allowed) for guide in more]
        tried = [
            (guide, outcomes, windows.log_chances(np.array([o.log_deaths for o in outcomes])))
            for guide, outcomes in zip([*guides, *more], pilots)
            if all(outcome.log_deaths is not None for outcome in outcomes)
        ]
        if not tried:
            raise self._failure("the runs did not reach that time within the budget")
        tops = np.sort([logs.max(axis=0) for _, _, logs in tried], axis=0)
        if np.isinf(tops[-1]).any():
            raise self._failure("no copy died out")
        typical = np.max([np.sort(logs, axis=0)[_PILOTS // 2] for _, _, logs in tried], axis=0)
        typical = np.where(np.isinf(typical), tops[-1], typical)

        def cost(trial: tuple[Guide, list[Outcome], Floats]) -> float:
            """The work times the variance, as logarithms."""
            gaps = np.clip(trial[2] - typical, -1e3, 1e3)
            return math.log(trial[1][0].work * (np.mean(gaps**2, axis=0).max() + 0.05))

        guide, outcomes, _ = min(tried, key=cost)
        return guide, outcomes[0].work / _PILOT_COPIES, typical

    def _run(self, guide: Guide, copies: int, count: int, allowed: float) -> list[Outcome]:
        simulator = self._simulator
        runs = [simulator.start(4 * copies, self._start, self._is_under_way) for _ in range(count)]
        shared = ([each] * count for each in (guide, copies, self._windows.marks, allowed))
        try:
            outcomes = simulator.map(run_to_horizon, runs, *shared)
        except BadState as error:
            raise simulator.bad_state(*error.args) from None
        simulator.events += sum(outcome.work for outcome in outcomes)
        return outcomes

    def _doubt(self, tallies: Floats, logs: Floats, errors: Floats, most_seen: Floats) -> str:
        if np.isinf(logs).any():
            return "no copy died out"
        if errors.max() ** 2 > 1 / _FEWEST_EFFECTIVE - 1 / len(tallies):
            return "a few ensembles carried nearly all of the estimate"
        if np.any(most_seen > logs + _FAR_MORE):
            return "two coordinates gave different chances"
        if (halves := self._windows.early_and_late(tallies)) is not None:
            changes = np.diff(np.exp(halves - max(halves.max(), -1e300)))
            error = changes.std(ddof=1) / math.sqrt(len(changes))
            if abs(changes.mean()) > error * stdtrit(len(changes) - 1, 1 - SURPRISE / 2):
                return "the rate of extinction was still changing at the end of the runs"
        return ""

    def _failure(self, cause: str) -> OutOfReach:
        return OutOfReach(
            f"Splitting cannot give an interval for the time {self._windows.times[0]:g}, because "
            f"{cause}. {more_budget(self._simulator.settings.budget)}"
        )


def _jackknife(windows: Windows, tallies: Floats) -> tuple[Floats, Floats]:
    """The logarithms of the chances from the mean tally, and their standard errors."""
    count, top = len(tallies), np.maximum(tallies.max(axis=0), -1e300)
    scaled = np.exp(tallies - top)
    means = np.vstack([scaled.mean(axis=0), (scaled.sum(axis=0) - scaled).clip(0) / (count - 1)])
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = windows.log_chances(np.log(means) + top)
        errors = np.sqrt((count - 1) * logs[1:].var(axis=0))
    # Ensembles that agree exactly, as when all their copies die out, have still seen only so many.
    return logs[0], np.maximum(np.nan_to_num(errors, nan=1e3), 1 / (count * _FIRST_COPIES))


def _ranged(log_chance: float, half_width: float) -> Ranged:
    digits = max(3, 2 - math.floor(math.log10(half_width)))
    logs = (log_chance, log_chance - half_width, min(log_chance + half_width, 0))
    value, lower, upper = (exp(float(each)) for each in logs)
    return with_range(value, lower, upper, digits)
