"""The functions that every module has."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from random import Random
from typing import Any

import sympy as sp

from ..symbolic.diffusion import Diffusion
from .records import Definitions, Formula, Parameter, Recipe, Statement, nested

TIME = "time, in the unit that the rates use"
NORMAL_VALIDITY = (
    "a rough guide only. It extends the normal approximation far into its tail, so in a large "
    "population it is wrong by orders of magnitude."
)
ASYMPTOTIC = "asymptotically exact as N grows, with a relative error of order 1/N."
_LIMIT = "exact in the limit of a large population."
DIFFUSION = "an approximation for a large population, near the endemic point."

# name: summary, units, validity, type
_MOMENTS = {
    "endemic_point": (
        "The endemic point, in the order {}.",
        "fractions of the size",
        _LIMIT,
        "Vector",
    ),
    "drift_matrix": (
        "B, the Jacobian of the drift at the endemic point, in the order {}.",
        "per unit time",
        _LIMIT,
        "Matrix",
    ),
    "noise_matrix": (
        "S, the local covariance matrix at the endemic point, in the order {}.",
        "per unit size and unit time",
        _LIMIT,
        "Matrix",
    ),
    "covariance": (
        "The stationary covariance Sigma, from B Sigma + Sigma B^T = -S, in the order {}.",
        "per unit size",
        DIFFUSION,
        "Matrix",
    ),
    "mean_infected": (
        "The mean number infected while endemic.",
        "individuals",
        DIFFUSION,
        "Number",
    ),
    "variance_infected": (
        "The variance of the number infected while endemic.",
        "individuals squared",
        DIFFUSION,
        "Number",
    ),
}
# The units and validity that differ where a model is taken in counts.
_IN_COUNTS = {
    "fractions of the size": "individuals (counts, not fractions)",
    "per unit size and unit time": "individuals squared per unit time",
    "per unit size": "individuals squared",
    _LIMIT: "exact for the deterministic system, which describes large counts.",
}


def in_counts(formula: Formula) -> Formula:
    """The formula, described for a model whose variables are counts."""
    units, validity = (_IN_COUNTS.get(text, text) for text in (formula.units, formula.validity))
    return replace(formula, units=units, validity=validity)


def drawn(random: Random, low: float, high: float) -> str:
    """A seeded value for a test point, as text, which every evaluator reads exactly."""
    return f"{random.uniform(low, high):.5g}"


def moment_results(diffusion: Diffusion) -> dict[str, sp.Basic]:
    return {
        "endemic_point": sp.Tuple(*diffusion.point),
        "drift_matrix": nested(diffusion.drift),
        "noise_matrix": nested(diffusion.noise),
        "covariance": nested(diffusion.covariance),
        "mean_infected": diffusion.mean,
        "variance_infected": diffusion.variance,
    }


def moment_formulas(
    results: Mapping[str, sp.Basic],
    order: str,
    parameters: Sequence[Parameter],
    definitions: Definitions,
    statements: Sequence[Statement],
    equations: Mapping[str, Sequence[str]],
    stable: Sequence[str] = (),
    **options: Any,
) -> list[Formula]:
    """The six functions of the diffusion approximation, from their `results` by name."""
    return [
        Formula(
            name,
            summary.format(order),
            units,
            validity,
            parameters,
            Recipe(results[name], definitions, statements),
            equations.get(name, ()),
            returns=returns,
            is_stable=name in stable,
            axes=order.split(", "),
            **options,
        )
        for name, (summary, units, validity, returns) in _MOMENTS.items()
    ]


def reproduction_formula(
    parameters: Sequence[Parameter], recipe: Recipe, equations: Sequence[str] = (), **options: Any
) -> Formula:
    return Formula(
        "reproduction_number",
        "R0, the spectral radius of the next-generation matrix.",
        "none",
        _LIMIT,
        parameters,
        recipe,
        equations,
        **options,
    )
