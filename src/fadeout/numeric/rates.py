"""Rates split into forms in the counts, and constants that hold all the parameters.

Compiled code depends on the forms alone, so it serves any values. A constant that depends on time
is a driver, and is itself a form: in time, in step functions of it, and in true constants.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.utilities.iterables import sift

from ..model import Table
from ..model.compiling import in_floats
from ..model.kinks import Branches, IfLess, Kink, settled
from ..model.time import TIME
from ..runtime.errors import DomainError
from .arrays import Floats
from .ceilings import Ceiling, PositivePart, Shape, factors_of, nearly_whole

_LONG_SUM = 8  # terms; a shorter sum is as quick written out


class SplitRates:
    """`forms` are in all the compartments, and `determined` gives those that the totals fix."""

    def __init__(self, model: Table, ceilings: Sequence[Sequence[Ceiling]]) -> None:
        self._model, self._counts = model, set(model.compartments)
        self._symbols: dict[sp.Expr, sp.Symbol] = {}
        self._forms: dict[sp.Expr, sp.Expr] = {}
        self.constants: dict[sp.Symbol, sp.Expr] = {}
        self.drivers: dict[sp.Symbol, sp.Expr] = {}
        # The step functions: each schedule's symbol, and a flag for each condition on time.
        self.schedules = {name: sp.Symbol(f"_s{i}") for i, name in enumerate(model.schedules)}
        self.conditions: dict[sp.Symbol, Branches] = {}
        self._timed = {TIME, *self.schedules.values()}
        self.determined = {c: self._linear(e) for c, e in model.reduction.determined.items()}
        self.forms = [self._product(t.rate, own) for t, own in zip(model.transitions, ceilings)]

    def _linear(self, expression: sp.Expr) -> sp.Expr:
        amount = expression.xreplace(
            dict.fromkeys(expression.free_symbols & self._counts, sp.S.Zero)
        )
        return self._whole_constant(amount) + sp.expand(expression - amount)

    def _product(self, rate: sp.Expr, ceilings: Sequence[Ceiling]) -> sp.Expr:
        by_factor = {c.factor: c for c in ceilings if c.shape is not Shape.STEP}
        scale, factors = sp.S.One, []
        for factor in factors_of(settled(rate, self._model.parameters), self._counts):
            if ceiling := by_factor.get(factor):
                factor = ceiling.gap
            if self._model.varies_in_time:
                factor = factor.xreplace(self.schedules).replace(self._is_timed_kink, self._flagged)
            if not factor.free_symbols & self._counts:
                scale *= factor
            elif ceiling is None:
                factors.append(self._hoisted(factor))
            elif ceiling.is_room:  # in this form it is exactly 0 when full, also in floats
                scale *= ceiling.scale**ceiling.power
                room = self._whole_constant(ceiling.level) - sp.Add(*(ceiling.weights or ()))
                factors.append(self._power(room, ceiling))
            else:
                factors.append(self._power(self._hoisted(factor), ceiling))
        return sp.Mul(self._hoisted(scale), *factors)

    def _power(self, gap: sp.Expr, ceiling: Ceiling) -> sp.Expr:
        power = ceiling.power
        return PositivePart(gap) ** (power if power.is_Integer else self._hoisted(power))

    def _is_timed_kink(self, part: sp.Basic) -> bool:
        return isinstance(part, Kink) and not part.deciding_symbols & self._counts

    def _flagged(self, kink: Kink) -> sp.Expr:
        branches, flag = kink.branches, sp.Symbol(f"_flag{len(self.conditions)}")
        left, right = (self._hoisted(side, self._timed) for side in branches[:2])
        self.conditions[flag] = branches._replace(left=left, right=right)
        self._timed.add(flag)
        return IfLess(0, flag, branches.if_less, branches.otherwise)

    def _hoisted(self, expression: sp.Expr, kept: set[sp.Symbol] | None = None) -> sp.Expr:
        """With a constant for each part that is free of the symbols `kept`: by default, counts."""
        if expression == 1 or expression in (kept or self._counts):
            return expression
        if kept and kept is not self._counts:
            return self._rebuilt(expression, kept)
        if expression not in self._forms:  # many rates can share one long sum
            self._forms[expression] = self._rebuilt(expression, self._counts)
        return self._forms[expression]

    def _rebuilt(self, expression: sp.Expr, kept: set[sp.Symbol]) -> sp.Expr:
        if not expression.free_symbols & kept:
            return self._constant(expression)
        if expression.is_Pow and expression.exp.is_Integer:
            return self._hoisted(expression.base, kept) ** expression.exp
        if expression.is_Add or expression.is_Mul:
            fixed, parts = sift(expression.args, lambda x: kept.isdisjoint(x.free_symbols), True)
            parts += [expression.func(*fixed)] if fixed else []
            return expression.func(*(self._hoisted(part, kept) for part in parts))
        return expression.func(*(self._hoisted(part, kept) for part in expression.args))

    def _whole_constant(self, expression: sp.Expr) -> sp.Symbol:
        symbol = self._constant(expression, is_count=True)
        self.constants[symbol] = nearly_whole(self.constants[symbol])
        return symbol

    def _constant(self, expression: sp.Expr, is_count: bool = False) -> sp.Symbol:
        key = sp.Tuple(expression, is_count)
        if key not in self._symbols and expression.free_symbols & self._timed:
            self._symbols[key] = symbol = sp.Symbol(f"_c{len(self._symbols)}")
            self.drivers[symbol] = self._hoisted(expression, self._timed)
        elif key not in self._symbols:
            value = expression.xreplace(self._model.parameters)
            if not value.is_real or abs(float(value)) > 1e300:
                raise DomainError(f"{expression} is not a real number below 1e300 at these values.")
            self._symbols[key] = sp.Symbol(f"_c{len(self._symbols)}")
            self.constants[self._symbols[key]] = value
        return self._symbols[key]


def on_arrays(
    forms: Sequence[sp.Expr], counts: Sequence[sp.Symbol], constants: Mapping[sp.Symbol, float]
) -> Callable[[Floats, Mapping[sp.Symbol, Any]], Any]:
    """The forms as a function of an array with a row for each count, and of the other symbols.

    The long sums of counts, such as forces of infection, are one matrix product. Their weights are
    taken once and for all from `constants`.
    """
    column = {count: j for j, count in enumerate(counts)}
    names: dict[sp.Expr, sp.Expr] = {}
    rows: list[sp.Symbol] = []
    entries: list[tuple[float, int, int]] = []

    def weighted(term: sp.Expr) -> tuple[float, int] | None:
        fixed, rest = sift(sp.Mul.make_args(term), lambda f: f in constants or f.is_Number, True)
        if len(rest) != 1 or rest[0] not in column:
            return None
        return math.prod(float(constants.get(f, f)) for f in fixed), column[rest[0]]

    def shortened(form: sp.Expr) -> sp.Expr:
        if form in names or form.is_Atom:
            return names.get(form, form)
        if form.is_Add and len(form.args) >= _LONG_SUM:
            terms = {term: found for term in form.args if (found := weighted(term))}
            if len(terms) >= _LONG_SUM:
                entries.extend((weight, len(rows), j) for weight, j in terms.values())
                rows.append(row := sp.Dummy())
                names[form] = sp.Add(row, *(shortened(t) for t in form.args if t not in terms))
                return names[form]
        parts = tuple(map(shortened, form.args))
        return form if parts == form.args else form.func(*parts)

    short = sp.Tuple(*map(shortened, forms))
    others = list(short.free_symbols - {*counts, *rows})
    others.sort(key=lambda s: (len(s.name), s.name))  # the same code in every run
    function = in_floats([*counts, *rows, *others], short, "numpy")
    if not rows:
        return lambda array, values: function(*array, *map(values.get, others))
    import scipy.sparse  # slow to import, and most models have no need of it

    weights, *places = zip(*entries)
    matrix = scipy.sparse.csr_array((weights, places), shape=(len(rows), len(counts)))
    return lambda array, values: function(*array, *(matrix @ array), *map(values.get, others))
