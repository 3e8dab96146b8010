"""What published SBML files do: each is read by what it means."""

import math

import pytest
from sbml_files import loader, rates
from support import FAULTS

import fadeout

load = pytest.fixture(loader)


@pytest.mark.parametrize("file", ["dim0.xml", "dim3.xml"])
def test_in_level_3_a_size_counts_whatever_the_dimensions(file):
    assert float(fadeout.tau(FAULTS / file, infected="I").tau) == pytest.approx(65.6854235)


def level_1(law, word="pi"):
    text = (FAULTS / "level1_pi.xml").read_text().replace('name="inf"', 'name="infect"')
    return text.replace('name="pi"', f'name="{word}"').replace('formula="pi"', f'formula="{law}"')


@pytest.mark.parametrize(
    "word", ["pi", "Pi", "exponentiale", "true", "FALSE", "inf", "NaN", "time", "exp", "e3"]
)
def test_in_level_1_a_declared_name_keeps_its_value(load, word):
    assert rates(load(level_1(f"1e3*{word}*exp(0)", word)))[0] == 100_000


def test_in_level_1_so_does_a_local_parameter_a_species_or_a_name_in_a_rule(load):
    local = '"><listOfParameters><parameter name="inf" value="7"/></listOfParameters></kineticLaw>'
    assert rates(load(level_1("inf*pi").replace('inf*pi"/>', f"inf*pi{local}")))[0] == 700
    rule = '<listOfRules><parameterRule name="b" formula="2*pi"/></listOfRules><listOfReactions>'
    assert rates(load(level_1("b").replace("<listOfReactions>", rule)))[0] == 200
    model = load(level_1("1", "k").replace('"S"', '"PI"').replace("*S*", "*PI*"))
    assert str(rates(model)[1]) == "PI"


def test_level_1_has_its_own_functions(load):
    law = "pi + log(k) + log10(k) + sqr(k) + sqrt(k) + pow(k, 3) + COS(0)"
    expected = math.pi + math.log(100) + 2 + 100**2 + 10 + 100**3 + 1
    assert float(rates(load(level_1(law, "k")))[0]) == pytest.approx(expected, rel=1e-12)
