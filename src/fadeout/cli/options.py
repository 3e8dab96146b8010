"""The options of the numerical commands. One that is left out keeps the function's default."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import click

from ..api.methods import METHODS
from ..api.warning import ShadowedParameter
from ..extras import import_extra
from ..runtime.errors import FadeoutError
from .arguments import assignments

_CONNECTION_SECONDS, _CLOSING_SECONDS = 10, 2
_OPTIONS = {
    "seed": ("S", "One seed gives one result, whatever the workers.  [default: a new one]"),
    "rtol": ("R", "The precision wanted: 0.05 means to within 5%.  [default: 0.02 in simulation]"),
    "budget": ("SECONDS", "Of one core, for each method.  [default: 60; 20 in compare]"),
    "max-memory": ("GB", "For an exact solve.  [default: 4]"),
    "workers": ("N", "Threads that simulate.  [default: one for each core]"),
    "scheduler": ("ADDRESS", "Simulate on this Dask cluster."),
    "runs": ("N", "Simulate this many independent runs."),
    "discard": ("SHARE", "Restart the clock when this share of the runs has died out."),
    "burn-in": ("T", "Restart the clock at this time."),
    "censor": ("T", "Stop each run at this time."),
    "start": ("S=990,I=10", "Start from these counts."),
}
SIMULATION = ("seed", "budget", "workers", "scheduler")
ESTIMATION = ("seed", "rtol", "budget", "max-memory", "workers", "scheduler")
PROTOCOL = ("runs", "discard", "burn-in", "censor")


def method_among(*names: str) -> Callable[[Any], Any]:
    choice = click.Choice(["auto", *names])
    return click.option("--method", type=choice, default="auto", show_default=True)


method_option = method_among(*METHODS)


def options(*names: str) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for name in reversed(names):
            metavar, text = _OPTIONS[name]
            command = click.option(f"--{name}", metavar=metavar, help=text)(command)
        return command

    return decorate


@contextmanager
def keywords(given: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The options as a function's keywords, with a cluster connected for as long as it runs."""
    found = {name: value for name, value in given.items() if value is not None}
    if "start" in found:
        found["start"] = assignments(found["start"].split(","))
    with ExitStack() as stack:
        # Here, --seed 3 and seed=3 cannot be confused.
        stack.enter_context(warnings.catch_warnings(action="ignore", category=ShadowedParameter))
        if (address := found.pop("scheduler", None)) is not None:
            found["executor"] = stack.enter_context(_connected(address))
        yield found


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    distributed = import_extra("distributed", "cluster")
    # Dask logs a lost cluster with pages of tracebacks, and our own error says all that is needed.
    level = logging.root.manager.disable
    logging.disable()
    try:
        try:
            client = distributed.Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise FadeoutError(f"No Dask scheduler answered at {address}: {error}") from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=_CLOSING_SECONDS)
    finally:
        logging.disable(level)
