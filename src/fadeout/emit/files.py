"""Writing a set of files so that a failure or an interruption leaves the old ones in place."""

from __future__ import annotations

import os
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path


def replace_files(root: Path, files: Mapping[Path, str], remove: Iterable[Path] = ()) -> None:
    """Write `files`, whose paths are relative to `root`, to a temporary folder; then move them."""
    root.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".fadeout-", dir=root) as folder:
        staged = {path: Path(folder, str(number)) for number, path in enumerate(files)}
        for path, text in files.items():
            staged[path].write_text(text, encoding="utf-8", newline="\n")
            (root / path).parent.mkdir(parents=True, exist_ok=True)
        with _interruptions_deferred():
            for path, temporary in staged.items():
                os.replace(temporary, root / path)
            for path in remove:
                (root / path).unlink()


@contextmanager
def _interruptions_deferred() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])
