"""The path to extinction of one count with any jumps, and where it ends.

With z = exp(p), the Hamiltonian is (z - 1) K(x, z), and the path is the curve K = 0. That is solved
for z or for x, whichever is easier. It runs from the endemic level down to 0, or to a barrier: an
unstable level, below which the count dies out by itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, islice

import sympy as sp

from ...model.limit import Point, System
from ..budget import NoClosedForm
from ..linear import CONSTANT, Singular, solve_linear
from ..nodes import positive_root
from ..rational import simplified
from .forms import new_symbol, positive, relations, sign_at
from .jumps import by_jump, require_no_other_end
from .levels import barrier_and_level, levels, only_root, roots

Z = sp.Symbol("_exp_p")
_MOST_WAYS = 10  # of shortening a result; more would cost time and seldom help


@dataclass(frozen=True)
class End:
    """The path's last point, and the values of the parameters at which it ends there."""

    x: sp.Expr
    z: sp.Expr
    level: Point  # the endemic level, and any function of it that has a shorter form
    where: Point
    conditions: tuple[sp.Rel, ...]
    values: Point  # the model's own, with those of the named quantities
    objection: str | None


class Curve:
    """K is `cofactor` times `equation`, and only the second can vanish."""

    def __init__(self, system: System) -> None:
        self.system, [self.x] = system, system.variables
        self.rates = by_step(system, system.rates)
        require_no_other_end(self.rates.values(), system)
        self._require_a_last_death()
        self.quotient = over_z_less_one(self.rates)
        parts = sp.Mul.make_args(sp.numer(whole := simplified(self.quotient)))
        self.equation = sp.Mul(*(part for part in parts if part.has(Z) and part.has(self.x)))
        if self.equation == 1:
            raise NoClosedForm("the model has no endemic state")
        self.cofactor = whole / self.equation
        self.growth = self.equation.xreplace({Z: sp.S.One})
        self.levels = levels(system, self.growth)
        self._stable = [level for level in self.levels if level.is_stable]
        self.variable, self.along = self._solved()

    @property
    def has_barrier(self) -> bool:
        """At the model's values."""
        return len(self._stable) == 1 and not self.levels[0].is_stable

    def limits(self, end: End) -> tuple[sp.Expr, sp.Expr]:
        """The values of `variable` at the end of the path, and at the endemic level."""
        return (end.z, sp.S.One) if self.variable == Z else (end.x, end.level[self.x])

    def end_at_zero(self) -> End:
        """There z is the chance q that the line of one individual dies out."""
        x, values = self.x, dict(self.system.model.parameters)
        slopes = {step: self.at_zero(rate.diff(x)) for step, rate in self.rates.items()}
        births = sp.Add(*(step * slope for step, slope in slopes.items() if step > 0))
        deaths = slopes.get(-1, sp.S.Zero)
        invasion = simplified(births / deaths) > 1 if deaths != 0 else positive(births)
        if births == 0 or invasion == sp.false:
            raise NoClosedForm("a few individuals do not multiply")
        where, chance = {}, sp.S.Zero
        if deaths != 0:
            equation = sp.expand(Z * over_z_less_one(slopes))
            if (degree := sp.degree(equation, Z)) == 1:
                [chance] = roots(equation, Z)
            else:
                chance, unknown = new_symbol(self.system, "q"), sp.Symbol("_q")
                falling = sp.Lambda(unknown, -equation.xreplace({Z: unknown}))
                where[chance] = roots(equation, Z)[0] if degree == 2 else positive_root(falling, 1)
                zeros = sp.Poly(equation.xreplace(values), Z).nroots()
                values[chance] = max((zero for zero in zeros if zero.is_real), default=sp.S.Half)
        objection = self._objection()
        if not objection and sign_at(births - deaths, values) <= 0:
            objection = "At these values a few individuals do not multiply."
        values[x] = self._stable[0].value if self._stable else sp.S.Half
        powers = sorted(self.system.rates.atoms(sp.Pow), key=sp.default_sort_key)
        exponents = [power.exp > 0 for power in powers if power.base == x and power.exp.is_Symbol]
        level = only_root(self.growth, x) or {x: x}
        conditions = relations([*exponents, invasion])
        return End(sp.S.Zero, chance, level, where, conditions, values, objection)

    def end_at_barrier(self) -> End:
        x, values = self.x, self.system.model.parameters
        if self.at_zero(self.rates.get(-1, sp.S.Zero).diff(x)) == 0:
            raise NoClosedForm("a lone individual below the barrier cannot die")
        barrier, level = self.levels[0], self._stable[0]
        lower, upper = barrier_and_level(self.growth, x, barrier, level, values)
        is_short = upper != x and lower.is_rational_function()
        name = lower if is_short else new_symbol(self.system, f"{x.name}_c")
        conditions = [positive(p.base) for p in lower.atoms(sp.Pow) if p.exp == sp.S.Half]
        conditions += [name > 0, name < upper]
        if upper != x:
            conditions.append(positive(-simplified(self.system.jacobian[0].xreplace({x: upper}))))
        where = {} if is_short else {name: lower}
        values = {**values, x: level.value, **dict.fromkeys(where, barrier.value)}
        return End(
            name, sp.S.One, {x: upper}, where, relations(conditions), values, self._objection()
        )

    def parameters_in_levels(self, end: End) -> Iterator[Point]:
        """Ways to write parameters in the levels that stay symbols, which may shorten a result."""
        yield {}
        if end.level[self.x] != self.x:
            return
        equations = [self.growth.xreplace({self.x: x}) for x in (self.x, end.x) if x != 0]
        parameters = [p for p in self.system.model.parameters if self.growth.has(p)]
        for chosen in islice(combinations(parameters, len(equations)), _MOST_WAYS):
            slopes, zeros = sp.Matrix(equations).jacobian(chosen), dict.fromkeys(chosen, sp.S.Zero)
            rests = [equation.xreplace(zeros) for equation in equations]
            if not slopes.has(*chosen) and any(rest != 0 for rest in rests):
                rows = [
                    {**dict(enumerate(row)), CONSTANT: c} for row, c in zip(slopes.tolist(), rests)
                ]
                with suppress(Singular):
                    if all(solution := solve_linear(rows)):
                        yield dict(zip(chosen, solution))

    def at_zero(self, expression: sp.Expr) -> sp.Expr:
        value, values = expression.xreplace({self.x: sp.S.Zero}), self.system.model.parameters
        # SymPy leaves 0^theta open, since it does not know the sign of theta.
        value = value.replace(lambda e: e.is_Pow and e.base == 0, lambda e: e.xreplace(values))
        if value.has(sp.nan, sp.zoo, sp.oo):
            raise NoClosedForm("a rate has no slope at 0")
        return simplified(value)

    def _objection(self) -> str | None:
        if (count := len(self._stable)) != 1:
            amount = "several stable endemic states" if count else "no stable endemic state"
            return f"At these values the model has {amount}."
        if not self.levels[-1].is_stable:
            return "At these values the count may also escape upwards, over an unstable level."
        return None

    def _require_a_last_death(self) -> None:
        model = self.system.model
        wholes = (t.rate.xreplace(model.reduction.determined) for t in model.transitions)
        deaths = ((rate, -step) for rate, step in zip(wholes, self.system.jumps) if step < 0)
        if all(rate.xreplace({self.x: count}) == 0 for rate, count in deaths):
            raise NoClosedForm("no transition removes the last individuals")

    def _solved(self) -> tuple[sp.Symbol, Point]:
        """The variable that runs along the path, and x and z in terms of it."""
        x, equation, degree = self.x, self.equation, sp.degree(self.equation, Z)
        if degree > 1 and (solved := only_root(equation, x)):
            return Z, {**solved, Z: Z}
        if degree > 2:
            raise NoClosedForm("H = 0 is of too high a degree in both the count and exp(p)")
        # K rises through its one positive root in z.
        near_zero = {**self.system.model.parameters, x: sp.Rational(1, 10**9), Z: sp.S.One}
        sign = sign_at(self.cofactor, near_zero) or 1
        return x, {x: x, Z: roots(sign * equation, Z)[0]}


def by_step(system: System, rates: sp.Matrix) -> dict[int, sp.Expr]:
    return {step: rate for (step,), rate in by_jump(system, rates).items()}


def over_z_less_one(rates: Mapping[int, sp.Expr]) -> sp.Expr:
    """K = H/(z - 1), from the rate of each step."""
    return sp.Add(
        *(rate * sp.expand(sp.cancel((Z**step - 1) / (Z - 1))) for step, rate in rates.items())
    )
