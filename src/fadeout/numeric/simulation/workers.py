"""Handing tasks to threads, processes or a Dask cluster, and noticing when those are gone."""

from __future__ import annotations

import pickle
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ...runtime.errors import FadeoutError, ValidityWarning
from ..progress import doing

_CHECK_SECONDS = 2  # of waiting for one task, after which we ask how the cluster is


class WorkersLost(FadeoutError):
    """The workers have gone, or cannot run fadeout. That says nothing about the question."""


def results_of(executor: Executor, task: Callable[..., Any], rows: Sequence[Any]) -> list[Any]:
    """task(*row) for each row."""
    # The futures of Dask's executor never end if its client closes, so we use the client's own.
    if hasattr(client := getattr(executor, "_client", None), "scheduler_info"):
        return _on_cluster(client, getattr(executor, "_kwargs", {"pure": False}), task, rows)
    futures = []
    try:
        for row in rows:
            try:
                futures.append(executor.submit(task, *row))
            except RuntimeError as error:
                raise WorkersLost(f"The workers take no more tasks: {error}") from None
        return [future.result() for future in futures]
    except (BrokenExecutor, CancelledError) as error:
        raise WorkersLost(
            f"The workers stopped, with {error!r}. They may have run out of memory or time."
        ) from None
    finally:
        for future in futures:
            future.cancel()


@dataclass
class _Call:
    """A task that is done by being unpickled.

    So the scheduler needs no fadeout, and a worker that lacks it says so, where it would have died.
    """

    task: Callable[..., Any]
    arguments: Sequence[Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.task, tuple(self.arguments)


def _on_cluster(
    client: Any, options: dict[str, Any], task: Callable[..., Any], rows: Sequence[Any]
) -> list[Any]:
    from distributed import KilledWorker

    futures: list[Any] = []
    try:
        futures += (
            client.submit(pickle.loads, pickle.dumps(_Call(task, row)), **options) for row in rows
        )
        return [_awaited(client, future) for future in futures]
    except KilledWorker:
        raise WorkersLost(
            "The cluster's workers died on a task. See their logs: they may lack memory."
        ) from None
    except ImportError as error:
        raise WorkersLost(
            f"A worker cannot run fadeout: {error}. Install the same fadeout[cluster] on each."
        ) from None
    except Exception as error:
        if client.status != "running" or isinstance(error, (OSError, CancelledError)):
            raise WorkersLost(
                "The Dask scheduler has stopped, or no longer answers. Start the cluster again, or "
                "run without it."
            ) from None
        raise
    finally:
        for future in futures:  # which cancels it, and does not wait for the scheduler
            with suppress(Exception):
                future.release()


def _awaited(client: Any, future: Any) -> Any:
    """Workers may be long in a queue, so there is no limit for as long as the scheduler answers."""
    import dask

    silence = dask.config.get("distributed.comm.timeouts.tcp")
    ended = threading.Event()
    future.add_done_callback(lambda _: ended.set())
    with doing("") as waiting:
        while not (future.done() or ended.wait(_CHECK_SECONDS)):
            if client.status != "running":
                raise ConnectionError
            if client.nthreads(callback_timeout=silence):
                waiting.text = ""
            elif not waiting.text:
                waiting.text = "waiting for a worker"
                warnings.warn(
                    "The Dask cluster has no workers, so the simulation waits until one joins. To "
                    f"start one, run: dask worker {client.scheduler.address}",
                    ValidityWarning,
                    stacklevel=1,
                )
    return future.result(silence)
