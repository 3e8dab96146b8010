"""The parser for rates and definitions. It builds SymPy objects directly and evaluates no text."""

from __future__ import annotations

import functools
import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Collection, Container, Mapping
from typing import NamedTuple

import sympy as sp
from sympy.utilities.iterables import sift

from ..runtime.arguments import read_exact
from ..runtime.errors import DomainError, ModelError
from .kinks import Absolute, Maximum, Minimum, conditional

LONGEST_EXPRESSION = 100_000  # characters
DEEPEST_NESTING = 40
LARGEST_EXPONENT = 100
MOST_OPERATIONS = 20_000  # once definitions and powers are written out
_SHARED_SUM = 40  # terms; more than a model that can be derived has compartments

_OF_ONE_ARGUMENT = {
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "sqrt": sp.sqrt,
    "abs": Absolute,
    "sin": sp.sin,
    "cos": sp.cos,
}
_EXTREMES = {"min": Minimum, "max": Maximum}
FUNCTIONS = (*_OF_ONE_ARGUMENT, *_EXTREMES, "pow", "if")
_RELATIONS = ("<", "<=", ">", ">=", "==", "!=")
_DECIMAL_POINT = "Use a decimal point and no thousands separator."

_PASTED = str.maketrans(
    dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("×·⋅∗∙", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("→⟶⇒➔", "->")
    | dict.fromkeys("↔⟷⇌⇄⇔", "<->")
    | dict.fromkeys("\u200b\ufeff\u2060", "")
    | {"≤": "<=", "≥": ">=", "≠": "!="}
)
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<operator>\*\*|[<>=!]=|[-+*/^(),<>])|(?P<other>\S))"
)


class Parsed(NamedTuple):
    """An expression, with its size and depth if it were written out in full."""

    expression: sp.Expr
    operations: float = 1
    depth: int = 1


class log(sp.Function):  # noqa: N801, since SymPy prints and evaluates a function by its name
    """A logarithm inside exp. SymPy would turn its own into a power, and work that out exactly."""

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return sp.log(x) if x == 1 or x.is_Float or x.is_positive is False else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / self.args[0]

    def _eval_evalf(self, bits: int) -> sp.Expr | None:
        """With digits to spare, or else a logarithm near 0 would be taken for 0."""
        return sp.log(self.args[0]).evalf(bits + 50) if self.is_number else None

    def _eval_is_real(self) -> bool | None:
        return self.args[0].is_positive


def plain_text(text: str) -> str:
    """Text with pasted signs (−, ×, →, ²) in their typed form."""
    if len(text) > LONGEST_EXPRESSION:
        raise ModelError(f"it has {len(text)} characters; the limit is {LONGEST_EXPRESSION}.")
    if fraction := _VULGAR_FRACTION.search(text):
        raise ModelError(f"write {fraction[0]} with a slash, as in 1/2.")
    if text.isascii():
        return text
    raised = _SUPERSCRIPT.sub(lambda match: f"^({match[0]})", text)
    return unicodedata.normalize("NFKC", raised).translate(_PASTED)


def parse(
    text: str,
    look_up: Callable[[str], Parsed],
    values: Mapping[sp.Symbol, sp.Expr],
    compartments: Collection[str] = (),
    declared: Container[str] = (),
) -> Parsed:
    """Parse `text`. `values` are the parameters' values, which bound symbolic exponents."""
    return _Parser(plain_text(text), look_up, values, compartments, declared).whole()


