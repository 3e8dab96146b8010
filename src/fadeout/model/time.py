"""Time in a model: its symbol, schedules, and what the rates do with it."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from sympy.utilities.iterables import sift

from ..runtime.errors import ModelError
from .kinks import IfLess

# A wave comes round if it ends this near to where it began, as it does with 3.1416 for pi.
_NEARLY_ROUND = 1e-3
_SMALLEST_JUMP = 1e-4  # as a share of the rate


class _Time(sp.Symbol):
    """SymPy tells symbols apart by their class too, so this is not a parameter called t."""


TIME = _Time("t")


class Schedule(NamedTuple):
    """values[i] holds from starts[i] to the next start. All are expressions in the parameters."""

    starts: tuple[sp.Expr, ...]
    values: tuple[sp.Expr, ...]

    def at(self, time: sp.Expr, parameters: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
        begun = sum(bool(start.xreplace(parameters) <= time) for start in self.starts)
        return self.values[begun - 1].xreplace(parameters)


def in_steps(
    name: str,
    starts: tuple[sp.Expr, ...],
    values: Sequence[sp.Expr],
    parameters: Mapping[sp.Symbol, sp.Expr],
) -> tuple[sp.Expr, dict[sp.Symbol, Schedule]]:
    """A schedule whose values may vary in time, as an expression in step functions.

    Values of one form share it, so interpolated data of any length become a + b*t, in which a and b
    are step functions. If there are several forms, a further step function turns each on.
    """
    if len(starts) != len(values) or not starts:
        raise ModelError(
            f"from has {len(starts)} entries and values has {len(values)}. "
            "Give one value for each time, and at least one."
        )
    if all(value.free_symbols <= parameters.keys() for value in values):
        return sp.Symbol(name), {sp.Symbol(name): Schedule(starts, tuple(values))}
    forms: dict[sp.Expr, dict[int, list[sp.Expr]]] = {}
    for piece, value in enumerate(values):
        constants: list[sp.Expr] = []
        forms.setdefault(_form(value, parameters, constants), {})[piece] = constants
    schedules: dict[sp.Symbol, Schedule] = {}

    def step_function(row: Iterable[sp.Expr]) -> sp.Symbol:
        symbol = sp.Symbol(f"{name}[{len(schedules) + 1}]")  # which no model can declare
        schedules[symbol] = Schedule(starts, tuple(row))
        return symbol

    terms, pieces = [], range(len(values))
    for form, own in forms.items():
        rows = zip(*(own.get(piece, own[min(own)]) for piece in pieces))
        term = form.xreplace({_blank(i): step_function(row) for i, row in enumerate(rows)})
        if len(forms) > 1:
            term = IfLess(0, step_function(sp.Integer(int(i in own)) for i in pieces), term, 0)
        terms.append(term)
    return sp.Add(*terms), schedules


def _form(
    value: sp.Expr, parameters: Mapping[sp.Symbol, sp.Expr], constants: list[sp.Expr]
) -> sp.Expr:
    """The value with a blank for each constant part, which is added to `constants`."""
    if value.free_symbols <= parameters.keys():
        constants.append(value)
        return _blank(len(constants) - 1)
    if value.is_Pow and value.exp.is_Integer:
        return _form(value.base, parameters, constants) ** value.exp
    parts = value.args
    if value.is_Add or value.is_Mul:
        fixed, varying = sift(parts, lambda part: part.free_symbols <= parameters.keys(), True)
        parts = (value.func(*fixed), *varying)
    return value.func(*(_form(part, parameters, constants) for part in parts)) if parts else value


def _blank(number: int) -> sp.Symbol:
    return sp.Symbol(f"[{number}]")


def check_schedule(
    schedule: Schedule, cycle: sp.Expr | None, parameters: Mapping[sp.Symbol, sp.Expr]
) -> None:
    for entry in (*schedule.starts, *schedule.values):
        if not entry.xreplace(parameters).is_real:
            raise ModelError(f"{entry} is not a real number at these values.")
    starts = [start.xreplace(parameters) for start in schedule.starts]
    if starts[0] != 0:
        raise ModelError(f"from must begin at 0, not {float(starts[0]):g}.")
    for earlier, later in pairwise(starts):
        if later <= earlier:
            raise ModelError(f"from must rise, but {float(later):g} follows {float(earlier):g}.")
    if cycle is not None and starts[-1] >= (length := cycle.xreplace(parameters)):
        raise ModelError(
            f"from has {float(starts[-1]):g}, which is not within the cycle of "
            f"{float(length):g}. Give only the times of the first cycle."
        )


def zeros_that_stop_time(
    rates: Iterable[sp.Expr], timed: set[sp.Symbol], parameters: Mapping[sp.Symbol, sp.Expr]
) -> dict[sp.Symbol, sp.Expr]:
    """The parameters that are 0, and so leave no time in any rate; or none, if time remains."""

    def is_constant(rate: sp.Expr, zeros: Iterable[sp.Symbol]) -> bool:
        valued = rate.xreplace(dict.fromkeys(zeros, sp.S.Zero))
        return not (valued.free_symbols & timed or valued.has(sp.nan, sp.zoo))

    found: set[sp.Symbol] = set()
    for rate in rates:
        if is_constant(rate, found):
            continue
        own = {symbol for symbol in rate.free_symbols if parameters.get(symbol) == 0}
        if not is_constant(rate, own):
            return {}
        for symbol in sorted(own - found, key=str):
            own -= {symbol} if is_constant(rate, own - {symbol}) else set()
        found |= own
    return dict.fromkeys(found, sp.S.Zero)


def jumps_at_the_seam(
    rates: Iterable[sp.Expr], cycle: sp.Expr, parameters: Mapping[sp.Symbol, sp.Expr]
) -> bool:
    """Whether a rate jumps as the cycle ends, because a sine or cosine does not come round.

    A wave may change its sign unseen, as in cos(pi*t)^2. Any other jump is taken as meant.
    """
    period = sp.Float(cycle.xreplace(parameters).evalf())
    for part in {rate.as_independent(TIME, as_Add=False)[1] for rate in rates}:
        others = sorted(part.free_symbols - parameters.keys(), key=str)
        point = {**parameters, **{s: sp.Float(1 + 1 / (i + 2.5)) for i, s in enumerate(others)}}
        first, last = (
            {wave: wave.xreplace(point | {TIME: t}).evalf() for wave in part.atoms(sp.sin, sp.cos)}
            for t in (sp.S.Zero, period)
        )
        astray = {w: x for w, x in last.items() if (abs(x - first[w]) - _NEARLY_ROUND).is_positive}
        for time in (sp.S.Zero, period) if astray else ():
            rest = point | first | {TIME: time}
            after, before = (part.xreplace(at).evalf() for at in (rest, rest | astray))
            if (abs(after - before) - _SMALLEST_JUMP * abs(after)).is_positive:
                return True
    return False
