"""Ceilings: factors of a rate that fall to zero as the transition's own count grows.

The factor 1 - X/K in a birth rate is one. Beyond its zero the rate is taken as 0.
"""

from __future__ import annotations

from collections.abc import Mapping, Set
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.utilities.iterables import sift

from ..model import Table, Transition
from ..model.kinks import Absolute, IfLess, Maximum, has_kink, settled
from ..model.time import TIME

_FEW, _VAST = sp.Float(1e-3), sp.Float(1e200)
_NEARLY_WHOLE = sp.Rational(1, 10**6)  # as with shares of 1/3 typed as floats
_MOST_SYMBOLS_FACTORED = 6  # in a sum; factoring a larger one is slow


class PositivePart(sp.Function):
    """max(x, 0). SymPy's Max is slow to build, and its code does not compile in a kernel."""

    def _numpycode(self, printer: Any) -> str:
        return f"{printer._module_format('numpy.maximum')}({printer._print(self.args[0])}, 0.0)"


class Shape(Enum):
    """How a factor stops its transition."""

    CROSSING = "1 - X/K"  # it would be negative beyond its zero, and is taken as 0 there
    TOUCHING = "(N - I)^2"  # it is positive again beyond its zero
    CUT_OFF = "max(0, 1 - X/K)"
    STEP = "if(X < K, b, 0)"


@dataclass(frozen=True)
class Ceiling:
    """Up to the ceiling, the factor is `gap**power`; a step only ends where `gap` does.

    A linear gap is `scale * (level - weights . counts)`, and its least weight is 1.
    """

    factor: sp.Expr
    shape: Shape
    gap: sp.Expr
    power: sp.Expr = sp.S.One
    weights: Mapping[sp.Symbol, sp.Expr] | None = None  # at the model's values
    level: sp.Expr = sp.oo  # in the parameters
    scale: sp.Expr = sp.S.One

    @property
    def is_room(self) -> bool:
        """Whether its gap is a multiple of the room left for some counts, as N - A - B is."""
        return self.weights is not None and set(self.weights.values()) == {1}


def factors_of(rate: sp.Expr, counts: Set[sp.Symbol]) -> list[sp.Expr]:
    """A count is taken out of max(0, ...), and a square that was multiplied out is restored."""
    found = []
    for factor in sp.Mul.make_args(rate if rate.is_Mul else sp.factor_terms(rate)):
        if isinstance(factor, Maximum) and 0 in factor.args:
            parts = sp.Mul.make_args(sp.factor_terms(sp.Add(*factor.args)))
            plain, rest = sift(parts, lambda part: part.as_base_exp()[0] in counts, True)
            found += [*plain, Maximum(0, sp.Mul(*rest))]
        else:
            found += sp.Mul.make_args(_with_squares(factor) if factor.is_Add else factor)
    return found


def ceilings_of(model: Table, transition: Transition) -> list[Ceiling]:
    """Those that only touch zero may still be passed; `Bounds` decides that."""
    own = {c for c in transition.after if transition.change(c) > 0}
    if not own & transition.rate_symbols:
        return []
    counts = transition.rate_symbols - model.parameters.keys() - _at_first(model).keys()
    factors = factors_of(settled(transition.rate, model.parameters), counts)
    found = (_ceiling(model, f, own) for f in factors if not f.is_Atom and own & f.free_symbols)
    return [ceiling for ceiling in found if ceiling]


