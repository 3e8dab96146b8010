"""Splitting a net rate into the two transitions whose difference it is.

Only the difference matters to a differential equation, but the noise is their sum. SBML's flag
`reversible` is never read, since Antimony's plain arrow sets it. The rules here are our own.
"""

import math
import random
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ...runtime.errors import ModelError
from .contents import Reaction
from .formula import ONE, ZERO, Formula, name, product, signed_terms, total
from .quantities import Quantities

State = Mapping[str, float]

_STATES = 40  # at which a rate's sign is tried
_FEW = (1.0, 2.0, 3.0)  # counts at which a threshold would show, and which random states miss
_MANY = 1e15
_ROUNDING = 1e-9  # a net rate within this share of its parts is taken as 0


def one_way_reactions(quantities: Quantities) -> Iterator[Reaction]:
    """Each reaction with its rate in counts, or its two directions."""
    contents = quantities.contents
    start = {species: float(quantities.value(f)) for species, f in quantities.start.items()}
    states = list(_reachable(contents.reactions, start))
    for written in contents.reactions:
        reaction = replace(written, rate=quantities.rate(written.rate))
        if both := _across_threshold(quantities, reaction, states):
            yield from both
            continue
        if (parts := _difference(quantities, reaction)) is None:
            yield reaction
            continue
        outside, gain, loss = parts
        forward, reverse = _directions(reaction, outside, gain, loss)
        is_plain = all(_is_transition(quantities, r, states) for r in (forward, reverse))
        backward = [s for s in (start, *states) if _exceeds(quantities, reverse, forward, s)]
        is_net = (
            start in backward
            or not quantities.species_in(total(gain, loss))
            or _is_written_as_net(quantities, reaction, outside, loss)
        )
        if is_plain and is_net:
            yield from (forward, reverse)
        elif not backward or (start not in backward and _is_ceiling(quantities, reaction, loss)):
            yield reaction
        else:
            raise ModelError(
                f"The reaction {reaction.label[:60]} has a net rate, which can be negative, and "
                "its two directions are not plain from it. Write them as two reactions."
            )


def _directions(
    reaction: Reaction, outside: list[Formula], gain: Formula, loss: Formula
) -> tuple[Reaction, Reaction]:
    label = f"{reaction.label}:reverse"
    reverse = Reaction(label, reaction.after, reaction.before, product(*outside, loss))
    return replace(reaction, rate=product(*outside, gain)), reverse


def _across_threshold(
    quantities: Quantities, reaction: Reaction, states: list[State]
) -> tuple[Reaction, Reaction] | None:
    """Growth that is negative among few individuals, as an Allee law is, multiplied out in full.

    Splitting only one of its differences would leave both directions negative somewhere.
    """
    factors = _written_out(quantities, reaction.rate).factors
    differences = [f for f in factors if _has_minus(f) and quantities.species_in(f)]
    if not differences or len(_changed(reaction)) > 1:
        return None
    *few, many = (dict.fromkeys(quantities.contents.counted, count) for count in (*_FEW, _MANY))
    rising = [
        difference
        for difference in differences
        if _changed(reaction) <= quantities.species_in(difference)
        and quantities.value(difference, few[0]) < 0 < quantities.value(difference, many)
    ]
    if not rising or not any(quantities.value(reaction.rate, state) < 0 for state in few):
        return None
    gain, loss = ONE, ZERO
    for more, less in map(_gain_and_loss, differences):
        gain, loss = (
            total(product(gain, more), product(loss, less)),
            total(product(gain, less), product(loss, more)),
        )
    both = _directions(reaction, [f for f in factors if f not in differences], gain, loss)
    return both if all(_is_transition(quantities, r, [*few, *states]) for r in both) else None


def _has_minus(factor: Formula) -> bool:
    return any(sign < 0 for sign, _ in signed_terms(factor))


def _gain_and_loss(difference: Formula) -> tuple[Formula, Formula]:
    terms = list(signed_terms(difference))
    gain, loss = (total(*(term for s, term in terms if s == sign)) for sign in (1, -1))
    return gain, loss


