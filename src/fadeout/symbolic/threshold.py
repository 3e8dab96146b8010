"""Putting R0 in the place of a parameter."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from ..model import Table
from ..runtime.errors import ModelError
from .budget import NoClosedForm
from .rational import Field, coefficients, is_zero, simplified
from .selection import vanishing_divisors

_R0, _ROOT = sp.symbols("R0 _root")
_DIGITS = 40  # of an R0 that is irrational, since a parameter is a fraction


def parameter_for_r0(
    model: Table, reproduction: sp.Expr, symbol: sp.Symbol, parameter: sp.Symbol | None = None
) -> tuple[sp.Symbol, sp.Expr]:
    """A parameter, and its value in terms of `symbol`, which stands for R0.

    By default it is one to which R0, or failing that a power of R0, is proportional. Of those, it
    is the one that occurs in the fewest transitions besides infections.
    """
    if parameter is not None:
        if (value := _solved(reproduction, symbol, parameter)) is None:
            raise ModelError(
                f"R0 cannot take the place of {parameter}, since R0 = {reproduction} "
                + ("has no single solution for it." if reproduction.has(parameter) else "lacks it.")
                + " Name another parameter, or none."
            )
        return parameter, value
    options = []
    for position, candidate in enumerate(model.parameters):
        if candidate != model.size and (value := _solved(reproduction, symbol, candidate)):
            others = (t for t in model.transitions if t not in model.infections)
            power = value.as_powers_dict()[symbol]
            is_proportional = power > 0 and not (value / symbol**power).has(symbol)
            uses = sum(candidate in transition.rate_symbols for transition in others)
            options.append(((not is_proportional, uses, power != 1, position), candidate, value))
    if not options:
        raise NoClosedForm(f"no parameter can be solved for from R0 = {reproduction}")
    return min(options)[1:]


def description_in_r0(
    model: Table, reproduction: sp.Expr, parameter: sp.Symbol | None
) -> dict[str, Any] | None:
    """The keys of the model with R0 in place of a parameter; None if it has R0 for one already."""
    if reproduction == _R0 and parameter in (None, _R0):
        return None
    if parameter is not None and parameter not in model.parameters.keys() - {model.size}:
        raise ModelError(f"R0 cannot take the place of {parameter}, which shapes the model.")
    keys, defined = model.flat_description(), model.definitions.get(_R0)
    if _R0.name in model.symbols or (defined is not None and not is_zero(defined - reproduction)):
        raise ModelError(
            f"The model already has a name R0, and its reproduction number is {reproduction}. "
            "Rename it, or leave the model as it is."
        )
    parameter, value = parameter_for_r0(model, reproduction, _R0, parameter)
    number = reproduction.xreplace(model.parameters)
    if not number.is_real or vanishing_divisors([value], {**model.parameters, _R0: number}):
        raise ModelError(f"At these values R0 does not determine {parameter}. Name another.")
    text = str(number if number.is_Rational else number.evalf(_DIGITS))
    pairs = keys["parameters"].items()
    keys["parameters"] = dict((_R0.name, text) if n == parameter.name else (n, x) for n, x in pairs)
    definitions = {name: x for name, x in keys["definitions"].items() if name != _R0.name}
    keys["definitions"] = {parameter.name: _FilePrinter().doprint(value), **definitions}
    return keys


class _FilePrinter(StrPrinter):
    """An expression as a model file has it, where E and pi may be parameters."""

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"


def _solved(reproduction: sp.Expr, symbol: sp.Symbol, parameter: sp.Symbol) -> sp.Expr | None:
    """The parameter, if R0's equation is linear in it once a root has been cleared."""
    equation = reproduction - symbol
    roots = [g for g in Field([reproduction]).generators if g.is_Pow and g.exp.is_Rational]
    if len(roots) == 1 or (roots and reproduction.is_Mul):
        root = sp.Mul(*(r for r in roots if r.has(parameter)))
        degree = sp.ilcm(1, *(r.exp.q for r in roots))
        if root != 1 and (split := coefficients(equation.subs(root, _ROOT), _ROOT)):
            equation = root**degree - (-split[0] / split[1]) ** degree if split[1:] else equation
    top = sp.numer(simplified(equation))
    if any(g != parameter and g.has(parameter) for g in Field([top]).generators):
        return None
    split = coefficients(top, parameter)
    if len(split) != 2 or not (value := simplified(-split[0] / split[1])).has(symbol):
        return None
    return value
