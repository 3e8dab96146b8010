"""Progress on standard error, which appears only once the work has taken a while."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from tqdm import tqdm

_BAR: ContextVar[Any] = ContextVar("fadeout_progress", default=None)


def progress_bar(description: str, total: float | None = None, **options: Any) -> Any:
    interval = 0.2 if sys.stderr.isatty() else 5
    return tqdm(
        desc=description, total=total, delay=3, mininterval=interval, miniters=0, leave=False, **options
    )


@contextmanager
def showing_stages() -> Iterator[None]:
    with progress_bar("", bar_format="{desc} [{elapsed}]") as bar:
        token = _BAR.set(bar)
        try:
            yield
        finally:
            _BAR.reset(token)


def report_stage(stage: str) -> None:
    if (bar := _BAR.get()) is not None:
        bar.set_description_str(stage, refresh=False)
        bar.update(0)
