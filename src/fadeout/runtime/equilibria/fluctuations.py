"""The power spectrum of a weighted sum of counts near a stable point, and where it peaks.

With B the drift and S the noise, it is v* S v, where (i omega - B^T) v = weights.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..errors import DomainError
from ..functions import sqrt
from ..interval import Value, is_exactly_zero, log2_size
from ..special.roots import positive_root
from ..work import spend
from .matrices import Rows, multiply, shifted, solve, transposed
from .spectra import characteristic_polynomial

Polynomial = Sequence[Value]  # the coefficients, from the constant up
NO_RESONANCE = (
    "At these values there is no resonant period: the spectrum is highest at the frequency 0."
)
_SPLIT = Fraction(389, 1009)  # of an interval; a rounder share could fall on a root


def power_spectrum(drift: Rows, noise: Rows, weights: Sequence[Value], omega: Value) -> Value:
    """In real numbers: v is -(B^T + i omega) y, where (B^2 + omega^2)^T y = weights."""
    y = solve(transposed(shifted(multiply(drift, drift), omega**2)), [[w] for w in weights])
    real = multiply(transposed(drift), y)
    return _paired(real, noise, real) + omega**2 * _paired(y, noise, y)


def spectral_peak(drift: Rows, noise: Rows, weights: Sequence[Value]) -> Value:
    """The angular frequency at which the spectrum is highest, if that is not 0."""
    top, bottom = _as_quotient(drift, noise, weights)
    rising, falling = _product(_slope(top), bottom), _product(top, _slope(bottom))
    slope = [a - b for a, b in itertools.zip_longest(rising, falling, fillvalue=0)]
    peaks = list(_downward_crossings(slope))
    best = max([Fraction(0), *peaks], key=lambda x: _at(top, x) / _at(bottom, x))
    if is_exactly_zero(best):
        raise DomainError(NO_RESONANCE)
    return sqrt(best)


def _paired(left: Rows, noise: Rows, right: Rows) -> Value:
    return multiply(transposed(left), multiply(noise, right))[0][0]


def _as_quotient(
    drift: Rows, noise: Rows, weights: Sequence[Value]
) -> tuple[Polynomial, Polynomial]:
    """Two polynomials in omega^2. The adjugate of z - B^T follows by Horner's rule."""
    coefficients = characteristic_polynomial(drift)
    columns: list[Rows] = [[[w] for w in weights]]
    for a in coefficients[1:-1]:
        moved = multiply(transposed(drift), columns[-1])
        columns.append([[x + a * w] for [x], w in zip(moved, weights)])
    top = [[_paired(a, noise, b) for b in reversed(columns)] for a in reversed(columns)]
    bottom = [[a * b for b in reversed(coefficients)] for a in reversed(coefficients)]
    return _on_the_imaginary_axis(top), _on_the_imaginary_axis(bottom)


def _on_the_imaginary_axis(products: Rows) -> Polynomial:
    """The sum of products[j][k] (i omega)^j (-i omega)^k, whose odd powers cancel."""
    powers = range(len(products))
    return [
        sum((-1) ** (m + j) * products[j][2 * m - j] for j in powers if 2 * m - j in powers)
        for m in powers
    ]


def _downward_crossings(polynomial: Polynomial) -> Iterator[Value]:
    """Every positive root where it turns negative, isolated by Descartes' rule of signs."""
    if not (kept := [i for i, c in enumerate(polynomial) if not is_exactly_zero(c)]):
        return
    *lower, leading = polynomial = polynomial[kept[0] : kept[-1] + 1]
    sizes = ((log2_size(c) - log2_size(leading) + 2) / n for n, c in enumerate(lower[::-1], 1))
    intervals = [(Fraction(0), Fraction(2) ** int(max([0, *sizes]) + 2))]  # Fujiwara's bound
    while intervals:
        low, width = intervals.pop()
        moved = _moved(polynomial, low)
        mapped = _moved([c * width**n for n, c in enumerate(moved)][::-1], 1)
        signs = [c > 0 for c in mapped if not is_exactly_zero(c)]
        if (changes := sum(a != b for a, b in itertools.pairwise(signs))) > 1:
            intervals += [(low, width * _SPLIT), (low + width * _SPLIT, width * (1 - _SPLIT))]
        elif changes and moved[0] > 0:
            yield low + positive_root(functools.partial(_at, moved), width)


def _moved(polynomial: Polynomial, shift: Value) -> Polynomial:
    """p(x + shift)."""
    result = list(polynomial)
    spend(100 * len(result) ** 2)  # exact fractions are not counted, and a double root never parts
    for start in range(len(result) - 1):
        for i in reversed(range(start, len(result) - 1)):
            result[i] = result[i] + shift * result[i + 1]
    return result


def _at(polynomial: Polynomial, x: Value) -> Value:
    return functools.reduce(lambda total, c: total * x + c, reversed(polynomial))


def _slope(polynomial: Polynomial) -> Polynomial:
    return [n * c for n, c in enumerate(polynomial)][1:]


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    return [
        sum(x * b[n - i] for i, x in enumerate(a) if 0 <= n - i < len(b))
        for n in range(len(a) + len(b) - 1)
    ]
