"""Runs side by side in the processor's vector lanes.

`lanes` has rows of LANES values each: the status, the time, the events so far, then the counts.
`words` holds the generators in the same way, and `owners` says which run is in each lane.
"""

from typing import Any

from numba import njit

from .runs import LANES, RUNNING

PAUSED = -1  # at the end of the leg, or an empty lane


@njit
def exchange(
    lanes: Any,
    words: Any,
    owners: Any,
    filled: int,
    waiting: int,
    counts: Any,
    times: Any,
    status: Any,
    generators: Any,
    is_stopping: bool,
) -> tuple[int, int, int, int]:
    """Store the runs that have stopped, close the gaps, and load runs from `waiting` on.

    Returns the new `filled` and `waiting`, the lanes to work on, and the stored runs' events.
    """
    events, size = 0, counts.shape[1]
    for lane in range(filled - 1, -1, -1):
        if lanes[lane] == RUNNING and not is_stopping:
            continue
        run, filled = owners[lane], filled - 1
        status[run] = RUNNING if lanes[lane] == PAUSED else int(lanes[lane])
        times[run] = lanes[LANES + lane]
        events += int(lanes[2 * LANES + lane])
        for row in range(size):
            counts[run, row] = lanes[(3 + row) * LANES + lane]
        for row in range(4):
            generators[run, row] = words[row * LANES + lane]
            words[row * LANES + lane] = words[row * LANES + filled]
        for row in range(3 + size):
            lanes[row * LANES + lane] = lanes[row * LANES + filled]
        owners[lane], lanes[filled] = owners[filled], PAUSED
    while filled < LANES and waiting < len(times) and not is_stopping:
        if status[waiting] == RUNNING:
            owners[filled] = waiting
            lanes[filled], lanes[LANES + filled] = RUNNING, times[waiting]
            lanes[2 * LANES + filled] = 0
            for row in range(size):
                lanes[(3 + row) * LANES + filled] = counts[waiting, row]
            for row in range(4):
                words[row * LANES + filled] = generators[waiting, row]
            filled += 1
        waiting += 1
    return filled, waiting, filled if filled <= 2 else (filled + 7) // 8 * 8, events
