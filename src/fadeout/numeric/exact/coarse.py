"""A rough size for each state's probability, from the same rates on a coarser lattice.

Steps s times as long make a process like that of a population s times as small, whose
logarithmic probabilities are s times as small too. This guess is our own, and only sets the units
of the solve.
"""

import copy

import numpy as np
import scipy

from ...runtime.errors import DomainError, PrecisionError
from ..arrays import Counts, Floats
from ..process import Process
from .anchored import Anchored
from .chain import Box, Chain, enumerate_chain

_STRIDE = 8  # s: the fine steps in one coarse step
_FITS_A_DOUBLE = 700  # bits


def rough_scale(process: Process, chain: Chain, anchors: list[int]) -> Counts | None:
    """About log2 of each probability; None where doubles need no help, or it cannot be had."""
    if chain.sketched is not None:
        return (chain.sketched / np.log(2)).astype(np.int64)
    box = Box(chain.states.min(axis=0) // _STRIDE, chain.states.max(axis=0) // _STRIDE)
    widths = box.high - box.low
    # The recursion ends at a lattice that is small, or that is a line, or that has no case.
    if widths.max() < 30 or np.count_nonzero(widths) < 2 or not box.high @ process.infected:
        return None
    coarse = copy.copy(process)
    coarse.capacities, coarse.slopes = [], process.slopes * 0
    coarse.rates_at = lambda states: np.maximum(process.rates_at(_STRIDE * states), 0)  # type: ignore[method-assign]
    starts = -(-chain.states[anchors] // _STRIDE)
    try:
        small = enumerate_chain(coarse, box, starts, lambda count: None)
        own = list(dict.fromkeys(small.nearest(start) for start in starts))
        excursions = Anchored(small, own, rough_scale(coarse, small, own)).excursions
    except (DomainError, PrecisionError):
        return None
    bits = _STRIDE * np.max([excursion.log2() for excursion in excursions], axis=0)
    if np.ptp(bits) < _FITS_A_DOUBLE:
        return None
    grid = np.full(widths + 1, np.nan)
    grid[tuple((small.states - box.low).T)] = bits
    return filled(grid).astype(np.int64)[tuple((chain.states // _STRIDE - box.low).T)]


def filled(grid: Floats) -> Floats:
    """Each NaN takes the value of the nearest entry that has one."""
    nearest = scipy.ndimage.distance_transform_edt(
        np.isnan(grid), return_distances=False, return_indices=True
    )
    return np.asarray(grid[tuple(nearest)])
