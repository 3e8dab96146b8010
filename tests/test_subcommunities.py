import mpmath
import numpy as np
import pytest
import scipy.linalg
from support import assert_digits

import fadeout
from fadeout.generated import sir
from fadeout.generated import subcommunities as split

MEASLES = {"n": 50_000, "R0": 14, "alpha": 3500}


def by_a_dense_solve(k, pair, endemic, immune):
    states = [(s, i) for i in range(1, k + 1) for s in range(k - i + 1)]
    index = {state: row for row, state in enumerate(states)}
    matrix = np.zeros((len(states), len(states)))
    for (s, i), row in index.items():
        moves = {
            (s - 1, i + 1): s * i * pair,
            (s, i - 1): i / endemic,
            (s + 1, i): (k - s - i) / immune,
        }
        for target, rate in moves.items():
            matrix[row, row] += rate
            if target in index:
                matrix[row, index[target]] -= rate
    return np.linalg.solve(matrix, np.ones(len(states)))[index[0, k]]


@pytest.mark.parametrize("k", [1, 2, 3, 4, 9, 50])
def test_tau_sir_solves_the_first_passage_equations(k):
    eps = 1e-5
    pair = eps * 50_000 * 14 * (13 / 14) ** 2 / (1 + eps * (k - 1))
    expected = by_a_dense_solve(k, pair, float(sir.tau_geometric(**MEASLES)), np.log(15 / 14))
    assert split.tau_sir(**MEASLES, k=k, eps=eps) == pytest.approx(expected, rel=1e-11)


def test_tau_sir_warns_once_it_passes_the_merged_time():
    with pytest.warns(fadeout.ValidityWarning, match="range of validity"):
        split.tau_sir(n=5e6, k=3, eps=0.01, R0=14, alpha=3500)


def test_times_may_be_given_directly():
    given = {"tau_n": sir.tau_normal(**MEASLES, digits=40)}
    given["tau_kn"] = sir.tau_normal(**MEASLES | {"n": 150_000}, digits=40)
    values = {"n": 50_000, "k": 3, "eps": 1e-6, "R0": 14, "digits": 30}
    for function in (split.tau_si, split.tau_sir, split.tau_exp, split.tau_merged):
        assert_digits(
            function(**values, **given), function(**values, alpha=3500, base="normal"), 29
        )
    assert split.tau_isolated(k=2, tau_n=2) == 3
    assert split.tau_sir(**values, tau_n=1) > 11 / 6


def test_tau_exp_refuses_a_falling_curve():
    with pytest.raises(fadeout.DomainError, match="must rise"):
        split.tau_exp(**MEASLES, k=2, eps=0.1, tau_n=1, tau_kn=1)


def test_the_printed_forms():
    values = MEASLES | {"k": 2, "eps": "1/365"}
    base = split.tau_isolated(**values)
    gains = [f(**values) - base for f in (split.tau_si, split.tau_si.as_printed)]
    assert gains[0] / gains[1] == pytest.approx(50_000)
    gains = [f(**values) - base for f in (split.tau_sir, split.tau_sir.as_printed)]
    assert gains[1] / gains[0] == pytest.approx(mpmath.log(15 / 14), rel=0.01)
    with pytest.raises(fadeout.DomainError, match="k == 2"):
        split.tau_sir.as_printed(**values | {"k": 3})
    assert not hasattr(split.tau_isolated, "as_printed")


@pytest.mark.parametrize("k", [1, 2, 7])
def test_the_covariance_solves_the_lyapunov_equation(k):
    values = {"n": 1000, "k": k, "eps": 0.2, "R0": 3, "alpha": 10}
    B, S, Sigma = (
        f.array(**values) for f in (split.drift_matrix, split.noise_matrix, split.covariance)
    )
    np.testing.assert_allclose(Sigma, scipy.linalg.solve_continuous_lyapunov(B, -S), atol=1e-12)
    assert split.variance_infected(**values) == pytest.approx(1000 * Sigma[1::2, 1::2].sum())
