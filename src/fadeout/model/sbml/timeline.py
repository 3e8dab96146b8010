"""Conditions on time, which change only at the moments at which their two sides cross."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any, NamedTuple

from .formula import (
    COMPARISONS,
    ONE,
    TIME,
    ZERO,
    Formula,
    built,
    inverse,
    negative,
    product,
    total,
)

JUST_BEFORE, AT, JUST_AFTER = -1, 0, 1


class NotFixedTimes(Exception):
    """A condition is not linear in time, or its moment has no value."""


class Order(NamedTuple):
    """A relation between two constants that held at the file's values, and must go on holding."""

    left: Formula
    relation: str
    right: Formula


class Timeline:
    """`times` rise from 0 at the file's values, which `value` gives. Only time may vary."""

    def __init__(self, conditions: Iterable[Formula], value: Callable[[Formula], Any]) -> None:
        self._crossings: dict[tuple[Formula, ...], tuple[Any, int]] = {}  # a moment, and a sign
        self.orders: list[Order] = []
        moments: dict[Formula, Any] = {ZERO: 0}
        for sides in (n.parts[:2] for c in conditions for n in c.nodes() if _is_on_time(n)):
            (a, b), (c, d) = map(_linear, sides)
            slope, offset = _less(a, c), _less(d, b)
            sign = 1 if value(slope) > 0 else -1
            if sign < 0:
                slope, offset = _less(c, a), _less(b, d)
            time = product(offset, inverse(slope))
            if not math.isfinite(moment := value(time)):
                raise NotFixedTimes
            self._crossings[sides], moments[time] = (moment, sign), moment
            self.orders.append(Order(ZERO, "<", slope))
        in_order = sorted(moments, key=lambda time: (moments[time], time == ZERO))
        for earlier, later in pairwise(in_order):
            if later == ZERO:
                self.orders.append(Order(earlier, "<=", later))
            elif moments[earlier] == moments[later]:
                self.orders += [Order(earlier, relation, later) for relation in ("<=", ">=")]
            elif earlier != ZERO:  # the table checks that a schedule's times are positive
                self.orders.append(Order(earlier, "<", later))
        self.times = {moments[time]: time for time in in_order if moments[time] >= 0}

    def decided(self, condition: Formula, moment: Any, side: int) -> Formula:
        """What is left of a condition at that moment, or just beside it."""
        if not _is_on_time(condition):
            parts = [self.decided(part, moment, side) for part in condition.parts]
            is_idle = condition.kind in COMPARISONS and parts[2] == parts[3]
            return parts[2] if is_idle else built(condition.kind, *parts) if parts else condition
        crossing, sign = self._crossings[condition.parts[:2]]
        holds = COMPARISONS[condition.kind](sign * (moment - crossing or side), 0)
        return self.decided(condition.parts[2 if holds else 3], moment, side)


def _is_on_time(node: Formula) -> bool:
    return node.kind in COMPARISONS and any(TIME in side.nodes() for side in node.parts[:2])


def _linear(formula: Formula) -> tuple[Formula, Formula]:
    """a and b, for a*time + b."""
    if formula == TIME or TIME not in formula.nodes():
        return (ONE, ZERO) if formula == TIME else (ZERO, formula)
    if formula.kind == "minus":
        slope, offset = _linear(formula.parts[0])
        return _less(ZERO, slope), _less(ZERO, offset)
    if formula.kind == "sum":
        slopes, offsets = zip(*map(_linear, formula.parts))
        return total(*slopes), total(*offsets)
    timed = [factor for factor in formula.factors if TIME in factor.nodes()]
    if formula.kind != "product" or len(timed) > 1:
        raise NotFixedTimes
    others = [factor for factor in formula.parts if factor not in timed]
    slope, offset = _linear(timed[0])
    return product(slope, *others), product(offset, *others)


def _less(first: Formula, second: Formula) -> Formula:
    return first if second == ZERO else total(first, negative(second))
