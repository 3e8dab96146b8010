"""Finding the least size at which a time reaches a target."""

import math
from collections.abc import Callable
from contextlib import suppress

from ..numeric.arrays import LARGEST_COUNT
from ..numeric.estimate import Estimate, OutOfReach, TooSmall, log, number
from ..numeric.remedies import with_one_remedy
from ..runtime.errors import DomainError, ModelError, PrecisionError

EstimateAt = Callable[[int], Estimate]

_SHARP = 1e-4  # in ln tau: an exact range that is wider than this was loosened to fit the budget
_MOST_STEPS = 60
_LARGEST_FACTOR = 4
_FARTHEST = 0.2  # the share of a size by which a line through its time may move the answer
_BEYOND_NOISE = 0.3  # a difference in ln tau that is taken as real, however wide the ranges are
_LEVEL, _LEVEL_FROM = 0.01, 1000  # the change in ln tau for twice the size, from so many steps on
_FAILURES = (DomainError, ModelError, PrecisionError)  # a model need not make sense at every size


class SizeSearch:
    """The secant method on log(tau), which is near to linear in the size where it grows.

    If it is not known to grow, a scan first finds the range of sizes in which to look.
    """

    def __init__(self, target: float, step: int) -> None:
        self.target, self.step = target, step
        self.tried: dict[int, Estimate] = {}

    def admissible(self, size: float) -> int:
        return self.step * max(1, math.ceil(size / self.step))

    def scan(self, usual: int, estimate_at: EstimateAt, has_limit: bool) -> int:
        """Double the size from the least one, until the time reaches the target.

        `usual` is a size at which the model makes sense. If the time `has_limit`, the scan ends
        when it has levelled off.
        """
        size = self.step
        while size <= LARGEST_COUNT:
            try:
                self._try(size, estimate_at)
            except TooSmall:
                pass
            except _FAILURES as error:
                if size >= usual and self.tried:
                    raise OutOfReach(with_one_remedy(self._longest(), str(error))) from None
                if size >= usual:
                    raise
            if size in self.tried and (first := self._first_to_reach(estimate_at)):
                self.tried = {n: found for n, found in self.tried.items() if n <= first}
                return first
            if has_limit and self._has_levelled_off(size):
                raise OutOfReach(
                    "The model has no endemic state at these values, so the time levels off as "
                    f"the size grows. {self._longest()} Ask for a shorter time."
                )
            size *= 2
        raise OutOfReach(f"{self._longest()} Ask for a target that is easier to meet.")

    def first_to_reach_below(self, last: int, estimate_at: EstimateAt) -> int | None:
        """Scan up to half of `last`, for a time that reaches the target and then falls."""
        scan, size = SizeSearch(self.target, self.step), self.step
        while 2 * size <= last:
            with suppress(*_FAILURES):
                scan._try(size, estimate_at)
                if first := scan._first_to_reach(estimate_at):
                    self.tried = {n: found for n, found in scan.tried.items() if n <= first}
                    return first
            size *= 2
        return None

    def first_to_fall_short(self, size: int, last: int, estimate_at: EstimateAt) -> int | None:
        """Among twice this size, four times it, and so on to `last`, while there are values."""
        while size < last:
            try:
                found = estimate_at(size := 2 * size)
            except _FAILURES:
                break
            if found.upper and log(found.upper) < self.target:
                return size
        return None

    def run(self, size: int, estimate_at: EstimateAt) -> int:
        for _ in range(_MOST_STEPS):
            try:
                found = self._try(size, estimate_at)
            except TooSmall:  # the method may hold where the target lies
                if any(self._excess(n) >= 0 for n in self.tried):
                    raise
                size *= 2
                continue
            below = max((n for n in self.tried if self._excess(n) < 0), default=0)
            above = min((n for n in self.tried if self._excess(n) >= 0), default=math.inf)
            if found._is_random and found.upper and len(self.tried) > 1:
                reach = max(_FARTHEST * size * self._slope(size), self._noise(size) / 2)
                if abs(self._excess(size)) < min(2 * self._noise(size), reach):
                    return size
                below = max((n for n in self.tried if n <= size and self._excess(n) < 0), default=0)
                above = min(
                    (n for n in self.tried if n > below and self._excess(n) >= 0), default=math.inf
                )
            if above - below <= self.step:
                return int(above)
            wanted = size - self._excess(size) / self._slope(size)
            wanted = min(max(wanted, size / _LARGEST_FACTOR), size * _LARGEST_FACTOR)
            if not below < wanted < above and above - below > 4 * self.step:
                wanted = (below + min(above, 3 * below)) / 2 if below else above / 2
            size = int(min(max(self.admissible(wanted), below + self.step), above - self.step))
        raise OutOfReach(
            f"No size was found in {_MOST_STEPS} steps; tau may not grow with the size."
        )

    def find_slope(self, size: int, estimate_at: EstimateAt) -> None:
        """Try larger sizes until one differs by more than noise, since the range rests on that."""
        for factor in (2, 4, 8):
            if self.tried[size]._is_random and self._seen_slope(size) is None:
                with suppress(*_FAILURES):
                    self._try(factor * size, estimate_at)

    def short_of_the_target(self, size: int, estimate_at: EstimateAt) -> int:
        """For a time that first falls with the size: go downhill until it is below the target."""
        for factor in (2, 0.5):
            while True:
                for each in (size, other := self.admissible(size * factor)):
                    if each not in self.tried:
                        self.tried[each] = estimate_at(each)
                    if self._excess(each) < 0:
                        self.tried = {n: found for n, found in self.tried.items() if n >= each}
                        return each
                if self._excess(other) >= self._excess(size) or len(self.tried) > _MOST_STEPS:
                    break
                size = other
        raise OutOfReach(
            f"Fade-outs are most frequent near the size {size:,}, and even there rarer than the "
            "target. Ask for a lower rate."
        )

    def result(self, size: int) -> tuple[int, int, int]:
        """The size, and the range that the time's own range implies."""
        found = self.tried[size]
        if found.tau is None:  # a bound shows that this size is enough, and not that it is needed
            too_small = (
                n for n, at in self.tried.items() if at.upper and log(at.upper) < self.target
            )
            return size, max((n for n in too_small if n < size), default=0) + self.step, size
        if not (found.tau and found.lower and found.upper):
            return size, size, size
        if found.method == "exact" and self._noise(size) < _SHARP:
            return size, size, size
        if found._is_random and self._seen_slope(size) is None:  # every size tried may be the one
            return size, self.step, max(self.tried)
        middle, lower, upper = (
            self.admissible(size + (self.target - log(time)) / self._slope(size))
            for time in (found.tau, found.upper, found.lower)
        )
        return middle, lower, upper

    def _try(self, size: int, estimate_at: EstimateAt) -> Estimate:
        found = estimate_at(size)
        if found.tau is None and not (found.lower and log(found.lower) > self.target):
            cause = f"At the size {size:,} there is no value of tau."
            raise OutOfReach(with_one_remedy(cause, *found.warnings))
        self.tried[size] = found
        return found

    def _first_to_reach(self, estimate_at: EstimateAt) -> int | None:
        """The last size tried, or else one on a peak that the last doubling has passed over."""
        sizes = sorted(self.tried)[-3:]
        if self._excess(sizes[-1]) >= 0:
            return sizes[-1]
        while len(sizes) == 3:
            low, peak, high = sizes
            falls = [self._excess(peak) - self._excess(size) for size in (low, high)]
            # A concave peak cannot be higher than this, where one side is twice the other.
            if min(falls) <= self._noise(peak) or self._excess(peak) + 2 * max(falls) < 0:
                break
            other = low if peak - low > high - peak else high
            if (middle := self.admissible((peak + other) / 2)) in sizes:
                break
            self._try(middle, estimate_at)
            if self._excess(middle) >= 0:
                return middle
            sizes = sorted([*sizes, middle])
            sizes = sizes[:3] if self._excess(sizes[1]) > self._excess(sizes[2]) else sizes[1:]
        return None

    def _has_levelled_off(self, size: int) -> bool:
        if size < _LEVEL_FROM * self.step or not {size, size // 2} <= self.tried.keys():
            return False
        change = abs(self._excess(size) - self._excess(size // 2))
        return change < _LEVEL + self._noise(size) and self._excess(size) + 10 * change < 0

    def _longest(self) -> str:
        if not self.tried:
            return "No size gives a value."
        best = max(self.tried, key=self._excess)
        share = number(math.exp(max(self._excess(best), -700)), 2)
        return (
            f"No size up to {max(self.tried):,} meets the target. The nearest is {best:,}, where "
            f"the infection persists {share} times as well as was asked."
        )

    def _noise(self, size: int) -> float:
        found = self.tried[size]
        return log(found.upper) - log(found.lower) if found.lower and found.upper else 0

    def _excess(self, size: int) -> float:
        found = self.tried[size]
        return log(found.tau or found.lower) - self.target

    def _slope(self, size: int) -> float:
        return self._seen_slope(size) or 1 / size

    def _seen_slope(self, size: int) -> float | None:
        """From the nearest size whose tau differs by three standard errors."""
        for other in sorted(self.tried, key=lambda n: abs(n - size))[1:]:
            noise = min(_BEYOND_NOISE, 0.75 * math.hypot(self._noise(size), self._noise(other)))
            noise = noise if self.tried[size]._is_random else 1e-9
            rise = self._excess(other) - self._excess(size)
            if self.tried[other].tau and abs(rise) > noise and rise / (other - size) > 0:
                return rise / (other - size)
        return None
