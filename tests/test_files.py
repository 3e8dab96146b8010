"""No command loses a user's file."""

import io
import os
import shutil
import sys

import nbformat
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from support import EXAMPLES, ROOT, run

import fadeout
from fadeout.cli.outputs import write_or_print
from fadeout.files import FileInTheWay, require_replaceable, write_outputs
from fadeout.plots.picture import Picture


@pytest.mark.parametrize(
    ("command", "name"),
    [(c, "a.csv") for c in ("qsd", "simulate", "compare")] + [("tau", "a.png")],
)
def test_a_users_file_is_refused_before_the_work(tmp_path, command, name):
    (path := tmp_path / name).write_text("mine")
    result = run(command, "no such model", "-o", path)
    assert (result.exit_code, path.read_text()) == (2, "mine")
    assert "--force" in result.stderr


@pytest.mark.parametrize("ending", ["csv", "png", "pdf", "svg"])
def test_an_output_is_replaced_until_it_is_edited(tmp_path, ending):
    first, path = tmp_path / f"a.{ending}", tmp_path / f"b.{ending}"
    run("qsd", "sis", "N=3", "-o", first)
    first.rename(path)
    assert run("qsd", "sis", "N=4", "-o", path).exit_code == 0
    require_replaceable([path])
    if ending == "png":
        assert imread(path).shape[0] == int(
            150 * fadeout.qsd("sis", N=4).plot().figure.get_figheight()
        )
    path.write_bytes(path.read_bytes().replace(b"1", b"2", 1))
    assert "edited" in run("qsd", "sis", "N=4", "-o", path).stderr
    assert run("qsd", "sis", "N=4", "-o", path, "--force").exit_code == 0
    require_replaceable([path])


def test_derive_writes_all_or_nothing(tmp_path):
    (tmp_path / "sis.tex").write_text("mine")
    assert run("derive", EXAMPLES / "sis.toml", "-o", tmp_path).exit_code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["sis.tex"]
    paths = fadeout.derive(EXAMPLES / "sis.toml", tmp_path, force=True).files
    nbformat.validate(nbformat.read(paths[1], 4))
    for path in paths:
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
        require_replaceable([path])
        path.write_bytes(path.read_bytes().replace(b"R", b"Q", 1))
        with pytest.raises(FileInTheWay, match="edited"):
            require_replaceable([path])


def test_a_module_of_the_release_is_known_by_its_form_and_kept(tmp_path):
    old = (ROOT / "tests/stored/format_1/ricker.py.txt").read_bytes()
    path = tmp_path / "ricker.py"
    for addition in (b"# my note\n", b"def mine(): pass\n", b"x = 1\n"):
        path.write_bytes(old + addition)
        with pytest.raises(FileInTheWay):
            require_replaceable([path])
    path.write_bytes(old)
    with pytest.warns(UserWarning, match="old content is kept"):
        write_outputs({path: "new\n"})
    assert [copy.read_bytes() for copy in (tmp_path / ".fadeout").iterdir()] == [old]


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("sis.tex", "Values", "My values"),
        ("sis.ipynb", "import fadeout", "import fadeout, numpy"),
        ("qsd.csv", ",0.0", ",0.1"),
        ("compare.csv", "best", "use this"),
        ("simulate.csv", ",0.0,", ",0,"),
    ],
)
def test_other_outputs_of_the_release(tmp_path, name, before, after):
    old = (ROOT / "tests" / "stored" / "unmarked" / f"{name}.txt").read_bytes()
    (path := tmp_path / name).write_bytes(old)
    require_replaceable([path])
    path.write_bytes(old.replace(before.encode(), after.encode(), 1))
    with pytest.raises(FileInTheWay):
        require_replaceable([path])


def test_an_unmarked_plot_is_told_from_a_users_own(tmp_path):
    Picture().save(tmp_path / "ours")
    require_replaceable([tmp_path / "ours.png"])
    Figure().savefig(tmp_path / "mine.png", dpi=150)
    with pytest.raises(FileInTheWay):
        require_replaceable([tmp_path / "mine.png"])


def test_qsd_leaves_a_sweep_alone(tmp_path):
    path = shutil.copy(ROOT / "tests/stored/format_1/ricker.csv", tmp_path)
    assert "holds a sweep" in run("qsd", "sis", "N=3", "-o", path).stderr


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_outputs({(path := tmp_path / "a.csv"): "old\n"})
    monkeypatch.setattr(os, "fsync", full)
    assert "No space" in run("qsd", "sis", "N=3", "-o", path).stderr
    assert path.read_text() == "old\n"
    assert sorted(entry.name for entry in tmp_path.iterdir()) == [".fadeout", "a.csv"]


@pytest.mark.skipif(os.name == "nt", reason="needs links and POSIX permissions")
def test_links_and_permissions_are_kept(tmp_path):
    write_outputs({(path := tmp_path / "a.csv"): "old\n"})
    path.chmod(0o640)
    (link := tmp_path / "link.csv").symlink_to(path)
    write_outputs({link: "new\n"})
    assert link.is_symlink()
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new\n", 0o640)


def test_csv_is_utf8_on_any_console(monkeypatch):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    model = fadeout.Model(
        infected=["β"], parameters={}, transitions={"a": "-> β : β", "b": "β -> : β*β"}
    )
    write_or_print(fadeout.qsd(model), [], False)
    console.flush()
    assert console.buffer.getvalue().decode().startswith("β,probability")


@pytest.mark.parametrize(
    ("words", "name"),
    [(["tau"], "a.png"), (["compare", "--budget", 0.2], "a.csv"), (["simulate"], "a.csv")],
)
def test_force_replaces_a_users_file(tmp_path, words, name):
    (path := tmp_path / name).write_text("mine")
    assert run(*words, "sis", "N=20", "-o", path, "--force").exit_code == 0
    require_replaceable([path])