def _changed(reaction: Reaction) -> set[str]:
    return {*(reaction.before - reaction.after), *(reaction.after - reaction.before)}


def _difference(
    quantities: Quantities, reaction: Reaction
) -> tuple[list[Formula], Formula, Formula] | None:
    """The rate as factors times (gain - loss), if it has a difference that matters."""
    factors = list(_written_out(quantities, reaction.rate).factors)
    differences = [f for f in factors if _has_minus(f)]
    in_counts = [f for f in differences if quantities.species_in(f)]
    constant = [f for f in differences if f not in in_counts]
    negative = [f for f in constant if quantities.value(f) < 0]
    # b - d is a net rate of growth, whereas 1 - p is a share.
    growth = [f for f in constant if all(term.names for _, term in signed_terms(f))]
    if not (chosen := in_counts or negative or growth * _is_own_growth(quantities, reaction)):
        return None
    factors.remove(chosen[0])
    return factors, *_gain_and_loss(chosen[0])


def _written_out(quantities: Quantities, rate: Formula) -> Formula:
    """A rule may hold the difference, as v does in `A -> B; v`."""
    factors = []
    for factor in rate.factors:
        if factor.kind == "name" and factor.content in quantities.meanings:
            inner = _written_out(quantities, quantities.meanings[factor.content])
            if any(map(_has_minus, inner.factors)):
                factor = inner
        factors.append(factor)
    return product(*factors)


def _is_own_growth(quantities: Quantities, reaction: Reaction) -> bool:
    """Whether the reaction changes one species, at a rate that depends on that one alone."""
    changed = _changed(reaction)
    return len(changed) == 1 and quantities.species_in(reaction.rate) == changed


def _is_written_as_net(
    quantities: Quantities, reaction: Reaction, outside: list[Formula], loss: Formula
) -> bool:
    """Whether the difference is between two flows, as it is not in beta*I*(N - I) or k*(N - X).

    Between two species it may have a constant or a divisor outside it, as in D*(A - B).
    """
    if (used := reaction.before - reaction.after) and reaction.after - reaction.before:
        is_share = any(name(species) in loss.factors for species in used)  # as in S*I - p*S*I
        return not is_share and not any(
            quantities.species_in(f) for f in outside if f.kind != "inverse"
        )
    scales = {*quantities.contents.containers, *quantities.scale.names}
    return all(f == ONE or (f.names and f.names <= scales) for f in outside)


def _is_transition(quantities: Quantities, reaction: Reaction, states: list[State]) -> bool:
    """Whether the rate is never negative, and is 0 without each species that it uses up."""
    if reaction.rate == ZERO:
        return True
    emptied = (
        {**state, species: 0.0} for species in reaction.before - reaction.after for state in states
    )
    return not any(quantities.value(reaction.rate, state) < 0 for state in states) and not any(
        abs(quantities.value(reaction.rate, state)) > 0 for state in emptied
    )


def _is_ceiling(quantities: Quantities, reaction: Reaction, loss: Formula) -> bool:
    """Whether the rate falls through zero as what it makes grows, as logistic births do."""
    return any(reaction.change(species) > 0 for species in quantities.species_in(loss))


def _exceeds(quantities: Quantities, one: Reaction, other: Reaction, state: State) -> bool:
    first, second = (quantities.value(reaction.rate, state) for reaction in (one, other))
    return first - second > _ROUNDING * abs(first)


def _reachable(reactions: list[Reaction], start: State) -> Iterator[State]:
    """Whole counts that keep the conserved totals, by long random steps along the reactions."""
    generator, state = random.Random(0), dict(start)
    reach = max(10, *start.values())
    for _ in range(_STATES):
        for reaction in reactions:
            changes = {
                s: c for s in (*reaction.before, *reaction.after) if (c := reaction.change(s))
            }
            lowest = max((-state[s] / c for s, c in changes.items() if c > 0), default=-reach)
            highest = min((-state[s] / c for s, c in changes.items() if c < 0), default=reach)
            steps = math.trunc(generator.uniform(lowest, highest))
            for species, change in changes.items():
                state[species] += steps * change
        yield dict(state)
