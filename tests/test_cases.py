"""Textbook models on which a method that guesses the model's shape goes wrong."""

import functools

import mpmath
import pytest
from support import CASES, assert_digits, reference, run, run_json

import fadeout
from fadeout import DomainError, Model
from fadeout.numeric.estimate import OutOfReach

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")

ROWS = reference("cases")
each_row = pytest.mark.parametrize(
    "row", ROWS, ids=[f"{row['model'][:-5]}-{row['tau']}" for row in ROWS]
)


def answer(row, **options):
    return fadeout.tau(CASES / row["model"], start=row.get("start"), **row["parameters"], **options)


def holds(found, row):
    true, rounding = mpmath.mpf(row["tau"]), 1e-9
    is_below = found.upper is None or true <= found.upper * (1 + rounding)
    return found.lower * (1 - rounding) <= true and is_below


@each_row
def test_the_exact_method_matches(row):
    found = answer(row, method="exact")
    assert_digits(found.tau, row["tau"], 8)
    assert (found.meaning == "bounds") == ("truncation_effect" not in found.details)
    assert holds(found, row)


@each_row
def test_simulation_gives_a_range_or_a_bound_that_holds(row):
    found = answer(row, method="simulate", seed=1, budget=0.5, rtol=0.2)
    assert holds(found, row)
    if mpmath.mpf(row["tau"]) < 1e4:
        assert found.upper < 2 * found.lower


WKB_REFUSALS = {
    "switching.toml": "On",
    "five_patches.toml": "weakly coupled",
    "beds.toml": "kink",
    "power.toml": "first correction",
}


@pytest.mark.parametrize("row", [row for row in ROWS if "start" not in row], ids=lambda r: r["tau"])
def test_wkb_holds_the_time_or_says_why_not(row):
    if cause := WKB_REFUSALS.get(row["model"]):
        with pytest.raises(OutOfReach, match=cause):
            answer(row, method="wkb")
    else:
        assert holds(answer(row, method="wkb"), row)


@pytest.mark.slow
def test_the_default_method_does_not_trust_wkb_with_weak_coupling():
    [row] = [row for row in ROWS if row["model"] == "five_patches.toml"]
    found = answer(row, seed=1, budget=1, max_memory=0.01)  # too little for the exact solver
    assert found.method != "exact"
    assert holds(found, row)


def test_each_regime_is_listed_with_its_own_time():
    found = run_json("tau", CASES / "two_strains.toml")
    fast, slow = found["regimes"]
    assert (fast["counts"]["I1"], fast["counts"]["I2"], slow["tau"]) == (
        "50.0",
        "0.0",
        found["tau"],
    )
    assert_digits(mpmath.mpf(fast["tau"]), fadeout.tau("sis", N=100).tau, 10)
    assert "2 regimes" in found["warnings"][0]
    assert "regimes" not in run_json("tau", "sis")


def test_the_distribution_and_a_sweep_belong_to_the_longest_lived_regime():
    values = {"N": 100, "r": 0.3, "q": 30}
    assert fadeout.qsd(CASES / "budworm.toml", **values).mean() == pytest.approx(2619, rel=0.01)
    [found] = fadeout.sweep(CASES / "budworm.toml", "q", [values.pop("q")], **values).estimates
    assert_digits(found.tau, ROWS[0]["tau"], 8)
    strains = fadeout.qsd(CASES / "two_strains.toml")
    assert (strains.mean("I1"), round(strains.mean("I2"))) == (0, 46)


@pytest.mark.parametrize("method", ["exact", "simulate", "auto"])
def test_a_second_absorbing_state_gives_the_probability_of_extinction(method):
    moran = 1 - (1 - 1 / 1.1) / (1 - 1.1**-20)
    words = [CASES / "fixation.toml", "--start", "A=1,B=19", "--seed", 1, "--method", method]
    result = run("tau", *words)
    assert result.exit_code == 2
    assert "infinite" in result.stderr
    chance = float(result.stderr.partition("probability of extinction is ")[2][:5])
    assert chance == pytest.approx(moran, abs=0.02 if method == "simulate" else 0.001)


def test_the_class_that_never_dies_out_is_named():
    assert "A = 33" in fadeout.tau(CASES / "pairs.toml").warnings[0]
    with pytest.raises(DomainError, match="never die out.* probability of extinction is 0"):
        fadeout.tau(CASES / "pairs.toml", start={"A": 3})


def test_a_falling_factor_is_not_a_capacity():
    model = Model.load(CASES / "caution.toml", c=0.3719)
    assert fadeout.critical_size(model, tau=10_000).size == 62
    assert not fadeout.tau(model).warnings


@pytest.mark.parametrize("name", ["ceiling", "mass_action"])
def test_the_critical_size_is_the_first_that_lasts(name):
    model = Model.load(CASES / f"{name}.toml")
    time = functools.cache(lambda size: fadeout.tau(model, **{model.size.name: size}).tau)
    size = fadeout.critical_size(model, tau=500).size
    assert time(size - 1) < 500 <= time(size)


def test_a_model_with_no_size_says_what_needs_one(tmp_path):
    model = CASES / "no_size.toml"
    for words in (["critical-size", model, "--tau", 9], ["compare", model, "--sizes", "1:9:2"]):
        assert "declares no size" in run(*words).stderr
    assert "5.5333652" in run("compare", model, "--budget", 0.5, "--rtol", 0.2).stdout
    assert "5.5333652" in run("sweep", model, "Lambda=8:10:2").stdout
