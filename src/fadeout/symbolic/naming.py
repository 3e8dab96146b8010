"""Making a result short: names for what recurs, and long sums arranged by their factors."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from ..model.limit import System
from ..model.names import latex_name
from .budget import spend
from .rational import Field, Polynomial, Quotient, factorised, powers_of, simplified, written_out

# For each kind of quantity, the letters that it may take. The first that a model leaves is used.
_LETTERS = {
    "sum": ("k", "q", "h", "g"),
    "force": ("lambda", "Lambda", "phi", "psi"),
    "total": ("Y", "Z", "W", "U"),
    "equation": ("c", "e", "w", "f"),
    "denominator": ("a", "d", "alpha", "l"),
    "numerator": ("b", "n", "zeta", "o"),
    "part": ("P", "Q", "G", "K"),
}
_LONGEST_UNNAMED = 2  # operations; anything as short is read more quickly than it is looked up


@dataclass(frozen=True)
class Form:
    """A result in named quantities. A compartment in it stands for its endemic level.

    `where` defines each name by the parameters, the levels and earlier names. The result holds
    unless one of `divisors`, which use no names, is 0.
    """

    expression: Any
    where: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    divisors: tuple[sp.Expr, ...] = ()

    def written_out(self) -> Any:
        return written_out(self.expression, self.where)

    @property
    def length(self) -> int:
        """The operations in the result and in its definitions."""
        return sum(map(sp.count_ops, (self.expression, *self.where.values())))


class Names:
    """One symbol for each quantity that is named, like none of the model's own."""

    def __init__(self, system: System) -> None:
        taken = system.model.symbols
        self._stems = {latex_name(name).strip("{").partition("_")[0] for name in taken}
        self.letters = {
            kind: next((x for x in letters if self.is_free(x)), f"_{kind}")
            for kind, letters in _LETTERS.items()
        }
        self.definitions = dict(system.determined)
        # By these a sum is turned, so that its name stands for something positive.
        self.values = {**system.model.parameters, **dict.fromkeys(system.variables, sp.S.Zero)}
        self._total = system.infected_sum(sp.Matrix(system.variables))
        self.kinds: dict[sp.Symbol, str] = {}
        self._symbols: dict[tuple[str, sp.Expr], sp.Symbol] = {}

    def is_free(self, letter: str) -> bool:
        """Whether no name of the model is typeset as that letter, with or without a subscript."""
        return latex_name(letter) not in self._stems

    def name(self, value: sp.Expr, kind: str) -> sp.Expr:
        if value.is_Atom:
            return value
        if value == self._total:
            kind = "total"
        elif self._total.is_Add and self._total in value.atoms(sp.Add):
            value = value.xreplace({self._total: self.name(self._total, "total")})
        if (kind, value) not in self._symbols:
            number = 1 + sum(other == kind for other in self.kinds.values())
            symbol = self._symbols[kind, value] = sp.Symbol(f"{self.letters[kind]}{number}")
            self.definitions[symbol], self.kinds[symbol] = value, kind
        return self._symbols[kind, value]

    def name_if_long(self, value: sp.Expr, kind: str) -> sp.Expr:
        value = self.reusing(value)
        return self.name(value, kind) if sp.count_ops(value) > _LONGEST_UNNAMED else value

    def reusing(self, value: Any) -> Any:
        """The value, with the name of a sum that it uses wherever that sum has come up again."""
        sums = [s for s, kind in self.kinds.items() if kind == "sum" and s in value.free_symbols]
        known = {self.definitions[s]: s for s in sums if self.definitions[s].is_Add}
        nested = {a.subs(b, known[b]): known[a] for a, b in itertools.permutations(known, 2)}
        return value.xreplace(nested | known)

    def is_negative(self, value: sp.Expr) -> bool:
        """At the model's values, but with R0 above 1, as the formulas have it."""
        there = written_out(value.xreplace(self.values), self.definitions).xreplace(self.values)
        return bool(there.is_negative)

    def name_factors(self, value: sp.Expr, kept: Iterable[sp.Symbol] = ()) -> sp.Expr:
        """The value in factors, with a name for each that has a symbol besides those `kept`."""

        def named(factor: sp.Expr) -> sp.Expr:
            base, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
            if base.is_Rational or (base.free_symbols <= set(kept) and base.is_polynomial()):
                return factor
            content, base = base.as_content_primitive() if base.is_Add else (sp.S.One, base)
            sign = -1 if self.is_negative(base) else 1
            return (sign * content * self.name(compact(sign * base), "sum")) ** power

        return sp.Mul(*map(named, sp.Mul.make_args(simplified(value))))

    def form(self, expression: Any, divisors: Iterable[sp.Expr] = ()) -> Form:
        """The expression with the definitions that it needs."""
        needed, where = set(expression.free_symbols), {}
        for symbol, value in reversed(self.definitions.items()):
            if symbol in needed:
                where[symbol] = value
                needed |= value.free_symbols
        wholes = (
            written_out(d, self.definitions) for d in (*divisors, *divisors_in(*where.values()))
        )
        factors = dict.fromkeys(factor for whole in wholes for factor in _bases(whole))
        return Form(expression, dict(reversed(where.items())), tuple(factors))


