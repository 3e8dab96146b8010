"""The digits promise, against Arb's balls. The formulas here are typed from the papers."""

import random
from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx, fmpq
from support import assert_digits

from fadeout.generated import sir, subcommunities, two_type

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
TINY = Fraction(1, 10**30)


def ball(value):
    return arb(fmpq(value.numerator, value.denominator))


def normal_time(mean, variance, rate):
    sd = variance.sqrt()
    below = (-(mean - 0.5) / (sd * arb(2).sqrt())).erfc() / 2
    return sd * below * (((mean - 1) / sd) ** 2 / 2).exp() * (2 * arb.pi()).sqrt() / rate


def sir_normal(n, R0, alpha, mu):
    return normal_time(
        n * (R0 - 1) / (alpha * R0), n * (R0 - 1 + R0**2 / alpha) / R0**2, mu * alpha
    )


def sir_large_n(n, R0, alpha, mu):
    root = (2 * arb.pi() * n * (R0 - 1)).sqrt()
    return root / (mu * alpha * R0) * (n * (R0 - 1) / (2 * alpha**2)).exp()


def sir_immune(n, R0, alpha, mu):
    return ((R0 + 1) / R0).log() / mu


def pair_exp(n, R0, alpha, mu, eps):
    one = n * (R0 - 1) / (mu * alpha**2 * R0)
    immune = sir_immune(n, R0, alpha, mu)
    slope = mu * n * (R0 - 1) ** 2 / R0 * one**3 / (2 * (immune + one))
    return 2 * one - one / 2 * (-slope * eps / (one / 2)).exp()


def infectivity(n, R0, gamma, mu, pi, delta):
    excess = (2 * R0 + gamma + gamma * (1 - pi) / pi * delta**2) / (2 * R0 + gamma)
    return normal_time(n / gamma, n / gamma + n / R0 * excess, mu * gamma)


CASES = {
    "normal": (sir.tau_normal, sir_normal, "n R0 alpha mu", {}),
    "large_n": (sir.tau_large_n, sir_large_n, "n R0 alpha mu", {}),
    "immune": (sir.tau_immune, sir_immune, "n R0 alpha mu", {}),
    "exp": (subcommunities.tau_exp, pair_exp, "n R0 alpha mu eps", {"k": 2}),
    "infectivity": (two_type.tau_infectivity, infectivity, "n R0 gamma mu pi delta", {}),
}


def drawn(generator):
    def scale(low, high):
        return Fraction(generator.randint(100, 999), 100) * Fraction(10) ** generator.randint(
            low, high
        )

    return {
        "n": generator.choice([scale(1, 9), Fraction(10**15)]),
        "R0": 1 + generator.choice([TINY, scale(-12, 1), scale(-1, 0)]),
        "alpha": scale(0, 3),
        "gamma": scale(0, 3),
        "mu": scale(-3, 0),
        "eps": generator.choice([TINY**3, scale(-9, -1)]),
        "pi": generator.choice([1 - TINY, scale(-6, -1)]),
        "delta": generator.choice([Fraction(0), Fraction(1), scale(-3, -1)]),
    }


@pytest.mark.parametrize("case", CASES)
def test_every_digit_is_right(case):
    function, with_balls, names, fixed = CASES[case]
    generator = random.Random(case)
    for _ in range(60):
        point = {name: value for name, value in drawn(generator).items() if name in names.split()}
        digits = generator.choice([1, 5, 15, 30, 120])
        with ctx.workprec(3000):
            true = with_balls(**{name: ball(value) for name, value in point.items()})
            assert true.rel_accuracy_bits() > 600
            expected = true.str(160, radius=False)
        value = function(**point, **fixed, digits=digits)
        assert_digits(value, expected, digits)
        with mpmath.workdps(200):
            assert_digits(mpmath.mpf(str(value)), expected, digits - 1)


def test_a_tiny_step_is_not_lost():
    values = {"n": 50_000, "k": 3, "R0": 14, "alpha": 3500, "digits": 120}
    with mpmath.workdps(130):
        base = subcommunities.tau_isolated(**values)
        steps = [
            f(eps="1e-80", **values) - base
            for f in (subcommunities.tau_exp, subcommunities.tau_sir)
        ]
    assert steps[0] > 0
    assert_digits(steps[0], steps[1], 30)
