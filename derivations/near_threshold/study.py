"""The action of the numerical path, as R0 moves away from 1."""

from typing import Any

import fadeout
from derivations.near_threshold.tables import MODELS
from fadeout.model.limit import large_population_limit
from fadeout.symbolic.large_deviations import series_range

DISTANCES = (0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5)


def run() -> Any:
    return {
        name: {
            "title": model.name,
            "values": {
                s.name: float(v) for s, v in model.parameters.items() if s.name not in ("N", "R0")
            },
            "range": round(series_range(large_population_limit(model)), 4),
            "R0": (numbers := [1 + distance for distance in DISTANCES]),
            "action": [
                float(f"{fadeout.extinction_path(model, R0=R0).action:.10g}") for R0 in numbers
            ],
        }
        for name, model in MODELS.items()
    }
