"""What the methods of `Model` return: SymPy's own objects, in the model's own symbols."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from ..runtime.equilibria.fluctuations import NO_RESONANCE
from ..runtime.errors import DomainError
from . import large_deviations, nodes
from .analysis import Analysis, SpecialValues, no_closed_form
from .budget import NoClosedForm, time_budget
from .large_deviations import ClosedForm
from .naming import Form, compact
from .rare_paths import rare_paths
from .rational import written_out
from .reproduction import next_generation_matrix as generation_matrix
from .short_forms import ShortForms, short_forms

_WORTH_CANCELLING = 300  # operations; a longer form only grows when its names are multiplied out
_DIGITS = 50


def result(analysis: Analysis, name: str, *arguments: Any) -> tuple[Any, list[str]]:
    """The result of that name, and any warnings.

    At values where a state's general formula is 0/0, the model is solved again for those values.
    """
    try:
        if name in ("action", "prefactor"):
            return _along_the_path(analysis, name)
        if name == "action_series":
            return _action_series(analysis, *arguments)
        return (_DIRECT[name](analysis) if name in _DIRECT else analysis.closed_form(name)), []
    except SpecialValues as special:
        found, warnings = result(analysis.with_fixed(special.parameters), name, *arguments)
        return found, [f"{special} So this result holds only at those values.", *warnings]


def disease_free_point(analysis: Analysis) -> dict[sp.Symbol, sp.Expr]:
    variables = analysis.system.variables
    point = analysis.chosen_disease_free("reproduction_number")
    return dict(zip(variables, analysis.at("disease_free_point", sp.Matrix(variables), point)))


def next_generation_matrix(analysis: Analysis) -> sp.Matrix:
    point = analysis.chosen_disease_free("reproduction_number")
    with time_budget(analysis.budget):
        return analysis.at(
            "next_generation_matrix", generation_matrix(analysis.system, point), point
        )


def stability_conditions(analysis: Analysis) -> list[sp.Rel]:
    short = short_forms(analysis)
    if short.stability is None:
        reason = short.reasons["stability_conditions"]
        raise NoClosedForm(f"The stability conditions have no usable closed form, since {reason}.")
    sides = short.stability.written_out()
    if analysis.endemic is not None:  # or else they keep its symbols, and hold at any equilibrium
        try:
            sides = analysis.at_endemic("drift_matrix", sides)
        except DomainError:
            sides = analysis.at_endemic("drift_matrix", sides, if_stable=False)
    return [sp.Gt(_tidied(side), 0, evaluate=False) for side in sides]


def variance_infected(analysis: Analysis) -> sp.Expr:
    analysis.chosen(analysis.endemic, is_endemic=True)
    short = short_forms(analysis)
    if analysis.endemic is None or (form := short.direct_variance or short.variance) is None:
        return analysis.closed_form("variance_infected")
    return _tidied(analysis.at_endemic("variance_infected", form.written_out()))


def spectrum(analysis: Analysis) -> sp.Expr:
    short = short_forms(analysis)
    return _at_endemic(short, "spectrum", short.spectrum)


def resonant_period(analysis: Analysis) -> sp.Expr:
    short = short_forms(analysis)
    if short.has_one_mode:
        raise DomainError(NO_RESONANCE)
    square, rise = _at_endemic(short, "resonant_period", short.peak)
    if not _at_values(analysis, rise) > 0:
        raise DomainError(NO_RESONANCE)
    return 2 * sp.pi / sp.sqrt(square)


def outbreak_probability(analysis: Analysis) -> dict[sp.Symbol, sp.Expr]:
    name, short = "outbreak_probability", short_forms(analysis)
    point = analysis.chosen_disease_free(name)
    kinds = [analysis.system.variables[i] for i in analysis.system.infected]
    if not short.branching.is_supercritical(point, analysis.model.parameters):
        return dict.fromkeys(kinds, sp.S.Zero)
    if short.outbreak is None:
        raise no_closed_form(name, short.reasons[name])
    chances = sp.Matrix([*short.outbreak.explicit().values()])
    return dict(zip(kinds, map(_tidied, analysis.at(name, chances, point))))


def _along_the_path(analysis: Analysis, name: str) -> tuple[sp.Expr, list[str]]:
    """The action or the prefactor, and any warnings."""
    short = short_forms(analysis)
    if (form := getattr(rare_paths(short), name)) is None:
        raise NoClosedForm(
            f"The {name} has no closed form, since {short.reasons[name]}. "
            'fadeout.tau(model, method="wkb") finds it numerically.'
        )
    form = applicable(form)
    if form.objection:
        raise DomainError(form.objection)

    def whole(expression: Any) -> Any:
        result = _without_routines(name, written_out(expression, form.where))
        return (
            analysis.at_endemic(name, result) if result.has(*analysis.system.variables) else result
        )

    sides = ((whole(p.lhs - p.rhs), p) for p in form.provisos)
    is_plain = all(p.func(_at_values(analysis, gap), 0) for gap, p in sides)
    equalities = [f"{c.lhs} = {c.rhs}" for c in form.conditions if isinstance(c, sp.Eq)]
    warnings = [f"This {name} holds only where {' and '.join(equalities)}."] * bool(equalities)
    return whole(form.expression if is_plain else form.general), warnings


def _action_series(analysis: Analysis, order: int) -> tuple[sp.Expr, list[str]]:
    warnings = []
    try:
        with time_budget(2 * analysis.budget):
            form = large_deviations.action_series(analysis.system, order)
        result = _without_routines("action_series", form.written_out())
    except NoClosedForm as error:
        try:
            with time_budget(2 * analysis.budget):
                form = large_deviations.action_series(analysis.system, order, at_values=True)
        except NoClosedForm as cause:
            raise NoClosedForm(f"The action has no series near R0 = 1, since {cause}.") from None
        r0 = short_forms(analysis).r0
        result = form.expression.xreplace({[*form.where][-1]: r0 - 1})
        warnings.append(
            f"The series has no usable closed form ({str(error).rstrip('.')}). So its coefficients "
            f"are for the model's own values, and {r0} varies by {form.parameter} alone."
        )
    if form.objection:
        raise DomainError(form.objection)
    return result, warnings


def applicable(form: ClosedForm) -> ClosedForm:
    """Of the formulas with and without a barrier, the one for the model's own values."""
    other = form.otherwise
    return other if form.objection and other and not other.objection else form


