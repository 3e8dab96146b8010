"""The shape of a model at its values, worked out once for every method to read.

| File | Job |
|---|---|
| `analysis` | `Analysis`, which gathers all that follows |
| `faces` | the sets of states, with some compartments empty, that cannot be left |
| `flow` | the deterministic model, integrated in time |
| `equilibria` | its equilibria on each face, and their stability |
| `roots` | for `equilibria`: every real root of a rational drift in one or two dimensions |
| `steps` | for `faces` and `equilibria`: the sides of kinks, and states that a step holds |
| `regimes` | the places where an infection can stay for a while |
| `bottlenecks` | for `regimes`: places with no equilibrium where the process still lingers |
| `seasons` | the regimes when the rates repeat in a cycle |
| `cycle_map` | for `seasons`: the deterministic model through one cycle |
| `attractors` | for `seasons`: that map's attractors, which may be annual, longer or irregular |
| `floquet` | small departures from a periodic orbit: its stability, and the noise about it |
| `threshold` | R0 when the rates repeat in a cycle |
| `lattice` | the classes of states that the jumps connect |
| `states` | a whole state near given mean counts, and a user's start |
| `traps` | states from which the infection can never die out |
| `far_field` | whether the process returns from large counts, by a Foster-Lyapunov function |

Some words that all the methods use:

- A *state* holds the counts of the free compartments. A *census* adds those that the totals fix.
- The *drift* is the right side of the deterministic model: the sum of rate times jump. At an
  equilibrium, where that is 0, `drift` is its Jacobian, as in the linear-noise approximation.
- A regime's *depth* is its mean number infected, in standard deviations.
"""

from .analysis import Analysis
from .equilibria import Equilibrium
from .faces import Face
from .regimes import Regime
from .states import start_or_default
from .traps import NeverDiesOut

__all__ = ["Analysis", "Equilibrium", "Face", "NeverDiesOut", "Regime", "start_or_default"]
