"""Formulas for tau ~ C exp(N A)/sqrt(N), the time to extinction in a large population.

Each function takes a model's `System`. All but `hamiltonian` and `series_range` give a
`ClosedForm`: an expression, the quantities that it names, and the conditions on the parameters
under which it holds. Where there is no formula, they raise `NoClosedForm` with the reason.

| Function | Gives | For |
|---|---|---|
| `hamiltonian` | H(x, p), in the symbols of `momenta` | any model |
| `action`, `prefactor` | A and C | one count with any jumps; several in detailed balance |
| `action_series` | A as a polynomial in R0 - 1 | an endemic state that branches off at R0 = 1 |
| `series_range` | the R0 up to which that is good | the same, at the model's values |

| File | Job |
|---|---|
| `forms` | the record of a result, and short ways of writing one |
| `jumps` | the rate of each jump, H, and what every path needs of the model |
| `levels` | equilibria |
| `curve`, `one_count` | the path of one count; A and C along it |
| `balance`, `gradient` | the conditions for detailed balance; A and C under them |
| `threshold`, `slow_path`, `series` | the model in terms of R0 - 1; the path in its powers; A |
| `integration`, `power_series`, `determinant` | algebra on rational functions |
"""

from dataclasses import replace
from types import ModuleType

from ...model.limit import System
from . import gradient, one_count
from .forms import ClosedForm, relations
from .jumps import hamiltonian, momenta, require_large_counts, require_smooth
from .series import action_series, series_range

__all__ = [
    "ClosedForm",
    "action",
    "action_series",
    "hamiltonian",
    "momenta",
    "prefactor",
    "series_range",
]


def action(system: System) -> ClosedForm:
    """A: the integral of p.dx along the likeliest path, to extinction or to a barrier."""
    return _on_branch(system, _method(system).action(system))


def prefactor(system: System) -> ClosedForm:
    """C in tau ~ C N^power exp(N A). The power is -1/2 as a rule, and 0 over a barrier."""
    return _on_branch(system, _method(system).prefactor(system))


def _method(system: System) -> ModuleType:
    require_smooth(system)
    require_large_counts(system)
    return one_count if len(system.variables) == 1 else gradient


def _on_branch(system: System, form: ClosedForm) -> ClosedForm:
    """With the conditions on the parameters by which any `if` in the rates was settled."""
    otherwise = form.otherwise and _on_branch(system, form.otherwise)
    conditions = relations([*system.conditions, *form.conditions])
    return replace(form, conditions=conditions, otherwise=otherwise)
