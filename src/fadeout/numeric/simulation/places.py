"""The places from which runs start, and whether runs are still there."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..analysis import Analysis, Face, Regime
from ..analysis.states import state_near
from ..arrays import Counts, Flags
from .runs import RUNNING
from .simulator import Simulator

_STAYING_RUNS = 256
_EARLY, _LATE = 0.5, 0.05  # shares of those runs, between which their rate of leaving is taken


def places(analysis: Analysis) -> list[Regime]:
    """The regimes, and then a start on each face that has none.

    Such a face can still last longest, as that of a strain which a rare mutant will oust.
    """
    infected = analysis.process.infected
    return analysis.regimes + [
        _just_arrived(analysis, face)
        for face in analysis.faces
        if face.present[: len(infected)][infected].any()
        and any(face.contains(regime.face) for regime in analysis.regimes)
        and all(regime.face is not face for regime in analysis.regimes)
    ]


def neighbours(analysis: Analysis, regime: Regime) -> list[Regime]:
    """The other regimes on its face, to which its runs can pass and from which they can return."""
    return [r for r in analysis.regimes if r.face is regime.face and r is not regime]


def is_at_home(analysis: Analysis, regime: Regime, states: Counts) -> Flags:
    """Whether each state is nearer to the regime than to its neighbours."""
    return nearest_regime([regime, *neighbours(analysis, regime)], states) == 0


def nearest_regime(regimes: Sequence[Regime], states: Counts) -> Counts:
    # Square roots give counts of any size about the same spread.
    centres = np.sqrt(np.maximum([regime.point for regime in regimes], 0))
    return np.linalg.norm(np.sqrt(states)[:, None] - centres, axis=2).argmin(axis=1)


def time_at_home(simulator: Simulator, regime: Regime, last: float) -> float:
    """Roughly how long runs stay near the regime; infinity if beyond the event number `last`."""
    runs, now = simulator.start(_STAYING_RUNS, regime.state, True), 0.0
    early = now, 1.0
    while simulator.events < last:
        affordable = (last - simulator.events) / (_STAYING_RUNS * simulator.event_rate)
        step = min(
            now / 5 + 10 / simulator.event_rate, simulator.longest_leg(_STAYING_RUNS), affordable
        )
        runs, now = simulator.perform([runs], now, now + step)[0].runs, now + step
        stays = (runs.status == RUNNING) & is_at_home(simulator.analysis, regime, runs.states)
        share = max(stays.mean(), 0.5 / _STAYING_RUNS)
        if share <= _LATE:
            return (now - early[0]) / math.log(early[1] / share)
        if share >= _EARLY:
            early = now, share
    return math.inf


def _just_arrived(analysis: Analysis, face: Face) -> Regime:
    """One case of each kind, in the face's fullest state without infection."""
    process, size = analysis.process, len(analysis.process.variables)
    on_face = [point for point in analysis.equilibria if face.contains(point.face)]
    healthy = [point for point in on_face if not point.census[:size][process.infected].any()]
    point = max(healthy, key=lambda point: point.face.present.sum(), default=None)
    census = analysis.regimes[0].census if point is None else point.census
    return Regime("fading", face, census, state_near(process, face, census), math.inf, (), point)
