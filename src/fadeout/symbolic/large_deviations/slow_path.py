"""The path to extinction near the threshold R0 = 1, as a power series in epsilon = R0 - 1.

There the number infected, y, moves slowly, and all else follows it. Write y = epsilon s. Along the
path each count x, each momentum p and the speed g = dy/dt are then series in epsilon, whose terms
are polynomials in s. They obey Hamilton's equations,

    g dx/dy = dH/dp,    g dp/dy = -dH/dx,    H = 0.

At each order these are linear in the new terms, with the Jacobian J of the drift at the threshold.
J has one zero eigenvalue, with the vectors v on the right and u on the left. So the first equation
can be solved for just one g, and the second leaves a multiple of u open, which H = 0 fixes. The
second then has a condition to spare, and that checks every order.

The endemic point is where p = 0, and A is the integral of p.dx from there to y = 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import sympy as sp

from ...model.limit import System
from ..budget import NoClosedForm
from ..checks import confirm
from ..linear import CONSTANT, Singular, solve_linear
from ..rational import Field, masks_for
from ..selection import is_positive_and_stable
from .power_series import Composition, Series, Term, dot, taylor_form
from .threshold import EPSILON, Family

_S = sp.Symbol("_s")


class SlowPath:
    """x, p and g as lists of their terms, far enough to give A up to epsilon^order."""

    def __init__(self, system: System, family: Family, order: int) -> None:
        self._variables, self._order, self._jumps = system.variables, order, list(family.rates)
        centre = {**family.state, EPSILON: sp.S.Zero}
        rates = sp.Matrix([taylor_form(rate, centre, order) for rate in family.rates.values()])
        masks, self._unmask = masks_for(Field([*rates, *centre.values()]).generators)
        self._rates = rates.xreplace(masks)
        self._slopes = self._rates.jacobian(self._variables)
        state = [family.state[x].xreplace(masks) for x in self._variables]
        self._field = Field([*self._rates, *state, _S])
        self._zero = self._term(sp.S.Zero)
        self.x = [[self._term(level)] for level in state]
        self.p = [[self._zero] for _ in state]
        self.g = [self._zero] * (order + 1)

        at_state = self._composition(0)
        slopes = self._slopes.applyfunc(lambda slope: at_state(slope)[0].factored())
        jacobian = sp.Matrix(self._jumps).T * slopes
        inverse = _bordered_inverse(jacobian, system.infected)
        _require_the_rest_stable(
            *(m.xreplace(self._unmask).xreplace(family.values) for m in (jacobian, inverse))
        )
        *rows, last = [list(map(self._term, row)) for row in inverse.tolist()]
        self._inverse = [row[:-1] for row in rows]
        self._v, self._u = [row[-1] for row in rows], last[:-1]
        for n in range(1, order):
            self._add_order(n)

    def action(self) -> list[sp.Expr]:
        """The coefficient of each power of epsilon, from the power 0."""
        rises = [
            sum(
                (Series(p, n).product_term(_by_y(x, n), n) for p, x in zip(self.p, self.x)),
                self._zero,
            )
            for n in range(self._order)
        ]
        action = _at(self._endemic_s(), [self._zero, *(-rise.integral(_S) for rise in rises)])
        return [term.factored().xreplace(self._unmask) for term in action]

    def _add_order(self, n: int) -> None:
        for terms in (*self.x, *self.p):
            terms.append(self._zero)
        if n > 1:
            self.g[n] = dot(self._u, self._excess_speed(n)) / dot(self._u, self._v)
            force = self._excess_force(n)
            confirm("Hamilton's equations can be solved", not dot(self._v, force))
            for terms, column in zip(self.p, zip(*self._inverse)):
                terms[n] = -dot(column, force)
        speed = self._excess_speed(n)
        for terms, row, v in zip(self.x, self._inverse, self._v):
            terms[n] = (v * self._term(_S) if n == 1 else self._zero) - dot(row, speed)
        if n == 1:
            self._move_along_u(1, self._first_momentum())
        else:
            self._move_along_u(n, -self._hamiltonian(n + 2) / (self.g[2] * dot(self._u, self._v)))

    def _first_momentum(self) -> Term:
        """At the momentum m u, the third order of H is m (growth + m noise)."""
        growth, one = dot(self._u, self._excess_speed(2)), self._term(sp.S.One)
        self._move_along_u(1, one)
        noise = self._hamiltonian(3) - growth
        self._move_along_u(1, -one)
        if not (momentum := -growth / noise).derivative(_S):
            raise NoClosedForm("the endemic state does not branch off in proportion to R0 - 1")
        return momentum

    def _move_along_u(self, n: int, distance: Term) -> None:
        for terms, u in zip(self.p, self._u):
            terms[n] += u * distance

    def _hamiltonian(self, n: int) -> Term:
        at = self._composition(n - 1)
        return self._with_tilts((Series(at(rate), n) for rate in self._rates), self._tilts(n), n)

    def _excess_speed(self, n: int) -> list[Term]:
        """dH/dp - g dx/dy, at the order n."""
        at, g = self._composition(n), Series(self.g, n)
        flows = [at(rate).product_term(tilt, n) for rate, tilt in zip(self._rates, self._tilts(n))]
        return [
            dot(flows, steps) - g.product_term(_by_y(x, n), n)
            for steps, x in zip(zip(*self._jumps), self.x)
        ]

    def _excess_force(self, n: int) -> list[Term]:
        """dH/dx + g dp/dy, at the order n."""
        at, g, tilts = self._composition(n), Series(self.g, n), self._tilts(n)
        return [
            self._with_tilts(map(at, slopes), tilts, n) + g.product_term(_by_y(p, n), n)
            for slopes, p in zip(self._slopes.T.tolist(), self.p)
        ]

    def _with_tilts(self, rates: Iterable[Series], tilts: Sequence[Series], n: int) -> Term:
        """The sum of rate (exp(r.p) - 1) over the jumps r, at the order n."""
        less_one = (Series([self._zero, *tilt[1:]], n) for tilt in tilts)
        return sum((rate.product_term(t, n) for rate, t in zip(rates, less_one)), self._zero)

    def _tilts(self, order: int) -> list[Series]:
        """exp(r.p) for each jump r."""
        return [Series([dot(p, r) for p in zip(*self.p)], order).exp() for r in self._jumps]

    def _endemic_s(self) -> Series:
        """The root of v.p, by Newton's method with a fixed slope, which gains an order a step."""
        momentum = [dot(self._v, terms) for terms in zip(*self.p)][1:]
        slope, s = momentum[0].derivative(_S), Series([self._zero], self._order - 2)
        for _ in momentum:
            s = Series([a - b / slope for a, b in zip(s, _at(s, momentum))], self._order - 2)
        return Series(s, self._order)

    def _composition(self, order: int) -> Composition:
        series = {x: Series(terms, order) for x, terms in zip(self._variables, self.x)}
        series[EPSILON] = Series([self._zero, self._term(sp.S.One)], order)
        return Composition(self._field, series, order)

    def _term(self, expression: sp.Expr) -> Term:
        return Term(self._field, self._field.quotient(expression))


