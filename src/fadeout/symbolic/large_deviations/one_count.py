"""A and C for one count, as integrals along the curve K(x, z) = 0 of curve.py.

A is the integral of x dz/z, from the end of the path to the endemic level.

The chance of dying out from the level x, before returning, is b(x) exp(N W(x))/(1 - z), where
W' = ln z. The next order of the backward equation gives

    d ln b = dz/(2 z) - (1/z + K_zz/(2 K_z)) dz - K1/(z K_z) dx,

in which K1 is made like K, from the terms of order 1/N in the rates. The end of the path fixes the
constant in b. The flow out of the Gaussian at the endemic level, times that chance, is 1/tau, so

    C = sqrt(2 pi/(-K_x K_z))/b, at the endemic level.

Assaf and Meerson (2010), Phys. Rev. E 81, 021116, reach the same C from the forward equation.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from ...model.limit import System
from ..budget import NoClosedForm
from ..rational import simplified
from .curve import Curve, End, Z, by_step, over_z_less_one
from .forms import ClosedForm, Powers, relations, short_product
from .integration import Integral, by_quadrature, in_closed_form

HALF = sp.S.Half


class _Ending(NamedTuple):
    """What the end of the path gives to 1/b."""

    factors: Powers
    power: sp.Rational  # of N
    pole: sp.Rational = sp.S.Zero  # the multiple of dx/x that `factors` take out of the integral


def action(system: System) -> ClosedForm:
    return _for_each_end(Curve(system), _action)


def prefactor(system: System) -> ClosedForm:
    curve = Curve(system)
    if math.gcd(*curve.rates) > 1:
        raise NoClosedForm("the jumps share a divisor, so only some counts can die out")
    return _for_each_end(curve, _prefactor)


def _for_each_end(curve: Curve, derive: Callable[[Curve, End], ClosedForm]) -> ClosedForm:
    if not curve.has_barrier:
        return derive(curve, curve.end_at_zero())
    forms, failures = [], []
    for end in (curve.end_at_barrier, curve.end_at_zero):
        try:
            forms.append(derive(curve, end()))
        except NoClosedForm as error:
            failures.append(error)
    if not forms:
        raise failures[0]
    return replace(forms[0], otherwise=forms[1]) if len(forms) > 1 else forms[0]


def _action(curve: Curve, end: End) -> ClosedForm:
    x, z, variable = curve.along[curve.x], curve.along[Z], curve.variable
    limits = curve.limits(end)
    general = by_quadrature(x / z if variable == Z else sp.log(1 / z), variable, *limits)
    closed = in_closed_form(x * z.diff(variable) / z, variable, *limits, end.values)
    if closed is None:
        return _form(end, general, general, [])
    return _form(end, closed.value(end.values), general, closed.provisos)


def _prefactor(curve: Curve, end: End) -> ClosedForm:
    x, z, variable = curve.along[curve.x], curve.along[Z], curve.variable
    slope = curve.quotient.diff(Z)
    extra = over_z_less_one(by_step(curve.system, curve.system.corrections))
    by_z, by_x = (
        simplified(part).xreplace(curve.along)
        for part in (1 / Z + slope.diff(Z) / (2 * slope), extra / (Z * slope))
    )
    if end.x != 0:
        ending = _over_barrier(curve, end)
    else:
        ending = _by_meeting(curve, end) if end.z == 0 else _by_branching(curve, end, extra)
    integrand = simplified(by_z * z.diff(variable) + (by_x - ending.pole / x) * x.diff(variable))
    if end.z == 0 and simplified(variable * integrand).xreplace({variable: sp.S.Zero}) != 0:
        raise NoClosedForm("the last individuals die neither alone nor by mass action")

    stiffness = -(curve.cofactor**2) * curve.equation.diff(curve.x) * curve.equation.diff(Z)
    at_level = simplified(stiffness).xreplace({**end.level, Z: sp.S.One})
    powers = [(2 * sp.pi, HALF), (at_level, -HALF), *ending.factors]
    limits = curve.limits(end)
    quadrature = by_quadrature(integrand, variable, *limits)
    general = sp.Mul(*(simplified(base) ** exponent for base, exponent in powers))
    closed = in_closed_form(integrand, variable, *limits, end.values) or Integral(
        quadrature, [], []
    )
    powers += closed.powers
    short, provisos = min(
        (
            short_product([(base.xreplace(way), k) for base, k in powers], end.values)
            for way in curve.parameters_in_levels(end)
        ),
        key=lambda written: sp.count_ops(written[0]),
    )
    form = _form(
        end, short * sp.exp(closed.rest), general * sp.exp(quadrature), closed.provisos + provisos
    )
    return replace(form, power=ending.power - HALF)


def _over_barrier(curve: Curve, end: End) -> _Ending:
    """Kramers' argument: near the barrier, the chance of dying out is the tail of a Gaussian."""
    curvature = curve.equation.diff(curve.x) / curve.equation.diff(Z)
    there = curvature.xreplace({curve.x: end.x, Z: end.z})
    return _Ending([(2 * sp.pi, HALF), (there, -HALF)], HALF)


def _by_branching(curve: Curve, end: End, extra: sp.Expr) -> _Ending:
    """A few individuals are independent, so n of them die out with the chance q^n."""
    if curve.at_zero(extra) != 0:
        raise NoClosedForm("the terms of order 1/N in the rates matter when individuals are few")
    return _Ending([(end.z, HALF), (1 - end.z, -sp.S.One)], sp.S.Zero)


def _by_meeting(curve: Curve, end: End) -> _Ending:
    """The last ones die only when m of them meet, s at a time, and almost any birth saves them.

    So the chance of dying out from n is the product of deaths over births at s, 2 s, ..., n, to
    which Stirling's formula is applied. Only one count in s is a multiple of s.
    """
    x = curve.x
    if not all(rate.is_polynomial(x) for rate in curve.rates.values()):
        raise NoClosedForm("the last individuals die neither alone nor by mass action")
    lowest = {step: sp.Poly(rate, x).terms()[-1] for step, rate in curve.rates.items()}
    orders = {-step: sp.Rational(m - 1, -step) for step, ((m,), _) in lowest.items() if step < 0}
    s, *rivals = [step for step, order in orders.items() if order == min(orders.values())]
    (m,), deaths = lowest[-s]
    if rivals or not 1 < m <= s:
        raise NoClosedForm("the last individuals have no one likeliest way to die")
    births = sp.Add(
        *(curve.at_zero(rate.diff(x)) for step, rate in curve.rates.items() if step > 0)
    )
    growth = sp.Rational(m - 1, 2) - sp.Rational(math.comb(m, 2), s)  # b is near (n/s)^growth
    pole = orders[s] / 2 - growth
    factors = [(sp.gamma(1 - sp.Rational(i, s)), sp.S.One) for i in range(m)]
    if any(base.has(sp.gamma) for base, _ in factors):
        raise NoClosedForm("the last individuals die three or more at a time")
    factors += [(2 * sp.pi, sp.Rational(1 - m, 2)), (sp.Integer(s), 1 + growth)]
    factors += [(deaths / births, HALF / s), (end.level[x], pole)]
    return _Ending(factors, -growth, pole)


def _form(end: End, short: sp.Expr, general: sp.Expr, provisos: list[sp.Basic]) -> ClosedForm:
    needed = tuple(proviso for proviso in relations(provisos) if proviso not in end.conditions)
    return ClosedForm(short, end.where, end.conditions, end.objection, needed, general)
