"""What the runtime's routines mean, by other methods than the runtime's own.

They take SymPy numbers, lists (a value for each group), tuples and functions.
"""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import flint
import mpmath
import sympy as sp

from ...runtime.equilibria.search import approximate_equilibria
from ...runtime.errors import DomainError
from ...symbolic import groups, nodes
from ...symbolic.selection import eigenvalues, is_positive_and_stable
from ..records import Text

DIGITS = 90
_SIGN_BITS = 10 * DIGITS  # three times the digits, for a drift with very unequal rates
_SPECTRUM_BITS = 4 * DIGITS
_MOST_SIGN_STEPS = 10_000  # each halves an eigenvalue that is far from -1
_QUADRATURE_ERROR, _MOST_HALVINGS = 1e-36, 8
_NEGLIGIBLE = 1e-40  # a chance, or a change in one; at R0 = 1 rounding hides any below 1e-45
# A module's formulas are tested at the same few points, and share these costly steps there.
_remembered = functools.lru_cache(maxsize=16)
MEANINGS: dict[type, Callable[..., Any]] = {
    nodes.repeated: lambda entries, count: entries * int(count),
    nodes.any_fails: lambda *provisos: not all(provisos),
    nodes.with_zeros: lambda matrix: matrix,
    nodes.entry: lambda array, *place: functools.reduce(operator.getitem, place, array),
    nodes.lyapunov: _remembered(lambda drift, noise: lyapunov(sp.Matrix(drift), sp.Matrix(noise))),
    groups.total: lambda values: sp.Add(*values),
    groups.product: lambda values: sp.Mul(*values),
    groups.ones_like: lambda values: [sp.S.One] * len(values),
    groups.group_sizes: lambda size, shares: [size * share for share in shares],
    groups.diagonal: lambda entries: rows(sp.diag(*entries)),
    groups.matrix_total: lambda matrix: sum(sp.Matrix(matrix)),
}


def meaning(routine: type) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return lambda function: MEANINGS.setdefault(routine, function)


def entrywise(function: Callable[..., Any], *arguments: Any) -> Any:
    lengths = [len(argument) for argument in arguments if isinstance(argument, list)]
    if not lengths:
        return function(*arguments)
    columns = (a if isinstance(a, list) else [a] * lengths[0] for a in arguments)
    return [function(*row) for row in zip(*columns)]


def rows(matrix: sp.Matrix) -> tuple[tuple[sp.Expr, ...], ...]:
    return tuple(map(tuple, matrix.tolist()))


def solved(matrix: sp.Matrix, right: sp.Matrix) -> list[sp.Expr]:
    """A numerical linear solve, by mpmath's LU decomposition."""
    with mpmath.workdps(DIGITS):
        a, b = (mpmath.matrix(m.evalf(DIGITS).tolist()) for m in (matrix, right))
        return [sp.Float(entry, DIGITS) for entry in mpmath.lu_solve(a, b)]


def lyapunov(drift: sp.Matrix, noise: sp.Matrix) -> tuple[tuple[sp.Expr, ...], ...]:
    """Sigma in drift * Sigma + Sigma * drift^T = -noise, for a stable drift.

    Newton's iteration for the matrix sign function takes the drift to -I, and with it the noise to
    2 Sigma (Roberts, International Journal of Control 32, 1980). Eigenvalues may be repeated.
    """
    with _flint_bits(_SIGN_BITS):
        b, s, identity = map(_in_flint, (drift, noise, sp.eye(drift.rows)))
        for _ in range(_MOST_SIGN_STEPS):
            if all(abs(x.mid()) * 10 ** (2 * DIGITS) < 1 for x in (b + identity).entries()):
                return tuple(tuple(_as_float(x / 2) for x in row) for row in s.tolist())
            inverse = b.solve(identity, algorithm="approx")
            b, s = ((b + inverse) / 2).mid(), ((s + inverse * s * inverse.transpose()) / 2).mid()
    raise DomainError("The drift is not stable.")


def _in_flint(matrix: sp.Matrix) -> flint.arb_mat:
    return flint.arb_mat([[sp.Float(x, DIGITS) for x in row] for row in rows(matrix.evalf(DIGITS))])


def _as_float(ball: flint.arb) -> sp.Float:
    mantissa, exponent = map(int, ball.mid().man_exp())
    return sp.Float(mantissa, DIGITS) * sp.Float(2, DIGITS) ** exponent


@meaning(nodes.next_generation_radius)
@_remembered
def _next_generation_radius(infection: tuple, loss: tuple) -> sp.Expr:
    if not is_positive_and_stable([], [], -sp.Matrix(loss)):
        raise DomainError("Some cases never end.")
    with mpmath.workdps(DIGITS):
        new, lost = _in_mpmath(infection), _in_mpmath(loss)
        return sp.Float(max(map(abs, eigenvalues(new * lost**-1))), DIGITS)


