"""Bounds that the counts truly cannot pass, from the totals and the ceilings.

A ceiling stops only its own transition. It bounds a sum of counts only if every other transition
that raises the sum has a ceiling too.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeVar

import sympy as sp

from ..model import Table, Transition
from ..runtime.arguments import read_exact
from ..runtime.domain import shown
from ..runtime.errors import DomainError
from .ceilings import Ceiling, Shape, ceilings_of, grows_far_out, nearly_whole

AnyTable = TypeVar("AnyTable", bound=Table)
Weights = Mapping[sp.Symbol, sp.Expr]

# A ceiling at a share of the size suggests a group of people. A share such as 0.3719 does not.
_COARSEST_STEP = 100


class Bound(NamedTuple):
    """weights . counts <= limit."""

    weights: Weights
    limit: sp.Expr


class Bounds:
    """A model may start above a level at which it cuts a rate off. Its bounds then hold `start`."""

    def __init__(self, model: Table, start: Mapping[str, int] | None = None) -> None:
        self._model, self._start = model, start or {}
        self.ceilings = [ceilings_of(model, transition) for transition in model.transitions]
        # Each is weights . counts = limit, with whole weights, and counts that accumulate too.
        whole = [_in_whole_numbers(*total) for total in model.reduction.sums]
        self.amounts = [amount for _, amount in whole]
        self.totals = [Bound(w, nearly_whole(x.xreplace(model.parameters))) for w, x in whole]
        self._of_totals = [total for total in self.totals if min(total.weights.values()) > 0]
        self._transitions_that_add = defaultdict(list)
        for number, transition in enumerate(model.transitions):
            for compartment in transition.after:
                self._transitions_that_add[compartment].append(number)
        while passed := [c for own in self.ceilings for c in own if self._can_be_passed(c)]:
            self.ceilings = [[c for c in own if c not in passed] for own in self.ceilings]
        sums = {frozenset(weights.items()) for weights in self._candidates()}
        found = (
            self._by_ceilings(dict(s)) for s in sorted(sums, key=lambda s: sorted(map(str, s)))
        )
        self.all = [*self._of_totals, *(bound for bound in found if bound.limit != sp.oo)]
        self._totals_on, self._all_on = _by_compartment(self._of_totals), _by_compartment(self.all)

    def level(self, ceiling: Ceiling) -> sp.Expr:
        return nearly_whole(ceiling.level.xreplace(self._model.parameters))

    def notes(self) -> Iterator[str]:
        """One for the rates that are cut off in states which can be reached."""
        crossed = [
            (transition, ceiling)
            for transition, ceilings in zip(self._model.transitions, self.ceilings)
            for ceiling in ceilings
            if ceiling.shape is Shape.CROSSING and self._can_be_crossed(ceiling)
        ]
        if crossed:
            labels = list(dict.fromkeys(self._model.as_written(t.label) for t, _ in crossed))
            separator = "; " if any("," in label for label in labels) else ", "
            is_group = any(self._is_group(c) and not self.level(c).is_Integer for _, c in crossed)
            yield (
                f"The rate of transition {labels[0]} is taken as 0 where its factor "
                f"{crossed[0][1].gap} is negative: that is a ceiling."
                + f" The same holds for {separator.join(labels[1:6])}." * (len(labels) > 1)
                + (f" {self._advice('every group is whole')}" if is_group else "")
            )

    def require_whole(self) -> None:
        """A total must be a whole number, and so must each group of a built-in model."""
        amounts = [
            (total.weights, total.limit, amount) for total, amount in zip(self.totals, self.amounts)
        ]
        if self._has_strict_groups():
            amounts += [(c.weights or {}, self.level(c), c.level) for c in self._groups()]
        for weights, value, expression in amounts:
            if not value.is_Integer:
                raise DomainError(
                    f"{sp.Add(*(w * c for c, w in weights.items()))} counts up to {expression} = "
                    f"{shown(read_exact('a count', str(sp.N(value, 15))))}, "
                    f"which is not a whole number. {self._advice('it is')}"
                )

    def size_step(self) -> int:
        """The sizes that make every total and group whole are its multiples."""
        step = math.lcm(*map(self._denominator, self.amounts))
        with_groups = math.lcm(step, *(self._denominator(c.level) for c in self._groups()))
        return with_groups if with_groups <= _COARSEST_STEP or self._has_strict_groups() else step

    def _has_strict_groups(self) -> bool:
        return bool(getattr(self._model, "built_in", None))

    def _advice(self, aim: str) -> str:
        step = self.size_step()
        subject = "the values" if self._model.size is None else self._model.size
        return f"Choose {subject} so that {aim}" + (f": a multiple of {step}." if step > 1 else ".")

    def _denominator(self, amount: sp.Expr) -> int:
        model = self._model
        share = sp.S.One if model.size is None else amount.diff(model.size)
        share = share.xreplace(model.parameters)
        return int(share.limit_denominator(10**6).q) if share.is_Rational else 1

    def _groups(self) -> list[Ceiling]:
        return [c for ceilings in self.ceilings for c in ceilings if self._is_group(c)]

    def _is_group(self, ceiling: Ceiling) -> bool:
        """Whether it is written as a number of individuals less a count, and can be met."""
        size = self._model.size
        is_headcount = ceiling.is_room and ceiling.scale.is_number
        if ceiling.shape is not Shape.CROSSING:
            return False
        if size is None or not is_headcount or not ceiling.level.has(size):
            return False
        return bool(self.level(ceiling) <= _most(ceiling.weights or {}, self._totals_on))

    def _candidates(self) -> Iterator[Weights]:
        for transition, ceilings in zip(self._model.transitions, self.ceilings):
            for weights in filter(None, (ceiling.weights for ceiling in ceilings)):
                yield weights
                yield from ({c: sp.S.One} for c in weights if transition.change(c) > 0)

    def _by_ceilings(self, weights: Weights) -> Bound:
        limit, is_whole = sp.S.Zero, all(weight.is_Integer for weight in weights.values())
        for number in sorted({n for c in weights for n in self._transitions_that_add[c]}):
            if (rise := _rise(weights, self._model.transitions[number])) > 0:
                linear = [c for c in self.ceilings[number] if c.weights]
                levels = _by_compartment(Bound(c.weights or {}, self.level(c)) for c in linear)
                # The transition needs the sum to be strictly below this.
                if (before := _most(weights, levels)) == sp.oo:
                    return Bound(weights, sp.oo)
                limit = max(limit, rise + (sp.ceiling(before) - 1 if is_whole else before))
                if any(c.shape in (Shape.CUT_OFF, Shape.STEP) for c in linear):
                    limit = max(limit, self._at_start(weights))
        return Bound(weights, limit)

    def _at_start(self, weights: Weights) -> sp.Expr:
        return sp.Add(*(weight * self._start.get(c.name, 0) for c, weight in weights.items()))

    def _can_be_passed(self, ceiling: Ceiling) -> bool:
        """Whether a factor that only touches zero is no ceiling after all.

        It is one if the counts cannot jump over its zero, and nothing lives beyond: the level is a
        number of individuals, or else the counts would run away from there.
        """
        if ceiling.shape is not Shape.TOUCHING:
            return False
        weights, level, size = ceiling.weights or {}, self.level(ceiling), self._model.size
        is_met = level.is_Integer and all(weight.is_Integer for weight in weights.values())
        if not is_met or max(self._by_ceilings(weights).limit, self._at_start(weights)) > level:
            return True
        is_headcount = size is not None and sp.cancel(ceiling.level) == size
        return not (is_headcount or grows_far_out(self._model, weights))

    def _can_be_crossed(self, ceiling: Ceiling) -> bool:
        if ceiling.weights:
            return bool(_most(ceiling.weights, self._all_on) > self.level(ceiling))
        valued = ceiling.gap.xreplace(self._model.parameters)
        fullest = {c: _most({c: sp.S.One}, self._all_on) for c in valued.free_symbols}
        return sp.oo in fullest.values() or not valued.xreplace(fullest).is_nonnegative


def size_step(model: Table) -> int:
    return Bounds(model).size_step()


def with_size(model: AnyTable, size: object) -> AnyTable:
    return model.with_values(**{declared_size(model).name: size})


def declared_size(model: Table) -> sp.Symbol:
    if model.size is None:
        raise DomainError(
            "The model declares no size to vary. Name the parameter that sets the population, "
            'as in size = "N".'
        )
    return model.size


def _rise(weights: Weights, transition: Transition) -> sp.Expr | int:
    return sum(weights[c] * step for c, step in transition.changes.items() if c in weights)


def _by_compartment(bounds: Iterable[Bound]) -> dict[sp.Symbol, list[Bound]]:
    found = defaultdict(list)
    for bound in bounds:
        for compartment in bound.weights:
            found[compartment].append(bound)
    return found


def _most(weights: Weights, bounds: Mapping[sp.Symbol, list[Bound]]) -> sp.Expr:
    """An upper limit on weights . counts, from one bound at a time. No weight is negative."""
    whole = (
        bound.limit * max(weight / bound.weights[c] for c, weight in weights.items())
        for bound in bounds.get(next(iter(weights)), ())
        if weights.keys() <= bound.weights.keys()
    )
    parts = sp.oo
    if len(weights) > 1:
        parts = sum(_most({c: weight}, bounds) for c, weight in weights.items())
    return min([parts, *whole])


def _in_whole_numbers(weights: Weights, amount: sp.Expr) -> tuple[Weights, sp.Expr]:
    """A total, scaled so that its weights have no common factor and the largest is positive."""
    sizes = weights.values()
    scale = sp.Rational(math.lcm(*(w.q for w in sizes)), math.gcd(*(w.p for w in sizes)))
    scale = scale if max(sizes) > 0 else -scale
    return {c: weight * scale for c, weight in weights.items()}, amount * scale
