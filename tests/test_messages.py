"""Where there is no answer, or a doubtful call, the user is told what went wrong."""

import warnings

import pytest
from support import FAULTS, run

import fadeout

PLAIN = FAULTS / "plain.toml"


def test_a_comparison_without_any_answer_is_an_error(tmp_path):
    result = run("compare", PLAIN, "g=0", "-o", tmp_path / "a.csv")
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert "No method has an answer" in result.stderr and "never die out" in result.stderr
    assert "no answer at N = 20: At these values" in repr(fadeout.compare(PLAIN, g=0))


def test_a_plot_that_fails_is_named_and_the_answer_stands(tmp_path):
    result = run("tau", PLAIN, "b=0.5", "-o", tmp_path / "t.png")
    assert result.exit_code == 2 and result.stdout.startswith("tau     1.786")
    assert "t.png, of the likeliest path to extinction, could not be drawn" in result.stderr
    assert "Use the method" not in result.stderr


@pytest.mark.parametrize(
    "words",
    [
        ["tau", PLAIN, "g=1e-320"],
        ["tau", PLAIN, "b=2e-320", "g=1e-320", "--method", "simulate"],
        ["probability", PLAIN, "b=2e-400", "g=1e-400", "--time", 1],
        ["simulate", "sir", "n=30", "mu=1e-320"],
        ["qsd", "seis", "N=12", "lambda=1e-305"],
    ],
)
def test_rates_too_small_for_a_double(words):
    result = run(*words)
    assert result.exit_code == 2 and "has a rate below 1e-300" in result.stderr


def test_small_rates_that_do_no_harm():
    assert fadeout.tau(PLAIN, b="1e-320").tau == pytest.approx(1)
    slowed = fadeout.tau(PLAIN, b="2e-290", g="1e-290").tau
    assert slowed == pytest.approx(1e290 * fadeout.tau(PLAIN).tau)


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("seed", lambda model: fadeout.tau(model, seed=3)),
        ("seed", lambda model: fadeout.qsd(fadeout.Model.load(model), seed=3)),
        ("budget", lambda model: fadeout.sensitivity(model, budget=60)),  # the option's default
        ("rtol", lambda model: fadeout.sweep(model, N=[5], rtol="0.1")),
        ("time", lambda model: fadeout.extinction_probability(model, time=3)),
        ("tau", lambda model: fadeout.critical_size(model, tau=30)),
        ("runs", lambda model: fadeout.simulate(model, until=1, runs=3)),
    ],
)
def test_an_option_that_hides_a_parameter_warns(name, call, tmp_path):
    path = tmp_path / "model.toml"
    path.write_text((FAULTS / "named_seed.toml").read_text().replace("seed", name))
    with pytest.warns(fadeout.ValidityWarning, match=f"parameter {name} stays at 2") as caught:
        call(path)
    assert caught[0].filename == __file__


def test_no_warning_where_nothing_can_be_confused():
    path = FAULTS / "named_seed.toml"
    assert not run("tau", path, "seed=3", "--seed", 4).stderr
    with warnings.catch_warnings(action="error"):
        fadeout.tau(path, budget=5)
        fadeout.sweep(path, {"seed": [3]}, seed=4)
        fadeout.sweep(path, "seed", [3], seed=4)
        found = fadeout.tau(fadeout.Model.load(path, seed=3))
    assert found.tau == pytest.approx(fadeout.tau("sis", N=10, R0=3).tau)
