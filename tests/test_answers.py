"""auto, compare and critical-size."""

import math
import re

import mpmath
import pytest
from support import EXAMPLES, run, run_json, slow

import fadeout
from fadeout.generated import sis_groups

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")


@pytest.mark.parametrize(
    ("words", "method"),
    [
        (["sis"], "exact"),
        (["sis", "N=1e30"], "wkb"),
        ([EXAMPLES / "sis_two_groups.toml", "N=400000"], "wkb"),
        ([EXAMPLES / "bartlett_three_types.toml", "--rtol", 0.1], "simulate"),
        (["sis_groups", "N=40", "period=constant", "--rtol", 0.1], "simulate"),
        slow(["sis_groups", "N=4000", "period=constant"], "wkb"),
        (["sis", "N=30", "--runs", 100], "simulate"),
    ],
)
def test_auto_names_its_method_its_range_and_its_reason(words, method):
    found = run_json("tau", *words)
    assert found["method"] == method
    assert mpmath.mpf(found["lower"]) <= mpmath.mpf(found["tau"]) <= mpmath.mpf(found["upper"])
    assert found["reason"]


def test_auto_gives_a_bound_when_nothing_else_is_in_reach():
    both = {"infectiousness": [1.5, 0.5], "susceptibility": [1.5, 0.5], "period": "constant"}
    found = fadeout.tau("sis_groups", N=400, beta=3, **both, budget=0.5)
    assert (found.method, found.tau) == ("simulate", None)
    assert "at least" in repr(found)


def test_the_normal_method_warns():
    result = run("tau", "sis", "--method", "normal")
    assert "4.80497e+22" in result.stdout
    assert "orders of magnitude" in result.stderr


def test_results_show_in_jupyter():
    assert r"3.37166573256 \times 10^{837}" in fadeout.tau("sis", N=10_000)._repr_markdown_()
    assert r"\times 10^{837}" in fadeout.sweep("sis", "N", [10_000])._repr_markdown_()


def test_compare(tmp_path):
    words = ["compare", "sis_groups", "N=60", "susceptibility=1.5,0.5", "--seed", 1, "--rtol", 0.05]
    [found] = run_json(*words)
    ratios = {row["method"]: float(row["ratio"]) for row in found["methods"]}
    assert (found["best"], list(ratios)) == (
        "exact",
        ["exact", "simulate", "wkb", "split", "normal", "sis_groups.tau"],
    )
    assert ratios["simulate"] == pytest.approx(1, abs=0.08)
    assert ratios["wkb"] == pytest.approx(ratios["sis_groups.tau"], rel=0.01)
    result = run(
        "compare",
        "sis",
        "--sizes",
        "100:10000:3",
        "--budget",
        1,
        "-o",
        tmp_path / "a.png",
        "-o",
        tmp_path / "a.csv",
    )
    assert "3.37166573256e+837" in result.stdout
    assert "simulate is left out" in result.stderr
    assert (tmp_path / "a.csv").read_text().startswith("N,method,tau")


@pytest.mark.parametrize(
    "name", ["sir", slow("subcommunities"), slow("two_type"), "sis_demography"]
)
def test_compare_includes_the_papers_formulas(name):
    values = {
        "sir": {"n": 60, "R0": 3, "alpha": 4},
        "subcommunities": {"n": 200, "k": 2, "R0": 3, "alpha": 10},
        "two_type": {"n": 200, "gamma": 10, "pi": 0.3, "delta": 0.5},
        "sis_demography": {"nu": 30, "eta": 2},
    }[name]
    [found] = fadeout.compare(name, **values, budget=1, rtol=0.2, max_memory=0.01, seed=1).sizes
    formulas = [method for method in found.estimates if method.startswith(f"{name}.")]
    assert formulas
    assert all(found.ratio(method) > 0 for method in formulas)


@pytest.mark.parametrize("target", [0.5, 20, 1e6, "1e1000"])
def test_the_exact_critical_size_is_the_first_that_reaches_the_time(target):
    size = int(run_json("critical-size", "sis", "--tau", target)["size"])
    assert fadeout.tau("sis", N=size).tau >= mpmath.mpf(target)
    assert size == 1 or fadeout.tau("sis", N=size - 1).tau < mpmath.mpf(target)


def test_a_survival_probability_sets_the_time():
    by_chance = fadeout.critical_size("sis_groups", time=100, probability=0.9)
    assert by_chance.size == fadeout.critical_size("sis_groups", tau=-100 / math.log(0.9)).size
    assert by_chance.size % 2 == 0


@pytest.mark.slow
def test_other_methods_give_a_range_that_holds_the_true_size():
    true = fadeout.critical_size("sis", R0=1.1, tau=100).size
    found = fadeout.critical_size("sis", R0=1.1, tau=100, method="simulate", seed=1)
    assert found.lower <= true <= found.upper < 1.05 * found.lower
    huge = fadeout.critical_size("sis_groups", tau="1e3000", method="wkb", max_memory=0.001)
    assert sis_groups.tau(N=huge.lower - 2, beta=1.5, f=[1]) < mpmath.mpf("1e3000")
    assert sis_groups.tau(N=huge.upper, beta=1.5, f=[1]) > mpmath.mpf("1e3000")


@pytest.mark.slow
def test_a_separate_simulation_confirms_the_critical_size_of_measles():
    measles = {"R0": 14, "alpha": 3500, "mu": "1/70"}
    found = fadeout.critical_size("sir", **measles, tau=5, rtol=0.06, seed=1)
    check = fadeout.tau(
        "sir", **measles, n=found.size, method="simulate", discard=0.8, runs=4000, seed=2
    )
    assert check.tau == pytest.approx(5, rel=0.12)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "either tau, or both"),
        (["--time", 5], "either tau, or both"),
        (["--tau", -1], "tau > 0"),
        (["--time", 5, "--probability", 1], "probability = 1"),
        (["R0=0.5", "--tau", 5], "no endemic state"),
    ],
)
def test_bad_targets(words, message):
    result = run("critical-size", "sis", *words)
    assert result.exit_code == 2
    assert message in result.stderr


def test_an_astronomical_time_shows_only_the_digits_that_are_known():
    first, *_ = repr(fadeout.tau("sis", N=10**30)).splitlines()
    assert re.fullmatch(r"tau +10\^\(8\.388275\d{0,4}e\+28\)", first)
