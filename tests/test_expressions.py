"""`.expression`: a generated function's closed form in SymPy."""

import inspect
import pickle
import pydoc

import pytest
import sympy as sp
from support import python, reference

import fadeout
from fadeout.generated import sir, sis_groups, subcommunities, two_type

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
FORMULAS = fadeout.formulas()
# Those that need no root, `base` or tau_n. SymPy cannot evaluate a gamma function at 1e20.
ROWS = [
    row
    for row in reference("formulas")
    if not row["function"].startswith(("sis_groups", "subcommunities.tau"))
    and row["value"]
    and "1.0000" not in str(row["parameters"].get("mu"))
]


def at(expression, **values):
    return expression.subs({sp.Symbol(name): sp.Rational(str(x)) for name, x in values.items()})


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["function"])
def test_an_expression_has_the_reference_value(row):
    value = at(FORMULAS[row["function"]].expression, **{"mu": 1, "x": 1, **row["parameters"]})
    found = list(value.as_explicit()) if value.is_Matrix else [value]
    wanted = sp.flatten([row["value"]])
    assert len(found) == len(wanted)
    for mine, theirs in zip(found, wanted):
        theirs = sp.Float(theirs, 60) if "j" not in theirs else complex(theirs.replace(" ", ""))
        assert abs(sp.N(mine, 40) - theirs) <= abs(theirs) * 1e-14


def test_the_time_with_immunity_can_be_differentiated():
    values = {"n": 50_000, "R0": 14, "mu": 1, "tau_n": "0.003", "k": 2}
    slope = at(subcommunities.tau_sir.expression.diff("eps"), eps="0.01", **values)
    low, high = (subcommunities.tau_sir(eps=x, digits=30, **values) for x in (0.009999, 0.010001))
    assert float(slope) == pytest.approx(float(high - low) / 2e-6, rel=1e-6)
    assert at(subcommunities.tau_sir.expression, k=4) is sp.nan  # which is solved numerically


def test_the_cardano_roots_can_be_differentiated():
    values = {"gamma": 500, "pi": "1/100"}
    slopes = at(two_type.cardano_roots.expression.diff("R0"), R0=10, **values)
    low, high = (two_type.cardano_roots(R0=R0, **values) for R0 in (9.9999, 10.0001))
    for slope, a, b in zip(slopes, low, high, strict=True):
        assert complex(slope) == pytest.approx(complex(b - a) / 2e-4, rel=1e-7)


def test_a_sum_over_any_number_of_groups():
    two = at(sis_groups.reproduction_number.expression, k=2, beta=3).doit()
    assert two.replace(sp.Indexed, lambda name, index: index) == 3 * (1**4 + 2**4)


def test_an_argument_that_overrides_the_result_is_written_out():
    merged = at(subcommunities.tau_merged.expression, n=100, k=3, R0=4, alpha=20, mu=1)
    assert float(merged) == float(sir.tau_geometric(n=300, R0=4, alpha=20))  # the default base


def test_a_root_that_is_found_numerically_has_no_expression():
    with pytest.raises(AttributeError, match="no closed form"):
        _ = sis_groups.tau.expression


def test_sympy_is_imported_only_for_an_expression():
    code = "from sys import modules\nfrom fadeout.generated.sir import tau_immune as f\n"
    code += "f(R0=2)\nprint('sympy' in modules, f.expression, 'sympy' in modules)"
    assert python(code) == "False log(1 + 1/R0)/mu True"


def test_a_formula_still_acts_as_a_function():
    assert pickle.loads(pickle.dumps(sir.tau_normal)) is sir.tau_normal
    assert "alpha" in inspect.signature(sir.tau_normal).parameters
    assert "truncated normal law" in pydoc.render_doc(sir.tau_normal)
