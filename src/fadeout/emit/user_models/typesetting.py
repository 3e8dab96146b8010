"""Formulas as a paper sets them: the factors in their usual order, and lines that fit the page."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import sympy as sp

from ...model.names import is_word, latex_name
from ..notation import Notation

LINE = 40.0  # in ems: the width of the text, less the room for a number
# Rough widths in ems. The page shrinks any display that these have misjudged.
_LETTER, _SCRIPT, _SIGN, _BRACKETS, _COLUMN_GAP = 0.62, 0.45, 1.25, 1.0, 1.0


class Printer(Notation):
    """`names` has the LaTeX of some symbols. `levels` go last in a product.

    A sum goes by the rising powers of `variable`, which follows its coefficient. A factor that
    `is_negative` is turned round, so that the sign of a product stands before it.
    """

    def __init__(
        self,
        names: Mapping[sp.Symbol, str],
        levels: Sequence[sp.Symbol] = (),
        variable: sp.Symbol | None = None,
        is_negative: Callable[[sp.Expr], bool] = lambda value: False,
    ) -> None:
        super().__init__(())
        self._settings["inv_trig_style"] = "full"
        self._names, self._variables = names, [variable] if variable else []
        self._is_negative = is_negative
        self._last = [*levels, *self._variables]

    def matrix(self, matrix: sp.Matrix) -> str:
        rows = [[self.doprint(entry) for entry in row] for row in matrix.tolist()]
        if not any(r"\frac" in entry for row in rows for entry in row):
            body = r" \\ ".join(map(" & ".join, rows))
        else:  # in the size of a display, and so with room between the rows
            lines = (" & ".join(row).replace(r"\frac", r"\dfrac") for row in rows)
            body = r" \\[2.5ex] ".join(lines)
        return rf"\begin{{pmatrix}}{body}\end{{pmatrix}}"

    def terms(self, total: sp.Expr) -> list[str]:
        """Each with its sign. A positive one comes first, as in 1 - I."""
        terms = total.as_ordered_terms()
        rising = [s for s in self._variables if total.has(s) and total.is_polynomial(s)]
        terms.sort(key=lambda term: [term.as_coeff_exponent(s)[1] for s in rising])
        terms = [self._upright(term) for term in terms]
        first = next((term for term in terms if not _is_negative(term)), terms[0])
        terms.remove(first)
        signed = (
            f"- {self._summand(_negated(t))}" if _is_negative(t) else f"+ {self._summand(t)}"
            for t in terms
        )
        return [self._print(first), *signed]

    def _summand(self, term: sp.Expr) -> str:
        return rf"\left({self._print(term)}\right)" if term.is_Add else self._print(term)

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return self._names.get(symbol) or latex_name(symbol.name)

    def _print_Add(self, total: sp.Expr, order: Any = None) -> str:
        if _content(total) != 1:
            return self._product(sp.S.One, [total])
        return " ".join(self.terms(total))

    def _print_Mul(self, product: sp.Expr) -> str:
        number, rest = self._upright(product).as_coeff_Mul()
        return self._product(number, sp.Mul.make_args(rest))

    def _upright(self, product: sp.Expr) -> sp.Expr:
        if not product.is_Mul:
            return product
        (number, rest), factors = product.as_coeff_Mul(), []
        for factor in sp.Mul.make_args(rest):
            base, power = factor.as_base_exp()
            is_turned = base.is_Add and power.is_Integer and self._is_negative(base)
            factors.append((-base) ** power if is_turned else factor)
            number *= (-1) ** power if is_turned else 1
        return sp.Mul(*[number] * (number != 1), *factors, evaluate=False)

    def _print_Pow(self, power: sp.Pow) -> str:
        if power.exp.is_Rational and power.exp < 0:
            return self._product(sp.S.One, [power])
        if power.exp == sp.S.Half:
            return rf"\sqrt{{{self._print(power.base)}}}"
        base = self._print(power.base)
        is_bare = power.base.is_Symbol or power.base.is_Integer or power.base is sp.pi
        if not is_bare or "^" in base:
            base = f"{{{base}}}" if is_bare else rf"\left({base}\right)"
        return f"{base}^{{{power.exp if power.exp.is_Rational else self._print(power.exp)}}}"

    def _print_log(self, call: sp.log, exp: str | None = None) -> str:
        inside = self._print(call.args[0])
        return rf"\ln {inside}" if call.args[0].is_Atom else rf"\ln\left({inside}\right)"

    def _print_Float(self, number: sp.Float) -> str:
        mantissa, _, exponent = f"{float(number):.6g}".partition("e")
        return mantissa + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")

    def _product(self, number: sp.Expr, factors: Sequence[sp.Expr]) -> str:
        if not number.is_Rational:  # a rounded coefficient
            return f"{self._print(number)} \\, {self._product(sp.S.One, factors)}"
        contents = [_content(factor) for factor in factors]
        number, factors = number * sp.Mul(*contents), [f / c for f, c in zip(factors, contents)]
        above, below = [sp.Integer(abs(number).p)], [sp.Integer(number.q)]
        for factor in factors:
            is_divisor = factor.is_Pow and factor.exp.is_Rational and factor.exp < 0
            (below if is_divisor else above).append(1 / factor if is_divisor else factor)
        sign = "- " * bool(number < 0)
        # A function, or a power of the series' variable, reads better after its coefficient.
        after = [f for f in above if f.as_base_exp()[0] in self._variables or f.has(sp.Function)]
        after = [f for f in after if not (f.is_Pow and f.exp == sp.S.Half)]
        if len(above) - len(after) < 2 or sp.Tuple(*below).has(*self._variables, sp.Function):
            after = []
        above = [factor for factor in above if factor not in after]
        tail = rf" \, {self._side(after, is_alone=False)}" if after else ""
        if below == [1]:
            return sign + self._side([*above, *after], is_alone=False)
        if not ((tops := _roots(above)) and (bottoms := _roots(below))):
            return rf"{sign}\frac{{{self._side(above)}}}{{{self._side(below)}}}{tail}"
        inside = sp.Mul(*(root.base for root in tops)) / sp.Mul(*(root.base for root in bottoms))
        outside = sp.Mul(*(f for f in above if f not in tops)) / sp.Mul(
            *(f for f in below if f not in bottoms)
        )
        whole = sp.numer(inside.as_coeff_Mul()[0])
        if sp.denom(outside.as_coeff_Mul()[0]) % whole == 0:  # SymPy has sqrt(6)/6 for 1/sqrt(6)
            inside, outside = inside / whole**2, outside * whole
        head = "" if outside == 1 else self._summand(outside)
        return rf"{sign}{head} \sqrt{{{self._print(inside)}}}{tail}"

    def _side(self, factors: Sequence[sp.Expr], is_alone: bool = True) -> str:
        roots = _roots(factors)
        kept = sorted((f for f in factors if f != 1 and f not in roots), key=self._place)
        is_bare = is_alone and len(kept) == 1 and not roots
        texts = [self._print(f) if is_bare else self._summand(f) for f in kept]
        if roots:
            root = rf"\sqrt{{{self._side([root.base for root in roots])}}}"
            is_constant = all(root.is_number for root in roots)
            before = sum(f.is_Number if is_constant else not f.has(sp.Function) for f in kept)
            texts.insert(before, root + r"\,")
        bases = (factor.as_base_exp()[0] for factor in kept)
        has_word = any(b.is_Symbol and b not in self._names and is_word(b.name) for b in bases)
        has_numbers = sum(factor.as_base_exp()[0].is_Number for factor in kept) > 1
        return (r" \cdot " if has_word or has_numbers else " ").join(texts) or "1"

    def _place(self, factor: sp.Expr) -> tuple[Any, ...]:
        """Numbers, small letters, capitals, sums of those, the levels, other sums, functions."""
        base = factor.base if factor.is_Pow else factor
        if base in self._last:
            return 4, self._last.index(base), ""
        if base.is_Symbol:
            text = self._print(base)
            return 1 + text.lstrip("\\")[0].isupper(), not text.startswith("\\"), text
        if base.has(sp.Function):
            return 6, base.is_Function, str(base)
        return (0 if base.is_Atom else 5 if base.has(*self._last) else 3), 0, str(base)


def _negated(term: sp.Expr) -> sp.Expr:
    """Without the multiplying out that SymPy's own minus does."""
    number, rest = term.as_coeff_Mul()
    return sp.Mul(*[-number] * (number != -1), *sp.Mul.make_args(rest), evaluate=False)


