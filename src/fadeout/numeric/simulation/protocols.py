"""The papers' protocols: independent runs, whose clock restarts after a burn-in."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..analysis import Regime
from ..arrays import Flags, Floats
from ..estimate import Estimate, OutOfReach
from ..remedies import more_budget
from .inference import (
    NOT_EXPONENTIAL,
    Observation,
    extinctions_for,
    is_drifting,
)
from .longest import longest_time, require_quasi_stationarity
from .places import places
from .runs import EXTINCT
from .settling import Settling, lower_faces
from .simulator import Simulator

_FIRST_RUNS = 200
_MOST_YOUNG = 0.25  # the share of the time at risk; it lengthens tau by up to as much

_NO_SURVIVORS = "No run outlasted the burn-in within the budget."
SHORT_BURN_IN = (
    "The burn-in is short beside the time that the model takes to settle, or to pass between its "
    "regimes, so the interval may miss tau. Lengthen it, or leave out the protocol's options."
)


class Lives(NamedTuple):
    restart: float  # of the clock
    times: Floats  # at which each run ended, or was cut off


def time_after_burn_in(simulator: Simulator) -> Estimate:
    """Restart the clock after `burn_in`, or once the share `discard` has died out.

    Runs are censored at `censor`, or when the budget ends. Each regime has its own runs. They go in
    growing batches, so that a small budget gives fewer runs, and does not cut them all off young.
    """
    require_quasi_stationarity(simulator.analysis)
    regimes = places(simulator.analysis)
    found, lives = [], []
    for number_done, regime in enumerate(regimes):
        last = simulator.events + max(simulator.events_left, 1) / (len(regimes) - number_done)
        observation, own = _observed(simulator, regime, last)
        found.append(observation)
        lives.append(own)
    best = max(range(len(found)), key=lambda index: found[index].time)
    if all(one.doubt for one in found):
        burn_in, budget = simulator.settings.burn_in, simulator.settings.budget
        remedy = f"Shorten the burn-in to {burn_in / 10:.2g}." if burn_in else more_budget(budget)
        raise OutOfReach(f"{_NO_SURVIVORS} {remedy}")
    settling = Settling(simulator.analysis, regimes[best])
    for regime, one in zip(regimes, found):
        if regime.face is settling.regime.face and regime is not settling.regime:
            settling.allow_for_exchange(one.time)
    (restart, times), one, asked = lives[best], found[best], simulator.settings.runs or 0
    if one.has_value and not one.warnings:
        end = min(times.max(), restart + 2 * times.mean())  # of the time that mostly counts
        is_unsettled = settling.influence(restart, end, one.time) > one.precision / 2
        if is_unsettled or _young_share(settling, lives[best]) > _MOST_YOUNG:
            one = replace(one, warnings=(SHORT_BURN_IN,))
    if len(times) < asked:
        budget = simulator.settings.budget
        short = f"The budget of {budget:g} s allowed {len(times):,} of the {asked:,} runs. "
        remedy = more_budget(budget, 1.5 * asked / len(times))
        one = replace(one, warnings=(*one.warnings, short + remedy))
    found[best] = one
    is_alone = [sum(r.face is regime.face for r in regimes) == 1 for regime in regimes]
    return longest_time(simulator, found, is_alone)


def _observed(simulator: Simulator, regime: Regime, last: float) -> tuple[Observation, Lives]:
    """What one regime's runs show."""
    settings, first = simulator.settings, simulator.events
    wanted = extinctions_for(settings.rtol)
    times, has_ended = np.empty(0), np.empty(0, dtype=bool)
    count = min(settings.runs or _FIRST_RUNS, _FIRST_RUNS)
    while count > 0:
        more = _lifetimes(simulator, regime, count, last, len(times))
        times, has_ended = np.append(times, more[0]), np.append(has_ended, more[1])
        restart = settings.burn_in or 0.0
        if discarded := round((settings.discard or 0) * len(times)):
            restart = np.sort(times)[discarded - 1]
        seen = int(np.sum(has_ended & (times > restart)))
        needed = len(times) * (1.02 / max(seen / wanted, 0.1) - 1) + 10
        needed = settings.runs - len(times) if settings.runs else needed * (seen < wanted)
        affordable = 0.8 * len(times) * (last - simulator.events) / (simulator.events - first)
        count = int(min(needed, affordable))
    lives = Lives(restart, times)
    is_cut_off = not has_ended.all() and times.max() < (settings.censor or math.inf)
    settling = Settling(simulator.analysis, regime)
    is_young = is_cut_off and _young_share(settling, lives) > _MOST_YOUNG
    if is_young or (times.max() < regime.relaxation_time and not has_ended.any()):
        # Until the runs have forgotten their common start, they count as one.
        grown = (times - max(restart, settling.way_down)).clip(0).sum()
        return Observation(0, max(times.mean(), grown * (is_young and not has_ended.any()))), lives
    remaining, ends = times[times > restart] - restart, has_ended[times > restart]
    if not len(remaining):
        # The whole lives are a rough guide, which is enough for a bound or to lose a race.
        return Observation(int(has_ended.sum()), times.sum(), lag=1, doubt=_NO_SURVIVORS), lives
    middle = np.quantile(remaining[ends], 0.3) if seen else 0
    early = int(np.sum(ends & (remaining <= middle))), np.minimum(remaining, middle).sum()
    is_odd = is_drifting((early[0], seen - early[0]), (early[1], remaining.sum() - early[1]))
    return Observation(seen, remaining.sum(), warnings=(NOT_EXPONENTIAL,) * is_odd), lives


def _young_share(settling: Settling, lives: Lives) -> float:
    """Of the time that counts, the share in which runs have not yet had the time to die out."""
    young = np.minimum(lives.times, settling.way_down) - lives.restart
    return float(young.clip(0).sum() / ((lives.times - lives.restart).clip(0).sum() or 1))


def _lifetimes(
    simulator: Simulator, regime: Regime, count: int, last: float, earlier: int
) -> tuple[Floats, Flags]:
    settings = simulator.settings
    runs = simulator.start(count, regime.state, True)
    simulator.stop_on(lower_faces(simulator.analysis, regime))
    expected = settings.runs or max(earlier + count, extinctions_for(settings.rtol))
    runs, _ = simulator.advance(
        runs,
        0,
        settings.censor or math.inf,
        last - simulator.events,
        on_round=lambda ended: simulator.show((earlier + ended * count) / expected),
    )
    return runs.times, runs.status == EXTINCT
