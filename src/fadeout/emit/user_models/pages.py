"""The parts of a report, which a notebook and LaTeX both show, and the writing of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from ...model.names import latex_name, latex_text, markdown_text
from ...symbolic.short_forms import ShortForms
from ..display import Markdown
from .typesetting import LINE, Printer, broken, matrix_width, too_wide, width

_WIDEST_MATRIX = 8  # columns; a larger one is shown by its entries that are not 0


@dataclass(frozen=True)
class Prose:
    """The project's own words, with any mathematics between dollar signs."""

    text: str

    def latex(self) -> str:
        return self.text

    def markdown(self) -> str:
        return self.text


class Remark(Prose):
    """Plain text, which may quote a user's names."""

    def latex(self) -> str:
        return latex_text(self.text)

    def markdown(self) -> str:
        return markdown_text(self.text)


@dataclass(frozen=True)
class Display:
    lines: Sequence[str]  # if there are several, each has a & at which they are aligned

    @property
    def mathematics(self) -> str:
        if len(self.lines) == 1:
            return self.lines[0]
        return r"\begin{aligned}" + " \\\\\n".join(self.lines) + r"\end{aligned}"

    def latex(self) -> str:
        return f"\\begin{{equation}}\n\\fit{{{self.mathematics}}}\n\\end{{equation}}"

    def markdown(self) -> str:
        return f"$${self.mathematics}$$"


@dataclass
class Section:
    title: str
    prose: str
    blocks: list[Prose | Display] = field(default_factory=list)

    def markdown(self) -> Markdown:
        return Markdown("\n\n".join(block.markdown() for block in self.blocks))

    def latex(self) -> str:
        """A display belongs to the paragraph before it, so only prose starts a new one."""
        text = self.prose
        for block in self.blocks:
            starts_paragraph = isinstance(block, Prose) and block.text[0].isupper()
            text += "\n" * (1 + starts_paragraph) + block.latex()
        return text


