"""The layout of a multifrontal elimination, which depends on the pattern of the matrix alone.

Each region of the dissection has a dense front: first the states that it eliminates, its pivots,
then the later states that they touch, its border. Fronts of one level and of like size form a
batch, padded to one shape, so that NumPy works on thousands of them in each call.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..process import Counts
from .ordering import Dissection

_LEAF_STATES = 6  # at least, on average
_CUTS_PER_LEVEL = 2
_BATCH_ENTRIES = 2_000_000


@dataclass
class Batch:
    offset: int  # in its level's buffer
    pivots: Counts  # a row of states for each front, padded with one past the last state
    border: Counts
    # Where the border's rows start, and which columns it has, in the next level's buffer.
    parent_rows: Counts | None = None
    parent_columns: Counts | None = None


@dataclass(frozen=True)
class Level:
    batches: list[Batch]
    length: int  # of its buffer
    entries: Counts  # which entries of the matrix go into the buffer, and where
    places: Counts


def layout(rows: Counts, columns: Counts, dissection: Dissection) -> list[Level]:
    """For a matrix with off-diagonal entries at these places."""
    sides, height = dissection
    size = len(sides)
    tops = _level_heights(dissection)
    level_of = np.searchsorted(tops, height).astype(np.int8)
    entry_level = np.minimum(level_of[rows], level_of[columns])
    levels: list[Level] = []
    children: list[tuple[Batch, Counts]] = []  # the last level's batches, with their regions
    for number, top in enumerate(tops):
        own = np.flatnonzero(level_of == number)
        entries = np.flatnonzero(entry_level == number)
        ends = rows[entries], columns[entries]
        step = top - tops[number - 1] if number else 0
        regions = np.unique(np.concatenate([sides[own] >> top, *(r >> step for _, r in children)]))
        front_of = np.full(size + 1, -1)
        front_of[own] = np.searchsorted(regions, sides[own] >> top)

        # Each use of a state in a front: an entry's two ends, and each child's border.
        holder = np.maximum(front_of[ends[0]], front_of[ends[1]])
        uses = [(holder, ends[0]), (holder, ends[1])]
        for batch, region in children:
            parents = np.searchsorted(regions, region >> step)
            uses.append((np.repeat(parents, batch.border.shape[1]), batch.border.ravel()))
        fronts, states = map(np.concatenate, zip(*uses))
        is_border = (front_of[states] < 0) & (states < size)
        keys, which = np.unique(fronts[is_border] * size + states[is_border], return_inverse=True)
        own = own[np.argsort(front_of[own], kind="stable")]
        pivots = _Lists(front_of[own], own, len(regions))
        border = _Lists(keys // size, keys % size, len(regions))

        starts, widths, pivot_widths = (np.zeros(len(regions), dtype=np.int64) for _ in range(3))
        batches, length = [], 0
        for members in _alike(pivots.lengths, border.lengths):
            batch = Batch(length, pivots.padded(members, size), border.padded(members, size))
            pivot_widths[members] = batch.pivots.shape[1]
            widths[members] = width = batch.pivots.shape[1] + batch.border.shape[1]
            starts[members] = length + width**2 * np.arange(len(members))
            length += width**2 * len(members)
            batches.append((batch, regions[members]))

        rank = np.zeros(size + 1, dtype=np.int64)
        rank[own] = pivots.ranks
        column = rank[states]
        column[is_border] = border.ranks[which] + pivot_widths[fronts[is_border]]
        row = starts[fronts] + column * widths[fronts]
        bounds = np.cumsum([len(used) for _, used in uses])
        for (batch, _), low, high in zip(children, bounds[1:], bounds[2:]):
            batch.parent_rows = row[low:high].reshape(batch.border.shape)
            batch.parent_columns = column[low:high].reshape(batch.border.shape)
        places = row[: bounds[0]] + column[bounds[0] : bounds[1]]
        levels.append(Level([batch for batch, _ in batches], length, entries, places))
        children = batches
    return levels


class _Lists:
    """A list of states for each front, from pairs that are sorted by front."""

    def __init__(self, fronts: Counts, states: Counts, count: int) -> None:
        self._states = states
        self.lengths = np.bincount(fronts, minlength=count)
        self._starts = np.cumsum(self.lengths) - self.lengths
        self.ranks = np.arange(len(fronts)) - self._starts[fronts]

    def padded(self, fronts: Counts, filler: int) -> Counts:
        ranks = np.arange(self.lengths[fronts].max())
        found = self._states.take(self._starts[fronts, None] + ranks, mode="clip")
        return np.where(ranks < self.lengths[fronts, None], found, filler)


def _level_heights(dissection: Dissection) -> list[int]:
    sides, height = np.sort(dissection.sides), int(dissection.height.max())
    lowest = 0
    while lowest < height and np.count_nonzero(np.diff(sides >> lowest)) * _LEAF_STATES > len(
        sides
    ):
        lowest += 1
    # The few largest fronts take most of the work, and are smallest when cut one at a time.
    last = max(lowest, height - 4)
    return [*range(lowest, last, _CUTS_PER_LEVEL), *range(last, height + 1)]


def _alike(pivots: Counts, borders: Counts) -> Iterator[Counts]:
    """Sets of fronts whose sizes differ by less than a third."""
    sizes = np.log(np.column_stack([pivots, borders]) + 4) // 0.25 @ [1000, 1]
    order = np.argsort(sizes, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(sizes[order])) + 1):
        width = pivots[members].max() + borders[members].max() + 1
        yield from np.array_split(
            members, min(len(members), 1 + len(members) * width**2 // _BATCH_ENTRIES)
        )