class _Parser:
    def __init__(
        self,
        text: str,
        look_up: Callable[[str], Parsed],
        values: Mapping[sp.Symbol, sp.Expr],
        compartments: Collection[str],
        declared: Container[str],
    ) -> None:
        self.declared = declared
        self.look_up, self.values, self.compartments = look_up, values, compartments
        self.tokens = [(str(m.lastgroup), m[0].strip()) for m in _TOKEN.finditer(text.rstrip())]
        self.tokens.append(("end", ""))
        self.position = self.nesting = 0

    def whole(self) -> Parsed:
        result = self._sum()
        if self.tokens[self.position][0] != "end":
            raise self._unexpected()
        if result.expression.has(sp.zoo, sp.nan, sp.I):
            raise ModelError("it divides by zero, or has no real value.")
        return result

    def _accept(self, *operators: str) -> str | None:
        kind, text = self.tokens[self.position]
        if kind == "operator" and text in operators:
            self.position += 1
            return text
        return None

    def _sum(self) -> Parsed:
        terms = [self._product()]
        while sign := self._accept("+", "-"):
            term = self._product()
            terms.append(term if sign == "+" else term._replace(expression=-term.expression))
        return _combined(sp.Add, terms)

    def _product(self) -> Parsed:
        factors = [self._signed()]
        while True:
            if operator := self._accept("*", "/"):
                factor = self._signed()
                if operator == "/":
                    factor = factor._replace(expression=1 / factor.expression)
                factors.append(factor)
            elif len(factors) == 1 and self._is_after_coefficient():
                factors.append(self._signed())
            else:
                return _combined(_multiplied, factors)

    def _is_after_coefficient(self) -> bool:
        """Whether this is the I of a leading 2I. In 1/2I or X^2I the meaning is unclear."""
        before = self.tokens[self.position - 2][1] if self.position > 1 else ""
        kinds = self.tokens[self.position - 1][0], self.tokens[self.position][0]
        return kinds == ("number", "name") and before in ("", "+", "(", ",", *_RELATIONS)

    def _signed(self) -> Parsed:
        self.nesting += 1
        if self.nesting > DEEPEST_NESTING:
            raise ModelError(f"it is nested more than {DEEPEST_NESTING} deep, which is the limit.")
        if sign := self._accept("+", "-"):
            result = self._signed()
            result = result if sign == "+" else result._replace(expression=-result.expression)
        else:
            result = self._atom()
            if self._accept("^", "**"):
                result = self._power(result, self._signed())
        self.nesting -= 1
        return result

    def _power(self, base: Parsed, exponent: Parsed) -> Parsed:
        size = abs(exponent.expression.xreplace(self.values).evalf(5))
        if any(symbol.name in self.compartments for symbol in size.free_symbols):
            raise ModelError("an exponent depends on a compartment; write it with exp(...).")
        if not size.is_number:  # it depends on time
            if any(power.exp.free_symbols for power in exponent.expression.atoms(sp.Pow, sp.exp)):
                raise ModelError("an exponent that varies in time may not contain another.")
            return _combined(sp.Pow, [base, exponent])
        if not (size.is_finite and size <= LARGEST_EXPONENT):
            raise ModelError(f"an exponent is {size}; the limit is {LARGEST_EXPONENT}.")
        written_out = base._replace(operations=base.operations * max(1, math.ceil(size)))
        return _combined(sp.Pow, [written_out, exponent])

    def _atom(self) -> Parsed:
        kind, text = self.tokens[self.position]
        if kind == "number":
            self.position += 1
            return self._number(text)
        if kind == "name":
            self.position += 1
            if not self._accept("("):
                return self.look_up(text)
            return self._function(text)
        if self._accept("("):
            return self._bracketed()
        raise self._unexpected()

    def _function(self, name: str) -> Parsed:
        if name not in FUNCTIONS:
            if name in self.declared:
                raise ModelError(f"{name} is not a function. To multiply, write {name}*(...).")
            raise ModelError(
                f"{name[:60]}(...) is an unknown function. The known ones are "
                f"{', '.join(FUNCTIONS[:-1])} and {FUNCTIONS[-1]}."
            )
        if name == "if":
            return self._conditional()
        arguments = self._arguments()
        if name in _EXTREMES:
            return _extreme(name, arguments)
        if len(arguments) != (expected := 2 if name == "pow" else 1):
            raise ModelError(
                f"{name}(...) takes {expected} argument{'s' * (expected > 1)}."
                + f" {_DECIMAL_POINT}" * (len(arguments) > expected)
            )
        return self._power(*arguments) if name == "pow" else self._call(name, *arguments)

    def _conditional(self) -> Parsed:
        left = self._sum()
        if relation := self._accept(*_RELATIONS):
            parts = [left, self._sum()]
            if self._accept(",") and len(parts := parts + self._arguments()) == 4:
                return _combined(lambda a, b, x, y: conditional(a, relation, b, x, y), parts)
        raise ModelError("write if(a < b, x, y), with one of < <= > >= == != and two values.")

    def _arguments(self) -> list[Parsed]:
        arguments = [self._sum()]
        while self._accept(","):
            arguments.append(self._sum())
        if not self._accept(")"):
            raise self._unexpected()
        return arguments

    def _call(self, function: str, argument: Parsed) -> Parsed:
        if function == "exp":
            argument = self._exponent(argument)
        return _combined(_OF_ONE_ARGUMENT[function], [argument], keep_single=False)

    def _exponent(self, argument: Parsed) -> Parsed:
        """exp(a*log(b)) is a power in disguise, and towers of exp outgrow any precision."""
        for call in argument.expression.atoms(sp.log, sp.exp):
            if not call.free_symbols <= self.values.keys():
                raise ModelError(
                    "exp(...) may not contain a log or exp of a count or the time. Write "
                    "exp(a*log(x)) as x^a."
                )
        expression = argument.expression.replace(sp.log, log)
        size = abs(expression.xreplace(self.values).evalf(5))
        if size.is_number and not (size.is_finite and size <= 100 * LARGEST_EXPONENT):
            raise ModelError(f"exp of {size} is past the limit of {100 * LARGEST_EXPONENT}.")
        return argument._replace(expression=expression)

    def _bracketed(self) -> Parsed:
        inner = self._sum()
        if not self._accept(")"):
            raise self._unexpected()
        return inner

    def _number(self, text: str) -> Parsed:
        unclear = re.fullmatch(r"(.*)([eE])([+-]?\d+)", text)
        if unclear and any(unclear[2] + end in self.compartments for end in ("", unclear[3])):
            raise ModelError(
                f"{text} could be a number or a multiple of a compartment. "
                f"Write {unclear[1]}*10^({unclear[3]}), or {unclear[1]}*{unclear[2]}{unclear[3]}."
            )
        try:
            value = read_exact("a number", text)
        except DomainError as error:
            raise ModelError(str(error)) from None
        length = value.numerator.bit_length() + value.denominator.bit_length()
        return Parsed(sp.Rational(value.numerator, value.denominator), max(1, length / 8))

    def _unexpected(self) -> ModelError:
        kind, text = self.tokens[self.position]
        previous = self.tokens[self.position - 1][1][:60] if self.position else ""
        if kind == "end":
            return ModelError(
                f"it ends too early, after {previous!r}; check the brackets and the last operator."
                if previous
                else "it is empty."
            )
        if text == ",":
            return ModelError(f"it has a comma. {_DECIMAL_POINT}")
        if text in _RELATIONS:
            return ModelError(f"{text!r} is not allowed there. Write if(a {text} b, x, y).")
        if kind in ("name", "number") or text == "(":
            return ModelError(f"an operator is missing. To multiply, write {previous}*{text[:60]}.")
        return ModelError(f"{text!r} is not allowed there. The operators are + - * / ^ and ( ).")


