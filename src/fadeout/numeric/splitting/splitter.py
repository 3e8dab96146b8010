"""Starting ensembles in one regime, and sharing their tasks among the workers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..analysis import Face, Regime
from ..analysis.lattice import Lattice
from ..arrays import Counts
from ..simulation.runs import Runs
from ..simulation.simulator import Simulator
from .coordinate import Path
from .ensemble import Ensemble
from .seasonal_guess import guess_for
from .stepping import BadState

# In a bin, at least. With seasons all lineages leave at once, and a thin wave is often lost.
SEASONAL_COPIES = 12


class Splitter:
    """A copy that falls into one of the faces `exits` ends, as if it had died out."""

    def __init__(
        self, simulator: Simulator, regime: Regime, exits: Sequence[Face], path: Path | None
    ) -> None:
        self.simulator, self.regime, self.exits = simulator, regime, exits
        self.guess = guess_for(simulator.process, regime, exits, path)
        self.path = path

    def near_the_path(self, count: int) -> Counts:
        """Up to `count` states, scattered evenly along the WKB path; none if there is no path."""
        process = self.simulator.process
        if self.path is None:
            return np.zeros((0, len(process.variables)), dtype=np.int64)
        generator, points = self.simulator.generator(), self.path.counts.clip(0)
        # In square roots, the noise is about as large at every level.
        steps = np.linalg.norm(np.diff(np.sqrt(process.census(points).clip(0)), axis=0), axis=1)
        lengths = np.append(0, np.cumsum(steps))
        places = generator.random(count) * lengths[-1]
        means = np.column_stack([np.interp(places, lengths, column) for column in points.T])
        variances = means * (1 - means / process.most[: means.shape[1]]).clip(0) + 1
        states = np.rint(generator.normal(means, np.sqrt(variances))).clip(0).astype(np.int64)
        states *= self.regime.present
        return states[process.is_possible(states) & (states @ process.infected > 0)]

    def start(self, count: int) -> Runs:
        """Draws from the linear-noise approximation, which settles a slow mode at no cost."""
        simulator, regime = self.simulator, self.regime
        process, states = simulator.process, np.tile(regime.state, (count, 1))
        if regime.kind == "stable" and regime.equilibrium and not process.model.shapes:
            size = len(regime.state)
            covariance = regime.equilibrium.covariance[:size, :size]
            moves = simulator.generator().multivariate_normal(
                regime.point - regime.state, covariance, count, check_valid="ignore"
            )
            basis = Lattice(process.jumps[regime.face.can_happen]).basis
            drawn = states + np.rint(moves @ np.linalg.pinv(basis)).astype(np.int64) @ basis
            is_kept = process.is_possible(drawn) & (drawn @ process.infected > 0)
            for face in self.exits:
                is_kept &= (process.census(drawn)[:, ~face.present] > 0).any(axis=1)
            states[is_kept] = drawn[is_kept]
        return simulator.start(count, states, True)

    def each(self, task: Callable[..., Any], ensembles: list[Ensemble], *more: Any) -> list[Any]:
        """Perform a task for each ensemble. A list in `more` has an entry for each."""
        simulator = self.simulator
        simulator.stop_on(self.exits)
        columns = [each if isinstance(each, list) else [each] * len(ensembles) for each in more]
        try:
            results = simulator.map(task, ensembles, *columns)
        except BadState as error:
            raise simulator.bad_state(*error.args) from None
        simulator.events += sum(r.ensemble.work - e.work for r, e in zip(results, ensembles))
        return results
