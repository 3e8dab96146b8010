"""Simulated runs, as a result."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Counts, Floats


@dataclass(frozen=True, repr=False)
class Trajectories:
    """Entry i of each array is one run at one time."""

    run: Counts
    time: Floats
    counts: Mapping[str, Counts]  # by compartment
    extinction_times: Floats  # for each run; infinity if it lasted
    seed: int

    @property
    def _caution(self) -> str:
        """For whoever might average over runs, some of which stop early."""
        ends = self.extinction_times
        if len(ends) == 1 or not np.any(self.time == ends[self.run]):
            return ""
        return (
            "A run has no rows after it dies out, so a mean over runs is only of the survivors. To "
            "carry every run on, give --past-extinction (in Python, past_extinction=True)."
        )

    def __repr__(self) -> str:
        ended = np.isfinite(self.extinction_times)
        summary = f"{len(ended)} run(s) with the seed {self.seed}, of which {ended.sum()} died out"
        return f"{summary}\n{self._caution}".rstrip()
