"""The module `near_threshold`."""

from random import Random
from typing import Any

import sympy as sp

from fadeout.emit.common_functions import drawn
from fadeout.emit.records import Caution, Formula, Module, Parameter, Recipe

R0, epsilon, mu, sigma, omega, g, m, q = sp.symbols("R0 epsilon mu sigma omega g m q")

PARAMETERS = [
    Parameter(R0, "the basic reproduction number", [R0 > 1]),
    Parameter(mu, "the rate of birth and of death", [mu > 0]),
    Parameter(omega, "the rate at which immunity wanes", [omega > 0]),
    Parameter(sigma, "the rate at which a latent period ends", [sigma > 0]),
    Parameter(m, "the number of vectors for each host", [m > 0]),
    Parameter(g, "the death rate of vectors", [g > 0]),
    Parameter(q, "the number of hosts that one vector infects, over R0", [q > 0]),
]
_TOO_FAR = (
    "R0 is too far above 1 for this series: its last term is over a twentieth of the first. "
    "fadeout tau with the method wkb gives the action at any R0."
)


def sample(random: Random) -> dict[str, Any]:
    return {p.symbol.name: drawn(random, 0.3, 3) for p in PARAMETERS} | {
        "R0": drawn(random, 1.01, 1.1)
    }


def export(derived: Any) -> Module:
    def action(name: str, title: str) -> Formula:
        coefficients = derived.coefficients[name]
        first, _, last = terms = [a * epsilon**k for k, a in enumerate(coefficients, 2)]
        used = sp.Tuple(R0, *coefficients.values()).free_symbols
        return Formula(
            f"action_{name}",
            f"A in tau ~ C exp(N A)/sqrt(N) for {title}, up to the fourth power of R0 - 1.",
            "none",
            "an approximation near R0 = 1, with an error of the order (R0 - 1)^5. It warns when "
            "its last term is over a twentieth of the first.",
            [parameter for parameter in PARAMETERS if parameter.symbol in used],
            Recipe(
                sp.Add(*terms),
                {epsilon: R0 - 1, **coefficients},
                [Caution(20 * last > first, _TOO_FAR)],
            ),
        )

    return Module(
        "near_threshold",
        "The action near the threshold R0 = 1, for four models.",
        "Rates are per mean infectious period, which in Ross-Macdonald is that of a host. N is the "
        "number of hosts.",
        "a model of a kind that Clancy (2018) leaves open",
        [action(name, model.name) for name, model in derived.MODELS.items()],
        sample,
    )