def _at_endemic(short: ShortForms, name: str, form: Form | None) -> Any:
    analysis = short.analysis
    if analysis.chosen(analysis.endemic, is_endemic=True) and form is None:
        raise no_closed_form(name, short.reasons[name])
    return analysis.at_endemic(name, form and form.written_out())


def _at_values(analysis: Analysis, value: sp.Expr) -> sp.Expr:
    return value.xreplace(analysis.model.parameters).evalf(_DIGITS, chop=True)


def _tidied(value: sp.Expr) -> sp.Expr:
    if sp.count_ops(value) > _WORTH_CANCELLING or not value.is_rational_function():
        return value
    return min(compact(value), value, key=sp.count_ops)


def _without_routines(name: str, value: sp.Expr) -> sp.Expr:
    def integral(function: sp.Lambda, end: sp.Expr) -> sp.Expr:
        variable = sp.Dummy("z")
        return sp.Integral(function(variable), (variable, 0, end))

    value = nodes.elementary(value).replace(nodes.integral, integral)
    if value.has(nodes.Routine):
        raise no_closed_form(name, "it needs a root that has none")
    return value


_DIRECT: dict[str, Callable[[Analysis], Any]] = {
    function.__name__: function
    for function in (
        disease_free_point,
        next_generation_matrix,
        outbreak_probability,
        resonant_period,
        spectrum,
        stability_conditions,
        variance_infected,
    )
}
