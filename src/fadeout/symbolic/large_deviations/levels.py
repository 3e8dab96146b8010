"""Equilibria: where they lie at the model's values, and their formulas for one count."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy
import sympy as sp

from ...model.limit import Point, System
from ..budget import NoClosedForm
from ..rational import Field, simplified
from .forms import DIGITS, logarithm, sign_at

# Where a drift that is no polynomial is searched for a change of sign.
_GRID = np.geomspace(1e-12, 1e12, 20_000)


@dataclass(frozen=True)
class Level:
    value: sp.Float
    is_stable: bool


def levels(system: System, growth: sp.Expr) -> list[Level]:
    """The positive zeros of `growth` that the count can reach, in rising order."""
    [x], values = system.variables, system.model.parameters
    slope = system.jacobian[0, 0]
    return [
        Level(root, sign_at(slope, there) < 0)
        for root in _positive_zeros(growth.xreplace(values), x)
        if (there := {**values, x: root})
        and all(sign_at(quantity, there) >= 0 for quantity in system.nonnegatives)
    ]


def settling_point(system: System, disease_free: Point) -> Point | None:
    """Roughly the stable state, if any, to which a few cases lead at the model's values."""
    values, variables = system.model.parameters, system.variables
    drift = sp.lambdify([variables], list(system.drift.xreplace(values)), "numpy", dummify=True)
    start = [float(disease_free[x].xreplace(values)) or _GRID[0] for x in variables]
    with np.errstate(all="ignore"):
        course = scipy.integrate.solve_ivp(
            lambda _, x: drift(x), (0, _GRID[-1]), start, "BDF", rtol=1e-6, atol=_GRID[0] / 1000
        )
    last, earlier = course.y[:, -1], course.y[:, course.t <= _GRID[-1] / 2][:, -1]
    if not (course.success and np.allclose(last, earlier, 1e-4, 0) and last.min() > _GRID[0]):
        return None
    return dict(zip(variables, map(sp.Float, last)))


def only_root(equation: sp.Expr, x: sp.Symbol) -> Point | None:
    """x, and a function of x, from an equation that is linear in that one function."""
    part, *others = [part for part in Field([equation]).generators if part.has(x)] or [None]
    if part is None or others:
        return None
    unknown = sp.Dummy()
    terms = sp.Poly(sp.numer(sp.together(equation.xreplace({part: unknown}))), unknown).terms()
    if len(terms) != 2:
        return None
    ((high,), slope), ((low,), rest) = terms
    value = level = simplified(-rest / slope) ** sp.Rational(1, high - low)
    inner = part
    while inner.diff(x).has(x):
        if isinstance(inner, sp.exp):
            inner, level = inner.exp, logarithm(level, {})
        elif inner.is_Pow and not inner.exp.has(x):
            inner, level = inner.base, level ** (1 / inner.exp)
        else:
            return None
    return {part: value, x: (level - inner.xreplace({x: sp.S.Zero})) / inner.diff(x)}


def barrier_and_level(
    growth: sp.Expr, x: sp.Symbol, barrier: Level, level: Level, values: Point
) -> tuple[sp.Expr, sp.Expr]:
    """Formulas for two zeros of a polynomial. The second is x itself, unless it is rational."""
    if not growth.is_polynomial(x):
        raise NoClosedForm("the barrier is the root of an equation that is no polynomial")
    factors = [part.as_base_exp()[0] for part in sp.Mul.make_args(simplified(growth))]
    unknown = sp.Dummy()
    lower, upper = (
        min(
            (factor.xreplace({x: unknown}) for factor in factors if factor.has(x)),
            key=lambda factor: abs(factor.xreplace({**values, unknown: root.value})),
        )
        for root in (barrier, level)
    )
    if lower == upper:
        lower = simplified((upper - upper.xreplace({unknown: x})) / (unknown - x))
    if sp.degree(lower, unknown) > 2:
        raise NoClosedForm("the barrier solves an equation of degree above 2")
    there = {**values, x: level.value}
    nearest = min(roots(lower, unknown), key=lambda r: abs(sp.N(r.xreplace(there)) - barrier.value))
    return nearest, roots(upper, unknown)[0] if sp.degree(upper, unknown) == 1 else x


def roots(polynomial: sp.Expr, unknown: sp.Symbol) -> list[sp.Expr]:
    """Of degree 1 or 2. The first is the one at which the polynomial rises."""
    coefficients = sp.Poly(polynomial, unknown).all_coeffs()
    if len(coefficients) == 2:
        return [simplified(-coefficients[1] / coefficients[0])]
    a, b, c = coefficients
    root = sp.sqrt(simplified(b**2 - 4 * a * c))
    return [(sign * root - b) / (2 * a) for sign in (1, -1)]


def _positive_zeros(function: sp.Expr, x: sp.Symbol) -> list[sp.Float]:
    if function.is_polynomial(x):
        exact = [
            c if c.is_Rational else sp.Rational(c.evalf(DIGITS))
            for c in sp.Poly(function, x).all_coeffs()
        ]
        zeros = sp.Poly(exact, x).real_roots(radicals=False)
        return [number for zero in zeros if (number := zero.evalf(DIGITS)) > 0]
    at = sp.lambdify(x, function, "numpy", dummify=True)
    with np.errstate(all="ignore"):
        signs = np.sign(at(_GRID))
    kept = np.flatnonzero(np.abs(signs) == 1)
    return [
        sp.Float(scipy.optimize.brentq(at, _GRID[i], _GRID[j], xtol=1e-300))
        for i, j in zip(kept, kept[1:])
        if signs[i] != signs[j]
    ]
