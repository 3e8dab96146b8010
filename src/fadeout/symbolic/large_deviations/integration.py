"""Definite integrals of rational functions, in logarithms and arctangents.

The antiderivative is written down with unknown coefficients, from the factors of the integrand's
denominator. Differentiating it gives a linear system for them. This is Ostrogradsky's method; see
Bronstein (2005), Symbolic Integration I, chapter 2.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from ...model.limit import Point
from ..linear import CONSTANT, solve_linear
from ..nodes import integral
from ..rational import Field, factorised, simplified
from .forms import (
    Powers,
    logarithm,
    nonzero_divisors,
    positive,
    short_product,
    shortest,
    sign_at,
    weighted,
)


@dataclass(frozen=True)
class Integral:
    """Its value is `rest`, plus the logarithm of the product of `powers`."""

    rest: sp.Expr
    powers: Powers
    provisos: list[sp.Basic]

    @classmethod
    def sum(cls, parts: Sequence[Integral]) -> Integral:
        return cls(
            sp.Add(*(part.rest for part in parts)),
            [power for part in parts for power in part.powers],
            [proviso for part in parts for proviso in part.provisos],
        )

    def value(self, values: Point) -> sp.Expr:
        weights: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for base, weight in self.powers:
            sign, term = logarithm(base, values).as_coeff_Mul()
            weights[term] += sign * weight
        rest = self.rest if self.rest.has(sp.atan, sp.log) else shortest(self.rest)
        total = rest + sp.Add(*(_added(weight, term, values) for term, weight in weights.items()))
        factored = sp.factor_terms(total, fraction=False)
        return factored if len(total.args) == 2 and factored.is_Mul else total


def by_quadrature(integrand: sp.Expr, variable: sp.Symbol, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    if integrand == 0:
        return sp.S.Zero
    unknown = sp.Symbol("_z")
    shifted = integrand.xreplace({variable: start + unknown})
    return integral(sp.Lambda(unknown, shifted), end - start)


def in_closed_form(
    integrand: sp.Expr, variable: sp.Symbol, start: sp.Expr, end: sp.Expr, values: Point
) -> Integral | None:
    """For an integrand with no pole from `start` to `end`. None if quadrature is needed."""
    if (integrand := simplified(integrand)) == 0:
        return Integral(sp.S.Zero, [], [])
    field = Field([integrand, variable])
    if any(g != variable and g.has(variable) for g in field.generators):
        return None
    index, (top, bottom) = field.generators.index(variable), field.quotient(integrand)
    factors = [
        (field.polynomial(factor), int(factor.degrees()[index]), int(count))
        for factor, count in factorised(bottom)[1]
        if factor.degrees()[index]
    ]
    excess = int(top.degrees()[index] - bottom.degrees()[index])
    rational = [variable**j for j in range(1, excess + 2)] + [
        variable**j / f**k
        for f, degree, count in factors
        for k in range(1, count)
        for j in range(degree)
    ]
    logarithmic = [f for f, _, _ in factors]
    others = [(variable**j, f) for f, degree, _ in factors for j in range(degree - 1)]
    slopes = [term.diff(variable) for term in rational]
    slopes += [f.diff(variable) / f for f in logarithmic] + [power / f for power, f in others]
    weights = iter(_weights(integrand, slopes, field.polynomial(bottom), variable))

    def at_ends(expression: sp.Expr) -> list[sp.Expr]:
        return [expression.xreplace({variable: limit}) for limit in (start, end)]

    low, high = at_ends(sp.Add(*(next(weights) * term for term in rational)))
    powers = [
        (at_ends(f)[1] / at_ends(f)[0], weight) for f in logarithmic if (weight := next(weights))
    ]
    rest = shortest(high - low)
    provisos: list[sp.Basic] = []
    for _, f in others:
        if (weight := next(weights)) == 0:
            continue
        if sp.degree(f, variable) > 2:
            return None
        term, needs = _over_quadratic(weight, f, variable, at_ends(f.diff(variable)), values)
        rest, provisos = rest + term, provisos + needs
    divisors = nonzero_divisors(Integral(rest, powers, []).value(values))
    return Integral(rest, powers, provisos + divisors)


def _added(weight: sp.Expr, term: sp.Expr, values: Point) -> sp.Expr:
    """A multiple of a logarithm, with a quotient turned over if that saves a minus sign."""
    is_quotient = isinstance(term, sp.log) and sp.fraction(term.args[0])[1] != 1
    if is_quotient and sign_at(weight, values) < 0:
        return weighted(-weight, sp.log(1 / term.args[0]), values)
    return weighted(weight, term, values)


def _weights(
    target: sp.Expr, terms: list[sp.Expr], denominator: sp.Expr, variable: sp.Symbol
) -> list[sp.Expr]:
    """The weights with which the terms add up to the target."""
    columns = {
        column: sp.Poly(simplified(term * denominator), variable)
        for column, term in [(CONSTANT, -target), *enumerate(terms)]
    }
    return solve_linear([{j: p.nth(k) for j, p in columns.items()} for k in range(len(terms))])


def _over_quadratic(
    weight: sp.Expr, quadratic: sp.Expr, variable: sp.Symbol, slopes: list[sp.Expr], values: Point
) -> tuple[sp.Expr, list[sp.Basic]]:
    """The integral of weight/quadratic, between the points where the quadratic has these slopes."""
    discriminant = sp.discriminant(quadratic, variable)
    has_real_roots = sign_at(discriminant, values) > 0
    square = discriminant if has_real_roots else -discriminant
    root, provisos = short_product([(square, sp.S.Half)], values)
    low, high = (sp.factor_terms(slope) / root for slope in slopes)
    if has_real_roots:
        change = sp.log((high - 1) * (low + 1) / ((high + 1) * (low - 1)))
    else:
        change = 2 * (sp.atan(high) - sp.atan(low))
    return sp.factor_terms(weight / root * change), [positive(square), *provisos]
