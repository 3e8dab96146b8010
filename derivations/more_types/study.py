"""The time by splitting, and the action of the numerical path, as types grow apart at one R0."""

import itertools
import math
from fractions import Fraction
from typing import Any

import fadeout
from derivations.more_types.tables import KINDS, SUSCEPTIBILITY, types

# Two types are for SIR, and three for Bartlett's model: each on both sides of its turning point.
PANELS: list[tuple[int, dict[str, Any]]] = [
    (2, {"n": 2500, "R0": 1.5, "gamma": 10}),
    (2, {"n": 20_000, "R0": 10, "gamma": 200}),
    (3, {"n": 100, "R0": 12, "gamma": 5}),
    (3, {"n": 1000, "R0": 4, "gamma": 20}),
]
SCANS = [(2, 100, [1.2, 1.5, 2, 3, 4, 6, 8, 12]), (3, 20, [1.5, 2, 3, 4, 6, 8, 12, 16])]


def run() -> Any:
    return {
        "times": [times(*panel, seed=5 * i + 1) for i, panel in enumerate(PANELS)],
        "actions": [actions(*scan) for scan in SCANS],
    }


def model(count: int, kind: str, tenths: int, **values: Any) -> fadeout.Model:
    delta = Fraction(tenths, 10)
    levels = [1 - delta, 1 + delta] if count == 2 else [1 - delta, 1, 1 + delta]
    return types(kind, [f"1/{count}"] * count, levels, deaths=count == 2, **values)


def times(count: int, values: dict[str, Any], seed: int) -> dict[str, Any]:
    seeds = itertools.count(seed)

    def point(kind: str, tenths: int) -> dict[str, Any]:
        table, seed = model(count, kind, tenths, **values), next(seeds)
        found = fadeout.tau(table, method="split", seed=seed, rtol=0.1, budget=60)
        ends = {name: float(str(getattr(found, name))) for name in ("tau", "lower", "upper")}
        return {"delta": tenths / 10, **ends, "seed": seed, "warnings": len(found.warnings)}

    return {
        "types": count,
        "values": values,
        "alike": point(SUSCEPTIBILITY, 0),
        **{kind: [point(kind, tenths) for tenths in (4, 8)] for kind in KINDS},
    }


def actions(count: int, gamma: int, numbers: list[float]) -> dict[str, Any]:
    """The change in ln A at a small difference."""

    def log_action(kind: str, tenths: int, R0: float) -> float:
        table = model(count, kind, tenths, R0=R0, gamma=gamma)
        return math.log(fadeout.extinction_path(table).action)

    alike = [log_action(SUSCEPTIBILITY, 0, R0) for R0 in numbers]
    changes = {
        kind: [round(log_action(kind, 2, R0) - base, 6) for R0, base in zip(numbers, alike)]
        for kind in KINDS
    }
    return {"types": count, "gamma": gamma, "delta": 0.2, "R0": numbers, **changes}
