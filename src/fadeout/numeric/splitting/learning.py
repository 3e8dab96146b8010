"""A better coordinate, from the states that a pilot's copies visited.

The ideal coordinate is psi(x), the logarithm of the chance of dying out from x within a time T,
which is a share of what a lineage takes. It is 0 at extinction, and elsewhere solves the backward
equation

    sum over the jumps of rate * exp(psi(x + jump) - psi(x)) = sum of the rates + 1/T.

The left side is a copy's expected fate at its next event, which has none of the noise of its actual
one. The coordinate's tables are fitted to this equation at the visited states, by damped
Gauss-Newton steps (Levenberg-Marquardt). This way to steer a weighted ensemble is our own.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sparse

from ..analysis import Face
from ..arrays import Counts, Floats
from ..process import Process
from .coordinate import Coordinate
from .evaluation import features_of, progress_of
from .pilot import Pilot
from .splitter import Splitter

_MOST_ENTRIES = 250_000  # states times jumps times features, in one fit
_FEWEST_KNOTS, _MOST_KNOTS, _LEVELS_PER_KNOT = 16, 32, 5
_STATES_PER_COUNT = 700
_STEPS = 15
# T is a transit over this. Too steep a coordinate costs little, but too flat a one fails.
_HORIZONS_PER_TRANSIT = 10
_SMOOTHING = 1e-7  # the penalty on bending a table, which decides where no copy has been
_BULK_WEIGHT = 0.75  # the share of the weight that the lowest bin is to hold
_LEAST_RISE = 0.5  # of the rise that the pilot's flux implies; a constant psi nearly fits too
_LEAST_ACTION = 0.85  # the same, of the action of the WKB path
_MOST_HORIZONS, _SHORTER = 3, 4  # that are tried for that rise, each so many times shorter


def learned(splitter: Splitter, pilot: Pilot) -> Coordinate:
    """The pilot's own coordinate, if the fit fails.

    A pilot that has gone astray never visits the right way, and its flux and transit mean nothing.
    So where WKB has a path, the fit includes states near it, and must rise as far as its action.
    """
    old, (states, log_weights) = pilot.ensemble.coordinate, pilot.visits
    both = np.vstack([states, splitter.near_the_path(len(states))])
    start = old if old.is_learned else with_knots(old, both)
    rate = _HORIZONS_PER_TRANSIT / pilot.ensemble.memory  # 1/T
    least = -_LEAST_RISE * (pilot.tally.log_flux + np.log(pilot.ensemble.memory))
    if has_action := splitter.path is not None and not splitter.exits:
        least = _LEAST_ACTION * splitter.guess.levels
    for _ in range(_MOST_HORIZONS if has_action else 1):
        new = fitted(splitter.simulator.process, splitter.exits, start, both, rate)
        progress, _ = progress_of(_features(new, states), new.origins, new.spacings, new.tables)
        weights = np.exp(log_weights)
        bulk = np.quantile(progress, _BULK_WEIGHT, weights=weights, method="inverted_cdf") + 0.3
        if 0 < least < -bulk:
            return new._replace(bulk=float(bulk), bins=int(-bulk) + 3)
        rate *= _SHORTER
    return old


def fitted(
    process: Process, exits: Sequence[Face], start: Coordinate, states: Counts, rate: float
) -> Coordinate:
    """To the backward equation at a sample of the states, with 1/T = `rate`."""
    most = min(
        _MOST_ENTRIES // len(process.jumps) // len(start.tables),
        _STATES_PER_COUNT * states.shape[1],
    )
    most = max(most, 2 * start.tables.size)
    sample = states[np.linspace(0, len(states) - 1, min(most, len(states))).astype(int)]
    equation = _BackwardEquation(process, exits, start, sample, rate)
    return start._replace(tables=equation.fitted(start.tables))


def with_knots(guess: Coordinate, states: Counts) -> Coordinate:
    """The same function of the state, but 0 at the furthest one, with room to change."""
    features = _features(guess, states)
    slope, furthest = guess.tables[0, 1], features[0].max()
    knots = int(np.clip(slope * furthest / _LEVELS_PER_KNOT, _FEWEST_KNOTS, _MOST_KNOTS))
    origins = np.append(-1, np.zeros(len(features) - 1))
    spacings = np.maximum(1.05 * features.max(axis=1) - origins, 1e-6) / (knots - 1)
    tables = np.zeros((len(features), knots))
    tables[0] = slope * (origins[0] + spacings[0] * np.arange(knots) - furthest)
    return guess._replace(origins=origins, spacings=spacings, tables=tables)


class _BackwardEquation:
    def __init__(
        self, process: Process, exits: Sequence[Face], form: Coordinate, states: Counts, rate: float
    ) -> None:
        rates = process.rates_at(states)
        jump, self._source = np.nonzero(rates > 0)
        targets = states[self._source] + process.jumps[jump]
        is_alive = targets @ process.infected > 0
        for face in exits:
            is_alive &= (process.census(targets)[:, ~face.present] > 0).any(axis=1)
        totals, self._count = rates.sum(axis=0) + rate, len(states)
        self._shares, self._slow_share = (
            rates[jump, self._source] / totals[self._source],
            rate / totals,
        )
        # This takes the tables to the change in psi over each jump.
        after = sparse.diags_array(is_alive * 1.0) @ _interpolation_matrix(form, targets)
        self._changes = (after - _interpolation_matrix(form, states)[self._source]).tocsr()

    def fitted(self, first: Floats) -> Floats:
        features, knots = first.shape
        bends, slopes = (np.diff(np.eye(knots), order, axis=0) for order in (2, 1))
        bending = _SMOOTHING * np.kron(np.eye(features), bends.T @ bends + 0.01 * slopes.T @ slopes)
        tables = origin = first.ravel()
        damping = 1e-2
        for _ in range(_STEPS):
            weights = self._weights(tables)

            def misfit(each: Floats, weights: Floats = weights) -> float:
                away = each - origin
                return np.sum((weights * self._residuals(each)[0]) ** 2) + away @ bending @ away

            residuals, shares = self._residuals(tables)
            entries = shares * weights[self._source], (self._source, np.arange(len(shares)))
            jacobian = (
                sparse.csr_array(entries, (self._count, len(shares))) @ self._changes
            ).toarray()
            normal = jacobian.T @ jacobian + bending
            slope = jacobian.T @ (weights * residuals) + bending @ (tables - origin)
            scale, best = np.diag(normal.diagonal() + 1e-9), misfit(tables)
            while misfit(trial := tables - np.linalg.solve(normal + damping * scale, slope)) > best:
                if (damping := 6 * damping) > 1e3:
                    return tables.reshape(first.shape)
            tables, damping = trial, max(damping / 10, 1e-12)
        return tables.reshape(first.shape)

    def _weights(self, tables: Floats) -> Floats:
        """A residual counts against the spread of psi, so that a slow mode is fitted too."""
        squares = self._shares * np.minimum((self._changes @ tables) ** 2, 4)
        variances = np.bincount(self._source, squares, self._count) + self._slow_share
        return 1 / np.sqrt(variances * self._count)

    def _residuals(self, tables: Floats) -> tuple[Floats, Floats]:
        """The logarithm of one side over the other, and each jump's share of the left side."""
        terms = self._shares * np.exp(np.clip(self._changes @ tables, -200, 200))
        sums = np.bincount(self._source, terms, self._count) + 1e-300
        return np.log(sums), terms / sums[self._source]


def _features(form: Coordinate, states: Counts) -> Floats:
    return features_of(np.ascontiguousarray(states, dtype=float), form.planes, form.infected)[0]


def _interpolation_matrix(form: Coordinate, states: Counts) -> sparse.csr_array:
    """The matrix that takes the tables' values to the coordinate of each state."""
    features, knots = form.tables.shape
    highest = np.append(np.inf, np.full(features - 1, knots - 1))
    places = np.clip((_features(form, states).T - form.origins) / form.spacings, 0, highest)
    below = np.minimum(places, knots - 2).astype(np.int32)
    columns = np.stack([below, below + 1], axis=2) + knots * np.arange(features)[:, None]
    values = np.stack([1 - (places - below), places - below], axis=2)
    starts = np.arange(len(places) + 1) * 2 * features
    return sparse.csr_array(
        (values.ravel(), columns.ravel(), starts), (len(places), knots * features)
    )
