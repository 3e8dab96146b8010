from fractions import Fraction

import mpmath
import pytest
from rays import least_action
from support import EXAMPLES, reference, run, run_json, slow

import fadeout
from fadeout import DomainError, Model, ValidityWarning
from fadeout.generated import sis_groups
from fadeout.numeric.wkb import escapes


def wkb(model, **values):
    return fadeout.tau(model, method="wkb", **values)


def table(*transitions, N=200):
    return Model(
        size="N", infected=["I"], parameters={"N": N}, transitions=dict(zip("abcd", transitions))
    )


@pytest.mark.parametrize("row", reference("wkb"), ids=lambda row: row["action"])
def test_the_reference_values(row):
    model = Model.load(EXAMPLES / row["model"], **row["parameters"])
    found = wkb(model)
    assert found.action == pytest.approx(float(row["action"]), rel=1e-6)
    for prefactor in (found.prefactor, found.details["extrapolated_prefactor"]):
        assert prefactor == pytest.approx(float(row["prefactor"]), rel=1e-3)
    assert found.details["residual"] < 1e-6
    assert found.lower < fadeout.tau(model, method="exact").tau < found.upper


def test_a_path_that_spirals(tmp_path):
    words = ["tau", EXAMPLES / "sir.toml", "R0=3", "alpha=4", "n=300", "--method", "wkb"]
    found = run_json(*words, "-o", tmp_path / "path.png")
    assert float(found["action"]) == pytest.approx(0.04227, rel=1e-3)
    assert float(found["lower"]) < 102_079.7 < float(found["upper"])
    # Extrapolation converges slowly here, and its error says so.
    error = float(found["extrapolated_prefactor_error"])
    assert error > abs(float(found["extrapolated_prefactor"]) - float(found["prefactor"])) > 1e-3
    assert (tmp_path / "path.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("values", "action"),
    [
        ({"R0": 10, "alpha": 500}, 5.353626e-5),  # a second stationary path has 5.5575e-5
        ({"R0": 10, "alpha": 1000}, 1.429111e-5),
        slow({"R0": 14, "alpha": 3500, "mu": "1/70"}, 1.749480e-6),
    ],
)
def test_long_spirals_against_the_least_action_of_rays_shot_in_every_phase(values, action):
    assert least_action(values["R0"], values["alpha"]) == pytest.approx(action, rel=5e-6)
    found = wkb("sir", n=10**12, **values, budget=200)
    assert found.action == pytest.approx(action, rel=2e-5)
    assert "phase_factor" not in found.details


@pytest.mark.slow
def test_the_range_for_a_long_spiral_holds_the_simulated_time():
    values = {"R0": 10, "alpha": 1000, "n": 450_000}
    found = wkb("sir", **values, budget=200)
    simulated = fadeout.tau("sir", **values, method="simulate", seed=1, rtol=0.15)
    assert found.tau / simulated.tau == pytest.approx(1, abs=0.5)
    assert found.lower < simulated.lower < simulated.upper < found.upper
    assert found.tau / found.details["phase_factor"] < simulated.lower / 2


def test_a_path_that_is_not_shown_to_be_a_minimum_is_flagged(monkeypatch):
    monkeypatch.setattr(escapes, "fluctuations", lambda *arguments: None)
    with pytest.warns(ValidityWarning, match="A may be too high"):
        wkb("sis", R0="2.0123", N=1000)


@pytest.mark.parametrize(("k", "beta"), [(2, 1.001), (2, 100), (5, 2), (10, 2)])
@pytest.mark.parametrize("unequal", ["susceptibility", "infectiousness"])
def test_theorem_1(k, beta, unequal):
    values = {
        "beta": beta,
        "f": [Fraction(1, k)] * k,
        unequal: [Fraction(2 * j + 1, k) for j in range(k)],
    }
    found = wkb("sis_groups", N=10**9, **values, max_memory=0.001)
    assert abs(found.action - sis_groups.action(**values)) <= 2 * found.details["action_error"]
    assert found.details["action_error"] < 3e-5 * found.action
    assert found.prefactor == pytest.approx(sis_groups.prefactor(**values), rel=1e-3)
    assert found.lower < sis_groups.tau(N=10**9, **values) < found.upper


@pytest.mark.parametrize(
    "model",
    [table("-> I : 2*I", "I -> : I + I*(I - 1)/N"), table("-> 2 I : I", "I -> : I + I^2/N")],
)
def test_the_paths_prefactor_with_pairs_and_with_rates_of_the_next_order(model):
    found = wkb(model, N=5000, max_memory=0.001)
    assert fadeout.tau(model, method="exact", N=5000).tau / found.tau == pytest.approx(1, abs=0.01)


ALLEE = ("-> I : 6*I^2*(N - I)/N^2", "I -> : I")


def allee_action():
    ends = [(3 + sign * mpmath.sqrt(3)) / 6 for sign in (-1, 1)]
    return mpmath.quad(lambda x: mpmath.log(6 * x * (1 - x)), ends)


def test_one_count_escapes_over_an_allee_threshold():
    model = table(*ALLEE, N=2000)
    found = wkb(model)
    assert found.action == pytest.approx(allee_action(), rel=1e-8)
    assert found.lower < fadeout.tau(model, method="exact").tau < found.upper < 1.02 * found.lower


def test_a_bystander_does_not_change_the_time_over_a_threshold():
    alone = wkb(table(*ALLEE, N=2000))
    found = wkb(table(*ALLEE, "-> Y : 5*N", "Y -> : 5*Y + I*Y/N", N=2000))
    assert found.lower < alone.tau < found.upper < 1.3 * found.lower


def test_where_a_slow_mode_keeps_the_path_from_the_saddle_only_the_action_is_known():
    with pytest.warns(ValidityWarning, match="only on the exponential scale"):
        found = wkb(table(*ALLEE, "-> Y : N/100", "Y -> : Y/100 + I*Y/(20*N)"))
    assert found.tau is None
    assert found.action == pytest.approx(allee_action(), rel=1e-4)


def test_other_periods_use_theorem_1():
    values = {"N": 10**6, "beta": 2, "f": [0.5, 0.5], "susceptibility": [1.5, 0.5], "period": 3}
    assert wkb("sis_groups", **values).tau / sis_groups.tau(**values) == pytest.approx(1)


def test_a_small_population_is_flagged():
    with pytest.warns(ValidityWarning, match="too small"):
        found = wkb("sis", N=100, R0=1.1)
    assert found.lower < 16.747 < found.upper


def test_without_a_path_there_is_no_number():
    assert "one stable endemic point" in run("tau", "sis", "R0=0.9", "--method", "wkb").stderr
    with pytest.raises(DomainError, match="did not converge"):
        wkb("sir", R0=2, alpha=10**8, n=10**20)