class Writer:
    """Fills sections with formulas. Each name is numbered, and defined, where it first appears."""

    def __init__(self, short: ShortForms) -> None:
        self._short, self._names = short, short.names
        model = short.model
        self.levels = [*short.system.determined, *short.system.variables]
        self._symbols: dict[sp.Symbol, str] = {}
        if short.r0 not in model.parameters and short.r0.name != "R0":
            self._symbols[short.r0] = r"\mathcal{R}_0"  # the model's R0 is something else
        self._defined, self._counts = {short.r0, *self.levels}, Counter[str]()
        self.sections: dict[str, Section] = {}
        self._is_endemic, self.variable = False, short.omega

    def begin(
        self,
        name: str,
        title: str,
        prose: str,
        is_endemic: bool = False,
        variable: sp.Symbol | None = None,
    ) -> None:
        """With `is_endemic`, a compartment gets a star. Sums go by the powers of `variable`."""
        self._section = self.sections[name] = Section(title, prose)
        self._is_endemic, self.variable = is_endemic, variable or self._short.omega

    def at_endemic_point(self) -> None:
        self._is_endemic = True

    def subscripted(
        self, letter: str, symbols: Iterable[sp.Symbol], by: Iterable[sp.Symbol]
    ) -> None:
        """Set the symbols as one letter, with a compartment below each."""
        for symbol, level in zip(symbols, by):
            self._symbols[symbol] = f"{latex_name(letter)}_{{{latex_name(level.name)}}}"

    def letter(self, capital: str) -> str:
        """A result's usual letter, in another typeface if the model has that letter too."""
        return capital if self._names.is_free(capital) else rf"\mathsf{{{capital}}}"

    def set_apart(self, symbol: sp.Symbol, letters: Iterable[str]) -> None:
        """Set the symbol as the first of these letters that no name of the model looks like."""
        self._symbols[symbol] = latex_name(next(filter(self._names.is_free, letters), "small"))

    def say(self, text: str) -> None:
        self._section.blocks.append(Prose(text))

    def remark(self, text: str) -> None:
        self._section.blocks.append(Remark(text))

    def latex(self, value: sp.Basic) -> str:
        self._number(value)
        return self._printer().doprint(value)

    def show(
        self,
        equations: Iterable[tuple[str | sp.Expr, sp.Basic]],
        where: Mapping[sp.Symbol, sp.Expr] | None = None,
    ) -> None:
        """The equations, and then the definitions of their new names, and of those in `where`."""
        pending = list(equations)
        self._defined |= {left for left, _ in pending if isinstance(left, sp.Symbol)}
        self._number(sp.Tuple(*(sp.Tuple(*sp.flatten([right])) for _, right in pending)))
        self._section.blocks += self._displays(pending, where or {})

    def relations(self, relations: Iterable[sp.Rel], where: Mapping[sp.Symbol, sp.Expr]) -> None:
        self.show([("", relation) for relation in relations], where)

    def _displays(
        self, equations: list[tuple[str | sp.Expr, sp.Basic]], where: Mapping[sp.Symbol, sp.Expr]
    ) -> list[Prose | Display]:
        used: set[sp.Symbol] = set()
        blocks: list[Prose | Display] = [*self._packed(equations, used)]
        definitions: list[Display] = []
        while new := self._undefined(used, known := {**self._names.definitions, **where}):
            self._defined |= set(new)
            definitions += self._packed([(symbol, known[symbol]) for symbol in new], used)
        return [*blocks, Prose("where"), *definitions] if definitions else blocks

    def _undefined(
        self, used: set[sp.Symbol], known: Mapping[sp.Symbol, sp.Expr]
    ) -> list[sp.Symbol]:
        """In the order of their letters and numbers, since a reader looks them up."""
        new = (used & known.keys()) - self._defined
        return sorted(new, key=lambda s: (len(text := self.latex(s)), text))

    def _packed(
        self, equations: Iterable[tuple[str | sp.Expr, sp.Basic]], used: set[sp.Symbol]
    ) -> list[Display]:
        """Short equations share a line."""
        displays: list[Display] = []
        taken = LINE
        for left, right in equations:
            for lines, room in self._lines(left, right, used):
                if len(lines) == 1 and taken + room < LINE:
                    displays[-1] = Display([rf"{displays[-1].lines[0]}, \qquad {lines[0]}"])
                    taken += room + width(r", \qquad")
                else:
                    displays.append(Display(lines))
                    taken = room + width(r", \qquad")
        return displays

    def _lines(
        self, left: str | sp.Expr, right: sp.Basic, used: set[sp.Symbol]
    ) -> list[tuple[list[str], float]]:
        """The displays of one equation, each with its width."""
        if isinstance(right, sp.MatrixBase):
            if len(right) > 1:
                return self._matrix(str(left), sp.Matrix(right), used)
            [right] = right
        start = f"{left if isinstance(left, str) else self.latex(left)} ="
        end = ""
        if isinstance(right, sp.Rel):
            sign = {"==": "=", "!=": r"\neq", ">=": r"\geq", "<=": r"\leq"}.get(right.rel_op)
            used |= right.rhs.free_symbols
            start, end, right = "", f" {sign or right.rel_op} {self.latex(right.rhs)}", right.lhs
        room = LINE - width(start + end)
        self._number(right)
        while parts := list(too_wide(right, self._printer(), room)):
            right = right.xreplace({part: self._names.name(part, "part") for part in parts})
            self._number(right)
        used |= right.free_symbols
        if width(text := self.latex(right)) <= room or not right.is_Add:
            return [([f"{start} {text}{end}".strip()], width(start + text + end))]
        first, *rest = broken(self._printer().terms(right), room)
        lines = [f"{start}{{}}& {first}", *(f"& {line}" for line in rest)]
        return [([*lines[:-1], lines[-1] + end], LINE)]

    def _matrix(
        self, letter: str, matrix: sp.Matrix, used: set[sp.Symbol]
    ) -> list[tuple[list[str], float]]:
        """If it is too wide, its long entries are given apart."""
        self._number(sp.Tuple(*matrix))
        places = [(i, j) for i in range(matrix.rows) for j in range(matrix.cols)]
        apart: dict[sp.Expr, sp.Symbol] = {}
        if matrix_width(matrix, self._printer()) > LINE - width(f"{letter} = ()"):
            for i, j in places:
                if matrix[i, j] not in apart and width(self.latex(matrix[i, j])) > LINE / (
                    matrix.cols + 2
                ):
                    apart[matrix[i, j]] = sp.Dummy()
                    self._symbols[apart[matrix[i, j]]] = f"{letter}_{{{i + 1},{j + 1}}}"
        shown = matrix.applyfunc(lambda entry: apart.get(entry, entry))
        listed = [(self._symbols[apart[e]], e) for e in dict.fromkeys(matrix) if e in apart]
        if matrix.cols > _WIDEST_MATRIX:
            listed = [
                (f"{letter}_{{{i + 1},{j + 1}}}", matrix[i, j]) for i, j in places if matrix[i, j]
            ]
        used |= shown.free_symbols
        room = matrix_width(shown, self._printer()) + width(f"{letter} = ()")
        whole = [([f"{letter} = {self._printer().matrix(shown)}"], room if not apart else LINE)]
        rest = [display for left, entry in listed for display in self._lines(left, entry, used)]
        return rest if matrix.cols > _WIDEST_MATRIX else whole + rest

    def _number(self, value: sp.Basic) -> None:
        for symbol, kind in self._names.kinds.items():
            if symbol in value.free_symbols and symbol not in self._symbols:
                self._counts[kind] += 1
                letter = self._names.letters[kind]
                number = "" if kind == "total" else self._counts[kind]
                self._symbols[symbol] = latex_name(f"{letter}{number}")

    def _printer(self) -> Printer:
        stars = {v: f"{latex_name(v.name)}^{{*}}" for v in self.levels if self._is_endemic}
        return Printer(stars | self._symbols, self.levels, self.variable, self._names.is_negative)
