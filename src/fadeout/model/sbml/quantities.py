"""What each of SBML's symbols is in a model file: a count, parameter, definition or schedule."""

import graphlib
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from ...runtime.errors import ModelError, suggestion
from .contents import Contents
from .events import Schedule, events_that_matter, schedules_of
from .formula import (
    ONE,
    TIME,
    ZERO,
    Formula,
    built,
    inverse,
    name,
    negative,
    nested,
    product,
    signed_terms,
    total,
)
from .gaps import without_gaps
from .timeline import JUST_AFTER, NotFixedTimes, Timeline

POPULATION = ":population"  # the number of individuals in an amount of 1


class Quantities:
    """The model in counts. A counted species' name means its count in every formula here.

    `meanings` holds the formula of each parameter and definition. An initial assignment stays a
    formula, so that it follows the parameters that it names.
    """

    def __init__(self, contents: Contents, population: Formula | None) -> None:
        self.contents, self.notes = contents, list[str]()
        self.meanings: dict[str, Formula] = {} if population is None else {POPULATION: population}
        self.scale = ONE if population is None else name(POPULATION)
        self.start: dict[str, Formula] = {}
        self.schedules: dict[str, Schedule] = {}
        self._in_steps: dict[Formula, Formula] = {}
        self._events = events_that_matter(contents)
        scheduled = {target for event in self._events for target in event.assignments}
        self.recorded = {s for event in contents.events for s in event.assignments} - scheduled
        if self.recorded:
            self.notes.append(
                f"Events set {', '.join(sorted(self.recorded))[:200]}, which no rate depends on, "
                "so that is ignored."
            )
        self.varying = {*contents.counted, *scheduled}
        self._at_start: dict[Formula, Formula] = {TIME: ZERO}
        contents.titles |= {
            f"{s}:initial": f"{s}_initial" for s in contents.titles if s in scheduled
        }
        self._in_counts: dict[Formula, Formula] = {}
        order = self._in_order()
        for symbol in order:
            self._read_start(symbol)
        self._read_counts()
        for symbol in order:
            if symbol in contents.rules:
                self.meanings[symbol] = self.in_counts(contents.rules[symbol], symbol)
        self.start = {
            species: self.tidied(product(self._at_start[name(species)], self._per_count(species)))
            for species in contents.counted
        }
        first = {symbol: self._at_start[name(symbol)] for symbol in sorted(scheduled)}
        steps = schedules_of(self._events, first, self.varying, self.in_counts, self._timeline)
        self.schedules |= {symbol: s for symbol, s in steps.items() if len(s.times) > 1}
        self.meanings |= {symbol: s.values[0] for symbol, s in steps.items() if len(s.times) == 1}
        self.orders = {s: row.orders for s, row in (self.schedules | steps).items()}

    def in_counts(self, formula: Formula, owner: str = "data") -> Formula:
        """Any schedule that this gives is named after the `owner`."""
        in_counts = self._scheduled(formula.replaced(self._in_counts), owner)
        return self.tidied(without_gaps(in_counts, self.contents.counted))

    def rate(self, law: Formula) -> Formula:
        """A kinetic law is the whole rate, in amounts per unit of time."""
        return self.tidied(product(self.scale, self.in_counts(law)))

    def value(self, formula: Formula, given: Mapping[str, float] | None = None) -> Any:
        """At time 0, with the starting counts and the file's values unless others are given."""
        given = given or {}
        known: dict[Formula, Any] = {TIME: 0}

        def of(leaf: Formula) -> Any:
            if (symbol := leaf.content) in given:
                return given[symbol]
            if leaf not in known:
                meaning = self.start.get(symbol) or self.meanings.get(symbol)
                known[leaf] = (meaning or self._at_start[leaf]).value(of)
            return known[leaf]

        return formula.value(of)

    def parameter_value(self, meaning: Formula) -> Fraction | None:
        """The value of what is only arithmetic on numbers, and so can be a parameter."""
        value = None if meaning.names or TIME in meaning.nodes() else self.value(meaning)
        return value if isinstance(value, Fraction) else None

    def needed_by(self, formulas: Iterable[Formula]) -> set[str]:
        """The symbols in these formulas, and in what defines those, and so on."""
        found: set[str] = set()
        waiting = list(formulas)
        while waiting:
            for symbol in waiting.pop().names - found:
                found.add(symbol)
                if schedule := self.schedules.get(symbol):
                    waiting += [*schedule.times, *schedule.values]
                elif symbol in self.meanings:
                    waiting.append(self.meanings[symbol])
        return found

    def species_in(self, formula: Formula) -> set[str]:
        return self.needed_by([formula]).intersection(self.contents.counted)

    def tidied(self, formula: Formula) -> Formula:
        """S/V + I/V as (S + I)/V, where the volume or the population can then cancel."""
        if not formula.parts:
            return formula
        formula = built(formula.kind, *map(self.tidied, formula.parts))
        if formula.kind != "sum":
            return formula
        terms = list(signed_terms(formula))
        for factor in terms[0][1].factors:
            scale = inverse(factor) if factor.kind == "inverse" else ONE
            is_scale = scale.kind == "name" and scale.content in (
                POPULATION,
                *self.contents.containers,
            )
            if is_scale and all(factor in term.factors for _, term in terms):
                rests = ((sign, product(term, scale)) for sign, term in terms)
                inner = total(*(rest if sign > 0 else negative(rest) for sign, rest in rests))
                return product(self.tidied(inner), factor)
        return formula

    def _timeline(self, conditions: list[Formula]) -> tuple[Timeline, list[Formula]]:
        """With the conditions, in which any rule that depends on time is written out."""
        rules = {s: self.meanings[s] for s in self.varying & self.meanings.keys()}
        written = [self.in_counts(condition) for condition in conditions]
        while found := set().union(*(condition.names for condition in written)) & self.varying:
            if not found <= rules.keys():
                raise NotFixedTimes
            written = [c.replaced({name(s): rules[s] for s in found}) for c in written]
        return Timeline(written, self.value), written

    def _scheduled(self, formula: Formula, owner: str) -> Formula:
        """With each long piecewise formula as a schedule, if time alone decides its value."""
        if not formula.parts:
            return formula
        if formula.kind != "piecewise":
            return built(formula.kind, *(self._scheduled(part, owner) for part in formula.parts))
        if formula not in self._in_steps:
            parts = [self._scheduled(part, owner) for part in formula.parts]
            try:
                self._in_steps[formula] = self._schedule(parts, owner)
            except NotFixedTimes:
                self._in_steps[formula] = nested(*parts)
        return self._in_steps[formula]

    def _schedule(self, parts: list[Formula], owner: str) -> Formula:
        if any(map(self.species_in, parts)):
            raise NotFixedTimes
        timeline, conditions = self._timeline(parts[1::2])
        steps = Schedule([], [], timeline.orders)
        for moment, time in timeline.times.items():
            parts[1::2] = [timeline.decided(c, moment, JUST_AFTER) for c in conditions]
            steps.times.append(time)
            steps.values.append(self.tidied(without_gaps(nested(*parts), ())))
        if len(steps.times) == 1:
            return steps.values[0]
        symbol = f":schedule_{len(self.schedules)}"
        self.contents.titles[symbol] = f"{owner}_in_time"
        self.schedules[symbol], self._at_start[name(symbol)] = steps, steps.values[0]
        self.varying.add(symbol)
        return name(symbol)

    def _defining(self, symbol: str) -> Formula:
        contents = self.contents
        if symbol in contents.rules:
            return contents.rules[symbol]
        if symbol not in contents.titles:
            cause = f"{symbol[:60]} is used, but not declared.{suggestion(symbol, contents.titles)}"
        elif (formula := contents.initial[symbol]) is not None:
            return formula
        elif symbol in contents.counted:
            return ZERO
        else:
            cause = f"{symbol.rpartition(':')[2][:60]} has no value. Give it one in the file."
        return Formula("refused", content=cause)

    def _in_order(self) -> list[str]:
        """Each symbol comes after those that define it."""
        contents = self.contents
        in_events = (f for e in self._events for f in (e.trigger, *e.assignments.values()))
        symbols = sorted({*contents.initial, *contents.rules}.union(*(f.names for f in in_events)))
        try:
            graph = {symbol: sorted(self._defining(symbol).names) for symbol in symbols}
            return list(graphlib.TopologicalSorter(graph).static_order())
        except graphlib.CycleError as error:
            circle = " -> ".join(reversed(error.args[1]))[:200]
            raise ModelError(
                f"The file's rules are circular: {circle}. Break the circle."
            ) from None

    def _read_start(self, symbol: str) -> None:
        """In an initial assignment, whatever varies means its value at time 0."""
        contents, formula = self.contents, self._defining(symbol)
        at_start = without_gaps(formula.replaced(self._at_start), ())
        is_number = symbol in contents.stoichiometries
        if symbol in contents.rules and (formula.names & self.varying or TIME in formula.nodes()):
            self.varying.add(symbol)
        if symbol in contents.containers and symbol in self.varying:
            raise ModelError(f"The volume of {symbol[:60]} changes in time. Make it constant.")
        if is_number or (symbol in contents.containers and at_start == ONE):
            self._at_start[name(symbol)] = self._in_counts[name(symbol)] = at_start
        elif symbol not in self.varying:
            self.meanings[symbol] = at_start
        elif symbol in contents.rules or symbol in contents.counted:
            self._at_start[name(symbol)] = at_start
        else:  # an event sets it, and its first value stays a parameter
            first = f"{symbol}:initial"
            self.meanings[first], self._at_start[name(symbol)] = at_start, name(first)

    def _per_count(self, species: str) -> Formula:
        return product(self.contents.volumes[species].replaced(self._at_start), self.scale)

    def _read_counts(self) -> None:
        for species in self.contents.counted:
            count = name(species)
            self._in_counts[count] = product(count, inverse(self._per_count(species)))
        if unset := [s for s in self.contents.counted if self.contents.initial[s] is None]:
            self.notes.append(
                f"The file gives no initial amount of {', '.join(unset)}, so it is 0."
            )
