"""The formulas for A and C, against printed values, exact solves and the numerical path."""

import math
import random
from dataclasses import replace

import mpmath
import pytest
import scipy
import sympy as sp
from support import ROOT, slow

import fadeout
from fadeout import ArgumentError, Model
from fadeout.generated import sis_groups
from fadeout.model.limit import large_population_limit
from fadeout.symbolic import nodes
from fadeout.symbolic.budget import NoClosedForm
from fadeout.symbolic.large_deviations import (
    action,
    action_series,
    hamiltonian,
    momenta,
    prefactor,
    series_range,
)

R0, epsilon, mu = sp.symbols("R0 epsilon mu")


def table(*events, infected="X", totals=(), **values):
    return Model(
        size="N",
        infected=list(infected),
        totals=list(totals),
        parameters={"N": 100, **values},
        transitions={f"event_{number}": event for number, event in enumerate(events)},
    )


BIRTH, DEATH = "X -> 2 X : b*X", "X -> : X"
INFECTION = "-> X : b*X*(N - X)/N"
NO_LONE_DEATH = "2 X -> 3 X : 5*X^2*(X - 1)/N^2", "2 X -> : X*(X - 1)/N"
OPEN_HOSTS = "-> S : N", "S -> : S"
RIVALS = "-> X : 3*X", "-> Y : 2*Y", "X -> : X*(1 + (X + Y)/N)", "Y -> : Y*(1 + (X + Y)/N)"
TABLES = {
    "twins": (["X -> 3 X : b*X", "X -> : X + X*(X - 1)/N"], {"b": 1.5}),
    "litters": (["X -> 4 X : b*X", "X -> 2 X : c*X", "X -> : X + X^2/N"], {"b": 0.5, "c": 0.5}),
    "ricker_twins": (["X -> 3 X : b*X*exp(-X/N)", DEATH], {"b": 2}),
    "pairs_only": ([BIRTH, "2 X -> : c*X*(X - 1)/(2*N)"], {"b": 1, "c": 2}),
    "triples": ([BIRTH, DEATH, "3 X -> : c*X*(X - 1)*(X - 2)/N^2"], {"b": 3, "c": 1}),
    "saturating": (["-> X : b*X*(N - X)/(N + a*X)", DEATH], {"b": 3, "a": 2}),
    "treatment": ([INFECTION, "X -> : X + r*X/(1 + k*X/N)"], {"b": 4, "r": 1, "k": 3}),
    "hassell": (["-> X : b*X/(1 + X/N)^c", DEATH], {"b": 3, "c": 1.5}),
    "poisson": (["-> X : (N - X)*(1 - exp(-b*X/N))", DEATH], {"b": 3}),
    "backward": (["-> X : X*(N - X)/N*(a + b*X/N)", DEATH], {"a": 0.3, "b": 4.5}),
    "cubic": (["-> X : (1 + a)*X^2/N", "X -> : a*X + X^3/N^2"], {"a": 0.2}),
    "allee_twins": (["2 X -> 4 X : b*X*(X - 1)/N", "X -> : X + c*X^3/N^2"], {"b": 2, "c": 2}),
    "vaccination": (
        ["S -> X : b*S*X/N", "X -> S : X", "S -> V : f*S", "V -> S : w*V"],
        {"totals": ["S + X + V = N"], "b": 4, "f": 1, "w": 2},
    ),
    "open_hosts": (
        [*OPEN_HOSTS, "S -> X : b*S*X/(N + X)", "X -> S : X*(1 + (X - 1)/N)"],
        {"b": 2.5},
    ),
    "two_periods": (
        ["-> X : b*(X + Y)*(N - X)/N", "-> Y : c*(X + Y)*(N - Y)/N", DEATH, "Y -> : g*Y"],
        {"infected": "XY", "b": 1, "c": 3, "g": 3},
    ),
    "moving_cases": (
        ["-> X : b*(X + Y)", "X -> : X*(1 + (X + Y)/N)", "X -> Y : k*X", "Y -> X : h*Y"],
        {"infected": "XY", "b": 1.5, "k": 1, "h": 2},
    ),
    "chain": (
        [
            "-> X : b*(X + e*Y)*(N - X)/N",
            "-> Y : b*(Y + e*X + e*Z)*(N - Y)/N",
            "-> Z : b*(Z + e*Y)*(N - Z)/N",
            *(f"{x} -> : {x}" for x in "XYZ"),
        ],
        {"infected": "XYZ", "b": 1, "e": 0.5},
    ),
    "frequency_dependent": (
        ["-> S : m*N", "S -> : m*S", "S -> X : b*S*X/(S + X)", "X -> : (m + a)*X"],
        {"m": 1, "a": 0.5, "b": 2},
    ),
}


