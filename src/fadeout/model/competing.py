"""How stages on one way out of a compartment change the share that leaves by it.

If that way has the rate g for each individual, and the others have m together, its share is
g/(g + m). With n stages an individual must win n races, and the share is (n g/(n g + m))^n.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import sympy as sp

from .indexed import Wait
from .network import Network
from .time import TIME

# A share, or the rest, that changes by less than this part of itself is not worth a warning.
# Deaths during a short illness stay far below it.
_LARGE_CHANGE = 0.05
_MOMENTS = 8  # in a cycle, at which the rates are compared

_Values = Mapping[sp.Symbol, sp.Expr]


class _Shift(NamedTuple):
    source: str
    as_written: float
    in_stages: float
    varies: bool

    @property
    def size(self) -> float:
        return (self.as_written - self.in_stages) / min(self.as_written, 1 - self.as_written)


def competing_risks_note(model: Network, waits: Mapping[str, Wait]) -> Iterator[str]:
    """A warning about the largest change, if any is large."""
    large = [shift for shift in _shifts(model, waits) if shift.size > _LARGE_CHANGE]
    if not large:
        return
    worst = max(large, key=lambda shift: shift.size)
    wait, others = waits[worst.source], sorted({shift.source for shift in large} - {worst.source})
    yield (
        f"The {len(wait.stages)} stages of transition {model.as_written(wait.label)} change the "
        f"share of {worst.source} that leaves by it from {100 * worst.as_written:.3g}% to "
        f"{100 * worst.in_stages:.3g}%, since the other ways out act in every stage."
        + " Those shares vary with the counts or the time, and these are an example." * worst.varies
        + f" Shares change in {', '.join(others[:5])} too." * bool(others)
        + " To keep the shares, give each way a compartment of its own, chosen on arrival."
    )


def _shifts(model: Network, waits: Mapping[str, Wait]) -> Iterator[_Shift]:
    if not (contested := {source: wait for source, wait in waits.items() if wait.other_ways}):
        return
    rates = {transition.label: transition.rate for transition in model.transitions}
    points = list(_typical_points(model))
    for source, wait in contested.items():
        others = sp.Add(*(rates.get(label, 0) for label in wait.other_ways))
        odds, count = others / rates[wait.onward], len(wait.stages)  # m/(n g)
        varies = not odds.free_symbols <= model.parameters.keys()
        for point in points if odds.free_symbols & model.time_symbols else points[:1]:
            value = odds.xreplace(point).evalf()
            if value.is_real and (as_written := 1 / (1 + count * abs(float(value)))) % 1:
                yield _Shift(source, as_written, (1 + abs(float(value))) ** -count, varies)


def _typical_points(model: Network) -> Iterator[_Values]:
    """The population spread evenly, at each step of a schedule and through the cycle."""
    values = model.parameters
    sizes = [model.size or 0, sum(model.start.values()), *(total.rhs for total in model.totals)]
    known = [x for size in sizes if (x := sp.Add(size).xreplace(values)).is_number]
    each = sp.Float(max(1, max(known) / len(model.compartments)))
    times = {sp.S.Zero, *(start for row in model.schedules.values() for start in row.starts)}
    times |= {(model.cycle or 0) * sp.Rational(i, _MOMENTS) for i in range(_MOMENTS)}
    for time in sorted(time.xreplace(values) for time in times):
        steps = {name: row.at(time, values) for name, row in model.schedules.items()}
        yield {**values, **dict.fromkeys(model.compartments, each), **steps, TIME: time}
