"""Whole states: one near given mean counts, and the start that a user gives."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...model import Table
from ...runtime.arguments import read_exact
from ...runtime.domain import shown
from ...runtime.errors import DomainError, suggestion
from ..arrays import LARGEST_COUNT, Counts, Flags, Floats
from ..process import Process
from .faces import Face
from .lattice import Lattice

_MOST_SEARCHED_AXES = 6


def can_reach_zero(process: Process, face: Face, states: Counts) -> Flags:
    """Whether the jumps' lattice lets the infected counts all become 0."""
    jumps = process.jumps[face.can_happen][:, process.infected]
    return Lattice(jumps).contains(states[..., process.infected])


def state_near(process: Process, face: Face, census: Floats) -> Counts:
    """With every compartment of the face present if it can be, in a class that can die out.

    The candidates are small moves from the counts rounded down. They are ranked by their `faults`,
    the gravest first, and last by the length of the move.
    """
    size = len(process.variables)
    counts = np.minimum(census[face.axes] + 1e-9, LARGEST_COUNT)
    below = np.floor(counts).astype(np.int64)
    steps = np.array(list(Lattice(process.census_jumps[face.can_happen][:, face.axes]).offsets()))
    # Where the mean is under 1, try both an empty compartment and a single member.
    sparse = np.flatnonzero(below == 0)
    raised = np.zeros((2 ** min(len(sparse), _MOST_SEARCHED_AXES), len(below)), dtype=np.int64)
    for row, choice in zip(raised, itertools.product((1, 0), repeat=len(sparse))):
        row[sparse] = choice
    steps = np.vstack([steps, -steps, steps + steps.max(axis=0), -np.eye(len(below), dtype=int)])
    moves = np.vstack([(raised[:, None] + steps).reshape(-1, len(below)), np.eye(len(below))])
    censuses = np.rint(face.origin + (below + moves) @ face.basis.T)
    states = censuses[:, :size].astype(np.int64)
    faults = (
        ~process.is_within_bounds(states) | (states @ process.infected <= 0),
        ~process.is_possible(states),
        ~can_reach_zero(process, face, states),
        np.sum((censuses <= 0) & face.present, axis=1),
        np.abs(moves).sum(axis=1),
    )
    return states[np.lexsort(faults[::-1])[0]]


def read_start(
    process: Process, given: Mapping[str, Any], disease_free: Callable[[], Floats | None]
) -> Counts:
    """From counts by name: a state, and then the compartments that only accumulate.

    An infected compartment that is left out is empty. A total's remainder goes to the first of its
    left-out compartments that is not infected, and the others are empty. Any other compartment
    takes its disease-free level.
    """
    model, counts = process.model, start_counts(process.model, given)
    by_name = {compartment.name: compartment for compartment in model.compartments}
    known = {by_name[name]: count for name, count in counts.items()}
    known = dict.fromkeys(model.infected, 0) | known
    totals = list(process.bounds.totals)
    while totals:  # a total with one unknown first, since it leaves no choice
        totals.sort(key=lambda total: sum(c not in known for c in total.weights))
        weights, amount = totals.pop(0)
        left_out = [c for c in model.compartments if c in weights and c not in known]
        left_out.sort(key=lambda c: c in model.reduction.accumulating)
        known |= dict.fromkeys(left_out, 0)
        remainder = amount - sum(weight * known[c] for c, weight in weights.items())
        if left_out:
            known[left_out[0]] = remainder = remainder / weights[left_out[0]]
        if not (remainder.is_Integer and remainder >= 0 if left_out else remainder == 0):
            raise _misfit(given)
    if missing := [v for v in process.variables if v not in known]:
        if (levels := disease_free()) is None:
            raise DomainError(
                f"start lacks a count for {', '.join(map(str, missing))}, and the model has no "
                "stable disease-free state to take it from."
            )
        known = dict(zip(process.variables, np.rint(levels))) | known
    state = np.array([int(known[variable]) for variable in process.variables])
    if not process.is_within_bounds(state):
        raise _misfit(given)
    return np.array([*state, *(int(known.get(c, 0)) for c in model.reduction.accumulating)])


def start_counts(model: Table, given: Mapping[str, Any]) -> dict[str, int]:
    names = [compartment.name for compartment in model.compartments]
    if not isinstance(given, Mapping):
        raise DomainError(
            f'start must give counts by name, as in {{"{model.reduction.free[-1]}": 1}}.'
        )
    counts = {}
    for name, value in given.items():
        if name not in names and (members := model.members.get(name)):
            raise DomainError(
                f"start names {name}, which stands for {len(members)} compartments. Give a count "
                f"for those that you mean, as in {members[0]}={value}."
            )
        if name not in names:
            raise DomainError(f"start names {name}, not a compartment.{suggestion(name, names)}")
        count = read_exact(name, value)
        if count.denominator != 1 or not 0 <= count <= LARGEST_COUNT:
            raise DomainError(f"{name} = {shown(count)}: this needs a whole number, 0 or more.")
        counts[name] = int(count)
    return counts


def _misfit(given: Mapping[str, Any]) -> DomainError:
    return DomainError(f"The start {dict(given)} does not fit the model's totals or ceilings.")


def start_or_default(model: Table, start: Mapping[str, Any] | None) -> Mapping[str, Any] | None:
    """If none is given, the model's own, rounded to whole counts; or None if it has none."""
    if start is not None:
        return start
    return {
        name: int(round(e.xreplace(model.parameters))) for name, e in model.start.items()
    } or None
