"""The coordinate and its gradient for every copy, compiled. See coordinate.py for its form."""

from typing import Any

import numpy as np
from numba import njit

from ..simulation.kernel_cache import cached

_STEEPEST = 4.0  # a larger tilt would make rare events so common that weights vary wildly


def compiled(function: Any) -> Any:
    return cached(njit(function, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"}))


@compiled
def features_of(counts: Any, planes: Any, infected: Any) -> Any:
    """A row for each feature, and the plane that gives each copy's first guess."""
    copies, size = len(counts), len(infected)
    found, value, top_plane = np.zeros((size + 2, copies)), np.empty(copies), np.zeros(copies)
    for i in range(size):
        for copy in range(copies):
            found[1, copy] += infected[i] * counts[copy, i]
            found[2 + i, copy] = counts[copy, i]
    found[0] = -1e300
    for plane in range(planes.shape[1]):
        value[:] = planes[size, plane]
        for i in range(size):
            slope = planes[i, plane]
            for copy in range(copies):
                value[copy] += slope * found[2 + i, copy]
        for copy in range(copies):
            top_plane[copy] = plane if value[copy] > found[0, copy] else top_plane[copy]
            found[0, copy] = max(found[0, copy], value[copy])
    for row in range(1, size + 2):
        for copy in range(copies):
            found[row, copy] = np.sqrt(found[row, copy])
    return found, top_plane


@compiled
def progress_of(features: Any, origins: Any, spacings: Any, tables: Any) -> Any:
    """The coordinate, and its slope in each feature.

    Beyond its knots a function is constant, but that of the first guess goes on rising.
    """
    total, slopes, last = np.zeros(features.shape[1]), np.empty_like(features), tables.shape[1] - 1
    for row in range(len(features)):
        origin, scale, end = origins[row], 1 / spacings[row], last if row else np.inf
        for copy in range(len(total)):
            place = min(max((features[row, copy] - origin) * scale, 0.0), end)
            knot = int(min(place, last - 1))
            rise = tables[row, knot + 1] - tables[row, knot]
            total[copy] += tables[row, knot] + (place - knot) * rise
            slopes[row, copy] = rise * scale * (0 < place < end)
    return total, slopes


@compiled
def gradients_of(features: Any, slopes: Any, top_plane: Any, planes: Any, infected: Any) -> Any:
    """In the counts, with a row for each copy."""
    found = np.empty((len(top_plane), len(infected)))
    for copy in range(len(top_plane)):
        of_total = slopes[1, copy] / max(2 * features[1, copy], 1.0)
        for i in range(len(infected)):
            slope = slopes[0, copy] * planes[i, int(top_plane[copy])] + infected[i] * of_total
            slope += slopes[2 + i, copy] / max(2 * features[2 + i, copy], 1.0)
            found[copy, i] = min(max(slope, -_STEEPEST), _STEEPEST)
    return found
