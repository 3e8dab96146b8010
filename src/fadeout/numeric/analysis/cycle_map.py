"""The deterministic model with a cycle, as a map from the start of one cycle to that of the next.

Many starts are stacked into one system, since a call of the rates costs about as much for a hundred
states as for one. LSODA follows the logarithms of their counts, one piece of the forcing at a time.
"""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
import scipy

from ..arrays import Counts, Flags, Floats
from ..process import Process
from .faces import Face

LOWEST, _HIGHEST = -600.0, 100.0  # logarithms of counts
_FEWEST_TIMES = 192  # in a cycle; an error from taking the rates at midpoints is about 1e-4
_NO_TIME = 1e-12  # of the cycle: a cell this short is only rounding
_MOST_STEPS = 3000  # of the solver, between two times
_MOST_CALLS = 200  # of the rates, for each time of the grid, before a course is given up


class _Chatters(Exception):
    """A course slides along a step in the counts, which the solver crosses back and forth."""


class Grid(NamedTuple):
    """Times through one cycle. Step i, from times[i] to times[i + 1], lies within a cell."""

    times: Floats
    pieces: Counts  # for each step
    is_edge: Flags  # for each time, whether a cell ends there

    @staticmethod
    def of(process: Process) -> Grid:
        assert process.forcing
        cells, period = process.forcing.cells, process.forcing.end
        is_kept = np.diff(cells.edges) > _NO_TIME * period
        edges = np.append(0, cells.edges[1:][is_kept])
        parts = np.ceil(np.diff(edges) / period * _FEWEST_TIMES).astype(int)
        numbers, ends = np.arange(parts.sum() + 1), np.append(0, parts.cumsum())
        times = np.interp(numbers, ends, edges)
        return Grid(times, np.repeat(cells.pieces[is_kept], parts), np.isin(numbers, ends))


class CycleMap:
    """On one face. A point holds the logarithms of the counts on the face's axes."""

    def __init__(self, process: Process, face: Face) -> None:
        assert process.forcing
        self.process, self.face, self.grid = process, face, Grid.of(process)
        self.period = process.forcing.end
        self.calls = 0  # of the rates, so far
        self._jumps = (process.census_jumps[:, face.axes] * face.can_happen[:, None]).astype(float)
        self._frozen = {
            piece: process.at(process.forcing.breaks[piece], piece)
            for piece in (np.unique(self.grid.pieces) if process.forcing.is_stepwise else ())
        }

    def censuses(self, points: Floats) -> Floats:
        counts = np.exp(np.clip(points, LOWEST, _HIGHEST))
        return np.maximum(self.face.origin + counts @ self.face.basis.T, 0)

    def courses(self, points: Floats, tolerance: float) -> Floats:
        """Indexed by point, time of the grid and axis. A course that fails is not a number."""
        found = np.repeat(points[:, None], len(self.grid.times), axis=1)
        if not points.size:
            return found
        # In a short cycle little changes, and that little must be accurate.
        outflow = np.fmax(self.process.census_rates(self.censuses(points)).T, 0) @ abs(self._jumps)
        turnover = (outflow / np.exp(np.clip(points, LOWEST, _HIGHEST))).max(axis=1).min()
        tolerance *= float(np.clip(self.period * turnover, 1e-6, 1))
        firsts = np.flatnonzero(np.diff(self.grid.pieces, prepend=-1, append=-1)).tolist()
        for first, last in zip(firsts, firsts[1:]):
            try:
                moves = self._through_a_piece(found[:, first], first, last, tolerance)
            except _Chatters:
                return found * np.nan
            if moves is None:
                if len(points) == 1:
                    return found * np.nan
                return np.vstack([self.courses(p, tolerance) for p in np.array_split(points, 2)])
            found[:, first : last + 1] = found[:, first, None] + moves
        return found

    def _through_a_piece(
        self, points: Floats, first: int, last: int, tolerance: float
    ) -> Floats | None:
        piece, times = int(self.grid.pieces[first]), self.grid.times[first : last + 1]
        frozen, origin, basis = self._frozen.get(piece), self.face.origin, self.face.basis.T
        last_call = self.calls + _MOST_CALLS * len(self.grid.times)

        def growth(moves: Floats, elapsed: float) -> Floats:
            self.calls += 1
            if self.calls > last_call:
                raise _Chatters
            logs = points + moves.reshape(points.shape)
            counts = np.exp(np.minimum(np.maximum(logs, LOWEST), _HIGHEST))
            now = frozen or self.process.at(times[0] + elapsed, piece)
            rates = np.fmax(now.census_rates(np.maximum(origin + counts @ basis, 0)), 0)
            return (rates.T @ self._jumps / counts).ravel()

        elapsed, band = times - times[0], points.shape[1] - 1
        with warnings.catch_warnings(record=True, action="always") as caught:
            moves = scipy.integrate.odeint(
                growth,
                np.zeros(points.size),
                elapsed,
                ml=band,
                mu=band,
                rtol=1e-13,
                atol=tolerance,
                tcrit=elapsed[self.grid.is_edge[first : last + 1]][1:],  # so no pulse is missed
                mxstep=_MOST_STEPS,
            )
        has_failed = any(warning.category is scipy.integrate.ODEintWarning for warning in caught)
        if has_failed or not np.isfinite(moves).all():
            return None
        return moves.reshape(-1, *points.shape).swapaxes(0, 1)
