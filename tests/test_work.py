"""Every call answers, or raises a named error, within a counted amount of work."""

import inspect
import random
from fractions import Fraction

import mpmath
import pytest
from support import assert_digits

import fadeout
from fadeout.generated import sis_demography, sis_groups, subcommunities
from fadeout.runtime import work

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")

SIR = {"n": 50_000, "R0": 14, "alpha": 3500, "mu": 1, "x": "1/2"}
INSIDE = {
    "sir": SIR,
    "subcommunities": SIR | {"k": 4, "eps": "1/100", "base": "normal"},
    "two_type": {"n": 50_000, "mu": 1, "gamma": 500, "pi": "1/3", "R0": 10, "delta": "2/5"}
    | {"alpha1": 1, "alpha2": 2, "beta1": 3000, "beta2": 7000},
    "sis_demography": {"nu": 900, "beta": 17, "gamma": "7/2", "delta": "1/2", "eta": 2}
    | {"mu": 1, "t": 2},
    "sis_groups": {"N": 40, "beta": 3, "f": ["1/2", "1/2"], "alpha": [1, 1], "x": [3, 4]}
    | {"susceptibility": ["3/2", "1/2"], "period": 1},
    "more_types": {"n": 5000, "R0": 4, "gamma": 50, "pi": "1/3", "delta": "2/5"}
    | {"pi1": "1/5", "pi2": "1/3", "c1": 1, "c2": 2, "c3": 5},
    "near_threshold": {"R0": "11/10", "mu": "1/2", "omega": 1, "sigma": 2, "m": 2, "g": 4, "q": 3},
}
# Beside 0, 1 and infinity: the edges of the domains, and where a formula changes its case.
EDGES = {
    "two_type": {"pi": ["1/2"], "R0": [250], "gamma": [20]},
    "sis_demography": {"mu": ["1/2", "5/2"], "beta": [6], "eta": ["1/2"]},
    "sis_groups": {"x": [20]},
}
# Powers of ten, to beyond where an exponential overflows; then numbers too long to stay exact.
SCALES = [1, 3, 5, 9, 17, 40, 300, 1300]
ASTRONOMICAL = ["1e4001", "1e-4001", "1e99999999999", "1e-99999999999", 3**40_000]


def edge_values(module, name, generator):
    def step():
        return Fraction(generator.randint(1, 9), 10 ** generator.choice(SCALES))

    if name == "base":
        return ["geometric", "large_n"]
    if name == "k":
        return [1, 2, 3, 12, 101, *ASTRONOMICAL]
    edges = map(Fraction, [1, *EDGES.get(module, {}).get(name, [])])
    values = [edge + side * step() for edge in edges for side in (-1, 0, 1)]
    values += [0, step(), 1 / step(), *ASTRONOMICAL]
    if name in ("f", "susceptibility"):
        whole = 1 if name == "f" else 2
        return [[v, whole if v in ASTRONOMICAL else whole - v] for v in values]
    return [[v, 1] for v in values] if module == "sis_groups" and name in ("alpha", "x") else values


def edge_calls(name, seed=0):
    """Each argument at each of its edges, half of the time with a second argument at one too."""
    module, generator = name.partition(".")[0], random.Random(f"{name} {seed}")
    accepted = inspect.signature(fadeout.formulas()[name]).parameters
    inside = {key: value for key, value in INSIDE[module].items() if key in accepted}
    for key in inside:
        for value in edge_values(module, key, generator):
            other = generator.choice([*inside])
            second = {other: generator.choice(edge_values(module, other, generator))}
            yield inside | generator.choice([{}, second]) | {key: value}


@pytest.mark.parametrize("name", fadeout.formulas())
def test_every_edge_gives_an_answer_or_a_named_error(name, monkeypatch):
    monkeypatch.setattr(work, "MOST_OPERATIONS", 20_000)  # so that the hopeless calls are quick
    function, answers = fadeout.formulas()[name], 0
    for arguments in edge_calls(name):
        try:
            value = function(**arguments)
        except (fadeout.DomainError, fadeout.PrecisionError):
            continue
        assert "nan" not in str(value) and "inf" not in str(value)
        answers += 1
    assert answers >= 3


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (subcommunities.tau_sir, {"n": 50_000, "k": 20, "eps": 0.01, "R0": 14, "alpha": 3500}),
        (sis_groups.tau_single_case, {"N": 600, "beta": 2, "f": [0.5, 0.5]}),
    ],
)
def test_a_call_stops_at_the_limit_and_the_next_starts_afresh(function, arguments, monkeypatch):
    expected = function(**arguments)
    with monkeypatch.context() as patch:
        patch.setattr(work, "MOST_OPERATIONS", 1000)
        for route in (function, function.array):
            with pytest.raises(fadeout.PrecisionError, match="limit on the work"):
                route(**arguments)
    assert function(**arguments) == expected


def test_a_long_exact_sum_is_counted(monkeypatch):
    monkeypatch.setattr(work, "MOST_OPERATIONS", 20_000)
    alpha = [1 + Fraction(1, 10**3000 + i) for i in range(100)]
    with pytest.raises(fadeout.PrecisionError, match="limit on the work"):
        sis_groups.reproduction_number(beta=2, f=["1/100"] * 100, alpha=alpha)


def test_a_count_too_small_to_stay_exact_is_not_whole():
    with pytest.raises(fadeout.DomainError, match="whole"):
        sis_groups.qsd_tail(N=40, beta=3, f=[0.5, 0.5], x=[2, "1e-5000"])


def outbreak_by_quadrature(beta, growth):
    """Where cases end at the rate 6, from the integral that defines the gamma function."""
    with mpmath.workdps(45):
        a, z = 6 / mpmath.mpf(growth), mpmath.mpf(beta) / mpmath.mpf(growth)
        peak, width = max(0, a / z - 1), 1 / (max(0, z - a) + z / mpmath.sqrt(a))
        knots = sorted({0, *(max(0, peak + width * k) for k in (-20, -5, 0, 5, 20, 100))})
        top = (a - 1) * mpmath.log1p(peak) - z * peak
        area = mpmath.quad(lambda u: mpmath.exp((a - 1) * mpmath.log1p(u) - z * u - top), knots)
        return 1 / (1 + a * area * mpmath.exp(top))


@pytest.mark.parametrize("growth", ["0.0011", "0.0003", "0.00003", "7e-12"])
@pytest.mark.parametrize("beta", ["17", "6.9", "6.8", "6.001", "6", "5.999", "5.3", "5.2"])
def test_an_outbreak_in_a_slowly_growing_population(beta, growth, monkeypatch):
    monkeypatch.setattr(work, "MOST_OPERATIONS", 200_000)
    mu = Fraction(1, 2) + Fraction(growth)
    value = sis_demography.outbreak_probability(beta=beta, gamma=3.5, delta=0.5, eta=2, mu=mu)
    assert_digits(value, outbreak_by_quadrature(beta, growth), 15)


@pytest.mark.parametrize(("beta", "limit"), [(17, "11/17"), (6.5, "1/13")])
@pytest.mark.parametrize("growth", ["1e-30", "1e-3000", "1e-99999"])
def test_an_outbreak_tends_to_that_in_a_steady_population(beta, limit, growth):
    value = sis_demography.outbreak_probability(beta=beta, gamma=4, delta=0, eta=2, mu=growth)
    assert_digits(value, limit, 15)
