"""What a simulation reports beside the counts: the other species, and what rules make vary.

They stay out of the table, since no rate needs them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import numpy as np

from .events import Schedule
from .formula import COMPARISONS, TIME, Formula, name, product
from .printing import names_for
from .quantities import Quantities

_ON_ARRAYS: dict[str, Callable[..., Any]] = {
    **{kind: getattr(np, kind) for kind in ("exp", "log", "sqrt", "sin", "cos", "abs", "power")},
    "min": np.minimum,
    "max": np.maximum,
    "pi": lambda: np.pi,
    "minus": np.negative,
    "inverse": np.reciprocal,
    "sum": lambda *terms: reduce(np.add, terms),
    "product": lambda *factors: reduce(np.multiply, factors),
    "piecewise": lambda *parts: np.select(
        [condition != 0 for condition in parts[1::2]], list(parts[:-1:2]), parts[-1]
    ),
}


@dataclass(frozen=True)
class Variables:
    formulas: Mapping[str, Formula]  # by the name that users see
    names: Mapping[str, str]  # in the table, by identifier
    meanings: Mapping[str, Formula]
    schedules: Mapping[str, Schedule]

    def __call__(self, time: Any, known: Mapping[str, Any]) -> dict[str, Any]:
        """An array for each, from one of times, and the table's counts and parameters by name."""

        @cache
        def symbol_value(symbol: str) -> Any:
            if (own := self.names.get(symbol, "")) in known:
                return np.asarray(known[own], dtype=float)
            if (steps := self.schedules.get(symbol)) is None:
                return value(self.meanings[symbol])
            found = value(steps.values[0])
            for start, step in zip(steps.times[1:], steps.values[1:]):
                found = np.where(time < value(start), found, value(step))
            return found

        def value(formula: Formula) -> Any:
            if formula.kind == "name":
                return symbol_value(formula.content)
            if formula.kind in ("number", "time"):
                return time if formula == TIME else np.float64(formula.content)
            parts = [value(part) for part in formula.parts]
            if formula.kind in COMPARISONS:
                return np.where(COMPARISONS[formula.kind](*parts[:2]), *parts[2:])
            return _ON_ARRAYS[formula.kind](*parts)

        with np.errstate(all="ignore"):
            return {own: value(f) + np.zeros(len(time)) for own, f in self.formulas.items()}


def variables_of(quantities: Quantities, names: Mapping[str, str]) -> Variables:
    """A species is in individuals, as the counts are. What cannot be worked out is left out."""
    contents, formulas = quantities.contents, {}
    for symbol in contents.titles:
        if symbol in contents.volumes and symbol not in contents.counted:
            amount = product(name(symbol), contents.volumes[symbol], quantities.scale)
            formulas[symbol] = quantities.in_counts(amount)
        elif symbol in contents.ruled and symbol in quantities.varying:
            formulas[symbol] = name(symbol)
    known = {s: formula for s, formula in formulas.items() if _is_known(quantities, formula)}
    shown = names_for((s for s in known if s not in names), contents.titles, names.values()) | {
        **names
    }
    return Variables(
        {shown[symbol]: formula for symbol, formula in known.items()},
        names,
        quantities.meanings,
        quantities.schedules,
    )


def _is_known(quantities: Quantities, formula: Formula) -> bool:
    needed = quantities.needed_by([formula])
    parts = [quantities.meanings[s] for s in needed & quantities.meanings.keys()]
    parts += (
        f for s in needed & quantities.schedules.keys() for f in quantities.schedules[s].values
    )
    is_refused = any(node.kind == "refused" for f in (formula, *parts) for node in f.nodes())
    return not (is_refused or needed & quantities.recorded)
