import itertools
import math
import random
from fractions import Fraction

import mpmath
import networkx
import numpy as np
import pytest
import scipy.linalg
from flint import arb, ctx, fmpq
from support import assert_digits

import fadeout
from fadeout.generated import sis_groups as groups

TWO = {"beta": 2.5, "f": [0.5, 0.5], "susceptibility": [1.5, 0.5]}
THREE = {"beta": 1.5, "f": [0.1, 0.3, 0.6], "alpha": [3, 1, 0.5], "susceptibility": [1, 2, 0.5]}


@pytest.mark.parametrize("excess", ["1e-30", "0.5", "1e20"])
def test_one_group_is_the_classical_result(excess):
    with mpmath.workdps(200):
        R0 = 1 + mpmath.mpf(excess)
        values = {"beta": 1 + Fraction(excess), "f": [1], "digits": 50}
        assert_digits(groups.action(**values), 1 / R0 - 1 + mpmath.log(R0), 50)
        assert_digits(
            groups.prefactor(**values), R0 * mpmath.sqrt(2 * mpmath.pi) / (R0 - 1) ** 2, 50
        )
        assert_digits(groups.minor_outbreak_probability(**values), 1 / R0, 50)


def test_two_groups_against_the_quadratic_formula_in_arb():
    generator = random.Random(0)
    for _ in range(30):
        excess = Fraction(generator.randint(1, 99), 10 ** generator.choice([0, 2, 9, 30]))
        tilt = 1 - Fraction(generator.randint(1, 9), 10 ** generator.randint(1, 12))
        with ctx.workprec(2000):
            beta, t = (arb(fmpq(v.numerator, v.denominator)) for v in (1 + excess, tilt))
            square = 1 - t * t
            middle = 2 - beta * square
            D = (-middle + (middle * middle + 4 * square * (beta - 1)).sqrt()) / (2 * square)
            true = ((1 + (1 + t) * D) * (1 + (1 - t) * D)).log() / 2 - D / beta
            expected = true.str(60, radius=False)
        values = {"beta": 1 + excess, "f": "1/2,1/2", "susceptibility": [1 + tilt, 1 - tilt]}
        assert_digits(groups.action(**values, digits=40), expected, 40)


def test_constant_periods_against_lamberts_function():
    with mpmath.workdps(120):
        for R0 in (mpmath.mpf(1) + mpmath.mpf(2) ** -100, mpmath.mpf(2), mpmath.mpf(10**5)):
            expected = -mpmath.lambertw(-R0 * mpmath.exp(-R0)).real / R0
            found = groups.minor_outbreak_probability(beta=R0, f=[1], period="constant", digits=50)
            assert_digits(found, expected, 50)
    assert groups.minor_outbreak_probability(beta=1, f=[1]) == 1


def test_the_ratio_of_section_5_2_and_its_limit():
    def ratio(low):
        eta = [10 - 9 * low, low]
        values = {"N": 500, "beta": 1.5, "f": [0.1, 0.9]}
        D = 1.5 * sum(groups.endemic_point(**values, alpha=eta))
        found = groups.tau(**values, infectiousness=eta) / groups.tau(**values, alpha=eta)
        assert found == pytest.approx(D / 0.5, rel=1e-12)
        return 1 / found

    assert 1 < ratio(Fraction(1, 2)) < ratio(Fraction(1, 100)) < 10
    assert ratio(Fraction(1, 10**12)) == pytest.approx(10, rel=1e-9)


@pytest.mark.parametrize(
    ("function", "named"),
    [
        (lambda s: 1 / (1 - s), "exponential"),
        (lambda s: (1 - s / 2.5) ** -2.5, 2.5),
        (lambda s: mpmath.exp(s), "constant"),
        (lambda s: math.exp(s), "constant"),
        (np.exp, "constant"),
        (math.exp, "constant"),
        ([lambda s: 1 / (1 - 3 * s), "constant", 2], [1, "constant", "2"]),
    ],
)
def test_a_moment_generating_function_keeps_every_digit(function, named):
    values = THREE | {"N": 500, "digits": 40}
    assert_digits(groups.tau(**values, period=function), groups.tau(**values, period=named), 39)


def test_a_larger_shape_approaches_a_constant_period():
    errors = [
        abs(groups.prefactor(**TWO, period=shape) - groups.prefactor(**TWO, period="constant"))
        for shape in (1000, 10_000)
    ]
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"infectiousness": [0.5, 1.5]}, "both unequal"),
        (
            {"infectiousness": [0.5, 1.5], "susceptibility": None, "period": 2},
            "only for exponential",
        ),
        ({"beta": 1}, "R0 = 1: .*Theorem 1 does not hold"),
        ({"alpha": [1, 1, 1]}, r"alpha has 3 value\(s\) and f has 2"),
        ({"period": [1, 1, 1]}, "period has 3"),
        ({"f": [1, 3]}, r"sums to 4.*f = \[0.25, 0.75\]"),
        ({"susceptibility": [3, 1]}, r"susceptibility = \[1.5, 0.5\] and multiply beta by 2"),
        ({"f": [1.5, -0.5]}, "f > 0"),
        ({"period": "constnat"}, "Did you mean constant"),
        ({"period": -1}, "must be positive"),
        ({"period": lambda s: 1 / (1 - 2 * s)}, "has the mean 2, and alpha is 1"),
        ({"period": lambda s: 2 / (1 - s)}, "is 1 there"),
        ({"period": lambda s: float(s)}, "called with intervals"),
    ],
)
def test_where_the_theorem_does_not_hold(change, message):
    with pytest.raises(fadeout.DomainError, match=message):
        groups.tau(N=100, **TWO | change)


