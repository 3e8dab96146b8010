"""Solving in ever larger boxes, until the walls no longer matter."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from ...runtime.errors import PrecisionError
from ..analysis import Analysis, Face
from ..arrays import Counts
from ..estimate import Estimate, OutOfReach, as_float, number, wide, with_range
from ..progress import report_stage
from .chain import Box, Chain, enumerate_chain
from .costs import Cost, Limits
from .eigen import Solution
from .lumping import lumped_chain
from .m_matrix import UNSOLVED
from .symmetry import NO_SYMMETRY, Symmetry
from .truncation import boxes

T = TypeVar("T")

_SETTLED = 2e-10  # the relative change in tau at which a truncation is large enough
_PROMISED = 1e-9  # the relative error above which the result carries a warning
USELESS = 1e-5  # the relative width of the bounds at which the result is refused
_MOST_BOXES = 40

_NOT_ARGUED = (
    "The states were cut off at a box, and the drift could not be shown to point inward beyond "
    "it. Enlarging the box no longer changed tau, but a regime much further out is not ruled out."
)
_MAY_RUN_AWAY = (
    "The drift does not seem to point inward at large counts, so the population may grow without "
    "bound, and the mean time be infinite."
)


@dataclass(frozen=True)
class Outcome(Generic[T]):
    chain: Chain
    solution: Solution
    more: T  # whatever else the solve returned
    truncation: float | None  # the relative effect of the last enlargement, or of trimming


class Grower:
    """Solves in a sequence of boxes, and charges each one's expected time to the limits."""

    def __init__(
        self, analysis: Analysis, limits: Limits, symmetry: Symmetry = NO_SYMMETRY
    ) -> None:
        self._analysis, self.limits, self._symmetry = analysis, limits, symmetry

    def admit(self, box: Box) -> None:
        """An open population may need larger boxes after this one."""
        self.require(replace(self.cost(box), is_least=self._analysis.process.is_open))

    def can_afford(self, expense: Cost) -> bool:
        return expense.gigabytes <= self.limits.gigabytes and expense.seconds <= self.limits.seconds

    def loosen_if_needed(self, expense: Cost) -> float:
        """`expense` is what full accuracy would cost. Gives the tolerance that now holds."""
        if not self.can_afford(expense) or expense.seconds > self.limits.unhurried:
            self.limits = replace(self.limits, tolerance=self.limits.leeway)
        return self.limits.tolerance

    def boxes(self, face: Face, start: Counts | None = None) -> Iterator[Box]:
        """Those for full accuracy if the first two are worth it, and otherwise smaller ones."""
        full = boxes(self._analysis, face, start)
        first, second = next(full), next(full)
        expense = self.cost(second)
        if first != second:
            expense = replace(expense, seconds=expense.seconds + self.cost(first).seconds)
        if self.loosen_if_needed(expense):
            return boxes(self._analysis, face, start, is_loose=True)
        return itertools.chain([first, second], full)

    def require(self, expense: Cost) -> None:
        self.limits.admit(expense)

    def charge(self, expense: Cost) -> None:
        self.require(expense)
        self.limits = replace(self.limits, seconds=self.limits.seconds - expense.seconds)

    def once(self, box: Box, starts: Counts) -> Chain:
        process, limits = self._analysis.process, self.limits
        symmetry = self._symmetry.keeping(box.low, box.high)
        self.charge(self.cost(box))
        report_stage("listing the states")
        listed = partial(lumped_chain, symmetry=symmetry) if symmetry else enumerate_chain
        chain = listed(process, box, starts, lambda count: limits.admit(self.cost(box, count)))
        report_stage(f"solving {len(chain.states):,} states")
        return chain

    def settled(
        self,
        growing: Iterator[Box],
        starts: Counts,
        solve: Callable[[Chain], tuple[Solution, T] | None],
    ) -> Outcome[T] | None:
        """None if `solve` finds nothing to solve."""
        before, change = None, None
        try:
            for box, following in itertools.islice(itertools.pairwise(growing), _MOST_BOXES):
                chain = self.once(box, starts)
                if (is_cut := chain.is_at_wall.any()) and before is None:  # the next must fit too
                    self.admit(following)
                if (found := solve(chain)) is None:
                    return None
                if not is_cut:
                    return Outcome(chain, *found, None)
                if before is not None:
                    change = abs(as_float(1 - before / found[0].time))
                    if change < max(_SETTLED, found[0].width / 10, self.limits.tolerance):
                        return Outcome(chain, *found, change)
                    is_usable = change < max(USELESS, self.limits.leeway)
                    is_last = not self.can_afford(self.cost(following))
                    if is_last and is_usable and self._analysis.returns_from_afar:
                        return Outcome(chain, *found, change)
                    if change > 0.99 and not self._analysis.returns_from_afar:
                        break
                before = found[0].time
                if box == following:
                    break
        except MemoryError:
            raise OutOfReach(
                "The machine ran out of memory for the exact solve. Use the method split."
            ) from None
        except OutOfReach as error:
            if change is None or self._analysis.returns_from_afar:
                raise
            raise OutOfReach(f"{_MAY_RUN_AWAY} {error}") from None
        cause = "" if self._analysis.returns_from_afar else f" {_MAY_RUN_AWAY}"
        raise OutOfReach(f"tau did not settle as the box of states grew.{cause}")

    def cost(self, box: Box, states: float | None = None) -> Cost:
        symmetry = self._symmetry.keeping(box.low, box.high)
        return self.limits.choices(self._analysis.process, box, states, symmetry)[0]


def as_estimate(
    analysis: Analysis, outcome: Outcome[T], tolerance: float, are_others_cut: bool = False
) -> Estimate:
    solution, effect = outcome.solution, outcome.truncation
    if not solution.width < max(USELESS, tolerance):
        raise PrecisionError(UNSOLVED)
    # Two small boxes can agree by chance, so a loose solve claims no more than was asked of it.
    walls = 0.0 if effect is None else max(effect, tolerance)
    margin = wide(walls + 1e-12)  # no range claims more than the digits shown
    error = max(walls, solution.width)
    is_full = error < _PROMISED or not (tolerance or error > USELESS)
    digits = 12 if is_full else 1 + math.ceil(-math.log10(error))
    lower, upper = solution.lower * (1 - margin), solution.upper * (1 + margin)
    details: dict[str, object] = {"states": len(outcome.chain.states)}
    if effect is not None:
        details["truncation_effect"] = number(effect, 2)
    # The effect of a wall is estimated, so only a range with no wall in it is called bounds.
    is_whole = effect is None and not are_others_cut
    warnings = [] if is_whole or analysis.returns_from_afar else [_NOT_ARGUED]
    if solution.width > 2 * max(_PROMISED, tolerance):
        warnings.append(f"Rounding allows a relative error of {solution.width / 2:.0e} here.")
    if effect is not None and effect > max(_PROMISED, solution.width, tolerance):
        warnings.append(
            f"The walls of the box of states allow a relative error of {effect:.0e} here, since a "
            "larger box would exceed the memory or the time allowed."
        )
    return Estimate(
        "exact",
        *with_range(solution.time, lower, upper, digits),
        "bounds" if is_whole else "estimated range",
        details=details,
        warnings=tuple(warnings),
    )
