"""The numbers that evaluators return: mpmath numbers that remember their digits."""

import math
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from typing import Any, NamedTuple, TypeAlias

import mpmath
from mpmath import libmp

from .interval import Binary, Value

_FLOAT_EXPONENT = 1021  # of 2, within which a float has all of its digits


class Complex(NamedTuple):
    """A complex result before rounding."""

    real: Value
    imaginary: Value


class Number(mpmath.mpf):
    """An mpmath real that prints the digits it was computed to."""

    __slots__ = ("digits",)
    digits: int

    def __str__(self) -> str:
        return decimal_text(self._mpf_, self.digits)

    __repr__ = __str__

    def __format__(self, specification: str) -> str:
        if not specification:
            return str(self)
        with localcontext(Emax=MAX_EMAX, Emin=MIN_EMIN):
            return format(Decimal(str(self)), specification)

    def __reduce__(self) -> tuple[Any, ...]:
        sign, mantissa, exponent, length = self._mpf_
        return make_number, ((sign, int(mantissa), exponent, length), self.digits)

    def _repr_latex_(self) -> str:
        return f"${latex_number(str(self))}$"

    def log10(self) -> float:
        """Also beyond the range of floats. `numpy.log10` calls this, and `numpy.log` the next."""
        is_negative, mantissa, exponent, length = self._mpf_
        if is_negative or not mantissa:
            return math.nan if is_negative else abs(float(self)) or -math.inf
        if abs(exponent + length) < _FLOAT_EXPONENT:
            return math.log10(float(self))
        return math.log10(int(mantissa)) + exponent * math.log10(2)

    def log(self) -> float:
        return self.log10() * math.log(10)

    @property
    def _fits_a_float(self) -> bool:
        return abs(self._mpf_[2] + self._mpf_[3]) < _FLOAT_EXPONENT


class ComplexNumber(mpmath.mpc):
    """An mpmath complex number that prints the digits it was computed to."""

    __slots__ = ("digits",)
    digits: int

    def __str__(self) -> str:
        real, imaginary = (decimal_text(part, self.digits) for part in self._mpc_)
        sign = "-" if imaginary.startswith("-") else "+"
        return f"({real} {sign} {imaginary.lstrip('-')}j)"

    __repr__ = __str__

    def __reduce__(self) -> tuple[Any, ...]:
        return make_complex, tuple(make_number(part, self.digits) for part in self._mpc_)


Vector: TypeAlias = tuple[Number, ...]
Matrix: TypeAlias = tuple[Vector, ...]


def make_number(value: Binary, digits: int) -> Number:
    number = object.__new__(Number)
    number._mpf_ = (value[0], libmp.MPZ(value[1]), value[2], value[3])
    number.digits = digits
    return number


def make_complex(real: Number, imaginary: Number) -> ComplexNumber:
    number = object.__new__(ComplexNumber)
    number._mpc_ = (real._mpf_, imaginary._mpf_)
    number.digits = real.digits
    return number


def decimal_text(value: Binary, digits: int) -> str:
    """mpmath ends a whole number with ".0", which is kept only if that digit is known."""
    text = libmp.to_str(value, digits, min_fixed=-5)
    whole, point, rest = text.partition(".0")
    is_padding = point and not rest[:1].isdigit() and len(whole.lstrip("-0")) >= digits
    return whole + rest if is_padding else text


def latex_number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
