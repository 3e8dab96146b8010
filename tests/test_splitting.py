"""Rare-event splitting, against exact solves."""

import dataclasses
import math
from unittest.mock import Mock

import numpy as np
import pytest
from distributed import LocalCluster
from support import CASES, EXAMPLES, run, run_json

import fadeout
from benchmarks.coverage import MODELS, outcomes
from fadeout import DomainError, Model
from fadeout.numeric.estimate import log, wide, with_range
from fadeout.numeric.splitting import flux
from fadeout.numeric.splitting.tally import Groups, Tally
from fadeout.numeric.wkb import method as wkb

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")


def split(model, **options):
    return fadeout.tau(model, method="split", **{"seed": 1, "rtol": 0.1, "workers": 1} | options)


def assert_near(found, true):
    """Within one and a half half-widths, which a sound interval misses once in 300."""
    assert found.method == "split"
    assert abs(log(found.tau) - log(true)) < 0.75 * (log(found.upper) - log(found.lower))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.slow
def test_intervals_hold_the_exact_time(name):
    found = outcomes(name, range(3 if name == "weak coupling" else 5))
    assert None not in found
    assert found.count(False) <= 1


def test_the_flux_has_no_bias_at_two_percent():
    assert_near(split("sis", N=100, rtol=0.02), fadeout.tau("sis", N=100).tau)


@pytest.mark.slow
def test_labels_that_affect_nothing_bring_no_bias():
    labelled = Model(
        size="N",
        infected=["I1", "I2"],
        totals=["S1 + S2 + I1 + I2 = N"],
        parameters={"N": 100},
        transitions={
            "infection1": "S1 -> I1 : 2*S1*(I1 + I2)/N",
            "infection2": "S2 -> I2 : 2*S2*(I1 + I2)/N",
            "recovery1": "I1 -> S1 : I1",
            "recovery2": "I2 -> S2 : I2",
            "healthy": "S1 <-> S2 : 0.7*S1, 0.2*S2",
            "ill": "I1 <-> I2 : 0.4*I1, 2.1*I2",
        },
    )
    true = fadeout.tau("sis", N=100, R0=2).tau
    errors = [log(split(labelled, seed=seed, rtol=0.03).tau / true) for seed in range(13)]
    assert abs(np.mean(errors)) < 0.012


@pytest.mark.slow
def test_hosts_and_vectors_with_a_latent_stage_get_an_interval():
    model = Model(
        size="N",
        infected=["I", "E", "V"],
        totals=["S + I = N", "U + E + V = 3*N/2"],
        parameters={"N": 80},
        transitions={
            "infection": "S -> I : 12*S*V/N",
            "recovery": "I -> S : I",
            "bite": "U -> E : 8*U*I/N",
            "onset": "E -> V : E",
            "latent_death": "E -> U : E",
            "death": "V -> U : V",
        },
    )
    asymptotic = fadeout.tau(model, method="wkb")
    for seed in (2, 3):
        found = split(model, seed=seed, budget=15)
        assert found.lower < asymptotic.upper and asymptotic.lower < found.upper


@pytest.mark.parametrize(("shape", "is_heavy"), [(0.3, False), (1.2, True)])
def test_a_heavy_tail_of_the_weights_is_seen(shape, is_heavy):
    log_weights = np.random.default_rng(1).exponential(shape, 2000)  # of a Pareto law
    dead = Groups(np.arange(2000.0), log_weights, np.ones(2000))
    assert (Tally(dead, dead, 1.0).tail_index > flux._HEAVIEST_TAIL) == is_heavy


def test_weights_reach_below_the_range_of_doubles():
    true = fadeout.tau("sis", N=360, R0=20).tau
    found = split("sis", N=360, R0=20, rtol=0.3, budget=20)
    assert log(true) > 730
    assert_near(found, true)


@pytest.mark.slow
def test_five_weakly_coupled_patches():
    values = {"N": 12, "b": 6, "e": 0.01, "max_memory": 0.001}  # too little for the exact solver
    found = fadeout.tau(CASES / "five_patches.toml", **values, seed=1, rtol=0.2, budget=10)
    assert found.method == "split"
    assert_near(found, 3.827516404e17)


def test_the_longest_lived_regime_wins():
    found = split(CASES / "two_strains.toml")
    assert_near(found, 1.246080551e9)
    assert found.regimes[0].tau == pytest.approx(1.28e8, rel=0.3)


def test_a_stable_state_that_drains_through_another_gets_no_interval():
    with pytest.raises(DomainError, match="cannot give an interval|No copy reached"):
        split(CASES / "budworm.toml", N=100, r=0.45, q=9, budget=1)


