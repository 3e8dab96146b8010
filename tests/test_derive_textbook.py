"""`derive` on models as textbooks write them, against answers worked out by other means."""

import re
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import solve_continuous_lyapunov
from scipy.optimize import fsolve

from fadeout import DomainError, FadeoutError, Model, ModelError, derive, tau
from fadeout.model.limit import scales_with_size
from fadeout.runtime.equilibria.search import approximate_equilibria
from fadeout.symbolic.rational import simplified

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")

CASES = Path(__file__).parent / "cases"


def case(name, **values):
    return Model.load(CASES / f"{name}.toml", **values)


def model(*events, infected=("I",), parameters=None, **keys):
    transitions = {f"t{number}": text for number, text in enumerate(events, 1)}
    return Model(infected=infected, parameters=parameters or {}, transitions=transitions, **keys)


def notes(derived):
    return " ".join(derived.notes)


@pytest.mark.parametrize(
    ("rate", "scales"),
    [
        ("I*(I - 1)/N", True),
        ("(I^2 - I)/N", True),
        ("I*(I - 1)*(I - 2)/N^2", True),
        ("I*S/(N - 1)", True),
        ("I*S/(a*N - 1)", True),
        ("I*S/(a*N + 1)", False),
        ("I*S/(S + I - 1)", True),
        ("I*S/(S + I + 1e-9)", True),
        ("I/(1 + a*I/N)", True),
        ("I*S", False),
        ("I*S/(1 + a*I)", False),
        ("I*S/(1 + 0.01*I)", False),
        ("I*S/(1 + I)", False),
        ("I*S/(a + I)", False),
        ("I*S/(N + 50)", False),
        ("I*(I - 20)/N", False),
        ("I*(1 - a*I)/N", False),
        ("I + a*I/N", False),
        ("I*exp(-a*I)", False),
    ],
)
def test_only_finite_size_corrections_are_dropped(rate, scales):
    for a in (1e-9, 1e9):
        events = "-> S : N", "S -> I : S*I/N", f"I -> : {rate}"
        assert scales_with_size(model(*events, size="N", parameters={"N": 100, "a": a})) == scales


def test_saturation_at_a_fixed_count_is_kept():
    module = derive(case("saturating_incidence")).module
    assert module.reproduction_number() == 0.5
    with pytest.raises(DomainError, match="no endemic state"):
        module.endemic_point()
    # S = (1 + I/100)/beta and 10 = S/10 + I.
    assert module.endemic_point(beta=0.02) == pytest.approx((1100 / 21, 100 / 21))


@pytest.mark.slow
def test_a_predator_with_a_handling_time(tmp_path):
    derived = derive(case("predator"), tmp_path)
    assert derived.module.reproduction_number() == pytest.approx(10 / 7)
    assert derived.module.endemic_point() == (40, 24)
    assert "K*a*c/(g*(K*h + 1))" in repr(derived)
    assert "endemic V  " in repr(derived)
    for path in derived.files:
        assert "counts, not" in path.read_text("utf-8")
        assert "of the size" not in path.read_text("utf-8")
        assert "per unit size" not in path.read_text("utf-8")


def test_mass_action_is_the_scaled_model_in_counts():
    counts = derive(case("mass_action")).module
    keys = case("mass_action", beta=0.3).description()
    keys["transitions"]["infect"] += "/N"
    fractions = derive(Model(**keys)).module
    assert counts.reproduction_number() == fractions.reproduction_number() == 3
    assert counts.endemic_point() == pytest.approx((200 / 9, 400 / 9))
    np.testing.assert_allclose(
        np.array(counts.covariance(), float), 100 * np.array(fractions.covariance(), float)
    )
    assert counts.tau_normal() == pytest.approx(fractions.tau_normal())


def test_a_model_with_no_size():
    loaded = case("no_size")
    assert Model(**loaded.description()).size is None
    point = [level.xreplace(loaded.parameters) for level in loaded.endemic_point().values()]
    assert point == [24, sp.Rational(13, 3)]
    module = derive(loaded).module
    assert module.reproduction_number() == pytest.approx(25 / 12)
    drift, noise = [[-5 / 12, -1.2], [13 / 60, 0]], np.array([[20, -5.2], [-5.2, 10.4]])
    np.testing.assert_allclose(
        np.array(module.covariance(), float), solve_continuous_lyapunov(drift, -noise)
    )


