"""`simulate` and `outbreak_probability`."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..numeric.analysis import Analysis, start_or_default
from ..numeric.settings import DEFAULT_BUDGET, read_settings, real, whole
from ..numeric.simulation.afterwards import carried_on
from ..numeric.simulation.cases import cases_in
from ..numeric.simulation.courses import default_end, trajectories
from ..numeric.simulation.outbreaks import Probability, default_threshold, outbreak_start, outbreaks
from ..numeric.simulation.simulator import simulator_for
from ..runtime.arguments import Real
from ..runtime.errors import DomainError
from .auto import Start
from .model import Model, Source
from .results import Trajectories
from .shadowing import noting_shadowed
from .warning import announce

_MOST_VALUES = 5 * 10**7


@noting_shadowed
def simulate(
    model: Source,
    /,
    *,
    until: Real | None = None,
    runs: int = 1,
    points: int = 501,
    start: Start = None,
    past_extinction: bool | Real = False,
    seed: int | None = None,
    budget: Real = DEFAULT_BUDGET,
    workers: int | None = None,
    executor: Executor | None = None,
    **values: Any,
) -> Trajectories:
    """Trajectories of any model. A run stops at extinction, unless infection is imported.

    Args:
        until: the last time; by default, 20 times what the model takes to settle, or else
            about as long as a run lasts; or less, if the budget demands it
        runs: how many trajectories
        points: at how many equally spaced times they are recorded
        start: counts by compartment; by default the model's own start, or else the endemic
            level
        past_extinction: True carries each run on after it has died out, so that every run has a
            row at every time, as a mean over runs needs

    The other arguments are those of `tau`.
    """
    settings = read_settings(seed, budget=budget, workers=workers, executor=executor, runs=runs)
    if not isinstance(past_extinction, (bool, np.bool_)):  # the model's own parameter of that name
        values["past_extinction"], past_extinction = past_extinction, False
    loaded = Model.load(model, **values)
    end = None if until is None else real("until", until, 1e-300, 1e300)
    given = start_or_default(loaded, start)
    analysis = Analysis(loaded, end or 0, given)
    count, points = settings.runs or 1, whole("points", points, 2, 10**6)
    if count * points * len(loaded.compartments) > _MOST_VALUES:
        raise DomainError(f"That is over {_MOST_VALUES:,} counts. Ask for fewer runs or points.")
    at_first = analysis.at_first
    is_endemic = given is None and bool(loaded.infected)
    if is_endemic:
        columns = at_first.process.columns(at_first.regimes[0].state[None])
        given = {name: int(count) for name, [count] in columns.items()}
    counts = at_first.read_whole_start(given or {})
    if end is None:
        with simulator_for(at_first, settings, "accumulating") as simulator:
            end = default_end(simulator, counts[: len(at_first.process.variables)], count)
        analysis = Analysis(loaded, end, given) if loaded.varies_in_time else analysis
    with simulator_for(analysis, settings, "accumulating") as simulator:
        found = trajectories(simulator, counts, is_endemic, count, end, points)
    if past_extinction and np.isfinite(found.extinction_times).any():
        spent = simulator.events / simulator.budget
        # No user can give this seed, so the runs go on with numbers that they have not yet drawn.
        later = replace(settings, seed=settings.seed + 2**65)
        with simulator_for(Analysis(_endless(loaded), end), later, "accumulating") as simulator:
            simulator.events = spent * simulator.budget
            found = carried_on(simulator, found, np.linspace(0, end, points))
    announce(analysis.notes)
    known = {symbol.name: value for symbol, value in loaded.parameters.items()} | {**found.counts}
    variables = loaded._variables(found.time, known) if loaded._variables else {}
    return Trajectories.of(found, variables=variables, _model=loaded)


def _endless(model: Model) -> Model:
    """The same transitions with nothing called infected."""
    keys = model.description()
    keys.pop("infections", None)
    keys["infected"] = []
    return Model(**keys)


@noting_shadowed
def outbreak_probability(
    model: Source,
    /,
    *,
    runs: int = 10_000,
    threshold: Real | None = None,
    start: Start = None,
    seed: int | None = None,
    budget: Real = DEFAULT_BUDGET,
    workers: int | None = None,
    executor: Executor | None = None,
    **values: Any,
) -> Probability:
    """The simulated probability that one case leads to an outbreak.

    It warns if the branching process at the disease-free state gives another probability.

    Args:
        threshold: the number of cases in all that counts as an outbreak; by default, the
            square root of the size, or of the population if the rates scale with no size
        start: counts by compartment; by default the model's own start, or else the
            disease-free state with one case in the first infected compartment

    The other arguments are those of `tau`.
    """
    settings = read_settings(seed, budget=budget, workers=workers, executor=executor, runs=runs)
    loaded = Model.load(model, **values)
    analysis = Analysis(loaded, start=start_or_default(loaded, start))
    analysis.model.require_final_extinction("an outbreak's probability")
    if analysis.model.cycle is None:
        analysis.model.require_plain("an outbreak's probability, unless they have a cycle,")
    cases = (
        default_threshold(analysis) if threshold is None else real("threshold", threshold, 2, 1e15)
    )
    state, notes = outbreak_start(analysis, start, cases)
    if cases <= cases_in(analysis.process, state):
        raise DomainError(f"The start already has {cases:g} or more infected. Raise the threshold.")
    with simulator_for(analysis, settings) as simulator:
        found = outbreaks(simulator, state, settings.runs or 1, cases, notes)
    announce(found.warnings)
    return found
