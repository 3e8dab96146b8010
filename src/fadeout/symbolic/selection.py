"""Whether an equilibrium is positive and stable at given values, by 60-digit eigenvalues."""

from collections.abc import Iterable, Sequence
from random import Random

import mpmath
import sympy as sp

from ..model.limit import Point, System
from .nodes import elementary

_DIGITS = 60
_NOISE = sp.Float(10, _DIGITS) ** (10 - _DIGITS)


def vanishing_divisors(forms: Iterable[sp.Expr], values: Point) -> list[sp.Expr]:
    """What the forms divide by, and is 0 at these values. SymPy would take 1/(1/0) for 0."""
    powers = sp.Tuple(*forms).atoms(sp.Pow)
    return [p.base for p in powers if p.exp.is_negative and p.base.xreplace(values) == 0]


def is_admissible(system: System, point: Point, is_endemic: bool, if_stable: bool = True) -> bool:
    """At the model's own values. A disease-free state need be stable only without infection."""
    values = system.model.parameters
    if vanishing_divisors(point.values(), values):
        return False
    there = values | {s: elementary(e).xreplace(values).evalf(_DIGITS) for s, e in point.items()}
    kept = [i for i in range(len(point)) if if_stable and (is_endemic or i not in system.infected)]
    return is_positive_and_stable(
        [e.xreplace(there) for e in system.nonnegatives],
        [there[compartment] for compartment in system.model.infected] if is_endemic else [],
        system.jacobian.extract(kept, kept).xreplace(there),
    )


def is_positive_and_stable(
    nonnegatives: Iterable[sp.Expr], infected: Sequence[sp.Expr], jacobian: sp.Matrix
) -> bool:
    numbers = [sp.N(value, _DIGITS) for value in nonnegatives]
    if not all(number.is_real and number >= -_NOISE for number in numbers):
        return False
    if infected and not sp.Add(*infected) > _NOISE:
        return False
    if not jacobian or not all(entry.is_real for entry in jacobian.evalf(_DIGITS)):
        return not jacobian
    with mpmath.workdps(_DIGITS):
        matrix = mpmath.matrix(jacobian.evalf(_DIGITS).tolist())
        return all(value.real < -_NOISE for value in eigenvalues(matrix))


def eigenvalues(matrix: mpmath.matrix) -> Sequence[mpmath.mpc]:
    """At mpmath's working precision."""
    try:
        return _by_qr(matrix)
    except RuntimeError:  # QR can stall on a repeated eigenvalue, as identical patches have
        digits = mpmath.mp.dps
        with mpmath.workdps(3 * digits):
            return _by_qr(_disturbed(matrix, digits))


def _by_qr(matrix: mpmath.matrix) -> Sequence[mpmath.mpc]:
    # For one row, mpmath returns eigenvectors even if they are not asked for.
    return mpmath.eig(matrix, right=False) if matrix.rows > 1 else [mpmath.mpc(matrix[0, 0])]


def _disturbed(matrix: mpmath.matrix, digits: int) -> mpmath.matrix:
    """The matrix with seeded noise beyond so many digits, which parts repeated eigenvalues."""
    generator, indices = Random(0), range(matrix.rows)
    noise = mpmath.matrix([[generator.random() for _ in indices] for _ in indices])
    return matrix + noise * mpmath.mnorm(matrix) / 10**digits
