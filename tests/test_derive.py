import runpy
import shutil
import subprocess

import mpmath
import nbclient
import nbformat
import numpy as np
import pytest
import sympy as sp
from support import EXAMPLES, assert_digits, python, reference, run, slow

import fadeout
from fadeout import DomainError, Model, ModelError, derive
from fadeout.emit.notebook import Notebook
from fadeout.generated import sis_groups

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")


def model(transitions, infected=("I",), totals=(), name="test", **parameters):
    return Model(
        name=name,
        size="N",
        infected=infected,
        totals=totals,
        parameters={"N": 1000, **parameters},
        transitions={f"event_{number}": text for number, text in enumerate(transitions)},
    )


@pytest.mark.parametrize("row", reference("derive"), ids=lambda row: row["model"])
def test_the_examples_match_to_35_digits(row):
    module = derive(EXAMPLES / row["model"]).module
    for name in row.keys() - {"model"}:
        assert_digits(getattr(module, name)(digits=40), row[name], 35)


def test_the_command_writes_a_module_and_a_notebook_that_run(tmp_path):
    result = run("derive", EXAMPLES / "seis.toml", "-o", tmp_path / "out")
    assert result.exit_code == 0
    assert "beta/gamma" in result.stdout
    assert "orders of magnitude" in result.stdout
    output = python(
        "import sys, seis\n"
        "print(seis.mean_infected(lambda_=3, beta='4'), {'sympy', 'numpy'} & set(sys.modules))",
        cwd=tmp_path / "out",
    )
    assert output == "75.0 set()"
    notebook = nbformat.read(tmp_path / "out" / "seis.ipynb", as_version=4)
    stored = [cell.outputs[0].data for cell in notebook.cells if cell.cell_type == "code"]
    nbclient.execute(notebook, cwd=tmp_path)
    fresh = [cell.outputs[0].data for cell in notebook.cells if cell.cell_type == "code"]
    assert fresh[:-1] == stored[:-1]
    assert "method  exact" in stored[2]["text/plain"]
    assert "image/png" in stored[3]


AWKWARD = 'Bob\'s """model""" \\ $x$ {0} 100% <b> é β 漢\n# %%\nraise SystemExit'


def test_a_name_stays_text(tmp_path):
    derive(model(["-> I : β*I*(N - I)/N", "I -> : I"], name=AWKWARD, β=2), tmp_path)
    module = runpy.run_path(str(tmp_path / "model.py"))
    assert module["__doc__"].startswith(AWKWARD)
    assert module["mean_infected"](β=4) == 750
    title = nbformat.read(tmp_path / "model.ipynb", as_version=4).cells[0].source
    assert not {"$", "\\"} & set(title)
    assert "<b>" not in title


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("source", ["sis_two_groups.toml", None])
def test_the_latex_compiles(tmp_path, source):
    odd = model(
        ["-> I_a_1 : β*I_a_1*(N - I_a_1)/N", "I_a_1 -> : я*I_a_1"], ["I_a_1"], (), AWKWARD, β=2, я=1
    )
    *_, tex = derive(EXAMPLES / source if source else odd, tmp_path).files
    done = subprocess.run(["pdflatex", "-halt-on-error", tex], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-800:]


def test_tau_normal_warns():
    with pytest.warns(fadeout.ValidityWarning, match="orders of magnitude"):
        assert str(derive(EXAMPLES / "sis.toml").module.tau_normal(digits=2)) == "4.8e+22"


def test_a_model_gives_its_table_and_expressions():
    N, R0, alpha = sp.symbols("n R0 alpha")
    sir = Model.load(EXAMPLES / "sir.toml")
    assert "| birth |" in sir._repr_markdown_()
    assert sir.reproduction_number() == R0
    assert sp.simplify(sir.variance_infected() - N * (R0 - 1 + R0**2 / alpha) / R0**2) == 0
    for name, variance in (("sis_two_groups", 155.03388898757), ("seirs", 20648.1336230934)):
        loaded = Model.load(EXAMPLES / f"{name}.toml")
        assert float(loaded.variance_infected().xreplace(loaded.parameters)) == pytest.approx(
            variance
        )
    with pytest.raises(ModelError, match="numerically"):
        Model.load(EXAMPLES / "sis_five_groups.toml").endemic_point()


@pytest.mark.parametrize("beta", ["2.5", "1.000000000000000000000000000001", 10**6])
@pytest.mark.slow
def test_five_groups_are_solved_numerically_to_every_digit(beta):
    derived = derive(EXAMPLES / "sis_five_groups.toml")
    assert "numerically" in repr(derived)
    assert "reproduction_number" not in derived.module.NUMERICAL
    groups = {"N": 1000, "f": [0.2] * 5, "susceptibility": [0.2, 0.6, 1, 1.4, 1.8]}
    for name in ("endemic_point", "covariance", "variance_infected"):
        expected = getattr(sis_groups, name)(**groups, beta=beta, digits=60)
        assert_digits(getattr(derived.module, name)(beta=beta, digits=50), expected, 50)


