"""Rates that stop a count without turning negative, and counts that nothing regulates."""

import pytest
from crosscheck.master import Master, refined
from crosscheck.reference import true_time
from support import FAULTS, run

import fadeout
from fadeout import DomainError, Model
from fadeout.numeric.analysis import Analysis, NeverDiesOut


def population(births, deaths="X", **more):
    transitions = {"birth": f"X -> 2 X : {births}", "death": f"X -> : {deaths}"}
    return {"infected": ["X"], "parameters": {"K": 30, "b": 2}, "transitions": transitions} | more


def test_a_rate_that_touches_zero():
    found = fadeout.tau(FAULTS / "squared.toml")
    assert found.tau == pytest.approx(36128.13, abs=0.005)
    assert (found.meaning, found.details["states"]) == ("bounds", 100)


@pytest.mark.parametrize(
    ("births", "most"),
    [
        ("b*X*(1 - X/K)^2", 30),
        ("b*X*(X - K)^2/K^2", 30),
        ("b*X*(1 - 2*X/K + X^2/K^2)", 30),
        ("b*X*(1 - X/K)^3", 30),
        ("b*X*abs(1 - X/K)", 30),
        ("b*X*max(0, 1 - X/K)", 30),
        ("b*X*max(1 - X/K, 0)^1.5", 30),
        ("max(0, b*X - b*X^2/K)", 30),
        ("b*X*max(0, 1 - X/(K + 0.5))", 31),
        ("b*X*if(X < K, 1, 0)", 30),
        ("if(X <= K, b*X, 0)", 31),
        ("if(X > K + 0.5, 0, b*X)", 31),
    ],
)
def test_each_spelling_of_a_wall_bounds_the_count(births, most):
    found = fadeout.tau(Model(**population(births)))
    assert (found.meaning, found.details["states"], found.warnings) == ("bounds", most, ())
    assert found.tau == pytest.approx(true_time(population(births), {"X": most}, {"X": 1}), 1e-9)


def test_a_zero_that_the_count_can_pass_is_no_wall():
    with pytest.raises(NeverDiesOut, match="without bound"):
        fadeout.tau(Model(**population("b*X*(1 - X/(K + 0.5))^2")))


@pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
def test_a_regime_above_a_zero_is_kept():
    keywords = population("b*X*(X - 3)^2/K", "X + X^4/K^2")
    true = true_time(keywords, {"X": 200}, {"X": 50})
    assert fadeout.tau(Model(**keywords)).tau == pytest.approx(true, 1e-9) and true > 1e3


@pytest.mark.parametrize("births", ["b*X*max(0, 1 - X/K)", "if(X < K, 1.1*X, 0)"])
def test_a_start_may_lie_above_a_level_at_which_the_model_cuts_a_rate_off(births):
    keywords, start = population(births), {"X": 45}
    found = fadeout.tau(Model(**keywords), start=start).tau
    assert found == pytest.approx(true_time(keywords, {"X": 45}, start, True), 1e-9)
    chance = fadeout.extinction_probability(Model(**keywords, start=start), 5).probability
    assert chance == pytest.approx(refined(Master.probability, keywords, {"X": 45}, start, 5), 1e-6)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The model has 2 regimes")
@pytest.mark.parametrize("K", [20, 300])
def test_capped_births_with_a_count_that_only_falls(K):
    model = Model.load(FAULTS / "capped_births.toml", K=K, Q=2 + K * 6 // 100)
    exact = fadeout.tau(model)
    assert exact.method == "exact"
    simulated = fadeout.tau(model, method="simulate", seed=1, rtol=0.05)
    assert simulated.lower < exact.tau < simulated.upper


@pytest.mark.parametrize(
    "words",
    [
        "tau linear.toml b=0.75 --start X=4",
        "tau linear.toml b=0.75 --method simulate",
        "qsd linear.toml b=0.75",
        "tau drifting.toml",
        "critical-size bats.toml --tau 10",
    ],
)
def test_a_critical_process_is_called_so(words):
    command, name, *rest = words.split()
    result = run(command, FAULTS / name, *rest)
    assert result.exit_code == 2 and "The process is critical" in result.stderr


def test_the_advice_for_a_critical_process_works():
    """Each of the four lines has died out by t with the chance b t/(1 + b t)."""
    found = fadeout.extinction_probability(FAULTS / "linear.toml", 10, b=0.75)
    assert found.lower <= (7.5 / 8.5) ** 4 <= found.upper


def test_two_types_can_be_critical_together():
    events = {"b": "I -> I + E : 3*I", "onset": "E -> I : E", "e": "E -> : 2*E", "i": "I -> : I"}
    with pytest.raises(DomainError, match="critical"):
        fadeout.tau(Model(infected=["E", "I"], parameters={}, transitions=events))


@pytest.mark.parametrize(
    ("births", "deaths"),
    [("0.99*X", "X"), ("X", "X + X^2/1e9"), ("X", "X + 3*X/(1 + X)"), ("X^3", "X^3")],
)
def test_a_process_that_is_pulled_back_or_comes_back_quickly_is_not_critical(births, deaths):
    assert not Analysis(Model(**population(births, deaths)))._is_critical


def test_an_infection_that_fades_in_a_wandering_population_is_not_critical():
    keys = Model.load(FAULTS / "drifting.toml").description()
    keys["transitions"]["infection"] = "S -> I : 0.5*S*I/N"
    assert not Analysis(Model(**keys))._is_critical
