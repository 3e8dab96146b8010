"""`tau`, `qsd` and `extinction_path`."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

from ..numeric.analysis import Analysis
from ..numeric.question import Question
from ..numeric.settings import DEFAULT_BUDGET, DEFAULT_MEMORY, read_settings
from ..runtime.arguments import Real
from ..runtime.errors import DomainError
from .auto import Start, estimate_by
from .methods import METHODS, method_named
from .model import Model, Source
from .results import Distribution, ExtinctionPath, SeasonalEstimate, Tau
from .shadowing import noting_shadowed
from .warning import announce


@noting_shadowed
def tau(
    model: Source,
    /,
    *,
    method: str = "auto",
    start: Start = None,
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
) -> Tau:
    """The mean time to extinction from quasi-stationarity, in the unit that the rates use.

    Args:
        model: a `Model`, a model file, or a name that `fadeout list` shows
        method: auto, exact, simulate, split, wkb, or normal, which is only a rough guide
        start: counts by compartment, for the mean time from that state instead
        seed: one seed gives one result, whatever the workers; by default a new one is drawn
        rtol: the half-width, relative to tau, at which a simulation or splitting stops; by default
            0.02. If it is given, a slow exact solve also stops there, or at 0.001 if that is less
        budget: about how many seconds of one core a simulation, or a search for a path, may take
        max_memory: the gigabytes that an exact solve may take
        workers: the number of threads that simulate; by default, one for each core
        executor: any `concurrent.futures.Executor`, or a Dask client, in place of the threads
        runs: simulate this many independent runs, whatever `rtol` is
        discard: restart the clock when this share of independent runs has died out
        burn_in: restart the clock at this time instead
        censor: stop each run at this time
        values: the model's parameters. For one that is named like an option above, use
            `Model.load(model, **values)`.
    """
    protocol = runs, discard, burn_in, censor
    settings = read_settings(
        seed, rtol, budget, max_memory, workers, executor, *protocol, loosens_exact=True
    )
    loaded = Model.load(model, **values)
    estimate = estimate_by(method, loaded, settings, start)
    announce(estimate.warnings)
    return SeasonalEstimate.of(estimate, _model=loaded) if estimate.seasons else Tau.of(estimate)


@noting_shadowed
def qsd(
    model: Source,
    /,
    *,
    method: str = "exact",
    seed: int | None = None,
    budget: Real = DEFAULT_BUDGET,
    max_memory: Real = DEFAULT_MEMORY,
    workers: int | None = None,
    executor: Executor | None = None,
    **values: Any,
) -> Distribution:
    """The quasi-stationary distribution: exact, or empirical by the method simulate or split.

    The other arguments are those of `tau`.
    """
    settings = read_settings(
        seed, budget=budget, max_memory=max_memory, workers=workers, executor=executor
    )
    if method not in METHODS or not hasattr(method_named(method), "distribution"):
        able = [name for name in METHODS if hasattr(method_named(name), "distribution")]
        raise DomainError(f"method = {method!r}: this needs {' or '.join(able)}.")
    question = Question(Analysis(Model.load(model, **values)), settings)
    distribution, warnings = method_named(method).distribution(question)
    announce(warnings)
    return Distribution.of(distribution, _model=question.analysis.model)


@noting_shadowed
def extinction_path(
    model: Source, /, *, budget: Real = DEFAULT_BUDGET, **values: Any
) -> ExtinctionPath:
    """The likeliest way from the endemic point to extinction, in a large population."""
    from ..numeric.wkb.asymptotics import likeliest_path  # like a method, loaded when used

    analysis = Analysis(Model.load(model, **values))
    path = likeliest_path(analysis, read_settings(budget=budget).budget)
    announce(analysis.notes)
    return ExtinctionPath.of(path, _model=analysis.model)
