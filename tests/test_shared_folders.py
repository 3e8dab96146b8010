"""Writing where others write too, and on disks that lack what a laptop's has."""

import errno
import itertools
import os
import shutil
import signal
import stat
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from support import run

import fadeout
from fadeout.api import sweep_run
from fadeout.files import require_replaceable, write_outputs, write_whole

GROUP, FIRST, SECOND = 61000, 61001, 61002
IS_ROOT = hasattr(os, "setresuid") and os.getuid() == 0
needs_users = pytest.mark.skipif(not IS_ROOT, reason="only root can act as two users")


@contextmanager
def acting_as(user, umask=0o022):
    """Root passes every check of permissions, so it becomes a member of the group for a while."""
    groups, own_group, old_umask = os.getgroups(), os.getgid(), os.umask(umask)
    try:
        os.setgroups([GROUP])
        os.setresgid(user, user, own_group)
        os.setresuid(user, user, 0)
        yield
    finally:
        os.setresuid(0, 0, 0)
        os.setresgid(own_group, own_group, own_group)
        os.setgroups(groups)
        os.umask(old_umask)


def sweep(path, points=(1.5, 2), **options):
    found = fadeout.sweep("sis", "R0", points, N=10, output=path, **options)
    return [estimate.meaning for estimate in found.estimates]


def before_each_point(monkeypatch, action):
    solve = sweep_run._at
    monkeypatch.setattr(sweep_run, "_at", lambda *given: (action(*given[1]), solve(*given))[1])


@pytest.fixture
def shared(tmp_path):
    """Outside pytest's own folder, which is private."""
    for _ in range(2):  # the other users may be unable to import what sweeping and resuming need
        sweep(tmp_path / "first.csv")
    folder = Path(tempfile.mkdtemp())
    os.chown(folder, 0, GROUP)
    folder.chmod(0o775)
    yield folder
    shutil.rmtree(folder)


@needs_users
@pytest.mark.parametrize("umask", [0o022, 0o077])
@pytest.mark.parametrize("mode", [0o775, 0o2770, 0o1777], ids=oct)
def test_a_second_user_writes_in_a_shared_folder(shared, mode, umask):
    shared.chmod(mode)
    for user in (FIRST, SECOND):
        with acting_as(user, umask):
            for text in ("old\n", "new\n"):
                write_outputs({shared / "a.csv": text})
            assert sweep(shared / "b.csv") == ["bounds", "bounds"]
            for name in ("a.csv", "b.csv"):  # their notes stay, in the next user's way
                (shared / name).unlink()
    assert len(list(shared.iterdir())) == (2 if mode & stat.S_ISVTX else 1)


@needs_users
def test_users_share_a_lock_and_resume_each_others_sweeps(shared, monkeypatch):
    def intrude(_):
        os.setresuid(0, 0, 0)
        with acting_as(SECOND), pytest.raises(fadeout.DomainError, match="Another sweep"):
            sweep(path)

    with acting_as(FIRST):
        sweep(path := shared / "a.csv")
        path.chmod(0o666)
    with acting_as(SECOND):
        assert sweep(path, [2, 3]) == ["as saved", "bounds"]
    before_each_point(monkeypatch, intrude)
    with acting_as(FIRST):
        sweep(path, [4])


@needs_users
@pytest.mark.parametrize("mode", [0o755, 0o700], ids=oct)
def test_a_hidden_folder_that_is_closed_to_others(shared, mode):
    with acting_as(FIRST):
        (shared / ".fadeout").mkdir(mode)
    with acting_as(SECOND):
        write_outputs({(path := shared / "a.csv"): "old\n"})
        write_outputs({path: "new\n"})
        assert sweep(shared / "b.csv") == ["bounds", "bounds"]
        path.write_text("mine\n")
        with pytest.raises(fadeout.DomainError, match="edited"):
            require_replaceable([path])


@needs_users
def test_a_file_that_only_its_owner_can_replace_is_refused_before_the_work(shared):
    shared.chmod(0o1777)
    with acting_as(FIRST, umask=0):
        write_outputs({shared / "a.csv": "old\n"})
    with acting_as(SECOND), pytest.raises(fadeout.DomainError, match="Only its owner"):
        require_replaceable([shared / "a.csv"])


def test_a_file_in_the_place_of_the_hidden_folder(tmp_path):
    (tmp_path / ".fadeout").write_text("mine")
    for text in ("old\n", "new\n"):
        write_outputs({tmp_path / "a.csv": text})
    assert (tmp_path / ".fadeout").read_text() == "mine"


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_disk_without_locks(tmp_path, monkeypatch, number):
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", failing(number))
    monkeypatch.setattr(os, "fsync", failing(errno.EINVAL))
    assert sweep(path := tmp_path / "a.csv") == ["bounds", "bounds"]
    before_each_point(monkeypatch, lambda point: point == 3 and sweep(path, [4]))
    with pytest.raises(fadeout.DomainError, match="Something else changed"):
        sweep(path, [3])
    assert sweep(path, [2, 4]) == ["as saved", "as saved"]


@pytest.fixture
def opened(monkeypatch):
    """The files that a program has open, which Windows refuses to replace. Waiting is instant."""
    files, move, clock = set(), os.replace, itertools.count(step=0.1)

    def replace(source, target):
        return (failing(errno.EACCES) if target in files else move)(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(time, "monotonic", lambda: next(clock))
    monkeypatch.setattr(time, "sleep", lambda _: None)
    return files


def test_a_sweep_goes_on_while_its_file_is_open(tmp_path, monkeypatch, opened):
    path = tmp_path / "a.csv"
    before_each_point(monkeypatch, lambda point: opened.add(path) if point < 3 else opened.clear())
    sweep(path, [1.5, 2, 3])
    assert len(path.read_text().splitlines()) == 4
    assert not list(tmp_path.rglob("*.waiting"))


def test_no_point_is_lost_if_the_file_stays_open(tmp_path, opened):
    sweep(path := tmp_path / "a.csv", [1.5])
    opened.add(path)
    result = run("sweep", "sis", "N=10", "R0=1.5,2,3", "-o", path)
    assert result.exit_code == 2 and "a.csv cannot be replaced. Close" in result.stderr
    opened.clear()
    assert sweep(path, [1.5, 2, 3]) == ["as saved"] * 3
    assert len(path.read_text().splitlines()) == 4


def test_any_output_waits_for_a_reader(tmp_path, monkeypatch, opened):
    write_outputs({(path := tmp_path / "a.csv"): "old\n"})
    opened.add(path)
    with pytest.raises(PermissionError, match="a.csv cannot be replaced"):
        write_outputs({path: "new\n"})
    monkeypatch.setattr(time, "sleep", lambda _: opened.clear())
    write_outputs({path: "new\n"})
    assert path.read_text() == "new\n"


def test_the_handlers_of_a_program_that_embeds_python_are_left_alone(tmp_path, monkeypatch):
    handlers = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: None}

    def install(number, handler):
        if handler is None:
            raise TypeError("signal handler must be SIG_IGN, SIG_DFL, or a callable object")
        handlers[number], before = handler, handlers[number]
        return before

    with monkeypatch.context() as patch:
        patch.setattr(signal, "getsignal", handlers.get)
        patch.setattr(signal, "signal", install)
        write_whole({tmp_path / "a": "1"})
    assert (tmp_path / "a").read_text() == "1"
    assert handlers == {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: None}
