"""Time in a model: its symbol, and step functions of it."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from ..runtime.errors import ModelError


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


def check_schedule(
    schedule: Schedule, cycle: sp.Expr | None, parameters: Mapping[sp.Symbol, sp.Expr]
) -> None:
    if len(schedule.starts) != len(schedule.values) or not schedule.starts:
        raise ModelError(
            f"from has {len(schedule.starts)} entries and values has {len(schedule.values)}. "
            "Give one value for each time, and at least one."
        )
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
