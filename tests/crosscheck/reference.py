"""True answers for a small model with constant rates, by a solver that owes nothing to fadeout.

With Q the generator on the states that have infection, the mean times from each state solve
-Q t = 1, and tau is the largest eigenvalue of the inverse of -Q. Each pivot of the elimination is
found as a sum of rates, in the manner of Grassmann, Taksar and Heyman. Nothing is subtracted, so
the relative error does not grow with tau.
"""

import math
import re
from fractions import Fraction
from typing import NamedTuple

import numba
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from .draft import terms

EIGENVALUE_TOLERANCE = 1e-11
TRUNCATION_TOLERANCE = 1e-9  # between two boxes; the larger one, which is used, is far closer
BOX_GROWTH = 1.2
MOST_BOXES = 6
MOST_ITERATIONS = 5000
MOST_STATES = 60_000
FUNCTIONS = {name: getattr(np, name) for name in ("exp", "log", "cos", "abs", "where")}
FUNCTIONS |= {"min": np.minimum, "max": np.maximum}


class Unsolved(Exception):
    """The solver cannot vouch for an answer."""


class Chain(NamedTuple):
    moves: sparse.csr_array  # the rates between the states
    exits: np.ndarray  # their rates of losing the last case
    cases: np.ndarray
    first: int  # the index of the start

    def tau(self):
        return longest_lifetime(self.moves, self.exits)

    def mean_time(self):
        return solver_for(self.moves, self.exits)(np.ones(len(self.exits)))[self.first]

    def mean_cases(self):
        """At quasi-stationarity. Each solve looks one lifetime further ahead from the start."""
        solve, vectors = solver_for(self.moves, self.exits), (self.cases, np.ones(len(self.cases)))
        mean = math.nan
        for _ in range(MOST_ITERATIONS):
            cases, alive = map(solve, vectors)
            before, mean = mean, cases[self.first] / alive[self.first]
            if abs(mean - before) < EIGENVALUE_TOLERANCE * mean:
                return mean
            vectors = cases / alive.max(), alive / alive.max()
        raise Unsolved("inverse iteration did not converge")

    def recurrence(self):
        """The share of time absent and the rate of fade-outs, between two visits to one state.

        The chain must include the states without infection.
        """
        count, classes = csgraph.connected_components(self.moves, connection="strong")
        edges = self.moves.tocoo()
        left = classes[edges.row[classes[edges.row] != classes[edges.col]]]
        if len(closed := np.setdiff1d(np.arange(count), left)) > 1:
            raise Unsolved("the long run depends on chance")
        home = np.argmax(classes == closed[0])
        is_home = np.arange(len(classes)) == home
        away = self.moves @ sparse.diags_array(1.0 * ~is_home)
        solve = solver_for(away, self.moves @ (1.0 * is_home))
        rewards = 1.0 * (self.cases == 0), self.exits, np.ones(len(classes))
        absent, fadeouts, length = (solve(reward)[home] for reward in rewards)
        return absent / length, fadeouts / length

    def outbreak(self, threshold):
        """The chance of so many cases in all, backwards from that number."""
        edges, size = self.moves.tocoo(), len(self.cases)
        gains = (self.cases[edges.col] - self.cases[edges.row]).clip(0).astype(int)
        by_gain = {
            gain: sparse.csr_array((edges.data * (gains == gain), edges.coords), (size, size))
            for gain in {0, *gains.tolist()}
        }
        leaving = sparse.diags_array(self.moves.sum(axis=1) + self.exits)
        solve, chances = splu((leaving - by_gain.pop(0)).tocsc()).solve, {}
        for total in range(threshold - 1, round(self.cases[self.first]) - 1, -1):
            onward = (m @ chances.get(total + gain, np.ones(size)) for gain, m in by_gain.items())
            chances[total] = solve(sum(onward, np.zeros(size)))
        return chances[total][self.first]


def true_time(keywords, box, start, is_from_start=False):
    """The mean time from `start`, or else tau of the longest-lived class that `start` reaches."""
    return in_large_box(Chain.mean_time if is_from_start else Chain.tau, keywords, box, start)


def in_large_box(question, keywords, box, start, recurs=False):
    """The answer to `question`, which is a function of a `Chain`.

    `keywords` are those of a model file, and must be trusted, since they are run as Python. `box`
    has a first limit for each compartment that is in no total, and grows until it has no effect.
    """
    previous = math.nan
    for _ in range(MOST_BOXES):
        answer = np.array(question(chain(keywords, box, start, recurs)))
        if not np.isfinite(answer).all():
            raise Unsolved("the time is infinite, or beyond the range of doubles")
        if not box or np.all(np.abs(answer - previous) <= TRUNCATION_TOLERANCE * answer):
            return answer.tolist()
        previous, box = answer, {name: math.ceil(BOX_GROWTH * top) for name, top in box.items()}
    raise Unsolved("the answer still depends on the box")


