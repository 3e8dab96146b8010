"""A model with the values at which a sweep visits it."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..model.builtin import GROUP_LISTS
from ..model.expressions import plain_text
from ..model.indexed import is_array
from ..model.names import python_name
from ..runtime.arguments import is_sequence, read_entries, read_exact
from ..runtime.domain import exact_text
from ..runtime.errors import DomainError
from .model import Model, Source
from .warning import collected_warnings

MOST_POINTS = 10_000
Point = tuple[Fraction, ...]
_NOT_A_LIST = re.compile(r"[(;]|\d,0\d\d")  # a function's arguments, a matrix, or 1,000


@dataclass(frozen=True)
class Grid:
    """`axes` has the values of each swept parameter, and `model` is at the first of each."""

    model: Model
    axes: Mapping[str, tuple[Fraction, ...]]

    @classmethod
    def read(
        cls, source: Source | Grid, values: Mapping[str, Any], swept: Collection[str] = ()
    ) -> Grid:
        """A list sweeps a parameter that is a number, and sets one that is a list.

        Those named in `swept` are swept in any case.
        """
        if isinstance(source, Grid):
            return source
        lists = {name for name, value in values.items() if _is_list(value) and name not in swept}
        if lists:
            settable = list_parameters(source, values)
            lists = {name for name in lists if plain_text(name) not in settable}
        axes = {n: _axis(n, x) for n, x in values.items() if n in swept or n in lists}
        require_few_points(axes)
        model = Model.load(source, **{**values, **{name: x[0] for name, x in axes.items()}})
        for name, axis in axes.items():
            for end in {min(axis), max(axis)} - {axis[0]}:  # so that a bad range fails at once
                model.with_values(**{name: end})
        return cls(model, axes)

    def at(self, point: Point) -> Model:
        return self.model.with_values(**dict(zip(self.axes, point)))


def points_of(axes: Mapping[str, Sequence[Fraction]]) -> tuple[Point, ...]:
    """Every combination, with the last parameter changing fastest."""
    return tuple(itertools.product(*axes.values()))


def point_text(names: Sequence[str], point: Point) -> str:
    return ", ".join(f"{name} = {exact_text(value)}" for name, value in zip(names, point))


def require_few_points(axes: Mapping[str, Sequence[Fraction]]) -> None:
    if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise DomainError(
            f"A sweep has at most {MOST_POINTS:,} points, and this has {count:,}. Use fewer values."
        )


def bare_model(source: Source, values: Mapping[str, Any]) -> Model:
    """The model with only those of the values without which it might not load."""
    with collected_warnings():  # they would be about values that are not used
        return Model.load(source, **_needed(values))


def list_parameters(source: Source, values: Mapping[str, Any]) -> set[str]:
    """The names that take a list as their one value."""
    model = bare_model(source, values)
    if model.built_in == "sis_groups":
        return {*GROUP_LISTS, "period", "infected"}
    arrays = [name for name, x in model.description()["parameters"].items() if is_array(x)]
    return {*arrays, *map(python_name, arrays), *_needed(values)}


def _needed(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: x
        for key, x in values.items()
        if key in ("infected", "population") and not _has_numbers(x)
    }


def _is_list(value: Any) -> bool:
    if isinstance(value, str):
        return "," in value and not _NOT_A_LIST.search(value)
    return is_sequence(value)


def _has_numbers(value: Any) -> bool:
    """Whether it is a list of numbers, and not one number or a list of compartments."""
    entries = value.split(",") if isinstance(value, str) else value
    return _is_list(value) and not all(re.match(r"\s*[^\W\d]", str(entry)) for entry in entries)


def _axis(name: str, given: Any) -> tuple[Fraction, ...]:
    if is_sequence(given) and not isinstance(given, Mapping):
        given = sorted(given) if isinstance(given, (set, frozenset)) else list(given)
        if not given:
            raise DomainError(f"{name} has no values to sweep. Give at least one.")
    return tuple(dict.fromkeys(read_exact(name, entry) for entry in read_entries(name, given)))