def load(name, **values):
    if name in TABLES:
        events, keys = TABLES[name]
        return table(*events, **keys | values)
    path = ROOT / "tests" / "theory" / f"{name}.toml"
    return Model.load(path if path.exists() else name, **values)


def system(name, **values):
    return large_population_limit(load(name, **values))


def number(form, limit, part="expression"):
    """A formula at the model's values, by other means than the package's own."""
    values = dict(limit.model.parameters)
    if sp.Tuple(getattr(form, part), *form.where.values(), *form.provisos, *form.conditions).has(
        *limit.variables
    ):
        drift = sp.lambdify([limit.variables], list(limit.drift.xreplace(values)))
        start = [0.45 if len(limit.variables) > 1 else 0.9] * len(limit.variables)
        course = scipy.integrate.solve_ivp(lambda _, x: drift(x), (0, 500), start, "LSODA")
        point = scipy.optimize.fsolve(drift, course.y[:, -1], xtol=1e-13)
        values |= dict(zip(limit.variables, map(sp.Float, point)))

    def quadrature(function, end):
        return sp.Float(mpmath.quad(sp.lambdify(*function.args, "mpmath"), [0, end.evalf(40)]))

    def root(function, end):
        return sp.Float(scipy.optimize.brentq(sp.lambdify(*function.args), 1e-9, float(end)))

    def at_values(expression):
        numbers = expression.xreplace(values)
        return numbers.replace(nodes.integral, quadrature).replace(nodes.positive_root, root)

    for name, definition in form.where.items():
        values[name] = at_values(definition)
    assert form.objection is None
    rules = [*form.conditions, *form.provisos * (part == "expression")]
    assert all(rule.xreplace(values) for rule in rules)
    return float(at_values(getattr(form, part)))


@pytest.mark.parametrize(
    ("name", "function", "printed"),
    [
        ("sis", action, sp.log(R0) - 1 + 1 / R0),
        ("sis", prefactor, sp.sqrt(2 * sp.pi) * R0 / (R0 - 1) ** 2),
        ("ricker", action, sp.log(R0) ** 2 / 2),
        ("coagulation", prefactor, sp.sqrt(2 * sp.pi) * sp.sqrt(R0) ** 3 / (R0 - 1) ** 2),
        (
            "annihilation",
            prefactor,
            2 * sp.sqrt(sp.pi) * sp.sqrt(R0) ** 3 / ((R0 - 1) ** 2 * sp.sqrt(R0 + 1)),
        ),
    ],
)
def test_one_count_comes_out_as_it_is_printed(name, function, printed):
    form = function(system(name))
    assert (form.expression, form.conditions, form.power) == (printed, (R0 > 1,), -sp.S.Half)


def test_the_actions_of_coagulation_and_annihilation():
    limit = system("coagulation")
    assert number(action(limit), limit) == pytest.approx(0.153426, abs=5e-7)
    printed = 2 * (1 - 1 / R0 + (1 + 1 / R0) * sp.log((1 + 1 / R0) / 2))
    assert sp.simplify(action(system("annihilation")).expression - printed) == 0


