"""SymPy functions for what the runtime provides. Each is emitted as a call of the same name."""

from typing import Any

import sympy as sp

from ..runtime.expressions import ELEMENTARY


class Routine(sp.Function):
    """A function that the runtime evaluates, and that SymPy leaves alone."""

    symbol: str | None = None  # its name in LaTeX

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = self.symbol or r"\operatorname{" + type(self).__name__.replace("_", r"\,") + "}"
        call = rf"{name}\left({', '.join(printer._print(a) for a in self.args)}\right)"
        return call if exp is None else rf"{call}^{{{exp}}}"


class normal_cdf(Routine):
    symbol = r"\Phi"


class normal_pdf(Routine):
    symbol = r"\varphi"


class cbrt(Routine):
    """The real cube root."""

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        root = rf"\sqrt[3]{{{printer._print(self.args[0])}}}"
        return root if exp is None else rf"{root}^{{{exp}}}"


class expm1(Routine):
    """exp(x) - 1, accurate near 0."""


class log1p(Routine):
    """log(1 + x), accurate near 0."""


class largest(Routine):
    """Unlike sympy.Max, it spends no time on trying to order its arguments."""

    symbol = r"\max"


class complex_number(Routine):
    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return printer._print(self.args[0] + sp.I * self.args[1])


class repeated(Routine):
    """(entries, count): the entries, count times over."""


class exchangeable_blocks(Routine):
    """(own, other, count): the block matrix with `own` on its diagonal and `other` off it."""


class first_passage(Routine):
    """(start, moves, is_absorbed, reward): see `Chain.by_elimination`."""


class log_factorial(Routine):
    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return printer._print(sp.log(sp.factorial(self.args[0])))


class scaled_upper_gamma(Routine):
    """(a, z): exp(z) * z**-a * Gamma(a, z)."""

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return printer._print(elementary(self))


class positive_root(Routine):
    """(function, upper): where a function that is positive near 0 turns negative."""

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        unknown, value = (printer._print(e) for e in (*self.args[0].variables, self.args[0].expr))
        return rf"\left\{{{unknown} > 0 : {value} = 0\right\}}"


class stable_point(Routine):
    """The runtime's choice of the equilibrium that is positive and stable."""

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return r"\text{the positive, stable zero of the drift}"


class integral(Routine):
    """(function, end): from 0 to `end`."""

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        function, end = self.args
        return printer._print(sp.Integral(function.expr, (*function.variables, 0, end)))


class lyapunov(Routine):
    """(drift, noise): the covariance, solved for numerically."""


class next_generation_radius(Routine):
    """(infection, loss): the spectral radius of infection * loss^-1."""


class power_spectrum(Routine):
    """(drift, noise, weights, omega): that of the weighted sum of the variables."""


class spectral_peak(Routine):
    """(drift, noise, weights): the angular frequency at which that spectrum is highest."""


class survival_chances(Routine):
    """(growth, slopes, closed_forms, size): the largest zero of `growth` in [0, 1]."""

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        growth = self.args[0]
        unknowns, equations = map(printer._print, (growth.variables, growth.expr))
        return rf"\max \left\{{{unknowns} \le 1 : {equations} = 0\right\}}"


class any_fails(Routine):
    """(proviso, ...): the condition on which a closed form gives way to another method."""


class with_zeros(Routine):
    """A matrix whose entries may cancel to 0."""

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        rows = self.args[0]
        return printer._print(sp.Matrix(rows.args) if isinstance(rows, sp.Tuple) else rows)


class entry(Routine):
    """(array, index, ...): one entry of a vector or matrix."""

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        place = ",".join(str(index + 1) for index in self.args[1:])
        return f"{{{printer._print(self.args[0])}}}_{{{place}}}" + (f"^{{{exp}}}" if exp else "")


def check(name: str, *arguments: sp.Basic) -> sp.Basic:
    """A call to the runtime's domain check of that name."""
    return type(name, (Routine,), {})(*arguments)


def elementary(expression: sp.Basic) -> sp.Basic:
    """The expression in SymPy's own functions, as far as they reach."""
    return expression.replace(
        lambda node: isinstance(node, Routine) and type(node).__name__ in ELEMENTARY,
        lambda node: ELEMENTARY[type(node).__name__](*node.args),
    )
