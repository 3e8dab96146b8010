"""SBML and Antimony files give the table that a person would write, or are refused by name."""

import codecs
import math
import os
import random
import sys
import warnings
from fractions import Fraction

import pytest
import sympy as sp
from sbml_files import loader, put, rates, sbml, start
from support import EXAMPLES, run, run_json

import fadeout
from fadeout import Model, ModelError
from fadeout.extras import MissingExtraError

N, S, I, X, A, B = sp.symbols("N S I X A B")
SIS = ("S -> I : beta*S*I/N", "I -> S : gamma*I")
SIS_VALUES = {"S": 28, "I": 2, "N": 30, "beta": 2, "gamma": 1}
SIS_ANTIMONY = """\
model sis()
  infection: S -> I; beta*S*I/N  // a naïve comment, which may say import "other.ant"
  recovery: I -> S; g*I
  S = N - I; I = 2; N = 30; R0 = 2; g = 1/7; beta = R0*g
end
"""
load = pytest.fixture(loader)


@pytest.mark.parametrize("level", [(2, 1), (2, 4), (3, 1), (3, 2)])
def test_sis_gives_the_table_of_its_model_file(load, level):
    def edit(model):
        for reaction in model.getListOfReactions() if level == (3, 1) else ():
            reaction.setFast(False)

    read = load(sbml(SIS, SIS_VALUES, level=level, edit=edit), infected=["I"])
    written = Model(
        size="N",
        infected=["I"],
        totals=["S + I = N"],
        parameters={"N": 30, "beta": 2, "gamma": 1},
        transitions={"r1": SIS[0], "r2": SIS[1]},
        start={"S": "N - 2", "I": 2},
    )
    for part in ("transitions", "totals", "parameters", "size", "infected", "start"):
        assert getattr(read, part) == getattr(written, part)


def test_commands_take_the_file_and_its_infected(tmp_path):
    path = tmp_path / "sis.SBML"
    path.write_text(sbml(SIS, SIS_VALUES))
    read = run_json("tau", path, "N=20", "--infected", "I", "--method", "exact")
    assert read["tau"] == run_json("tau", "sis", "N=20", "R0=2", "--method", "exact")["tau"]


def test_a_model_without_infection_simulates_from_its_start(load):
    """Each of 40 decays at the rate 1/2, so the count at time 2 is binomial."""
    model = load(sbml(["A -> B : V*A/2"], {"A": 4, "B": 0}, volume=10))
    runs = fadeout.simulate(model, until=2, points=2, runs=2000, seed=1, workers=1)
    left, gone = (runs.counts[name][runs.time == 2] for name in "AB")
    share = math.exp(-1)
    assert set(left + gone) == {40}
    assert abs(left.mean() - 40 * share) < 4 * math.sqrt(40 * share * (1 - share) / 2000)


def test_every_command_with_a_model_has_the_option():
    commands = fadeout.cli.main.commands.values()
    options = [{parameter.name for parameter in command.params} for command in commands]
    assert {"infected" in names for names in options if "source" in names} == {True}


def test_a_species_is_its_amount_over_the_volume_and_the_law_is_the_whole_rate(load):
    text = sbml(["S -> I : V*b*S*I", "I -> S : g*I"], {"S": 9, "I": 1, "b": 3, "g": 5}, volume=20)
    model = load(text)
    assert rates(model) == [3 * S * I / 20, 5 * I / 20]
    assert start(model) == {"S": 180, "I": 20}
    assert str(model.totals[0].rhs) == "10*V"


def test_a_species_with_only_substance_units_is_its_amount(load):
    def edit(model):
        put(model.getSpecies("X"), HasOnlySubstanceUnits=True)
        put(model.getSpecies("A"), InitialAmount=8)

    model = load(sbml(["X -> : X", "A -> : A"], {"X": 3}, volume=4, edit=edit))
    assert rates(model) == [X, A / 4]
    assert start(model) == {"X": 12, "A": 8}


def test_functions_are_written_out_and_local_parameters_hide_global_ones(load):
    def edit(model):
        put(model.createFunctionDefinition(), Id="f", Math="lambda(k, X, k*X^2)")
        put(model.createFunctionDefinition(), Id="g", Math="lambda(X, k, f(X, k))")
        put(model.getReaction(0).getKineticLaw().createLocalParameter(), Id="k", Value=7)

    model = load(sbml(["X -> : g(k, X)", "-> X : k"], {"X": 5, "k": 2}, edit=edit))
    assert rates(model) == [7 * X**2, 2]
    assert rates(model.with_values(k_r1=3, k=4)) == [3 * X**2, 4]


