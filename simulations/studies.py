"""The papers' simulation studies, at their parameters and with their protocols."""

import itertools
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np

import fadeout
from fadeout.generated import sis_groups

_BUDGET = 3600  # so that the number of runs decides, and not the budget


def _simulated(model: str, seed: int, **options: Any) -> dict[str, Any]:
    found = fadeout.tau(model, method="simulate", seed=seed, budget=_BUDGET, **options)
    ends = {name: float(str(getattr(found, name))) for name in ("tau", "lower", "upper")}
    return {**ends, "seed": seed, "runs": options["runs"], "is_exponential": not found.warnings}


def _log_exact(model: str, **values: Any) -> float:
    return round(float(mpmath.log(fadeout.tau(model, method="exact", **values).tau)), 6)


def _course(found: Any, run: int) -> dict[str, Any]:
    mine = found.run == run
    counts = {name: column[mine].tolist() for name, column in found.counts.items()}
    return {"time": found.time[mine].round(4).tolist(), **counts}


def sir() -> Any:
    """Figs. 1 and 2 of the thesis, which does not give alpha."""
    values = {"n": 10_000, "R0": 10, "alpha": 110}
    start = {"S": 9999, "I": 1}
    found = fadeout.simulate("sir", **values, start=start, until=2, points=401, runs=1000, seed=1)  # type: ignore[arg-type]
    ends = found.extinction_times
    kinds = {
        "minor": ends < 0.05,
        "fades": (ends >= 0.05) & (ends < np.inf),
        "lasts": ends == np.inf,
    }
    return {
        "values": values,
        "seed": 1,
        "runs": {kind: int(is_kind.sum()) for kind, is_kind in kinds.items()},
        "courses": {kind: _course(found, kinds[kind].argmax()) for kind in ("fades", "lasts")},
    }


def subcommunities() -> Any:
    """Fig. 2: the clock restarts when a fifth of the runs have died out."""
    seeds = itertools.count(1)
    couplings = [0, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 1]
    panels = {"a": (50_000, 3, 2000), "b": (30_000, 5, 2000), "c": (300_000, 3, 1000)}
    panels |= {"d": (180_000, 5, 1000), "f": (500_000, 5, 500)}
    return {
        panel: {
            "values": (values := {"n": n, "k": k, "R0": 14, "alpha": 3500}),
            "points": [
                {"eps": eps}
                | _simulated(
                    "subcommunities", next(seeds), **values, eps=eps, runs=runs, discard=0.2
                )
                for eps in couplings
            ],
        }
        for panel, (n, k, runs) in panels.items()
    }


def two_type() -> Any:
    """Figs. 1 to 5: the clock restarts when four fifths of the runs have died out."""
    seeds = itertools.count(1)
    panels = [
        (50_000, "1/100"),
        (22_000, "1/11"),
        (30_000, "2/3"),
        (40_000, "1/8"),
        (75_000, "1/3"),
    ]
    return [
        {
            "kind": (kind := "infectivity" if figure == 5 else "susceptibility"),
            "values": (values := {"n": n, "pi": share, "R0": 10, "gamma": 500}),
            "points": [
                {"delta": delta}
                | _simulated(
                    "two_type",
                    next(seeds),
                    **values,
                    heterogeneity=kind,
                    delta=delta,
                    runs=4000,
                    discard=0.8,
                )
                for delta in (0, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95)
            ],
        }
        for figure, (n, share) in enumerate(panels, 1)
    ]


def sis_demography() -> Any:
    """Table 4, and Figs. 3, 5 and 6. The text does not give nu for the figures."""
    chances = {
        nu: fadeout.outbreak_probability("sis_demography", nu=nu, runs=10_000, seed=nu)
        for nu in (100, 500, 1000, 2000, 4000, 10_000, 20_000)
    }
    course = fadeout.simulate("sis_demography", nu=5000, until=60, points=1201, seed=1)
    return {
        "outbreaks": [
            {"nu": nu, "value": p.value, "lower": round(p.lower, 4), "upper": round(p.upper, 4)}
            | {"runs": p.runs, "seed": p.seed}
            for nu, p in chances.items()
        ],
        "course": {"nu": 5000, "seed": 1, **_course(course, 0)},
        "times": [
            {"nu": nu, "log_exact": _log_exact("sis_demography", nu=nu, eta=2)}
            | _simulated("sis_demography", nu, nu=nu, eta=2, runs=2000, discard=0.5)
            for nu in range(10, 101, 15)
        ],
    }


def sis_groups_study() -> Any:
    """Fig. 2: a burn-in of 0.3 and censoring at 1.8 times the formula's value."""
    seeds, weights = itertools.count(1), ["100/51", "2/51"]
    shared: dict[str, Any] = {"beta": 1.3, "f": [0.5, 0.5], "period": "constant"}

    def point(name: str, N: int) -> dict[str, Any]:
        scale = float(sis_groups.tau(N=N, **shared, susceptibility=weights))
        protocol = {"runs": 1000, "burn_in": 0.3 * scale, "censor": 1.8 * scale}
        return {"N": N} | _simulated(
            "sis_groups", next(seeds), N=N, **shared, **protocol, **{name: weights}
        )

    return {
        name: [point(name, N) for N in range(100, 501, 100)]
        for name in ("susceptibility", "infectiousness")
    }


def trust() -> Any:
    """Exact times over size and R0, against which each approximation is mapped."""
    grids: dict[str, Any] = {
        "sis": ("N", [10, 20, 50, 100, 200, 500, 1000, 2000], [1.05, 1.1, 1.2, 1.5, 2, 3, 5], {}),
        "sir": ("n", [20, 50, 100, 200, 400, 800], [1.5, 2, 4, 8, 14], {"alpha": 20}),
    }
    return {
        model: {
            "sizes": sizes,
            "R0": numbers,
            "values": fixed,
            "log_exact": [
                [_log_exact(model, R0=R0, **fixed, **{size_name: size}) for size in sizes]
                for R0 in numbers
            ],
            "wkb": [_constants(model, R0=R0, **fixed) for R0 in numbers],
        }
        for model, (size_name, sizes, numbers, fixed) in grids.items()
    }


def _constants(model: str, **values: Any) -> dict[str, float]:
    found = fadeout.tau(model, method="wkb", max_memory=0.001, **values)
    return {name: float(str(getattr(found, name))) for name in ("action", "prefactor")}


STUDIES: dict[str, Callable[[], Any]] = {
    "sir": sir,
    "two_type": two_type,
    "sis_demography": sis_demography,
    "sis_groups": sis_groups_study,
    "subcommunities": subcommunities,
    "trust": trust,
}
