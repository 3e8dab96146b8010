"""The cross-check's own parts: its solver, its generator and its judge."""

import hashlib
import tomllib

import numpy as np
import pytest
from crosscheck import asking, disguises
from crosscheck.draft import Draft
from crosscheck.generator import FIRST_DISGUISED, generate
from crosscheck.judging import verdicts
from crosscheck.master import Master, refined
from crosscheck.questions import QUESTIONS, Answer
from crosscheck.reference import Chain, Unsolved, chain, in_large_box, true_time
from crosscheck.reporting import append_row, read_rows, report
from support import EXAMPLES, ROOT, python, reference

import fadeout

CASES = ROOT / "tests" / "cases"
# For each file, a first box and a start that leads to every class.
SETTINGS = {
    "backward.toml": ({}, None),
    "budworm.toml": ({"A": 3500}, {"A": 1}),
    "bursts.toml": ({"A": 400}, {"A": 1}),
    "ceiling.toml": ({"X": 50}, {"X": 1}),
    "deaths.toml": ({}, None),
    "mass_action.toml": ({}, {"I": 1, "R": 1}),
    "no_size.toml": ({"S": 100, "I": 60}, {"S": 1, "I": 1}),
    "pairs.toml": ({"A": 150}, {"A": 2}),
    "switching.toml": ({}, {"I": 1, "Off": 1}),
    "two_strains.toml": ({}, {"I1": 1, "I2": 1}),
    "sis.toml": ({}, {"I": 1}),
    "sir.toml": ({"S": 150, "I": 100}, {"S": 1, "I": 1}),
}
KNOWN = [
    pytest.param(folder, row, id=f"{row['model']}-{row['tau']}")
    for folder, name in ((CASES, "cases"), (EXAMPLES, "exact"))
    for row in reference(name)
    if row["model"] in SETTINGS and max(row["parameters"].values(), default=0) < 1000
]


def keywords_of(path, **values):
    keywords = tomllib.loads(path.read_text("utf-8"))
    return keywords | {"parameters": keywords["parameters"] | values}


@pytest.mark.parametrize(("folder", "row"), KNOWN)
def test_the_solver_matches_known_times(folder, row):
    keywords = keywords_of(folder / row["model"], **row["parameters"])
    box, start = SETTINGS[row["model"]]
    if "start" in row:
        start = {"R": 0, "D": 0} | row["start"]
    time = true_time(keywords, box, start, "start" in row)
    assert time == pytest.approx(float(row["tau"]), rel=1e-9)


def test_the_solver_grows_a_tight_box_and_gives_up_on_a_hopeless_one():
    keywords = keywords_of(CASES / "bursts.toml")
    assert true_time(keywords, {"A": 250}, {"A": 1}) == pytest.approx(1213.956423, rel=1e-9)
    with pytest.raises(Unsolved, match="depends on the box"):
        true_time(keywords, {"A": 40}, {"A": 1})


def test_the_solver_refuses_a_class_that_never_dies_out():
    with pytest.raises(Unsolved, match="never die out"):
        true_time(keywords_of(CASES / "pairs.toml"), {"A": 150}, {"A": 1})


def known_in_time(name):
    """The school terms have thousands of states. The largest models would take minutes."""
    for row in reference(name):
        has_terms, size = row["model"] == "school_terms.toml", row["parameters"]["N"]
        if not (has_terms and size > 100):
            is_slow = has_terms or (name == "seasonal" and size > 40)
            yield pytest.param(row, marks=[pytest.mark.slow] * is_slow, id=f"{row['model']}-{size}")


@pytest.mark.parametrize("row", list(known_in_time("seasonal")))
def test_the_master_equation_matches_known_times(row):
    found = refined(Master.tau, keywords_of(EXAMPLES / row["model"], **row["parameters"]), {})
    assert found == pytest.approx(float(row["tau"]), rel=1e-6)


@pytest.mark.parametrize("row", list(known_in_time("probability")))
def test_the_master_equation_matches_known_probabilities(row):
    keywords = keywords_of(EXAMPLES / row["model"], **row["parameters"])
    start = row["start"] | ({"R": 0} if "schedules" in keywords else {})
    found = refined(Master.probability, keywords, {}, start, row["time"])
    assert found == pytest.approx(float(row["probability"]), rel=1e-6, abs=0)


