"""The exact solver's iterative route, on models that are small enough to have another answer."""

import numpy as np
import pytest
import scipy.sparse as sparse
from flint import fmpq, fmpq_mat
from support import assert_digits

import fadeout
from fadeout import Model, PrecisionError
from fadeout.numeric.estimate import OutOfReach
from fadeout.numeric.exact import anchored, costs, eigen, multigrid, solve, trimming
from fadeout.numeric.exact.refinement import Refinement
from fadeout.numeric.exact.symmetry import NO_SYMMETRY


@pytest.fixture(autouse=True)
def small_models_are_iterated(monkeypatch):
    monkeypatch.setattr(multigrid, "_DIRECT", 60)
    monkeypatch.setattr(costs, "_SECONDS_PER_ENTRY", 0)
    monkeypatch.setattr(solve, "find_symmetry", lambda process: NO_SYMMETRY)


@pytest.fixture
def never_factorised(monkeypatch):
    monkeypatch.delattr(anchored, "Factors")


def exact(model, **values):
    return fadeout.tau(model, method="exact", **values)


def like_groups(count, N, R0):
    """Their total is SIS in one group, which the recurrences for one dimension solve."""
    return Model.load("sis_groups", N=N, beta=R0, f=[f"1/{count}"] * count)


def assert_holds(found, true):
    assert found.lower <= true.tau <= found.upper < found.lower * (1 + 2e-9)
    assert_digits(found.tau, true.tau, 10)


@pytest.mark.parametrize(
    ("count", "N", "R0"), [(3, 30, 0.5), (3, 36, 2), (4, 24, 5), (6, 12, 3), (2, 240, 100)]
)
def test_like_groups_are_one(count, N, R0, never_factorised):
    assert_holds(exact(like_groups(count, N, R0)), exact("sis", N=N, R0=R0))


@pytest.mark.parametrize("R0", [0.5, 3])
def test_the_time_from_a_start(R0, never_factorised):
    found = exact(like_groups(3, 30, R0), start={"I1": 2, "I3": 1})
    assert_holds(found, exact("sis", N=30, R0=R0, start={"I": 3}))


def test_the_far_tail_of_the_distribution_is_accurate(never_factorised):
    found = fadeout.qsd(like_groups(3, 45, 400)).to_pandas()
    true = fadeout.qsd("sis", N=45, R0=400).to_pandas()
    by_total = found.groupby(found.I1 + found.I2 + found.I3).probability.sum()
    assert true.probability.min() < 1e-90
    np.testing.assert_allclose(by_total, true.probability, rtol=1e-9)


@pytest.mark.filterwarnings("ignore:The model has 2 regimes")
def test_two_regimes(never_factorised):
    events = {"b": "I -> 2 I : I*(2 + 8*I^8/(50^8 + I^8))", "d": "I -> : I*(1 + I/14)"}
    alone = Model(infected=["I"], parameters={}, transitions=events)
    events |= {"on": "A -> B : A", "off": "B -> A : B*(1 + I/99)"}
    beside = Model(infected=["I"], parameters={}, totals=["A + B = 3"], transitions=events)
    found = exact(beside)
    assert len(found.regimes) == 2
    assert_holds(found, exact(alone))


@pytest.mark.parametrize("seed", range(5))
def test_the_error_bound_holds_for_any_vector(seed):
    random, size = np.random.default_rng(seed), 80
    flows = random.random((size, size)) * (random.random((size, size)) < 0.05)
    flows += np.roll(np.eye(size), 1, axis=1)
    np.fill_diagonal(flows, 0)
    diagonal = flows.sum(axis=1) + 10 ** random.uniform(-6, -1, size)
    right = 10 ** random.uniform(-20, 0, size)

    def in_fractions(array):
        return fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in array])

    true = in_fractions(np.diag(diagonal) - flows).solve(in_fractions(right[:, None]))
    true = np.array([int(x.p) / int(x.q) for x in true.entries()])
    matrix = Refinement(diagonal, sparse.csr_array(flows), np.ones(size))
    found = matrix.solve(right)
    assert np.all(np.abs(found - true) <= matrix.error(right, found))
    assert np.all(matrix.error(right, found) < 1e-10 * true)
    spoilt = found * (1 + 1e-6 * random.standard_normal(size))
    assert np.all(np.abs(spoilt - true) <= matrix.error(right, spoilt))


@pytest.mark.parametrize("cycle", [np.zeros_like, np.ones_like, lambda right: right * np.nan])
def test_a_failure_of_multigrid_gives_the_direct_answer_or_none(cycle, monkeypatch):
    monkeypatch.setattr(multigrid.Multigrid, "_cycle", lambda self, right: cycle(right))
    monkeypatch.setattr(multigrid, "_RESTARTS", 1)
    assert_holds(exact(like_groups(3, 30, 2), max_memory=0.002), exact("sis", N=30, R0=2))
    monkeypatch.setattr(multigrid, "_PLAIN_STEPS", 1)
    assert_holds(exact(like_groups(3, 30, 2)), exact("sis", N=30, R0=2))
    with pytest.raises(PrecisionError, match="Use the method split"):
        exact(like_groups(3, 30, 2), max_memory=0.002)


def test_it_answers_where_the_factors_would_not_fit(monkeypatch):
    monkeypatch.setattr(costs, "_SECONDS_PER_ENTRY", 1)
    model = like_groups(3, 36, 2)
    assert_holds(exact(model, max_memory=0.003), exact("sis", N=36, R0=2))
    with pytest.raises(OutOfReach, match="limit is 0.003 GB"):  # which needs them
        fadeout.sensitivity(model, method="exact", max_memory=0.003)


def test_a_trimmed_population_can_be_iterated(monkeypatch):
    monkeypatch.setattr(trimming, "_FEWEST_STATES", 0)
    monkeypatch.setattr(eigen, "_routes", lambda *arguments: [False])
    true = exact("sir", n=150, R0=3, alpha=3)
    monkeypatch.setattr(eigen, "_routes", lambda *arguments: [True])
    assert_holds(exact("sir", n=150, R0=3, alpha=3), true)
