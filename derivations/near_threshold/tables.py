"""Four models with R0 as a parameter. The unit of time is the mean infectious period."""

from typing import Any

from fadeout import Model


def _model(name: str, infected: list[str], values: dict[str, Any], **transitions: str) -> Model:
    parameters = {"N": 1000, "R0": "11/10", **values}
    return Model(
        name=name, size="N", infected=infected, parameters=parameters, transitions=transitions
    )


MODELS = {
    "sir": _model(
        "SIR with births",
        ["I"],
        {"mu": "1/2"},
        birth="-> S : mu*N",
        death="S -> : mu*S",
        infection="S -> I : R0*S*I/N",
        removal="I -> : I",
    ),
    "sirs": _model(
        "SIRS in a closed population",
        ["I"],
        {"omega": 1},
        infection="-> I : R0*(N - I - R)*I/N",
        recovery="I -> R : I",
        waning="R -> : omega*R",
    ),
    "seir": _model(
        "SEIR with births",
        ["E", "I"],
        {"mu": "1/2", "sigma": 2},
        birth="-> S : mu*N",
        death="S -> : mu*S",
        infection="S -> E : R0*(1 + mu/sigma)*S*I/N",
        onset="E -> I : sigma*E",
        death_latent="E -> : mu*E",
        removal="I -> : I",
    ),
    "ross_macdonald": _model(
        "Ross-Macdonald",
        ["H", "V"],
        {"m": 2, "g": 4, "q": "1/2"},
        host_infection="-> H : R0*q*g*V*(N - H)/N",
        host_recovery="H -> : H",
        vector_infection="-> V : R0*H*(m*N - V)/(q*m*N)",
        vector_death="V -> : g*V",
    ),
}
