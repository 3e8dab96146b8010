"""`recurrence`: how often an infection that is imported is absent, and how often it fades out."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

from ..numeric.analysis import Analysis
from ..numeric.chances import LongRun
from ..numeric.estimate import Estimate
from ..numeric.exact import Limits
from ..numeric.settings import DEFAULT_BUDGET, DEFAULT_MEMORY, DEFAULT_RTOL, Settings, read_settings
from ..numeric.simulation.long_run import long_run_by_runs
from ..numeric.simulation.simulator import simulator_for
from ..runtime.arguments import Real
from ..runtime.domain import require_choice
from ..runtime.errors import ModelError
from .auto import PATIENCE, REFUSALS
from .grid import Grid
from .in_time import Recurrence
from .model import Model, Source
from .shadowing import noting_shadowed
from .sweep_run import Measure, Output, file_options, require_no_output, run_sweep
from .warning import announce

METHODS = ("auto", "exact", "simulate")


@noting_shadowed
def recurrence(
    model: Source | Grid,
    /,
    *,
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
) -> Recurrence | Any:  # a sweep, if a value is a list; a union would fail users' type checks
    """With imported cases: the long-run share of time without infection, and the rate of fade-outs.

    Args:
        method: auto, exact or simulate

    A list of values for a parameter, as in `N=[50, 100]`, gives a sweep of both. `output` and
    `force` are then as in `sweep`, and the other arguments are those of `tau`.
    """
    settings = read_settings(seed, rtol, budget, max_memory, workers, executor)
    output, force = file_options(output, force, values)
    grid = Grid.read(model, values)
    if not grid.axes:
        require_no_output(output)
        found = recurrence_by(method, grid.model, settings)
        announce(found.warnings)
        return found
    measure = Measure("recurrence", method, lambda *at: _for_a_sweep(recurrence_by(method, *at)))
    result, warnings = run_sweep(grid, measure, settings, seed is not None, output, force)
    announce(warnings)
    return result


def _for_a_sweep(found: Recurrence) -> list[Estimate]:
    return [
        Estimate(found.method, value, lower, upper, warnings=found.warnings)
        for _, value, lower, upper in found._cells()[1:]
    ]


def recurrence_by(method: str, model: Model, settings: Settings) -> Recurrence:
    require_choice("method", method, METHODS)
    model.require_infection("recurrence")
    if not model.imports:
        raise ModelError(
            "At these values no infection is imported, so it never recurs. Give the imports a rate "
            "above 0, or use `fadeout tau`."
        )
    if model.cycle is None and model.varies_in_time:
        raise ModelError(
            "The rates vary in time, so they have no long run. If they repeat, give their period, "
            "as in cycle = 365."
        )
    analysis = Analysis(model)
    found = _long_run(method, analysis, settings)
    return Recurrence.of(
        found._replace(warnings=tuple(dict.fromkeys((*analysis.notes, *found.warnings))))
    )


def _long_run(method: str, analysis: Analysis, settings: Settings) -> LongRun:
    if method != "simulate":
        from ..numeric.master.recurrence import exact_long_run

        if method == "exact":
            return exact_long_run(analysis, Limits(settings.max_memory))
        with suppress(*REFUSALS):
            return exact_long_run(analysis, Limits(settings.max_memory, PATIENCE * settings.budget))
    with simulator_for(analysis, settings, "absence") as simulator:
        return long_run_by_runs(simulator)
