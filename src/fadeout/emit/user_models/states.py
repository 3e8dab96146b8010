"""The steps with which a function finds the disease-free or the endemic state, and checks it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy as sp

from ...runtime.errors import ModelError
from ...symbolic import nodes
from ...symbolic.analysis import BEYOND_KINK, Analysis
from ...symbolic.equilibria import Solution
from ...symbolic.naming import divisors_in
from ...symbolic.reproduction import slopes_per_case, vanishing_powers
from ..records import Check, Definitions, Recipe, Rule, Statement, Text, helper, nested
from .samples import points_inside

_POINT = sp.Symbol("_x")  # no name in a model starts with an underscore


@dataclass(frozen=True)
class State:
    """What defines each compartment's level, and values at which there is such a state."""

    definitions: Definitions
    statements: Sequence[Statement]
    points: Sequence[dict[str, Any]] = ()

    def recipe(
        self,
        result: sp.Basic,
        definitions: Definitions | None = None,
        statements: Sequence[Statement] = (),
    ) -> Recipe:
        all_steps = list(dict.fromkeys([*self.statements, *statements]))
        return Recipe(result, {**self.definitions, **(definitions or {})}, all_steps)


def undefined_reproduction(analysis: Analysis) -> str | None:
    if analysis.disease_free == []:
        return "R0 is not defined: the model has no disease-free equilibrium."
    try:
        _ = analysis.reproduction_number
    except ModelError as error:
        return str(error)
    return None


def refusal(message: str) -> Recipe:
    return Recipe(sp.S.Zero, {}, [Check(nodes.check("refuse", Text(message)), "none")])


def assumptions(analysis: Analysis) -> list[Rule]:
    return [Rule(rule, "as the model assumes") for rule in analysis.model.assumptions]


def disease_free_state(analysis: Analysis) -> State:
    system, point = analysis.system, analysis.disease_free_point
    healthy = [v for v in system.variables if v not in analysis.model.infected]
    statements, definitions = list[Statement](), {}
    if healthy and not analysis.assumed_disease_free:
        call = _stable_point(analysis, "disease_free_state", healthy, analysis.disease_free)
        if healthy[0] in point:
            statements.append(Check(call, "a positive, stable disease-free state"))
        else:
            definitions = _unpacked(call, healthy)
    statements += _kink_rules(analysis, point)
    powers = sorted(vanishing_powers(system, system.rates_per_case.xreplace(point)), key=str)
    statements += [Rule(power.exp > 0, "or a lone case has other rates") for power in powers]
    slopes = slopes_per_case(system, point)
    statements += [
        Rule(slope >= 0, "or a rate is negative")
        for row, transition in enumerate(analysis.model.transitions)
        if any(transition.change(compartment) for compartment in analysis.model.infected)
        for slope in slopes.row(row)
        if slope.free_symbols
    ]
    return State(definitions, statements)


def endemic_state(analysis: Analysis) -> State:
    variables, rational = analysis.system.variables, analysis.rational_point
    call = _stable_point(analysis, "endemic_state", variables, analysis.endemic)
    definitions = dict(rational) if rational else _unpacked(call, variables)
    check = Check(call if rational else _POINT, "a positive, stable endemic state")
    statements: list[Statement] = [*assumptions(analysis), check, *_kink_rules(analysis, {})]
    domain = Recipe(sp.S.One, definitions, statements)
    points = [] if analysis.endemic == [] else points_inside(analysis.model, domain)
    return State(definitions, statements, points)


def _kink_rules(analysis: Analysis, point: Mapping[sp.Symbol, sp.Expr]) -> list[Rule]:
    sides = (
        (c.func, c.lhs.xreplace(point), c.rhs.xreplace(point)) for c in analysis.system.conditions
    )
    relations = (relation(left, right, evaluate=False) for relation, left, right in sides)
    return [Rule(relation, BEYOND_KINK) for relation in relations if relation.free_symbols]


def _unpacked(call: sp.Basic, variables: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Basic]:
    return {_POINT: call} | {v: nodes.entry(_POINT, i) for i, v in enumerate(variables)}


def _stable_point(
    analysis: Analysis,
    name: str,
    variables: Sequence[sp.Symbol],
    candidates: Sequence[Solution] | None,
) -> sp.Basic:
    """A call that finds the stable state of `variables`, while all others are empty."""
    system = analysis.system
    empty = {v: sp.S.Zero for v in system.variables if v not in variables}
    drift = system.drift.xreplace(empty).extract(
        [system.variables.index(v) for v in variables], [0]
    )
    function = partial(sp.Lambda, tuple(variables))
    forms = [[c.explicit()[v] for v in variables] for c in candidates or []]
    arguments = [
        sp.Tuple(*(i for i, v in enumerate(variables) if v in analysis.model.infected)),
        function(nested(drift.jacobian(variables))),
        function(sp.Tuple(*dict.fromkeys(e.xreplace(empty) for e in system.nonnegatives))),
        sp.Tuple(*(sp.Lambda((), sp.Tuple(*form)) for form in forms)),
    ]
    # A root's formula can be 0/0 at special values, such as two identical groups.
    if candidates is None or len(candidates) > 1 or _may_be_indeterminate(forms):
        arguments += [function(sp.Tuple(*drift)), sp.Integer(len(variables))]
    call = nodes.stable_point(*arguments)
    used = [symbol for symbol in analysis.model.parameters if symbol in call.free_symbols]
    return helper(name, used, Recipe(call))(*used)


def _may_be_indeterminate(forms: Sequence[Sequence[sp.Expr]]) -> bool:
    """Whether a level is divided by a difference, which is 0 where two parameters are equal."""
    divisors = divisors_in(*(level for form in forms for level in form))
    return any(term.could_extract_minus_sign() for d in divisors for term in sp.Add.make_args(d))
