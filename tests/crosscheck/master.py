"""True answers for small models in time, by a solver that owes nothing to fadeout.

The master equation dp/dt = p Q(t) is followed by the classical Runge-Kutta method, in steps far
shorter than the time between events. Extinction is tallied as a flux, so that a small chance keeps
its digits. An answer counts once halving the steps and widening the box no longer change it.
"""

import math
from fractions import Fraction
from itertools import pairwise

import numba
import numpy as np
from scipy.sparse.linalg import LinearOperator, eigs

from .draft import terms
from .reference import BOX_GROWTH, Unsolved, evaluate, states_in

TOLERANCE = 3e-7  # between two refinements; the finer one, which is used, is 3 to 15 times closer
SETTLED = 1e-11  # the relative change of a distribution and of its flux in one cycle
MOST_REFINEMENTS, MOST_CYCLES = 5, 3000
FEWEST_STEPS, FEWEST_IN_A_PIECE = 200, 12  # in all, and between two breaks in the rates
INSIDE = 1e-10  # of a piece; its ends are moved in by so much, to have its own side of a step
CHUNK, MOST_KEPT = 200, 10**8  # steps whose rates are found at once; rates kept for the next cycle
PATIENCE = 30  # cycles of power iteration, after which Arnoldi's method takes a turn
FLUX, ABSENT, PRESENT = -3, -2, -1  # the tallies that follow the states in a vector


def refined(question, keywords, box, *arguments, breaks=(), most_work=math.inf):
    """The answer to `question`, which is a function of a `Master`. See also `in_large_box`."""
    previous = math.nan
    for level in range(MOST_REFINEMENTS):
        master = Master(keywords, box, 2**level, breaks, most_work)
        answer, most_work = np.array(question(master, *arguments)), master.work_left
        if np.all(np.abs(answer - previous) <= TOLERANCE * answer):
            return answer.tolist()
        previous, box = answer, {name: math.ceil(BOX_GROWTH * top) for name, top in box.items()}
    raise Unsolved("the answer still depends on the steps or on the box")


