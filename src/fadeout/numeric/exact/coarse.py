"""A rough size for each state's probability, from the same rates on a coarser lattice.

Steps s times as long make a process like that of a population s times as small, whose
logarithmic probabilities are s times as small too.
"""

from __future__ import annotations

import copy

import numpy as np
from scipy.ndimage import distance_transform_edt

from ...runtime.errors import DomainError, PrecisionError
from ..process import Counts, Process
from .anchored import Anchored
from .chain import Box, Chain, enumerate_chain

_STRIDE = 8
_FITS_A_DOUBLE = 700  # bits


def rough_scale(process: Process, chain: Chain) -> Counts | None:
    """About log2 of each probability; None where doubles need no help, or it cannot be had."""
    box = Box(chain.states.min(axis=0) // _STRIDE, chain.states.max(axis=0) // _STRIDE)
    if np.max(box.high - box.low) < 30 or len(box.low) == 1:
        return None
    coarse = copy.copy(process)
    coarse.capacities = []
    coarse.typical_state = -(-process.typical_state // _STRIDE)
    coarse.rates_at = lambda states: np.maximum(process.rates_at(_STRIDE * states), 0)
    try:
        small, _ = enumerate_chain(coarse, box, coarse.typical_state, lambda count: None)
        anchor = small.nearest(coarse.typical_state)
        bits = _STRIDE * Anchored(small, anchor, rough_scale(coarse, small)).excursion.log2()
    except (DomainError, PrecisionError):
        return None
    if np.ptp(bits) < _FITS_A_DOUBLE:
        return None
    grid = np.full(box.high - box.low + 1, np.nan)
    grid[tuple((small.states - box.low).T)] = bits
    nearest = distance_transform_edt(np.isnan(grid), return_distances=False, return_indices=True)
    return grid[tuple(nearest)].astype(np.int64)[tuple((chain.states // _STRIDE - box.low).T)]
