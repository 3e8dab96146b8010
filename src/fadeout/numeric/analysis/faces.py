"""Faces of the state space that cannot be left.

A face is a set of compartments that are present, while the others are empty. It cannot be left if
no transition that can happen on it fills an empty compartment, as when a competitor or one of two
strains has died out. (The empty compartments are then a siphon, in the language of Petri nets.)
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Counts, Flags, Floats
from ..process import Process
from .steps import on_every_side

_MOST_TRIED_IN_FULL = 10  # compartments, for which every subset is tried
MOST_FACES = 48
# A rate can vanish at one level of the counts, as beyond a ceiling or below a pair, but not at all.
_LEVELS = (0.013, 2.71, 7.39, 403.4)


@dataclass(frozen=True, eq=False)
class Face:
    """Its own coordinates, the `axes`, are the present compartments that no total fixes on it."""

    present: Flags  # for each entry of a census
    can_happen: Flags  # for each transition
    axes: Counts  # entries of a census
    origin: Floats  # a census on the face is origin + basis @ coordinates
    basis: Floats

    def contains(self, other: Face) -> bool:
        return not np.any(other.present & ~self.present)


def find_faces(process: Process, allowed: Flags | bool = True) -> tuple[list[Face], bool]:
    """The faces, with the whole space first; and whether they are all of them.

    Only the transitions that are `allowed` count.
    """
    size = len(process.compartments)
    if size <= _MOST_TRIED_IN_FULL:
        subsets = np.arange(2**size)[:, None] >> np.arange(size) & 1 > 0
        found = subsets[(_filled(process, subsets, allowed) == subsets).all(axis=1)]
    else:
        found = _grown(process, allowed)
    found = np.unique(np.vstack([np.ones(size, dtype=bool), found]), axis=0)
    found = found[np.argsort(-found.sum(axis=1), kind="stable")]
    candidates = (
        _face(process, *pair) for pair in zip(found, can_happen(process, found) & allowed)
    )
    faces = [face for face in candidates if face]
    if len(faces) <= MOST_FACES:
        return faces, size <= _MOST_TRIED_IN_FULL or len(found) <= MOST_FACES
    return [faces[0], *faces[1 - MOST_FACES :]], False


def without_imports(process: Process) -> list[Face]:
    """The faces without infection that could not be left if none were imported."""
    brings_infection = (process.jumps[:, process.infected] > 0).any(axis=1)
    faces, _ = find_faces(process, ~brings_infection)
    return [f for f in faces if not f.present[: len(process.infected)][process.infected].any()]


def closure(process: Process, present: Flags, allowed: Flags | bool = True) -> Flags:
    """For each row, the compartments that can ever be present, given those that are."""
    while np.any((more := _filled(process, present, allowed)) != present):
        present = more
    return present


def can_happen(process: Process, present: Flags) -> Flags:
    """For each row of `present`, the transitions whose rate is not 0 throughout.

    The rates are sampled at a few arbitrary levels of the counts. Irrational factors make the
    counts unequal, so that a difference such as A - B does not vanish by accident.
    """
    uneven = 1 + np.sqrt(np.arange(present.shape[1]) + 2) % 1 / 3
    censuses = [*(uneven * level for level in _LEVELS), *on_every_side(process)]
    versions = filter(None, (process, process.at_most))
    rates = [each.census_rates(present * census) for each in versions for census in censuses]
    return np.any([np.abs(each) > 0 for each in rates], axis=0).T


def _filled(process: Process, present: Flags, allowed: Flags | bool) -> Flags:
    # In floats, because NumPy multiplies boolean matrices a hundred times more slowly.
    happens, fills = can_happen(process, present) & allowed, process.census_jumps > 0
    return present | (happens.astype(np.float32) @ fills.astype(np.float32) > 0)


def _grown(process: Process, allowed: Flags | bool) -> Flags:
    """The smallest faces of a large model, by adding one compartment at a time."""
    size = len(process.compartments)
    found = list(closure(process, np.arange(size)[None] >= len(process.variables), allowed))
    for present in found:
        if len(found) > MOST_FACES:
            break
        larger = np.unique(_with_each(process, present, allowed), axis=0)
        found += [row for row in larger if not any((row == other).all() for other in found)]
    return np.array(found[: MOST_FACES + 1])


def _with_each(process: Process, present: Flags, allowed: Flags | bool) -> Flags:
    """Row i is the closure of `present` with compartment i.

    A row that reaches j also reaches all that row j does. That doubles its reach at each step, so
    a ring of n patches takes log2(n) steps.
    """
    rows = present | np.eye(len(present), dtype=bool)
    while np.any((more := _filled(process, rows, allowed)) != rows):
        rows = more.astype(np.float32) @ more.astype(np.float32) > 0
    return rows


def _face(process: Process, present: Flags, happens: Flags) -> Face | None:
    """None if the totals rule it out."""
    size, free = len(present), len(process.variables)
    # The totals are equations @ census = amounts.
    equations = np.hstack([-process.slopes.T, np.eye(size - free)])
    pivots: list[int] = [entry for entry in range(free, size) if present[entry]]
    for entry in np.flatnonzero(present[:free])[::-1] if len(pivots) < size - free else ():
        if np.linalg.matrix_rank(equations[:, [*pivots, entry]]) > len(pivots):
            pivots.append(entry)
    axes = np.array([entry for entry in np.flatnonzero(present) if entry not in pivots], dtype=int)
    origin, basis = np.zeros(size), np.eye(size)[:, axes]
    if pivots:
        solved = np.linalg.pinv(equations[:, pivots]).round(12)
        origin[pivots], basis[pivots] = solved @ process.amounts, -solved @ equations[:, axes]
    is_stuck_at_zero = (origin <= 0) & (basis <= 0).all(axis=1) & present
    if not np.allclose(equations @ origin, process.amounts) or (
        is_stuck_at_zero.any() and not present.all()
    ):
        return None
    return Face(present, happens, axes, origin, basis)
