"""The checks of the build can fail, and a failed build changes nothing."""

import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import matplotlib
import pytest
from support import ROOT

from derivations import build
from derivations.__main__ import differences, update
from derivations.pages import render_pages
from derivations.pictures import picture_metadata
from derivations.sir.printed import PAPER
from fadeout import Model, VerificationError
from fadeout.emit.checking.verify import verify_module
from fadeout.emit.code.module import render_module
from fadeout.emit.notebook import Notebook
from fadeout.files import write_whole
from fadeout.model import papers
from fadeout.plots.picture import Picture


@pytest.mark.parametrize(
    ("name", "label", "rate"),
    [("sir", "death", "S -> : 2*mu*S"), ("two_type", "birth_2", "-> S2 : 2*mu*n*pi")],
)
def test_a_changed_rate_fails(monkeypatch, name, label, rate):
    original = getattr(papers, name)

    def changed(*arguments):
        description = original(*arguments).description()
        description["transitions"][label] = rate
        return Model(**description)

    monkeypatch.setattr(papers, name, changed)
    with pytest.raises(VerificationError):
        build.derive(name)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("exp(n*", "exp(-n*"), ("(-R0*mu", "(R0*mu"), ("R0*x <= 1", "R0*x <= -1")],
)
def test_a_wrong_sign_in_the_emitted_code_fails(right, wrong):
    module = build.derive("sir").module
    source = render_module(module)
    verify_module(module, source)
    assert right in source
    with pytest.raises(VerificationError, match="SymPy gives"):
        verify_module(module, source.replace(right, wrong))


def test_an_unexpected_difference_fails(monkeypatch):
    printed = PAPER.printed["(13)"]
    monkeypatch.setitem(PAPER.printed, "(13)", replace(printed, expression=2 * printed.expression))
    with pytest.raises(
        VerificationError, match=r"\(13\), differs from the derivation unexpectedly"
    ):
        build.derive("sir")


def test_a_difference_that_vanishes_fails(monkeypatch):
    printed = PAPER.printed["(27)"]
    monkeypatch.setitem(PAPER.printed, "(27)", replace(printed, expression=printed.mended))
    with pytest.raises(VerificationError, match=r"\(27\), was expected to differ"):
        build.derive("subcommunities")


def test_stale_missing_and_orphaned_files_are_found(tmp_path):
    files = {Path(f"generated/{name}.py"): "new" for name in ("same", "stale", "missing")}
    files[Path("notebooks/a.ipynb")] = '"image/png": "AAA"'
    present = {"generated/same.py": "new", "generated/stale.py": "old", "generated/orphan.py": ""}
    present |= {"notebooks/a.ipynb": '"image/png": "BBB"'}
    earlier = {Path(path): text for path, text in present.items()}
    update(tmp_path, earlier, differences(tmp_path, earlier))
    found = {path.stem: state for path, state in differences(tmp_path, files).items()}
    assert found == {"stale": "stale", "missing": "missing", "orphan": "orphaned"}


def notebook_showing(top=3.0, level=1.0, label="τ", colour="C0"):
    """The cell's text is always the same, as when a formula or a saved study changes."""
    picture = Picture(size=(2, 1.5))
    [axes] = picture.axes
    axes.contour([[0, 1], [2, 3]], [level])
    axes.plot([0, 1, 2], [0, top, 4], colour, label=label)
    axes.legend()
    notebook = Notebook(picture_metadata)
    notebook.namespace["picture"] = picture
    notebook.run("# %%\npicture", "<test>")
    return {Path("a.ipynb"): notebook.text()}


@pytest.mark.parametrize(
    "change", [{"top": 3.02}, {"level": 1.1}, {"label": "ln τ"}, {"colour": "C1"}], ids=str
)
def test_a_changed_picture_is_stale(tmp_path, change):
    update(tmp_path, first := notebook_showing(), differences(tmp_path, first))
    assert differences(tmp_path, notebook_showing(**change)) == {Path("a.ipynb"): "stale"}


def test_other_fonts_and_rounding_errors_leave_a_picture_fresh(tmp_path):
    update(tmp_path, first := notebook_showing(), differences(tmp_path, first))
    with matplotlib.rc_context({"font.family": "serif", "lines.antialiased": False}):
        elsewhere = notebook_showing(top=3 + 1e-12)
    assert elsewhere != first
    assert differences(tmp_path, elsewhere) == {}


def test_a_build_removes_only_what_a_build_wrote(tmp_path):
    earlier = {Path(f"notebooks/{name}.ipynb"): "built" for name in ("sir", "gone", "edited")}
    update(tmp_path, earlier, differences(tmp_path, earlier))
    own = {"sir-Copy1.ipynb": "built", "data/cases.csv": "1,2", "edited.ipynb": "mine"}
    write_whole({tmp_path / "notebooks" / name: text for name, text in own.items()})
    files = {Path("notebooks/sir.ipynb"): "built"}
    found = differences(tmp_path, files)
    assert found == {Path("notebooks/gone.ipynb"): "orphaned"}
    update(tmp_path, files, found)
    assert not (tmp_path / "notebooks/gone.ipynb").exists()
    assert {name: (tmp_path / "notebooks" / name).read_text() for name in own} == own


def test_an_interruption_waits_until_every_file_has_moved(tmp_path, monkeypatch):
    move = os.replace

    def interrupted(source, target):
        move(source, target)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(os, "replace", interrupted)
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs lack it
    try:
        with pytest.raises(KeyboardInterrupt):
            write_whole({tmp_path / "a": "1", tmp_path / "b": "2"})
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]


@pytest.fixture
def clone(tmp_path):
    for name in ("src", "templates", "derivations"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    return tmp_path


def regenerate(clone):
    command = [sys.executable, "-m", "derivations"]
    environment = os.environ | {"PYTHONHASHSEED": "12345"}
    return subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True)


def test_an_empty_tree_is_restored_whatever_the_hash_seed(clone):
    done = regenerate(clone)
    assert done.returncode == 0, done.stderr
    written = [Path(line.removeprefix("wrote: ")) for line in done.stdout.splitlines()]
    assert differences(ROOT, {path: (clone / path).read_text("utf-8") for path in written}) == {}


def test_a_failed_build_writes_nothing(clone):
    script = clone / "derivations" / "sir" / "derivation.py"
    script.write_text(script.read_text("utf-8").replace("invasion.subs(x, 1) / 2", "0"), "utf-8")
    write_whole({clone / "generated/sir.py": "old"})
    done = regenerate(clone)
    assert done.returncode == 1
    assert "nothing was written" in done.stderr
    assert [path.read_text() for path in (clone / "generated").iterdir()] == ["old"]


def test_an_equation_missing_from_the_index_fails():
    derivations = [build.derive(name) for name in ("sir", "subcommunities")]
    ledgers = [derivation.ledger for derivation in derivations]
    assert "| (32) |" in render_pages(ledgers, [])[Path("docs/equations.md")]
    with pytest.raises(VerificationError, match="No derivation is compared"):
        render_pages(ledgers[:1], [])
    longer = replace(PAPER, numbered=[*PAPER.numbered, "(33)"])
    for ledger in ledgers:
        ledger.paper = longer
    with pytest.raises(VerificationError, match=r"nothing to say of .*\(33\)"):
        render_pages(ledgers, [])
