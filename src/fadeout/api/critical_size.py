"""`critical_size`: the population at which an infection lasts a given time."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..model.limit import scales_with_size
from ..numeric.analysis import Analysis
from ..numeric.bounds import declared_size, size_step, with_size
from ..numeric.estimate import Estimate, LowerEnd, log, number, wide, with_range
from ..numeric.progress import doing
from ..numeric.settings import (
    DEFAULT_BUDGET,
    DEFAULT_MEMORY,
    DEFAULT_RTOL,
    Settings,
    read_settings,
    real,
)
from ..runtime.arguments import Real, read_exact
from ..runtime.domain import shown
from ..runtime.errors import ArgumentError, DomainError
from .auto import estimate_by
from .grid import Grid
from .in_time import Recurrence
from .model import Model, Source
from .recurrence import recurrence_by
from .shadowing import noting_shadowed
from .size_search import SizeSearch
from .sweep_run import Measure, Output, file_options, require_no_output, run_sweep
from .tabular import Columns, OneNumber, Tabular, how_found, ranged
from .warning import announce

_COARSE_RTOL = 0.1
# Larger sizes are checked up to so many times the answer, each with this share of the budget.
_CHECKED, _CHECK_SHARE, _CHECK_GIGABYTES = 8, 0.05, 0.01
_RECURRENT = ("share_absent", "fadeout_rate")
_AIMS = {
    "tau": "the size at which the mean time to extinction is {tau}{unit}",
    "time": "the size at which infection lasts {time}{unit} with probability {probability}",
    "share_absent": "the size at which infection is absent for {share_absent} of the time",
    "fadeout_rate": "the size above which the rate of fade-outs is below {fadeout_rate}",
}
_WHOLE_CYCLES = "With a cycle, this size is right for a time that is a whole number of cycles."


@dataclass(frozen=True, repr=False)
class CriticalSize(OneNumber, Tabular):
    """The critical community size: the least size at which the target is met.

    Attributes:
        size: the size
        lower: the lower end of its range, which follows from the method's own range
        upper: the upper end of that range
        estimate: the result at the size that was tried last, with its `method` and `warnings`
    """

    size: int
    lower: int
    upper: int
    estimate: Estimate  # at the size tried last: tau, or one over the share or the rate aimed at

    def to_json(self) -> dict[str, Any]:
        found = self.estimate.to_json()
        sizes = {name: str(getattr(self, name)) for name in ("size", "lower", "upper")}
        return sizes | {
            k: found[k] for k in ("method", "meaning", "seed", "warnings") if k in found
        }

    def _number(self) -> int:
        return self.size

    def _columns(self) -> Columns:
        sizes = ranged("size", [(self.size, self.lower, self.upper)], with_logs=False)
        return sizes | how_found([self.estimate])

    def __repr__(self) -> str:
        lines = [f"size    {self.size:,}"]
        if self.lower != self.upper:
            lines.append(f"range   {self.lower:,} to {self.upper:,} ({self.estimate.meaning})")
        return "\n".join([*lines, f"method  {self.estimate.method}"])


@noting_shadowed
def critical_size(
    model: Source | Grid,
    /,
    *,
    tau: Real | None = None,
    time: Real | None = None,
    probability: Real | None = None,
    share_absent: Real | None = None,
    fadeout_rate: Real | None = None,
    output: Output = None,
    force: bool | Real = False,
    method: str = "auto",
    seed: int | None = None,
    rtol: Real = DEFAULT_RTOL,
    budget: Real = DEFAULT_BUDGET,
    max_memory: Real = DEFAULT_MEMORY,
    workers: int | None = None,
    executor: Executor | None = None,
    **values: Any,
) -> CriticalSize | Any:  # a sweep, if a value is a list; a union would fail users' type checks
    """The critical community size: the least at which the infection persists as long as you ask.

    Give one target. Without imported cases it is `tau`, or `time` with `probability`. With them,
    it is `share_absent` or `fadeout_rate`, as `recurrence` defines those.

    Args:
        tau: the mean time to extinction
        time: a time that the infection must last, from quasi-stationarity
        probability: the chance that it lasts that time
        share_absent: the share of time without infection
        fadeout_rate: the fade-outs in a unit of time. They are rare both in tiny populations and
            in large ones, and the answer is the larger size that has this rate.

    A list of values for a parameter, as in `coverage=[0, 0.4, 0.8]`, gives a sweep of the size.
    `output` and `force` are then as in `fadeout.sweep`, and the other arguments are those of
    `fadeout.tau`.
    """
    targets = {"tau": tau, "time": time, "share_absent": share_absent, "fadeout_rate": fadeout_rate}
    given = {name: value for name, value in targets.items() if value is not None}
    if len(given) != 1 or (time is None) != (probability is None):
        raise ArgumentError(
            "Give either tau, or both time and probability; or with imports, share_absent or "
            "fadeout_rate."
        )
    [(measure, value)] = given.items()
    target = _log_target(measure, value, probability)
    settings = read_settings(seed, rtol, budget, max_memory, workers, executor)
    output, force = file_options(output, force, values)
    grid = Grid.read(model, values)
    find = partial(_search, measure, target, method)
    if not grid.axes:
        require_no_output(output)
        found = find(grid.model, settings)
        announce(found.estimate.warnings)
        return found
    if (size := declared_size(grid.model).name) in grid.axes:
        raise ArgumentError(f"{size} is the size that is sought. Sweep another parameter.")
    asked = {name: x for name, x in (*given.items(), ("probability", probability)) if x is not None}
    texts = {name: shown(read_exact(name, x)) for name, x in asked.items()}
    words = _AIMS[measure].format(**texts, unit=f" {grid.model.time_unit or ''}".rstrip())
    swept = Measure("size", method, lambda *at: [_for_a_sweep(find(*at))], texts, words)
    result, warnings = run_sweep(grid, swept, settings, seed is not None, output, force)
    announce(warnings)
    return result


def _for_a_sweep(found: CriticalSize) -> Estimate:
    sizes = (number(size, len(str(size)) + 1) for size in (found.size, found.lower, found.upper))
    size, lower, upper = sizes
    return Estimate(found.estimate.method, size, lower, upper, warnings=found.estimate.warnings)


def _search(
    measure: str, target: float, method: str, loaded: Model, settings: Settings
) -> CriticalSize:
    coarse = replace(settings, rtol=max(settings.rtol, _COARSE_RTOL))
    search = SizeSearch(target, size_step(loaded))
    usual = search.admissible(float(loaded.parameters[declared_size(loaded)]))

    def estimate_at(chosen: Settings, size: int, method: str = method) -> Estimate:
        with doing(f"trying {loaded.size} = {size:,}"):
            if measure in _RECURRENT:
                return _reciprocal(recurrence_by(method, with_size(loaded, size), chosen), measure)
            return estimate_by(method, with_size(loaded, size), chosen)

    # With rates that scale and an endemic state, tau mostly rises with the size.
    scales, is_scanned = scales_with_size(loaded, but_for_imports=True), False
    if measure == "fadeout_rate":
        size = search.short_of_the_target(usual, partial(estimate_at, coarse))
    elif scales and (guess := _first_size(loaded, search.step, usual)):
        size = search.admissible(guess)
    else:
        size, is_scanned = search.scan(usual, partial(estimate_at, coarse), scales), True
    for chosen in (coarse, settings):
        size = search.run(size, partial(estimate_at, chosen))
        if not search.tried[size]._is_random:
            break
    search.find_slope(size, partial(estimate_at, coarse))
    if search.tried[size].method == "exact" and not is_scanned and measure != "fadeout_rate":
        exactly = partial(estimate_at, coarse, method="exact")
        if earlier := search.first_to_reach_below(size, exactly):
            size, is_scanned = search.run(earlier, exactly), True
    found = search.tried[size]
    if measure == "time" and loaded.varies_in_time:
        found = replace(found, warnings=(*found.warnings, _WHOLE_CYCLES))
    if is_scanned:
        quick = replace(coarse, budget=_CHECK_SHARE * settings.budget, max_memory=_CHECK_GIGABYTES)
        check = partial(estimate_at, quick, method="exact" if found.method == "exact" else method)
        if later := search.first_to_fall_short(size, max(usual, _CHECKED * size), check):
            note = (
                f"This is the least size that meets the target. Not every larger one does: at "
                f"{loaded.size} = {later:,} the infection falls short of it again."
            )
            found = replace(found, warnings=(note, *found.warnings))
    return CriticalSize(*search.result(size), found)


def _reciprocal(found: Recurrence, measure: str) -> Estimate:
    """One over the measure, which grows with the size as tau does."""
    value, lower, upper = (getattr(found, measure + end) for end in ("", "_lower", "_upper"))
    unknown = Estimate(found.method, None, meaning=found.meaning, warnings=found.warnings)
    unknown = replace(unknown, details=found.details)
    if not lower:
        return replace(unknown, lower=LowerEnd.of(1 / wide(upper), 3))
    middle, low, high = with_range(1 / wide(value), 1 / wide(upper), 1 / wide(lower), value.digits)
    return replace(unknown, tau=middle, lower=low, upper=high)


def _log_target(name: str, given: Real, probability: Real | None) -> float:
    if name in _RECURRENT:
        return -math.log(real(name, given, 1e-300, 1 - 1e-9 if name == "share_absent" else 1e300))
    if (length := read_exact(name, given)) <= 0:
        raise DomainError(f"{name} = {given}: this needs {name} > 0.")
    if probability is None:
        return log(length)
    # From quasi-stationarity the time is exponential.
    return log(length) - math.log(-math.log(real("probability", probability, 1e-300, 1 - 1e-12)))


def _first_size(model: Model, step: int, usual: int) -> float | None:
    """Where the mean number infected is one standard deviation; None if it is never endemic."""
    if model.imports:  # then a large size says nothing about a small one
        return usual
    analysis = Analysis(with_size(model, size := step * 10**6))
    if not analysis.lasting:
        analysis.require_no_explosion()
        return None
    return size / depth**2 if (depth := analysis.lasting[0].depth) else usual
