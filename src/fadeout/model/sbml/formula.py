"""Formulas as small trees, which keep their author's order of terms, unlike SymPy's."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from ...runtime.errors import ModelError
from ..expressions import DEEPEST_NESTING, LARGEST_EXPONENT

MOST_OPERATIONS = 5000  # in one formula, once its functions are written out
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MOST_NESTED = 8  # pieces; each if inside another makes a rate several times slower to bound
_LONGEST_FRACTION = 4000  # bits; a longer value goes on as a float
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "abs": abs,
    "min": min,
    "max": max,
    "pi": lambda: math.pi,
    "minus": operator.neg,
    "inverse": lambda x: 1 / x,
    "sum": lambda *terms: sum(terms),
    "product": lambda *factors: math.prod(factors),
}


@dataclass(frozen=True)
class Formula:
    """An operation on its parts.

    A leaf is a `number`, a `name`, `time`, `pi`, or a feature that is `refused` if it is ever
    needed. A comparison has four parts: `<` of (a, b, x, y) is if(a < b, x, y). A long
    `piecewise` has a value and its condition in turn, and then the value otherwise.
    """

    kind: str
    parts: tuple[Formula, ...] = ()
    content: Any = None

    def __post_init__(self) -> None:
        if self.size > MOST_OPERATIONS or self.depth > DEEPEST_NESTING:
            raise ModelError(
                f"Written out, a formula passes the limit of {MOST_OPERATIONS} operations "
                f"or {DEEPEST_NESTING} levels. Simplify it."
            )

    @cached_property
    def size(self) -> int:
        return 1 + sum(part.size for part in self.parts)

    @cached_property
    def depth(self) -> int:
        return 1 + max((part.depth for part in self.parts), default=0)

    @cached_property
    def names(self) -> frozenset[str]:
        own = [self.content] if self.kind == "name" else []
        return frozenset(own).union(*(part.names for part in self.parts))

    @property
    def factors(self) -> tuple[Formula, ...]:
        return self.parts if self.kind == "product" else (self,)

    def nodes(self) -> Iterator[Formula]:
        yield self
        for part in self.parts:
            yield from part.nodes()

    def replaced(self, by: Mapping[Formula, Formula]) -> Formula:
        """The formula with some of its leaves replaced."""
        if not self.parts:
            return by.get(self, self)
        return built(self.kind, *(part.replaced(by) for part in self.parts))

    def value(self, of: Callable[[Formula], Any]) -> Any:
        """A fraction where that is exact, or else a float. `of` gives each name, and the time."""
        if self.kind == "number":
            return self.content
        if self.kind in ("name", "time"):
            return of(self)
        if self.kind == "refused":
            raise ModelError(self.content)
        if self.kind in COMPARISONS:
            left, right, if_so, if_not = self.parts
            holds = COMPARISONS[self.kind](left.value(of), right.value(of))
            return (if_so if holds else if_not).value(of)
        if self.kind == "piecewise":
            pieces = zip(self.parts[::2], [*self.parts[1::2], ONE])
            return next(value for value, condition in pieces if condition.value(of)).value(of)
        values = [part.value(of) for part in self.parts]
        try:
            result = _power(*values) if self.kind == "power" else _FUNCTIONS[self.kind](*values)
            is_long = isinstance(result, Fraction) and (
                result.numerator.bit_length() + result.denominator.bit_length() > _LONGEST_FRACTION
            )
            return float(result) if is_long else result
        except (ArithmeticError, ValueError):
            return math.nan


def number(value: Fraction | int) -> Formula:
    return negative(number(-value)) if value < 0 else Formula("number", content=Fraction(value))


def name(identifier: str) -> Formula:
    return Formula("name", content=identifier)


def negative(formula: Formula) -> Formula:
    return formula.parts[0] if formula.kind == "minus" else Formula("minus", (formula,))


def inverse(formula: Formula) -> Formula:
    if formula.kind == "inverse":
        return formula.parts[0]
    if formula.kind == "product":
        return product(*map(inverse, formula.parts))
    return formula if formula == ONE else Formula("inverse", (formula,))


def total(*terms: Formula) -> Formula:
    flat = [t for term in terms for t in (term.parts if term.kind == "sum" else [term])]
    flat = [term for term in flat if term != ZERO] or [ZERO]
    return flat[0] if len(flat) == 1 else Formula("sum", tuple(flat))


def product(*factors: Formula) -> Formula:
    """A name cancels its own inverse, which is how a volume leaves a rate."""
    kept: list[Formula] = []
    for factor in (f for given in factors for f in given.factors if f != ONE):
        if factor.size <= 2 and factor.names and inverse(factor) in kept:
            kept.remove(inverse(factor))
        else:
            kept.append(factor)
    if ZERO in kept:
        return ZERO
    return Formula("product", tuple(kept)) if len(kept) > 1 else (*kept, ONE)[0]


def chosen(condition: Formula, if_so: Formula, if_not: Formula) -> Formula:
    if condition.kind == "number":
        return if_so if condition.content else if_not
    if condition.kind in COMPARISONS:
        branches = (chosen(branch, if_so, if_not) for branch in condition.parts[2:])
        return built(condition.kind, *condition.parts[:2], *branches)
    return built(">", built("abs", condition), ZERO, if_so, if_not)


def piecewise(*parts: Formula) -> Formula:
    """A long one stays flat while it has open conditions, since it may become a schedule."""
    if len(parts) // 2 <= _MOST_NESTED:
        return nested(*parts)
    for value, condition in zip(parts[::2], parts[1::2]):
        if condition.names or TIME in condition.nodes():
            return Formula("piecewise", parts)
        if condition.value(lambda _: None):
            return value
    return parts[-1]


def nested(*parts: Formula) -> Formula:
    """The parts of a piecewise formula, as one comparison inside another."""
    result = parts[-1]
    for value, condition in reversed(list(zip(parts[::2], parts[1::2]))):
        result = chosen(condition, value, result)
    return result


def built(kind: str, *parts: Formula) -> Formula:
    builders: dict[str, Callable[..., Formula]] = {
        "sum": total,
        "product": product,
        "minus": negative,
        "inverse": inverse,
        "piecewise": piecewise,
    }
    return builders[kind](*parts) if kind in builders else Formula(kind, parts)


def signed_terms(formula: Formula) -> Iterator[tuple[int, Formula]]:
    """The terms of a sum, each with its sign taken out."""
    if formula.kind == "sum":
        for part in formula.parts:
            yield from signed_terms(part)
    elif formula.kind == "minus":
        yield from ((-sign, term) for sign, term in signed_terms(formula.parts[0]))
    elif negated := [f for f in formula.factors if f.kind == "minus"]:
        plain = product(*(f.parts[0] if f.kind == "minus" else f for f in formula.factors))
        yield from ((sign * (-1) ** len(negated), term) for sign, term in signed_terms(plain))
    else:
        yield 1, formula


def _power(base: Any, exponent: Any) -> Any:
    is_exact = exponent == int(exponent) and abs(exponent) <= LARGEST_EXPONENT
    return base ** int(exponent) if is_exact else math.pow(base, exponent)


ZERO, ONE, TIME = number(0), number(1), Formula("time")
GAP = Formula(
    "refused",
    content="A piecewise formula has no value otherwise, and its conditions leave a gap. Give it "
    "one.",
)
