"""The formulas that a model gives in SymPy, against numbers found by other means."""

import functools
from random import Random

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.linalg import solve_continuous_lyapunov
from scipy.optimize import fsolve
from support import CASES, ROOT

from fadeout import DomainError, Model, ModelError, ValidityWarning

R0, N, beta, gamma, mu, sigma, omega = sp.symbols("R0 N beta gamma mu sigma omega")
I = sp.Symbol("I")


@functools.cache
def theory(name, **values):
    folder = "theory" if (ROOT / "tests" / "theory" / f"{name}.toml").exists() else "textbook"
    return Model.load(ROOT / "tests" / folder / f"{name}.toml", **values)


def number(model, value):
    return float(value.xreplace(model.parameters))


def levels(model):
    return [number(model, level) for level in model.endemic_point().values()]


def matrix(model, value):
    return np.array(value.xreplace(model.parameters), dtype=float)


def test_seir_reads_as_in_a_paper():
    model = theory("seir").in_terms_of_R0()
    assert [*model.parameters] == [N, R0, sigma, gamma, mu]
    assert model.reproduction_number() == R0
    assert model.endemic_point()[I] == mu * sigma * (R0 - 1) / (R0 * (gamma + mu) * (mu + sigma))
    assert len(str(variance := model.variance_infected())) < 500
    sigma_matrix = solve_continuous_lyapunov(
        matrix(model, model.drift_matrix()), -matrix(model, model.noise_matrix())
    )
    assert number(model, variance) == pytest.approx(100_000 * sigma_matrix[1:, 1:].sum())


@pytest.mark.parametrize(
    ("name", "parameter"),
    [("seir", "sigma"), ("latent_vectors", None), ("sir_vertical", None), ("two_sexes", "gamma2")],
)
def test_r0_in_place_of_a_parameter_leaves_the_rates_as_they_were(name, parameter):
    model = theory(name)
    changed = model.in_terms_of_R0(parameter)
    assert parameter not in {symbol.name for symbol in changed.parameters}
    counts = {c: 3 + n for n, c in enumerate(model.compartments)}
    for old, new in zip(model.transitions, changed.transitions, strict=True):
        rate = number(model, old.rate.xreplace(counts))
        assert number(changed, new.rate.xreplace(counts)) == pytest.approx(rate, rel=1e-14)
    other = changed.with_values(R0=1.25)
    assert number(other, other.reproduction_number()) == pytest.approx(1.25)


def test_where_r0_cannot_take_the_place_of_a_parameter():
    assert (sis := Model.load("sis")).in_terms_of_R0() is sis
    for parameter, message in (("mu", "no single solution"), ("N", "shapes the model")):
        with pytest.raises(ModelError, match=message):
            theory("seir").in_terms_of_R0(parameter)
    keys = sis.description()
    keys["transitions"]["recovery"] = "I -> S : I/2"
    with pytest.raises(ModelError, match="already has a name R0"):
        Model(**keys).in_terms_of_R0()


def test_the_disease_free_state_and_its_matrix():
    leaky, seir = theory("leaky_vaccine"), theory("seir")
    assert [number(leaky, x) for x in leaky.disease_free_point().values()] == [0, 5 / 7]
    from_latent = beta * sigma / ((gamma + mu) * (mu + sigma))
    assert seir.next_generation_matrix() == sp.Matrix([[from_latent, beta / (gamma + mu)], [0, 0]])


def test_alike_groups_have_an_endemic_point():
    assert levels(Model.load("sis_groups")) == pytest.approx([1 / 6, 1 / 6], rel=1e-15)
    alike = theory("two_type_sir", s1=1, s2=1)
    assert levels(alike) == pytest.approx([7 / 60, 7 / 30, 13 / 1260, 13 / 630])
    one_type = theory("sir_with_births", N=10_000, R0="20/7", mu="1/21")
    assert number(alike, alike.variance_infected()) == pytest.approx(
        number(one_type, one_type.variance_infected())
    )


@pytest.mark.parametrize(("leak", "wanted"), [(0, [1 / 8, 5 / 8]), (1, [3 / 4, 5 / 148])])
def test_a_vaccine_that_is_perfect_or_useless(leak, wanted):
    assert levels(theory("leaky_vaccine", sigma=leak)) == pytest.approx(wanted)


def test_a_formula_that_is_indeterminate_is_derived_again_for_the_values():
    events = "-> A : 2*A", "A -> : A*(1 + A/N + c*A^2/N^2)", "-> B : B/2", "B -> : B*(1 + B/N)"
    transitions, values = dict(zip("wxyz", events)), {"N": 100, "c": 0}
    model = Model(size="N", infected=["A", "B"], parameters=values, transitions=transitions)
    with pytest.warns(ValidityWarning, match="values of c. So this result holds only at those"):
        assert levels(model) == [1, 0]


@pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
def test_r0_is_not_defined_if_nothing_fixes_who_is_vaccinated():
    with pytest.raises(ModelError, match="nothing fixes V"):
        theory("leaky_vaccine", phi=0, theta=0).reproduction_number()


