"""Choosing the coordinates, by adaptive rounds of simulating and fitting.

In each round two pilots run, of which one may be tilted, and each one's next coordinate is fitted
to the states that it visited. The rounds end when the fluxes agree, or their share of the budget is
spent. The two pilots with the most lineages for their work then give flux.py its coordinates. These
rules are our own, and heuristic.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..estimate import OutOfReach
from ..remedies import more_budget
from .ensemble import Ensemble
from .flattening import flattened
from .learning import learned
from .pilot import Pilot, explore
from .splitter import SEASONAL_COPIES, Splitter

_SHARES = (0.012, 0.012, 0.016, 0.02, 0.025)  # of the budget, for each pilot in each round
_MOST_SHARE = 0.17  # for each, if more rounds are needed
_EVENTS_A_STEP = 15_000  # in a smaller ensemble, most of the time goes between the steps
_FAR_BETTER = 1.5  # in the logarithm of the lineages for the work
_SEEN, _BEYOND_LUCK, _WELL_SEEN = 1.5, 5, 20  # lineages
_SETTLED = 2.5  # transits, before which a pilot's flux says little of its coordinate
_FLUX_NOISE = 2  # in the logarithm of a flux that one lineage carried
_HURRIED = 1.5  # a tilted pilot whose transit is shorter by more than this factor loses merit


def train(splitter: Splitter, budget: float, may_tilt: bool) -> list[Pilot]:
    """Within about a fifth of `budget` events. A tilt helps the flux, but not single states."""
    guess, simulator = splitter.guess, splitter.simulator
    step = guess.duration / (3 * guess.levels + 10)
    copies = _copies(splitter, guess.levels, step)
    ensembles = [
        Ensemble.of(splitter.start(40), guess.coordinate, copies, step, guess.duration)
        for _ in range(2)
    ]
    # With seasons the coordinate is not fitted, and a tilt along it would give rare, huge weights.
    ensembles[0].is_tilted = may_tilt and simulator.program.is_tilted and not guess.coordinate.clock
    history: list[Pilot] = []
    shares, spent = list(_SHARES), 0.0
    while shares:
        share = shares.pop(0)
        history += (pilots := splitter.each(explore, ensembles, guess.duration, share * budget))
        settled, spent = _settled(history), spent + share
        simulator.show(0)
        # With seasons only the spacing of the bins is learned, which one round does.
        has_seen = sum(p.tally.lineages > _SEEN for p in settled) > 2
        if _have_agreed(settled) or (guess.coordinate.clock and has_seen):
            break
        if not shares and spent < _MOST_SHARE and not has_seen:
            shares.append(1.5 * share)
        if shares:
            ensembles = [_improved(splitter, pilot, history[1].ensemble) for pilot in pilots]
            if len(history) > 2 and all(any(p is each for each in settled) for p in pilots):
                _share_the_better(history, ensembles)
    candidates = settled if len(settled) > 1 else history[-2:]
    best = sorted(candidates, key=partial(_merit, history))[-2:]
    if not best[1].tally.lineages:
        raise OutOfReach(
            f"No copy reached extinction within the budget of {simulator.settings.budget:g} s. "
            + more_budget(simulator.settings.budget)
        )
    return best if best[0].tally.lineages else [best[1]] * 2


def _settled(history: Sequence[Pilot]) -> list[Pilot]:
    """Those that ended late enough for the slowest route that is known by now."""
    return [pilot for pilot in history if pilot.ensemble.now > _SETTLED * _slowest(history)]


def _have_agreed(settled: Sequence[Pilot]) -> bool:
    """Whether learning has stopped changing the flux, in pilots that saw it well."""
    fluxes = [pilot.tally.log_flux for pilot in settled if pilot.tally.lineages > _WELL_SEEN]
    return len(settled) > 3 and len(fluxes) > 1 and bool(np.ptp(fluxes) < 1)


def _merit(history: Sequence[Pilot], pilot: Pilot) -> float:
    """Lineages for the work. But a pilot that misses the main route can have many.

    It then has too little flux; or, if its tilt hurries copies past a slow route, too short a
    transit.
    """
    if not (lineages := pilot.tally.lineages):
        return -math.inf
    seen = [other.tally for other in history if other.tally.lineages]
    surely = max(tally.log_flux - _FLUX_NOISE / math.sqrt(tally.lineages) for tally in seen)
    shortfall = max(0, surely - pilot.tally.log_flux)
    if pilot.ensemble.is_tilted:
        shortfall += max(0, math.log(_slowest(history) / pilot.tally.transit / _HURRIED)) * 3
    # With few lineages the count is mostly luck, and the benefit of the doubt goes to learning.
    doubt = (1 if pilot.ensemble.coordinate.is_learned else -1) / math.sqrt(lineages)
    return math.log(lineages / pilot.work) + doubt - 2 * shortfall


def _slowest(history: Sequence[Pilot]) -> float:
    """The recent transit of the slower pilot."""
    return max(float(np.median([p.tally.transit for p in history[i::2][-3:]])) for i in (0, 1))


def _improved(splitter: Splitter, pilot: Pilot, first: Ensemble) -> Ensemble:
    """If learning has lost the way to extinction, and no path shows it, begin again as `first`."""
    ensemble = copy.deepcopy(pilot.ensemble)
    if pilot.tally.lineages or (splitter.path and ensemble.coordinate.is_learned):
        ensemble.use(flattened(pilot) if ensemble.coordinate.clock else learned(splitter, pilot))
        ensemble.copies = _copies(splitter, ensemble.coordinate.bins, ensemble.step)
    elif ensemble.coordinate.is_learned and not ensemble.coordinate.clock:
        _follow(ensemble, first)
    return ensemble


def _share_the_better(history: list[Pilot], ensembles: list[Ensemble]) -> None:
    """One pilot is tilted and one is not, until either is seen to be far better."""
    merits = [_merit(history, pilot) for pilot in history[-2:]]
    worse, better = (ensembles[index] for index in np.argsort(merits))
    if max(merits) <= min(merits) + _FAR_BETTER:
        return
    if max(pilot.tally.lineages for pilot in history[-2:]) > _BEYOND_LUCK:
        _follow(worse, better)
    else:  # the tilt may be just what that coordinate needs
        worse.use(better.coordinate)


def _follow(ensemble: Ensemble, other: Ensemble) -> None:
    ensemble.use(other.coordinate)
    ensemble.is_tilted, ensemble.step, ensemble.copies = other.is_tilted, other.step, other.copies


def _copies(splitter: Splitter, bins: float, step: float) -> float:
    """In a bin: few, so that a pilot runs for long."""
    events = step * splitter.simulator.process.rates_at(splitter.regime.state[None]).sum()
    fewest = SEASONAL_COPIES if splitter.guess.coordinate.clock else 3
    return max(fewest, _EVENTS_A_STEP / (events + 25) / bins)