@pytest.mark.parametrize("row", list(known_in_time("recurrence")))
def test_the_master_equation_matches_known_recurrence(row):
    known = [float(row["share_absent"]), float(row["fadeout_rate"])]
    master = Master(keywords_of(EXAMPLES / row["model"], **row["parameters"]), {}, fineness=1)
    assert master.recurrence() == pytest.approx(known, rel=1e-6)


def test_the_master_equation_widens_its_box_to_reach_a_poisson_law():
    """Whatever the seasons of immigration, the count is Poisson, with a mean that lags them."""
    transitions = {"in": "-> X : 2*(1 + cos(t))", "out": "X -> : X"}
    keywords = {"infected": ["X"], "parameters": {}, "transitions": transitions}
    found = refined(Master.recurrence, keywords | {"cycle": 2 * np.pi}, {"X": 14})
    t = np.linspace(0, 2 * np.pi, 100, endpoint=False)
    mean = 2 + np.cos(t) + np.sin(t)
    assert found == pytest.approx([np.exp(-mean).mean(), (mean * np.exp(-mean)).mean()], rel=1e-8)


@pytest.mark.parametrize("cycle", [2, 0.1])  # the short one needs Arnoldi's method
def test_without_seasons_the_two_solvers_agree(cycle):
    keywords = keywords_of(EXAMPLES / "sis.toml", N=30)
    master, start = Master(keywords | {"cycle": cycle}, {}, fineness=1), {"I": 2}
    tau = true_time(keywords, {}, start)
    assert master.mean_time(start) == pytest.approx(true_time(keywords, {}, start, True), rel=1e-8)
    assert master.probability(None, 101) == pytest.approx(1 - np.exp(-101 / tau), rel=1e-8)


def test_the_solver_matches_formulas_for_the_other_questions():
    """Linear births and deaths have a geometric law; with arrivals alone, it is Poisson's."""
    events = {"birth": "X -> 2 X : 0.5*X", "death": "X -> : X"}
    keywords = {"infected": ["X"], "parameters": {}, "transitions": events}
    assert in_large_box(Chain.mean_cases, keywords, {"X": 60}, {"X": 1}) == pytest.approx(2, 1e-8)
    # A third case needs two births before two deaths, of which neither may come first.
    found = in_large_box(lambda chain: chain.outbreak(3), keywords, {"X": 60}, {"X": 1})
    assert found == pytest.approx(1 / 3 * (1 / 3 + 2 / 3 * 1 / 3))
    events["birth"] = "-> X : 2"
    found = in_large_box(Chain.recurrence, keywords, {"X": 30}, {"X": 1}, recurs=True)
    assert found == pytest.approx([np.exp(-2), 2 * np.exp(-2)])


def test_the_solvers_and_the_generator_do_not_import_fadeout():
    code = "import sys, crosscheck.generator, crosscheck.truths; print('fadeout' in sys.modules)"
    assert python(code, cwd=ROOT / "tests") == "False"


def test_a_number_always_means_the_same_model():
    """Measured coverages are for these models. After a change to them, measure again."""
    drafts = [*map(generate, (*range(1000), *range(FIRST_DISGUISED, FIRST_DISGUISED + 100)))]
    text = "".join(f"{m.toml()}{m.start}{m.date}{m.is_in_sbml}" for m in drafts)
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == "8530a818f067"
    assert all(tomllib.loads(m.toml()) == m.keywords() for m in drafts)
    assert len({tuple(m.parts) for m in drafts}) > 800


@pytest.mark.parametrize("disguise", ["transposed", "labels", "split_in_two", "time_unit"])
def test_a_disguise_leaves_tau_as_it_was(disguise):
    m = Draft(1)
    m.scaling, m.speed, m.largest = "scaled", 1, 3
    disguises.unequal_groups(m)
    true = true_time(m.keywords(), {}, m.start)
    getattr(disguises, disguise)(m)
    found = chain(m.keywords(), {}, None, False).tau()
    assert found * m.speed == pytest.approx(true, rel=1e-9)


def test_a_common_season_leaves_tau_as_it_was():
    m = Draft(2)
    m.scaling, m.speed, m.largest = "scaled", 1, 3
    disguises.unequal_groups(m)
    true = true_time(m.keywords(), {}, m.start)
    disguises.common_season(m)
    assert refined(Master.tau, m.keywords(), {}) == pytest.approx(true, rel=1e-6)


