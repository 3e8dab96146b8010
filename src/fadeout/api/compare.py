"""`compare`: every method that applies, side by side."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from ..catalogue import find_formula
from ..model import Table
from ..numeric.analysis import Analysis
from ..numeric.bounds import declared_size, with_size
from ..numeric.estimate import Estimate, OutOfReach, log, number, wide
from ..numeric.progress import progress_bar
from ..numeric.question import Question
from ..numeric.settings import DEFAULT_MEMORY, DEFAULT_RTOL, Settings, read_settings
from ..numeric.simulation.workers import WorkersLost
from ..plots.picture import Picture
from ..plots.times import plot_comparison
from ..runtime.arguments import Real, read_entries, read_exact
from ..runtime.domain import exact_text
from ..runtime.errors import FadeoutError
from ..runtime.number import Number
from .floats import for_users
from .listing import Listing
from .methods import METHODS, method_named
from .model import Model, Source
from .results import Tau
from .shadowing import noting_shadowed
from .tabular import Columns, floats, how_found, kept_apart, names_apart, ranged
from .warning import announce, collected_warnings

DEFAULT_BUDGET = 20
_FORMULAS = {
    "sir": ("tau_normal", "tau_large_n", "tau_geometric"),
    "subcommunities": ("tau_si", "tau_sir", "tau_exp"),
    "sis_demography": ("tau_normal", "tau_cv"),
    "sis_groups": ("tau",),
}
# What a legend calls each formula.
_WORDS = {
    "sir.tau_normal": "Lindholm & Britton's normal formula",
    "sir.tau_large_n": "Lindholm & Britton's form for many cases",
    "sir.tau_geometric": "Lindholm & Britton's geometric formula",
    "subcommunities.tau_si": "formula without immunity after a fade-out",
    "subcommunities.tau_sir": "formula with immunity after a fade-out",
    "subcommunities.tau_exp": "exponential interpolation",
    "sis_demography.tau_normal": "Andersson & Lindenstrand's normal formula",
    "sis_demography.tau_cv": "their form for small variation",
    "sis_groups.tau": "Clancy's formula for large N",
    "two_type.tau_normal": "Lindholm's normal formula",
    "two_type.tau_susceptibility": "Lindholm's formula for unequal susceptibility",
    "two_type.tau_infectivity": "Lindholm's formula for unequal infectivity",
}


@dataclass(frozen=True)
class SizeComparison:
    """The methods' answers at one size.

    Attributes:
        size: that size
        estimates: each method's or formula's `Tau`, by name
        skipped: the methods that gave no answer, each with the reason
        best: the name of the answer with the narrowest range
    """

    size: Fraction
    estimates: Mapping[str, Estimate]  # by method or formula
    skipped: Mapping[str, str]  # why the others do not apply
    best: str | None  # the method with the narrowest range

    @property
    def _causes(self) -> str:
        """A line for each reason why methods were skipped."""
        methods: dict[str, list[str]] = {}
        for name, reason in self.skipped.items():
            methods.setdefault(reason, []).append(name)
        return "\n".join(f"By {' or '.join(names)}: {why}" for why, names in methods.items())

    def ratio(self, method: str) -> Number | None:
        """A method's tau over the best one."""
        time, best = self.estimates[method].tau, self.best and self.estimates[self.best].tau
        return for_users(number(wide(time) / wide(best), 4)) if time and best else None


