"""libsbml's syntax trees as formulas. A truth value becomes the number 1 or 0."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any

from ...runtime.errors import ModelError
from .formula import (
    GAP,
    ONE,
    TIME,
    ZERO,
    Formula,
    built,
    chosen,
    inverse,
    name,
    negative,
    number,
    piecewise,
    product,
    total,
)

MOST_WRITTEN_OUT = 200_000  # operations, in all the calls of a model's functions
_AVOGADRO = 602214179 * 10**15  # as SBML Level 3 fixes it
_RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">="}
_PLAIN = {"exp": "exp", "ln": "log", "abs": "abs", "sin": "sin", "cos": "cos"}
_VARIABLE = re.compile(r"(?<![\w.])[A-Za-z_]\w*\b(?!\s*\()")  # in the text of Level 1


class Translator:
    """Translates the mathematics of one model, writing out the calls of its own functions."""

    def __init__(self, libsbml: Any, model: Any) -> None:
        self.libsbml, self.model = libsbml, model
        self.functions = {f.getId(): f for f in model.getListOfFunctionDefinitions()}
        self.bodies: dict[str, Formula | None] = {}  # None while it is being translated
        self.written_out = 0

    def formula_of(self, element: Any, local: Mapping[str, str] | None = None) -> Formula:
        """That of a rule or a kinetic law, with the identifiers of its `local` parameters."""
        local = local or {}
        meant = {name(own): name(identifier) for own, identifier in local.items()}
        if element.getLevel() > 1:
            return self(element.getMath()).replaced(meant)

        def marked(match: re.Match[str]) -> str:
            """Level 1 has text, in which libsbml reads a declared pi or inf as its own constant."""
            word = match[0]
            if word not in local and self.model.getElementBySId(word) is None:
                return word
            meant[name(f"_{word}_")] = name(local.get(word, word))
            return f"_{word}_"

        text = _VARIABLE.sub(marked, element.getFormula())
        return self(self.libsbml.parseFormula(text)).replaced(meant)

    def __call__(self, node: Any) -> Formula:
        libsbml = self.libsbml
        if node is None:
            return _refused("A formula is empty. Complete it.")
        kind = node.getType()
        if node.isNumber():
            return _number(node)
        if kind == libsbml.AST_NAME:
            return name((node.getName() or "").strip())
        if kind in (libsbml.AST_NAME_TIME, libsbml.AST_NAME_AVOGADRO):
            return TIME if kind == libsbml.AST_NAME_TIME else number(_AVOGADRO)
        if kind == libsbml.AST_FUNCTION_DELAY:
            return _refused(
                "The model has a delay, and fadeout's rates depend only on the present. "
                "Replace it by a chain of compartments."
            )
        parts = [self(child) for child in _children(node)]
        if kind == libsbml.AST_FUNCTION:
            return self._call(node.getName(), parts)
        if kind == libsbml.AST_FUNCTION_RATE_OF:
            return _unknown("rateOf", parts)
        # A node keeps the spelling of Level 1, where log is ln, and sqr is a power.
        return _operation(
            node.getOperatorName() or libsbml.ASTNode(kind).getName() or "lambda", parts
        )

    def _call(self, function: str, parts: list[Formula]) -> Formula:
        if (definition := self.functions.get(function)) is None:
            return _unknown(function, parts)
        if function not in self.bodies:
            self.bodies[function] = None
            self.bodies[function] = self(definition.getBody())
        if (body := self.bodies[function]) is None:
            raise ModelError(f"The function {function[:60]} calls itself, which SBML forbids.")
        if (count := definition.getNumArguments()) != len(parts):
            raise ModelError(
                f"The function {function[:60]} takes {count} arguments, and is given {len(parts)}."
            )
        self.written_out += body.size
        if self.written_out > MOST_WRITTEN_OUT:
            raise ModelError(
                f"Written out, the model's functions pass the limit of {MOST_WRITTEN_OUT:,} "
                "operations in all. Simplify them."
            )
        arguments = (name(definition.getArgument(i).getName()) for i in range(count))
        return body.replaced(dict(zip(arguments, parts)))


def decimal(value: float) -> Formula:
    """A float as the decimal that the file wrote."""
    if not math.isfinite(value):
        return _refused(f"The model has the value {value}. Give a finite number.")
    return number(Fraction(repr(value)))


def _number(node: Any) -> Formula:
    if node.isRational():
        return product(number(node.getNumerator()), inverse(number(node.getDenominator())))
    if node.getExponent() and math.isfinite(node.getMantissa()):
        # libsbml's own product of the two parts is rounded twice.
        return decimal(float(f"{Decimal(repr(node.getMantissa())):f}e{node.getExponent()}"))
    return decimal(node.getValue())


def _children(node: Any) -> list[Any]:
    """libsbml nests a long sum or product in pairs, too deeply for recursion."""
    if node.isPiecewise():  # and some editors put each further piece into the value otherwise
        pieces = [node]
        while len(pieces) % 2 and pieces[-1].isPiecewise():
            last = pieces.pop()
            pieces += map(last.getChild, range(last.getNumChildren()))
        return pieces
    is_chain = node.getOperatorName() in ("plus", "times")
    found, waiting = [], [node]
    while waiting:
        if (last := waiting.pop()) is node or (is_chain and last.getType() == node.getType()):
            waiting += [last.getChild(i) for i in reversed(range(last.getNumChildren()))]
        else:
            found.append(last)
    return found


def _operation(operation: str, parts: list[Formula]) -> Formula:
    match operation, parts:
        case "plus", _:
            return total(*parts)
        case "times", _:
            return product(*parts)
        case "minus", [x]:
            return negative(x)
        case "minus", [x, y]:
            return total(x, negative(y))
        case "divide", [x, y]:
            return product(x, inverse(y))
        case "power", [_, _]:
            return built("power", *parts)
        case "root", [degree, x]:
            return built("sqrt", x) if degree == number(2) else built("power", x, inverse(degree))
        case "log", [base, x]:
            return product(built("log", x), inverse(built("log", base)))
        case "tan", [x]:
            return product(built("sin", x), inverse(built("cos", x)))
        case _, [x] if operation in _PLAIN:
            return built(_PLAIN[operation], x)
        case "min" | "max", [_, *_]:
            return reduce(lambda x, y: built(operation, x, y), parts)
        case "pi", []:
            return Formula("pi")
        case "exponentiale", []:
            return built("exp", ONE)
        case "piecewise", [_, *_]:
            return piecewise(*parts, *[GAP] * (len(parts) % 2 == 0))
    return _logic(operation, parts)


def _logic(operation: str, parts: list[Formula]) -> Formula:
    match operation, parts:
        case "true" | "false", []:
            return ONE if operation == "true" else ZERO
        case "not", [x]:
            return chosen(x, ZERO, ONE)
        case "and", _:
            return reduce(lambda rest, x: chosen(x, rest, ZERO), reversed(parts), ONE)
        case "or", _:
            return reduce(lambda rest, x: chosen(x, ONE, rest), reversed(parts), ZERO)
        case "eq", [_, _, *_]:
            return _logic("and", [_logic("leq", parts), _logic("geq", parts)])
        case "neq", [_, _]:
            return _logic("not", [_logic("eq", parts)])
        case _, [_, _, *_] if operation in _RELATIONS:
            pairs = [built(_RELATIONS[operation], x, y, ONE, ZERO) for x, y in pairwise(parts)]
            return _logic("and", pairs)
    return _unknown(operation, parts)


def _unknown(function: str, parts: list[Formula]) -> Formula:
    return _refused(
        f"The model uses the function {function[:60]} of {len(parts)} argument"
        f"{'' if len(parts) == 1 else 's'}, which fadeout lacks. Write it with exp, log, sqrt, "
        "powers, sin, cos, min, max, abs or piecewise."
    )


def _refused(message: str) -> Formula:
    return Formula("refused", content=message)
