"""How long until an endemic infection dies out by chance?

The papers' formulas are in `fadeout.generated`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .catalogue import formulas
from .network import network_parameters
from .runtime.errors import (
    ArgumentError,
    DomainError,
    FadeoutError,
    ModelError,
    PrecisionError,
    ValidityWarning,
    VerificationError,
)

if TYPE_CHECKING:
    from .deriving import derive
    from .models import Model

__version__ = "0.1.0"

# Loaded on first use, so that an evaluator never pays for SymPy or SciPy.
_LAZY = {
    "Model": "models",
    "derive": "deriving",
}

__all__ = [
    "ArgumentError",
    "DomainError",
    "FadeoutError",
    "Model",
    "ModelError",
    "PrecisionError",
    "ValidityWarning",
    "VerificationError",
    "derive",
    "formulas",
    "network_parameters",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'fadeout' has no attribute {name!r}")
    return getattr(import_module(f".{_LAZY[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
