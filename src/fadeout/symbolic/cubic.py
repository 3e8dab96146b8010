"""Cardano's formula."""

from dataclasses import dataclass

import sympy as sp

from .checks import confirm_zero
from .rational import simplified


@dataclass(frozen=True)
class DepressedCubic:
    """x**3 + linear*x + constant, where the original variable is x - shift."""

    shift: sp.Expr
    linear: sp.Expr
    constant: sp.Expr

    @property
    def discriminant(self) -> sp.Expr:
        """Positive when just one root is real."""
        return (self.linear / 3) ** 3 + (self.constant / 2) ** 2

    def roots(self, u: sp.Expr, v: sp.Expr) -> list[sp.Expr]:
        """The three roots, given u*v = -linear/3 and u**3 + v**3 = -constant."""
        turn = (-1 + sp.sqrt(3) * sp.I) / 2
        return [sp.expand(u * turn**j + v * turn ** (2 * j)) - self.shift for j in range(3)]


def depress(polynomial: sp.Expr, variable: sp.Symbol) -> DepressedCubic:
    """Remove the square term of a cubic."""
    a, b, _, _ = sp.Poly(polynomial, variable).all_coeffs()
    shift = simplified(b / (3 * a))
    shifted = polynomial.xreplace({variable: variable - shift}) / a
    linear, constant = (simplified(e.subs(variable, 0)) for e in (shifted.diff(variable), shifted))
    confirm_zero(
        "the shift removes the square term", shifted - (variable**3 + linear * variable + constant)
    )
    return DepressedCubic(shift, linear, constant)
