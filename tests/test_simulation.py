import csv
import io
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numba
import numpy as np
import pytest
import scipy.stats
from distributed import LocalCluster
from support import EXAMPLES, python, reference, run, run_json

import fadeout
from fadeout import DomainError, Model, ValidityWarning
from fadeout.generated import sis_groups
from fadeout.numeric.simulation import draws

SMALL = [row for row in reference("exact") if float(row["tau"]) < 400]


def simulated(model, **options):
    return fadeout.tau(model, method="simulate", **options)


@numba.njit
def drawn(shape):
    generator = np.uint64(1), np.uint64(2), np.uint64(3), np.uint64(4)
    values = np.empty((3, 100_000))
    for i in range(values.shape[1]):
        _, values[0, i] = draws.uniform(generator)
        generator, values[1, i] = draws.exponential(generator)
        generator, values[2, i] = draws.gamma(generator, shape)
    return values


@pytest.mark.parametrize("shape", [0.4, 3.5])
def test_the_random_numbers(shape):
    uniform, exponential, gamma = drawn(shape)
    assert uniform[0] == (41943041 >> 12) / 2**52  # the first output of xoshiro256++
    np.testing.assert_allclose(exponential, -np.log(uniform + 2**-53), rtol=1e-15)
    assert scipy.stats.kstest(uniform, "uniform").pvalue > 0.01
    assert scipy.stats.kstest(gamma, "gamma", args=(shape,)).pvalue > 0.01


@pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
@pytest.mark.parametrize("row", SMALL, ids=lambda row: row["tau"])
@pytest.mark.slow
def test_intervals_cover_at_about_their_stated_rate(row):
    model, true = Model.load(EXAMPLES / row["model"], **row["parameters"]), float(row["tau"])
    found = [simulated(model, rtol=0.2, seed=seed, workers=1) for seed in range(30)]
    assert sum(estimate.lower < true < estimate.upper for estimate in found) >= 26
    errors = [float((e.tau - true) / (e.upper - e.lower)) * 3.92 for e in found]
    assert abs(np.mean(errors)) < 0.6
    assert 0.65 < np.std(errors) < 1.35


@pytest.mark.parametrize(
    ("values", "options"),
    [
        ({"N": 100, "R0": 1.1}, {"rtol": 0.006}),
        ({"N": 100, "R0": 0.5}, {"rtol": 0.01}),
        ({"N": 30}, {"discard": 0.2, "rtol": 0.03}),
        ({"N": 30}, {"burn_in": 100, "censor": 600, "runs": 6000}),
        ({"N": 30}, {"start": {"I": 1}, "rtol": 0.04}),
    ],
)
def test_each_protocol_meets_the_exact_value(values, options):
    true = fadeout.tau("sis", **values, start=options.get("start")).tau
    found = simulated("sis", **values, **options, seed=2)
    assert abs(found.tau - true) < 0.75 * (found.upper - found.lower)
    assert (found.upper - found.lower) / found.tau < 2.1 * options.get("rtol", 0.04)


def test_times_that_are_not_exponential_are_flagged():
    with pytest.warns(ValidityWarning, match="do not look exponential"):
        simulated("sir", n=10_000, R0=14, alpha=500, runs=3000, seed=1)


def test_a_time_too_long_to_observe_gives_a_bound():
    found = run_json("tau", "sis", "--method", "simulate", "--budget", 0.5, "--seed", 1)
    assert found["tau"] is None
    assert 1e4 < float(found["lower"]) < 2.2e16
    assert "Use the method split" in found["warnings"][0]


@pytest.mark.parametrize(
    ("nu", "printed"),
    [
        (100, 0.374),
        (500, 0.336),
        (1000, 0.338),
        (2000, 0.335),
        (4000, 0.338),
        (10_000, 0.314),
        (20_000, 0.331),
    ],
)
def test_table_4_within_its_sampling_error(nu, printed):
    found = fadeout.outbreak_probability("sis_demography", nu=nu, runs=20_000, seed=1)
    assert found.lower < found.value < found.upper
    assert abs(found.value - printed) < 2.6 * np.sqrt(0.34 * 0.66 / 1000)


