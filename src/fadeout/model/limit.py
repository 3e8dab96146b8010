"""The large-population limit of a table: rates per unit size, drift and noise."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp

from .kinks import Kink, settled
from .table import Table

Point = Mapping[sp.Symbol, sp.Expr]
Counts = frozenset[sp.Symbol]

# The most individuals in a finite-size correction. It admits the (X - 3) of a meeting of four;
# a larger number is more likely a threshold, which must not be dropped.
LARGEST_SHIFT = 3
# A share of one individual too small to be meant as anything but a guard against 0/0.
NEGLIGIBLE_SHIFT = sp.Rational(1, 10**6)


@dataclass(frozen=True)
class System:
    """A model's free compartments as fractions of `size`, under their own names.

    Where the rates do not scale with a declared size, `size` is 1. The variables are then the
    counts, and the rates are whole.
    """

    model: Table
    variables: tuple[sp.Symbol, ...]
    jumps: sp.ImmutableMatrix  # a column for each transition
    rates: sp.ImmutableMatrix
    determined: Point  # the compartments that totals fix, as fractions
    size: sp.Expr
    totals: tuple[sp.Expr, ...]  # each conserved sum less its value, which is 0
    conditions: tuple[sp.Rel, ...] = ()  # where `rates` are the model's, if it has kinks

    @property
    def is_in_counts(self) -> bool:
        return self.size == 1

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
        if self.is_in_counts:
            return sp.zeros(len(self.rates), 1)
        model, small = self.model, sp.Dummy(positive=True)
        scaled = {self.size: 1 / small} | {v: v / small for v in self.variables}
        wholes = (rate.xreplace(model.reduction.determined) for rate in _rates(model))
        rests = (
            sp.factor(whole.xreplace(scaled) - r / small) for whole, r in zip(wholes, self.rates)
        )
        return sp.Matrix([sp.limit(rest, small, 0) if rest.has(small) else rest for rest in rests])

    @cached_property
    def rates_per_case(self) -> sp.Matrix:
        """Each rate's slope in each infected variable, for use where infection is absent.

        A lone case meets no other, so I*(I - 1) has the slope of I^2 there, and not -1.
        """
        infected = [self.variables[i] for i in self.infected]
        if not self.is_in_counts:
            return self.rates.jacobian(infected)
        others = {v - k: v for v in infected for k in range(1, LARGEST_SHIFT + 1)}
        return self.rates.applyfunc(lambda r: sp.factor_terms(r).xreplace(others)).jacobian(
            infected
        )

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


def scales_with_size(model: Table, but_for_imports: bool = False) -> bool:
    """Whether every rate and total is the size times a function of the fractions.

    Finite-size corrections, as in X*(X - 1)/N or S*I/(N - 1), are allowed. The answer rests on
    the form of the rates alone, so it holds at any values of the parameters.
    """
    if model.size is None:
        return False
    amounts, counts = [amount for _, amount in model.reduction.sums], frozenset(model.compartments)
    imports, healthy = model.imports * but_for_imports, dict.fromkeys(model.infected, sp.S.Zero)
    rates = (
        sp.factor_terms(sp.expand_mul(t.rate - t.rate.xreplace(healthy)))
        if t in imports
        else t.rate
        for t in model.transitions
    )
    return all(
        _per_unit_size(expression, model.size, counts & expression.free_symbols) is not None
        for expression in itertools.chain(rates, amounts)
    )


def large_population_limit(model: Table) -> System:
    """The system in fractions of the size if the rates scale with it, and otherwise in counts."""
    size = model.size if scales_with_size(model) else sp.S.One
    counts = frozenset(model.compartments)

    def scaled(expression: sp.Expr) -> sp.Expr:
        if size == 1:
            return expression
        return _per_unit_size(expression, size, counts & expression.free_symbols)

    free = model.reduction.free
    determined = {c: scaled(value) for c, value in model.reduction.determined.items()}
    rates = [scaled(rate).xreplace(determined) for rate in _rates(model)]
    jumps = [[t.change(variable) for t in model.transitions] for variable in free]
    totals = tuple(counted - scaled(amount) for counted, amount in _sums_and_amounts(model))
    return System(
        model, free, sp.ImmutableMatrix(jumps), sp.ImmutableMatrix(rates), determined, size, totals
    )


def _rates(model: Table) -> list[sp.Expr]:
    return [settled(transition.rate, model.parameters) for transition in model.transitions]


def _sums_and_amounts(model: Table) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    for total, (_, amount) in zip(model.totals, model.reduction.sums):
        yield total.lhs - total.rhs + amount, amount


@lru_cache(maxsize=4096)
def _per_unit_size(expression: sp.Expr, size: sp.Symbol, counts: Counts) -> sp.Expr | None:
    """The limit of expression/size as the size grows with the fractions held fixed."""
    if expression == 0:
        return expression
    try:
        order, leading = _leading_term(expression, size, counts)
    except _NoLeadingTerm:
        return None
    return leading if (order - 1).expand() == 0 else None


class _NoLeadingTerm(Exception):
    pass


def _leading_term(expression: sp.Expr, size: sp.Symbol, counts: Counts) -> tuple[sp.Expr, sp.Expr]:
    """(p, c) such that the expression is c * size**p, but for finite-size corrections."""
    if expression == size:
        return sp.S.One, sp.S.One
    if expression in counts:
        return sp.S.One, expression
    if size not in (symbols := expression.free_symbols) and counts.isdisjoint(symbols):
        return sp.S.Zero, expression
    orders, terms = zip(*(_leading_term(argument, size, counts) for argument in expression.args))
    if expression.is_Mul:
        return sp.Add(*orders), sp.Mul(*terms)
    if isinstance(expression, Kink):
        left, right, if_less, otherwise = expression.branches
        _common_order([left, right], size, counts)
        return _common_order([if_less, otherwise], size, counts), expression.func(*terms)
    if expression.is_Pow and orders[1] == 0:
        return orders[0] * terms[1], terms[0] ** terms[1]
    if expression.is_Add:
        orders = tuple(order if order.is_Atom else order.expand() for order in orders)
        if not all((order - orders[0]).is_number for order in set(orders)):
            raise _NoLeadingTerm
        highest = max(set(orders), key=lambda order: order - orders[0])
        kept = [part for order, part in zip(orders, expression.args) if order == highest]
        for dropped in set(expression.args) - set(kept):
            if not any(_is_correction(dropped, part, size, counts) for part in kept):
                raise _NoLeadingTerm
        leading = sp.Add(*(term for order, term in zip(orders, terms) if order == highest))
        if _may_cancel(leading) and sp.cancel(leading) == 0:
            raise _NoLeadingTerm
        return highest, leading
    if all(order == 0 for order in orders):
        return sp.S.Zero, expression.func(*terms)
    raise _NoLeadingTerm


def _may_cancel(total: sp.Expr) -> bool:
    """Cancelling is slow, and there is no need where nothing is subtracted."""
    parts = (part for whole in total.atoms(sp.Add, sp.Mul) for part in whole.args)
    return total.is_number or any(part.is_Number and part < 0 for part in parts)


def _common_order(parts: list[sp.Expr], size: sp.Symbol, counts: Counts) -> sp.Expr:
    """The order that they share, as I and N/10 do. Zero is of every order."""
    orders = {_leading_term(part, size, counts)[0].expand() for part in parts if part != 0}
    if len(orders) != 1:
        raise _NoLeadingTerm
    return orders.pop()


def _is_correction(dropped: sp.Expr, kept: sp.Expr, size: sp.Symbol, counts: Counts) -> bool:
    """Whether `dropped` only moves the size by a few, or takes a few off a count or a group.

    A parameter may be given any value, so the 1 of 1 + a*I is never small. Nor is that of 1 + I,
    which is all that remains when I is 0.
    """
    is_group = counts.isdisjoint(kept.free_symbols) and not (kept / size).has(size)
    if is_group and dropped.is_number and -LARGEST_SHIFT <= dropped < 0:
        return not kept.could_extract_minus_sign()  # the others in a group, f*N - 1
    shift, shifted = (dropped / kept).as_coeff_Mul()
    if abs(shift) > LARGEST_SHIFT:
        return False
    is_harmless = shift <= NEGLIGIBLE_SHIFT and not kept.could_extract_minus_sign()
    return 1 / shifted == size or (is_harmless and 1 / shifted in counts)
