"""The upper incomplete gamma function with guaranteed bounds, however large its arguments."""

from __future__ import annotations

import itertools

from .enclosures import ARITHMETIC, Enclosures
from .interval import Interval, Undecided, Value, log2_size


def scaled_upper_gamma(a: Value, z: Value) -> Value:
    """exp(z) * z**-a * Gamma(a, z), which is the integral of (1 + u)**(a - 1) * exp(-z*u), u > 0.

    Near z = a both series need about sqrt(a) terms, so a large a is integrated instead.
    """
    bits = ARITHMETIC.get().bits
    a, z = Interval.of(a, bits), Interval.of(z, bits)
    if a.middle() > 50 * bits:
        if z.middle() >= a.middle():
            return _integral(a, z, 1)
        return _complete(a, z) - _integral(a, z, -1)
    if z.middle() > a.middle() and z.middle() > bits:
        return _asymptotic_series(a, z)
    return _complete(a, z) - _lower_series(a, z)


def _complete(a: Interval, z: Interval) -> Interval:
    return (z - a * z.log() + Enclosures(a.bits).log_factorial(a)).exp() / a


def _lower_series(a: Interval, z: Interval) -> Interval:
    result = term = 1 / a
    for n in itertools.count(1):
        term = term * z / (a + n)
        if log2_size(term) < log2_size(result) - a.bits and a + n > z:
            return result.widened(term / (1 - z / (a + n)))
        result += term
    raise AssertionError


def _asymptotic_series(a: Interval, z: Interval) -> Interval:
    """Integration by parts. What remains is an integral of the same kind, with a smaller a."""
    result = term = 1 / z
    for n in range(1, 100 * a.bits):
        term = term * (a - n) / z
        if log2_size(term) < log2_size(result) - a.bits:
            rest = a - n - 1
            return result.widened(term * z / (z - (rest + abs(rest)) / 2))
        result += term
    raise Undecided


def _integral(a: Interval, z: Interval, direction: int) -> Interval:
    """The integral from u = 0 upwards, or downwards to -1, by one Taylor series.

    The integrand h is log-concave, which bounds all that lies past the series' reach. Cauchy's
    estimate on a circle of twice that reach bounds the terms left out.
    """
    bits = a.bits
    a, z = (Interval(x.low, x.high, 3 * bits) for x in (a, z))  # the series alternates
    slope = a - 1 - z
    reach = (1 / (abs(slope) / bits + (a / (2 * bits)).sqrt())).middle()
    end, radius = direction * reach, 2 * reach

    largest = (abs(slope) * radius - (a - 1) * ((1 - radius).log() + radius)).exp()
    count = int(log2_size(largest)) + bits
    # (1 + u) h' = (slope - z u) h, in terms of the coefficients times end**n.
    before, term, result = Interval.of(0, bits), Interval.of(1, 3 * bits), Interval.of(0, 3 * bits)
    for n in range(count):
        result += term / (n + 1)
        before, term = term, ((slope - n) * term - z * end * before) * end / (n + 1)
    tail = ((a - 1) * (1 + end).log() - z * end).exp() / abs(z - (a - 1) / (1 + end))
    result = (reach * result).widened(reach * largest / 2 ** (count - 1) + tail)
    return Interval(result.low, result.high, bits)
