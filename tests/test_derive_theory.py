"""What `derive` writes for a theorist's own model: its functions, summary and LaTeX."""

import functools
import re
import shutil
import subprocess
from fractions import Fraction
from random import Random

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import ROOT, assert_digits, run, slow
from sympy.parsing import sympy_parser as parser

from fadeout import DomainError, Model, derive, runtime
from fadeout.emit.user_models.typesetting import Printer
from fadeout.runtime.precision import to_digits
from fadeout.symbolic.analysis import analyse
from fadeout.symbolic.naming import compact
from fadeout.symbolic.rare_paths import rare_paths
from fadeout.symbolic.rational import written_out
from fadeout.symbolic.short_forms import short_forms

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
THEORY, TEXTBOOK = ROOT / "tests" / "theory", ROOT / "tests" / "textbook"


def derived(name, **values):
    return derive(Model.load(THEORY / f"{name}.toml", **values))


def shown(derivation, section):
    return derivation.show(section)._repr_markdown_()


@pytest.mark.slow
def test_a_table_that_was_written_out_for_k_holds_only_there():
    derivation = derive(Model.load("subcommunities", k=2), budget=0)
    assert derivation.module.reproduction_number(k=5, digits=6) == 14
    assert derivation.module.mean_infected(k=2) == pytest.approx(2 * 50_000 * 13 / (14 * 3500))
    with pytest.raises(DomainError, match="k = 5: this needs k == 2"):
        derivation.module.mean_infected(k=5)
    assert "for k = 2 only" in " ".join(derivation.notes)


def test_a_power_that_is_not_smooth_at_zero():
    module = derived("theta_logistic").module
    with mpmath.workdps(50):
        assert_digits(module.action(digits=40), 2 - mpmath.pi / 2, 40)
    assert module.mean_infected(R0=3, theta=0.5) == 1600
    with pytest.raises(DomainError, match="no endemic state"):
        module.mean_infected(R0=0.5, theta=0.5)  # though (R0 - 1)^2 is positive
    with pytest.raises(DomainError, match="theta > 0"):
        module.reproduction_number(theta=0)


def test_a_rate_of_zero_is_named_as_the_cause():
    result = run("derive", ROOT / "tests" / "faults" / "plain.toml", "g=0")
    assert result.exit_code == 0
    assert "g = 0: this needs g > 0, or the last case never ends" in result.stdout
    assert re.search(r"its variance +0\.0", result.stdout)


def test_bistability_is_named():
    derivation = derived("leaky_vaccine", beta=9, phi=0.02, theta=0.0005, sigma=0.08)
    assert "bistable" in " ".join(derivation.notes)
    assert "the other root is an unstable equilibrium" in shown(derivation, "endemic_point")


def test_what_is_left_out_says_why():
    derivation = derived("sir_with_births")
    assert re.search("Left out: action, prefactor, tau_wkb.*no reverse", " ".join(derivation.notes))
    assert "no reverse" in shown(derivation, "wkb")
    assert "for R0 up to 1.027" in shown(derivation, "action_series")


def test_the_series_warns_far_from_the_threshold():
    series = derived("sir_with_births").module.action_series
    assert series(R0=1.01, mu=1) == pytest.approx(1e-4 / 2 - 1e-6 + 1.5e-8)
    with pytest.warns(UserWarning, match="last term is not small"):
        series()


def test_the_spectrum_and_period_of_sir():
    module = derived("sir_with_births").module
    # B = [[-1/5, -1], [3/20, 0]], and the noise is [[1/10, -3/80], [-3/80, 3/40]].
    grid = np.linspace(0, 1, 100_001)
    power = 1500 * (0.003 + 0.075 * grid**2) / ((0.15 - grid**2) ** 2 + 0.04 * grid**2)
    np.testing.assert_allclose(module.spectrum.array(omega=grid[::9999]), power[::9999])
    assert module.resonant_period() == pytest.approx(2 * np.pi / grid[power.argmax()], rel=1e-4)
    with pytest.raises(DomainError, match="highest at the frequency 0"):
        module.resonant_period(mu=20)


def test_the_higher_of_two_peaks_is_found():
    def drift(damping):
        return [[-Fraction(1, 10), 1, 0, 0], [-1, 0, 0, 0], [0, 0, -damping, 7], [0, 0, -7, 0]]

    noise = np.eye(4, dtype=int).tolist()
    for damping, frequency in ((Fraction(1, 5), 1), (Fraction(1, 50), 7)):
        peak = functools.partial(runtime.spectral_peak, drift(damping), noise, [1, 0, 1, 0])
        assert to_digits(peak, 20) == pytest.approx(frequency, rel=0.01)


@pytest.mark.parametrize("budget", [0, 5])
def test_the_chance_of_an_outbreak_for_each_strain(budget):
    chance = derive(TEXTBOOK / "rival_strains.toml", budget=budget).module.outbreak_probability
    assert chance(beta1=4) == (0.75, 0.5)
    assert chance(beta1=4, beta2=1) == chance(beta1=4, beta2=0.5) == (0.75, 0)
    assert chance(beta1=1, beta2=1) == (0, 0)
    assert_digits(chance(beta1="1." + "0" * 29 + "1", digits=25)[0], "1e-30", 25)


