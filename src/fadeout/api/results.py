"""The numerical methods' results as users get them: with tables and plots."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from ..model import Table
from ..numeric import distribution
from ..numeric.csv_output import decimal_from_log
from ..numeric.estimate import Estimate
from ..numeric.simulation import trajectories
from ..numeric.wkb import path
from ..plots import chances, distributions, paths
from ..plots.picture import Picture
from .floats import for_users
from .tabular import (
    Columns,
    OneNumber,
    Rows,
    Tabular,
    how_found,
    kept_apart,
    names_apart,
    ranged,
    rows_of,
)

_Csv = tuple[Sequence[str], Iterable[Sequence[Any]]]


class _Result:
    @classmethod
    def of(cls, found: Any, **more: Any) -> Self:
        return cls(*(for_users(getattr(found, each.name)) for each in fields(found)), **more)


class Tau(Estimate, OneNumber, Tabular, _Result):
    """A mean time to extinction, in the unit that the rates use.

    Attributes:
        tau: the time; None where only a bound, or only the action, is known
        lower: the lower end of its range, or None
        upper: the upper end of its range, or None
        meaning: what the range is: bounds, a 95% interval, or an estimate
        method: the method that gave the answer
        reason: why `auto` chose that method
        action: for WKB, A in tau = C exp(N A)/sqrt(N)
        prefactor: for WKB, C in that form
        details: whatever else the method reports, such as its states or its seed
        regimes: a `RegimeTime` for each regime, if there are several; `tau` is that of the
            longest-lived
        warnings: what to know before using the answer
    """

    def _number(self) -> Any:
        return self.tau

    def _columns(self) -> Columns:
        return ranged("tau", [(self.tau, self.lower, self.upper)]) | how_found([self])

    def _csv(self) -> _Csv:
        return ["tau", "lower", "upper", "method"], [
            (self.tau, self.lower, self.upper, self.method)
        ]


@dataclass(frozen=True, repr=False, kw_only=True)
class SeasonalEstimate(Tau):
    """The `Tau` of a model with a cycle.

    Attributes:
        seasons: the share of extinctions that falls in each equal part of the cycle
    """

    _model: Table

    def plot(self, ax: Any = None) -> Picture:
        """In which season extinction happens, and below that the seasonal rates."""
        return chances.plot_seasons(self._model, self.seasons, ax)


@dataclass(frozen=True, repr=False, kw_only=True)
class Distribution(distribution.Distribution, Rows, _Result):
    """The quasi-stationary distribution. Entry i of each array belongs to state i.

    Attributes:
        counts: an array of counts for each compartment, by name
        log_probability: natural logarithms, which stay accurate where `probability` underflows
        infected: the names of the infected compartments
    """

    _model: Table

    def plot(self, ax: Any = None) -> Picture:
        """Each compartment's law, the joint law of two, and the tail towards extinction.

        On one matplotlib axes `ax`, it draws the law of the number infected.
        """
        return distributions.plot_distribution(self._model, self, ax)

    def _columns(self) -> Columns:
        ours = {
            "probability": self.probability,
            "log_probability": self.log_probability,
            "log10_probability": self.log_probability / math.log(10),
        }
        return kept_apart({n: x.astype(float) for n, x in self.counts.items()}, ours) | ours

    def _csv(self) -> _Csv:
        logs = self.log_probability.tolist()
        rows = rows_of([*self.counts.values(), map(decimal_from_log, logs), logs])
        ours = ["probability", "log_probability"]
        return [*names_apart(self.counts, ours), *ours], rows


@dataclass(frozen=True, repr=False, kw_only=True)
class Trajectories(trajectories.Trajectories, Rows, _Result):
    """Simulated runs. A run that dies out ends at that time, unless `past_extinction` was given.

    Attributes:
        run: which run each record belongs to
        time: the time of each record
        counts: by compartment, the count in each record
        extinction_times: when each run died out, or infinity if it lasted
        seed: the seed that repeats these runs
        variables: for an SBML model, the same as `counts` for its other species, and for what
            its rules make vary
    """

    variables: dict[str, Any] = field(default_factory=dict)
    _model: Table

    def plot(self, ax: Any = None) -> Picture:
        """A panel for each compartment; or all of them on one matplotlib axes `ax`."""
        return paths.plot_trajectories(self._model, self, ax)

    def _columns(self) -> Columns:
        ours = {"run": self.run.astype(float), "time": self.time}
        theirs = {n: x.astype(float) for n, x in self.counts.items()} | self.variables
        return ours | kept_apart(theirs, ours)

    def _csv(self) -> _Csv:
        ours, theirs = ["run", "time"], {**self.counts, **self.variables}
        return [*ours, *names_apart(theirs, ours)], rows_of([self.run, self.time, *theirs.values()])


@dataclass(frozen=True, repr=False, kw_only=True)
class ExtinctionPath(path.ExtinctionPath, Rows, _Result):
    """The likeliest way for the infection to die out, in a large population.

    Attributes:
        compartments: the names of the free compartments
        time: the times along the path
        fractions: a row for each compartment, with its count over the size at each time
        momenta: a row for each compartment, with its momentum at each time
        action: A, for which ln tau is about N A
        action_error: an estimate of the numerical error in A
        residual: how far the Hamiltonian strays from 0, relative to the size of its terms
        ends_at_saddle: whether the path ends at a threshold, below which the infection dies
            out by itself
    """

    _model: Table

    @classmethod
    def of(cls, found: Any, **more: Any) -> Self:
        """Without the solver's interpolant, which users never reach and which does not pickle."""
        return super().of(replace(found, _at=None), **more)

    def plot(self, ax: Any = None) -> Picture:
        """The path in time, and in a plane. One matplotlib axes `ax` gets the first."""
        return paths.plot_extinction_path(self._model, self, ax)

    def _columns(self) -> Columns:
        momenta = {f"momentum_{name}": row for name, row in zip(self.compartments, self.momenta)}
        fractions = kept_apart(dict(zip(self.compartments, self.fractions)), ["time", *momenta])
        return {"time": self.time, **fractions, **momenta}