def is_quick(m):
    return m.N <= 8 and m.has_tau and not (m.box or m.varies)


@pytest.mark.parametrize("part", ["stages", "two_patches", "sbml", "imports"])
def test_a_model_is_asked_and_judged(part):
    drafts = ((number, generate(number)) for number in range(2000, 4000))
    number = next(n for n, m in drafts if part in m.parts and is_quick(m))
    titles = ("tau", "probability from a start", "share absent")
    rows = list(asking.rows_for(number, ["exact"], titles, asks_all=True))
    assert rows[-1]["method"] == "exact" and failures(rows) == []
    rows[-1]["truth"] *= 1.001
    (failure,) = failures(rows)
    assert "0 of 1 ranges by exact" in failure


def test_a_chance_that_no_run_saw_is_judged_as_an_upper_bound():
    found = asking.as_row(Answer("simulate", 0, 0, 0.01))
    assert failures(answers("simulate", 97) + answers("simulate", 3, **found, truth=0.005)) == []
    (failure,) = failures(answers("simulate", 97) + answers("simulate", 3, **found, truth=0.02))
    assert "0 of 3 bounds" in failure


@pytest.mark.parametrize(
    ("error", "outcome"), [(fadeout.ModelError, "refused"), (ValueError, "traceback")]
)
def test_only_fadeouts_own_errors_are_refusals(error, outcome):
    def fail():
        raise error("planted")

    [row], _ = asking.outcomes(QUESTIONS[0], fail, None, {})
    assert row["outcome"] == outcome


def answers(method, count, **changes):
    row = {"method": method, "by": "exact" if method == "auto" else method, "outcome": "answered"}
    row |= {"question": "tau", "truth": 100, "value": 100, "lower": 99, "upper": 101}
    return [row | {"model": n, "warnings": [], "seconds": 0} | changes for n in range(count)]


def failures(rows):
    return [finding for has_passed, finding in verdicts(rows) if not has_passed]


FAR = {"value": 201, "lower": 150, "upper": 300}


@pytest.mark.parametrize(
    ("method", "count", "changes", "finding"),
    [
        ("exact", 1, {"upper": 99.99999}, "199 of 200 ranges"),
        ("auto", 1, {"lower": 100.00001}, "199 of 200 ranges"),
        ("wkb", 22, {"upper": 99.5, "warnings": ["rough"]}, "178 of 200 ranges"),
        ("wkb", 1, FAR, "1 out by"),
        ("auto", 1, {"by": "wkb", "value": 49, "lower": 1, "upper": 99}, "1 out by"),
        ("simulate", 22, {"upper": 99.5}, "178 of 200 ranges"),
        ("simulate", 3, {"outcome": "bound", "lower": 150}, "0 of 3 bounds"),
        ("simulate", 1, {"outcome": "traceback", "cause": "KeyError"}, "1 tracebacks"),
        ("exact", 22, {"outcome": "refused", "cause": "No."}, "178 of 200"),
        ("wkb", 180, {"outcome": "refused", "cause": "No."}, "20 of 200"),
    ],
)
def test_the_judge_fails_a_planted_miss(method, count, changes, finding):
    (failure,) = failures(answers(method, 200 - count) + answers(method, count, **changes))
    assert failure.startswith(f"tau, {method}") and finding in failure


def test_the_judge_allows_what_the_methods_allow_for():
    rows = answers("exact", 5, upper=99.9999999) + answers("wkb", 189)
    rows += answers("wkb", 10, upper=99.5) + answers("wkb", 1, **FAR, warnings=["rough"])
    rows += answers("simulate", 186) + answers("simulate", 14, upper=99.5)
    assert failures(rows) == []
    assert failures([]) == ["there are no results"]


def test_a_later_row_replaces_an_earlier_one_and_misses_are_listed(tmp_path):
    path = tmp_path / "results.jsonl"
    for row in answers("wkb", 3, upper=99.5) + answers("wkb", 2):
        append_row(path, row)
    text = report(read_rows(path))
    assert "| tau | wkb | 3 | 0 | 2 of 3 |" in text
    assert text.count("- model") == 1 and "- model 2," in text
