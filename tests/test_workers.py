"""Workers that go away. Every cluster here is the test's own, on the loopback address."""

import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from importlib import import_module
from multiprocessing import get_context

import pytest
from distributed import Client, LocalCluster

import fadeout
from fadeout.numeric.simulation.workers import WorkersLost, results_of

MOST_SECONDS = 60
LOCAL = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
SCHEDULER = f"""
import distributed, time
cluster = distributed.LocalCluster(n_workers=0, **{LOCAL})
print(cluster.scheduler_address, flush=True)
try:
    time.sleep(5 * {MOST_SECONDS})
finally:
    cluster.close()
"""


def begun(function, *arguments):
    """In a thread that cannot keep the tests from ending, even if it hangs."""
    outcome = Future()

    def work():
        try:
            outcome.set_result(function(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return outcome


def wait_until(condition):
    deadline = time.monotonic() + MOST_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def cluster():
    with LocalCluster(n_workers=0, threads_per_worker=1, **LOCAL) as cluster:
        yield cluster


@pytest.fixture
def executor(cluster):
    with Client(cluster.scheduler_address, timeout=1, set_as_default=False) as client:
        yield client.get_executor(pure=False)


@pytest.mark.slow
def test_a_cluster_without_workers_says_so_and_waits(cluster, executor):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        outcome = begun(results_of, executor, pow, [(2, 3), (3, 2)])
        wait_until(lambda: any("has no workers" in str(each.message) for each in caught))
        cluster.scale(1)
        assert outcome.result(MOST_SECONDS) == [8, 9]


def test_a_cluster_that_closes(cluster, executor):
    outcome = begun(results_of, executor, pow, [(2, 3)])
    wait_until(lambda: cluster.scheduler.tasks)
    cluster.close()
    for each in (outcome, begun(results_of, executor, pow, [(2, 3)])):
        with pytest.raises(WorkersLost, match="scheduler has stopped"):
            each.result(MOST_SECONDS)


def test_a_tasks_own_error_is_told_from_a_missing_library(cluster, executor):
    cluster.scale(1)
    with pytest.raises(ZeroDivisionError):
        begun(results_of, executor, divmod, [(1, 0)]).result(MOST_SECONDS)
    with pytest.raises(WorkersLost, match="cannot run fadeout: No module"):
        begun(results_of, executor, import_module, [("not_installed",)]).result(MOST_SECONDS)


def test_a_pool_whose_process_dies():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool, pytest.raises(WorkersLost):
        results_of(pool, os._exit, [(1,)])


def test_the_loss_is_not_taken_for_a_point_or_a_method_without_an_answer():
    (pool := ThreadPoolExecutor()).shutdown()
    with pytest.raises(WorkersLost, match="^The workers"):
        fadeout.sweep("sis", N=[10, 12], method="simulate", executor=pool)
    with pytest.raises(WorkersLost):
        fadeout.compare("sis", N=10, executor=pool)


@contextmanager
def process(*words, **options):
    with subprocess.Popen([sys.executable, *words], text=True, **options) as started:
        watchdog = threading.Timer(2 * MOST_SECONDS, started.kill)
        watchdog.start()
        try:
            yield started
        finally:
            watchdog.cancel()
            started.kill()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs Unix's signals")
@pytest.mark.parametrize("fate", ["SIGKILL", "SIGSTOP"])
def test_a_command_whose_scheduler_dies_or_freezes_ends_with_one_line(fate, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__TCP", "11s")  # the least that Dask allows
    with ExitStack() as stack:
        scheduler = stack.enter_context(process("-c", SCHEDULER, stdout=subprocess.PIPE))
        words = "tau", "sis", "N=10", "--method", "simulate", "--scheduler"
        address = scheduler.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        command = process("-m", "fadeout", *words, address, stderr=subprocess.PIPE)
        command = stack.enter_context(command)
        assert "has no workers" in command.stderr.readline()
        scheduler.send_signal(getattr(signal, fate))
        [line] = command.stderr.readlines()
        assert command.wait() == 2 and "scheduler has stopped" in line