@dataclass(frozen=True, repr=False)
class Comparison(Listing):
    """tau by every method that applies, at one size or several.

    Attributes:
        name: the name of the parameter that is the size
        sizes: a `SizeComparison` for each size
    """

    name: str  # of the size
    sizes: tuple[SizeComparison, ...]
    _model: Table

    def to_json(self) -> list[dict[str, Any]]:
        return [
            {
                "size": exact_text(at.size),
                "best": at.best,
                "methods": [
                    estimate.to_json() | {"ratio": (ratio := at.ratio(method)) and str(ratio)}
                    for method, estimate in at.estimates.items()
                ],
                "skipped": dict(at.skipped),
            }
            for at in self.sizes
        ]

    def plot(self, ax: Any = None) -> Picture:
        """Each method's tau, and its error. One matplotlib axes `ax` gets the first."""
        curves: dict[str, list[Any]] = {}
        for at in self.sizes:
            best = at.estimates[at.best] if at.best else None
            for method, estimate in at.estimates.items():
                curves.setdefault(_WORDS.get(method, method), []).append((at.size, estimate, best))
        return plot_comparison(self._model, self.name, curves, ax)

    def _footer(self) -> Mapping[str, Any]:
        return {
            f"no answer at {self.name} = {exact_text(at.size)}": next(iter(at.skipped.values()))
            for at in self.sizes
            if not at.estimates
        }

    def _columns(self) -> Columns:
        rows = [(at, method) for at in self.sizes for method in at.estimates]
        found = [at.estimates[method] for at, method in rows]
        how = how_found(found)
        ours = {
            "method": [method for _, method in rows],
            **ranged("tau", [(each.tau, each.lower, each.upper) for each in found]),
            "ratio": floats(at.ratio(method) for at, method in rows),
            "best": [method == at.best for at, method in rows],
            "warnings": how["warnings"],
        }
        return kept_apart({self.name: floats(at.size for at, _ in rows)}, ours) | ours

    def _cells(self) -> Sequence[Sequence[Any]]:
        ours = ["method", "tau", "lower", "upper", "ratio"]
        rows: list[Sequence[Any]] = [[*names_apart([self.name], ours), *ours]]
        for at in self.sizes:
            for method, found in at.estimates.items():
                ratio = "best" if method == at.best else at.ratio(method)
                cells = [exact_text(at.size), method, found.tau, found.lower, found.upper, ratio]
                rows.append(["" if cell is None else cell for cell in cells])
        return rows


@noting_shadowed
def compare(
    model: Source,
    /,
    *,
    sizes: Iterable[Real] | None = None,
    seed: int | None = None,
    rtol: Real = DEFAULT_RTOL,
    budget: Real = DEFAULT_BUDGET,
    max_memory: Real = DEFAULT_MEMORY,
    workers: int | None = None,
    executor: Executor | None = None,
    **values: Any,
) -> Comparison:
    """tau by every method that applies, and for a built-in model by its papers' formulas.

    Args:
        sizes: where to compare; by default, at the model's own size

    The other arguments are those of `tau`; the budget is for each method at each size.
    """
    settings = read_settings(seed, rtol, budget, max_memory, workers, executor)
    loaded = Model.load(model, **values)
    announce(loaded.notes)
    if sizes is None and loaded.size is None:
        return Comparison("size", (_at_size(loaded, Fraction(1), settings),), loaded)
    size_name = declared_size(loaded)
    given = read_entries("sizes", loaded.parameters[size_name] if sizes is None else sizes)
    grid = [read_exact("sizes", size) for size in given]
    found = []
    with progress_bar("compare", len(grid), unit=" sizes") as bar:
        for size in grid:
            found.append(_at_size(with_size(loaded, size), size, settings))
            bar.update()
    return Comparison(size_name.name, tuple(found), loaded)


def _at_size(model: Model, size: Fraction, settings: Settings) -> SizeComparison:
    question = Question(Analysis(model), settings, patience=settings.budget)
    ways: dict[str, Any] = {name: partial(_by_method, name, question) for name in METHODS}
    ways |= {name: partial(_by_formula, name, given) for name, given in _formulas(model)}
    estimates: dict[str, Estimate] = {}
    skipped = {}
    for name, way in ways.items():
        try:
            estimates[name] = Tau.of(way())
        except WorkersLost:
            raise
        except FadeoutError as error:
            skipped[name] = str(error)
    widths = {name: _width(estimate) for name, estimate in estimates.items() if estimate.upper}
    best = min(widths, key=widths.__getitem__, default=None)
    return SizeComparison(size, estimates, skipped, best)


def _by_method(name: str, question: Question) -> Estimate:
    forecast = method_named(name).forecast(question)
    if math.isinf(forecast.precision) and forecast.seconds >= question.settings.budget:
        raise OutOfReach("tau is too long to observe within the budget.")
    return method_named(name).estimate(question)


def _width(estimate: Estimate) -> float:
    return log(estimate.upper) - log(estimate.lower) if estimate.lower else math.inf


def _formulas(model: Model) -> Iterator[tuple[str, Mapping[str, Any]]]:
    arguments = dict(model.formula_arguments)
    if model.built_in == "sis":
        yield "sis_groups.tau", {"N": arguments["N"], "beta": arguments["R0"], "f": [1]}
    elif model.built_in == "two_type":
        yield f"two_type.tau_{arguments.pop('heterogeneity', 'normal')}", arguments
    for name in _FORMULAS.get(model.built_in or "", ()):
        yield f"{model.built_in}.{name}", arguments


def _by_formula(name: str, arguments: Mapping[str, Any]) -> Estimate:
    with collected_warnings() as caught:
        time = find_formula(name)(**arguments, digits=6)
    return Estimate(name, time, warnings=tuple(str(warning.message) for warning in caught))
