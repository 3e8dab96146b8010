"""The runtime's routines in a paper's notation, with an index on whatever differs by group."""

from collections.abc import Collection
from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE

from ..model.typeset import Typesetter
from ..symbolic.groups import binomial_sum, matrix_total, product, total
from ..symbolic.nodes import Routine, positive_root

_ONES = r"\mathbf{1}"


def value_latex(value: Any, per_group: Collection[sp.Symbol] = ()) -> str:
    return Notation(per_group).doprint(_as_matrix(value))


def differs_by_group(value: sp.Basic, per_group: Collection[sp.Symbol]) -> bool:
    """Whether one of these symbols stands in the value outside every sum over the groups."""
    if isinstance(value, (total, product, binomial_sum, matrix_total, positive_root)):
        return False
    return value in per_group or any(differs_by_group(part, per_group) for part in value.args)


def _as_matrix(value: Any) -> Any:
    is_matrix = isinstance(value, sp.Tuple) and value and all(type(r) is sp.Tuple for r in value)
    return sp.Matrix(value.args) if is_matrix else value


def _lyapunov_solution(drift: str, noise: str) -> str:
    equation = r"B \Sigma + \Sigma B^{\top} + S = 0"
    return rf"\left\{{\Sigma : {equation},\ B = {drift},\ S = {noise}\right\}}"


class Notation(Typesetter):
    """A method `_set_NAME` typesets the routine of that name from its arguments."""

    def __init__(self, per_group: Collection[sp.Symbol], index: str = "i") -> None:
        super().__init__()
        self._per_group = per_group
        self._index = f"_{{{index}}}" if per_group else ""

    def _print(self, expr: Any, **options: Any) -> str:
        method = isinstance(expr, Routine) and getattr(self, f"_set_{type(expr).__name__}", None)
        if not method:
            return super()._print(expr, **options)
        text = method(*expr.args)
        return f"{{{text}}}^{{{options['exp']}}}" if options.get("exp") else text

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        name = super()._print_Symbol(symbol)
        if symbol not in self._per_group:
            return name
        return (f"{{{name}}}" if "_" in name else name) + self._index

    def _factor(self, value: sp.Basic) -> str:
        return self.parenthesize(_as_matrix(value), PRECEDENCE["Add"])

    def _set_log1p(self, x: sp.Expr) -> str:
        return rf"\ln\left(1 + {self._factor(x)}\right)"

    def _set_expm1(self, x: sp.Expr) -> str:
        return rf"\left(e^{{{self._print(x)}}} - 1\right)"

    def _set_total(self, term: sp.Expr) -> str:
        return rf"\left[\sum{self._index} {self._factor(term)}\right]"

    def _set_product(self, term: sp.Expr) -> str:
        return rf"\left[\prod{self._index} {self._factor(term)}\right]"

    def _set_period_mgf(self, period: sp.Expr, mean: sp.Expr, theta: sp.Expr) -> str:
        return rf"\varphi{self._index}\left({self._print(theta)}\right)"

    def _set_group_sizes(self, size: sp.Expr, shares: sp.Expr) -> str:
        return self._print(size * shares)

    def _set_binomial_sum(self, sizes: sp.Expr, weights: sp.Expr) -> str:
        i = self._index
        return (
            rf"\left[\sum_{{m \neq 0}} \left(\sum{i} m{i} - 1\right)! \prod{i} "
            rf"\binom{{{self._print(sizes)}}}{{m{i}}} "
            rf"\left({self._print(weights)}\right)^{{m{i}}}\right]"
        )

    def _set_diagonal(self, entries: sp.Expr) -> str:
        return rf"\operatorname{{diag}}\left({self._print(entries)}\right)"

    def _set_outer_less_diagonal(self, left: sp.Expr, right: sp.Expr, decay: sp.Expr) -> str:
        outer = f"{self._factor(left)} {Notation(self._per_group, 'j')._factor(right)}"
        return rf"\left({outer}\right)_{{ij}} - {self._set_diagonal(decay)}"

    def _set_rank_one_lyapunov(self, *parts: sp.Expr) -> str:
        *drift, noise = parts
        return _lyapunov_solution(self._set_outer_less_diagonal(*drift), self._set_diagonal(noise))

    def _set_lyapunov(self, drift: sp.Basic, noise: sp.Basic) -> str:
        return _lyapunov_solution(self._factor(drift), self._factor(noise))

    def _set_next_generation_radius(self, infection: sp.Basic, loss: sp.Basic) -> str:
        return rf"\rho\left({self._factor(infection)} {{{self._factor(loss)}}}^{{-1}}\right)"

    def _set_matrix_total(self, matrix: sp.Basic) -> str:
        return rf"{_ONES}^{{\top}} {self._factor(matrix)} {_ONES}"

    def _set_repeated(self, entries: sp.Basic, count: sp.Expr) -> str:
        return rf"{_ONES}_{{{self._print(count)}}} \otimes {self._print(entries)}"

    def _set_exchangeable_blocks(self, own: sp.Basic, other: sp.Basic, count: sp.Expr) -> str:
        identity = f"I_{{{self._print(count)}}}"
        others = rf"\left({_ONES} {_ONES}^{{\top}} - {identity}\right)"
        return rf"{identity} \otimes {self._factor(own)} + {others} \otimes {self._factor(other)}"
