"""From a model to its exact time: enumerate, solve, and enlarge any truncation."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...runtime.errors import DomainError, PrecisionError
from ..distribution import Distribution
from ..estimate import Estimate, OutOfReach, as_float, number, wide
from ..process import Counts, Process
from ..progress import report_stage, showing_stages
from .anchored import UNSOLVED
from .chain import Chain, enumerate_chain
from .eigen import Solution, mean_time, quasi_stationary
from .truncation import Limits, boxes, cost, expected_cost

_SETTLED = 2e-10  # the relative change in tau at which a truncation is large enough
_PROMISED = 1e-9
_USELESS = 1e-5
_MOST_CLASSES = 200


@dataclass(frozen=True)
class _Outcome:
    chain: Chain
    solution: Solution
    truncation: float | None  # the last enlargement's relative effect


def exact_time(process: Process, limits: Limits, start: Counts | None = None) -> Estimate:
    """The mean time to extinction from quasi-stationarity, or from `start`."""
    warnings: list[str] = []

    def solve(chain: Chain) -> Solution:
        if start is not None:
            anchor = process.typical_state if process.endemic else start
            return mean_time(process, chain, chain.nearest(start), chain.nearest(anchor))
        classes = _classes(chain)
        if len(classes[0]) < len(chain.states):
            warnings[:] = [
                "Some states cannot be reached again once left, so this is the time for the "
                "longest-lived class of states."
            ]
        parts = map(chain.part, classes)
        found = [quasi_stationary(process, part) for part in parts]
        return max(found, key=lambda solution: number(solution.time, 15))

    with showing_stages(1.5 * limits.seconds, "The exact solve did not fit the budget."):
        estimate = _estimate(_settled(process, limits, solve, start))
    return replace(estimate, warnings=(*warnings, *estimate.warnings))


def exact_distribution(process: Process, limits: Limits) -> Distribution:
    def solve(chain: Chain) -> Solution:
        if len(_classes(chain)[0]) < len(chain.states):
            raise DomainError(
                "Some states cannot be reached again once left, as when one of two strains dies "
                "out, so there is no single quasi-stationary distribution. Model one of them alone."
            )
        return quasi_stationary(process, chain)

    with showing_stages():
        outcome = _settled(process, limits, solve, None)
    assert outcome.solution.weights is not None
    return Distribution(
        process.columns(outcome.chain.states),
        outcome.solution.weights.log_shares(),
        tuple(compartment.name for compartment in process.model.infected),
        _estimate(outcome),
    )


def _settled(
    process: Process, limits: Limits, solve: Callable[[Chain], Solution], start: Counts | None
) -> _Outcome:
    if process.model.shapes:
        raise OutOfReach("The exact solver needs exponential periods. Use the method simulate.")
    start = process.typical_state if start is None else start
    limits.admit(expected_cost(process))
    before = None
    for box, following in itertools.pairwise(boxes(process, start)):
        limits.admit(expense := cost(process, box))
        report_stage("listing the states")
        try:
            chain, is_cut = enumerate_chain(
                process,
                box,
                start,
                lambda count: limits.admit(cost(process, box, count)),  # noqa: B023
            )
            if not chain.killing.any():
                raise DomainError("At these values the infection can never die out.")
            if is_cut and before is None:  # the second solve must fit too
                limits.admit(cost(process, following))
            solution = solve(chain)
        except MemoryError:
            raise OutOfReach(
                f"The machine ran out of memory for about {expense.states:.3g} states. Use the "
                "method simulate if tau is short, or wkb if it is long."
            ) from None
        if not is_cut:
            return _Outcome(chain, solution, None)
        if before is not None:
            change = abs(as_float(1 - before / solution.time))
            if change < max(_SETTLED, _width(solution) / 10):
                return _Outcome(chain, solution, change)
        limits = replace(limits, seconds=limits.seconds - expense.seconds)
        before = solution.time
    raise AssertionError("the boxes never end")


def _classes(chain: Chain) -> list[Counts]:
    """The sets of states that can all reach each other, the largest first; no lone states."""
    count, labels = connected_components(chain.rates, connection="strong")
    sizes = np.bincount(labels)
    large = [label for label in np.argsort(-sizes) if sizes[label] > 1 or count == 1]
    if not 0 < len(large) <= _MOST_CLASSES:
        raise DomainError(
            "The process keeps moving on to states that it cannot return from, so it has no "
            "quasi-stationary phase. Give a start (--start) for the mean time from one state."
        )
    return [np.flatnonzero(labels == label) for label in large]


def _width(solution: Solution) -> float:
    return as_float((solution.upper - solution.lower) / solution.time)


def _estimate(outcome: _Outcome) -> Estimate:
    solution, effect = outcome.solution, outcome.truncation
    if not (width := _width(solution)) < _USELESS:
        raise PrecisionError(UNSOLVED)
    margin = wide((effect or 0.0) + 1e-12)  # which also covers rounding to the digits shown
    details: dict[str, object] = {"states": len(outcome.chain.states)}
    if effect is not None:
        details["truncation_effect"] = number(effect, 2)
    return Estimate(
        "exact",
        number(solution.time, 12),
        number(solution.lower * (1 - margin), 13),
        number(solution.upper * (1 + margin), 13),
        "bounds",
        details=details,
        warnings=(f"Rounding allows a relative error of {width / 2:.0e} here.",)
        * (width > 2 * _PROMISED),
    )
