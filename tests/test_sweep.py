import csv
import io
import math
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from support import FAULTS, run, run_json

import fadeout
from fadeout.api import sweep_run as sweeping
from fadeout.numeric.estimate import Estimate, number

PLAIN = FAULTS / "plain.toml"
SLOW = ["sweep", "sis", "N=30", "R0=1.5:2:8", "--method", "simulate", "--rtol", "0.03"]


def test_a_killed_sweep_resumes_to_the_uninterrupted_result(tmp_path):
    path = tmp_path / "sweep.csv"
    with subprocess.Popen([sys.executable, "-m", "fadeout", *SLOW, "-o", path]) as process:
        while process.poll() is None and not (path.exists() and path.read_text().count("\n") > 2):
            time.sleep(0.01)
        process.kill()
    saved = path.read_text()
    assert 2 < saved.count("\n") < 9
    path.write_text(saved + "1.9,23")  # as if killed in the middle of a row
    assert run(*SLOW, "-o", path).exit_code == 0
    seed = next(csv.DictReader(io.StringIO(saved)))["seed"]
    assert path.read_text().startswith(saved)
    assert path.read_text() == run(*SLOW, "--seed", seed).stdout


@pytest.mark.parametrize(
    "other",
    [
        ["sis", "N=31", "R0=1.5:2:2"],
        ["sir", "n=30", "R0=1.5:2:2"],
        ["sis", "N=30:40:2"],
        ["sis", "N=30", "R0=1.5:2:2", "--method", "wkb"],
        ["sis", "N=30", "R0=1.5:2:2", "--seed", 2],
    ],
)
def test_it_refuses_to_resume_another_sweep(tmp_path, other):
    path = tmp_path / "sweep.csv"
    run("sweep", "sis", "N=30", "R0=1.5:2:2", "--seed", 1, "-o", path)
    saved = path.read_text()
    assert run("sweep", *other, "-o", path).exit_code == 2
    assert path.read_text() == saved


@pytest.mark.parametrize("content", [b"my,data\n1,2\n", b"no line end", b"\xff\xfe\n"])
def test_it_leaves_another_kind_of_file_alone(tmp_path, content):
    (path := tmp_path / "data.csv").write_bytes(content)
    assert "holds something else" in run("sweep", "sis", "R0=1.5:2:2", "-o", path).stderr
    assert path.read_bytes() == content


def test_a_range_can_be_extended(tmp_path):
    first = fadeout.sweep("sis", "N", [30, 10_000], output=tmp_path / "a.csv")
    second = fadeout.sweep("sis", "N", [30, 200, 10_000], output=tmp_path / "a.csv")
    assert [str(e.tau) for e in second.estimates] == [
        "356.121291354",
        "2.16445301176e+16",
        "3.37166573256e+837",
    ]
    assert second.seed == first.seed
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 4


def test_sizes_are_rounded_so_that_groups_are_whole(tmp_path):
    result = run(
        "sweep", "sis_groups", "f=0.2,0.8", "N=10:100:4", "--log", "-o", tmp_path / "a.png"
    )
    assert [line.split()[0] for line in result.stdout.splitlines()] == [
        "N",
        "10",
        "20",
        "45",
        "100",
    ]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["R0=2"], "needs one range"),
        (["R0=1:2"], "FROM:TO:COUNT"),
        (["R0=1:2:1e9"], "from 1 to 10,000"),
        (["R0=1:-2:3"], "assumes R0 > 0"),
        (["R0=1:2:3", "-o", "sweep.txt"], "must end in .csv"),
    ],
)
def test_bad_ranges(words, message):
    result = run("sweep", "sis", *words)
    assert result.exit_code == 2
    assert message in result.stderr


def meanings(path, points=(1.5, 2), **options):
    found = fadeout.sweep("sis", "R0", points, N=30, output=path, **options)
    return [estimate.meaning for estimate in found.estimates]


def during_each_point(monkeypatch, action):
    solve = sweeping._at

    def instead(model, point, *rest):
        return [found] if (found := action(*point)) else solve(model, point, *rest)

    monkeypatch.setattr(sweeping, "_at", instead)


def test_a_second_sweep_into_one_file_is_refused(tmp_path, monkeypatch):
    def second(_):
        with pytest.raises(fadeout.DomainError, match="Another sweep is writing"):
            meanings(tmp_path / "a.csv", [3], force=True)

    during_each_point(monkeypatch, second)
    assert meanings(tmp_path / "a.csv") == ["bounds", "bounds"]


