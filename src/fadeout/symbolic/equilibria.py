"""Equilibria in closed form: solve for one unknown at a time, and branch on factors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from ..model.limit import Point, System
from ..runtime.errors import ModelError
from .budget import NoClosedForm, spend
from .checks import confirm
from .rational import (
    Field,
    Polynomial,
    Quotient,
    factorised,
    masks_for,
    powers_of,
    simplified,
    times,
)

# Stands for the square root of a discriminant, so that the algebra stays rational.
RADICAL = sp.Symbol("_radical")
_MOST_BRANCHES = 400


@dataclass(frozen=True)
class Solution:
    """Values of the unknowns. One that the equations leave open stands for itself."""

    point: Point
    discriminant: sp.Expr | None = None

    def explicit(self) -> Point:
        root = sp.sqrt(self.discriminant or 0)
        return {unknown: value.xreplace({RADICAL: root}) for unknown, value in self.point.items()}

    def is_isolated(self) -> bool:
        return not any(value.has(*self.point) for value in self.point.values())


def endemic_candidates(system: System) -> list[Solution]:
    """Every equilibrium with some infection, whether or not it is positive and stable."""
    infected = [system.variables[i] for i in system.infected]
    return solve_polynomials(list(system.drift), system.variables, not_all_zero=infected)


def endemic_point(system: System) -> Point:
    """The endemic point of a model that has just one."""
    candidates = endemic_candidates(system)
    if len(candidates) != 1:
        raise ModelError(f"Expected one endemic equilibrium, and found {len(candidates)}.")
    return candidates[0].explicit()


def solve_polynomials(
    equations: Sequence[sp.Expr],
    unknowns: Sequence[sp.Symbol],
    not_all_zero: Sequence[sp.Symbol] = (),
) -> list[Solution]:
    """All solutions for generic parameters, each confirmed by substitution."""
    field = Field([*equations, *unknowns])
    if any(g not in unknowns and g.has(*unknowns) for g in field.generators):
        raise NoClosedForm("the rates are not rational functions of the compartments")
    masks, unmask = masks_for(field.generators)
    equations = [equation.xreplace(masks) for equation in equations]
    field = Field([*equations, *unknowns])
    search = _Search(field, unknowns, not_all_zero)
    solutions: list[Solution] = []
    for solution in search.solutions([field.quotient(e).top for e in equations], {}, []):
        try:
            residuals = simplified(sp.Matrix(equations).xreplace(solution.point))
        except ZeroDivisionError:  # a zero of a numerator where a rate is undefined
            continue
        if solution not in solutions and not residuals.has(sp.nan, sp.zoo):
            confirm(
                "the drift vanishes at the equilibrium",
                all(_vanishes(residual, solution.discriminant) for residual in residuals),
            )
            solutions.append(solution)
    return [
        Solution(
            {unknown: value.xreplace(unmask) for unknown, value in found.point.items()},
            found.discriminant and found.discriminant.xreplace(unmask),
        )
        for found in solutions
    ]


def _vanishes(residual: sp.Expr, discriminant: sp.Expr | None) -> bool:
    if discriminant is None:
        return residual == 0
    field = Field([residual, discriminant, RADICAL])
    relation = field.quotient(RADICAL**2 - discriminant).top
    return divmod(field.quotient(residual).top, relation)[1].is_zero()


class _Search:
    def __init__(
        self, field: Field, unknowns: Sequence[sp.Symbol], not_all_zero: Sequence[sp.Symbol]
    ) -> None:
        self.field, self.unknowns = field, unknowns
        self.indices = [field.generators.index(unknown) for unknown in unknowns]
        self.not_all_zero = [field.generators.index(unknown) for unknown in not_all_zero]
        self.branches = 0

    def solutions(
        self, equations: list[Polynomial], solved: dict[int, Quotient], nonzero: list[Polynomial]
    ) -> Iterator[Solution]:
        self.branches += 1
        if self.branches > _MOST_BRANCHES:
            raise NoClosedForm("the equations split into too many cases")
        is_trivial = all(i in solved and solved[i].top.is_zero() for i in self.not_all_zero)
        if (self.not_all_zero and is_trivial) or any(p.is_zero() for p in nonzero):
            return
        choices = [self._factors(e, nonzero) for e in equations if not e.is_zero()]
        if not choices:
            yield Solution(self._point(solved))
        elif all(choices):
            choices.sort(key=len)
            if len(choices[-1]) > 1:
                others = [reduce(times, reversed(factors)) for factors in choices[:-1]]
                for index, factor in enumerate(choices[-1]):
                    excluded = nonzero + choices[-1][:index]
                    yield from self.solutions([*others, factor], solved, excluded)
            else:
                yield from self._eliminate([factors[0] for factors in choices], solved, nonzero)

    def _eliminate(
        self, equations: list[Polynomial], solved: dict[int, Quotient], nonzero: list[Polynomial]
    ) -> Iterator[Solution]:
        options = []
        for position, equation in enumerate(equations):
            for index in self.indices:
                if equation.degrees()[index] == 1:
                    slope = equation.derivative(index)
                    cost = bool(self._factors(slope, nonzero)), len(equation), len(slope)
                    options.append((cost, position, index))
        if not options:
            yield from self._quadratic(equations, solved)
            return
        (slope_may_vanish, _, _), position, index = min(options)
        equation = equations.pop(position)
        slope = equation.derivative(index)
        intercept = equation - slope * self.field.ring.gens()[index]
        value = Quotient(-intercept, slope)

        def put(polynomial: Polynomial) -> Quotient:
            return self._substituted(polynomial, index, value)

        if not any(put(q.bottom).top.is_zero() for q in solved.values()):
            yield from self.solutions(
                [put(other).top for other in equations],
                {i: put(q.top).by(put(q.bottom).inverse()) for i, q in solved.items()}
                | {index: value},
                [put(polynomial).top for polynomial in [*nonzero, slope]],
            )
        if slope_may_vanish:
            yield from self.solutions([*equations, slope, intercept], solved, nonzero)

    def _quadratic(
        self, equations: list[Polynomial], solved: dict[int, Quotient]
    ) -> Iterator[Solution]:
        equation = equations[0]
        present = {i for e in equations for i in self.indices if e.degrees()[i]}
        if len(present) == 1 and any(e != equation and e != -equation for e in equations):
            return  # two irreducible polynomials in one unknown share no root
        if len(present) > 1 or equation.degrees()[index := present.pop()] > 2:
            raise NoClosedForm("the equations reduce to one of degree above 2")
        c, b, a = (self.field.polynomial(p) for p in powers_of(equation, index))
        discriminant = simplified(b**2 - 4 * a * c)
        for sign in (1, -1):
            root = {self.field.generators[index]: (sign * RADICAL - b) / (2 * a)}
            point = {u: value.xreplace(root) for u, value in self._point(solved).items()}
            yield Solution(point, discriminant)

    def _point(self, solved: dict[int, Quotient]) -> Point:
        return {
            unknown: self.field.factored(solved[index]) if index in solved else unknown
            for unknown, index in zip(self.unknowns, self.indices)
        }

    def _factors(self, polynomial: Polynomial, nonzero: list[Polynomial]) -> list[Polynomial]:
        """The factors that could vanish, for generic parameters."""
        spend(len(polynomial) * 10)
        return [
            factor
            for factor, _ in factorised(polynomial)[1]
            if any(factor.degrees()[index] for index in self.indices)
            and not any(divmod(other, factor)[1].is_zero() for other in nonzero)
        ]

    def _substituted(self, polynomial: Polynomial, index: int, value: Quotient) -> Quotient:
        result = Quotient(self.field.zero, self.field.one)
        for coefficient in reversed(powers_of(polynomial, index)):
            result = result.by(value).plus(Quotient(coefficient, self.field.one))
        return result
