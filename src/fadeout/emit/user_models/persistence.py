"""The functions of the time to extinction in a large population."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from ...symbolic import nodes
from ...symbolic.large_deviations import ClosedForm
from ...symbolic.rare_paths import ORDER, RarePaths
from ..common_functions import ASYMPTOTIC, TIME
from ..records import Case, Caution, Formula, Parameter, Recipe, Rule, Statement, helper
from .samples import points_among, points_inside
from .states import State, assumptions

_ACTION, _PREFACTOR = sp.symbols("_A _C")
# Where the last term passes this share of the first, the error of the series for SIS passes 1%.
_LARGE_LAST_TERM = sp.Rational(1, 20)
_FAR_FROM_THRESHOLD = (
    "action_series is an expansion about R0 = 1, and its last term is not small here. "
    "fadeout tau --method wkb gives the action itself."
)


def path_formulas(
    paths: RarePaths, state: State, parameters: Sequence[Parameter]
) -> Iterator[Formula]:
    action, prefactor, size = paths.action, paths.prefactor, paths.system.size
    if action is None:
        return
    time = "C exp(N A)/sqrt(N), where N is the size."
    if prefactor and prefactor.power == 0:
        time += " Over a barrier, there is no sqrt(N)."
    results = [("action", f"A in tau ~ {time}", "none", _ACTION, [action])]
    definitions = {_ACTION: _call("action_of", action)}
    if prefactor:
        definitions[_PREFACTOR] = _call("prefactor_of", prefactor)
        scaled = _call("factor_of", prefactor, size) if prefactor.otherwise else None
        tau = (scaled or _PREFACTOR * size**prefactor.power) * sp.exp(size * _ACTION)
        summary = (
            "The mean time to extinction from quasi-stationarity, in its large-population form."
        )
        results += [
            ("prefactor", f"C in tau ~ {time}", TIME, _PREFACTOR, [prefactor]),
            ("tau_wkb", summary, TIME, tau, [action, prefactor]),
        ]
    points = None
    for name, summary, units, result, forms in results:
        # They go first, where the search for test points sees them and can meet them.
        equalities = [_rule(c) for form in forms for c in form.conditions if isinstance(c, sp.Eq)]
        statements = list(dict.fromkeys([*equalities, *state.statements]))
        recipe = Recipe(result, {**state.definitions, **definitions}, statements)
        if points is None:  # those of the action, which the others need too
            points = points_inside(paths.system.model, recipe)
        reason = ""
        if any(form.written_out().has(nodes.integral, nodes.positive_root) for form in forms):
            reason = "an integral or a root has no closed form"
        if any(form.written_out().has(*paths.system.variables) for form in forms):
            reason = paths.short.analysis.reasons.get("endemic_point", reason)
        yield Formula(
            name,
            summary,
            units,
            ASYMPTOTIC if name == "tau_wkb" else "exact.",
            parameters,
            recipe,
            points=points_among(points, recipe),
            why_numerical=reason,
        )


def series_formula(
    paths: RarePaths, state: State, parameters: Sequence[Parameter]
) -> Iterator[Formula]:
    if (form := paths.series) is None:
        return
    epsilon = [*form.where][-1]
    first, last = (form.expression.coeff(epsilon, k) * epsilon**k for k in (2, ORDER))
    names = {term: sp.Symbol(f"_term{k}") for k, term in ((2, first), (ORDER, last))}
    caution = Caution(sp.Gt(abs(names[last]), _LARGE_LAST_TERM * names[first]), _FAR_FROM_THRESHOLD)
    reason = "or no stable endemic state has branched off at R0 = 1"
    rules = [Rule(condition, reason) for condition in form.conditions]
    analysis = paths.short.analysis
    if not analysis.kinks_in_counts:  # only then is the endemic point itself not needed
        state = State({}, assumptions(analysis))
    recipe = state.recipe(
        form.expression.xreplace(names),
        {**form.where, **{name: term for term, name in names.items()}},
        [*rules, caution],
    )
    yield Formula(
        "action_series",
        f"The action A, by its series in R0 - 1 up to the power {ORDER}.",
        "none",
        "an approximation near R0 = 1. A call warns if the last term is not small.",
        parameters,
        recipe,
        points=points_inside(paths.system.model, recipe),
    )


def _call(name: str, form: ClosedForm, size: sp.Expr = sp.S.One) -> sp.Basic:
    """A helper for the form, times its power of `size`."""
    scale, statements = size**form.power, list[Statement]()
    definitions = dict(form.where)
    if other := form.otherwise:
        definitions = {**other.where, **definitions}
        statements.append(
            Case(sp.And(*other.conditions), _call(f"{name}_without_barrier", other, size))
        )
    statements += [_rule(c, form) for c in form.conditions if not isinstance(c, sp.Eq)]
    if form.provisos and form.general is not None:
        statements.append(Case(nodes.any_fails(*form.provisos), form.general * scale))
    recipe = Recipe(form.expression * scale, definitions, statements)
    parts = [recipe.result, *definitions.values(), *form.conditions, *form.provisos]
    parts += [part for s in statements if isinstance(s, Case) for part in (s.condition, s.result)]
    used = sorted(sp.Tuple(*parts).free_symbols - definitions.keys(), key=str)
    return helper(name, used, recipe)(*used)


def _rule(condition: sp.Rel, form: ClosedForm | None = None) -> Rule:
    if form is None:
        return Rule(condition, "or the jumps are not in detailed balance; use fadeout tau")
    if form.where.keys() & condition.free_symbols:
        return Rule(condition, "or the path to extinction is of another kind; use fadeout tau")
    return Rule(condition, "or a few cases do not multiply as the formula assumes")
