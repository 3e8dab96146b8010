"""Recoveries that are due at a drawn time, in a binary heap.

Row 0 holds the number of entries. Each later row holds a time and the transition due then.
"""

import math
from typing import Any

from numba import njit

from .draws import gamma, uniform
from .kernel_cache import cached


@njit
def push(heap: Any, generator: Any, now: float, period: Any, is_under_way: bool) -> Any:
    """Schedule the end of a period, given as its transition, its mean and its gamma shape.

    A period under way at a random moment is longer than most, and a random share of it is left.
    """
    transition, length, shape = period[0], period[1], period[2]
    if shape < math.inf:
        generator, draw = gamma(generator, shape + is_under_way)
        length *= draw / shape
    if is_under_way:
        generator, share = uniform(generator)
        length *= share
    heap[0, 0] += 1
    place, time = int(heap[0, 0]), now + length
    while place > 1 and heap[place // 2, 0] > time:
        heap[place, 0], heap[place, 1] = heap[place // 2, 0], heap[place // 2, 1]
        place //= 2
    heap[place, 0], heap[place, 1] = time, transition
    return generator


@njit
def pop(heap: Any) -> Any:
    first = heap[1, 0], int(heap[1, 1])
    size = int(heap[0, 0]) - 1
    heap[0, 0] = size
    time, transition, place = heap[size + 1, 0], heap[size + 1, 1], 1
    while 2 * place <= size:
        child = 2 * place + (2 * place < size and heap[2 * place + 1, 0] < heap[2 * place, 0])
        if heap[child, 0] >= time:
            break
        heap[place, 0], heap[place, 1] = heap[child, 0], heap[child, 1]
        place = child
    heap[place, 0], heap[place, 1] = time, transition
    return first


@cached
@njit
def fill(heaps: Any, generators: Any, period: Any, cases: int, is_under_way: bool) -> None:
    for run in range(len(heaps)):
        generator = generators[run, 0], generators[run, 1], generators[run, 2], generators[run, 3]
        for _ in range(cases):
            generator = push(heaps[run], generator, 0.0, period, is_under_way)
        generators[run, 0], generators[run, 1], generators[run, 2], generators[run, 3] = generator
