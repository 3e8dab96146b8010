"""Approximate solves with the generator of a Markov chain, in time and memory linear in its size.

This is aggregation-based algebraic multigrid (Notay, 2010). States that exchange probability fast
are paired, and the pairs are paired again, to make a smaller chain; and so on, down to one that is
solved directly. A cycle smooths the error, and removes what is left on the next smaller chain. That
works if the rows of the matrix nearly sum to 0, so that a smooth error is locally constant.

It can fail where fast and slow events alternate among many small counts, as in enzyme kinetics. Any
two states of such a chain are only a few jumps apart, so BiCGSTAB (van der Vorst, 1992) needs no
smaller chain there.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sparse

from ...runtime.errors import PrecisionError
from ..arrays import Counts, Floats
from ..progress import report_step
from .m_matrix import UNSOLVED

_DIRECT = 1500  # states, up to which a chain is solved directly
_DAMPING = 0.8  # of a Jacobi step, which would otherwise leave an alternating error as it is
_STRONG = 0.25  # of a state's strongest link; a weaker one never makes a pair
_PAIRING_ROUNDS, _MOST_PAIRINGS = 4, 10
_LEAST_SHRINKING = 2.8  # from one level to the next, which is visited twice as often
_DIRECTIONS, _RECYCLED = 5, 2  # that the Krylov method keeps; more would be surer, and take memory
_RESTARTS = 16
_PLAIN_STEPS = 1000  # of BiCGSTAB, which cost about as much as the cycles that failed
_SERVED_WELL = 12  # cycles, at most, in all the solves with one matrix


class Multigrid:
    def __init__(self, matrix: sparse.csr_array, like: Multigrid | None = None) -> None:
        """Pairing is most of the work, so the pairs of a `like` matrix are kept if they served."""
        if not np.isfinite(matrix.data).all():
            raise PrecisionError(UNSOLVED)
        self._matrix, self._cycles = matrix, 0
        self._smaller: Multigrid | None = None
        self._has_failed: bool = like is not None and like._has_failed
        if like and like._smaller and like._cycles <= _SERVED_WELL:
            self._aggregates: Counts = like._aggregates
            self._smaller = Multigrid(_merged(matrix, self._aggregates), like._smaller)
        elif matrix.shape[0] > _DIRECT:
            self._aggregates, smaller = _coarsened(matrix)
            self._smaller = Multigrid(smaller)
        else:
            try:
                self._factors = sparse.linalg.splu(matrix.tocsc())
            except RuntimeError:  # it is singular
                raise PrecisionError(UNSOLVED) from None
        self._step = _DAMPING / matrix.diagonal()

    def solve(self, right: Floats, reduction: float) -> tuple[Floats, bool]:
        """With whether it reduced the norm of the residual by this factor."""
        size = np.abs(right).max()  # or the square of a tiny residual would underflow
        found = {}
        for is_plain in (self._has_failed, not self._has_failed):
            way = self._by_bicgstab if is_plain else self._by_cycles
            with np.errstate(all="ignore"):
                found[is_plain], failure = way(right / size, reduction)
            if not failure:
                self._has_failed = is_plain
                return size * found[is_plain], True
        return size * found[False], False

    def _by_cycles(self, right: Floats, reduction: float) -> tuple[Floats, int]:
        cycle = sparse.linalg.LinearOperator(self._matrix.shape, self._reported_cycle, dtype=float)
        limits = {"m": _DIRECTIONS, "k": _RECYCLED, "maxiter": _RESTARTS}
        return sparse.linalg.gcrotmk(self._matrix, right, rtol=reduction, M=cycle, **limits)

    def _by_bicgstab(self, right: Floats, reduction: float) -> tuple[Floats, int]:
        options = {"M": sparse.diags_array(self._step), "callback": lambda _: report_step()}
        return sparse.linalg.bicgstab(
            self._matrix, right, rtol=reduction, maxiter=_PLAIN_STEPS, **options
        )

    def _reported_cycle(self, right: Floats) -> Floats:
        report_step()
        self._cycles += 1
        return self._cycle(right)

    def _cycle(self, right: Floats) -> Floats:
        if self._smaller is None:
            return self._factors.solve(right)
        x = self._smoothed(right, self._step * right)
        left = np.bincount(self._aggregates, self._residual(right, x))
        x += self._smaller._two_cycles(left)[self._aggregates]
        return self._smoothed(right, self._smoothed(right, x))

    def _two_cycles(self, right: Floats) -> Floats:
        """This makes a W-cycle. One cycle would lose accuracy at every level."""
        x = self._cycle(right)
        return x + self._cycle(self._residual(right, x)) if self._smaller else x

    def _smoothed(self, right: Floats, x: Floats) -> Floats:
        change = self._residual(right, x)
        change *= self._step
        return np.add(x, change, out=x)

    def _residual(self, right: Floats, x: Floats) -> Floats:
        image = self._matrix @ x
        return np.subtract(right, image, out=image)


def _coarsened(matrix: sparse.csr_array) -> tuple[Counts, sparse.csr_array]:
    """Each state's aggregate, and the matrix of the aggregates."""
    aggregates = np.arange(matrix.shape[0], dtype=np.int32)
    for _ in range(_MOST_PAIRINGS):
        pairs = _paired(matrix)
        aggregates, matrix = pairs[aggregates], _merged(matrix, pairs)
        if _LEAST_SHRINKING * matrix.shape[0] <= len(aggregates):
            return aggregates, matrix
    raise PrecisionError(UNSOLVED)


