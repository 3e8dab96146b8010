"""Erlang waiting times, by the method of stages.

A wait with mean m that is cut into n exponential stages, each with mean m/n, has the Erlang
distribution with shape n and the same mean. So the source of a staged transition becomes a chain of
n compartments, which are passed at n times the transition's rate for each individual.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ...runtime.errors import ModelError
from ..entries import within
from . import terms
from .flat import Event, Flat, Side
from .ranges import MOST_MEMBERS
from .signs import Sign, Signs
from .written import check_size


@dataclass(frozen=True)
class Wait:
    """A compartment in stages. Its ways out are the flat labels of those from the first stage."""

    label: str  # of the staged transition
    stages: list[str]
    onward: str
    other_ways: list[str]


def add_stages(flat: Flat, shapes: Mapping[str, int]) -> dict[str, Wait]:
    """Stage the transitions with these labels. Returns the wait in each staged compartment."""
    shapes = {label: shape for label, shape in shapes.items() if shape > 1}
    compartments = flat.compartments()
    check_size(len(compartments) + sum(shape - 1 for shape in shapes.values()))
    taken = {*compartments, *flat.parameters, *flat.definitions}
    sources: dict[str, str] = {}
    chains: dict[str, list[str]] = {}
    for label, shape in shapes.items():
        with within(f"the stages of {flat.origins.get(label, label)}"):
            source = sources[label] = _source(flat, flat.events[label])
            if source in chains:
                raise ModelError(
                    f"another way out of {source} has stages too, and only one can. Add a "
                    "compartment for each way, which is chosen on arrival."
                )
            chains[source] = [f"{source}_{n}" for n in range(1, shape + 1)]
            if clash := next((name for name in chains[source] if name in taken), None):
                raise ModelError(f"a stage would be called {clash}, which is taken. Rename that.")
            if source in flat.definitions or source in flat.parameters:
                raise ModelError(f"{source} is also a parameter or a definition. Rename one.")
            taken.update(chains[source])

    events: dict[str, Event] = {}
    for label, event in flat.events.items():
        with within(flat.place(label)):
            for ending, words, staged in _staged(flat, event, sources.get(label), chains):
                if label + ending in events or (ending and label + ending in flat.events):
                    raise ModelError(f"another is also labelled {label + ending}. Rename one.")
                events[label + ending] = staged
                if ending:
                    flat.origins[label + ending] = flat.origins.get(label, label) + words
                if len(events) > 2 * MOST_MEMBERS:
                    raise ModelError("its stages give too many transitions. Use fewer stages.")
    _note_restarts(flat, chains)
    waits = {c: Wait(label, chains[c], f"{label}_1", []) for label, c in sources.items()}
    for label, event in flat.events.items():
        if label not in sources and not _restarts(flat, event, chains):
            for source in waits.keys() & event.compartments:
                if flat.changes(event)[source] < 0:
                    waits[source].other_ways.append(f"{label}_1")
    flat.events = events
    for source, chain in chains.items():
        flat.definitions[source] = " + ".join(chain)
        if source in flat.start:
            if chain[0] in flat.start:
                raise ModelError(f"[start] gives both {source} and {chain[0]}. Remove one.")
            flat.start[chain[0]] = flat.start.pop(source)
    return waits


def _source(flat: Flat, event: Event) -> str:
    """The compartment in which the individual waits."""
    before, changes = flat.counts(event.before), flat.changes(event)
    sources = list(before) if len(before) == 1 else [c for c in before if changes[c] < 0]
    if len(sources) != 1 or before[sources[0]] != 1:
        raise ModelError(
            'a waiting time belongs to one individual, as in "I -> R : gamma*I", but this '
            "transition does not take exactly one. Remove it from [stages]."
        )
    return sources[0]


def _staged(
    flat: Flat, event: Event, source: str | None, chains: Mapping[str, list[str]]
) -> Iterator[tuple[str, str, Event]]:
    """What one transition becomes: the ending of each label, words for it, and the transition."""
    if not chains.keys() & event.compartments:
        yield "", "", event
        return
    before, after = flat.counts(event.before), flat.counts(event.after)
    # Whoever is on both sides, as one I in S + I -> 2 I is, stays in their stage.
    stay = {c: min(before[c], after.get(c, 0)) for c in before if c in chains and c != source}
    arrivals = _side(event.after, after, stay, {c: chain[0] for c, chain in chains.items()})
    leaving = [c for c in before if c in chains and before[c] > stay.get(c, 0)]
    if any(before[c] - stay.get(c, 0) > 1 for c in leaving) or len(leaving) > 1:
        raise ModelError(
            f"it takes more than one individual from the stages of {' and '.join(leaving)}, which "
            "[stages] cannot share out. Write those stages as compartments."
        )
    if not leaving:
        others = _side(event.before, before, stay, {})
        yield "", "", replace(event, before=others, after=arrivals)
        return
    chain = chains[leaving[0]]
    for number, stage in enumerate(chain, 1):
        ending, words = f"_{number}", f", in stage {number}"
        rate = _share(event.rate, leaving[0], stage, flat.definitions)
        if source and rate is None:
            raise ModelError(
                f"its rate is not {source} times a rate for each individual, so it has no waiting "
                f'time to put in stages. Write it as in "gamma*{source}".'
            )
        rate = rate or _share_by_division(flat, event.rate, leaving[0], stage)
        rate = f"{len(chain)}*{terms.bracketed(rate)}" if source else rate
        if source and number < len(chain):
            yield ending, words, Event((("", stage),), (("", chain[number]),), rate)
        else:
            others = _side(event.before, before, stay, {leaving[0]: stage})
            yield ending, words, replace(event, before=others, after=arrivals, rate=rate)


def _side(
    side: Side, counts: Mapping[str, int], stay: Mapping[str, int], stages: Mapping[str, str]
) -> Side:
    """A side without those who stay, and with a stage in place of each staged compartment."""
    kept = [(coefficient, name) for coefficient, name in side if name not in stay]
    moved = {name: counts.get(name, 0) - count for name, count in stay.items()}
    kept += [(str(count) if count > 1 else "", name) for name, count in moved.items() if count]
    return tuple((coefficient, stages.get(name, name)) for coefficient, name in kept)


def _share(rate: str, source: str, stage: str, definitions: Mapping[str, object]) -> str | None:
    """rate*stage/source without the division, if each term of the rate has the factor `source`."""
    opened: set[str] = set()  # each definition is opened once, so a circular one ends

    def of_factor(factor: str) -> str | None:
        if factor == source:
            return stage
        base, exponent = terms.power(factor) or ("", "")
        if base == source and re.fullmatch("[1-9][0-9]?", exponent):
            return f"{stage}*{source}^{int(exponent) - 1}"
        if (call := terms.call(factor)) and not call[0]:
            shared = of_sum(call[1])
        elif isinstance(text := definitions.get(factor), str) and factor not in opened:
            opened.add(factor)
            shared = of_sum(text)
        else:
            return None
        return shared and f"({shared})"

    def of_product(term: str) -> str | None:
        factors = terms.factors(term)
        # The compartment itself comes first, so that no definition is opened without need.
        for position in sorted(range(len(factors)), key=lambda n: factors[n].text != source):
            operator, factor = factors[position]
            if operator != "/" and (shared := of_factor(factor)):
                factors[position] = terms.Part(operator, shared)
                return terms.joined(factors)
        return None

    def of_sum(text: str) -> str | None:
        parts = []
        for operator, term in terms.terms(text):
            if (shared := of_product(term)) is None:
                return None
            parts.append(terms.Part(operator, shared))
        return terms.joined(parts)

    return of_sum(rate)


def _share_by_division(flat: Flat, rate: str, source: str, stage: str) -> str:
    """For a rate such as min(I, beds). Counts are whole, so the maximum changes only 0/0."""
    # The table would refuse a rate that is not 0 with nobody there, but the share hides that.
    names = terms.reached([rate], flat.definitions)
    counts = names - flat.values.keys()
    if source not in names or Signs(flat.values, counts, [source]).of(rate) not in (
        0,
        Sign.UNKNOWN,
    ):
        raise ModelError(
            f"the rate is not 0 at {source} = 0, so the count would go negative. "
            f"Give the whole rate, with a factor {source}."
        )
    return f"{terms.bracketed(rate)}*{stage}/max({source}, 1)"


def _restarts(flat: Flat, event: Event, chains: Mapping[str, list[str]]) -> bool:
    """A move between groups, as in I[p] -> I[q], is an arrival like any other."""
    before = {flat.families.get(c) for _, c in event.before if c in chains}
    arriving = [c for _, c in event.after if c in chains and ("", c) not in event.before]
    return any(flat.families.get(c, "") in before for c in arriving)


def _note_restarts(flat: Flat, chains: Mapping[str, list[str]]) -> None:
    noted = {event.names[0] for event in flat.events.values() if _restarts(flat, event, chains)}
    flat.notes += [
        f"The transition {label[:80]!r} moves an individual to the first stage of another group, "
        "so its wait starts again and is longer on average. To keep the stage, write the stages "
        "as an index of their own."
        for label in sorted(noted)
    ]
