"""What a parameter does besides scaling a rate smoothly.

A derivative of the rates is the derivative of tau only while the states stay the same, and each
state stays on its own side of every kink. A parameter that moves a total, a ceiling or a threshold
is changed instead by the least step that moves these by whole individuals.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from ...model import Table
from ...model.kinks import IfLess, Kink
from ..bounds import Bounds
from ..ceilings import Shape, linear_terms, nearly_whole

_FINEST_SHARE = 10**6  # the largest denominator that a share typed as a float is taken to have


class Level(NamedTuple):
    """A count at which something changes, as an expression in the parameters."""

    count: sp.Expr
    is_total: bool  # if not, it is a threshold, which may lie between two whole counts


class Roles:
    def __init__(self, model: Table) -> None:
        self._model, self._levels = model, list[Level]()
        self._steps: list[sp.Expr] = []  # the levels at which a rate jumps
        self.at_kink: set[sp.Symbol] = set()  # a condition on parameters alone is just met
        # Those that move a border which is not a level of one sum of counts, by the kind of border.
        self.move_kinks: set[sp.Symbol] = set()
        self.move_steps: set[sp.Symbol] = set()
        bounds = Bounds(model)
        self._levels += [Level(amount, True) for amount in bounds.amounts]
        for ceiling in (ceiling for own in bounds.ceilings for ceiling in own):
            if ceiling.shape is not Shape.STEP:  # a step is among the kinks
                self._add_border(ceiling.gap, is_step=False)
        for kink in sorted({k for t in model.transitions for k in t.rate.atoms(Kink)}, key=str):
            self._add_border(kink.branches.right - kink.branches.left, isinstance(kink, IfLess))

    def is_unused(self, symbol: sp.Symbol) -> bool:
        model = self._model
        parts = [*(t.rate for t in model.transitions), *model.totals, *self._times()]
        return not any(p.has(symbol) for p in parts)

    def speed_power(self, symbol: sp.Symbol) -> float | None:
        """p, if the parameter does nothing but multiply every rate by its p-th power."""
        model = self._model
        if model.varies_in_time or self.sets_count(symbol):
            return None
        if not all(symbol in t.rate_symbols for t in model.transitions):
            return None
        parts = (
            sp.factor_terms(t.rate).as_independent(symbol, as_Add=False) for t in model.transitions
        )
        powers = {dependent.as_base_exp() for _, dependent in parts}
        base, power = powers.pop()
        return float(power) if not powers and base == symbol and power.is_number else None

    def sets_count(self, symbol: sp.Symbol) -> bool:
        return any(level.count.has(symbol) for level in self._levels)

    def neighbours(self, symbol: sp.Symbol) -> list[sp.Rational]:
        """The nearest values at which each count has moved by a whole number; maybe none."""
        own = [level for level in self._levels if level.count.has(symbol)]
        totals = [level for level in own if level.is_total]
        found = self._whole_steps(symbol, own)
        # A threshold that would need too long a step is allowed to fall between two counts.
        if len(found) < 2 and totals and not any(c.has(symbol) for c in self._steps):
            return self._whole_steps(symbol, totals)
        return found

    def _whole_steps(self, symbol: sp.Symbol, levels: list[Level]) -> list[sp.Rational]:
        """The levels must be linear in the parameter, or all in its reciprocal."""
        values, free = self._model.parameters, sp.Dummy()
        for power in (1, -1):
            counts = (level.count.xreplace({**values, symbol: free**power}) for level in levels)
            slopes = [sp.expand(count.diff(free)) for count in counts]
            if all(slope.is_Rational for slope in slopes) and any(slopes):
                shares = [s.limit_denominator(_FINEST_SHARE) or s for s in slopes]
                step = sp.Rational(
                    math.lcm(*(s.q for s in shares)), math.gcd(*(s.p for s in shares))
                )
                value = values[symbol] ** power
                return sorted(
                    (value + s) ** power
                    for s in (-step, step)
                    if step < abs(value) or (step == abs(value) and s * value > 0)
                )
        return []

    def _add_border(self, gap: sp.Expr, is_step: bool) -> None:
        """A rate changes its form where `gap` is 0."""
        model = self._model
        values, symbols = model.parameters, gap.free_symbols
        own, counts = symbols & values.keys(), symbols & set(model.compartments)
        if not counts:
            if symbols == own and gap.xreplace(values) == 0:
                self.at_kink |= own
            return
        slopes = None if symbols - own - counts else linear_terms(gap.xreplace(values))
        if slopes and (weights := {c: slopes[c] for c in counts if slopes.get(c)}):
            lightest = min(sorted(weights, key=str), key=lambda c: abs(weights[c]))
            scale = gap.diff(lightest)
            ratios = [sp.cancel(gap.diff(c) / scale) for c in counts]
            if all(ratio.is_Integer for ratio in ratios) and not scale.free_symbols & counts:
                level = sp.cancel(-gap.xreplace(dict.fromkeys(counts, sp.S.Zero)) / scale)
                if is_step or nearly_whole(level.xreplace(values)).is_Integer:
                    self._levels.append(Level(level, False))
                    self._steps += [level] * is_step
                return
        (self.move_steps if is_step else self.move_kinks).update(own)

    def _times(self) -> Iterator[sp.Expr]:
        if self._model.cycle is not None:
            yield self._model.cycle
        for schedule in self._model.schedules.values():
            yield from (*schedule.starts, *schedule.values)
