"""The states in a box, and their rates and tallies at any moment.

A vector has an entry for each state, and then one for each tally. The first three tallies are
sinks, which hold probability that has left the states. The other two only count.
"""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sparse

from ..arrays import Counts, Flags, Floats
from ..exact.chain import Box, Chain, lookup, points_in
from ..exact.graphs import reachable_in
from ..process import Process
from .work import Work

TALLIES, SINKS = 5, 3
# As indices from the end of a vector.
EXTINCT, AT_WALL, TRAPPED, TIME, FADEOUTS = range(-TALLIES, 0)

_MOST_MOMENTS = 16  # spread over time, at which to see which moves can happen
_UNSEEN = 1e-200  # stands for the rate of a move that may happen only between them
_ROUNDING = 1e-12  # of a rate that touches 0, as a share of the largest


class Uniformised(NamedTuple):
    """Q is rate * (matrix - identity). The matrix acts on columns, and has no negative entry."""

    matrix: sparse.csr_array
    rate: float


def reachable_chain(process: Process, box: Box, starts: Counts, work: Work) -> Chain:
    """The states that can be reached at some time, each move having its highest rate.

    With imports, the states without infection are among them.
    """
    states = points_in(process, box, lambda count: work.admit_states(count, len(process.jumps)))
    if not process.model.imports:
        states = states[states @ process.infected > 0]
    highest = np.zeros((len(process.jumps), len(states)))
    for moment in _moments(process):
        np.fmax(highest, moment.rates_at(states), out=highest)
    if process.at_most:  # a move that none of the moments shows may still happen
        stays = np.array([process.is_within_bounds(states + jump) for jump in process.jumps])
        np.fmax(highest, _UNSEEN * (stays & (process.at_most.rates_at(states) > 0)), out=highest)
    highest[~process.jumps.any(axis=1)] = 0
    targets, size = _targets(process, states), len(states)
    transitions, sources = np.nonzero((highest > 0) & (targets >= 0))
    moves = highest[transitions, sources], (sources, targets[transitions, sources])
    chain = Chain(
        states,
        sparse.csr_array(moves, shape=(size, size)),
        np.where(targets == EXTINCT, highest, 0).sum(axis=0),
        process.jumps,
        ((highest > 0) & (targets == AT_WALL)).any(axis=0),
    )
    return chain.part(chain.reachable_from(finder(states)(starts).clip(0)))


def can_end(chain: Chain) -> Flags:
    """The states that lead to extinction, or to a wall, beyond which it may be possible."""
    exits = np.flatnonzero((chain.killing > 0) | chain.is_at_wall)
    return np.isin(np.arange(len(chain.states)), reachable_in(chain.rates.T.tocsr(), exits))


def ends_infection(process: Process, states: Counts) -> Flags:
    """Whether each transition, in each state, would remove the last case."""
    cases = states @ process.infected
    return (cases > 0) & (cases + (process.jumps @ process.infected)[:, None] == 0)


def finder(states: Counts) -> Callable[[Counts], Counts]:
    """The positions of some states among these, which are in lexical order; -1 if absent."""
    low, high = states.min(axis=0), states.max(axis=0)
    keys = np.ravel_multi_index(tuple((states - low).T), high - low + 1)
    position = lookup(keys)

    def find(wanted: Counts) -> Counts:
        own = np.ravel_multi_index(tuple((wanted - low).T), high - low + 1, mode="clip")
        found = position(own)
        is_inside = ((low <= wanted) & (wanted <= high)).all(axis=1)
        return np.where(is_inside & (keys[found] == own), found, -1)

    return find


