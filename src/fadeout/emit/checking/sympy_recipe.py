"""Evaluating a recipe with SymPy alone: the yardstick for the emitted code."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from ...model.compiling import in_floats
from ...runtime.arguments import read_exact
from ...runtime.errors import DomainError
from ...symbolic import nodes
from ..records import Case, Check, Helper, Recipe, Rule, Text
from .sympy_routines import DIGITS, MEANINGS, entrywise


def exact(value: Any) -> Any:
    """An argument of an evaluator, as this module represents it."""
    if isinstance(value, list):
        return [exact(entry) for entry in value]
    if isinstance(value, str) and value.isidentifier():
        return Text(value)
    return value if isinstance(value, sp.Basic) else sp.Rational(read_exact("a value", value))


class Evaluation:
    """One evaluation of a recipe. `taken` collects the cases that evaluations return from.

    With `checks_rules`, values outside the domain raise DomainError.
    """

    def __init__(
        self,
        recipe: Recipe,
        values: Mapping[sp.Symbol, Any],
        taken: set[Case] | None = None,
        checks_rules: bool = False,
    ) -> None:
        self.recipe, self.known = recipe, dict(values)
        self._checks_rules = checks_rules
        self.taken = set() if taken is None else taken

    def result(self) -> Any:
        for statement in self.recipe.statements:
            if isinstance(statement, Case) and self.value(statement.condition):
                self.taken.add(statement)
                return self.value(statement.result)
            if self._checks_rules and isinstance(statement, Check):
                self.value(statement.call)
            if (
                self._checks_rules
                and isinstance(statement, Rule)
                and not self.value(statement.relation)
            ):
                raise DomainError(statement.reason)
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
            return _Function(node, {symbol: self.value(symbol) for symbol in node.free_symbols})
        arguments = [self.value(argument) for argument in node.args]
        if isinstance(node, sp.Tuple):
            return tuple(arguments)
        if isinstance(node, Helper):
            return Evaluation(
                node.recipe, dict(zip(node.variables, arguments)), self.taken, self._checks_rules
            ).result()
        if isinstance(node, sp.Eq) and isinstance(arguments[0], Text):
            return arguments[0] == arguments[1]
        if type(node) in MEANINGS:
            return MEANINGS[type(node)](*arguments)
        return entrywise(lambda *a: _numeric(node.func(*a)), *arguments)


class _Function:
    """A Lambda, with the values of the symbols that it does not bind."""

    def __init__(self, node: sp.Lambda, outer: Mapping[sp.Symbol, Any]) -> None:
        self._node, self._outer = node, outer

    def __call__(self, *values: Any) -> Any:
        known = {**self._outer, **dict(zip(self._node.variables, values))}
        return Evaluation(Recipe(self._node.expr), known).result()

    def __eq__(self, other: object) -> bool:
        """So that a routine knows a problem that it has solved for another formula."""
        if not isinstance(other, _Function):
            return NotImplemented
        return (self._node, self._outer) == (other._node, other._outer)

    def __hash__(self) -> int:
        return hash(self._node)

    @functools.cached_property
    def in_floats(self) -> Callable[..., Any]:
        return in_floats(self._node.variables, self._node.expr.xreplace(self._outer))


def _numeric(value: Any) -> Any:
    if value is sp.zoo or value is sp.nan:  # SymPy would go on, and take 1/(1/0) for 0
        raise ZeroDivisionError
    if not isinstance(value, sp.Expr) or value.is_Number:
        return value
    return nodes.elementary(value).evalf(DIGITS)
