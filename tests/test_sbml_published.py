"""What published SBML files do: each is read by what it means."""

import math
import pickle
import random
import subprocess

import pytest
import sympy as sp
from sbml_files import loader, put, rates, sbml, start
from support import FAULTS

import fadeout
from fadeout import Model, ModelError, ValidityWarning
from fadeout.model.time import TIME
from fadeout.numeric.analysis import Analysis
from fadeout.numeric.analysis.states import start_or_default

S, I, X = sp.symbols("S I X")
load = pytest.fixture(loader)


def gone(file, time):
    return float(fadeout.extinction_probability(FAULTS / file, infected="I", time=time).probability)


def rate_at(model, time, count=1):
    """That of the first transition."""
    time, values = sp.Rational(str(time)), model.parameters
    steps = {name: row.at(time, values) for name, row in model.schedules.items()}
    return float(rates(model)[0].xreplace(steps | {TIME: time, X: sp.Integer(count)}))


def first_state(model):
    analysis = Analysis(model)
    return analysis.process.state_text(analysis.read_start(start_or_default(model, None)))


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


SPACE = "http://www.sbml.org/sbml/level3/version1"
DRAWING = f"""<l:listOfLayouts xmlns:l="{SPACE}/layout/version1">
<r:listOfGlobalRenderInformation xmlns:r="{SPACE}/render/version1"><r:globalRenderInformation/>
</r:listOfGlobalRenderInformation></l:listOfLayouts>"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<listOfSpecies>", f"{DRAWING}<listOfSpecies>"),
        ("<listOfSpecies>", "<notes>plain <b>&lt;text</b></notes><annotation/><listOfSpecies>"),
        (
            "<listOfSpecies>",
            "<listOfUnitDefinitions><unit/></listOfUnitDefinitions><listOfSpecies>",
        ),
        ('id="X"', 'id="X" metaid="1 2" sboTerm="7" substanceUnits="per head"'),
        ('id="X"', 'id="X" name="&quot;a&quot; &amp; b" xmlns:e="urn:editor" e:colour="red"'),
        ("<kineticLaw>", "<listOfModifiers/><kineticLaw>"),
    ],
)
@pytest.mark.parametrize("level", [(2, 4), (3, 2)])
def test_faults_outside_the_mathematics_do_not_block(load, old, new, level):
    text = sbml(["X -> : 2*X"], {"X": 5}, level=level)
    assert old in text and rates(load(text.replace(old, new))) == [2 * X]


def test_a_drawing_attribute_of_another_level_does_not_block():
    assert rates(Model.load(FAULTS / "layout_attribute.xml")) == [S * I / 15, I]


def test_a_fault_in_the_mathematics_is_found_at_its_own_line(load):
    text = sbml(["X -> : 2*X"], {"X": 5}).replace("<listOfSpecies>", f"{DRAWING}<listOfSpecies>")
    line = text[: text.index("initialConcentration")].count("\n") + 1
    with pytest.raises(ModelError, match=f"not valid SBML, at line {line}:"):
        load(text.replace("initialConcentration", "initialConsentration"))


def test_an_event_may_fire_in_a_window_of_time():
    assert gone("window.ant", 10) == pytest.approx(0.218688, abs=2e-6)


def doubled(load, trigger, armed=False, **values):
    """The event doubles a rate of 1."""
    text = sbml(
        ["X -> : k*X"],
        {"X": 5, "k": 1, "a": 2, "b": 5, "on": 1},
        rules={"week": "time/7"},
        events=[(trigger, {"k": "2*k"})],
        edit=lambda model: model.getEvent(0).getTrigger().setInitialValue(not armed),
    )
    return load(text, **values)


@pytest.mark.parametrize(
    ("trigger", "armed", "times"),
    [
        ("time == 5", False, [5]),
        ("time != 5", False, [5]),
        ("time != 5", True, [0, 5]),
        ("time < 3", False, []),
        ("time < 3", True, [0]),
        ("time > 0", False, [0]),
        ("time > -1", False, []),
        ("!(time < a)", False, [2]),
        ("time > a && time < b", False, [2]),
        ("time > b && time < a", False, []),
        ("(time >= 1 && time <= 3) || time == 4 || time > 6", False, [1, 4, 6]),
        ("time > 1 || time > 3", False, [1]),
        ("b - 2*(time - a) < 1", False, [4]),
        ("week >= 1", False, [7]),
        ("time > 3 && on == 1", False, [3]),
        ("time > 3 && on == 0", False, []),
    ],
)
def test_an_event_fires_whenever_its_trigger_turns_true(load, trigger, armed, times):
    model = doubled(load, trigger, armed)
    for time in (n + 0.5 for n in range(9)):
        assert rate_at(model, time) == 2 ** sum(fired < time for fired in times)


def test_a_trigger_follows_its_parameters_or_says_that_it_cannot(load):
    assert rate_at(doubled(load, "time > 3 && on == 1", on=0), 9) == 1
    moved = doubled(load, "time > a && time < b", a=4)
    assert (rate_at(moved, 3), rate_at(moved, 9)) == (1, 2)
    with pytest.warns(ValidityWarning, match="assumes a < b"):
        doubled(load, "time > a && time < b", a=6)


def test_an_event_that_only_records_is_ignored_with_a_note(load):
    model = Model.load(FAULTS / "record_event.ant")
    assert not model.varies_in_time and "set noted, which no rate" in model.notes[0]
    events = [("X > peak", {"peak": "X"}), ("time > 1", {"k": "3", "seen": "X"})]
    values = {"X": 5, "k": 1, "peak": 0, "seen": 0}
    assert rate_at(load(sbml(["X -> : k*X"], values, events=events)), 2) == 3
    with pytest.raises(ModelError, match="e1 is not triggered by a fixed time"):
        load(sbml(["X -> : k*X*g"], values, rules={"g": "1 + peak"}, events=events))


def test_a_constant_log_may_stand_inside_exp():
    [infection, _] = rates(Model.load(FAULTS / "nested_exp.ant"))
    assert float(infection.xreplace({S: 15, I: 1, TIME: 10})) == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("conditions", "is_covered"),
    [
        (["time < 5", "time >= 5"], True),
        (["time < 5", "5 < time"], True),
        (["time >= 0 && time < a", "time >= a && time < b", "b <= time"], True),
        (["time < 3", "time >= 3 && time < 5", "time > 4"], True),
        (["X <= 5", "X >= 6"], True),
        (["X == 1", "X > 1", "X == 0"], True),
        (["X < a", "a <= X"], True),
        (["X < 5", "X > 5"], False),
        (["X < a", "X >= b"], False),
        (["time < 3", "time > 4"], False),
    ],
)
def test_piecewise_needs_no_otherwise_if_it_covers_every_case(load, conditions, is_covered):
    pieces = ", ".join(f"{n}, {condition}" for n, condition in enumerate(conditions, 1))
    text = sbml([f"-> X : piecewise({pieces})"], {"X": 5, "a": 2, "b": 5})
    if is_covered:
        assert rate_at(load(text), 1, 1) == 1 < rate_at(load(text), 9, 9)
    else:
        with pytest.raises(ModelError, match="leave a gap"):
            load(text)


@pytest.mark.parametrize(
    ("file", "time", "expected"),
    [
        ("no_otherwise.ant", 6, [S * I / 1000, I]),
        ("comment.ant", 0, [S * I / 500, I]),
        ("stoichiometry_id.ant", 0, [S * I / 500, I, 2 * S]),
    ],
)
def test_small_files_give_their_rates(file, time, expected):
    found = rates(Model.load(FAULTS / file))
    assert [rate.xreplace({TIME: sp.Integer(time)}) for rate in found] == expected


def test_interpolated_data_become_a_schedule(load):
    assert gone("interp.ant", 50) == pytest.approx(0.783750, abs=2e-6)
    model = Model.load(FAULTS / "interp.ant")
    assert load(model.to_toml(), ".toml").schedules == model.schedules


@pytest.mark.parametrize("style", ["rising", "windows", "falling", "nested", "function"])
def test_data_are_read_however_the_pieces_are_written(load, style):
    generator = random.Random(1)
    data = [generator.randint(0, 9) for _ in range(61)]
    lines = [f"{a} + ({b} - {a})*(time - {n})" for n, (a, b) in enumerate(zip(data, data[1:]))]
    pieces = [f"{line}, time < {n + 1}" for n, line in enumerate(lines)]
    if style == "windows":
        pieces = [f"{piece} && time >= {n}" for n, piece in enumerate(pieces)]
    if style == "falling":
        pieces = [f"{line}, time > {n}" for n, line in enumerate(lines)][::-1]
    law = f"piecewise({', '.join(pieces)}, 1)"
    if style == "nested":
        law = "".join(f"piecewise({piece}, " for piece in pieces) + "1" + ")" * len(pieces)

    def define(model):
        put(model.createFunctionDefinition(), Id="f", Math=f"lambda(u, {law.replace('time', 'u')})")

    used = "f(time)" if style == "function" else law
    model = load(sbml(["X -> : g*X"], {"X": "10 + g"}, rules={"g": used}, edit=define))
    assert start(model)["X"] == 10 + (1 if style == "falling" else data[0])
    for n in range(60):
        assert rate_at(model, n + 0.25) == 0.75 * data[n] + 0.25 * data[n + 1]


def test_a_rounded_start_keeps_its_total(load):
    model = Model.load(FAULTS / "rounded.ant")
    assert first_state(model) == "S = 299999988, I = 12"
    assert first_state(model.with_values(N=100)) == "S = 88, I = 12"
    reactions = ["S -> E : S*I/N", "E -> I : E", "I -> S : I"]
    thirds = load(sbml(reactions, {"N": 100, "E": "N/3", "I": "N/3", "S": "N/3"}), infected="E,I")
    assert (thirds.size.name, first_state(thirds)) == ("N", "S = 34, E = 33, I = 33")


def test_a_total_of_fractions_is_rounded_to_whole_individuals():
    model = Model.load(FAULTS / "two_totals.ant", population=1000, infected="Y,Z")
    assert first_state(model) == "H = 900, Y = 100, V = 1234, Z = 100"
    assert "is rounded from 1334.5 to 1334" in model.notes[-1]


def test_random_starts_fit_their_totals(load):
    generator = random.Random(1)
    reactions = ["H -> Y : H*Z", "Y -> H : Y", "U -> Z : U*Y", "Z -> U : Z"]
    for scale, values in [(1, {"population": 777}), (1e9, {})] * 3:
        amounts = {name: scale * generator.random() for name in "HYUZ"}
        model = load(sbml(reactions, amounts), **values)
        counts = [int(part.split(" = ")[1]) for part in first_state(model).split(", ")]
        wanted = [amount * values.get("population", 1) for amount in amounts.values()]
        assert counts == pytest.approx(wanted, abs=1.01)


def test_millions_are_counts_although_one_amount_is_below_1(load):
    model = Model.load(FAULTS / "big_fraction.ant")
    assert start(model) == {"S": 999_000, "E": 0, "I": 1000} and "nobody in E" in model.notes[0]
    with pytest.raises(ModelError, match="look like fractions"):
        load(sbml(["S -> I : S*I", "I -> S : I"], {"S": 99.9, "I": 0.1}))


@pytest.mark.parametrize("law", ["X*(1 - X/300)*(X/5 - 1)", "(X/5 - 1)*(1 - X/300)*X"])
@pytest.mark.parametrize("count", [2, 100, 1000])
def test_an_allee_law_gives_births_and_deaths_that_are_never_negative(load, law, count):
    births, deaths = map(sp.expand, rates(load(sbml([f"-> X : {law}"], {"X": count}))))
    assert (births, deaths) == (X**2 / 5 + X**2 / 300, X + X**3 / 1500)


@pytest.mark.filterwarnings("ignore:The reaction grow has a net rate")
def test_an_allee_law_has_a_time_to_extinction():
    """From one individual it is the sum over n of b(1)...b(n - 1)/(d(1)...d(n))."""
    term, expected = 1, 0
    for n in range(1, 1000):
        term /= 0.5 * (n + n**3 / 1500)
        expected, term = expected + term, term * 0.5 * (n**2 / 5 + n**2 / 300)
    found = fadeout.tau(FAULTS / "allee_split.ant", infected="X", start={"X": 1}, method="exact")
    assert float(found.tau) == pytest.approx(expected, rel=1e-6)


def test_a_switch_keeps_its_ceiling(load):
    assert rates(load(sbml(["-> X : 3*(1 - X)", "X -> : X"], {"X": 0}))) == [3 - 3 * X, X]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("X -> ; " + "abs(" * 4000 + "X" + ")" * 4000, "Line 1 is nested more than 250"),
        ("X = 1\nX -> ; X" + " - X" * 6000, "line 2 passes the limit of 5000"),
        ("".join(f"X{n} -> ; 1\n" for n in range(10_000)), "10000 reactions"),
        ("".join(f"k{n} = 1; " for n in range(6000)), "6000 other elements"),
    ],
    ids=["deep", "long", "reactions", "parameters"],
)
def test_antimony_is_not_given_a_file_beyond_the_limits(load, monkeypatch, text, message):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: pytest.fail("the library was run"))
    with pytest.raises(ModelError, match=message):
        load(text, ".ant")


@pytest.mark.slow
def test_simulate_reports_the_other_species_and_what_rules_set(load, tmp_path):
    def edit(model):
        model.getSpecies("B").setBoundaryCondition(True)

    rules = {"y": "k*X", "late": "piecewise(g, time > 1, 0)", "fixed": "2*k", "odd": "floor(X)"}
    text = sbml(
        ["X -> B : k*g*X"],
        {"X": 4, "B": 3, "k": 2, "g": 1},
        volume=10,
        rules=rules,
        events=[("time > 3", {"g": "5"})],
        edit=edit,
    )
    model = pickle.loads(pickle.dumps(load(text)))
    runs = fadeout.simulate(model, k=3, until=4, points=3, seed=1, workers=1)
    assert {name: list(values) for name, values in runs.variables.items()} == {
        "B": [30, 30, 30],
        "y": pytest.approx(list(3 * runs.counts["X"] / 10)),
        "late": [0, 1, 5],
    }
    runs.to_csv(tmp_path / "runs.csv")
    assert "run,time,X,y,late,B" in (tmp_path / "runs.csv").read_text()
    assert list(runs.to_pandas()["B"]) == [30, 30, 30]