def _by_y(terms: Sequence[Term], order: int) -> Series:
    """The derivative by y = epsilon s, which lowers each term's order."""
    return Series([term.derivative(_S) for term in terms[1:]], order)


def _at(s: Series, terms: Sequence[Term]) -> Series:
    """The sum of terms[k] epsilon^k where s is itself a series, by Horner's rule."""
    order = len(s) - 1
    total = Series([terms[0] * 0], order)
    for power in reversed(range(max(term.degree(_S) for term in terms) + 1)):
        total = total * s + Series([term.coefficient(_S, power) for term in terms], order)
    return total


def _bordered_inverse(jacobian: sp.Matrix, infected: Sequence[int]) -> sp.Matrix:
    """[[G, v], [u, 0]], where G inverts J on its range, and leaves the number infected alone."""
    size = jacobian.rows
    border = sp.Matrix([int(i in infected) for i in range(size)])
    rows = jacobian.row_join(border).col_join(sp.Matrix([[*border, 0]])).tolist()
    try:
        columns = [
            solve_linear(
                [
                    {**dict(enumerate(row)), CONSTANT: -sp.Integer(i == j)}
                    for i, row in enumerate(rows)
                ]
            )
            for j in range(size + 1)
        ]
    except Singular:
        raise NoClosedForm("more than one direction is slow at the threshold") from None
    if columns[-1][-1] != 0:
        raise NoClosedForm("the threshold is not rational in the parameters")
    return sp.Matrix(columns).T


def _require_the_rest_stable(jacobian: sp.Matrix, inverse: sp.Matrix) -> None:
    """At the model's values. Subtracting v u moves only the zero eigenvalue."""
    if inverse.has(sp.nan, sp.zoo) or not is_positive_and_stable(
        [], [], jacobian - inverse[:-1, -1] * inverse[-1, :-1]
    ):
        raise NoClosedForm("at the threshold, the disease-free state is not stable in other ways")
