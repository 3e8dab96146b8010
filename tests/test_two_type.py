import numpy as np
import pytest
import scipy.linalg
from support import assert_digits

import fadeout
from fadeout.generated import two_type

GENERAL = {"gamma": 500, "pi": 0.3, "alpha1": 2, "alpha2": 0.5, "beta1": 3000, "beta2": 7000}


@pytest.mark.parametrize("change", [{}, {"alpha1": 0}, {"mu": 0.01, "pi": 0.9}])
def test_the_general_covariance_solves_the_lyapunov_equation(change):
    values = GENERAL | change
    B, S = two_type.drift_matrix.array(**values), two_type.noise_matrix.array(**values)
    expected = scipy.linalg.solve_continuous_lyapunov(B, -S)
    np.testing.assert_allclose(two_type.covariance.array(**values), expected, rtol=1e-8)


def test_the_delta_forms_are_cases_of_the_general_one():
    shared = {"n": 1e5, "gamma": 500, "pi": "1/5", "digits": 40}
    delta = {"R0": 10, "delta": "1/2"}
    assert_digits(
        two_type.tau_susceptibility(**shared, **delta),
        two_type.tau_normal(**shared, alpha1=1, alpha2=1, beta1=2500, beta2=15_000),
        39,
    )
    assert_digits(
        two_type.tau_infectivity(**shared, **delta),
        two_type.tau_normal(**shared, beta1=1, beta2=1, alpha1=2500, alpha2=15_000),
        39,
    )


def test_the_variance_is_flat_at_a_turning_point():
    values = {"R0": 10, "gamma": 500, "pi": "1/25"}
    degrees = np.linspace(0, 1, 100_001)
    lowest = degrees[two_type.variance_susceptibility.array(n=1, delta=degrees, **values).argmin()]
    [turn] = two_type.turning_points(**values)
    assert turn == pytest.approx(lowest, abs=1e-5)
    real, upper, lower = two_type.cardano_roots(**values)
    assert real == turn
    assert (upper.real, upper.imag + lower.imag) == (lower.real, 0)
    assert complex(upper + 2 / 23) ** 3 == pytest.approx(float(real + 2 / 23) ** 3)


def test_degenerate_cubics():
    assert two_type.cardano_roots(R0=10, gamma=500, pi=0.5) == ()
    assert two_type.cardano_roots(R0=10, gamma=20, pi=0.3)[0] == 0
    assert two_type.turning_points(R0=10, gamma=20, pi=0.3) == ()
    assert two_type.cardano_roots(R0=1, gamma=16, pi="1/8")[0] == 1
    assert two_type.turning_points(R0=1, gamma=16, pi="1/8") == ()


@pytest.mark.parametrize("kind", ["susceptibility", "infectivity"])
@pytest.mark.parametrize(("gamma", "pi"), [(500, 0.01), (500, 0.5), (500, 0.7), (10, 0.9)])
def test_at_the_minimum_size_the_largest_deviation_equals_the_mean(kind, gamma, pi):
    values = {"R0": 10, "gamma": gamma, "pi": pi}
    n = getattr(two_type, f"minimum_size_{kind}")(**values)
    variances = getattr(two_type, f"variance_{kind}").array(
        n=n, delta=np.linspace(0, 1, 9999), **values
    )
    assert variances.max() == pytest.approx((n / gamma) ** 2, rel=1e-8)


def test_the_printed_forms():
    values = GENERAL | {"n": 5e4, "beta1": 1, "beta2": 1}
    assert two_type.variance_infected.as_printed(**values) == two_type.variance_infected(**values)
    assert two_type.minimum_size_infectivity.as_printed(
        R0=10, gamma=500, pi="1/3"
    ) == pytest.approx(500 + 250_000 * 1520 / 520)


def test_a_type_that_cannot_be_infected_has_no_endemic_point():
    with pytest.raises(fadeout.DomainError, match="beta1 > 0"):
        two_type.variance_infected(**GENERAL | {"n": 1, "beta1": 0})
