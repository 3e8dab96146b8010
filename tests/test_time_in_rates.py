"""Schedules that vary within a step, time that a 0 removes, and logarithms inside exp."""

import math
import pickle
import random

import pytest
import sympy as sp
from support import FAULTS

import fadeout
from fadeout import Model, ModelError
from fadeout.model.time import TIME


def deaths(rate, **keys):
    """One individual, which is gone by T with the probability 1 - exp(-integral of the rate)."""
    keys = {"parameters": {}, "start": {"I": 1}} | keys
    return Model(infected=["I"], transitions={"death": f"I -> : ({rate})*I"}, **keys)


def gone(model, time, **options):
    return float(fadeout.extinction_probability(model, time=time, **options).probability)


def test_a_schedule_may_interpolate_data():
    assert gone(FAULTS / "interp_schedule.toml", 50) == pytest.approx(0.783750, abs=2e-6)


PIECES = {"from": [0, 1, 2, 3], "values": ["k", "0.3*(2 - t)", "sqrt(t - 2)", "other*exp(3 - t)"]}
SCHEDULES = {"g": PIECES, "other": {"from": [0, 3.5], "values": [1, 0]}}
AREA = 0.2 + 0.15 + 2 / 3 + 1 - math.exp(-0.5)


@pytest.mark.parametrize(
    ("method", "error"), [("exact", 1e-5), pytest.param("simulate", 0.03, marks=pytest.mark.slow)]
)
def test_each_value_of_a_schedule_may_have_its_own_form(method, error):
    model = deaths("g", parameters={"k": 0.2}, schedules=SCHEDULES)
    found = gone(model, 4, method=method, seed=1)
    assert found == pytest.approx(1 - math.exp(-AREA), abs=error)


def test_random_schedules_keep_their_values():
    generator = random.Random(1)
    forms = ["{}", "t", "{} + {}*t", "t^2/{}", "{}^t", "min(t, {})", "exp(-t/{})*cos({}*t)^2"]
    texts = [
        generator.choice(forms).format(generator.randint(1, 4), generator.randint(1, 4))
        for _ in range(20)
    ]
    model = deaths("g", schedules={"g": {"from": list(range(20)), "values": texts}})
    for piece, text in enumerate(texts):
        time = piece + sp.Rational(1, 3)
        now = {name: row.at(time, {}) for name, row in model.schedules.items()} | {TIME: time}
        assert model.transitions[0].rate.xreplace(now) == deaths(text).transitions[0].rate.xreplace(
            now
        )


def test_a_schedule_may_not_name_itself():
    with pytest.raises(ModelError, match="circular: g -> g"):
        deaths("g", schedules={"g": {"from": [0], "values": ["g*t"]}})


def test_time_multiplied_by_0_leaves_constant_rates():
    model = Model.load(FAULTS / "flat.toml")
    assert float(fadeout.tau(model).tau) == pytest.approx(float(fadeout.tau("sis", N=30, R0=2).tau))
    assert model.reproduction_number() == 2 and model.shaping_parameters == {sp.Symbol("eta")}
    assert model.with_values(eta=0.1).varies_in_time


@pytest.mark.parametrize(
    ("rate", "varies"),
    [("1 + z + a*cos(t)", False), ("if(t < 3, 1, 1 + a)", False), ("1 + a*t + t", True)],
)
def test_only_the_zeros_that_remove_time_are_fixed(rate, varies):
    model = deaths(rate, parameters={"a": 0, "z": 0})
    assert model.varies_in_time == varies
    assert model.shaping_parameters == (set() if varies else {sp.Symbol("a")})


@pytest.mark.parametrize("rate", ["exp(-log(2)*t)", "exp(log(p)*t)", "exp(-exp(log(log(2)))*t)"])
def test_exp_may_contain_a_constant_log_or_exp(rate):
    model = pickle.loads(pickle.dumps(deaths(rate, parameters={"p": 0.5})))
    assert gone(model, 1) == pytest.approx(1 - math.exp(-0.5 / math.log(2)), abs=1e-5)


def test_so_a_count_can_be_an_exponent():
    model = deaths("exp(I*log(q))", parameters={"q": 0.5})
    assert float(fadeout.tau(model, start={"I": 2}).tau) == pytest.approx(2 + 2)


def test_no_exact_power_is_worked_out_from_a_logarithm():
    [death] = deaths("exp(1e12*log(1.000000000001))").transitions
    assert float(death.rate / sp.Symbol("I")) == pytest.approx(math.e, rel=1e-11)
    with pytest.raises(ModelError, match="log or exp of a count or the time"):
        deaths("exp(exp(t))")


@pytest.mark.slow
def test_by_default_a_simulation_ends_before_a_schedule_makes_it_unaffordable():
    model = Model(
        parameters={},
        totals=["A + B = 10^8"],
        schedules={"k": {"from": [0, 20], "values": ["10^(-8)", 1]}},
        transitions={"swap": "A <-> B : k*A, k*B"},
        start={"A": 10**8},
    )
    assert 10 <= fadeout.simulate(model, budget=1, seed=1, workers=1).time[-1] <= 20
