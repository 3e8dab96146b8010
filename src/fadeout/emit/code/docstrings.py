"""A formula in words and in LaTeX, for docstrings and reference pages."""

from __future__ import annotations

import functools
import textwrap
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from ...model.names import python_name
from ...model.typeset import latex
from ...symbolic.groups import ones_like
from ...symbolic.nodes import any_fails
from ..notation import differs_by_group, value_latex
from ..records import Check, Formula, Helper, Module, Recipe, Rule
from .body import relation_text
from .plan import (
    Assignment,
    Branch,
    Return,
    Step,
    expression_of,
    helpers_used,
    plan,
    symbols_used,
    walk,
)

_Symbols = frozenset[sp.Symbol]


def steps_of(formula: Formula) -> list[Step]:
    return plan(formula.recipe, [parameter.symbol for parameter in formula.parameters])


def optional_symbols(formula: Formula) -> list[sp.Symbol]:
    """The parameters without a default that a call may still leave out."""
    needed = symbols_used(steps_of(formula), into_fallbacks=False)
    return [
        p.symbol
        for p in formula.parameters
        if p.default is None and (p.symbol not in needed or p.symbol in formula.recipe.definitions)
    ]


def source_text(module: Module, formula: Formula) -> str:
    cited = ", ".join(formula.equations)
    return f"{module.source}, {cited}" if cited else f"derived from the table of {module.source}"


def domain_text(formula: Formula) -> str:
    steps = steps_of(formula)
    used = symbols_used(steps)
    rules: list[str] = []
    for parameter in formula.parameters:
        if parameter.symbol in used:
            rules += map(relation_text, parameter.rules)
            rules += [f"{parameter.symbol} whole"] * parameter.is_whole
    shared = [s for kind in helpers_used(steps).values() for s in kind.recipe.statements]
    for step in [*walk(steps), *shared]:
        if isinstance(step, (Rule, Check)):
            rules.append(relation_text(step.relation) if isinstance(step, Rule) else step.text)
    return "; ".join(dict.fromkeys(rules)) or "any real values"


def docstring(module: Module, formula: Formula) -> str:
    used = symbols_used(steps_of(formula))
    arguments = [
        f"{python_name(p.symbol.name)}: {p.meaning}" for p in formula.parameters if p.symbol in used
    ]
    if unused := [python_name(p.symbol.name) for p in formula.parameters if p.symbol not in used]:
        arguments.append(f"{', '.join(unused)}: accepted, and without effect on the result")
    arguments.append("digits: how many significant digits are guaranteed")
    facts = [
        f"Units: {formula.units}.",
        f"Domain: {domain_text(formula)}.",
        f"Validity: {formula.validity}",
        f"Source: {source_text(module, formula)}.",
    ]
    if formula.printed:
        facts.append("The text differs from the derivation; .as_printed(...) evaluates the text.")
    fill = functools.partial(textwrap.fill, width=88)
    facts = [fill(fact, subsequent_indent="    ") for fact in facts]
    arguments = [fill(line, initial_indent="    ", subsequent_indent=" " * 8) for line in arguments]
    return "\n".join([fill(formula.summary), "", *facts, "", "Args:", *arguments])


def formula_latex(formula: Formula) -> str:
    return r",\quad ".join(latex_parts(formula))


def _without_fallbacks(recipe: Recipe) -> Recipe:
    """Another way to the same number is no part of a formula."""
    fallbacks = [
        s for s in recipe.statements if isinstance(getattr(s, "condition", None), any_fails)
    ]
    return replace(recipe, statements=[s for s in recipe.statements if s not in fallbacks])


def latex_parts(formula: Formula) -> list[str]:
    """The result, then each quantity that it uses."""
    steps = steps_of(replace(formula, recipe=_without_fallbacks(formula.recipe)))
    per_group = _per_group_symbols(formula, steps)
    parts = [_cases_latex(steps, per_group), *_definitions_latex(steps, per_group)]
    for kind in helpers_used([s for s in steps if not isinstance(s, Check)]).values():
        parts += _helper_latex(kind)  # type: ignore[arg-type]
    return list(dict.fromkeys(parts))


@functools.lru_cache(maxsize=32)
def _helper_latex(kind: type[Helper]) -> list[str]:
    steps = plan(_without_fallbacks(kind.recipe), kind.variables)
    return [f"{latex(kind(*kind.variables))} = {_cases_latex(steps)}", *_definitions_latex(steps)]


def _per_group_symbols(formula: Formula, steps: Sequence[Step]) -> _Symbols:
    found = {p.symbol for p in formula.parameters if p.kind == "Values"}
    for step in walk(steps) if found else ():
        if isinstance(step, Assignment) and differs_by_group(step.value, found):
            found.add(step.symbol)
    return frozenset(found)


@functools.lru_cache(maxsize=512)
def _definition_latex(symbol: sp.Symbol, value: sp.Basic, per_group: _Symbols) -> str:
    """Cached, since several functions of a module share their longest definitions."""
    return f"{value_latex(symbol, per_group)} = {value_latex(value, per_group)}"


def _cases_latex(steps: Sequence[Step], per_group: _Symbols = frozenset()) -> str:
    def result(block: Sequence[Step]) -> str:
        return next(value_latex(s.value, per_group) for s in block if isinstance(s, Return))

    branches = (step for step in steps if isinstance(step, Branch))
    rows = [f"{result(b.steps)} & {value_latex(b.condition, per_group)}" for b in branches]
    if not rows:
        return result(steps)
    rows.append(rf"{result(steps)} & \text{{otherwise}}")
    return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"


def _definitions_latex(steps: Sequence[Step], per_group: _Symbols = frozenset()) -> list[str]:
    """The definitions that the result or the choice of its case depends on.

    Those of the domain checks are left out, and so are the default values of arguments.
    """
    needed: set[sp.Symbol] = set()
    parts = []
    for step in reversed(list(walk(steps))):
        if isinstance(step, Assignment):
            if step.symbol in needed and not isinstance(step.value, ones_like):
                parts.append(_definition_latex(step.symbol, step.value, per_group))
                needed |= step.value.free_symbols
        elif isinstance(step, (Return, Branch)):
            needed |= expression_of(step).free_symbols
    return parts
