"""What the runtime's routines mean, by other methods than the runtime's own.

They take SymPy numbers, lists (a value for each group), tuples and functions.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import mpmath
import sympy as sp

from ..symbolic import groups, nodes
from .records import Text

DIGITS = 90
MEANINGS: dict[type, Callable[..., Any]] = {
    nodes.repeated: lambda entries, count: entries * int(count),
    groups.total: lambda values: sp.Add(*values),
    groups.product: lambda values: sp.Mul(*values),
    groups.ones_like: lambda values: [sp.S.One] * len(values),
    groups.group_sizes: lambda size, shares: [size * share for share in shares],
    groups.diagonal: lambda entries: rows(sp.diag(*entries)),
    groups.matrix_total: lambda matrix: sum(sp.Matrix(matrix)),
}


def meaning(routine: type) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return lambda function: MEANINGS.setdefault(routine, function)


def entrywise(function: Callable[..., Any], *arguments: Any) -> Any:
    lengths = [len(argument) for argument in arguments if isinstance(argument, list)]
    if not lengths:
        return function(*arguments)
    columns = (a if isinstance(a, list) else [a] * lengths[0] for a in arguments)
    return [function(*row) for row in zip(*columns)]


def rows(matrix: sp.Matrix) -> tuple[tuple[sp.Expr, ...], ...]:
    return tuple(map(tuple, matrix.tolist()))


def solved(matrix: sp.Matrix, right: sp.Matrix) -> list[sp.Expr]:
    """A numerical linear solve, by mpmath's LU decomposition."""
    with mpmath.workdps(DIGITS):
        a, b = (mpmath.matrix(m.evalf(DIGITS).tolist()) for m in (matrix, right))
        return [sp.Float(entry, DIGITS) for entry in mpmath.lu_solve(a, b)]


def lyapunov(drift: sp.Matrix, noise: sp.Matrix) -> tuple[tuple[sp.Expr, ...], ...]:
    size, identity = drift.rows, sp.eye(drift.rows)
    operator = sp.kronecker_product(drift, identity) + sp.kronecker_product(identity, drift)
    return rows(sp.Matrix(size, size, solved(operator, -noise.reshape(size**2, 1))))


@meaning(nodes.exchangeable_blocks)
def _exchangeable_blocks(own: tuple, other: tuple, count: sp.Integer) -> tuple:
    identity = sp.eye(count)
    return rows(
        sp.kronecker_product(identity, sp.Matrix(own))
        + sp.kronecker_product(sp.ones(count) - identity, sp.Matrix(other))
    )


@meaning(nodes.first_passage)
def _first_passage(start: tuple, moves: Any, is_absorbed: Any, reward: Any) -> sp.Expr:
    states = [start]
    entries: dict[tuple[int, int], sp.Expr] = {}
    for row, state in enumerate(states):
        for jump, rate in moves(*state):
            target = tuple(count + step for count, step in zip(state, jump))
            entries[row, row] = entries.get((row, row), 0) + rate
            if not rate.is_zero and not is_absorbed(*target):
                states += [target] * (target not in states)
                entries[row, states.index(target)] = -rate
    generator = sp.Matrix(len(states), len(states), lambda i, j: entries.get((i, j), 0))
    return solved(generator, sp.Matrix([reward(*state) for state in states]))[0]


@meaning(nodes.positive_root)
def _positive_root(function: Any, upper: sp.Expr) -> sp.Expr:
    with mpmath.workdps(DIGITS):
        high = mpmath.mpf(sp.N(upper, DIGITS))
        root = mpmath.findroot(
            lambda x: mpmath.mpf(function(sp.Float(x, DIGITS))),
            (high / 1000, high),
            solver="anderson",
            tol=mpmath.mpf(10) ** (10 - DIGITS),
            maxsteps=200,
        )
        return sp.Float(root, DIGITS)


@meaning(groups.period_mgf)
def _period_mgf(period: Any, mean: list, theta: Any) -> list:
    def one(shape: Any, mean: sp.Expr, theta: sp.Expr) -> sp.Expr:
        if shape == Text("constant"):
            return sp.exp(mean * theta).evalf(DIGITS)
        shape = 1 if shape == Text("exponential") else shape
        return ((1 - mean * theta / shape) ** -shape).evalf(DIGITS)

    return entrywise(one, period, mean, theta)


@meaning(groups.binomial_sum)
def _binomial_sum(sizes: list, weights: list) -> sp.Expr:
    z = sp.Dummy()
    polynomial = sp.prod(sp.Poly(1 + w * z, z) ** n for n, w in zip(sizes, weights))
    return sum(sp.factorial(power - 1) * c for (power,), c in polynomial.terms() if power)


@meaning(groups.outer_less_diagonal)
def _outer_less_diagonal(left: list, right: list, decay: list) -> tuple:
    return rows(sp.Matrix(left) * sp.Matrix(right).T - sp.diag(*decay))


@meaning(groups.rank_one_lyapunov)
def _rank_one_lyapunov(left: list, right: list, decay: list, noise: list) -> tuple:
    return lyapunov(sp.Matrix(_outer_less_diagonal(left, right, decay)), sp.diag(*noise))