@pytest.mark.parametrize("seed", range(6))
def test_the_endemic_root_at_round_values(seed):
    """Round values make differences vanish, which is where a root's formula can be 0/0."""
    generator = Random(seed)
    values = {name: generator.choice([0, 1, 1, 2]) for name in ("lambda1", "mu1")}
    model = Model.load("sis_two_groups", lambda2=1, mu2=1, f="1/2", beta=4, **values)
    drift = [rate.xreplace(model.parameters) for rate in model.drift().values()]
    wanted = fsolve(sp.lambdify([[*model.drift()]], drift), [0.5, 0.5], xtol=1e-12)
    assert levels(model) == pytest.approx(wanted, abs=1e-10)


def test_the_variance_of_two_types():
    model = theory("two_type_sir")
    assert number(model, model.variance_infected()) == pytest.approx(2555.91628342689, rel=1e-14)


def test_a_written_out_table_leaves_no_k():
    model = Model.load("subcommunities", k=2)
    assert model.reproduction_number() == R0
    assert not any(rate.has(sp.Symbol("k")) for rate in model.drift().values())


def test_outbreaks_from_a_host_and_from_a_vector():
    model = theory("latent_vectors")
    chances = [
        chance.xreplace(model.parameters) for chance in model.outbreak_probability().values()
    ]
    assert chances == [sp.Rational(7, 12), sp.Rational(7, 30), sp.Rational(7, 15)]
    assert set(theory("latent_vectors", m="1/10").outbreak_probability().values()) == {0}
    assert Model.load("sis", R0=1).outbreak_probability() == {I: 0}


def test_an_outbreak_with_births_in_pairs():
    model = theory("twins")  # q = (1 + q^3)/2
    [chance] = model.outbreak_probability().values()
    assert number(model, chance) == pytest.approx((3 - 5**0.5) / 2)


@pytest.mark.parametrize("name", ["sir_with_births", "leaky_vaccine", "two_type_sir", "ricker"])
def test_the_spectrum_integrates_to_the_variance(name):
    model = theory(name)
    power = sp.lambdify(omega, model.spectrum().xreplace(model.parameters))
    area = quad(power, 0, 50, limit=200)[0] + quad(power, 50, np.inf)[0]
    covariance = solve_continuous_lyapunov(
        matrix(model, model.drift_matrix()), -matrix(model, model.noise_matrix())
    )
    cases = np.array([c in model.infected for c in model.drift()])
    assert area == pytest.approx(np.pi * number(model, N) * (cases @ covariance @ cases))


def test_the_resonant_period_is_at_the_peak():
    model = theory("sirs")  # whose waning is named omega
    frequency = sp.Symbol("Omega")
    grid = np.linspace(0, 2, 200_001)
    highest = grid[
        sp.lambdify(frequency, model.spectrum().xreplace(model.parameters))(grid).argmax()
    ]
    assert number(model, model.resonant_period()) == pytest.approx(2 * np.pi / highest, rel=1e-4)
    for flat in (Model.load("sis"), theory("leaky_vaccine")):
        with pytest.raises(DomainError, match="no resonant period"):
            flat.resonant_period()


@pytest.mark.parametrize("capacity", [60, 150])
def test_the_stability_conditions_find_the_paradox_of_enrichment(capacity):
    model = Model.load(CASES / "predator.toml", K=capacity)
    conditions = model.stability_conditions()
    assert all(condition.xreplace(model.parameters) for condition in conditions) == (capacity < 100)


@pytest.mark.parametrize(("name", "constants"), [("seir", [2]), ("two_type_sir", [0, 3])])
def test_the_stability_conditions_hold_for_a_stable_point(name, constants):
    model = theory(name)
    sides = [number(model, condition.lhs) for condition in model.stability_conditions()]
    assert len(sides) == len(model.drift()) and min(sides) > 0
    determinant = np.linalg.det(-matrix(model, model.drift_matrix()))
    assert np.prod(np.take(sides, constants)) == pytest.approx(determinant)


def test_the_large_deviation_formulas():
    sis, p = Model.load("sis"), sp.Symbol("p_I")
    births, deaths = R0 * I * (1 - I), I
    assert sis.hamiltonian() == births * (sp.exp(p) - 1) + deaths * (sp.exp(-p) - 1)
    assert sis.action() == sp.log(R0) - 1 + 1 / R0
    assert sis.prefactor() == sp.sqrt(2 * sp.pi) * R0 / (R0 - 1) ** 2
    assert (
        theory("sir_with_births")
        .action_series(3)
        .equals(mu * (R0 - 1) ** 2 / 2 - (5 * mu + 1) * (R0 - 1) ** 3 / 6)
    )
    allee = theory("allee")
    assert number(allee, allee.action()) == pytest.approx(0.032514566968, abs=1e-12)
    assert number(allee, allee.prefactor()) == pytest.approx(19.4161, abs=1e-4)
    logistic = theory("theta_logistic")
    assert number(logistic, logistic.action()) == pytest.approx(2 - np.pi / 2)


def test_an_action_says_where_it_holds_and_why_it_is_missing():
    groups = Model.load("sis_two_groups")
    with pytest.warns(ValidityWarning, match="only where lambda2 = lambda1"):
        assert number(groups, groups.action()) == pytest.approx(0.237569688036, abs=1e-12)
    with pytest.raises(DomainError, match="lambda"):
        groups.with_values(lambda1=2).action()
    with pytest.raises(ModelError, match="no reverse.*wkb"):
        theory("seir").action()