class Generator:
    """A move out of the box does not happen, or if the walls absorb, it goes to AT_WALL.

    TIME counts the time with infection; or with imports, the time without it.
    """

    def __init__(
        self, process: Process, chain: Chain, walls_absorb: bool = False, is_timed: bool = False
    ) -> None:
        self.process, has_imports = process, bool(process.model.imports)
        is_kept = can_end(chain) | has_imports
        self.states = np.asfortranarray(chain.states[is_kept])
        self.traps, self.size = chain.states[~is_kept], len(self.states)
        size, length = self.size, self.size + TALLIES
        places = np.append(
            np.where(is_kept, np.cumsum(is_kept) - 1, TRAPPED), np.arange(-TALLIES, 0)
        )
        targets = places[_targets(process, chain.states)[:, is_kept]]
        self._targets = targets
        self._moves = (walls_absorb | (targets != AT_WALL)) & process.jumps.any(axis=1)[:, None]

        # Each entry of the matrix is taken from one list: the rates, the diagonal, and then 1.
        cases = self.states @ process.infected
        ends = ends_infection(process, self.states)
        moves, fadeouts = np.flatnonzero(self._moves), np.flatnonzero(ends & has_imports)
        timed = np.flatnonzero(is_timed & ((cases == 0) | (not has_imports)))
        diagonal = np.arange(length)
        parts = [
            (targets.ravel()[moves] % length, moves % size, moves),
            (np.full(len(fadeouts), length + FADEOUTS), fadeouts % size, fadeouts),
            (diagonal, diagonal, targets.size + diagonal),
            (np.full(len(timed), length + TIME), timed, np.full(len(timed), targets.size + length)),
        ]
        rows, columns, picks = map(np.concatenate, zip(*parts))
        order = np.argsort(rows, kind="stable")
        self._picks, self._columns = picks[order], columns[order].astype(np.int32)
        self._pointers = np.searchsorted(rows[order], np.arange(length + 1)).astype(np.int32)
        self.entries = len(order)
        self.fastest = float((chain.leaving()[is_kept]).max(initial=0))

    def frozen(self, time: float, piece: int) -> Generator:
        """With the rates of that moment at all times."""
        frozen = copy.copy(self)
        if self.process.forcing:
            frozen.process = self.process.at(time, piece)
        return frozen

    def rates(self, time: float, piece: int) -> Floats:
        """A row for each transition."""
        process, is_varying = self.process, self.process.forcing is not None
        rates = (process.at(time, piece) if is_varying else process).rates_at(self.states)
        if not (rates.min() >= 0 and rates.max() < np.inf):
            slack = _ROUNDING * np.abs(rates[np.isfinite(rates)]).max(initial=0) * is_varying
            for transition, state in np.argwhere(~((rates >= -slack) & (rates < np.inf)))[:1]:
                rate, moment = rates[transition, state], time if is_varying else None
                raise process.bad_rate(transition, self.states[state], rate, moment)
        return rates

    def uniformised(self, rates: Floats, least_rate: float) -> Uniformised:
        leaving = (rates * self._moves).sum(axis=0)
        rate = max(float(leaving.max()), least_rate)
        values = np.concatenate([rates.ravel(), rate - leaving, np.full(TALLIES, rate), [1]]) / rate
        parts = values[self._picks], self._columns, self._pointers
        return Uniformised(sparse.csr_array(parts, shape=(self.size + TALLIES,) * 2), rate)

    def chain(self, rates: Floats) -> Chain:
        """With these constant rates, for the solver of numeric/exact. The walls reflect."""
        transitions, sources = np.nonzero(self._moves & (self._targets >= 0) & (rates > 0))
        moves = rates[transitions, sources], (sources, self._targets[transitions, sources])
        return Chain(
            self.states,
            sparse.csr_array(moves, shape=(self.size,) * 2),
            np.where(self._targets == EXTINCT, rates, 0).sum(axis=0),
            self.process.jumps,
            np.zeros(self.size, dtype=bool),
        )

    def vector(self, states: Counts, weights: Floats) -> Floats:
        """One column. A state that is not among ours is in a trap."""
        places = finder(self.states)(states)
        length = self.size + TALLIES
        return np.bincount(np.where(places < 0, length + TRAPPED, places), weights, length)[:, None]


def _targets(process: Process, states: Counts) -> Counts:
    """Where each transition leads from each state: to a state, to EXTINCT or to AT_WALL."""
    find, rows = finder(states), []
    for jump in process.jumps:
        found = find(moved := states + jump)
        ends = (moved @ process.infected == 0) & (not process.model.imports)
        rows.append(np.where(found >= 0, found, np.where(ends, EXTINCT, AT_WALL)))
    return np.array(rows)


def _moments(process: Process) -> list[Process]:
    """The rates at some moments, among them those at which each driver is least and greatest."""
    if (forcing := process.forcing) is None:
        return [process]
    edges, pieces, low, high = forcing.cells
    spread = np.linspace(0, len(pieces) - 1, _MOST_MOMENTS).astype(int)
    chosen = np.unique([*spread, *low.argmin(axis=1), *high.argmax(axis=1)])
    return [process, *(process.at(edges[i] / 2 + edges[i + 1] / 2, int(pieces[i])) for i in chosen)]
