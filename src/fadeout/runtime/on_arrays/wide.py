"""Arrays of floats with an unbounded exponent and a running error bound."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np
from mpmath import libmp

from ..enclosures import Enclosures
from ..interval import Interval, Value

_ROUNDING = 2.0**-52  # two roundings: room for NumPy's functions, which may be off by one
_LOG_2 = math.log(2)
_EXPONENT_OF_ZERO = -1e300


class Parting(Exception):
    """The points disagree on a comparison, so they must be evaluated in parts."""

    def __init__(self, holds: Any, fails: Any) -> None:
        self.holds, self.fails = holds, fails


class Pointwise(Exception):
    """This step has no array form."""


def _comparison(*accepted_signs: int) -> Any:
    """The method that holds where the difference has one of these signs, at every point."""

    def compare(self: Wide, other: Value) -> bool:
        difference = self - other
        is_certain = difference.relative_error() < 1
        holds = is_certain & np.isin(np.sign(difference.mantissa), accepted_signs)
        fails = is_certain & ~holds
        if holds.all() or fails.all():
            return bool(holds.all())
        raise Parting(holds, fails)

    return compare


class Wide:
    """mantissa * 2**exponent, within error * 2**exponent."""

    __slots__ = ("error", "exponent", "mantissa")

    def __init__(self, mantissa: Any, exponent: Any, error: Any) -> None:
        size = np.maximum(np.abs(mantissa), error)
        shift = np.frexp(size)[1]
        self.mantissa = np.ldexp(mantissa, -shift)
        self.error = np.ldexp(error, -shift)
        self.exponent = np.where(size == 0, _EXPONENT_OF_ZERO, exponent + shift)

    @staticmethod
    def of_floats(values: Any) -> Wide:
        """Whole numbers are exact; any other float stands for a decimal close by."""
        is_exact = (values == np.rint(values)) & (np.abs(values) <= 2**53)
        return Wide(values, 0.0, np.where(is_exact, 0, np.abs(values) * _ROUNDING / 2))

    @staticmethod
    def of(value: Value) -> Wide:
        if type(value) is Wide:
            return value
        enclosure = Interval.of(value, 64)
        _, _, exponent, length = enclosure.magnitude().high
        scale = exponent + length
        low, high = (libmp.to_float(libmp.mpf_shift(end, -scale)) for end in enclosure.ends)
        is_exact = enclosure.low == enclosure.high and length <= 53
        return Wide(low, float(scale), high - low + (0 if is_exact else _ROUNDING))

    def floats(self) -> tuple[Any, Any]:
        """Value and error as float64, which may overflow."""
        exponent = np.clip(self.exponent, -3000, 3000).astype(np.int32)
        return np.ldexp(self.mantissa, exponent), np.ldexp(self.error, exponent)

    def relative_error(self) -> Any:
        return np.where(self.error == 0, 0, self.error / np.abs(self.mantissa))

    def __add__(self, other: Value) -> Wide:
        if (b := _operand(other)) is None:
            return NotImplemented
        exponent = np.maximum(self.exponent, b.exponent)
        mine, theirs = np.exp2(self.exponent - exponent), np.exp2(b.exponent - exponent)
        value = self.mantissa * mine + b.mantissa * theirs
        return _rounded(value, exponent, self.error * mine + b.error * theirs)

    def __mul__(self, other: Value) -> Wide:
        if (b := _operand(other)) is None:
            return NotImplemented
        error = np.abs(self.mantissa) * b.error + (np.abs(b.mantissa) + b.error) * self.error
        return _rounded(self.mantissa * b.mantissa, self.exponent + b.exponent, error)

    def __truediv__(self, other: Value) -> Wide:
        if (b := _operand(other)) is None:
            return NotImplemented
        value = self.mantissa / b.mantissa
        error = (self.error + np.abs(value) * b.error) / np.maximum(np.abs(b.mantissa) - b.error, 0)
        return _rounded(value, self.exponent - b.exponent, error)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Wide:
        return Wide(-self.mantissa, self.exponent, self.error)

    def __abs__(self) -> Wide:
        return Wide(np.abs(self.mantissa), self.exponent, self.error)

    def __sub__(self, other: Value) -> Wide:
        return self + -other

    def __rsub__(self, other: Value) -> Wide:
        return -self + other

    def __rtruediv__(self, other: Value) -> Wide:
        return Wide.of(other) / self

    def __pow__(self, exponent: int) -> Wide:
        if exponent <= 0:
            return 1 / self**-exponent if exponent else Wide.of(1)
        if exponent == 1:
            return self
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __mod__(self, divisor: int) -> Wide:
        value, error = self.floats()
        return Wide(value % divisor, 0.0, error)

    __lt__ = _comparison(-1)
    __le__ = _comparison(-1, 0)
    __gt__ = _comparison(1)
    __ge__ = _comparison(0, 1)
    __eq__ = _comparison(0)

    def __int__(self) -> int:
        value = self.floats()[0]
        first = np.ravel(value)[0]
        if np.any(value != first):
            raise Parting(value == first, value != first)
        return int(first)

    @property
    def numerator(self) -> int:
        # Reached when a routine for scalars tries to enclose an array.
        raise Pointwise

    def exp(self) -> Wide:
        x, error = self.floats()
        exponent = np.rint(x / _LOG_2)
        value = np.exp(x - exponent * _LOG_2)
        return _rounded(value, exponent, value * np.expm1(error + 2 * _ROUNDING * np.abs(x)))

    def log(self) -> Wide:
        of_mantissa, of_exponent = np.log(self.mantissa), self.exponent * _LOG_2
        rounding = _ROUNDING * (np.abs(of_mantissa) + np.abs(of_exponent))
        return _rounded(of_mantissa + of_exponent, 0.0, rounding - np.log1p(-self.relative_error()))

    def expm1(self) -> Wide:
        x, error = self.floats()
        is_saturated = (x < -800) & (self.relative_error() < 0.5)
        spread = np.where(is_saturated, 0, np.exp(x) * np.expm1(error))
        return self._itself_if_tiny(_rounded(np.expm1(x), 0.0, spread))

    def log1p(self) -> Wide:
        x, error = self.floats()
        return self._itself_if_tiny(_rounded(np.log1p(x), 0.0, -np.log1p(-error / (1 + x))))

    def sqrt(self) -> Wide:
        half = np.floor(self.exponent / 2)
        value = np.sqrt(self.mantissa * np.exp2(self.exponent - 2 * half))
        return _rounded(value, half, value * self.relative_error())

    def cbrt(self) -> Wide:
        return -(-self).cbrt() if self < 0 else (self.log() / 3).exp()

    def cos(self) -> Wide:
        x, error = self.floats()
        return _rounded(np.cos(x), 0.0, error)

    def sin(self) -> Wide:
        x, error = self.floats()
        return self._itself_if_tiny(_rounded(np.sin(x), 0.0, error))

    def atan(self) -> Wide:
        x, error = self.floats()
        return self._itself_if_tiny(_rounded(np.arctan(x), 0.0, error))

    def normal_cdf(self) -> Wide:
        from scipy.special import log_ndtr

        x, error = self.floats()
        value = log_ndtr(x)
        spread = value - log_ndtr(x - error) + 8 * _ROUNDING * (1 - value)
        return Wide(value, 0.0, spread).exp()

    def log_factorial(self) -> Wide:
        from scipy.special import gammaln

        x, error = self.floats()
        value = gammaln(x + 1)
        return Wide(value, 0.0, error * np.log(x + 2) + 8 * _ROUNDING * (1 + np.abs(value)))

    def _itself_if_tiny(self, result: Wide) -> Wide:
        is_tiny = self.exponent < -60
        return _rounded(
            np.where(is_tiny, self.mantissa, result.mantissa),
            np.where(is_tiny, self.exponent, result.exponent),
            np.where(is_tiny, self.error, result.error),
        )


class WideArithmetic:
    """Wide arrays where a value varies between points, and enclosures where it does not."""

    def __init__(self, bits: int) -> None:
        self._scalars = Enclosures(bits)
        self.bits, self.cautions = bits, self._scalars.cautions

    def power(self, base: Value, exponent: Value) -> Value:
        if Wide not in (type(base), type(exponent)):
            return self._scalars.power(base, exponent)
        return (Wide.of(base).log() * exponent).exp()

    def __getattr__(self, name: str) -> Any:
        for_scalars = getattr(self._scalars, name)

        def function(*arguments: Value) -> Value:
            if not arguments or type(arguments[0]) is not Wide:
                return for_scalars(*arguments)
            return arguments[0] if name == "enclose" else getattr(arguments[0], name)()

        return function


def _operand(value: Value) -> Wide | None:
    if isinstance(value, float):  # only a search for one point's equilibrium uses floats
        raise Pointwise
    return Wide.of(value) if isinstance(value, (Wide, Interval, Fraction, int)) else None


def _rounded(value: Any, exponent: Any, error: Any) -> Wide:
    return Wide(value, exponent, error + _ROUNDING * np.abs(value))
