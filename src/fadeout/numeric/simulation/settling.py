"""Where the runs of a regime start and end, and how long they take to forget their start."""

import math
from functools import cached_property

import numpy as np

from ..analysis import Analysis, Face, Regime
from ..arrays import Counts, Floats

LIFETIMES = 3  # of burn-in, if affordable, for slow changes that the linearised drift hides
_MOST_STARTS = 8
_RARE_DEPTH = 2  # standard deviations, beyond which extinction is no ordinary fluctuation
_ENDEMIC_COUNT, _FADED = 2, 0.25  # a patch with that mean, if empty in this share of runs, fades
_MOST_SLOWNESS = 16  # relaxation times in a lifetime, up to which islands grow in proportion


def lower_faces(analysis: Analysis, regime: Regime) -> list[Face]:
    """Those of other regimes that a run may fall into, never to return. That ends its stay."""
    faces = dict.fromkeys(other.face for other in analysis.regimes)
    return [face for face in faces if face is not regime.face and regime.face.contains(face)]


class Settling:
    """At the time t, the rate of extinction is taken to be off by the share exp(-t/r).

    Here r is the relaxation time. Without a stable state, or where runs pass between several, the
    linearised drift does not give it. But two modes of the infection whose rates differ by d mix in
    the proportion exp(-d*t), and d*exp(-d*t) is below 1/(2*t) whatever d is. So the share is also
    at most lifetime/(2*t), once the compartments that are not infected have settled.

    This model of the lag is our own, and a rule of thumb.
    """

    def __init__(self, analysis: Analysis, regime: Regime) -> None:
        self._process, self.regime = analysis.process, regime
        self.stay = 0.0  # the time at home, once measured; only for a regime with neighbours
        # A bottleneck has no equilibrium, and takes the healthy compartments' pace from another.
        self._equilibrium = (
            analysis.regimes[0] if regime.kind == "bottleneck" else regime
        ).equilibrium
        self.lower_faces = lower_faces(analysis, regime)
        self.relaxation_time = regime.relaxation_time if regime.is_lasting else math.inf

    def allow_for_exchange(self, lifetime: float) -> None:
        """With another regime on the same face, which lasts this long."""
        self.relaxation_time = max(self.relaxation_time, lifetime)

    def allow_for_patches(self, states: Counts, lifetime: float) -> None:
        """Patches that fade out one by one settle only within a lifetime, whatever the drift."""
        is_endemic = self._process.infected & (self.regime.point >= _ENDEMIC_COUNT)
        if math.isfinite(lifetime) and np.any(np.mean(states[:, is_endemic] == 0, axis=0) > _FADED):
            self.allow_for_exchange(lifetime)

    @cached_property
    def states(self) -> Counts:
        """Starts in which every compartment is present somewhere, as is each side of a switch."""
        process, states = self._process, [self.regime.state]
        is_missing = self.regime.face.present & (process.census(states[0]) <= 0)
        for state in states:
            for after in state + process.jumps[process.rates_at(state[None])[:, 0] > 0]:
                present = process.census(after) > 0
                has_ended = any(not np.any(present & ~face.present) for face in self.lower_faces)
                if (present & is_missing).any() and after @ process.infected and not has_ended:
                    states.append(after)
                    is_missing &= ~present
        return np.array(states[:_MOST_STARTS])

    @property
    def way_down(self) -> float:
        """About how long the likeliest way to extinction takes, before which hardly any run ends.

        It leaves the regime as slowly as the drift would return, and ends with the last few cases.
        """
        regime = self.regime
        cases = max(1, regime.point @ self._process.infected)
        return regime.relaxation_time * math.log(cases) if regime.depth > _RARE_DEPTH else 0.0

    @cached_property
    def healthy_time(self) -> float:
        """The relaxation time of the other compartments, with the infected held still."""
        regime = self.regime
        is_healthy = ~np.isin(regime.face.axes, np.flatnonzero(self._process.infected))
        if not is_healthy.any():
            return 0.0
        if self._equilibrium is None:
            return math.inf
        drift = self._equilibrium.drift_on(regime.face)[np.ix_(is_healthy, is_healthy)]
        rate = -np.linalg.eigvals(drift).real.max()
        # Twice, since a mode that spirals with the infection is damped half as fast.
        return min(2 / rate if rate > 0 else math.inf, regime.relaxation_time)

    @cached_property
    def holding_times(self) -> Floats:
        """For each free compartment, the mean stay of a case in it at the starts; else 0."""
        process, states = self._process, self.states
        outflow = process.rates_at(states).sum(axis=1) @ np.maximum(-process.jumps, 0)
        return states.sum(axis=0) / np.maximum(outflow, 1e-100) * process.infected

    def influence(self, start: float, end: float, lifetime: float) -> float:
        """The mean of that share over a period."""
        times = start + (end - start) * (np.arange(16) + 0.5) / 16
        healthy = np.exp(-times / self.healthy_time) if self.healthy_time else 0
        at_most = np.maximum(healthy, lifetime / (2 * times))
        return float(np.minimum(np.exp(-times / self.relaxation_time), at_most).mean())

    def burn_in(self, rtol: float, lifetime: float) -> float:
        """When that share has fallen to rtol/2."""
        decays = math.log(2 / rtol)
        return min(decays * self.relaxation_time, max(decays * self.healthy_time, lifetime / rtol))

    def spare_lifetimes(self, rtol: float) -> float:
        """A longer burn-in that is worth a third of the work. Patches settle as they fade out."""
        has_kinds = np.sum(self.regime.present & self._process.infected) > 1
        return max(LIFETIMES, has_kinds * 0.2 / rtol)

    def island_size(self, rtol: float, lifetime: float) -> float:
        """An island's bias is about 1/size, times the lifetimes that runs take to forget."""
        memory = max(self.healthy_time, min(self.relaxation_time, lifetime)) / lifetime
        return max(1, 4 * min(memory, _MOST_SLOWNESS)) / rtol
