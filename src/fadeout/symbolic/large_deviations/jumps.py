"""The rate of each jump, the Hamiltonian that they make, and what every path needs of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import sympy as sp

from ...model.limit import LARGEST_SHIFT, Point, System
from ..budget import NoClosedForm
from ..rational import Field, factorised, is_zero
from ..reproduction import disease_free_candidates
from ..selection import is_admissible
from .forms import new_symbol

Jump = tuple[int, ...]


def by_jump(system: System, rates: Iterable[sp.Expr]) -> dict[Jump, sp.Expr]:
    """The total rate of each change to the free compartments, from a rate for each transition."""
    totals: dict[Jump, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for column, rate in enumerate(rates):
        if any(jump := tuple(map(int, system.jumps.col(column)))):
            totals[jump] += rate
    return dict(totals)


def momenta(system: System) -> tuple[sp.Symbol, ...]:
    """The symbol that is conjugate to each free compartment: p_I for I."""
    return tuple(new_symbol(system, f"p_{variable.name}") for variable in system.variables)


def hamiltonian(system: System) -> sp.Expr:
    """H(x, p), the sum over the jumps r of rate(x) (exp(r.p) - 1)."""
    require_smooth(system)
    p = sp.Matrix(momenta(system))
    rates = by_jump(system, system.rates)
    return sp.Add(*(rate * (sp.exp(p.dot(jump)) - 1) for jump, rate in rates.items()))


def require_smooth(system: System) -> None:
    if any(condition.has(*system.variables) for condition in system.conditions):
        raise NoClosedForm("the rates have a kink, which the path to extinction may cross")


def require_large_counts(system: System) -> None:
    """In counts, the 1 of X - 1 cannot be told from the terms that grow with the population."""
    few = [{x: sp.Integer(n)} for x in system.variables for n in range(1, LARGEST_SHIFT + 1)]
    if system.is_in_counts and any(rate.xreplace(x) == 0 for rate in system.rates for x in few):
        raise NoClosedForm(
            "the rates count single individuals, and do not scale with a size that could grow"
        )


def require_no_other_end(rates: Iterable[sp.Expr], system: System) -> None:
    """Refuse rates that share a factor such as 1 - x, at whose root they would all stop."""
    field = Field(rates := list(rates))
    shared, no_cases = field.zero, dict.fromkeys(system.model.infected, sp.S.Zero)
    for rate in rates:
        shared = shared.gcd(field.quotient(rate).top)
    for factor, _ in factorised(shared)[1]:
        # 1 - exp(-x) has terms of both signs too, but its root is extinction itself.
        expression = field.polynomial(factor)
        is_extinction = is_zero(expression.xreplace(no_cases))
        if min(factor.coeffs()) < 0 and expression.has(*system.variables) and not is_extinction:
            raise NoClosedForm(f"the process may stop for good where {expression} = 0")


def disease_free_state(system: System) -> Point:
    """The one that is positive, and stable without infection, at the model's values."""
    candidates = disease_free_candidates(system)
    if not all(candidate.is_isolated() for candidate in candidates):
        raise NoClosedForm("the disease-free states form a continuum")
    stable = [c for c in candidates if is_admissible(system, c.explicit(), is_endemic=False)]
    if len(stable) != 1:
        amount = "several stable disease-free states" if stable else "no stable disease-free state"
        raise NoClosedForm(f"the model has {amount}")
    if stable[0].discriminant is not None:
        raise NoClosedForm("the disease-free state is not rational in the parameters")
    return {variable: stable[0].point[variable] for variable in system.variables}