@pytest.mark.slow
def test_short_forms_give_way_where_they_divide_by_zero():
    module = derived("two_type_sir").module
    assert "variance_infected" not in module.NUMERICAL
    assert str(module.variance_infected()) == "2555.91628342689"
    for values in ({"p": 0}, {"s1": 0}, {"s1": 1, "s2": 1}):
        block = np.array(module.covariance(**values), dtype=float)[2:, 2:]
        assert module.variance_infected(**values) == pytest.approx(10_000 * block.sum())


def test_an_expression_takes_the_endemic_root():
    module, model = derived("allee").module, Model.load(THEORY / "allee.toml")
    for function in (module.mean_infected, module.variance_infected, module.tau_wkb):
        assert float(function.expression.xreplace(model.parameters)) == pytest.approx(function())


@pytest.mark.parametrize("seed", range(5))
def test_a_compact_form_is_the_same_function(seed):
    generator, symbols = np.random.default_rng(seed), sp.symbols("a b c d")
    terms = generator.integers(0, 3, (2, 6, 4)).tolist()
    top, bottom = (
        sum(int(generator.integers(-3, 4) or 1) * sp.prod(map(pow, symbols, t)) for t in side)
        for side in terms
    )
    assert sp.cancel(compact(top / bottom) - top / bottom) == 0


@pytest.mark.parametrize(
    "name", ["twins", "sis_treatment", "sirs", *map(slow, ["carriers", "sir_fatal", "two_sexes"])]
)
def test_what_is_printed_has_the_values_of_the_solvers(name):
    model = Model.load(TEXTBOOK / f"{name}.toml")
    short, solved = short_forms(analyse(model)), derive(model, budget=0).module
    values = model.parameters | dict(zip(short.system.variables, solved.endemic_point()))

    def assert_same(forms, numbers):
        whole = written_out(sp.Matrix(forms), short.names.definitions).xreplace(values)
        wanted = np.array(numbers, dtype=float).ravel()
        np.testing.assert_allclose(np.array(whole, dtype=float).ravel(), wanted, atol=1e-12)

    assert_same(short.matrices.drift, solved.drift_matrix())
    assert_same(short.matrices.noise, solved.noise_matrix())
    assert_same([short.mean], solved.mean_infected())
    assert_same([short.variance.expression], solved.variance_infected())
    assert_same(short.with_radical(short.outbreak, {}), solved.outbreak_probability())
    if short.covariance:
        assert_same(short.covariance.expression, solved.covariance())
    if action := rare_paths(short).action:
        assert_same([short.with_r0(action.written_out())], solved.action())


def test_factors_and_terms_are_in_a_papers_order():
    S, I, beta, gamma, mu, R0 = sp.symbols("S I beta gamma mu R0")
    latex = Printer({}, [S, I]).doprint
    assert latex(beta * S * I - I * (gamma + mu)) == r"\beta S I - \left(\gamma + \mu\right) I"
    assert latex(sp.log(R0) - 1 + 1 / R0) == r"\ln R_{0} - 1 + \frac{1}{R_{0}}"
    assert latex(sp.sqrt(2 * sp.pi) * R0 / (1 - I)) == r"\frac{\sqrt{2 \pi}\, R_{0}}{1 - I}"


def read_back(latex):
    """A Python expression, from the LaTeX of one in single letters."""
    text = re.sub(r"\\left|\\right|\\,", "", latex).replace(r"\cdot", "*").replace("^", "**")
    text = re.sub(r"\\ln (\w)", r"log(\1)", text).replace(r"\ln", "log").replace(r"\sqrt", "sqrt")
    while (start := text.find(r"\frac")) >= 0:
        depths = np.cumsum([{"{": 1, "}": -1}.get(c, 0) for c in text[start + 5 :]])
        middle, end = np.flatnonzero(depths == 0)[:2] + start + 6
        text = f"{text[:start]}({text[start + 5 : middle]}/{text[middle:end]}){text[end:]}"
    rules = (*parser.standard_transformations, parser.implicit_multiplication)
    return parser.parse_expr(text.replace("{", "(").replace("}", ")"), transformations=rules)


@pytest.mark.parametrize("seed", range(5))
def test_typesetting_keeps_the_value(seed):
    generator, (a, b, x, z) = Random(seed), sp.symbols("a b x z")
    values = {a: 0.3, b: 2.5, x: 0.7, z: 1.3}

    def drawn(depth):
        if not depth:
            return generator.choice(
                [a, b, x, z, 1 - a, a - b, sp.Rational(-2, 3), sp.sqrt(6), 2 * x]
            )
        left, right = drawn(depth - 1), drawn(generator.randrange(depth))
        size = right if right.xreplace(values) > 0 else 1 - right
        ways = [left + right, left - right, left * right, left / size, left * right**2]
        return generator.choice(
            [*ways, left * sp.sqrt(size), left / sp.sqrt(size), left * sp.log(size)]
        )

    printer = Printer({}, [x], z, lambda value: bool(value.xreplace(values) < 0))
    for _ in range(25):
        latex = printer.doprint(value := drawn(3))
        assert float(read_back(latex).xreplace(values)) == pytest.approx(
            float(value.xreplace(values))
        ), latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    "path",
    [slow(path) for path in sorted([*THEORY.glob("*.toml"), *TEXTBOOK.glob("*.toml")])],
    ids=lambda path: path.stem,
)
def test_a_textbook_model_compiles_with_no_overfull_line(path, tmp_path):
    *_, tex = derive(path, tmp_path).files
    done = subprocess.run(["pdflatex", "-halt-on-error", tex], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-800:]
    assert b"Overfull" not in done.stdout
    assert r"\mathrm{variance} =" in tex.read_text("utf-8")
