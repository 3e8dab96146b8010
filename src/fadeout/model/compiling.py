"""Expressions as fast functions of floats or arrays."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp


def in_floats(
    variables: Sequence[sp.Symbol], expression: sp.Basic, library: str = "math"
) -> Callable[..., Any]:
    """A function of `variables`. They are renamed first, so no name from a model reaches code."""
    plain = sp.symbols(f"x:{len(variables)}")
    renamed = expression.xreplace(dict(zip(variables, plain)))
    rounded = renamed.xreplace({n: sp.Float(n, 17) for n in renamed.atoms(sp.Rational) if n.q > 2})
    return sp.lambdify(plain, rounded, library, docstring_limit=0)
