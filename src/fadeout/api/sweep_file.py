"""A sweep's CSV file, which is also its checkpoint. It is replaced whole after each point."""

from __future__ import annotations

import csv
import io
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..files import (
    FileInTheWay,
    FileInUse,
    found_notes,
    lock_file,
    require_replaceable,
    writable_note,
    write_whole,
)
from .grid import Point
from .sweep_rows import Identity, Layout, OtherSweep, Row, digest, read_row

_FORCE = "--force (in Python, force=True)"
_HALF_ROW = re.compile(r"[\d./e+-]+(,.*)?")
_WHOLE_FINGERPRINT = re.compile(r",(v1-\w{12}|v2-\w{12}-[^,]*-\w{8})\W*$")


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other sweeps off a file. The system frees the lock when a process dies.

    Some file systems have no locks. There a sweep stops when it sees that the file has changed.
    """
    import filelock

    require_replaceable([path], force=True)
    with ExitStack() as stack:
        try:
            stack.enter_context(filelock.FileLock(lock_file(path)).acquire(timeout=0))
        except filelock.Timeout:
            raise FileInTheWay(
                f"Another sweep is writing {path}. Wait for it, or give another file."
            ) from None
        except (OSError, NotImplementedError):
            pass
        yield


class Checkpoint:
    """The rows that can be trusted. With `force` the others are dropped, and not refused.

    While another program keeps the file from being replaced, its next content waits in a note.
    """

    def __init__(self, path: Path, layout: Layout, identity: Identity, force: bool) -> None:
        self._path, self._layout, self._identity = path, layout, identity
        self._on_disk = self._read()
        waiting = found_notes(path, self._waiting_note())
        content = waiting[-1].read_bytes() if waiting else self._on_disk
        self._lines: dict[Point, bytes] = {}
        self.rows: dict[Point, Row] = {}
        if _line(self._layout.header).startswith(content):
            return
        try:
            edited = self._load(content)
        except (OtherSweep, UnicodeError, csv.Error):
            if force:
                self.clear()
                return
            raise FileInTheWay(
                f"{path} holds something else: a sweep of another model, of other values or with "
                "other options, one saved with other columns, separators or encoding, or no "
                f"sweep. Give another file, or replace it with {_FORCE}."
            ) from None
        if edited and not force:
            raise FileInTheWay(
                f"{path} has been edited, or rounded by a spreadsheet, in {len(edited)} row(s) "
                f"from line {edited[0]}. Give another file, or work those out again with {_FORCE}."
            )

    def clear(self) -> None:
        self.rows.clear()
        self._lines.clear()

    def save(self, rows: Sequence[Row] = ()) -> None:
        """If the file was renamed or deleted meanwhile, it is written again in full."""
        for row in rows:
            self._keep(row)
        try:
            self._write(patience=0)
        except FileInUse:
            write_whole({writable_note(self._path, self._waiting_note()): self._content()})

    def finish(self) -> None:
        try:
            self._write()
        except FileInUse as error:
            raise FileInUse(
                f"{error} Every point is kept, so running the sweep again will then complete it."
            ) from None

    def _write(self, **options: float) -> None:
        try:
            found = self._read()
        except PermissionError:  # a program on Windows can keep readers out too
            raise FileInUse.at(self._path) from None
        if found not in (b"", self._on_disk):
            raise FileInTheWay(f"Something else changed {self._path}, so the sweep has stopped.")
        if (content := self._content()) != found:
            write_whole({self._path: content}, (), **options)
        for note in found_notes(self._path, self._waiting_note()):
            with suppress(OSError):
                note.unlink()
        self._on_disk = content

    def _content(self) -> bytes:
        return _line(self._layout.header) + b"".join(self._lines.values())

    def _waiting_note(self) -> str:
        """Its name ties it to this sweep, and to the very file that it was to replace."""
        return f"{digest([self._identity.current, zlib.crc32(self._on_disk)])}.waiting"

    def _read(self) -> bytes:
        return self._path.read_bytes() if self._path.is_file() else b""

    def _keep(self, row: Row) -> None:
        self.rows[row.point], self._lines[row.point] = row, _line(row.cells)

    def _load(self, content: bytes) -> list[int]:
        """Returns the numbers of the lines that were edited."""
        lines = io.StringIO(content.decode("utf-8-sig"), newline=None).readlines()
        if lines and _HALF_ROW.fullmatch(lines[-1]) and not _WHOLE_FINGERPRINT.search(lines[-1]):
            lines.pop()  # format 1 was appended to, so a kill could cut its last row short
        reader = csv.reader(lines)
        rows = filter(any, ([cell.strip() for cell in cells] for cells in reader))
        if not self._layout.has_header(next(rows, None)):
            raise OtherSweep
        edited = []
        for cells in rows:
            try:
                self._keep(read_row(cells, self._layout, self._identity))
            except OtherSweep:
                raise
            except (ValueError, ZeroDivisionError):
                edited.append(reader.line_num)
        return edited


def _line(cells: Sequence[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()
