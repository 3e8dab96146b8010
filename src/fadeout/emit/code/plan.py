"""Ordering a recipe: each definition goes just before its first use."""

from __future__ import annotations

import functools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from ..records import Case, Caution, Check, Helper, Recipe, Statement, Text


@dataclass(frozen=True)
class Assignment:
    symbol: sp.Symbol
    value: sp.Basic


@dataclass(frozen=True)
class Fallback:
    """Steps that compute an optional argument when it is not given."""

    symbol: sp.Symbol
    steps: Sequence[Step]


@dataclass(frozen=True)
class IfGiven:
    """Steps that are skipped when none of these optional arguments is given."""

    symbols: Sequence[sp.Symbol]
    steps: Sequence[Step]


@dataclass(frozen=True)
class Branch:
    condition: sp.Basic
    steps: Sequence[Step]


@dataclass(frozen=True)
class Return:
    value: sp.Basic


Step = Assignment | Fallback | IfGiven | Branch | Return | Statement


def plan(recipe: Recipe, arguments: Collection[sp.Symbol]) -> list[Step]:
    def prepare(expression: sp.Basic, ready: set[sp.Symbol]) -> Iterator[Step]:
        used = expression.free_symbols
        for symbol, value in recipe.definitions.items():
            if symbol in used and symbol not in ready:
                ready.add(symbol)
                if symbol in arguments:
                    yield Fallback(symbol, [*prepare(value, set(ready)), Assignment(symbol, value)])
                else:
                    yield from prepare(value, ready)
                    yield Assignment(symbol, value)

    steps: list[Step] = []
    ready: set[sp.Symbol] = set()
    for statement in recipe.statements:
        if isinstance(statement, Case):
            steps += prepare(statement.condition, ready)
            inside = [*prepare(statement.result, set(ready)), Return(statement.result)]
            steps.append(Branch(statement.condition, inside))
        elif isinstance(statement, Caution) and statement.needs_any:
            steps += prepare(statement.relation.lhs, ready)
            inside = [*prepare(statement.relation.rhs, set(ready)), statement]
            steps.append(IfGiven(statement.needs_any, inside))
        else:
            steps += [*prepare(expression_of(statement), ready), statement]
    return [*steps, *prepare(recipe.result, ready), Return(recipe.result)]


def expression_of(step: Step) -> sp.Basic:
    """The expression that a step itself evaluates, leaving aside any steps inside it."""
    if isinstance(step, (Assignment, Return)):
        return step.value
    if isinstance(step, (Branch, Case)):
        return step.condition
    if isinstance(step, (Fallback, IfGiven)):
        return sp.Tuple()
    return step.call if isinstance(step, Check) else step.relation


def walk(steps: Sequence[Step], into_fallbacks: bool = True) -> Iterator[Step]:
    for step in steps:
        yield step
        if isinstance(step, Branch) or (into_fallbacks and isinstance(step, (Fallback, IfGiven))):
            yield from walk(step.steps, into_fallbacks)


def symbols_used(steps: Sequence[Step], into_fallbacks: bool = True) -> set[sp.Symbol]:
    used = set().union(*(expression_of(s).free_symbols for s in walk(steps, into_fallbacks)))
    return {symbol for symbol in used if not isinstance(symbol, Text)}


def helpers_used(steps: Sequence[Step]) -> dict[str, type[Helper]]:
    """The helpers that the steps call, each after those that it calls itself."""
    found: dict[str, type[Helper]] = {}
    for step in walk(steps):
        for kind in sorted({type(call) for call in expression_of(step).atoms(Helper)}, key=str):
            found |= _helpers_inside(kind) | {kind.__name__: kind}  # type: ignore[arg-type]
    return found


@functools.lru_cache(maxsize=32)
def _helpers_inside(kind: type[Helper]) -> dict[str, type[Helper]]:
    """Cached, since a helper may be long, and every function of a module calls it."""
    return helpers_used(plan(kind.recipe, kind.variables))