@meaning(nodes.stable_point)
@_remembered
def _stable_point(
    infected: tuple,
    jacobian: Any,
    nonnegatives: Any,
    forms: tuple,
    drift: Any = None,
    size: int = 0,
) -> tuple:
    candidates = []
    for form in forms:
        with suppress(ZeroDivisionError):
            candidates.append(form())
    if drift and (not forms or len(candidates) < len(forms)):
        in_floats = (function.in_floats for function in (drift, jacobian, nonnegatives))
        found = approximate_equilibria(*in_floats, int(size))  # type: ignore[call-arg]
        candidates = [_polished(drift, jacobian, rough) for rough in found]
    stable = []
    for point in candidates:
        with suppress(ZeroDivisionError):
            if all(x.is_real for x in point) and is_positive_and_stable(
                nonnegatives(*point), [point[i] for i in infected], sp.Matrix(jacobian(*point))
            ):
                stable.append(point)
    if len(stable) != 1:
        raise DomainError("There is not exactly one stable state.")
    return stable[0]


def _polished(drift: Any, jacobian: Any, rough: Any) -> tuple:
    point = sp.Matrix([sp.Float(x, DIGITS) if x else 0 for x in rough])
    living = [i for i, x in enumerate(rough) if x]
    for _ in range(6 if living else 0):
        slopes, rates = sp.Matrix(jacobian(*point)), sp.Matrix(drift(*point))
        try:
            steps = solved(slopes.extract(living, living), rates.extract(living, [0]))
        except ZeroDivisionError:
            break
        for i, step in zip(living, steps):
            point[i] -= step
    return tuple(point)


@meaning(nodes.exchangeable_blocks)
def _exchangeable_blocks(own: tuple, other: tuple, count: sp.Integer) -> tuple:
    identity = sp.eye(count)
    return rows(
        sp.kronecker_product(identity, sp.Matrix(own))
        + sp.kronecker_product(sp.ones(count) - identity, sp.Matrix(other))
    )


@meaning(nodes.first_passage)
def _first_passage(start: tuple, moves: Any, is_absorbed: Any, reward: Any) -> sp.Expr:
    states = [start]
    entries: dict[tuple[int, int], sp.Expr] = {}
    for row, state in enumerate(states):
        for jump, rate in moves(*state):
            target = tuple(count + step for count, step in zip(state, jump))
            entries[row, row] = entries.get((row, row), 0) + rate
            if not rate.is_zero and not is_absorbed(*target):
                states += [target] * (target not in states)
                entries[row, states.index(target)] = -rate
    generator = sp.Matrix(len(states), len(states), lambda i, j: entries.get((i, j), 0))
    return solved(generator, sp.Matrix([reward(*state) for state in states]))[0]


@meaning(nodes.positive_root)
def _positive_root(function: Any, upper: sp.Expr) -> sp.Expr:
    with mpmath.workdps(DIGITS):
        high = mpmath.mpf(sp.N(upper, DIGITS))
        root = mpmath.findroot(
            lambda x: mpmath.mpf(function(sp.Float(x, DIGITS))),
            (high / 1000, high),
            solver="anderson",
            tol=mpmath.mpf(10) ** (10 - DIGITS),
            maxsteps=200,
        )
        return sp.Float(root, DIGITS)


