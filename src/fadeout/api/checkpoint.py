"""A sweep's CSV file, which is also its checkpoint.

Each row is appended whole, and ends with a fingerprint: the format's version, and a hash of the
model and of the options that shape a result.
"""

from __future__ import annotations

import csv
import hashlib
import io
import json
import os
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from mpmath import libmp

from ..numeric.estimate import BITS, Estimate
from ..runtime.arguments import read_exact
from ..runtime.domain import exact_text
from ..runtime.errors import DomainError
from ..runtime.number import Number, make_number

SWEEP_FORMAT = 1
COLUMNS = ("tau", "lower", "upper", "method", "warnings", "seed", "fingerprint")
_BETWEEN_WARNINGS = " | "


def fingerprint(identity: Any) -> str:
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
    return f"v{SWEEP_FORMAT}-{digest[:12]}"


def row(value: Fraction, estimate: Estimate, seed: int, mark: str) -> list[Any]:
    numbers = ("" if x is None else x for x in (estimate.tau, estimate.lower, estimate.upper))
    warnings = _BETWEEN_WARNINGS.join(" ".join(text.split()) for text in estimate.warnings)
    if warnings.startswith(("=", "+", "-", "@")):  # a spreadsheet would run it
        warnings = f"'{warnings}"
    return [exact_text(value), *numbers, estimate.method, warnings, seed, mark]


class Checkpoint:
    def __init__(self, path: Path, name: str, mark: str) -> None:
        self._path, self._header = path, [name, *COLUMNS]
        self.done: dict[Fraction, Estimate] = {}
        self.seed: int | None = None
        content = path.read_bytes() if path.is_file() else b""
        # A kill can leave half of a row.
        self._length = content.rfind(b"\n") + 1
        if not self._length and _line(self._header).startswith(content):
            return
        try:
            header, *rows = csv.reader(io.StringIO(content[: self._length].decode("utf-8-sig")))
            if header != self._header:
                raise ValueError
            for value, *numbers, method, warnings, seed, found in filter(None, rows):
                if found != mark:
                    raise ValueError
                notes = tuple(filter(None, warnings.split(_BETWEEN_WARNINGS)))
                tau, lower, upper = map(_number, numbers)
                self.done[read_exact(name, value)] = Estimate(
                    method, tau, lower, upper, "as saved", warnings=notes
                )
                self.seed = int(seed)
        except (ValueError, csv.Error):
            raise DomainError(
                f"{path} holds something else: a sweep of another model, of other values or with "
                "other options, or no sweep. Give another file, or delete that one."
            ) from None

    def append(self, cells: Sequence[Any] = ()) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with open(self._path, "ab") as file:
            file.truncate(self._length)
            self._length += file.write(
                _line(self._header) * (not self._length) + _line(cells) * bool(cells)
            )
            file.flush()
            os.fsync(file.fileno())


def _line(cells: Sequence[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _number(text: str) -> Number | None:
    digits = len(text.partition("e")[0].replace(".", "").lstrip("0"))
    return make_number(libmp.from_str(text, BITS), max(1, digits)) if text else None
