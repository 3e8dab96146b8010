"""Evaluating a recipe with SymPy alone: the yardstick for the emitted code."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import sympy as sp

from ..runtime.arguments import read_exact
from ..symbolic import nodes
from .records import Case, Helper, Recipe, Text

DIGITS = 90

# SymPy meanings of the runtime's routines. They take SymPy numbers, lists (a value per
# group), tuples and functions.
MEANINGS: dict[type, Callable[..., Any]] = {}


def meaning(routine: type) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return lambda function: MEANINGS.setdefault(routine, function)


def exact(value: Any) -> Any:
    """An argument of an evaluator, as this module represents it."""
    if isinstance(value, list):
        return [exact(entry) for entry in value]
    if isinstance(value, str) and value.isidentifier():
        return Text(value)
    return value if isinstance(value, sp.Basic) else sp.Rational(read_exact("a value", value))


class Evaluation:
    """One evaluation of a recipe. `taken` collects the cases that evaluations return from."""

    def __init__(
        self, recipe: Recipe, values: Mapping[sp.Symbol, Any], taken: set[Case] | None = None
    ) -> None:
        self.recipe, self.known = recipe, dict(values)
        self.taken = set() if taken is None else taken

    def result(self) -> Any:
        for statement in self.recipe.statements:
            if isinstance(statement, Case) and self.value(statement.condition):
                self.taken.add(statement)
                return self.value(statement.result)
        return self.value(self.recipe.result)

    def value(self, node: sp.Basic) -> Any:
        if node not in self.known:
            self.known[node] = self._computed(node)
        return self.known[node]

    def _computed(self, node: sp.Basic) -> Any:
        if isinstance(node, Text) or node.is_Number or node is sp.I:
            return node
        if node.is_Symbol:
            return self.value(self.recipe.definitions[node])
        if isinstance(node, sp.Lambda):
            outer = {symbol: self.value(symbol) for symbol in node.free_symbols}
            return lambda *values: Evaluation(
                Recipe(node.expr), outer | dict(zip(node.variables, values))
            ).result()
        arguments = [self.value(argument) for argument in node.args]
        if isinstance(node, sp.Tuple):
            return tuple(arguments)
        if isinstance(node, Helper):
            return Evaluation(
                node.recipe, dict(zip(node.variables, arguments)), self.taken
            ).result()
        if isinstance(node, sp.Eq) and isinstance(arguments[0], Text):
            return arguments[0] == arguments[1]
        if type(node) in MEANINGS:
            return MEANINGS[type(node)](*arguments)
        return entrywise(lambda *a: _numeric(node.func(*a)), *arguments)


def entrywise(function: Callable[..., Any], *arguments: Any) -> Any:
    lengths = [len(argument) for argument in arguments if isinstance(argument, list)]
    if not lengths:
        return function(*arguments)
    columns = (a if isinstance(a, list) else [a] * lengths[0] for a in arguments)
    return [function(*row) for row in zip(*columns)]


def solved(matrix: sp.Matrix, right: sp.Matrix) -> list[sp.Expr]:
    """A numerical linear solve, by mpmath's LU decomposition."""
    with mpmath.workdps(DIGITS):
        a, b = (mpmath.matrix(m.evalf(DIGITS).tolist()) for m in (matrix, right))
        return [sp.Float(entry, DIGITS) for entry in mpmath.lu_solve(a, b)]


def _numeric(value: Any) -> Any:
    if not isinstance(value, sp.Expr) or value.is_Number:
        return value
    return nodes.elementary(value).evalf(DIGITS)


@meaning(nodes.repeated)
def _repeated(entries: tuple, count: sp.Integer) -> tuple:
    return entries * int(count)


@meaning(nodes.exchangeable_blocks)
def _exchangeable_blocks(own: tuple, other: tuple, count: sp.Integer) -> tuple:
    identity = sp.eye(count)
    matrix = sp.kronecker_product(identity, sp.Matrix(own)) + sp.kronecker_product(
        sp.ones(count) - identity, sp.Matrix(other)
    )
    return tuple(map(tuple, matrix.tolist()))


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