def test_a_barrier_gives_arctangents_and_no_power_of_the_size():
    limit = system("allee")
    found, factor = action(limit), prefactor(limit)
    assert found.expression.has(sp.atan)
    assert number(found, limit) == pytest.approx(0.032514566968, abs=1e-12)
    assert number(factor, limit) == pytest.approx(19.4161, abs=5e-5)
    assert factor.power == 0


def test_a_barrier_that_other_values_remove_leaves_the_usual_form():
    limit = system("backward", a=1.5)
    for function in (action, prefactor):
        other = replace(function(system("backward")).otherwise, objection=None)
        assert number(other, limit, "general") == pytest.approx(number(function(limit), limit))


def test_two_groups_give_clancys_theorem_where_they_are_equally_infectious():
    limit = system("sis_two_groups")
    found, factor = action(limit), prefactor(limit)
    assert sp.Eq(*sp.symbols("lambda2 lambda1")) in found.conditions
    assert number(found, limit) == pytest.approx(0.237569688036, abs=1e-12)
    theorem = sis_groups.prefactor(beta=2.5, f=["1/2", "1/2"], susceptibility=["5/3", "1/3"])
    assert number(factor, limit) == pytest.approx(float(theorem), rel=1e-10)


def test_three_groups_with_their_own_periods_give_it_too():
    values = {
        "beta": 2,
        "f": ["1/2", "1/4", "1/4"],
        "alpha": [1, 2, "1/2"],
        "susceptibility": ["1/2", 1, 2],
    }
    limit = system("sis_groups", **values)
    for function, theorem in ((action, sis_groups.action), (prefactor, sis_groups.prefactor)):
        assert number(function(limit), limit) == pytest.approx(float(theorem(**values)), rel=1e-9)


def test_a_condition_that_the_values_break_is_named():
    form = action(system("sis_two_groups", lambda2=2))
    assert "lambda2 = lambda1" in form.objection


@pytest.mark.parametrize(
    ("name", "size"),
    [
        *((name, 400) for name in ("sis", "ricker", "coagulation", "annihilation", "twins")),
        *((name, 400) for name in ("litters", "ricker_twins", "pairs_only", "triples", "hassell")),
        *((name, 800) for name in ("saturating", "poisson", "theta_logistic")),
        *((name, 3000) for name in ("allee", "backward", "cubic", "allee_twins", "treatment")),
        ("sis_two_groups", 100),
        ("vaccination", 60),
        slow("open_hosts", 80),
        ("two_periods", 50),
        slow("moving_cases", 30),
    ],
)
def test_the_ratio_to_the_exact_time_approaches_one_as_the_size_grows(name, size):
    limit = system(name)
    forms = action(limit), prefactor(limit)
    A, C = (number(form, limit) for form in forms)
    assert [number(form, limit, "general") for form in forms] == pytest.approx([A, C], rel=1e-8)
    errors = [
        math.log(C)
        + float(forms[1].power) * math.log(N)
        + N * A
        - float(mpmath.log(fadeout.tau(load(name, N=N), method="exact").tau))
        for N in (size, 2 * size)
    ]
    assert errors[0] / errors[1] == pytest.approx(2, rel=0.1)


def test_a_removable_singularity_is_a_proviso_and_the_general_form_has_none():
    form, limit = action(system("saturating")), system("saturating", a=0)
    assert sp.Ne(sp.Symbol("a"), 0) in form.provisos
    assert number(form, limit, "general") == pytest.approx(math.log(3) - 1 + 1 / 3)


@pytest.mark.parametrize("seed", range(4))
def test_any_rates_agree_with_the_numerical_method(seed):
    draw = random.Random(seed).randint
    events = [f"X -> {draw(2, 4)} X : b*X", DEATH, f"2 X -> {'X' * draw(0, 1)} : c*X*(X - 1)/N"]
    model = table(*events, "X -> : d*X^2/N", N=1000, b=draw(2, 5), c=draw(1, 3), d=draw(1, 9) / 4)
    limit, numerical = large_population_limit(model), fadeout.tau(model, method="wkb", budget=1)
    assert number(action(limit), limit) == pytest.approx(float(numerical.action), rel=1e-6)
    assert number(prefactor(limit), limit) == pytest.approx(float(numerical.prefactor), rel=1e-3)


