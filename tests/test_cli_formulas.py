import pytest
from support import python, run, run_json

import fadeout

MEASLES = ["n=1e10", "R0=14", "alpha=3500"]


def test_list_names_every_formula_with_its_source():
    lines = [line.split(maxsplit=1) for line in run("list").stdout.splitlines()]
    for name, function in fadeout.formulas().items():
        assert [name, function.source] in lines


def test_eval():
    assert run("eval", "sir.tau_normal", *MEASLES, "--digits", 5).stdout == "6.3185e+2295\n"
    assert run_json("eval", "sir.endemic_point", "R0=2", "alpha=5") == {"value": ["0.5", "0.1"]}
    assert run("eval", "two_type.turning_points", "R0=2", "gamma=9", "pi=1/2").stdout == "none\n"
    assert "Validity:" in run("eval", "sir.tau_normal", "--describe").stdout


def test_a_warning_goes_to_standard_error():
    result = run("eval", "subcommunities.tau_sir", *MEASLES, "k=2", "eps=0.1")
    assert result.stderr.startswith("Warning: tau_sir exceeds")
    assert float(result.stdout) > 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["sir.tau_norml", *MEASLES], "Did you mean sir.tau_normal?"),
        (["sir.tau_normal", "n=5", "R0=0.5", "alpha=3"], "R0 = 0.5: this needs R0 > 1"),
        (["sir.tau_normal", "n", "=", "5"], "name=value"),
        (["sir.tau_normal", *MEASLES, "n=3"], "n is given twice"),
        (["sir.tau_normal", *MEASLES, "digits=3"], "--digits 3"),
        (["sir.tau_normal", *MEASLES, "--digits", 10**9], "from 1 to 2000"),
        (["sir.tau_normal", *MEASLES, "--as-printed"], "No printed equation differs"),
    ],
)
def test_bad_input_exits_with_2(words, message):
    result = run("eval", *words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize("words", [["--help"], ["eval", "sir.tau_normal", *MEASLES]])
def test_help_and_eval_load_nothing_heavy(words):
    output = python(
        f"import sys; from fadeout.cli import main; main({words}, standalone_mode=False)\n"
        "print({'sympy', 'jinja2', 'numpy', 'scipy', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    assert output.endswith("set()")
