"""The module `more_types`."""

from random import Random
from typing import Any

import sympy as sp

from fadeout.emit.common_functions import drawn
from fadeout.emit.records import Definitions, Formula, Module, Parameter, Recipe, Rule

I, n, R0, gamma, pi, delta, v, total = sp.symbols("I n R0 gamma pi delta v c_pi")
pi1, pi2, pi3 = shares = sp.symbols("pi1:4")
levels, given = sp.symbols("x1:4"), sp.symbols("c1:4")

_SHARED = [
    Parameter(n, "the population size", [n > 0]),
    Parameter(R0, "the basic reproduction number", [R0 > 0]),
    Parameter(gamma, "the mean life over the mean infectious period", [gamma > 0]),
]
PARAMETERS = {
    "sir": [
        *_SHARED,
        Parameter(pi, "the share of type 2, of two", [pi > 0, pi < 1]),
        Parameter(delta, "how much two types differ, as in `two_type`", [delta >= 0, delta <= 1]),
    ],
    "bartlett": [
        *_SHARED,
        *(Parameter(p, f"the share of type {p.name[-1]}, of three", [p > 0]) for p in (pi1, pi2)),
        *(
            Parameter(c, f"the susceptibility or infectivity of type {j}, on any scale", [c > 0])
            for j, c in enumerate(given, 1)
        ),
    ],
}
_TYPES = {
    "sir": {pi1: 1 - pi, pi2: pi, levels[0]: 1 - delta, levels[1]: 1 + delta * (1 - pi) / pi},
    "bartlett": {
        pi3: 1 - pi1 - pi2,
        total: sp.Matrix(shares).dot(given),
        **{x: c / total for x, c in zip(levels, given)},
    },
}
_RULES = {
    "sir": [Rule(R0 > 1, "or there is no endemic state")],
    "bartlett": [Rule(pi1 + pi2 < 1, "or there is no third type")],
}
_TITLES = {
    "sir": "SIR with demography and two types",
    "bartlett": "Bartlett's model with three types",
}


def sample(random: Random) -> dict[str, Any]:
    ranges = {"n": (1e3, 1e5), "R0": (1.2, 15.0), "gamma": (5.0, 900.0), "delta": (0.0, 1.0)}
    ranges |= dict.fromkeys(["pi", "pi1", "pi2"], (0.1, 0.45))
    ranges |= {c.name: (0.1, 3) for c in given}
    return {name: drawn(random, *limits) for name, limits in ranges.items()}


def export(derived: Any) -> Module:
    def moment(model: str, name: str, kind: str, result: sp.Expr, where: Definitions) -> Formula:
        what = {"mean": "mean number", "variance": "variance of the number"}[name]
        rules = _RULES[model] if kind else []  # without a kind, the types play no part
        differing = f", which differ in {kind}" if kind else ""
        return Formula(
            "_".join(filter(None, [model, name, kind])),
            f"The {what} infected in {_TITLES[model]}{differing}.",
            "individuals" + " squared" * (name == "variance"),
            "an approximation for a large population, near the endemic point.",
            PARAMETERS[model],
            Recipe(result, {**_TYPES[model], **where}, rules),
        )

    def by_susceptibility(model: str) -> Formula:
        where = {I: derived.endemic[model], **derived.own[model], **derived.symmetric[model]}
        result = n * I * derived.variance_per_case[model]
        where |= derived.quadratic_terms if model == "sir" else {}
        return moment(model, "variance", "susceptibility", result, where)

    def by_infectivity(model: str) -> Formula:
        pairs = zip(shares[: derived.COUNTS[model]], levels)
        spread = {v: sp.Add(*(share * (x - 1) ** 2 for share, x in pairs))}
        return moment(model, "variance", "infectivity", derived.variance[model], spread)

    return Module(
        "more_types",
        "SIR with demography and two types, and Bartlett's model with three.",
        "The types differ in susceptibility or in infectivity, while R0 stays as it is.",
        "a model that Lindholm (2007) leaves open",
        [
            moment(
                "sir", "mean", "susceptibility", n * derived.endemic["sir"], derived.quadratic_terms
            ),
            by_susceptibility("sir"),
            moment("sir", "mean", "infectivity", derived.mean["sir"], {}),
            by_infectivity("sir"),
            moment("bartlett", "mean", "", derived.mean["bartlett"], {}),
            by_susceptibility("bartlett"),
            by_infectivity("bartlett"),
        ],
        sample,
    )
