"""Open populations: one solve on the likely states, and what happens when the boxes do not fit."""

import re

import pytest

import fadeout
from fadeout import Model
from fadeout.numeric.estimate import OutOfReach
from fadeout.numeric.exact import growing, solve, trimming

SMALL = {"n": 100, "R0": 3, "alpha": 3}


@pytest.fixture(autouse=True)
def small_models_are_trimmed(monkeypatch):
    monkeypatch.setattr(trimming, "_FEWEST_STATES", 0)


def exact(model, **values):
    return fadeout.tau(model, method="exact", **values)


def in_boxes(monkeypatch, model, **values):
    with monkeypatch.context() as patch:
        patch.setattr(solve, "trimmed", lambda *arguments: None)
        return exact(model, **values)


def trimmed(monkeypatch, model, **values):
    with monkeypatch.context() as patch:
        patch.delattr(growing.Grower, "settled")
        return exact(model, **values)


@pytest.fixture(scope="module")
def true():
    return fadeout.qsd("sir", **SMALL).time.tau  # which is never trimmed


def table(*events):
    transitions = {f"event_{number}": text for number, text in enumerate(events)}
    return Model(infected=["I"], parameters={}, transitions=transitions)


MODELS = {
    "recovery without immunity": lambda: table(
        "-> S : 72", "S -> : S", "S -> I : S*I/10", "I -> S : 2*I", "I -> : 1.5*I"
    ),
    "a consumer of a resource": lambda: table(
        "I -> 2 I : I*F/30", "I -> : I", "-> F : 90", "F -> : F + F*I/15"
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_trimming_agrees_with_the_boxes(name, monkeypatch):
    found, true = (how(monkeypatch, MODELS[name]()) for how in (trimmed, in_boxes))
    assert found.lower <= true.tau <= found.upper < found.lower * (1 + 2e-9)
    assert (found.meaning, found.warnings) == ("estimated range", ())


def test_the_flux_through_the_walls_bounds_their_effect(true, monkeypatch):
    monkeypatch.setattr(trimming, "_DEPTH", 8)
    repaired = trimmed(monkeypatch, "sir", **SMALL)
    assert repaired.lower <= true <= repaired.upper < repaired.lower * (1 + 2e-9)
    monkeypatch.setattr(trimming, "_ACCEPTED", 1)
    with pytest.warns(fadeout.ValidityWarning, match="walls"):
        rough = trimmed(monkeypatch, "sir", **SMALL)
    assert rough.tau * (1 + 1e-9) < true < rough.upper


@pytest.mark.filterwarnings("ignore:The model has 2 regimes")
def test_a_far_stable_state_is_not_trimmed_away():
    births = "I -> 2 I : I*(2 + 8*I^8/(90^8 + I^8))"
    found = exact(table(births, "I -> : I*(1 + I/25)", "-> F : 1", "F -> : F*(1 + I/99)"))
    alone = exact(table(births, "I -> : I*(1 + I/25)"))
    assert found.lower <= alone.tau <= found.upper
    assert len(found.regimes) == 2


def test_a_refusal_comes_before_any_solve(monkeypatch):
    monkeypatch.delattr(solve, "longest_class")
    with pytest.raises(OutOfReach, match="limit is 4 GB"):
        exact("sir", n=8000)


@pytest.mark.parametrize("gigabytes", [0.02, 0.08], ids=["by the first box", "by the sketch"])
def test_a_refusal_advises_enough_memory(gigabytes):
    with pytest.raises(OutOfReach, match="needs at least") as refusal:
        exact("sir", n=1000, max_memory=gigabytes)
    advised = float(re.search(r"--max-memory to ([\d.]+)\.$", str(refusal.value))[1])
    assert exact("sir", n=1000, max_memory=advised).tau.digits == 12


def test_a_box_that_cannot_grow_gives_a_wider_range(true, monkeypatch):
    monkeypatch.setattr(growing, "_SETTLED", 0)
    monkeypatch.setattr(growing.Grower, "can_afford", lambda self, expense: False)
    with pytest.warns(fadeout.ValidityWarning, match="larger box would exceed"):
        found = in_boxes(monkeypatch, "sir", **SMALL)
    assert found.lower < true < found.upper < found.lower * (1 + 2e-5)
