"""The steps in time. None crosses a jump in the rates, and none can pass over a pulse."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Counts, Flags, Floats
from ..estimate import SEASONS, OutOfReach
from ..forcing import Forcing
from ..forcing.mixed import GAUSS_POINTS, LOOSE, NARROWEST, RESOLVED, cuts_for
from ..process import Process

_STEADY = 1e-14  # the relative spread within which a driver counts as constant
_SLIGHT = 1e-4  # a change that is hidden by a loose bound, as a share of the driver
_MOST_STEPS = 200_000
_FINE, _FINE_WEIGHTS = np.polynomial.legendre.leggauss(48)


class Grid(NamedTuple):
    """Step i runs from edges[i] to edges[i + 1], within one piece of the forcing."""

    edges: Floats
    pieces: Counts
    varies: Flags

    @staticmethod
    def constant(end: float) -> Grid:
        return Grid(np.array([0, end]), np.zeros(1, dtype=int), np.zeros(1, dtype=bool))

    def cut_at(self, times: Floats) -> Grid:
        edges = np.union1d(self.edges, times)
        if len(edges) > _MOST_STEPS:
            raise OutOfReach("The rates vary too much for the exact method. Use simulate.")
        old = np.searchsorted(self.edges, edges[:-1], "right") - 1
        return Grid(edges, self.pieces[old], self.varies[old])

    def halved(self, is_chosen: Flags | None = None) -> Grid:
        middles = self.edges[:-1] / 2 + self.edges[1:] / 2
        return self.cut_at(middles[self.varies if is_chosen is None else is_chosen])

    def stopping_at(self, times: Floats) -> Grid:
        """Cut where the rates vary, so that halving shortens every step that is really taken."""
        times = times[times < self.edges[-1]]
        return self.cut_at(times[self.varies[np.searchsorted(self.edges, times, "right") - 1]])

    def for_states(self, process: Process, states: Counts) -> Grid:
        """Cut where a rate changes in time in a way that depends on the counts."""
        if not (process.forcing and process.forcing.mixed):
            return self
        counts = dict(zip(process.compartments, process.census(states).T))
        return self.stopping_at(cuts_for(process.forcing, counts, self.edges, self.pieces))

    def part(self, first: int, last: int) -> Grid:
        return Grid(self.edges[first : last + 1], self.pieces[first:last], self.varies[first:last])


def first_grid(forcing: Forcing | None, end: float) -> Grid:
    """The forcing's cells, cut until two Gauss points see all that happens in each."""
    if forcing is None:
        return Grid.constant(end)
    edges, pieces = forcing.cells[:2]
    grid = Grid(edges, pieces, np.ones(len(pieces), dtype=bool))
    while True:
        starts, ends = grid.edges[:-1], grid.edges[1:]
        low, high = forcing.bounds_between(starts, np.nextafter(ends, 0).clip(starts))
        # Beside its greatest value, the far tail of a pulse is no change.
        sizes = np.maximum(np.abs(low), np.abs(high))
        varies = high - low > _STEADY * np.maximum(sizes, _STEADY * sizes.max(axis=1)[:, None])
        grid = grid._replace(varies=varies.any(axis=0))
        is_coarse = (varies & _is_unresolved(forcing, grid, high - low)).any(axis=0)
        if forcing.period:  # else the seasons would set the steps, and halving would test nothing
            is_coarse |= grid.varies & (ends - starts > forcing.period / SEASONS)
        if len((finer := grid.halved(is_coarse)).edges) == len(grid.edges):
            return _merged(grid, low)
        grid = finer


def _is_unresolved(forcing: Forcing, grid: Grid, spread: Floats) -> Flags:
    starts, widths = grid.edges[:-1, None], np.diff(grid.edges)[:, None]
    shares = np.concatenate([GAUSS_POINTS, (1 + _FINE) / 2, [0, 1 - 1e-9]])
    values = forcing.at((starts + widths * shares).ravel()).reshape(len(spread), len(widths), -1)
    error = np.abs(values[..., :2].mean(axis=2) - values[..., 2:-2] @ _FINE_WEIGHTS / 2)
    seen, rounding = np.ptp(values, axis=2), _STEADY * np.abs(values).max(axis=2)
    # The bounds are true but loose. Far wider than all that was seen, they may hide a pulse.
    may_hide = spread > LOOSE * seen + _SLIGHT * np.abs(values).max(axis=2)
    # A change that is all at one end of the step escapes every inner point.
    is_at_an_end = seen > 2 * np.ptp(values[..., :-2], axis=2) + rounding
    is_wrong = (error > RESOLVED * seen + rounding) | may_hide | is_at_an_end
    is_wide = widths > NARROWEST * np.maximum(starts, NARROWEST * min(forcing.end, 1))
    return is_wrong & is_wide.T


def _merged(grid: Grid, values: Floats) -> Grid:
    """Neighbouring steps with the same constant rates become one."""
    scale = _STEADY * np.abs(values).max(axis=1)[:, None]
    is_same = np.abs(np.diff(values)) <= 2 * _STEADY * np.maximum(np.abs(values[:, 1:]), scale)
    joins = (
        is_same.all(axis=0)
        & ~grid.varies[1:]
        & ~grid.varies[:-1]
        & ~np.diff(grid.pieces).astype(bool)
    )
    is_first = np.append(True, ~joins)
    return Grid(grid.edges[np.append(is_first, True)], grid.pieces[is_first], grid.varies[is_first])