def test_the_hamiltonian_has_the_drift_and_the_noise_as_its_derivatives():
    limit = system("seir")
    found, p = sp.Matrix([hamiltonian(limit)]), momenta(limit)
    at_rest = dict.fromkeys(p, 0)
    assert [str(symbol) for symbol in p] == [f"p_{x}" for x in limit.variables]
    assert (found.jacobian(p).T.subs(at_rest) - limit.drift).expand().is_zero_matrix
    assert (sp.hessian(found[0], p).subs(at_rest) - limit.noise).expand().is_zero_matrix


def test_new_names_avoid_those_of_the_model():
    limit = large_population_limit(
        table("X -> 3 X : q*X", "X -> : p_X*X + epsilon*X^2/N", q=2, p_X=1, epsilon=1)
    )
    names = {*momenta(limit), *action(limit).where, *action_series(limit).where}
    assert len(names) == 3
    assert names.isdisjoint(limit.model.parameters)


@pytest.mark.parametrize(
    ("model", "function", "reason"),
    [
        (lambda: load("seis"), action, "no reverse"),
        (lambda: load("ross_macdonald"), prefactor, "not a gradient"),
        (lambda: load("allee"), action_series, "R0 is 0"),
        (lambda: load("triples"), action_series, "in proportion"),
        (lambda: load("theta_logistic"), action_series, "no power series"),
        (lambda: load("treatment"), series_range, "not stable"),
        (lambda: table(BIRTH, "X -> : X*(X - 1)/N", b=2), action, "last individuals"),
        (lambda: table(INFECTION, "X -> : X*(N - X)/N*(1 + X/N)", b=1.5), action, "for good"),
        (lambda: table(*NO_LONE_DEATH, "X -> : X^3*(X - 1)/N^3"), action, "lone individual"),
        (lambda: table(*OPEN_HOSTS, "S -> X : 2*S*X/N", "X -> S : X"), action, "no endemic state"),
        (lambda: table(*RIVALS, infected="XY"), action, "do not all infect"),
        (lambda: table(*RIVALS), prefactor, "Y can die out too"),
        (lambda: table("-> X : 2*X", DEATH, "X -> : X*(X - 1)/50"), action, "single individuals"),
        (lambda: table("X -> 3 X : X", "2 X -> : X*(X - 1)/N"), prefactor, "share a divisor"),
    ],
)
def test_a_refusal_gives_its_reason(model, function, reason):
    with pytest.raises(NoClosedForm, match=reason):
        function(large_population_limit(model()))


def test_values_at_which_a_formula_fails_are_objected_to():
    assert "no stable endemic state" in action(system("sis", R0=0.5)).objection
    assert "do not multiply" in action(system("vaccination", b=1)).objection
    assert "not stable" in action_series(system("treatment")).objection


def test_a_model_in_counts_has_the_whole_action():
    form = action(large_population_limit(table("-> X : b*X*(N - X)", DEATH, b="1/50")))
    assert form.expression.subs({"N": 100, "b": sp.Rational(1, 50)}) == 100 * sp.log(2) - 50


def test_a_weaker_strain_is_a_condition_on_the_series():
    events = ["-> X : b*X*(N - X - Y)/N", "-> Y : c*Y*(N - X - Y)/N", DEATH, "Y -> : Y"]
    form = action_series(large_population_limit(table(*events, infected="XY", b=1.2, c=0.5)))
    assert form.expression == action_series(system("sis")).expression
    assert (sp.Symbol("c") < 1) in form.conditions


