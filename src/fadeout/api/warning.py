"""Passing a result's warnings on to the caller."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ..runtime.errors import ValidityWarning


class ShadowedParameter(ValidityWarning):
    """A keyword was taken as an option, and may have been meant for a parameter."""


@contextmanager
def collected_warnings() -> Iterator[list[warnings.WarningMessage]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ValidityWarning)
        yield caught


def announce(messages: Iterable[str], kind: type[Warning] = ValidityWarning) -> None:
    """The warnings point at the line that called fadeout."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in dict.fromkeys(messages):
        warnings.warn(message, kind, stacklevel=level)
