"""A model at its parameters' values: its jumps, its rates in counts, and the bounds on them."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from ..model import Table
from ..model.kinks import has_kink
from ..runtime.errors import DomainError
from .arrays import Counts, Flags, Floats
from .bounds import Bounds
from .ceilings import linear_terms
from .forcing import Forcing
from .forcing.enclosure import enclosure
from .rates import SplitRates, on_arrays
from .underflow import require_representable

_ROUNDING = 1e-9  # in a sum of counts with fractional weights
_TINY_STEP = 1e-40


class Process:
    """A state holds the free compartments, the `variables`.

    A census holds all the `compartments`: the free ones, then those that the totals fix. Neither
    holds a compartment that only accumulates. Arrays have a state or a census in each row.

    If the rates vary in time, `forcing` says how, and the rates given here are those at the mean of
    each driver: over the cycle, or without one, up to the `horizon`. `at` gives those of a moment.
    With neither a cycle nor a horizon, the rates stay as they are at t = 0.
    """

    def __init__(
        self, model: Table, horizon: float = 0, start: Mapping[str, int] | None = None
    ) -> None:
        self.model, self.bounds = model, Bounds(model, start)
        self.variables = model.reduction.free
        self.compartments = (*self.variables, *model.reduction.determined)
        self.names = [variable.name for variable in self.variables]
        infected = set(model.infected)
        self.infected = np.array([variable in infected for variable in self.variables], dtype=bool)
        changes = [transition.changes for transition in model.transitions]
        self.census_jumps = self._matrix(changes, self.compartments, int)
        self.jumps = self.census_jumps[:, : len(self.variables)]

        split = SplitRates(model, self.bounds.ceilings)
        require_representable(model, split)
        self.constants = {symbol: float(value) for symbol, value in split.constants.items()}
        self.forcing = None
        if split.drivers:
            forcing = Forcing(model, split, horizon)
            self.constants |= dict(zip(split.drivers, forcing.means.tolist()))
            self.forcing = forcing if forcing.end else None
        self.census_forms = split.forms
        self._fixed_constants = {symbol: self.constants[symbol] for symbol in split.constants}
        self.forms = [form.xreplace(split.determined) for form in split.forms]
        fixed = [linear_terms(e.xreplace(split.constants)) or {} for e in split.determined.values()]
        # The counts that the totals fix are state @ slopes + amounts.
        self.slopes = self._matrix(fixed, self.variables).T
        self.amounts = self._matrix(fixed, [sp.S.One])[:, 0]

    @cached_property
    def capacities(self) -> list[tuple[Floats, float]]:
        """Every state has weights @ state <= limit, for each of these."""
        size, bounds = len(self.variables), self.bounds.all
        found = [(-slopes, amount) for slopes, amount in zip(self.slopes.T, self.amounts)]
        for bound, row in zip(bounds, self._matrix([b.weights for b in bounds], self.compartments)):
            fixed = np.flatnonzero(row[size:])
            weights = row[:size] + self.slopes[:, fixed] @ row[size + fixed]
            found.append((weights, float(bound.limit) - row[size:] @ self.amounts))
        distinct = {
            ((weights + 0.0).tobytes(), limit): (weights, limit) for weights, limit in found
        }
        return [capacity for capacity in distinct.values() if capacity[0].any()]

    @cached_property
    def most(self) -> Floats:
        """The most that each of the `compartments` can hold; infinity if nothing bounds it."""
        most = np.full(len(self.compartments), np.inf)
        bounds = self.bounds.all
        for bound, row in zip(bounds, self._matrix([b.weights for b in bounds], self.compartments)):
            most[row > 0] = np.minimum(most[row > 0], float(bound.limit) / row[row > 0])
        return most

    @cached_property
    def only_falls(self) -> Flags:
        """For each free count, whether nothing bounds it but its start, since it never rises."""
        return np.isinf(self.most[: len(self.variables)]) & (self.jumps <= 0).all(axis=0)

    @property
    def is_open(self) -> bool:
        """Whether some count has no upper limit."""
        return bool(np.isinf(self.most).any())

    @property
    def cycle(self) -> float | None:
        """The period of the rates, if they vary and repeat."""
        return self.forcing.period if self.forcing else None

    def at(self, time: Any, piece: int | None = None) -> Process:
        """With the rates of that moment; or, given a time for each state, of each one's own."""
        assert self.forcing
        values = self.forcing.at(time, piece)
        frozen = copy.copy(self)
        frozen.forcing, frozen._rates = None, self._rates
        frozen.constants = self.constants | dict(
            zip(self.forcing.drivers, values if np.ndim(time) else values[:, 0].tolist())
        )
        return frozen

    def census(self, states: Floats) -> Floats:
        return np.concatenate([states, states @ self.slopes + self.amounts], axis=-1)

    @cached_property
    def at_most(self) -> Process | None:
        """With bounds on the rates over all time, if the mean drivers may hide a rate."""
        if not (self.forcing and self.forcing.mixed):
            return None
        cells = self.forcing.cells
        ends = zip(cells.low.min(axis=1).tolist(), cells.high.max(axis=1).tolist())
        ranges = {
            name: tuple(map(sp.Float, pair)) for name, pair in zip(self.forcing.drivers, ends)
        }
        return self.with_forms([enclosure(form, ranges)[1] for form in self.census_forms])

    @cached_property
    def has_kinks(self) -> bool:
        return any(map(has_kink, self.census_forms))

    def with_forms(self, census_forms: list[sp.Expr]) -> Process:
        """A copy whose `census_rates` are these. Its own forms are not compiled again."""
        changed = copy.copy(self)
        changed.census_forms = census_forms
        if census_forms is self.census_forms:
            changed._rates = self._rates
        else:
            vars(changed).pop("_rates", None)
        return changed

    def is_within_bounds(self, states: Floats) -> Flags:
        is_within = np.asarray((states >= 0).all(axis=-1))
        for weights, limit in self.capacities:
            is_within &= states @ weights <= limit + _ROUNDING
        return is_within

    def is_possible(self, states: Counts) -> Flags:
        """Whether a state is within the bounds, and the totals leave whole counts."""
        fixed = states @ self.slopes + self.amounts
        return self.is_within_bounds(states) & (np.abs(fixed - np.rint(fixed)) < 1e-6).all(axis=-1)

    def rates_at(self, states: Counts) -> Floats:
        """The rates, with a row for each transition and a column for each state."""
        return self.census_rates(self.census(states) if len(self.amounts) else states)

    def census_rates(self, censuses: Floats) -> Floats:
        counts = np.asarray(censuses.T, dtype=np.result_type(censuses, float), order="C")
        rates = np.empty((len(self.jumps), len(censuses)), counts.dtype)
        with np.errstate(all="ignore"):
            for row, rate in zip(rates, self._rates(counts, self.constants)):
                row[:] = rate
        return rates

    def rates_and_slopes(self, censuses: Floats, times: Any = None) -> tuple[Floats, Floats]:
        """rates[census, transition] and slopes[census, transition, compartment], each at its time.

        The slopes come from a step along the imaginary axis, which has no cancellation. A rate
        that is negative between whole counts, as X*(X - 1) is, counts as 0.
        """
        count, size = censuses.shape
        steps = _TINY_STEP * np.where(censuses > 0, censuses, 1)
        moved = censuses[:, None, :] + 1j * steps[:, :, None] * np.eye(size)
        own, each = (self if times is None else self.at(np.repeat(times, n)) for n in (1, size))
        found = each.census_rates(moved.reshape(-1, size)).reshape(-1, count, size)
        found = found.transpose(1, 0, 2)
        rates = own.census_rates(censuses).T
        with np.errstate(all="ignore"):
            slopes = np.where(rates[:, :, None] < 0, 0, found.imag / steps[:, None, :])
        return np.maximum(rates, 0), slopes

    def columns(self, states: Counts) -> dict[str, Counts]:
        """Every compartment's counts in these states, in the model's order."""
        fixed = np.rint(states @ self.slopes + self.amounts).astype(np.int64)
        found = dict(zip(self.compartments, [*states.T, *fixed.T]))
        return {c.name: found[c] for c in self.model.compartments if c in found}

    def state_text(self, state: Counts) -> str:
        counts = self.columns(np.array([state], dtype=np.int64))
        return ", ".join(f"{name} = {column[0]}" for name, column in counts.items())

    def bad_rate(
        self, transition: Any, state: Counts, rate: float, time: float | None = None
    ) -> DomainError:
        remedy = (
            "If it is a net rate, such as births less deaths, split it into two transitions."
            if rate < 0
            else "A rate must be finite, and 0 or more, in every state that can be reached."
        )
        label = self.model.as_written(self.model.transitions[transition].label)
        place = self.state_text(state)
        if time is not None:
            place, remedy = f"{place} and t = {time:.6g}", "A rate must be 0 or more at all times."
        return DomainError(f"Transition {label} has the rate {rate:g} at {place}. {remedy}")

    @cached_property
    def _rates(self) -> Callable[..., Any]:
        return on_arrays(self.census_forms, self.compartments, self._fixed_constants)

    @staticmethod
    def _matrix(rows: Sequence[Mapping[Any, Any]], keys: Any, kind: type = float) -> Any:
        matrix: Any = np.zeros((len(rows), len(keys)), kind)
        columns = {key: column for column, key in enumerate(keys)}
        for entries, row in zip(matrix, rows):
            for key in row.keys() & columns.keys():
                entries[columns[key]] = kind(row[key])
        return matrix
