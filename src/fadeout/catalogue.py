"""Finding the generated formulas by name."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from .runtime.errors import ArgumentError, suggestion

_PACKAGE = "fadeout.generated"


def formulas() -> dict[str, Any]:
    """Every formula of the papers, by its name, such as "sir.tau_normal"."""
    return {
        f"{module}.{name}": function
        for module in _module_names()
        for name, function in _functions(module).items()
    }


def find_formula(name: str) -> Any:
    module, _, function = name.partition(".")
    if module in _module_names() and function in _functions(module):
        return _functions(module)[function]
    raise ArgumentError(
        f"There is no formula {name}.{suggestion(name, formulas())} `fadeout list` shows them all."
    )


def _module_names() -> list[str]:
    import pkgutil

    return sorted(found.name for found in pkgutil.iter_modules(import_module(_PACKAGE).__path__))


def _functions(module: str) -> dict[str, Any]:
    loaded = import_module(f"{_PACKAGE}.{module}")
    return {name: getattr(loaded, name) for name in loaded.__all__ if name.islower()}
