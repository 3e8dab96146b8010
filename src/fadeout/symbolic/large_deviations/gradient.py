"""A and C for several counts whose jumps are in detailed balance.

If every jump r has a reverse, and r.p = ln(reverse rate/rate) defines a p(x) that is the gradient
of some V, then H(x, grad V) = 0. So A is the rise in V from the endemic point to the disease-free
state, along any line. The quasi-stationary distribution is a(x) exp(-N V), where detailed balance
at the next order gives r.grad ln a.

Near extinction the cases are a branching process. Its own balanced measure is
(|n| - 1)! prod(rho_i^n_i/n_i!), and Stirling's formula matches that to a exp(-N V). Then 1/tau is
the flow through the states of one case, which gives C. This follows section 4 of Clancy (2018).
"""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from ...model.limit import Point, System
from ..budget import NoClosedForm
from ..equilibria import endemic_candidates
from ..linear import CONSTANT, solve_linear
from ..nodes import positive_root
from ..rational import is_zero, simplified
from .balance import Balance, balanced
from .determinant import determinant
from .forms import ClosedForm, new_symbol, relations, short_product, shortest, sign_at
from .integration import Integral, by_quadrature, in_closed_form
from .jumps import by_jump, disease_free_state
from .levels import settling_point

_S = sp.Symbol("_s")  # 0 at the disease-free state, and 1 at the endemic point
HALF = sp.S.Half


def action(system: System) -> ClosedForm:
    line = _Line(balanced(system))
    momentum = sp.Add(*(step * sp.log(z) for step, z in zip(line.steps, line.on(line.balance.z))))
    general = by_quadrature(-momentum, _S, sp.S.Zero, sp.S.One)
    # By parts, since the momentum is 0 at the endemic point.
    pieces = [
        in_closed_form(_S * step * z.diff(_S) / z, _S, sp.S.Zero, sp.S.One, line.values)
        for step, z in zip(line.steps, line.on(line.balance.z))
    ]
    closed = [piece for piece in pieces if piece]
    if len(closed) < len(pieces):
        return line.form(general, general, [])
    total = Integral.sum(closed)
    return line.form(total.value(line.values), general, total.provisos)


def prefactor(system: System) -> ClosedForm:
    line = _Line(balance := balanced(system))
    system = balance.system
    cases = [line.level[system.variables[i]] for i in system.infected]
    healthy = [i for i in range(len(system.variables)) if i not in system.infected]
    slopes = line.on(balance.amplitude_slopes())
    # Near extinction, a is a constant over the square root of |x| prod(x_i).
    integrand = simplified(slopes.dot(line.steps) + (len(cases) + 1) / (2 * _S))
    line.at_end(integrand)
    hessian_at_end = line.on(balance.hessian.extract(healthy, healthy)).applyfunc(line.at_end)
    flow, where = _flow_from_one_case(line)
    # A named rate is positive, and a named R0 is above 1. No more is needed of their values.
    values = {**line.values, **dict.fromkeys(where, sp.Integer(2))}
    powers = [
        (2 * sp.pi, HALF),
        (determinant(hessian_at_end), HALF),
        (determinant(balance.hessian).xreplace(line.level), -HALF),
        (sp.Add(*cases) * sp.Mul(*cases), -HALF),
        (flow, -sp.S.One),
    ]
    quadrature = by_quadrature(integrand, _S, sp.S.Zero, sp.S.One)
    general = sp.Mul(*(simplified(base) ** exponent for base, exponent in powers))
    closed = in_closed_form(integrand, _S, sp.S.Zero, sp.S.One, line.values)
    closed = closed or Integral(quadrature, [], [])
    short, provisos = short_product(powers + closed.powers, values)
    short = short.replace(
        lambda part: part.is_Add and part.has(*cases) and part.is_polynomial(*system.variables),
        lambda part: min(part, sp.collect(part, system.variables, sp.factor), key=sp.count_ops),
    )
    form = line.form(
        short * sp.exp(closed.rest), general * sp.exp(quadrature), closed.provisos + provisos
    )
    return replace(form, where=where)