def _paired(matrix: sparse.csr_array) -> Counts:
    """Each state's aggregate. Two pair up if each is the other's strongest free neighbour."""
    size = matrix.shape[0]
    links = sparse.diags_array(-1 / matrix.diagonal()) @ matrix
    links = sparse.triu(links, k=1, format="csr") + sparse.tril(links, k=-1).T.tocsr()
    links = links.tocoo(copy=False)
    # Without the noise, strengths that rise along a line would give it only one pair in a round.
    strengths = links.data * np.random.default_rng(0).uniform(0.7, 1, links.nnz)
    strongest = _strongest(size, links.row, links.col, strengths)
    is_strong = strengths >= _STRONG * np.maximum(strongest[links.row], strongest[links.col])
    first, second, free = links.row[is_strong], links.col[is_strong], strengths[is_strong]
    leader, is_paired = np.arange(size, dtype=np.int32), np.zeros(size, dtype=bool)
    for _ in range(_PAIRING_ROUNDS):
        best = _strongest(size, first, second, free)
        mutual = np.flatnonzero((free == best[first]) & (free == best[second]))
        leader[second[mutual]] = first[mutual]
        is_paired[first[mutual]] = is_paired[second[mutual]] = True
        still = np.flatnonzero(~(is_paired[first] | is_paired[second]))
        first, second, free = first[still], second[still], free[still]
    numbers = np.cumsum(np.bincount(leader) > 0, dtype=np.int32) - 1
    return numbers[leader]


def _strongest(size: int, first: Counts, second: Counts, strengths: Floats) -> Floats:
    found = np.zeros(size)
    np.maximum.at(found, first, strengths)
    np.maximum.at(found, second, strengths)
    return found


def _merged(matrix: sparse.csr_array, aggregates: Counts) -> sparse.csr_array:
    """The sums of the entries over each block of aggregates."""
    size, count = len(aggregates), int(aggregates.max()) + 1
    columns = sparse.csr_array(
        (matrix.data, aggregates[matrix.indices], matrix.indptr), shape=(size, count)
    )
    members = (np.ones(size), aggregates, np.arange(size + 1, dtype=np.int32))
    return sparse.csc_array(members, shape=(count, size)).tocsr() @ columns
