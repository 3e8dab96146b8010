"""Deciding whether a file may be replaced, and writing outputs that can be known again."""

from __future__ import annotations

import os
import stat
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..runtime.errors import DomainError
from .marks import can_carry_mark, checksum, has_mark, mark_holds, marked, with_plain_line_ends
from .notes import found_notes, share_note, writable_note
from .unmarked import has_own_form
from .whole import as_bytes, followed, write_whole

_REMEDY = "Choose another name, or replace it with --force (in Python, force=True)."


class FileInTheWay(DomainError):
    """Writing would destroy something that fadeout cannot make again."""


def require_replaceable(paths: Iterable[Path], force: bool = False) -> None:
    """Raise unless each path is free, or holds an unedited output. Call it before the work."""
    _unproven(paths, force)


def write_outputs(files: Mapping[Path, str | bytes], force: bool = False) -> None:
    """Write all of the files or none. They are checked again, since the work took time."""
    unproven = _unproven(files, force)
    contents: dict[Path, bytes] = {}
    records: dict[Path, bytes] = {}
    for path, given in files.items():
        content, suffix = as_bytes(given), path.suffix.lower()
        if path in unproven and path.read_bytes() != content:
            warnings.warn(
                f"{path} has the form of fadeout's output, but no checksum to prove it unedited. "
                f"Its old content is kept as {keep_copy(path)}.",
                stacklevel=3,
            )
        contents[path] = marked(content, suffix) if can_carry_mark(suffix) else content
        if not can_carry_mark(suffix) and (path.is_file() or not path.exists()):
            records[writable_note(path, "checksum")] = checksum(content, suffix).encode()
    write_whole(contents | records)
    for record in records:
        share_note(record)


def keep_copy(path: Path) -> Path:
    """Copy a file to the hidden folder beside it, under a name that no other content gets."""
    content, suffix = path.read_bytes(), path.suffix.lower()
    copy = writable_note(path, checksum(content, suffix)[:8] + suffix)
    write_whole({copy: content})
    return copy


def _unproven(paths: Iterable[Path], force: bool) -> list[Path]:
    """The files that only their form shows to be ours."""
    unproven, complaints = [], []
    for path in paths:
        _require_writable(path)
        if force or not path.is_file() or not (content := path.read_bytes()):
            continue
        suffix = path.suffix.lower()
        records = [note.read_bytes() for note in found_notes(path, "checksum")]
        if can_carry_mark(suffix) and has_mark(content):
            if not mark_holds(content, suffix):
                complaints.append(f"{path} has been edited since fadeout wrote it.")
        elif checksum(content, suffix).encode() in records:
            continue
        elif content.partition(b"\n")[0].rstrip().endswith(b",seed,fingerprint"):
            complaints.append(f"{path} holds a sweep.")
        elif records:
            complaints.append(f"{path} has been edited or replaced since fadeout wrote it.")
        elif has_own_form(with_plain_line_ends(content, suffix), suffix):
            unproven.append(path)
        else:
            complaints.append(f"{path} was not written by fadeout, or has been edited since.")
    if complaints:
        raise FileInTheWay(" ".join([*complaints, _REMEDY]))
    return unproven


def _require_writable(path: Path) -> None:
    if path.is_dir():
        raise FileInTheWay(f"{path} is a folder. Choose another name.")
    if path.exists() and not os.access(path, os.W_OK):
        raise FileInTheWay(f"{path} is read-only. Choose another name, or make it writable.")
    if path.is_file() or not path.exists():
        folder = next(parent for parent in followed(path).parents if parent.exists())
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise FileInTheWay(f"{path} cannot be written: {folder} is not a writable folder.")
        is_guarded = path.exists() and folder.stat().st_mode & stat.S_ISVTX  # as /tmp is
        if is_guarded and os.geteuid() not in (0, folder.stat().st_uid, path.stat().st_uid):
            raise FileInTheWay(f"Only its owner can replace {path}. Choose another name.")
