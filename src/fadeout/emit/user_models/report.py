"""What a derivation found, for the terminal, a notebook and LaTeX."""

from __future__ import annotations

import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

import sympy as sp

from ...model.typeset import table_text
from ...runtime.errors import FadeoutError, ValidityWarning
from ...symbolic.analysis import Analysis
from ...symbolic.large_deviations import ClosedForm
from ...symbolic.rare_paths import RarePaths
from ...symbolic.rational import written_out
from ...symbolic.results import applicable
from ..records import Module
from .endemic import NORMAL_WARNING
from .pages import Section
from .sections import range_note, sections
from .states import undefined_reproduction

_LONGEST_IN_TERMINAL = 70  # characters
_SHOWN_DIGITS = 6
# The functions whose values the summary gives, with their labels.
_LABELS = {
    "reproduction_number": "R0",
    "outbreak_probability": "outbreak from",
    "endemic_point": "endemic",
    "mean_infected": "mean infected",
    "variance_infected": "its variance",
    "resonant_period": "resonant period",
    **{name: name for name in ("tau_normal", "action", "prefactor", "tau_wkb")},
}
# A module need not have these.
_OPTIONAL = (
    "outbreak_probability",
    "spectrum",
    "resonant_period",
    "action_series",
    "action",
    "prefactor",
)


@dataclass(frozen=True)
class Report:
    paths: RarePaths
    values: Sequence[tuple[str, str, sp.Expr | None]]  # label, value at the defaults, closed form
    notes: Sequence[str]

    @cached_property
    def sections(self) -> Mapping[str, Section]:
        return sections(self.paths)

    def text(self) -> str:
        width = max((len(label) for label, _, _ in self.values), default=0)
        lines = []
        for label, value, form in self.values:
            is_short = form is not None and sp.count_ops(form) < 40 and form.free_symbols
            formula = f"  = {form}" if is_short and len(str(form)) <= _LONGEST_IN_TERMINAL else ""
            lines.append(f"  {label:{width}}  {value:12}{formula}".rstrip())
        notes = (textwrap.fill(f"Note: {note}", 96, subsequent_indent="  ") for note in self.notes)
        table = table_text(self.paths.system.model)
        return "\n\n".join(filter(None, [table, "\n".join(lines), "\n".join(notes)]))


def report(paths: RarePaths, module: Module, code: ModuleType, more_notes: Sequence[str]) -> Report:
    analysis = paths.short.analysis
    numbers, errors = _numbers(code)
    notes = [*_model_notes(analysis), *_method_notes(paths, module), *more_notes]
    notes += _bistability(numbers)
    for error in dict.fromkeys(errors.values()):
        names = ", ".join(name for name, cause in errors.items() if cause == error)
        notes.append(f"No value is shown for {names}. {error}")
    if "tau_normal" in numbers:
        notes.append(NORMAL_WARNING)
    return Report(paths, list(_values(paths, numbers)), notes)


def _numbers(code: ModuleType) -> tuple[dict[str, Any], dict[str, str]]:
    """Each function's value at the defaults, or else its error."""
    numbers, errors = {}, {}
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        for name in filter(code.__all__.__contains__, _LABELS):
            try:
                numbers[name] = getattr(code, name)(digits=_SHOWN_DIGITS)
            except FadeoutError as error:
                errors[name] = str(error)
    return numbers, errors


def _values(paths: RarePaths, numbers: Mapping[str, Any]) -> Iterator[tuple[str, str, Any]]:
    system, forms = paths.system, _forms(paths)
    subjects = {
        "endemic_point": [variable / system.size for variable in system.variables],
        "outbreak_probability": [system.variables[i] for i in system.infected],
    }
    for name, value in numbers.items():
        if name not in subjects:
            yield _LABELS[name], str(value), forms.get(name)
            continue
        for subject, entry, form in zip(
            subjects[name], value, forms.get(name, [None] * len(value))
        ):
            yield f"{_LABELS[name]} {subject}", str(entry), form if entry else None


