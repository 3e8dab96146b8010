"""The true answer to each question about one draft, from whichever reference solver suits it."""

import math
from functools import cached_property

from .draft import Draws
from .master import Master, refined
from .notation import written_out
from .reference import Chain, Unsolved, chain, in_large_box

MOST_WORK = 2e8  # rates, for one question to the master equation: a second or two
STEP = 1e-4  # relative, of a central difference


class Truths:
    """It also draws what a question leaves open, such as a threshold or a target."""

    def __init__(self, number, draft):
        self.draft, original = draft, getattr(draft, "original", draft)
        self.keywords, self.start = written_out(original)
        self.speed, self.box, self.varies = (
            getattr(draft, "speed", 1),
            original.box,
            original.varies,
        )
        draws = Draws(f"questions {number}")
        self.date = draft.date / self.speed
        if draft.varies and not self.varies:  # in disguise, only whole cycles are alike
            self.date = draft.parameters["year"] * math.ceil(self.date / draft.parameters["year"])
        self.other_date = self.date * draws.between(0.3, 3)
        cases = sum(self.start[name] for name in self.keywords["infected"])
        self.threshold = cases + round(draws.between(2, 40))
        self.aim = draws.between(0.3, 1)  # as a share of what the model's own size reaches
        self.parameter = next(name for name in ("beta", "b", "c11") if name in draft.parameters)

    def constant(self, question, recurs=False, **values):
        return in_large_box(question, self.with_values(**values), self.box, self.start, recurs)

    def in_time(self, question, *arguments, **values):
        options = {"breaks": self.draft.breaks, "most_work": MOST_WORK}
        return refined(question, self.with_values(**values), self.box, *arguments, **options)

    def with_values(self, **values):
        return self.keywords | {"parameters": self.keywords["parameters"] | values}

    @cached_property
    def _of_the_cycle(self):
        """They share the work of finding the quasi-stationary distribution."""
        try:
            return self.in_time(lambda m: [m.tau(), m.mean_cases(), m.probability(None, self.date)])
        except Unsolved as error:
            return error

    def of_the_cycle(self, index):
        if isinstance(self._of_the_cycle, Unsolved):
            raise self._of_the_cycle
        return self._of_the_cycle[index]

    @cached_property
    def _tau(self):
        return self.of_the_cycle(0) if self.varies else self.constant(Chain.tau) / self.speed

    def tau(self):
        return self._tau

    def mean_cases(self):
        return self.of_the_cycle(1) if self.varies else self.constant(Chain.mean_cases)

    def mean_time(self):
        if self.varies:
            return self.in_time(Master.mean_time, self.start)
        return self.constant(Chain.mean_time)

    def chance_from_start(self):
        return self.in_time(Master.probability, self.start, self.date)

    def chance_from_quasi_stationarity(self):
        if not self.varies:
            return -math.expm1(-self.date / self.tau())
        if "cycle" in self.keywords:
            return self.of_the_cycle(2)
        return self.in_time(Master.probability, None, self.date)

    def recurrence(self):
        if self.varies:
            return self.in_time(Master.recurrence)
        return self.constant(Chain.recurrence, recurs=True)

    def outbreak(self):
        return self.constant(lambda states: states.outbreak(self.threshold))

    def elasticity(self):
        def log_tau(factor):
            values = {self.parameter: self.keywords["parameters"][self.parameter] * factor}
            solve = self.in_time if self.varies else self.constant
            return math.log(solve(Master.tau if self.varies else Chain.tau, **values))

        self.tau()  # if that is out of reach, it is already known
        step = 10 * STEP if self.varies else STEP
        return (log_tau(math.exp(step)) - log_tau(math.exp(-step))) / (2 * step)

    @cached_property
    def target(self):
        """Of tau; or with imports, of one over the share of time absent."""
        return (
            1 + self.aim * (self.persistence(self.draft.N) - 1)
            if self.draft.has_imports
            else (self.aim * self.persistence(self.draft.N))
        )

    def persistence(self, size):
        recurs = self.draft.has_imports
        start = None if self.draft.totals else self.start  # which need not fit a smaller total
        states = chain(self.with_values(N=size), self.box, start, recurs)
        return 1 / states.recurrence()[0] if recurs else states.tau()

    def critical_size(self):
        """By trying every size in turn."""
        self.recurrence() if self.draft.has_imports else self.tau()  # which vouches for the box
        if not 1.001 * self.draft.has_imports < self.target < math.inf:
            raise Unsolved("the size decides nothing")
        return next(n for n in range(1, self.draft.N + 1) if self.persistence(n) >= self.target)
