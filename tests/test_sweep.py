import csv
import io
import subprocess
import sys
import time

import pytest
from support import run

import fadeout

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
