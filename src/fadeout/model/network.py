"""A reaction network as plain records, which a table fills in."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from .kinks import Kink, settled
from .time import TIME, Schedule, jumps_at_the_seam


@dataclass(frozen=True)
class Transition:
    """One kind of event: what it takes, what it gives, and its whole rate in counts."""

    label: str
    before: Mapping[sp.Symbol, int]
    after: Mapping[sp.Symbol, int]
    rate: sp.Expr

    def change(self, compartment: sp.Symbol) -> int:
        return self.after.get(compartment, 0) - self.before.get(compartment, 0)

    @cached_property
    def changes(self) -> dict[sp.Symbol, int]:
        """The change in each compartment that does change."""
        return {c: step for c in (*self.before, *self.after) if (step := self.change(c))}

    @cached_property
    def rate_symbols(self) -> frozenset[sp.Symbol]:
        return frozenset(self.rate.free_symbols)


class Network:
    name: str
    compartments: tuple[sp.Symbol, ...]
    infected: tuple[sp.Symbol, ...]
    parameters: dict[sp.Symbol, sp.Rational]
    size: sp.Symbol | None
    start: dict[str, sp.Expr]
    totals: tuple[sp.Eq, ...]
    transitions: tuple[Transition, ...]
    infections: tuple[Transition, ...]
    schedules: dict[sp.Symbol, Schedule]
    cycle: sp.Expr | None
    varies_in_time: bool
    origins: Mapping[str, str]  # for a label or name made from indices or stages, the user's words

    @property
    def time_symbols(self) -> set[sp.Symbol]:
        return {TIME, *self.schedules}

    @property
    def jumps_at_the_seam(self) -> bool:
        timed = (t.rate for t in self.transitions if TIME in t.rate_symbols)
        return self.cycle is not None and jumps_at_the_seam(timed, self.cycle, self.parameters)

    def kink_text(self) -> str | None:
        """Words for the first kink in a rate that the parameters' values do not remove."""
        for transition in self.transitions:
            if kinks := settled(transition.rate, self.parameters).atoms(Kink):
                label, kink = self.as_written(transition.label), min(map(str, kinks))
                return f"The rate of transition {label} has a kink or a step, at {kink[:200]}"
        return None

    def as_written(self, label: str) -> str:
        """A label or a name, in the words that an error should use."""
        return self.origins.get(label, label)