def test_boundary_and_unchanged_species_are_parameters(load):
    def edit(model):
        model.getSpecies("A").setBoundaryCondition(True)

    model = load(sbml(["A + B -> X + B : A*B", "X -> : X"], {"A": 2, "B": 3, "X": 0}, edit=edit))
    assert (model.compartments, rates(model), rates(model.with_values(A=5))[0]) == (
        (X,),
        [6, X],
        15,
    )


def test_initial_assignments_follow_their_parameters(load):
    values = SIS_VALUES | {"R0": 2, "gamma": "1/7", "beta": "R0*gamma", "S": "N - I"}
    model = load(sbml(SIS, values), R0=3, N=50, gamma="1/5")
    assert rates(model) == [3 * S * I / 250, I / 5]
    assert start(model) == {"S": 48, "I": 2}


def test_an_initial_assignment_reads_a_rule_at_the_start_only(load):
    text = sbml(
        ["-> X : first", "X -> : twice"], {"X": 5, "first": "twice"}, rules={"twice": "2*X"}
    )
    assert rates(load(text)) == [10, 2 * X]


def test_what_no_rate_needs_is_left_out(load):
    model = load(sbml(SIS, SIS_VALUES | {"spare": None}, rules={"shown": "floor(I)"}))
    assert {p.name for p in model.parameters} == {"N", "beta", "gamma"}


def test_each_conserved_total_is_declared_without_minus_signs(load):
    reactions = ["E + S -> C : E*S", "C -> E + S : C", "C -> E + P : C", "P -> S : P"]
    model = load(sbml(reactions, {"E": 10, "S": 50, "C": 1, "P": 0}))
    found = {(str(t.lhs), t.rhs.xreplace(model.parameters)) for t in model.totals}
    assert found == {("C + E", 11), ("C + P + S", 51)}


def test_a_total_that_is_only_a_number_becomes_the_size(load):
    model = load(
        sbml(SIS, {"S": 28, "I": 2, "beta": 2, "gamma": 1}, rules={"N": "S + I"}), total=40
    )
    assert (model.size.name, start(model)) == ("total", {"S": 38, "I": 2})


def test_a_divisor_with_another_value_is_not_taken_for_the_total(load):
    model = load(sbml(SIS, SIS_VALUES | {"N": 31}), N=100)
    assert model.totals[0].rhs.xreplace(model.parameters) == 30


@pytest.mark.parametrize("amounts", [(0.99, 0.01), (1, 1e-6), (1, 0)])
def test_fractions_need_a_population(load, amounts):
    text = sbml(["S -> I : 2*S*I", "I -> S : I"], dict(zip("SI", amounts)))
    with pytest.raises(ModelError, match="fractions.*population=10000"):
        load(text, infected="I")
    model = load(text, infected="I", population=200).with_values(population=30)
    assert rates(model) == [2 * S * I / 30, I]
    assert model.totals[0] == sp.Eq(S + I, model.size, evaluate=False)


def test_the_files_own_population_keeps_its_meaning(load):
    text = sbml(["-> X : population", "X -> : X"], {"X": 0.5, "population": 3})
    with pytest.raises(ModelError, match="population_2="):
        load(text, population=4)
    assert rates(load(text, population=4, population_2=10)) == [40, X]


def test_large_amounts_are_rounded_with_a_note(load):
    model = load(sbml(["X -> : X"], {"X": 99.7}))
    assert start(model) == {"X": 100} and "rounded" in model.notes[0]


