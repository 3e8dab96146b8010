"""The endemic point as papers give it: every count in terms of one unknown, and its equation.

The unknown is a force of infection or a compartment. Such a form stays regular where groups are
alike, which the roots of a blind elimination do not.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from ..model.limit import Point, System
from .budget import NoClosedForm
from .equilibria import RADICAL, Solution, solve_polynomials
from .rational import Field, coefficients, simplified

FORCE = sp.Symbol("_force")
_MOST_VARIABLES = 4  # for trying each as the unknown; with more, the levels in it are too long


@dataclass(frozen=True)
class OneEquation:
    unknown: sp.Symbol  # a compartment, or FORCE
    meaning: sp.Expr  # the unknown, in the compartments
    point: Point  # each compartment, in the unknown
    balance: sp.Expr  # a sum that is 0 at the endemic point
    coefficients: list[
        sp.Expr
    ]  # of the polynomial that this comes to, if any, from the constant up

    def roots(self, values: Point, names: Sequence[sp.Expr] = ()) -> list[sp.Expr]:
        """Those of a quadratic, in RADICAL, written so that the values do not make one 0/0.

        Any `names` stand for the coefficients.
        """
        c, b, a = names or self.coefficients
        if self.coefficients[-1].xreplace(values) == 0:
            return [2 * c / (-b - sign * RADICAL) for sign in (1, -1)]
        return [(sign * RADICAL - b) / (2 * a) for sign in (1, -1)]

    def solutions(self, values: Point) -> list[Solution]:
        c, b, a = self.coefficients
        return [
            Solution(
                {v: level.xreplace({self.unknown: root}) for v, level in self.point.items()},
                b**2 - 4 * a * c,
            )
            for root in self.roots(values)
        ]


def one_equation(system: System) -> OneEquation:
    """In the force of infection if there is just one; otherwise the shortest that is found."""
    found: list[OneEquation] = []
    for unknown, meaning, equations in _choices(system):
        with suppress(NoClosedForm):
            found += _reduced(system, unknown, meaning, equations)
        if found and unknown == FORCE:
            break
    if not found:
        raise NoClosedForm("the equations do not reduce to one in a single unknown")
    return min(
        found,
        key=lambda e: (
            len(e.coefficients) not in (2, 3),
            e.unknown not in system.model.infected,
            sum(map(sp.count_ops, e.point.values())),
        ),
    )


def inverted(equation: OneEquation) -> list[Solution]:
    """The root, if the unknown occurs in just one exponential or power, as in R0 exp(-x) = 1."""
    x = equation.unknown
    parts = [g for g in Field([equation.balance]).generators if g.has(x)]
    if len(parts) == 1 and len(split := coefficients(equation.balance, parts[0])) == 2:
        base, power = parts[0].as_base_exp()
        value, root = simplified(-split[0] / split[1]), None
        if base is sp.E and not (slope := power / x).has(x):
            sign = -1 if slope.could_extract_minus_sign() else 1
            root = sign * sp.log(value**sign) / slope
        elif base == x and not power.has(x) and not (1 / power).is_Integer:
            root = sp.exp(sp.log(value) / power)  # a power might have a value for a negative base
        if root is not None:
            return [Solution({v: level.xreplace({x: root}) for v, level in equation.point.items()})]
    raise NoClosedForm("the rates are not rational functions of the compartments")


def _choices(system: System) -> Iterator[tuple[sp.Symbol, sp.Expr, list[sp.Expr]]]:
    """An unknown, its meaning, and the equations, of which the last closes the system."""
    infected, drift = system.model.infected, list(system.drift)
    rates = system.rates.applyfunc(simplified)
    sums = (factor for rate in rates for factor in sp.Mul.make_args(rate) if factor.is_Add)
    forces = {f for f in sums if f.xreplace(dict.fromkeys(infected, 0)) == 0}
    if len(forces) == 1:
        [force] = forces
        yield FORCE, force, [*(system.jumps * rates.xreplace({force: FORCE})), force - FORCE]
    if len(system.variables) > _MOST_VARIABLES:
        return
    for variable in sorted(system.variables, key=lambda v: v not in infected):
        for closing in system.infected:
            yield variable, variable, [*drift[:closing], *drift[closing + 1 :], drift[closing]]


def _reduced(
    system: System, unknown: sp.Symbol, meaning: sp.Expr, equations: list[sp.Expr]
) -> Iterator[OneEquation]:
    others = [variable for variable in system.variables if variable != unknown]
    infected = [] if unknown in (FORCE, *system.model.infected) else system.model.infected
    solutions = solve_polynomials(equations[:-1], others, infected) if others else [Solution({})]
    if len(solutions) != 1 or solutions[0].discriminant or not solutions[0].is_isolated():
        return
    point = {v: solutions[0].point.get(v, v) for v in system.variables}
    cases = unknown if not infected else point[infected[0]]  # whose zero is the disease-free state
    terms = sp.Add.make_args(equations[-1])
    balance = sp.Add(*(simplified(term.xreplace(point) / cases) for term in terms))
    factors = [f for f in sp.Mul.make_args(sp.numer(simplified(balance))) if f.has(unknown)]
    if factors:
        top = sp.Mul(*factors)
        is_polynomial = all(g == unknown or not g.has(unknown) for g in Field([top]).generators)
        powers = coefficients(top, unknown) if is_polynomial else []
        if powers and powers[-1].xreplace(system.model.parameters).is_negative:
            powers = [simplified(-c) for c in powers]
        yield OneEquation(unknown, meaning, point, balance, powers)
