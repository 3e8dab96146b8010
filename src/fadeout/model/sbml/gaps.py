"""A piecewise formula needs no value otherwise if its conditions cover every case."""

import math
from collections.abc import Collection
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from .formula import COMPARISONS, GAP, TIME, ZERO, Formula, built

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class _Fact(NamedTuple):
    """Whether subject - other stands in that relation to the level."""

    subject: Formula
    other: Formula
    relation: str
    level: Fraction
    holds: bool = True


def without_gaps(
    formula: Formula, counts: Collection[str], facts: tuple[_Fact, ...] = ()
) -> Formula:
    """The formula without the branches that the conditions on the way to them rule out."""
    if not formula.parts or GAP not in formula.nodes():
        return formula
    if formula.kind not in COMPARISONS:
        return built(formula.kind, *(without_gaps(part, counts, facts) for part in formula.parts))
    sides = [without_gaps(side, counts, facts) for side in formula.parts[:2]]
    if all(side.kind == "number" for side in sides):
        holds = COMPARISONS[formula.kind](*(side.content for side in sides))
        return without_gaps(formula.parts[2 if holds else 3], counts, facts)
    fact = _fact(formula.kind, *sides)
    cases = [(*facts, fact), (*facts, fact._replace(holds=False))]
    branches = [
        without_gaps(branch, counts, case)
        for branch, case in zip(formula.parts[2:], cases)
        if _is_possible(case, counts)
    ]
    return built(formula.kind, *sides, *branches) if len(branches) == 2 else branches[0]


def _fact(relation: str, left: Formula, right: Formula) -> _Fact:
    """The same for a < b and b > a."""
    if left.kind == "number" or (right.kind != "number" and repr(left) > repr(right)):
        relation, left, right = _MIRRORED[relation], right, left
    if right.kind == "number":
        return _Fact(left, ZERO, relation, right.content)
    return _Fact(left, right, relation, Fraction(0))


def _is_possible(facts: tuple[_Fact, ...], counts: Collection[str]) -> bool:
    """Whether some value of the last fact's subject meets all that is known of it."""
    subject, other = facts[-1][:2]
    own = [fact for fact in facts if fact[:2] == (subject, other)]
    levels = sorted({Fraction(0), *(fact.level for fact in own)})
    values = [levels[0] - 1, *((a + b) / 2 for a, b in pairwise(levels)), levels[-1] + 1]
    if TIME in (*subject.nodes(), *other.nodes()):  # a single moment has no effect on a rate
        values = [x for x in values if x > 0 or (subject, other) != (TIME, ZERO)]
    elif other == ZERO and subject.kind == "name" and subject.content in counts:
        values = [Fraction(max(0, math.floor(x) + step)) for x in levels for step in (-1, 0, 1)]
    else:
        values += levels
    return any(all(COMPARISONS[f.relation](x, f.level) == f.holds for f in own) for x in values)