def _bases(value: sp.Expr) -> list[sp.Expr]:
    """If none of these is 0, the value is finite and not 0. What it divides by comes first."""
    if value.is_Mul or (value.is_Pow and value.exp.is_Rational):
        return [base for part in value.args for base in _bases(part)]
    if not value.free_symbols:
        return []
    return [*(base for divisor in divisors_in(value) for base in _bases(divisor)), value]


def divisors_in(*expressions: sp.Basic) -> list[sp.Expr]:
    powers = sp.Tuple(*expressions).atoms(sp.Pow)
    found = {p.base for p in powers if p.exp.is_negative and p.base.free_symbols}
    return sorted(found, key=sp.default_sort_key)


def compact(expression: Any) -> Any:
    """A quotient in lowest terms, with each long factor collected so that its parts factorise."""
    if isinstance(expression, sp.MatrixBase):
        return expression.applyfunc(compact)
    return _rearranged(simplified(expression))


def _with_squares(product: sp.Expr) -> sp.Expr:
    """With x^2 - 1 for (x - 1)(x + 1), as an R0 that is a square root gives."""
    powers = product.as_powers_dict()
    for x in product.free_symbols if product.is_Mul else ():
        for less in (x - 1, 1 - x):
            if (power := powers.get(less)) and power == powers.get(x + 1):
                product *= (sp.expand(less * (x + 1)) / less / (x + 1)) ** power
    return product


def _rearranged(factored: sp.Expr) -> sp.Expr:
    if factored.is_Mul or (factored.is_Pow and factored.exp.is_Integer):
        return _with_squares(factored.func(*map(_rearranged, factored.args)))
    if not factored.is_Add or len(factored.args) < 3:
        return factored
    field = Field([factored])
    top, bottom = field.quotient(factored)
    if not bottom.is_constant():
        return factored
    spend(10 * len(top))
    splits = (powers_of(top, index) for index, degree in enumerate(top.degrees()) if degree)
    present = (generator for generator, degree in zip(field.generators, top.degrees()) if degree)
    generator, parts = min(zip(present, splits), key=lambda split: sum(map(_length, split[1])))

    def written(part: Polynomial) -> sp.Expr:
        return _rearranged(field.factored(Quotient(part, bottom)))

    for index, share in enumerate(field.generators):  # p a + (1 - p) b reads better than either
        if top.degrees()[index] == 1 and min(top.coeffs()) < 0:
            at_zero, slope = powers_of(top, index)
            if min((at_zero + slope).coeffs(), default=0) > 0 and min(at_zero.coeffs()) > 0:
                return share * written(at_zero + slope) + (1 - share) * written(at_zero)
    collected = sp.Add(*(written(part) * generator**n for n, part in enumerate(parts) if part != 0))
    return min(factored, collected, key=sp.count_ops)


def _length(polynomial: Polynomial) -> int:
    """The symbols that it takes to write the polynomial in factors."""
    if polynomial.is_zero():
        return 0
    factors = (factor for factor, _ in factorised(polynomial)[1])
    return 1 + sum(max(1, sum(map(bool, powers))) for f in factors for powers in f.monoms())
