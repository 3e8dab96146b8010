"""The large-population limit of a table: rates per unit size, drift and noise."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from ..runtime.errors import ModelError
from .table import Table

Point = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class System:
    """A model's free compartments as fractions of the size, under their own names."""

    model: Table
    variables: tuple[sp.Symbol, ...]
    jumps: sp.ImmutableMatrix  # a column for each transition
    rates: sp.ImmutableMatrix
    determined: Point  # the compartments that totals fix, as fractions

    @cached_property
    def drift(self) -> sp.Matrix:
        """The right-hand side of the deterministic system."""
        return sp.Matrix(self.jumps * self.rates)

    @cached_property
    def jacobian(self) -> sp.Matrix:
        return self.drift.jacobian(self.variables)

    @cached_property
    def noise(self) -> sp.Matrix:
        """The covariance of the jumps per unit time."""
        return sp.Matrix(self.jumps * sp.diag(*self.rates) * self.jumps.T)

    @cached_property
    def corrections(self) -> sp.Matrix:
        """What each whole rate has beyond size * rate, as the size grows: -X for X(X - 1)/N."""
        model, small = self.model, sp.Dummy(positive=True)
        scaled = {model.size: 1 / small} | {v: v / small for v in self.variables}
        wholes = (t.rate.xreplace(model.reduction.determined) for t in model.transitions)
        rests = (
            sp.factor(whole.xreplace(scaled) - r / small) for whole, r in zip(wholes, self.rates)
        )
        return sp.Matrix([sp.limit(rest, small, 0) if rest.has(small) else rest for rest in rests])

    @cached_property
    def nonnegatives(self) -> list[sp.Expr]:
        """What cannot be negative in a state that the process can reach."""
        return [*self.variables, *self.determined.values(), *self.rates]

    @cached_property
    def infected(self) -> list[int]:
        return [i for i, variable in enumerate(self.variables) if variable in self.model.infected]

    def infected_sum(self, quantity: sp.Matrix) -> sp.Expr:
        """The total over infected compartments of a vector, or of a covariance matrix."""
        columns = self.infected if quantity.cols > 1 else [0]
        return sp.Add(*(quantity[i, j] for i in self.infected for j in columns))

    def vector(self, point: Point) -> sp.Matrix:
        return sp.Matrix([point[variable] for variable in self.variables])


def large_population_limit(model: Table) -> System:
    reduction = model.reduction
    determined = {
        compartment: per_unit_size(model, value, f"The total that fixes {compartment}")
        for compartment, value in reduction.determined.items()
    }
    for total in model.totals:
        amount = (total.rhs - total.lhs).xreplace(dict.fromkeys(model.compartments, sp.S.Zero))
        per_unit_size(model, amount, f"The total {total.lhs} = {total.rhs}")
    rates = [
        per_unit_size(model, t.rate, f"The rate of transition {t.label}").xreplace(determined)
        for t in model.transitions
    ]
    jumps = [[t.change(variable) for t in model.transitions] for variable in reduction.free]
    return System(
        model, reduction.free, sp.ImmutableMatrix(jumps), sp.ImmutableMatrix(rates), determined
    )


def per_unit_size(model: Table, expression: sp.Expr, subject: str) -> sp.Expr:
    """The limit of expression/size as the size grows with the fractions held fixed."""
    if expression == 0:
        return expression
    size = model.size
    try:
        order, leading = _leading_term(expression, model)
    except _NoLeadingTerm:
        order = leading = None
    if order is not None and (order - 1).expand() == 0:
        return leading
    growth = "is not proportional to" if order is None else f"grows like {size**order}, not like"
    raise ModelError(
        f"{subject}, {expression}, has no large-population limit: it {growth} {size} when every "
        f"count is a fixed fraction of {size}. Divide a product of two counts by {size}, and "
        f"write a constant inflow as a multiple of {size}."
    )


class _NoLeadingTerm(Exception):
    pass


def _leading_term(expression: sp.Expr, model: Table) -> tuple[sp.Expr, sp.Expr]:
    """(p, c) such that the expression is c * size**p to leading order."""
    if expression == model.size:
        return sp.S.One, sp.S.One
    if expression in model.compartments:
        return sp.S.One, expression
    if not expression.has(model.size, *model.compartments):
        return sp.S.Zero, expression
    orders, terms = zip(*(_leading_term(argument, model) for argument in expression.args))
    if expression.is_Mul:
        return sp.Add(*orders), sp.Mul(*terms)
    if expression.is_Pow and orders[1] == 0:
        return orders[0] * terms[1], terms[0] ** terms[1]
    if expression.is_Add:
        orders = tuple(order.expand() for order in orders)
        if not all((order - orders[0]).is_number for order in orders):
            raise _NoLeadingTerm
        highest = max(orders, key=lambda order: order - orders[0])
        leading = sp.Add(*(term for order, term in zip(orders, terms) if order == highest))
        if sp.cancel(leading) == 0:
            raise _NoLeadingTerm
        return highest, leading
    if all(order == 0 for order in orders):
        return sp.S.Zero, expression.func(*terms)
    raise _NoLeadingTerm
