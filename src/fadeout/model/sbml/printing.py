"""Formulas as the text of a model file, and SBML's identifiers as its names."""

import re
from collections.abc import Collection, Iterable, Mapping

from ...runtime.errors import ModelError
from ..names import LONGEST_NAME, python_name
from ..toml_writer import number_text
from .formula import COMPARISONS, Formula, nested, signed_terms

# Identifiers that an editor made up, for which the name that it displays says more.
_MADE_UP = re.compile(r"(species|parameter|reaction|compartment)_\d+|mw[0-9a-f_]{36}|.*_J\d+")
_ROOM_FOR_SUFFIX = 6  # characters


def names_for(
    identifiers: Iterable[str], titles: Mapping[str, str], reserved: Collection[str] = ()
) -> dict[str, str]:
    """A distinct name for each identifier: itself, if that is valid and not made up."""
    wanted = {identifier: _wanted(identifier, titles) for identifier in identifiers}
    taken, names = set(reserved), {}
    for identifier in sorted(wanted, key=lambda key: wanted[key] != key):
        found, count = wanted[identifier], 1
        while python_name(found) in taken:
            count += 1
            found = f"{wanted[identifier][: LONGEST_NAME - _ROOM_FOR_SUFFIX]}_{count}"
        taken.add(python_name(found))
        names[identifier] = found
    return names


def words_of(formulas: Iterable[Formula]) -> set[str]:
    """The language's own words in these formulas, which a declared name would hide."""
    kinds = {node.kind for formula in formulas for node in formula.nodes()}
    words = kinds & {"pi", "min", "max", "abs", "sin", "cos", "exp", "log", "sqrt"}
    return (
        words
        | ({"t"} if "time" in kinds else set())
        | ({"if"} if kinds & {*COMPARISONS} else set())
    )


def text(formula: Formula, names: Mapping[str, str]) -> str:
    def bare(node: Formula) -> str:
        if node.kind == "number":
            written = number_text(node.content)
            # Beside a compartment called e, 2e-8 could be a difference.
            return re.sub("e(.*)", r"*10^(\1)", written) if "e" in names.values() else written
        if node.kind == "name":
            return names[node.content]
        if node.kind == "refused":
            raise ModelError(node.content)
        if node.kind in ("time", "pi"):
            return "t" if node.kind == "time" else "pi"
        if node.kind in ("sum", "minus"):
            signed = "".join(f" {'+' if s > 0 else '-'} {bare(t)}" for s, t in signed_terms(node))
            return ("-" if signed[1] == "-" else "") + signed[3:]
        if node.kind in ("product", "inverse"):
            above = [factor(f) for f in node.factors if f.kind != "inverse"]
            below = [factor(f.parts[0]) for f in node.factors if f.kind == "inverse"]
            divisor = f"({'*'.join(below)})" if len(below) > 1 else "".join(below)
            return ("*".join(above) or "1") + (f"/{divisor}" if below else "")
        if node.kind == "piecewise":
            return bare(nested(*node.parts))
        if node.kind == "power":
            return "^".join(f"({bare(p)})" if p.kind == "power" else factor(p) for p in node.parts)
        parts = [bare(part) for part in node.parts]
        if node.kind in COMPARISONS:
            return f"if({parts[0]} {node.kind} {parts[1]}, {parts[2]}, {parts[3]})"
        return f"{node.kind}({', '.join(parts)})"

    def factor(node: Formula) -> str:
        written = bare(node)
        is_compound = node.kind in ("sum", "minus", "product", "inverse") or (
            node.kind == "number" and re.search("[*/]", written)
        )
        return f"({written})" if is_compound else written

    return bare(formula)


def _wanted(identifier: str, titles: Mapping[str, str]) -> str:
    """An identifier with a colon is ours, and its title is its name."""
    uses_title = ":" in identifier or _MADE_UP.fullmatch(identifier)
    for source in (titles.get(identifier, "") if uses_title else "", identifier):
        if word := re.sub(r"\W+", "_", source, flags=re.ASCII).lstrip("_"):
            word = word if source == identifier else word.rstrip("_")
            return (f"x{word}" if word[0].isdigit() else word)[:LONGEST_NAME]
    return "x"
