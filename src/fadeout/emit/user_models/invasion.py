"""The functions of a few cases in the disease-free state: R0, and the chance of an outbreak."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from ...symbolic import nodes
from ...symbolic.analysis import Analysis
from ...symbolic.reproduction import grows_without_infections, infection_and_loss
from ...symbolic.short_forms import ShortForms
from ..common_functions import reproduction_formula
from ..records import Check, Formula, Parameter, Rule, Statement, nested
from .samples import points_inside
from .states import disease_free_state, refusal, undefined_reproduction


def reproduction(analysis: Analysis, parameters: Sequence[Parameter]) -> Formula:
    if message := undefined_reproduction(analysis):
        return reproduction_formula(parameters, refusal(message), points=[])
    system, result = analysis.system, analysis.reproduction_number
    infection, loss = infection_and_loss(system, analysis.disease_free_point)
    statements: list[Statement] = []
    if result is None:
        result = nodes.next_generation_radius(nested(infection), nested(loss))
    elif grows_without_infections(system):
        radius = nodes.next_generation_radius(nested(0 * loss), nested(loss))
        statements.append(Check(radius, "cases that die out without new infections"))
    else:
        rates = (rate for rate in loss.diagonal() if rate.free_symbols)
        statements += [Rule(rate > 0, "or some cases never end") for rate in rates]
    recipe = disease_free_state(analysis).recipe(result, {}, statements)
    reasons = analysis.reasons
    return reproduction_formula(
        parameters,
        recipe,
        points=points_inside(analysis.model, recipe),
        why_numerical=reasons.get("disease_free") or reasons.get("reproduction_number", ""),
    )


def outbreak_formula(short: ShortForms, parameters: Sequence[Parameter]) -> Iterator[Formula]:
    analysis, name = short.analysis, "outbreak_probability"
    if message := undefined_reproduction(analysis):
        short.reasons[name] = message.rstrip(".")
        return
    process, closed = short.branching, short.outbreak
    chances = nodes.survival_chances(
        sp.Lambda(process.chances, sp.Tuple(*process.growth)),
        sp.Lambda(process.chances, nested(process.growth.jacobian(process.chances))),
        sp.Tuple(*([sp.Lambda((), sp.Tuple(*closed.explicit().values()))] if closed else [])),
        len(process.chances),
    )
    recipe = disease_free_state(analysis).recipe(chances)
    kinds = ", ".join(analysis.system.variables[i].name for i in analysis.system.infected)
    yield Formula(
        name,
        f"The chance that one case starts a major outbreak, for a case in each of {kinds}.",
        "none",
        "exact in the limit of a large population.",
        parameters,
        recipe,
        returns="Vector",
        points=points_inside(analysis.model, recipe),
        why_numerical=analysis.reasons.get(
            "disease_free", "" if closed else short.reasons.get(name, "")
        ),
    )
