"""Elementary functions with guaranteed bounds. Results stay exact fractions where they can."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from typing import Any

from mpmath import libmp
from mpmath.libmp import libmpi

from .interval import DOWN, UP, Interval, Undecided, Value, is_exactly_zero, log2_size
from .work import spend

_LARGEST_EXACT_POWER_BITS = 20_000
_LARGE_ARGUMENT_BITS = 32  # below this, the exponential inside erfc costs nothing extra


class Enclosures:
    """The arithmetic of one attempt at a scalar formula, at a fixed working precision."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.cautions: list[str] = []

    def enclose(self, x: Value) -> Interval:
        return Interval.of(x, self.bits)

    def ratio(self, numerator: int, denominator: int) -> Value:
        return Fraction(numerator, denominator)

    def circle_constant(self) -> Value:
        low, high = libmpi.mpi_pi(self.bits)
        return Interval(low, high, self.bits)

    def exp(self, x: Value) -> Value:
        return Fraction(1) if is_exactly_zero(x) else self.enclose(x).exp()

    def log(self, x: Value) -> Value:
        return Fraction(0) if _is_exact(x) and x == 1 else self.enclose(x).log()

    def expm1(self, x: Value) -> Value:
        x = self.enclose(x)
        if log2_size(x) < -self.bits:
            return x.widened(x * x)
        if libmp.mpf_lt(x.high, libmp.from_int(-self.bits)):
            return self.enclose(-1).widened(self._negligible())
        return self._with_room_for_one(x).exp() - 1

    def log1p(self, x: Value) -> Value:
        x = self.enclose(x)
        if log2_size(x) < -self.bits:
            return x.widened(x * x)
        return (self._with_room_for_one(x) + 1).log()

    def sqrt(self, x: Value) -> Value:
        root = _exact_root(x, 2)
        return self.enclose(x).sqrt() if root is None else root

    def cbrt(self, x: Value) -> Value:
        if x < 0:
            return -self.cbrt(-x)
        root = _exact_root(x, 3)
        return self.enclose(x).increasing(libmp.mpf_cbrt) if root is None else root

    def power(self, base: Value, exponent: Value) -> Value:
        if _is_exact(base) and _is_exact(exponent):
            base = Fraction(base)
            length = base.numerator.bit_length() + base.denominator.bit_length()
            is_short = length * abs(exponent) < _LARGEST_EXACT_POWER_BITS
            if exponent.denominator == 1 and (is_short or base in (0, 1)):
                return base ** int(exponent)
            if base == 1 or (base == 0 and exponent > 0):
                return base
        return self.enclose(base) ** exponent

    def cos(self, x: Value) -> Value:
        return Fraction(1) if is_exactly_zero(x) else self._periodic(libmpi.mpi_cos, x)

    def sin(self, x: Value) -> Value:
        return Fraction(0) if is_exactly_zero(x) else self._periodic(libmpi.mpi_sin, x)

    def atan(self, x: Value) -> Value:
        return Fraction(0) if is_exactly_zero(x) else self.enclose(x).increasing(libmp.mpf_atan)

    def normal_cdf(self, x: Value) -> Value:
        x = self.enclose(x)
        if not x.low[0] and libmp.mpf_gt(x.low, libmp.from_int(math.isqrt(2 * self.bits) + 1)):
            return self.enclose(1).widened(self._negligible())
        if log2_size(x) > self.bits / 2:
            raise Undecided
        scaled = x * self.enclose(Fraction(1, 2)).sqrt()
        if log2_size(x) > _LARGE_ARGUMENT_BITS:
            (scaled * scaled).afford_exp()
        spend(self.bits, self.bits)  # the series has about a term for each bit
        return scaled.increasing(
            lambda end, bits: libmp.mpf_shift(libmp.mpf_erfc(libmp.mpf_neg(end), bits), -1)
        )

    def log_factorial(self, x: Value) -> Value:
        if _is_exact(x) and x in (0, 1):
            return Fraction(0)
        # Shifted to where the gamma function increases.
        x = self.enclose(x)
        spend(self.bits, self.bits)  # Stirling's series, and its Bernoulli numbers
        return (x + 3).increasing(libmp.mpf_loggamma) - ((x + 1) * (x + 2)).log()

    def _negligible(self) -> Interval:
        return Interval.point(libmp.from_man_exp(1, -self.bits), self.bits)

    def _with_room_for_one(self, x: Interval) -> Interval:
        return Interval(x.low, x.high, self.bits + int(max(0, -log2_size(x))))

    def _periodic(self, function: Any, x: Value) -> Interval:
        if log2_size(x) > self.bits:
            raise Undecided
        spend(math.isqrt(self.bits), self.bits)
        low, high = function(self.enclose(x).ends, self.bits + 10)
        return Interval(
            libmp.mpf_pos(low, self.bits, DOWN), libmp.mpf_pos(high, self.bits, UP), self.bits
        )


# The arithmetic in force: Enclosures, or one of the two array arithmetics.
ARITHMETIC: ContextVar[Any] = ContextVar("fadeout_arithmetic")


@contextmanager
def using(arithmetic: Any) -> Iterator[None]:
    token = ARITHMETIC.set(arithmetic)
    try:
        yield
    finally:
        ARITHMETIC.reset(token)


def _is_exact(x: Value) -> bool:
    return type(x) is Fraction or type(x) is int


def _exact_root(x: Value, degree: int) -> Fraction | None:
    if not _is_exact(x) or x < 0:
        return None
    top = _integer_root(x.numerator, degree)
    if top**degree != x.numerator:
        return None
    bottom = _integer_root(x.denominator, degree)
    return Fraction(top, bottom) if bottom**degree == x.denominator else None


def _integer_root(n: int, degree: int) -> int:
    if degree == 2 or n < 2:
        return math.isqrt(n)
    root = 1 << -(-n.bit_length() // degree)
    while (lower := ((degree - 1) * root + n // root ** (degree - 1)) // degree) < root:
        root = lower
    return root
