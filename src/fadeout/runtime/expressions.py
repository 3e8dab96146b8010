"""`.expression`: a kernel's closed form, found by running it on SymPy's symbols.

The kernel runs with a symbolic meaning for each of the runtime's names, and once for each way
through its special cases. So the expression is that of the very code which gives the numbers.
"""

from __future__ import annotations

import functools
import keyword
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from types import FunctionType
from typing import Any

import sympy as sp

from .domain import refuse
from .enclosures import Enclosures, using
from .equilibria.spectra import is_stable
from .errors import DomainError
from .kernels import Kernel, argument_kinds

_UNKNOWN = sp.Dummy("unknown")  # what a routine gives that only computes numbers
_GROUP, _GROUPS = sp.symbols("i k")
_DIGITS = 60


def _real_cube_root(x: sp.Expr) -> sp.Expr:
    reals = {symbol: sp.Dummy(real=True, nonzero=True) for symbol in x.free_symbols}
    return sp.cbrt(x) if x.xreplace(reals).is_nonnegative else sp.sign(x) * sp.cbrt(abs(x))


# The runtime's own functions of numbers, in SymPy's.
ELEMENTARY: dict[str, Callable[..., sp.Expr]] = {
    "normal_cdf": lambda x: sp.erfc(-x / sp.sqrt(2)) / 2,
    "normal_pdf": lambda x: sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi),
    "cbrt": _real_cube_root,
    "expm1": lambda x: sp.exp(x) - 1,
    "log1p": lambda x: sp.log(1 + x),
    "log_factorial": lambda x: sp.loggamma(x + 1),
    "scaled_upper_gamma": lambda a, z: sp.exp(z) * z**-a * sp.uppergamma(a, z),
    "largest": sp.Max,
    "complex_number": lambda real, imaginary: real + sp.I * imaginary,
}


def expression_of(kernel: Kernel, names: Sequence[str], defaults: Mapping[str, Any]) -> Any:
    """The result in the arguments `names`, or None if it has no closed form."""
    kinds = dict(zip(names, argument_kinds(kernel)))
    symbols = {name: sp.Symbol(_declared(name)) for name in names}
    arguments = {
        name: {"Value": symbols[name], "Values": sp.Indexed(symbols[name], _GROUP)}.get(
            kind, defaults.get(name)
        )
        for name, (kind, _) in kinds.items()
    }
    values = {
        symbols[name]: sp.Rational(Fraction(defaults[name]))
        for name, (kind, _) in kinds.items()
        if kind == "Value" and defaults.get(name) is not None
    }
    found = _Run(kernel, arguments, values).cases()
    for name, (_, is_optional) in kinds.items():
        if is_optional and found == symbols[name]:  # it only overrides the formula
            return _Run(kernel, arguments | {name: None}, values).cases()
    return found


def _declared(name: str) -> str:
    return name[:-1] if name.endswith("_") and keyword.iskeyword(name[:-1]) else name


class _Undecided(Exception):
    """A kernel has come to a condition that this run has no answer for."""


def _operation(function: Callable[..., Any], is_swapped: bool = False) -> Any:
    def method(self: _Term, *others: Any) -> _Term:
        operands = [self.form, *map(_plain, others)]
        return _Term(function(*(operands[::-1] if is_swapped else operands)), self.answers)

    return method


class _Term:
    """An expression whose comparisons are noticed. SymPy's own == would just say False."""

    def __init__(self, form: sp.Basic, answers: Mapping[sp.Basic, bool]) -> None:
        self.form, self.answers = form, answers

    __add__ = __radd__ = _operation(operator.add)
    __mul__ = __rmul__ = _operation(operator.mul)
    __sub__, __rsub__ = _operation(operator.sub), _operation(operator.sub, True)
    __truediv__, __rtruediv__ = _operation(operator.truediv), _operation(operator.truediv, True)
    __pow__, __neg__, __abs__ = _operation(operator.pow), _operation(operator.neg), _operation(abs)
    __lt__, __le__, __gt__, __ge__ = map(_operation, (sp.Lt, sp.Le, sp.Gt, sp.Ge))
    __eq__ = _operation(functools.partial(sp.Eq, evaluate=False))
    __ne__ = _operation(functools.partial(sp.Ne, evaluate=False))
    __getitem__ = _operation(lambda array, index: _UNKNOWN)  # a known array is a tuple

    def __bool__(self) -> bool:
        if not self.form.free_symbols:
            return bool(self.form.doit())
        if self.form not in self.answers:
            raise _Undecided(self.form)
        return self.answers[self.form]


def _plain(value: Any) -> Any:
    """A kernel's value, in SymPy's objects."""
    if isinstance(value, (tuple, list)):
        return tuple(map(_plain, value))
    if type(value) is int:
        return sp.Integer(value)
    return value.form if isinstance(value, _Term) else value


