"""The states that a process can reach inside a box, and the rates between them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.csgraph import breadth_first_order

from ...runtime.errors import DomainError
from ..process import Counts, Floats, Process

_SPARSEST_TABLE = 4  # places for each state


@dataclass(frozen=True)
class Box:
    low: Counts
    high: Counts


@dataclass(frozen=True)
class Chain:
    states: Counts  # one a row
    rates: sparse.csr_array  # from row to column
    killing: Floats  # the rate of leaving for good
    jumps: Counts

    def leaving(self) -> Floats:
        return self.rates.sum(axis=1) + self.killing

    def nearest(self, state: Counts) -> int:
        return int(np.argmin(sum(np.abs(counts - n) for counts, n in zip(self.states.T, state))))

    def reachable_from(self, index: int) -> Counts:
        return np.sort(breadth_first_order(self.rates, index, return_predecessors=False))

    def part(self, kept: Counts) -> Chain:
        """These states alone. A move to any other leaves for good."""
        if len(kept) == len(self.states):
            return self
        outside = np.ones(len(self.states))
        outside[kept] = 0
        rows = self.rates[kept]
        return Chain(
            self.states[kept], rows[:, kept], self.killing[kept] + rows @ outside, self.jumps
        )

    def is_birth_death(self) -> bool:
        up, down = self.rates.diagonal(1), self.rates.diagonal(-1)
        is_line = up.all() and down.all() and self.rates.nnz == 2 * len(up)
        return bool(is_line and self.killing[0] and not self.killing[1:].any())


def enumerate_chain(
    process: Process, box: Box, start: Counts, admit: Callable[[float], None]
) -> tuple[Chain, bool]:
    """The chain, and whether the box cuts it off. A move out of the box does not happen.

    `admit` is told the number of states before they are listed, and may refuse.
    """
    states = _candidates(process, box, admit)
    states = np.asfortranarray(states[states @ process.infected > 0])
    widths = box.high - box.low + 1
    keys = np.ravel_multi_index(tuple((states - box.low).T), widths)
    strides = np.append(np.cumprod(widths[:0:-1])[::-1], 1)
    cases, position = states @ process.infected, _lookup(keys)
    all_rates = process.rates_at(states)

    killing, is_cut = np.zeros(len(states)), np.zeros(len(states), dtype=bool)
    moves = []
    for jump, rates in zip(process.jumps, all_rates):
        happens = (rates > 0) & jump.any()
        ends = happens & (cases + jump[process.infected].sum() == 0)
        killing[ends] += rates[ends]
        wanted = keys + jump @ strides
        targets = position(wanted)
        is_inside = keys[targets] == wanted
        for axis in np.flatnonzero(jump):
            moved = states[:, axis] + jump[axis]
            is_inside &= (box.low[axis] <= moved) & (moved <= box.high[axis])
        is_cut |= happens & ~ends & ~is_inside
        sources = np.flatnonzero(happens & is_inside)
        moves.append((rates[sources], sources.astype(np.int32), targets[sources].astype(np.int32)))
    rates, sources, targets = map(np.concatenate, zip(*moves))
    matrix = sparse.csr_array((rates, (sources, targets)), shape=(len(states),) * 2)

    chain = Chain(states, matrix, killing, process.jumps)
    reachable = chain.reachable_from(chain.nearest(start))
    is_bad = ~((all_rates >= 0) & np.isfinite(all_rates)).take(reachable, axis=1)
    if is_bad.any():
        transition, index = np.argwhere(is_bad)[0]
        state = reachable[index]
        raise process.bad_rate(transition, states[state], all_rates[transition, state])
    edge = reachable[is_cut[reachable]]
    _require_possible(process, states[edge], all_rates[:, edge])
    return chain.part(reachable), bool(len(edge))


def _lookup(keys: Counts) -> Callable[[Counts], Counts]:
    """The positions of values among the sorted keys. An absent value gets any valid position."""
    if keys[-1] > _SPARSEST_TABLE * len(keys):
        return lambda wanted: np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    table = np.zeros(keys[-1] + 1, dtype=np.int64)
    table[keys] = np.arange(len(keys))
    return lambda wanted: table.take(wanted, mode="clip")


def _require_possible(process: Process, states: Counts, rates: Floats) -> None:
    """A move may leave the box, but not the capacities that the rates themselves imply."""
    for transition, jump, flows in zip(process.model.transitions, process.jumps, rates):
        targets = states[flows > 0] + jump
        is_over = [targets @ weights > limit for weights, limit in process.capacities]
        for target in targets[np.any([(targets < 0).any(axis=1), *is_over], axis=0)][:1]:
            there = process.rates_at(target[None])[:, 0]
            if there.min() < 0:
                raise process.bad_rate(there.argmin(), target, there.min())
            raise DomainError(f"Transition {transition.label} takes a count out of its range.")


def _candidates(process: Process, box: Box, admit: Callable[[float], None]) -> Counts:
    """The box's points within the capacities, in lexical order, one axis at a time."""
    states = np.zeros((1, 0), dtype=np.int64)
    for axis, (low, high) in enumerate(zip(box.low, box.high)):
        highs = np.full(len(states), high)
        for weights, limit in process.capacities:
            if weights[axis]:
                taken = states @ weights[:axis] + box.low[axis + 1 :] @ weights[axis + 1 :]
                highs = np.minimum(highs, limit - taken)
        counts = np.maximum(highs - low + 1, 0)
        admit(counts.sum(dtype=float))
        offsets = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        states = np.column_stack([np.repeat(states, counts, axis=0), low + offsets])
    return states
