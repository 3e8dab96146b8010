"""People of several types, who differ in one way. Time is in lives."""

from collections.abc import Sequence
from typing import Any

from fadeout import Model

SUSCEPTIBILITY, INFECTIVITY = KINDS = ("susceptibility", "infectivity")


def types(
    kind: str, shares: Sequence[Any], levels: Sequence[Any], *, deaths: bool, **values: Any
) -> Model:
    """Type j has the share pi_j of the births, and the level x_j, whose mean must be 1.

    With `deaths` it is SIR with demography, and without them Bartlett's model. Types that behave
    alike in a compartment share it, which leaves the time to extinction as it is.
    """
    each = range(1, len(shares) + 1)
    if kind == SUSCEPTIBILITY:
        healthy, infected = [f"S{j}" for j in each], ["I"]
        events = {f"birth_{j}": f"-> S{j} : pi{j}*n" for j in each}
        events |= {f"infection_{j}": f"S{j} -> I : R0*gamma*x{j}*S{j}*I/n" for j in each}
    else:
        healthy, infected = ["S"], [f"I{j}" for j in each]
        force = " + ".join(f"x{j}*I{j}" for j in each)
        events = {"birth": "-> S : n"}
        events |= {f"infection_{j}": f"S -> I{j} : R0*gamma*pi{j}*S*({force})/n" for j in each}
    events |= {f"removal_{name}": f"{name} -> : gamma*{name}" for name in infected}
    events |= {f"death_{name}": f"{name} -> : {name}" for name in healthy if deaths}
    parameters = {"n": 1000, "R0": 4, "gamma": 20, **values}
    parameters |= {f"pi{j}": share for j, share in zip(each, shares)}
    parameters |= {f"x{j}": level for j, level in zip(each, levels)}
    model = "SIR with demography" if deaths else "Bartlett's model"
    return Model(
        name=f"{model}, with {len(shares)} types that differ in {kind}",
        size="n",
        infected=infected,
        parameters=parameters,
        transitions=events,
    )