def test_a_model_with_no_parameters(tmp_path):
    module = derive(model("I -> 2 I : 2*I", "I -> : I + I^2/50"), tmp_path).module
    assert (module.mean_infected(), module.variance_infected()) == (50, 100)
    assert module.action() == pytest.approx(50 * (1 - np.log(2)))


def test_a_lone_case_meets_no_other():
    events = "I -> 2 I : 2*I", "I -> : I", "2 I -> I : c*I*(I - 1)"
    module = derive(model(*events, parameters={"c": 0.01})).module
    assert (module.reproduction_number(), module.mean_infected()) == (2, 101)


def test_mass_action_without_births():
    events, values = ("S -> I : b*S*I", "I -> R : I"), {"N": 1000, "b": 0.003}
    for keys in ({"size": "N"}, {"totals": ["S + I + R = N"]}):
        assert derive(model(*events, parameters=values, **keys)).module.reproduction_number() == 3
    assert "nothing fixes S" in notes(derive(model(*events, parameters=values)))


@pytest.mark.slow
def test_long_coefficients():
    x, y = sp.symbols("x y")
    product = -6 * (10**30 * x + y) ** 2 * ((10**30 + 7) * x + 3 * y)
    assert simplified(product.expand()) == product

    beta, delta = 45685 / (439197 * 30), 45682 / (439197 * 30)
    module = derive(case("big_constants")).module
    assert module.reproduction_number() == pytest.approx(beta * 730 / 180 / (delta + 1 / 730))
    levels = fsolve(
        lambda p: [
            1 - p[0] / 730 - (delta + 1 / 730) * p[1],
            beta * p[0] / (180 + p[1]) - delta - 1 / 730,
        ],
        [400, 100],
    )
    assert module.endemic_point()[:2] == pytest.approx(levels)


@pytest.mark.slow
def test_shedding_is_noted_until_infections_are_listed():
    derived = derive(case("reservoir"))
    assert derived.module.reproduction_number() == 2
    assert 'infections = ["t3"]' in notes(derived)
    listed = Model(**case("reservoir").description(), infections=["t3"])
    assert derive(listed).module.reproduction_number() == 4
    assert listed.with_values(b=3).shedding_note is None


def test_births_are_not_shedding():
    stages = model("A -> A + J : 2*A", "J -> A : J", "A -> : A^2", infected=["A", "J"])
    patches = ("A -> 2 A : A", "A -> A + B : A", "B -> 2 B : B", "B -> A + B : B")
    examples = (CASES.parent.parent / "examples").glob("*.toml")
    for each in (stages, model(*patches, infected=["A", "B"]), *map(Model.load, examples)):
        assert each.shedding_note is None


@pytest.mark.parametrize(
    ("labels", "message"),
    [([], "is empty"), (["t33"], "Did you mean t3"), (["t4"], "adds to no infected"), (3, "list")],
)
def test_mistakes_in_infections(labels, message):
    with pytest.raises(ModelError, match=message):
        Model(**case("reservoir").description(), infections=labels)


@pytest.mark.slow
def test_r0_is_not_defined_if_the_reservoir_persists_alone():
    keys = case("reservoir").description() | {"infections": ["t3"]}
    keys["parameters"]["r"] = 0.5
    keys["transitions"]["growth"] = "W -> 2 W : r*W"
    module = derive(Model(**keys)).module
    assert module.reproduction_number() == 8
    with pytest.raises(DomainError, match="not listed under infections"):
        module.reproduction_number(r=2)
    with pytest.raises(DomainError, match="not listed under infections"):
        Model(**keys).with_values(r=2).reproduction_number()


@pytest.mark.parametrize("scale", [1e2, 1e6, 1e11])
def test_the_search_finds_both_states_of_a_bistable_model_in_counts(scale):
    # X has stable levels 1 and 100 times the scale, and Y follows it at a millionth of that.
    def drift(x, y):
        u = x / scale
        return [-x * (u - 1) * (u - 3) * (u - 100) / 300, x / 1e6 - y]

    def jacobian(x, y):
        u = x / scale
        return [[-(4 * u**3 - 312 * u**2 + 806 * u - 300) / 300, 0], [1e-6, -1]]

    found = [x / scale for x, _ in approximate_equilibria(drift, jacobian, lambda *p: p, 2)]
    assert pytest.approx(1) in found
    assert pytest.approx(100) in found


