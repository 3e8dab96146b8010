"""Results as data. A result names its columns once, and gets pandas and CSV from here."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ..extras import import_extra
from ..files import write_outputs
from ..numeric.csv_output import write_csv
from ..runtime.errors import ArgumentError
from ..runtime.number import Number

Columns = dict[str, Any]  # by name, each an array or a list
BETWEEN_WARNINGS = " | "


class Tabular:
    def _columns(self) -> Columns:
        """Numbers as floats, with NaN where there is none."""
        raise NotImplementedError

    def _csv(self) -> tuple[Sequence[str], Iterable[Sequence[Any]]]:
        """The header and the rows. Text holds any magnitude, so they may differ from pandas'."""
        columns = self._columns()
        return list(columns), rows_of(columns.values())

    def to_pandas(self) -> Any:
        """A DataFrame whose numbers are floats, with NaN where there is none.

        A float overflows to infinity beyond 1e308; the columns named log10_... do not.
        """
        return import_extra("pandas", "pandas").DataFrame(self._columns())

    def to_csv(
        self, file: TextIO | str | os.PathLike[str] | None = None, *, force: bool = False
    ) -> str | None:
        """Write CSV to a path or an open file. With neither, return it as text.

        A file that fadeout did not write, or that has been edited, is replaced only by `force`.
        """
        if hasattr(file, "write"):
            write_csv(file, *self._csv())  # type: ignore[arg-type]
            return None
        if not isinstance(file, (str, os.PathLike, type(None))):
            raise ArgumentError(f"to_csv needs a path or an open file, not {type(file).__name__}.")
        write_csv(text := io.StringIO(), *self._csv())
        if file is None:
            return text.getvalue()
        path, content = Path(file).expanduser(), text.getvalue().encode()
        if path.suffix.lower() in _OTHER_FORMATS:
            raise ArgumentError(f"{path} would hold CSV, so let its name end in .csv.")
        if not (path.is_file() and path.read_bytes() == content):
            write_outputs({path: content}, force)
        return None


_OTHER_FORMATS = (".png", ".pdf", ".svg", ".py", ".toml", ".tex", ".ipynb", ".xlsx", ".gz", ".zip")


class Rows(Tabular):
    """A table that yields each row as a dictionary, which is what `pandas.DataFrame` reads."""

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = self._columns()
        return (dict(zip(columns, row)) for row in rows_of(columns.values()))


class OneNumber:
    """A result that stands for one number in `float`, `numpy.log10` and `numpy.log`."""

    def _number(self) -> Any:
        """None if there is no value, such as where only a bound is known."""
        raise NotImplementedError

    def __float__(self) -> float:
        return _float(self._number())

    def log10(self) -> float:
        return _log10(self._number())

    def log(self) -> float:
        return self.log10() * math.log(10)


def floats(values: Iterable[Any]) -> Any:
    return np.array([_float(value) for value in values], dtype=float)


def ranged(name: str, rows: Sequence[Sequence[Any]], with_logs: bool = True) -> Columns:
    """The columns of a quantity. Each row is a value and the two ends of its range."""
    columns = {}
    for label, values in zip((name, "lower", "upper"), zip(*rows)):
        columns[label] = floats(values)
        if with_logs:
            columns[f"log10_{label}"] = floats(map(_log10, values))
    return columns


def how_found(results: Sequence[Any]) -> Columns:
    return {
        "method": [found.method for found in results],
        "warnings": [warnings_text(found.warnings) for found in results],
    }


def warnings_text(warnings: Iterable[str]) -> str:
    text = BETWEEN_WARNINGS.join(" ".join(warning.split()) for warning in warnings)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text  # or a spreadsheet runs it


def kept_apart(theirs: Columns, ours: Iterable[str]) -> Columns:
    """A model's columns. One that is named like a column of ours gains an underscore."""
    taken, renamed = set(ours), {}
    for name, values in theirs.items():
        label = name
        while label in taken or (label != name and label in theirs):
            label += "_"
        renamed[label] = values
    return renamed


def names_apart(theirs: Iterable[str], ours: Iterable[str]) -> list[str]:
    """As `kept_apart`, for a header."""
    return list(kept_apart(dict.fromkeys(theirs), ours))


def rows_of(columns: Iterable[Any]) -> Iterator[tuple[Any, ...]]:
    return zip(*(x.tolist() if isinstance(x, np.ndarray) else x for x in columns))


def _float(value: Any) -> float:
    return math.nan if value is None else float(value)


def _log10(value: Any) -> float:
    if isinstance(value, Number):
        return value.log10()
    return -math.inf if value == 0 else math.log10(_float(value))
