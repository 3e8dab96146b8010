"""A model under construction, and the seeded draws that give it its values."""

import json
import math
import random

SHARE_BELOW_THRESHOLD = 0.1
SHARE_SHORT = 0.45  # of the models, with a tau meant to be short enough to simulate
LARGEST_EXPONENT = 140  # of N*A, which makes tau about 1e60
FASTEST_IF_SMALL = 8  # in units of the pace; faster rates would only cost the master equation steps


class Draws:
    def __init__(self, seed):
        self._random = random.Random(seed)

    def chance(self, probability):
        # Only random() is promised to give the same numbers in every version of Python.
        return self._random.random() < probability

    def between(self, low, high):
        """A draw that is uniform on the logarithmic scale."""
        return low * (high / low) ** self._random.random()

    def one_of(self, *choices):
        return choices[int(self._random.random() * len(choices))]


class Draft(Draws):
    """Parts add their transitions, with every number as a parameter.

    `scaling` is "scaled" for rates written in a declared size N, "counts" for a declared size that
    the rates do not scale with, and "sizeless" for no declared size. A model that `is_small` has
    at most some hundreds of states, so that its master equation can be followed in time.
    """

    def __init__(self, number):
        super().__init__(number)
        self.scaling = self.one_of("scaled", "scaled", "scaled", "counts", "sizeless")
        self.parts = []  # their names
        self.parameters, self.transitions, self.totals, self.infected = {}, {}, [], []
        self.more = {}  # other keys of a model file: a cycle, schedules, indices or stages
        self.box = {}  # for each compartment in no total, a count that it hardly ever passes
        self.start = {}  # a state that leads to every class that counts
        self.breaks = []  # times at which a rate changes abruptly, besides those of the schedules
        self.largest, self.is_small = math.inf, False
        self.has_tau, self.has_imports, self.varies, self.is_in_sbml = True, False, False, False
        self.pace = self.between(0.05, 5)  # one case's rate of recovery or death
        is_below = self.chance(SHARE_BELOW_THRESHOLD)
        self.R0 = self.between(0.5, 1) if is_below else 1 + self.between(0.25, 6)
        self.date = self.lifetimes(0.5, 20)  # by which it may have died out

    def choose_size(self, smallest, largest):
        """Set N, aiming at a short or a long tau by the action of SIS with the same R0."""
        largest = min(largest, self.largest)
        smallest, is_short = min(smallest, largest // 2 + 1), self.chance(SHARE_SHORT)
        exponent = self.between(1.5, 8) if is_short else self.between(10, LARGEST_EXPONENT)
        wanted = exponent / (math.log(self.R0) - 1 + 1 / self.R0) if self.R0 > 1 else math.inf
        if not smallest <= wanted <= largest:
            middle = math.sqrt(smallest * largest)
            wanted = self.between(middle, largest) if wanted > largest else smallest
        self.N = round(wanted)
        if self.scaling == "scaled":
            self.parameters["N"] = self.N

    def constant(self, name, value, power=0):
        """Text that stands for value * N^power."""
        is_scaled = self.scaling == "scaled"
        self.parameters[name] = float(f"{value if is_scaled else value * self.N**power:.3g}")
        if not (is_scaled and power):
            return name
        return f"({name}{'*' if power > 0 else '/'}N{f'^{abs(power)}' * (abs(power) > 1)})"

    def rate(self, name, value, power=0):
        """A constant whose value is given in units of the pace."""
        value = min(value, FASTEST_IF_SMALL) if self.is_small else value
        return self.constant(name, value * self.pace, power)

    def lifetimes(self, low, high):
        return float(f"{self.between(low, high) / self.pace:.3g}")

    def add(self, event, rate):
        self.transitions[f"t{len(self.transitions) + 1}"] = f"{event.strip()} : {rate}"

    def multiply(self, label, factor):
        event, rate = self.transitions[label].split(" : ")
        self.transitions[label] = f"{event} : {factor}*({rate})"

    def close(self, first, *others):
        """N individuals, of which most start in the first compartment."""
        self.parameters["N"] = self.N
        self.totals.append(f"{' + '.join((first, *others))} = N")
        self.start |= {name: min(self.few(), self.N // len(others)) for name in others}
        self.start[first] = self.N - sum(self.start[name] for name in others)

    def open(self, name, level, dispersion=1):
        """A count of up to about `level` * N, whose variance is `dispersion` times its mean."""
        mean = level * self.N
        self.box[name] = math.ceil(mean + 7 * math.sqrt(dispersion * mean) + 8 * dispersion)
        self.start[name] = min(self.few(), math.ceil(mean))
        if self.is_small:  # a tight box, which the solver widens if it must
            mean, dispersion = min(level, 1.2) * self.N, min(dispersion, 1.5)
            self.box[name] = round(mean + 6 * math.sqrt(dispersion * mean) + 6)

    def few(self):
        return math.ceil(self.between(0.5, max(1, self.N / 3)))

    @property
    def cases(self):
        """Text for the number infected."""
        return "sum(q, I[q])" if "indices" in self.more else f"({' + '.join(self.infected)})"

    @property
    def gain(self):
        """The label of the first transition that adds to the infected."""
        return next(label for label in self.transitions if self.change(label) > 0)

    @property
    def loss(self):
        return next(label for label in self.transitions if self.change(label) < 0)

    def change(self, label):
        sides = self.transitions[label].split(":")[0].replace("[p]", "").split("->")
        before, after = (sum(terms(side).get(c, 0) for c in self.infected) for side in sides)
        return after - before

    def keywords(self):
        """The arguments of `fadeout.Model`."""
        size = {"size": "N"} if self.scaling != "sizeless" and "N" in self.parameters else {}
        keys = ("infected", "totals", "parameters", "transitions")
        return size | {key: getattr(self, key) for key in keys} | self.more

    def toml(self):
        lines = []
        for key, value in sorted(self.keywords().items(), key=lambda kv: isinstance(kv[1], dict)):
            if isinstance(value, dict):
                lines += ["", f"[{key}]", *(f"{k} = {inline(v)}" for k, v in value.items())]
            else:
                lines.append(f"{key} = {json.dumps(value)}")
        return "\n".join(lines)


def inline(value):
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {json.dumps(x)}' for key, x in value.items())} }}"
    return json.dumps(value)


def terms(text):
    """{"S": 1, "I": 2} for "S + 2 I" or "S + 2*I"."""
    words = (term.replace("*", " ").split() for term in text.split("+") if term.strip())
    return {name: int(count[0]) if count else 1 for *count, name in words}
