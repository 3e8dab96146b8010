"""Rates split into forms in the counts, and constants that hold all the parameters.

Compiled code depends on the forms alone, so it serves any values.
"""

from __future__ import annotations

import math
from typing import Any, TypeVar

import numpy as np
import sympy as sp

from ..model import Table
from ..runtime.arguments import read_exact
from ..runtime.domain import shown
from ..runtime.errors import DomainError

AnyTable = TypeVar("AnyTable", bound=Table)
_NEARLY_WHOLE = sp.Rational(1, 10**6)  # as with shares of 1/3 typed as floats


class SplitRates:
    def __init__(self, model: Table, is_strict: bool = True) -> None:
        """Unless `is_strict`, a capacity may be fractional."""
        self._is_strict = is_strict
        self.shares: list[sp.Rational] = []  # each capacity over the size
        self._model, self._variables = model, model.reduction.free
        self._symbols: dict[sp.Expr, sp.Symbol] = {}
        self.constants: dict[sp.Symbol, sp.Expr] = {}
        # Each is a sum of counts that cannot pass a whole number: (weights, that number).
        self.capacities: list[tuple[np.ndarray, int]] = []
        determined = model.reduction.determined
        self.determined = {
            c: self._product(e).xreplace(self.constants) for c, e in determined.items()
        }
        self.forms = [self._product(t.rate.xreplace(determined)) for t in model.transitions]

    def _product(self, expression: sp.Expr) -> sp.Expr:
        whole = expression if expression.is_Mul else sp.factor_terms(expression)
        scale, rest = whole.as_independent(*self._variables, as_Add=False)
        factors = []
        for factor in sp.Mul.make_args(rest):
            step, form = self._as_room(factor) or (1, self._hoisted(factor))
            scale *= step
            factors.append(form)
        return sp.Mul(self._hoisted(scale), *factors)

    def _hoisted(self, expression: sp.Expr) -> sp.Expr:
        if expression == 1 or expression in self._variables:
            return expression
        if not expression.has(*self._variables):
            return self._constant(expression)
        if expression.is_Pow and expression.exp.is_Integer:
            return self._hoisted(expression.base) ** expression.exp
        if expression.is_Add or expression.is_Mul:
            fixed, rest = expression.as_independent(*self._variables, as_Add=expression.is_Add)
            parts = expression.func.make_args(rest) + (fixed,) * (fixed != expression.func.identity)
            return expression.func(*map(self._hoisted, parts))
        return expression.func(*map(self._hoisted, expression.args))

    def _constant(self, expression: sp.Expr) -> sp.Symbol:
        if expression not in self._symbols:
            value = expression.xreplace(self._model.parameters)
            if not value.is_real or abs(value) > 1e300:
                raise DomainError(f"{expression} is not a real number below 1e300 at these values.")
            self._symbols[expression] = sp.Symbol(f"_c{len(self._symbols)}")
            self.constants[self._symbols[expression]] = value
        return self._symbols[expression]

    def _as_room(self, factor: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """A factor such as f*N - I, as a multiple of a whole number less some counts.

        That form is exactly 0 when they are full, also in floats.
        """
        slopes = [factor.diff(variable) for variable in self._variables]
        if not factor.is_Add or len(steps := set(slopes) - {0}) != 1:
            return None
        step, values = -steps.pop(), self._model.parameters
        if step.has(*self._variables) or not step.xreplace(values).is_positive:
            return None
        capacity = factor.xreplace(dict.fromkeys(self._variables, sp.S.Zero)) / step
        if not (value := capacity.xreplace(values)).is_Rational or value <= 0:
            return None
        filling = sp.Add(*(v for v, slope in zip(self._variables, slopes) if slope != 0))
        if capacity.has(self._model.size):
            self.shares.append((value / values[self._model.size]).limit_denominator(10**6))
        if abs(value - (whole := sp.floor(value + sp.S.Half))) > _NEARLY_WHOLE and self._is_strict:
            multiple = size_step(self._model)
            raise DomainError(
                f"{filling} counts up to {capacity} = {shown(read_exact('a count', value))}, which "
                f"is not a whole number. Choose {self._model.size} so that it is"
                + (f": a multiple of {multiple}." if multiple > 1 else ".")
            )
        self.constants[self._constant(capacity)] = whole
        self.capacities.append((np.array([int(slope != 0) for slope in slopes]), int(whole)))
        return step, self._constant(capacity) - filling


def size_step(model: Table) -> int:
    """The sizes that make every group whole are its multiples."""
    return math.lcm(*(share.q for share in SplitRates(model, is_strict=False).shares))


def with_size(model: AnyTable, size: Any) -> AnyTable:
    return model.with_values(**{model.size.name: size})
