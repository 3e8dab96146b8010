"""Writing a set of files so that a failure or an interruption leaves the old ones in place."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import signal
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

_PATIENCE_SECONDS, _PAUSE_SECONDS = 2.0, 0.05
_IN_USE = (errno.EACCES, errno.EBUSY)  # as Windows says it, and a share that Windows serves
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)


class FileInUse(PermissionError):
    """Windows does not replace a file that another program has open."""

    @classmethod
    def at(cls, path: Path) -> FileInUse:
        return cls(f"{path} cannot be replaced. Close any program that has it open.")


def write_whole(
    files: Mapping[Path, str | bytes],
    remove: Iterable[Path] = (),
    patience: float = _PATIENCE_SECONDS,
) -> None:
    """Write each file beside its place, and move them only when all are on the disk.

    A symbolic link is followed, and a file that is replaced keeps its permissions. One that is in
    use is given `patience` seconds to be closed.
    """
    staged: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
                path.write_bytes(as_bytes(content))
            elif (target := followed(path)) not in staged:
                staged[target] = target.with_name(f".fadeout-{secrets.token_hex(8)}")
                try:
                    _stage(staged[target], target, as_bytes(content))
                except OSError as error:
                    raise OSError(error.errno, error.strerror, str(path)) from None
        with _interruptions_deferred():
            for target, temporary in staged.items():
                _move(temporary, target, patience)
            for path in remove:
                path.unlink()
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def followed(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _stage(temporary: Path, target: Path, content: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):  # a move would ignore this
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    target.parent.mkdir(parents=True, exist_ok=True)
    with open(temporary, "xb") as file:
        with suppress(OSError):  # the file may be new, or the disk may have no permissions
            shutil.copymode(target, temporary)
            if hasattr(os, "chown"):
                os.chown(temporary, -1, target.stat().st_gid)
        file.write(content)
        file.flush()
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise


def _move(temporary: Path, target: Path, patience: float) -> None:
    deadline = time.monotonic() + patience
    while True:
        try:
            return os.replace(temporary, target)
        except OSError as error:
            if error.errno not in _IN_USE:
                raise OSError(error.errno, error.strerror, str(target)) from None
        if time.monotonic() >= deadline:
            raise FileInUse.at(target)
        time.sleep(_PAUSE_SECONDS)


@contextmanager
def _interruptions_deferred() -> Iterator[None]:
    received: list[int] = []
    handlers = {}
    for number in (signal.SIGINT, signal.SIGTERM):
        # None stands for the handler of a program that embeds Python, which could not be put back.
        if (handler := signal.getsignal(number)) is not None:
            with suppress(ValueError):  # only the main thread of the main interpreter has handlers
                signal.signal(number, lambda number, _: received.append(number))
                handlers[number] = handler
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for each in dict.fromkeys(received):
            signal.raise_signal(each)
