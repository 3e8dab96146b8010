"""Warning when a keyword is taken as an option, though the model has a parameter of that name."""

from __future__ import annotations

import functools
import inspect
import numbers
import os
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from ..model.shipped import examples
from ..runtime.arguments import is_sequence
from ..runtime.errors import FadeoutError
from .grid import bare_model
from .model import Model
from .warning import ShadowedParameter, announce

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_TOLD_APART_BY_TYPE = ("output", "force", "past_extinction")


def noting_shadowed(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a function of a model whose other keywords set parameters."""
    options = inspect.signature(function).parameters.values()
    names = {o.name for o in options if o.kind in (o.KEYWORD_ONLY, o.POSITIONAL_OR_KEYWORD)}

    @functools.wraps(function)
    def noting(*given: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        swept = given[1] if len(given) > 1 and isinstance(given[1], Mapping) else given[1:2]
        suspects = [
            name
            for name, value in keywords.items()
            if name in names and name not in _TOLD_APART_BY_TYPE and _could_be_a_value(value)
            if not any(isinstance(each, str) and each == name for each in swept)
        ]
        if given and suspects:
            announce(
                (
                    f"{name} is an option of {function.__name__}, so the model's parameter {name} "
                    f"stays at {value}. To set that, pass Model.load(model, {name}=...) instead."
                    for name, value in _parameters(given[0], suspects, keywords).items()
                    if name in suspects and str(value) != str(keywords[name])
                ),
                ShadowedParameter,
            )
        return function(*given, **keywords)

    return noting


def _could_be_a_value(value: Any) -> bool:
    if isinstance(value, str):
        return bool(re.match(r"\s*[-+.\d]", value))
    is_number = isinstance(value, numbers.Number) and not isinstance(value, bool)
    return is_number or is_sequence(value) and not isinstance(value, Mapping)


def _parameters(source: Any, names: Collection[str], values: Mapping[str, Any]) -> dict[str, Any]:
    """A file can be slow to load, so that is done only if one of the names is in its text."""
    if isinstance(source, Model):
        return source.description()["parameters"]
    with suppress(OSError, FadeoutError):  # the function itself will report it
        if isinstance(source, (str, os.PathLike)):
            path = Path(source) if os.path.isfile(source) else examples().get(str(source))
            text = path.read_bytes().replace(b"\0", b"") if path else b""  # it may be UTF-16
            if any(re.search(rb"\b%s\b" % name.encode(), text) for name in names):
                return bare_model(source, values).description()["parameters"]
    return {}
