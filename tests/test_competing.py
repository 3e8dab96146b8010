"""Stages on one way out of a compartment change the shares, and a warning says how."""

import warnings

import pytest
from support import FAULTS

import fadeout
from fadeout import Model
from fadeout.model.shipped import examples


def carriers(other="(1 - share)*I", **keys):
    return Model(
        size="N",
        infected=["I"],
        totals=["S + I + C = N"],
        parameters={"N": 6, "share": 0.44},
        transitions={
            "infection": "S -> I : 3*S*I/N",
            "persist": "I -> C : share*I",
            "recover": f"I -> S : {other}",
            "clear": "C -> S : C",
        },
        stages={"persist": 2},
        **keys,
    )


@pytest.mark.slow
def test_the_warning_gives_the_share_that_the_runs_have():
    model = Model.load(FAULTS / "branch_stages.toml")
    with pytest.warns(UserWarning, match="9 stages of transition recover.* from 44% to 30.4%"):
        runs = fadeout.simulate(model, start={"I_1": 40_000}, until=1e3, points=2, seed=1)
    assert runs.counts["C"][-1] / 40_000 == pytest.approx(0.304, abs=0.008)


@pytest.mark.parametrize(
    ("other", "keys", "shares"),
    [
        ("0.01*I", {}, None),
        ("0*I", {}, None),
        ("0.001*I*(S + I + C)/N", {}, None),
        ("44*I", {}, "0.99% to 0.0384%"),
        ("0.56*I*(S + I + C)/N", {}, "44% to 37.3%"),
        ("u*I", {"schedules": {"u": {"from": [0, 5], "values": [0, 0.56]}}}, "44% to 37.3%"),
        ("0.56*sin(pi*t)^2*I", {"cycle": 1}, "44% to 37.3%"),
    ],
)
def test_only_a_large_change_is_reported(other, keys, shares):
    assert [shares in note for note in carriers(other, **keys).notes] == [True] * bool(shares)


def test_groups_share_one_warning():
    model = Model(
        indices={"a": ["young", "old"]},
        parameters={"mu": [0.5, 1]},
        transitions={"recovery": "I[a] -> R : I[a]", "death": "I[a] -> : mu[a]*I[a]"},
        stages={"recovery": 2},
    )
    [note] = model.notes
    assert "I_old that leaves by it from 50% to 44.4%" in note and "I_young too" in note


@pytest.mark.parametrize(
    "ask",
    [
        fadeout.tau,
        fadeout.qsd,
        lambda model: fadeout.extinction_probability(model, time=1),
        pytest.param(fadeout.extinction_path, marks=pytest.mark.slow),
        pytest.param(lambda m: fadeout.compare(m, budget=2, workers=1), marks=pytest.mark.slow),
    ],
)
def test_results_carry_the_warning(ask):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ask(carriers())
    assert any("from 44% to 37.3%" in str(warning.message) for warning in caught)


def test_no_example_has_the_warning():
    staged = [name for name, path in examples().items() if "[stages]" in path.read_text("utf-8")]
    assert staged and not any(Model.load(name).notes for name in staged)