def test_the_search_finds_the_budworm_outbreak():
    def drift(x):
        return [0.3 * x * (1 - x / 30) - x**2 / (1 + x**2)]

    def jacobian(x):
        return [[0.3 - x / 50 - 2 * x / (1 + x**2) ** 2]]

    low, _, high = sorted(np.roots([-0.01, 0.3, -1.01, 0.3]))
    found = [x for [x] in approximate_equilibria(drift, jacobian, lambda x: [x], 1)]
    assert pytest.approx(low) in found
    assert pytest.approx(high) in found


@pytest.mark.slow
def test_several_stable_states_have_no_action():
    # Births exceed deaths up to 0.05 N, and again from about 10 N to 1200 N.
    events = "-> I : 2*I*(1 + I/N)^4", "I -> : I*(1 + 10*I/N)^2*(1 + I/(100*N))^4"
    derived = derive(model(*events, size="N", parameters={"N": 100}))
    assert "several stable endemic states" in notes(derived)
    with pytest.raises(DomainError, match="several stable endemic states"):
        derived.module.tau_wkb()


def test_a_barrier_comes_and_goes_with_the_values():
    loaded = case("backward", N=2000)
    module = derive(loaded).module
    for values in ({}, {"b": 1.5}, {"b": 1.5, "c": 0}):
        exact = tau(loaded, method="exact", **values).tau
        assert float(module.tau_wkb(**values) / exact) == pytest.approx(1, abs=0.03)


def test_a_second_absorbing_state_has_no_time():
    module = derive(case("fixation")).module
    assert not hasattr(module, "action")
    with pytest.raises(DomainError, match="never left"):
        module.tau_normal()
    game = "-> I : (2 - 2*I/N)*I*(N - I)/N", "I -> : I*(N - I)/N"
    assert not hasattr(derive(model(*game, size="N", parameters={"N": 30})).module, "action")


def test_identical_patches_have_repeated_eigenvalues():
    loaded = case("five_patches")
    levels = [float(level.xreplace(loaded.parameters)) for level in loaded.endemic_point().values()]
    assert levels == pytest.approx([1 - 1 / 2.004] * 5)


@pytest.mark.parametrize(
    ("name", "values", "note"),
    [
        ("competitors", {}, "2 endemic regimes: .*X = 60.*describe only one"),
        ("predator", {"K": 150}, "persists on a limit cycle"),
        ("switching", {}, "large, which is not so for O"),
        ("ceiling", {}, "birth"),
        ("fixation", {}, "can never die out"),
    ],
)
@pytest.mark.slow
def test_the_summary_tells_what_the_analysis_finds(name, values, note):
    assert re.search(note, notes(derive(case(name, **values))))


@pytest.mark.slow
def test_a_plain_model_gets_no_such_note():
    for name, values in (("bursts", {}), ("bursts", {"N": 10**30}), ("no_size", {})):
        assert not re.search("analysis|regime|every count", notes(derive(case(name, **values))))


def test_a_limit_that_the_whole_rates_contradict():
    # Near the threshold the correction matters: the limit has I = N/100, the whole rates 4 N/100.
    events = "-> I : 1.01*I*N/(N - 3)", "I -> : I + I^2/N"
    derived = derive(model(*events, size="N", parameters={"N": 100}))
    assert derived.module.mean_infected() == 1
    assert re.search("Do not rely on .* I = 4.12", notes(derived))


def test_derive_outlives_an_analysis_that_refuses(monkeypatch):
    def refuse(_):
        raise ModelError("Split the rate.")

    monkeypatch.setattr("fadeout.api.derive_notes.Analysis", refuse)
    derived = derive(case("bursts", N=77))
    assert derived.module.mean_infected() == 77
    assert "could not be checked against a numerical analysis. Split the rate." in notes(derived)


def test_values_too_large_to_verify_are_named():
    with pytest.raises(FadeoutError, match="Derive the model at smaller ones"):
        derive(case("bursts", N=10**400))
