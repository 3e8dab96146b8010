"""The large-deviation formulas of one model, each sought within the budget."""

from __future__ import annotations

import functools
from functools import cached_property

from . import large_deviations
from .analysis import DEFAULT_BUDGET, usable
from .large_deviations import ClosedForm
from .short_forms import NO_ENDEMIC_STATE, ShortForms

ORDER = 4  # of the series in a derived module and its report
TOLERANCE = 0.01  # the error at which that series stops being good
_LARGEST_JUMP = 20  # the degree of the path's equation; at 50, its integrals take 20 s to verify


class RarePaths:
    """Each result is None if it has no closed form, and `short.reasons` then says why."""

    def __init__(self, short: ShortForms) -> None:
        self.short, self.system = short, short.system
        self._seconds = short.analysis.budget / 2

    @cached_property
    def action(self) -> ClosedForm | None:
        return self._along_the_path("action")

    @cached_property
    def prefactor(self) -> ClosedForm | None:
        if self.action is None:
            self.short.reasons["prefactor"] = self.short.reasons["action"]
            return None
        return self._along_the_path("prefactor")

    @cached_property
    def series(self) -> ClosedForm | None:
        def derive() -> ClosedForm:
            found = large_deviations.action_series(self.system, ORDER)
            usable(found.expression)
            return found

        return self.short.attempt("action_series", derive, self._seconds)

    @cached_property
    def series_in_numbers(self) -> ClosedForm | None:
        """With every parameter but one at the model's value."""
        derive = functools.partial(large_deviations.action_series, self.system, ORDER, None, True)
        return self.short.attempt("series_in_numbers", derive, self._seconds)

    @cached_property
    def series_range(self) -> float | None:
        derive = functools.partial(
            large_deviations.series_range, self.system, ORDER, None, TOLERANCE
        )
        return self.short.attempt("series_range", derive, self._seconds)

    def _along_the_path(self, name: str) -> ClosedForm | None:
        if self.short.analysis.endemic == []:
            self.short.reasons[name] = NO_ENDEMIC_STATE
            return None
        if max(map(abs, self.system.jumps)) > _LARGEST_JUMP:
            self.short.reasons[name] = f"a count jumps by more than {_LARGEST_JUMP} at once"
            return None
        # No solver stands behind these, so one count gets its integrals whatever the budget is.
        seconds = max(self._seconds, DEFAULT_BUDGET * (len(self.system.variables) == 1))
        derive = functools.partial(getattr(large_deviations, name), self.system)
        return self.short.attempt(name, derive, seconds)


@functools.lru_cache(maxsize=8)
def rare_paths(short: ShortForms) -> RarePaths:
    return RarePaths(short)