class Master:
    """A start is a count for each compartment, or None for quasi-stationarity.

    No step crosses one of the `breaks`. Work is counted in rates evaluated.
    """

    def __init__(self, keywords, box, fineness, breaks=(), work_left=math.inf):
        self.breaks, self.work_left, self._settled, self._kept = set(breaks), work_left, {}, {}
        values = {name: float(Fraction(str(v))) for name, v in keywords["parameters"].items()}
        self.fineness, self.values = fineness, values | {"pi": math.pi}
        self.cycle = evaluate(str(keywords.get("cycle", 0)), values)
        self.schedules = {
            name: [[evaluate(str(x), values) for x in table[key]] for key in ("from", "values")]
            for name, table in keywords.get("schedules", {}).items()
        }
        limits, grid, counts = states_in(keywords, box, values)
        is_possible = np.all([count >= 0 for count in counts.values()], axis=0)
        self.counts = {name: count[is_possible] for name, count in counts.items()}
        self.cases = sum(self.counts[name] for name in keywords["infected"])
        self.is_infected = self.cases > 0
        states = grid.T[is_possible]
        index = {tuple(state): k for k, state in enumerate(states.tolist())}
        self.formulas, targets = [], []
        for text in keywords["transitions"].values():
            event, formula = text.split(":")
            before, after = map(terms, event.split("->"))
            ends = states + [after.get(name, 0) - before.get(name, 0) for name in limits]
            # A move out of the box leads back to where it began.
            targets.append([index.get(tuple(end), k) for k, end in enumerate(ends.tolist())])
            self.formulas.append(formula)
        self.targets = np.array(targets)

    def tau(self):
        return self.cycle / self.hazard(self.once_round(self.settled(False), False))

    def mean_cases(self):
        return self.settled(False)[:FLUX] @ self.cases

    def mean_time(self, start):
        p, total = self.vector(start), 0
        for _ in range(MOST_CYCLES):
            before, p = p, self.once_round(p, False)
            if self.is_alike(before, p):  # the rest is a geometric series
                return total + p[PRESENT] * before[:FLUX].sum() / p[FLUX]
            total += p[PRESENT]
        raise Unsolved("the distribution did not settle")

    def probability(self, start, time):
        p, gone = self.vector(start), 0
        cycles, rest = divmod(time, self.cycle) if self.cycle else (0, time)
        while cycles:
            before, p = p, self.once_round(p, False)
            gone, cycles = gone + p[FLUX], cycles - 1
            if self.is_alike(before, p):
                hazard = cycles * self.hazard(p)
                gone -= p[:FLUX].sum() * math.expm1(-hazard)
                p, cycles = p * math.exp(-hazard), 0
        return gone + self.advance(p, rest, False)[FLUX]

    def recurrence(self):
        """The share of time without infection, and the rate of fade-outs."""
        p = self.once_round(self.settled(True), True)
        return p[[ABSENT, FLUX]] / (p[ABSENT] + p[PRESENT])

    def vector(self, start):
        if start is None:
            return self.settled(False)
        is_start = np.all([self.counts[name] == count for name, count in start.items()], axis=0)
        return np.append(is_start, np.zeros(3))

    def hazard(self, p):
        """Minus the logarithm of the share that lasted through the cycle that led to p."""
        return math.log1p(p[FLUX] / p[:FLUX].sum())

    def is_alike(self, p, q):
        """Whether two vectors have the same shape, and had the same flux for their size."""
        p, q = p / p[:FLUX].sum(), q / q[:FLUX].sum()
        return np.abs(p - q)[:FLUX].sum() < SETTLED and abs(p[FLUX] - q[FLUX]) < SETTLED * q[FLUX]

    def settled(self, recurs):
        """The distribution at t = 0 that a cycle leaves as it is, but for a factor."""
        if recurs not in self._settled:
            self._settled[recurs] = self._iterated(recurs)
        return self._settled[recurs]

    def _iterated(self, recurs):
        p = np.append(self.is_infected, np.zeros(3))
        for count in range(1, MOST_CYCLES):
            before, p = p, self.once_round(p / p[:FLUX].sum(), recurs)
            if self.is_alike(before, p):
                return p / p[:FLUX].sum()
            if count == PATIENCE:
                cycle = LinearOperator(
                    (len(p),) * 2, lambda v: self.once_round(v, recurs), dtype=float
                )
                p = np.abs(eigs(cycle, 1, v0=p)[1][:, 0])
        raise Unsolved("the distribution did not settle")

    def once_round(self, p, recurs):
        """Through a cycle. If there is none, the rates of t = 0 hold for a while."""
        if self.cycle:
            return self.advance(p, self.cycle, recurs)
        duration = FEWEST_STEPS / self.rates(np.zeros(1), 0).sum(axis=1).max()
        return self.advance(p, duration, recurs, clock=0)

    def advance(self, p, end, recurs, clock=1):
        """From t = 0, with new tallies. The rates see the time multiplied by `clock`."""
        # Rounding must leave nothing in the states without infection, where it would last for ever.
        p = np.append(p[:FLUX] * (recurs | self.is_infected), np.zeros(3))
        chunks = self._kept.get((end, clock)) or self.chunks(end, clock)
        for rates, step in chunks:
            self.work_left -= rates.size
            if self.work_left < 0:
                raise Unsolved("the master equation takes too long")
            runge_kutta(p, rates, step, self.targets, self.is_infected, recurs)
        return p

    def chunks(self, end, clock):
        """The rates at every half step, and the step. They are kept if they are few."""
        jumps = self.breaks | {t for times, _ in self.schedules.values() for t in times}
        found, size = [], 0
        for a, b in pairwise(sorted({0, end} | {t for t in jumps if clock and 0 < t < end})):
            inside = a + INSIDE * (b - a), b - INSIDE * (b - a)
            fastest = self.rates(clock * np.linspace(*inside, FEWEST_STEPS), a).sum(axis=1).max()
            least = self.fineness * max(FEWEST_IN_A_PIECE, FEWEST_STEPS * (b - a) / end)
            steps = math.ceil(max(least, self.fineness**0.5 * fastest * (b - a)))
            times = clock * np.linspace(a, b, 2 * steps + 1).clip(*inside)
            for first in range(0, 2 * steps, 2 * CHUNK):
                yield (
                    chunk := (self.rates(times[first : first + 2 * CHUNK + 1], a), (b - a) / steps)
                )
                size += chunk[0].size
                found = [*found, chunk] if size < MOST_KEPT else []
        self._kept[end, clock] = found

    def rates(self, times, since):
        """By time, transition and state. The schedules have the values of the time `since`."""
        values = self.values | self.counts | {"t": times[:, None]}
        for name, (starts, levels) in self.schedules.items():
            values[name] = levels[np.searchsorted(starts, since, "right") - 1]
        rates = np.empty((len(times), *self.targets.shape))
        for k, formula in enumerate(self.formulas):
            rates[:, k] = np.maximum(evaluate(formula, values), 0)
        return rates


@numba.njit(cache=True)
def runge_kutta(p, rates, step, targets, is_infected, recurs):
    """`rates` are at every half step. Unless infection recurs, what dies out leaves the vector."""
    slope, trial, total = np.zeros(len(p)), np.zeros(len(p)), np.zeros(len(p))
    for first in range(0, len(rates) - 1, 2):
        for halves, weight in ((0, 1), (1, 2), (1, 2), (2, 1)):
            for i in range(len(p)):
                trial[i] = p[i] + halves * step / 2 * slope[i]
                slope[i] = 0
            for i in range(len(is_infected)):
                slope[PRESENT if is_infected[i] else ABSENT] += trial[i]
                for k in range(len(targets)):
                    flow, j = trial[i] * rates[first + halves, k, i], targets[k, i]
                    slope[i] -= flow
                    if is_infected[i] and not is_infected[j]:
                        slope[FLUX] += flow
                    if recurs or is_infected[j]:
                        slope[j] += flow
            for i in range(len(p)):
                total[i] += weight * slope[i]
        for i in range(len(p)):
            p[i] += step / 6 * total[i]
            total[i] = 0
