import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.linalg
from flint import arb, ctx, fmpq
from support import assert_digits

import fadeout
from fadeout.generated import sis_demography as sis

PAPER = {"beta": 10, "gamma": 2, "delta": 1, "eta": 5, "mu": 2}


def test_the_papers_outbreak_probability():
    assert str(sis.outbreak_probability(**PAPER, digits=3)) == "0.338"


def test_the_outbreak_probability_against_arb():
    generator = random.Random(0)
    for _ in range(80):
        a = Fraction(generator.randint(100, 999), 100) * Fraction(10) ** generator.randint(-8, 4)
        z = a * generator.choice(
            [1, Fraction(generator.randint(1, 3000), 1000), 10**6, Fraction(1, 999)]
        )
        digits = generator.choice([5, 15, 40])
        for bits in (1000, 8000, 64_000):
            with ctx.workprec(bits):
                A, Z = (arb(fmpq(v.numerator, v.denominator)) for v in (a, z))
                true = 1 / (1 + A * (Z - A * Z.log()).exp() * Z.gamma_upper(A))
                if true.rel_accuracy_bits() > 200:
                    break
        value = sis.outbreak_probability(beta=z, gamma=a, delta=0, eta=0, mu=1, digits=digits)
        assert_digits(value, true.str(55, radius=False), digits)


@pytest.mark.parametrize("growth", [Fraction(1, 10**power) for power in (12, 30, 60)])
def test_as_growth_vanishes(growth):
    def chance(beta):
        return sis.outbreak_probability(**PAPER | {"beta": beta, "mu": 1 + growth}, digits=30)

    with mpmath.workdps(150):
        g = mpmath.mpf(growth.numerator) / growth.denominator
        assert_digits(chance(10), mpmath.mpf(1) / 5 + g * 2 / 5, 20)
        assert_digits(chance(8), mpmath.sqrt(2 * g / (8 * mpmath.pi)), 5)
        # Below the threshold, Laplace's method gives the integral.
        exponent = (8 * mpmath.log(2) - 4) / g
        assert_digits(chance(4), mpmath.exp(-exponent) / mpmath.sqrt(16 * mpmath.pi / g), 10)


def test_without_growth():
    assert sis.outbreak_probability(**PAPER | {"mu": 1}) == pytest.approx(0.2)
    assert sis.outbreak_probability(**PAPER | {"mu": 1, "beta": 7}) == 0
    assert sis.outbreak_probability(**PAPER | {"mu": 0.9}) == 0


@pytest.mark.parametrize("change", [{}, {"mu": 5.5}, {"gamma": 1.75, "eta": 2.25, "mu": 2.25}])
def test_the_autocovariance_is_a_matrix_exponential(change):
    B, Sigma = sis.drift_matrix.array(**PAPER | change), sis.covariance.array(**PAPER | change)
    lags = [0, 0.3, 2]
    expected = [Sigma @ scipy.linalg.expm(t * B.T) for t in lags]
    np.testing.assert_allclose(
        sis.autocovariance.array(t=lags, **PAPER | change), expected, rtol=1e-9
    )


def test_the_period():
    frequency = np.linalg.eigvals(sis.drift_matrix.array(**PAPER)).imag.max()
    assert sis.oscillation_period(**PAPER) == pytest.approx(2 * np.pi / frequency)
    with pytest.raises(fadeout.DomainError, match="without oscillating"):
        sis.oscillation_period(**PAPER | {"mu": 5.5})


@pytest.mark.parametrize(("mu", "rule"), [(1, "mu > delta"), (6, r"mu < delta \+ eta")])
def test_the_endemic_state_needs_both_inequalities(mu, rule):
    with pytest.raises(fadeout.DomainError, match=rule):
        sis.tau_normal(nu=100, **PAPER | {"mu": mu})


def test_tau_cv_differs_from_tau_normal_by_the_step_to_one_case():
    step = mpmath.exp(0.2 / 2.5)  # the mean over the variance
    assert sis.tau_cv(nu=1e6, **PAPER) / sis.tau_normal(nu=1e6, **PAPER) == pytest.approx(
        step, rel=1e-5
    )
    with pytest.raises(fadeout.DomainError, match="larger nu"):
        sis.tau_cv(nu=1, **PAPER)
