"""The module for a user's own model: closed forms where there are any, solvers where not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from ...runtime.arguments import read_exact
from ...runtime.domain import exact_text
from ...runtime.errors import ModelError
from ...symbolic.analysis import Analysis
from ...symbolic.rare_paths import rare_paths
from ...symbolic.short_forms import short_forms
from ..common_functions import in_counts
from ..records import Formula, Module, Parameter, Rule
from .endemic import EndemicFunctions
from .invasion import outbreak_formula, reproduction
from .persistence import path_formulas, series_formula
from .states import endemic_state

_NUMERICAL = " It is solved for numerically, to the same certain digits."


def custom_module(analysis: Analysis, name: str, held: Mapping[sp.Symbol, sp.Expr]) -> Module:
    """`held` are arguments besides the parameters, which the table was written out for."""
    parameters, short = _parameters(analysis, held), short_forms(analysis)
    paths, state = rare_paths(short), endemic_state(analysis)
    endemic = EndemicFunctions(analysis, short, state, parameters)
    formulas = [
        *endemic.moments(),
        endemic.tau_normal(),
        *path_formulas(paths, state, parameters),
        *series_formula(paths, state, parameters),
        *outbreak_formula(short, parameters),
        *endemic.spectra(),
    ]
    # R0 is exempt: a model that is written out is made to have the same R0 at any size.
    formulas = [reproduction(analysis, parameters), *(_held(f, held) for f in formulas)]
    return _module(analysis, name, formulas)


def normal_module(analysis: Analysis) -> Module:
    """With tau_normal alone, and so without the search for short forms."""
    state = endemic_state(analysis)
    formula = EndemicFunctions(analysis, None, state, _parameters(analysis, {})).tau_normal()
    return _module(analysis, "derived", [formula])


def _module(analysis: Analysis, name: str, formulas: Sequence[Formula]) -> Module:
    model = analysis.model
    if analysis.system.is_in_counts:
        formulas = [in_counts(formula) for formula in formulas]
    return Module(
        name,
        model.name,
        "Each function takes any of the model's parameters, and has the model's values as "
        "defaults. Vectors and matrices are in the order of COMPARTMENTS."
        + " They are in counts, not in fractions of a size." * analysis.system.is_in_counts
        + " The rates have kinks, and only states on the disease-free side of them are sought."
        * bool(analysis.kinks_in_counts),
        model.name,
        [replace(f, validity=f.validity + _NUMERICAL * bool(f.why_numerical)) for f in formulas],
        lambda random: {},
        {
            "COMPARTMENTS": tuple(variable.name for variable in analysis.system.variables),
            "NUMERICAL": tuple(formula.name for formula in formulas if formula.why_numerical),
        },
    )


def _parameters(analysis: Analysis, held: Mapping[sp.Symbol, sp.Expr]) -> list[Parameter]:
    model = analysis.model
    if "digits" in model.symbols and model.symbols["digits"] in model.parameters:
        raise ModelError(
            "The parameter digits clashes with every function's own digits. Rename it."
        )
    return [
        Parameter(
            symbol,
            "the size" if symbol == model.size else "a parameter of the model",
            [symbol > 0] * (symbol == model.size),
            int(value) if value.is_Integer else exact_text(read_exact("a value", value)),
        )
        for symbol, value in {**model.parameters, **held}.items()
    ]


def _held(formula: Formula, held: Mapping[sp.Symbol, sp.Expr]) -> Formula:
    reason = "for which the transitions were written out. Derive the model again at another"
    rules = [Rule(sp.Eq(symbol, value), reason) for symbol, value in held.items()]
    recipe = replace(formula.recipe, statements=[*rules, *formula.recipe.statements])
    return replace(formula, recipe=recipe)
