"""Rates that vary in time, and trajectories of models with no infection or with imports."""

import math

import numpy as np
import pytest

import fadeout
from fadeout import DomainError, Model, ModelError
from fadeout.numeric.analysis import Analysis
from fadeout.numeric.process import Process
from fadeout.numeric.simulation.draws import cosine


def arrivals(rate, **keys):
    """X counts a Poisson process, so its mean and variance are the integral of the rate."""
    return Model(
        parameters={"a": 1}, transitions={"arrival": f"-> X : {rate}", "stay": "X -> : 0*X"}, **keys
    )


DRIVERS = [
    ("1 + 0.9*cos(2*pi*t)", 1),
    ("max(0, sin(2*pi*t))", 1 / math.pi),
    ("max(0, 1 + cos(2*pi*t))", 1),
    ("if(abs(t - 0.3) < 1e-9, 1e9, 0)", 2),
    ("exp(-((t - 0.377)/1e-6)^2)*1e6", math.sqrt(math.pi)),
    ("(t - 0.5)^2 + 2^t + 1/(1 + t)", 1 / 12 + 1 / math.log(2) + math.log(2)),
    ("if(t < 1e-9, 1e9, 0) + exp(-((t - 0.377)/1e-6)^2)*1e3", 1 + math.sqrt(math.pi) / 1000),
]


@pytest.mark.parametrize(("rate", "mean"), DRIVERS)
def test_a_drivers_mean_and_bounds(rate, mean):
    process = Process(arrivals(rate, cycle=1))
    assert process.rates_at(np.ones((1, 1)))[0, 0] == pytest.approx(mean, rel=1e-6)
    cells = process.forcing.cells
    shares = np.random.default_rng(0).uniform(0.01, 0.99, len(cells.pieces))
    values = process.forcing.at(cells.edges[:-1] + shares * np.diff(cells.edges))
    slack = 1e-12 * np.abs(values).max()
    assert np.all((cells.low - slack <= values) & (values <= cells.high + slack))


def test_the_kernels_cosine():
    angles = np.random.default_rng(0).uniform(-30, 30, 1000)
    np.testing.assert_allclose([cosine.py_func(x) for x in angles], np.cos(angles), atol=1e-14)


@pytest.mark.parametrize("cycle", [{}, {"cycle": 1}])
def test_thinning_keeps_a_wave_and_pulses_shorter_than_the_time_between_events(cycle):
    model = arrivals(" + ".join(DRIVERS[i][0] for i in (0, 3, 4)), **cycle)
    found = fadeout.simulate(model, start={"X": 0}, until=2.25, points=10, runs=20_000, seed=1)
    counts = found.counts["X"].reshape(-1, 10)
    times = np.linspace(0, 2.25, 10)
    pulses = np.floor(times + 0.6) if cycle else times > 0.4
    true = times + 0.9 * np.sin(2 * np.pi * times) / (2 * np.pi) + pulses * (2 + math.sqrt(math.pi))
    assert np.all(np.abs(counts.mean(axis=0) - true) <= 4 * np.sqrt(true / 20_000))
    np.testing.assert_allclose(counts.var(axis=0), true, rtol=0.06)


def test_a_schedule_without_infection_from_the_models_start_with_a_count_that_accumulates():
    model = Model(
        parameters={"n": 100},
        schedules={"risk": {"from": [0, 1, 1.5], "values": [0.2, 0, 2]}},
        transitions={"death": "X -> D : risk*X"},
        start={"X": "n", "D": 7},
    )
    found = fadeout.simulate(model, until=2, points=5, runs=4000, seed=1)
    true = 100 * np.exp(-np.array([0, 0.1, 0.2, 0.2, 1.2]))
    np.testing.assert_allclose(found.counts["X"].reshape(-1, 5).mean(axis=0), true, atol=0.3)
    assert np.all(found.counts["X"] + found.counts["D"] == 107)
    assert fadeout.simulate(model, seed=1).time[-1] > 1.5


def test_imported_infection_comes_back():
    model = Model(
        infected=["I"],
        parameters={"imports": 0.5},
        transitions={"import": "-> I : imports", "recovery": "I -> : I"},
    )
    found = fadeout.simulate(model, start={}, until=20, points=2, runs=10_000, seed=1)
    assert np.mean(found.counts["I"][1::2] == 0) == pytest.approx(math.exp(-0.5), abs=0.02)
    with pytest.raises(ModelError, match="recurrence"):
        fadeout.tau(model)


def test_a_rate_that_turns_negative_is_named_with_the_time():
    model = arrivals(" + ".join(DRIVERS[i][0] for i in (0, 3, 4)).replace("0.9", "1.5"), cycle=1)
    with pytest.raises(DomainError, match=r"arrival has the rate -.* and t = 0\.[345]"):
        fadeout.simulate(model, start={"X": 0}, until=50, seed=1)


def test_a_rate_without_a_bound_is_refused():
    with pytest.raises(DomainError, match="not a finite number near t = "):
        Process(arrivals("1/abs(t - 0.3)", cycle=1))


@pytest.mark.parametrize(
    ("rate", "cycle", "jumps"),
    [
        ("2 + cos(2*pi*t/365)", 360, True),
        ("2 + cos(2*pi*t/365)", 730, False),
        ("2 + cos(2*3.1416*t + 1)", 1, False),
        ("exp(-3*cos(pi*t)^2)", 1, False),
        ("exp(-3*cos(pi*t)^2)", 1.25, True),
        ("exp(-3*cos(pi*t))", 1, True),
        ("abs(cos(pi*t))*(1 + t)", 1, False),
        ("2 + sin(pi*t + 1)*cos(pi*t)", 1, False),
        ("if(t < 0.5, 1, 2 + cos(3*t))", 1, True),
    ],
)
def test_only_a_wave_that_makes_a_rate_jump_is_noted(rate, cycle, jumps):
    notes = Analysis(arrivals(rate, cycle=cycle)).notes
    assert any("does not come round" in note for note in notes) == jumps