def test_periods_that_are_not_exponential():
    values = {"N": 34, "beta": 2, "f": [1], "period": "constant"}
    plain = fadeout.tau("sis_groups", **values, method="simulate", seed=1, rtol=0.1)
    found = split("sis_groups", **values, rtol=0.15)
    assert found.method == "split"
    assert found.lower < plain.upper and plain.lower < found.upper


def test_where_extinction_is_common_the_answer_is_simulated():
    found = split("sis", N=20, R0=1.1)
    assert (found.method, found.reason) == ("simulate", "extinction is too common to split")


@pytest.mark.slow
def test_the_distribution_has_its_tail():
    exact, found = (
        fadeout.qsd("sis", N=100, method=m, seed=1, budget=2) for m in ("exact", "split")
    )
    np.testing.assert_allclose(found.log_probability[:60], exact.log_probability[:60], atol=0.15)
    assert exact.log_probability[0] < -18


@pytest.mark.slow
def test_one_seed_gives_one_result_on_any_workers():
    words = ["tau", "sis", "N=100", "--method", "split", "--seed", 5, "--rtol", 0.2]
    one = run_json(*words, "--workers", 1)
    assert run_json(*words, "--workers", 2) == one
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster:
        assert run_json(*words, "--scheduler", cluster.scheduler_address) == one
    assert run_json(*words[:-4], "--seed", 6, "--rtol", 0.2)["tau"] != one["tau"]


def test_the_other_commands_take_it():
    true = fadeout.critical_size("sis", tau=1e9).size
    found = fadeout.critical_size("sis", tau=1e9, method="split", seed=1, rtol=0.1)
    assert found.lower - 1 <= true <= found.upper + 1 < 1.05 * true
    assert "split" in run("sweep", "sis", "N=80:100:2", "--method", "split", "--rtol", 0.2).stdout
    assert "takes no start" in run("tau", "sis", "--method", "split", "--start", "I=1").stderr


def test_a_flux_that_was_never_seen_is_refused_without_a_hint(monkeypatch):
    nothing = flux.Flux(math.inf, doubt="no copy died out after the burn-in")
    monkeypatch.setattr("fadeout.numeric.splitting.regimes.measure", lambda *_: nothing)
    with pytest.raises(DomainError, match=r"after the burn-in\. Raise"):
        split("sis", N=100)


def history(fluxes, lineages=10, age=1.0):
    """Tallies for `fluxes[stretch][ensemble]`."""
    generator = np.random.default_rng(0)

    def tally(stretch, value):
        weights = np.full(lineages, math.log(value * generator.uniform(0.9, 1.1) / lineages))
        dead = Groups(np.arange(lineages) + stretch * 100.0, weights, np.ones(lineages))
        return Tally(dead, Groups(np.ones(1), np.zeros(1), np.full(1, age)), 1.0)

    return [[tally(number, value) for value in row] for number, row in enumerate(fluxes)]


@pytest.mark.parametrize(
    ("stretches", "doubt"),
    [
        (history(np.ones((20, 8))), ""),
        (history(np.ones((20, 8)), age=9), "too long beside the runs"),
        (history(np.ones((20, 8)) + 999 * np.eye(20, 8, -19)), "independent lineage"),
        (history(np.ones((20, 8)) * np.linspace(1, 2, 20)[:, None]), "still changing"),
        (history(np.tile([1, 1.3], (20, 4))), "two coordinates"),
    ],
)
def test_each_diagnostic(monkeypatch, stretches, doubt):
    monkeypatch.setattr(flux, "_burn_in", lambda splitter, transit: 2.5 * transit)
    splitter = Mock(**{"guess.coordinate.clock": None})
    found, _ = flux._judged(splitter, stretches, 1.0)
    assert doubt in found.doubt and bool(found.doubt) == bool(doubt)


@pytest.fixture
def unsupported():
    """It has too many compartments for exact solves, even at smaller sizes."""
    model = Model.load(EXAMPLES / "sis_five_groups.toml", N=40_000)
    return lambda: fadeout.tau(model, seed=1)


@pytest.mark.slow
def test_the_default_checks_wkb_by_splitting(unsupported):
    found = unsupported()
    assert (found.method, found.warnings) == ("wkb", ())
    assert found.details["checked"].startswith("by splitting at N = ")


@pytest.mark.slow
def test_a_wrong_wkb_answer_is_widened(unsupported, monkeypatch):
    true, estimate = unsupported().tau, wkb.estimate

    def on_a_worse_path(question):
        found, extra = estimate(question), wide(1.02) ** int(question.analysis.size)
        ends = (wide(time) * extra for time in (found.tau, found.lower, found.upper))
        return dataclasses.replace(
            found, **dict(zip(("tau", "lower", "upper"), with_range(*ends, 6)))
        )

    monkeypatch.setattr(wkb, "estimate", on_a_worse_path)
    found = unsupported()
    assert found.lower < true < found.tau
    assert "splitting gives" in found.warnings[-1]