@pytest.mark.parametrize(
    ("reaction", "expected"),
    [
        ("A -> B : 2*A - 3*B", [2 * A, 3 * B]),
        ("A -> B : V*k*(A - B)", [2 * A, 2 * B]),
        ("A -> B : flow", [2 * A, 3 * B]),
        ("A -> B : (A - 3*B)/(1 + A)", [A / (1 + A), 3 * B / (1 + A)]),
        ("-> A : 3*A - k*A", [3 * A, 2 * A]),
        ("-> A : 40 - k*A", [40, 2 * A]),
        ("-> A : (1 - k)*A", [A, 2 * A]),
        ("-> A : A*(1 - A/5)", [A, A**2 / 5]),  # it starts beyond its ceiling
        ("-> A : A*(50 - A)/50", [A * (50 - A) / 50]),
        ("-> A : k*(50 - A)", [100 - 2 * A]),
        ("-> A : (3*k - k)*A", [6 * A, 2 * A]),
        ("-> A : (3 - k)*A", [A]),
        ("A -> B : 3*A*B - k*A*B", [A * B]),
        ("A -> B : (3*k - k)*A", [4 * A]),
        ("A -> B : (3 - k)*A", [A]),
        ("A -> B : 3*A - k*A", [A]),
        ("2 A -> B : A*(A - 1)", [A * (A - 1)]),
    ],
)
def test_only_a_plain_net_rate_is_split(load, reaction, expected):
    text = sbml([reaction, "B -> : B"], {"A": 10, "B": 1, "k": 2}, rules={"flow": "k*A - 3*B"})
    model = load(text)
    assert [sp.simplify(x - y) for x, y in zip(rates(model), [*expected, B], strict=True)] == [
        0
    ] * (len(expected) + 1)
    if len(expected) == 2:
        forward, reverse, _ = model.transitions
        assert (forward.before, forward.after) == (reverse.after, reverse.before)
    assert any("net rate" in note for note in model.notes) == (len(expected) == 2)


def test_events_at_fixed_times_are_schedules(load):
    events = [
        ("time >= end", {"beta": "2*beta"}),
        ("10 < time", {"beta": "beta/4"}),
        ("time >= 0", {"gamma": "9"}),  # true from the start, so it never fires
    ]
    model = load(sbml(SIS, SIS_VALUES | {"end": 20}, events=events), beta_initial=8, end=25)
    [schedule] = model.schedules.values()
    assert [[x.xreplace(model.parameters) for x in row] for row in schedule] == [
        [0, 10, 25],
        [8, 2, 4],
    ]
    assert rates(model)[1] == I


def test_a_declared_name_does_not_hide_time_or_a_function(load):
    model = load(sbml(["_X -> : t*_X*time"], {"_X": 5, "t": 3}))
    assert model.varies_in_time and model.description()["transitions"] == {"r1": "X -> : t_2*X*t"}


def random_formula(generator, depth):
    """As libsbml's text, and as a Python function of X."""
    if depth == 0:
        value = Fraction(generator.choice(["0.5", "3", "2.5e-7", "-2"]))
        return (
            ("X", lambda x: x)
            if generator.random() < 0.5
            else (f"({float(value)})", lambda x: value)
        )
    (a, f), (b, g), (c, h) = (random_formula(generator, depth - 1) for _ in range(3))
    return generator.choice(
        [
            (f"({a} + {b} - {c})", lambda x: f(x) + g(x) - h(x)),
            (f"(-{a}*{b})", lambda x: -f(x) * g(x)),
            (f"({a}/(1 + {b}^2)/(2/3))", lambda x: f(x) / (1 + g(x) ** 2) * 3 / 2),
            (f"(({a}^2 + 1)^(-1))", lambda x: 1 / (f(x) ** 2 + 1)),
            (f"max({a}, {b}, {c})", lambda x: max(f(x), g(x), h(x))),
            (f"piecewise({a}, X == 3 || X > 6, {b})", lambda x: f(x) if x == 3 or x > 6 else g(x)),
            (f"piecewise({a}, 2 < X && !(X >= 5), {b})", lambda x: f(x) if 2 < x < 5 else g(x)),
        ]
    )


def test_random_formulas_keep_their_values(load):
    generator = random.Random(1)
    texts, functions = zip(*(random_formula(generator, 2) for _ in range(25)))
    model = load(sbml([f"-> X : abs({text})" for text in texts], {"X": 5}))
    for rate, function in zip(rates(model), functions, strict=True):
        for x in (1, 3, 4, 7):
            assert rate.xreplace({X: sp.Integer(x)}) == abs(function(Fraction(x)))


