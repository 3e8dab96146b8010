"""A and C in tau ~ C exp(N A)/sqrt(N), for a model with one count that moves by one."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from ..model.limit import System
from .checks import confirm_zero
from .nodes import integral, log1p
from .rational import simplified


@dataclass(frozen=True)
class BirthDeath:
    """The compartment's symbol stands for its endemic level."""

    invasion: sp.Expr  # births per death, when cases are few
    by_quadrature: sp.Expr  # the action
    closed_form: sp.Expr | None  # the same, unless one of `divisors` is 0
    divisors: list[sp.Expr]
    prefactor: sp.Expr


def birth_death(system: System) -> BirthDeath | None:
    if len(system.variables) != 1 or not {1, -1} <= set(system.jumps) <= {1, 0, -1}:
        return None
    [x], unknown = system.variables, sp.Symbol("_z")
    births, deaths, extra_births, extra_deaths = (
        sp.Add(*(rate for rate, jump in zip(rates, system.jumps) if jump == direction))
        for rates in (system.rates, system.corrections)
        for direction in (1, -1)
    )
    invasion = simplified((births.diff(x) / deaths.diff(x)).subs(x, 0))
    if invasion.has(sp.nan, sp.zoo, sp.oo) or invasion == 0:
        return None

    # On the path to extinction H = 0, which makes the momentum -log(odds).
    odds = simplified(births / deaths)

    def up_to_the_level(integrand: sp.Expr) -> sp.Expr:
        return integral(sp.Lambda(unknown, integrand.subs(x, unknown)), x)

    curvature = simplified(-odds.diff(x) / odds)
    prefactor = sp.sqrt(2 * sp.pi * invasion / curvature) / ((invasion - 1) * births)
    if (next_order := simplified(extra_births / births - extra_deaths / deaths)) != 0:
        prefactor *= sp.exp(up_to_the_level(next_order))
    return BirthDeath(invasion, up_to_the_level(sp.log(odds)), *_by_parts(odds, x), prefactor)


def _by_parts(odds: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr | None, list[sp.Expr]]:
    """The integral of log(odds) up to where the odds are 1, if their factors are linear."""
    action, divisors = sp.S.Zero, []
    for factor in sp.Mul.make_args(odds):
        base, power = factor.as_base_exp()
        if not factor.has(x):
            continue
        if power.has(x) or (slope := base.diff(x)).has(x):
            return None, []
        ratio = simplified(slope / base.subs(x, 0))
        action += power * (log1p(ratio * x) / ratio - x)
        divisors += [ratio] * bool(ratio.free_symbols)
    slope = action.replace(log1p, lambda small: sp.log(1 + small)).diff(x)
    confirm_zero("the action has the right slope", slope + x * odds.diff(x) / odds)
    return action, divisors
