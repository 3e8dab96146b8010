"""From a model's regimes to tau: split in each one that lasts, and take the longest."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ...model.limit import scales_with_size
from ...runtime.errors import ModelError
from ..analysis import Analysis, Regime
from ..distribution import Distribution
from ..estimate import Estimate, OutOfReach, exp, number, with_range
from ..remedies import more_budget
from ..simulation.inference import short_of_rtol
from ..simulation.longest import require_quasi_stationarity
from ..simulation.simulator import Simulator
from ..wkb.asymptotics import likeliest_path
from .coordinate import Path
from .flux import Flux, measure
from .seasonal_guess import averaged
from .splitter import Splitter
from .tally import Tally, pooled
from .training import train

_SHALLOW = 2  # standard deviations from the endemic level to 0, within which nothing is rare
_DEEP = 4  # standard deviations, beyond which the Gaussian path is a poor guide
_RARE = 20  # transits, or fading times, that tau must exceed for splitting to be sound and useful
_OUTLASTED = 6  # in ln tau: a pilot this far behind another needs no more work
_MOST_LEVELS = 5000
_MOST_REGIMES = 8

_HEAVY_TAIL = (
    "A few copies carried much of the flux, and heavier ones may have been too rare to be seen. So "
    "tau may be shorter than the interval says. Compare another seed."
)


class NotRare(OutOfReach):
    """tau is so short that plain simulation does better."""

    def __init__(self) -> None:
        super().__init__("Extinction is not a rare event here. Use the method simulate.")


def time_by_splitting(simulator: Simulator) -> Estimate:
    return _longest(simulator, False)[0]


def distribution_by_splitting(simulator: Simulator) -> Distribution:
    """The copies' weights, summed by state. They reach far into the tail towards extinction."""
    if any(
        regime.cycles != 1 for regime in simulator.analysis.lasting if regime.kind == "seasonal"
    ):
        raise OutOfReach(
            "The infection does not repeat in every cycle, and splitting would show only one of "
            "its patterns. Use the method simulate."
        )
    estimate, flux = _longest(simulator, True)
    states, logs = pooled(flux.visits)
    infected = tuple(compartment.name for compartment in simulator.process.model.infected)
    shares = logs - np.logaddexp.reduce(logs)
    return Distribution(simulator.process.columns(states), shares, infected, estimate)


def require_rare(analysis: Analysis) -> None:
    require_quasi_stationarity(analysis)
    if not any(r.kind == "cycle" or r.depth > _SHALLOW for r in analysis.lasting):
        raise NotRare
    if len(analysis.lasting) > _MOST_REGIMES:
        raise OutOfReach(
            f"The model has {len(analysis.lasting)} endemic regimes, and splitting takes up to "
            f"{_MOST_REGIMES}. Use the method exact."
        )


def splitter_for(simulator: Simulator, regime: Regime) -> Splitter:
    """A copy that falls into a smaller face has left the regime for good."""
    faces, regime = simulator.analysis.infected_faces, averaged(simulator.process, regime)
    exits = [face for face in faces if face is not regime.face and regime.face.contains(face)]
    splitter = Splitter(simulator, regime, exits, _wkb_path(simulator, regime))
    if splitter.guess.levels > _MOST_LEVELS:
        raise OutOfReach("ln tau is in the thousands, too far for splitting. Use the method wkb.")
    return splitter


def _wkb_path(simulator: Simulator, regime: Regime) -> Path | None:
    """It is worth seeking where the Gaussian path can be far out, and only if it comes soon."""
    analysis = simulator.analysis
    if analysis.process.forcing:
        return None
    if regime.depth < _DEEP * (2 if len(regime.face.axes) == 1 else 1) or analysis.model.shapes:
        return None
    try:
        path = likeliest_path(analysis, simulator.settings.budget / 2)
    except (OutOfReach, ModelError):
        return None
    if not set(path.compartments) <= set(names := analysis.process.names):
        return None
    columns = [names.index(name) for name in path.compartments]
    counts, momenta = np.zeros((2, len(path.time), len(names)))
    counts[:, columns], momenta[:, columns] = path.fractions.T, path.momenta.T
    counts *= float(analysis.size or 1) if scales_with_size(analysis.model) else 1
    if not np.allclose(counts[0], regime.point, rtol=0.1, atol=2):  # it is another regime's
        return None
    return Path(
        counts, momenta, cumulative_trapezoid(momenta, counts, axis=0, initial=0).sum(axis=1)
    )


def _longest(simulator: Simulator, keeps_visits: bool) -> tuple[Estimate, Flux]:
    analysis = simulator.analysis
    require_rare(analysis)
    splitters = [splitter_for(simulator, regime) for regime in analysis.lasting]
    pilots = [
        train(splitter, simulator.budget / len(splitters), not keeps_visits)
        for splitter in splitters
    ]
    rough = (Tally.over([pilot.tally for pilot in pair], False) for pair in pilots)
    fluxes = [Flux(-tally.log_flux, transit=tally.transit) for tally in rough]
    best = max(fluxes, key=lambda flux: flux.log_time)
    others = [regime.fading_time for regime in analysis.regimes if not regime.is_lasting]
    if best.log_time < math.log(_RARE * max([best.transit, *others])):
        raise NotRare
    # A regime that shares its face may drain through another, which only a full run would show.
    faces = [regime.face for regime in analysis.lasting]
    contenders = [
        index
        for index, flux in enumerate(fluxes)
        if flux.log_time > best.log_time - _OUTLASTED or faces.count(faces[index]) > 1
    ]
    for done, index in enumerate(contenders):
        last = simulator.events + simulator.events_left / (len(contenders) - done)
        fluxes[index] = flux = measure(splitters[index], pilots[index], last, keeps_visits)
        if flux.doubt:
            hint = ""
            if math.isfinite(flux.log_time):
                hint = f" The runs suggest {number(exp(flux.log_time), 1)}, perhaps far too long."
            raise OutOfReach(
                f"Splitting cannot give an interval, because {flux.doubt}."
                f"{hint} {more_budget(simulator.settings.budget)}"
            )
    measured = [fluxes[index] for index in contenders]
    best = max(measured, key=lambda flux: flux.log_time)
    times = [
        number(exp(flux.log_time), 2) if faces.count(face) == 1 else None
        for flux, face in zip(fluxes, faces)
    ]
    return analysis.report(_estimate(simulator, best, measured), times), best


def _estimate(simulator: Simulator, best: Flux, measured: list[Flux]) -> Estimate:
    settings = simulator.settings
    low, high = (max(f.log_time + sign * f.half_width for f in measured) for sign in (-1, 1))
    digits = max(3, 2 - math.floor(math.log10(best.half_width)))
    time, lower, upper = with_range(exp(best.log_time), exp(low), exp(high), digits)
    details = {"extinctions": round(best.lineages), "seed": settings.seed}
    found = Estimate(
        "split", time, lower, upper, "95% interval", details=details, seasons=best.seasons
    )
    warnings = (*[_HEAVY_TAIL] * best.has_heavy_tail, *short_of_rtol(settings, best.half_width))
    return replace(found, warnings=warnings)
