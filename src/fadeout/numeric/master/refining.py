"""Larger boxes and shorter steps, until the answer settles."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...runtime.number import Number
from ..analysis import Analysis
from ..arrays import LARGEST_COUNT, Counts, Floats
from ..estimate import OutOfReach, exp, number, with_range
from ..exact.chain import Box, Chain
from ..exact.costs import cost
from ..exact.truncation import boxes
from .generator import reachable_chain
from .grid import Grid
from .modes import TOLERANCE
from .work import Work, sparse_product

MEANING = "estimated range"
SETTLED = 1e-6  # the relative change at which a box is large enough
_FINE_ENOUGH = 1e-4  # the same for halving the steps; the error left is up to 15 times smaller
_USABLE = 1e-2  # the same, where the work runs out
_LEAST_ERROR = 30 * TOLERANCE
_MOST_BOXES, _MOST_HALVINGS = 40, 12
_PRODUCTS_PER_LISTING = 200  # what it costs to list the states
_LARGER_BOX, _SHORTER_STEPS = 1.5, 2  # what each usually costs, in units of the first solve
_DIGITS = 7


class Answer(NamedTuple):
    logs: Floats  # of the quantities that are to settle
    more: Any = None
    wall_effect: Floats | None = None  # a bound on each one's relative error, if there is one


Solve = Callable[[Chain, Grid, Answer | None], Answer]


class Settled(NamedTuple):
    answer: Answer
    errors: Floats  # relative
    details: dict[str, object]
    warnings: tuple[str, ...]

    def ranged(self, index: int, most: float = math.inf) -> tuple[Number, Number, Number]:
        logarithm, error = self.answer.logs[index], self.errors[index]
        logs = np.minimum([logarithm, logarithm - error, logarithm + error], math.log(most))
        value, lower, upper = (exp(each) if each > -math.inf else 0 for each in logs.tolist())
        return with_range(value, lower, upper, _DIGITS)


def boxes_around(
    analysis: Analysis, start: Counts | None, also: Floats | None = None
) -> Iterator[Box]:
    """Those of the constant solver, each widened to hold the rows of `also`."""
    most = np.minimum(analysis.process.most[: len(analysis.process.variables)], LARGEST_COUNT)
    face = analysis.face_of(start)
    for growth, box in enumerate(boxes(analysis, face, start)):
        if also is not None:
            margin = growth * np.sqrt(also.max(axis=0)) * 2
            low = np.minimum(box.low, np.maximum(also.min(axis=0) - margin, 0))
            high = np.maximum(box.high, np.minimum(also.max(axis=0) + margin, most))
            box = Box(low.astype(np.int64), high.astype(np.int64))
        yield box


def settled(
    analysis: Analysis,
    all_boxes: Iterator[Box],
    starts: Counts,
    grid: Grid,
    solve: Solve,
    work: Work,
    is_compared: bool = True,
) -> Settled:
    """`solve` is also given its answer for the same chain with longer steps, if there is one.

    Unless `is_compared`, its answers bound the effect of the walls, and one box may be enough.
    """
    try:
        chain, grid, answer, by_box = _in_large_box(
            analysis, all_boxes, starts, grid, solve, work, is_compared
        )
        work.solves_to_come = 1
        by_steps = np.full(len(by_box), math.inf if grid.varies.any() else 0)
        for _ in range(_MOST_HALVINGS):
            if by_steps.max() < _FINE_ENOUGH:
                break
            try:
                finer = solve(chain, grid.halved(), answer)
            except OutOfReach:
                if by_steps.max() < _USABLE:
                    break
                raise
            by_steps, answer, grid = _change(answer, finer), finer, grid.halved()
    except MemoryError:
        raise OutOfReach("The machine ran out of memory. Use the method simulate.") from None
    if not by_steps.max() < _USABLE:
        raise OutOfReach("The answer did not settle as the steps in time shrank. Use simulate.")
    details: dict[str, object] = {"states": len(chain.states)}
    warnings: tuple[str, ...] = ()
    if grid.varies.any():
        details["time_steps"] = len(grid.pieces)
    if chain.is_at_wall.any():
        details["truncation_effect"] = number(float(by_box.max()), 2)
        if answer.wall_effect is None and not analysis.returns_from_afar:
            warnings = (
                "The states were cut off at a box. Enlarging it no longer changed the answer, but "
                "a regime much further out is not ruled out.",
            )
    return Settled(answer, by_box + by_steps + _LEAST_ERROR, details, warnings)


def admit_box(analysis: Analysis, box: Box, time: float, work: Work) -> float:
    """Before any state is listed: the least seconds in which the box is followed for this time."""
    process = analysis.process
    work.admit_states(states := cost(process, box).states, len(process.jumps))
    points = np.array([regime.state for regime in analysis.regimes]).clip(box.low, box.high)
    jumps = time * np.nan_to_num(process.rates_at(points)).clip(0).sum(axis=0).max()
    product = sparse_product(states * (len(process.jumps) + 1), 1)
    return (_PRODUCTS_PER_LISTING + jumps) * product


def _in_large_box(
    analysis: Analysis,
    all_boxes: Iterator[Box],
    starts: Counts,
    grid: Grid,
    solve: Solve,
    work: Work,
    is_compared: bool,
) -> tuple[Chain, Grid, Answer, Floats]:
    before, first_grid = None, grid
    for box in itertools.islice(all_boxes, _MOST_BOXES):
        work.spend(admit_box(analysis, box, 0, work))
        chain = reachable_chain(analysis.process, box, starts, work)
        if before and np.array_equal(chain.states, before[0].states):
            continue
        earlier, grid = grid, first_grid.for_states(analysis.process, chain.states)
        needs_larger_box = is_compared and before is None and chain.is_at_wall.any()
        work.solves_to_come = (
            1 + _LARGER_BOX * needs_larger_box + _SHORTER_STEPS * grid.varies.any()
        )
        answer = solve(chain, grid, None)
        if not chain.is_at_wall.any():
            return chain, grid, answer, np.zeros(len(answer.logs))
        if answer.wall_effect is not None:
            if answer.wall_effect.max() < SETTLED:
                return chain, grid, answer, answer.wall_effect
        elif before:
            smaller, its_answer = before
            if not np.array_equal(earlier.edges, grid.edges):  # only the walls may differ
                its_answer = solve(smaller, grid, None)
            if (change := _change(its_answer, answer)).max() < SETTLED:
                return smaller, grid, its_answer, 2 * change
        before = chain, answer
    raise OutOfReach("The answer did not settle as the box of states grew. Use simulate.")


def _change(first: Answer, second: Answer) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.where(first.logs == second.logs, 0, np.abs(first.logs - second.logs))
