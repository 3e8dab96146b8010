"""Compiled code is kept where it can be, and no result ever needs it."""

import errno
import os
import sys
from importlib import import_module

import pytest
from support import ROOT, python

SOURCE = """
from numba import njit
from fadeout.numeric.simulation.kernel_cache import cached
from callee import step

@cached
@njit
def f(x): return step(x)
"""
CALLEE = "from numba import njit\n@njit\ndef step(x): return x + {}\n"


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Gives f(1) as a new process would, and whether its code came from the disk."""

    def call():
        try:
            function = import_module("caller").f
            return function(1), bool(function.stats.cache_hits)
        finally:
            del sys.modules["caller"], sys.modules["callee"]

    (tmp_path / "caller.py").write_text(SOURCE)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("FADEOUT_CACHE", str(tmp_path / "cache"))
    return call


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda saved: saved[:-9], lambda saved: saved.replace(b"\0\0", b"\0\1", 1)],
    ids=["empty", "cut", "changed"],
)
def test_damaged_code_is_compiled_again(tmp_path, call, damage):
    assert call() == (2, False)
    [path] = (tmp_path / "cache").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [call(), call()] == [(2, False), (2, True)]


def test_a_change_in_another_file_is_noticed(tmp_path, call):
    assert [call(), call()] == [(2, False), (2, True)]
    (tmp_path / "callee.py").write_text(CALLEE.format(10))
    assert call() == (11, False)


def test_a_full_disk(tmp_path, call, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert [call(), call()] == [(2, False), (2, False)]
    assert not list((tmp_path / "cache").iterdir())


def test_a_folder_that_cannot_be_made(tmp_path, call, monkeypatch):
    monkeypatch.setenv("FADEOUT_CACHE", str(tmp_path / "caller.py" / "cache"))
    assert call() == (2, False)


def test_nothing_uses_numbas_own_cache():
    files = [*(ROOT / "src").rglob("*.py"), *(ROOT / "templates").glob("*.j2")]
    users = {path.name for path in files if "cache=True" in path.read_text("utf-8")}
    assert users == {"kernel_cache.py"}


@pytest.mark.slow
def test_splitting_and_periods_where_nothing_can_be_written():
    """Root may write anywhere, so it is the calls that are refused."""
    code = """
import fadeout, os, sys
def refuse(event, arguments):
    if event == "os.mkdir" or event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        raise OSError(30, "Read-only file system")
sys.addaudithook(refuse)
print(fadeout.tau("sis", N=60, method="split", seed=1, rtol=0.1).tau / fadeout.tau("sis", N=60).tau)
print(fadeout.simulate("sis_groups", period="constant", until=1, seed=1).time[-1])
"""
    ratio, end = python(code, env=os.environ | {"FADEOUT_CACHE": os.devnull}).split()
    assert (float(ratio), float(end)) == (pytest.approx(1, abs=0.25), 1)
