"""Files that users stored with an earlier release. Add to tests/stored, but never change it."""

import shutil

import mpmath
import pandas as pd
import pytest
from support import CASES, FAULTS, ROOT

import fadeout
from fadeout.api import sweep_run as sweeping
from fadeout.emit.checking.verify import load
from fadeout.numeric.settings import read_settings

pytestmark = pytest.mark.filterwarnings("ignore::fadeout.ValidityWarning")
FORMAT_1 = ROOT / "tests" / "stored" / "format_1"


def test_a_model_file():
    assert fadeout.Model.load(FORMAT_1 / "ricker.toml").reproduction_number().name == "lambda"


def test_a_derived_module():
    source = (FORMAT_1 / "ricker.py.txt").read_text("utf-8")
    module = load("ricker", source)
    assert all(getattr(module, name)() for name in module.__all__)
    assert module.mean_infected(lambda_=5) == pytest.approx(20 * mpmath.log(5))
    assert module.action.array(lambda_=[4]) == pytest.approx([float(mpmath.log(4) ** 2 / 2)])
    with pytest.raises(fadeout.FadeoutError, match="Upgrade fadeout"):
        load("later", source.replace("require_format(1)", "require_format(99)"))


def test_every_name_that_a_module_may_import_is_still_there():
    assert set((FORMAT_1 / "runtime_names.txt").read_text().split()) <= set(fadeout.runtime.__all__)


def test_a_sweep(tmp_path):
    path = shutil.copy(FORMAT_1 / "ricker.csv", tmp_path)
    resumed = fadeout.sweep(FORMAT_1 / "ricker.toml", "lambda", [2, 3, 4], output=path)
    assert [estimate.meaning for estimate in resumed.estimates] == [
        "as saved",
        "as saved",
        "estimated range",
    ]
    assert resumed.estimates[1].tau == pytest.approx(fadeout.tau(FORMAT_1 / "ricker.toml").tau)


def test_a_sweep_with_a_larger_budget(tmp_path):
    path = shutil.copy(FORMAT_1 / "ricker.csv", tmp_path)
    resumed = fadeout.sweep(FORMAT_1 / "ricker.toml", "lambda", [2], output=path, budget=777)
    assert resumed.estimates[0].meaning == "as saved"


@pytest.mark.parametrize("rounded", ["172,172,172", "172.05,172.05,172.05", "180.5,172.04,172.05"])
def test_a_rounded_sweep_is_refused(tmp_path, rounded):
    saved = (FORMAT_1 / "ricker.csv").read_text()
    path = tmp_path / "ricker.csv"
    path.write_text(saved.replace("172.046640596,172.0466405959,172.0466405962", rounded))
    with pytest.raises(fadeout.DomainError, match="rounded by a spreadsheet"):
        fadeout.sweep(FORMAT_1 / "ricker.toml", "lambda", [2], output=path)


def test_a_saved_point_with_several_regimes_is_worked_out_again(tmp_path):
    model = fadeout.Model.load(CASES / "budworm.toml")
    name, size = model.size.name, model.parameters[model.size]
    measure = sweeping.Measure("tau", "auto", None)
    mark = next(iter(sweeping._identity(model, [name], measure, read_settings()).format_1))
    (path := tmp_path / "a.csv").write_text(
        f"{name},tau,lower,upper,method,warnings,seed,fingerprint\n"
        f"{size},1.5,1.4,1.6,simulate,,1,v1-{mark}\n"
    )
    with pytest.warns(fadeout.ValidityWarning, match="worked out again"):
        [found] = fadeout.sweep(model, name, [size], output=path).estimates
    assert found.tau == fadeout.tau(model).tau


@pytest.mark.parametrize(
    ("name", "function", "arguments"),
    [
        ("ricker", fadeout.sweep, {"lambda": [2, 3, 5]}),
        ("ricker_grid", fadeout.sweep, {"N": [10, 20], "lambda": [2, 3, 5]}),
        ("ricker_sizes", fadeout.critical_size, {"tau": 100, "lambda_": [3, 4, 5]}),
        (
            "ricker_chances",
            fadeout.extinction_probability,
            {"time": [1, 5], "start": {"I": 2}, "lambda_": [2, 3, 5]},
        ),
    ],
)
def test_a_sweep_of_format_2_resumes(name, function, arguments, tmp_path, monkeypatch):
    saved = FORMAT_1.with_name("format_2") / f"{name}.csv"
    solved, solve = [], sweeping._at
    monkeypatch.setattr(sweeping, "_at", lambda *x: solved.append(x[1][-1]) or solve(*x))
    function(FORMAT_1 / "ricker.toml", output=shutil.copy(saved, tmp_path), **arguments)
    assert set(solved) == {5}
    assert (tmp_path / saved.name).read_text().startswith(saved.read_text())


@pytest.mark.parametrize(("version", "name"), [(1, "tau"), (2, "tau"), (2, "seed")])
def test_a_sweep_with_two_columns_of_one_name_resumes(version, name, tmp_path):
    saved = FORMAT_1.with_name(f"format_{version}") / f"named_{name}.csv"
    path = shutil.copy(saved, tmp_path)
    found = fadeout.sweep(FAULTS / f"named_{name}.toml", {name: [2, 3, 4]}, output=path)
    assert [each.meaning for each in found.estimates] == ["as saved", "as saved", "bounds"]
    table = pd.read_csv(path)
    assert (list(table[f"{name}_"]), list(table["seed"])) == ([2, 3, 4], [1, 1, 1])
    wanted = [fadeout.tau("sis", N=10, R0=rate).tau for rate in (2, 3, 4)]
    assert list(table["tau"]) == pytest.approx(wanted)


def test_a_sweep_of_recurrence_resumes(tmp_path, monkeypatch):
    saved = FORMAT_1.with_name("format_2") / "plain_absences.csv"
    monkeypatch.delattr(sweeping, "_at")
    path = shutil.copy(saved, tmp_path)
    found = fadeout.recurrence(FAULTS / "plain.toml", imp=[0.1, 0.5], output=path)
    assert found.to_csv() == saved.read_text()
