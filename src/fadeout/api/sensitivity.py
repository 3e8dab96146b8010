"""`sensitivity`: the elasticity of tau to each parameter."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ..model import Table
from ..model.builtin import group_entry_name
from ..model.names import markdown_text
from ..numeric.analysis import Analysis, NeverDiesOut
from ..numeric.estimate import OutOfReach, as_float, log, wide
from ..numeric.exact import Limits
from ..numeric.exact.elasticities import exact_elasticities
from ..numeric.progress import progress_bar
from ..numeric.question import Question
from ..numeric.remedies import cause_of
from ..numeric.sensitivity.assembly import Assembly
from ..numeric.sensitivity.differences import Elasticity
from ..numeric.sensitivity.slopes import Derivatives
from ..numeric.settings import DEFAULT_BUDGET, DEFAULT_MEMORY, read_settings
from ..numeric.wkb.asymptotics import rough_time
from ..numeric.wkb.elasticities import wkb_elasticities
from ..plots.elasticities import plot_elasticities
from ..plots.picture import Picture
from ..runtime.arguments import Real
from ..runtime.domain import require_choice
from ..runtime.errors import ModelError, PrecisionError
from .auto import PATIENCE
from .methods import method_named
from .model import Model, Source
from .shadowing import noting_shadowed
from .tabular import Columns, Rows, floats
from .warning import announce

# Relative steps of central differences: a longer one adds curvature, and a shorter one noise.
_EXACT_STEP, _WKB_STEP, _LONGEST_STEP = 1e-4, 2e-3, 1e-2
_SWEEP = "`fadeout sweep` can follow tau along one parameter by simulation."
_TIED = (
    "Two regimes last equally long, so tau has no derivative by a parameter that favours one of "
    "them. Make them differ slightly to see each one's elasticities."
)
_LEADING_ORDER = (
    "By wkb, a derivative is the leading order in the size: that of N*A in ln tau. The prefactor "
    "is left out, which omits a term that does not grow with the size, so a gap of a few "
    "units means little. Differences, and the time scale, do include the prefactor."
)


@dataclass(frozen=True, repr=False)
class Sensitivity(Rows):
    """By how many percent tau changes for 1% more of each parameter.

    Attributes:
        elasticities: d ln tau / d ln theta by parameter, the largest in size first
        basis: how each one was found
        left_out: the parameters that have no elasticity, each with the reason
        method: exact or wkb
        reason: why `auto` chose that method
        warnings: what to know before using the answer
    """

    elasticities: Mapping[str, float]
    basis: Mapping[str, str]
    left_out: Mapping[str, str]
    method: str
    reason: str  # why `auto` chose the method
    warnings: tuple[str, ...]
    _shown: Mapping[str, str]  # each elasticity, to the digits that it is good for
    _model: Table

    def to_json(self) -> dict[str, Any]:
        return {
            "elasticities": dict(self._shown),
            "basis": dict(self.basis),
            "left_out": dict(self.left_out),
            "method": self.method,
            **({"reason": self.reason} if self.reason else {}),
            "warnings": list(self.warnings),
        }

    def _columns(self) -> Columns:
        """A parameter that is left out has NaN, and in CSV an empty cell."""
        names, _, bases = zip(*self._rows())
        return {
            "parameter": list(names),
            "elasticity": floats(map(self.elasticities.get, names)),
            "basis": list(bases),
            "method": [self.method] * len(names),
        }

    def _csv(self) -> tuple[list[str], list[tuple[str, ...]]]:
        return list(self._columns()), [(*row, self.method) for row in self._rows()]

    def plot(self, ax: Any = None) -> Picture:
        """A bar for each parameter, in a new figure or on the matplotlib axes `ax`."""
        method = "wkb, leading order" if self.method == "wkb" else self.method
        return plot_elasticities(self.elasticities, self._model, method, ax)

    def __repr__(self) -> str:
        rows = [("parameter", "elasticity", "basis"), *self._rows()]
        names, numbers = (max(len(row[i]) for row in rows) for i in (0, 1))
        lines = [f"{name:{names}}  {value:>{numbers}}  {basis}" for name, value, basis in rows]
        return "\n".join([self._heading(), *lines])

    def _repr_markdown_(self) -> str:
        rows = [f"| {' | '.join(map(markdown_text, row))} |" for row in self._rows()]
        table = "\n".join(["| parameter | elasticity | basis |", "|:--|--:|:--|", *rows])
        return "\n\n".join([self._heading(), table, *map(markdown_text, self.warnings)])

    def _heading(self) -> str:
        because = f", because {self.reason}" * bool(self.reason)
        return f"d ln tau / d ln parameter, by the method {self.method}{because}"

    def _rows(self) -> list[tuple[str, str, str]]:
        rows = [(name, shown, self.basis[name]) for name, shown in self._shown.items()]
        return rows + [(name, "", f"left out: {why}") for name, why in self.left_out.items()]


@noting_shadowed
def sensitivity(
    model: Source,
    /,
    *,
    method: str = "auto",
    budget: Real = DEFAULT_BUDGET,
    max_memory: Real = DEFAULT_MEMORY,
    **values: Any,
) -> Sensitivity:
    """The elasticities of tau: by how many percent it changes for 1% more of each parameter.

    Args:
        model: a `Model`, a model file, or a name that `fadeout list` shows
        method: exact, wkb, or auto, which is exact where that is within reach
        budget: about how many seconds a search for a path may take. `auto` gives up on exact
            if one solve would take over a third of it.
        max_memory: the gigabytes that an exact solve may take
        values: the model's parameters
    """
    require_choice("method", method, ("auto", "exact", "wkb"))
    settings = read_settings(budget=budget, max_memory=max_memory)
    loaded = Model.load(model, **values)
    method, reason, assembly = _chosen(method, Question(Analysis(loaded), settings))
    found = {}
    with progress_bar("parameters", len(loaded.parameters)) as bar:
        for symbol in loaded.parameters:
            name = group_entry_name(symbol.name) if loaded.built_in == "sis_groups" else symbol.name
            if loaded.built_in == "sis_groups" and name.startswith("f_"):
                found[name] = Elasticity(None, "the shares must sum to 1, so none can change alone")
            else:
                found[name] = assembly.elasticity(symbol)
            bar.update()
    known = {name: each.value for name, each in found.items() if each.value is not None}
    known = dict(sorted(known.items(), key=lambda item: -abs(item[1])))
    warnings = [*assembly.derivatives.warnings, *[_TIED] * assembly.derivatives.is_tied]
    result = Sensitivity(
        known,
        {name: found[name].basis for name in known},
        {name: each.basis for name, each in found.items() if name not in known},
        method,
        reason,
        (*warnings, *[_LEADING_ORDER] * (method == "wkb")),
        {name: f"{value:.{found[name].digits}g}" for name, value in known.items()},
        loaded,
    )
    announce(result.warnings)
    return result


def _chosen(method: str, question: Question) -> tuple[str, str, Assembly]:
    """The method, why it was chosen, and its solve."""
    if method == "auto":
        question = replace(question, patience=PATIENCE * question.settings.budget)
    causes = []
    for name, solve, merit in (
        ("exact", _by_exact, "its states fit the budget"),
        ("wkb", _by_wkb, "the exact solver is out of reach"),
    ):
        try:
            if method in ("auto", name):
                return name, merit * (method == "auto"), solve(question)
        except NeverDiesOut:
            raise
        except (OutOfReach, PrecisionError, ModelError) as error:
            causes.append(f"By {name}: {cause_of(str(error))}")
    remedy = {"exact": "Try the method wkb.", "wkb": "Try the method exact."}.get(method, _SWEEP)
    raise OutOfReach("\n".join(["The elasticities are out of reach.", *causes, remedy]))


def _by_exact(question: Question) -> Assembly:
    model, settings = question.analysis.model, question.settings
    exact = method_named("exact")

    def log_time_at(symbol: sp.Symbol, value: sp.Rational) -> float:
        # One more group or stage can cost vastly more. Any other neighbour costs about the same.
        patience = settings.budget if symbol in _shaping(model) else math.inf
        nearby = Question(Analysis(_changed(model, symbol, value)), settings, patience=patience)
        return log(exact.estimate(nearby).tau)

    if not model.varies_in_time:
        found = exact_elasticities(
            question.analysis, Limits(settings.max_memory, question.patience)
        )
        return Assembly(
            model, _shaping(model), found, "eigenvectors", 6, _EXACT_STEP, True, log_time_at
        )
    estimate = exact.estimate(question)
    found = Derivatives({}, log(estimate.tau), estimate.warnings, False)
    noise = as_float(wide(estimate.upper) / wide(estimate.lower)) - 1
    step = min(_LONGEST_STEP, max(_EXACT_STEP, noise ** (1 / 3)))
    return Assembly(model, _shaping(model), found, "", 0, step, True, log_time_at)


def _by_wkb(question: Question) -> Assembly:
    model, seconds = question.analysis.model, question.settings.budget

    def log_time_at(symbol: sp.Symbol, value: sp.Rational) -> float:
        return rough_time(Analysis(_changed(model, symbol, value)), seconds)[0]

    found = wkb_elasticities(question.analysis, seconds)
    return Assembly(
        model, _shaping(model), found, "path integral", 4, _WKB_STEP, False, log_time_at
    )


def _shaping(model: Table) -> set[sp.Symbol]:
    """The table of subcommunities is written out for its k, and does not know that it is."""
    is_written_out = getattr(model, "built_in", None) == "subcommunities"
    return model.shaping_parameters | ({model.parameter("k")} if is_written_out else set())


def _changed(model: Table, symbol: sp.Symbol, value: sp.Rational) -> Table:
    """A built-in model is built again only for a new shape; its arguments are not its table's."""
    change = type(model).with_values if symbol in _shaping(model) else Table.with_values
    return change(model, **{symbol.name: str(value)})
