"""A limit on symbolic work, so that a model with no usable closed form cannot hang."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..runtime.errors import ModelError

# One product or gcd cannot be interrupted, so the size of its operands is capped too.
MOST_TERMS = 20_000

_DEADLINE: ContextVar[float] = ContextVar("fadeout_deadline", default=math.inf)


class NoClosedForm(ModelError):
    """A result has no closed form that can be found, or read, within the budget."""


@contextmanager
def time_budget(seconds: float) -> Iterator[None]:
    token = _DEADLINE.set(time.monotonic() + seconds)
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def spend(terms: int) -> None:
    """Call before working on a polynomial with this many terms."""
    if terms > MOST_TERMS:
        raise NoClosedForm(f"an intermediate polynomial passed {MOST_TERMS} terms")
    if time.monotonic() > _DEADLINE.get():
        raise NoClosedForm("the time budget ran out")
