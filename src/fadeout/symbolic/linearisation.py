"""The drift and noise matrices at the endemic point, in quantities that keep results short."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ..model.limit import Point, System
from .naming import Names, compact, divisors_in
from .rational import simplified


@dataclass(frozen=True)
class Linearisation:
    """B and S for `variables`, and the weights whose sum with them is the number infected."""

    variables: tuple[sp.Symbol, ...]
    drift: sp.Matrix
    noise: sp.Matrix
    weights: sp.Matrix
    divisors: Sequence[sp.Expr] = ()  # it holds unless one of them is 0
    # If the infected are lumped: the drift of how they are shared out, which nothing else feels.
    hidden: sp.Matrix | None = None


def at_a_point(system: System, point: Point, swap: Point) -> Linearisation:
    """In the parameters, of which `swap` replaces one."""
    drift, noise = (
        simplified(denested(matrix.xreplace(point).xreplace(swap)))
        for matrix in (system.jacobian, system.noise)
    )
    weights = sp.Matrix([int(v in system.model.infected) for v in system.variables])
    divisors = divisors_in(drift, noise, *swap.values())
    return Linearisation(system.variables, drift, noise, weights, divisors)


def denested(value: Any) -> Any:
    """With (c^(1/a))^a as c, which holds since the levels are positive."""
    value = value.replace(
        lambda e: isinstance(e, sp.exp) and len(e.atoms(sp.log) & set(e.exp.args)) == 1,
        lambda e: (log := (e.atoms(sp.log) & set(e.exp.args)).pop()).args[0] ** (e.exp / log),
    )
    return value.replace(
        lambda e: e.is_Pow and e.base.is_Pow and not e.base.exp.is_Number,
        lambda e: e.base.base ** (e.base.exp * e.exp),
    )


def with_named_sums(plain: Linearisation, names: Names, kept: Sequence[sp.Symbol]) -> Linearisation:
    """With a name for each factor such as gamma + mu, but for those in `kept` alone."""
    drift, noise = (
        matrix.applyfunc(lambda entry: names.name_factors(entry, kept))
        for matrix in (plain.drift, plain.noise)
    )
    return replace(plain, drift=drift, noise=noise)


def as_written(system: System) -> Linearisation:
    """In the parameters and the levels. An entry loses any multiple of a drift that shortens it."""
    aliases, divisors = aliases_of(system), []

    def short(value: sp.Expr) -> sp.Expr:
        return compact(value.xreplace(aliases))

    drift, noise = system.jacobian.applyfunc(short), system.noise.applyfunc(short)
    for i, (x, rate) in enumerate(zip(system.variables, system.drift.xreplace(aliases))):
        noise[i, i] = min((short(noise[i, i] + k * rate) for k in (0, -1, 1)), key=sp.count_ops)
        if sp.count_ops(per_head := short(drift[i, i] - rate / x)) < sp.count_ops(drift[i, i]):
            drift[i, i] = per_head
            divisors.append(x)
    weights = sp.Matrix([int(v in system.model.infected) for v in system.variables])
    return Linearisation(system.variables, drift, noise, weights, divisors)


def aliases_of(system: System) -> Point:
    """A compartment that a total fixes is shorter than its formula."""
    return {value: c for c, value in system.determined.items() if value.is_Add}


def in_own_quantities(system: System, names: Names, lumps: bool) -> Iterator[Linearisation]:
    """In the endemic levels and the rates per head there, so that no root need be known.

    At an equilibrium the flows balance, and that gives as many of them as there are variables.
    Births go first. Then either the ends of infections or their beginnings do, so there are two
    results. With `lumps`, the infected are one count, and there is none if they cannot be.
    """
    variables, jumps, rates = system.variables, sp.Matrix(system.jumps), list(system.rates)
    infected = [v for v in variables if v in system.model.infected]
    hidden = None
    if lumps:
        if len(infected) < 2 or not (lumped := _lumped(system, names)):
            return
        variables, jumps, rates = lumped
        infected = [variables[-1]]
        (first, *rest), slope = system.infected, system.jacobian
        differences = sp.Matrix([[slope[i, j] - slope[i, first] for j in rest] for i in rest])
        hidden = differences.applyfunc(names.name_factors)
    aliases = aliases_of(system)
    flows = [_flow(rate, variables, infected, aliases, names) for rate in rates]
    slopes = sp.Matrix([flow.slopes for flow in flows])
    weights = sp.Matrix([int(v in infected) for v in variables])
    for preference in (
        ("constant", "case", "meeting", "other"),
        ("constant", "meeting", "case", "other"),
    ):
        order = sorted(range(len(flows)), key=lambda k: preference.index(flows[k].kind))
        reduced, pivots = jumps.extract(list(range(jumps.rows)), order).rref()
        sizes = [flow.size for flow in flows]
        for row, pivot in enumerate(pivots):
            kept = (j for j in range(len(order)) if j not in pivots)
            sizes[order[pivot]] = -sp.Add(*(reduced[row, j] * flows[order[j]].size for j in kept))
        moved = jumps * sp.diag(*sizes)
        divisors = [factor for flow in flows for factor in flow.factors]
        drift, noise = simplified(moved * slopes), simplified(moved * jumps.T)
        yield Linearisation(variables, drift, noise, weights, divisors, hidden)


@dataclass(frozen=True)
class _Flow:
    """A transition at the equilibrium."""

    kind: str
    size: sp.Expr
    slopes: list[sp.Expr]  # of its logarithm
    factors: list[sp.Expr]  # those that depend on the state


def _flow(
    rate: sp.Expr,
    variables: Sequence[sp.Symbol],
    infected: Sequence[sp.Symbol],
    aliases: Point,
    names: Names,
) -> _Flow:
    def named(value: sp.Expr) -> sp.Expr:
        if value in aliases or -value in aliases:
            return aliases[value] if value in aliases else -aliases[-value]
        return names.name_factors(value.xreplace(aliases))

    rate = simplified(rate)
    powers = [
        factor.args if factor.is_Pow and not factor.exp.has(*variables) else (factor, sp.S.One)
        for factor in sp.Mul.make_args(sp.factor_terms(rate))
        if factor.has(*variables)
    ]
    slopes = [
        sp.Add(*(named(power) * named(base.diff(v)) / named(base) for base, power in powers))
        for v in variables
    ]
    bases = [base for base, _ in powers]
    if not powers:
        return _Flow("constant", names.name_factors(rate), slopes, [])
    if len(powers) == 1 and powers[0][1] == 1 and bases[0].is_polynomial(*variables):
        kind = "case" if bases[0] in infected else "other"
        return _Flow(kind, names.name_factors(rate / bases[0]) * named(bases[0]), slopes, bases)
    # The rate per head is that of the susceptible, who remain when nobody is infected.
    pools = [base for base, power in powers if power == 1 and base.is_polynomial(*variables)]
    pool = min(pools, key=lambda p: p.xreplace(dict.fromkeys(infected, 0)) == 0, default=sp.S.One)
    pool = -pool if -pool in aliases else pool
    force = names.name(simplified(rate / pool).xreplace(aliases), "force")
    return _Flow("meeting", force * named(pool), slopes, bases)


def _lumped(
    system: System, names: Names
) -> tuple[tuple[sp.Symbol, ...], sp.Matrix, list[sp.Expr]] | None:
    """The system with the infected as one count, the last, if the rates need only their total."""
    first, *others = infected = [system.variables[i] for i in system.infected]
    healthy = [i for i in range(len(system.variables)) if i not in system.infected]
    merged: dict[tuple[sp.Expr, ...], sp.Expr] = {}
    for k, rate in enumerate(system.rates):
        jump = system.jumps.col(k)
        if any(step := (*(jump[i] for i in healthy), system.infected_sum(jump))):
            merged[step] = merged.get(step, 0) + rate
    total = names.name(sp.Add(*infected), "total")
    rates = [simplified(r.xreplace({first: total - sp.Add(*others)})) for r in merged.values()]
    if sp.Tuple(*rates).has(*others):
        return None
    return (*(system.variables[i] for i in healthy), total), sp.Matrix(list(merged)).T, rates
