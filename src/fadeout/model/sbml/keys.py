"""A model in counts as the keys of a model file, with only what its rates and start need."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from .contents import Contents, Reaction
from .formula import COMPARISONS
from .net_rates import one_way_reactions
from .printing import names_for, text, words_of
from .quantities import Quantities
from .timeline import Order
from .totals import conserved_totals, size_of, start_within
from .variables import Variables, variables_of


class Translation(NamedTuple):
    keys: dict[str, Any]
    notes: list[str]  # what to tell the user about the way that the file was read
    variables: Variables


def model_keys(quantities: Quantities, infected: Sequence[str]) -> Translation:
    contents = quantities.contents
    reactions = list(one_way_reactions(quantities))
    totals = conserved_totals(quantities, reactions, infected)
    size = size_of(quantities, reactions, totals)
    start = start_within(quantities, totals, infected)

    formulas = [*(r.rate for r in reactions), *(t.value for t in totals), *start.values()]
    orders = _orders_at_stake(quantities, quantities.needed_by(formulas))
    formulas += (side for order in orders for side in (order.left, order.right))
    needed = quantities.needed_by(formulas)
    in_order = [s for s in dict.fromkeys([*contents.titles, *quantities.meanings]) if s in needed]
    in_order = [size, *in_order] if size else in_order
    defined = {s: quantities.meanings[s] for s in in_order if s in quantities.meanings}
    schedules = {s: quantities.schedules[s] for s in in_order if s in quantities.schedules}
    formulas += defined.values()
    formulas += (f for steps in schedules.values() for f in (*steps.times, *steps.values))

    symbols = [*contents.counted, *defined, *schedules]
    names = names_for(symbols, contents.titles | _own_titles(contents, symbols), words_of(formulas))
    labels = _labels(contents, reactions)
    values = {symbol: quantities.parameter_value(meaning) for symbol, meaning in defined.items()}
    keys = {
        "name": contents.title[:500],
        "size": size and names[size],
        "infected": [names[species] for species in infected],
        "totals": [f"{text(t.members, names)} = {text(t.value, names)}" for t in totals],
        "assume": [f"{text(a, names)} {relation} {text(b, names)}" for a, relation, b in orders],
        "parameters": {names[s]: value for s, value in values.items() if value is not None},
        "definitions": {names[s]: text(f, names) for s, f in defined.items() if values[s] is None},
        "schedules": {
            names[symbol]: {
                "from": [text(time, names) for time in steps.times],
                "values": [text(value, names) for value in steps.values],
            }
            for symbol, steps in schedules.items()
        },
        "transitions": {labels[r.label]: _transition(r, names) for r in reactions},
        "start": {names[species]: text(count, names) for species, count in start.items()},
    }
    splits = [
        f"The reaction {labels[forward.label]} has a net rate, which is read as two transitions: "
        f'"{_transition(forward, names)}" and "{_transition(reverse, names)}". If it is one kind '
        "of event, convert the file and join them."
        for forward, reverse in pairwise(reactions)
        if reverse.label == f"{forward.label}:reverse"
    ]
    return Translation(keys, [*quantities.notes, *splits], variables_of(quantities, names))


def _orders_at_stake(quantities: Quantities, needed: set[str]) -> list[Order]:
    """Those between the times of events or pieces that the model's parameters could upset."""
    orders = (order for s, own in quantities.orders.items() if s in needed for order in own)
    return [
        order
        for order in dict.fromkeys(orders)
        if quantities.needed_by([order.left, order.right]) & needed
        and not any(
            node.kind in COMPARISONS for node in (*order.left.nodes(), *order.right.nodes())
        )
    ]


def _own_titles(contents: Contents, symbols: Sequence[str]) -> dict[str, str]:
    """Names for the symbols that we added. A local parameter k that clashes becomes k_reaction."""
    plain = {s: contents.titles.get(s, s[1:]) if ":" in s else s for s in symbols}
    uses, titles = Counter(plain.values()), {}
    for symbol, title in plain.items():
        owner, colon, _ = symbol.partition(":")
        if colon:
            titles[symbol] = f"{title}_{owner.strip('_')}" if owner and uses[title] > 1 else title
    return titles


def _labels(contents: Contents, reactions: Sequence[Reaction]) -> dict[str, str]:
    forward = names_for((r.label for r in contents.reactions), contents.titles)
    titles = {f"{label}:reverse": f"{own}_reverse" for label, own in forward.items()}
    return names_for((r.label for r in reactions), contents.titles | titles)


def _transition(reaction: Reaction, names: Mapping[str, str]) -> str:
    before, after = (
        " + ".join(names[s] if count == 1 else f"{count} {names[s]}" for s, count in side.items())
        for side in (reaction.before, reaction.after)
    )
    return f"{before} -> {after}".strip() + f" : {text(reaction.rate, names)}"