@pytest.mark.parametrize("beta", [0.5, 1, "0." + "9" * 20])
@pytest.mark.parametrize("name", ["sis_five_groups", "sis_two_groups", "seis"])
def test_each_call_checks_for_an_endemic_state(name, beta):
    with pytest.raises(DomainError, match="no endemic state"):
        derive(EXAMPLES / f"{name}.toml").module.mean_infected(beta=beta)


@pytest.mark.parametrize("name", ["sir", slow("seirs"), "ross_macdonald"])
def test_without_a_budget_the_numbers_are_the_same(name):
    closed, solved = (derive(EXAMPLES / f"{name}.toml", budget=b).module for b in (5, 0))
    assert set(solved.NUMERICAL) == set(solved.__all__)
    for function in solved.__all__:
        assert_digits(
            getattr(solved, function)(digits=40), getattr(closed, function)(digits=45), 40
        )


@pytest.mark.slow
def test_a_closed_form_that_is_singular_at_special_values():
    module = derive(EXAMPLES / "sis_two_groups.toml").module
    assert module.mean_infected(mu1=1, mu2=1) == 240
    np.testing.assert_allclose(module.mean_infected.array(mu1=1, mu2=[1, 0]), [240, 40])


def test_the_stable_strain_is_chosen_at_each_call():
    strains = ["-> A : a*A*(N - A - B)/N", "-> B : b*B*(N - A - B)/N", "A -> : A", "B -> : B"]
    for budget in (5, 0):
        module = derive(model(strains, ["A", "B"], a=2, b=4), budget=budget).module
        assert module.endemic_point() == (0, 0.75)
        assert module.endemic_point(a=8) == (0.875, 0)
        assert module.reproduction_number(a=8) == 8


def test_several_stable_states_are_named():
    rivals = [
        "-> A : 2*A",
        "-> B : 2*B",
        "A -> : A*(1 + (A + c*B)/N)",
        "B -> : B*(1 + (B + c*A)/N)",
    ]
    derived = derive(model(rivals, ["A", "B"], c=2))
    assert "several stable endemic states" in " ".join(derived.notes)
    assert derived.module.endemic_point(c=0.25) == pytest.approx((0.8, 0.8))


def test_sir_without_births():
    for totals in ((), ["S + I + R = N"]):
        derived = derive(model(["S -> I : b*S*I/N", "I -> R : g*I"], totals=totals, b=3, g=2))
        assert derived.module.reproduction_number() == 1.5
        assert "R only accumulates" in derived.notes[0]
        assert "no endemic state" in derived.notes[-1]
        with pytest.raises(DomainError, match="no endemic state"):
            derived.module.covariance()


def test_below_the_threshold_the_module_still_serves_above_it():
    derived = derive(Model.load("sis", R0=0.5))
    assert "no endemic state" in derived.notes[-1]
    assert (derived.module.reproduction_number(), derived.module.mean_infected(R0=2)) == (0.5, 100)


@pytest.mark.slow
def test_r0_is_taken_at_the_stable_disease_free_state():
    hosts = ["-> S : 2*S", "S -> : S*(S + I)/N", "S -> I : b*S*I/N", "I -> : I"]
    assert derive(model(hosts, b=3)).module.reproduction_number() == 6
    with pytest.raises(DomainError, match="R0 is not defined"):
        derive("sis_demography").module.reproduction_number()


@pytest.mark.slow
def test_r0_of_a_general_contact_matrix():
    contacts = np.array([[2, 1, 0.5], [0.3, 1, 4], [1, 0.2, 3]])
    rows = [" + ".join(f"{c}*I{j}" for j, c in enumerate(row)) for row in contacts]
    events = [f"-> I{i} : ({row})*(N - I{i})/N" for i, row in enumerate(rows)]
    events += [f"I{i} -> : g*I{i}" for i in range(3)]
    module = derive(model(events, ["I0", "I1", "I2"], g=1)).module
    assert module.reproduction_number() == pytest.approx(max(abs(np.linalg.eigvals(contacts))))


def test_rates_that_are_not_rational():
    module = derive(model(["-> I : b*I*exp(-I/N)", "I -> : I"], b=3)).module
    with mpmath.workdps(60):
        assert_digits(module.endemic_point(digits=50), [mpmath.log(3)], 50)