class _Line:
    """The straight line from the disease-free state to the endemic point."""

    def __init__(self, balance: Balance) -> None:
        self.balance, system = balance, balance.system
        _require_lasting_hosts(system)
        self.end = disease_free_state(system)
        self.level = _endemic_level(system)
        self.steps = sp.Matrix([self.level[x] - self.end[x] for x in system.variables])
        self.invasion = shortest(sp.Add(*self._weights()))
        self.point = settling_point(system, self.end)
        self.values = {**system.model.parameters, **(self.point or {})}

    def on(self, matrix: sp.Matrix) -> sp.Matrix:
        variables = self.balance.system.variables
        point = {x: self.end[x] + _S * step for x, step in zip(variables, self.steps)}
        return simplified(matrix.xreplace(point)) if matrix else matrix

    @staticmethod
    def at_end(expression: sp.Expr) -> sp.Expr:
        if (value := simplified(expression).xreplace({_S: sp.S.Zero})).has(sp.nan, sp.zoo):
            raise NoClosedForm("the last cases are no branching process of the balanced kind")
        return value

    def form(self, short: sp.Expr, general: sp.Expr, provisos: list[sp.Basic]) -> ClosedForm:
        conditions = relations([*self.balance.conditions, self.invasion > 1])
        objection = self.balance.objection
        if not objection and sign_at(self.invasion - 1, self.values) <= 0:
            objection = "At these values a few cases do not multiply."
        if not objection and self.point is None:
            objection = "At these values the model has no stable endemic state."
        needed = tuple(proviso for proviso in relations(provisos) if proviso not in conditions)
        return ClosedForm(short, {}, conditions, objection, needed, general)

    def _weights(self) -> list[sp.Expr]:
        """Each rho_i. A few cases multiply if their sum is above 1."""
        system = self.balance.system
        cases = [system.variables[i] for i in system.infected]
        ray = {**self.end, **{x: _S * x for x in cases}}
        weights = [
            simplified(self.at_end((x / sp.Add(*cases) / self.balance.z[i]).xreplace(ray)))
            for i, x in zip(system.infected, cases)
        ]
        if any(weight.has(*cases) for weight in weights):
            raise NoClosedForm("the kinds of case do not all infect one another")
        if (simplified(sp.Add(*weights)) > 1) == sp.false:
            raise NoClosedForm("a few cases do not multiply")
        return weights


def _require_lasting_hosts(system: System) -> None:
    """If a healthy compartment can empty for good, the likeliest path may empty it first."""
    rates = by_jump(system, system.rates)
    for i, x in enumerate(system.variables):
        gains = [rate.xreplace({x: sp.S.Zero}) for jump, rate in rates.items() if jump[i] > 0]
        if i not in system.infected and is_zero(sp.Add(*gains)):
            raise NoClosedForm(f"{x} can die out too, so the path may end in more than one way")


def _endemic_level(system: System) -> Point:
    """The endemic point if there is just one, and it is rational; otherwise its own symbols."""
    symbols = {x: x for x in system.variables}
    try:
        candidates = [state for state in endemic_candidates(system) if state.is_isolated()]
    except NoClosedForm:
        return symbols
    if not candidates:
        raise NoClosedForm("the model has no endemic state")
    only, *others = candidates
    return symbols if others or only.discriminant is not None else only.point


def _flow_from_one_case(line: _Line) -> tuple[sp.Expr, Point]:
    """The rate theta at which a case starts lines that survive, and its definition if it is long.

    With s_i the chance that the line of a case of kind i survives, theta is the sum of b_i s_i over
    the rates b_i of new cases. For a given theta, the s_i solve a linear system.
    """
    system = line.balance.system
    theta, count = new_symbol(system, "theta"), len(system.infected)
    rows = [{i: -theta, CONSTANT: theta} for i in range(count)]
    births = [sp.S.Zero] * count
    for column, slopes in enumerate(system.rates_per_case.xreplace(line.end).tolist()):
        change = [system.jumps[i, column] for i in system.infected]
        for kind, slope in enumerate(slopes):
            after = [i for i in range(count) for _ in range(change[i] + (i == kind))]
            if len(after) > 2 or (len(after) == 2 and change[kind] < 0 and slope != 0):
                raise NoClosedForm("one event makes several cases")
            if len(after) == 2 and kind == 0 and slope != 0:
                births[change.index(1)] += slope
            if len(after) < 2:
                rows[kind][kind] -= slope
                for other in after:
                    rows[kind][other] = rows[kind].get(other, 0) + slope
    survival = solve_linear(rows)
    excess = sp.Add(*(simplified(b * s / theta) for b, s in zip(births, survival))) - 1
    if sp.degree(top := sp.numer(sp.together(simplified(excess))), theta) == 1:
        flow = simplified(-top.xreplace({theta: sp.S.Zero}) / top.diff(theta))
        if not line.invasion.has(sp.Add) or not line.steps.has(*system.variables):
            return flow, {}
        name = new_symbol(system, "R0")
        return simplified(flow / (line.invasion - 1)) * (name - 1), {name: line.invasion}
    unknown = sp.Symbol("_q")
    falling = sp.Lambda(unknown, excess.xreplace({theta: unknown}))
    return theta, {theta: positive_root(falling, sp.Add(*births))}