def test_roots_and_logarithms_keep_their_bases(load):
    law = "root(3, X) + sqrt(X) + log(2, X) + log10(X) + ln(X) + exponentiale"
    [rate] = rates(load(sbml([f"-> X : {law}"], {"X": 5})))
    assert float(rate.subs(X, 64)) == pytest.approx(4 + 8 + 6 + 1.80618 + 4.15888 + 2.71828, 1e-5)


def test_without_infected_the_species_are_listed_and_a_set_suggested(load):
    reactions = ["U -> L : U*(C + W)/(U + L + C + Z)", "L -> C : L", "C -> Z : C", "Z -> U : Z"]
    model = load(sbml([*reactions, "-> W : C", "W -> : W"], {"U": 50, "L": 1}))
    assert model.infected == ()
    with pytest.raises(ModelError, match="are U, L, C, Z, W.*--infected L,C,W"):
        fadeout.tau(model)


def test_infected_takes_displayed_names_and_refuses_others(load):
    text = sbml(
        ["species_1 -> : species_1"],
        {"species_1": 5},
        edit=lambda m: m.getSpecies(0).setName("sick cows"),
    )
    for given in ("species_1", "sick cows", "sick_cows"):
        assert [c.name for c in load(text, infected=given).infected] == ["sick_cows"]
    with pytest.raises(ModelError, match="Did you mean sick_cows"):
        load(text, infected="sick_cow")


def test_a_parameter_called_infected_keeps_its_meaning(tmp_path):
    path = tmp_path / "model.xml"
    path.write_text(sbml(SIS, SIS_VALUES | {"I": "infected", "infected": 2}))
    assert start(Model.load(path, infected=5))["I"] == 5
    text = run("convert", path, "infected=5", "--infected", "I").stdout
    assert 'infected = ["I"]' in text and "infected = 5" in text


def test_infected_also_applies_to_other_models():
    assert Model.load(EXAMPLES / "seis.toml", infected="I,E").infected == (I, sp.Symbol("E"))
    assert {Model.load("sis", infected=given).built_in for given in ("I", None)} == {"sis"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"edit": lambda m: put(m.createRateRule(), Variable="N", Math="1")}, "rate rule for N"),
        ({"edit": lambda m: put(m.createAlgebraicRule(), Math="N - 1")}, "algebraic rule"),
        ({"edit": lambda m: m.setConversionFactor("N")}, "conversion factor"),
        ({"edit": lambda m: m.getReaction(0).unsetKineticLaw()}, "r1 has no kinetic law"),
        ({"edit": lambda m: put(m.createAssignmentRule(), Variable="V", Math="S")}, "volume of V"),
        ({"reactions": ["I -> : delay(I, 2)"]}, "has a delay"),
        ({"reactions": ["I -> : floor(I)"]}, "function floor"),
        ({"reactions": ["I -> : piecewise(I, I > 0)"]}, "no value otherwise"),
        ({"reactions": ["I -> : gama*I"]}, "gama is used, but not declared. Did you mean gamma"),
        ({"reactions": ["S -> 0.5 I : S"]}, "stoichiometry 0.5"),
        ({"reactions": ["S -> 1e308 I : S"]}, "whole number up to"),
        ({"reactions": ["S -> I : S - 9"]}, "net rate"),
        ({"reactions": ["S -> I : S*(I - S)"]}, "net rate"),
        ({"values": SIS_VALUES | {"beta": None}}, "beta has no value"),
        ({"values": SIS_VALUES | {"beta": "gamma", "gamma": "beta"}}, "circular"),
        ({"values": SIS_VALUES | {"I": -1}}, "amount of I is negative"),
        ({"events": [("time > 3", {"I": "0"})]}, "e1 changes the count of I"),
        ({"events": [("I > 3", {"beta": "0"})]}, "e1 is not triggered by a fixed time"),
        ({"events": [("sin(time) < 0", {"beta": "0"})]}, "e1 is not triggered by a fixed time"),
        ({"events": [("time > 3", {"beta": "I"})]}, "e1 depends on I"),
        ({"events": [("time > 3", {"beta": "0"})] * 2}, "order matters"),
        (
            {"events": [("time > N", {"beta": "0"}), ("time > 3", {"gamma": "beta"})]},
            "order matters",
        ),
        (
            {
                "events": [("time > 3", {"beta": "0"})],
                "edit": lambda m: put(m.getEvent(0).createDelay(), Math="2"),
            },
            "e1 has a delay",
        ),
    ],
)
def test_what_cannot_be_translated_is_refused_by_name(load, changes, message):
    with pytest.raises(ModelError, match=message):
        load(sbml(**{"reactions": SIS, "values": SIS_VALUES} | changes))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_a_file_is_read_in_its_encoding(load, encoding):
    text = sbml(SIS, SIS_VALUES, edit=lambda model: model.setName("Nåsell"))
    text = text.replace("UTF-8", "ISO-8859-1") if encoding == "latin-1" else f"\r\n{text}"
    assert load(text.encode(encoding)).name == "Nåsell"