def test_the_leading_order_of_a_rate_is_taken():
    assert model(["-> I : 2*I", "I -> : I + I*(I - 1)/N"]).mean_infected() == sp.Symbol("N")
    mass_action = model(["-> I : 2*I*(N - I)", "I -> : I"])
    assert mass_action.mean_infected().xreplace(mass_action.parameters) == sp.Rational(1999, 2)


def test_decimals_and_fractions_are_exact():
    module = derive(model(["-> I : 232/3*I*(N - I)/N", "I -> : 0.1*I"])).module
    assert str(module.reproduction_number(digits=60)) == "773." + "3" * 57


@pytest.mark.parametrize(
    "name", ["E", "gamma", "pi", "lambda", "β", "Sa", "exp", "mp", "sqrt", "self", "P1"]
)
def test_any_name_is_a_plain_symbol(name):
    events = [f"S -> I : {name}*S*I/N", "I -> S : I"]
    table = {"N": 100, name: 2}
    built = Model(
        size="N",
        infected=["I"],
        totals=["S + I = N"],
        parameters=table,
        transitions=dict(zip("ab", events)),
    )
    keyword = "lambda_" if name == "lambda" else name
    assert derive(built).module.tau_normal(**{keyword: 3}) == derive("sis").module.tau_normal(
        N=100, R0=3
    )


def test_a_parameter_named_digits_is_refused():
    with pytest.raises(ModelError, match="digits clashes"):
        derive(model(["-> I : digits*I*(N - I)/N", "I -> : I"], digits=2))


def test_an_entry_that_is_zero_at_an_irrational_point():
    crowded = ["-> S : N", "S -> : S", "S -> I : b*S*I*exp(-R/N)/N", "I -> R : I", "R -> : R"]
    matrix = derive(model(crowded, b=3)).module.drift_matrix()
    assert matrix[1][1] == 0
    assert matrix[2] == (0, 1, -1)


def test_parameters_inside_exponentials_and_roots():
    events = ["-> S : N", "S -> : S", "S -> I : b*exp(-c)*S*I/N", "I -> : sqrt(g)*I"]
    module = derive(model(events, b=30, c=1, g=9)).module
    assert module.NUMERICAL == ()
    expected = derive(
        Model.load("sir", R0=float(10 / mpmath.e), alpha=3)
    ).module.variance_infected()
    assert module.variance_infected() == pytest.approx(expected)


def test_a_birth_death_model_gets_its_large_population_form():
    module = derive(EXAMPLES / "sis.toml").module
    assert module.NUMERICAL == ()
    for name, theirs in (("action", "action"), ("prefactor", "prefactor"), ("tau_wkb", "tau")):
        expected = getattr(sis_groups, theirs)(
            N=200, beta="1.000000000000000000001", f=[1], digits=45
        )
        assert_digits(getattr(module, name)(R0="1.000000000000000000001", digits=40), expected, 40)
    assert not hasattr(derive(EXAMPLES / "sir.toml").module, "action")


def test_the_action_by_quadrature():
    saturating = derive(model(["-> I : 3*I*(N - I)/(N + a*I)", "I -> : I"], a=2)).module
    assert_digits(
        saturating.action(a=0, digits=40), sis_groups.action(beta=3, f=[1], digits=45), 40
    )
    crowded = derive(model(["-> I : b*I*exp(-I/N)", "I -> : I*(1 + I/N)"], b=3)).module
    assert "action" in crowded.NUMERICAL
    with mpmath.workdps(60):
        x = mpmath.lambertw(3 * mpmath.e) - 1
        wanted = x * mpmath.log(3) - x**2 / 2 - (1 + x) * mpmath.log(1 + x) + x
        assert_digits(crowded.action(digits=50), wanted, 50)


@pytest.mark.parametrize(
    "events",
    [
        ["-> I : 2*I", "I -> : I + I*(I - 1)/N"],
        ["-> I : (N - I)*(1 - exp(-3*I/N))", "I -> : I"],
        ["-> I : 3*I*(N - I)/(N - 1)", "I -> : I"],
    ],
)
def test_tau_wkb_approaches_the_exact_time(events):
    table = model(events)
    module = derive(table).module
    errors = [module.tau_wkb(N=N) / fadeout.tau(table, N=N).tau - 1 for N in (1000, 10_000)]
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.03)


def test_a_notebook_keeps_only_the_warnings_that_are_for_its_reader():
    notebook = Notebook()
    script = "from warnings import warn\nwarn('old', DeprecationWarning)\nwarn('rough')\n"
    notebook.run(f"# %% [optional]\n{script}", "cells.py")
    [cell] = nbformat.reads(notebook.text(), as_version=4).cells
    assert [output.text for output in cell.outputs] == ["Warning: rough\n"]
