"""Runs that are carried on after the infection has died out."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from support import FAULTS, run, slow

import fadeout

WORDS = ["simulate", FAULTS / "plain.toml", "b=1", "--start", "I=10", "--until", 8, "--seed", 1]


def test_the_mean_over_runs_is_that_of_the_master_equation():
    result = run(*WORDS, "--runs", 4000, "--points", 5, "--past-extinction")
    by_time = pd.read_csv(io.StringIO(result.stdout)).groupby("time")["I"]
    assert dict(by_time.size()) == dict.fromkeys([0, 2, 4, 6, 8], 4000) and not result.stderr
    cases = np.arange(21.0)
    generator = np.diag((cases * (20 - cases) / 20)[:-1], 1) + np.diag(cases[1:], -1)
    generator -= np.diag(generator.sum(axis=1))
    wanted = [expm(generator * time)[10] @ cases for time in (0, 2, 4, 6, 8)]
    assert np.all(abs(by_time.mean() - wanted) <= 4 * by_time.sem())


def test_without_the_flag_the_summary_says_what_is_missing(tmp_path):
    words = [*WORDS, "--runs", 20]
    assert "--past-extinction" in run(*words).stderr
    assert "only of the survivors" in run(*words, "-o", tmp_path / "a.csv").stdout
    assert "survivors" not in run(*words, "--past-extinction", "-o", tmp_path / "a.csv").stdout


@pytest.mark.parametrize(
    ("arrivals", "cycle", "expected"),
    [
        slow("3", None, lambda t: 3 * t),
        slow("3*(1 + cos(pi*t))", 2, lambda t: 3 * (t + np.sin(np.pi * t) / np.pi)),
        slow("if(t < 1, 6, 1)", None, lambda t: 6 * np.minimum(t, 1) + np.maximum(t - 1, 0)),
    ],
)
def test_the_rest_of_the_model_goes_on(arrivals, cycle, expected):
    """Arrivals ignore the infection, so they are Poisson however a run is pieced together."""
    model = fadeout.Model(
        infected=["I"],
        parameters={},
        transitions={"end": "I -> : I", "come": f"-> S + Ever : {arrivals}", "go": "S -> : S"},
        **{"cycle": cycle} if cycle else {},
    )
    options = {"until": 3, "points": 3, "runs": 2000, "seed": 2, "start": {"I": 1, "S": 0}}
    stopped = fadeout.simulate(model, **options)
    carried = fadeout.simulate(model, past_extinction=True, **options)
    assert np.array_equal(stopped.extinction_times, carried.extinction_times)
    before, after = (each.to_pandas().query("I > 0").to_numpy() for each in (stopped, carried))
    assert np.array_equal(before, after)
    ever, means = carried.counts["Ever"].reshape(-1, 3), expected(np.linspace(0, 3, 3))
    assert np.all(abs(ever.mean(axis=0) - means) <= 4 * np.sqrt(means / 2000))
    assert ever.var(axis=0) == pytest.approx(means, rel=0.15)