def _content(value: sp.Expr) -> sp.Expr:
    """The number that every term of a sum has, since SymPy multiplies 2(a + b) out."""
    sizes = {abs(term.as_coeff_Mul()[0]) for term in value.args} if value.is_Add else ()
    return min(sizes) if len(sizes) == 1 else sp.S.One


def _roots(factors: Sequence[sp.Expr]) -> list[sp.Expr]:
    return [factor for factor in factors if factor.is_Pow and factor.exp == sp.S.Half]


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def width(text: str) -> float:
    """About how many ems a line of LaTeX takes."""
    total, position = 0.0, 0
    while position < len(text):
        if text.startswith(r"\frac", position):
            top, position = _group(text, position + len(r"\frac"))
            bottom, position = _group(text, position)
            total += max(width(top), width(bottom)) + _LETTER / 2
        elif text.startswith(("_{", "^{"), position):
            script, position = _group(text, position + 1)
            total += width(script) * _SCRIPT / _LETTER
        else:
            token = _TOKEN.match(text, position)[0]  # type: ignore[index]
            total, position = total + _WIDTHS.get(token, _LETTER), position + len(token)
    return total


_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_WIDTHS = {
    **dict.fromkeys((" ", "{", "}", r"\left", r"\right", r"\mathrm", r"\operatorname"), 0.0),
    **dict.fromkeys("+-=<>", _SIGN),
    **dict.fromkeys("()", _BRACKETS / 2),
    r"\,": 0.17,
    r"\qquad": 2.0,
}


def _group(text: str, start: int) -> tuple[str, int]:
    """What the brace at `start` encloses, and the position after it."""
    depth = 0
    for brace in re.compile(r"\\.|[{}]").finditer(text, start):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if depth == 0 and brace[0] == "}":
            return text[start + 1 : brace.start()], brace.end()
    raise ValueError("A brace is not closed.")


def broken(terms: Sequence[str], room: float) -> list[str]:
    """The terms of a sum, in as few lines as hold them."""
    lines = [terms[0]]
    for term in terms[1:]:
        if width(f"{lines[-1]} {term}") > room:
            lines.append(term)
        else:
            lines[-1] += f" {term}"
    return lines


def too_wide(value: sp.Expr, printer: Printer, room: float) -> Iterator[sp.Expr]:
    """The widest sum inside each term that no line can hold. It needs a name of its own."""
    for term in sp.Add.make_args(value):
        if width(printer.doprint(term)) > room:
            bound = set().union(*(function.variables for function in term.atoms(sp.Lambda)))
            sums = [total for total in term.atoms(sp.Add) if not total.has(*bound)]
            if sums:
                yield max(sums, key=lambda total: (width(printer.doprint(total)), str(total)))


def matrix_width(matrix: sp.Matrix, printer: Printer) -> float:
    columns = (matrix.col(j) for j in range(matrix.cols))
    return sum(max(width(printer.doprint(e)) for e in column) + _COLUMN_GAP for column in columns)
