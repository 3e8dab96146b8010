"""The symbolic Lyapunov solve, beside sympy.solve."""

import sympy as sp
from sympy.core.cache import clear_cache

from fadeout.model import papers
from fadeout.model.limit import large_population_limit
from fadeout.symbolic.equilibria import endemic_point
from fadeout.symbolic.linear import solve_lyapunov
from fadeout.symbolic.rational import is_zero, simplified

from .measuring import Section, best_seconds, race, timed


def by_sympy(drift: sp.Matrix, noise: sp.Matrix) -> sp.Matrix:
    unknown = sp.Matrix(*drift.shape, lambda i, j: sp.Symbol(f"s_{min(i, j)}_{max(i, j)}"))
    residual = drift * unknown + unknown * drift.T + noise
    equations = [residual[i, j] for i in range(drift.rows) for j in range(i, drift.rows)]
    return unknown.xreplace(sp.solve(equations, sorted(unknown.free_symbols, key=str)))


def measure() -> Section:
    system = large_population_limit(papers.two_type())
    point = endemic_point(system)
    drift, noise = (simplified(m.xreplace(point)) for m in (system.jacobian, system.noise))
    ours = best_seconds(lambda: (clear_cache(), solve_lyapunov(drift, noise)))
    clear_cache()
    peer, theirs = timed(lambda: by_sympy(drift, noise))
    assert is_zero(solve_lyapunov(drift, noise) - theirs)
    return Section(
        "The Lyapunov equation",
        "Ten unknowns in seven symbols, from SymPy matrices to SymPy expressions, with SymPy's "
        "cache cleared. Ours is the best of 5 runs, with factoring and checking the result.",
        [race("the general two-type covariance", ours, "`sympy.solve`", peer, 100)],
    )