def test_a_file_that_is_renamed_meanwhile(tmp_path, monkeypatch):
    path, moved = tmp_path / "a.csv", tmp_path / "b.csv"
    during_each_point(monkeypatch, lambda point: point == 2 and not path.replace(moved))
    meanings(path)
    monkeypatch.undo()
    assert meanings(path) == ["as saved", "as saved"]
    assert meanings(moved) == ["as saved", "bounds"]


@pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
def test_failures_are_tried_again_and_a_bound_waits_for_a_larger_budget(tmp_path, monkeypatch):
    bound = Estimate("simulate", None, number(5, 3))
    short = {1.5: Estimate("auto", None, warnings=("Out of time.",)), 2: bound}
    during_each_point(monkeypatch, short.get)
    meanings(path := tmp_path / "a.csv")
    monkeypatch.undo()
    assert meanings(path) == ["bounds", "as saved"]
    assert meanings(path, budget=100, max_memory=5) == ["as saved", "bounds"]
    assert len(path.read_text().splitlines()) == 3


def test_an_edited_row_is_not_trusted(tmp_path):
    meanings(path := tmp_path / "a.csv")
    saved = path.read_text()
    path.write_text(edited := saved.replace("\n2,", "\n2.5,"))
    with pytest.raises(fadeout.DomainError, match="edited.* line 3"):
        meanings(path)
    assert path.read_text() == edited
    assert meanings(path, force=True) == ["as saved", "bounds"]
    assert path.read_text() == saved
    respelled = saved.replace("\n2,", "\n2.00,").replace("\n", "\r\n").rstrip()
    path.write_bytes(respelled.encode("utf-8-sig"))
    assert meanings(path) == ["as saved", "as saved"]


def test_a_parameter_called_force():
    transitions = {"birth": "-> I : force*I*(N - I)/N", "death": "I -> : I"}
    model = fadeout.Model(
        size="N", infected=["I"], parameters={"N": 30, "force": 3}, transitions=transitions
    )
    [found] = fadeout.sweep(model, "N", [30], force=2).estimates
    assert found.tau == pytest.approx(356.121291354)


def test_a_grid_is_every_combination_and_resumes(tmp_path):
    path = tmp_path / "a.csv"
    assert run("sweep", "sis", "N=10:20:2", "R0=1.5,2", "-o", path).exit_code == 0
    found = fadeout.sweep("sis", {"N": [10, 20], "R0": [1.5, 2, 3]}, output=path)
    assert found.points == ((10, 1.5), (10, 2), (10, 3), (20, 1.5), (20, 2), (20, 3))
    assert [e.meaning == "as saved" for e in found.estimates] == [True, True, False] * 2
    for (size, rate), estimate in zip(found.points, found.estimates):
        assert estimate.tau == pytest.approx(fadeout.tau("sis", N=size, R0=rate).tau)
    path.write_text(path.read_text().replace("\n20,3,", "\n20,4,"))
    assert "edited" in run("sweep", "sis", "N=10:20:2", "R0=1.5,2", "-o", path).stderr


def test_a_list_sets_a_parameter_that_is_a_list():
    lines = run("sweep", "sis_groups", "N=10", "f=0.2,0.8", "beta=2,3").stdout.splitlines()
    assert [line.split(",")[0] for line in lines] == ["beta", "2", "3"]
    model = fadeout.Model(
        infected=["I"],
        indices={"a": 2},
        parameters={"N": 4, "w": [1, 1]},
        transitions={"birth": "-> I : sum(a, w[a])*I*(N - I)/N", "death": "I -> : I"},
    )
    found = fadeout.sweep(model, {"w": [1, 2], "N": [5, 6]})
    assert found.name == "N"
    assert found.estimates[1].tau == pytest.approx(fadeout.tau("sis", N=6, R0=3).tau)


@pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
def test_the_critical_size_sweeps_past_a_point_that_has_none(tmp_path):
    words = ["critical-size", "sis", "R0=0.5,3", "-o", path := tmp_path / "a.csv", "--tau"]
    none, found = run_json(*words, 100)
    assert none["size"] is None and "no endemic state" in none["warnings"][0]
    size = int(float(found["size"]))
    assert fadeout.tau("sis", R0=3, N=size - 1).tau < 100 <= fadeout.tau("sis", R0=3, N=size).tau
    assert "holds something else" in run(*words, 200).stderr
    assert list(fadeout.critical_size("sis", R0=[3], tau=100, output=path).to_pandas()["size"]) == [
        size
    ]


