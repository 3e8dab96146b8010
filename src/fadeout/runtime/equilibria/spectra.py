"""Stability, the Lyapunov equation and the spectral radius, with guaranteed bounds."""

from contextlib import suppress

from ..enclosures import ARITHMETIC
from ..errors import DomainError
from ..functions import largest, ratio
from ..interval import Interval, Undecided, Value, is_exactly_zero
from ..special.roots import positive_root
from .matrices import Rows, identity, multiply, nonzero_entries, plus, shifted, solve, transposed

ENDLESS_CASES = (
    "R0 is not defined at these values: some cases never end, or multiply by a transition that "
    "is not listed under infections."
)


def is_stable(matrix: Rows) -> bool:
    """Whether every eigenvalue has a negative real part, by Routh's array.

    Where no entry off the diagonal is negative, as among the patches of an SIS model, the signs
    of the pivots decide it with far less work: the matrix is stable just when its negative is a
    nonsingular M-matrix (Berman and Plemmons, Nonnegative Matrices in the Mathematical Sciences,
    chapter 6).
    """
    others = (x for i, row in enumerate(matrix) for j, x in nonzero_entries(row) if i != j)
    if matrix and all(map(_is_surely_positive, others)):
        with suppress(Undecided):  # a pivot can be 0 in a matrix that is plainly unstable
            return worst_pivot(matrix, ratio(0, 1)) < 0
    coefficients = characteristic_polynomial(matrix)
    upper, lower = coefficients[::2], coefficients[1::2]
    while lower:
        if not lower[0] > 0:
            return False
        following = [a - upper[0] * b / lower[0] for a, b in zip(upper[1:], [*lower[1:], 0])]
        upper, lower = lower, following
    return True


def lyapunov(drift: Rows, noise: Rows) -> Rows:
    """Sigma in drift * Sigma + Sigma * drift^T = -noise.

    With p the characteristic polynomial, Cayley and Hamilton's theorem turns the equation into
    p(-drift) * Sigma = a sum of products, whose work grows only as the fourth power of the size.
    """
    size = len(drift)
    negated = [[-entry for entry in row] for row in drift]
    polynomial, right = identity(size), identity(size, 0)
    for coefficient in characteristic_polynomial(drift)[1:]:
        right = plus(multiply(right, transposed(drift)), multiply(polynomial, noise))
        polynomial = shifted(multiply(negated, polynomial), coefficient)
    result = solve(polynomial, right)
    return [[result[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]


def next_generation_radius(infection: Rows, loss: Rows) -> Value:
    """The spectral radius of infection * loss^-1, a matrix with no negative entry."""
    if not is_stable([[-entry for entry in row] for row in loss]):
        raise DomainError(ENDLESS_CASES)
    matrix = solve(transposed(loss), transposed(infection))
    if _is_nilpotent(matrix):
        return ratio(0, 1)
    bound = 2 * sum(abs(entry) for row in matrix for entry in row)
    return positive_root(lambda x: _shortfall(matrix, x), bound)


def _is_surely_positive(value: Value) -> bool:
    """Unlike >, this never asks for more precision."""
    return not (type(value) is Interval and value.contains_zero()) and value > 0


def _is_nilpotent(matrix: Rows) -> bool:
    if _is_surely_positive(sum(row[i] for i, row in enumerate(matrix))):
        return False
    return all(map(is_exactly_zero, characteristic_polynomial(matrix)[1:]))


def _shortfall(matrix: Rows, shift: Value) -> Value:
    """Positive if the shift is below the spectral radius, and negative if it is above.

    A pivot is also 0 at the radius of a leading block, and the next one has a pole there. A search
    would stop at the first and crawl from the second, so both give way to a moderate value.
    """
    pivot, bits = worst_pivot(matrix, shift), ARITHMETIC.get().bits
    if Interval.of(pivot, bits).contains_zero():
        just_above = Interval.of(shift + shift / 2 ** (bits // 2), bits)
        return shift if _is_surely_positive(worst_pivot(matrix, just_above)) else pivot
    return shift if _is_surely_positive(pivot - shift) else pivot


def worst_pivot(matrix: Rows, shift: Value) -> Value:
    """Every pivot of matrix - shift is negative just when the shift exceeds the radius."""
    rows = shifted(matrix, -shift)
    pivots = []
    while rows:
        (pivot, *top), *rest = rows
        enclosure = Interval.of(pivot, ARITHMETIC.get().bits)
        if enclosure.contains_zero() or enclosure > 0:
            return pivot
        pivots.append(pivot)
        multipliers = [(j, y / pivot) for j, y in nonzero_entries(top)]
        rows = []
        for first, *row in rest:
            if not is_exactly_zero(first):
                for j, multiplier in multipliers:
                    row[j] = row[j] - first * multiplier
            rows.append(row)
    return largest(*pivots)


def characteristic_polynomial(matrix: Rows) -> list[Value]:
    """The coefficients from the highest power down, by the Faddeev-LeVerrier recurrence."""
    size = len(matrix)
    coefficients, running = [ratio(1, 1)], identity(size)
    for step in range(1, size + 1):
        running = multiply(matrix, running)
        coefficients.append(sum(running[i][i] for i in range(size)) * ratio(-1, step))
        running = shifted(running, coefficients[-1])
    return coefficients