def _multiplied(*factors: sp.Expr) -> sp.Expr:
    """SymPy multiplies a number into a sum. A long sum stays whole, so that rates can share it."""
    numbers, others = sift(factors, lambda factor: factor.is_Rational, binary=True)
    is_long_sum = len(others) == 1 and others[0].is_Add and len(others[0].args) >= _SHARED_SUM
    if is_long_sum and (scale := sp.Mul(*numbers)) not in (0, 1):
        return sp.Mul(scale, others[0], evaluate=False)
    return sp.Mul(*factors)


def _extreme(name: str, arguments: list[Parsed]) -> Parsed:
    if len(arguments) < 2:
        raise ModelError(f"{name}(...) takes two or more arguments, as in {name}(I, beds).")
    are_whole = [argument.expression.is_Integer for argument in arguments]
    if len(arguments) > 2 and (True, True) in itertools.pairwise(are_whole):
        raise ModelError(f"{name}(...) has two numbers in a row. {_DECIMAL_POINT}")
    return functools.reduce(lambda *pair: _combined(_EXTREMES[name], list(pair)), arguments)


def _combined(
    operation: Callable[..., sp.Expr], parts: list[Parsed], keep_single: bool = True
) -> Parsed:
    if keep_single and len(parts) == 1:
        return parts[0]
    operations = 1 + sum(part.operations for part in parts)
    depth = 1 + max(part.depth for part in parts)
    if operations > MOST_OPERATIONS or depth > DEEPEST_NESTING:
        raise ModelError(
            f"written out, it passes the limit of {MOST_OPERATIONS} operations "
            f"or {DEEPEST_NESTING} levels."
        )
    return Parsed(operation(*(part.expression for part in parts)), operations, depth)
