"""A model as a family in epsilon = R0 - 1, made by varying one of its parameters.

R0 is the largest root R of det(R V - F) = 0, where F and V are the flows of new infection and of
loss. So a parameter can be written in R0 if that equation is linear in it, or if R0 is proportional
to a power of it.
"""

from __future__ import annotations

from dataclasses import dataclass

import mpmath
import sympy as sp

from ...model.limit import Point, System
from ..budget import NoClosedForm
from ..nodes import largest, next_generation_radius
from ..rational import simplified
from ..reproduction import infection_and_loss, next_generation_matrix, spectral_radius
from ..selection import eigenvalues
from .determinant import determinant
from .forms import DIGITS, new_symbol, positive, sign_at
from .jumps import Jump, by_jump, disease_free_state

EPSILON, _R = sp.symbols("_epsilon _R")


@dataclass(frozen=True)
class Family:
    rates: dict[Jump, sp.Expr]  # in EPSILON, in place of `parameter`
    state: Point  # the disease-free one, at the threshold
    parameter: sp.Symbol
    reproduction: sp.Expr  # R0, in the model's own parameters
    where: Point
    conditions: list[sp.Basic]
    values: Point  # the model's own, with those of the named quantities


def family(system: System, parameter: sp.Symbol | None, at_values: bool) -> Family:
    """With `at_values`, every other parameter is a number."""
    values = dict(system.model.parameters)
    state = disease_free_state(system)
    strain, *rivals = sorted(_strains(system, state), key=lambda strain: -strain.radius)
    if not strain.radius > 0:
        raise NoClosedForm("R0 is 0, so no endemic state branches off the disease-free one")
    parameter, weight, is_linear = _choice(system, strain, parameter)
    held = {p: value for p, value in values.items() if p != parameter and at_values}
    reproduction = strain.radius if at_values else strain.formula()
    where: dict[sp.Symbol, sp.Expr] = {}
    if is_linear:
        equation = strain.equation(held)
        if sp.degree(equation, parameter) != 1:
            raise NoClosedForm(f"{parameter} can be written in R0 only at the model's own values")
        path = simplified(parameter - equation / equation.diff(parameter))
        path = path.xreplace({_R: 1 + EPSILON})
    else:
        if not at_values and _weight(strain.equation(held), parameter) != weight:
            raise NoClosedForm(f"{parameter} can be written in R0 only at the model's own values")
        number = sp.Rational((values[parameter] / strain.radius**weight).evalf(DIGITS))
        critical = number if at_values else new_symbol(system, f"{parameter.name}_c")
        if not at_values:
            where[critical], values[critical] = parameter / reproduction**weight, number
        path = critical * (1 + EPSILON) ** weight
    change = {**held, parameter: path}
    threshold = {p: value.xreplace({EPSILON: sp.S.Zero}) for p, value in change.items()}
    rates = by_jump(system, system.rates.xreplace(change))
    if not is_linear:
        jump, rate = strain.loss_to_threshold(threshold)
        rates[jump] = rates.get(jump, 0) + rate
    conditions = [rival.formula().xreplace(threshold) < 1 for rival in rivals if rival.radius > 0]
    if weight is None:
        conditions.append(positive(threshold[parameter]))
    at_threshold = {x: simplified(level.xreplace(threshold)) for x, level in state.items()}
    return Family(rates, at_threshold, parameter, reproduction, where, conditions, values)


