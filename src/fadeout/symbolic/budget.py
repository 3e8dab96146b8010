"""A limit on symbolic work, so that a model with no usable closed form cannot hang."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..runtime.errors import ModelError

# One product or gcd cannot be interrupted, so the size of its operands is capped too.
MOST_TERMS = 20_000

_DEADLINE: ContextVar[tuple[float, float]] = ContextVar("deadline", default=(math.inf, math.inf))


class NoClosedForm(ModelError):
    """A result has no closed form that can be found, or read, within the budget."""


@contextmanager
def time_budget(seconds: float) -> Iterator[None]:
    """Of processor time, so that a busy machine finds the same closed forms."""
    token = _DEADLINE.set((time.process_time() + seconds, seconds))
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def spend(terms: int) -> None:
    """Call before working on a polynomial with this many terms."""
    if terms > MOST_TERMS:
        raise NoClosedForm(f"an intermediate polynomial passed {MOST_TERMS} terms")
    deadline, seconds = _DEADLINE.get()
    if time.process_time() >= deadline:
        raise NoClosedForm(f"the time budget of {seconds:g} s ran out")
