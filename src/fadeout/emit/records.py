"""What a derivation hands to the emitter."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, ClassVar

import sympy as sp

from ..symbolic.nodes import Routine

Definitions = Mapping[sp.Symbol, sp.Basic]


class Text(sp.Symbol):
    """A piece of text inside an expression, such as the name of an option."""


@dataclass(frozen=True)
class Rule:
    """Part of the domain. The error quotes the relation, then the reason."""

    relation: sp.Rel
    reason: str = ""


@dataclass(frozen=True)
class Check:
    """A call that raises outside the domain, or a symbol whose definition is such a call."""

    call: sp.Basic
    text: str


@dataclass(frozen=True)
class Case:
    """Return `result` at once when the condition holds."""

    condition: sp.Basic
    result: sp.Basic


@dataclass(frozen=True)
class Caution:
    """Warn when the relation holds. Its right side may need one of some optional arguments."""

    relation: sp.Rel
    message: str
    needs_any: tuple[sp.Symbol, ...] = ()


Statement = Rule | Check | Case | Caution


@dataclass(frozen=True)
class Recipe:
    """Statements in order, then the result. Each definition is computed when first needed."""

    result: sp.Basic
    definitions: Definitions = field(default_factory=dict)
    statements: Sequence[Statement] = ()


class Helper(Routine):
    """A call to a recipe that several formulas of a module share."""

    variables: ClassVar[tuple[sp.Symbol, ...]]
    recipe: ClassVar[Recipe]


def helper(name: str, variables: Sequence[sp.Symbol], recipe: Recipe) -> type[Helper]:
    return type(name, (Helper,), {"variables": tuple(variables), "recipe": recipe})


@dataclass(frozen=True)
class Parameter:
    """An argument. If its symbol also has a definition, giving it overrides that definition."""

    symbol: sp.Symbol
    meaning: str
    rules: Sequence[sp.Rel] = ()
    default: int | str | None = None
    kind: str = "Value"  # a key of the runtime's readers
    choices: Sequence[str] = ()
    is_whole: bool = False


@dataclass(frozen=True)
class Formula:
    """One public function. It accepts all its parameters, and requires those that it needs."""

    name: str
    summary: str
    units: str
    validity: str
    parameters: Sequence[Parameter]
    recipe: Recipe
    equations: Sequence[str] = ()
    printed: Recipe | None = None
    returns: str = "Number"
    is_stable: bool = False  # no cancellation, so plain floats are accurate
    points: Sequence[Mapping[str, Any]] = ({}, {}, {})  # each overrides one seeded point
    axes: Sequence[str] = ()  # the names of a matrix's rows, and so of its columns
    yardstick: Recipe | None = None  # the same number by another method, which it must match
    why_numerical: str = ""  # for a user's model: why it solves equations at each call


@dataclass(frozen=True)
class Module:
    """One generated file."""

    name: str
    title: str
    description: str
    source: str
    formulas: Sequence[Formula]
    sample: Callable[[Random], dict[str, Any]]  # a point of the domain, by parameter name
    constants: Mapping[str, Any] = field(default_factory=dict)


def nested(matrix: sp.Matrix) -> sp.Tuple:
    """A matrix as a tuple of rows."""
    return sp.Tuple(*(sp.Tuple(*row) for row in matrix.tolist()))
