"""Truncated power series, whose terms are rational functions on FLINT's polynomials."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import sympy as sp

from ..budget import NoClosedForm
from ..rational import Field, Polynomial, Quotient

NOT_SMOOTH = "a rate has no power series about the disease-free state"


@dataclass(frozen=True)
class Term:
    """A rational function. It must be a polynomial in any symbol that a method is given."""

    field: Field
    value: Quotient

    def __bool__(self) -> bool:
        return not self.value.top.is_zero()

    def __neg__(self) -> Term:
        return Term(self.field, Quotient(-self.value.top, self.value.bottom))

    def __add__(self, other: Term) -> Term:
        return Term(self.field, self.value.plus(other.value)) if self and other else self or other

    def __sub__(self, other: Term) -> Term:
        return self + -other

    def __mul__(self, other: Term | int) -> Term:
        return Term(self.field, self.value.by(self._quotient(other)))

    def __truediv__(self, other: Term | int) -> Term:
        return Term(self.field, self.value.by(self._quotient(other).inverse()))

    def constant(self, number: int) -> Term:
        return Term(self.field, self._quotient(number))

    def factored(self) -> sp.Expr:
        return self.field.factored(self.value)

    def degree(self, symbol: sp.Symbol) -> int:
        return int(self.value.top.degrees()[self.field.generators.index(symbol)])

    def derivative(self, symbol: sp.Symbol) -> Term:
        return self._with_top(self.value.top.derivative(self.field.generators.index(symbol)))

    def integral(self, symbol: sp.Symbol) -> Term:
        scale, top = self.value.top.integral(self.field.generators.index(symbol))
        return self._with_top(top) / int(scale)

    def coefficient(self, symbol: sp.Symbol, power: int) -> Term:
        variable = self.field.quotient(symbol).top
        return self._with_top(self.value.top // variable**power % variable)

    def _with_top(self, top: Polynomial) -> Term:
        one = self.field.one
        return Term(self.field, Quotient(top, one).by(Quotient(one, self.value.bottom)))

    def _quotient(self, other: Term | int) -> Quotient:
        return other.value if isinstance(other, Term) else self.field.quotient(sp.Integer(other))


def dot(left: Sequence[Term], right: Iterable[Term | int]) -> Term:
    return sum((a * b for a, b in zip(left, right) if a and b), left[0].constant(0))


class Series(Sequence[Term]):
    """The terms from the order 0 to `order`. Those that are not given are 0."""

    def __init__(self, terms: Sequence[Term], order: int) -> None:
        self._terms = [*terms, *[terms[0].constant(0)] * order][: order + 1]

    def __len__(self) -> int:
        return len(self._terms)

    def __getitem__(self, index: Any) -> Any:
        return self._terms[index]

    def __add__(self, other: Series) -> Series:
        return Series([a + b for a, b in zip(self, other)], len(self) - 1)

    def __mul__(self, other: Series) -> Series:
        return Series([self.product_term(other, k) for k in range(len(self))], len(self) - 1)

    def product_term(self, other: Series, order: int) -> Term:
        return dot(self[: order + 1], other[order::-1])

    def reciprocal(self) -> Series:
        first, *rest = self
        if not first:
            raise NoClosedForm(NOT_SMOOTH)
        terms = [first.constant(1) / first]
        for _ in rest:
            terms.append(-dot(rest, terms[::-1]) / first)
        return Series(terms, len(rest))

    def exp(self) -> Series:
        """Of a series with no constant term, from (exp f)' = f' exp f."""
        slope, terms = [term * k for k, term in enumerate(self)][1:], [self[0].constant(1)]
        for k in range(1, len(self)):
            terms.append(dot(slope, terms[::-1]) / k)
        return Series(terms, len(slope))


class Composition:
    """Rational expressions, with a series put in for each of some symbols."""

    def __init__(self, field: Field, series: Mapping[sp.Symbol, Series], order: int) -> None:
        self._field, self._order, self._symbols = field, order, set(series)
        self._known: dict[sp.Expr, Series] = dict(series)

    def __call__(self, expression: sp.Expr) -> Series:
        if expression not in self._known:
            self._known[expression] = self._expanded(expression)
        return self._known[expression]

    def _expanded(self, expression: sp.Expr) -> Series:
        if self._symbols.isdisjoint(expression.free_symbols):
            return Series([Term(self._field, self._field.quotient(expression))], self._order)
        if expression.is_Pow:
            base, count = self(expression.base), int(expression.exp)
            return reduce(operator.mul, [base if count > 0 else base.reciprocal()] * abs(count))
        return reduce(
            operator.add if expression.is_Add else operator.mul, map(self, expression.args)
        )


def taylor_form(expression: sp.Expr, centre: Mapping[sp.Symbol, sp.Expr], order: int) -> sp.Expr:
    """A rational function of the symbols of `centre` that agrees with the expression to `order`."""
    if expression.is_Atom or not expression.has(*centre):
        return expression
    parts = [taylor_form(part, centre, order) for part in expression.args]
    if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
        return expression.func(*parts)
    inner, *others = [part for part in parts if part.has(*centre)]
    if others:
        raise NoClosedForm(NOT_SMOOTH)
    unknown = sp.Dummy()
    function = expression.func(*(unknown if part == inner else part for part in parts))
    middle, terms = sp.factor(inner.xreplace(centre)), []
    for k in range(order + 1):
        slope = function.xreplace({unknown: middle})
        if slope.has(sp.nan, sp.zoo) or any(p.base == 0 for p in slope.atoms(sp.Pow)):
            raise NoClosedForm(NOT_SMOOTH)
        terms.append(slope * (inner - middle) ** k / sp.factorial(k))
        function = function.diff(unknown)
    return sp.Add(*terms)
