"""What the names in a model's expressions stand for."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import sympy as sp

from ..runtime.errors import ModelError, suggestion
from .entries import number, within
from .expressions import DEEPEST_NESTING, Parsed, parse
from .names import python_name
from .time import TIME, Schedule, in_steps


class Scope:
    """Definitions are written out. `t` and `pi` are time and π, unless the model declares them."""

    def __init__(
        self,
        compartments: Collection[str],
        parameters: Mapping[sp.Symbol, sp.Rational],
        definitions: Mapping[str, Any],
        schedules: Mapping[str, Mapping[str, Sequence[str]]],
        origins: Mapping[str, str],
    ) -> None:
        self._compartments, self._parameters = set(compartments), parameters
        self._definitions, self._origins = definitions, origins
        self._schedules = schedules
        # By the name of each schedule that has been looked up.
        self.step_functions: dict[str, dict[sp.Symbol, Schedule]] = {}
        self._require_distinct(
            {
                "a compartment": compartments,
                "a parameter": [symbol.name for symbol in parameters],
                "a definition": definitions,
                "a schedule": schedules,
            }
        )
        usual = {"t": TIME, "pi": sp.pi, "π": sp.pi}
        symbols = (*map(sp.Symbol, compartments), *parameters)
        self._written = {*definitions, *schedules}
        self._resolved = {name: Parsed(x) for name, x in usual.items() if name not in self._written}
        self._resolved |= {symbol.name: Parsed(symbol) for symbol in symbols}
        self._resolving: list[str] = []

    def expression(self, text: str) -> sp.Expr:
        return self._parse(text).expression

    def timeless(self, text: str) -> sp.Expr:
        expression = self.expression(text)
        varying = expression.free_symbols - self._parameters.keys()
        if found := {symbol.name for symbol in varying if not self._is_count(symbol)}:
            raise ModelError(f"it may not vary in time, but has {min(found)}.")
        return expression

    def constant(self, text: str) -> sp.Expr:
        """An expression in the parameters alone."""
        return self._without_counts(self.timeless(text))

    def look_up(self, name: str) -> Parsed:
        if name in self._resolved:
            return self._resolved[name]
        if name not in self._written:
            known = [k for k, x in self._resolved.items() if x.expression not in (TIME, sp.pi)]
            raise ModelError(
                f"{name[:60]} is not a compartment, parameter or definition."
                + (
                    suggestion(name, [*known, *self._definitions, *self._schedules])
                    or " Declare it under [parameters]."
                )
            )
        if name in self._resolving:
            circle = [*self._resolving[self._resolving.index(name) :], name]
            raise ModelError(f"the definition is circular: {' -> '.join(circle)}.")
        if len(self._resolving) >= DEEPEST_NESTING:
            raise ModelError(f"definitions refer to each other more than {DEEPEST_NESTING} deep.")
        self._resolving.append(name)
        role, read = (
            ("schedule", self._schedule)
            if name in self._schedules
            else ("definition", self._define)
        )
        with within(f"{role} {self._origins.get(name, name)}"):
            self._resolved[name] = read(name)
        self._resolving.pop()
        return self._resolved[name]

    def __contains__(self, name: object) -> bool:
        return name in self._resolved or name in self._written

    def _define(self, name: str) -> Parsed:
        value = self._definitions[name]
        return self._parse(value) if isinstance(value, str) else Parsed(number(name, value))

    def _schedule(self, name: str) -> Parsed:
        starts = tuple(map(self.constant, self._schedules[name]["from"]))
        values = [self._parse(text) for text in self._schedules[name]["values"]]
        pieces = [self._without_counts(value.expression) for value in values]
        whole, self.step_functions[name] = in_steps(name, starts, pieces, self._parameters)
        if whole.is_Symbol:
            return Parsed(whole)
        size = max(value.operations for value in values) * len(sp.Add.make_args(whole))
        return Parsed(whole, size, max(value.depth for value in values) + 2)

    def _is_count(self, symbol: sp.Symbol) -> bool:
        return symbol != TIME and symbol.name in self._compartments

    def _without_counts(self, expression: sp.Expr) -> sp.Expr:
        if any(map(self._is_count, expression.free_symbols)):
            raise ModelError("it names a compartment, and may have parameters only.")
        return expression

    def _parse(self, text: str) -> Parsed:
        return parse(text, self.look_up, self._parameters, self._compartments, self)

    def _require_distinct(self, names_by_role: Mapping[str, Collection[str]]) -> None:
        seen: dict[str, str] = {}
        for role, names in names_by_role.items():
            for name in names:
                words = f"{self._origins.get(name, name)}, {role}"
                if (earlier := seen.get(python_name(name))) is not None:
                    raise ModelError(f"{words}, clashes with {earlier}. Rename one of them.")
                seen[python_name(name)] = words
