import mpmath
import pytest

from fadeout.generated import sir


def test_invasion_needs_enough_susceptibles():
    assert sir.invasion_probability(R0=4) == 0.75
    assert sir.invasion_probability(R0=4, x=0.5) == 0.5
    assert sir.invasion_probability(R0=4, x=0.2) == 0


def test_immunity_ends_at_half_the_largest_invasion_probability():
    susceptible = 1 - (1 - 1 / 14) * mpmath.exp(-0.3 * sir.tau_immune(R0=14, mu=0.3))
    assert sir.invasion_probability(R0=14, x=susceptible) == pytest.approx((1 - 1 / 14) / 2)


def test_the_large_n_form_approaches_the_normal_time_as_one_over_alpha():
    def error(alpha):
        values = {"n": 10 * alpha**2, "R0": 5, "alpha": alpha}
        return abs(sir.tau_large_n(**values) / sir.tau_normal(**values) - 1)

    assert error(10**5) / error(10**6) == pytest.approx(10, rel=0.01)
