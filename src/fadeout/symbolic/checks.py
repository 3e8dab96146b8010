"""Putting a result back into the equation that defines it."""

from typing import Any

from ..runtime.errors import VerificationError
from .rational import is_zero


def confirm(claim: str, holds: Any) -> None:
    if not holds:
        raise VerificationError(f"Could not confirm that {claim}.")


def confirm_zero(claim: str, residual: Any) -> None:
    """Fail unless `residual`, an expression or a matrix, cancels identically."""
    confirm(claim, is_zero(residual))
