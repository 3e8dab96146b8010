"""What follows from a linearisation: stability, the spectrum and its peak, and the variance."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from .linear import CONSTANT, solve_linear, solve_lyapunov
from .linearisation import Linearisation
from .naming import Names, compact
from .rational import Field, Quotient, coefficients, simplified, times
from .reproduction import characteristic_polynomial

_Z = sp.Symbol("_z")


@dataclass(frozen=True)
class Spectrum:
    """Per unit size: a polynomial in omega^2, over |d(i omega)|^2.

    Both lists run from the constant up, and that of d ends in 1.
    """

    top: list[sp.Expr]
    bottom: list[sp.Expr]
    scale: sp.Expr = sp.S.One  # a positive factor of the whole

    def at(self, omega: sp.Expr) -> sp.Expr:
        terms = [(-1) ** (n // 2) * c * omega ** (n - n % 2) for n, c in enumerate(self.bottom)]
        even, odd = (_upright(sp.Add(*terms[start::2])) for start in (0, 1))
        top = sp.Add(*(c * omega ** (2 * n) for n, c in enumerate(self.top)))
        return self.scale * top / (even**2 + omega**2 * odd**2)

    def variance(self) -> sp.Expr:
        """The integral over all frequencies, over 2 pi.

        That of omega^(2n)/|d|^2 is the variance of the nth derivative of a process which d filters
        from white noise, and so a Lyapunov equation gives it.
        """
        size = len(self.bottom) - 1
        symbols = sp.symbols(f"_d:{size}")
        companion = sp.eye(size)[1:, :].col_join(-sp.Matrix([symbols]))
        moments = solve_lyapunov(companion, sp.diag(*[0] * (size - 1), 1)).diagonal()
        weights = sp.symbols(f"_n:{len(self.top)}")
        general = compact(sp.Add(*(weight * moment for weight, moment in zip(weights, moments))))
        known = dict(zip(symbols, self.bottom)) | dict(zip(weights, self.top))
        return self.scale * general.xreplace(known)

    def peak(self) -> tuple[sp.Expr, sp.Expr]:
        """For two variables: the square of the peak's frequency, and what must be positive."""
        x = sp.Symbol("_x", positive=True)
        top, bottom = sp.symbols("_n:2"), sp.symbols("_d:2")
        above, below = sp.fraction(Spectrum(list(top), [*bottom, sp.S.One]).at(sp.sqrt(x)))
        c, b, a = coefficients(above.diff(x) * below - above * below.diff(x), x)
        # The slope falls through 0 at its larger root, since a < 0.
        root = (b / 2 + sp.sqrt(compact(b**2 / 4 - a * c))) / -a
        known = dict(zip(top, self.top)) | dict(zip(bottom, self.bottom))
        return root.xreplace(known), compact(c).xreplace(known)


def spectrum(linear: Linearisation, names: Names) -> Spectrum:
    """v* S v, where (i omega - B^T) v = weights. Modes that the infected do not feel drop out."""
    shifted = _Z * sp.eye(len(linear.variables)) - linear.drift
    columns = (dict(enumerate(shifted.col(j))) for j in range(shifted.cols))
    response = solve_linear([{CONSTANT: -w, **c} for w, c in zip(linear.weights, columns)])
    field = Field(response)
    common = field.one
    for bottom in (field.quotient(entry).bottom for entry in response):
        common = times(common, bottom / common.gcd(bottom))
    multiple = field.factored(Quotient(common, field.one))
    *lower, leading = coefficients(multiple, _Z)
    adjugate = sp.Matrix([entry * multiple / leading for entry in response])
    [power] = adjugate.T * linear.noise * adjugate.xreplace({_Z: -_Z})
    top = [(-1) ** n * c for n, c in enumerate(coefficients(power, _Z)[::2])]
    # The highest coefficient is the noise of the number infected, and often divides the others.
    scale = min([sp.S.One, *top[-1:]], key=lambda s: sp.count_ops([s, *(c / s for c in top)]))
    return Spectrum(
        [names.name_if_long(compact(c / scale), "numerator") for c in top],
        [*_named([c / leading for c in lower], names), sp.S.One],
        names.name_if_long(compact(scale), "numerator"),
    )


def hurwitz_conditions(linear: Linearisation, names: Names) -> list[sp.Expr]:
    """What must be positive for every eigenvalue of B to have a negative real part.

    For each factor of the characteristic polynomial, they are its leading Hurwitz determinants,
    with the constant term in place of the last (Gantmacher, The Theory of Matrices, chapter XV).
    """
    conditions = []
    blocks = [linear.drift] if linear.hidden is None else [linear.drift, linear.hidden]
    polynomial = simplified(sp.Mul(*(characteristic_polynomial(block, _Z) for block in blocks)))
    for factor in sp.Mul.make_args(polynomial):
        if factor.has(_Z):
            *lower, leading = coefficients(factor.as_base_exp()[0], _Z)
            size, named = len(lower), _named([c / leading for c in lower], names)
            symbols = sp.symbols(f"_d:{size}")
            a = dict(enumerate([1, *reversed(symbols)]))
            hurwitz = sp.Matrix(size, size, lambda i, j, a=a: a.get(2 * j - i + 1, 0))
            minors = [compact(hurwitz[:n, :n].det(method="berkowitz")) for n in range(1, size)]
            conditions += [m.xreplace(dict(zip(symbols, named))) for m in (*minors, symbols[0])]
    return list(dict.fromkeys(conditions))


def _named(lower: list[sp.Expr], names: Names) -> list[sp.Expr]:
    """The names run from the highest power down, as is usual."""
    return [names.name_if_long(compact(c), "denominator") for c in reversed(lower)][::-1]


def _upright(total: sp.Expr) -> sp.Expr:
    """Of a sum that will be squared, the sign that reads better."""
    return -total if total.could_extract_minus_sign() else total
