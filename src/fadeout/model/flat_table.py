"""Reading the keys of a model that has no indices or stages, or has them written out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from ..runtime.arguments import is_sequence, read_exact
from ..runtime.domain import shown
from ..runtime.errors import DomainError, ModelError
from .entries import as_text, declared, labelled, named, number, texts, within
from .events import LARGEST_COEFFICIENT, Event, Side, read_events
from .expressions import plain_text
from .infections import new_infections
from .network import Network, Transition
from .scope import Scope
from .soundness import imported_infections, require_no_negative_counts
from .structure import Reduction, reduce_model
from .time import Schedule, check_schedule, zeros_that_stop_time

MOST_COMPARTMENTS = 2000
_COMPARISON = re.compile(r"(<=|>=|!=|<|>)")


class FlatTable(Network):
    def __init__(
        self,
        origins: Mapping[str, str],
        *,
        size: str | None = None,
        infected: Sequence[str] = (),
        parameters: Mapping[str, Any],
        transitions: Mapping[str, str],
        definitions: Mapping[str, Any] | None = None,
        totals: Sequence[str] = (),
        assume: Sequence[str] = (),
        infections: Sequence[str] | None = None,
        name: str = "Unnamed model",
        start: Mapping[str, Any] | None = None,
        time_unit: str | None = None,
        cycle: Any = None,
        schedules: Mapping[str, Any] | None = None,
    ) -> None:
        if not isinstance(name, str) or len(name) > 500:
            raise ModelError("name must be text of at most 500 characters.")
        if time_unit is not None and not _is_short_text(time_unit):
            raise ModelError('time_unit must be text of at most 40 characters, such as "days".')
        self.name, self.time_unit, self.origins = name, time_unit or None, origins
        self.parameters = {
            sp.Symbol(key): number(self.as_written(key), value)
            for key, value in named(parameters, "parameters").items()
        }
        # Those that shape the table itself, as a coefficient does. No formula can leave them open.
        self.shaping_parameters: set[sp.Symbol] = set()
        definitions, schedules = named(definitions, "definitions"), named(schedules, "schedules")
        events = read_events(labelled(transitions, "transitions"), self.origins)
        self.origins = {label: event.written for label, event in events.items()} | {**origins}
        compartments = _compartments(events)
        self.compartments = tuple(compartments.values())
        self.symbols = compartments | {symbol.name: symbol for symbol in self.parameters}
        steps = {key: _steps(key, entry) for key, entry in schedules.items()}
        scope = Scope(compartments, self.parameters, definitions, steps, self.origins)

        by_name = {symbol.name: symbol for symbol in self.parameters}
        self.size = None if size is None else declared(size, by_name, "size", "a parameter")
        self.infected = tuple(
            dict.fromkeys(
                declared(entry, compartments, "infected", "a compartment")
                for entry in texts(infected, "infected")
            )
        )
        self.definitions = {sp.Symbol(key): scope.look_up(key).expression for key in definitions}
        written = [self._transition(label, event, scope) for label, event in events.items()]
        period = None if cycle is None else as_text("cycle", cycle)
        self.cycle = None if period is None else self._cycle(period, scope)
        self.schedules = {s: row for key in steps for s, row in self._schedule(key, scope).items()}
        written = written if self.cycle else self._without_idle_time(written)
        self._idle = [t.label for t in written if not t.changes]
        self.transitions = tuple(t for t in written if t.changes)
        if not self.transitions:
            raise ModelError("No transition changes anything: each has the same on both sides.")
        self.totals = tuple(self._total(text, scope) for text in texts(totals, "totals"))
        self.assumptions = tuple(
            rule for text in texts(assume, "assume") for rule in self._rules(text, scope)
        )
        labels = None if infections is None else texts(infections, "infections")
        self.infections = new_infections(self, labels and self._without_idle(labels))

        counts = {key: as_text(f"{key} in start", x) for key, x in named(start, "start").items()}
        self.start = {
            declared(key, compartments, "start", "a compartment").name: _count(key, text, scope)
            for key, text in counts.items()
        }
        timed = self.time_symbols
        self.varies_in_time = any(timed & t.rate_symbols for t in self.transitions)

        optional = {"time_unit": time_unit, "start": counts, "cycle": period, "schedules": steps}
        self._flat_description: dict[str, Any] = {
            "name": name,
            "size": None if self.size is None else self.size.name,
            "infected": [compartment.name for compartment in self.infected],
            "totals": texts(totals, "totals"),
            "assume": texts(assume, "assume"),
            "parameters": {key.name: str(value) for key, value in self.parameters.items()},
            "definitions": {key: str(value) for key, value in definitions.items()},
            "transitions": dict(transitions),
        } | {key: value for key, value in ({"infections": labels} | optional).items() if value}
        self._check_size()
        self._check_cycle(definitions)
        self.reduction: Reduction = reduce_model(self)
        require_no_negative_counts(self, self.reduction)
        self.imports = imported_infections(self, self.reduction)

    def _without_idle(self, labels: list[str]) -> list[str]:
        if kept := [label for label in labels if label not in self._idle]:
            return kept
        raise ModelError(
            f"infections names only what changes nothing, such as {labels[0][:60]!r}. "
            "Correct that transition, or list another."
        )

    def _check_size(self) -> None:
        if self.size is not None and self.parameters[self.size] <= 0:
            value = shown(read_exact("size", self.parameters[self.size]))
            raise DomainError(f"{self.size} = {value}: this needs {self.size} > 0.")

    def _check_cycle(self, definitions: Mapping[str, Any]) -> None:
        """The line cycle = 365 is a valid parameter, but one that nothing uses was misplaced."""
        if self.varies_in_time and self.cycle is None and "cycle" in {*self.symbols, *definitions}:
            keys = ("transitions", "definitions", "schedules", "totals")
            entries = [self._flat_description.get(key, ()) for key in keys]
            written = [list(x.values()) if isinstance(x, dict) else x for x in entries]
            if not re.search(r"\bcycle\b", str(written)):
                raise ModelError(
                    "cycle is declared as a name, which nothing uses. To make the rates repeat, "
                    "move that line above [parameters]."
                )

    def _transition(self, label: str, event: Event, scope: Scope) -> Transition:
        with within(f"transition {event.written}"):
            before, after = self._counts(event.before, scope), self._counts(event.after, scope)
            return Transition(label, before, after, scope.expression(event.rate))

    def _counts(self, side: Side, scope: Scope) -> dict[sp.Symbol, int]:
        counts: Counter[sp.Symbol] = Counter()
        for coefficient, name in side:
            if isinstance(coefficient, str):
                coefficient = self._coefficient(coefficient, name, scope)
            counts[self.symbols[name]] += coefficient
        return dict(+counts)

    def _coefficient(self, name: str, compartment: str, scope: Scope) -> int:
        expression = scope.look_up(name).expression if name in scope else sp.Symbol(name)
        if not expression.free_symbols <= self.parameters.keys():
            raise ModelError(
                f"'{name[:60]} {compartment}' is not a compartment, such as I or 2 I, and "
                f"{name[:60]} is not a parameter. Put + between two compartments."
            )
        value = expression.xreplace(self.parameters)
        if not (value.is_Integer and 0 <= value <= LARGEST_COEFFICIENT):
            raise ModelError(
                f"the coefficient {name} is {value}, and must be a whole number from 0 to "
                f"{LARGEST_COEFFICIENT}."
            )
        self.shaping_parameters |= expression.free_symbols
        return int(value)

    def _total(self, text: str, scope: Scope) -> sp.Eq:
        with within(f"the total {self.origins.get(text, repr(text[:80]))}"):
            sides = re.split("==?", plain_text(text))
            if len(sides) != 2:
                raise ModelError('write it with one equals sign, as in "S + I = N".')
            return sp.Eq(*map(scope.timeless, sides), evaluate=False)

    def _rules(self, text: str, scope: Scope) -> Iterator[sp.Rel]:
        with within(f"the assumption {self.origins.get(text, repr(text[:80]))}"):
            pieces = _COMPARISON.split(plain_text(text))
            if len(pieces) < 3:
                raise ModelError('write it as an inequality, as in "R0 > 1".')
            sides = [scope.constant(piece) for piece in pieces[::2]]
        for left, relation, right in zip(sides, pieces[1::2], sides[1:]):
            yield sp.Rel(left, right, relation, evaluate=False)

    def _cycle(self, text: str, scope: Scope) -> sp.Expr:
        with within("cycle"):
            cycle = scope.constant(text)
            if not (length := cycle.xreplace(self.parameters)).is_positive:
                raise ModelError(f"it is {length}, and must be a positive time.")
        return cycle

    def _schedule(self, name: str, scope: Scope) -> dict[sp.Symbol, Schedule]:
        scope.look_up(name)
        with within(f"schedule {self.as_written(name)}"):
            for schedule in scope.step_functions[name].values():
                check_schedule(schedule, self.cycle, self.parameters)
        return scope.step_functions[name]

    def _without_idle_time(self, transitions: list[Transition]) -> list[Transition]:
        """With eta = 0, exp(-eta*t) is 1, and the model is one with constant rates."""
        timed = self.time_symbols
        varying = [t for t in transitions if t.rate_symbols & timed]
        if not (zeros := zeros_that_stop_time([t.rate for t in varying], timed, self.parameters)):
            return transitions
        self.shaping_parameters |= zeros.keys()
        return [replace(t, rate=t.rate.xreplace(zeros)) for t in transitions]


def _is_short_text(value: Any) -> bool:
    return isinstance(value, str) and len(value) <= 40 and value.isprintable()


def _compartments(events: Mapping[str, Event]) -> dict[str, sp.Symbol]:
    # An idle transition still declares its compartments, but does not decide their order.
    ordered = sorted(events.values(), key=Event.is_idle)
    names = dict.fromkeys(name for event in ordered for _, name in (*event.before, *event.after))
    if not events or len(names) > MOST_COMPARTMENTS:
        raise ModelError(
            f"The transitions name {len(names)} compartments; "
            f"a model has from 1 to {MOST_COMPARTMENTS}."
        )
    return {name: sp.Symbol(name) for name in names}


def _count(name: str, text: str, scope: Scope) -> sp.Expr:
    with within(f"the start of {name}"):
        count = scope.constant(text)
        if count.is_negative:
            raise ModelError(f"it is {count}, and a count cannot be negative.")
    return count


def _steps(name: str, entry: Any) -> dict[str, list[str]]:
    keys = ("from", "values")
    with within(f"schedule {name}"):
        is_complete = isinstance(entry, Mapping) and set(entry) == set(keys)
        if not is_complete or not all(is_sequence(entry[key]) for key in keys):
            raise ModelError(f"write it as {name} = {{ from = [0, 7], values = [0.6, 1] }}.")
        return {key: [as_text(f"each entry of {key}", x) for x in entry[key]] for key in keys}
