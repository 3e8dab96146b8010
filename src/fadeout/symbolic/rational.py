"""Rational functions on FLINT's multivariate polynomials, to and from SymPy."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import flint
import sympy as sp

from .budget import spend

Polynomial: TypeAlias = Any  # flint.fmpz_mpoly
_CANONICAL = functools.cmp_to_key(sp.Basic.compare)


def times(a: Polynomial, b: Polynomial) -> Polynomial:
    spend(len(a) * len(b) // 200)
    product = a * b
    spend(len(product))
    return product


def factorised(polynomial: Polynomial) -> tuple[int, list[tuple[Polynomial, int]]]:
    """The content, and the irreducible factors with their powers."""
    try:
        content, factors = polynomial.factor()
    except OverflowError:
        # python-flint 0.9 sorts integer factors by coefficients that it casts to C integers.
        # Over the rationals it finds the same primitive factors, and sorts them safely.
        ring = polynomial.context()
        rationals = flint.fmpq_mpoly_ctx.get(ring.names(), ring.ordering())
        content, found = rationals.from_dict(polynomial.to_dict()).factor()
        factors = [(ring.from_dict({m: c.p for m, c in f.terms()}), power) for f, power in found]
    return int(content), factors


class Quotient(NamedTuple):
    """A quotient of polynomials in lowest terms."""

    top: Polynomial
    bottom: Polynomial

    def plus(self, other: Quotient) -> Quotient:
        shared = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / shared, other.bottom / shared
        top = times(self.top, theirs) + times(other.top, mine)
        common = top.gcd(shared)
        return Quotient(top / common, times(mine, other.bottom / common))

    def by(self, other: Quotient) -> Quotient:
        left, right = self.top.gcd(other.bottom), other.top.gcd(self.bottom)
        return Quotient(
            times(self.top / left, other.top / right),
            times(self.bottom / right, other.bottom / left),
        )

    def inverse(self) -> Quotient:
        if self.top.is_zero():
            raise ZeroDivisionError
        return Quotient(self.bottom, self.top)


class Field:
    """Rational functions of the symbols in some expressions.

    Anything else in them, such as a logarithm, is treated as one more symbol.
    """

    def __init__(self, expressions: Iterable[sp.Expr]) -> None:
        found: set[sp.Expr] = set()
        for expression in expressions:
            _collect_generators(expression, found)
        self.generators = sorted(found, key=sp.default_sort_key) or [sp.Symbol("unused")]
        self.ring = flint.fmpz_mpoly_ctx.get(("x", len(self.generators)), "lex")
        self.one, self.zero = self.ring.constant(1), self.ring.constant(0)
        self._expressions: dict[str, sp.Expr] = {}
        self._quotients = {
            generator: Quotient(variable, self.one)
            for generator, variable in zip(self.generators, self.ring.gens())
        }

    def quotient(self, expression: sp.Expr) -> Quotient:
        if expression not in self._quotients:
            self._quotients[expression] = self._convert(expression)
        return self._quotients[expression]

    def factored(self, quotient: Quotient) -> sp.Expr:
        """The quotient in irreducible factors, with as few minus signs as may be."""
        constant, factors = sp.S.One, []
        for polynomial, sign in ((quotient.top, 1), (quotient.bottom, -1)):
            content, irreducibles = factorised(polynomial)
            constant *= sp.Integer(content) ** sign
            factors += [(factor, sign * int(power)) for factor, power in irreducibles]
        powers = []
        for factor, power in sorted(factors, key=lambda pair: -abs(_balance(pair[0]))):
            # 1 - p reads better than a leading minus sign and p - 1.
            if _balance(factor) < 0 or (_balance(factor) == 0 and constant < 0 and power % 2):
                factor, constant = -factor, constant * (-1) ** (power % 2)
            if (text := str(factor)) not in self._expressions:
                self._expressions[text] = self.polynomial(factor)
            powers.append(self._expressions[text] ** power)
        return sp.Mul(constant, *powers)

    def polynomial(self, polynomial: Polynomial) -> sp.Expr:
        """The polynomial in SymPy's canonical form.

        Add and Mul would spend most of a solve on flattening and sorting. Here the factors
        are ranked once, and the terms are put in SymPy's order by those ranks.
        """
        if not all(generator.is_Symbol for generator in self.generators):
            return sp.Add(
                *(
                    sp.Mul(int(c), *map(pow, self.generators, map(int, p)))
                    for p, c in polynomial.terms()
                )
            )
        terms = [
            ([(-1, int(c))] * (c != 1) + [(i, int(p)) for i, p in enumerate(powers) if p])
            for powers, c in polynomial.terms()
        ]
        factors = {
            (i, p): sp.Integer(p) if i < 0 else self.generators[i] ** p
            for i, p in set().union(*terms)
        }
        ranked = sorted(factors, key=lambda key: _CANONICAL(factors[key]))
        rank = {key: position for position, key in enumerate(ranked)}
        products = sorted(
            (len(term), sorted(rank[key] for key in term)) for term in terms if len(term) > 1
        )
        return sp.Add._from_args(
            sp.Add.make_args(
                sp.Add(*(factors[term[0]] if term else 1 for term in terms if len(term) < 2))
            )[: len(terms) - len(products)]
            + tuple(sp.Mul._from_args([factors[ranked[r]] for r in p], True) for _, p in products),
            True,
        )

    def _convert(self, expression: sp.Expr) -> Quotient:
        if expression.is_Rational:
            return Quotient(self.one * int(expression.p), self.one * int(expression.q))
        if expression.is_Pow:
            base, count = self.quotient(expression.base), int(expression.exp)
            base = base.inverse() if count < 0 else base
            if abs(count) > 2:
                spend(math.comb(max(map(len, base)) + abs(count), abs(count)) // 200)
            return Quotient(base.top ** abs(count), base.bottom ** abs(count))
        result, *others = map(self.quotient, expression.args)
        for other in others:
            result = result.plus(other) if expression.is_Add else result.by(other)
        return result


def simplified(expression: Any) -> Any:
    """An expression, or each entry of a matrix, as a factored quotient in lowest terms."""
    if isinstance(expression, sp.MatrixBase):
        field = Field(expression)
        return expression.applyfunc(lambda entry: field.factored(field.quotient(entry)))
    return simplified(sp.Matrix([expression]))[0]


def powers_of(polynomial: Polynomial, index: int) -> list[Polynomial]:
    """The coefficients of one of the ring's generators, from the constant up."""
    generator, found = polynomial.context().gens()[index], []
    while not polynomial.is_zero():
        polynomial, remainder = divmod(polynomial, generator)
        found.append(remainder)
    return found