@meaning(nodes.integral)
@_remembered
def _integral(function: Any, end: sp.Expr) -> sp.Expr:
    """By the tanh-sinh rule, since a power such as x^1.7 is not smooth at 0.

    The range is halved where the rule has not settled, as beside a pole just outside it.
    """

    def integrand(share: mpmath.mpf) -> mpmath.mpf:
        return mpmath.mpf(function(end * sp.Float(share, DIGITS)))

    def over(low: mpmath.mpf, high: mpmath.mpf, halvings: int) -> mpmath.mpf:
        value, error = mpmath.quad(
            lambda share: integrand(share) / scale, [low, high], error=True, maxdegree=6
        )
        if error <= _QUADRATURE_ERROR or not halvings:
            return value
        return over(low, middle := (low + high) / 2, halvings - 1) + over(
            middle, high, halvings - 1
        )

    with mpmath.workdps(DIGITS // 2):
        # mpmath's estimate of the error is absolute, so the integral is brought near to 1.
        scale = abs(integrand(0.3)) + abs(integrand(0.7)) or 1
        return end * sp.Float(scale * over(mpmath.mpf(0), 1, _MOST_HALVINGS), DIGITS)


@meaning(nodes.power_spectrum)
def _power_spectrum(drift: tuple, noise: tuple, weights: tuple, omega: sp.Expr) -> sp.Expr:
    with mpmath.workdps(DIGITS):
        spectrum = _spectrum(drift, noise, weights)
        return sp.Float(spectrum(mpmath.mpf(sp.N(omega, DIGITS)))[0], DIGITS)


@meaning(nodes.spectral_peak)
@_remembered
def _spectral_peak(drift: tuple, noise: tuple, weights: tuple) -> sp.Expr:
    """By a scan that takes in each natural frequency, and then a zero of the slope."""
    with mpmath.workdps(DIGITS):
        spectrum, modes = _spectrum(drift, noise, weights), eigenvalues(_in_mpmath(drift))
        scan = {abs(z.imag) + step * z.real / 2 for z in modes for step in range(-2, 3)}
        scan |= {abs(z) * factor for z in modes for factor in (1e-6, 0.1, 0.3, 0.6, 1.5, 4)}
        slopes = [(omega, spectrum(omega)[1]) for omega in sorted(scan) if omega > 0]
        peaks = [
            mpmath.findroot(lambda x: spectrum(x)[1], (low, high), solver="anderson", verify=False)
            for (low, rising), (high, falling) in itertools.pairwise(slopes)
            if rising > 0 > falling
        ]
        if not (best := max([0, *peaks], key=lambda omega: spectrum(omega)[0])):
            raise DomainError("The spectrum has no peak.")
        return sp.Float(best, DIGITS)


def _spectrum(drift: tuple, noise: tuple, weights: tuple) -> Any:
    """The function from a frequency to the power there and its slope, in complex numbers."""
    with _flint_bits(_SPECTRUM_BITS):
        b, s, c, identity = (
            flint.acb_mat(_in_flint(sp.Matrix(m)))
            for m in (drift, noise, weights, sp.eye(len(drift)))
        )

    def power_and_slope(omega: mpmath.mpf) -> tuple[mpmath.mpf, mpmath.mpf]:
        with _flint_bits(_SPECTRUM_BITS):
            matrix = identity * flint.acb(0, flint.arb(mpmath.mpf(omega))) - b.transpose()
            response = matrix.solve(c, algorithm="approx")
            row = response.conjugate().transpose() * s
            change = row * matrix.solve(response, algorithm="approx")
            power, slope = (row * response)[0, 0].real, 2 * change[0, 0].imag
        return mpmath.mpf(_as_float(power)), mpmath.mpf(_as_float(slope))

    return power_and_slope


@contextmanager
def _flint_bits(bits: int) -> Iterator[None]:
    earlier, flint.ctx.prec = flint.ctx.prec, bits
    try:
        yield
    finally:
        flint.ctx.prec = earlier


def _in_mpmath(entries: tuple) -> mpmath.matrix:
    return mpmath.matrix(sp.Matrix(entries).evalf(DIGITS).tolist())


@meaning(nodes.survival_chances)
@_remembered
def _survival_chances(growth: Any, slopes: Any, closed_forms: tuple, size: sp.Integer) -> tuple:
    """Implicit steps of the backward equation, ever longer. The closed forms play no part."""
    point = sp.ones(size, 1).evalf(DIGITS)
    haste = max(map(abs, sp.Matrix(slopes(*point)))) or 1
    for _ in range(10 * DIGITS):
        haste /= 10
        matrix = haste * sp.eye(size) - sp.Matrix(slopes(*point))
        steps = solved(matrix, sp.Matrix(growth(*point)))
        point = (point + sp.Matrix(steps)).applyfunc(lambda u: u if u > _NEGLIGIBLE else 0)
        if all(abs(step) <= _NEGLIGIBLE for step in steps):
            break
    return tuple(u if u > 100 * _NEGLIGIBLE else sp.S.Zero for u in point)


@meaning(groups.period_mgf)
def _period_mgf(period: Any, mean: list, theta: Any) -> list:
    def one(shape: Any, mean: sp.Expr, theta: sp.Expr) -> sp.Expr:
        if shape == Text("constant"):
            return sp.exp(mean * theta).evalf(DIGITS)
        shape = 1 if shape == Text("exponential") else shape
        return ((1 - mean * theta / shape) ** -shape).evalf(DIGITS)

    return entrywise(one, period, mean, theta)


@meaning(groups.binomial_sum)
def _binomial_sum(sizes: list, weights: list) -> sp.Expr:
    z = sp.Dummy()
    polynomial = sp.prod(sp.Poly(1 + w * z, z) ** n for n, w in zip(sizes, weights))
    return sum(sp.factorial(power - 1) * c for (power,), c in polynomial.terms() if power)


@meaning(groups.outer_less_diagonal)
def _outer_less_diagonal(left: list, right: list, decay: list) -> tuple:
    return rows(sp.Matrix(left) * sp.Matrix(right).T - sp.diag(*decay))


@meaning(groups.rank_one_lyapunov)
def _rank_one_lyapunov(left: list, right: list, decay: list, noise: list) -> tuple:
    return lyapunov(sp.Matrix(_outer_less_diagonal(left, right, decay)), sp.diag(*noise))