def test_limits_on_size_and_nesting(load):
    def doubling(model):
        put(model.createFunctionDefinition(), Id="f0", Math="lambda(x, x + 1)")
        for i in range(1, 60):
            put(
                model.createFunctionDefinition(),
                Id=f"f{i}",
                Math=f"lambda(x, f{i - 1}(x)*f{i - 1}(x))",
            )

    text, deep = sbml(SIS, SIS_VALUES), 50_000
    for content, message in [
        (text.replace("<ci> N </ci>", "<apply><abs/>" * deep + "</apply>" * deep), "250 deep"),
        (text.replace("<ci> gamma </ci>", "<ci> gamma </ci>" * deep), "5000 operations"),
        (sbml(["-> X : f59(X)"], {"X": 5}, edit=doubling), "5000 operations"),
        (text + " " * 10**7, "10,000,000 bytes"),
        (text[:300], "not valid XML"),
        ("<html/>", "not SBML"),
        (text.replace(' compartment="V"', ""), "not valid SBML, at line"),
    ]:
        with pytest.raises(ModelError, match=message):
            load(content)


@pytest.fixture
def other_file(tmp_path):
    """Afterwards its time of access shows that it was never read, where the system keeps one."""
    path = tmp_path / "other.txt"
    path.write_text("k = 3\n")
    os.utime(path, (1, 2))
    yield path
    assert path.stat().st_atime == 1


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY e SYSTEM "{}">]', 'SYSTEM "{}"', '[<!ENTITY % e SYSTEM "{}"> %e;]']
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_open_nothing(load, other_file, doctype, encoding):
    declared = f"<!DOCTYPE sbml {doctype.format(other_file.as_uri())}>\n<sbml"
    with pytest.raises(ModelError, match="DOCTYPE"):
        load(sbml(SIS, SIS_VALUES).replace("<sbml", declared).encode(encoding))


def test_comp_opens_nothing(load, other_file):
    space = 'xmlns:c="http://www.sbml.org/sbml/level3/version1/comp/version1" c:required="true"'
    external = f'<c:externalModelDefinition c:id="e" c:source="{other_file.as_uri()}"/>'
    listed = f"<c:listOfExternalModelDefinitions>{external}</c:listOfExternalModelDefinitions>"
    text = sbml(SIS, SIS_VALUES).replace("<sbml", f"<sbml {space}")
    with pytest.raises(ModelError, match="comp package"):
        load(text.replace("</sbml>", f"{listed}</sbml>"))


@pytest.mark.parametrize("line", ['import "{}"', 'x = 1; import/* */"{}"', '/* " */ IMPORT "{}"'])
def test_antimony_imports_nothing(load, other_file, line):
    with pytest.raises(ModelError, match="Line 2 has an import"):
        load(f"X -> ; k*X\n{line.format(other_file.as_posix())}\n", ".ant")


def test_antimony_gives_the_same_table_although_its_arrow_is_reversible(load):
    saved = codecs.BOM_UTF8 + SIS_ANTIMONY.replace("\n", "\r\n").replace("N - I", "N − I").encode()
    with warnings.catch_warnings(action="error"):
        model = load(saved, ".ant", infected="I", R0=3, g=1)
    assert (rates(model), model.notes, model.size) == ([3 * S * I / 30, I], [], N)


def test_an_antimony_error_gives_its_line(load):
    with pytest.raises(ModelError, match="not valid Antimony: at line 3"):
        load("/* two\nlines */\nX -> ; k*", ".ant")


def test_without_the_extra_the_error_says_how_to_get_it(load, monkeypatch):
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(MissingExtraError, match=r"fadeout\[sbml\]"):
        load("")