def chain(keywords, box, start, recurs):
    """On the states that `start` reaches, or on all of them if it is None.

    A move out of the box does not happen. Nor does one with a negative rate, beyond a ceiling.
    Unless infection `recurs`, the states without it are left out.
    """
    values = {name: float(Fraction(str(v))) for name, v in keywords["parameters"].items()}
    for name, text in keywords.get("definitions", {}).items():
        values[name] = evaluate(text, values)
    limits, grid, counts = states_in(keywords, box, values)
    shape = [top + 1 for top in limits.values()]
    cases = sum(counts[name] for name in keywords["infected"])
    is_kept = (recurs | (cases > 0)) & np.all([count >= 0 for count in counts.values()], axis=0)

    size = len(is_kept)
    moves, exits = sparse.csr_array((size, size)), np.zeros(size)
    for text in keywords["transitions"].values():
        event, formula = text.split(":")
        before, after = map(terms, event.split("->"))
        ends = grid + np.array([[after.get(c, 0) - before.get(c, 0)] for c in limits])
        rates = evaluate(formula, values | counts) * np.ones(size)
        is_inside = np.all((ends >= 0) & (ends < np.array(shape)[:, None]), axis=0)
        sources = np.flatnonzero(is_kept & is_inside & (rates > 0))
        targets, rates = np.ravel_multi_index(ends[:, sources], shape), rates[sources]
        exits[sources] += rates * ((cases[sources] > 0) & (cases[targets] == 0))
        stays = is_kept[targets]
        moves += sparse.csr_array((rates[stays], (sources[stays], targets[stays])), (size, size))
    first, reached = 0, np.flatnonzero(is_kept)
    if start is not None:
        first = np.ravel_multi_index([start[name] for name in limits], shape)
        reached = np.sort(csgraph.breadth_first_order(moves, first, return_predecessors=False))
    if len(reached) > MOST_STATES:
        raise Unsolved("there are too many states")
    first = np.searchsorted(reached, first)
    return Chain(moves[reached][:, reached], exits[reached], cases[reached], first)


def states_in(keywords, box, values):
    """The free counts' limits and grid, and all the counts there, which may be negative."""
    totals = [text.split("=") for text in keywords.get("totals", ())]
    totals = [(terms(left), round(evaluate(right, values))) for left, right in totals]
    limits = box | {name: total for members, total in totals for name in list(members)[1:]}
    shape = [top + 1 for top in limits.values()]
    grid = np.indices(shape).reshape(len(shape), -1)
    counts = dict(zip(limits, grid * 1.0))
    for members, total in totals:
        rest, *others = members
        counts[rest] = (total - sum(members[c] * counts[c] for c in others)) / members[rest]
    return limits, grid, counts


def evaluate(text, values):
    code = re.sub(r"\bif\(", "where(", text.strip().replace("^", "**"))
    with np.errstate(all="ignore"):  # the grid includes impossible states, which are left out
        return eval(code, {"__builtins__": {}} | FUNCTIONS, values)


def longest_lifetime(moves, exits):
    """The greatest tau among the communicating classes, where leaving a class counts as an end."""
    _, classes = csgraph.connected_components(moves, connection="strong")
    edges = moves.tocoo()
    leaves = classes[edges.row] != classes[edges.col]
    exits = exits + np.bincount(edges.row[leaves], edges.data[leaves], len(exits))
    sizes = np.bincount(classes)
    with np.errstate(divide="ignore"):
        longest = np.max(1 / exits[sizes[classes] == 1], initial=0)
    for label in np.flatnonzero(sizes > 1):
        members = np.flatnonzero(classes == label)
        solve = solver_for(moves[members][:, members], exits[members])
        vector = np.ones(len(members))
        for _ in range(MOST_ITERATIONS):
            image = solve(vector)
            quotients = image / vector  # by Collatz and Wielandt, they enclose the eigenvalue
            low, high = quotients.min(), quotients.max()
            if high <= longest or high - low <= EIGENVALUE_TOLERANCE * low:
                break
            vector = image / image.max()
        else:
            raise Unsolved("inverse iteration did not converge")
        longest = max(longest, high)
    return longest


def solver_for(moves, exits):
    """The function that takes b to the solution x of -Q x = b."""
    order = csgraph.reverse_cuthill_mckee(sparse.csr_matrix(moves + moves.T), symmetric_mode=True)
    edges = moves[order][:, order].tocoo()
    width = np.abs(edges.col - edges.row).max(initial=0)
    band = np.zeros((len(exits), 2 * width + 1))
    band[edges.row, edges.col - edges.row + width] = edges.data
    eliminate(band, exits[order])
    if not np.all(band[:, width] > 0):
        raise Unsolved("some states never die out, or take longer than doubles can hold")
    back = np.argsort(order)
    return lambda right: substitute(band, right[order])[back]


@numba.njit(cache=True, error_model="numpy")
def eliminate(band, exits):
    """Take out each state in turn, and pass the flow into it on to where it would go next.

    band[i, width + j - i] is the rate from i to j. The middle column ends as the pivots, and the
    columns to its left as the multipliers.
    """
    size, width = len(band), band.shape[1] // 2
    for k in range(size):
        onward = band[k, width + 1 :]
        band[k, width] = exits[k] + onward.sum()
        for step in range(1, min(width + 1, size - k)):
            row = band[k + step, width - step :]
            if row[0] > 0:
                row[0] = share = row[0] / band[k, width]
                exits[k + step] += share * exits[k]
                for j in range(width):
                    row[j + 1] += share * onward[j]


@numba.njit(cache=True, fastmath={"reassoc"})
def substitute(band, right):
    size, width = len(band), band.shape[1] // 2
    x = np.zeros(size + 2 * width)  # padded, so that x[k:] lines up with band[k]
    for k in range(size):
        row, known, total = band[k], x[k:], right[k]
        for j in range(width):
            total += row[j] * known[j]
        x[k + width] = total
    for k in range(size - 1, -1, -1):
        row, known, total = band[k, width + 1 :], x[k + width + 1 :], x[k + width]
        for j in range(width):
            total += row[j] * known[j]
        x[k + width] = total / band[k, width]
    return x[width : size + width]