def test_rounded_shares_are_accepted():
    thirds = {"N": 300, "beta": 2, "f": [1 / 3] * 3}
    for function in (groups.tau, groups.tau_single_case):
        assert function(**thirds) == pytest.approx(function(**thirds | {"f": [1]}), rel=1e-12)


def test_the_covariance_solves_the_lyapunov_equation():
    values = THREE | {"infectiousness": [4, 1, 0.5]}
    B, S = groups.drift_matrix.array(**values), groups.noise_matrix.array(**values)
    expected = scipy.linalg.solve_continuous_lyapunov(B, -S)
    np.testing.assert_allclose(groups.covariance.array(**values), expected, rtol=1e-10)
    with pytest.raises(fadeout.DomainError, match="only for exponential"):
        groups.variance_infected(N=10, **values, period="constant")


def test_the_time_from_one_case_solves_the_first_passage_equations():
    sizes, alpha, mu = (
        np.array([1, 3, 6]),
        np.array(THREE["alpha"]),
        np.array(THREE["susceptibility"]),
    )
    states = list(itertools.product(*(range(n + 1) for n in sizes)))
    generator = np.zeros((len(states), len(states)))
    for row, x in enumerate(map(np.array, states)):
        for j, unit in enumerate(np.eye(3, dtype=int)):
            for step, rate in ((1, 0.15 * x.sum() * mu[j] * (sizes - x)[j]), (-1, x[j] / alpha[j])):
                if rate:
                    generator[row, states.index(tuple(x + step * unit))] = rate
    singles = [states.index(tuple(unit)) for unit in np.eye(3, dtype=int)]
    generator[0, singles] = mu * sizes / 10
    generator -= np.diag(generator.sum(axis=1))
    times = np.linalg.solve(-generator[1:, 1:], np.ones(len(states) - 1))
    assert groups.tau_single_case(N=10, **THREE) == pytest.approx(
        generator[0, 1:] @ times, rel=1e-12
    )
    law = np.array([float(groups.restarted_distribution(N=10, x=x, **THREE)) for x in states])
    assert law.sum() == pytest.approx(1)
    np.testing.assert_allclose(law @ generator, 0, atol=1e-14)


def test_ten_groups_of_a_hundred_approach_the_theorem():
    values = {
        "beta": 2,
        "f": [0.1] * 10,
        "susceptibility": [Fraction(2 * j + 1, 10) for j in range(10)],
    }

    def error(N):
        survival = 1 - groups.minor_outbreak_probability(**values)
        return groups.tau_single_case(N=N, **values) / (survival * groups.tau(N=N, **values)) - 1

    assert error(500) / error(1000) == pytest.approx(2, rel=0.03)


@pytest.mark.parametrize(("N", "message"), [(15, "whole"), (10**6, "too large for the exact sum")])
def test_the_sum_refuses(N, message):
    with pytest.raises(fadeout.DomainError, match=message):
        groups.tau_single_case(N=N, **TWO)


def test_the_forms_of_the_distribution_agree_where_they_overlap():
    values = TWO | {"N": 10**10}
    near_mode = [round(10**10 * y) + 10**5 for y in groups.endemic_point(**TWO)]
    for other, x in ((groups.qsd_gaussian, near_mode), (groups.qsd_tail, [900, 400])):
        assert groups.qsd_wkb(**values, x=x) / other(**values, x=x) == pytest.approx(1, rel=1e-3)


def test_a_network_and_its_table_give_the_same_groups():
    graph = networkx.DiGraph([(0, 1), (1, 2), (2, 1), (3, 1)])
    expected = {
        "beta": 3,
        "f": [0.5, 0.25, 0.25],
        "infectiousness": [1, 1, 1],
        "susceptibility": [0, 1, 3],
    }
    for network in (graph, {(0, 1): 0.5, (1, 1): 0.25, (3, 1): 0.25}, [(0, 1, 2), (3, 1), (1, 1)]):
        assert fadeout.network_parameters(network, kappa=3) == expected
    without_the_immune = {"beta": 3, "f": [0.5, 0.5], "susceptibility": [0.5, 1.5], "N": 50}
    assert groups.tau(N=100, **expected) == pytest.approx(groups.tau(**without_the_immune))
    with pytest.raises(fadeout.DomainError, match="two ends"):
        fadeout.network_parameters([(1, 2)], kappa=1)
    with pytest.raises(fadeout.ArgumentError, match="networkx graph"):
        fadeout.network_parameters([1, 2], kappa=1)
