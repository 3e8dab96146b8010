"""The drivers of a model: their values at any time, and true bounds on cells of time."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ...model import Table
from ...model.compiling import in_floats
from ...model.kinks import Branches, IfLess
from ...model.time import TIME
from ...runtime.errors import DomainError
from ..arrays import Counts, Flags, Floats
from ..rates import SplitRates
from .enclosure import enclosure

_SPREAD = 0.05  # by which a driver may vary in a cell, as a share of its size there or its mean
_MOST_CELLS = 200_000
_MOST_HALVINGS = 1100  # enough to find a pulse near t = 1 within the longest horizon
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_EARLIEST, _LATEST = sp.symbols("_earliest _latest")


class Cells(NamedTuple):
    """Cell i runs from edges[i] to edges[i + 1], within one piece."""

    edges: Floats
    pieces: Counts
    low: Floats  # a row for each driver
    high: Floats


class Forcing:
    """It covers one cycle, after which time starts again at 0; or else the time up to `horizon`.

    The `steps` are the schedules, and a flag for each condition on time. Piece i runs from
    breaks[i] to breaks[i + 1], and has the values step_values[:, i]. The `mixed` parts of the rates
    hold both time and a count; see mixed.py.
    """

    def __init__(self, model: Table, split: SplitRates, horizon: float) -> None:
        self._fixed = {symbol: float(value) for symbol, value in split.constants.items()}
        self.drivers: dict[sp.Symbol, sp.Expr] = split.drivers
        self.period = None if model.cycle is None else float(model.cycle.xreplace(model.parameters))
        self.end = self.period or horizon
        self.steps: list[sp.Symbol] = []
        self.breaks, self.step_values = np.array([0, self.end]), np.empty((0, 1))
        for name, symbol in split.schedules.items():
            starts, values = (
                np.array([float(entry.xreplace(model.parameters)) for entry in row])
                for row in model.schedules[name]
            )
            self._add_step(symbol, starts, values)
        for symbol, condition in split.conditions.items():
            self._add_step(symbol, *self._switches(condition))
        self.mixed = _mixed_parts(split, set(model.compartments))

    @property
    def is_stepwise(self) -> bool:
        """Whether every driver is constant within each piece."""
        return not any(driver.has(TIME) for driver in self.drivers.values())

    def at(self, times: Any, piece: int | None = None) -> Floats:
        """A row for each driver. Given a `piece`, times lie within it, and may be its very end."""
        times = np.atleast_1d(np.asarray(times, dtype=float))
        if piece is None:
            times = times % self.period if self.period else times
        pieces = self._pieces_of(times) if piece is None else np.full(len(times), piece)
        return self._values(pieces, times)

    @cached_property
    def bounds_between(self) -> Callable[[Floats, Floats], list[Floats]]:
        """From the two ends of some intervals, each within a piece, to the drivers' bounds."""
        return self.bounds_of(list(self.drivers.values()))

    @cached_property
    def cells(self) -> Cells:
        """No driver varies much within one, so a solver that visits each misses nothing."""
        bounds, edges = self.bounds_between, self.breaks
        for _ in range(_MOST_HALVINGS):
            low, high = bounds(edges[:-1], edges[1:])
            sizes = np.abs(self._values(self._pieces_of(edges[:-1]), (edges[:-1] + edges[1:]) / 2))
            mean = np.nan_to_num(sizes, posinf=0) @ np.diff(edges)[:, None] / self.end
            is_wide = ~(high - low <= _SPREAD * np.maximum(sizes, mean)).all(axis=0)
            if (finer := _halved(edges, is_wide)) is edges:
                break
            edges = finer
        low, high = bounds(edges[:-1], edges[1:])
        for time in edges[:-1][~np.isfinite(high - low).all(axis=0)]:
            raise DomainError(f"A rate is not a finite number near t = {time:.6g}. Correct it.")
        return Cells(edges, self._pieces_of(edges[:-1]), low, high)

    @cached_property
    def means(self) -> Floats:
        """Each driver's mean over time; or its first value, if the horizon is 0."""
        if not self.end:
            return self.at(0)[:, 0]
        edges = self.cells.edges
        halves = np.diff(edges)[:, None] / 2
        times = (edges[:-1, None] + halves * (1 + _NODES)).ravel()
        values = self._values(np.repeat(self.cells.pieces, len(_NODES)), times)
        return values @ (halves * _WEIGHTS).ravel() / self.end

    def _pieces_of(self, times: Floats) -> Counts:
        return np.searchsorted(self.breaks[1:-1], times, "right")

    def _add_step(self, symbol: sp.Symbol, starts: Floats, values: Floats) -> None:
        firsts = np.union1d(self.breaks[:-1], starts[starts < self.end])
        own = values[np.searchsorted(starts, firsts, "right") - 1]
        self.step_values = np.vstack([self.step_values[:, self._pieces_of(firsts)], own])
        self.breaks = np.append(firsts, self.end)
        self.steps.append(symbol)

    def _switches(self, condition: Branches) -> tuple[Floats, Floats]:
        """The times at which left < right changes, by bisection, and 1 or 0 from each on."""
        gap = condition.left - condition.right
        bounds, edges = self.bounds_of([gap]), self.breaks
        for _ in range(_MOST_HALVINGS + 10):
            [low], [high] = bounds(edges[:-1], edges[1:])
            if (finer := _halved(edges, ~((high < 0) | (low >= 0)))) is edges:
                break
            edges = finer
        starts = edges[:-1]
        [gaps] = self.values_of([gap])(self._pieces_of(starts), (starts + edges[1:]) / 2)
        is_new = np.append(True, np.diff(gaps < 0))
        return starts[is_new], (gaps < 0)[is_new] * 1.0

    @cached_property
    def _values(self) -> Callable[..., Floats]:
        return self.values_of(list(self.drivers.values()))

    def values_of(self, expressions: list[sp.Expr], *counts: sp.Symbol) -> Callable[..., Floats]:
        """A function of arrays: the pieces, the times, and each of the `counts`."""
        return self._function(expressions, TIME, *counts)

    def bounds_of(
        self, expressions: list[sp.Expr], *counts: sp.Symbol
    ) -> Callable[..., list[Floats]]:
        """A function of arrays: the first times, the last ones, and each of the `counts`."""
        lows, highs = zip(*(enclosure(e, {TIME: (_EARLIEST, _LATEST)}) for e in expressions))
        function = self._function([*lows, *highs], _EARLIEST, _LATEST, *counts)
        return lambda first, *more: np.split(function(self._pieces_of(first), first, *more), 2)

    def _function(self, expressions: list[sp.Expr], *symbols: sp.Symbol) -> Callable[..., Floats]:
        """Of an array of pieces, and one for each of the `symbols`."""
        fixed: Mapping[sp.Symbol, float] = self._fixed
        compiled = in_floats([*symbols, *self.steps, *fixed], sp.Tuple(*expressions), "numpy")

        def function(pieces: Counts, *arrays: Floats) -> Floats:
            with np.errstate(all="ignore"):
                rows = compiled(*arrays, *self.step_values[:, pieces], *fixed.values())
            return np.array(np.broadcast_arrays(arrays[0], *rows)[1:], dtype=float)

        return function


def _mixed_parts(split: SplitRates, counts: set[sp.Symbol]) -> list[sp.Expr]:
    """In time itself, and not in the drivers. Of a step, only its condition counts."""
    smooth = {name: driver for name, driver in split.drivers.items() if driver.has(TIME)}
    found = set()
    for part in sp.Tuple(*split.forms).atoms(sp.Function, sp.Pow) if smooth else ():
        part = IfLess(*part.args[:2], 1, 0) if isinstance(part, IfLess) else part
        if part.free_symbols & counts and part.free_symbols & smooth.keys():
            found.add(part.xreplace(split.drivers))
    return sorted(found, key=str)


def _halved(edges: Floats, is_chosen: Flags) -> Floats:
    """The same array, if no chosen cell can be halved."""
    middles = (edges[:-1] + edges[1:]) / 2
    middles = middles[is_chosen & (edges[:-1] < middles) & (middles < edges[1:])]
    if len(edges) + len(middles) > _MOST_CELLS:
        raise DomainError(
            "The rates change too often in time to be followed. If they repeat, give their period, "
            "as in cycle = 365."
        )
    return np.union1d(edges, middles) if len(middles) else edges
