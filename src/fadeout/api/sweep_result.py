"""The result of a sweep, whichever quantity it follows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..model import Table
from ..plots.picture import Picture
from ..plots.sweeps import plot_sweep
from ..runtime.domain import exact_text
from .grid import Point
from .listing import Listing
from .results import Tau
from .sweep_rows import Layout, Row
from .tabular import Columns, floats, how_found, kept_apart, names_apart, ranged


@dataclass(frozen=True, repr=False)
class Sweep(Listing):
    """A result at every combination of some parameters' values. `to_pandas` gives it as a table.

    Attributes:
        quantity: what was worked out: "tau", "size", "probability" or "recurrence"
        grid: the values of each swept parameter, by name
        points: the combinations of those values, with the last parameter changing fastest
        estimates: in a sweep of tau, the `Tau` at each of the points
        name: the swept parameter, if there is only one
        values: that parameter's values
        seed: the seed that repeats any simulation
    """

    quantity: str
    grid: Mapping[str, tuple[Fraction, ...]]
    seed: int
    _rows: tuple[Row, ...]
    _model: Table
    _asked: str  # the target or the start, in words

    @property
    def points(self) -> tuple[Point, ...]:
        return tuple(row.point for row in self._rows)

    @property
    def name(self) -> str:
        if len(self.grid) > 1:
            raise AttributeError("This sweep has several parameters. Use .grid or .points.")
        return next(iter(self.grid))

    @property
    def values(self) -> tuple[Fraction, ...]:
        return self.grid[self.name]

    @cached_property
    def estimates(self) -> tuple[Tau, ...]:
        if self.quantity != "tau":
            raise AttributeError(f"This is a sweep of {self.quantity}, not tau. Use .to_pandas().")
        return tuple(Tau.of(row.estimate) for row in self._rows)

    def to_json(self) -> list[dict[str, Any]]:
        """A dictionary for each point. `at` has the parameters' values."""
        return [
            {
                "at": dict(zip(self.grid, row.cells)),
                **{
                    key: text or None
                    for key, text in zip(self._shown_columns, row.cells[len(self.grid) :])
                },
                "seed": self.seed,
                "warnings": list(row.estimate.warnings),
            }
            for row in self._rows
        ]

    def plot(self, ax: Any = None) -> Picture:
        """A curve along one parameter, or a map over two; on the matplotlib axes `ax` if given."""
        found = dict(zip(self._layout.results, zip(*(row.estimates for row in self._rows))))
        return plot_sweep(self._model, self.grid, found, self._asked, ax)

    @property
    def _layout(self) -> Layout:
        return Layout(list(self.grid), self.quantity)

    @property
    def _shown_columns(self) -> list[str]:
        return [*self._layout.numbers, "method"]

    def _columns(self) -> Columns:
        numbers = [row.numbers for row in self._rows]
        if self.quantity == "recurrence":
            ours = dict(zip(self._layout.numbers, map(floats, zip(*numbers))))
        else:
            ours = ranged(self.quantity, numbers, self.quantity != "size")
        ours |= how_found([row.estimate for row in self._rows])
        return kept_apart(dict(zip(self.grid, map(floats, zip(*self.points)))), ours) | ours

    def _csv(self) -> tuple[Sequence[str], Sequence[Sequence[Any]]]:
        return self._layout.header, [row.cells for row in self._rows]

    def _cells(self) -> Sequence[Sequence[Any]]:
        ours = self._shown_columns
        return [[*names_apart(self.grid, ours), *ours]] + [
            [*map(exact_text, row.point), *map(self._shown, row.numbers), row.estimate.method]
            for row in self._rows
        ]

    def _shown(self, value: Any) -> Any:
        if value is None:
            return ""
        return f"{int(value):,}" if self.quantity == "size" else value
