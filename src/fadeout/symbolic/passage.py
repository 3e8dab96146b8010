"""Mean times to absorption of small chains on a lattice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from .linear import CONSTANT, solve_linear
from .nodes import first_passage

State = tuple[int, ...]


@dataclass(frozen=True)
class Chain:
    """Jumps with their rates, as functions of the state; it stops when `absorbed` holds."""

    state: tuple[sp.Symbol, ...]
    moves: Sequence[tuple[State, sp.Expr]]
    absorbed: sp.Rel

    def with_values(self, values: dict[sp.Symbol, sp.Expr]) -> Chain:
        moves = [(jump, rate.subs(values)) for jump, rate in self.moves]
        return Chain(self.state, moves, self.absorbed)

    def equations(self, start: State, reward: sp.Expr) -> list[dict[int, sp.Expr]]:
        """The first-passage equations of the states reachable from `start`, which is first."""
        states, equations = [start], []
        for row, state in enumerate(states):
            here = dict(zip(self.state, map(sp.Integer, state)))
            equation = {CONSTANT: reward.xreplace(here), row: sp.S.Zero}
            for jump, rate in self.moves:
                if (flow := rate.xreplace(here)) == 0:
                    continue
                equation[row] -= flow
                target = tuple(count + step for count, step in zip(state, jump))
                if not self.absorbed.subs(dict(zip(self.state, target))):
                    if target not in states:
                        states.append(target)
                    equation[states.index(target)] = equation.get(states.index(target), 0) + flow
            equations.append(equation)
        return equations

    def mean_time(self, start: State, reward: sp.Expr = sp.S.One) -> sp.Expr:
        """The mean time to absorption, or the mean integral of `reward`, in closed form."""
        return solve_linear(self.equations(start, reward))[0]

    def by_elimination(self, start: Sequence[sp.Expr], reward: sp.Expr = sp.S.One) -> sp.Expr:
        """The mean integral of `reward` until absorption, left to the runtime to solve."""
        return first_passage(
            sp.Tuple(*start),
            sp.Lambda(self.state, sp.Tuple(*(sp.Tuple(sp.Tuple(*j), r) for j, r in self.moves))),
            sp.Lambda(self.state, self.absorbed),
            sp.Lambda(self.state, reward),
        )
