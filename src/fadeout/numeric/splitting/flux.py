"""The steady flux into extinction from one regime, with a 95% interval and diagnostics.

Independent ensembles start afresh, half with each of two coordinates. The burn-in is taken from the
flux itself: from how long lineages take on their way, which includes any slow mode that they pass.
With seasons, the flux is averaged over whole cycles.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import stdtrit

from ..arrays import Counts, Floats
from ..estimate import SEASONS
from ..simulation.inference import MISS
from .ensemble import Ensemble, Stretch, run_stretch
from .pilot import Pilot
from .resampling import DEATH, LOG_WEIGHT, SQUARES
from .splitter import SEASONAL_COPIES, Splitter
from .tally import Tally, log_sums, pooled

_ENSEMBLES, _FEWEST_ENSEMBLES = 16, 8
_FEWEST_COPIES, _MOST_COPIES = 2, 60  # in a bin
_BURN_IN = 2.5  # mean transits, after the Gaussian path's own duration
_BURN_INS_PER_RUN = 4  # the length that a run is planned for
_STRETCHES_PER_BURN_IN = 4
_LINEAGES_AT_UNIT_RTOL = 7  # the lineages that are planned for are this over rtol^2
_FEWEST_LINEAGES = 20
_LEAST_ERROR = 0.3  # over the root of the lineages, since ensembles can agree by luck
SKEW = 1.15  # widens Student's interval, since a few ensembles carry much of the flux
_SEASONAL_SKEW = 1.2  # widens it further, since a run then holds only a few waves of lineages
_HEAVIEST_TAIL = 0.7  # beyond this Pareto shape, a mean of weights converges too slowly to trust
_OVERRUN = 1.5  # times the budget, to finish a cycle
SURPRISE = 0.001  # the chance that a sound run fails each test


@dataclass
class Flux:
    log_time: float  # minus the logarithm of the flux
    half_width: float = math.inf  # of the interval in log_time
    lineages: float = 0.0
    transit: float = 0.0
    doubt: str = ""  # why no interval can be given
    has_heavy_tail: bool = False
    visits: list[tuple[Counts, Floats]] = field(default_factory=list)
    seasons: tuple[float, ...] = ()  # as in an `Estimate`


def measure(splitter: Splitter, pilots: Sequence[Pilot], last: float, keeps_visits: bool) -> Flux:
    """Until the interval is within `rtol`, or the simulator has done `last` events."""
    simulator, rtol = splitter.simulator, splitter.simulator.settings.rtol
    burn_in = _burn_in(splitter, max(pilot.tally.transit for pilot in pilots))
    ensembles = _planned(splitter, pilots, burn_in, last - simulator.events)
    longest = simulator.task_events / (ensembles[0].copies * _cost_of_time(pilots))
    length = max(min(burn_in / _STRETCHES_PER_BURN_IN, longest), *(e.step for e in ensembles))
    cycle = simulator.process.cycle
    length, tasks = _in_whole_cycles(splitter, length)
    steps = [math.ceil(length / tasks / ensemble.step) for ensemble in ensembles]
    for ensemble, count in zip(ensembles, steps):
        ensemble.step = length / tasks / count
    history: list[list[Tally]] = []
    visits, seasons, found, next_look = [], [], Flux(math.inf), 2 * burn_in
    while True:
        rounds: list[list[Stretch]] = []
        for _ in range(tasks):
            if simulator.events > _OVERRUN * last and rounds:
                return Flux(math.inf, doubt="the budget did not last through enough cycles")
            rounds.append(splitter.each(run_stretch, ensembles, steps, keeps_visits and not cycle))
            ensembles = [stretch.ensemble for stretch in rounds[-1]]
        tallies = [[stretch.tally for stretch in each] for each in rounds]
        history.append(tallies[0] if tasks == 1 else _by_ensemble(tallies))
        stretches = [stretch for each in rounds for stretch in each]
        if keeps_visits and cycle:  # the distribution is that at the beginning of a cycle
            visits.append(pooled([(e.runs.states, e.tags[:, LOG_WEIGHT]) for e in ensembles]))
        elif keeps_visits:
            visits.append(pooled([stretch.visits for stretch in stretches if stretch.visits]))
        if cycle:
            seasons.append(_by_season(np.vstack([each.deaths for each in stretches]), cycle))
        now, is_spent = len(history) * length, simulator.events >= last
        if now >= next_look or is_spent:
            found, first = _judged(splitter, history, length)
            if is_spent or (found.half_width <= rtol and not found.doubt):
                found.visits = visits[first:]
                if seasons and found.lineages:
                    logs = np.logaddexp.reduce(seasons[first:])
                    found.seasons = tuple(np.exp(logs - np.logaddexp.reduce(logs)).tolist())
                return found
            # Few looks, since stopping at a lucky one would make the interval too narrow.
            needed = (now - first * length) * ((found.half_width / rtol) ** 2 - 1)
            next_look = now + min(max(needed, 0.25 * now), now)
        simulator.show(min(0.99, (rtol / found.half_width) ** 2))


def _in_whole_cycles(splitter: Splitter, length: float) -> tuple[float, int]:
    """A length near the given one, over which to tally the flux, and the tasks that make it up."""
    if not (cycle := splitter.simulator.process.cycle):
        return length, 1
    period = cycle * max(1, splitter.regime.cycles)
    return period * max(1, round(length / period)), max(1, round(period / length))


def _by_season(deaths: Floats, cycle: float) -> Floats:
    """The logarithm of the weight that died out in each part of the cycle."""
    parts = (deaths[:, DEATH] / cycle * SEASONS).astype(np.int64) % SEASONS
    return log_sums(parts, deaths[:, LOG_WEIGHT], SEASONS)


def _planned(
    splitter: Splitter, pilots: Sequence[Pilot], burn_in: float, affordable: float
) -> list[Ensemble]:
    """With as many copies in a bin as still leave the runs long beside their burn-in."""
    per_lineage = sum(p.work for p in pilots) / sum(p.tally.lineages for p in pilots)
    needed = per_lineage * _LINEAGES_AT_UNIT_RTOL / splitter.simulator.settings.rtol**2
    copies = min(affordable, needed) / (_BURN_INS_PER_RUN * burn_in * _cost_of_time(pilots))
    fewest = SEASONAL_COPIES if splitter.guess.coordinate.clock else _FEWEST_COPIES
    count = _ENSEMBLES if copies >= 2 * fewest * _ENSEMBLES else _FEWEST_ENSEMBLES
    copies = min(max(copies / count, fewest), _MOST_COPIES)
    ensembles = []
    for number in range(count):
        like, runs = pilots[number % 2].ensemble, splitter.start(max(20, int(4 * copies)))
        ensemble = Ensemble.of(runs, like.coordinate, copies, like.step, like.memory)
        ensemble.is_tilted = like.is_tilted
        if like.coordinate.clock:  # a bin's usual weight can be that of quite another season
            ensemble.least_share = like.least_share
        ensemble.bin_history[:, SQUARES:] = like.bin_history[:, SQUARES:]
        ensembles.append(ensemble)
    return ensembles


def _judged(splitter: Splitter, history: list[list[Tally]], length: float) -> tuple[Flux, int]:
    """With the number of the first stretch that counts."""
    # A median over the ensembles, since one old straggler can make a bin look slow.
    transit = float(np.median([t.transit for t in _by_ensemble(history[len(history) // 2 :])]))
    first = math.ceil(_burn_in(splitter, transit) / length)
    is_short = (len(history) - first) * length < transit or len(history) - first < 2
    first = len(history) // 2 if is_short else first
    kept = _by_ensemble(history[first:])
    if not (whole := Tally.over(kept, is_one_ensemble=False)).lineages:
        return Flux(math.inf, doubt="no copy died out after the burn-in"), first

    def relative(tallies: Sequence[Tally]) -> Floats:
        return np.exp([tally.log_flux - whole.log_flux for tally in tallies])

    fluxes, middle = relative(kept), (first + len(history)) // 2
    error = max(fluxes.std(ddof=1) / math.sqrt(len(kept)), _LEAST_ERROR / math.sqrt(whole.lineages))
    half_width = float(SKEW * error * stdtrit(len(kept) - 1, 1 - MISS / 2))
    half_width *= _SEASONAL_SKEW if splitter.guess.coordinate.clock else 1
    found = Flux(-whole.log_flux, half_width, whole.lineages, transit)
    found.has_heavy_tail = whole.tail_index > _HEAVIEST_TAIL
    if is_short:
        found.doubt = (
            f"copies take about {transit:.2g} on their way to extinction, which is too long beside "
            "the runs for the flux to have settled"
        )
    elif whole.lineages < _FEWEST_LINEAGES:
        found.doubt = f"the flux came from only about {whole.lineages:.0f} independent lineage(s)"
    elif _differ(*(relative(_by_ensemble(h)) for h in (history[first:middle], history[middle:]))):
        found.doubt = "the flux was still changing at the end of the runs"
    elif _differ(fluxes[::2], fluxes[1::2]):
        found.doubt = "two coordinates gave different fluxes"
    return found, first


def _burn_in(splitter: Splitter, transit: float) -> float:
    """The start is Gaussian, which is not how a switch or a cycle is distributed."""
    regime = splitter.regime
    is_gaussian = regime.kind == "stable" and not regime.small
    settling = splitter.guess.duration if is_gaussian else 3 * regime.relaxation_time
    return settling + _BURN_IN * transit


def _cost_of_time(pilots: Sequence[Pilot]) -> float:
    """The events for an ensemble with one copy a bin to advance by a unit of time."""
    return float(np.mean([p.work / p.ensemble.copies / p.tally.exposure for p in pilots]))


def _by_ensemble(history: Sequence[Sequence[Tally]]) -> list[Tally]:
    return [Tally.over(own) for own in zip(*history)]


def _differ(first: Floats, second: Floats) -> bool:
    """Student's test between two sets of fluxes."""
    error = math.sqrt((first.var(ddof=1) + second.var(ddof=1)) / len(first))
    return bool(abs(first.mean() - second.mean()) > error * stdtrit(len(first), 1 - SURPRISE / 2))