class _Strain:
    """Infected compartments that all lead to one another, and so have an R0 of their own."""

    def __init__(self, system: System, state: Point, members: list[int], *flows: sp.Matrix) -> None:
        self.system, self.state, self.members = system, state, members
        self.infection, self.loss = (flow.extract(members, members) for flow in flows)
        with mpmath.workdps(DIGITS + 10):
            infection, loss = (
                mpmath.matrix(flow.xreplace(system.model.parameters).evalf(DIGITS + 10).tolist())
                for flow in (self.infection, self.loss)
            )
            try:
                radius = max(abs(value) for value in eigenvalues(infection * loss**-1))
            except ZeroDivisionError:
                raise NoClosedForm("R0 is not defined, since some cases never end") from None
            self.radius = sp.Float(radius, DIGITS + 10)

    def formula(self) -> sp.Expr:
        try:
            matrix = next_generation_matrix(self.system, self.state)
            radius = spectral_radius(matrix.extract(self.members, self.members))
        except NoClosedForm:
            flows = (flow.tolist() for flow in (self.infection, self.loss))
            return next_generation_radius(*(sp.Tuple(*(sp.Tuple(*r) for r in f)) for f in flows))
        roots = radius.args if isinstance(radius, largest) else [radius]
        return simplified(max(roots, key=lambda r: r.xreplace(self.system.model.parameters)))

    def equation(self, held: Point) -> sp.Expr:
        """The factor of det(R V - F) of which R0 is a root."""
        whole = determinant((_R * self.loss - self.infection).xreplace(held))
        factors = [part.as_base_exp()[0] for part in sp.Mul.make_args(whole) if part.has(_R)]
        there = {**self.system.model.parameters, _R: self.radius}
        return min(factors, key=lambda factor: abs(factor.xreplace(there)))

    def loss_to_threshold(self, threshold: Point) -> tuple[Jump, sp.Expr]:
        """An extra loss of cases that puts R0 at 1. Its rate is 0 at the true critical value.

        That value is the root of a polynomial. With this loss it can be any symbol or fraction, so
        the algebra stays rational.
        """
        growth = (self.infection - self.loss).xreplace(threshold)
        index = self.system.infected[self.members[0]]
        rate = simplified(determinant(growth) / determinant(growth[1:, 1:]))
        variables = self.system.variables
        return tuple(-(i == index) for i in range(len(variables))), rate * variables[index]


def _strains(system: System, state: Point) -> list[_Strain]:
    infection, loss = infection_and_loss(system, state)
    links = sp.Matrix(*loss.shape, lambda i, j: int(infection[i, j] != 0 or loss[i, j] != 0))
    components = links.strongly_connected_components()
    return [_Strain(system, state, members, infection, loss) for members in components]


def _choice(
    system: System, strain: _Strain, given: sp.Symbol | None
) -> tuple[sp.Symbol, sp.Rational | None, bool]:
    """A parameter to vary; the power of R0 that it follows, if any; and whether it is linear.

    The best is one to which R0, or a power of it, is proportional, and that occurs in the fewest
    transitions besides infections.
    """
    model, values, ranked = system.model, system.model.parameters, []
    used = (strain.infection.free_symbols | strain.loss.free_symbols) - {model.size}
    others = [t for t in model.transitions if t not in model.infections]
    for parameter in [p for p in values if p in used and given in (None, p) and values[p] != 0]:
        equation = strain.equation({p: value for p, value in values.items() if p != parameter})
        if not (equation.has(parameter) and equation.is_polynomial(parameter)):
            continue
        weight, is_linear = _weight(equation, parameter), sp.degree(equation, parameter) == 1
        if weight is None:
            critical = (parameter - equation / equation.diff(parameter)).xreplace({_R: sp.S.One})
            if not is_linear or sign_at(critical * parameter, values) <= 0:
                continue
        uses = sum(parameter in transition.rate_symbols for transition in others)
        rises = weight is not None and bool(weight > 0)
        rank = parameter.name != "R0" or weight != 1, not rises, not is_linear, uses, weight != 1
        ranked.append((rank, (parameter, weight, is_linear)))
    if not ranked:
        raise NoClosedForm(f"{given or 'no parameter'} can{'not' * bool(given)} be written in R0")
    return min(ranked, key=lambda pair: pair[0])[1]


def _weight(equation: sp.Expr, parameter: sp.Symbol) -> sp.Rational | None:
    """The k for which the parameter is proportional to R0^k."""
    (i, j), *others = sp.Poly(equation, _R, parameter).monoms()
    weights = {sp.Rational(a - i, j - b) if b != j else None for a, b in others}
    return weights.pop() if len(weights) == 1 else None