@pytest.mark.parametrize("period", ["constant", 3, 0.5, ["constant", "exponential"]])
@pytest.mark.slow
def test_other_periods_against_clancys_exact_results(period):
    values = {"N": 20, "beta": 1.5, "f": [0.5, 0.5], "alpha": [1, 2], "period": period}
    first, second = (
        simulated("sis_groups", **values, start={n: 1}, seed=1, rtol=0.03).tau for n in ("I1", "I2")
    )
    assert (first + second) / 2 == pytest.approx(sis_groups.tau_single_case(**values), rel=0.04)
    large = {
        "N": 10_000,
        "beta": 1.5,
        "f": [1],
        "period": period[0] if isinstance(period, list) else period,
    }
    chance = fadeout.outbreak_probability("sis_groups", **large, runs=3000, seed=1).value
    assert chance == pytest.approx(1 - sis_groups.minor_outbreak_probability(**large), abs=0.03)


def test_the_empirical_distribution():
    exact = fadeout.qsd("sis", N=30, R0=1.3)
    found = fadeout.qsd("sis", N=30, R0=1.3, method="simulate", seed=1)
    np.testing.assert_allclose(found.probability[:15], exact.probability[:15], rtol=0.06)


def test_trajectories_stop_at_extinction(tmp_path):
    words = ["simulate", "sis", "N=20", "R0=1.5", "--until", 30, "--runs", 20, "--seed", 1]
    rows = list(csv.DictReader(io.StringIO(run(*words).stdout)))
    assert all(int(row["S"]) + int(row["I"]) == 20 for row in rows)
    last = {row["run"]: row for row in rows}.values()
    assert {(row["I"] == "0", row["time"] == "30.0") for row in last} == {
        (True, False),
        (False, True),
    }
    assert sum(row["I"] == "0" for row in rows) == sum(row["I"] == "0" for row in last)
    assert "20 run(s) with the seed 1" in run(*words, "-o", tmp_path / "runs.png").stdout


@pytest.mark.slow
def test_one_seed_gives_one_result_on_any_workers():
    words = ["tau", "sir", "n=200", "--method", "simulate", "--seed", 5, "--rtol", 0.05]
    one = run_json(*words, "--workers", 1)
    assert run_json(*words, "--workers", 2) == one
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 2,
        "threads_per_worker": 1,
    }
    with LocalCluster(**options) as cluster:
        assert run_json(*words, "--scheduler", cluster.scheduler_address) == one
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert simulated("sir", n=200, seed=5, rtol=0.05, executor=pool).to_json() == one
    assert run_json(*words[:-4], "--seed", 6, "--rtol", 0.05)["tau"] != one["tau"]


@pytest.mark.parametrize(
    ("birth", "count"), [("3*I*(I - 5)*exp(-I/5)", 4), ("3*I*sqrt(1 - 2*I^2/N^2)", 15)]
)
def test_a_bad_rate_names_its_transition_and_state(birth, count):
    events = {"birth": f"-> I : {birth}", "death": "I -> : I"}
    model = Model(size="N", infected=["I"], parameters={"N": 20}, transitions=events)
    with pytest.raises(DomainError, match=f"birth has the rate (-|nan).* at I = {count}"):
        simulated(model, seed=1)


def test_a_population_that_explodes_is_stopped():
    with pytest.raises(DomainError, match="without bound|budget"):
        fadeout.simulate(
            "sis_demography", mu=9, until=100, budget=1, start={"S": 80, "I": 50}, seed=1
        )


@pytest.mark.slow
def test_a_sweep_compiles_once_and_the_disk_keeps_it(tmp_path, monkeypatch):
    monkeypatch.setenv("FADEOUT_CACHE", str(tmp_path))
    code = (
        "import fadeout, sys\n"
        "fadeout.sweep('sis', 'R0', [0.5, 1, 1.2], N=20, method='simulate', rtol=0.2)\n"
        "[kernel] = [m for name, m in sys.modules.items() if name.startswith('fadeout_kernel')]\n"
        "print(sum(kernel.advance.stats.cache_misses.values()))"
    )
    assert [python(code), python(code)] == ["1", "0"]


def test_a_missing_extra_gives_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    result = run("simulate", "sis")
    assert result.exit_code == 2
    assert "pip install numba" in result.stderr


@pytest.mark.parametrize("options", [{}, {"runs": 10}])
def test_a_model_that_cannot_settle_gets_no_number(options):
    with pytest.raises(DomainError, match="no stable state"):
        simulated("two_type", delta=1, **options)
    lifelong = Model(
        size="N", infected=["I"], parameters={"N": 9}, transitions={"up": "-> I : I*(N - I)/N"}
    )
    with pytest.raises(DomainError, match="never die out"):
        simulated(lifelong, **options)


@pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
def test_at_the_threshold_runs_start_from_the_disease_free_state():
    values = {"n": 30, "R0": 1, "alpha": 3}
    assert simulated("sir", **values, seed=1).tau == pytest.approx(
        fadeout.tau("sir", **values).tau, rel=0.04
    )