class _Run:
    """A copy of the kernel's module, in which the runtime's names work on symbols."""

    def __init__(
        self, kernel: Kernel, arguments: Mapping[str, Any], values: Mapping[sp.Symbol, sp.Expr]
    ) -> None:
        self._arguments, self._values = arguments, values
        self._answers: dict[sp.Basic, bool] = {}
        meanings: dict[str, Any] = _MEANINGS | {
            "integral": self._integral,
            "stable_point": self._stable_point,
            "survival_chances": self._survival_chances,
        }
        scope = dict(kernel.__globals__)
        for name, function in kernel.__globals__.items():
            if type(function) is FunctionType and function.__globals__ is kernel.__globals__:
                scope[name] = FunctionType(function.__code__, scope)
            elif type(function) is FunctionType:
                scope[name] = functools.partial(self._call, meanings.get(name, lambda *_: _UNKNOWN))
        self._kernel = scope[kernel.__name__]

    def cases(self) -> Any:
        """The result on every way through the kernel that agrees with the answers so far."""
        try:
            result = _plain(self._kernel(*map(self._wrapped, self._arguments.values())))
        except DomainError:
            return None
        except _Undecided as undecided:
            [condition], results = undecided.args, []
            for answer in (True, False):
                self._answers[condition] = answer
                results.append(self.cases())
            del self._answers[condition]
            return _joined(condition, *results)
        if isinstance(result, tuple):
            result = sp.ImmutableMatrix(result) if result else _UNKNOWN
        return None if result.has(_UNKNOWN) else result

    def _wrapped(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(self._wrapped, value))
        return _Term(value, self._answers) if isinstance(value, sp.Basic) else value

    def _call(self, meaning: Callable[..., Any], /, *arguments: Any, **_: Any) -> Any:
        return self._wrapped(meaning(*_plain(arguments)))

    def _at(self, function: Callable[..., Any], *point: sp.Expr) -> Any:
        return _plain(function(*self._wrapped(point)))

    def _numbers(self, forms: Sequence[sp.Expr]) -> list[Fraction] | None:
        """At the default values, with what is 0 but for rounding as 0. None unless all are real."""
        numbers = [form.xreplace(self._values).evalf(_DIGITS, chop=True) for form in forms]
        if not all(number.is_real for number in numbers):
            return None
        return [Fraction(exact.p, exact.q) for exact in map(sp.Rational, numbers)]

    def _integral(self, function: Callable[..., Any], end: sp.Expr) -> sp.Expr:
        variable = sp.Dummy("z")
        return sp.Integral(self._at(function, variable), (variable, 0, end))

    def _stable_point(
        self, infected: Sequence[int], jacobian: Any, nonnegatives: Any, forms: Any, *_: Any
    ) -> Any:
        """The only closed form, or else the one that the default values choose."""

        def is_chosen(point: Sequence[sp.Expr]) -> bool:
            levels, bounded = self._numbers(point), self._numbers(self._at(nonnegatives, *point))
            if not (levels and bounded and min(bounded) >= 0):
                return False
            slopes = [self._numbers(row) for row in self._at(jacobian, *point)]
            with using(Enclosures(4 * _DIGITS)):
                has_cases = not infected or any(levels[i] for i in infected)
                return has_cases and all(slopes) and is_stable([row or [] for row in slopes])

        points = [self._at(form) for form in forms]
        chosen = points if len(points) == 1 else [*filter(is_chosen, points)]
        return chosen[0] if len(chosen) == 1 else _UNKNOWN

    def _survival_chances(self, _growth: Any, _slopes: Any, forms: Any, _size: Any) -> Any:
        return self._at(forms[0]) if forms else _UNKNOWN


def _joined(condition: sp.Basic, if_so: Any, otherwise: Any) -> Any:
    """Special values may have a closed form that the rest lack, or lack one that the rest have."""
    is_special = isinstance(condition, sp.Eq)
    if is_special and if_so is None:
        return otherwise
    is_vector = isinstance(if_so, sp.MatrixBase)  # whose entries may exist only on a condition
    is_partial = otherwise is None and not (is_special or is_vector)
    if condition.has(_UNKNOWN) or if_so is None or is_partial:
        return None

    def either(mine: sp.Expr, other: sp.Expr | None) -> sp.Expr:
        return sp.Piecewise((mine, condition), *[(other, True)] * (other is not None))

    if not is_vector:
        return either(if_so, otherwise)
    others = [None] * len(if_so) if otherwise is None else otherwise
    return sp.ImmutableMatrix(*if_so.shape, [*map(either, if_so, others)])


def _over_groups(kind: type, term: sp.Expr) -> sp.Expr:
    index = sp.Symbol(f"j{len(term.atoms(sp.Sum, sp.Product)) or ''}")  # apart from any inside
    return kind(term.xreplace({_GROUP: index}), (index, 1, _GROUPS))


def _blocks(own: tuple, other: tuple, count: sp.Expr, is_column: bool = False) -> sp.Expr:
    """A matrix of `count` blocks a side, by a rule for its entries, since `count` is a symbol."""
    size, (row, column) = len(own), sp.symbols("row column", cls=sp.Dummy, integer=True)
    is_own = sp.true if is_column else sp.Eq(sp.floor(row / size), sp.floor(column / size))
    entries = (
        (
            sp.Piecewise((own[i][j], is_own), (other[i][j], True)),
            sp.Eq(row % size, i) & sp.Eq(column % size, j),
        )
        for i in range(size)
        for j in range(len(own[i]))
    )
    rule = sp.Lambda((row, column), sp.Piecewise(*entries))
    return sp.FunctionMatrix(size * count, 1 if is_column else size * count, rule)


def _repeated(entries: tuple, count: sp.Expr) -> sp.Expr:
    column = tuple((entry,) for entry in entries)
    return _blocks(column, column, count, is_column=True)


_MEANINGS: dict[str, Callable[..., Any]] = {
    **ELEMENTARY,
    **{
        name: getattr(sp, name) for name in ("atan", "cos", "exp", "harmonic", "log", "sin", "sqrt")
    },
    "any_fails": lambda *provisos: False,
    "circle_constant": lambda: sp.pi,
    "exchangeable_blocks": _blocks,
    "power": sp.Pow,
    "product": functools.partial(_over_groups, sp.Product),
    "ratio": sp.Rational,
    "refuse": refuse,
    "repeated": _repeated,
    "total": functools.partial(_over_groups, sp.Sum),
    "with_zeros": lambda matrix: matrix,
}
