"""Whether a model's jumps are in detailed balance, or on what condition on its parameters."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import sympy as sp

from ...model.limit import Point, System
from ..budget import NoClosedForm
from ..rational import Field, is_zero, simplified
from .forms import sign_at
from .jumps import Jump, by_jump, require_no_other_end

_NO_GRADIENT = "ln(death rate/birth rate) is not a gradient"


@dataclass(frozen=True)
class Balance:
    """A system in which some parameters are `solved` in terms of the others."""

    original: System
    solved: Point

    @cached_property
    def system(self) -> System:
        return replace(self.original, rates=self.original.rates.xreplace(self.solved))

    @property
    def conditions(self) -> list[sp.Rel]:
        return [sp.Eq(parameter, value) for parameter, value in self.solved.items()]

    @property
    def objection(self) -> str | None:
        values = self.original.model.parameters
        if not any(sign_at(parameter - value, values) for parameter, value in self.solved.items()):
            return None
        needs = " and ".join(f"{parameter} = {value}" for parameter, value in self.solved.items())
        return f"At these values {_NO_GRADIENT}. It is one if {needs}."

    @cached_property
    def rates(self) -> dict[Jump, sp.Expr]:
        return {r: w for r, w in by_jump(self.system, self.system.rates).items() if w != 0}

    @cached_property
    def pairs(self) -> list[Jump]:
        """One of each jump and its reverse, the shortest first."""
        if any(_reverse(jump) not in self.rates for jump in self.rates):
            raise NoClosedForm(f"some jump has no reverse, so {_NO_GRADIENT}")
        return sorted((r for r in self.rates if r > _reverse(r)), key=lambda r: sum(map(abs, r)))

    @cached_property
    def z(self) -> sp.Matrix:
        """exp(p) for each compartment, from as many jumps as there are compartments."""
        basis, inverse = self._basis
        powers = (zip(basis, row) for row in inverse.tolist())
        return simplified(sp.Matrix([sp.Mul(*(self._odds(r) ** k for r, k in p)) for p in powers]))

    @cached_property
    def hessian(self) -> sp.Matrix:
        """The derivatives of p, which are V'' if they are symmetric."""
        variables = self.system.variables
        return simplified(sp.Matrix([[z.diff(x) / z for x in variables] for z in self.z]))

    def imbalances(self) -> Iterator[sp.Expr]:
        """What must vanish for p to suit every jump, and to be a gradient."""
        for jump in self.pairs:
            yield self._odds(jump) - sp.Mul(*(z**k for z, k in zip(self.z, jump)))
        yield from _curl(self.hessian)

    def amplitude_slopes(self) -> sp.Matrix:
        """The gradient of ln a, where the balanced distribution is a exp(-N V)."""
        system, (basis, inverse) = self.system, self._basis
        extra = by_jump(system, self.original.corrections.xreplace(self.solved))

        def along(jump: Jump) -> sp.Expr:
            there, back = (extra[r] / self.rates[r] for r in (jump, _reverse(jump)))
            product = self.rates[jump] * self.rates[_reverse(jump)]
            slope = sp.Add(*(k * product.diff(x) for k, x in zip(jump, system.variables)))
            return there - back - slope / (2 * product)

        slopes = simplified(inverse * sp.Matrix([along(jump) for jump in basis]))
        residuals = [slopes.dot(jump) - along(jump) for jump in self.pairs]
        if not is_zero(sp.Matrix([*residuals, *_curl(slopes.jacobian(system.variables))])):
            raise NoClosedForm("the jumps are not in detailed balance at the order 1/N")
        return slopes

    @cached_property
    def _basis(self) -> tuple[list[Jump], sp.Matrix]:
        basis = [self.pairs[i] for i in sp.Matrix(self.pairs).T.rref()[1]]
        if len(basis) < len(self.system.variables) or abs(sp.Matrix(basis).det()) != 1:
            raise NoClosedForm("the jumps do not reach every state")
        return basis, sp.Matrix(basis).inv()

    def _odds(self, jump: Jump) -> sp.Expr:
        return self.rates[_reverse(jump)] / self.rates[jump]


def balanced(system: System) -> Balance:
    """The system, with as many parameters replaced as detailed balance needs."""
    balance = Balance(system, {})
    while (coefficient := _first_coefficient(balance.imbalances(), system)) is not None:
        parameter, value = _way_to_vanish(coefficient, balance.system)
        solved = {p: simplified(v.xreplace({parameter: value})) for p, v in balance.solved.items()}
        balance = Balance(system, {**solved, parameter: value})
    for jump in balance.pairs:
        require_no_other_end([balance.rates[jump], balance.rates[_reverse(jump)]], system)
    return balance


def _first_coefficient(residuals: Iterable[sp.Expr], system: System) -> sp.Expr | None:
    """The shortest coefficient of the first residual that is not 0, as a function of the counts."""
    for residual in residuals:
        field = Field([residual])
        if not (top := field.quotient(residual).top).is_zero():
            counts = [g.has(*system.variables) for g in field.generators]
            coefficients: dict[tuple[int, ...], dict[tuple[int, ...], int]] = {}
            for powers, coefficient in top.terms():
                key = tuple(k * is_count for k, is_count in zip(powers, counts))
                rest = tuple(k - own for k, own in zip(powers, key))
                coefficients.setdefault(key, {})[rest] = coefficient
            return field.polynomial(field.ring.from_dict(min(coefficients.values(), key=len)))
    return None


def _way_to_vanish(coefficient: sp.Expr, system: System) -> tuple[sp.Symbol, sp.Expr]:
    """A parameter, and a value of it that makes the coefficient 0.

    The model's own values come first. Otherwise no parameter may change its sign or become 0.
    """
    values, ways = system.model.parameters, []
    for part in sp.Mul.make_args(simplified(coefficient)):
        factor = part.as_base_exp()[0]
        for parameter in reversed([p for p in values if factor.has(p)]):
            if (slope := factor.diff(parameter)).has(parameter) or sign_at(slope, values) == 0:
                continue
            value = simplified(parameter - factor / slope)
            if sign_at(factor, values) == 0:
                ways.append((0, sp.count_ops(value), parameter, value))
            elif sign_at(value * parameter, values) > 0 and _keeps_rates(system, parameter, value):
                ways.append((1, sp.count_ops(value), parameter, value))
    if not ways:
        raise NoClosedForm(_NO_GRADIENT)
    return min(ways, key=lambda way: way[:2])[2:]


def _keeps_rates(system: System, parameter: sp.Symbol, value: sp.Expr) -> bool:
    return not any(is_zero(rate.xreplace({parameter: value})) for rate in system.rates)


def _curl(derivatives: sp.Matrix) -> list[sp.Expr]:
    return [
        derivatives[i, j] - derivatives[j, i] for i, j in combinations(range(derivatives.rows), 2)
    ]


def _reverse(jump: Jump) -> Jump:
    return tuple(-step for step in jump)
