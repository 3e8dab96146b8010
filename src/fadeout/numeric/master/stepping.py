"""Across a stretch of time, by uniformisation.

With constant rates, exp(Q h) is the sum over k of Poisson(k; L h) (1 + Q/L)^k, where no state is
left faster than at the rate L. No term is negative, so each entry is accurate to its own size.

Where the rates vary, a step is two such halves, each with its own mixture of the rates at the two
Gauss points. This is the commutator-free Magnus method of order four. Where a step holds many
jumps, its order falls towards two.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import daxpy

from ..arrays import Floats
from ..forcing.mixed import GAUSS_POINTS
from .generator import TALLIES, Generator, Uniformised
from .grid import Grid
from .powers import TINY, squared
from .work import Work, dense_product, is_quicker_singly, sparse_product

_NEARER = 0.5 + 3**0.5 / 3  # the weight, in each half, of the Gauss point that lies in it
_NEGLIGIBLE = 1e-12  # a term beside the sum so far, in every entry
_TERMS_PER_CHECK = 4
_FEWEST_JUMPS = 1e-9  # so that the rate is not 0 even when nothing can happen
_MOST_JUMPS = 20_000  # in one series, so that progress is shown between them
_JUMPS_BEFORE_SQUARING, _TERMS_BEFORE_SQUARING = 4, 120
_MOST_KEPT_ENTRIES = 10**6  # of a stretch's matrices; larger ones are cheap beside their use
_PRODUCTS_PER_MATRIX = 25  # what it costs to work out the rates


class Leg(NamedTuple):
    """A time in which the rates are constant: a step, or half of one."""

    rates: Floats
    time: float
    chain: Uniformised

    @property
    def jumps(self) -> float:
        return self.chain.rate * self.time


class Stretch:
    """The steps of a grid, as a map from columns at its first edge to those at its last."""

    def __init__(self, generator: Generator, grid: Grid, work: Work) -> None:
        self.generator, self.grid, self.work = generator, grid, work
        self.length = float(grid.edges[-1] - grid.edges[0])
        self._kept: list[Leg] = []

    def across(self, columns: Floats) -> Floats:
        for leg in self.legs():
            columns = self._across_leg(leg, columns)
        return columns

    def legs(self) -> Iterable[Leg]:
        if self.generator.entries * len(self.grid.pieces) > _MOST_KEPT_ENTRIES:
            return self._new_legs()
        self._kept = self._kept or list(self._new_legs())
        return self._kept

    def mean_and_end(self, leg: Leg, column: Floats) -> tuple[Floats, Floats]:
        """The mean of the states' probabilities during a leg, and the column after it."""
        self.work.spend(2 * float(self._by_series(leg.jumps, 1)))
        weights = _poisson(leg.jumps)
        shares = np.cumsum(weights[:0:-1])[::-1] / leg.jumps  # of the time, with k jumps made
        mean, end = (_series(leg.chain, leg.jumps, each, column) for each in (shares, weights))
        return mean[:-TALLIES, 0], end

    def parts(self, offsets: Floats) -> Iterator[Stretch]:
        """From the beginning to the first of these ascending times, then on to each of the rest."""
        stops = np.minimum(self.grid.edges[0] + offsets, self.grid.edges[-1])
        grid = self.grid.cut_at(stops)
        ends = np.searchsorted(grid.edges, stops)
        for first, last in zip([0, *ends], ends):
            yield Stretch(self.generator, grid.part(first, last), self.work)

    def seconds(self, columns: int) -> float:
        halves = 1 + self.grid.varies
        jumps = self.generator.fastest * np.diff(self.grid.edges) / halves
        return float(halves @ np.minimum(self._by_series(jumps, columns), self._by_squaring(jumps)))

    def _new_legs(self) -> Iterator[Leg]:
        generator = self.generator
        edges, pieces, varies = (each.tolist() for each in self.grid)
        for start, end, piece, is_varying in zip(edges, edges[1:], pieces, varies):
            width = end - start
            if is_varying:
                first, second = (generator.rates(start + width * c, piece) for c in GAUSS_POINTS)
                mixtures = [second + _NEARER * (first - second), first + _NEARER * (second - first)]
            else:
                mixtures = [generator.rates(start + width / 2, piece)]
            time = width / len(mixtures)
            for rates in mixtures:
                rates = np.maximum(rates, 0)
                yield Leg(
                    rates, time, generator.uniformised(rates, _FEWEST_JUMPS / max(time, TINY))
                )

    def _across_leg(self, leg: Leg, columns: Floats) -> Floats:
        chain, jumps = leg.chain, leg.jumps
        by_series = float(self._by_series(jumps, columns.shape[1]))
        if jumps > _TERMS_BEFORE_SQUARING and self._by_squaring(jumps) < by_series:
            squarings = max(0, math.ceil(math.log2(jumps / _JUMPS_BEFORE_SQUARING)))
            self.work.spend(_TERMS_BEFORE_SQUARING * self._product(len(columns)))
            few = math.ldexp(jumps, -squarings)
            matrix = _series(chain, few, _poisson(few), np.eye(len(columns)))
            for _ in range(squarings):
                matrix = squared(matrix, self.work)
            return matrix @ columns
        self.work.admit(by_series)
        for _ in range(count := math.ceil(jumps / _MOST_JUMPS)):
            self.work.spend(by_series / count)
            columns = _series(chain, jumps / count, _poisson(jumps / count), columns)
        return columns

    def _product(self, columns: int) -> float:
        return sparse_product(self.generator.entries, columns)

    def _by_series(self, jumps: Floats | float, columns: int) -> Floats:
        terms = jumps + 8 * np.sqrt(jumps) + 10
        return terms * self._product(columns) + _PRODUCTS_PER_MATRIX * self._product(1)

    def _by_squaring(self, jumps: Floats | float) -> Floats:
        size = self.generator.size + TALLIES
        squarings = 1 + np.log2(1 + jumps / _JUMPS_BEFORE_SQUARING)
        seconds = _TERMS_BEFORE_SQUARING * self._product(size) + squarings * dense_product(size)
        return seconds + (0 if self.work.fits_dense(size) else math.inf)


