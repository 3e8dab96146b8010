"""Drawing saved simulation results."""

from collections.abc import Mapping, Sequence
from typing import Any


def draw_simulated(
    axes: Any, points: Sequence[Mapping[str, Any]], across: str, **style: Any
) -> None:
    """Each estimate of tau, with its 95% interval."""
    below, above = ([abs(p[end] - p["tau"]) for p in points] for end in ("lower", "upper"))
    style = {"fmt": "ko", "markersize": 3, "linewidth": 1, "label": "simulated", **style}
    axes.errorbar([p[across] for p in points], [p["tau"] for p in points], [below, above], **style)
