"""The hidden folder beside a file, which holds its checksum, its lock and its earlier content.

Whoever may replace the file must be able to keep notes on it. So `.fadeout` takes the group and the
permissions of the folder that it is in. Where it is closed all the same, a user gets a second one.
"""

from __future__ import annotations

import os
import stat
from contextlib import suppress
from pathlib import Path

from .whole import followed

_FOLDER = ".fadeout"
_OWN_FOLDER = f"{_FOLDER}-{os.getuid() if hasattr(os, 'getuid') else 'own'}"


def found_notes(path: Path, kind: str) -> list[Path]:
    """The notes of that kind which this user can read."""
    return [n for n in _places(path, kind) if os.path.isfile(n) and os.access(n, os.R_OK)]


def writable_note(path: Path, kind: str) -> Path:
    """Where this user can write a note of that kind. Its folder is made."""
    shared, own = _places(path, kind)
    with suppress(OSError):
        shared.parent.mkdir(parents=True)
        _share(shared.parent, 0o7777)
    is_free = not os.path.lexists(shared) or os.access(shared, os.W_OK) and not shared.is_symlink()
    if is_free and shared.parent.is_dir() and os.access(shared.parent, os.W_OK | os.X_OK):
        return shared
    own.parent.mkdir(exist_ok=True)
    return own


def lock_file(path: Path) -> Path:
    """An empty note that all who share the folder can open, so that they lock the same one."""
    note = writable_note(path, "lock")
    with suppress(FileExistsError):
        note.touch(exist_ok=False)
        share_note(note)
    return note


def share_note(note: Path) -> None:
    """Let whoever may write in its folder replace a note."""
    _share(note, 0o666)


def _places(path: Path, kind: str) -> list[Path]:
    target = followed(path)
    return [target.parent / folder / f"{target.name}.{kind}" for folder in (_FOLDER, _OWN_FOLDER)]


def _share(path: Path, permissions: int) -> None:
    around = path.parent.stat()
    # Windows passes permissions on by itself. In a folder like /tmp, each keeps to their own files.
    if os.name == "nt" or around.st_mode & stat.S_ISVTX or not around.st_mode & stat.S_IWGRP:
        return
    with suppress(OSError):  # the user may not be in that group, or the disk may have no owners
        if not around.st_mode & stat.S_IWOTH:
            os.chown(path, -1, around.st_gid)
        path.chmod(around.st_mode & permissions)