def _series(chain: Uniformised, jumps: float, weights: Floats, columns: Floats) -> Floats:
    """The sum of weights[k] * matrix**k @ columns, where about `jumps` terms matter."""
    if is_quicker_singly(chain.matrix.nnz, columns.shape[1]):
        singly = np.hsplit(columns, columns.shape[1])
        return np.hstack([_series(chain, jumps, weights, each.copy()) for each in singly])
    term = columns[:, 0] if columns.shape[1] == 1 else columns  # SciPy is quicker with a vector
    total, matrix = np.zeros(columns.size), chain.matrix
    first_check = jumps + 7 * math.sqrt(jumps) + 2
    for k, weight in enumerate(weights.tolist()):
        if k:
            term = matrix @ term
        if weight:
            total = daxpy(term.ravel(), total, a=weight)
        is_checked = k > first_check and k % _TERMS_PER_CHECK == 0
        if is_checked and np.all(
            np.abs(term.ravel()) * (weight / _NEGLIGIBLE) <= np.abs(total) + TINY
        ):
            break
    total[np.abs(total) < TINY] = 0  # arithmetic on denormal numbers is very slow
    return total.reshape(columns.shape)


def _poisson(mean: float) -> Floats:
    """The probabilities of 0, 1, 2, ... until they underflow, by ratios from the likeliest."""
    mode = int(mean)
    rising = np.cumprod(np.arange(mode, 0, -1) / mean)[::-1]
    falling = np.cumprod(mean / np.arange(mode + 1, mode + 250 + 40 * math.sqrt(mean)))
    weights = np.concatenate([rising, [1], falling[falling > TINY]])
    return np.where(weights > TINY, weights, 0) / weights.sum()
