"""The sums from which the flux, its effective sample size and the transit are estimated.

The copies that died out are summed by lineage, since those of one lineage are correlated. The flux
is their weight over the weighted time at risk. All weights are kept as logarithms.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Counts, Floats
from .resampling import DEPARTURE, LINEAGE, LOG_WEIGHT


class Groups(NamedTuple):
    """Copies, summed by some key."""

    keys: Floats
    log_weights: Floats
    ages: Floats  # the mean time since they left the lowest bin

    def summed(self) -> Groups:
        keys, group = np.unique(self.keys, return_inverse=True)
        sums = log_sums(group, self.log_weights, len(keys))
        shares = np.exp(self.log_weights - sums[group])
        return Groups(keys, sums, np.bincount(group, self.ages * shares, len(keys)))

    @staticmethod
    def joined(parts: Sequence[Groups]) -> Groups:
        return Groups(*map(np.concatenate, zip(*parts)))


class Tally(NamedTuple):
    dead: Groups  # by lineage
    living: Groups  # by bin, at the end of each stretch
    exposure: float  # the weighted time at risk

    @staticmethod
    def of(
        steps: list[tuple[float, Floats]], exposure: float, tags: Floats, bins: Counts, now: float
    ) -> Tally:
        """From each step's end with the tags of its dead, and the copies that are left."""
        dead = np.vstack([tags[:0], *(each for _, each in steps)])
        ends = np.repeat([end for end, _ in steps], [len(each) for _, each in steps])
        return Tally(
            Groups(dead[:, LINEAGE], dead[:, LOG_WEIGHT], ends - dead[:, DEPARTURE]).summed(),
            Groups(bins, tags[:, LOG_WEIGHT], now - tags[:, DEPARTURE]).summed(),
            exposure,
        )

    @staticmethod
    def over(tallies: Sequence[Tally], is_one_ensemble: bool = True) -> Tally:
        """Different ensembles share no lineage, though their numbers may be the same."""
        dead = Groups.joined([tally.dead for tally in tallies])
        living = Groups.joined([tally.living for tally in tallies]).summed()
        exposure = sum(tally.exposure for tally in tallies)
        return Tally(dead.summed() if is_one_ensemble else dead, living, exposure)

    @property
    def log_flux(self) -> float:
        total = np.logaddexp.reduce(self.dead.log_weights, initial=-np.inf)
        return float(total) - math.log(self.exposure)

    @property
    def lineages(self) -> float:
        """The effective number that died out: so many of equal weight would be as precise."""
        return float(1 / np.sum(self._shares**2)) if len(self._shares) else 0.0

    @property
    def tail_index(self) -> float:
        """The Pareto shape of the lineages' weights, less two standard errors (Hill, 1975).

        Above 1/2 their variance is infinite, and above 1 their mean is.
        """
        logs = np.sort(self.dead.log_weights)[::-1]
        if (top := int(min(len(logs) / 5, 3 * math.sqrt(len(logs))))) < 5:
            return 0.0
        return float(logs[:top].mean() - logs[top]) * (1 - 2 / math.sqrt(top))

    @property
    def transit(self) -> float:
        """The mean time on the way to extinction, or to any bin in which copies are older still.

        A slow route can carry most of the flux in the end, though none of it has yet arrived.
        """
        return float(max(self._shares @ self.dead.ages, self.living.ages.max()))

    @property
    def _shares(self) -> Floats:
        return np.exp(self.dead.log_weights - self.log_flux - math.log(self.exposure))


def pooled(visits: list[tuple[Counts, Floats]]) -> tuple[Counts, Floats]:
    states, logs = map(np.concatenate, zip(*visits))
    distinct, group = np.unique(states, axis=0, return_inverse=True)
    return distinct, log_sums(group.ravel(), logs, len(distinct))


def log_sums(groups: Counts, logs: Floats, count: int) -> Floats:
    """For each group, the logarithm of the sum of exp(logs)."""
    top = np.full(count, -1e300)
    np.maximum.at(top, groups, logs)
    with np.errstate(divide="ignore"):
        return top + np.log(np.bincount(groups, np.exp(logs - top[groups]), count))
