"""Parts of a rate in which time and a count meet inside one function.

In exp(-((t - I/10)/w)^2) the driver is just t, which says nothing of where the pulse is: it comes
at another time for each value of I. So such a part is followed by itself, for each value of its
counts, and cells of time are halved until none of them hides a change.
"""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from ...model.kinks import IfLess, Kink
from ..arrays import Counts, Floats
from ..ceilings import PositivePart
from ..estimate import OutOfReach
from .drivers import Forcing

GAUSS_POINTS = 0.5 + np.array([-1, 1]) * 3**0.5 / 6
RESOLVED = 1e-3  # the error of two Gauss points in a mean, as a share of its scale
LOOSE = 100  # a bound this many times too wide may hide a change
NARROWEST = 1e-7  # a step, as a share of its time; a cusp would be halved for ever
_AT_A_STEP = 1e-12  # the same, where only the last cut is kept
_FINE, _FINE_WEIGHTS = np.polynomial.legendre.leggauss(12)
_SHARES = np.concatenate([GAUSS_POINTS, (1 + _FINE) / 2])
_MOST_KINKS = 400  # that are each given a cut; the errors at many more would average out
_MOST_CELLS = 2 * 10**6  # over all the values of the counts; the memory is about 1 GB


def cuts_for(
    forcing: Forcing, counts: Mapping[sp.Symbol, Floats], edges: Floats, pieces: Counts
) -> Floats:
    """The times at which these cells must be cut, for states with these columns of counts."""
    finer, steps = edges, [part for part in forcing.mixed if isinstance(part, IfLess)]
    kinks = [side for part in forcing.mixed if (side := _side(part)) is not None]
    # Steps and kinks come first, so that what is left is smooth within each cell.
    for part in dict.fromkeys([*steps, *kinks, *forcing.mixed]):
        own = sorted(part.free_symbols & counts.keys(), key=str)
        values = np.unique(np.column_stack([counts[count] for count in own]), axis=0)
        cells = edges if isinstance(part, IfLess) else finer
        within = pieces[np.searchsorted(edges, cells[:-1], "right") - 1]
        cuts = np.concatenate(_cuts(forcing, part, dict(zip(own, values.T * 1.0)), cells, within))
        if part in forcing.mixed or len(cuts) <= _MOST_KINKS:
            finer = np.union1d(finer, cuts)
    return np.setdiff1d(finer, edges)


def _side(part: sp.Expr) -> sp.Expr | None:
    """1 on one side of a kink in time, and 0 on the other."""
    if isinstance(part, PositivePart):
        return IfLess(0, part.args[0], 1, 0)
    found = IfLess(*part.branches[:2], 1, 0) if isinstance(part, Kink) else None
    return found if isinstance(found, IfLess) else None


def _cuts(
    forcing: Forcing,
    part: sp.Expr,
    counts: Mapping[sp.Symbol, Floats],
    edges: Floats,
    pieces: Counts,
) -> list[Floats]:
    """A row is one value of the counts. Each has its own cells, and only coarse ones are kept."""
    values_at, bounds_on = forcing.values_of([part], *counts), forcing.bounds_of([part], *counts)
    size, found = len(next(iter(counts.values()))), list[Floats]()
    _require_few(size * len(pieces))
    rows, cells = np.indices((size, len(pieces))).reshape(2, -1)
    starts, widths, pieces = edges[cells], np.diff(edges)[cells], pieces[cells]
    resolved = np.zeros(size)  # the integral of the part's size, over the cells that are done
    is_step = isinstance(part, IfLess)
    least = _AT_A_STEP if is_step else NARROWEST
    while len(rows):
        own = [column[rows] for column in counts.values()]
        [values] = values_at(pieces, starts + widths * _SHARES[:, None], *own)
        [low], [high] = bounds_on(starts, np.nextafter(starts + widths, 0).clip(starts), *own)
        with np.errstate(all="ignore"):
            missed = np.abs(values[:2].mean(axis=0) - _FINE_WEIGHTS @ values[2:] / 2)
            # Both rules give a half for a step in the middle, so there only the bounds count.
            missed = np.fmax(missed, high - low - LOOSE * np.ptp(values, axis=0) * (not is_step))
            sizes = np.nan_to_num(_FINE_WEIGHTS @ np.abs(values[2:]) / 2, posinf=0)
        means = (resolved + np.bincount(rows, sizes * widths, size)) / np.ptp(edges)
        is_coarse = missed > RESOLVED * np.maximum(sizes, means[rows]) + 1e-200
        is_narrow = is_coarse & (widths < least * np.maximum(starts, least * min(forcing.end, 1)))
        is_coarse &= ~is_narrow
        resolved += np.bincount(rows, sizes * widths * ~is_coarse, size)
        middles = (starts + widths / 2)[is_coarse]
        found.append(starts[is_narrow] if is_step else middles)  # a step needs just the one cut
        _require_few(2 * len(middles))
        starts = np.append(starts[is_coarse], middles)
        rows, widths, pieces = (np.tile(x[is_coarse], 2) for x in (rows, widths / 2, pieces))
    return found


def _require_few(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise OutOfReach(
            "A rate has time and a count inside one function, which changes at too many times for "
            "the exact method to follow. Use the method simulate."
        )
