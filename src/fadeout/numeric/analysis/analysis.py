"""`Analysis`: what is known about a model before any method starts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ...model import Table
from ...model.limit import scales_with_size
from ...runtime.arguments import read_exact
from ...runtime.errors import DomainError
from ...runtime.number import Number
from ..arrays import LARGEST_COUNT, Counts, Floats
from ..bounds import with_size
from ..estimate import Estimate, OutOfReach, RegimeTime, number, wide
from ..forcing.mixed import cuts_for
from ..process import Process
from ..progress import doing
from .attractors import Orbit
from .equilibria import Equilibrium, find_equilibria
from .faces import MOST_FACES, Face, closure, find_faces, without_imports
from .far_field import BALANCED, is_critical, returns_from_afar, runs_away
from .lattice import Lattice
from .regimes import Regime, find_regimes
from .seasons import (
    Healthy,
    find_seasonal_regimes,
    fullest_stable,
    healthy_orbits,
    invasion,
    seasonal_note,
)
from .states import can_reach_zero, read_start, start_counts, state_near
from .traps import NeverDiesOut, can_empty, face_text, infected_in_census, is_trap

_STAND_IN_SIZE = 10**12
_analysing = doing("analysing the model")


class Analysis:
    """Each part is worked out when it is first read.

    Where the size is too large to count in doubles and the rates scale with it, `process` is the
    model at a smaller size. The true counts are then `magnification` times those given here.

    That stand-in size is large enough for the large-population limit, and leaves room below the
    largest count that a double holds exactly.

    A `start` matters only if it lies above a ceiling, since the states must then reach up to it.
    """

    @_analysing
    def __init__(
        self, model: Table, horizon: float = 0, start: Mapping[str, Any] | None = None
    ) -> None:
        self.model, self.magnification, self._start = model, Fraction(1), start
        self.size = None if model.size is None else read_exact("size", model.parameters[model.size])
        if self.size and self.size > LARGEST_COUNT and scales_with_size(model):
            model = with_size(model, _STAND_IN_SIZE)
            self.magnification = self.size / _STAND_IN_SIZE
        self.process = Process(model, horizon, start and start_counts(model, start))

    @cached_property
    def at_first(self) -> Analysis:
        """The model that held before t = 0: with its cycle, or else with the rates of t = 0."""
        is_changing = self.process.forcing and not self.process.cycle
        return Analysis(self.model, start=self._start) if is_changing else self

    @property
    def can_die_out(self) -> bool:
        """Whether there is an infection, which stays away once it has gone."""
        return bool(self.model.infected) and not self.model.imports

    @property
    def has_cycle(self) -> bool:
        """Whether the rates repeat in time. The `equilibria` are then those of the mean rates."""
        return bool(self.process.forcing and self.process.forcing.period)

    @cached_property
    def faces(self) -> list[Face]:
        """Those that cannot be left, from the whole space down."""
        return self._found_faces[0]

    @cached_property
    def reachable_faces(self) -> list[Face]:
        """From a start with every compartment present."""
        return [face for face in self.faces if self._is_reachable(self.faces[0], face)]

    @cached_property
    def infected_faces(self) -> list[Face]:
        """Those of the reachable ones that have infection."""
        infected = infected_in_census(self.process)
        return [face for face in self.reachable_faces if face.present[infected].any()]

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice(self.process.jumps[self.faces[0].can_happen])

    @cached_property
    @_analysing
    def equilibria(self) -> list[Equilibrium]:
        """On every face, stable or not."""
        return [point for face in self.faces for point in find_equilibria(self.process, face)]

    @cached_property
    @_analysing
    def regimes(self) -> list[Regime]:
        """At least one. Those that last come first, and the deepest of them leads."""
        faces = self.infected_faces
        equilibria = [e for e in self.equilibria if e.face in faces or not self._has_cases(e)]
        if self.has_cycle:
            return find_seasonal_regimes(self.process, faces, equilibria, self._healthy_orbits)
        return find_regimes(self.process, faces, equilibria)

    @cached_property
    def lasting(self) -> list[Regime]:
        """The endemic regimes: stable states, cycles and seasonal attractors."""
        return [regime for regime in self.regimes if regime.is_lasting]

    @cached_property
    def disease_free(self) -> Floats | None:
        """The free counts at the fullest stable state without infection; with a cycle, at t = 0."""
        size = len(self.process.variables)
        if self.has_cycle:
            return self._healthy_orbit.censuses[0, :size] if self._healthy_orbit else None
        faces, points = self._without_infection
        for point in (point for point in points if not point.unstable_directions):
            growth = [np.linalg.eigvals(point.drift_on(f)) for f in faces if f.contains(point.face)]
            if all(np.all(rates.real < -point.rounding(rates)) for rates in growth):
                return point.census[:size]
        return None

    @cached_property
    @_analysing
    def reproduction_number(self) -> float | None:
        """R0 by the periodic threshold. None without a cycle, or a stable disease-free orbit.

        It is None too if the times at which that orbit is known would miss a change in a rate.
        """
        if not (self.has_cycle and self.model.infected and (orbit := self._healthy_orbit)):
            return None
        process, (times, pieces, _) = self.process, orbit.cycle_map.grid
        assert process.forcing
        counts = dict(zip(process.compartments, orbit.censuses[:1].T))
        if len(cuts_for(process.forcing, counts, times, pieces)):
            return None
        return invasion(orbit, infected_in_census(process)).reproduction_number()

    @cached_property
    def traps(self) -> list[Face]:
        """Faces on which the infection can never die out."""
        return [face for face in self.faces if is_trap(self.process, face)]

    @cached_property
    @_analysing
    def returns_from_afar(self) -> bool:
        """Whether the drift points inward in all states far beyond the equilibria."""
        jumps = self.process.jumps[self.faces[0].can_happen]
        only_grows = (jumps > 0).any(axis=0) & (jumps >= 0).all(axis=0)
        if np.isinf(self.process.most[: jumps.shape[1]][only_grows]).any():
            return False
        return returns_from_afar(self.process, self._largest_equilibrium)

    @cached_property
    def notes(self) -> list[str]:
        """What a user should know about any result for this model."""
        notes = [*self.model.notes, *self.process.bounds.notes()]
        if self.model.jumps_at_the_seam:
            notes.append(
                "A sine or cosine in the rates does not come round within the cycle, so the rates "
                "jump when t starts again at 0. Check the value of cycle."
            )
        if self.can_die_out and not self._found_faces[1]:
            notes.append(
                f"More than {MOST_FACES} sets of compartments can die out on their own. Only the "
                "smallest, and the whole, were searched for regimes."
            )
        return notes

    def require_whole_counts(self) -> None:
        """For the methods that follow individuals."""
        if self.size and self.size > LARGEST_COUNT:
            raise OutOfReach(f"{self.model.size} is above {LARGEST_COUNT:.0e}. Use the method wkb.")
        self.process.bounds.require_whole()

    def require_extinction(self, start: Counts | None = None) -> None:
        """Refuse if the start, or one with every compartment present, can reach a trap."""
        face = self.face_of(start)
        if start is not None and not can_reach_zero(self.process, face, start):
            raise NeverDiesOut(
                f"From {self.process.state_text(start)} the infection can never die out, because "
                "no sum of the jumps brings its counts to 0. The probability of extinction is 0."
            )
        self.require_no_explosion(start)
        for trap in self.traps:
            if trap is face:
                raise NeverDiesOut("At these values the infection can never die out.")
            if self._is_reachable(face, trap):
                raise NeverDiesOut(
                    f"The infection can never die out once {face_text(self.process, trap)}. That "
                    "can happen, so the mean time to extinction is infinite."
                )

    def require_no_explosion(self, start: Counts | None = None) -> None:
        is_whole = self.face_of(start) is self.faces[0]
        is_open = np.isinf(self.process.most[: len(self.process.variables)][self.process.infected])
        if is_whole and is_open.any() and self._runs_away:
            raise NeverDiesOut(
                "Once it is large, the number infected grows without bound and may never die out, "
                "so the mean time to extinction is infinite. Add whatever limits its growth."
            )
        if is_whole and is_open.any() and self._is_critical:
            raise NeverDiesOut(
                "The process is critical: in a large population, gains and losses balance (to "
                f"{BALANCED:.3%}) and nothing pulls the counts back. So it has no quasi-stationary "
                "distribution, and its rare, vast excursions make the mean time infinite, or "
                "nearly so. Add whatever regulates the population, or ask `fadeout probability` "
                "for the chance of extinction by a date."
            )

    def read_start(self, given: Mapping[str, Any]) -> Counts:
        return self.read_whole_start(given)[: len(self.process.variables)]

    def read_whole_start(self, given: Mapping[str, Any]) -> Counts:
        """The state, and then the compartments that only accumulate."""
        counts = read_start(self.process, given, lambda: self.disease_free)
        if self.can_die_out and not counts[: len(self.process.variables)] @ self.process.infected:
            raise DomainError("start has no infection. Give at least one case.")
        return counts

    def face_of(self, state: Counts | None) -> Face:
        """The smallest known face that holds the state and all that can follow it."""
        if state is None:
            return self.faces[0]
        [present] = closure(self.process, self.process.census(state)[None] > 0)
        return next(face for face in reversed(self.faces) if np.all(face.present >= present))

    def starts_on(self, face: Face) -> Counts:
        """States that lead to all of a face: one in each regime, and in each lattice class."""
        process = self.process
        regimes = [regime for regime in self.regimes if face.contains(regime.face)]
        nearby = (regimes or self.regimes)[0].census * face.present
        fullest = state_near(process, face, nearby)
        states = np.array([fullest, *(regime.state for regime in regimes)])
        offsets = np.array(list(Lattice(process.jumps[face.can_happen]).offsets()))
        others = np.vstack([fullest + offsets[1:], fullest - offsets[1:]])
        is_sound = process.is_possible(others) & (others @ process.infected > 0)
        return np.vstack([states, others[is_sound & can_reach_zero(process, face, others)]])

    def regimes_from(self, start: Counts | None) -> list[Regime]:
        """Those that the start may reach."""
        face = self.face_of(start)
        return [regime for regime in self.regimes if self._is_reachable(face, regime.face)]

    def report(self, estimate: Estimate, times: Sequence[Number | None] = ()) -> Estimate:
        """A time from quasi-stationarity with the notes and regimes; `times` has one for each."""
        times = [*times, *[None] * len(self.regimes)]
        listed = tuple(
            RegimeTime(self.mean_counts(regime), time, regime.kind, regime.cycles)
            for regime, time in zip(self.regimes, times)
        )
        warnings = [*self.notes, *self._parity_note(), *seasonal_note(self.regimes)]
        if len(listed) > 1:
            warnings.append(
                f"The model has {len(listed)} regimes: stable states, or sets of states that "
                "cannot be re-entered. tau belongs to the longest-lived one, and an infection that "
                "settles in another can die out much sooner. For one start, give --start."
            )
        warnings += estimate.warnings
        details = {**self._threshold(), **estimate.details}
        return replace(estimate, regimes=listed, details=details, warnings=tuple(warnings))

    def report_start(self, estimate: Estimate, start: Counts) -> Estimate:
        """A time from a start with the notes, and the whole start that was used."""
        details = {"start": self.process.state_text(start), **self._threshold(), **estimate.details}
        details["note"] = (
            "This is the mean time from that state, and such times are not exponential. For the "
            "chance of extinction by a date, use `fadeout probability`."
        )
        return replace(estimate, details=details, warnings=(*self.notes, *estimate.warnings))

    def mean_counts(self, regime: Regime) -> dict[str, Number]:
        counts = dict(zip(self.process.compartments, np.maximum(regime.census, 0).tolist()))
        return {
            c.name: number(wide(counts[c]) * self.magnification, 4)
            for c in self.model.compartments
            if c in counts
        }

    def _threshold(self) -> dict[str, Number]:
        found = self.reproduction_number
        return {} if found is None else {"seasonal_R0": number(found, 4)}

    def _parity_note(self) -> list[str]:
        process, state = self.process, self.regimes[0].state
        others = state + np.array(list(self.lattice.offsets()))
        others = others[process.is_possible(others)]
        return [
            f"The jumps split the states into classes. From {process.state_text(other)} and its "
            "like the infection can never die out; tau is for a class in which it can."
            for other in others[~can_reach_zero(process, self.faces[0], others)][:1]
        ]

    def _is_reachable(self, face: Face, smaller: Face) -> bool:
        return face.contains(smaller) and can_empty(self.process, face, smaller)

    def _has_cases(self, point: Equilibrium) -> bool:
        return bool(point.census[infected_in_census(self.process)].any())

    @cached_property
    def _runs_away(self) -> bool:
        return runs_away(self.process, self._largest_equilibrium)

    @cached_property
    def _is_critical(self) -> bool:
        return is_critical(self.process, self._largest_equilibrium)

    @cached_property
    def _largest_equilibrium(self) -> float:
        return max((point.census.max() for point in self.equilibria), default=0)

    @cached_property
    @_analysing
    def _found_faces(self) -> tuple[list[Face], bool]:
        return find_faces(self.process)

    @cached_property
    def _without_infection(self) -> tuple[list[Face], list[Equilibrium]]:
        """The faces and their equilibria, the fullest first. Imports are left out."""
        if self.model.imports:
            faces = without_imports(self.process)
            points = [point for face in faces for point in find_equilibria(self.process, face)]
        else:
            faces = [f for f in self.faces if not f.present[infected_in_census(self.process)].any()]
            points = [point for point in self.equilibria if not self._has_cases(point)]
        return faces, sorted(points, key=lambda e: (-e.face.present.sum(), -e.census.sum()))

    @cached_property
    def _healthy_orbits(self) -> list[Healthy]:
        return healthy_orbits(self.process, self._without_infection[1])

    @cached_property
    def _healthy_orbit(self) -> Orbit | None:
        return fullest_stable(self._healthy_orbits, self._without_infection[0])
