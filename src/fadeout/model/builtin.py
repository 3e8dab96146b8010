"""The built-in models, by name, with the same arguments as their formulas."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..runtime.arguments import read_entries, read_exact, read_parameter
from ..runtime.domain import shown
from ..runtime.errors import ArgumentError, DomainError, suggestion
from ..runtime.special.groups import require_groups
from ..runtime.special.periods import CONSTANT, read_periods
from ..runtime.vector import Values
from . import papers
from .table import Table

MOST_PARTS = 100  # communities or groups
GROUP_LISTS = {"f": "f", "alpha": "alpha", "infectiousness": "lambda", "susceptibility": "mu"}
_CONTACTS = {"alpha1", "alpha2", "beta1", "beta2"}


@dataclass(frozen=True)
class Built:
    table: Table
    arguments: Mapping[str, Any]  # every value, as the model's formulas take them
    shapes: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class BuiltIn:
    source: str
    build: Callable[[dict[str, Any]], Built]
    written_for: tuple[str, ...] = ()  # the parameters that decide which transitions there are


def _filled(table: Table, values: Mapping[str, Any]) -> Built:
    table = table.with_values(**values)
    return Built(table, {s.name: read_exact(s.name, v) for s, v in table.parameters.items()})


def _subcommunities(values: dict[str, Any]) -> Built:
    k = read_parameter("k", values.get("k", 3))
    if k.denominator != 1 or not 1 <= k <= MOST_PARTS:
        raise DomainError(f"k = {shown(k)}: this needs a whole number from 1 to {MOST_PARTS}.")
    return _filled(papers.subcommunities(int(k)), values)


def _two_type(values: dict[str, Any]) -> Built:
    if _CONTACTS & set(values):
        if {"R0", "delta", "heterogeneity"} & set(values):
            raise ArgumentError("Give alpha1, alpha2, beta1 and beta2, or R0 and delta; not both.")
        return _filled(papers.two_type(), values)
    kind = values.pop("heterogeneity", "susceptibility")
    if kind not in ("susceptibility", "infectivity"):
        raise DomainError(f"heterogeneity = {kind!r}: this needs susceptibility or infectivity.")
    built = _filled(papers.two_type(kind), values)
    return Built(built.table, {**built.arguments, "heterogeneity": kind})


def _sis_groups(values: dict[str, Any]) -> Built:
    known = ["N", "beta", *GROUP_LISTS, "period"]
    if unknown := [name for name in values if name not in known]:
        raise ArgumentError(
            f"The model has no parameter {unknown[0]}.{suggestion(unknown[0], known)} "
            f"Its parameters are {', '.join(known)}."
        )
    count = len(read_entries("f", values.setdefault("f", ["1/2", "1/2"])))
    if count > MOST_PARTS:
        raise DomainError(f"f has {count} groups; the limit is {MOST_PARTS}.")
    lists = {
        name: [read_exact(name, x) for x in read_entries(name, values.pop(name, [1] * count))]
        for name in GROUP_LISTS
    }
    for name, entries in lists.items():
        if min(entries) < 0 or (min(entries) == 0 and name in ("f", "alpha")):
            raise DomainError(f"{name} = {shown(Values(entries))}: this needs positive values.")
    period = values.pop("period", "exponential")
    periods = read_periods("period", period)
    f, alpha, infectiousness, susceptibility = map(Values, lists.values())
    require_groups(f, alpha, infectiousness, susceptibility, periods)
    if not all(shape is CONSTANT or type(shape) is Fraction for shape in periods):
        raise DomainError("A model needs a named period or a gamma shape, not a function.")

    table = papers.sis_groups(count).with_values(
        **values,
        **{
            f"{GROUP_LISTS[n]}{j}": x
            for n, entries in lists.items()
            for j, x in enumerate(entries, 1)
        },
    )
    scalars = {n: read_exact(n, table.parameters[table.parameter(n)]) for n in ("N", "beta")}
    shapes = {
        f"recovery_{j}": float("inf") if shape is CONSTANT else float(shape)
        for j, shape in enumerate(periods * (count // len(periods)), 1)
        if shape != 1
    }
    return Built(table, {**scalars, **lists, "period": period}, shapes)


def group_entry_name(name: str) -> str:
    """A parameter of the table of sis_groups by its argument: lambda2 is infectiousness_2."""
    stem = name.rstrip("0123456789")
    arguments = {symbol: argument for argument, symbol in GROUP_LISTS.items()}
    return f"{arguments[stem]}_{name.removeprefix(stem)}" if stem in arguments else name


BUILT_IN = {
    "sis": BuiltIn("Clancy (2018), one group", lambda values: _filled(papers.sis(), values)),
    "sir": BuiltIn("Lindholm & Britton (2007)", lambda values: _filled(papers.sir(), values)),
    "subcommunities": BuiltIn("Lindholm & Britton (2007)", _subcommunities, ("k",)),
    "two_type": BuiltIn("Lindholm (2007)", _two_type),
    "sis_demography": BuiltIn(
        "Andersson & Lindenstrand (2010)", lambda values: _filled(papers.sis_demography(), values)
    ),
    "sis_groups": BuiltIn("Clancy (2018)", _sis_groups),
}