def test_the_series_of_sir_and_seis():
    sir = mu * epsilon**2 / 2 - (5 * mu + 1) * epsilon**3 / 6 + (13 * mu + 5) * epsilon**4 / 12
    assert sp.expand(action_series(system("sir_with_births")).expression - sir) == 0
    seis = action_series(system("seis"))
    assert seis.expression == epsilon**2 / 2 - 2 * epsilon**3 / 3 + 3 * epsilon**4 / 4
    assert seis.where == {epsilon: sp.Symbol("beta") / sp.Symbol("gamma") - 1}


@pytest.mark.parametrize("name", ["sis", "ricker", "annihilation"])
def test_a_long_series_is_that_of_the_closed_form(name):
    limit = system(name)
    closed = action(limit).expression.subs(R0, 1 + epsilon)
    assert action_series(limit, 7).expression == closed.series(epsilon, 0, 8).removeO()


def test_the_series_follows_the_parameter_that_is_given():
    limit = system("saturating")
    with pytest.raises(NoClosedForm, match="a cannot be written in R0"):
        action_series(limit, parameter=sp.Symbol("a"))
    with pytest.raises(ArgumentError, match="at least 2"):
        action_series(limit, order=1)
    by_beta, by_gamma = (action_series(system("seir"), 3, p) for p in sp.symbols("beta gamma"))
    assert [by_beta.parameter.name, by_gamma.parameter.name] == ["beta", "gamma"]
    assert not by_gamma.expression.has(sp.Symbol("gamma"))


def test_a_parameter_that_enters_squared_gives_the_same_series():
    model = table(
        "-> X : a^2*Y*(N - X)/N", DEATH, "-> Y : X*(N - Y)/N", "Y -> : Y", infected="XY", a=2
    )
    plain = load("ross_macdonald", c=1, b=1)
    squared, linear = (
        action_series(large_population_limit(m), parameter=sp.Symbol("a")) for m in (model, plain)
    )
    assert (
        sp.expand(
            squared.written_out().subs("a", 2)
            - linear.written_out().xreplace(plain.with_values(a=4).parameters)
        )
        == 0
    )


# A model, its values, and the value of one parameter at each R0.
NEAR_THRESHOLD = [
    ("sir_with_births", {"mu": 1}, "R0", lambda R0: R0),
    ("seir", {"sigma": 2, "gamma": 1, "mu": 1}, "beta", lambda R0: 3 * R0),
    ("ross_macdonald", {}, "a", lambda R0: R0**2 / 4),
    ("frequency_dependent", {}, "b", lambda R0: 1.5 * R0),
    ("chain", {}, "b", lambda R0: R0 / (1 + math.sqrt(2) / 2)),
]


def series_error(name, values, parameter, at, order, distance):
    """As a share of the action of the numerical path."""
    form = action_series(system(name, **values), order, sp.Symbol(parameter), at_values=True)
    path = fadeout.extinction_path(load(name, **values | {parameter: at(1 + distance)}))
    return float(form.expression.subs(epsilon, distance)) / path.action - 1


@pytest.mark.parametrize("case", NEAR_THRESHOLD, ids=lambda case: case[0])
def test_the_error_of_the_series_falls_as_the_next_power(case):
    far, near = (series_error(*case, 4, distance) * distance**2 for distance in (0.06, 0.03))
    assert math.log2(far / near) == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize(
    "case", [*NEAR_THRESHOLD, ("sir_with_births", {}, "R0", lambda R0: R0)], ids=lambda c: c[0]
)
def test_the_series_is_good_up_to_its_range_and_not_far_beyond(case):
    name, values, parameter, _ = case
    reach = series_range(system(name, **values), 4, sp.Symbol(parameter)) - 1
    assert 0.003 < abs(series_error(*case, 4, reach)) < 0.01


@pytest.mark.parametrize("name", ["seir", "latent_vectors", "two_type_sir", "sis_two_groups"])
def test_the_symbolic_coefficients_are_those_at_the_values(name):
    limit = system(name)
    general, numbers = action_series(limit, 3), action_series(limit, 3, at_values=True)
    assert general.expression.xreplace(limit.model.parameters) == numbers.expression
