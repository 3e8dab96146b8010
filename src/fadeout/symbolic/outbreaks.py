"""The chance of a major outbreak, from the branching process that a few cases follow."""

from __future__ import annotations

from dataclasses import dataclass

import mpmath
import sympy as sp

from ..model.limit import Point, System
from .budget import NoClosedForm
from .equilibria import Solution, solve_polynomials
from .reproduction import slopes_per_case
from .selection import eigenvalues, vanishing_divisors

_DIGITS, _ROUNDING = 90, 1e-40  # a repeated eigenvalue keeps only half of the digits


@dataclass(frozen=True)
class Branching:
    """`chances` are those that one case of each kind has descendants alive after a time.

    `growth` is their rate of change with that time, by Kolmogorov's backward equation. Its largest
    zero in [0, 1] gives the chances of a major outbreak.
    """

    chances: tuple[sp.Symbol, ...]
    growth: sp.Matrix

    def is_supercritical(self, disease_free: Point, values: Point) -> bool:
        means = self.growth.jacobian(self.chances).xreplace(dict.fromkeys(self.chances, sp.S.Zero))
        numbers = means.xreplace(disease_free).xreplace(values).evalf(_DIGITS)
        with mpmath.workdps(_DIGITS):
            rates = eigenvalues(matrix := mpmath.matrix(numbers.tolist()))
            return max(rate.real for rate in rates) > mpmath.mnorm(matrix) * _ROUNDING


def branching(system: System, disease_free: Point) -> Branching:
    chances = sp.symbols(f"_u1:{len(system.infected) + 1}")
    slopes, growth = slopes_per_case(system, disease_free), []
    for case, chance in enumerate(chances):
        terms = []
        for k in range(system.jumps.cols):
            left = [system.jumps[i, k] + int(j == case) for j, i in enumerate(system.infected)]
            if slopes[k, case] != 0:
                all_end = sp.Mul(*((1 - u) ** count for u, count in zip(chances, left)))
                terms.append(slopes[k, case] * (1 - all_end - chance))
        growth.append(sp.Add(*terms))
    return Branching(chances, sp.Matrix(growth))


def major_outbreak(process: Branching, values: Point) -> Solution:
    """The zero that is the largest at these values, or else the only one besides 0."""
    zeros = solve_polynomials(list(process.growth), process.chances, not_all_zero=process.chances)
    zeros = [zero for zero in zeros if zero.is_isolated()]
    if not zeros and not process.is_supercritical({}, values):
        return Solution(dict.fromkeys(process.chances, sp.S.Zero))
    sizes = {}
    for position, zero in enumerate(zeros):
        numbers = [u.xreplace(values).evalf(_DIGITS, chop=True) for u in zero.explicit().values()]
        is_defined = not vanishing_divisors(zero.explicit().values(), values)
        if is_defined and all(u.is_real and 0 <= u <= 1 for u in numbers):
            sizes[position] = sum(numbers)
    # Below the threshold, a lone zero is no chance here, but is the formula for above it.
    if sizes or (len(zeros) == 1 and not process.is_supercritical({}, values)):
        return zeros[max(sizes, key=sizes.__getitem__, default=0)]
    raise NoClosedForm("no root of the branching process is a chance at the model's values")