def _forms(paths: RarePaths) -> dict[str, Any]:
    """Results in R0 and the parameters. A compartment in one would be taken for its count."""
    short, analysis = paths.short, paths.short.analysis
    # In plain text, R_0 beside a parameter R0 of another meaning would mislead.
    names = {s: x for s, x in short.names.definitions.items() if s != sp.Symbol("R0")}
    forms: dict[str, Any] = {}
    with suppress(FadeoutError):
        forms["reproduction_number"] = analysis.closed_form("reproduction_number")
    if short.levels:
        forms |= {"endemic_point": short.levels.expression, "mean_infected": short.mean}
    if short.variance:
        forms["variance_infected"] = short.variance.expression
    if not undefined_reproduction(analysis) and (zero := short.outbreak) and not zero.discriminant:
        chances = short.attempt(
            "tidying", lambda: [*map(short.in_r0, zero.point.values())], analysis.budget
        )
        forms["outbreak_probability"] = sp.Matrix(chances or [*zero.point.values()])
    for name in ("action", "prefactor"):
        if isinstance(form := getattr(paths, name), ClosedForm):
            forms[name] = short.with_r0(applicable(form).written_out())
    return {
        name: whole
        for name, form in forms.items()
        if not (whole := written_out(form, names)).has(*paths.system.variables, sp.Lambda)
    }


def _bistability(numbers: Mapping[str, Any]) -> Iterator[str]:
    if "endemic_point" in numbers and numbers.get("reproduction_number", 1) < 1:
        yield (
            "The model is bistable. R0 is below 1, so a few cases die out; yet the endemic state "
            "is stable too, and enough cases reach it."
        )


def _method_notes(paths: RarePaths, module: Module) -> Iterator[str]:
    numerical = {f.name: f.why_numerical for f in module.formulas if f.why_numerical}
    for reason in dict.fromkeys(numerical.values()):
        names = ", ".join(name for name, cause in numerical.items() if cause == reason)
        yield (
            f"These are solved numerically at each call, to the same certain digits: {names}. "
            f"The reason: {reason}."
        )
    present = {formula.name for formula in module.formulas}
    absent = {name: paths.short.reasons[name] for name in _OPTIONAL if name not in present}
    if "prefactor" in absent:
        absent["tau_wkb"] = absent["prefactor"]
    for reason in dict.fromkeys(absent.values()):
        names = ", ".join(name for name, cause in absent.items() if cause == reason)
        yield f"Left out: {names}. The reason: {reason}."
    if paths.series and not paths.series.objection and paths.series_range:
        yield range_note(paths.series_range)


def _model_notes(analysis: Analysis) -> Iterator[str]:
    if analysis.system.is_in_counts:
        size = analysis.model.size
        cause = "The model has no size" if size is None else f"The model does not scale with {size}"
        yield (
            f"{cause}, so every rate is kept whole, and the endemic point and the matrices are in "
            "counts, not fractions."
        )
    if conditions := analysis.system.conditions:
        yield (
            f"The rates have kinks, so the formulas hold only where "
            f"{' and '.join(map(str, conditions))}. Each call checks that."
            + (
                " A state on another side is not sought, and the variance is that of fluctuations "
                "too small to reach a kink. fadeout tau has no such limit."
            )
            * bool(analysis.kinks_in_counts)
        )
    if note := analysis.model.shedding_note:
        yield note
    reduction = analysis.model.reduction
    for compartment in reduction.accumulating:
        yield f"{compartment} only accumulates, so it is left out of the analysis."
    for compartment, value in reduction.determined.items():
        yield f"A total gives {compartment} = {value}, so {compartment} is removed before solving."
    if undefined_reproduction(analysis) is None and (assumed := analysis.assumed_disease_free):
        state = ", ".join(f"{c} = {v * analysis.system.size}" for c, v in assumed.items())
        yield f"No equation fixes the disease-free state, so R0 is taken at {state}."
    if analysis.endemic is not None and any(analysis.model.broken_assumptions()):
        try:  # the functions stop at the assumption, before they look for the state
            analysis.closed_form("endemic_point")
        except FadeoutError as error:
            yield str(error)