def test_the_probability_sweeps(tmp_path):
    """One case alone in its population recovers at the rate 1, whatever R0 is."""
    words = ["probability", "sis", "N=1,5", "--time", "1,2", "-o", tmp_path / "a.csv", "--start"]
    rows = run_json(*words, "I=1")
    assert [row["at"] for row in rows] == [{"N": n, "time": t} for n in "15" for t in "12"]
    wanted = [1 - math.exp(-1), 1 - math.exp(-2)]
    wanted += fadeout.extinction_probability("sis", [1, 2], N=5, start={"I": 1}).probability
    assert [float(row["probability"]) for row in rows] == pytest.approx(wanted)
    assert "holds something else" in run(*words, "I=2").stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep sis N=1:200:200 R0=1:2:200", "at most 10,000 points"),
        ("sweep sir n=5,6 R0=2,3 alpha=4,5 -o a.png", "one or two things"),
        ("sweep sis R0=2,3 N=1,000", "thousands separator"),
        ("critical-size sis N=10,20 --tau 5", "the size that is sought"),
        ("critical-size sis --tau 5 -o a.png", "Give a parameter a range"),
        ("probability sis N=5 --time 1 -o mine.csv", "not written by fadeout"),
    ],
)
def test_bad_grids_fail_before_the_work(line, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text("my,data\n")
    result = run(*line.split())
    assert (result.exit_code, result.stdout) == (2, "") and message in result.stderr


@pytest.mark.parametrize("values", ["1,0,0.5", "0,1,0.5", "1,0.5,0"])
def test_a_point_without_an_answer_is_a_row_with_its_cause(values, tmp_path):
    for _ in ("at first", "resumed"):
        result = run("sweep", PLAIN, f"g={values}", "-o", tmp_path / "a.csv")
        assert result.exit_code == 0 and "At g = 0: " in result.stderr
        table = pd.read_csv(tmp_path / "a.csv", index_col="g")
        assert len(table) == 3 and math.isnan(table.tau[0])
        assert "never die out" in table.warnings[0]
        assert table.tau[0.5] == pytest.approx(2 * fadeout.tau("sis", N=20, R0=4).tau)


@pytest.mark.parametrize(
    ("words", "quantity"),
    [
        (["sweep", PLAIN, "imp=1,0"], "tau"),
        (["sweep", PLAIN, "b=-1,2"], "tau"),
        (["sweep", "sis_groups", "f=0.2,0.8", "N=11,10"], "tau"),
        (["probability", PLAIN, "N=3,8", "--time", 1, "--start", "I=5"], "probability"),
        (["critical-size", PLAIN, "imp=1,0", "--tau", 10], "size"),
        (["recurrence", PLAIN, "imp=0,1"], "fadeout_rate"),
    ],
)
def test_every_kind_of_sweep_goes_past_a_failure(words, quantity):
    failed, found = run_json(*words)
    assert failed[quantity] is None and failed["warnings"] and float(found[quantity]) > 0


def test_a_calculation_that_breaks_down_is_a_row_too(tmp_path, monkeypatch):
    during_each_point(monkeypatch, lambda point: point == 1.5 and 1 / 0)
    with pytest.warns(fadeout.ValidityWarning, match="At R0 = 1.5: .*ZeroDivisionError"):
        assert meanings(tmp_path / "a.csv") == ["", "bounds"]


def test_a_wrong_option_is_still_an_error_and_spoils_no_file(tmp_path):
    with pytest.raises(fadeout.DomainError, match="No point has an answer. At R0 = 1.5: .*exakt"):
        meanings(tmp_path / "a.csv", method="exakt")
    assert meanings(tmp_path / "a.csv") == ["bounds", "bounds"]


def test_recurrence_sweeps_and_resumes(tmp_path, monkeypatch):
    """The stationary law of a birth-death chain is a product of its rates' ratios."""
    path, cases, imports = tmp_path / "a.csv", np.arange(20), [0.1, 0.5, 1]
    assert run("recurrence", PLAIN, "imp=0.1,0.5", "-o", path).exit_code == 0
    solved = []
    during_each_point(monkeypatch, solved.append)
    found = fadeout.recurrence(PLAIN, imp=imports, output=path)
    births = [2 * (20 - cases) * (cases + each) / 20 for each in imports]
    absent = np.array([1 / (1 + np.cumprod(up / (cases + 1)).sum()) for up in births])
    assert solved == [1]
    for table in (found.to_pandas(), pd.read_csv(path)):
        assert list(table.share_absent) == pytest.approx(absent, rel=1e-5)
        assert list(table.fadeout_rate) == pytest.approx(absent * 2 * imports, rel=1e-5)
    single = fadeout.recurrence(PLAIN, imp=1).to_pandas()
    assert list(found.to_pandas()) == ["imp", *single]
    assert [axes.has_data() for axes in found.plot().axes] == [True, True]
    path.write_text(path.read_text().replace(",exact", "1,exact", 1))
    assert "edited" in run("recurrence", PLAIN, "imp=0.1,0.5", "-o", path).stderr
