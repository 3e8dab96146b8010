"""The functions that generated code calls. Each defers to the arithmetic in force."""

from collections.abc import Callable, Sequence

from .enclosures import ARITHMETIC
from .interval import Undecided, Value
from .number import Complex
from .vector import broadcast
from .work import spend


def _deferred(name: str) -> Callable[..., Value]:
    def function(*arguments: Value) -> Value:
        return broadcast(getattr(ARITHMETIC.get(), name), *arguments)

    function.__name__ = function.__qualname__ = name
    return function


ratio = _deferred("ratio")  # a fraction of two integers, which / would round
circle_constant = _deferred("circle_constant")  # pi, a name that the papers use for a share
exp = _deferred("exp")
expm1 = _deferred("expm1")
log = _deferred("log")
log1p = _deferred("log1p")
sqrt = _deferred("sqrt")
cbrt = _deferred("cbrt")  # the real cube root
power = _deferred("power")
cos = _deferred("cos")
sin = _deferred("sin")
atan = _deferred("atan")
normal_cdf = _deferred("normal_cdf")
log_factorial = _deferred("log_factorial")


def normal_pdf(x: Value) -> Value:
    return exp(-(x**2) / 2) / sqrt(2 * circle_constant())


def harmonic(count: Value) -> Value:
    """1 + 1/2 + ... + 1/count."""
    spend(int(count), int(count))  # the exact sum has about as many bits as terms
    return sum(ratio(1, j) for j in range(1, int(count) + 1))


def largest(*values: Value) -> Value:
    """Unlike max, this needs no decision between values that are equal or nearly so."""
    result = values[0]
    for value in values[1:]:
        try:
            result = value if value > result else result
        except Undecided:
            result = (result + value + abs(result - value)) / 2
    return result


def complex_number(real: Value, imaginary: Value) -> Complex:
    return Complex(real, imaginary)


def repeated(entries: Sequence[Value], count: Value) -> tuple[Value, ...]:
    spend(len(entries) * int(count))
    return tuple(entries) * int(count)


def exchangeable_blocks(
    own: Sequence[Sequence[Value]], other: Sequence[Sequence[Value]], count: Value
) -> tuple[tuple[Value, ...], ...]:
    """The block matrix with `own` on its diagonal and `other` everywhere else."""
    spend((len(own) * int(count)) ** 2)
    blocks = range(int(count))
    return tuple(
        tuple(entry for column in blocks for entry in (own if column == row else other)[line])
        for row in blocks
        for line in range(len(own))
    )
