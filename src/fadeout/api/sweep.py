"""`sweep`: tau along a parameter, or over a grid of several."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from ..numeric.settings import DEFAULT_BUDGET, DEFAULT_MEMORY, read_settings
from ..runtime.arguments import Real
from ..runtime.errors import ArgumentError
from .auto import estimate_by
from .grid import Grid
from .model import Source
from .shadowing import noting_shadowed
from .sweep_result import Sweep
from .sweep_run import Measure, Output, file_options, run_sweep
from .warning import announce

_EXAMPLE = 'as in fadeout.sweep("sis", {"N": [50, 100], "R0": [1.5, 2]})'


@noting_shadowed
def sweep(
    model: Source | Grid,
    over: Mapping[str, Any] | str | None = None,
    points: Iterable[Real] | None = None,
    /,
    *,
    output: Output = None,
    force: bool | Real = False,
    method: str = "auto",
    seed: int | None = None,
    rtol: Real | None = None,
    budget: Real = DEFAULT_BUDGET,
    max_memory: Real = DEFAULT_MEMORY,
    workers: int | None = None,
    executor: Executor | None = None,
    runs: int | None = None,
    discard: Real | None = None,
    burn_in: Real | None = None,
    censor: Real | None = None,
    **values: Any,
) -> Sweep:
    """tau at every combination of some parameters' values.

    Args:
        over: a list of values for each parameter, as in {"N": [50, 100], "R0": [1.5, 2]}; or one
            parameter's name, followed by its `points`. Keywords can give lists too. A list
            sweeps a parameter that is a number, and sets one that is a list.
        output: a CSV file, to which each point is written as it finishes. Called again with the
            same file, the sweep goes on from there. Points that failed are tried again, and a
            larger budget or memory goes back to those that fell short.
        force: True replaces whatever in `output` cannot be resumed. A number is the value of the
            model's own parameter `force`.

    The other arguments are those of `tau`; the budget is for each point.
    """
    protocol = runs, discard, burn_in, censor
    settings = read_settings(
        seed, rtol, budget, max_memory, workers, executor, *protocol, loosens_exact=True
    )
    output, force = file_options(output, force, values)
    if isinstance(over, str) != (points is not None):
        raise ArgumentError(f"Give each parameter with its values, {_EXAMPLE}.")
    given = {over: points} if isinstance(over, str) else {} if over is None else over
    if not (isinstance(given, Mapping) and all(isinstance(name, str) for name in given)):
        raise ArgumentError(f"Give each parameter by name, with its values, {_EXAMPLE}.")
    for name in given.keys() & values.keys():
        raise ArgumentError(f"{name} is both swept and given a value.")
    grid = Grid.read(model, {**given, **values}, [over] if isinstance(over, str) else [])
    if not grid.axes:
        raise ArgumentError(f"A sweep needs a list for a parameter that is one number, {_EXAMPLE}.")
    measure = Measure("tau", method, lambda at, chosen: [estimate_by(method, at, chosen)])
    result, warnings = run_sweep(grid, measure, settings, seed is not None, output, force)
    announce(warnings)
    return result
