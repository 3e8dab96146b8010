"""A model at its parameters' values: jumps, rates in counts, and where it settles."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.linalg
import sympy as sp
from numpy.typing import NDArray

from ..model import Table
from ..model.compiling import in_floats
from ..runtime.arguments import read_exact
from ..runtime.domain import shown
from ..runtime.errors import DomainError, suggestion
from ..runtime.search import approximate_equilibria
from .estimate import OutOfReach
from .rates import SplitRates

Counts = NDArray[Any]  # whole numbers
Floats = NDArray[Any]

LARGEST_COUNT = 10**15  # doubles count exactly up to here


@dataclass(frozen=True)
class Equilibrium:
    point: Floats
    drift: Floats  # the Jacobian there
    noise: Floats

    @cached_property
    def covariance(self) -> Floats:
        return scipy.linalg.solve_continuous_lyapunov(self.drift, -self.noise)

    @cached_property
    def relaxation_time(self) -> float:
        return -1 / np.linalg.eigvals(self.drift).real.max()


def stable_equilibria(
    variables: Sequence[sp.Symbol], jumps: Counts, rates: sp.Matrix, others: Sequence[sp.Expr] = ()
) -> list[Equilibrium]:
    """Those at which no variable, rate or other quantity is negative. `jumps` has a row a rate."""
    slopes = in_floats(variables, sp.Tuple(*(sp.Tuple(*map(r.diff, variables)) for r in rates)))
    flows = in_floats(variables, sp.Tuple(*rates))
    nonnegatives = in_floats(variables, sp.Tuple(*rates, *others))

    def jacobian(*point: float) -> Any:
        return (jumps.T @ np.array(slopes(*point), dtype=float)).tolist()

    def drift(*point: float) -> Any:
        return (np.array(flows(*point), dtype=float) @ jumps).tolist()

    found = []
    for point in approximate_equilibria(
        drift, jacobian, nonnegatives, len(variables), np.linalg.solve
    ):
        matrix = np.array(jacobian(*point))
        is_stable = np.linalg.eigvals(matrix).real.max() < -1e-11 * np.abs(matrix).max()
        if is_stable and min(nonnegatives(*point)) >= 0:
            noise = jumps.T @ (np.array(flows(*point), dtype=float)[:, None] * jumps)
            found.append(Equilibrium(np.array(point), matrix, noise))
    return found


class Process:
    """The free compartments are the state; the others follow from the totals."""

    def __init__(self, model: Table) -> None:
        self.model = model
        self.variables = model.reduction.free
        self.names = [variable.name for variable in self.variables]
        self.infected = np.array([variable in model.infected for variable in self.variables])
        self.jumps = np.array([[t.change(v) for v in self.variables] for t in model.transitions])
        if model.parameters[model.size] > LARGEST_COUNT:
            raise OutOfReach(f"{model.size} is above {LARGEST_COUNT:.0e}. Use the method wkb.")
        self.size = float(model.parameters[model.size])
        split = SplitRates(model)
        self.capacities, self.determined, self.forms = (
            split.capacities,
            split.determined,
            split.forms,
        )
        self.constants = {symbol: float(value) for symbol, value in split.constants.items()}
        self.rates = sp.Matrix(self.forms).xreplace(split.constants)

    @cached_property
    def rates_at(self) -> Callable[[Counts], Floats]:
        """For states in rows, the rates with a row for each transition."""
        function = in_floats([*self.variables, *self.constants], sp.Tuple(*self.forms), "numpy")

        def rates(states: Counts) -> Floats:
            with np.errstate(all="ignore"):
                columns = function(*states.T.astype(float), *self.constants.values())
            return np.array([np.broadcast_to(rate, len(states)) for rate in columns], dtype=float)

        return rates

    @cached_property
    def equilibria(self) -> list[Equilibrium]:
        """The stable ones, in counts, with the most infected first."""
        size = self.model.parameters[self.model.size]
        scaled = {variable: size * variable for variable in self.variables}
        found = stable_equilibria(
            self.variables,
            self.jumps,
            self.rates.xreplace(scaled) / size,
            [value.xreplace(scaled) for value in self.determined.values()],
        )
        counts = [Equilibrium(e.point * self.size, e.drift, e.noise * self.size) for e in found]
        return sorted(counts, key=lambda e: -e.point[self.infected].sum())

    @cached_property
    def endemic(self) -> Equilibrium | None:
        return next((e for e in self.equilibria if e.point[self.infected].any()), None)

    @cached_property
    def standard_deviations(self) -> float:
        """From the endemic number infected down to 0."""
        if self.endemic is None:
            return 0.0
        variance = self.infected @ self.endemic.covariance @ self.infected
        return float(self.infected @ self.endemic.point / np.sqrt(variance))

    @cached_property
    def typical_state(self) -> Counts:
        """The state at the endemic level, with at least one case; or one case, if there is none."""
        point = self.equilibria[0].point if self.equilibria else self.disease_free
        if point is None:
            point = self.size / 2 * ~self.infected
        state = np.floor(point + 1e-9).astype(np.int64)
        if not state[self.infected].any():
            state[np.argmax(np.where(self.infected, point, -1))] = 1
        return self._within_capacities(state)

    def require_quasi_stationarity(self) -> None:
        """For simulation, which cannot find out for itself as the exact solver does."""
        if not any(
            r != 0 and change < 0 for r, change in zip(self.rates, self.jumps @ self.infected)
        ):
            raise DomainError("At these values the infection can never die out.")
        if not self.equilibria and self.disease_free is None:
            raise OutOfReach(
                "The model has no stable state at these values, so a simulation cannot settle. "
                "Give a start (--start) for the mean time from one state."
            )

    def _within_capacities(self, state: Counts) -> Counts:
        for weights, limit in self.capacities:
            healthy = np.flatnonzero(weights * state * ~self.infected)
            if weights @ state > limit and len(healthy):
                state[healthy[0]] = max(0, state[healthy[0]] - (weights @ state - limit))
        return state

    @cached_property
    def disease_free(self) -> Floats | None:
        """The stable state without infection, in counts."""
        point = np.zeros(len(self.variables))
        if healthy := [
            v for v, is_infected in zip(self.variables, self.infected) if not is_infected
        ]:
            scaled = dict.fromkeys(self.model.infected, sp.S.Zero) | {
                v: self.size * v for v in healthy
            }
            found = stable_equilibria(
                healthy, self.jumps[:, ~self.infected], self.rates.xreplace(scaled)
            )
            if not found:
                return None
            point[~self.infected] = self.size * found[0].point
        return point

    def first_case(self) -> Counts:
        """The disease-free state, with one case in the first infected compartment."""
        if self.disease_free is None and np.sum(~self.infected) > 1:
            raise DomainError("The model has no stable disease-free state. Give a start.")
        point = self.size * ~self.infected if self.disease_free is None else self.disease_free
        state = np.rint(point).astype(np.int64)
        state[self.variables.index(self.model.infected[0])] = 1
        return self._within_capacities(state)

    def read_state(self, given: Mapping[str, Any]) -> Counts:
        """A state from counts by name. An infected compartment that is left out is empty."""
        known = [compartment.name for compartment in self.model.compartments]
        if not isinstance(given, Mapping):
            raise DomainError(f'start must give counts by name, as in {{"{self.names[-1]}": 1}}.')
        counts = {}
        for name, value in given.items():
            if name not in known:
                raise DomainError(
                    f"start names {name}, not a compartment.{suggestion(name, known)}"
                )
            count = read_exact(name, value)
            if count.denominator != 1 or not 0 <= count <= LARGEST_COUNT:
                raise DomainError(f"{name} = {shown(count)}: this needs a whole number, 0 or more.")
            counts[name] = int(count)
        if missing := [n for n, i in zip(self.names, self.infected) if not i and n not in counts]:
            raise DomainError(f"start lacks a count for {', '.join(missing)}.")
        state = np.array([counts.get(name, 0) for name in self.names])
        whole = {name: int(column[0]) for name, column in self.columns(state[None]).items()}
        is_over = any(weights @ state > limit for weights, limit in self.capacities)
        if is_over or any(counts.get(name, n) != n or n < 0 for name, n in whole.items()):
            raise DomainError(f"The start {dict(given)} does not fit the model's totals or sizes.")
        if not state[self.infected].any():
            raise DomainError("start has no infection. Give at least one case.")
        return state

    def columns(self, states: Counts) -> dict[str, Counts]:
        """Every compartment's counts in these states, with those that the totals give."""
        found = dict(zip(self.variables, states.T))
        for compartment, value in self.determined.items():
            counts = in_floats(self.variables, value, "numpy")(*states.T)
            found[compartment] = np.rint(np.broadcast_to(counts, len(states))).astype(np.int64)
        return {c.name: found[c] for c in self.model.compartments if c in found}

    def bad_rate(self, transition: Any, state: Counts, rate: float) -> DomainError:
        counts = self.columns(np.array([state], dtype=np.int64))
        where = ", ".join(f"{name} = {column[0]}" for name, column in counts.items())
        return DomainError(
            f"Transition {self.model.transitions[transition].label} has the rate {rate:g} at "
            f"{where}. A rate must be finite, and 0 or more, in every state that can be reached."
        )
