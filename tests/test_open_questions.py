"""The modules `more_types` and `near_threshold`, and the answers that their notebooks give."""

import math
import warnings

import numpy as np
import pytest
import scipy
from support import assert_digits

import fadeout
from derivations.more_types.tables import KINDS
from derivations.near_threshold.tables import MODELS
from derivations.studies import saved
from fadeout import DomainError, ValidityWarning
from fadeout.generated import more_types, near_threshold, sir, two_type


def by_floats(shares, susceptibility, infectivity, death, n, R0, gamma):
    """The mean and variance of the full model, with both compartments for every type."""
    shares, s, a = map(np.array, (shares, susceptibility, infectivity))
    force = scipy.optimize.brentq(
        lambda F: R0 * (shares * a * s / (death + s * F)).sum() - 1, 1e-9, 10 * R0, xtol=1e-14
    )
    S = shares / (death + s * force)
    flow, k = s * force * S, len(shares)
    contacts, each = R0 * gamma * np.outer(s * S, a), np.diag
    drift = np.block(
        [[-each(death + s * force), -contacts], [each(s * force), contacts - gamma * np.eye(k)]]
    )
    noise = np.block([[2 * each(shares), -each(flow)], [-each(flow), 2 * each(flow)]])
    covariance = scipy.linalg.solve_continuous_lyapunov(drift, -noise)
    return n * flow.sum() / gamma, n * covariance[k:, k:].sum()


def moments(kind, **values):
    if "delta" in values:
        names = f"sir_mean_{kind}", f"sir_variance_{kind}"
    else:
        names = "bartlett_mean", f"bartlett_variance_{kind}"
    return tuple(float(getattr(more_types, name)(**values)) for name in names)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_the_moments_are_those_of_the_full_model(kind, seed):
    draw = np.random.default_rng(seed).uniform
    values = {"n": 1000, "R0": draw(1.1, 12), "gamma": draw(2, 300)}

    def expected(shares, levels, death):
        pair = [np.array(levels) / np.dot(shares, levels), np.ones(len(shares))]
        return by_floats(shares, *pair[:: 1 if kind == "susceptibility" else -1], death, **values)

    pi, delta = draw(0.05, 0.95), draw(0, 1)
    found = moments(kind, **values, pi=pi, delta=delta)
    assert found == pytest.approx(expected([1 - pi, pi], [1 - delta, 1 + delta / pi - delta], 1))
    (pi1, pi2), (c1, c2, c3) = draw(0.05, 0.45, 2), draw(0.1, 5, 3)
    found = moments(kind, **values, pi1=pi1, pi2=pi2, c1=c1, c2=c2, c3=c3)
    assert found == pytest.approx(expected([pi1, pi2, 1 - pi1 - pi2], [c1, c2, c3], 0))


@pytest.mark.parametrize("kind", KINDS)
def test_types_that_are_alike_give_the_papers_results(kind):
    values = {"n": 1000, "R0": 4, "digits": 40}
    one = getattr(more_types, f"sir_variance_{kind}")(**values, gamma=20, pi="1/3", delta=0)
    assert_digits(one, sir.variance_infected(**values, alpha=20), 38)
    three = getattr(more_types, f"bartlett_variance_{kind}")
    found = three(**values, gamma=20, pi1="1/3", pi2="1/3", c1="1/2", c2="1/2", c3=2)
    expected = getattr(two_type, f"variance_{kind}")(**values, gamma=20, pi="1/3", delta="1/2")
    assert_digits(found, expected, 38)


def test_a_type_that_cannot_be_infected_leaves_a_smaller_population():
    found = more_types.sir_variance_susceptibility(n=1000, R0=4, gamma=20, pi="1/4", delta=1)
    assert found == pytest.approx(sir.variance_infected(n=250, R0=4, alpha=20))


@pytest.mark.parametrize(
    "study", saved("more_types")["times"], ids=lambda study: str(study["values"])
)
@pytest.mark.parametrize("kind", KINDS)
def test_the_formula_gives_the_direction_in_which_the_time_changes(study, kind):
    def exponent(delta):
        three = {"pi1": "1/3", "pi2": "1/3", "c1": 1 - delta, "c2": 1, "c3": 1 + delta}
        types = {"pi": "1/2", "delta": delta} if study["types"] == 2 else three
        mean, variance = moments(kind, **study["values"], **types)
        return mean**2 / variance

    alike = study["alike"]
    clear = [p for p in study[kind] if p["lower"] > alike["upper"] or p["upper"] < alike["lower"]]
    assert clear
    for point in clear:
        assert (exponent(point["delta"]) > exponent(0)) == (point["tau"] > alike["tau"])


@pytest.mark.parametrize("name", MODELS)
def test_the_error_of_each_series_falls_as_the_fifth_power(name):
    study, series = saved("near_threshold")[name], getattr(near_threshold, f"action_{name}")
    near, far = (
        float(series(R0=study["R0"][i], **study["values"])) - study["action"][i] for i in (0, 1)
    )
    distances = (study["R0"][1] - 1) / (study["R0"][0] - 1)
    assert math.log(far / near, distances) == pytest.approx(5, abs=0.2)


def test_a_series_agrees_with_the_path_at_other_values():
    values = {"R0": 1.05, "m": 5, "g": 2, "q": 3}
    path = fadeout.extinction_path(MODELS["ross_macdonald"], **values)
    with warnings.catch_warnings(action="error"):
        assert near_threshold.action_ross_macdonald(**values) == pytest.approx(path.action, 1e-3)


def test_a_series_warns_far_from_the_threshold_and_refuses_below_it():
    with pytest.warns(ValidityWarning, match="too far above 1"):
        near_threshold.action_sir(R0=1.2, mu=0.05)
    with pytest.raises(DomainError, match="R0 > 1"):
        near_threshold.action_sirs(R0=0.9, omega=1)