def coefficients(expression: sp.Expr, symbol: sp.Expr) -> list[sp.Expr]:
    """Those of a polynomial in `symbol`, factored, from the constant up; none if it is not one."""
    field = Field([expression, symbol])
    index, (top, bottom) = field.generators.index(symbol), field.quotient(expression)
    if bottom.degrees()[index]:
        return []
    inverse = Quotient(field.one, bottom)
    return [field.factored(Quotient(c, field.one).by(inverse)) for c in powers_of(top, index)]


def is_zero(expression: Any) -> bool:
    """Whether an expression, or every entry of a matrix, cancels identically."""
    entries = sp.Matrix([expression]) if not isinstance(expression, sp.MatrixBase) else expression
    field = Field(entries)
    return all(field.quotient(entry).top.is_zero() for entry in entries)


def _balance(polynomial: Polynomial) -> int:
    """Positive terms less negative ones."""
    return sum(1 if coefficient > 0 else -1 for coefficient in polynomial.coeffs())


def collected(expression: sp.Expr, *symbols: sp.Symbol) -> sp.Expr:
    """A factored quotient, with each factor arranged by powers of `symbols` in turn."""
    if expression.is_Atom or not expression.has(*symbols):
        return expression
    if expression.is_Add:
        first, *rest = symbols
        powers = sp.Poly(expression, first).terms()
        return sp.Add(*(collected(simplified(c), *rest) * first**p for (p,), c in powers))
    return expression.func(*(collected(a, *symbols) for a in expression.args))


def in_shares(expression: sp.Expr, share: sp.Symbol, rest: sp.Symbol) -> sp.Expr:
    """A factored quotient, with each factor homogeneous in `share` and `rest` = 1 - share."""
    if expression.is_Atom or not expression.has(share):
        return expression
    if not expression.is_Add:
        return expression.func(*(in_shares(a, share, rest) for a in expression.args))
    whole = share + rest
    homogeneous = expression.xreplace({share: share / whole}) * whole ** sp.degree(
        expression, share
    )
    return sp.collect(sp.expand(simplified(homogeneous)), [share, rest], sp.factor)


def written_out(expression: Any, definitions: Mapping[sp.Symbol, sp.Basic]) -> Any:
    """The expression with every defined symbol replaced, however the definitions nest."""
    while expression.free_symbols & set(definitions):
        expression = expression.xreplace(definitions)
    return expression


def masks_for(parts: Iterable[sp.Expr]) -> tuple[dict[sp.Expr, sp.Expr], dict[sp.Expr, sp.Expr]]:
    """A symbol for each part that is not one already, and the way back.

    SymPy turns exp(x)**2 into exp(2*x), which a Field would take for an unrelated symbol.
    """
    hidden = [part for part in dict.fromkeys(parts) if not part.is_Atom]
    masks = {part: sp.Symbol(f"_mask{number}") for number, part in enumerate(hidden)}
    return masks, {mask: part for part, mask in masks.items()}


class Abbreviations:
    """Gives each long sum a name, so that it is written and computed once."""

    def __init__(self, taken: Iterable[str], longest: int = 12) -> None:
        initials = {name[0] for name in taken}
        self._letter = next((letter for letter in "PQZWUGK" if letter not in initials), "_P")
        self._longest = longest
        self._shortened: dict[sp.Basic, sp.Basic] = {}
        self.definitions: dict[sp.Symbol, sp.Expr] = {}

    def __call__(self, expression: sp.Basic) -> sp.Basic:
        is_flat = expression.is_Atom or not expression.has(sp.Add)
        if not is_flat and expression not in self._shortened:
            parts = tuple(map(self, expression.args))
            short = expression if parts == expression.args else expression.func(*parts)
            if short.is_Add and (len(parts) > self._longest or short.count_ops() > self._longest):
                name = sp.Symbol(f"{self._letter}{len(self.definitions) + 1}")
                self.definitions[name], short = short, name
            self._shortened[expression] = short
        return self._shortened.get(expression, expression)


def _collect_generators(expression: sp.Expr, found: set[sp.Expr]) -> None:
    if expression.is_Add or expression.is_Mul:
        for argument in expression.args:
            _collect_generators(argument, found)
    elif expression.is_Pow and expression.exp.is_Integer:
        _collect_generators(expression.base, found)
    elif not expression.is_Rational:
        found.add(expression)
