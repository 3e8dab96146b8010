"""The parser for rates and definitions. It builds SymPy objects directly and evaluates no text."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import sympy as sp

from ..runtime.arguments import read_exact
from ..runtime.errors import DomainError, ModelError

LONGEST_EXPRESSION = 10_000  # characters
DEEPEST_NESTING = 40
LARGEST_EXPONENT = 100
MOST_OPERATIONS = 5_000  # once definitions and powers are written out

FUNCTIONS = {"exp": sp.exp, "log": sp.log, "ln": sp.log, "sqrt": sp.sqrt}

_PASTED = str.maketrans(
    dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("×·⋅∗∙", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("→⟶⇒➔", "->")
    | dict.fromkeys("\u200b\ufeff\u2060", "")
    | {"≤": "<=", "≥": ">=", "≠": "!="}
)
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<operator>\*\*|[-+*/^()])|(?P<other>\S))"
)


class Parsed(NamedTuple):
    """An expression, with its size and depth if it were written out in full."""

    expression: sp.Expr
    operations: float = 1
    depth: int = 1


def plain_text(text: str) -> str:
    """Text with pasted signs (−, ×, →, ²) in their typed form."""
    if len(text) > LONGEST_EXPRESSION:
        raise ModelError(f"it has {len(text)} characters; the limit is {LONGEST_EXPRESSION}.")
    if fraction := _VULGAR_FRACTION.search(text):
        raise ModelError(f"write {fraction[0]} with a slash, as in 1/2.")
    raised = _SUPERSCRIPT.sub(lambda match: f"^({match[0]})", text)
    return unicodedata.normalize("NFKC", raised).translate(_PASTED)


def parse(
    text: str,
    look_up: Callable[[str], Parsed],
    values: Mapping[sp.Symbol, sp.Expr],
    compartments: Collection[str] = (),
) -> Parsed:
    """Parse `text`. `values` are the parameters' values, which bound symbolic exponents."""
    return _Parser(plain_text(text), look_up, values, compartments).whole()


class _Parser:
    def __init__(
        self,
        text: str,
        look_up: Callable[[str], Parsed],
        values: Mapping[sp.Symbol, sp.Expr],
        compartments: Collection[str],
    ) -> None:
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
                return _combined(sp.Mul, factors)

    def _is_after_coefficient(self) -> bool:
        """Whether this is the I of a leading 2I. In 1/2I or X^2I the meaning is unclear."""
        before = self.tokens[self.position - 2][1] if self.position > 1 else ""
        kinds = self.tokens[self.position - 1][0], self.tokens[self.position][0]
        return kinds == ("number", "name") and before in ("", "+", "(")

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
        if not size.is_number:
            raise ModelError("an exponent depends on a compartment; write it with exp(...).")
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
            if text not in FUNCTIONS:
                raise ModelError(
                    f"{text[:60]}(...) is not a function; there are exp, log and sqrt. "
                    f"To multiply, write {text[:60]}*(...)."
                )
            return self._call(text, self._bracketed())
        if self._accept("("):
            return self._bracketed()
        raise self._unexpected()

    def _call(self, function: str, argument: Parsed) -> Parsed:
        if function == "exp":
            # exp(a*log(b)) is a power in disguise, and towers of exp outgrow any precision.
            size = abs(argument.expression.xreplace(self.values).evalf(5))
            if size.is_number and not (size.is_finite and size <= 100 * LARGEST_EXPONENT):
                raise ModelError(f"exp of {size} is past the limit of {100 * LARGEST_EXPONENT}.")
            if argument.expression.has(sp.log) or (
                not size.is_number and argument.expression.has(sp.exp)
            ):
                raise ModelError("exp(...) may not contain log or exp; write a power with ^.")
        return _combined(FUNCTIONS[function], [argument], keep_single=False)

    def _bracketed(self) -> Parsed:
        inner = self._sum()
        if not self._accept(")"):
            raise self._unexpected()
        return inner

    def _number(self, text: str) -> Parsed:
        unclear = re.fullmatch(r"(.*)([eE])([+-]?\d+)", text)
        if unclear and {unclear[2], unclear[2] + unclear[3]} & set(self.compartments):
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
            return ModelError("it has a comma. Use a decimal point and no thousands separator.")
        if kind in ("name", "number") or text == "(":
            return ModelError(f"an operator is missing. To multiply, write {previous}*{text[:60]}.")
        return ModelError(f"{text!r} is not allowed there. The operators are + - * / ^ and ( ).")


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
