"""One row of a sweep's file, and whether it can be trusted.

A row has the value of each swept parameter, then each result with the ends of its range, then the
method, the warnings, the seed and a fingerprint. In format 2 that is v2-SWEEP-BUDGET-MEMORY-CHECK,
where SWEEP is a hash of the model and options, and CHECK one of the row. In format 1 it is
v1-SWEEP, a hash that also covers the budget and the memory.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from mpmath import libmp

from ..numeric.estimate import BITS, Estimate, log
from ..numeric.settings import Settings
from ..runtime.arguments import read_exact
from ..runtime.domain import exact_text
from ..runtime.number import Number, make_number
from .grid import Point
from .tabular import BETWEEN_WARNINGS, names_apart, warnings_text

_OUR_SPELLING = re.compile(r"\d+\.(0|\d*[1-9])(e[+-]\d+)?")
_FEWEST_EXACT_DIGITS = 11  # exact bounds that meet sooner have been rounded
_PRINTING_ERROR = 1e-11  # relative, of an exact tau with 12 digits
_LAST_COLUMNS = ("method", "warnings", "seed", "fingerprint")


class OtherSweep(ValueError):
    """A row belongs to another model, or to other options."""


@dataclass(frozen=True)
class Identity:
    """The hash of a sweep; and those that it may have in format 1, with their budget and memory."""

    current: str
    format_1: Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Layout:
    """The columns of a sweep of `quantity` over the parameters `axes`."""

    axes: Sequence[str]
    quantity: str

    @property
    def results(self) -> Sequence[str]:
        return (
            ("share_absent", "fadeout_rate") if self.quantity == "recurrence" else [self.quantity]
        )

    @property
    def numbers(self) -> list[str]:
        if len(self.results) == 1:
            return [self.quantity, "lower", "upper"]
        return [name + end for name in self.results for end in ("", "_lower", "_upper")]

    @property
    def header(self) -> list[str]:
        ours = [*self.numbers, *_LAST_COLUMNS]
        return [*names_apart(self.axes, ours), *ours]

    def has_header(self, cells: Sequence[str] | None) -> bool:
        """In older files, a parameter that is named like one of our columns has no underscore."""
        return cells in (self.header, [*self.axes, *self.numbers, *_LAST_COLUMNS])


@dataclass(frozen=True)
class Row:
    point: Point
    estimates: Sequence[Estimate]  # one for each of the layout's results
    seed: int
    budget: float
    max_memory: float
    cells: Sequence[str]

    @property
    def estimate(self) -> Estimate:
        """The first, whose method and warnings are those of all."""
        return self.estimates[0]

    @property
    def numbers(self) -> list[Number | None]:
        return _numbers(self.estimates)

    @property
    def is_format_1(self) -> bool:
        return self.cells[-1].startswith("v1-")


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:12]


def new_row(point: Point, estimates: Sequence[Estimate], settings: Settings, sweep: str) -> Row:
    seed, budget, memory = settings.seed, settings.budget, settings.max_memory
    values = [*map(exact_text, point)]
    numbers = ["" if x is None else str(x) for x in _numbers(estimates)]
    words = [estimates[0].method, warnings_text(estimates[0].warnings), str(seed)]
    mark = f"v2-{sweep}-{budget:g}-{memory:g}"
    fingerprint = f"{mark}-{_check(values, numbers, words, mark)}"
    return Row(point, estimates, seed, budget, memory, [*values, *numbers, *words, fingerprint])


def read_row(cells: Sequence[str], layout: Layout, identity: Identity) -> Row:
    """Raises `OtherSweep`, or another ValueError if the row has been edited."""
    if len(cells) != len(layout.header):
        raise ValueError
    values = cells[: len(layout.axes)]
    *numbers, method, warnings, seed, fingerprint = cells[len(values) :]
    version, sweep, *rest = fingerprint.split("-")
    if sweep not in {"v1": identity.format_1, "v2": [identity.current]}.get(version, ()):
        raise OtherSweep
    notes = tuple(filter(None, warnings.split(BETWEEN_WARNINGS)))
    read = [*map(_number, numbers)]
    estimates = [
        Estimate(method, value, lower, upper, "as saved", warnings=notes)
        for value, lower, upper in zip(read[::3], read[1::3], read[2::3])
    ]
    if version == "v1":
        budget, memory = identity.format_1[sweep]
        is_intact = _is_plausible(estimates[0], numbers)
    else:
        budget, memory = map(float, rest[:-1])
        mark = fingerprint.rpartition("-")[0]
        is_intact = rest[-1] == _check(values, numbers, [method, warnings, seed], mark)
    if not is_intact:
        raise ValueError
    point = tuple(read_exact("point", value) for value in values)
    return Row(point, estimates, int(seed), budget, memory, cells)


def _numbers(estimates: Sequence[Estimate]) -> list[Number | None]:
    return [x for each in estimates for x in (each.tau, each.lower, each.upper)]


def _check(values: Sequence[str], results: Sequence[str], words: Sequence[str], mark: str) -> str:
    """It covers the numbers and not their spelling, which a spreadsheet changes."""
    point = " ".join(str(read_exact("point", x)) for x in values)
    numbers = [text and libmp.to_str(libmp.from_str(text, BITS), 30) for text in results]
    return digest([point, numbers, *words, mark])[:8]


def _is_plausible(estimate: Estimate, texts: Sequence[str]) -> bool:
    """Format 1 has no checksum. But rounding changes the spelling, or makes the bounds meet."""
    times = estimate.tau, estimate.lower, estimate.upper
    if any(
        x is not None and (x <= 0 or not _OUR_SPELLING.fullmatch(text))
        for x, text in zip(times, texts)
    ):
        return False
    if estimate.tau is None or estimate.lower is None or estimate.upper is None:
        return estimate.method != "exact" or estimate.tau is None
    tau, lower, upper = estimate.tau, estimate.lower, estimate.upper
    if estimate.method == "exact" and lower == upper and lower.digits < _FEWEST_EXACT_DIGITS:
        return False
    return max(log(lower / tau), log(tau / upper)) <= _PRINTING_ERROR


def _number(text: str) -> Number | None:
    digits = len(text.lower().partition("e")[0].replace(".", "").lstrip("0"))
    return make_number(libmp.from_str(text, BITS), max(1, digits)) if text else None