def grows_far_out(model: Table, weights: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether this sum of counts tends to rise when it is vast."""
    drift = sp.Add(
        *(w * t.change(c) * t.rate for t in model.transitions for c, w in weights.items())
    )
    far = dict.fromkeys(model.compartments, sp.S.One) | dict.fromkeys(weights, _VAST)
    return bool(drift.xreplace(_at_first(model)).xreplace({**model.parameters, **far}).is_positive)


def nearly_whole(value: sp.Expr) -> sp.Expr:
    """The whole number that a value is within rounding of, or else the value."""
    whole = sp.floor(value + sp.S.Half)
    return whole if abs(value - whole) <= _NEARLY_WHOLE else value


def linear_terms(expression: sp.Expr) -> dict[sp.Expr, sp.Expr] | None:
    """The coefficient of each symbol and of 1; None if the expression is not linear."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand_mul(expression)):
        coefficient, rest = term.as_independent(*term.free_symbols, as_Add=False)
        if not term.free_symbols:
            coefficient, rest = term, sp.S.One
        elif not rest.is_Symbol:
            return None
        terms[rest] = terms.get(rest, sp.S.Zero) + coefficient
    return terms


@lru_cache(maxsize=1024)
def _only_adds(expression: sp.Expr) -> bool:
    """Whether it is plainly not negative if its symbols are not. That spares long sums a test."""
    if expression.is_Add or expression.is_Mul:
        return all(part.is_Symbol or _only_adds(part) for part in expression.args)
    if expression.is_Pow:
        return _only_adds(expression.base)
    return expression.is_Symbol or (expression.is_Rational and expression.p >= 0)


@lru_cache(maxsize=1024)
def _with_squares(total: sp.Expr) -> sp.Expr:
    may_be_square = len(total.args) > 2 and total.has(sp.Pow) and not _only_adds(total)
    if not may_be_square or len(total.free_symbols) > _MOST_SYMBOLS_FACTORED or has_kink(total):
        return total
    factored = sp.factor(total)
    powers = (part.as_base_exp() for part in sp.Mul.make_args(factored))
    return factored if any(b.is_Add and n.is_Integer and n > 1 for b, n in powers) else total


def _at_first(model: Table) -> dict[sp.Symbol, sp.Expr]:
    return {TIME: sp.S.Zero} | {name: row.values[0] for name, row in model.schedules.items()}


def _ceiling(model: Table, factor: sp.Expr, own: set[sp.Symbol]) -> Ceiling | None:
    found, at_first = _taken_apart(factor, model.parameters), _at_first(model)
    gap, symbols = found.gap, found.gap.free_symbols
    if not (gap.is_Add or gap.is_Function or gap.is_Mul) or not own & symbols:
        return None
    is_fixed = not symbols & at_first.keys()
    signs = (model.parameters[symbol] for symbol in symbols & model.parameters.keys())
    if _only_adds(gap) and is_fixed and all(value.p >= 0 for value in signs):
        return None
    valued = gap.xreplace(at_first).xreplace(model.parameters)
    if not valued.has(sp.log) and all(n >= 0 for n in valued.atoms(sp.Rational)):
        return None
    few = dict.fromkeys(valued.free_symbols, _FEW)
    if found.shape is Shape.TOUCHING and valued.xreplace(few).is_negative:
        found, valued = replace(found, gap=-gap), -valued
    far = few | dict.fromkeys(own, _VAST)
    if not (valued.xreplace(few).is_positive and valued.xreplace(far).is_negative):
        return None
    if is_fixed and (linear := _linear(model, found, valued)):
        return linear
    return found if found.shape is Shape.CROSSING and found.power == 1 else None


def _taken_apart(factor: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> Ceiling:
    """What the factor would be as a ceiling."""
    if isinstance(factor, Maximum) and 0 in factor.args:
        return Ceiling(factor, Shape.CUT_OFF, sp.Add(*factor.args))
    if isinstance(factor, Absolute):
        return Ceiling(factor, Shape.TOUCHING, factor.args[0])
    if isinstance(factor, IfLess) and 0 in factor.args[2:]:
        left, right, _, otherwise = factor.branches
        return Ceiling(factor, Shape.STEP, right - left if otherwise == 0 else left - right)
    if factor.is_Pow and (power := factor.exp.xreplace(values)).is_Rational and power > 0:
        base = _taken_apart(factor.base, values)
        if base.shape is not Shape.STEP:
            shape = Shape.TOUCHING if base.shape is Shape.CROSSING and power.is_even else base.shape
            return Ceiling(factor, shape, base.gap, base.power * factor.exp)
    return Ceiling(factor, Shape.CROSSING, factor)


def _linear(model: Table, ceiling: Ceiling, valued: sp.Expr) -> Ceiling | None:
    slopes, gap = linear_terms(valued) or {}, ceiling.gap
    slopes.pop(sp.S.One, None)
    if not slopes or any(slope >= 0 for slope in slopes.values()):
        return None
    lightest = max(sorted(slopes, key=str), key=slopes.__getitem__)
    scale = -gap.diff(lightest)
    counts = gap.free_symbols - model.parameters.keys()
    if scale.free_symbols & counts:
        return None
    level = gap.xreplace(dict.fromkeys(counts, sp.S.Zero)) / scale
    weights = {compartment: slope / slopes[lightest] for compartment, slope in slopes.items()}
    if ceiling.shape is Shape.STEP and ceiling.factor.branches.otherwise != 0:
        level = sp.floor(level) + 1  # as in X <= K, the transition still happens at the level
    return replace(ceiling, weights=weights, level=level, scale=scale)
