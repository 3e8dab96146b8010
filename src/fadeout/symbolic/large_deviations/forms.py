"""A result with its conditions, and the ways of writing it shortly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from ...model.limit import Point, System
from ..rational import simplified, written_out

DIGITS = 50  # of the numbers by which a root or a sign is chosen
Powers = list[tuple[sp.Expr, sp.Expr]]  # the bases and exponents of a product


@dataclass(frozen=True)
class ClosedForm:
    """A formula in the parameters. A compartment's symbol stands for its endemic level.

    Attributes:
        expression: the formula, as it would be printed
        where: the quantities that it names, each in terms of those before it
        conditions: the relations under which it holds
        objection: why it does not hold at the model's own values, if it does not
        provisos: what `expression` needs beside the conditions, such as a divisor other than 0
        general: the same number without any proviso, as a rule by quadrature
        power: for a prefactor, the k in tau ~ C N^k exp(N A)
        otherwise: for a path over a barrier, the formula for values at which there is none
        parameter: for a series, the parameter by which R0 is varied
    """

    expression: sp.Expr
    where: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    conditions: tuple[sp.Rel, ...] = ()
    objection: str | None = None
    provisos: tuple[sp.Rel, ...] = ()
    general: sp.Expr | None = None
    power: sp.Rational = -sp.S.Half
    otherwise: ClosedForm | None = None
    parameter: sp.Symbol | None = None

    def written_out(self) -> sp.Expr:
        """The expression with the value of each named quantity in its place."""
        return written_out(self.expression, self.where)


def new_symbol(system: System, name: str) -> sp.Symbol:
    """A symbol of that name, with a number added if the model has the name already."""
    taken = {*system.model.symbols, *(symbol.name for symbol in system.model.definitions)}
    names = (name, *(f"{name}_{number}" for number in range(len(taken))))
    return sp.Symbol(next(name for name in names if name not in taken))


def sign_at(expression: sp.Expr, values: Point) -> int:
    """1, -1 or 0. What is not a real number there has the sign 0."""
    number = expression.xreplace(values).evalf(DIGITS, chop=True)
    return int(sp.sign(number)) if number.is_Number and number.is_finite else 0


def relations(candidates: Iterable[sp.Basic]) -> tuple[sp.Rel, ...]:
    """Each relation once, without those that are simply true."""
    return tuple(dict.fromkeys(relation for relation in candidates if relation != sp.true))


def positive(expression: sp.Expr) -> sp.Basic:
    """The relation expression > 0, without even powers, and with no minus sign, as in R0 > 1."""
    powers = [part.as_base_exp() for part in sp.Mul.make_args(expression)]
    kept = sp.Mul(*(base if k.is_odd else base**k for base, k in powers if not k.is_even))
    terms = sp.Add.make_args(kept.as_content_primitive()[1])
    right = [-term for term in terms if term.could_extract_minus_sign()]
    return sp.Add(*terms, *right) > sp.Add(*right)


def nonzero_divisors(expression: sp.Expr) -> list[sp.Basic]:
    """That nothing by which the expression divides is 0."""
    bases = {power.base for power in expression.atoms(sp.Pow) if power.exp.is_negative}
    return [sp.Ne(base, 0) for base in sorted(bases, key=sp.default_sort_key)]


def shortest(expression: sp.Expr) -> sp.Expr:
    """A rational function, either factored or as a sum, whichever takes fewer operations."""
    factored = simplified(expression)
    if sp.denom(factored).has(sp.Add):
        return factored
    return min(sp.expand(factored, power_base=False, log=False), factored, key=sp.count_ops)


def weighted(weight: sp.Expr, term: sp.Expr, values: Point) -> sp.Expr:
    """A rational function times a term, with factors that are positive at `values`."""
    constant, factors = sp.S.One, []
    for part in sp.Mul.make_args(simplified(weight)):
        base, count = part.as_base_exp()
        content, base = base.as_content_primitive()
        sign = sign_at(base, values) or 1
        constant *= (sign * content) ** count
        factors.append((sign * base) ** count)
    return sp.Mul(constant, *factors, term)


def logarithm(argument: sp.Expr, values: Point) -> sp.Expr:
    """That of a rational function, as -log(R0) for 1/R0, and as log(1 - x/f) if that is short."""
    if sp.numer(argument := simplified(argument)) == 1:
        return -sp.log(1 / argument)
    from_one = 1 + weighted(argument - 1, sp.S.One, values)
    return sp.log(min(weighted(argument, sp.S.One, values), from_one, key=_length))


def _length(expression: sp.Expr) -> int:
    return sum(node.is_Symbol for node in sp.preorder_traversal(expression))


def short_product(powers: Powers, values: Point) -> tuple[sp.Expr, list[sp.Basic]]:
    """A product of powers of positive bases, in irreducible factors, and the provisos of that form.

    To cancel a factor across a square root, its sign must be known. It is taken from `values`.
    """
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for base, exponent in powers:
        for part in sp.Mul.make_args(sp.factor_terms(simplified(base))):
            factor, count = part.as_base_exp()
            exponents[-factor if sign_at(factor, values) < 0 else factor] += count * exponent
    exponents = {factor: shortest(exponent) for factor, exponent in exponents.items()}
    return sp.Mul(*(factor**exponent for factor, exponent in exponents.items())), [
        positive(factor) for factor, exponent in exponents.items() if not exponent.is_even
    ]
