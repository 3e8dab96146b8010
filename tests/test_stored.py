"""Files that users stored with an earlier release. Add to tests/stored, but never change it."""

import shutil

import mpmath
import pytest
from support import ROOT

import fadeout
from fadeout.emit.verify import load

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
        "bounds",
    ]
    assert resumed.estimates[1].tau == pytest.approx(fadeout.tau(FORMAT_1 / "ricker.toml").tau)
