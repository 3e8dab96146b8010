"""Running emitted code against the SymPy expressions that it came from."""

import types
import warnings
from collections.abc import Mapping
from random import Random
from typing import Any

import sympy as sp

from ...model.names import python_name
from ...runtime.errors import FadeoutError, ValidityWarning, VerificationError
from ...symbolic.nodes import any_fails
from ..records import Case, Formula, Module, Recipe
from .sympy_recipe import Evaluation, exact
from .sympy_routines import DIGITS

CHECKED_DIGITS = 30
_ARRAY_TOLERANCE = 1e-10


def load(name: str, source: str) -> types.ModuleType:
    """Import a module that the emitter has just rendered."""
    module = types.ModuleType(name)
    exec(compile(source, f"<{name}>", "exec"), vars(module))
    return module


def verify_module(module: Module, source: str) -> None:
    """Raise VerificationError unless each function matches its recipe at seeded points."""
    code = load(module.name, source)
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        for formula in module.formulas:
            try:
                _verify_formula(module, formula, getattr(code, formula.name))
            except VerificationError:
                raise
            except OverflowError:
                raise VerificationError(
                    f"The values are too large for SymPy to check {formula.name}. Derive the model "
                    "at smaller ones, and pass these to the module's functions."
                ) from None
            except FadeoutError as error:
                raise VerificationError(
                    f"The emitted {module.name}.{formula.name} fails inside its domain: {error}"
                ) from error


def _verify_formula(module: Module, formula: Formula, function: Any) -> None:
    generator = Random(f"{module.name}.{formula.name}")
    taken: set[Case] = set()
    for index, overrides in enumerate(formula.points):
        point = module.sample(generator) | dict(overrides)
        given = {p.symbol: point.get(p.symbol.name, p.default) for p in formula.parameters}
        given = {symbol: value for symbol, value in given.items() if value is not None}
        arguments = {python_name(symbol.name): value for symbol, value in given.items()}
        where = f"{module.name}.{formula.name} at {arguments}"
        expected = _expected(formula.recipe, given, taken)
        _compare(where, actual := function(**arguments, digits=CHECKED_DIGITS), expected)
        if formula.yardstick:
            _compare(
                f"{where}, by a closed form,", actual, _expected(formula.yardstick, given, taken)
            )
        if formula.is_stable:
            _compare(f"{where}, in floats,", function.array(**arguments).tolist(), expected, True)
        if formula.printed and index == 0:
            printed = function.as_printed(**arguments, digits=CHECKED_DIGITS)
            _compare(f"{where}, as printed,", printed, _expected(formula.printed, given, taken))
    # The way round a singular closed form needs no test of its own, since it is the yardstick.
    for case in (s for s in formula.recipe.statements if isinstance(s, Case) and s not in taken):
        if not isinstance(case.condition, any_fails):
            raise VerificationError(f"No point tests {formula.name} where {case.condition}.")


def _expected(recipe: Recipe, given: Mapping[sp.Symbol, Any], taken: set[Case]) -> Any:
    return Evaluation(recipe, {s: exact(value) for s, value in given.items()}, taken).result()


def _compare(where: str, actual: Any, expected: Any, in_floats: bool = False) -> None:
    found, wanted = sp.flatten([actual]), sp.flatten([expected])
    if len(found) != len(wanted):
        raise VerificationError(f"The emitted {where} has {len(found)} entries, not {len(wanted)}.")
    tolerance = _ARRAY_TOLERANCE if in_floats else sp.Rational(1, 10**CHECKED_DIGITS)
    # The yardstick's own rounding, which shows where an entry should be 0.
    noise = max(map(abs, wanted), default=0) / sp.Integer(10) ** (DIGITS - 20)
    for got, want in zip(found, wanted):
        value = sp.Float(got.real, DIGITS) + sp.I * sp.Float(got.imag, DIGITS)
        if not abs(value - want) <= tolerance * abs(want) + noise:
            raise VerificationError(
                f"The emitted {where} gives {got}, and SymPy gives {sp.N(want, CHECKED_DIGITS)}."
            )
